"""Good multipliers and a lower bound at one price of shortage after another."""

from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from typing import Self

import numpy as np

from ....basics.arrays import Floats, Ints
from ....models import stochastic
from ....models.routing import MilkRun
from ...clock import Clock
from ...conflicts import ConflictError
from ..bound.chords import CellChords
from ..bound.enumeration import Enumeration
from ..bound.scan import Scan
from ..bound.shares import TourShares
from ..bound.stops import EVERY_MULTIPLE, OwnIntervals
from ..items import PricedItems
from ..limited_items import priced_items
from ..points import Point
from ..space import Space
from .first_plan import first_point
from .moves import SEARCH_PRECISION, LocalSearch
from .order_value import value_price_at, value_price_of
from .tuning import at_prices

# How far under the truth the bound at one price may be left, by the number of items.
_SIZES, _TOLERANCES = (8, 9, 1000, 5000), (2e-5, 2e-4, 2e-4, 5e-4)
# Under limits on items a bound closes in more slowly, so it is left this far.
_LIMITED_SIZES, _LIMITED_TOLERANCES = (8, 100, 1000, 5000), (1e-3, 1.5e-3, 4e-3, 1.2e-2)
# Suppliers' terms make each of its steps slower still.
_TOLERANCES_OF_TERMS = (2e-3, 5e-3, 1.4e-2, 1.6e-2)
_MAX_REFITS = 6
# The price on the order value is sought for so many rounds, or until it changes by less than this share.
_VALUE_ROUNDS, _SAME_PRICE = 5, 0.03
# Another refit is worth its time if the last one closed this part of the gap, or this share of the value.
_WORTHWHILE_PART, _WORTHWHILE_GAIN = 0.2, 3e-4
_MAX_DESCENT = 5
# A thorough look starts from cycle times this ratio apart: as many as this work allows, in items times starts.
_START_RATIO, _START_WORK, _MIN_STARTS, _MAX_STARTS = 1.12, 1000, 3, 7
# Likewise for uneven visits, in a quick look and in a close one. More items than the latter get none.
_QUICK_UNEVEN_WORK, _CLOSE_UNEVEN_WORK, _MOST_UNEVEN_STARTS = 400, 4000, 30
_SLOWEST_ROOM = 1.3
_WALK_STEPS = (1.12, 1.05)
# A rhythm is rounded up to the next power of two from this far along to it, on a logarithmic scale.
_ROUND_UP_FROM = 0.6


class PriceSearch:
    """Holds the best point found, and a scan that bounds all others, at each price looked at so far."""

    # Whether more prices can find and prove the plans in a dent.
    explores_dents = True

    def __init__(self, space: Space, clock: Clock) -> None:
        self.space, self.clock = space, clock
        self.tolerance = float(np.interp(space.instance.n_items, _SIZES, _TOLERANCES))
        self._bound_tolerance = self.tolerance
        if space.leeway.has_jumps:
            tolerances = _TOLERANCES_OF_TERMS if space.trips.terms else _LIMITED_TOLERANCES
            self._bound_tolerance = float(np.interp(space.instance.n_items, _LIMITED_SIZES, tolerances))
        self._seeds, self._shares = list[Point](), space.router.stopover_cost
        self.best: dict[float, Point] = {}
        self.scans: dict[float, Scan] = {}

    def seeded(self, seeds: Sequence[Point], shares: Floats) -> Self:
        """Start from the points and the shares of an earlier search."""
        self._seeds, self._shares = list(seeds), shares
        return self

    @cached_property
    def moves(self) -> LocalSearch:
        return LocalSearch(self.space)

    def among_neighbours(self, shortage: float, ceiling: float, start: Point) -> Point | None:
        """A point under the ceiling that a local search finds within a limit on shortage, where prices would not."""
        return None

    @property
    def prices(self) -> list[float]:
        return sorted(self.best)

    def gap_at(self, price: float) -> float:
        return 1 - self.scans[price].bound / self.best[price].value(price)

    def neighbours(self, price: float) -> list[float]:
        """The prices looked at next below and above."""
        return [p for p in self.prices if p < price][-1:] + [p for p in self.prices if p > price][:1]

    def offer(self, price: float, points: Sequence[Point]) -> bool:
        """Keep the best of some points, tuned to this price, if it is the best so far."""
        known = [self.best[price]] if price in self.best else []
        self.best[price] = min([*known, *points], key=lambda point: point.value(price))
        return not known or self.best[price] is not known[0]

    def tuned(self, points: Sequence[Point], price: float) -> list[Point]:
        return at_prices(self.space, points, price, SEARCH_PRECISION)

    def _new_scan(self, price: float, starts: list[Point]) -> Scan:
        self.offer(price, self.tuned(starts[: 1 if self.clock.expired() else None], price))
        near = self.neighbours(price)
        tightest = self.scans[min(near, key=self.gap_at)] if near else None
        shares, intervals = (tightest.shares, tightest.own_intervals) if tightest else (self._shares, None)
        return Scan(
            self._items_at(price, shares),
            shares,
            self._bound_tolerance,
            self.clock,
            intervals,
            tightest.haul if tightest else 0.0,
        )

    def _items_at(self, price: float, shares: Floats) -> PricedItems:
        """With a limit on the order value, its price and the best point are found in turn."""
        if not self.space.leeway.limits_value:
            return priced_items(self.space, price)
        items = priced_items(self.space, price, value_price_of(self.space, self.best[price], shares))
        for _ in range(0 if self.clock.expired() else _VALUE_ROUNDS):
            self._descend(items)
            value_price = value_price_of(self.space, self.best[price], shares)
            if abs(value_price - items.value_price) <= _SAME_PRICE * value_price:
                break
            items = priced_items(self.space, price, value_price)
        return items

    def _reprice(self, price: float) -> None:
        """Give the cycle times at which the bound is weakest their own price on the order value."""
        scan, moves = self.scans[price], self.moves
        for _ in range(_MAX_REFITS if isinstance(scan.chords, CellChords) else 0):
            if self.gap_at(price) < 2 * self._bound_tolerance or self.clock.expired():
                break
            best, time = self.best[price], scan.weakest_time
            start = moves.rescaled(best, time)
            wanted = value_price_at(self.space, moves.assign(scan.items, *start), time, price, scan.shares)
            rivals = (wanted, value_price_of(self.space, best, scan.shares))
            new = [p for p in rivals if p is not None and not np.isclose(scan.value_prices, p, _SAME_PRICE, 0).any()]
            if not new:
                break
            items = priced_items(self.space, price, new[0])
            self.offer(price, moves.step(items, [start]))
            scan.add_shares(scan.shares, best.value(price), items)
            scan.refine(best.cycle_time, self.best[price].value(price))

    def _first_point(self, price: float) -> Point:
        if self.space.trips.terms is None:
            return self.moves.everything_together(price)
        with suppress(ConflictError):
            if (point := self.moves.everything_together(price)).is_allowed:
                return point
        return first_point(self.space, price)

    def look_at(self, price: float) -> Point:
        """A quick look, from what is known at the neighbouring prices."""
        near = [self.best[p] for p in self.neighbours(price)] or self._seeds or [self._first_point(price)]
        scan = self.scans[price] = self._new_scan(price, near)
        if len(self.best) == 1 or not self.clock.expired():
            self._descend(scan.items)
        scan.refine(self.best[price].cycle_time, self.best[price].value(price))
        usual = [self.gap_at(other) for other in self.neighbours(price)]
        if len(usual) < 2 or self.gap_at(price) > np.mean(usual) + self._bound_tolerance / 2:
            self._try(scan.items, [(scan.best_time, scan.rhythms[scan.best_time]), *self._own_starts(scan)])
            self._walk(scan.items)
        self._try_uneven_visits(price, _QUICK_UNEVEN_WORK)
        if self.space.leeway.limits_value:
            self._reprice(price)
        return self.best[price]

    def _try_uneven_visits(self, price: float, work: int) -> None:
        """At the best point's T, and at those where the bound is lowest."""
        scan, best, count = self.scans[price], self.best[price], max(work // self.space.instance.n_items, 1)
        if len(best.k) > _CLOSE_UNEVEN_WORK or self.gap_at(price) < 2 * self._bound_tolerance or self.clock.expired():
            return
        times, values = scan.knots
        lowest = times[np.argsort(values, kind="stable")[: min(count, _MOST_UNEVEN_STARTS) - 1]]
        starts = [self.moves.start_at(best), *(self.moves.rescaled(best, time) for time in lowest.tolist())]
        if self.offer(price, self.moves.with_uneven_visits(scan.items, starts)):
            scan.refine(best.cycle_time, self.best[price].value(price))

    def _descend(self, items: PricedItems) -> None:
        """Alternate between the multipliers and T, from the best point, while that gains enough."""
        price = items.price
        for _ in range(_MAX_DESCENT):
            before = self.best[price].value(price)
            self.offer(price, self.moves.step(items, [self.moves.start_at(self.best[price])]))
            if self.best[price].value(price) > before * (1 - self.tolerance / 2) or self.clock.expired():
                break

    def _try(self, items: PricedItems, starts: Sequence[tuple[float, Ints]]) -> None:
        improved = False
        for start in starts:
            if self.gap_at(items.price) < self.tolerance / 2 or self.clock.expired():
                break
            improved |= self.offer(items.price, self.moves.step(items, [start]))
        if improved and not self.clock.expired():
            self._descend(items)

    def _walk(self, items: PricedItems, step: float = _START_RATIO) -> None:
        """Move T in steps while that gains. With many items, descent alone stalls, as k adapts to any T."""
        price = items.price
        for ratio in (step, 1 / step):
            while self.gap_at(price) > self.tolerance and not self.clock.expired():
                best = self.best[price]
                time = float(self.space.cycles.around(best.cycle_time * ratio)[ratio > 1])
                starts = {
                    start[1].tobytes(): start
                    for start in (self.moves.rescaled(best, time), (time, self.moves.start_at(best)[1]))
                }
                self.offer(price, self.moves.step(items, list(starts.values())))
                if self.best[price].value(price) > best.value(price) * (1 - self.tolerance / 10):
                    break

    def _own_starts(self, scan: Scan) -> list[tuple[float, Ints]]:
        """Where no trip is shared, starts in which each stop has about the interval that it would choose alone."""
        router, price = self.space.router, scan.items.price
        if router.shared or not router.routed or self.gap_at(price) < self.tolerance or self.clock.expired():
            return []
        alone = OwnIntervals(
            scan.items, router.stopover_cost, self.tolerance, self.clock, scan.own_intervals, EVERY_MULTIPLE
        )
        times = {scan.best_time, self.best[price].cycle_time}
        if not self.space.instance.major_cost:
            times.add(float(self.space.cycles.around(scan.best_time / 2)[0]))
        if self.space.is_free_of_cycle and self.space.leeway.has_jumps:
            # Every rounding of an interval costs, so T is about as short as the greatest k allows.
            slowest = max(scan.items.ideal.max(), alone.interval.max())
            times = {self.best[price].cycle_time, _SLOWEST_ROOM * slowest / self.space.multipliers[-1]}
        return [(time, self.moves.nearest_rhythms(alone.interval / time)) for time in sorted(times)]

    @cached_property
    def enumeration(self) -> Enumeration:
        return Enumeration(self.space, self.clock)

    @cached_property
    def _tour_shares(self) -> TourShares | None:
        router = self.space.router
        return TourShares(router, self.clock) if isinstance(router, MilkRun) else None

    def look_closer(self, price: float, refit: bool = True) -> None:
        """Fit the shares to a price already looked at, and search from many starts."""
        if refit:
            self._refit(price)
        self._try(self.scans[price].items, self._wide_starts(self.scans[price]))
        for step in _WALK_STEPS:
            self._walk(self.scans[price].items, step)
        self._try_uneven_visits(price, _CLOSE_UNEVEN_WORK)
        if refit and self.space.leeway.has_jumps:
            self.scans[price].refine(self.best[price].cycle_time, self.best[price].value(price))
        if refit and self.space.leeway.limits_value:
            self._reprice(price)

    def _refit(self, price: float) -> None:
        scan = self.scans[price]
        for _ in range(_MAX_REFITS):
            gap, best = self.gap_at(price), self.best[price]
            if gap < self._bound_tolerance or self.clock.expired() or not self._tour_shares:
                break
            scan.add_shares(self._tour_shares.fit(scan), best.value(price))
            scan.refine(best.cycle_time, best.value(price))
            if self.gap_at(price) > gap - min(gap * _WORTHWHILE_PART, _WORTHWHILE_GAIN):
                break

    def _wide_starts(self, scan: Scan) -> list[tuple[float, Ints]]:
        """Cycle times around the best point's and the bound's, each with several guesses at the rhythms."""
        space, best = self.space, self.best[scan.items.price]
        count = int(np.clip(_START_WORK // space.instance.n_items, _MIN_STARTS, _MAX_STARTS))
        around = np.r_[scan.best_time, best.cycle_time * _START_RATIO ** (np.arange(count) - count // 2)]
        knots, values = scan.knots
        promising = np.argsort(values, kind="stable")[: (values < best.value(scan.items.price)).sum()]
        firsts = np.sort(np.unique(np.log(knots[promising]) // np.log(_START_RATIO**2), return_index=True)[1])
        times = np.unique(np.r_[space.cycles.around(around)[0], knots[promising[firsts[: count // 2]]]])
        intervals = scan.rhythms[scan.best_time] * scan.best_time
        starts = {}
        for time in times.tolist():
            wanted = np.maximum(intervals / time, 1)
            # Rhythms that divide each other share their trips, which single moves find hard to reach.
            base = self.moves.nearest_rhythms(wanted.min(keepdims=True))
            doubling = base * 2 ** np.floor(np.log2(wanted / base) + 1 - _ROUND_UP_FROM).clip(0)
            for guess in (wanted, doubling, np.ones(len(wanted))):
                rhythms = self.moves.nearest_rhythms(guess)
                starts[time, rhythms.tobytes()] = time, rhythms
        return list(starts.values())

    def spread(self, price: float) -> None:
        """Let the prices on either side try this one's multipliers, for as far as they gain."""
        for side in ([p for p in self.prices if p > price], [p for p in reversed(self.prices) if p < price]):
            point = self.best[price]
            for other in side:
                if self.clock.expired() or not self.offer(other, self.tuned([point], other)):
                    break
                self._descend(self.scans[other].items)
                point = self.best[other]

    def typical_price(self, z: float) -> float:
        """The price at which the item in the middle, by its weight in the shortage, takes this z."""
        cheapest, instance = self.best[self.prices[0]], self.space.instance
        prices = self.space.costs.price_for(z, cheapest.k * cheapest.cycle_time)
        exposure = stochastic.weighted(instance, instance.demand_std + instance.demand * instance.lead_time_std)
        weights = exposure if exposure.any() else None
        return float(np.quantile(prices, 0.5, weights=weights, method="inverted_cdf"))
