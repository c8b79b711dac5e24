"""Finding, among the allowed multipliers, the multiples of a given one."""

import numpy as np

from ...basics.arrays import Floats, Ints, Numbers
from ...models.routing.periods import MAX_MULTIPLIER

_KEY_BASE = 2.0 * MAX_MULTIPLIER
# Up to this many steps times multipliers, a table is quicker than a search.
_MOST_TABULATED = 400_000


class Multiples:
    """For each `step`, which is 1 or an allowed multiplier, its allowed multiples, numbered in rising order.

    `allowed` is None for every whole number. Numbers and multipliers are held as floats, to spare conversions.
    """

    def __init__(self, allowed: Ints | None) -> None:
        self.greatest = np.inf if allowed is None else float(allowed[-1])
        self._keys: Floats | None = None
        if allowed is not None and allowed[-1] > len(allowed):
            steps = np.union1d(allowed, 1)
            self._keys = np.concatenate([step * _KEY_BASE + allowed[allowed % step == 0] for step in steps])
            # Indexed by the step itself.
            edges = np.searchsorted(self._keys, np.arange(allowed[-1] + 2) * _KEY_BASE)
            self._first, self._last = edges[:-1], edges[1:] - 1
            self._rows, self._counts = np.cumsum(self._last >= self._first) - 1, None
            if len(steps) * allowed[-1] <= _MOST_TABULATED:
                targets = steps[:, None] * _KEY_BASE + np.arange(allowed[-1] + 1)
                self._counts = np.searchsorted(self._keys, targets, side="right").astype(float)

    def _count_up_to(self, step: Ints | int, target: Floats) -> Floats:
        """How many multiples come before this step's first one past `target`."""
        if self._counts is not None:
            return self._counts[self._rows[step], np.maximum(target, 0).astype(np.intp)]
        return np.searchsorted(np.asarray(self._keys), step * _KEY_BASE + target, side="right") + 0.0

    def window(self, step: Ints | int, low: Floats, high: Floats) -> tuple[Floats, Floats]:
        """The numbers of the multiples next below `low` and next above `high`; past either end, that end."""
        if self._keys is None:
            least: Numbers = 1
            most: Numbers = np.floor(self.greatest / step)
            first, last = np.floor(low / step), np.ceil(high / step)
        else:
            least, most = self._first[step], self._last[step]
            first = self._count_up_to(step, np.minimum(low, self.greatest)) - 1
            last = self._count_up_to(step, np.ceil(np.minimum(high, self.greatest)) - 1)
        return np.minimum(np.maximum(first, least), most), np.minimum(np.maximum(last, least), most)

    def at(self, step: Ints | int, number: Floats) -> Floats:
        return step * number if self._keys is None else self._keys[number.astype(np.intp)] - step * _KEY_BASE

    def nearest(self, step: Ints | int, target: Floats) -> Ints:
        """The multiple that is nearest to each target in ratio."""
        below, above = (self.at(step, number) for number in self.window(step, target, target))
        return np.where(below * above < target**2, above, below).astype(np.int64)
