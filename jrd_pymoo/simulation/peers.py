"""The rules that buyers use today, to stand beside the proposed orders in a backtest.

Each has one dial for its safety stock, which is set in hindsight so that it serves as much as the orders did.
"""

from collections.abc import Callable

import numpy as np

from ..basics.arrays import Floats, Ints
from ..ordering.supply import Supply
from .daily import Ledger, Policy, Replay

MIN_MAX, SMOOTHING = "min/max", "smoothing"
# From a day and a column of settings of the dial to rows of reorder points, and what is ordered on top of them.
Peer = Callable[[int, Floats], tuple[Floats, Floats]]
# The min/max rule goes by the mean sales of so many days, and its max is so many days of them over its min.
_AVERAGED_DAYS, _ORDERED_DAYS = 182, 30
# The weights of the latest week or month in the smoothed level, and in the smoothed squared error.
_LEVEL_WEIGHT, _ERROR_WEIGHT = 0.2, 0.05
# The dial runs from about -4 to 120 deviations, as the sinh of this range. Each round tries so many settings.
_DIAL_RANGE, _ROUNDS = (-2.0, 5.5), (7, 5, 4)
# A rule that cannot serve enough is shown with this many times the least shortage that it can reach.
_WORTHWHILE = 1.05
# A buyer rounds a line up to a price break that is at most this many times as large.
_NEAR_BREAK = 1.25
_TINY = 1e-12


def _period_edges(replay: Replay) -> Ints:
    """Daily sales are taken by the weeks that end as the plan starts."""
    edges = replay.demand.edges
    return edges[(replay.terms.start - edges[0]) % 7 :: 7] if (np.diff(edges) == 1).all() else edges


def min_max(replay: Replay) -> Peer:
    """The min is the sales until the next order arrives, and a safety time; the max is a month's more."""
    terms, sales = replay.terms, replay.demand
    born, horizon = sales.edges[(sales.units > 0).argmax(axis=0)], terms.lead_days + terms.review_days
    ordered_days = np.clip(terms.shelf_days / 2 - terms.review_days, 0, _ORDERED_DAYS)

    def levels(day: int, dial: Floats) -> tuple[Floats, Floats]:
        known = sales.edges[np.searchsorted(sales.edges, day, side="right") - 1]
        days = np.clip(known - born, 1, _AVERAGED_DAYS)
        rate = np.maximum(sales.between(known - days, known), 0) / days
        return rate * horizon * (1 + dial / 4), rate * ordered_days

    return levels


def smoothing(replay: Replay, level_weight: float = _LEVEL_WEIGHT, lots: float = 1.0) -> Peer:
    """Exponential smoothing, a safety stock of so many of its deviations, and `lots` times the economic order."""
    terms, edges = replay.terms, _period_edges(replay)
    lengths, horizon = np.diff(edges), terms.lead_days + terms.review_days
    rates = np.maximum(np.diff(replay.demand.until(edges[:, None]), axis=0), 0) / lengths[:, None]
    # By edge and item, from the periods before it. Each sum is divided by its weight, so that no start is assumed.
    level, variance = np.zeros((2, len(edges), len(horizon)))
    total, weight, squares, errors = np.zeros((4, len(horizon)))
    for period, rate in enumerate(rates):
        has_sold = weight > 0
        squares = (1 - _ERROR_WEIGHT) * squares + has_sold * (rate - level[period]) ** 2
        errors = (1 - _ERROR_WEIGHT) * errors + has_sold
        total, weight = (1 - level_weight) * total + rate, (1 - level_weight) * weight + (has_sold | (rate > 0))
        level[period + 1] = total / np.maximum(weight, _TINY)
        variance[period + 1] = np.where(has_sold, squares / np.maximum(errors, _TINY), rate**2)

    def levels(day: int, dial: Floats) -> tuple[Floats, Floats]:
        known = np.searchsorted(edges, day, side="right") - 1
        rate, deviation = level[known], np.sqrt(variance[known] * lengths.mean() * horizon)
        lot = lots * np.sqrt(2 * rate * terms.minor_cost / terms.holding_cost)
        if terms.tiers.has_breaks:
            best = terms.best_lots(rate)[0]
            lot = np.where((terms.tiers.reached(best) > 0) & (rate > 0), np.maximum(lot, best), lot)
        keeps = np.clip(terms.shelf_days / 2 - terms.review_days, 0, 1 / _TINY)
        return rate * horizon + dial * deviation, np.minimum(lot, rate * keeps)

    return levels


def _policy(replay: Replay, peer: Peer, dials: Floats) -> Policy:
    """It orders on the plan's days, in whole packs, and rounds up to a price break that is near."""
    terms = replay.terms

    def order(day: int, supply: Supply) -> Floats:
        if not (in_turn := terms.turns(day)[0]).any():
            return np.zeros(supply.position.shape)
        point, lot = peer(day, np.sinh(dials)[:, None])
        missing = np.maximum(point, 0) - supply.position
        quantity = wanted = terms.quantities.rounded_up(missing + lot) * ((missing > 1e-6) & in_turn[terms.supplier])
        for least in terms.break_quantities[1:]:
            quantity = np.where(least <= _NEAR_BREAK * wanted, np.maximum(quantity, least), quantity)
        return quantity

    return order


def at_service(replay: Replay, peer: Peer, served: float) -> Ledger:
    """A mix of the two nearest settings that serves just so much, or else the one that comes nearest."""
    ends = np.array(_DIAL_RANGE)
    for count in _ROUNDS:
        dials = np.linspace(ends[0], ends[1], count)
        ledger = replay.run(_policy(replay, peer, dials), count, priced=count == _ROUNDS[-1])
        reached = replay.served(ledger)
        # Past the most that it can serve, more stock would only make it look dear.
        served = served if reached.max() >= served else 1 - _WORTHWHILE * (1 - reached.max())
        upper = max(int(np.argmax(reached >= served)), 1)
        ends = dials[upper - 1 : upper + 1]
    share, shares = np.interp(served, reached[upper - 1 : upper + 1], [0, 1]), np.zeros(len(dials))
    shares[upper - 1 : upper + 1] = 1 - share, share
    return ledger.mixed(shares)
