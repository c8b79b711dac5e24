"""Purchase orders as files."""

import re
from collections.abc import Callable, Iterable, Sequence
from os import PathLike
from pathlib import Path

from ..basics.arrays import Columns
from ..basics.files import write_files
from ..basics.notices import InputNotice, in_order
from ..basics.text import printable
from ..ordering.orders import Orders, first_looks
from ..tables.output.text import csv_file
from ..tables.output.workbook import to_workbook
from .html import decisions, element, folded, other_notes, page, plain_table
from .purchase_orders import PurchaseOrder, for_erpnext, for_odoo, purchase_orders

ORDER_FILES = ("orders.csv", "orders.xlsx", "orders.html", "odoo.csv", "erpnext.csv")
_TABLES: dict[str, Callable[[Orders], Columns]] = {
    "orders.csv": Orders.table,
    "odoo.csv": for_odoo,
    "erpnext.csv": for_erpnext,
}
_WHY = ("stock_position", "forecast", "reorder_point", "level", "reason", "days_of_cover", "check")
_MOST_SHEETS, _TITLE_LENGTH = 250, 26
# A longer list starts folded, so that it does not hide the next.
_UNFOLDED_ROWS = 15


def _sheet_title(number: int, supplier: str) -> str:
    """Excel forbids some characters, and two titles that differ only in case."""
    allowed = re.sub(r"[\[\]:*?/\\']", " ", printable(supplier))
    return f"{number} {allowed[:_TITLE_LENGTH]}".strip()


def _heading(order: PurchaseOrder, orders: Orders, buyer: str) -> dict[str, str]:
    heading = {"Order": order.number, "Date": str(orders.date), "From": buyer}
    heading |= {"To": ", ".join(filter(None, [order.supplier, order.address])), "Currency": order.currency}
    return {name: text for name, text in heading.items() if text}


def _section(order: PurchaseOrder, orders: Orders, buyer: str) -> str:
    heading = "".join(
        element("dt", name) + element("dd", text) for name, text in _heading(order, orders, buyer).items()
    )
    why = {name: order.lines[name] for name in ("item", "quantity", *_WHY) if name in order.lines}
    reasons = f'<div class="unprinted">{folded("Why these quantities", plain_table(why))}</div>'
    total = "" if order.total is None else element("p", f"Total: {order.total:,.2f} {order.currency}".strip())
    title = element("h2", f"Purchase order to {order.supplier}")
    return f'<section class="order">{title}<dl>{heading}</dl>{plain_table(order.sent)}{total}{reasons}</section>'


def _page(orders: Orders, buyer: str, notices: list[InputNotice]) -> str:
    each = purchase_orders(orders)
    parts = [element("h1", f"Orders of {orders.date:%A %Y-%m-%d}"), decisions(notices)]
    for heading, table in first_looks(orders).values():
        count = len(table["item"])
        parts.append(folded(element("h2", f"{heading} ({count:,})"), plain_table(table), count <= _UNFOLDED_ROWS))
    if each:
        totals = {name: column for name, column in orders.suppliers.items() if name not in ("address", "currency")}
        parts += [element("h2", "Purchase orders"), plain_table(totals)]
    if orders.vehicles:
        parts += [element("h2", "Vehicles"), plain_table(orders.vehicles)]
    parts += [element("p", "There is nothing to order.")] * (not each) + [other_notes(orders.notes, notices)]
    return page(f"Orders of {orders.date}", "\n".join([*parts, *(_section(order, orders, buyer) for order in each)]))


def _sheet(order: PurchaseOrder, orders: Orders, buyer: str) -> Columns:
    """The lines under one header, so that they can be read back; then the total, and whom the order is from and to."""
    count, heading = len(order.lines["item"]), _heading(order, orders, buyer)
    sheet = {name: [*column, None] for name, column in ({"supplier": [order.supplier] * count} | order.sent).items()}
    if order.total is not None:
        sheet["supplier"][-1], sheet["value"][-1] = "Total", order.total
    below = {"supplier": list(heading), "item": list(heading.values())}
    return {name: [*column, None, *below.get(name, [None] * len(heading))] for name, column in sheet.items()}


def _workbook(orders: Orders, buyer: str, notices: list[InputNotice]) -> bytes:
    each, sheets = purchase_orders(orders), {name: table for name, (_, table) in first_looks(orders).items()}
    notes = [f"Orders of {orders.date}", *in_order(notices), *orders.notes]
    sheets |= {"all lines": orders.table(), "notes": {"note": notes}}
    sheets |= {"vehicles": orders.vehicles} if orders.vehicles else {}
    for number, order in enumerate(each, 1) if len(each) <= _MOST_SHEETS else ():
        sheets[_sheet_title(number, order.supplier)] = _sheet(order, orders, buyer)
    return to_workbook(sheets)


def order_file(name: str, orders: Orders, buyer: str | None = None, notices: Iterable[InputNotice] = ()) -> str | bytes:
    """One of `ORDER_FILES`."""
    if name in _TABLES:
        return csv_file(_TABLES[name](orders))
    return (_page if name.endswith(".html") else _workbook)(
        orders, ", ".join((buyer or "").splitlines()), list(notices)
    )


def order_files(
    orders: Orders, folder: Path, buyer: str | None = None, notices: Sequence[InputNotice] = ()
) -> dict[Path, str | bytes]:
    return {folder / name: order_file(name, orders, buyer, notices) for name in ORDER_FILES}


def write_orders(orders: Orders, folder: str | PathLike[str], *, buyer: str | None = None) -> list[Path]:
    """Write what `jrd orders --out` writes: a CSV file, a workbook, a page to print, and files for Odoo and ERPNext.

    `buyer` is your name and address, for the head of each order.
    """
    return write_files(order_files(orders, Path(folder), buyer))
