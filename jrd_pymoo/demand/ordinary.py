"""A history as it would have been without events, and with stock on every day: what a plan is to be made for."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..basics.arrays import Floats, Ints
from ..basics.units import DAYS
from .history import DemandEstimate, History
from .learning.learner import mended_history
from .outlook import steady_outlook
from .timeline import timeline_of
from .told import Told

_TINY = 1e-12


class Ordinary(NamedTuple):
    """`history` has the rows that were given, and after them the corrections.

    `seen` is each item's share of the periods since its first sale that rest on sales.
    """

    history: History
    seen: Floats

    def estimate(self, period: str | None, first: Ints) -> DemandEstimate:
        """What stands in for sales does not vary, so the deviation is that of the other periods."""
        estimate = self.history.estimate(period, first)
        return estimate._replace(deviation=estimate.deviation / np.sqrt(self.seen))


def ordinary_sales(history: History, told: Told) -> Ordinary:
    seen = np.ones(len(history.names))
    touched = [spells.item for spells in (told.stockouts, told.events and told.events.spells) if spells]
    if not touched or not len(items := np.unique(np.concatenate(touched))):
        return Ordinary(history, seen)
    own = history.of_items(items)
    sales = timeline_of(own)
    rate = np.maximum(sales.units.mean(axis=0) / DAYS[history.grain], _TINY)
    mended = mended_history(own, told.of_items(items), steady_outlook(rate, np.sqrt(rate), int(sales.edges[0])))
    selling = np.cumsum(sales.units > 0, axis=0) > 0
    seen[items] = np.maximum((mended.seen * selling).sum(axis=0), 1) / np.maximum(selling.sum(axis=0), 1)
    period, item = np.nonzero(corrections := mended.ordinary - sales.units)
    rows = {
        "item": np.r_[history.item, items[item]],
        "period": np.r_[history.period, period],
        "quantity": np.r_[history.quantity, corrections[period, item]],
    }
    return Ordinary(replace(history, **rows), seen)
