"""Reading today's stock."""

from collections.abc import Sequence

import numpy as np

from ..basics.arrays import Floats
from ..basics.text import counted, listed
from ..models.fuzzy import MAX_ITEMS
from ..tables import spellings
from ..tables.finder import Finder
from ..tables.labels import Directory
from ..tables.sheets import Source
from .items import tell_columns

_MAX_ROWS = 5 * MAX_ITEMS


def read_positions(finder: Finder, stock: Source, names: Sequence[str], n_needed: int) -> Floats | None:
    """Each item's stock position: what is on hand and on order, less what is owed to customers.

    The first `n_needed` items are taken as zero if they have no row, and the others as NaN.
    """
    table = finder.named_table(stock, "stock", spellings.STOCK, _MAX_ROWS)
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
    item, units = item[item >= 0], table.numbers("on_hand", signed=True)
    if owed := [names[position] for position in item[units < 0].tolist()]:
        table.notice(f"the stock of {listed(owed)} is negative, which is taken as owed to customers")
    for field, sign in (("on_order", 1), ("backorders", -1)):
        if table.expect(field):
            more = np.nan_to_num(table.numbers(field, signed=True, optional=True))
            table.faults(more < 0, lambda _: "is negative: give zero or more", field)
            units = units + sign * more
    if "on_order" not in table:
        table.notice("no column 'on_order', so nothing is taken to be on its way")
    tell_columns(table, set(table.columns))
    rows = np.bincount(item, minlength=len(names))
    if repeated := int((rows > 1).sum()):
        table.notice(f"added up the several rows of {counted(repeated, 'item')}")
    if missing := [names[position] for position in np.flatnonzero(rows[:n_needed] == 0).tolist()]:
        table.notice(f"no row for {counted(len(missing), 'item')}, so their stock is taken as zero: {listed(missing)}")
    return np.where((rows > 0) | (np.arange(len(names)) < n_needed), np.bincount(item, units, len(names)), np.nan)
