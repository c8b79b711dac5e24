"""Any way of ordering, run forward through recorded sales one day at a time."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..basics.arrays import Floats
from ..demand.timeline import Timeline
from ..ordering.shelves import Shelves
from ..ordering.supply import Supply, undated
from ..ordering.terms import Terms

# From a day and the stock to the quantities to order. Each row is a warehouse of its own.
Policy = Callable[[int, Supply], Floats]
# Told at the close of each day: the units short, and the stock on hand.
Watcher = Callable[[int, Floats, Floats], None]


class Ledger(NamedTuple):
    """What happened on the counted days. Each array has a row for each warehouse; `held` is in unit-days.

    The shortage by day is weighted. What is spent on orders includes their missed discounts and their freight.
    """

    short_by_day: Floats
    held_by_day: Floats
    short_by_item: Floats
    held_by_item: Floats
    lines_by_item: Floats
    expired_by_item: Floats
    last_stock: Floats
    spent_on_orders: Floats
    missed_by_item: Floats
    freight: Floats

    def mixed(self, shares: Floats) -> "Ledger":
        """One warehouse, with these shares of each."""
        return Ledger(*((shares @ part)[None] for part in self))


class Replay(NamedTuple):
    """The `demand` from the plan's start up to the end of the `counted` days."""

    terms: Terms
    demand: Timeline
    counted: range

    @property
    def demanded(self) -> Floats:
        """By item, on the counted days. Returns are no demand."""
        return Timeline(self.demand.edges, np.maximum(self.demand.units, 0)).between(
            self.counted.start, self.counted.stop
        )

    def run(self, policy: Policy, rows: int = 1, watcher: Watcher | None = None, priced: bool = True) -> Ledger:
        """The warehouse starts with only the opening stock of items that start late, and has its first order at once.

        Unless `priced`, what orders cost is not worked out, which on routes takes most of the time.
        """
        terms, counted = self.terms, self.counted
        opening = np.tile(terms.opening_stock, (rows, 1))
        shelves, quantity = Shelves(terms, terms.start, opening + policy(terms.start, undated(opening))), 0 * opening
        short_by_day, held_by_day = np.zeros((2, rows, len(counted)))
        short_by_item, held_by_item, lines, expired, missed = np.zeros((5, *opening.shape))
        spent, freight = np.zeros((2, rows))
        for day in range(terms.start, counted.stop):
            if day > terms.start:
                shelves.order(day, quantity := policy(day, shelves.supply(day)))
            short, held = shelves.serve(day, self.demand.on(day)), shelves.on_hand
            if watcher:
                watcher(day, short, held + shelves.expired)
            if day in counted:
                column = day - counted.start
                short_by_day[:, column], held_by_day[:, column] = short @ terms.weight, held.sum(axis=1)
                short_by_item += short
                held_by_item += held
                if terms.perishes:
                    expired += shelves.expired
                if priced and quantity.any():
                    lines += quantity > 0
                    spent += terms.order_costs(quantity)
                    missed += terms.tiers.missed_discounts(quantity) if terms.tiers.has_breaks else 0
                    freight += terms.freight(quantity).sum(axis=1) if terms.has_freight else 0
        by_item = short_by_item, held_by_item, lines, expired
        return Ledger(short_by_day, held_by_day, *by_item, shelves.on_hand, spent, missed, freight)

    def served(self, ledger: Ledger) -> Floats:
        return 1 - ledger.short_by_day.sum(axis=1) / (self.demanded @ self.terms.weight)

    def item_costs(self, ledger: Ledger) -> Floats:
        """A day's, for holding and waste."""
        terms = self.terms
        return (ledger.held_by_item * terms.holding_cost + ledger.expired_by_item * terms.unit_value) / len(
            self.counted
        )

    def cost(self, ledger: Ledger) -> Floats:
        """A day's."""
        return ledger.spent_on_orders / len(self.counted) + self.item_costs(ledger).sum(axis=1)
