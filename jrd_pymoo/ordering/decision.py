"""One day's orders from stock positions. Each row of an array is a warehouse of its own."""

from typing import NamedTuple

import numpy as np

from ..basics.arrays import Bools, Floats
from ..demand.outlook import Outlook
from .levels import Exposure, Levels, exposure_on, forecast_levels, plan_levels
from .loading import on_vehicles
from .maximums import most_to_order, within_order_value
from .minimums import meet_minimums
from .quantities import DUST
from .terms import Terms


class Decision(NamedTuple):
    """`needed` is the quantity before suppliers' minimums, `untrimmed` before the limit on its value, and
    `unloaded` before vehicles are filled. `in_turn` and `waits` are by supplier.
    """

    quantity: Floats
    needed: Floats
    untrimmed: Floats
    unloaded: Floats
    levels: Levels
    exposure: Exposure
    in_turn: Bools
    waits: Bools


def _within_limits(
    day: int,
    terms: Terms,
    exposure: Exposure,
    prices: Floats,
    position: Floats,
    needed: Floats,
    levels: Levels,
    in_turn: Bools,
    is_final: bool = True,
) -> Decision:
    most = most_to_order(day, terms, exposure, position)
    needed = np.minimum(needed, most)
    untrimmed, waits = meet_minimums(terms, exposure, prices, position, needed, most)
    quantity = (
        within_order_value(terms, exposure, position, untrimmed) if terms.quantities.max_value < np.inf else untrimmed
    )
    loaded = on_vehicles(terms, exposure, prices, position, quantity, most) if is_final else quantity
    return Decision(loaded, needed, untrimmed, quantity, levels, exposure, in_turn, waits)


def by_plan(day: int, terms: Terms, outlook: Outlook, position: Floats) -> Decision:
    """As published: an item that is due is ordered up to its level.

    One whose orders a limit can cut is also ordered when it would not last until its next order arrives.
    """
    is_due, next_orders = terms.items_due(day)
    level = np.broadcast_to(plan_levels(day, terms, outlook), position.shape)
    exposure = exposure_on(day, next_orders, terms, outlook)
    is_behind = terms.quantities.can_cut & terms.is_open(day) & (exposure.until_next - position >= 1)
    needed = terms.quantities.rounded_up(np.where(is_due, level, exposure.until_next + terms.safety_stock) - position)
    needed *= is_due | is_behind
    prices = np.broadcast_to(terms.shortage_price, position.shape)
    return _within_limits(day, terms, exposure, prices, position, needed, Levels(level, level), terms.turns(day)[0])


def _worth_calling(
    terms: Terms, exposure: Exposure, prices: Floats, position: Floats, wanted: Floats, in_turn: Bools
) -> Bools:
    """The suppliers out of turn at which the shortage that an order prevents is worth more than the call."""
    rows, items = np.nonzero(wanted * ~in_turn[terms.supplier])
    short = np.zeros(wanted.shape)
    short[rows, items] = exposure.preventable(position[rows, items], items)
    # Ordering early holds the stock for longer, and adds the part of a line that would have sold by the turn.
    added_lines = np.minimum((exposure.until_next - exposure.until_arrival) / np.maximum(wanted, DUST), wanted > 0)
    gains = (
        prices[:, None] * terms.weight * short
        - terms.holding_cost * wanted * exposure.wait_days
        - terms.minor_cost * added_lines
    )
    visited = in_turn & (terms.by_supplier(wanted) > 0)
    gains = terms.by_supplier(gains) - terms.visit_costs(visited)
    is_worth = (gains > 0) & ~in_turn
    return is_worth & (visited.any(axis=1) | ((gains * is_worth).sum(axis=1) > terms.major_cost))[:, None]


def by_forecast(
    day: int, terms: Terms, outlook: Outlook, prices: Floats, position: Floats, is_final: bool = True
) -> Decision:
    """With a price of shortage for each row: what is low is ordered, if its supplier is in turn or worth calling.

    Only a final decision fills vehicles, which takes too long for the many rows that fit the margin.
    """
    in_turn, next_turns = terms.turns(day)
    exposure = exposure_on(day, next_turns[terms.supplier], terms, outlook)
    levels = forecast_levels(day, terms, exposure, prices)
    is_low = (position < levels.reorder_point - DUST) & terms.is_open(day)
    needed = terms.quantities.rounded_up(levels.level - position) * is_low
    if not in_turn.all():
        is_called = in_turn | _worth_calling(terms, exposure, prices, position, needed, in_turn)
        needed *= is_called[:, terms.supplier]
    return _within_limits(
        day, terms, exposure, prices[:, None] * terms.weight, position, needed, levels, in_turn, is_final
    )
