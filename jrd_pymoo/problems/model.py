"""What the problems of both models share: their variants, and the room that a variant's bounds get."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Self, cast

import numpy as np
from numpy.typing import ArrayLike

from ..basics import checks
from ..basics.arrays import Floats
from ..models.plan import Extras, P, with_extras
from ..models.rules import violations
from ..pickles import Fields
from ..solvers.front import N_POINTS, Front, worst_gap
from .base import JRDProblem, Output
from .probe import cheapest_from
from .references import ReferenceFront, stored_problem
from .variation import Population, Variation
from .wrapping import Generic

# A variant's bounds leave this many times the room of the plain model's. Where no probe can show what else would be
# good, as for an added objective or a subclass, they leave this many times.
_VARIANT_ROOM, _BLIND_ROOM = 1.5, 4


class ModelProblem(JRDProblem[P], Generic[P, Population]):
    @classmethod
    def _with_bounds(cls, arguments: Fields, low: Floats, high: Floats, attributes: Fields) -> Self:
        """A problem with two objectives, without the quick solve that would find its bounds and these attributes."""
        problem = object.__new__(cls)
        problem.__dict__.update(attributes, instance=arguments["instance"], _settings=arguments)
        n_constraints = (attributes.get("max_cost") is not None) + len(problem._rules)
        JRDProblem.__init__(problem, low, high, 2, n_constraints)
        return problem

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
        shortest = low or float(self._cycles.around(min(shortest, (high or np.inf) / _BLIND_ROOM))[0])
        longest = high or float(self._cycles.around(max(longest, (low or 0) * _BLIND_ROOM))[1])
        first, last = map(float, self._cycles.within(shortest, longest))
        if first > last:
            raise ValueError(f"no value of cycle_times lies from {shortest:g} to {longest:g}: widen the bounds on T")
        return first, last

    def _keeps_to_bounds(self, plans: Sequence[P]) -> bool:
        low, high = (self._settings.get(name) for name in ("cycle_time_min", "cycle_time_max"))
        allowed = (cast(float, low or 0) <= plan.cycle_time <= cast(float, high or np.inf) for plan in plans)
        return all(allowed) and super()._keeps_to_bounds(plans)

    def _new_front(self, n_points: int = N_POINTS, time_limit: float | None = None) -> Front[P]:
        raise NotImplementedError

    def _stored_genes(self, points: Floats) -> Floats:
        """From the rows in the suite's file."""
        return points

    @cached_property
    def _reference(self) -> ReferenceFront | None:
        if "name" not in self._settings:
            return None
        stored = stored_problem(str(self._settings["name"]))
        return ReferenceFront(np.array(stored["F"]), self._stored_genes(np.array(stored["points"])), stored["gap"])

    def _known_reference(self) -> ReferenceFront | None:
        return self._reference

    def reference_front(self, *, time_limit: float | None = None) -> ReferenceFront:
        """Up to 100 feasible points that `solve` finds for this problem, at any size, with what is proved of them.

        From then on `pareto_front()`, `pareto_set()` and `compare` use them. A problem of the suite has them stored.

        Parameters
        ----------
        time_limit
            Seconds, as in `solve`. The first call decides.
        """
        if not self._is_published_model:
            raise ValueError(
                f"nothing is proved of a variant or a wrapper, such as this {self.name()}: ask the plain problem"
            )
        if time_limit is not None:
            checks.number("time_limit", time_limit, positive=True)
        reference = self._reference or self._solved_reference(time_limit)
        if not self._holds(reference.X):
            raise ValueError("xl and xu cut into the front or reach past what was searched: restore them")
        self._reference = reference
        return ReferenceFront(reference.F.copy(), reference.X.copy(), reference.gap)

    def _solved_reference(self, time_limit: float | None) -> ReferenceFront:
        front, (low, high) = self._new_front(N_POINTS, time_limit), self._first_bounds
        genes = self._encoding.read([self.encode(plan) for plan in front.plans])
        objectives, constraints = self.evaluate(genes, return_values_of=["F", "G"])
        rows = np.flatnonzero(((low <= genes) & (genes <= high)).all(axis=1) & (constraints <= 0).all(axis=1))
        if not len(rows):
            raise ValueError("no plan of the front lies within this problem's bounds and max_cost: widen them")
        return ReferenceFront(objectives[rows], genes[rows], worst_gap(front, [front.plans[row] for row in rows]))
