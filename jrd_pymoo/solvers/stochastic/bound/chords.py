"""Lower bounds on a value at every time, from bounds at a few times.

For any k, z and price, T times a plan's value is concave in T^2, and so is the least of any number of them. A chord
between two *knots*, times at which a bound is known, therefore bounds every time in the *cell* between them.
"""

from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from ....basics.arrays import Bools, Floats, Ints, Numbers
from ....models import fuzzy
from ...numerics import chord

# The first and the last knot of every curve, far past any time that valid input leads to.
SHORTEST, LONGEST = 1e-30, 1e30
# An outermost cell is split this far from its inner end.
_OUTWARD_STEP = 2.5
# More than the range of the logarithm of a time, so that one sorted key holds a knot's curve and its time.
_CURVE_SPACING = 256
# Times that agree to this many digits are one knot, as a chord between them would be all rounding error.
_KEY_DIGITS = 7
# Under limits, no cell is split into parts much narrower than this ratio, and a span reaches a hair past its ends.
_NARROWEST_RATIO, _HAIR = 1.0002, 1e-6
Entry = TypeVar("Entry", bound=np.generic)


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

    def where(self, is_kept: Bools) -> "Cells":
        return Cells(self.curve[is_kept], self.low[is_kept], self.high[is_kept], self.bound[is_kept])


class Chords:
    """Bounds on several curves at once. Each is known from the start to be at least

    - `floor` + `fixed` / T, and
    - `per_period` / T + `holding` T / 2, less `credit`.

    A `credit` is a constant that all values are net of. Chords are drawn without it.
    """

    def __init__(self, floor: Floats, fixed: Floats, per_period: Floats, holding: Floats, credit: float = 0.0) -> None:
        self.floor, self._fixed, self._credit = floor, fixed, credit
        self.curve = np.repeat(np.arange(len(floor)), 2)
        self.time = np.tile([SHORTEST, LONGEST], len(floor))
        self.value = fuzzy.cost(per_period[self.curve], holding[self.curve], self.time) - credit
        self._index()

    def _index(self) -> None:
        self._keys = self.curve * _CURVE_SPACING + np.log(self.time)
        self._height = (self.value + self._credit) * self.time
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
        along = fuzzy.cost(self._ordering[cell], self._holding[cell], time) - self._credit
        return np.maximum(along, self.floor[curve] + self._fixed[curve] / time)

    def at_knots(self, curve: Ints | int, low: Floats, high: Floats) -> Floats:
        """The bound wherever one can be added: at single times, given twice, and for `CellChords` over cells too."""
        return self.at(curve, low)

    def over(self, curve: Ints | int, low: Floats, high: Floats) -> Floats:
        """A bound over each span of time, from the bounds at its ends."""
        high = np.maximum(high, low * (1 + 1e-12))
        line = chord(low, high, *((self.at(curve, end) + self._credit) * end for end in (low, high)))
        return self._least(curve, line, low, high)

    def _least(self, curve: Ints | int, line: tuple[Floats, Floats], low: Floats, high: Floats) -> Floats:
        along = fuzzy.least_cost(*line, low, high)[0] - self._credit
        return np.maximum(along, self.floor[curve] + self._fixed[curve] / high)

    def can_split(self, cells: Cells) -> Bools:
        return np.ones(len(cells.low), dtype=bool)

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


class CellChords(Chords):
    """For values that jump, as they do at limits. A knot's value holds there alone, and each cell has its own line."""

    def __init__(self, floor: Floats, fixed: Floats, per_period: Floats, holding: Floats, credit: float = 0.0) -> None:
        """Each cell's own line is net of the credit, so only the floor knows of it."""
        super().__init__(floor, fixed, per_period, holding)
        self._is_new = np.ones(len(self.time), dtype=bool)

    def add(self, curve: Ints, time: Floats, value: Floats) -> None:
        """New knots, whose cells start with the line of the one that they split."""
        cell = self._cell(curve, time * (1 + _HAIR))
        is_known = self.time[cell] == time
        self.value[cell[is_known]] = np.maximum(self.value[cell[is_known]], value[is_known])
        rows = np.flatnonzero(time > self.time[cell] * (1 + _HAIR))
        rows = rows[np.unique(np.round(curve[rows] * _CURVE_SPACING + np.log(time[rows]), 5), return_index=True)[1]]
        value, cell = np.maximum(value[rows], self.at(curve[rows], time[rows])), cell[rows]
        self._is_new[cell] = True

        def with_new(old: NDArray[Entry], new: NDArray[Entry]) -> NDArray[Entry]:
            return np.insert(old, cell + 1, new)

        self.curve, self.time = with_new(self.curve, curve[rows]), with_new(self.time, time[rows])
        self.value, self._is_new = with_new(self.value, value), with_new(self._is_new, self._is_new[cell])
        self._ordering = with_new(self._ordering, self._ordering[cell])
        self._holding = with_new(self._holding, self._holding[cell])
        self._keys = self.curve * _CURVE_SPACING + np.log(self.time)

    def new_cells(self, ceilings: Floats, again: bool = False) -> Cells:
        """Of the cells that were not handed out before, or `again` of all, those under their curve's ceiling."""
        cells = self.cells()
        is_wanted = (self._is_new[self.time < LONGEST] | again) & (cells.bound < ceilings[cells.curve])
        self._is_new[:] = False
        return cells.where(is_wanted)

    def offer(self, cells: Cells, values: Floats) -> None:
        """Bounds at the two ends of cells, on a first axis. Each cell keeps the line that bounds it better."""
        at_low, at_high = values * [cells.low, cells.high]
        ordering, holding = chord(cells.low, cells.high, np.minimum(at_low, at_high), at_high)
        left = self._cell(cells.curve, np.sqrt(cells.low * cells.high))
        new, old = (
            fuzzy.least_cost(*line, cells.low, cells.high)[0]
            for line in ((ordering, holding), (self._ordering[left], self._holding[left]))
        )
        self._ordering[left[new > old]], self._holding[left[new > old]] = ordering[new > old], holding[new > old]

    def can_split(self, cells: Cells) -> Bools:
        return cells.high > cells.low * _NARROWEST_RATIO

    def over(self, curve: Ints | int, low: Floats, high: Floats) -> Floats:
        """A bound over each span of time, from every cell that it meets."""
        curve, low, high = np.broadcast_arrays(curve, low, high)
        first, last = self._cell(curve, low * (1 - _HAIR)), self._cell(curve, high * (1 + _HAIR))
        bounds = np.full(low.shape, np.inf)
        for cell in (first, last):
            ends = (np.clip(end, self.time[cell], self.time[cell + 1]) for end in (low, high))
            bounds = np.minimum(bounds, self._least(curve, (self._ordering[cell], self._holding[cell]), *ends))
        if (is_wide := last - first > 1).any():
            whole = np.full(len(self.time), np.inf)
            whole[self.time < LONGEST] = self.cells().bound
            order = np.argsort(first[is_wide], kind="stable")
            between = np.minimum.reduceat(whole, np.c_[first[is_wide] + 1, last[is_wide]][order].ravel())[::2]
            bounds[is_wide] = np.minimum(bounds[is_wide], between[np.argsort(order)])
        return np.where((low == high) & (self.time[last] == low), np.maximum(self.value[last], bounds), bounds)

    at_knots = over
