"""Each file of the project: what it is used as, its first rows, and what each column was taken for."""

from functools import partial

from nicegui import ui

from ...basics.text import shorten
from ...project.exports import files_of
from ...project.previews import Preview, with_column
from ...readers.options import TABLES, fields_of
from ..desk import Desk
from .parts import box, button, text

KINDS = {
    "history": "Sales",
    "stock": "Stock",
    "items": "Items",
    "suppliers": "Suppliers",
    "open_orders": "Open orders",
    "price_breaks": "Price breaks",
    "events": "Promotions",
    "stockouts": "Days without stock",
    "conversions": "Kits and boxes",
    "distances": "Distances",
    "forecast": "Forecasts",
    "policy": "Today's policy",
}
_FIELD_TITLES = {"minor_cost": "cost of a line", "holding_cost": "cost of stock", "stopover_cost": "cost of an order"}
# These come first in each list.
_USUAL_FIELDS = (
    "item",
    "date",
    "quantity",
    "on_hand",
    "on_order",
    "description",
    "supplier",
    "unit_price",
    "lead_time",
)
_NOT_USED = "not used"


def field_title(field: str) -> str:
    return _FIELD_TITLES.get(field, field.replace("_", " ").replace("demand std", "deviation of demand"))


def _choices(kind: str, own: str) -> dict[str, str]:
    fields = {*fields_of(kind), own} - {""}
    ordered = [
        *(field for field in _USUAL_FIELDS if field in fields),
        *sorted(fields - set(_USUAL_FIELDS), key=field_title),
    ]
    return {"": _NOT_USED} | {field: field_title(field) for field in ordered}


def _rows(desk: Desk, preview: Preview, kind: str) -> None:
    def take(header: str, field: str) -> None:
        desk.ask(with_column(desk.draft, kind, header, field, preview.header))

    with box("scroll"), box("plain preview", "table"):
        with box(tag="tr"):
            for header, field in zip(preview.header, preview.fields, strict=True):
                with box("used" if field else "", "th"):
                    if header and kind in TABLES:
                        choice = ui.select(_choices(kind, field), value=field, label=shorten(header))
                        choice.props("dense outlined options-dense stack-label")
                        choice.on_value_change(lambda event, header=header: take(header, event.value))
                    else:
                        text("span", shorten(header))
        for row in preview.rows:
            with box(tag="tr"):
                for cell, field in zip(row, preview.fields, strict=True):
                    text("td", cell, "" if field else "unused")
    if kind == "history" and "quantity" not in preview.fields and not desk.latest.faults:
        text("p", "The sales are read from a column for each period or item.", "hint")
    if preview.n_columns > len(preview.header):
        text("p", f"These are the first {len(preview.header)} of {preview.n_columns:,} columns.", "hint")


def _file(desk: Desk, name: str, kinds: list[str]) -> None:
    with box("card file", "section"):
        with box("bar"):
            text("h2", desk.short_paths(name), "grow")
            used = ui.select(KINDS, value=kinds, label="Used as", multiple=True).props("dense outlined stack-label")
            # Several may be ticked, so the choice counts once the list is closed.
            used.on("popup-hide", lambda: desk.use_as(name, used.value) if used.value != kinds else None)
            button("Remove", partial(desk.use_as, name, []))
        if not kinds:
            text(
                "p",
                "Its headers do not tell what it is, so it is not used. Choose what to use it as.",
                "message",
            )
        previews = {kind: desk.latest.previews.get((name, kind)) for kind in kinds} or {"": desk.unknown[name]}
        for kind, preview in previews.items():
            if preview:
                if len(kinds) > 1:
                    text("h3", f"As {KINDS[kind].lower()}")
                _rows(desk, preview, kind)


def all_files(desk: Desk) -> None:
    for name, kinds in ({name: list[str]() for name in desk.unknown} | files_of(desk.draft)).items():
        _file(desk, name, kinds)
