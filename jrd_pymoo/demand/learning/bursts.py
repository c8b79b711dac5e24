"""Sales far over anything that an item has sold before, as from one large buyer or a promotion that no one told of."""

import numpy as np

from ...basics.arrays import Bools, Floats, Ints

# A burst is over so many times the forecast and the item's highest period before. It takes so many periods with sales
# to tell, and sales in this share of them: for an item that seldom sells, large lumps are its business.
_RATIO, _FEWEST_PERIODS, _SELLING_SHARE = 2.5, 8, 0.4
# Sales that stay so high for more days are a new level. If this share of the items, and several, do so at once, it is
# a season.
_LONGEST_DAYS, _COMMON_SHARE, _COMMON_ITEMS = 21, 0.2, 3


class Bursts:
    """A burst may be the start of a new level, so it is followed by degrees. Once it is over, it counts as ordinary.

    Only the first of its size is one: what comes again is part of the item's demand.
    """

    def __init__(self, size: int, period_days: float) -> None:
        self._longest = max(int(_LONGEST_DAYS // period_days), 1)
        # The highest rate of all, of those before any burst that is on, and of those in no burst.
        self._highest, self._earlier, self._largest = np.zeros((3, size))
        self._selling, self._periods = np.zeros((2, size))
        self._length: Ints = np.zeros(size, dtype=np.int64)

    @property
    def is_on(self) -> Bools:
        return self._length > 0

    def _ratio(self) -> Floats:
        return np.where(self._selling >= np.maximum(_FEWEST_PERIODS, _SELLING_SHARE * self._periods), _RATIO, np.inf)

    def learn(self, rates: Floats, sold: Floats, forecast: Floats) -> Floats:
        """Gives the rates `sold` as far as they are believed. Bursts that end are cut out of the earlier `rates`."""
        ratio, usual = self._ratio(), np.maximum(self._earlier, forecast * ~self.is_on)
        is_high = sold / ratio > usual
        if is_high.sum() >= max(_COMMON_SHARE * np.isfinite(ratio).sum(), _COMMON_ITEMS):
            self._length[:], is_high[:] = 0, False
        recent = rates[-self._longest :]
        ages = np.arange(len(recent))[::-1, None]
        np.minimum(recent, self._largest, out=recent, where=~is_high & (ages < self._length))
        self._length = (self._length + 1) * (is_high & (self._length < self._longest))
        believed = sold.copy()
        on = self.is_on
        believed[on] = np.minimum(sold[on], usual[on] * ratio[on] ** self._length[on])
        self._largest = np.where(on, self._largest, np.maximum(self._largest, sold))
        self._highest = np.maximum(self._highest, sold)
        self._earlier = np.where(on, self._earlier, self._highest)
        self._selling += sold > 0
        self._periods += self._selling > 0
        return believed
