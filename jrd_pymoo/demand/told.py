"""What a user has told of demand beside the sales: days without stock, events, and forecasts of their own."""

from typing import NamedTuple

import numpy as np

from ..basics.arrays import Bools, Floats, Ints
from .outlook import Given


class Spells(NamedTuple):
    """Each is for one item, from its `first` day up to its `end`."""

    item: Ints
    first: Ints
    end: Ints

    def take(self, rows: Ints | Bools) -> "Spells":
        return Spells(*(column[rows] for column in self))

    def joined(self, other: "Spells | None") -> "Spells":
        return self if other is None else Spells(*map(np.concatenate, zip(self, other, strict=True)))

    def mask(self, first: int, end: int, size: int) -> Bools:
        """By day and item, whether any spell holds."""
        changes = np.zeros((end - first + 1, size), dtype=np.int32)
        for days, step in ((self.first, 1), (self.end, -1)):
            np.add.at(changes, (np.clip(days, first, end) - first, self.item), np.int32(step))
        return np.cumsum(changes[:-1], axis=0, out=changes[:-1]) > 0


class Events(NamedTuple):
    """`factor` is NaN where none is stated. Events of one `kind` have the same name."""

    spells: Spells
    factor: Floats
    kind: Ints


def _renumbered(spells: Spells, items: Ints) -> tuple[Spells, Bools]:
    """The spells of some items, which come in rising order, and which rows those were."""
    rows = np.isin(spells.item, items)
    return spells.take(rows)._replace(item=np.searchsorted(items, spells.item[rows])), rows


class Told(NamedTuple):
    stockouts: Spells | None = None
    events: Events | None = None
    given: Given | None = None

    def of_items(self, items: Ints) -> "Told":
        events = self.events
        if events:
            spells, rows = _renumbered(events.spells, items)
            events = Events(spells, events.factor[rows], events.kind[rows])
        stockouts = self.stockouts and _renumbered(self.stockouts, items)[0]
        return Told(stockouts, events, self.given and self.given.of_items(items))
