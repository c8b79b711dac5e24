"""How a week's sales fall on its days."""

from dataclasses import replace

import numpy as np

from ...basics.arrays import Floats
from ..outlook import Outlook
from ..timeline import Timeline

# A week keeps this share of its weight from one week to the next: half, after about four months.
_MEMORY = 0.96
# An even week counts for so many buyers of all items, and the pattern of all items for so many of an item's own.
_EVEN_BUYERS, _BORROWED_BUYERS = 20, 50
# The pattern is followed for so many days ahead. Past them, it evens out.
_FOLLOWED_DAYS = 35
_TINY = 1e-12


class Weekdays:
    def __init__(self, horizon: Floats) -> None:
        """`horizon` is each item's, in days."""
        self._share_of_week, self._units = np.minimum(horizon / 7, 1), np.zeros((7, len(horizon)))
        self._shares = np.full(self._units.shape, 1 / 7)
        # A fading sum of the squares by which days differed from their share of their week.
        self._squares = np.zeros(len(horizon))

    def learn(self, first: int, units: Floats) -> None:
        """The seven days from the `first` on."""
        week = np.roll(np.maximum(units, 0), first % 7, axis=0)
        self._units = _MEMORY * self._units + week
        # The week's total is known, which leaves six days free to differ.
        self._squares = _MEMORY * self._squares + ((week - self._shares * week.sum(axis=0)) ** 2).sum(axis=0) * 7 / 6

    def over(self, outlook: Outlook) -> Outlook:
        """Errors are measured by the week. In fewer days the noise is as large, but the level moves less."""
        noise = np.minimum(self._squares / np.maximum(self._units.sum(axis=0), _TINY), outlook.dispersion)
        # Units that come in lumps tell no more than their buyers do.
        buyers = self._units / np.maximum(noise, 1)
        pooled = (buyers.sum(axis=1) + _EVEN_BUYERS / 7) / (buyers.sum() + _EVEN_BUYERS)
        self._shares = (buyers + _BORROWED_BUYERS * pooled[:, None]) / (buyers.sum(axis=0) + _BORROWED_BUYERS)
        days = outlook.path.edges[0] + np.arange(_FOLLOWED_DAYS + 1)
        path = outlook.path.cut_at(days)
        path.units[:_FOLLOWED_DAYS] *= 7 * self._shares[days[:-1] % 7]
        dispersion = noise + (outlook.dispersion - noise) * np.where(outlook.is_known, self._share_of_week, 1)
        return replace(outlook, path=Timeline(path.edges, path.units), dispersion=dispersion)
