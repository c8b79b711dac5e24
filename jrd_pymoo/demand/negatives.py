"""Telling the negative rows of a sales history apart: reversals, returns, and what can be neither."""

from bisect import bisect_right
from typing import NamedTuple

import numpy as np

from ..basics.arrays import Bools, Floats, Ints

# A reversal comes within this many days of its sale.
_REVERSAL_DAYS = 366
# A correction takes back at least this share of a sale that is this many times the item's usual one.
_CORRECTED_SHARE, _UNUSUAL_SALE = 0.5, 5
# No return is more than this many times the largest sale before it.
_LARGEST_RETURN = 2


class Negatives(NamedTuple):
    """`reversals` take back the rows in `reversed`, in whole or in part. `write_offs` cannot be returns."""

    reversals: Ints
    reversed: Ints
    write_offs: Ints


class _ItemRows:
    """One item's rows in order of time."""

    def __init__(self, days: Ints, quantities: Floats) -> None:
        self._days, self._quantities = days, quantities
        self._open: dict[float, list[int]] = {}
        self._taken: Bools = np.zeros(len(days), dtype=bool)
        self._usual = float(np.median(quantities[quantities > 0])) if (quantities > 0).any() else 0.0

    def sale_taken_back(self, row: int) -> int | None:
        """The latest earlier sale of the same size, or else an unusually large one of which this is most."""
        size, quantities = -float(self._quantities[row]), self._quantities
        if size not in self._open:
            self._open[size] = np.flatnonzero(quantities == size).tolist()
        same, sale = self._open[size], None
        place = bisect_right(same, row) - 1
        if place >= 0 and self._days[row] - self._days[same[place]] <= _REVERSAL_DAYS and not self._taken[same[place]]:
            sale = same.pop(place)
        elif size > _UNUSUAL_SALE * self._usual * _CORRECTED_SHARE:
            larger = (quantities[:row] > max(size, _UNUSUAL_SALE * self._usual)) & (
                _CORRECTED_SHARE * quantities[:row] <= size
            )
            larger &= ~self._taken[:row] & (self._days[row] - self._days[:row] <= _REVERSAL_DAYS)
            sale = int(np.flatnonzero(larger)[-1]) if larger.any() else None
        if sale is not None:
            self._taken[sale] = True
        return sale


def sort_out(item: Ints, day: Ints, quantity: Floats, match_before: float, set_aside: bool) -> Negatives:
    """Pair the reversals from before a day with their sales. With `set_aside`, find write-offs among the rest."""
    concerned = np.flatnonzero(np.isin(item, item[quantity < 0], kind="table"))
    # Within a day, sales come before what takes them back.
    keys = (item[concerned] * (day.max(initial=0) + 1) + day[concerned]) * 2 + (quantity[concerned] < 0)
    order = concerned[np.argsort(keys, kind="stable")]
    pairs, write_offs = list[tuple[int, int]](), list[int]()
    for rows in np.split(order, np.flatnonzero(np.diff(item[order])) + 1) if len(order) else ():
        left = quantity[rows]
        own = _ItemRows(day[rows], left.copy())
        for row in np.flatnonzero((left < 0) & (day[rows] < match_before)).tolist():
            if (sale := own.sale_taken_back(row)) is not None:
                pairs.append((rows[row], rows[sale]))
                left[sale], left[row] = left[sale] + left[row], 0
        sold, largest, returned = np.cumsum(np.maximum(left, 0)), np.maximum.accumulate(left), 0.0
        for row in np.flatnonzero(left < 0).tolist() if set_aside else ():
            if returned - left[row] > sold[row] or -left[row] > _LARGEST_RETURN * largest[row]:
                write_offs.append(rows[row])
            else:
                returned -= left[row]
    reversals, sales = np.array(pairs, dtype=np.int64).reshape(-1, 2).T
    return Negatives(reversals, sales, np.array(write_offs, dtype=np.int64))
