"""Meeting a supplier's least order value: topping up with what runs out soonest, or waiting, whichever is cheaper."""

import numpy as np

from ..basics.arrays import Bools, Floats
from .quantities import DUST
from .rule.exposure import Exposure
from .terms import Terms
from .top_ups import TopUp


def meet_minimums(
    terms: Terms, exposure: Exposure, prices: Floats, position: Floats, quantity: Floats, most: Floats
) -> tuple[Floats, Bools]:
    """The quantities, and for each row and supplier whether its order waits. `prices` and `most` are by item."""
    values = terms.order_values(quantity)
    is_short = terms.is_under_minimum(values)
    if not is_short.any():
        return quantity, is_short
    top_up = TopUp(terms, exposure, position, quantity, most, is_short, terms.enough_value)
    rows, items, stock = top_up.rows, top_up.items, position[top_up.rows, top_up.items]
    short = exposure.short(stock, items) - exposure.short(stock + top_up.quantity, items)
    waiting = np.where(short > DUST * exposure.rate[items], prices[rows, items], 0) * short
    visited = values > 0
    calls = terms.visit_costs(visited) + terms.major_cost * (visited.sum(axis=1, keepdims=True) == 1)
    is_cheaper = top_up.totals(waiting) < top_up.costs() + calls.flat[top_up.orders]
    # Customers who already wait are not put off again.
    is_owed = top_up.totals(stock < -DUST) > 0
    waits = np.zeros(is_short.shape, dtype=bool)
    waits.flat[top_up.orders] = (is_cheaper & ~is_owed) | ~top_up.is_reached
    result = quantity.copy()
    result[rows, items] = np.where(waits.flat[top_up.orders][top_up.order], 0, top_up.quantity)
    return result, waits
