"""The shape of the year: what the same periods sold in earlier years."""

import numpy as np

from ...basics.arrays import Floats, Ints

_MOST_YEARS = 3
# An item's own shape is this much its own sales, and otherwise that of all items.
_OWN_SHARE = 0.6
# No period counts for less than this share of the mean one, so that a quiet spell cannot blow a level up.
_LEAST_INDEX = 0.05


def _earlier_years(rates: Floats, periods: Ints, year: float, opening: int) -> Floats:
    """The mean over the years before these periods. Before the history, half of its `opening` stands in."""
    n_years = int(np.clip(periods[0] // year, 1, _MOST_YEARS))
    whole_years_ahead = np.maximum((periods - len(rates)) // round(year), 0)
    total = np.zeros((len(periods), rates.shape[1]))
    for back in range(1, n_years + 1):
        rows = np.minimum(periods - np.round((back + whole_years_ahead) * year).astype(np.int64), len(rates) - 1)
        total += np.where(rows[:, None] < 0, rates[: (opening + 1) // 2].mean(axis=0), rates[np.maximum(rows, 0)])
    return total / n_years


def seasonal_shapes(rates: Floats, first: Ints, periods: Ints, year: float, opening: int) -> tuple[Floats, Floats]:
    """Indexes for some periods: of all items together, and of each. `first` is each item's first period with a sale.

    They follow last year's sales through today's date without a break, so growth does not pass for a season.
    """
    earlier = _earlier_years(rates, periods, year, opening)
    means = earlier.mean(axis=0)
    # A launch is no season.
    established = (first <= max(periods[0] - year, 0) + opening) & (means > 0)
    if not established.any():
        return np.ones((len(periods), 1)), np.ones((len(periods), 1))
    own = earlier / np.where(means > 0, means, 1)
    # Weights by the root of sales let large items count for more, and no one item for all.
    weights = np.sqrt(means) * established
    pooled = np.maximum(own @ weights / weights.sum(), _LEAST_INDEX)[:, None]
    return pooled, pooled + _OWN_SHARE * established * (own - pooled)
