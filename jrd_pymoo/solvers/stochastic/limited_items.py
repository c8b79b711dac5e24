"""Each item's best multiplier under limits: at one cycle time, or over a whole cell of them.

A chord holds only between two T at which the same choices are open. So a cell has bounds of its own at its two ends,
over every choice that is allowed anywhere within it. Times that have a first axis of two stand for cells.
"""

from functools import cached_property

import numpy as np

from ...basics.arrays import Floats, Ints, expand, starts_of
from ..leeway import BARRED, NOISE
from .bound.chords import CellChords
from .items import BRACKET_ROUNDS, MAX_CANDIDATES, Choice, PricedItems
from .multiples import Multiples
from .space import Space

# Once a cell is so wide that an item's best k moves by more steps than this, its least value is as good a bound.
_MOST_DRIFT = 1.5
# With more items than this, one price on the order value serves all cycle times.
_MANY_ITEMS = 400


def priced_items(space: Space, price: float, value_price: float = 0.0, rounds: int = BRACKET_ROUNDS) -> PricedItems:
    """The bound needs cells of its own for choices that come and go, or for a price on the order value in each."""
    is_rough = space.instance.n_items <= _MANY_ITEMS or space.cycles.discrete
    if space.leeway.tiers.has_breaks:
        return TieredItems(space, price, rounds, value_price)
    has_jumps = space.leeway.has_jumps or (space.leeway.limits_value and is_rough)
    return (LimitedItems if has_jumps else PricedItems)(space, price, rounds, value_price)


class LimitedItems(PricedItems):
    chords = CellChords

    def _option_values(self, items: Ints, times: Floats, k: Floats) -> Floats:
        intervals = k * times
        if times.ndim == 1:
            return self.values(intervals, items)
        values, leeway = self.values_at_ends(intervals, items), self.space.leeway
        # An item that presses on a limit would be cheaper past it, but there it is never under its least value.
        shortest, longest = leeway.shortest[items], leeway.longest[items]
        too_short = (intervals[0] < shortest) & (self.high[items] <= shortest * (1 + NOISE))
        too_long = (intervals[1] > longest) & (self.low[items] >= longest * (1 - NOISE))
        return np.where(too_short | too_long, self._valleys[1][items], values)

    def _options(
        self, items: Ints, times: Floats, multiples: Multiples, step: Ints | int, least: Ints | int, margin: Ints | int
    ) -> tuple[Choice, Floats]:
        """The best choice, and the least value of all others within `margin` steps of those that could be best."""
        leeway = self.space.leeway
        shortest_cycle, longest_cycle = times if times.ndim == 2 else (times, times)
        floor = np.maximum(leeway.shortest[items] / longest_cycle * (1 - NOISE), least)
        cap = leeway.longest[items] / shortest_cycle * (1 + NOISE)
        top, bottom = multiples.window(step, cap, floor)
        is_barred = ((smallest := multiples.at(step, bottom)) < floor) | (smallest > cap)
        top = np.maximum(top, bottom)
        low, high = (
            np.maximum(self.low[items] / longest_cycle, least),
            np.maximum(self.high[items] / shortest_cycle, least),
        )
        first, last = multiples.window(step, low, high)
        reach = multiples.at(step, last)
        reach = np.where(reach >= high, reach, multiples.greatest)
        first, last = (np.minimum(np.maximum(end, bottom), top) for end in (first, last))
        is_crowded = last - first > MAX_CANDIDATES
        if times.ndim == 2:
            drift = self.low[items] * (1 / shortest_cycle - 1 / longest_cycle) / step
            is_crowded |= (drift > _MOST_DRIFT) & (last - first > _MOST_DRIFT)
        first, last = np.maximum(first - margin, bottom), np.minimum(last + margin, top)
        if is_crowded.any():
            ideal = np.maximum(self._valleys[0][items] / longest_cycle, least)
            first = np.where(is_crowded, np.clip(multiples.window(step, ideal, ideal)[1], bottom, top), first)
        k, value, second = np.empty((3, *times.shape))
        k[:], value[:], second[:] = multiples.at(step, first), *[self._valleys[1][items]] * 2
        rows = np.flatnonzero(~is_crowded & ~is_barred)
        if len(rows):
            sizes = (last - first + 1)[rows].astype(np.int64)
            entry, place = expand(sizes)
            row, starts = rows[entry], starts_of(sizes)
            options = multiples.at(step if isinstance(step, int) else step[row], first[row] + place)
            values = self._option_values(items[row], times[..., row], options)
            value[..., rows] = lowest = np.minimum.reduceat(values, starts, axis=-1)
            k[..., rows] = best = np.minimum.reduceat(
                np.where(values == lowest[..., entry], options, np.inf), starts, -1
            )
            if np.any(margin):
                second[..., rows] = np.minimum.reduceat(
                    np.where(options == best[..., entry], BARRED, values), starts, -1
                )
        value[..., is_barred] = second[..., is_barred] = BARRED
        return Choice(value, k, reach), second

    def best(
        self, items: Ints, cycle_time: Floats, multiples: Multiples, step: Ints | int = 1, least: Ints | int = 1
    ) -> Choice:
        """Where no k is allowed, the value is `BARRED`."""
        return self._options(items, cycle_time, multiples, step, least, 0)[0]

    def best_and_loss(self, items: Ints, cycle_time: Floats, most: int) -> tuple[Choice, Floats]:
        is_counted = self.low[items] < (most + 1) * cycle_time.reshape(-1, len(items))[-1]
        best, second = self._options(items, cycle_time, self.space.multiples, 1, 1, is_counted.astype(np.int64))
        return best, np.maximum(second - best.value, 0) * (is_counted & (best.k <= most))


class TieredItems(LimitedItems):
    """With price breaks. Past `high` an item's value rises but for its breaks, so each adds one k to try: the first."""

    @cached_property
    def _at_breaks(self) -> tuple[Floats, Floats]:
        """The interval of each break past `high`, and a bound on its tier's values; infinite for the other breaks."""
        leeway = self.space.leeway
        intervals = leeway.tier_intervals[1:]
        is_far = (intervals > self.high) & (intervals <= leeway.longest) & np.isfinite(intervals)
        values = self.values(np.where(is_far, intervals, self.high), np.arange(len(self.high)))
        return np.where(is_far, intervals, np.inf), np.where(is_far, values, np.inf)

    @cached_property
    def _lowest(self) -> tuple[Floats, Floats]:
        intervals, values = (np.vstack(parts) for parts in zip(self._valleys, self._at_breaks, strict=True))
        return np.take_along_axis(intervals, values.argmin(axis=0)[None], 0)[0], values.min(axis=0)

    @property
    def ideal(self) -> Floats:
        return self._lowest[0]

    @property
    def least(self) -> Floats:
        return self._lowest[1]

    def least_from(self, start: Floats, items: Ints) -> Floats:
        intervals, values = (part[:, items] for part in self._at_breaks)
        return np.minimum(super().least_from(start, items), np.where(intervals > start, values, np.inf).min(axis=0))

    def _options(
        self, items: Ints, times: Floats, multiples: Multiples, step: Ints | int, least: Ints | int, margin: Ints | int
    ) -> tuple[Choice, Floats]:
        (value, k, reach), second = super()._options(items, times, multiples, step, least, margin)
        shortest_cycle, longest_cycle = times if times.ndim == 2 else (times, times)
        for intervals, values in zip(*self._at_breaks, strict=True):
            second = np.minimum(second, floor := values[items])
            if not len(rows := np.flatnonzero(floor < np.atleast_2d(value).max(axis=0))):
                continue
            own, own_step = items[rows], step if isinstance(step, int) else step[rows]
            own_least = least if isinstance(least, int) else least[rows]
            # The k that reach the break at the cell's longer end, and at its shorter one.
            needed = np.maximum(intervals[own] / [longest_cycle[rows], shortest_cycle[rows]] * (1 - NOISE), own_least)
            first, last = multiples.at(own_step, multiples.window(own_step, needed, needed)[1])
            is_allowed = (first >= needed[0]) & (
                first <= self.space.leeway.longest[own] / shortest_cycle[rows] * (1 + NOISE)
            )
            found = np.where(first < needed[1], floor[rows], self._option_values(own, times[..., rows], first))
            is_better = is_allowed & (found < value[..., rows])
            second[..., rows] = np.minimum(second[..., rows], np.where(is_better, value[..., rows], BARRED))
            value[..., rows], k[..., rows] = (
                np.where(is_better, found, value[..., rows]),
                np.where(is_better, first, k[..., rows]),
            )
            reach[rows] = np.maximum(reach[rows], np.where(last >= needed[1], last, multiples.greatest))
        return Choice(value, k, reach), second
