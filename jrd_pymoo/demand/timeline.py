"""Quantities by period and item, laid out on days. A day is a whole number, counted from 1970 as numpy does."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from ..basics.arrays import Floats, Ints, Numbers
from .history import History

_MAX_CELLS = 1e8


def day_number(day: date | str) -> int:
    return int(np.datetime64(day, "D").astype(np.int64))


def as_date(day: int) -> date:
    return np.datetime64(int(day), "D").item()


def as_dates(days: Ints) -> list[date]:
    return days.astype("datetime64[D]").tolist()


@dataclass(frozen=True, eq=False)
class Timeline:
    """Period p runs from day `edges[p]` up to `edges[p + 1]`, and its `units` are spread evenly over it."""

    edges: Ints
    units: Floats

    @cached_property
    def _before(self) -> Floats:
        return np.cumsum(self.units, axis=0) - self.units

    @cached_property
    def _lengths(self) -> Ints:
        return np.diff(self.edges)

    def _period(self, days: Numbers) -> Ints:
        return np.searchsorted(self.edges[1:-1], days, side="right")

    def on(self, day: int) -> Floats:
        period = self._period(day)
        return self.units[period] / self._lengths[period]

    def until(self, days: Numbers) -> Floats:
        """Each item's units before a day, which may be one for all or its own. There are none outside the periods."""
        days, size = np.minimum(np.maximum(days, self.edges[0]), self.edges[-1]), self.units.shape[1]
        period = self._period(days)
        part = (days - self.edges.take(period)) / self._lengths.take(period)
        if not period.ndim:
            return self._before[period] + part * self.units[period]
        cells = period * size + np.arange(size)
        return self._before.take(cells) + part * self.units.take(cells)

    def between(self, first: Numbers, end: Numbers) -> Floats:
        return self.until(end) - self.until(first)

    def during(self, edges: Ints) -> Floats:
        """The units of other periods, each of which lies within one of its own or outside them all."""
        period, is_inside = self._period(edges[:-1]), (self.edges[0] <= edges[:-1]) & (edges[:-1] < self.edges[-1])
        return self.units[period] * (is_inside * np.diff(edges) / self._lengths[period])[:, None]

    def cut_at(self, days: Ints) -> "Timeline":
        """The same units, with a period starting on each of these days too."""
        edges = np.union1d(self.edges, np.clip(days, self.edges[0], self.edges[-1]))
        return Timeline(edges, self.during(edges))


def edges_of(history: History, periods: Ints) -> Ints:
    return history.starts(periods).astype(np.int64)


def timeline_of(history: History) -> Timeline:
    size, count = len(history.names), history.n_periods
    if size * count > _MAX_CELLS:
        raise ValueError(f"the history has {count:,} periods of {size:,} items, too many to replay: shorten it")
    units = np.bincount(history.period * size + history.item, history.quantity, count * size)
    return Timeline(edges_of(history, np.arange(count + 1)), units.reshape(count, size).astype(float))
