"""What an item that sells in lumps may still sell after a silence."""

import numpy as np

from ..basics.arrays import Bools, Floats

# After n periods of silence, a lump is still expected once in this many times n.
_PATIENCE = 2
# An item has ended if it sold in so many periods without a pause, and then in none for so many days.
_STEADY_PERIODS, _ENDED_DAYS = 8, 56


class Lumps:
    """An item that has never paused has no lumps, so its silence is an end."""

    def __init__(self, size: int) -> None:
        self._sold, self._squares, self._selling, self._paused, self._silence = np.zeros((5, size))

    def learn(self, units: Floats) -> None:
        sells = units > 0
        self._sold += units
        self._squares += units**2
        self._selling += sells
        self._paused += sells * self._silence
        self._silence = np.where(sells | (self._selling == 0), 0, self._silence + 1)

    def has_ended(self, period_days: float) -> Bools:
        return (self._paused == 0) & (self._selling >= _STEADY_PERIODS) & (self._silence * period_days >= _ENDED_DAYS)

    @property
    def _lumpiness(self) -> Floats:
        """The share of empty periods between its sales. An item that has sold only once counts as lumpy."""
        return (self._paused + (self._selling == 1)) / np.maximum(self._paused + self._selling, 1)

    @property
    def least_units(self) -> Floats:
        """In a period."""
        lump = self._sold / np.maximum(self._selling, 1)
        gap = self._paused / np.maximum(self._selling, 1)
        return self._lumpiness * lump / (_PATIENCE * (self._silence + gap + 1))

    @property
    def least_dispersion(self) -> Floats:
        """Variance over mean: for rare sales, the size of the lump that the mean unit comes in."""
        return self._lumpiness * self._squares / np.where(self._sold > 0, self._sold, 1)
