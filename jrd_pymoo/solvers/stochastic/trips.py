"""What the trips of a plan cost. The search and the bound read no cost of a trip but through this and its router."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import groupby
from operator import attrgetter
from typing import TYPE_CHECKING

import numpy as np

from ...basics.arrays import Floats, Ints
from ...models import stochastic
from ...models.routing import MilkRun, Router
from ...models.routing.periods import TooManyClassesError
from ...models.stochastic import StochasticInstance
from ...models.stochastic_plan import StochasticPlan
from ...models.supplier_terms import SupplierTerms
from ..clock import Clock
from ..leeway import Leeway
from .points import Pattern, Point
from .terms.steps import Steps

if TYPE_CHECKING:
    from .space import Space

# The share of a time limit until which tours are routed.
ROUTING_TIME = 0.85
# For given k and each of some cells of T: no more than the mean route there, and the phases that reach it.
RouteBounds = Callable[[Ints, Floats], list[tuple[float, Ints | None]]]
_of_step = attrgetter("span", "freight")


def route_of(plan: StochasticPlan) -> float:
    """A period's mean cost of trips and freight."""
    freight = plan.costs["freight"] * plan.cycle_time if plan.instance.freight_cost.any() else 0.0
    return plan.route_cost + freight


def kept_terms(instance: StochasticInstance, leeway: Leeway) -> SupplierTerms | None:
    """By supplier, with a least order value only if that is among the limits to keep. None if there are none."""
    terms = stochastic.terms_of(instance)
    if not any(rule.field == "min_order_value" for rule in leeway.rules):
        terms = terms._replace(least_value=0 * terms.least_value)
    return terms if terms.least_value.any() or terms.freight_cost.any() else None


class Trips:
    """As published: one vehicle has room for everything, and all items start together. vehicles/ has other kinds.

    Attributes
    ----------
    exact
        Whether estimated routes are the true ones.
    by_pattern
        Whether routes must be found for each whole pattern, as they are not those of one vehicle and one start.
    listable
        Whether all k of a few items can be routed in good time.
    staggers
        Whether items may have phases.
    terms, steps
        The stops' terms, if any; and with those or with price breaks, what they make of a pattern.
    """

    by_pattern, listable, staggers = False, True, False

    def __init__(
        self, instance: StochasticInstance, router: Router, leeway: Leeway, terms: SupplierTerms | None
    ) -> None:
        self.instance, self.router, self.leeway, self.exact = instance, router, leeway, router.exact
        self.terms = terms

    @cached_property
    def steps(self) -> Steps | None:
        if self.terms is None and not self.leeway.tiers.has_breaks:
            return None
        is_limited = any(rule.form == "shared" for rule in self.leeway.rules)
        return Steps(
            self.leeway, self.router.stop, self.terms, (is_limited and self.instance.max_order_value) or np.inf
        )

    def least_order_cost(self) -> float:
        """No more than the bound charges for ordering every item once."""
        return stochastic.least_order_cost(self.instance)

    def route_bounds(self) -> RouteBounds | None:
        """For trips that go `by_pattern`."""
        return None

    def span(self, pattern: Pattern) -> tuple[float, float]:
        """The least and the greatest T that the limits allow."""
        low, high = self.leeway.span(pattern.k) if self.leeway.rules else (0.0, np.inf)
        return float(low), float(high)

    def span_at(self, pattern: Pattern, time: float) -> tuple[float, float]:
        """The part of the span in which the trips of this T will do."""
        span = self.span(pattern)
        step = self.steps and self.steps.near(pattern, time, span)
        return step.span if step else span

    def points(self, patterns: Sequence[Pattern], times: Floats, price: float, onward: bool = False) -> list[Point]:
        """Untuned points for each pattern at each T, or at the nearest that the limits allow, with estimated routes.

        `times` may have a row for each pattern. `onward` adds the next T at which a break or free freight is reached.
        """
        allowed: list[tuple[Point, Floats]] = []
        for pattern, own in zip(patterns, np.broadcast_to(times, (len(patterns), times.shape[-1])), strict=True):
            with suppress(TooManyClassesError):
                low, high = self.span(pattern)
                start = Point(pattern.k, 0.0, 0.0, price, np.inf, np.inf, (low, high), pattern.phase)
                if low > high:
                    continue
                own = np.unique(np.clip(own, low, high))
                if self.steps is None:
                    allowed.append((start, own))
                    continue
                for (span, freight), steps in groupby(self.steps.around(pattern, own, (low, high), onward), _of_step):
                    allowed.append((start._replace(route=freight, span=span), np.array([step.time for step in steps])))
        return self._estimated(allowed)

    def _estimated(self, starts: list[tuple[Point, Floats]]) -> list[Point]:
        """One vehicle has the same route at every T, so the first will do."""
        points = []
        for start, times in starts:
            route = self.router.staggered_cost(start.k, 0 * start.k if start.phase is None else start.phase, True)
            points.append(start._replace(route=start.route + route, cycle_time=float(times[0])))
        return points

    def estimate(self, k: Ints, times: Floats) -> tuple[Floats, Floats]:
        """For rows of k, each with a T: the estimated route, and on a first axis the ends of its span."""
        if self.steps is None and not self.by_pattern:
            return self.router.mean_costs(k, estimate=True), np.array(self.leeway.span(k))
        patterns = [Pattern(row) for row in k]
        points = {id(point.k): point for point in self.points(patterns, times[:, None], 0.0)}
        found = [points.get(id(pattern.k)) for pattern in patterns]
        spans = [point.span if point else (own, own) for point, own in zip(found, times.tolist(), strict=True)]
        return np.array([point.route if point else 0.0 for point in found]), np.array(spans).T

    def routed(self, space: "Space", points: list[Point], clock: Clock) -> list[Point]:
        """The points with true routes in place of estimated ones. Past the time limit, only the first is routed."""
        router, done = self.router, list[Point]()
        if router.exact or not isinstance(router, MilkRun):
            return points
        for point in points:
            for visited in router.sets_in_use(*point.pattern):
                if done and clock.expired(ROUTING_TIME):
                    return done
                router.tour_of(visited)
            route = route_of(space.plan(point))
            done.append(point._replace(route=route, cost=point.cost + (route - point.route) / point.cycle_time))
        return done
