"""A researcher's own costs, constraints and objectives, as named functions of a population of plans."""

from collections.abc import Callable, Mapping
from typing import Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ..basics.arrays import Floats
from ..basics.text import listed, shorten
from ..models.populations import Plans

Population = TypeVar("Population", bound=Plans)
Functions = Mapping[str, Callable[[Population], ArrayLike]] | None
KINDS = ("extra_costs", "constraints", "extra_objectives")
# An extra cost or objective under one of these names could not be told from the model's own.
_TAKEN = {
    "extra_costs": (
        *("major ordering", "minor ordering", "holding", "delivery", "warehouse holding", "retailer holding"),
        *("cycle stock", "safety stock", "routing"),
    ),
    "constraints": (),
    "extra_objectives": ("cost",),
}


def _checked_functions(kind: str, given: object) -> dict[str, Callable[[Plans], ArrayLike]]:
    if given is None:
        return {}
    if not isinstance(given, Mapping):
        raise TypeError(f"{kind} is {shorten(repr(given))}: give a dictionary of functions by name")
    for name, function in given.items():
        if not isinstance(name, str) or not name.strip():
            raise ValueError(f"{kind} has the name {shorten(repr(name))}: give each function a name in words")
        if name in _TAKEN[kind]:
            raise ValueError(f"{kind} has the name '{name}', which the model uses itself: give another")
        if not callable(function):
            raise TypeError(f"{kind}['{shorten(name)}'] is {shorten(repr(function))}: give a function of the plans")
    return dict(given)


def _checked_values(kind: str, name: str, values: ArrayLike, plans: Plans) -> Floats:
    place, count = f"{kind}['{shorten(name)}']", len(plans)
    try:
        column = np.array(values, dtype=float)
    except (TypeError, ValueError):
        raise ValueError(f"{place} returned {shorten(repr(values))}: return one number for each plan") from None
    if values is None or column.shape not in ((count,), (count, 1)):
        found = "None" if values is None else f"shape {column.shape}"
        raise ValueError(
            f"{place} returned {found} for {count} plans: return shape ({count},), one number for each. "
            "Items are on the last axis, so add them up with .sum(axis=-1)"
        )
    if kind == "constraints" and np.asarray(values).dtype == bool:
        raise ValueError(f"{place} returned True or False: return an amount that is at most 0 where a plan is allowed")
    column = column.reshape(count)
    for row in np.flatnonzero(np.isnan(column) if kind == "constraints" else ~np.isfinite(column))[:1]:
        raise ValueError(
            f"{place} returned {column[row]} for the plan with T = {plans.cycle_time[row]:.6g} and "
            f"k = {shorten(plans.k[row].tolist())}: return a finite number, and rule plans out with a constraint"
        )
    return column


class Variation(Generic[Population]):
    """It is false when it adds nothing."""

    def __init__(self, arguments: Mapping[str, object]) -> None:
        self._functions: dict[str, dict[str, Callable[[Plans], ArrayLike]]] = {
            kind: _checked_functions(kind, arguments.get(kind)) for kind in KINDS
        }

    def __bool__(self) -> bool:
        return any(self._functions.values())

    def names(self, kind: str) -> list[str]:
        return list(self._functions[kind])

    def values(self, kind: str, plans: Population) -> dict[str, Floats]:
        found = {}
        for name, function in self._functions[kind].items():
            try:
                values = function(plans)
            except Exception as error:
                error.add_note(
                    f"This was raised by {kind}['{shorten(name)}'], which is given {len(plans)} plans at once."
                )
                raise
            found[name] = _checked_values(kind, name, values, plans)
        return found

    def __str__(self) -> str:
        kinds = (kind for kind in KINDS if self._functions[kind])
        return "; ".join(f"{kind.replace('_', ' ')} {listed(self.names(kind), 20)}" for kind in kinds)
