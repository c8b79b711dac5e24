"""How far off forecasts have been, item by item, with the other items' errors where an item's own are few."""

import numpy as np

from ..basics.arrays import Floats

# Variance grows with the mean if buyers are independent, and faster if they have a common cause. The greater is taken.
_POWERS = np.array([[1.0], [1.5]])
# What other items show counts for this many errors of an item's own.
_BORROWED_ERRORS = 3.0
# Before any error is seen, a forecast is taken to be this far off, beside the noise of single units.
_FIRST_VARIATION = 0.5
_FEWEST_TO_POOL = 10
# Where the middle item's squared error is over this many variances, all were surprised alike, as by a first Christmas.
# That says little of each item, and counts for less.
_COMMON_SURPRISE = 2
_TINY = 1e-12


class Spread:
    def __init__(self, size: int, memory: float) -> None:
        """`memory` is the share of its weight that an error keeps from one period to the next."""
        self._memory = memory
        self.count, self._squares = np.zeros((2, size))
        # Fading sums of the size at which each error was made, to each power.
        self._sizes = np.zeros((len(_POWERS), size))

    def learn(self, forecast: Floats, sold: Floats, weight: Floats) -> None:
        squares, seen = (sold - forecast) ** 2, (weight > 0) & (self.count > 1)
        if seen.sum() >= _FEWEST_TO_POOL:
            surprise = np.median(squares[seen] / np.maximum(self.variance(forecast)[seen], _TINY))
            weight = weight / max(surprise / _COMMON_SURPRISE, 1)
        self.count = self._memory * self.count + weight
        self._squares = self._memory * self._squares + weight * squares
        self._sizes = self._memory * self._sizes + weight * ((sold + forecast) / 2) ** _POWERS

    def _borrowed(self, mean: Floats, own: Floats) -> Floats:
        """The variance of other items of the same size, from a line through the logs."""
        seen = (self._squares > _TINY) & (self._sizes[0] > _TINY)
        if seen.sum() < _FEWEST_TO_POOL:
            return np.where(self.count > _BORROWED_ERRORS, own, mean + (_FIRST_VARIATION * mean) ** 2)
        sizes, variances = (np.log(total[seen] / self.count[seen]) for total in (self._sizes[0], self._squares))
        centred = sizes - sizes.mean()
        slope = np.clip(centred @ variances / max(centred @ centred, _TINY), 1, 2)
        return np.exp(variances.mean() + slope * (np.log(np.maximum(mean, _TINY)) - sizes.mean()))

    def variance(self, mean: Floats) -> Floats:
        """Of demand over the horizon, if this is its forecast."""
        own = (self._squares / np.maximum(self._sizes, _TINY) * mean**_POWERS).max(axis=0)
        return (self.count * own + _BORROWED_ERRORS * self._borrowed(mean, own)) / (self.count + _BORROWED_ERRORS)
