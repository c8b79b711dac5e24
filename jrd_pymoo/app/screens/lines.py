"""The grid of items. It fetches its rows itself and filters them in the page, which keeps 40,000 of them quick."""

from datetime import date

from nicegui import ui

from ...basics.arrays import Columns, Ints
from ...basics.text import printable
from ...ordering.quantities import units_of
from ...ordering.review.items import by_urgency, item_rows
from ...project.sheet import Sheet
from .parts import column, grid, item_column, one_row

PATH = "/lines"
# desk.js has a test for each.
VIEWS = {
    "ordered": "To order or running out",
    "urgent": "Running out",
    "flagged": "To check",
    "edited": "Changed by you",
    "all": "All items",
}
_STAKE = "The worth of what goes short before an order can arrive, or of a line that needs a look"


def rows_of(sheet: Sheet, items: Ints) -> Columns:
    """`name` is the item as it is stored, and `item` as it is shown."""
    rows = item_rows(sheet.proposal, sheet.quantity, items)
    shown: Columns = {name: list(map(printable, rows[name])) for name in ("item", "description", "supplier")}
    days = [f"{day.day} {day:%b}" if isinstance(day, date) else "" for day in rows["runs_out"]]
    stock = {"stock": units_of(sheet.stock.net[items]), "on_order": units_of(sheet.stock.on_order[items])}
    return (
        rows
        | shown
        | stock
        | {"id": items.tolist(), "name": rows["item"], "runs_out": days, "is_locked": sheet.is_locked[items].tolist()}
    )


def all_rows(sheet: Sheet | None) -> Columns:
    return rows_of(sheet, by_urgency(sheet.proposal, sheet.quantity)) if sheet else {"id": []}


def lines_grid(sheet: Sheet) -> ui.aggrid:
    instance, is_priced = sheet.proposal.terms.plan.instance, sheet.proposal.is_priced
    quantity = {
        ":editable": "(row) => !row.data.is_locked",
        "singleClickEdit": True,
        "cellEditor": "agTextCellEditor",
        "cellClass": "quantity ag-right-aligned-cell",
        "cellClassRules": {"edited": "data.quantity !== data.proposed", "locked": "data.is_locked"},
    }
    columns = [
        item_column(instance.names, pinned="left"),
        column("description", "Description", 120, flex=2, hide="description" not in instance.catalogue),
        column("stock", "Stock", 64, "units", headerTooltip="On hand, less what you owe to customers"),
        column("on_order", "On order", 78, "units", hide=not sheet.stock.on_order.any()),
        column("quantity", "Order", 74, "units", **quantity),
        column("days_of_cover", "Then lasts", 88, "days", headerTooltip="How long the stock lasts with this order"),
        column("value", "Value", 86, "money", hide=not is_priced),
        column("stake", "At stake", 84, "stake", hide=not is_priced, headerTooltip=_STAKE),
        # Text comes last, where a scroll bar can hide no digit.
        column(
            "look", "Needs a look", 126, flex=2, cellClassRules={"urgent": "data.runs_out", "flagged": "data.check"}
        ),
        column("supplier", "Supplier", 90, flex=2, hide=len(instance.supplier_names) == 1),
    ]
    options = one_row(readOnlyEdit=True, stopEditingWhenCellsLoseFocus=True, enterNavigatesVerticallyAfterEdit=True)
    options |= {
        "localeText": {"noRowsToShow": "No item is to be shown.", "noMatchingRows": "No item is to be shown."},
        ":isExternalFilterPresent": "() => true",
        ":doesExternalFilterPass": "desk.passes",
        ":onGridReady": f"(ready) => desk.attach(ready.api, '{PATH}')",
    }
    return grid("Items", columns, [], **options).classes("lines")
