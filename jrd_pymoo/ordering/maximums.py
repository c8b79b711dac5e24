"""Keeping one day's orders within shelf lives and within the greatest order value."""

import numpy as np

from ..basics.arrays import Floats
from .quantities import DUST
from .rule.exposure import Exposure
from .terms import Terms


def most_to_order(day: int, terms: Terms, exposure: Exposure, position: Floats) -> Floats:
    """No more than is owed when the order arrives, and then sells within the shelf life."""
    if np.isinf(terms.shelf_days).all():
        return np.broadcast_to(terms.quantities.most, position.shape)
    arrival, keeps = terms.arrival(day), np.isinf(terms.shelf_days)
    selling = np.where(keeps, np.inf, exposure.outlook.mean(arrival, arrival + np.where(keeps, 0, terms.shelf_days)))
    return terms.quantities.rounded_down(selling + np.maximum(exposure.until_arrival - position, 0))


def within_order_value(terms: Terms, exposure: Exposure, position: Floats, quantity: Floats) -> Floats:
    """Trim what would last longest. Suppliers that this takes under their minimum wait, the least urgent first."""
    spare, rate, wanted = position - exposure.until_arrival, exposure.rate, quantity.copy()
    for _ in range(terms.n_suppliers + 1):
        quantity = terms.quantities.within_value(wanted, spare, rate)
        values = terms.by_supplier(quantity * terms.unit_price)
        is_short = terms.is_under_minimum(values)
        if not is_short.any():
            break
        reached = np.where(is_short, values / np.maximum(terms.min_order_value, DUST), np.inf)
        wanted *= ~(is_short.any(axis=1, keepdims=True) & (terms.supplier == reached.argmin(axis=1)[:, None]))
    return quantity
