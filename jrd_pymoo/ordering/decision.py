"""One day's orders from stock positions. Each row of an array is a warehouse of its own."""

from typing import NamedTuple

import numpy as np

from ..basics.arrays import Bools, Floats
from ..demand.outlook import Outlook
from .bargains import Bargain, Stock, at_breaks, at_free_freight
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
    """The quantities after each step, of which `quantity` is the last. `waits` is by supplier.

    Attributes
    ----------
    needed, at_breaks
        In packs and within each item's limits; and then with lines rounded up to price breaks.
    untrimmed, trimmed
        With suppliers' minimums; and then within the limit on the order's value.
    at_free_freight
        With orders topped up to free freight. Vehicles are filled after that.
    """

    quantity: Floats
    needed: Floats
    at_breaks: Bargain
    untrimmed: Floats
    trimmed: Floats
    at_free_freight: Bargain
    usable: Usable
    levels: Levels
    exposure: Exposure
    waits: Bools


def no_orders(stock: Usable, levels: Levels, exposure: Exposure, waits: Bools) -> Decision:
    nothing = np.zeros(stock.position.shape)
    none = Bargain(nothing, nothing)
    return Decision(nothing, nothing, none, nothing, nothing, none, stock, levels, exposure, waits)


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
        return no_orders(stock, levels, exposure, terms.by_supplier(lines) > 0)
    position, sizes = stock.position, terms.quantities
    safety_stock = np.maximum(levels.reorder_point - exposure.until_next, 0)
    # What is not to be stocked tops up no order.
    most = most_to_order(terms, exposure, position, safety_stock if counts_waste else 0.0)
    most = np.where(lines | (exposure.outlook.ceiling > 0), most, 0)
    needed = np.minimum(sizes.rounded_up(stock.wanted) * lines, most)

    def with_minimums(quantity: Floats) -> tuple[Floats, Bools]:
        return meet_minimums(terms, exposure, prices, position, quantity, most)

    def room() -> Stock:
        """A supplier's minimum may ask for stock past the ceiling, but a bargain or room on a vehicle does not."""
        spare = np.minimum(exposure.outlook.ceiling - position, most)
        spare = np.where(spare >= sizes.least, sizes.rounded_down(spare), 0)
        return Stock(position, np.broadcast_to(safety_stock, position.shape), spare)

    rounded, is_capped = Bargain(needed, 0 * needed), sizes.max_value < np.inf
    if terms.tiers.has_breaks:
        cash = sizes.max_value - sizes.value(with_minimums(needed)[0] if is_capped else needed)
        rounded = at_breaks(terms, exposure, room(), needed, cash)
    untrimmed, waits = with_minimums(rounded.quantity)
    trimmed = within_order_value(terms, exposure, position, untrimmed) if is_capped else untrimmed
    topped = at_free_freight(terms, exposure, room(), trimmed) if terms.has_freight else Bargain(trimmed, 0 * trimmed)
    quantity = topped.quantity
    if is_final and terms.fleet:
        quantity = on_vehicles(terms, exposure, prices, position, quantity, room().most)
    return Decision(quantity, needed, rounded, untrimmed, trimmed, topped, stock, levels, exposure, waits)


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
