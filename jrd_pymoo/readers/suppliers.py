"""Reading suppliers and the distances between them."""

import re
from collections.abc import Iterable
from typing import TypedDict

import numpy as np

from ..basics.arrays import Floats, Ints
from ..basics.text import listed, shorten
from ..basics.workdays import Workdays, supplier_calendars
from ..models.catalogue import Catalogue
from ..models.fields import OPTIONAL
from ..models.routing import geography
from ..models.stochastic import MAX_ITEMS, MAX_SUPPLIERS
from ..tables.finder import Finder
from ..tables.headers import Heading
from ..tables.labels import Directory, label, loose
from ..tables.sheets import Row, Source
from ..tables.table import Table
from .optional import supplier_columns
from .spellings import LEAD_TIME, SUPPLIER, VEHICLES, more
from .time_units import lead_times

_FREIGHT_WORDS = ("freight", "shipping", "delivery", "carriage")
_THRESHOLD_WORDS = ("value", "from", "over", "above", "at", "threshold", "minimum", "limit", "amount", "")
SUPPLIERS = {
    **{name: Heading(name) for name, field in OPTIONAL.items() if field.by == "supplier"},
    "supplier": SUPPLIER._replace(spellings=f"{SUPPLIER.spellings}, name, location, site, place, id, index"),
    "stopover_cost": Heading(
        "stopover cost, stopover, stop cost, visit cost, pickup cost, cost per stop, cost per visit, order cost, "
        "ordering cost, cost per order, order fee, fixed order cost, fixed cost, major cost, delivery cost, delivery "
        "fee, delivery charge"
    ),
    "min_order_value": Heading(
        "min order value, minimum order value, min order amount, minimum order amount, mov, minimum order, "
        "min order, order minimum"
    ),
    "freight_cost": Heading(
        "freight cost, freight, freight charge, freight fee, shipping cost, shipping, shipping fee, shipping charge, "
        f"carriage, carriage charge, small order fee, small order charge{more('freight')}"
    ),
    "free_freight_value": Heading(
        ", ".join(f"free {what} {word}".strip() for what in _FREIGHT_WORDS for word in _THRESHOLD_WORDS)
        + f", carriage paid, carriage paid from, carriage paid over, carriage paid value{more('free_freight')}"
    ),
    "lead_time": LEAD_TIME,
    "order_days": Heading("order days, order day, ordering days, order weekdays", "text"),
    "closed": Heading("closed, closures, closure, closed days, holidays, shutdown", "text"),
    "address": Heading(
        "address, street, address line 1, address line 2, postcode, zip, city, country, contact, email, phone",
        "text",
        rivals="keep all",
    ),
    **VEHICLES,
    "x": Heading("x, easting, x coordinate, x km"),
    "y": Heading("y, northing, y coordinate, y km"),
    "latitude": Heading("latitude, lat", "degrees"),
    "longitude": Heading("longitude, lon, lng, long", "degrees"),
}
_WAREHOUSE_NAMES = ("warehouse", "depot", "dc")
_NO_ROAD = re.compile(r"\+?(inf|infinity|∞)", re.IGNORECASE)


class Network(TypedDict, total=False):
    """The fields of a stochastic instance that concern suppliers."""

    supplier: Ints | list[str]
    supplier_names: list[str]
    stopover_cost: Floats
    distances: Floats
    coordinates: Floats
    optional: dict[str, Floats | float]
    # By item, for those that have none of their own.
    lead_time: Floats
    catalogue: Catalogue


def _is_warehouse(name: str) -> bool:
    return loose(name) in _WAREHOUSE_NAMES


def _coordinates(table: Table, order: list[int]) -> tuple[Floats, Floats] | None:
    """Points to draw and the distances between them, for the rows in `order`."""
    flat, round_earth = "x" in table or "y" in table, "latitude" in table or "longitude" in table
    if flat and round_earth:
        table.fault("has both x/y and latitude/longitude: keep one pair")
    elif flat and table.require("x", "y"):
        points = np.c_[table.numbers("x", signed=True), table.numbers("y", signed=True)][order]
        return points, geography.straight_distances(points)
    elif round_earth and table.require("latitude", "longitude"):
        angles = []
        for field, most in (("latitude", 90), ("longitude", 180)):
            angles.append(table.numbers(field, signed=True))
            for index in np.flatnonzero(np.abs(angles[-1]) > most).tolist():
                table.fault(f"is {angles[-1][index]:g}: give degrees from -{most} to {most}", index, field)
        latitude, longitude = (values[order] for values in angles)
        return geography.flat_map(latitude, longitude), geography.great_circle_km(latitude, longitude)
    return None


def _catalogue(table: Table, names: list[str], is_routed: bool) -> Catalogue:
    parts = zip(*map(table.texts, sorted(table.each_of("address"), key=table.columns.__getitem__)), strict=True)
    addresses = (", ".join(filter(None, row)) for row in parts)
    order_days, closed = table.texts("order_days"), table.texts("closed")
    for row, days in enumerate(zip(order_days, closed, strict=True)):
        field = "order_days" if days[0] else "closed"
        if any(days) and is_routed:
            table.fault("cannot hold for one supplier, as one vehicle calls at all: use --closed for all", row, field)
        for field, given in (("order_days", (days[0], "")), ("closed", days)):
            try:
                supplier_calendars(Workdays(), *given)
            except ValueError as error:
                table.fault(str(error), row, field)
                break

    def by_name(texts: Iterable[str]) -> dict[str, str]:
        return {name: text for name, text in zip(names, texts, strict=False) if text}

    return Catalogue(address=by_name(addresses), order_days=by_name(order_days), closed=by_name(closed))


def _read_suppliers(
    table: Table, has_matrix: bool, in_use: Directory, unit: str, lead_time_unit: str | None
) -> Network:
    names = table.labels("supplier", unique=True)
    homes = [row for row, name in enumerate(names) if _is_warehouse(name) and in_use.find(name) < 0][:1]
    rows = [row for row in range(len(names)) if row not in homes]
    fields: Network = {"supplier_names": [names[row] for row in rows]}
    has_places = any(field in table for field in ("x", "y", "latitude", "longitude"))
    if has_places and len(rows) > MAX_SUPPLIERS:
        table.fault(f"places {len(rows):,} suppliers, past a vehicle's {MAX_SUPPLIERS}: drop the coordinates")
    elif has_places:
        placed = _coordinates(table, homes + rows)
        if not homes and not has_matrix:
            table.fault("has coordinates but none for the warehouse: add a row named 'warehouse'")
        elif not homes:
            table.notice("there is no map, as no row is named 'warehouse'")
        elif placed:
            fields["coordinates"], fields["distances"] = placed
            if "latitude" in table and not has_matrix:
                table.notice("distances are great-circle kilometres", level="routine")
    table.keep([row not in homes for row in range(len(names))])
    fields["optional"] = supplier_columns(table, unit)
    fields["catalogue"] = _catalogue(table, fields["supplier_names"], has_matrix or has_places)
    if "lead_time" in table:
        fields["lead_time"] = lead_times(table, unit, lead_time_unit, optional=True)
    table.tell_columns(table.columns)
    if table.expect("stopover_cost"):
        return fields | {"stopover_cost": table.numbers("stopover_cost")}
    among = f" among {listed(table.unread)}" if table.unread else ""
    table.notice(f"no order_cost or stopover_cost column{among}, so stops are free")
    return fields


def _read_matrix(table: Table, suppliers: list[str], closed: bool) -> tuple[list[str], Floats] | None:
    """The suppliers and their matrix. Unless the list is `closed`, the matrix may add to it."""
    known = Directory(suppliers)
    corners = [i for i, name in enumerate(table.header) if known.find(name) < 0 and not _is_warehouse(name)]

    def places_in(position: int) -> int:
        return int(table.column_at(position).where(lambda cell: known.find(label(cell)) >= 0).sum())

    corner = max(corners, key=places_in, default=None)
    if corner is None or not places_in(corner):
        table.fault("has no column of place names: label each row, under a header such as 'from'")
        return None
    table.columns["from"] = corner
    table.drop_totals("from")
    places = table.labels("from", unique=True)
    others = [place for place in places if known.find(place) < 0 and place]
    homes = [place for place in others if _is_warehouse(place)] or others
    if len(homes) != 1:
        table.fault("does not show which row is the warehouse: name one row and its column 'warehouse'")
        return None
    wanted = [homes[0], *suppliers, *([] if closed else (place for place in others if place != homes[0]))]
    rows, columns = Directory(places), Directory(table.header)
    complete = True
    for place in wanted:
        for kind, directory in (("row", rows), ("column", columns)):
            if directory.find(place) < 0:
                table.fault(f"has no {kind} for '{shorten(place)}': add one, or correct its name")
                complete = False
        if table.header.count(place) > 1:
            table.fault(f"has two columns for '{shorten(place)}': remove one")
    if not complete:
        return None
    table.numeric = [f"to {i}" for i in range(len(wanted))]
    table.columns |= {field: columns.find(place) for field, place in zip(table.numeric, wanted, strict=True)}
    table.check_widths()
    order = [rows.find(place) for place in wanted]
    for field, row in zip(table.numeric, order, strict=True):
        table.default(row, field, 0)
    no_road = np.column_stack([table.take_out(field, _NO_ROAD)[order] for field in table.numeric])
    return wanted[1:], np.where(
        no_road, np.inf, np.column_stack([table.numbers(field)[order] for field in table.numeric])
    )


def read_network(
    finder: Finder,
    items: Table,
    suppliers: Source | None,
    distances: Source | None,
    workbook: Source | None,
    unit: str,
    lead_time_unit: str | None,
) -> Network:
    needs = [field for field in SUPPLIERS if field not in ("supplier", "lead_time")]
    table = finder.named_table(suppliers, "suppliers", SUPPLIERS, MAX_ITEMS + 1, workbook, needs)
    if table and not table.require("supplier"):
        return {}
    if table:
        table.drop_totals("supplier")
    if "supplier" not in items:
        if table or suppliers is not None or distances is not None:
            items.require("supplier")
        return {}
    of_item = [label(cell) for cell in items.cells("supplier")]
    in_use = list(dict.fromkeys(filter(None, of_item)))
    known = Directory([*in_use, *(map(label, table.cells("supplier")) if table else ())])

    def score(row: Row) -> int:
        return sum(known.find(name) >= 0 or _is_warehouse(name) for name in map(label, row) if name)

    matrix = finder.table(distances, "distances", score, MAX_SUPPLIERS + 1, workbook)
    if not table and not matrix:
        if suppliers is not None or distances is not None:
            return {}
        items.notice("there is no supplier table, so the plan has no routing", level="routine")
        of_item = [name or "(none)" for name in of_item]
        return {"supplier": of_item, "supplier_names": list(dict.fromkeys(of_item))}

    fields = _read_suppliers(table, bool(matrix), Directory(in_use), unit, lead_time_unit) if table else {}
    if matrix:
        # Without a supplier table the matrix is the list, so an item's supplier that it lacks is unknown.
        in_header = Directory(matrix.header)
        listed_names = (
            fields["supplier_names"]
            if table
            else list({in_header.find(n): n for n in reversed(in_use) if in_header.find(n) >= 0}.values())[::-1]
        )
        fields["supplier_names"] = listed_names
        if read := _read_matrix(matrix, list(filter(None, listed_names)), closed=bool(table)):
            fields["supplier_names"], fields["distances"] = read
    elif table and distances is None and "distances" not in fields:
        table.notice("there are no distances or coordinates, so each supplier is taken to deliver for itself")
    directory = Directory(fields["supplier_names"])
    positions = {name: directory.find(name) for name in in_use}
    for index, name in enumerate(items.labels("supplier")):
        if positions.get(name, 0) < 0:
            cure = f"add it to {(table or matrix or items).name}, or use one of {listed(fields['supplier_names'])}"
            items.fault(f"'{shorten(name)}' is an unknown supplier: {cure}", index, "supplier")
    supplier = np.array([positions.get(name, -1) for name in of_item], dtype=np.int64)
    if "lead_time" in fields:
        fields["lead_time"] = np.r_[fields["lead_time"], np.nan][supplier]
    return fields | {"supplier": supplier}
