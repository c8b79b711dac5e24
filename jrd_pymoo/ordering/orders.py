"""One day's purchase orders, with the reason for every line."""

from dataclasses import dataclass, field
from datetime import date

import numpy as np

from ..basics.arrays import Columns
from ..basics.text import abridged, counted
from ..pickles import Fields, Portable

# Reasons and doubts are shown whole, up to so many characters.
_REMARK_WIDTH = 90
# The files have these columns too.
_UNSHOWN = ("unit_price", "value", "saving", "check", "order")
_UNSHOWN_OF_PACKS = ("supplier_code", "pack_size", "purchase_unit", "pack_price")


@dataclass(frozen=True)
class Orders(Portable):
    """The orders of one day. Tables are columns, which `pandas.DataFrame` takes, and may have no rows.

    Attributes
    ----------
    suppliers
        A row for each purchase order: the supplier, its lines, its units, its value if prices are known, any
        freight, and its number; and the currency and the address, where any are known.
    running_out
        The items that are expected to run out before an order placed today can arrive, the soonest first.
    notes
        How the levels were set, which orders wait, and when the next are due.
    vehicles
        With a capacity and anything to order, a row for each vehicle: its route, its load and how full it is.
    open_orders
        With dated open orders, those to chase, to put off or to cancel.
    """

    date: date
    _lines: Columns
    suppliers: Columns
    running_out: Columns
    notes: tuple[str, ...]
    vehicles: Columns = field(default_factory=dict)
    open_orders: Columns = field(default_factory=dict)

    def _restore(self, fields: Fields) -> None:
        super()._restore({"vehicles": {}, "open_orders": {}} | fields)

    def table(self) -> Columns:
        """A row for each line: those that are running out first, and then by supplier.

        `forecast` is the demand until the order after this one can arrive.
        """
        return {name: list(column) for name, column in self._lines.items()}

    @property
    def flagged(self) -> Columns:
        """The lines that deserve a second look, with the most money or else the most units first."""
        lines = self._lines
        rows = [row for row, doubt in enumerate(lines.get("check", ())) if doubt]
        sizes = np.nan_to_num(np.array(lines.get("value", lines["quantity"]), dtype=float))
        rows.sort(key=lambda row: -sizes[row])
        names = (
            name for name in ("item", "description", "quantity", "value", "days_of_cover", "check") if name in lines
        )
        return {name: [lines[name][row] for row in rows] for name in names}

    def summary(self, max_items: int = 20) -> str:
        count, parts = len(self.suppliers["supplier"]), []
        what = counted(count, "purchase order") if count else "nothing to order"
        for heading, table in first_looks(self).values():
            parts += [f"{heading}:", abridged(table, "items", max_items, _REMARK_WIDTH)]
        if count:
            shown = {name: column for name, column in self._lines.items() if name not in _UNSHOWN + _UNSHOWN_OF_PACKS}
            parts += [
                abridged(
                    {name: column for name, column in self.suppliers.items() if name not in ("currency", "address")},
                    "suppliers",
                    max_items,
                ),
                abridged(shown, "lines", max_items, _REMARK_WIDTH),
            ]
            parts += [abridged(self.vehicles, "vehicles", max_items)] if self.vehicles else []
        return "\n\n".join([f"{self.date:%A %Y-%m-%d}: {what}", *parts, "\n".join(self.notes)])

    def __str__(self) -> str:
        return self.summary()

    def __repr__(self) -> str:
        return f"<Orders of {self.date}: {len(self._lines['item']):,} lines>"


def lines_by_order(orders: Orders) -> list[tuple[dict[str, object], Columns]]:
    """Each row of the suppliers, with its lines. Orders from a pickle of an early release have no numbers."""
    table, heads = orders.table(), orders.suppliers
    key = "order" if "order" in table and "order" in heads else "supplier"
    rows: dict[object, list[int]] = {own: [] for own in heads[key]}
    for row, own in enumerate(table[key]):
        rows[own].append(row)
    return [
        (dict(zip(heads, head, strict=True)), {name: [column[row] for row in own] for name, column in table.items()})
        for head, own in zip(zip(*heads.values(), strict=True), rows.values(), strict=True)
    ]


def first_looks(orders: Orders) -> dict[str, tuple[str, Columns]]:
    """What needs attention before the orders go out, if anything: each table's name, its heading and its rows."""
    tables = {
        "running out": ("These will run out before anything can arrive", orders.running_out),
        "to check": ("These lines deserve a second look", orders.flagged),
        "open orders": ("These open orders come too late or too soon", orders.open_orders),
    }
    return {name: (heading, table) for name, (heading, table) in tables.items() if table.get("item")}
