"""Whether to order today, and from whom: as soon as waiting would cost more than the usual day does."""

from typing import NamedTuple

import numpy as np

from ...basics.arrays import Bools, Floats, Ints
from ..quantities import DUST
from ..terms import Terms
from .exposure import Exposure, Penalty
from .levels import Levels


class Rule(NamedTuple):
    """Each array has a row for each warehouse, or one for all.

    Attributes
    ----------
    visits, major
        What the visits to each supplier, and the orders as such, cost on the usual day.
    """

    penalty: Penalty
    levels: Levels
    visits: Floats
    major: Floats

    def rows(self, rows: Ints) -> "Rule":
        owed, short, counts_waste = self.penalty
        penalty = Penalty(owed[rows], None if short is None else short[rows], counts_waste)
        return Rule(penalty, Levels(*(part[rows] for part in self.levels)), self.visits[rows], self.major[rows])


def _waiting(terms: Terms, rule: Rule, exposure: Exposure, position: Floats, is_low: Bools) -> tuple[Floats, Floats]:
    """By supplier: what a day of waiting costs beyond the usual day, and whether that is rising or falling."""
    point, level, usual = rule.levels
    # Stock past any rounding, as after a fall in the forecast, costs the same whether or not an order goes out.
    position = np.minimum(position, level + terms.quantities.least)
    cost = exposure.cost(position, rule.penalty)
    extra = cost / exposure.days - usual
    if terms.minor_cost.any():
        # An item that would not join is working off its last line's cost, which evens its own days out by this much.
        evening = 2 * terms.minor_cost * exposure.rate / np.maximum(level - point, 1)
        extra -= np.clip(extra, -evening, evening) * ~is_low
    # Full shelves cost as much as the usual day too, but waiting then gets cheaper.
    rise = (exposure.cost(position - 1, rule.penalty) - cost) * exposure.rate * is_low
    return terms.by_supplier(extra) - rule.visits, terms.by_supplier(rise)


def on_any_day(terms: Terms, rule: Rule, soon: Exposure, later: Exposure, position: Floats) -> Bools:
    """The lines to order. `soon` runs to the next look at the stock, and `later` to the usual next order."""
    is_low = position < rule.levels.reorder_point - DUST
    joins = terms.by_supplier(is_low) > 0
    if not joins.any():
        return is_low
    extra, rise = _waiting(terms, rule, soon, position, is_low)
    if terms.n_suppliers > 1 and rule.visits.any():
        until_next, trend = _waiting(terms, rule, later, position, is_low)
        joins &= ((until_next > 0) & (trend > 0)) | (rule.visits == 0)
    goes = ((extra * joins).sum(axis=1) > rule.major) & ((rise * joins).sum(axis=1) > 0)
    # Where orders as such cost nothing, each supplier goes by itself, and with free visits each item does.
    is_due = (rule.major[:, None] > 0) | (rule.visits == 0) | ((extra > 0) & (rise > 0))
    return is_low & (joins & (goes | (rule.major == 0))[:, None] & is_due)[:, terms.supplier]


def on_fixed_days(terms: Terms, rule: Rule, soon: Exposure, later: Exposure, position: Floats, in_turn: Bools) -> Bools:
    """The lines to order. `later` runs to each supplier's next turn.

    An order must save more than it costs by then. Between two turns it must also be dearer to wait another day.
    """
    (point, level, usual), is_regular = rule.levels, in_turn[terms.supplier]
    lines = position < point - DUST

    def gains(exposure: Exposure) -> Floats:
        # A line out of turn is one more, but for the share of an interval by which it puts off the next.
        added = terms.minor_cost * np.maximum(1 - later.days / terms.review_days, 0) * exposure.days / later.days
        early = np.maximum(usual * exposure.days, exposure.holding(level)) + added
        return np.maximum(exposure.cost(position, rule.penalty) - np.where(is_regular, usual * exposure.days, early), 0)

    if not in_turn.all():
        is_urgent = terms.by_supplier(gains(soon) * lines / soon.days) > rule.visits + rule.major[:, None] * (
            not in_turn.any()
        )
        lines &= (in_turn | is_urgent)[:, terms.supplier]
    if not lines.any():
        return lines
    gain = gains(later) * lines
    lines &= is_regular | (gain > 0)
    net = terms.by_supplier(gain) - terms.visit_costs(terms.by_supplier(lines) > 0)
    # A turn is not skipped for an item that has nothing left, or whose ceiling keeps it from lasting until the next.
    is_capped = (level >= later.outlook.ceiling) & (position < later.until_next)
    is_owed = in_turn & (terms.by_supplier(lines & ((position < DUST) | is_capped)) > 0)
    goes = (np.maximum(net, 0).sum(axis=1) >= terms.major_cost) | is_owed.any(axis=1)
    return lines & (((net >= 0) | is_owed) & goes[:, None])[:, terms.supplier]
