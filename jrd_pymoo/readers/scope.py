"""Which rows of sales and stock count, and for which items: the chosen locations, and the table of conversions."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ..basics.arrays import Bools, Floats, Ints, expand
from ..basics.text import listed, shorten
from ..models.catalogue import Catalogue, Conversions
from ..tables.finder import Finder
from ..tables.headers import Heading
from ..tables.labels import Directory, label, loose
from ..tables.options import as_list
from ..tables.sheets import Source
from ..tables.table import Table

CONVERSIONS = {
    "code": Heading("code, old code, from, kit, bundle, box, parent, parent item, replaced code, alias", "text"),
    "item": Heading("item, new code, to, component, item code, sku, replaced by, product", "text"),
    "quantity": Heading("quantity, qty, factor, conversion factor, units"),
}
_MAX_ROWS = 1_000_000
# Kits of kits, and codes that were replaced again, are followed for so many steps.
_DEEPEST = 20


class Scope(NamedTuple):
    """`rates` are those of currencies."""

    conversions: Conversions
    locations: Sequence[str]
    rates: Mapping[str, float] = {}


EVERYTHING = Scope({}, ())


def resolved(conversions: Conversions) -> Conversions:
    """With every code in terms of items that are not converted again."""
    found, codes = conversions, Directory(conversions)
    steps = list(conversions.values())
    for _ in range(_DEEPEST):
        if not (open_codes := [code for code, items in found.items() if any(codes.find(item) >= 0 for item in items)]):
            return found
        found = dict(found)
        for code in open_codes:
            items: dict[str, float] = {}
            for item, units in found[code].items():
                for part, each in (steps[at] if (at := codes.find(item)) >= 0 else {item: 1.0}).items():
                    items[part] = items.get(part, 0) + units * each
            found[code] = items
    raise ValueError(f"the conversions of {listed(open_codes)} go round in a circle: end each at an item that you buy")


def _listed_conversions(table: Table) -> Conversions:
    if not table.require("code", "item"):
        return {}
    units = (
        table.numbers("quantity", positive=True, optional=True)
        if table.expect("quantity")
        else np.ones(len(table.rows))
    )
    table.tell_columns(table.columns)
    conversions: Conversions = {}
    spellings: dict[str, str] = {}
    for row, (code, item) in enumerate(zip(table.labels("code"), table.labels("item"), strict=True)):
        if not (code and item):
            continue
        code = spellings.setdefault(loose(code), code)
        if item in conversions.setdefault(code, {}):
            table.fault(f"has '{shorten(item)}' for '{shorten(code)}' a second time: keep one row", row, "item")
        conversions[code][item] = float(np.nan_to_num(units[row], nan=1))
    return conversions


def read_scope(
    finder: Finder,
    catalogue: Catalogue,
    conversions: Source | None,
    locations: str | Sequence[str] | None,
    workbooks: Iterable[Source | None],
) -> Scope:
    """What is given is added to the conversions that a plan has kept, and takes the place of its locations."""
    table = finder.side_table(conversions, "conversions", CONVERSIONS, _MAX_ROWS, workbooks)
    found = catalogue.get("conversions", {}) | (_listed_conversions(table) if table else {})
    return Scope(resolved(found), list(map(str, as_list(locations))) or catalogue.get("locations", ()))


class Converted(NamedTuple):
    """New rows: for each the row that it comes from, its item among the `names`, and its units for one of the old."""

    names: list[str]
    row: Ints
    item: Ints
    factor: Floats
    is_kit: Bools


def converted(names: Sequence[str], item: Ints, conversions: Conversions) -> Converted | None:
    """None if no row has a code to convert."""
    codes, targets = Directory(conversions), list(conversions.values())
    found = [codes.find(name) for name in names] if conversions else []
    if max(found, default=-1) < 0:
        return None
    parts = [targets[at] if at >= 0 else {name: 1.0} for name, at in zip(names, found, strict=True)]
    kept = [name for name, at in zip(names, found, strict=True) if at < 0]
    known = Directory(kept)
    kept += dict.fromkeys(name for items in parts for name in items if known.find(name) < 0)
    known, counts = Directory(kept), np.array([len(items) for items in parts])
    positions = np.array([known.find(name) for items in parts for name in items], dtype=np.int64)
    factors = np.array([units for items in parts for units in items.values()])
    row, number = expand(counts[item])
    part = (np.cumsum(counts) - counts)[item[row]] + number
    return Converted(kept, row, positions[part], factors[part], counts[item[row]] > 1)


def _is_at(cell: object, place: str) -> bool:
    """A location has those within it, as WH has WH/Stock/Shelf."""
    return f"{loose(label(cell))}/".startswith(f"{loose(place)}/")


def keep_to_locations(
    table: Table, fields: Sequence[str], locations: Sequence[str], may_be_empty: bool = False
) -> bool:
    """`fields` are the table's columns of places. False after a fault."""
    places = [name for field in fields[:1] for name in dict.fromkeys(map(label, table.column(field).values)) if name]
    if not locations:
        if len(places) > 1:
            table.notice(
                f"the locations {listed(places)} are added up, as if they were one warehouse. There are no transfers; "
                "to keep to some, pass --location"
            )
        return True
    if not fields:
        table.notice(
            f"has no column of locations, so all of it is taken to be for {listed(locations)}", level="decision"
        )
        return True
    rows = {
        place: np.logical_or.reduce([table.column(field).where(partial(_is_at, place=place)) for field in fields])
        for place in locations
    }
    missing = [] if may_be_empty else [place for place in locations if not rows[place].any()]
    if len(missing) == len(locations):
        table.fault(f"has no row for {listed(missing)}: give --location one of {listed(places)}", field=fields[0])
        return False
    if missing:
        table.notice(f"has no row for {listed(missing)}; its locations are {listed(places)}", level="decision")
    table.keep(np.logical_or.reduce(list(rows.values())))
    return True
