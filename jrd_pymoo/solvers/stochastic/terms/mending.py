"""Bringing whole populations of choices up to their suppliers' least order values."""

import numpy as np

from ....basics.arrays import Floats
from ....models.supplier_terms import order_values_of_rows
from ..space import Space

_ROUNDS = 10
# T is raised a hair more than it must be, so that rounding does not leave an order just short.
_OVERSHOOT = 1 + 1e-12


def with_least_values(space: Space, k: Floats, time: Floats, k_high: Floats, longest: float) -> tuple[Floats, Floats]:
    """A longer T where the limits leave room for it. Otherwise a supplier's items all take one k that is enough."""
    terms, leeway, stop = space.trips.terms, space.leeway, space.router.stop
    k, time, rows = k.copy(), time.copy(), np.arange(len(k))
    for _ in range(_ROUNDS if terms else 0):
        assert terms
        whole, intervals = k[rows].astype(np.int64), k[rows] * time[rows, None]
        least = order_values_of_rows(terms, stop, whole, None, leeway.value_rates(intervals) * intervals).least
        is_short, needed = terms.is_too_small(least), time[rows] * (terms.least_value / least).max(axis=1) * _OVERSHOOT
        is_broken = is_short.any(axis=1)
        if not len(rows := rows[is_broken]):
            break
        is_short, needed = is_short[is_broken][:, stop], needed[is_broken]
        fits = needed <= np.minimum(leeway.span(k[rows])[1], longest)
        time[rows[fits]] = needed[fits]
        stuck, times = rows[~fits], time[rows[~fits], None]
        # One k for all of a supplier's items gives the largest base order, and a larger k a larger one still.
        window = leeway.window(times, times)
        caps = np.minimum(window.most, k_high)
        rate = space.over_stops(np.add, leeway.value_rate)
        common = leeway.rounded_up(terms.least_value / np.maximum(rate * times, 1e-100))[:, stop]
        is_common = np.array(
            [space.over_stops(np.minimum, row) == space.over_stops(np.maximum, row) for row in k[stuck]]
        )
        larger = leeway.rounded_up(k[stuck] + 1)
        wanted = np.where(is_common.reshape(-1, len(rate))[:, stop], np.maximum(common, larger), common)
        wanted = np.maximum(np.minimum(wanted, caps), np.minimum(window.least, k_high))
        k[stuck] = np.where(is_short[~fits], wanted, k[stuck])
    return k, time
