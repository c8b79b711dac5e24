"""How far off forecasts have been, item by item, with the other items' errors where an item's own are few."""

import numpy as np

from ...basics.arrays import Bools, Floats

# Variance grows with the mean if buyers are independent, and faster if they have a common cause. The greater is taken.
_POWERS = np.array([[1.0], [1.5]])
# What other items show counts for this many errors of an item's own.
_BORROWED_ERRORS = 3.0
# Before any error is seen, a forecast is taken to be this far off, beside the noise of single units.
_FIRST_VARIATION = 0.5
# What other items show is trusted by their number, and in full from so many on.
_ENOUGH_TO_POOL = 20
# Where the middle item's squared error is over this many variances, all were surprised alike, as by a first Christmas.
# That says little of each item, and counts for less.
_COMMON_SURPRISE = 2
# Once an item has so many errors, one counts for at most so many deviations. If it recurs, the deviation grows.
_OWN_ERRORS, _GREATEST_ERROR = 3, 4
_TINY = 1e-12


def _trust(seen: Bools) -> float:
    return float(np.clip((seen.sum() - 1) / (_ENOUGH_TO_POOL - 1), 0, 1))


class Spread:
    def __init__(self, size: int, memory: float) -> None:
        """`memory` is the share of its weight that an error keeps from one period to the next."""
        self._memory = memory
        self.count, self._squares = np.zeros((2, size))
        # Fading sums of the size at which each error was made, to each power.
        self._sizes = np.zeros((len(_POWERS), size))

    def learn(self, forecast: Floats, sold: Floats, weight: Floats) -> None:
        squares, seen = (sold - forecast) ** 2, (weight > 0) & (self.count > 1)
        variance = self.variance(forecast)
        if trust := _trust(seen):
            surprise = np.median(squares[seen] / np.maximum(variance[seen], _TINY))
            weight = weight / max(surprise / _COMMON_SURPRISE, 1) ** trust
        most = _GREATEST_ERROR**2 * np.maximum(variance, 1)
        squares = np.where(self.count > _OWN_ERRORS, np.minimum(squares, most), squares)
        self.count = self._memory * self.count + weight
        self._squares = self._memory * self._squares + weight * squares
        self._sizes = self._memory * self._sizes + weight * ((sold + forecast) / 2) ** _POWERS

    def _borrowed(self, mean: Floats, own: Floats) -> Floats:
        """The variance of other items of the same size, from a line through the logs."""
        seen = (self._squares > _TINY) & (self._sizes[0] > _TINY)
        known = np.minimum(self.count / _BORROWED_ERRORS, 1)
        alone = own**known * (mean + (_FIRST_VARIATION * mean) ** 2) ** (1 - known)
        if not (trust := _trust(seen)):
            return alone
        sizes, variances = (np.log(total[seen] / self.count[seen]) for total in (self._sizes[0], self._squares))
        centred = sizes - sizes.mean()
        slope = np.clip(centred @ variances / max(centred @ centred, _TINY), 1, 2)
        line = np.exp(variances.mean() + slope * (np.log(np.maximum(mean, _TINY)) - sizes.mean()))
        return line**trust * alone ** (1 - trust)

    def variance(self, mean: Floats) -> Floats:
        """Of demand over the horizon, if this is its forecast."""
        own = (self._squares / np.maximum(self._sizes, _TINY) * mean**_POWERS).max(axis=0)
        return (self.count * own + _BORROWED_ERRORS * self._borrowed(mean, own)) / (self.count + _BORROWED_ERRORS)
