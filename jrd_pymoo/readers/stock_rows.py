"""Which rows of a stock table hold goods that can be sold, and which only add up others."""

import re
from collections.abc import Sequence

import numpy as np

from ..basics.arrays import Bools, Floats, Ints
from ..basics.text import counted, listed
from ..tables.columns import column_of
from ..tables.headers import words_of
from ..tables.labels import label, truth_of
from ..tables.numbers import NO_NUMBER, read_number
from ..tables.table import Table
from .item_rows import NO_DAY, days_of

_UNSELLABLE = (
    r"damage\w*|defect\w*|blocked|expired|scrap\w*|quarantine\w*|(on|qc|quality) hold|reject\w*|inspection|unsellable|"
    r"unavailable|not available|gesperrt|beschadigt|ausschuss|bloque\w*|endommage|perime|rebut|danado|caducado|"
    r"danificado|vencido|bloccato|danneggiato|scaduto|geblokkeerd|beschadigd"
)
_BAD_STATUS = re.compile(rf"\b({_UNSELLABLE}|reserved|allocated|committed|hold|broken|lost|failed)\b")
_RESERVED, _WRITTEN_OFF = re.compile(r"\b(reserved|committed|allocated)\b"), re.compile(rf"\b({_UNSELLABLE})\b")
# A header with one of these words is about something else than units.
_NO_UNITS = {"value", "amount", "cost", "date", "days", "by", "since", "%", "id"}
_GOOD_STATUS = re.compile(
    r"|ok|good|available|(in)?active|sellable|unrestricted|released|passed|normal|new|free|(in|low|out ?of) ?stock|"
    r"discontinued|on ?backorder"
)
# Places that stand for the world outside, or for goods that are written off.
_NO_WAREHOUSE = re.compile(
    rf"\b({_UNSELLABLE}|virtual|virtuels?|virtuales|virtuelle|partners?|customers|vendors|inventory adjustment)\b"
)
_ALL_PLACES = re.compile(r"all (warehouses|locations|stores)\b.*|.* total|total .*", re.IGNORECASE)
# A place whose stock is the sum of the others' for so many items is their group.
_GROUP_ITEMS = 3


def _says(table: Table, field: str, pattern: re.Pattern[str]) -> Bools:
    return table.column(field).where(lambda cell: pattern.search(" ".join(words_of(label(cell)))))


def _shown(table: Table, field: str, rows: Bools) -> str:
    return listed(dict.fromkeys(map(label, table.column(field).take(rows).values)))


def name_other_columns(table: Table) -> None:
    """Columns of claims and of the stock's condition go by many headers, so single words in them count too."""
    for name in table.unread:
        at, words = table.header.index(name), words_of(name)
        cells, text = [cell for cell in table.column_at(at).values if label(cell)], " ".join(words)
        are_numbers = all(read_number(cell) != NO_NUMBER or label(cell) == "not stocked" for cell in cells)
        if are_numbers and not _NO_UNITS & set(words) and (_RESERVED.search(text) or _WRITTEN_OFF.search(text)):
            field = "unsellable" if _WRITTEN_OFF.search(text) else "backorders" if "for" in words else "reserved"
        elif not are_numbers and {"status", "state", "condition", "disposition"} & set(words):
            field = "condition"
        elif text in ("sellable", "is sellable", "saleable", "usable") and all(
            truth_of(cell) is not None for cell in cells
        ):
            table.replace_at(
                at, column_of(table.column_at(at).each(lambda cell: "unsellable" * (truth_of(cell) is False)))
            )
            field = "condition"
        else:
            continue
        if table.ranks.get(field) != -1:
            table.also(field, at)


def leave_out_foreign_rows(table: Table, places: Sequence[str]) -> None:
    """Those without a code, those that say that they are totals, and those of places that are no warehouse."""
    is_total, is_blank = table.totals("item", *places), ~table.column("item").where(label)
    for field in places:
        is_total |= table.column(field).where(lambda cell: _ALL_PLACES.fullmatch(label(cell)))
    # A total that is an item's only row is its stock.
    codes = table.column("item").codes
    is_total &= table.totals("item") | (np.bincount(codes, ~is_total) > 0)[codes]
    if (rows := is_total | is_blank).any():
        numbers = ", ".join(map(str, table.rows[rows][:5].tolist()))
        table.notice(f"left out {counted(int(rows.sum()))} of totals or without an item, such as row {numbers}")
        table.keep(~rows)
    table.drop_totals("item")
    for field in places:
        if (rows := _says(table, field, _NO_WAREHOUSE)).any():
            table.notice(f"left out {_shown(table, field, rows)}, whose stock cannot be sold")
            table.keep(~rows)


def are_subtotals(table: Table, item: Ints, units: Floats, keys: Sequence[str]) -> Bools:
    """Rows that hold the sum of their item's others, and either lack a place or a lot that those have, or are at a
    place where every row does. `keys` are the columns that tell an item's rows apart.
    """
    counts, is_subtotal = np.bincount(item)[item], np.zeros(len(item), dtype=bool)
    is_sum = np.isclose(2 * units, np.bincount(item, units)[item]) & (counts > 1)
    for column in map(table.column, keys):
        is_blank = ~column.where(label)
        is_subtotal |= is_sum & is_blank & (np.bincount(item, is_blank)[item] == 1)
        telling = np.bincount(column.codes, is_sum & (counts > 2) & (units > 0))
        is_group = (telling >= _GROUP_ITEMS) & (np.bincount(column.codes, ~is_sum) == 0)
        is_subtotal |= is_group[column.codes]
    if is_subtotal.any():
        table.notice(f"left out the rows with the sum of an item's others, of {_shown(table, 'item', is_subtotal)}")
    return is_subtotal


def cannot_be_sold(table: Table, day: int) -> Bools:
    rows = np.zeros(len(table.rows), dtype=bool)
    if "expiry" in table:
        last_days = days_of(table, "expiry", optional=True)
        rows = (last_days != NO_DAY) & (last_days < day)
        if rows.any():
            table.notice(f"lots of {_shown(table, 'item', rows)} have expired, and do not count")
    for field in table.each_of("condition"):
        is_bad = _says(table, field, _BAD_STATUS)
        is_good = table.column(field).where(lambda cell: _GOOD_STATUS.fullmatch(" ".join(words_of(label(cell)))))
        if is_bad.any():
            table.notice(f"stock that is {_shown(table, field, is_bad)} does not count")
        if (is_unknown := ~is_bad & ~is_good).any():
            message = (
                f"stock that is {_shown(table, field, is_unknown)} is counted; if it cannot be sold, delete its rows"
            )
            table.notice(message, level="decision")
        rows = rows | is_bad
    return rows


def without_repeats(table: Table, item: Ints, on_order: Floats, places: Sequence[str]) -> Floats:
    """What is on order belongs to no lot, so exports show the same figure on each of an item's lots in a place."""
    has_lots = any(field in table for field in ("lot", "expiry", "condition"))
    keys = [table.texts(field) for field in (*places, "due")]
    for group, is_lots in ((column_of(zip(item.tolist(), *keys, strict=True)).codes, True), (item, False)):
        counts, first = np.bincount(group)[group], np.zeros(len(group) + item.max(initial=0), dtype=np.int64)
        first[group[::-1]] = np.arange(len(group))[::-1]
        differs = np.bincount(group, on_order != on_order[first[group]])[group] > 0
        repeats = (counts > 1) & ~differs & (on_order > 0) & (first[group] != np.arange(len(group)))
        if repeats.any() and is_lots and has_lots:
            table.notice(f"what is on order of {_shown(table, 'item', repeats)} repeats on each lot, and counts once")
            on_order = on_order * ~repeats
        elif repeats.any() and not is_lots:
            names = _shown(table, "item", repeats)
            message = (
                f"the same is on order on each row of {names}, and is added up; if it is one order, keep it on one row"
            )
            table.notice(message, level="decision")
    return on_order
