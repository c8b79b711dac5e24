"""Purchase orders as files."""

import re
from collections.abc import Callable, Iterable, Sequence
from os import PathLike
from pathlib import Path

import numpy as np

from ..basics.arrays import Columns
from ..basics.files import write_files
from ..basics.notices import InputNotice, in_order
from ..basics.text import amount, counted, printable
from ..ordering.orders import Orders, first_looks
from ..tables.output.text import csv_file
from ..tables.output.workbook import to_workbook
from .html import bars, bullets, decisions, element, folded, other_notes, page, plain_table, table_view
from .purchase_orders import PurchaseOrder, for_erpnext, for_odoo, purchase_orders

ORDER_FILES = ("orders.csv", "orders.xlsx", "orders.html", "odoo.csv", "erpnext.csv")
_TABLES: dict[str, Callable[[Orders], Columns]] = {
    "orders.csv": Orders.table,
    "odoo.csv": for_odoo,
    "erpnext.csv": for_erpnext,
}
_WHY = (
    *("item", "description", "supplier", "quantity", "value", "stock_position", "forecast", "reorder_point", "level"),
    *("days_of_cover", "reason", "check"),
)
_LARGEST_LINES = 8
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
    total = "" if order.total is None else element("p", f"Total: {order.total:,.2f} {order.currency}".strip())
    title = element("h2", f"Purchase order to {order.supplier}")
    return f'<section class="order">{title}<dl>{heading}</dl>{plain_table(order.sent)}{total}</section>'


def _answer(orders: Orders) -> str:
    count, lines = len(orders.suppliers["supplier"]), len(orders.table()["item"])
    if not count:
        return "There is nothing to order."
    values = np.nansum(np.array(orders.suppliers.get("value", []), dtype=float))
    worth = f", worth {amount(float(values))}" * ("value" in orders.suppliers)
    return f"{counted(count, 'purchase order')} with {counted(lines, 'line')}{worth}."


def _largest_lines(table: Columns) -> str:
    measure = "value" if "value" in table else "quantity"
    sizes = np.nan_to_num(np.array(table[measure], dtype=float))
    rows = np.argsort(-sizes, kind="stable")[:_LARGEST_LINES].tolist()
    labels = [
        " ".join(str(table[name][row] or "") for name in ("item", "description") if name in table) for row in rows
    ]
    picture = bars(labels, sizes[rows].tolist(), [table[measure][row] for row in rows])
    return f"<section>{element('h2', f'The largest lines, by {measure}')}{picture}</section>"


def _overview(orders: Orders, notices: list[InputNotice]) -> list[str]:
    parts = [element("h1", f"Orders of {orders.date:%A %Y-%m-%d}"), f"<p>{element('strong', _answer(orders))}</p>"]
    parts.append(decisions(notices))
    if has_lines := bool(orders.suppliers["supplier"]):
        totals = {name: column for name, column in orders.suppliers.items() if name not in ("address", "currency")}
        suppliers = f'<section id="suppliers-section">{element("h2", "Purchase orders")}{plain_table(totals)}</section>'
        parts.append(f"<main>{suppliers}{_largest_lines(orders.table())}</main>")
    tables = [*first_looks(orders).values(), *[("Vehicles", orders.vehicles)] * bool(orders.vehicles)]
    for heading, table in tables:
        count = len(next(iter(table.values())))
        parts.append(folded(element("h2", f"{heading} ({count:,})"), plain_table(table), count <= _UNFOLDED_ROWS))
    parts += ['<section class="unprinted"><h2>All lines, and why</h2><div id="lines"></div></section>'] * has_lines
    return [*parts, bullets(orders.notes), other_notes(notices)]


def _page(orders: Orders, buyer: str, notices: list[InputNotice]) -> str:
    table = orders.table()
    needless = ["supplier"] * (len(orders.suppliers["supplier"]) == 1)
    lines = table_view({name: table[name] for name in _WHY if name in table and name not in needless})
    body = "\n".join([*_overview(orders, notices), *_sections(orders, buyer)])
    return page(f"Orders of {orders.date}", body, lines, 'searchable("lines")(data);' * bool(table["item"]))


def _sections(orders: Orders, buyer: str) -> list[str]:
    return [_section(order, orders, buyer) for order in purchase_orders(orders)]


def page_to_send(orders: Orders, buyer: str) -> str:
    """Only what the suppliers get, with a page for each."""
    return page(f"Orders of {orders.date}", "\n".join(_sections(orders, buyer)))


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
