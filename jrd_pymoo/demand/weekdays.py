"""How a week's sales fall on its days."""

from dataclasses import replace

import numpy as np

from ..basics.arrays import Floats
from .outlook import Outlook
from .timeline import Timeline

# A week keeps this share of its weight from one week to the next: half, after about four months.
_MEMORY = 0.96
# An even week counts for so many buyers of all items, and the pattern of all items for so many of an item's own.
_EVEN_BUYERS, _BORROWED_BUYERS = 20, 50
# The pattern is followed for so many days ahead. Past them, it evens out.
_FOLLOWED_DAYS = 35


class Weekdays:
    def __init__(self, size: int) -> None:
        self._units = np.zeros((7, size))

    def learn(self, first: int, units: Floats) -> None:
        """The seven days from the `first` on."""
        self._units = _MEMORY * self._units + np.roll(np.maximum(units, 0), first % 7, axis=0)

    def over(self, outlook: Outlook) -> Outlook:
        # Units that come in lumps tell no more than their buyers do.
        buyers = self._units / np.maximum(outlook.dispersion, 1)
        pooled = (buyers.sum(axis=1) + _EVEN_BUYERS / 7) / (buyers.sum() + _EVEN_BUYERS)
        shares = (buyers + _BORROWED_BUYERS * pooled[:, None]) / (buyers.sum(axis=0) + _BORROWED_BUYERS)
        days = outlook.path.edges[0] + np.arange(_FOLLOWED_DAYS + 1)
        path = outlook.path.cut_at(days)
        path.units[:_FOLLOWED_DAYS] *= 7 * shares[days[:-1] % 7]
        return replace(outlook, path=Timeline(path.edges, path.units))
