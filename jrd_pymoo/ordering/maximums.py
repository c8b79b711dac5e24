"""Keeping one day's orders within shelf lives and within the greatest order value."""

import numpy as np

from ..basics.arrays import Floats
from .quantities import DUST
from .rule.exposure import Exposure
from .terms import Terms


def most_to_order(terms: Terms, exposure: Exposure, position: Floats, safety_stock: Floats | float) -> Floats:
    """No more than is owed when the order arrives, and then sells within the shelf life.

    Only a `safety_stock` that has been weighed against its waste may be left over.
    """
    if not terms.perishes:
        return np.broadcast_to(terms.quantities.most, position.shape)
    arrival, keeps = exposure.arrival, np.isinf(terms.shelf_days)
    selling = np.where(keeps, np.inf, exposure.outlook.mean(arrival, arrival + np.where(keeps, 0, terms.shelf_days)))
    until_next = np.minimum(selling, exposure.until_next - exposure.until_arrival)
    owed = np.maximum(exposure.until_arrival - position, 0) * (not terms.is_lost)
    return terms.quantities.rounded_down(np.maximum(selling, until_next + safety_stock) + owed)


def within_order_value(terms: Terms, exposure: Exposure, position: Floats, quantity: Floats) -> Floats:
    """Trim what would last longest. Suppliers that this takes under their minimum wait, the least urgent first."""
    spare, rate, wanted = position - exposure.until_arrival, exposure.rate, quantity.copy()
    for _ in range(terms.n_suppliers + 1):
        quantity = terms.quantities.within_value(wanted, spare, rate)
        values = terms.order_values(quantity)
        is_short = terms.is_under_minimum(values)
        if not is_short.any():
            break
        reached = np.where(is_short, values / np.maximum(terms.min_order_value, DUST), np.inf)
        wanted *= ~(is_short.any(axis=1, keepdims=True) & (terms.supplier == reached.argmin(axis=1)[:, None]))
    return quantity
