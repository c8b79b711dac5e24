"""Any way of ordering, run forward through recorded sales one day at a time."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from ..basics.arrays import Floats
from ..demand.timeline import Timeline
from ..ordering.stockroom import Stockroom
from ..ordering.terms import Terms

# From a day and the stock positions to the quantities to order. Each row is a warehouse of its own.
Policy = Callable[[int, Floats], Floats]


@dataclass(frozen=True, eq=False)
class Ledger:
    """What happened on the counted days. Each array has a row for each warehouse; `held` is in unit-days.

    The shortage by day is weighted.
    """

    short_by_day: Floats
    held_by_day: Floats
    short_by_item: Floats
    held_by_item: Floats
    lines_by_item: Floats
    spent_on_orders: Floats


def run_policy(
    policy: Policy, terms: Terms, sales: Timeline, days: Iterable[int], counted: range, rows: int = 1
) -> Ledger:
    """The warehouse starts with only the opening stock of items that start late, and has its first order at once."""
    size, room = len(terms.rate), None
    short_by_day, held_by_day = np.zeros((2, rows, len(counted)))
    (short_by_item, held_by_item, lines), spent = np.zeros((3, rows, size)), np.zeros(rows)
    quantity: Floats
    for day in days:
        if room is None:
            opening, quantity = np.tile(terms.opening_stock, (rows, 1)), np.zeros((rows, size))
            room = Stockroom(opening + policy(day, opening))
        else:
            room.order(quantity := policy(day, room.position), terms.actual_arrival(day))
        short = room.serve(day, sales.on(day))
        if day in counted:
            held, column = np.maximum(room.net, 0), day - counted.start
            short_by_day[:, column], held_by_day[:, column] = short @ terms.weight, held.sum(axis=1)
            short_by_item += short
            held_by_item += held
            lines += quantity > 0
            spent += terms.order_costs(quantity)
    return Ledger(short_by_day, held_by_day, short_by_item, held_by_item, lines, spent)


def cost_of(ledger: Ledger, terms: Terms) -> Floats:
    """Per day."""
    return (ledger.spent_on_orders + ledger.held_by_item @ terms.holding_cost) / ledger.short_by_day.shape[1]
