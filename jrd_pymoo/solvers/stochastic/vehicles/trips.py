"""What trips cost where orders may be staggered, and where vehicles fill up."""

import math
from contextlib import suppress

import numpy as np

from ....basics.arrays import Floats, Ints
from ....models import stochastic
from ....models.routing import Fleet, Router
from ....models.routing.periods import TooManyClassesError
from ....models.routing.timetable import peak
from ....models.stochastic import StochasticInstance
from ....models.supplier_terms import SupplierTerms
from ...clock import Clock
from ...leeway import WIDENING, Leeway
from ..points import Pattern, Point
from ..search.moves import SEARCH_PRECISION
from ..search.tuning import at_prices
from ..space import HORIZON, Space
from ..trips import ROUTING_TIME, RouteBounds, Trips, kept_terms, route_of
from .least_routes import LeastRoutes

# So few items make few kinds of period whatever their k, and few enough neighbours to try them all.
FEW_ITEMS = 6
# A point gets heuristic trips of its own only if an earlier point's cost it more than this share.
_SHARED_TRIPS_LOSS = 7e-4


class PhasedTrips(Trips):
    """Trips whose cost or span depends on which items fall due together.

    Attributes
    ----------
    max_peak
        With phases, the most that any one period's order may be worth.
    """

    by_pattern = True
    fleet: Fleet | None = None

    def __init__(
        self, instance: StochasticInstance, router: Router, leeway: Leeway, terms: SupplierTerms | None, staggers: bool
    ) -> None:
        super().__init__(instance, router, leeway, terms)
        self.staggers, self.max_peak = staggers, instance.max_order_value if staggers else None
        self.is_tiny = self.listable = instance.n_items <= FEW_ITEMS

    def can_stagger(self, k: Ints) -> bool:
        """Whether any phases are allowed for these multipliers, and make few enough kinds of period."""
        return self.staggers and (self.is_tiny or math.lcm(*np.unique(k).tolist()) <= HORIZON)

    def route_bounds(self) -> RouteBounds | None:
        return LeastRoutes(self).at

    def peak_value(self, pattern: Pattern) -> float:
        """What the greatest order is worth at T = 1."""
        return peak(*pattern, self.leeway.value_rate * pattern.k)

    def loads(self, pattern: Pattern) -> tuple[Floats, Floats]:
        """The share of each kind of period, and its loads at T = 1."""
        assert self.fleet
        return self.fleet.period_loads(
            *pattern, stochastic.in_vehicles(self.instance, self.instance.demand * pattern.k)
        )

    def span(self, pattern: Pattern) -> tuple[float, float]:
        low, high = super().span(pattern)
        if self.max_peak is None:
            return low, high
        most = self.max_peak * (1 + WIDENING) / self.peak_value(pattern)
        return low, min(high, float(self.leeway.allowed_within(np.zeros(()), np.asarray(most))[1]))

    def routing_work(self, pattern: Pattern) -> float:
        """About how many steps it takes to estimate the route of a pattern like this one."""
        return 1.0


class FleetTrips(PhasedTrips):
    """Vehicles with a capacity. A pattern's route is then a step function of T."""

    fleet: Fleet

    def __init__(
        self, instance: StochasticInstance, fleet: Fleet, leeway: Leeway, terms: SupplierTerms | None, staggers: bool
    ) -> None:
        super().__init__(instance, fleet.router, leeway, terms, staggers)
        self.fleet, self.exact = fleet, fleet.exact

    def least_order_cost(self) -> float:
        """Chords hold for the charges, and not for the true trips."""
        return float(self.instance.minor_cost.sum())

    def span_at(self, pattern: Pattern, time: float) -> tuple[float, float]:
        # Heuristic trips are found anew for each T, so only this one has this route.
        steps = self.points([pattern], np.array([time]), 0.0) if self.exact else []
        return steps[0].span if steps else (time, time)

    def routing_work(self, pattern: Pattern) -> float:
        size, rows = self.router.n_stops, len(self.loads(pattern)[0])
        return rows * (size if not self.router.shared else 3**size / 5 if self.exact else 2 * size**2)

    def _estimated(self, starts: list[tuple[Point, Floats]]) -> list[Point]:
        points, loads = [], []
        for start, times in starts:
            with suppress(TooManyClassesError):
                shares, unit_loads = self.loads(start.pattern)
                points += [start._replace(cycle_time=time) for time in times.tolist()]
                loads += [(shares, unit_loads * time) for time in times.tolist()]
        if not points:
            return []
        routes, least, most = self.fleet.estimate(loads)
        at = np.array([point.cycle_time for point in points])
        low, high = self.leeway.cycles.within(at * least, at * most)
        steps = zip(points, routes.tolist(), np.minimum(low, at).tolist(), np.maximum(high, at).tolist(), strict=True)
        return [
            point._replace(route=point.route + route, span=(max(first, point.span[0]), min(last, point.span[1])))
            for point, route, first, last in steps
        ]

    def routed(self, space: Space, points: list[Point], clock: Clock) -> list[Point]:
        """Heuristic trips take long and hold for one T, so only some points get their own, and each takes the best."""
        if self.exact:
            return points
        chosen, done = list[Point](), list[Point]()

        def best_at(price: float, among: list[Point]) -> Point:
            return min(at_prices(space, among, price, SEARCH_PRECISION), key=lambda point: point.value(price))

        for point in points:
            price, pinned = point.price, point._replace(span=(point.cycle_time, point.cycle_time))
            if chosen:
                loss = best_at(price, chosen).value(price) / best_at(price, [pinned]).value(price)
                if loss < 1 + _SHARED_TRIPS_LOSS or clock.expired(ROUTING_TIME):
                    continue
            chosen.append(pinned)
            done.append(pinned._replace(route=route_of(space.plan(point))))
        return [best_at(point.price, done) for point in points]


def trips_within(instance: StochasticInstance, router: Router, leeway: Leeway, staggers: bool) -> Trips:
    """Phases change neither cost nor span where suppliers deliver any quantity and no order's value matters."""
    terms = kept_terms(instance, leeway)
    terms = terms and terms.of(router.suppliers)
    if fleet := stochastic.fleet_of(instance, router):
        return FleetTrips(instance, fleet, leeway, terms, staggers)
    if staggers and (router.shared or instance.max_order_value is not None or terms):
        return PhasedTrips(instance, router, leeway, terms, staggers)
    return Trips(instance, router, leeway, terms)


def phased(space: Space) -> PhasedTrips:
    assert isinstance(space.trips, PhasedTrips)
    return space.trips


def needs_own_search(trips: Trips) -> bool:
    """Whether a route or a span depends on the size of each period's orders."""
    return isinstance(trips, PhasedTrips) and bool(trips.fleet or trips.max_peak or trips.terms)
