"""Taking in a buyer's exports: where each is kept, what kind of table it is, and which sales it replaces."""

import filecmp
import re
import unicodedata
from collections.abc import Collection, Sequence
from datetime import date
from itertools import count
from pathlib import Path
from typing import NamedTuple

from ..readers.items import ITEMS
from ..readers.options import TABLES
from ..readers.sales.history import find_history, is_sales_head, read_tables
from ..readers.scope import EVERYTHING
from ..readers.stock import is_surely_stock
from ..tables.finder import Finder
from ..tables.headers import words_of
from ..tables.labels import label, loose
from ..tables.sheets import Row
from ..tables.table import find_header
from .folder import EXPORTS
from .planning import finder_of
from .settings import FILES, Settings, arguments_of, changed, listed_in

_LONGEST_STEM, _LONGEST_SUFFIX = 50, 10
_WINDOWS_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)
# The fields without which a table is not of a kind, and the words in a file's name that say it is.
_SIGNS: dict[str, tuple[set[str], str]] = {
    "stockouts": ({"item", "from"}, "stockouts stockout outs"),
    "events": ({"from"}, "events promotions"),
    "conversions": ({"code", "item"}, "conversions kits"),
    "price_breaks": ({"item", "min_quantity", "unit_price"}, "breaks discounts"),
    "open_orders": ({"item", "quantity", "due"}, "open purchase purchases po incoming"),
    "distances": (set(), "distances"),
    "forecast": (set(), "forecast forecasts"),
    "stock": ({"item", "on_hand"}, "stock inventory"),
    "policy": ({"item"}, "policy"),
}
_OF_ITEMS = {"supplier", "unit_price", "lead_time", "pack_size", "min_order_quantity", "minor_cost", "holding_cost"}
_OF_SUPPLIERS = {"min_order_value", "freight_cost", "free_freight_value", "order_days", "address", "x", "latitude"}


def safe_name(given: str) -> str:
    """A plain name, which no system takes for a path, a hidden file or a device."""
    last = re.split(r"[/\\]", unicodedata.normalize("NFKC", given))[-1]
    name = Path(re.sub(r"[^\w .()+-]", "_", last).strip(" .") or "export")
    stem = name.stem[:_LONGEST_STEM].rstrip(" .")
    return "_" * bool(_WINDOWS_DEVICES.fullmatch(stem)) + stem + name.suffix[:_LONGEST_SUFFIX]


def keep(folder: Path, received: Path, given_name: str) -> str:
    """Move a file in among the exports, where it replaces none. Gives its path from the folder."""
    name = Path(safe_name(given_name))
    for turn in count(1):
        target = folder / EXPORTS / (name if turn == 1 else f"{name.stem}-{turn}{name.suffix}")
        if not (target.exists() or target.is_symlink()):
            received.replace(target)
        elif target.is_file() and filecmp.cmp(received, target, shallow=False):
            received.unlink()
        else:
            continue
        break
    return f"{EXPORTS}/{target.name}"


def files_of(settings: Settings) -> dict[str, list[str]]:
    """Each file that the settings name, with the kinds of table that it gives."""
    found: dict[str, list[str]] = {}
    for kind in FILES:
        for name in listed_in(settings.get(kind)):
            found.setdefault(str(name), []).append(kind)
    return found


def used_as(settings: Settings, name: str, kinds: Collection[str]) -> Settings:
    """With a file as these kinds of table and no others. It joins the other sales, and replaces any other table."""
    changes: Settings = {kind: None for kind in files_of(settings).get(name, ())} | dict.fromkeys(kinds, name)
    sales = [own for own in listed_in(settings.get("history")) if own != name]
    return changed(settings, changes | {"history": sales + [name] * ("history" in kinds)})


def header_of(finder: Finder, path: Path) -> list[tuple[str, Sequence[Row]]]:
    """Each sheet's title, and its rows from the likeliest header on. A text file is split by the best separator."""
    vocabularies = [finder.vocabulary(headings) for headings in TABLES.values()]
    most_cells = 1000

    def score(row: Row) -> int:
        named = max(len(vocabulary.fields_in(row)) for vocabulary in vocabularies)
        return named * most_cells + min(sum(bool(label(cell)) for cell in row), most_cells - 1) * (not named)

    best: dict[str, tuple[int, str, Sequence[Row]]] = {}
    for sheet in finder.sheets(path, "items"):
        points, row = find_header(sheet, score)
        if points > best.get(sheet.name, (0,))[0]:
            best[sheet.name] = points, sheet.title, sheet.head[row:]
    return [(title, rows) for _, title, rows in best.values()]


def has_demand(finder: Finder, path: Path) -> bool:
    """Whether a table of items can do without sales."""
    vocabulary = finder.vocabulary(ITEMS)
    return any("demand" in vocabulary.fields_in(rows[0]) for _, rows in header_of(finder, path))


class _Head:
    """A sheet's header and first rows, and the fields that it would have as each kind of table."""

    def __init__(self, finder: Finder, rows: Sequence[Row]) -> None:
        self.fields = {kind: finder.vocabulary(headings).fields_in(rows[0]) for kind, headings in TABLES.items()}
        self.has_stock = is_surely_stock(finder.vocabulary(TABLES["stock"]), rows[0])
        self.has_dated_quantities = {"date", "quantity"} <= self.fields["history"]
        self.is_like_sales = is_sales_head(finder, rows)

    def fits(self, kind: str) -> bool:
        return _SIGNS[kind][0] <= self.fields.get(kind, set())


def _kind_by_name(head: _Head, name: str) -> str | None:
    words, is_of_sales = set(words_of(name)), head.has_dated_quantities and not head.has_stock
    named = (kind for kind, (_, names) in _SIGNS.items() if words & set(names.split()) and head.fits(kind))
    return next((kind for kind in named if not (kind == "stock" and is_of_sales)), None)


def _kind_by_columns(head: _Head) -> str | None:
    fields, fits = head.fields, head.fits
    of_sales, of_items = fields["history"], fields["items"]
    if head.has_stock and not head.has_dated_quantities:
        return "stock"
    if fits("open_orders") and ("date" not in of_sales or "received" in fields["open_orders"]):
        return "open_orders"
    if fits("events") and "factor" in fields["events"]:
        return "events"
    if fits("stock") and "date" not in of_sales and "demand" not in of_items and fields["stock"] & {"expiry", "lot"}:
        return "stock"
    if head.is_like_sales:
        return "history"
    if "supplier" in of_items and "item" not in fields["events"] and "unit_price" not in of_items:
        return "suppliers"
    if "supplier" in fields["suppliers"] and fields["suppliers"] & _OF_SUPPLIERS and "item" not in fields["events"]:
        return "suppliers"
    if fits("stock") and "demand" not in of_items:
        return "stock"
    return "items" if "item" in of_items and len(of_items) > 1 else None


def _kinds_of_sheets(finder: Finder, sheets: list[tuple[str, Sequence[Row]]], name: str) -> list[str]:
    """A sheet without a telling title may be a summary or a cover, so it counts only as plain sales or stock."""
    kinds = list[str]()
    for title, rows in sheets:
        if titled := [role.replace(" ", "_") for role, own in finder.titles.items() if loose(title) in own]:
            kinds += titled
            continue
        head = _Head(finder, rows)
        kind = _kind_by_name(head, name) or _kind_by_columns(head)
        if (kind == "stock" and head.has_stock) or (kind == "history" and head.has_dated_quantities):
            kinds.append(kind)
    return [kind for kind in dict.fromkeys(kinds) if kind != "policy"]


def kinds_in(finder: Finder, path: Path, has_items: bool) -> list[str]:
    """By its several sheets, or else by its name and its columns. Stock with prices may be the items too."""
    sheets = header_of(finder, path)
    if len(sheets) > 1 and (kinds := _kinds_of_sheets(finder, sheets, path.stem)):
        return kinds
    if not sheets:
        return []
    head = _Head(finder, sheets[0][1])
    if not (kind := _kind_by_name(head, path.stem) or _kind_by_columns(head)):
        return []
    is_catalogue = kind == "stock" and not has_items and not head.fields["stock"] & {"location", "lot"}
    if is_catalogue and head.fields["items"] & _OF_ITEMS:
        return ["stock", "items"]
    return [kind, "stock"] if kind == "items" and head.has_stock else [kind]


class _Span(NamedTuple):
    first: date
    last: date


def _span(settings: Settings, folder: Path, name: str) -> _Span | None:
    """None if it cannot be read, which the reading that follows reports."""
    finder = finder_of(arguments_of(settings, folder))
    sales = read_tables(finder, find_history(finder, folder / name, None, None), None, set(), EVERYTHING)
    return _Span(date.fromordinal(sales.day.min()), date.fromordinal(sales.day.max())) if sales else None


def without_repeated_sales(settings: Settings, folder: Path, new: Collection[str]) -> Settings:
    """New sales replace each earlier file whose days they have too, alone or with a file that begins earlier."""
    names = list(map(str, listed_in(settings.get("history"))))
    old, added = [name for name in names if name not in new], [name for name in names if name in new]
    if not (old and added):
        return settings
    spans = {name: span for name in names if (span := _span(settings, folder, name))}
    if len(spans) < len(names):
        return settings
    first, last = min(spans[name].first for name in added), max(spans[name].last for name in added)
    kept: list[str] = []
    for name in sorted(old, key=lambda name: spans[name].first):
        is_bridged = any(spans[other].first < spans[name].first and spans[other].last >= first for other in kept)
        if spans[name].last > last or not (spans[name].first >= first or is_bridged):
            kept.append(name)
    return settings | {"history": kept + added}
