"""Each item on its own at one price of shortage: where its good intervals lie, and its best multiplier."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...basics.arrays import Bools, Floats, Ints, blocks, expand, group_argmin, starts_of
from .bound.chords import SHORTEST, Chords, dip
from .multiples import Multiples
from .space import Space

# Arrays of about this many cells stay in the processor's cache.
BLOCK = 16_000
BRACKET_ROUNDS = 16
_BRACKET_PRECISION = 2e-3
# Between two good intervals far apart, an item's least value is sought in steps of this ratio, or in this many.
_VALLEY_STEP, _VALLEY_STEPS = 1.02, 256
# An item with more multipliers than this to try is taken at the least value that any interval could give.
MAX_CANDIDATES = 128
_PAST_THE_KINK = 1e-11


class Choice(NamedTuple):
    """For each item, a bound on its value, its best k, and the greatest k that could be of use."""

    value: Floats
    k: Floats
    reach: Floats


class PricedItems:
    """An item's value falls with its interval up to `low`, and rises from `high` on.

    For most items the two all but meet, which leaves two multipliers to try at any T. With noisy demand an item can
    have one good interval with safety stock and a longer one without, and then they lie apart.
    """

    # What carries their values from some times to all.
    chords = Chords

    def __init__(self, space: Space, price: float, rounds: int = BRACKET_ROUNDS, value_price: float = 0.0) -> None:
        """`value_price` is charged on the value of each item's order, and `credit` is what the limit is then worth."""
        self.space, self.price, self.value_price = space, price, value_price
        self.credit = value_price and value_price * space.leeway.max_value
        size, leeway = space.instance.n_items, space.leeway
        items = np.tile(np.arange(size), 2)
        # A charge on value shortens the best interval, most of all at an item's highest price.
        self._charges = value_price * leeway.tiers.price[[0, -1]] * space.instance.demand
        low, high = space.costs.bracket(price, self._charges[0])
        if value_price and leeway.tiers.has_breaks:
            high = space.costs.bracket(price, self._charges[1])[1]
        ends = np.maximum(np.r_[low, np.maximum(high, space.costs.kink * (1 + _PAST_THE_KINK))], SHORTEST)
        ends = np.clip(ends, leeway.shortest[items], leeway.longest[items])
        for block in blocks(np.ones_like(items), BLOCK):
            self._close_in(ends[block], items[block], np.arange(2 * size)[block] < size, rounds)
        self.low, self.high = np.split(ends, 2)
        # At a kink the two ends pass each other by a hair.
        self.low, self.high = np.minimum(self.low, self.high), np.maximum(self.low, self.high)

    def _close_in(self, intervals: Floats, items: Ints, upward: Bools, rounds: int) -> None:
        """Move each interval, in place, towards the nearest local minimum. No step passes it."""
        rows = np.arange(len(items))
        for _ in range(rounds):
            falling, rising = self.space.costs.balance(intervals[rows], self.price, items[rows])
            if self.value_price:
                rising += np.where(upward[rows], *self._charges[:, items[rows]]) * intervals[rows]
            change = np.maximum(np.sqrt(falling / rising), SHORTEST / intervals[rows])
            if self.space.leeway.rules:
                change = self._allowed_step(intervals[rows], change, items[rows], upward[rows])
            intervals[rows] *= change
            if not len(rows := rows[np.abs(change - 1) > _BRACKET_PRECISION]):
                break

    def _allowed_step(self, intervals: Floats, change: Floats, items: Ints, upward: Bools) -> Floats:
        """Each end keeps its direction and its item's range, and halts just past its kink."""
        leeway, kink = self.space.leeway, self.space.costs.kink[items]
        most = np.minimum(leeway.longest[items], np.where(intervals < kink, kink * (1 + _PAST_THE_KINK), np.inf))
        least = np.maximum(leeway.shortest[items], np.where(intervals > kink, kink * (1 - _PAST_THE_KINK), 0))
        return np.clip(change, np.where(upward, 1, least / intervals), np.where(upward, most / intervals, 1))

    def _charge(self, interval: Floats, priced_at: Floats, items: Ints) -> Floats:
        return self.value_price * self.space.leeway.value_rates(priced_at, items) * interval

    def values(self, interval: Floats, items: Ints) -> Floats:
        values = self.space.costs.values(interval, self.price, items)
        return values + self._charge(interval, interval, items) if self.value_price else values

    def values_at_ends(self, ends: Floats, items: Ints) -> Floats:
        values = self.space.costs.values_at_ends(ends, self.price, items)
        return values + self._charge(ends, ends[1], items) if self.value_price else values

    def _lowest_from(self, start: Floats, items: Ints) -> tuple[Floats, Floats]:
        """About the best interval from `start` up to `high`, and a bound on the value at all of them."""
        span = np.log(self.high[items] / start)
        steps = np.minimum(span // np.log(_VALLEY_STEP) + 1, _VALLEY_STEPS).astype(np.int64)
        ideal, least = np.empty(len(span)), np.empty(len(span))
        for block in blocks(steps + 1, BLOCK):
            entry, step = expand(steps[block] + 1)
            row = entry + block.start
            intervals = start[row] * np.exp(span[row] * step / steps[row])
            values = self.values(intervals, items[row])
            best = group_argmin(values, steps[block] + 1)
            ideal[block], least[block] = intervals[best], values[best]
            if not self.space.costs.is_smooth:
                ends = np.array([intervals[step < steps[row]], intervals[step > 0]])
                values = self.values_at_ends(ends, items[row[step > 0]]).min(axis=0)
                least[block] = np.minimum.reduceat(values, starts_of(steps[block]))
        return ideal, least * dip(np.exp(span / steps))

    @cached_property
    def _valleys(self) -> tuple[Floats, Floats]:
        return self._lowest_from(self.low, np.arange(len(self.low)))

    @property
    def ideal(self) -> Floats:
        """About the best of all intervals."""
        return self._valleys[0]

    @property
    def least(self) -> Floats:
        """No more than the value at any interval."""
        return self._valleys[1]

    def least_from(self, start: Floats, items: Ints) -> Floats:
        """No more than the value at any interval from `start` on; infinite where none is better than `start` itself."""
        ideal, least = (part[items] for part in self._valleys)
        least[start >= self.high[items]] = np.inf
        past_best = np.flatnonzero((ideal < start) & (start < self.high[items]))
        least[past_best] = self._lowest_from(start[past_best], items[past_best])[1]
        return least

    def best(
        self, items: Ints, cycle_time: Floats, multiples: Multiples, step: Ints | int = 1, least: Ints | int = 1
    ) -> Choice:
        """The best k of each of `items` at its own cycle time, among the multiples of `step` from `least` on."""
        low = np.maximum(self.low[items] / cycle_time, least)
        high = np.maximum(self.high[items] / cycle_time, least)
        first, last = multiples.window(step, low, high)
        longest = multiples.at(step, last)
        reach = np.where(longest >= high, longest, multiples.greatest)
        crowded = np.flatnonzero(last - first > MAX_CANDIDATES)
        if len(crowded):
            ideal = np.maximum(self.ideal[items] / cycle_time, least)
            first[crowded], last[crowded] = (end[crowded] for end in multiples.window(step, ideal, ideal))
            longest = multiples.at(step, last)
        k = multiples.at(step, first)
        value, other = self.values(np.array([k, longest]) * cycle_time, items)
        k, value = np.where(other < value, longest, k), np.minimum(other, value)
        if len(wide := np.flatnonzero(last - first > 1)):
            sizes = (last - first - 1)[wide].astype(np.int64)
            entry, place = expand(sizes)
            rows = wide[entry]
            between = multiples.at(step if isinstance(step, int) else step[rows], first[rows] + place + 1)
            values = self.values(between * cycle_time[rows], items[rows])
            winners = group_argmin(values, sizes)
            better = values[winners] < value[wide]
            k[wide[better]], value[wide[better]] = between[winners[better]], values[winners[better]]
        if len(crowded):
            value[crowded] = self.least[items[crowded]]
        return Choice(value, k, reach)

    def best_and_loss(self, items: Ints, cycle_time: Floats, most: int) -> tuple[Choice, Floats]:
        """The best of all k, and for those up to `most` no more than the item loses by any other."""
        allowed, best = self.space.multipliers, self.best(items, cycle_time, self.space.multiples)
        rows, losses = np.flatnonzero((best.k <= most) & (best.k < allowed[-1])), np.zeros(len(items))
        place, items = np.searchsorted(allowed, best.k[rows]), items[rows]
        sides = allowed[np.array([np.abs(place - 1), place + 1])] * cycle_time[rows]
        loss = np.maximum(self.values(sides, items).min(axis=0) - best.value[rows], 0)
        # The second best is a neighbour of the best only if the item has no good interval further out.
        losses[rows] = loss * (((place == 0) | (sides[0] <= self.low[items])) & (self.high[items] <= sides[1]))
        return best, losses
