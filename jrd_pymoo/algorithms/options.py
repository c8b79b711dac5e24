"""Refuse the misspelt options that pymoo would swallow."""

import difflib
import inspect
from collections.abc import Iterable, Sequence

_NEAR_MISS = 0.7


def check_options(owner: str, given: Iterable[str], cls: type) -> None:
    """Raise unless each name is a parameter of `cls` or of a class that it derives from."""
    known = {name for base in cls.__mro__ for name in inspect.signature(base.__init__).parameters}  # type: ignore[misc]
    known -= {"self", "args", "kwargs", "options"}
    for name in set(given) - known:
        close = difflib.get_close_matches(name, known, n=1) or [k for k in known if k.lower() == name.lower()]
        cure = f"did you mean '{close[0]}'?" if close else f"choose from {', '.join(sorted(known))}"
        raise TypeError(f"{owner} has no option '{name}': {cure}")


def check_near_misses(owner: str, given: Iterable[str], known: Sequence[str]) -> None:
    """pymoo lets any keyword through to an algorithm, so only one that is nearly a known one is refused."""
    for name in set(given) - set(known):
        for close in difflib.get_close_matches(name, known, n=1, cutoff=_NEAR_MISS):
            raise TypeError(f"{owner} has no option '{name}': did you mean '{close}'?")
