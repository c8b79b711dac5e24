"""Reading today's stock, and the orders that are on their way."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..basics.arrays import Bools, Floats, Ints
from ..basics.text import counted, listed
from ..models.fuzzy import MAX_ITEMS
from ..ordering.open_orders import OpenOrders
from ..tables.finder import Finder
from ..tables.headers import Heading
from ..tables.labels import label
from ..tables.sheets import Source
from ..tables.table import Table
from .item_rows import NO_DAY, days_of, known_items
from .spellings import ITEM

STOCK = {
    "item": ITEM,
    "on_hand": Heading(
        "on hand, qty on hand, quantity on hand, on hand qty, on hand quantity, stock on hand, actual qty, balance "
        "qty, stock level, current stock, stock, inventory, quantity, qty",
        hints=("hand", "stock", "available", "inventory", "qty", "quantity"),
    ),
    "on_order": Heading(
        "on order, qty on order, quantity on order, on order qty, on order quantity, incoming, incoming qty, ordered "
        "qty, open orders"
    ),
    "backorders": Heading(
        "backorders, backorder, backordered, backorder qty, committed, reserved qty, reserved quantity, reserved, "
        "allocated, outgoing"
    ),
    "due": Heading(
        "due, due date, date due, expected date, expected arrival, expected delivery, expected delivery date, eta, "
        "arrival, arrival date, delivery date, schedule date, scheduled date, date planned, required by, promised date",
        "dates",
        ("due", "expected", "arrival", "delivery", "date"),
    ),
    "location": Heading("location, warehouse, bin, site, lot, batch", "text"),
}
OPEN_ORDERS = {
    "item": ITEM,
    "quantity": Heading(
        "open quantity, open qty, pending qty, pending quantity, outstanding qty, outstanding quantity, remaining qty, "
        "remaining quantity, qty to receive, on order, quantity, qty",
        hints=("qty", "quantity", "units"),
        rivals="pass over",
    ),
    "due": STOCK["due"],
    "order": Heading("order, purchase order, po, po number, order number, order no, order reference, order id", "text"),
}
_MAX_ROWS = 5 * MAX_ITEMS


class Stock(NamedTuple):
    """By item. `on_order` has all that is on order, dated or not. `has_row` marks the items of the stock table."""

    on_hand: Floats
    owed: Floats
    on_order: Floats
    dated: OpenOrders
    has_row: Bools

    def of_items(self, items: Ints) -> "Stock":
        dated = self.dated.take(np.isin(self.dated.item, items))
        dated = dated._replace(item=np.searchsorted(items, dated.item))
        return Stock(self.on_hand[items], self.owed[items], self.on_order[items], dated, self.has_row[items])


def _units(table: Table, field: str) -> Floats:
    if not table.expect(field):
        return np.zeros(len(table.rows))
    units = np.nan_to_num(table.amounts(field, optional=True))
    table.faults(units < 0, lambda _: "is negative: give zero or more", field)
    return units


def _dated(table: Table, item: Ints, units: Floats) -> OpenOrders:
    due = days_of(table, "due", optional=True) if "due" in table else np.full(len(item), NO_DAY)
    numbers = [label(cell) for cell in table.cells("order")] if "order" in table else [""] * len(item)
    return OpenOrders(item, due, units, np.array(numbers, dtype=object)).take((due != NO_DAY) & (units > 0))


def _with_open_orders(stock: Stock, table: Table, names: Sequence[str]) -> Stock:
    """What the stock table has on order is in this list too, so only what it has more is added."""
    if not table.require("item", "quantity", "due"):
        return stock
    table.drop_totals("item")
    if (item := known_items(table, names)) is None:
        return stock
    units = table.amounts("quantity")
    table.faults(units < 0, lambda _: "is negative: give zero or more", "quantity")
    table.tell_columns(table.columns)
    total = np.bincount(item, units, len(names))
    if more := [names[at] for at in np.flatnonzero(stock.on_order > total * (1 + 1e-9)).tolist()]:
        table.notice(f"the stock table has more on order of {listed(more)}; the rest is taken to arrive in time")
    others = stock.dated.take(total[stock.dated.item] == 0)
    dated = OpenOrders._make(map(np.concatenate, zip(_dated(table, item, units), others, strict=True)))
    return stock._replace(on_order=np.maximum(stock.on_order, total), dated=dated)


def read_stock(
    finder: Finder, source: Source, open_orders: Source | None, names: Sequence[str], n_needed: int
) -> Stock | None:
    """The first `n_needed` items are taken as zero if they have no row. None after a fault."""
    table = finder.named_table(source, "stock", STOCK, _MAX_ROWS)
    if table is None or not table.require("item", "on_hand"):
        return None
    table.drop_totals("item")
    # Rows for one item are added up only where a column shows them to be different places.
    table.labels("item", unique="location" not in table)
    if (item := known_items(table, names)) is None:
        return None
    units, on_order, owed = table.amounts("on_hand"), _units(table, "on_order"), _units(table, "backorders")
    if negative := [names[position] for position in item[units < 0].tolist()]:
        table.notice(f"the stock of {listed(negative)} is negative, which is taken as owed to customers")
    listed_orders = finder.side_table(open_orders, "open orders", OPEN_ORDERS, _MAX_ROWS, [source])
    if "on_order" not in table and not listed_orders:
        table.notice("no column 'on_order', so nothing is taken to be on its way")
    table.tell_columns(set(table.columns) - (set() if "on_order" in table else {"due"}))
    rows = np.bincount(item, minlength=len(names))
    if repeated := int((rows > 1).sum()):
        table.notice(f"added up the several rows of {counted(repeated, 'item')}")
    if missing := [names[position] for position in np.flatnonzero(rows[:n_needed] == 0).tolist()]:
        table.notice(f"no row for {counted(len(missing), 'item')}, so their stock is taken as zero: {listed(missing)}")
    if "on_order" not in table:
        table.columns.pop("due", None)
    totals = np.array([np.bincount(item, part, len(names)) for part in (units, owed, on_order)], dtype=float)
    stock = Stock(totals[0], totals[1], totals[2], _dated(table, item, on_order), rows > 0)
    return _with_open_orders(stock, listed_orders, names) if listed_orders else stock
