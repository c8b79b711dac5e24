"""The orders that are on their way, and which of them to chase or to put off."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..basics.arrays import Bools, Columns, Floats, Ints
from ..basics.text import shorten
from ..demand.outlook import FAR, LONGEST_COVER
from ..demand.timeline import as_date, as_dates
from .decision import Decision
from .quantities import units_of
from .supply import WHOLE_UNIT, Supply
from .terms import Terms

# An order is worth putting off if it is not needed for so many days after it is due, and for a whole cycle.
_EARLY_DAYS = 28
_MAX_CELLS = 20_000_000


class OpenOrders(NamedTuple):
    """A row for each line with a date. `number` is that of its order, if any."""

    item: Ints
    due: Ints
    units: Floats
    number: NDArray[np.object_]

    def take(self, rows: Ints | Bools) -> "OpenOrders":
        return OpenOrders(self.item[rows], self.due[rows], self.units[rows], self.number[rows])


def _expected(orders: OpenOrders, day: int, terms: Terms) -> tuple[Ints, Ints]:
    """Each line's day, and its rank among its item's lines. One that is overdue comes no sooner than a new order."""
    due = np.where(orders.due < day, terms.arrival(day)[orders.item], terms.workdays.on_or_after(orders.due))
    order, rank = np.lexsort((due, orders.item)), np.empty(len(due), dtype=np.int64)
    rank[order] = np.arange(len(due)) - np.searchsorted(orders.item[order], orders.item[order])
    return due, rank


def supply_of(day: int, terms: Terms, position: Floats, on_hand: Floats, orders: OpenOrders) -> Supply:
    due, rank = _expected(orders, day, terms)
    shape = (int(rank.max(initial=-1)) + 1, len(position))
    if shape[0] * shape[1] > _MAX_CELLS:
        name = terms.plan.instance.names[orders.item[rank.argmax()]]
        raise ValueError(f"'{shorten(name)}' has {shape[0]:,} open orders, too many to follow: add them up by the week")
    days, units = np.full(shape, FAR), np.zeros(shape)
    days[rank, orders.item], units[rank, orders.item] = due, orders.units
    return Supply(position[None], on_hand[None], days, units[:, None])


def advice(day: int, terms: Terms, decision: Decision, supply: Supply, orders: OpenOrders) -> Columns:
    """The lines that come too late or far too soon, the most urgent first."""
    outlook, (due, rank), item = decision.exposure.outlook, _expected(orders, day, terms), orders.item
    before, cells = supply.before[:, 0], (rank, item)
    safety_stock = np.maximum(decision.levels.reorder_point[0] - decision.exposure.until_next, 0)
    is_late = (outlook.mean(day, supply.due) - before)[cells] >= WHOLE_UNIT
    lasts, lasts_safely = (
        outlook.days_lasted(day, stock)[cells].astype(int) for stock in (before, before - safety_stock)
    )
    is_early = day + lasts_safely - due >= np.maximum(terms.review_days, _EARLY_DAYS)[item]
    needed_in = np.where(is_late, lasts, lasts_safely)
    words = np.select(
        [is_late, is_early & (needed_in >= LONGEST_COVER), is_early, orders.due < day],
        ["chase", "cancel", "put off", "chase"],
        "",
    )
    rows = np.flatnonzero(words != "")
    rows = rows[np.argsort(np.where(words == "chase", needed_in, FAR - needed_in)[rows], kind="stable")]
    table: Columns = {"order": orders.number[rows].tolist()} if any(orders.number) else {}
    return table | {
        "item": [terms.plan.instance.names[at] for at in item[rows].tolist()],
        "supplier": [terms.supplier_names[at] for at in terms.supplier[item[rows]].tolist()],
        "quantity": units_of(orders.units[rows]),
        "due": as_dates(orders.due[rows]),
        "needed_by": [as_date(day + days) if days < LONGEST_COVER else None for days in needed_in[rows].tolist()],
        "advice": [
            word + ", overdue" * late
            for word, late in zip(words[rows].tolist(), (orders.due < day)[rows].tolist(), strict=True)
        ],
    }
