"""A lower bound on cost + price * shortage over every allowed k, z and T.

Each visit to a stop pays the stop's share of a trip, which no set of stops overpays. At a fixed T and price the problem
then separates by stop, and chords carry the bound from some T to all.
"""

import numpy as np

from ...basics.arrays import Floats, Ints, blocks
from ...models import stochastic
from ..clock import Clock
from .chords import LONGEST, SHORTEST, Chords, middles
from .items import PricedItems
from .space import MAX_ROUTED_MULTIPLIERS
from .stops import OwnIntervals, priced_together, rhythm_bounds

_TABLE_CELLS = 300_000
# Each stop tries this many rhythms around its own best interval, or all if stops times rhythms are this few.
_WINDOW, _FEW_OPTIONS = 12, 3000
# The stops' own intervals mostly serve to rule rhythms out, for which a rough bound is enough.
_ROUGH_TOLERANCE = 1e-3
_MAX_ROUNDS = 60
_CLEARLY_WORSE = 1.01
_FIRST_KNOTS = np.array([0.4, 0.63, 0.8, 0.92, 1, 1.09, 1.25, 1.6, 2.5])


class _Relaxation:
    """The bound at given cycle times, for one set of shares."""

    def __init__(self, items: PricedItems, shares: Floats, tolerance: float, clock: Clock, near: Floats | None) -> None:
        self._items, self._shares, self._tolerance, self._clock = items, shares, tolerance, clock
        # Without a major cost, T can be so short that their own intervals are the bound.
        own_tolerance = _ROUGH_TOLERANCE if items.space.instance.major_cost else tolerance
        self.own = OwnIntervals(items, shares, own_tolerance, clock, near)
        n_multipliers = len(items.space.multipliers)
        few = n_multipliers <= MAX_ROUTED_MULTIPLIERS and n_multipliers * len(shares) <= _FEW_OPTIONS
        self._width = n_multipliers if few else min(n_multipliers, _WINDOW)

    def at(self, times: Floats, ceiling: float) -> tuple[Floats, Ints]:
        """The bound at each time, and each stop's best rhythm. A bound above `ceiling` is left rough."""
        sizes = np.full(len(times), self._width * len(self._shares))
        parts = [self._at(times[block], ceiling) for block in blocks(sizes, _TABLE_CELLS)]
        return np.concatenate([values for values, _ in parts]), np.concatenate([rhythms for _, rhythms in parts])

    def _options(self, times: Floats) -> tuple[Ints, Floats]:
        """The rhythms to try, on the axes stop, time and option; and a bound over all other rhythms."""
        multipliers, width = self._items.space.multipliers, self._width
        centre = np.searchsorted(multipliers, self.own.interval[:, None] / times)
        first = np.clip(centre - width // 2, 0, len(multipliers) - width)
        untried = np.full(first.shape, np.inf)
        if width < len(multipliers):
            before, after = (times * multipliers.take(edge, mode="clip") for edge in (first - 1, first + width))
            shorter, longer = self.own.chords.outside(np.arange(len(first))[:, None], before, after)
            untried = np.minimum(
                np.where(first > 0, shorter, np.inf), np.where(first + width < len(multipliers), longer, np.inf)
            )
        return multipliers[first[..., None] + np.arange(width)], untried

    def _at(self, times: Floats, ceiling: float) -> tuple[Floats, Ints]:
        options, untried = self._options(times)
        stops = np.arange(len(options))[:, None, None]
        table = self.own.chords.at(stops, times[:, None] * options)

        def totals() -> Floats:
            return np.minimum(table.min(axis=2), untried).sum(axis=0) + self._items.space.instance.major_cost / times

        # First each stop's likeliest rhythm, and then every other that might beat it.
        first = np.arange(self._width) == table.argmin(axis=2)[..., None]
        wanted = first = first | priced_together(self._items.space, stops, options)
        for _ in range(2):
            stop, knot, option = chosen = np.nonzero(wanted & (totals() < ceiling)[:, None])
            if not len(stop) or self._clock.expired():
                break
            found = rhythm_bounds(self._items, self._shares, stop, times[knot], options[stop, knot, option])
            table[chosen] = np.maximum(found, table[chosen])
            wanted = ~first & (
                table < np.where(first, table, np.inf).min(axis=2, keepdims=True) * (1 - self._tolerance / 4)
            )
        return totals(), np.take_along_axis(options, table.argmin(axis=2)[..., None], axis=2)[..., 0].T


class Scan:
    """The bound at one price over all cycle times, as far as it has been refined.

    Attributes
    ----------
    own_intervals
        The time between visits that each stop would choose alone. `near` is a guess at them.
    bound
        The least over all allowed cycle times.
    rhythms
        For each knot's time, the rhythms with which the stops reach the bound there.
    """

    def __init__(self, items: PricedItems, shares: Floats, tolerance: float, clock: Clock, near: Floats | None) -> None:
        self.own_intervals = near
        self.items, self._tolerance, self._clock = items, tolerance, clock
        instance, multipliers = items.space.instance, items.space.multipliers
        per_period = instance.major_cost + stochastic.least_order_cost(instance) / multipliers[-1]
        holding = multipliers[0] * (instance.holding_cost @ instance.demand)
        self.chords = Chords(*np.array([[0], [instance.major_cost], [per_period], [holding]]))
        self.rhythms: dict[float, Ints] = {}
        self._relaxations: list[_Relaxation] = []
        self.add_shares(shares, np.inf)

    def add_shares(self, shares: Floats, ceiling: float) -> None:
        """From now on, take at each time the best of these shares and the earlier ones."""
        self.shares = shares
        self._relaxations.append(
            latest := _Relaxation(self.items, shares, self._tolerance, self._clock, self.own_intervals)
        )
        self.own_intervals = latest.own.interval
        self.chords.floor = np.maximum(self.chords.floor, latest.own.least.sum())
        times, values = self.knots
        self._evaluate(times[values < ceiling], ceiling, [latest])

    def _evaluate(self, times: Floats, ceiling: float, relaxations: list[_Relaxation]) -> None:
        for relaxation in relaxations if len(times) else ():
            values, rhythms = relaxation.at(times, ceiling)
            for time, row, higher in zip(times.tolist(), rhythms, values >= self.chords.at(0, times), strict=True):
                if higher or time not in self.rhythms:
                    self.rhythms[time] = row
            self.chords.add(np.zeros(len(times), dtype=np.int64), times, values)
        cells = self.chords.cells()
        # For each cell, an allowed time within it, and the bound there; infinity where it holds no such time.
        self._inside = self.items.space.cycles.inside(cells.low, cells.high, middles(cells.low, cells.high))
        self._between = np.where(np.isnan(self._inside), np.inf, cells.bound)
        self.bound = float(min(self.knots[1].min(initial=np.inf), self._between.min()))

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
            loose = self._between < min(self.knots[1].min(), ceiling) * (1 - self._tolerance)
            if not loose.any() or self._clock.expired():
                break
            self.add(self._inside[loose], ceiling)
