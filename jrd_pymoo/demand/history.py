"""Sales history, and the demand that it suggests."""

from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple

import numpy as np

from ..basics.arrays import Dates, Floats, Ints
from ..basics.units import DAYS

# An item without sales in more than this share of the periods is too intermittent for a normal model.
INTERMITTENT = 0.25
_MIN_WEEKS = 8
_DAY, _MONTH, ORDINAL_OF_1970 = np.timedelta64(1, "D"), np.timedelta64(1, "M"), date(1970, 1, 1).toordinal()
# With fewer whole periods than this, a new item's deviation is at least that of the usual item, or of this share.
_FEW_PERIODS, _FALLBACK_VARIATION = 4, 0.5
_MONTHS = {"month": 1, "quarter": 3}
# A row dominates if it is this many times the usual period, the variance falls to this share without it, and its item
# sells in at least this many periods.
_DOMINANT_RATIO, _DOMINANT_SHARE, _DOMINANT_PERIODS = 4, 0.4, 6


class DemandEstimate(NamedTuple):
    """Per day, and per square root of a day."""

    mean: Floats
    deviation: Floats
    empty_share: Floats
    period: str
    n_periods: int


class PeriodSales(NamedTuple):
    """The net sales of each item in each whole period in which it has rows, in that order."""

    item: Ints
    period: Ints
    sales: Floats


def grain_of(days: Ints) -> tuple[str, np.datetime64, Ints]:
    """From `date.toordinal` days: the period that a row stands for, the first one's start, and each row's."""
    first = days.min()
    distinct = (np.flatnonzero(np.bincount(days - first)) + first - ORDINAL_OF_1970).astype("datetime64[D]")
    months = distinct.astype("datetime64[M]")
    month_ends = (distinct + _DAY).astype("datetime64[M]") > months
    if len(distinct) > 1 and (np.ptp(distinct - months) == np.timedelta64(0, "D") or month_ends.all()):
        month = (np.arange(distinct[0], distinct[-1] + _DAY, _DAY).astype("datetime64[M]") - months[0]).astype(np.int64)
        grain = "month" if ((months - months[0]).astype(np.int64) % 3).any() else "quarter"
        # A date at the end of a month stands for the period that ends there.
        start = months[0] - (_MONTHS[grain] - 1) * int(month_ends.all()) * _MONTH
        return grain, start.astype("datetime64[D]"), month[days - first] // _MONTHS[grain]
    is_daily = ((distinct - distinct[0]).astype(np.int64) % 7).any() or len(distinct) == 1
    return ("day", distinct[0], days - first) if is_daily else ("week", distinct[0], (days - first) // 7)


def starts_of_periods(grain: str, start: np.datetime64, periods: Ints) -> Dates:
    if grain in _MONTHS:
        return (start.astype("datetime64[M]") + periods * _MONTHS[grain] * _MONTH).astype("datetime64[D]")
    return start + periods * int(DAYS[grain]) * _DAY


@dataclass(frozen=True, eq=False)
class History:
    """Rows of sales. The history runs from the first date of any item to the last, in periods of one `grain`."""

    names: tuple[str, ...]
    item: Ints
    period: Ints
    quantity: Floats
    grain: str
    n_periods: int
    start: np.datetime64

    def starts(self, periods: Ints) -> Dates:
        """The first day of each of these periods."""
        return starts_of_periods(self.grain, self.start, periods)

    def before(self, period: int) -> "History":
        rows = self.period < period
        return replace(
            self, item=self.item[rows], period=self.period[rows], quantity=self.quantity[rows], n_periods=period
        )

    def of_items(self, items: Ints) -> "History":
        position = np.full(len(self.names), -1)
        position[items] = np.arange(len(items))
        rows, names = position[self.item] >= 0, tuple(self.names[item] for item in items.tolist())
        item = position[self.item[rows]]
        return replace(self, names=names, item=item, period=self.period[rows], quantity=self.quantity[rows])

    def measured_by(self, period: str | None) -> tuple[str, int]:
        """The period over which to measure the deviation, and how many of the history's own make one.

        Daily sales are taken by the week where there are enough, as weekends would otherwise pass for noise.
        """
        period = period or ("week" if self.grain == "day" and self.n_periods >= 7 * _MIN_WEEKS else self.grain)
        if DAYS[period] < DAYS[self.grain]:
            raise ValueError(
                f"history_period is '{period}', but the sales come by the {self.grain}: give that or longer"
            )
        length = round(DAYS[period] / DAYS[self.grain])
        if self.n_periods // length < 2:
            raise ValueError(f"the sales cover fewer than two whole {period}s, which shows no deviation: give more")
        return period, length

    def by_period(self, length: int, first: Ints) -> PeriodSales:
        """Sums over runs of `length` periods, each item's from the first run that starts at or after its `first`."""
        count = self.n_periods // length
        keys, n_cells = self.period // length, len(self.names) * count
        is_outside = (keys >= count) | (keys < (-(-first // length))[self.item] if first.any() else False)
        keys += self.item * count
        keys[is_outside] = n_cells
        if n_cells <= 4 * len(keys):
            cells = np.flatnonzero(np.bincount(keys)[:n_cells])
            sales = np.bincount(keys, self.quantity)[cells]
        else:
            cells, entry = np.unique(keys, return_inverse=True)
            cells, sales = cells[cells < n_cells], np.bincount(entry, self.quantity)[cells < n_cells]
        return PeriodSales(*np.divmod(cells, count), sales.astype(float, copy=False))

    def estimate(self, period: str | None, first: Ints) -> DemandEstimate:
        """The mean from all sales, and the deviation between whole periods; one without sales counts as zero.

        Each item is measured from its `first` period on.
        """
        period, length = self.measured_by(period)
        size, days = len(self.names), length * DAYS[self.grain]
        counts = self.n_periods // length + -first // length
        item, _, sales = self.by_period(length, first)
        average = np.bincount(item, sales, size) / np.maximum(counts, 1)
        unlisted = counts - np.bincount(item, minlength=size)
        squares = np.bincount(item, (sales - average[item]) ** 2, size) + unlisted * average**2
        deviation = np.sqrt(squares / np.maximum(counts - 1, 1) / days)
        deviation = np.where(deviation > 1e-10 * np.abs(average), deviation, 0)
        mean = np.bincount(self.item, self.quantity, size) / ((self.n_periods - first) * DAYS[self.grain])
        if (young := (first > 0) & (counts < _FEW_PERIODS)).any():
            known = ~young & (mean > 0)
            usual = np.median(deviation[known] / mean[known]) if known.any() else _FALLBACK_VARIATION * np.sqrt(days)
            deviation[young] = np.maximum(deviation[young], usual * mean[young])
        empty_share = np.where(counts > 0, 1 - np.bincount(item, sales > 0, size) / np.maximum(counts, 1), 0)
        return DemandEstimate(mean, deviation, empty_share, period, self.n_periods // length)

    def dominant_rows(self, period: str | None, first: Ints) -> Ints:
        """Rows of which each alone makes most of its item's variance, and is far above the item's other periods."""
        length, size = self.measured_by(period)[1], len(self.names)
        item, run, sales = self.by_period(length, first)
        counts = np.maximum(self.n_periods // length + -first // length, 1)
        totals, squares = np.bincount(item, sales, size), np.bincount(item, sales**2, size)
        selling = np.bincount(item, sales > 0, size)
        # No row under this size can be so far above the others.
        least = _DOMINANT_RATIO * totals / (np.maximum(selling - 1, 1) + _DOMINANT_RATIO + 1)
        rows = np.flatnonzero(np.abs(self.quantity) > least[self.item])
        own, own_run = self.item[rows], self.period[rows] // length
        usual = np.maximum(totals[own] - self.quantity[rows], 0) / np.maximum(selling[own] - 1, 1)
        is_whole = (own_run < self.n_periods // length) & (own_run * length >= first[own])
        rows = rows[is_whole & (np.abs(self.quantity[rows]) > _DOMINANT_RATIO * usual)]
        own, quantity = self.item[rows], self.quantity[rows]
        entry = np.searchsorted(item * self.n_periods + run, own * self.n_periods + self.period[rows] // length)
        period_sales = sales[entry]
        with_row = squares[own] - totals[own] ** 2 / counts[own]
        without = (
            squares[own]
            - period_sales**2
            + (period_sales - quantity) ** 2
            - (totals[own] - quantity) ** 2 / counts[own]
        )
        return rows[(without < _DOMINANT_SHARE * with_row) & (selling[own] >= _DOMINANT_PERIODS)]
