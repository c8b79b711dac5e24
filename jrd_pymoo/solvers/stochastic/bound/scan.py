"""A lower bound on cost + price * shortage over every allowed k, z and T.

Each visit to a stop pays the stop's share of a trip, which no set of stops overpays. At a fixed T and price the problem
then separates by stop, and chords carry the bound from some T to all.
"""

import numpy as np

from ....basics.arrays import Floats, Ints, blocks
from ...clock import Clock
from ...leeway import BARRED
from ..items import PricedItems
from ..space import MAX_ROUTED_MULTIPLIERS
from .chords import LONGEST, SHORTEST, CellChords, middles
from .stops import COUNTED_MULTIPLIERS, OwnIntervals, in_one_pass, priced_together, rhythm_bounds

_TABLE_CELLS = 300_000
# Each stop tries this many rhythms around its own best interval, or all if stops times rhythms are this few.
_WINDOW, _FEW_OPTIONS = 12, 3000
# The stops' own intervals mostly serve to rule rhythms out, for which a rough bound is enough.
_ROUGH_TOLERANCE = 1e-3
# Where they are the whole bound, they are found this closely even under limits.
_OWN_TOLERANCE = 6e-4
# With kinks in the costs of more items than this, large stops keep their rough bounds.
_MOST_FLOORS = 2000
_MAX_ROUNDS = 60
# Where values jump, cells close in slowly, so they are left under the knots by this part of the gap that those have.
_PART_OF_GAP = 0.2
_CLEARLY_WORSE = 1.01
_FIRST_KNOTS = np.array([0.4, 0.63, 0.8, 0.92, 1, 1.09, 1.25, 1.6, 2.5])


class _Relaxation:
    """The bound at given cycle times, for one set of shares."""

    def __init__(
        self, items: PricedItems, shares: Floats, tolerance: float, clock: Clock, near: Floats | None, haul: float
    ) -> None:
        self._haul = haul
        self._items, self._shares, self._tolerance, self._clock = items, shares, tolerance, clock
        self.value_price = items.value_price
        # Without a major cost, T can be so short that their own intervals are the bound.
        own_tolerance = max(_ROUGH_TOLERANCE, tolerance) if items.space.instance.major_cost else tolerance
        if items.space.is_free_of_cycle:
            own_tolerance = min(tolerance, _OWN_TOLERANCE)
        self.own = OwnIntervals(items, shares, own_tolerance, clock, near)
        self._in_one_pass = in_one_pass(items.space)
        self._stays_rough = self._in_one_pass & (items.space.costs.kink.any() and len(items.low) > _MOST_FLOORS)
        n_multipliers = len(items.space.multipliers)
        few = n_multipliers <= MAX_ROUTED_MULTIPLIERS and n_multipliers * len(shares) <= _FEW_OPTIONS
        window = COUNTED_MULTIPLIERS + 1 if self._in_one_pass.any() else _WINDOW
        self._width = n_multipliers if few else min(n_multipliers, window)

    def at(self, times: Floats, ceiling: float) -> tuple[Floats, Ints]:
        """The bound at each time, and each stop's best rhythm. A bound above `ceiling` is left rough.

        Under limits, `times` may be the two ends of cells, on a first axis, and then so are the bounds.
        """
        sizes = np.full(times.shape[-1], self._width * len(self._shares))
        values, rhythms = zip(
            *(self._at(times[..., part], ceiling) for part in blocks(sizes, _TABLE_CELLS)), strict=True
        )
        return np.concatenate(values, axis=-1), np.concatenate(rhythms)

    def _options(self, low: Floats, high: Floats) -> tuple[Ints, Floats]:
        """The rhythms to try, on the axes stop, time and option; and a bound over all other rhythms."""
        multipliers, width = self._items.space.multipliers, self._width
        centre = np.searchsorted(multipliers, self.own.interval[:, None] / np.sqrt(low * high))
        first = np.clip(centre - width // 2, 0, len(multipliers) - width) * ~self._in_one_pass[:, None]
        untried = np.full(first.shape, np.inf)
        if width < len(multipliers):
            before, after = (
                high * multipliers.take(first - 1, mode="clip"),
                low * multipliers.take(first + width, mode="clip"),
            )
            shorter, longer = self.own.chords.outside(np.arange(len(first))[:, None], before, after)
            untried = np.minimum(
                np.where(first > 0, shorter, np.inf), np.where(first + width < len(multipliers), longer, np.inf)
            )
        return multipliers[first[..., None] + np.arange(width)], untried

    def _shared_part(self, times: Floats) -> Floats:
        """The major cost and the haul, less any credit. T times a credit is convex, so a tangent stands in."""
        part, credit = self._items.space.instance.major_cost / times + self._haul, self._items.credit
        if times.ndim == 1 or not credit:
            return part - credit
        middle = np.sqrt(times[0] * times[1])
        return part - credit * (times / middle + middle / times) / 2

    def _at(self, times: Floats, ceiling: float) -> tuple[Floats, Ints]:
        space, is_cell = self._items.space, times.ndim == 2
        low, high = times if is_cell else (times, times)
        options, untried = self._options(low, high)
        stops = np.arange(len(options))[:, None, None]
        rough = self.own.chords.at_knots(stops, low[:, None] * options, high[:, None] * options)
        # For stops in one pass, the last option stands for all greater rhythms too.
        rough[self._in_one_pass, :, -1] = np.minimum(rough[..., -1], untried)[self._in_one_pass]
        untried[self._in_one_pass] = np.inf
        # Axes: the end of a cell if there are two, stop, time and option.
        table, shared = np.array([rough] * (1 + is_cell)), self._shared_part(times)

        def totals() -> Floats:
            return np.minimum(table.min(axis=-1), untried).sum(axis=1) + shared

        # First each stop's likeliest rhythm, and then every other that might beat it.
        first = np.arange(self._width) == rough.argmin(axis=2)[..., None]
        wanted = first = first | priced_together(space, stops, options)
        for _ in range(2):
            stop, knot, option = np.nonzero(
                wanted & ~self._stays_rough[stops] & (totals().min(axis=0) < ceiling)[:, None]
            )
            if not len(stop) or self._clock.expired():
                break
            found = rhythm_bounds(self._items, self._shares, stop, times[..., knot], options[stop, knot, option])
            # The two ends of a cell come from one bound or from the other, and never one from each.
            is_better = np.atleast_2d(found).mean(axis=0) > rough[stop, knot, option]
            table[:, stop, knot, option] = np.where(is_better, found, rough[stop, knot, option])
            least = np.where(first, table, np.inf).min(axis=-1, keepdims=True)
            wanted = ~first & (table < least * (1 - self._tolerance / 4)).any(axis=0)
        values = np.where(self._items.chords is CellChords and space.leeway.rules_out(low, high), BARRED, totals())
        return values.reshape(times.shape), np.take_along_axis(options, table[0].argmin(-1)[..., None], 2)[..., 0].T


class Scan:
    """The bound at one price over all cycle times, as far as it has been refined.

    Attributes
    ----------
    own_intervals
        The time between visits that each stop would choose alone. `near` is a guess at them.
    bound
        The least over all allowed cycle times.
    haul
        What carrying all loads is charged, where vehicles have a capacity.
    rhythms
        For each knot's time, the rhythms with which the stops reach the bound there.
    """

    def __init__(
        self, items: PricedItems, shares: Floats, tolerance: float, clock: Clock, near: Floats | None, haul: float = 0.0
    ) -> None:
        self.own_intervals, self.haul, self._proved = near, haul, -np.inf
        self.items, self._tolerance, self._clock = items, tolerance, clock
        instance, multipliers = items.space.instance, items.space.multipliers
        per_period = instance.major_cost + items.space.trips.least_order_cost() / multipliers[-1]
        holding = multipliers[0] * items.space.costs.holding.sum()
        floor, fixed, least, rising = np.array([[-items.credit], [instance.major_cost], [per_period], [holding]])
        self.chords = items.chords(floor, fixed, least, rising, items.credit - haul)
        self.rhythms: dict[float, Ints] = {}
        self._relaxations: list[_Relaxation] = []
        self.add_shares(shares, np.inf)

    def add_shares(self, shares: Floats, ceiling: float, items: PricedItems | None = None) -> None:
        """From now on, take at each time the best of these shares and the earlier ones.

        `items` have the same price of shortage, and another on the order value.
        """
        self.shares, items = shares, items or self.items
        latest = _Relaxation(items, shares, self._tolerance, self._clock, self.own_intervals, self.haul)
        self._relaxations.append(latest)
        self.own_intervals = latest.own.interval
        self.chords.floor = np.maximum(self.chords.floor, latest.own.least.sum() + self.haul - items.credit)
        times, values = self.knots
        self._evaluate(times[values < ceiling], ceiling, [latest], again=True)

    def _bound_cells(self, chords: CellChords, ceiling: float, relaxations: list[_Relaxation], again: bool) -> None:
        cells = chords.new_cells(np.array([ceiling]), again)
        cells = cells.where(~np.isnan(self.items.space.cycles.inside(cells.low, cells.high)))
        for relaxation in relaxations if len(cells.low) else ():
            chords.offer(cells, relaxation.at(np.array([cells.low, cells.high]), ceiling)[0])

    def _evaluate(self, times: Floats, ceiling: float, relaxations: list[_Relaxation], again: bool = False) -> None:
        for relaxation in relaxations if len(times) else ():
            values, rhythms = relaxation.at(times, ceiling)
            known = self.chords.at_knots(0, times, times)
            for time, row, higher in zip(times.tolist(), rhythms, values >= known, strict=True):
                if higher or time not in self.rhythms:
                    self.rhythms[time] = row
            self.chords.add(np.zeros(len(times), dtype=np.int64), times, values)
        if isinstance(self.chords, CellChords) and self.rhythms:
            self._bound_cells(self.chords, ceiling, relaxations, again)
        cells = self.chords.cells()
        self._can_split = self.chords.can_split(cells)
        # For each cell, an allowed time within it, and the bound there; infinity where it holds no such time.
        self._inside = self.items.space.cycles.inside(cells.low, cells.high, middles(cells.low, cells.high))
        self._between = np.where(np.isnan(self._inside), np.inf, cells.bound)
        self.bound = max(float(min(self.knots[1].min(initial=np.inf), self._between.min())), self._proved)

    def take_bound(self, bound: float) -> None:
        """One over all cycle times, which was proved in another way."""
        self._proved = max(self._proved, bound)
        self.bound = max(self.bound, bound)

    def add(self, times: Floats, ceiling: float) -> None:
        """Make knots of these allowed cycle times."""
        times = np.setdiff1d(times[(times > SHORTEST) & (times < LONGEST)], self.chords.time)
        self._evaluate(times, ceiling, self._relaxations)

    @property
    def knots(self) -> tuple[Floats, Floats]:
        return self.chords.time[1:-1], self.chords.value[1:-1]

    @property
    def best_time(self) -> float:
        times, values = self.knots
        return float(times[values.argmin()])

    def without_visits(self, intervals: Floats) -> Floats:
        """About what each stop's items cost if it is visited at these intervals; the stops are on the first axis."""
        stops = np.arange(len(intervals)).reshape(-1, *[1] * (intervals.ndim - 1))
        return self._relaxations[-1].own.chords.at(stops, intervals) - self.shares[stops] / intervals

    def over(self, low: Floats, high: Floats) -> Floats:
        """A bound over each span of T."""
        bounds = self.chords.over(0, low, high)
        return np.where(low > self.items.space.leeway.longest_cycle, BARRED, np.maximum(bounds, self._proved))

    @property
    def value_prices(self) -> list[float]:
        return [relaxation.value_price for relaxation in self._relaxations]

    @property
    def weakest_time(self) -> float:
        """Where the bound is lowest, be that at a knot or within a cell."""
        return self.best_time if self.knots[1].min() <= self.bound else float(self._inside[self._between.argmin()])

    def close_short_cycles(self) -> None:
        """Add a knot at a T so short that the greatest k cannot make up for it, if the bound there is still low."""
        space = self.items.space
        if self._between[0] < self.bound * _CLEARLY_WORSE and self.own_intervals is not None:
            shortest = _FIRST_KNOTS[:2] * self.own_intervals.min() / space.multipliers[-1]
            self.add(space.cycles.around(shortest)[0], np.inf)

    def refine(self, near: float, ceiling: float) -> None:
        """Add knots until no cell's bound is far under the lowest of them. `ceiling` is some plan's value."""
        if not len(self.rhythms):
            self.add(np.concatenate(self.items.space.cycles.around(near * _FIRST_KNOTS)), ceiling)
        for _ in range(_MAX_ROUNDS):
            lowest = min(self.knots[1].min(), ceiling)
            gap = (1 - lowest / ceiling) * self.items.space.leeway.has_jumps if ceiling < np.inf else 0.0
            loose = self._between < lowest * (1 - max(self._tolerance, _PART_OF_GAP * gap))
            loose &= self._can_split
            if not loose.any() or self._clock.expired():
                break
            self.add(self._inside[loose], ceiling)
