"""One day's orders from stock positions. Each row of an array is a warehouse of its own."""

from typing import NamedTuple

import numpy as np

from ..basics.arrays import Bools, Floats
from ..demand.outlook import Outlook
from .loading import on_vehicles
from .maximums import most_to_order, within_order_value
from .minimums import meet_minimums
from .rule.choice import Rule
from .rule.exposure import Exposure
from .rule.fitting import Situation
from .rule.levels import Levels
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
    if not needed.any():
        return Decision(needed, needed, needed, needed, levels, exposure, in_turn, terms.by_supplier(needed) > 0)
    most = most_to_order(day, terms, exposure, position)
    needed = np.minimum(needed, most)
    untrimmed, waits = meet_minimums(terms, exposure, prices, position, needed, most)
    quantity = (
        within_order_value(terms, exposure, position, untrimmed) if terms.quantities.max_value < np.inf else untrimmed
    )
    loaded = on_vehicles(terms, exposure, prices, position, quantity, most) if is_final else quantity
    return Decision(loaded, needed, untrimmed, quantity, levels, exposure, in_turn, waits)


def _plan_levels(day: int, terms: Terms, outlook: Outlook) -> Floats:
    """The plan's own levels, raised by the demand of any days that closing adds to the wait for the next arrival."""
    days = terms.interval + terms.exact_lead_days
    if terms.workdays.closed:
        waited = terms.arrival(terms.items_due(day)[1]) - day
        days = np.where(waited > np.ceil(terms.interval) + terms.lead_days, waited, days)
    return outlook.mean(day, day + days) + terms.safety_stock


def by_plan(day: int, terms: Terms, outlook: Outlook, position: Floats) -> Decision:
    """As published: an item that is due is ordered up to its level.

    One whose orders a limit can cut is also ordered when it would not last until its next order arrives.
    """
    is_due, next_orders = terms.items_due(day)
    level = np.broadcast_to(_plan_levels(day, terms, outlook), position.shape)
    exposure = Exposure(day, next_orders, terms, outlook)
    is_behind = terms.quantities.can_cut & terms.is_open(day) & (exposure.until_next - position >= 1)
    needed = terms.quantities.rounded_up(np.where(is_due, level, exposure.until_next + terms.safety_stock) - position)
    needed *= is_due | is_behind
    prices = np.broadcast_to(terms.shortage_price, position.shape)
    return _within_limits(
        day, terms, exposure, prices, position, needed, Levels(level, level, 0 * level), terms.turns(day)[0]
    )


def by_rule(situation: Situation, rule: Rule, position: Floats, is_final: bool = True) -> Decision:
    """Only a final decision fills vehicles, which takes too long for the many rows of a trial."""
    day, terms, later = situation.day, situation.terms, situation.later
    in_turn = np.ones(terms.n_suppliers, dtype=bool) if situation.any_day else terms.turns(day)[0]
    needed, prices = situation.wanted(rule, position), np.zeros(position.shape)
    if needed.any():
        prices += rule.penalty.owed * later.usual_wait + (0 if rule.penalty.short is None else rule.penalty.short)
    return _within_limits(day, terms, later, prices, position, needed, rule.levels, in_turn, is_final)
