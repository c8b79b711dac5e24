"""The search at one price after another, where vehicles fill up or orders are staggered."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ....basics.arrays import Floats
from ...clock import Clock
from ...conflicts import ConflictError, first_cycle
from ..bound.scan import Scan
from ..items import PricedItems
from ..limited_items import priced_items
from ..points import Pattern, Point
from ..search.first_plan import first_point
from ..search.moves import SEARCH_PRECISION
from ..search.prices import PriceSearch
from ..search.tuning import FULL_PRECISION, at_prices, best_within
from ..space import Space
from .containers import Containers
from .hauls import Charges, best_charges
from .moves import VehicleMoves
from .trips import needs_own_search, phased
from .turns import taking_turns

# The bound is a few percent under the plans, so neither needs much precision.
_TOLERANCE, _TOLERANCE_OF_MANY = 1e-3, 1.8e-3
# Sweeps over a point's neighbours, in a quick look and in a close one; for a few items, until none gains.
_QUICK_SWEEPS, _CLOSE_SWEEPS, _MOST_SWEEPS = 1, 6, 30
# The multiples of a point's T at which its vehicles are filled, likewise.
_QUICK_RATIOS, _CLOSE_RATIOS = (0.98, 1.02), (0.85, 0.9, 0.94, 0.97, 1, 1.03, 1.06, 1.1, 1.17)
# Suppliers' whole vehicles are searched at so many T, likewise, for so many plans, and for up to so many items.
_QUICK_TIMES, _CLOSE_TIMES, _STOWED_PLANS, _MOST_STOWED = 6, 40, 3, 1000
# A first staggered plan is sought at cycles that shrink by this ratio, so many times.
_SHRINKING, _FIRST_TRIES = 0.8, 12
_SAME_CHARGES = 0.02
# From this many items on, a price is searched in full only if the points of others do badly there.
_MANY_ITEMS = 500
# Sweeps under a limit on shortage.
_LIMITED_SWEEPS = 12


class Guide(NamedTuple):
    """What a simpler model has shown: its best points, and its shares of one vehicle's tour at any price."""

    points: Sequence[Point]
    tour_shares: Callable[[float], Floats]


def search_for(space: Space, clock: Clock, guide: Guide | None = None) -> PriceSearch:
    return VehicleSearch(space, clock, guide) if needs_own_search(space.trips) else PriceSearch(space, clock)


class VehicleSearch(PriceSearch):
    explores_dents = False

    def __init__(self, space: Space, clock: Clock, guide: Guide | None = None) -> None:
        super().__init__(space, clock)
        self._trips, self._guide = phased(space), guide or Guide((), lambda _: space.router.stopover_cost)
        tolerance = _TOLERANCE if space.instance.n_items < _MANY_ITEMS else _TOLERANCE_OF_MANY
        self.tolerance = max(self.tolerance, tolerance * (not self._trips.is_tiny))
        self._bound_tolerance = max(self._bound_tolerance, self.tolerance)
        self._swept: dict[tuple[bytes, int], list[Point]] = {}
        self._containers: dict[float, Containers] = {}

    @cached_property
    def moves(self) -> VehicleMoves:
        return VehicleMoves(self.space)

    def among_neighbours(self, shortage: float, ceiling: float, start: Point) -> Point | None:
        """Only for a few items, as heuristic trips would take too long to find."""
        space, moves, best = self.space, self.moves, None
        for _ in range(_LIMITED_SWEEPS if self._trips.is_tiny else 0):
            near = moves.neighbours(priced_items(space, start.price), start)
            near += moves.spread([start.pattern], start.cycle_time, start.price)
            # A plan costs at least its value at any price, less that price times the shortage.
            tuned = at_prices(space, near, start.price, SEARCH_PRECISION)
            rivals = [point for point in tuned if point.value(start.price) - start.price * shortage < ceiling]
            found = best_within(space, rivals, shortage, False, FULL_PRECISION)
            if found is None or found.cost >= ceiling * (1 - 1e-9):
                break
            start, best, ceiling = found, found, found.cost
        return best

    def _from_guide(self, price: float) -> list[Point]:
        """The guide's best point at this price: as it is, and with its T and any phases chosen anew."""
        if not self._guide.points:
            return []
        seed = min(self._guide.points, key=lambda point: point.value(price))
        own = self.moves.spread([seed.pattern], seed.cycle_time, price, steps=0)
        return self.moves.best_of(own, price) + self.moves.from_seed(seed, price)

    def _first_point(self, price: float) -> Point:
        if found := self._from_guide(price):
            return min(found, key=lambda point: point.value(price))
        with suppress(ConflictError):
            if found := self._first_by_moves(self.moves.everything_together(price)):
                return min(found, key=lambda point: point.value(price))
        if not self._trips.terms and not self._trips.max_peak:
            first_cycle(self.space.leeway, self.moves.usual_cycle())
            raise ConflictError("No plan was found that keeps the limits on few enough kinds of period: allow more")
        return first_point(self.space, price, taking_turns(self.space) if self._trips.max_peak else ())

    def _first_by_moves(self, start: Point) -> list[Point]:
        price, time = start.price, start.cycle_time
        items = priced_items(self.space, price)
        for _ in range(_FIRST_TRIES):
            found = self.moves.step(items, [(time, np.ones(self.space.router.n_stops, dtype=np.int64))])
            found += self.moves.from_seed(start._replace(cycle_time=time), price)
            found += self.moves.taking_turns(items, time)
            shorter = float(self.space.cycles.around(time * _SHRINKING)[0])
            if (found := [point for point in found if point.cost < np.inf]) or shorter == time:
                break
            time = shorter
        return found

    def _scan_with(self, price: float, charges: Charges, like: Scan) -> Scan:
        scan = Scan(like.items, charges.shares, self._bound_tolerance, self.clock, like.own_intervals, charges.haul)
        scan.refine(self.best[price].cycle_time, self.best[price].value(price))
        return scan

    def _refit(self, price: float) -> None:
        if not self._trips.fleet:
            return super()._refit(price)
        for _ in range(2):
            self._recharge(price)

    def _recharge(self, price: float) -> None:
        """Other charges need a scan of their own, as chords would not hold between the two."""
        if not self._trips.fleet or (self.clock.expired() and len(self.scans) > 1):
            return
        tour_shares, limits_value = self._guide.tour_shares(price), self.space.leeway.limits_value
        options = [best_charges(self.scans[price], tour_shares, self.best[price].cycle_time)]
        # An order value can keep loads small, which the choice of charges does not see.
        for charges in options + [Charges(tour_shares)] * limits_value:
            scan = self.scans[price]
            if not np.allclose(np.r_[charges.shares, charges.haul], np.r_[scan.shares, scan.haul], _SAME_CHARGES):
                self.scans[price] = self._scan_with(price, charges, scan)
                if limits_value:
                    self._reprice(price)
                self.scans[price] = max(scan, self.scans[price], key=lambda one: one.bound)

    def _fill(self, price: float, ratios: Sequence[float]) -> None:
        if not self.clock.expired():
            self.offer(price, self.moves.fuller(self.scans[price].items, self.best[price], ratios))

    def _stow(self, price: float, n_times: int) -> None:
        """Where suppliers deliver from a common start, each one's whole vehicles give better plans and a bound."""
        trips, router = self._trips, self.space.router
        if not trips.fleet or router.shared or trips.staggers or trips.is_tiny or self.clock.expired():
            return
        if len(router.stop) > _MOST_STOWED or not router.stopover_cost.any():
            return
        if price not in self._containers:
            self._containers[price] = Containers(priced_items(self.space, price), self.best[price])
        containers = self._containers[price]
        for k, time in containers.plans(self.best[price].cycle_time, n_times, _STOWED_PLANS):
            k, time = self.space.without_common_factor(k, time)
            self.offer(price, self.moves.best_of(self.moves.spread([Pattern(k)], time, price, 1), price))
        self.scans[price].take_bound(containers.bound)

    def _neighbours(self, items: PricedItems, point: Point) -> list[Point]:
        """With few items all neighbours are tried, so those found at one price serve at every other."""
        if not self._trips.is_tiny:
            return self.moves.neighbours(items, point)
        if point.key not in self._swept:
            self._swept[point.key] = self.moves.neighbours(items, point)
        return self._swept[point.key]

    def _sweep(self, price: float, count: int) -> None:
        for _ in range(_MOST_SWEEPS if self._trips.is_tiny else count):
            best, items = self.best[price], self.scans[price].items
            if self.clock.expired():
                break
            self.offer(price, self.moves.best_of(self._neighbours(items, best), price))
            if self.best[price].value(price) > best.value(price) * (1 - 1e-9):
                break
            self.offer(
                price, self.moves.best_of(self.moves.spread([self.best[price].pattern], best.cycle_time, price), price)
            )

    def _glance_at(self, price: float) -> bool:
        """With many items, whether points that are at hand are about as good here as others are at their prices."""
        near = self.neighbours(price)
        if not near or self.space.instance.n_items < _MANY_ITEMS:
            return False
        scan = self.scans[price] = self._new_scan(price, [self.best[other] for other in near])
        scan.refine(self.best[price].cycle_time, self.best[price].value(price))
        enough = max(map(self.gap_at, near)) + self.tolerance
        if self.gap_at(price) > enough and not self.clock.expired():
            self.offer(price, self._from_guide(price))
            self._descend(scan.items)
            self._fill(price, _QUICK_RATIOS)
        return self.gap_at(price) <= enough

    def look_at(self, price: float) -> Point:
        if self._glance_at(price):
            return self.best[price]
        super().look_at(price)
        self._recharge(price)
        if not self.clock.expired():
            self.offer(price, self._from_guide(price))
        self._stow(price, _QUICK_TIMES)
        self._fill(price, _QUICK_RATIOS)
        self._sweep(price, _QUICK_SWEEPS)
        return self.best[price]

    def look_closer(self, price: float, refit: bool = True) -> None:
        super().look_closer(price, refit)
        self._stow(price, _CLOSE_TIMES)
        self._fill(price, _CLOSE_RATIOS)
        self._sweep(price, _CLOSE_SWEEPS)
