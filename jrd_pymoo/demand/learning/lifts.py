"""By how much events raise demand: by their own factor, or by what the like events did so far."""

from dataclasses import replace

import numpy as np

from ...basics.arrays import Bools, Floats, Ints
from ..outlook import Outlook
from ..timeline import Timeline
from ..told import Events

# What the like events did to other items counts as much as so many units of an item's own ordinary demand.
_BORROWED_UNITS = 50
# The margin is fitted without events, so their errors, which have a long tail, count so many times.
_CAUTION = 2
_TINY = 1e-12


class Lifts:
    def __init__(self, events: Events, size: int) -> None:
        self._events, self._size = events, size
        self._pair = np.unique(events.kind * size + events.spells.item, return_inverse=True)[1]
        # For each event so far: what it sold, and what its days would ordinarily have sold.
        self._sold, self._ordinary = np.zeros((2, len(events.factor)))
        # Sums of the squares of the errors in events' forecasts, and of those forecasts.
        self._errors = self._forecasts = 0.0
        self._factors = np.nan_to_num(events.factor, nan=1)

    def _days_within(self, first: Ints | int, end: Ints | int) -> Ints:
        spells = self._events.spells
        return np.maximum(np.minimum(spells.end, end) - np.maximum(spells.first, first), 0)

    def _learnt(self) -> Floats:
        """From the item's events of that name. Where they tell little, from those of other items, or other names."""
        events = self._events

        def lift(group: Ints, otherwise: Floats | float) -> Floats:
            sold, ordinary = (np.bincount(group, units)[group] for units in (self._sold, self._ordinary))
            return (sold + _BORROWED_UNITS * otherwise) / (ordinary + _BORROWED_UNITS)

        of_all = self._sold.sum() / self._ordinary.sum()
        kind_is_seen = np.bincount(events.kind, self._ordinary)[events.kind] > 0
        return lift(self._pair, np.where(kind_is_seen, lift(events.kind, of_all), lift(events.spells.item, of_all)))

    def learn(self, first: int, end: int, sold: Floats, ordinary: Floats) -> None:
        """Each item's sales on the days of its events in this period, and what those would ordinarily have been."""
        item, days = self._events.spells.item, self._days_within(first, end)
        share = days / np.maximum(np.bincount(item, days, self._size), 1)[item]
        sold, ordinary = share * sold[item], share * ordinary[item]
        foreseen = ~self._is_blind
        self._errors += float(((sold - self._factors * ordinary) ** 2)[foreseen].sum())
        self._forecasts += float(((self._factors * ordinary) ** 2)[foreseen].sum())
        self._sold += sold
        self._ordinary += ordinary
        if self._ordinary.any():
            self._factors = np.where(np.isnan(self._events.factor), self._learnt(), self._events.factor)

    @property
    def _is_blind(self) -> Bools:
        return np.isnan(self._events.factor) & (not self._ordinary.any())

    def unforeseen(self, first: int, end: Ints) -> Bools:
        """The items with an event before their `end` that has no factor, and none before it to go by."""
        item = self._events.spells.item
        return np.bincount(item, self._is_blind * self._days_within(first, end[item]), self._size) > 0

    def over(self, outlook: Outlook, horizon: Floats) -> Outlook:
        """Where events overlap, the greatest factor holds. Demand is as unsure as earlier events' forecasts were."""
        first = int(outlook.path.edges[0])
        ahead = self._events.spells.end > first
        spells = self._events.spells.take(ahead)
        path = outlook.path.cut_at(np.r_[spells.first, spells.end])
        low, high = np.searchsorted(path.edges, [spells.first, spells.end])
        row = np.repeat(np.arange(len(low)), high - low)
        period = high[row] - np.cumsum(high - low)[row] + np.arange(len(row))
        factors = np.full(path.units.shape, np.nan)
        np.fmax.at(factors, (period, spells.item[row]), self._factors[ahead][row])
        lifted = Timeline(path.edges, path.units * np.nan_to_num(factors, nan=1))
        unsure = Timeline(path.edges, lifted.units * ~np.isnan(factors)).between(first, first + horizon)
        variance = _CAUTION * min(self._errors / max(self._forecasts, _TINY), 1) * unsure**2
        dispersion = outlook.dispersion + variance / np.maximum(lifted.between(first, first + horizon), _TINY)
        return replace(outlook, path=lifted, dispersion=dispersion)
