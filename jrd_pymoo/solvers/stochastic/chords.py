"""Lower bounds on a value at every time, from bounds at a few times.

For any k, z and price, T times a plan's value is concave in T^2, and so is the least of any number of them. A chord
between two *knots*, times at which a bound is known, therefore bounds every time in the *cell* between them.
"""

from typing import NamedTuple

import numpy as np

from ...basics.arrays import Floats, Ints, Numbers
from ...models import fuzzy
from ..search import chord

# The first and the last knot of every curve, far past any time that valid input leads to.
SHORTEST, LONGEST = 1e-30, 1e30
# An outermost cell is split this far from its inner end.
_OUTWARD_STEP = 2.5
# More than the range of the logarithm of a time, so that one sorted key holds a knot's curve and its time.
_CURVE_SPACING = 256
# Times that agree to this many digits are one knot, as a chord between them would be all rounding error.
_KEY_DIGITS = 7


def dip(ratio: Numbers) -> Floats:
    """Between two times in this ratio, a value is at least this share of the lesser of its values at the two."""
    return 2 * np.sqrt(ratio) / (1 + ratio)


def middles(low: Floats, high: Floats) -> Floats:
    """Where to split cells."""
    outer = np.where(low <= SHORTEST, high / _OUTWARD_STEP, low * _OUTWARD_STEP)
    return np.where((low <= SHORTEST) | (high >= LONGEST), outer, np.sqrt(low * high))


class Cells(NamedTuple):
    curve: Ints
    low: Floats
    high: Floats
    bound: Floats


class Chords:
    """Bounds on several curves at once. Each is known from the start to be at least

    - `floor` + `fixed` / T, and
    - `per_period` / T + `holding` T / 2.
    """

    def __init__(self, floor: Floats, fixed: Floats, per_period: Floats, holding: Floats) -> None:
        self.floor, self._fixed = floor, fixed
        self.curve = np.repeat(np.arange(len(floor)), 2)
        self.time = np.tile([SHORTEST, LONGEST], len(floor))
        self.value = fuzzy.cost(per_period[self.curve], holding[self.curve], self.time)
        self._index()

    def _index(self) -> None:
        self._keys = self.curve * _CURVE_SPACING + np.log(self.time)
        self._height = self.value * self.time
        self._ordering, self._holding = chord(self.time[:-1], self.time[1:], self._height[:-1], self._height[1:])

    def add(self, curve: Ints, time: Floats, value: Floats) -> None:
        """New knots. What was known at a time is kept where it is higher."""
        value = np.concatenate([np.maximum(value, self.at(curve, time)), self.value])
        curve, time = np.concatenate([curve, self.curve]), np.concatenate([time, self.time])
        order = np.unique(np.round(curve * _CURVE_SPACING + np.log(time), _KEY_DIGITS), return_index=True)[1]
        self.curve, self.time, self.value = curve[order], time[order], value[order]
        self._index()

    def _cell(self, curve: Ints | int, time: Floats) -> Ints:
        inner = np.minimum(np.maximum(time, 2 * SHORTEST), LONGEST / 2)
        return np.searchsorted(self._keys, curve * _CURVE_SPACING + np.log(inner), side="right") - 1

    def at(self, curve: Ints | int, time: Floats) -> Floats:
        """The bound on each curve at each time; the two broadcast."""
        cell = self._cell(curve, time)
        along = fuzzy.cost(self._ordering[cell], self._holding[cell], time)
        return np.maximum(along, self.floor[curve] + self._fixed[curve] / time)

    def over(self, curve: Ints | int, low: Floats, high: Floats) -> Floats:
        """A bound over each span of time, from the bounds at its ends."""
        high = np.maximum(high, low * (1 + 1e-12))
        line = chord(low, high, self.at(curve, low) * low, self.at(curve, high) * high)
        return self._least(curve, line, low, high)

    def _least(self, curve: Ints | int, line: tuple[Floats, Floats], low: Floats, high: Floats) -> Floats:
        return np.maximum(fuzzy.least_cost(*line, low, high)[0], self.floor[curve] + self._fixed[curve] / high)

    def cells(self) -> Cells:
        """Every cell in order, with the bound over it."""
        left = np.flatnonzero(self.time < LONGEST)
        curve, low, high = self.curve[left], self.time[left], self.time[left + 1]
        return Cells(curve, low, high, self._least(curve, (self._ordering[left], self._holding[left]), low, high))

    def outside(self, curve: Ints, before: Floats, after: Floats) -> tuple[Floats, Floats]:
        """Bounds on each curve over all times up to `before`, and over all times from `after` on."""
        cells = self.cells()
        # Running minima within each curve, taken on ranks so that no curve's values can leak into the next.
        order = np.argsort(cells.bound, kind="stable")
        offset = cells.curve * len(order)
        rank, ranked = np.argsort(order), np.append(cells.bound[order], np.inf)
        so_far = np.minimum.accumulate(rank - offset) + offset
        from_here = np.minimum.accumulate((rank + offset)[::-1])[::-1] - offset
        earlier = ranked[np.where(cells.low > SHORTEST, np.roll(so_far, 1), -1)]
        later = ranked[np.where(cells.high < LONGEST, np.roll(from_here, -1), -1)]
        left, right = self._cell(curve, before), self._cell(curve, after)
        up_to = self._least(curve, (self._ordering[left], self._holding[left]), self.time[left], before)
        onward = self._least(curve, (self._ordering[right], self._holding[right]), after, self.time[right + 1])
        # Each earlier curve has one knot more than it has cells.
        return np.minimum(up_to, earlier[left - curve]), np.minimum(onward, later[right - curve])
