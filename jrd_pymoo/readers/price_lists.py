"""From an export of items or a supplier's price list to what is bought, and at what price for a stock unit."""

import re
from collections.abc import Mapping
from datetime import date

import numpy as np

from ..basics.arrays import Bools, Floats
from ..basics.text import listed
from ..models.catalogue import Catalogue, Conversions
from ..tables.columns import column_of
from ..tables.headers import plain, words_of
from ..tables.labels import Directory, code_and_name, label, loose, truth_of
from ..tables.table import Table
from .currencies import row_rates
from .spellings import SINGLE_UNITS, SUPPLIERS_PRICE, name_description

_NOT_BOUGHT = {"inactive", "archived", "disabled", "discontinued", "obsolete", "service", "inactivo", "inactif"}
_BY_THE_PACK = {"case", "pack"}
# What the catalogue keeps of each row.
_TEXTS = ("description", "supplier_code", "purchase_unit")
FIELDS: tuple[str, ...] = (
    *_TEXTS,
    "disabled",
    "active",
    "item_status",
    "end_of_life",
    "valid_from",
    "valid_to",
    "replaced_by",
)
# A column that is worked out: what each price as written was multiplied by.
PRICE_SCALE = "price_scale"
FIELDS += ("currency", "stock_unit", "purchase_size", "purchase_price", PRICE_SCALE)


def _names(table: Table, rows: Bools) -> str:
    return listed(map(label, table.column("item").take(rows).values))


def _has_others(table: Table, rows: Bools) -> Bools:
    """The rows whose item has one that is not among these."""
    codes = table.column("item").codes
    return (np.bincount(codes, ~rows) > 0)[codes]


def _is_past(table: Table, field: str, day: int) -> Bools:
    days = table.days(field, optional=True) if field in table else np.zeros(len(table.rows))
    return (days > 0) & (days < day)


def split_codes(table: Table) -> None:
    """Odoo writes an item as its code in brackets and its name."""
    name_description(table)
    pairs = [code_and_name(label(cell)) for cell in table.column("item").values]
    if any(name for _, name in pairs) and len({code for code, _ in pairs}) == len(pairs):
        rows = table.column("item").codes.tolist()
        table.replace("item", column_of(pairs[row][0] for row in rows))
        if "description" not in table:
            table.add("description", (pairs[row][1] for row in rows))


def is_disabled(table: Table) -> Bools:
    rows = [_is_past(table, "end_of_life", date.today().toordinal())]
    rows += [table.column(field).where(truth_of) for field in table.each_of("disabled")]
    rows += [table.column(field).where(lambda cell: truth_of(cell) is False) for field in table.each_of("active")]
    rows += [
        table.column(field).where(lambda cell: loose(label(cell)) in _NOT_BOUGHT)
        for field in (*table.each_of("item_status"), *table.each_of("active"))
    ]
    return np.logical_or.reduce(rows)


def replacements(table: Table) -> Conversions:
    pairs = zip(table.texts("item"), table.texts("replaced_by"), strict=True)
    return {old: {new: 1.0} for old, new in pairs if new and new != old} if "replaced_by" in table else {}


def leave_out_converted(table: Table, conversions: Conversions) -> None:
    codes, items = Directory(conversions), Directory(table.texts("item"))
    rows = table.column("item").where(lambda cell: codes.find(label(cell)) >= 0)
    if rows.any():
        table.notice(f"not bought, as they are converted to other items: {_names(table, rows)}")
    if lacking := [item for parts in conversions.values() for item in parts if items.find(item) < 0]:
        table.notice(
            f"has no row for {listed(dict.fromkeys(lacking))}, to which other codes are converted", level="decision"
        )
    table.keep(~rows)


def leave_out_stale_rows(table: Table, keeps_last: bool = True) -> None:
    """With `keeps_last`, an item that has no other row keeps one."""
    today = date.today().toordinal()
    is_stale = _is_past(table, "valid_to", today)
    is_stale |= table.days("valid_from", optional=True) > today if "valid_from" in table else False
    unusable = is_stale | is_disabled(table)
    rows = unusable & (_has_others(table, unusable) | (not keeps_last))
    if rows.any():
        table.notice(f"left out prices of {_names(table, rows)} that do not hold today")
    if (is_kept := is_stale & ~rows).any():
        message = f"no price of {_names(table, is_kept)} holds today, so one that does not is taken: ask for a new one"
        table.notice(message, level="decision")
        # Of several, the last is likely to be the latest.
        codes = table.column("item").codes
        last = np.zeros(len(codes), dtype=np.int64)
        np.maximum.at(last, codes, np.arange(len(codes)))
        rows |= is_kept & (last[codes] != np.arange(len(codes)))
    table.keep(~rows)


def _size_in(unit: str) -> float:
    number = re.fullmatch(r"\D*?(?:of |x ?|\()?(\d+)\)?(?: ?(?:pcs|pack|units?))?", unit)
    return 12 if unit.startswith("dozen") else float(number[1]) if number and int(number[1]) else np.nan


def _purchase_sizes(table: Table) -> Floats:
    """The stock units in each row's purchase unit: from their own column, or the pack size, or the unit's name."""
    units, own = ([loose(text) for text in table.texts(field)] for field in ("purchase_unit", "stock_unit"))
    is_other = np.array(
        [unit not in SINGLE_UNITS and unit != stock_unit for unit, stock_unit in zip(units, own, strict=True)],
        dtype=bool,
    )
    is_other |= "unit_price" in table and bool(_BY_THE_PACK & set(words_of(table.title("unit_price"))))
    sizes = np.where(is_other, np.array(list(map(_size_in, units))), 1)
    if "pack_size" in table and np.isnan(sizes).any():
        packs = table.numbers("pack_size", optional=True)
        sizes = np.where(np.isnan(sizes) & (packs > 0), packs, sizes)
    if "purchase_size" in table:
        stated = table.numbers("purchase_size", positive=True, optional=True)
        sizes = np.where(np.isnan(stated), sizes, stated)
    cure = "add a column conversion_factor, with the stock units in one"
    field = "purchase_unit" if "purchase_unit" in table else "unit_price"
    table.faults(np.isnan(sizes), lambda _: f"is for a purchase unit of unknown size: {cure}", field)
    return np.nan_to_num(sizes, nan=1)


def _blank_for_nan(values: Floats) -> list[object]:
    return [None if np.isnan(value) else value for value in values.tolist()]


def to_stock_units(table: Table, exchange_rates: Mapping[str, float]) -> None:
    """Keep the rows that hold today, and turn each price into that of a stock unit in the home currency."""
    leave_out_stale_rows(table)
    rates, sizes = row_rates(table, exchange_rates), _purchase_sizes(table)
    if (sizes != 1).any():
        packs = table.numbers("pack_size", optional=True) if "pack_size" in table else np.zeros(len(sizes))
        # Only whole purchase units can be ordered.
        is_whole = np.isclose(packs % sizes, 0) & (packs > 0)
        table.add("pack_size", _blank_for_nan(np.where(is_whole | (sizes == 1), packs, sizes)))
        table.add("purchase_size", sizes.tolist())
    if "unit_price" not in table or not ((sizes != 1) | (rates != 1)).any():
        return
    title, prices = table.title("unit_price"), table.numbers("unit_price", optional=True)
    # A cost or a selling price is that of a stock unit.
    is_suppliers = plain(title) in map(plain, (*SUPPLIERS_PRICE.split(", "), "price")) and "unit" not in words_of(title)
    if (sizes != 1).any():
        unit = "purchase unit" if is_suppliers else "stock unit"
        table.notice(f"'{title}' is taken to be for a {unit}, and all quantities to be in stock units")
    table.add(PRICE_SCALE, (rates / sizes if is_suppliers else rates).tolist())
    prices = prices if is_suppliers else prices * sizes
    table.add("purchase_price", _blank_for_nan(np.where((sizes != 1) | (rates != 1), prices, np.nan)))
    table.replace("unit_price", column_of(_blank_for_nan(prices * rates / sizes)))


def catalogue_of(table: Table, names: list[str], suppliers: list[str]) -> Catalogue:
    """`suppliers` has each row's."""

    def texts(field: str) -> dict[str, str]:
        pairs = zip(names, table.texts(field), strict=True) if field in table else ()
        return {name: text for name, text in pairs if text and text != name}

    def numbers(field: str) -> dict[str, float]:
        pairs = zip(names, table.numbers(field, optional=True).tolist(), strict=True) if field in table else ()
        return {name: value for name, value in pairs if value > 0}

    currencies: dict[str, set[str]] = {}
    for supplier, currency in zip(suppliers, table.texts("currency"), strict=True):
        currencies.setdefault(supplier, set()).update([currency.upper()] * bool(currency))
    # An order has one currency.
    mixed = {supplier for supplier, own in currencies.items() if len(own) > 1}
    if mixed:
        table.notice(f"orders to {listed(sorted(mixed))} are in your own currency, as their prices are in several")
    in_ours = {name for name, supplier in zip(names, suppliers, strict=True) if supplier in mixed}
    return Catalogue(
        description=texts("description"),
        supplier_code=texts("supplier_code"),
        purchase_unit=texts("purchase_unit"),
        purchase_size={name: size for name, size in numbers("purchase_size").items() if size != 1},
        purchase_price={name: price for name, price in numbers("purchase_price").items() if name not in in_ours},
        currency={supplier: min(own) for supplier, own in currencies.items() if len(own) == 1},
    )
