"""Meeting a supplier's least order value: topping up with what runs out soonest, or waiting, whichever is cheaper."""

import numpy as np

from ..basics.arrays import Bools, Floats, Ints
from .quantities import DUST
from .rule.exposure import Exposure
from .terms import Terms

_HALVINGS = 50


def _topped_up(
    terms: Terms, items: Ints, group: Ints, spare: Floats, ordered: Floats, rate: Floats, most: Floats
) -> Floats:
    """Raise each group's items to the same days of `spare` stock, the fewest with which its order is large enough."""
    price, least = terms.unit_price[items], np.zeros(group.max() + 1)
    least[group] = terms.enough_value[terms.supplier[items]]

    def lasting(days: Floats) -> Floats:
        return np.maximum(ordered, np.minimum(terms.quantities.rounded_up(rate * days[group] - spare, items), most))

    low, high = np.full((2, len(least)), np.inf)
    np.minimum.at(low, group, (spare + ordered) / rate)
    # By these days, one item alone makes the order large enough, or else every item is at its most.
    enough, full = least[group] / price + terms.quantities.pack_size[items], np.full(len(least), -np.inf)
    np.minimum.at(high, group, np.where(enough <= most, (spare + enough) / rate, np.inf))
    np.maximum.at(full, group, (spare + np.minimum(enough, most)) / rate)
    high = np.minimum(high, full)
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        is_enough = np.bincount(group, price * lasting(middle)) >= least
        low, high = np.where(is_enough, low, middle), np.where(is_enough, middle, high)
    # Items that tie take their last step one by one, until it is enough.
    fewer, more = lasting(low), lasting(high)
    missing, steps = least - np.bincount(group, price * fewer), price * (more - fewer)
    order = np.argsort(group, kind="stable")
    before = np.empty(len(steps))
    before[order] = np.cumsum(steps[order]) - steps[order]
    totals = np.bincount(group, steps)
    return np.where(before - (np.cumsum(totals) - totals)[group] < missing[group], more, fewer)


def meet_minimums(
    terms: Terms, exposure: Exposure, prices: Floats, position: Floats, quantity: Floats, most: Floats
) -> tuple[Floats, Bools]:
    """The quantities, and for each row and supplier whether its order waits. `prices` and `most` are by item."""
    values = terms.by_supplier(quantity * terms.unit_price)
    is_short = terms.is_under_minimum(values)
    if not is_short.any():
        return quantity, is_short
    rows, items = np.nonzero(is_short[:, terms.supplier])
    groups, group = np.unique(rows * terms.n_suppliers + terms.supplier[items], return_inverse=True)
    rate = exposure.rate[items]
    spare, ordered = position[rows, items] - exposure.until_arrival[items], quantity[rows, items]
    topped = _topped_up(terms, items, group, spare, ordered, rate, most[rows, items])
    added = topped - ordered
    # An added unit is held until the stock before it has sold.
    days_early = np.maximum(spare + ordered + added / 2, 0) / rate
    topping = terms.holding_cost[items] * added * days_early + terms.minor_cost[items] * (added > 0) * (ordered == 0)
    short = exposure.short(position[rows, items], items) - exposure.short(position[rows, items] + topped, items)
    waiting = np.where(short > DUST * rate, prices[rows, items], 0) * short
    visited = values > 0
    calls = terms.visit_costs(visited) + terms.major_cost * (visited.sum(axis=1, keepdims=True) == 1)
    # Customers who already wait are not put off again.
    is_owed = np.bincount(group, position[rows, items] < -DUST) > 0
    waits = np.zeros(is_short.shape, dtype=bool)
    waits.flat[groups] = (np.bincount(group, waiting) < np.bincount(group, topping) + calls.flat[groups]) & ~is_owed
    least = terms.enough_value[groups % terms.n_suppliers]
    waits.flat[groups] |= np.bincount(group, topped * terms.unit_price[items]) < least
    result = quantity.copy()
    result[rows, items] = np.where(waits.flat[groups][group], 0, topped)
    return result, waits
