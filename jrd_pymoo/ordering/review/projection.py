"""One item's past sales, its forecast, and the stock that follows if the forecast comes true."""

from datetime import date
from typing import NamedTuple

import numpy as np

from ...basics.arrays import Floats, Ints
from ...basics.units import DAYS
from ...demand.learning.ceiling import YEAR
from ...demand.timeline import Timeline, as_dates, edges_of
from ..proposal import Proposal

# The past is shown for a year, or for so many periods if they are long.
_PAST_PERIODS = 24
# The future is shown until so many days after a later order can arrive, and for at least as long again.
_DAYS_BEYOND = 28
Series = list[tuple[date, float]]


class Projection(NamedTuple):
    """`sales` and `forecast` are by `period`, each on its first day. The stock is by day, less what is owed."""

    period: str
    sales: Series
    forecast: Series
    stock: Series
    stock_without: Series


def _series(days: Ints, values: Floats) -> Series:
    return list(zip(as_dates(days), values.round(2).tolist(), strict=True))


def _past(proposal: Proposal, item: int) -> tuple[str, Series]:
    """Daily sales are summed by whole weeks, which end with the history."""
    if (history := proposal.sales) is None:
        return "week", []
    period, length = ("week", 7) if history.grain == "day" else (history.grain, 1)
    count = min(max(round(YEAR / DAYS[period]), _PAST_PERIODS), history.n_periods // length)
    first = history.n_periods - count * length
    rows = np.flatnonzero(history.item == item)
    rows = rows[history.period[rows] >= first]
    units = np.bincount((history.period[rows] - first) // length, history.quantity[rows], count).astype(float)
    return period, _series(edges_of(history, first + length * np.arange(count)), units)


def _stock(arrivals: Floats, demand_before: Floats, is_lost: bool) -> Floats:
    """At the start of each day. The first of the `arrivals` has today's stock. Demand that leaves takes nothing."""
    stock = np.cumsum(arrivals) - demand_before
    return stock - np.minimum(np.minimum.accumulate(stock - arrivals), 0) if is_lost else stock


def projection(proposal: Proposal, quantity: Floats, item: int) -> Projection:
    day, exposure, supply = proposal.day, proposal.decision.exposure, proposal.supply
    period, sales = _past(proposal, item)
    path = Timeline(exposure.outlook.path.edges, exposure.outlook.path.units[:, [item]])
    arrives_in = int(exposure.arrival[item]) - day
    span = min(max(int(exposure.next_arrival[item]) - day, _DAYS_BEYOND) + _DAYS_BEYOND, arrives_in + YEAR)
    days, step = day + np.arange(span + 1), round(DAYS[period])
    demand = path.between(day, days[:, None])[:, 0]
    due_in, units = np.maximum(supply.due[:, item] - day, 0), supply.units[:, 0, item]
    arrivals = np.bincount(due_in[due_in <= span], units[due_in <= span], span + 1).astype(float)
    arrivals[0] += proposal.position[item] - units.sum()
    firsts = day + np.arange(0, max(span, step + 1), step)
    forecast = np.maximum(path.between(firsts[:, None], firsts[:, None] + step)[:, 0], 0)
    with_order = arrivals + quantity[item] * (days == day + arrives_in)
    stock, without = (_series(days, _stock(each, demand, proposal.terms.is_lost)) for each in (with_order, arrivals))
    return Projection(period, sales, _series(firsts, forecast), stock, without)
