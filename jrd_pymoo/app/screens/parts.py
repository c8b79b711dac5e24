"""The small parts of every screen. A user's text reaches the page only as text: never as HTML, a prop or a script."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from datetime import date
from typing import Literal

from nicegui import ui
from nicegui.elements.mixins.text_element import TextElement

from ...basics.arrays import Columns
from ...basics.text import printable
from ...project.refresh import faults_of
from ...report.html import shown

_DOWNLOADS = {
    "orders.xlsx": "Excel workbook",
    "orders.csv": "CSV file",
    "odoo.csv": "For Odoo",
    "erpnext.csv": "For ERPNext",
}
_MESSAGE_MS = 10_000
_PIXELS_A_LETTER, _CELL_PADDING, _NARROWEST_ITEM, _WIDEST_ITEM = 8, 24, 76, 210
Options = dict[str, object]


def text(tag: str, words: object = "", classes: str = "") -> TextElement:
    return TextElement(tag=tag, text=printable(words)).classes(classes)


def box(classes: str = "", tag: str = "div") -> ui.element:
    return ui.element(tag).classes(classes)


@contextmanager
def card(title: str, classes: str = "") -> Iterator[None]:
    with box(f"card {classes}", "section"):
        text("h2", title)
        yield


@contextmanager
def folded(title: str) -> Iterator[None]:
    with box(tag="details"):
        text("summary", title)
        yield


def bullets(lines: Iterable[object]) -> None:
    with box(tag="ul"):
        for line in lines:
            text("li", line)


def table(columns: Columns) -> None:
    """For a few rows."""
    with box("scroll"), box("plain", "table"):
        for tag, cells in [("th", list(columns)), *(("td", row) for row in zip(*columns.values(), strict=True))]:
            with box(tag="tr"):
                for cell in cells:
                    text(tag, shown(cell))


def button(words: str, on_click: Callable[[], object] | None = None, is_main: bool = False) -> ui.button:
    """Bad input and a failing disk are told in a message."""

    def clicked() -> None:
        with telling_faults():
            assert on_click
            on_click()

    made = ui.button(printable(words), on_click=clicked if on_click else None)
    return made.props(f"no-caps dense {'unelevated' if is_main else 'outline'}").classes("button")


@contextmanager
def telling_faults() -> Iterator[None]:
    try:
        yield
    except (ValueError, OSError) as error:
        ui.notify(printable(" ".join(faults_of(error))), type="negative", multi_line=True, timeout=_MESSAGE_MS)


def confirm(
    title: str, lines: Iterable[str], verb: str, action: Callable[[], object], warnings: Iterable[str] = ()
) -> None:
    """A second click on the verb does nothing."""

    def go() -> None:
        if dialog.value:
            dialog.close()
            action()

    with ui.context.client.content, ui.dialog(value=True) as dialog, box(), card(title, "dialog"):
        for line in lines:
            text("p", line)
        for warning in warnings:
            text("p", warning, "broken")
        with box("bar"):
            button(verb, go, is_main=True).props("autofocus")
            button("Cancel", dialog.close)
    dialog.on("hide", dialog.delete)


def papers(day: date | str, by: Literal["order", "count"], number: int) -> None:
    """To print or download one approved order, or all that were made on one count."""

    def link(name: str) -> str:
        return f'href="/approved/{day}/{name}?{by}={number}"'

    button("Print").props(f"{link('orders.html')} target=_blank")
    with button("Download").props("icon-right=arrow_drop_down"), ui.menu():
        for name, title in _DOWNLOADS.items():
            ui.menu_item(title).props(f"{link(name)} download")


def column(field: str, title: str, width: int, kind: str = "text", **more: object) -> Options:
    """`kind` is "text", or the name of a format in desk.js. The width of text is its least."""
    own: Options = {
        "field": field,
        "headerName": title,
        "minWidth": width,
        "width": width,
        "flex": 1,
        "tooltipField": field,
    }
    if kind != "text":
        own = {
            "field": field,
            "headerName": title,
            "width": width,
            "type": "rightAligned",
            ":valueFormatter": f"desk.{kind}",
        }
    return own | more


def item_column(names: Iterable[str], **more: object) -> Options:
    """As wide as the longest code, since codes often differ only in their ends."""
    width = _PIXELS_A_LETTER * max(map(len, names)) + _CELL_PADDING
    return column("item", "Item", min(max(width, _NARROWEST_ITEM), _WIDEST_ITEM), flex=0) | more


def grid(name: str, columns: list[Options], rows: Iterable[Mapping[str, object]], **more: object) -> ui.aggrid:
    """Arrows move within it, and Tab leaves it. Each row has an `id`."""
    options = {
        "columnDefs": columns,
        "rowData": list(rows),
        "defaultColDef": {"cellDataType": False, "suppressMovable": True},
        "rowHeight": 28,
        "headerHeight": 30,
        "animateRows": False,
        "tooltipShowDelay": 400,
        ":getRowId": "(row) => String(row.data.id)",
        ":tabToNextCell": "() => false",
        ":tabToNextHeader": "() => false",
    }
    return ui.aggrid(options | more, auto_size_columns=False).props(f'role=region aria-label="{name}"')


def one_row(**more: object) -> Options:
    """The options of a grid in which the row with the focus is the chosen one."""
    selection = {"mode": "singleRow", "checkboxes": False, "enableClickSelection": "enableSelection"}
    return {"rowSelection": selection, ":onCellFocused": "desk.select", **more}


def on_choice(made: ui.aggrid, chosen: Callable[[int], object]) -> None:
    """It is told the id of each row that is chosen."""
    made.on(
        "selectionChanged", lambda event: chosen(int(event.args)), js_handler=f"() => desk.tellChoice({made.id}, emit)"
    )
