"""The most stock that past sales justify, however a forecast comes out."""

import numpy as np

from ...basics.arrays import Floats, Ints
from ..outlook import FAR

YEAR = 365
# A new item's rate is taken over at least so many days.
_FEWEST_DAYS = 56
# The ceiling leaves room for so many times the most that ever sold in a lead time and so many days.
PEAKS, PEAK_DAYS = 2, 28


class Ceiling:
    """It is the stock that lasts a year past the lead time at the last year's rate, or else room for peaks."""

    def __init__(self, edges: Ints, lead_days: Ints) -> None:
        """`edges` are those of the history's periods."""
        size = len(lead_days)
        self._edges, self._lead_days, self._count = edges, lead_days, 0
        # The units sold before each edge.
        self._before = np.zeros((len(edges), size))
        self._born, self._peak = np.full(size, FAR), np.zeros(size)

    def _until(self, days: Ints) -> Floats:
        place = np.interp(days, self._edges, np.arange(len(self._edges)))
        low, items = np.minimum(place.astype(np.intp), len(self._edges) - 2), np.arange(len(self._born))
        return self._before[low, items] + (place - low) * (self._before[low + 1, items] - self._before[low, items])

    def learn(self, units: Floats) -> None:
        """The sales of the next periods."""
        rows = np.arange(self._count, self._count + len(units))
        self._before[rows + 1] = self._before[self._count] + np.cumsum(units, axis=0)
        self._count += len(units)
        self._born = np.minimum(self._born, np.where(units > 0, self._edges[rows, None], FAR).min(axis=0))
        spans = self._before[rows + 1] - self._until(self._edges[rows + 1, None] - self._lead_days - PEAK_DAYS)
        self._peak = np.maximum(self._peak, spans.max(axis=0))

    def until(self, day: int) -> Floats:
        """A ceiling that holds up to a day, even if nothing more is sold."""
        sold = self._before[self._count] - self._until(np.array(day - YEAR))
        rate = sold / np.clip(day - self._born, _FEWEST_DAYS, YEAR)
        return np.maximum(rate * (YEAR + self._lead_days), PEAKS * self._peak)
