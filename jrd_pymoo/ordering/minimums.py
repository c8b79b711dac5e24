"""Meeting a supplier's least order value: topping up with what runs out soonest, or waiting, whichever is cheaper."""

import numpy as np

from ..basics.arrays import Bools, Floats, Ints
from .levels import Exposure
from .terms import DUST, Terms

_HALVINGS = 50
_TINY = 1e-12


def _topped_up(terms: Terms, items: Ints, group: Ints, spare: Floats, ordered: Floats, rate: Floats) -> Floats:
    """Raise each group's items to the same days of `spare` stock, the fewest with which its order is large enough."""
    price, least = terms.unit_price[items], np.zeros(group.max() + 1)
    least[group] = terms.min_order_value[terms.supplier[items]] * (1 - DUST**2)

    def lasting(days: Floats) -> Floats:
        return np.maximum(ordered, terms.in_packs(rate * days[group] - spare, items))

    low, high = np.full((2, len(least)), np.inf)
    np.minimum.at(low, group, (spare + ordered) / rate)
    np.minimum.at(high, group, (spare + least[group] / price + terms.pack_size[items]) / rate)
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
    terms: Terms, exposure: Exposure, prices: Floats, position: Floats, quantity: Floats
) -> tuple[Floats, Bools]:
    """The quantities, and for each row and supplier whether its order waits. `prices` is by row and item."""
    values = terms.by_supplier(quantity * terms.unit_price)
    is_short = (values > 0) & (values < terms.min_order_value * (1 - DUST**2))
    if not is_short.any():
        return quantity, is_short
    rows, items = np.nonzero(is_short[:, terms.supplier])
    groups, group = np.unique(rows * terms.n_suppliers + terms.supplier[items], return_inverse=True)
    rate = np.maximum(exposure.until_next / (terms.lead_days + exposure.wait_days), _TINY)[items]
    spare, ordered = position[rows, items] - exposure.until_arrival[items], quantity[rows, items]
    topped = _topped_up(terms, items, group, spare, ordered, rate)
    added = topped - ordered
    # An added unit is held until the stock before it has sold.
    days_early = np.maximum(spare + ordered + added / 2, 0) / rate
    topping = terms.holding_cost[items] * added * days_early + terms.minor_cost[items] * (added > 0) * (ordered == 0)
    short = exposure.preventable(position[rows, items], items) - exposure.preventable(
        position[rows, items] + topped, items
    )
    waiting = np.where(short > DUST * rate, prices[rows, items], 0) * short
    visited = values > 0
    calls = terms.visit_costs(visited) + terms.major_cost * (visited.sum(axis=1, keepdims=True) == 1)
    # Customers who already wait are not put off again.
    is_owed = np.bincount(group, position[rows, items] < -DUST) > 0
    waits = np.zeros(is_short.shape, dtype=bool)
    waits.flat[groups] = (np.bincount(group, waiting) < np.bincount(group, topping) + calls.flat[groups]) & ~is_owed
    result = quantity.copy()
    result[rows, items] = np.where(waits.flat[groups][group], 0, topped)
    return result, waits
