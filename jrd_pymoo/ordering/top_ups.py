"""Raising a supplier's order to some value with what runs out soonest, and what the added units cost."""

from functools import cached_property

import numpy as np

from ..basics.arrays import Bools, Floats
from .rule.exposure import Exposure
from .terms import Terms

_HALVINGS = 50


class TopUp:
    """For the orders that `is_short` marks by row and supplier. Its own arrays have an entry for each of their items.

    Attributes
    ----------
    orders, order
        The flat position of each order in `is_short`, and the number of each entry's order.
    quantity
        The same days of stock for all of an order's items: the fewest that reach the supplier's `target`.
    """

    def __init__(
        self,
        terms: Terms,
        exposure: Exposure,
        position: Floats,
        quantity: Floats,
        most: Floats,
        is_short: Bools,
        target: Floats,
    ) -> None:
        self.rows, self.items = rows, items = np.nonzero(is_short[:, terms.supplier])
        self.orders, self.order = np.unique(rows * terms.n_suppliers + terms.supplier[items], return_inverse=True)
        self._terms, self._target = terms, target[self.orders % terms.n_suppliers]
        self._rate, self._spare = exposure.rate[items], position[rows, items] - exposure.until_arrival[items]
        self.ordered, self._most = quantity[rows, items], most[rows, items]
        self.quantity = self._least_that_reaches()

    def _lasting(self, days: Floats) -> Floats:
        wanted = self._terms.quantities.rounded_up(self._rate * days[self.order] - self._spare, self.items)
        return np.maximum(self.ordered, np.minimum(wanted, self._most))

    def _line_values(self, quantity: Floats) -> Floats:
        return self._terms.tiers.value(quantity, self.items)

    def totals(self, values: Floats | Bools) -> Floats:
        return np.bincount(self.order, values).astype(float)

    def _least_that_reaches(self) -> Floats:
        terms, items, order, spare, rate = self._terms, self.items, self.order, self._spare, self._rate
        low, high = np.full((2, len(self.orders)), np.inf)
        np.minimum.at(low, order, (spare + self.ordered) / rate)
        # By these days, one item alone makes the order large enough, or else every item is at its most.
        enough = self._target[order] / terms.tiers.price[-1, items] + terms.quantities.pack_size[items]
        full = np.full(len(self.orders), -np.inf)
        np.minimum.at(high, order, np.where(enough <= self._most, (spare + enough) / rate, np.inf))
        np.maximum.at(full, order, (spare + np.minimum(enough, self._most)) / rate)
        high = np.minimum(high, full)
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            is_enough = self.totals(self._line_values(self._lasting(middle))) >= self._target
            low, high = np.where(is_enough, low, middle), np.where(is_enough, middle, high)
        # Items that tie take their last step one by one, until it is enough. A step that reaches a break comes first.
        fewer, more = self._lasting(low), self._lasting(high)
        fewer = np.where(self._line_values(more) < self._line_values(fewer), more, fewer)
        missing = self._target - self.totals(self._line_values(fewer))
        steps, by_order = self._line_values(more) - self._line_values(fewer), np.argsort(order, kind="stable")
        before, totals = np.empty(len(steps)), self.totals(steps)
        before[by_order] = np.cumsum(steps[by_order]) - steps[by_order]
        return np.where(before - (np.cumsum(totals) - totals)[order] < missing[order], more, fewer)

    @cached_property
    def values(self) -> Floats:
        return self.totals(self._line_values(self.quantity))

    @property
    def is_reached(self) -> Bools:
        return self.values >= self._target

    def costs(self, safety_stock: Floats | float = 0.0) -> Floats:
        """Of each order's added stock and lines. An added unit is held until the stock before it has sold."""
        terms, items, added = self._terms, self.items, self.quantity - self.ordered
        days_early = np.maximum(self._spare - safety_stock + self.ordered + added / 2, 0) / self._rate
        is_new = (added > 0) & (self.ordered == 0)
        return self.totals(terms.holding_cost[items] * added * days_early + terms.minor_cost[items] * is_new)
