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
from .supply import Supply, Usable, usable
from .terms import Terms


class Decision(NamedTuple):
    """`needed` is the quantity before suppliers' minimums, `untrimmed` before the limit on its value, and
    `unloaded` before vehicles are filled. `waits` is by supplier.
    """

    quantity: Floats
    needed: Floats
    untrimmed: Floats
    unloaded: Floats
    usable: Usable
    levels: Levels
    exposure: Exposure
    waits: Bools


def _within_limits(
    terms: Terms,
    exposure: Exposure,
    prices: Floats,
    stock: Usable,
    lines: Bools,
    levels: Levels,
    is_final: bool = True,
    counts_waste: bool = False,
) -> Decision:
    if not lines.any():
        nothing = np.zeros(lines.shape)
        return Decision(nothing, nothing, nothing, nothing, stock, levels, exposure, terms.by_supplier(lines) > 0)
    position, safety_stock = (
        stock.position,
        np.maximum(levels.reorder_point - exposure.until_next, 0) if counts_waste else 0.0,
    )
    # What is not to be stocked tops up no order.
    most = np.where(lines | (exposure.outlook.ceiling > 0), most_to_order(terms, exposure, position, safety_stock), 0)
    needed = np.minimum(terms.quantities.rounded_up(stock.wanted) * lines, most)
    untrimmed, waits = meet_minimums(terms, exposure, prices, position, needed, most)
    quantity = (
        within_order_value(terms, exposure, position, untrimmed) if terms.quantities.max_value < np.inf else untrimmed
    )
    loaded = quantity
    if is_final and terms.fleet:
        # A supplier's minimum may ask for stock past the ceiling, but room on a vehicle does not.
        room = np.minimum(exposure.outlook.ceiling - position, most)
        most = np.where(room >= terms.quantities.least, terms.quantities.rounded_down(room), 0)
        loaded = on_vehicles(terms, exposure, prices, position, quantity, most)
    return Decision(loaded, needed, untrimmed, quantity, stock, levels, exposure, waits)


def _plan_levels(day: int, terms: Terms, outlook: Outlook) -> Floats:
    """The plan's own levels, raised by the demand of any days that closing adds to the wait for the next arrival."""
    days = terms.interval + terms.exact_lead_days
    if terms.ordering_days.has_closed_days:
        waited = terms.arrival(terms.items_due(day)[1]) - day
        days = np.where(waited > np.ceil(terms.interval) + terms.lead_days, waited, days)
    return outlook.mean(day, day + days) + terms.safety_stock


def by_plan(day: int, terms: Terms, outlook: Outlook, supply: Supply) -> Decision:
    """As published: an item that is due is ordered up to its level.

    One is also ordered if it would not last until its next order arrives, as a limit cuts its orders or one is late.
    """
    is_due, next_orders = terms.items_due(day)
    exposure, shape = Exposure(day, next_orders, terms, outlook), supply.position.shape
    level = np.where(is_due, _plan_levels(day, terms, outlook), exposure.until_next + terms.safety_stock)
    level = np.broadcast_to(np.minimum(level, outlook.ceiling), shape)
    stock = usable(day, terms, exposure, supply, level, level)
    is_held_up = terms.quantities.can_cut | (supply.by(exposure.arrival) < supply.position)
    is_behind = is_held_up & (terms.next_chance(day) == day) & (exposure.until_next - stock.position >= 1)
    prices, levels = np.broadcast_to(terms.shortage_price, shape), Levels(level, level, 0 * level)
    return _within_limits(terms, exposure, prices, stock, is_due | is_behind, levels)


def by_rule(situation: Situation, rule: Rule, supply: Supply, is_final: bool = True) -> Decision:
    """Only a final decision fills vehicles, which takes too long for the many rows of a trial."""
    day, terms, later = situation.day, situation.terms, situation.later
    stock = usable(day, terms, later, supply, rule.levels.reorder_point, rule.levels.level)
    lines, prices = situation.lines(rule, stock.position), np.zeros(supply.position.shape)
    if lines.any():
        prices += rule.penalty.owed * later.usual_wait + (0 if rule.penalty.short is None else rule.penalty.short)
    counts_waste = rule.penalty.counts_waste
    return _within_limits(terms, later, prices, stock, lines, rule.levels, is_final, counts_waste)
