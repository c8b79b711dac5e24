"""What the problems of both models share: their variants, and the room that a variant's bounds get."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Generic, cast

import numpy as np
from numpy.typing import ArrayLike

from ..basics import checks
from ..basics.arrays import Floats
from ..models.plan import Extras, P, with_extras
from ..models.rules import violations
from .base import JRDProblem, Output
from .probe import cheapest_from
from .variation import Population, Variation

# A variant's bounds leave this many times the room of the plain model's. Where no probe can show what else would be
# good, as for an added objective or a subclass, they leave this many times.
_VARIANT_ROOM, _BLIND_ROOM = 1.5, 4


class ModelProblem(JRDProblem[P], Generic[P, Population]):
    def _population(self, genes: Floats) -> Population:
        """The plain model's plans for rows of genes that were already read."""
        raise NotImplementedError

    def _plan(self, genes: Floats) -> P:
        """The plain model's plan for one such row."""
        raise NotImplementedError

    def _own_constraints(self, plans: Population) -> list[Floats]:
        return []

    def _varied(self, genes: Floats) -> tuple[Population, dict[str, Floats], dict[str, Floats]]:
        """The plans with their extra costs, and then their constraints and extra objectives."""
        variation, plans = cast(Variation[Population], self._variation), self._population(genes)
        for decisions in vars(plans).values() if variation else ():
            if isinstance(decisions, np.ndarray):
                decisions.flags.writeable = False
        plans.extra_costs = variation.values("extra_costs", plans)
        return plans, variation.values("constraints", plans), variation.values("extra_objectives", plans)

    def _evaluate(self, x: Floats, out: Output, *args: object, **kwargs: object) -> None:
        plans, constraints, objectives = self._varied(self._encoding.read(x))
        out["F"] = [*plans.objectives.T, *objectives.values()]
        if columns := [*self._own_constraints(plans), *constraints.values(), *violations(plans, self._rules)]:
            out["G"] = columns[0] if len(columns) == 1 else columns

    def _decode(self, x: ArrayLike) -> P:
        genes = self._encoding.read_one(x)
        if not self._variation:
            return self._plan(genes)
        plans, *others = self._varied(genes[None])
        parts = ({name: float(column[0]) for name, column in part.items()} for part in (plans.extra_costs, *others))
        return with_extras(self._plan(genes), Extras(*parts))

    @property
    def _room(self) -> float:
        if self._evaluates_otherwise or self._variation.names("extra_objectives"):
            return _BLIND_ROOM
        return _VARIANT_ROOM if self._variation else 1

    def _probed(self, start: Floats, most: Floats, levels: Floats, read: Callable[[Floats], Floats]) -> Floats:
        """The variant's cheapest genes that a rough search finds from the plain model's."""

        def judge(rows: Floats) -> tuple[Floats, Floats]:
            plans, constraints, _ = self._varied(read(rows))
            excesses = [np.zeros(len(rows)), *constraints.values(), *violations(plans, self._rules)]
            return np.maximum(excesses, 0).sum(axis=0), plans.cost

        # A function may fail far from any good plan. If it also fails within the bounds, evaluating says so.
        with suppress(Exception), np.errstate(all="ignore"):
            return read(cheapest_from(judge, start, most, levels))[0]
        return start

    def _named_cycle_times(self, shortest: float, longest: float) -> tuple[float, float]:
        """The bounds on T: those given by name, and otherwise these, moved aside if need be."""
        low, high = (
            None if self._settings[name] is None else checks.number(name, self._settings[name], positive=True)
            for name in ("cycle_time_min", "cycle_time_max")
        )
        if low and high and low > high:
            raise ValueError(f"cycle_time_min is {low}, above cycle_time_max, {high}: swap them")
        return low or min(shortest, (high or np.inf) / _BLIND_ROOM), high or max(longest, (low or 0) * _BLIND_ROOM)

    def _keeps_to_bounds(self, plans: Sequence[P]) -> bool:
        low, high = (self._settings.get(name) for name in ("cycle_time_min", "cycle_time_max"))
        allowed = (cast(float, low or 0) <= plan.cycle_time <= cast(float, high or np.inf) for plan in plans)
        return all(allowed) and super()._keeps_to_bounds(plans)
