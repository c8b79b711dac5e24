"""Reading today's stock."""

from collections.abc import Sequence

import numpy as np

from ..basics.arrays import Floats
from ..basics.text import counted, listed
from ..models.fuzzy import MAX_ITEMS
from ..tables.finder import Finder
from ..tables.headers import Heading
from ..tables.labels import Directory
from ..tables.sheets import Source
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
    "location": Heading("location, warehouse, bin, site, lot, batch", "text"),
}
_MAX_ROWS = 5 * MAX_ITEMS


def read_positions(finder: Finder, stock: Source, names: Sequence[str], n_needed: int) -> Floats | None:
    """Each item's stock position: what is on hand and on order, less what is owed to customers.

    The first `n_needed` items are taken as zero if they have no row, and the others as NaN.
    """
    table = finder.named_table(stock, "stock", STOCK, _MAX_ROWS)
    if table is None or not table.require("item", "on_hand"):
        return None
    table.drop_totals("item")
    # Rows for one item are added up only where a column shows them to be different places.
    directory, listed_names = Directory(names), table.labels("item", unique="location" not in table)
    item = np.array([directory.find(name) for name in listed_names], dtype=np.int64)
    if (item < 0).all():
        table.fault(f"none of its items ({listed(listed_names)}) is among {listed(names)}: use the same codes in both")
        return None
    if unknown := [name for name, position in zip(listed_names, item, strict=True) if position < 0]:
        table.notice(f"left out {listed(dict.fromkeys(unknown))}, which are not among the items planned")
    table.keep(item >= 0)
    item, units = item[item >= 0], table.amounts("on_hand")
    if owed := [names[position] for position in item[units < 0].tolist()]:
        table.notice(f"the stock of {listed(owed)} is negative, which is taken as owed to customers")
    for field, sign in (("on_order", 1), ("backorders", -1)):
        if table.expect(field):
            more = np.nan_to_num(table.amounts(field, optional=True))
            table.faults(more < 0, lambda _: "is negative: give zero or more", field)
            units = units + sign * more
    if "on_order" not in table:
        table.notice("no column 'on_order', so nothing is taken to be on its way")
    table.tell_columns(table.columns)
    rows = np.bincount(item, minlength=len(names))
    if repeated := int((rows > 1).sum()):
        table.notice(f"added up the several rows of {counted(repeated, 'item')}")
    if missing := [names[position] for position in np.flatnonzero(rows[:n_needed] == 0).tolist()]:
        table.notice(f"no row for {counted(len(missing), 'item')}, so their stock is taken as zero: {listed(missing)}")
    return np.where((rows > 0) | (np.arange(len(names)) < n_needed), np.bincount(item, units, len(names)), np.nan)
