"""Sales history, and the demand that it suggests."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..basics.arrays import Dates, Floats, Ints
from ..basics.units import DAYS

INTERMITTENT = 0.25
_MIN_WEEKS = 8


class DemandEstimate(NamedTuple):
    """Per day, and per square root of a day."""

    mean: Floats
    deviation: Floats
    empty_share: Floats
    period: str
    n_periods: int


def grain_of(dates: Dates) -> tuple[str, Ints]:
    """The period that each row stands for, judged from the dates, and each row's period counted from 0."""
    distinct = np.unique(dates)
    months = distinct.astype("datetime64[M]")
    day_of_month, month_ends = distinct - months, (distinct + 1).astype("datetime64[M]") > months
    if len(distinct) > 1 and (np.ptp(day_of_month) == np.timedelta64(0, "D") or month_ends.all()):
        month = (dates.astype("datetime64[M]") - months[0]).astype(np.int64)
        return ("month", month) if (month % 3).any() else ("quarter", month // 3)
    day = (dates - distinct[0]).astype(np.int64)
    return ("day", day) if (day % 7).any() or len(distinct) == 1 else ("week", day // 7)


@dataclass(frozen=True, eq=False)
class History:
    """Rows of sales. The history runs from the first date of any item to the last."""

    names: tuple[str, ...]
    item: Ints
    period: Ints
    quantity: Floats
    grain: str
    n_periods: int

    def estimate(self, period: str | None = None) -> DemandEstimate:
        """The mean from all sales, and the deviation between whole periods; one without sales counts as zero.

        Daily sales are taken by the week where there are enough, as weekends would otherwise pass for noise.
        """
        period = period or ("week" if self.grain == "day" and self.n_periods >= 7 * _MIN_WEEKS else self.grain)
        length = round(DAYS[period] / DAYS[self.grain])
        if DAYS[period] < DAYS[self.grain]:
            raise ValueError(
                f"history_period is '{period}', but the sales come by the {self.grain}: give that or longer"
            )
        count, size = self.n_periods // length, len(self.names)
        if count < 2:
            raise ValueError(f"the sales cover fewer than two whole {period}s, which shows no deviation: give more")
        whole = self.period < count * length
        cells, cell = np.unique(self.item[whole] * count + self.period[whole] // length, return_inverse=True)
        sales, item = np.bincount(cell, self.quantity[whole], len(cells)), cells // count
        average = np.bincount(item, sales, size) / count
        unlisted = count - np.bincount(item, minlength=size)
        squares = np.bincount(item, (sales - average[item]) ** 2, size) + unlisted * average**2
        deviation = np.sqrt(squares / (count - 1) / (length * DAYS[self.grain]))
        return DemandEstimate(
            mean=np.bincount(self.item, self.quantity, size) / (self.n_periods * DAYS[self.grain]),
            deviation=np.where(deviation > 1e-10 * np.abs(average), deviation, 0),
            empty_share=1 - np.bincount(item, sales > 0, size) / count,
            period=period,
            n_periods=count,
        )
