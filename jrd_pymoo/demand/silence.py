"""Telling a regular seller that has sold out from an item that is no longer wanted, or is out of season."""

import numpy as np

from ..basics.arrays import Bools
from .history import History
from .learning.ceiling import YEAR
from .timeline import timeline_of
from .told import Spells

# After so many days without a sale, an item has been given up, whatever its stock.
LONGEST_SOLD_OUT = 182
# A regular seller sold in so many periods of the half year before its silence, and in this share of the weeks.
_FEWEST_PERIODS, _REGULAR_SHARE = 6, 0.5
# Chance would give its silence this seldom, and none of its pauses was as long.
_CHANCE = 0.01


def silences(history: History, has_no_stock: Bools, is_regular: Bools) -> Spells:
    """The days since the last sale, for regular sellers without stock and for the items that are said to be regular."""
    sales, size = timeline_of(history), len(history.names)
    sells, edges, rows = sales.units > 0, sales.edges, np.arange(history.n_periods)[:, None]
    first, last = sells.argmax(axis=0), history.n_periods - 1 - sells[::-1].argmax(axis=0)
    silence, began = history.n_periods - 1 - last, edges[last + 1]
    # At least a year of monthly sales is needed to call them regular.
    span = max(round(LONGEST_SOLD_OUT / np.diff(edges).mean()), 2 * _FEWEST_PERIODS)
    before = (rows > last - span) & (rows >= first) & (rows <= last)
    selling = (sells & before).sum(axis=0)
    share = selling / (before.sum(axis=0) + 1)
    pauses = (rows - np.maximum.accumulate(np.where(sells, rows, 0), axis=0)) * before
    is_unusual = ((1 - share) ** silence < _CHANCE) & (silence > pauses.max(axis=0))
    weekly_share = 1 - (1 - share) ** 7 if history.grain == "day" else share
    was_regular = (selling >= _FEWEST_PERIODS) & (weekly_share >= _REGULAR_SHARE)
    days, a_year_ago = edges[-1] - began, np.full(size, edges[-1] - YEAR)
    is_out_of_season = (edges[first] < began - YEAR) & (sales.between(a_year_ago - days * 3 // 4, a_year_ago) <= 0)
    is_sold_out = has_no_stock & was_regular & (days <= LONGEST_SOLD_OUT) & ~is_out_of_season
    items = np.flatnonzero(is_unusual & (is_sold_out | is_regular))
    return Spells(items, began[items], np.full(len(items), edges[-1]))
