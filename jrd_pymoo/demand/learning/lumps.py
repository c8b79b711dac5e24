"""What an item that sells in lumps may still sell after a silence."""

import numpy as np

from ...basics.arrays import Bools, Floats

# After n periods of silence, a lump is still expected once in this many times n.
_PATIENCE = 2
# An item has ended if it sold in so many periods without a pause, and then in none for so many days.
_STEADY_PERIODS, _ENDED_DAYS = 8, 56
# Sales rest on one period if it has this share of them all, and so many units.
_ONE_SALES_SHARE, _LARGE_UNITS = 0.75, 10
# An item sells regularly if it has sold in so many periods, and is not silent for over so many of its usual pauses.
_REGULAR_PERIODS, _USUAL_PAUSES = 3, 4
# A busy lead time sells so many times the forecast.
_BUSY_LEAD = 1.5


class Lumps:
    """An item that has never paused has no lumps, so its silence is an end."""

    def __init__(self, size: int) -> None:
        self._sold, self._squares, self._selling, self._paused, self.silence, self._largest, self._latest = np.zeros(
            (7, size)
        )

    def learn(self, units: Floats, is_seen: Bools) -> None:
        """A period that is not seen, as one without stock, is neither a sale nor a silence."""
        units = units * is_seen
        sells = units > 0
        self._sold += units
        self._squares += units**2
        self._largest, self._latest = np.maximum(self._largest, units), np.where(is_seen, units, self._latest)
        self._selling += sells
        self._paused += sells * self.silence
        self.silence = np.where(sells | (self._selling == 0), 0, self.silence + is_seen)

    def has_ended(self, period_days: float) -> Bools:
        return (self._paused == 0) & (self._selling >= _STEADY_PERIODS) & (self.silence * period_days >= _ENDED_DAYS)

    @property
    def _lumpiness(self) -> Floats:
        """The share of empty periods between its sales. An item that has sold only once counts as lumpy."""
        return (self._paused + (self._selling == 1)) / np.maximum(self._paused + self._selling, 1)

    @property
    def _lump(self) -> Floats:
        return self._sold / np.maximum(self._selling, 1)

    @property
    def _gap(self) -> Floats:
        return self._paused / np.maximum(self._selling, 1)

    @property
    def least_units(self) -> Floats:
        """In a period."""
        return self._lumpiness * self._lump / (_PATIENCE * (self.silence + self._gap + 1))

    @property
    def least_dispersion(self) -> Floats:
        """Variance over mean: for rare sales, the size of the lump that the mean unit comes in."""
        return self._lumpiness * self._squares / np.where(self._sold > 0, self._sold, 1)

    @property
    def most_units(self) -> Floats:
        """An item whose sales rest on one large one is stocked for no more than it has ever sold."""
        return np.where(self.rests_on_one & (self._latest < self._largest), self._sold, np.inf)

    def least_stock(self, lead_demand: Floats) -> Floats:
        """An item that sells now and then is reordered while it can serve a busy lead time and one more buyer."""
        is_regular = (self._selling >= _REGULAR_PERIODS) & (self.silence <= _USUAL_PAUSES * (self._gap + 1))
        return np.where(is_regular, np.minimum(2 * self._lumpiness, 1) * (self._lump + _BUSY_LEAD * lead_demand), 0)

    @property
    def rests_on_one(self) -> Bools:
        return (self._largest > _ONE_SALES_SHARE * self._sold) & (self._largest >= _LARGE_UNITS)
