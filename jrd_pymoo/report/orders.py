"""Purchase orders as files."""

import re
from collections.abc import Iterable
from os import PathLike
from pathlib import Path

from ..basics.arrays import Columns
from ..basics.files import write_files
from ..basics.text import amount, printable
from ..ordering.orders import Orders, first_looks
from ..tables.output.text import csv_file
from ..tables.output.workbook import to_workbook
from .html import bullets, element, page, plain_table

ORDER_FILES = ("orders.csv", "orders.xlsx", "orders.html")
# A supplier is not told why.
_WHY = ("stock_position", "forecast", "reorder_point", "level", "reason", "days_of_cover", "check")
_MOST_SHEETS, _TITLE_LENGTH = 250, 26
# A longer list starts folded, so that it does not hide the next.
_UNFOLDED_ROWS = 15


def _purchase_orders(orders: Orders) -> dict[str, Columns]:
    table, rows = orders.table(), {str(name): list[int]() for name in orders.suppliers["supplier"]}
    for row, supplier in enumerate(table["supplier"]):
        rows[str(supplier)].append(row)
    return {
        supplier: {name: [column[row] for row in own] for name, column in table.items() if name != "supplier"}
        for supplier, own in rows.items()
    }


def _sheet_title(number: int, supplier: str) -> str:
    """Excel forbids some characters, and two titles that differ only in case."""
    allowed = re.sub(r"[\[\]:*?/\\']", " ", printable(supplier))
    return f"{number} {allowed[:_TITLE_LENGTH]}".strip()


def _page(orders: Orders, by_supplier: dict[str, Columns], notices: Iterable[str]) -> str:
    parts = [element("h1", f"Orders of {orders.date:%A %Y-%m-%d}")]
    for heading, table in first_looks(orders).values():
        count = len(table["item"])
        summary = f"<summary>{element('h2', f'{heading} ({count:,})')}</summary>"
        parts.append(f"<details{' open' * (count <= _UNFOLDED_ROWS)}>{summary}{plain_table(table)}</details>")
    if by_supplier:
        parts += [element("h2", "Purchase orders"), plain_table(orders.suppliers)]
    if orders.vehicles:
        parts += [element("h2", "Vehicles"), plain_table(orders.vehicles)]
    parts += [element("p", "There is nothing to order.")] * (not by_supplier) + [bullets([*orders.notes, *notices])]
    values = orders.suppliers.get("value")
    for number, (supplier, lines) in enumerate(by_supplier.items()):
        heading = element("h2", f"Purchase order to {supplier}") + element("p", f"Date: {orders.date}")
        total = element("p", f"Total: {amount(float(str(values[number])))}") if values else ""
        parts.append(f'<section class="order">{heading}{plain_table(lines, _WHY)}{total}</section>')
    return page(f"Orders of {orders.date}", "\n".join(parts))


def order_files(orders: Orders, folder: Path, notices: Iterable[str] = ()) -> dict[Path, str | bytes]:
    by_supplier, notices = _purchase_orders(orders), list(notices)
    sheets = {name: table for name, (_, table) in first_looks(orders).items()}
    sheets |= {"all lines": orders.table(), "notes": {"note": [f"Orders of {orders.date}", *orders.notes, *notices]}}
    sheets |= {"vehicles": orders.vehicles} if orders.vehicles else {}
    for number, (supplier, lines) in enumerate(by_supplier.items(), 1) if len(by_supplier) <= _MOST_SHEETS else ():
        sent = {name: column for name, column in lines.items() if name not in _WHY}
        sheets[_sheet_title(number, supplier)] = {"supplier": [supplier] * len(lines["item"])} | sent
    contents: list[str | bytes] = [csv_file(orders.table()), to_workbook(sheets), _page(orders, by_supplier, notices)]
    return {folder / name: content for name, content in zip(ORDER_FILES, contents, strict=True)}


def write_orders(orders: Orders, folder: str | PathLike[str]) -> list[Path]:
    """Write what `jrd orders --out` writes: a CSV file, a workbook and a page that prints one order to a sheet."""
    return write_files(order_files(orders, Path(folder)))
