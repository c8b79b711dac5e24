"""The screen Orders: the suppliers' totals, the lines to look at and to change, and their approval."""

import json
from contextlib import suppress
from datetime import date

import numpy as np
from nicegui import events, ui

from ...basics.text import amount, counted, printable
from ...basics.workdays import checked_date
from ...ordering.review.items import flagged
from ...ordering.review.totals import Total, totals
from ...project.sheet import OutdatedError, Sheet, typed_quantity
from ..desk import Desk
from . import lines
from .frame import nothing_yet, path_of
from .history import undo
from .item import ItemPanel
from .notes import in_desk_words
from .parts import box, bullets, button, column, confirm, folded, grid, on_choice, one_row, papers, telling_faults, text

# The id of the row that stands for all suppliers.
_ALL = -1
# The grid of suppliers is this many rows high at most, and a question lists so many.
_SUPPLIER_ROWS, _LISTED = 5, 8


def _size(total: Total) -> str:
    worth = f"{total.units:,.10g} units" if total.value is None else f"worth {amount(total.value)}"
    return f"{counted(total.lines, 'line')}, {worth}"


class _Orders:
    """One tab's view of one sheet."""

    def __init__(self, desk: Desk, sheet: Sheet) -> None:
        self._desk, self._sheet, self._supplier = desk, sheet, _ALL
        self._names, self._drawn = sheet.proposal.terms.supplier_names, list[object]()
        self._ids = {name: position for position, name in enumerate(self._names)}
        self._whole, self._totals = totals(sheet.proposal, sheet.quantity)
        self._heading()
        self._suppliers = self._suppliers_grid()
        with box("work"):
            with box("stack"):
                self._filters()
                self._lines = lines.lines_grid(sheet)
            self._panel = ItemPanel(desk, sheet)
        on_choice(self._lines, self._panel.show)
        self._lines.on("cellEditRequest", self._edit, js_handler="(edit) => emit(edit.data.name, edit.newValue ?? '')")
        self._draw_actions()

    def _heading(self) -> None:
        desk, sheet = self._desk, self._sheet

        def redate() -> None:
            with telling_faults():
                if (day := checked_date("The date", field.value)) != sheet.count.order_day:
                    desk.ask(day=day)

        with box("bar"):
            text("h1", f"Orders of {sheet.count.order_day:%A}")
            field = ui.input(value=str(sheet.count.order_day)).props('type=date dense outlined aria-label="Date"')
            field.on("blur", redate).on("keydown.enter", redate)
            self._notes()
            self._actions = box("bar actions")

    def _notes(self) -> None:
        desk, sheet = self._desk, self._sheet
        notes, decisions = sheet.proposal.notes(sheet.quantity), desk.to_decide(desk.good)
        if sheet.count.dated_by != "sales" and sheet.count.order_day < date.today():
            decisions.insert(0, f"This is the stock of {sheet.count.day}. For today's orders, drop new exports in.")
        if "unserved" not in desk.good.settings:
            decisions.append("Customers are taken to wait when you are out of stock, until you say.")
        title = (
            f"{len(decisions)} to decide. " * bool(decisions) + f"Order again on {sheet.proposal.next_day:%a %Y-%m-%d}."
        )
        with box("notes grow" + " flagged" * bool(decisions)), folded(title), box("card"):
            bullets(in_desk_words(desk, note) for note in (*decisions, *notes))
            ui.link("Settle these, and see all notes, on Data", path_of("Data"))

    def _supplier_rows(self) -> list[dict[str, object]]:
        def row(total: Total, position: int) -> dict[str, object]:
            order = self._sheet.approved.get(total.name)
            state = f"Approved as {order.number}" if order else "To approve" * bool(total.lines and position != _ALL)
            terms = "; ".join([*total.broken, *total.remarks])
            shown = {
                "id": position,
                "name": printable(total.name or "All suppliers"),
                "terms": terms[:1].upper() + terms[1:],
            }
            return total._asdict() | shown | {"state": state, "broken": bool(total.broken), "is_approved": bool(order)}

        if len(self._names) == 1 and self._totals:
            (own,), whole = self._totals, self._whole
            return [row(own._replace(broken=whole.broken + own.broken), 0)]
        return [row(self._whole, _ALL), *(row(total, self._ids[total.name]) for total in self._totals)]

    def _suppliers_grid(self) -> ui.aggrid:
        columns = [
            column("name", "Supplier", 150),
            column("lines", "Lines", 80, "units"),
            column("units", "Units", 100, "units"),
            column("value", "Value", 120, "money", hide=not self._sheet.proposal.is_priced),
            column("terms", "Minimum, freight and vehicles", 250, flex=3, cellClassRules={"broken": "data.broken"}),
            column("state", "Order", 220, cellClassRules={"approved": "data.is_approved"}),
        ]
        rows = self._supplier_rows()
        made = grid("Suppliers", columns, rows, **one_row(rowClassRules={"whole": f"data.id === {_ALL}"}))
        made.classes("suppliers").style(f"--rows: {len(rows) if len(rows) <= _SUPPLIER_ROWS else _SUPPLIER_ROWS - 0.5}")
        on_choice(made, self._choose_supplier)
        return made

    def _filters(self) -> None:
        with box("bar"):
            search = ui.input(placeholder="Search all items (press /)").classes("search grow")
            search.props('dense outlined clearable type=search aria-label="Search"')
            search.on("update:value", js_handler="(search) => desk.filter({ search: search ?? '' })")
            search.on("keydown.enter", js_handler="() => desk.toLines()").on(
                "keydown.down", js_handler="() => desk.toLines()"
            )
            view = ui.select(lines.VIEWS, value="ordered").props('dense outlined options-dense aria-label="Show"')
            view.on_value_change(lambda event: ui.run_javascript(f"desk.filter({json.dumps({'view': event.value})})"))
            text("span", classes="hint count").props("role=status")

    def _choose_supplier(self, supplier: int) -> None:
        self._supplier = supplier
        name = None if supplier == _ALL else printable(self._names[supplier])
        ui.run_javascript(f"desk.filter({json.dumps({'supplier': name})})")
        self._draw_actions()

    @property
    def _chosen(self) -> list[Total]:
        return [total for total in self._totals if self._supplier in (_ALL, self._ids[total.name])]

    def _draw_actions(self) -> None:
        sheet, is_one = self._sheet, self._supplier != _ALL
        waiting = [total for total in self._chosen if total.lines and total.name not in sheet.approved]
        approved = [
            order for name, order in sheet.approved.items() if not is_one or name == self._names[self._supplier]
        ]
        if self._drawn == (state := [self._supplier, len(waiting), approved]):
            return
        self._drawn = state
        with self._actions.clear():
            if approved:
                if len(approved) == 1:
                    papers(sheet.count.order_day, "order", approved[0].id)
                else:
                    papers(sheet.count.order_day, "count", sheet.count.id)
                button("Undo approval", lambda: undo(self._desk, approved))
            if waiting:
                button(f"Approve {counted(len(waiting), 'order')}", self._ask_approval, is_main=True)
            elif not approved:
                text("span", "There is nothing to order.")

    def _ask_approval(self) -> None:
        desk, sheet = self._desk, self._sheet
        names = None if self._supplier == _ALL else [self._names[self._supplier]]
        seen = sheet.pending(names)
        whole, each = totals(sheet.proposal, seen)
        each = [total for total in each if total.lines]
        listed = [f"{total.name}: {_size(total)}." for total in each[:_LISTED]]
        listed += [f"All {len(each):,} orders: {_size(whole)}."] * (len(each) > 1)
        if n_flagged := int((flagged(sheet.proposal, sheet.quantity) & (seen > 0)).sum()):
            listed.append(f"Marked for a second look: {counted(n_flagged, 'line')}.")
        broken = [f"{total.name}: {limit}." for total in each for limit in total.broken]
        broken = [f"The orders are {limit}." for limit in self._whole.broken] + broken[:_LISTED]
        broken += ["Your latest change is not in these orders."] * (desk.wish is not None)

        def approve() -> None:
            desk.look_at_folder()
            if desk.job.is_running or desk.sheet is not sheet:
                raise ValueError("The orders are being worked out again, so nothing was approved: look at the new ones")
            try:
                made = desk.on_sheet(lambda own: own.approve(names, seen))
            finally:
                desk.edited.emit(None)
            ui.notify(
                f"Approved {counted(len(made), 'order')}." if made else "That was approved already.", type="positive"
            )

        confirm(
            f"Approve {counted(len(each), 'order')}?",
            listed,
            "Approve anyway" if broken else "Approve",
            approve,
            broken,
        )

    def _edit(self, event: events.GenericEventArguments) -> None:
        name, typed = map(str, event.args)
        with telling_faults():
            before = self._sheet.quantity
            self._desk.on_sheet(lambda sheet: sheet.edit(name, typed_quantity(typed)))
            # A command may have changed others meanwhile.
            self._desk.edited.emit(None if (self._sheet.quantity != before).sum() > 1 else self._sheet.positions[name])

    def update(self, item: int | None) -> None:
        sheet = self._sheet
        self._whole, self._totals = totals(sheet.proposal, sheet.quantity)
        self._suppliers.run_grid_method("setGridOption", "rowData", self._supplier_rows())
        changed = "" if item is None else json.dumps(lines.rows_of(sheet, np.array([item])))
        ui.run_javascript(f"desk.update({changed})" if changed else "desk.load()")
        if self._panel.item is not None and item in (None, self._panel.item):
            self._panel.show(self._panel.item)
        self._draw_actions()


def screen(desk: Desk) -> None:
    place, views = box("stack whole-height"), dict[Sheet, _Orders]()

    def draw() -> None:
        if desk.sheet in views:
            return
        views.clear()
        with place.clear():
            if desk.sheet:
                views[desk.sheet] = _Orders(desk, desk.sheet)
            else:
                nothing_yet(desk, "orders", "sales and your stock")

    def update(item: int | None) -> None:
        for view in views.values():
            view.update(item)

    if desk.sheet:
        with telling_faults(), suppress(OutdatedError):
            desk.on_sheet(Sheet.load)
    desk.changed.subscribe(draw)
    desk.edited.subscribe(update)
    draw()
