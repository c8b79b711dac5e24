"""One day's orders from stock positions. Each row of an array is a warehouse of its own."""

from typing import NamedTuple

import numpy as np

from ..basics.arrays import Bools, Floats
from ..demand.outlook import Outlook
from .levels import Exposure, Levels, exposure_on, forecast_levels, plan_levels
from .minimums import meet_minimums
from .terms import DUST, Terms


class Decision(NamedTuple):
    """`needed` is the quantity before suppliers' minimums. `in_turn` and `waits` are by supplier."""

    quantity: Floats
    needed: Floats
    levels: Levels
    exposure: Exposure
    in_turn: Bools
    waits: Bools


def by_plan(day: int, terms: Terms, outlook: Outlook, position: Floats) -> Decision:
    """As published: an item that is due is ordered up to its level."""
    is_due, next_orders = terms.items_due(day)
    level = np.broadcast_to(plan_levels(day, terms, outlook), position.shape)
    needed, exposure = terms.in_packs(level - position) * is_due, exposure_on(day, next_orders, terms, outlook)
    prices = np.broadcast_to(terms.shortage_price, position.shape)
    quantity, waits = meet_minimums(terms, exposure, prices, position, needed)
    return Decision(quantity, needed, Levels(level, level), exposure, terms.turns(day)[0], waits)


def _worth_calling(
    terms: Terms, exposure: Exposure, prices: Floats, position: Floats, wanted: Floats, in_turn: Bools
) -> Bools:
    """The suppliers out of turn at which the shortage that an order prevents is worth more than the call."""
    rows, items = np.nonzero(wanted * ~in_turn[terms.supplier])
    short = np.zeros(wanted.shape)
    short[rows, items] = exposure.preventable(position[rows, items], items)
    # Ordering early holds the stock for longer, and adds the part of a line that would have sold by the turn.
    added_lines = np.minimum((exposure.until_next - exposure.until_arrival) / np.maximum(wanted, DUST), wanted > 0)
    gains = prices[:, None] * short - terms.holding_cost * wanted * exposure.wait_days - terms.minor_cost * added_lines
    visited = in_turn & (terms.by_supplier(wanted) > 0)
    gains = terms.by_supplier(gains) - terms.visit_costs(visited)
    is_worth = (gains > 0) & ~in_turn
    return is_worth & (visited.any(axis=1) | ((gains * is_worth).sum(axis=1) > terms.major_cost))[:, None]


def by_forecast(day: int, terms: Terms, outlook: Outlook, prices: Floats, position: Floats) -> Decision:
    """With a price of shortage for each row: what is low is ordered, if its supplier is in turn or worth calling."""
    in_turn, next_turns = terms.turns(day)
    exposure = exposure_on(day, next_turns[terms.supplier], terms, outlook)
    levels = forecast_levels(day, terms, exposure, prices)
    is_low = (position < levels.reorder_point - DUST) & terms.is_open(day)
    needed = terms.in_packs(levels.level - position) * is_low
    if not in_turn.all():
        is_called = in_turn | _worth_calling(terms, exposure, prices, position, needed, in_turn)
        needed *= is_called[:, terms.supplier]
    quantity, waits = meet_minimums(terms, exposure, np.broadcast_to(prices[:, None], needed.shape), position, needed)
    return Decision(quantity, needed, levels, exposure, in_turn, waits)
