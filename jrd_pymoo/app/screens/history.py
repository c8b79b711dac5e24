"""The screen History: the service so far, what is still open, and past orders."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from functools import partial

from nicegui import ui

from ...basics.text import counted, listed, printable
from ...project.journal import approvals, counts
from ...project.journal.approvals import Line, Order
from ...project.journal.counts import Service
from ...project.sheet import OutdatedError, Sheet
from ..desk import Desk
from .parts import (
    box,
    button,
    card,
    column,
    confirm,
    folded,
    grid,
    item_column,
    on_choice,
    one_row,
    papers,
    table,
    telling_faults,
    text,
)

_LISTED_PERIODS, _LISTED_ITEMS = 8, 15


def _after_change(desk: Desk) -> None:
    """The day's own orders only need loading again. Any other changes what is to be proposed."""
    if desk.sheet:
        with suppress(OutdatedError):
            desk.on_sheet(Sheet.load)
    desk.edited.emit(None)


def undo(desk: Desk, orders: Sequence[Order]) -> None:
    def take_back() -> None:
        with desk.project.journal.writing() as connection:
            for order in orders:
                approvals.undo(connection, order.id)
        _after_change(desk)

    lines = [
        f"{listed(order.number for order in orders)} will no longer count as on order. Your edits are kept.",
        "If you have sent or imported an order, cancel it there too.",
    ]
    confirm(f"Undo the approval of {counted(len(orders), 'order')}?", lines, "Undo", take_back)


def _service(periods: list[Service], without_stock: list[tuple[str, int, str]]) -> None:
    if not periods:
        text("p", "It shows from your second export of stock and sales on.")
        return
    whole, latest = counts.so_far(periods), periods[::-1][:_LISTED_PERIODS]
    text("p", f"Promised {whole.promised:.1%}, and served about {whole.served:.1%} since {whole.since}.", "verdict")
    text(
        "p",
        "This is an estimate from your stock and sales. Where customers leave, it tends to be a point or two too high.",
        "hint",
    )
    with folded("From each export to the next"):
        shares = {name: [f"{getattr(period, name):.1%}" for period in latest] for name in ("promised", "served")}
        table({"from": [period.since for period in latest], "until": [period.until for period in latest], **shares})
    if without_stock:
        with folded(f"Days without stock, of {counted(len(without_stock), 'item')}"):
            table(
                dict(zip(("item", "days", "the last"), zip(*without_stock[:_LISTED_ITEMS], strict=True), strict=True))
            )


def _open_rows(desk: Desk, lines: list[Line]) -> list[dict[str, object]]:
    """The journal's lines, and then those of the buyer's own system that need a call."""
    sheet = desk.sheet
    advice = sheet.proposal.advice if sheet else {}
    descriptions = sheet.proposal.terms.plan.instance.catalogue.get("description", {}) if sheet else {}
    advised = [dict(zip(advice, row, strict=True)) for row in zip(*advice.values(), strict=True)]
    words = {(row["item"], str(row["due"])): row["advice"] for row in advised}
    rows: list[dict[str, object]] = [line._asdict() for line in lines]
    own = {(line.item, line.due) for line in lines}
    for row in (row for row in advised if (row["item"], str(row["due"])) not in own):
        rows.append(
            row
            | {"id": -len(rows) - 1, "number": row.get("order", ""), "units": row["quantity"], "due": str(row["due"])}
        )
    return [
        {
            "id": row["id"],
            "units": row["units"],
            "due": row["due"],
            "advice": words.get((row["item"], str(row["due"])), ""),
        }
        | {name: printable(row[name]) for name in ("number", "supplier", "item")}
        | {"description": printable(descriptions.get(str(row["item"]), ""))}
        for row in rows
    ]


def _still_open(desk: Desk, lines: list[Line]) -> None:
    if not (rows := _open_rows(desk, lines)):
        text("p", "Nothing that you approved here is still on its way.")
        return

    rows.sort(key=lambda row: not str(row["advice"]).startswith("chase"))

    def close(own: list[Line]) -> None:
        def go() -> None:
            with desk.project.journal.writing() as connection:
                approvals.close_lines(connection, [line.id for line in own])
            _after_change(desk)

        words = ["Do this for what was cancelled, or is in your latest stock already. It may then be ordered again."]
        confirm(f"Close {counted(len(own), 'line')} of {own[0].number}?", words, "Close", go)

    def choose(chosen: int) -> None:
        with actions.clear():
            if line := next((line for line in lines if line.id == chosen), None):
                button("Close this line", partial(close, [line]))
                button("Close its order", partial(close, [own for own in lines if own.number == line.number]))

    columns = [
        item_column(str(row["item"]) for row in rows),
        column("description", "Description", 120, flex=2, hide=not any(row["description"] for row in rows)),
        column("units", "To come", 80, "units"),
        column("due", "Due", 96, flex=0),
        column("advice", "Advice", 110, cellClass="flagged", hide=not any(row["advice"] for row in rows)),
        column("number", "Order", 135),
    ]
    with box("bar"):
        search = ui.input(placeholder="Search").props('dense outlined type=search aria-label="Search open lines"')
        with box("bar actions") as actions:
            text("span", f"{counted(len(rows), 'line')}. Choose one to close it.", "hint")
    made = grid("Open lines", columns, [], **one_row()).classes("list")
    # As a method's argument, the rows are not copied for every change of the page.
    made.on("gridReady", lambda: made.run_grid_method("setGridOption", "rowData", rows), args=[])
    search.on_value_change(lambda event: made.run_grid_method("setGridOption", "quickFilterText", event.value))
    on_choice(made, choose)


def _past_orders(desk: Desk, orders: list[Order], lines: list[Line]) -> None:
    if not orders:
        text("p", "You have not approved an order yet.")
        return

    def choose(chosen: int) -> None:
        order = next(order for order in orders if order.id == chosen)
        with actions.clear():
            text("span", order.number, "grow")
            if not order.undone_at:
                papers(order.day, "order", order.id)
                button("Undo approval", lambda: undo(desk, [order]))

    columns = [
        column("number", "Order", 135),
        column("supplier", "Supplier", 100),
        column("n_lines", "Lines", 62, "units"),
        column("value", "Value", 100, "money", hide=all(order.value is None for order in orders)),
        column("state", "State", 125),
    ]
    still_open = Counter(line.number for line in lines)

    def state(order: Order) -> str:
        if order.undone_at:
            return f"Undone {order.undone_at[:10]}"
        return f"{counted(still_open[order.number], 'line')} open" if still_open[order.number] else "Nothing open"

    rows = [order._asdict() | {"supplier": printable(order.supplier), "state": state(order)} for order in orders]
    actions = box("bar")
    on_choice(grid("Past orders", columns, rows, **one_row()).classes("list"), choose)
    choose(orders[0].id)


def screen(desk: Desk) -> None:
    place = box("stack whole-height")

    def draw() -> None:
        with place.clear(), telling_faults(), desk.project.journal.reading() as connection:
            with card("Service so far"):
                _service(counts.services(connection), counts.days_without_stock(connection))
            with box("pair"):
                with card("Still open"):
                    _still_open(desk, lines := approvals.open_lines(connection))
                with card("Past orders"):
                    _past_orders(desk, approvals.orders(connection), lines)

    desk.changed.subscribe(draw)
    desk.edited.subscribe(lambda item: draw() if item is None else None)
    draw()
