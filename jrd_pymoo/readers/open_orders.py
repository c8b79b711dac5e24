"""Reading a list of open purchase orders, as it is typed or as Odoo and ERPNext export it."""

import re
from collections.abc import Sequence

import numpy as np

from ..basics.arrays import Floats, Ints
from ..basics.text import counted, listed
from ..models.catalogue import Catalogue
from ..ordering.open_orders import OpenOrders
from ..tables.cells import is_blank
from ..tables.headers import Heading, is_line_column, plain, words_of
from ..tables.labels import label, loose
from ..tables.table import Table
from .item_rows import NO_DAY, days_of, known_items
from .scope import Scope, keep_to_locations
from .spellings import CONVERSION_FACTOR, ITEM, LOCATION, SUPPLIER, UNIT, more, name_description

DUE = Heading(
    "due, due date, date due, expected date, expected arrival, expected delivery, expected delivery date, eta, "
    "arrival, arrival date, delivery date, schedule date, scheduled date, date planned, required by, promised date"
    + more("due"),
    "dates",
    ("due", "expected", "arrival", "delivery", "date"),
    rivals="pass over",
)
_STILL_OPEN = (
    "open quantity, open qty, pending qty, pending quantity, outstanding qty, outstanding quantity, remaining qty, "
    "remaining quantity, qty to receive, on order"
)
OPEN_ORDERS = {
    "item": ITEM,
    "quantity": Heading(
        f"{_STILL_OPEN}, quantity, qty, product qty, ordered qty, quantity ordered{more('quantity')}",
        hints=("qty", "quantity", "units"),
        rivals="pass over",
    ),
    "received": Heading(
        "received, received qty, qty received, received quantity, quantity received", rivals="pass over"
    ),
    "due": DUE,
    "order": Heading(
        f"order, purchase order, po, po number, order number, order no, order reference, order id{more('order')}",
        "text",
    ),
    "order_status": Heading(f"status, state, order status{more('status')}", "text"),
    "supplier": SUPPLIER._replace(spellings=f"{SUPPLIER.spellings}, partner id"),
    "location": LOCATION._replace(spellings=f"target warehouse, {LOCATION.spellings}"),
    "unit": UNIT,
    "conversion_factor": CONVERSION_FACTOR,
}
# Odoo's "done" only locks an order, so what it has received decides.
_NOT_COMING = re.compile(
    r"draft|rfq|rfq sent|sent|to approve|cancel\w*|closed|completed|delivered|to bill|received|void"
)


def _continue_orders(table: Table) -> None:
    """Both systems give what concerns a whole order on its first line alone."""
    if not any(map(is_line_column, table.header)):
        return
    for at in table.matches["item"][1:] if "order" not in table else ():
        if plain(table.header[at]) in ("id", "name") and not is_line_column(table.header[at]):
            table.columns.setdefault("order", at)
    own = [at for at in table.columns.values() if not is_line_column(table.header[at])]
    if own:
        continues = np.logical_and.reduce([table.column_at(at).where(is_blank) for at in own])
        first = np.maximum.accumulate(np.where(continues, 0, np.arange(len(continues))))
        for at in own:
            table.replace_at(at, table.column_at(at).take(first))
    # Such rows are headings and remarks.
    table.keep(table.column("item").where(label))


def _in_stock_units(table: Table, names: Sequence[str], item: Ints, catalogue: Catalogue) -> Floats:
    """The stock units in one of each row's. An ERP system's lines are in the purchase unit unless they name another."""
    if "conversion_factor" in table:
        return np.nan_to_num(table.numbers("conversion_factor", positive=True, optional=True), nan=1)
    sizes, units = catalogue.get("purchase_size", {}), catalogue.get("purchase_unit", {})
    is_export, factors = is_line_column(table.header[table.columns["quantity"]]), []
    for name, unit in zip((names[at] for at in item.tolist()), table.texts("unit"), strict=True):
        is_purchase_unit = loose(unit) == loose(units.get(name, "")) if unit else is_export
        factors.append(sizes.get(name, 1) if is_purchase_unit else 1)
    if converted := [names[at] for at, factor in zip(item.tolist(), factors, strict=True) if factor != 1]:
        table.notice(f"the quantities of {listed(dict.fromkeys(converted))} are taken to be in purchase units")
    return np.array(factors, dtype=float)


def dated(table: Table, item: Ints, units: Floats) -> OpenOrders:
    due = days_of(table, "due", optional=True) if "due" in table else np.full(len(item), NO_DAY)
    return OpenOrders(item, due, units, np.array(table.texts("order"), dtype=object)).take(
        (due != NO_DAY) & (units > 0)
    )


def read_open_orders(
    table: Table, names: Sequence[str], scope: Scope, catalogue: Catalogue
) -> tuple[Floats, OpenOrders] | None:
    """All that is on order of each item, and the lines with a date. None after a fault."""
    if not table.require("item", "quantity", "due"):
        return None
    _continue_orders(table)
    name_description(table, of_orders=True)
    table.drop_totals("item")
    if "order_status" in table:
        rows = table.column("order_status").where(lambda cell: _NOT_COMING.fullmatch(" ".join(words_of(label(cell)))))
        if rows.any():
            kinds = listed(dict.fromkeys(map(label, table.column("order_status").take(rows).values)))
            table.notice(f"left out {counted(int(rows.sum()))} of orders that are {kinds}")
            table.keep(~rows)
    places = table.each_of("location")
    if scope.locations and not keep_to_locations(table, places, scope.locations, may_be_empty=True):
        return None
    if not (known := known_items(table, names, scope.conversions)):
        return None
    (item, factors), units = known, table.amounts("quantity")
    table.faults(units < 0, lambda _: "is negative: give zero or more", "quantity")
    if "received" in table and plain(table.title("quantity")) not in map(plain, _STILL_OPEN.split(", ")):
        units = np.maximum(units - np.nan_to_num(table.amounts("received", optional=True)), 0)
    units = units * factors * _in_stock_units(table, names, item, catalogue)
    table.tell_columns(table.columns)
    return np.bincount(item, units, len(names)).astype(float), dated(table, item, units)
