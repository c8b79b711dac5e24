"""What the trips of a plan cost. The search and the bound read no cost of a trip but through this and its router."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np

from ...basics.arrays import Floats, Ints
from ...models import stochastic
from ...models.routing import MilkRun, Router
from ...models.routing.periods import TooManyClassesError
from ...models.stochastic import StochasticInstance
from ..clock import Clock
from ..leeway import Leeway
from .points import Pattern, Point

if TYPE_CHECKING:
    from .space import Space

# The share of a time limit until which tours are routed.
ROUTING_TIME = 0.85
# For given k and each of some T: no more than the mean route from that T on, and the phases that reach it.
RouteBounds = Callable[[Ints, Floats], list[tuple[float, Ints | None]]]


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
    """

    by_pattern, listable = False, True

    def __init__(self, instance: StochasticInstance, router: Router, leeway: Leeway) -> None:
        self.instance, self.router, self.leeway, self.exact = instance, router, leeway, router.exact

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
        return self.span(pattern)

    def points(self, patterns: Sequence[Pattern], times: Floats, price: float) -> list[Point]:
        """Untuned points for each pattern at each T, or at the nearest that the limits allow, with estimated routes.

        `times` may have a row for each pattern.
        """
        allowed = []
        for pattern, own in zip(patterns, np.broadcast_to(times, (len(patterns), times.shape[-1])), strict=True):
            with suppress(TooManyClassesError):
                low, high = self.span(pattern)
                start = Point(pattern.k, 0.0, 0.0, price, np.inf, np.inf, (low, high), pattern.phase)
                allowed += [(start, np.unique(np.clip(own, low, high)))] * (low <= high)
        return self._estimated(allowed)

    def _estimated(self, starts: list[tuple[Point, Floats]]) -> list[Point]:
        """One vehicle has the same route at every T, so the first will do."""
        points = []
        for start, times in starts:
            route = self.router.staggered_cost(start.k, 0 * start.k if start.phase is None else start.phase, True)
            points.append(start._replace(route=route, cycle_time=float(times[0])))
        return points

    def estimate(self, k: Ints, times: Floats) -> tuple[Floats, Floats]:
        """For rows of k, each with a T: the estimated route, and on a first axis the ends of its span."""
        return self.router.mean_costs(k, estimate=True), np.array(self.leeway.span(k))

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
            route = float(router.mean_costs(point.k[None])[0]) if point.phase is None else space.plan(point).route_cost
            done.append(point._replace(route=route, cost=point.cost + (route - point.route) / point.cycle_time))
        return done
