"""The days from one count of the stock to the next, and the sales in them."""

from typing import NamedTuple

import numpy as np

from ...basics.arrays import Floats, Ints, Numbers
from ...demand.history import History
from ...demand.timeline import edges_of
from ...workflows.position import Position
from .counts import Earlier


class Sales(NamedTuple):
    """The rows of sales that reach into the days between two counts, and the days of those that the history covers."""

    item: Ints
    first: Ints
    end: Ints
    units: Floats
    covered: range

    def between(self, first: Numbers, end: Numbers, size: int) -> Floats:
        """A week's or a month's sales are spread evenly over its days."""
        since, until = np.broadcast_to(first, size)[self.item], np.broadcast_to(end, size)[self.item]
        days = np.minimum(self.end, until) - np.maximum(self.first, since)
        return np.bincount(self.item, self.units * np.maximum(days, 0) / (self.end - self.first), size).astype(float)


def sales_between(history: History | None, first: int, end: int) -> Sales:
    if history is None:
        nothing = np.empty(0, dtype=np.int64)
        return Sales(nothing, nothing, nothing, np.empty(0), range(first, first))
    edges = edges_of(history, np.arange(history.n_periods + 1))
    rows = np.flatnonzero(((edges[1:] > first) & (edges[:-1] < end))[history.period])
    period, covered = history.period[rows], range(max(first, edges[0]), min(end, edges[-1]))
    return Sales(history.item[rows], edges[period], edges[period + 1], history.quantity[rows], covered)


class Interval:
    """From an earlier count up to the one made on `day`, each taken to be made before its day's sales.

    `stock` is that on hand now, less what is owed.
    """

    def __init__(self, position: Position, earlier: Earlier, day: int) -> None:
        self.position, self.earlier, self.day = position, earlier, day
        self.size, self.sales = len(position.terms.rate), sales_between(position.sales, earlier.day, day)
        self.stock = position.stock.net
        self.sold = self.sales.between(earlier.day, day, self.size)
