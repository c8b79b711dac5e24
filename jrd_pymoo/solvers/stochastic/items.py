"""Each item on its own at one price of shortage: where its good intervals lie, and its best multiplier."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...basics.arrays import Floats, Ints, blocks, expand, group_argmin
from ...models import stochastic
from .chords import SHORTEST, dip
from .multiples import Multiples
from .space import Space

# Arrays of about this many cells stay in the processor's cache.
BLOCK = 16_000
_BRACKET_ROUNDS = 16
_BRACKET_PRECISION = 2e-3
# Between two good intervals far apart, an item's least value is sought in steps of this ratio, or in this many.
_VALLEY_STEP, _VALLEY_STEPS = 1.02, 256
# An item with more multipliers than this to try is taken at the least value that any interval could give.
_MAX_CANDIDATES = 128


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

    def __init__(self, space: Space, price: float, rounds: int = _BRACKET_ROUNDS) -> None:
        self.space, self.price = space, price
        ends = np.concatenate(self._wide_bracket())
        items = np.tile(np.arange(space.instance.n_items), 2)
        for block in blocks(np.ones_like(items), BLOCK):
            self._close_in(ends[block], items[block], rounds)
        self.low, high = np.split(ends, 2)
        self.high = np.maximum(high, self.low)

    def _wide_bracket(self) -> tuple[Floats, Floats]:
        """Intervals below which the falling terms of `Space.balance` surely outweigh the rising ones, and above."""
        instance, space = self.space.instance, self.space
        minor, cycle = instance.minor_cost, instance.holding_cost * instance.demand
        safety = np.maximum(instance.holding_cost * space.z_max * instance.demand_std, SHORTEST)
        least_short = self.price * instance.demand_std * stochastic.normal_loss(space.z_max) / 2
        low = np.maximum(
            np.minimum(np.sqrt(minor / cycle), (minor / safety) ** (2 / 3)),
            np.minimum((least_short / cycle) ** (2 / 3), least_short / safety),
        )
        most_short = self.price * instance.demand_std * stochastic.normal_loss(0.0)
        high = np.maximum(
            2 * np.sqrt((minor + most_short * np.sqrt(instance.lead_time)) / cycle), (4 * most_short / cycle) ** (2 / 3)
        )
        return np.maximum(low, SHORTEST), np.maximum(high, SHORTEST)

    def _close_in(self, intervals: Floats, items: Ints, rounds: int) -> None:
        """Move each interval, in place, towards the nearest local minimum. No step passes it."""
        rows = np.arange(len(items))
        for _ in range(rounds):
            falling, rising = self.space.balance(intervals[rows], self.price, items[rows])
            change = np.maximum(np.sqrt(falling / rising), SHORTEST / intervals[rows])
            intervals[rows] *= change
            if not len(rows := rows[np.abs(change - 1) > _BRACKET_PRECISION]):
                break

    def values(self, interval: Floats, items: Ints) -> Floats:
        return self.space.item_values(interval, self.price, items)

    def lowest_from(self, start: Floats, items: Ints) -> tuple[Floats, Floats]:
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
        return ideal, least * dip(np.exp(span / steps))

    @cached_property
    def _valleys(self) -> tuple[Floats, Floats]:
        return self.lowest_from(self.low, np.arange(len(self.low)))

    @property
    def ideal(self) -> Floats:
        """About the best of all intervals."""
        return self._valleys[0]

    @property
    def least(self) -> Floats:
        """No more than the value at any interval."""
        return self._valleys[1]

    def best(
        self, items: Ints, cycle_time: Floats, multiples: Multiples, step: Ints | int = 1, least: Ints | int = 1
    ) -> Choice:
        """The best k of each of `items` at its own cycle time, among the multiples of `step` from `least` on."""
        low = np.maximum(self.low[items] / cycle_time, least)
        high = np.maximum(self.high[items] / cycle_time, least)
        first, last = multiples.window(step, low, high)
        longest = multiples.at(step, last)
        reach = np.where(longest >= high, longest, multiples.greatest)
        crowded = np.flatnonzero(last - first > _MAX_CANDIDATES)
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
