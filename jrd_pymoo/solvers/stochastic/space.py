"""The plans that a solve may choose from, and the two parts that say what they cost."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from ...basics.arrays import Bools, Floats, Ints, expand, starts_of
from ...models import fuzzy
from ...models.routing import Router
from ...models.stochastic import StochasticInstance
from ...models.stochastic_plan import StochasticPlan, routed_plan
from ..choices import CycleTimes
from ..leeway import Leeway
from .costs import ItemCosts
from .multiples import Multiples
from .points import Pattern, Point
from .trips import Trips, route_of

# The paper's bound on k.
K_MAX = 100
# Where tours are heuristic, k divides this, which leaves few kinds of period to route.
HORIZON = 360
MAX_ROUTED_MULTIPLIERS = 128
# Terms that a stop's usual order passes this many times over are left out of the bound, which is quicker without them.
_FAR_OVER_TERMS = 8


@dataclass(frozen=True, eq=False)
class Space:
    """The k that plans may use, what the limits and the calendar leave of them, and what items and trips cost."""

    multipliers: Ints
    leeway: Leeway
    costs: ItemCosts
    trips: Trips

    @property
    def instance(self) -> StochasticInstance:
        return self.costs.instance

    @property
    def router(self) -> Router:
        return self.trips.router

    @property
    def cycles(self) -> CycleTimes:
        return self.leeway.cycles

    @property
    def is_free_of_cycle(self) -> bool:
        """Whether each supplier can have any interval, as T costs nothing and is only their unit."""
        is_fine = len(self.multipliers) > MAX_ROUTED_MULTIPLIERS and not self.cycles.discrete
        return is_fine and not self.instance.major_cost and self.router.n_stops > 1 and not self.router.shared

    def at_cap(self) -> Self:
        """The plans in which every safety factor is at its cap."""
        return replace(self, costs=self.costs.at_cap())

    @cached_property
    def multiples(self) -> Multiples:
        return Multiples(self.multipliers)

    @cached_property
    def stop_sizes(self) -> Ints:
        return np.bincount(self.router.stop)

    @cached_property
    def by_stop(self) -> Ints:
        """The items in the order of their stops."""
        return np.argsort(self.router.stop, kind="stable")

    @cached_property
    def has_close_terms(self) -> Bools:
        """For each stop, whether its least order value or its freight may matter."""
        if (terms := self.trips.terms) is None:
            return np.zeros(self.router.n_stops, dtype=bool)
        costs = self.costs
        # No stop's visits are likely to be closer together than its fastest item wants, or than all orders together.
        usual = self.over_stops(np.minimum, fuzzy.cheapest_cycle(costs.per_order, costs.holding))
        per_order = self.instance.major_cost + self.router.stopover_cost
        usual = np.maximum(usual, fuzzy.cheapest_cycle(per_order, costs.holding.sum()))
        usual = np.minimum(usual, self.over_stops(np.minimum, self.leeway.longest))
        threshold = np.maximum(terms.least_value, np.where(terms.freight_cost > 0, terms.free_value, 0))
        return threshold * _FAR_OVER_TERMS > usual * self.over_stops(np.add, self.leeway.value_rate)

    def members(self, stops: Ints) -> tuple[Ints, Ints]:
        """For every item of each of `stops` in turn, the position of its stop in that list, and the item."""
        entry, place = expand(self.stop_sizes[stops])
        return entry, self.by_stop[starts_of(self.stop_sizes)[stops][entry] + place]

    def over_stops(self, combine: np.ufunc, per_item: Floats) -> Floats:
        """The sum, or the like, over the items of each stop."""
        return combine.reduceat(per_item[self.by_stop], starts_of(self.stop_sizes))

    def without_common_factor(self, k: Ints, cycle_time: float) -> tuple[Ints, float]:
        """The same orders with fewer empty periods, where that is allowed."""
        factor = int(np.gcd.reduce(k))
        if factor == 1 or self.cycles.values is not None or not np.isin(k // factor, self.multipliers).all():
            return k, cycle_time
        return k // factor, cycle_time * factor

    def plan(self, point: Point) -> StochasticPlan:
        z = self.costs.safety_factors(point.k * point.cycle_time, point.price)
        phase = 0 if point.phase is None else point.phase
        return routed_plan(self.instance, self.router.routing, point.cycle_time, point.k, z, phase)

    def point(self, plan: StochasticPlan) -> Point:
        """A plan of this space as a point, with the least price that gives its greatest safety factor."""
        intervals = plan.k * plan.cycle_time
        priced_z = plan.z * (plan.z > self.costs.least_z(intervals) + 1e-9)
        item = priced_z.argmax()
        price = self.costs.price_for(plan.z[item], intervals)[item] if priced_z[item] else 0
        pattern = Pattern(plan.k, plan.phase if plan.phase.any() else None)
        figures = route_of(plan), plan.cycle_time, float(price), plan.cost, plan.shortage
        return Point(plan.k, *figures, self.trips.span_at(pattern, plan.cycle_time), pattern.phase)
