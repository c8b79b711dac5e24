"""Order days between the plan's, for the suppliers that would be called out of turn so often anyway.

A plan orders an item whenever it is due, and knows no waste, so it gains nothing by a shorter cycle. Orders by the
stock do, and their levels can be lower if they count on those calls.
"""

import numpy as np

from ...basics.arrays import Floats
from ..terms import Terms
from .exposure import Exposure
from .fitting import Situation

# Calls are counted on where the plan's cycle is at least so many times as long as pays, and at most so many in it.
_FREQUENT_CALLS, _MOST_CALLS = 2, 52
# The days between calls that are tried against waste.
_SHORT_INTERVALS = (1, 2, 3, 7, 14)


def _against_waste(terms: Terms, cycles: Floats) -> Floats:
    """For each supplier, the days between calls at which they and the waste cost least."""
    outlook = terms.outlook(terms.start)
    call = terms.major_cost + terms.visit_costs(np.ones((1, terms.n_suppliers), dtype=bool))[0]
    intervals, costs = np.vstack([cycles, np.minimum.outer(_SHORT_INTERVALS, cycles)]), []
    for days in intervals:
        own = np.ceil(days[terms.supplier]).astype(np.int64)
        exposure = Exposure(terms.start, terms.start + own, terms, outlook)
        waste = terms.unit_value * exposure.expiring(exposure.usual_level)
        # A slow item is not ordered at every call.
        lines = terms.minor_cost * np.minimum(terms.rate * own, 1) * np.isfinite(terms.shelf_days)
        costs.append((call + terms.by_supplier((waste + lines)[None])[0]) / days)
    return intervals[np.argmin(costs, axis=0), np.arange(terms.n_suppliers)]


def with_usual_calls(terms: Terms) -> Terms:
    """They come in whole weeks, as a buyer looks once a week, unless goods expire too fast for that."""
    cycles = np.ones(terms.n_suppliers)
    cycles[terms.supplier] = terms.review_days
    usual = np.maximum(Situation(terms.start, terms, terms.outlook(terms.start), any_day=True).intervals[1], 7)
    days = np.where(cycles >= _FREQUENT_CALLS * usual, 7 * np.round(usual / 7), cycles)
    if terms.perishes:
        days = np.minimum(days, _against_waste(terms, cycles))
    counts = np.clip(np.floor(cycles / days + 0.5), 1, _MOST_CALLS).astype(np.int64)
    return terms.with_calls(counts, np.where(days < 7, 1, 7)) if (counts > 1).any() else terms
