"""What `solve` returns."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any, Generic, Self, TypeVar

import numpy as np

from ..basics import checks
from ..basics.arrays import Floats
from ..basics.text import amount, amount_up
from ..models.plans import Plan
from .search import non_dominated, unit_square

P = TypeVar("P", bound=Plan)
N_POINTS = 100


class Front(ABC, Generic[P]):
    """Plans that trade cost against service, none beaten by another.

    Attributes
    ----------
    plans
        By rising cost.
    F
        Their objectives, as the pymoo problem gives them.
    gap
        A proven bound on the relative distance to the optimum; docs/solve.md says of what.
    notes
        What to know about the result, in sentences.
    """

    _criteria: tuple[str, ...]

    def __init__(self, plans: list[P]) -> None:
        objectives = np.array([plan.objectives for plan in plans])
        kept = non_dominated(objectives[:, [0, -1]])
        self.plans: tuple[P, ...] = tuple(plans[i] for i in kept)
        self.F: Floats = objectives[kept]
        self.F.flags.writeable = False
        self.instance = plans[0].instance
        self.gap = np.inf
        self.notes: tuple[str, ...] = ()

    def cheapest(self) -> P:
        return self.plans[0]

    def pick(
        self,
        *,
        weights: Any = None,
        method: str | None = None,
        max_cost: float | None = None,
        credibility: float | None = None,
        max_shortage: float | None = None,
        fill_rate: float | None = None,
        shortage_price: float | None = None,
        knee: bool = False,
    ) -> P:
        """The best plan by one criterion. It may lie between two of `plans`.

        With no criterion: equal weights in the fuzzy model, the knee in the stochastic one.
        A target out of reach raises a `ValueError` that says what can be reached.

        Parameters
        ----------
        weights
            For cost and for service.
        method
            With `weights` in the fuzzy model: "inverse-weight" (the default) or "additive".
        max_cost
            The best service at this cost or less.
        credibility
            Fuzzy model: the cheapest plan with at least this credibility.
        max_shortage, fill_rate
            Stochastic model: the cheapest plan that serves at least this well.
        shortage_price
            Stochastic model: the least cost + price * shortage.
        knee
            The plan farthest below the line between the front's ends.
        """
        options: dict[str, tuple[Any, Any]] = {
            "weights": (weights, lambda _, value: checks.weight_pair(value)),
            "max_cost": (max_cost, checks.number),
            "credibility": (credibility, checks.fraction),
            "max_shortage": (max_shortage, checks.number),
            "fill_rate": (fill_rate, checks.fraction),
            "shortage_price": (shortage_price, checks.number),
            "knee": (knee or None, lambda _, value: value),
        }
        given = {name: check(name, value) for name, (value, check) in options.items() if value is not None}
        if len(given) > 1:
            raise ValueError(f"{' and '.join(given)} were given together: choose by one of them")
        criterion, value = next(iter(given.items()), (None, None))
        if criterion not in (*self._criteria, "weights", "max_cost", "knee", None):
            raise ValueError(
                f"{criterion} does not apply to this model: choose by weights, max_cost, knee "
                f"or {', '.join(self._criteria)}"
            )
        if criterion in ("weights", "credibility") and self.F.shape[1] == 1:
            raise ValueError(f"budget is missing, and choosing by {criterion} needs one: give the cost to stay within")
        if method is not None:
            checks.one_of("method", method, ("inverse-weight", "additive"))
            if criterion not in ("weights", None):
                raise ValueError(f"method is '{method}', which goes with weights, not with {criterion}")
        if criterion == "max_cost" and max_cost is not None and max_cost < self.F[0, 0]:
            raise ValueError(
                f"max_cost is {max_cost:,.10g}, but the cheapest plan costs {amount_up(self.F[0, 0])}: allow more"
            )
        return self._knee() if criterion == "knee" else self._pick(criterion, value, method)

    @abstractmethod
    def _pick(self, criterion: str | None, value: Any, method: str | None) -> P: ...

    @abstractmethod
    def _proof(self) -> str:
        """What is proved, in a sentence."""

    def _knee(self) -> P:
        return self.plans[int(unit_square(self.F).sum(axis=1).argmin())]

    def summary(self) -> str:
        low, high = (amount(cost) for cost in self.F[[0, -1], 0])
        extent = f"{len(self)} plans costing {low} to {high}" if len(self) > 1 else f"1 plan costing {low}"
        return "\n".join([f"Front: {extent}", self._proof(), *self.notes])

    def __len__(self) -> int:
        return len(self.plans)

    def __iter__(self) -> Iterator[P]:
        return iter(self.plans)

    def __str__(self) -> str:
        return self.summary()

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {len(self)} plans, gap {self.gap:.2g}>"

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return self


def percent_up(share: float) -> str:
    """A gap as a percentage with two significant digits, rounded up so that it stays a bound."""
    if not 0 < share < np.inf:
        return f"{share:.0%}"
    unit = 10.0 ** (np.floor(np.log10(share)) - 1)
    return np.format_float_positional(np.ceil(share / unit) * unit * 100, 2, fractional=False, trim="-") + "%"
