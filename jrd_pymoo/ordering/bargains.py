"""Ordering more than is needed where that pays: rounding up to a price break, and topping up to free freight."""

from typing import NamedTuple

import numpy as np

from ..basics.arrays import Bools, Floats
from ..demand.learning.ceiling import YEAR
from .rule.exposure import Exposure
from .terms import Terms
from .top_ups import TopUp

_TINY = 1e-12


class Bargain(NamedTuple):
    """By row and item: the quantities with it, and what each raised line saves once its added stock is paid for."""

    quantity: Floats
    saving: Floats


class Stock(NamedTuple):
    """By row and item: the stock position, the safety stock, and the most that the ceiling and the shelf life allow."""

    position: Floats
    safety: Floats
    most: Floats


def _affordable(saving: Floats, spent: Floats, cash: Floats) -> Bools:
    """In each row, the bargains that its `cash` pays for, from the best for its money down."""
    spent = np.maximum(spent, 0) * (saving > 0)
    is_open = (saving > 0) & (spent <= np.maximum(cash, 0)[:, None])
    if np.isinf(cash).all():
        return is_open
    order, running = np.argsort(-saving / np.maximum(spent, _TINY), axis=1, kind="stable"), np.empty(saving.shape)
    np.put_along_axis(running, order, np.take_along_axis(spent * is_open, order, 1).cumsum(axis=1), 1)
    return is_open & (running <= np.maximum(cash, 0)[:, None])


def at_breaks(terms: Terms, exposure: Exposure, stock: Stock, needed: Floats, cash: Floats) -> Bargain:
    """A line goes up to a break if the discount pays for the added stock, and no later order buys it better."""
    rows, items = np.nonzero(needed * terms.has_breaks)
    own, tiers, line = needed[rows, items], terms.tiers, np.arange(len(rows))
    # A season's peak will not last for a large lot.
    yearly = exposure.outlook.daily_mean(exposure.arrival, np.full(len(exposure.rate), float(YEAR)))
    rates = np.maximum(np.minimum(exposure.rate, yearly), _TINY)
    usual_lot, usual_cost = (part[items] for part in terms.best_lots(rates))
    options = np.maximum(terms.break_quantities[:, items], own)
    options = np.where(options <= stock.most[rows, items], options, own)
    added, ahead = options - own, (stock.position - exposure.until_arrival - stock.safety)[rows, items]
    daily_holding = terms.holding_cost[items] / rates[items]
    holding = daily_holding * added * (np.maximum(ahead, 0) + own + added / 2)
    spent = tiers.value(options, items) - tiers.value(own, items)
    best = (spent + holding - usual_cost * added).argmin(axis=0), line
    discount = options * (tiers.paid(own, items) - tiers.paid(options, items))
    # The added units would have been held for half a lot in any case, though never for longer than they are now.
    anyway = daily_holding * added * np.minimum(usual_lot, own) / 2
    raised, saving, extra = needed.copy(), *np.zeros((2, *needed.shape))
    raised[rows, items], saving[rows, items] = options[best], (discount - holding + anyway)[best]
    extra[rows, items] = spent[best]
    is_taken = _affordable(saving, extra, cash)
    return Bargain(np.where(is_taken, raised, needed), saving * is_taken)


def at_free_freight(terms: Terms, exposure: Exposure, stock: Stock, quantity: Floats) -> Bargain:
    """An order is topped up if the freight is dearer than the added stock and lines. They share the saving by value."""
    values, suppliers = terms.order_values(quantity), terms.supplier_terms
    is_charged = (suppliers.freight(values) > 0) & suppliers.has_threshold
    if not is_charged.any():
        return Bargain(quantity, np.zeros(quantity.shape))
    top_up = TopUp(terms, exposure, stock.position, quantity, stock.most, is_charged, suppliers.free_value)
    rows, items, orders = top_up.rows, top_up.items, top_up.orders
    net = suppliers.freight_cost[orders % terms.n_suppliers] - top_up.costs(stock.safety[rows, items])
    by_order, spent = np.zeros((2, *values.shape))
    by_order.flat[orders], spent.flat[orders] = net * top_up.is_reached, top_up.values - values.flat[orders]
    is_taken = _affordable(by_order, spent, terms.quantities.max_value - values.sum(axis=1)).flat[orders]
    added = (top_up.quantity - top_up.ordered) * is_taken[top_up.order]
    worth = added * terms.unit_price[items]
    raised, saving = quantity.copy(), np.zeros(quantity.shape)
    raised[rows, items] += added
    saving[rows, items] = worth * (net / np.maximum(top_up.totals(worth), _TINY))[top_up.order]
    return Bargain(raised, saving)
