"""Algorithms by name, for the command and for studies."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pymoo.core.algorithm import Algorithm

_OWN = {
    "de": (".de", "DE"),
    "ide": (".de", "IDE"),
    "hde": (".de", "HDE"),
    "memetic-hde": (".memetic", "MemeticHDE"),
    "nsga2": (".baselines", "nsga2"),
    "ga": (".baselines", "ga"),
    "sms-emoa": (".baselines", "sms_emoa"),
    "nsde": (".baselines", "nsde"),
    "gde3": (".baselines", "gde3"),
}
NAMES = ("solve", *_OWN)


def canonical_name(name: str) -> str:
    """The catalogue's spelling, whatever the case and the hyphens."""
    plain = name.lower().replace("_", "").replace("-", "").replace("nsgaii", "nsga2")
    return next((known for known in NAMES if known.replace("-", "") == plain), name)


def make_algorithm(name: str, pop_size: int = 100) -> "Algorithm | str":
    """An algorithm with its defaults. "solve" stays a name, as it is no pymoo algorithm."""
    from ..basics import checks

    if checks.one_of("algorithm", canonical_name(name), NAMES) == "solve":
        return "solve"
    module, maker = _OWN[canonical_name(name)]
    return getattr(import_module(module, __package__), maker)(pop_size)
