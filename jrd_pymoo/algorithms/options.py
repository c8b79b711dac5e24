"""Refuse the misspelt options that pymoo would swallow."""

import difflib
import inspect
from collections.abc import Iterable


def check_options(owner: str, given: Iterable[str], cls: type, also: Iterable[str] = ()) -> None:
    """Raise unless each name is a parameter of `cls` or of a class that it derives from."""
    known = {*also, *(name for base in cls.__mro__ for name in inspect.signature(base.__init__).parameters)}  # type: ignore[misc]
    known -= {"self", "args", "kwargs", "options"}
    for name in set(given) - known:
        close = difflib.get_close_matches(name, known, n=1) or [k for k in known if k.lower() == name.lower()]
        cure = f"did you mean '{close[0]}'?" if close else f"choose from {', '.join(sorted(known))}"
        raise TypeError(f"{owner} has no option '{name}': {cure}")
