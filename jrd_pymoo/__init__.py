"""Joint replenishment and delivery planning for pymoo.

The public names are listed in __init__.pyi. They load on first use, which keeps `jrd --help` quick.
"""

from importlib import import_module

# Importing it is what lets pickles of earlier releases load.
from . import pickles  # noqa: F401

__version__ = "0.7.0"

_STUB = __spec__.loader.get_data(__file__.rpartition(".")[0] + ".pyi").decode()
_HOMES = {line.split()[-1]: line.split()[1] for line in _STUB.splitlines() if line.startswith("from ")}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
    globals()[name] = value = getattr(import_module(_HOMES[name], __name__), name)
    return value


def __dir__() -> list[str]:
    return __all__
