"""Sales tables with a column for each period, or for each item."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from ...basics.arrays import Ints
from ...basics.text import counted, listed
from ...tables.cells import failure_of, is_blank
from ...tables.dates import read_date
from ...tables.finder import Finder
from ...tables.headers import TIME_WORDS, words_of
from ...tables.labels import TOTALS, Directory, label, loose
from ...tables.numbers import NO_NUMBER, read_number
from ...tables.sheets import Row
from ...tables.table import Table
from ..items import ITEMS
from ..scope import keep_to_locations
from .rows import Sales, log_of

MIN_PERIODS = 3
_MAX_CELLS = 100_000_000
# A column of remarks is mostly blank, and one of names is filled for this share of the rows.
_FILLED_SHARE = 0.9
# Periods that have numbers or month names but no dates are laid out from this year, which starts on a Monday.
_ANCHOR_YEAR = 2001
_NUMBERED = re.compile(r"(d|day|w|wk|week|m|month)[ _.-]?(\d{1,4})", re.IGNORECASE)
_MONTH_AND_YEAR = re.compile(r"([a-z]{3,9})\.?[ '/-]*(\d\d)?", re.IGNORECASE)
_MEASURE = re.compile(
    r"^(qty|quantity|units|sales|sold|demand|usage)[ _:-]+|[ _:-]+(qty|quantity|units)$", re.IGNORECASE
)
# With no items table to go by, a numeric column with one of these words in its header is no item.
_NO_ITEM = {*TIME_WORDS, "total", "totals", "sum", "weekday", "hour", "store", "promo", "promotion", "holiday", "price"}
_NO_ITEM |= {"temperature", "index", "unnamed", "id", "revenue", "amount", "shop", "location", "warehouse"}
_NEVER_ITEMS = ("year", "order", "unit_price", "amount", "supplier", "lead_time")


def _as_date(cell: object) -> object:
    """A header cell in a form that `read_date` takes, if it is a period's."""
    if not isinstance(cell, str):
        return None if isinstance(cell, int | float) and not 190_000 < cell < 210_000 else cell
    text = _MEASURE.sub("", cell.strip())
    if text.isdigit() and len(text) == 5:
        return None
    if month := _MONTH_AND_YEAR.fullmatch(text):
        return f"{month[1]} {2000 + int(month[2]) if month[2] else _ANCHOR_YEAR}"
    if numbered := _NUMBERED.fullmatch(text):
        unit, number = numbered[1][0].lower(), int(numbered[2])
        if unit == "m":
            return date(_ANCHOR_YEAR + (number + 11) // 12, (number + 11) % 12 + 1, 1)
        return date.fromordinal(date(_ANCHOR_YEAR, 1, 1).toordinal() + number * (7 if unit == "w" else 1))
    return text


def period_columns(header: Row) -> dict[int, object]:
    """The header's cells that name periods, by position; none unless there are several."""
    periods = {at: cell for at, cell in enumerate(map(_as_date, header)) if not is_blank(cell) and read_date(cell)}
    return periods if len(periods) >= MIN_PERIODS else {}


def _load(
    finder: Finder,
    table: Table,
    key: str,
    positions: Sequence[int],
    locations: Sequence[str],
    others: Sequence[int] = (),
) -> list[str]:
    """Load the key's column and those of the quantities, which become fields of their own. Totals rows are left out."""
    for failure in filter(None, map(failure_of, table.header_cells)):
        table.fault(f"a cell of the header {failure}")
    fields = [f"column {position}" for position in positions]
    places = {
        field: table.columns[field] for field in table.each_of("location") if table.columns[field] not in positions
    }
    table.columns = {key: table.columns[key]} | places | dict(zip(fields, positions, strict=True))
    table.numeric = fields
    if not finder.load(table, _MAX_CELLS // len(fields), [*table.columns.values(), *others]):
        return []
    table.check_widths()
    if (totals := table.totals(key)).any() and finder.options.cleans("totals"):
        count = int(totals.sum())
        log = log_of("totals", "left out: of totals", [None] * count, [table.name] * count, table.rows[totals].tolist())
        finder.findings.notice(
            table.name, f"left out {counted(count)} of totals (--skip-cleaning totals)", log, level="routine"
        )
        table.keep(~totals)
    table.drop_totals(key)
    return fields if len(table.rows) and keep_to_locations(table, list(places), locations) else []


def _sales(table: Table, fields: list[str], names: list[str], item: Ints, day: Ints, keeps_zeros: bool) -> Sales | None:
    """`item` and `day` broadcast to the table's cells. A blank cell is no sale, and does not lengthen the history."""
    cells = np.column_stack([table.amounts(field, optional=True) for field in fields])
    if np.isnan(cells).all():
        table.fault("holds no quantities: fill them in")
    if not day.all() or np.isnan(cells).all():
        return None
    item, day, row = (np.broadcast_to(part, cells.shape) for part in (item, day, table.rows[:, None]))
    filled = ~np.isnan(cells)
    # Of the zeros, one a period is enough to show that it belongs to the history.
    kept = filled & ((cells != 0) | keeps_zeros)
    kept.flat[np.flatnonzero(filled)[np.unique(day[filled], return_index=True)[1]]] = True
    return Sales(
        names, [table.name], item[kept], day[kept], cells[kept], np.zeros(kept.sum(), dtype=np.int64), row[kept]
    )


def read_by_period(
    finder: Finder, table: Table, with_facts: bool, keeps_zeros: bool, locations: Sequence[str]
) -> Sales | None:
    """`with_facts`, the columns that an items table could have are kept with the sales."""
    periods = period_columns(table.header_cells)
    if "item" not in table and 0 not in periods and table.header[0] in ("", "Unnamed: 0"):
        table.columns["item"] = 0
    if not table.require("item"):
        return None
    days = table.day_numbers(list(periods.values()), lambda _: None, None)
    headers = [table.header[position] for position in periods]
    if not any(re.search(r"\d", header) for header in headers):
        # Month names alone run on into the next year wherever they start again.
        years = np.cumsum(np.r_[0, np.diff(days) <= 0]).tolist()
        days = np.array(
            [date(_ANCHOR_YEAR + n, date.fromordinal(d).month, 1).toordinal() for d, n in zip(days, years, strict=True)]
        )
    if len(np.unique(days)) < len(days):
        twice = [header for header, day in zip(headers, days, strict=True) if (days == day).sum() > 1]
        table.fault(f"the columns {listed(twice)} are for the same periods: keep those with the units sold")
        return None
    vocabulary = finder.vocabulary(ITEMS)
    matches = {at: vocabulary.match(name) for at, name in enumerate(table.header) if at not in periods and with_facts}
    others = [at for at, match in matches.items() if match and match.field not in ("item", "demand", "demand_std")]
    if not (fields := _load(finder, table, "item", list(periods), locations, others)):
        return None
    unused = [name for name in table.unread if name not in {table.header[at] for at in others}]
    undated = " They have no dates, so they are taken to follow each other." * bool(
        days.min() < date(_ANCHOR_YEAR + 2, 1, 1).toordinal() and not re.search(r"\d{4}", headers[0])
    )
    table.notice(
        f"read item from '{table.title('item')}', and a period from each of {counted(len(fields), 'column')}, "
        f"{listed(headers[:1])} to {listed(headers[-1:])}" + f".{undated}"
    )
    table.tell_unused(unused)
    names, item = table.coded_labels("item")
    facts: dict[str, dict[str, object]] = {
        table.header[at]: dict(zip(table.labels("item"), table.column_at(at).each(label), strict=True)) for at in others
    }
    sales = _sales(table, fields, names, item[:, None], days, keeps_zeros)
    return sales and replace(sales, facts=facts)


def is_date(cell: object) -> bool:
    """One that could not as well be a number."""
    return bool(read_date(cell)) and read_number(cell) == NO_NUMBER


def _holds(table: Table, position: int, dates: bool) -> bool:
    cells = [cell for cell in table.column_at(position).values if label(cell) and not TOTALS.fullmatch(label(cell))]
    if dates:
        return bool(cells) and all(map(is_date, cells))
    # A few cells of text among numbers are faults to report, and do not make it a column of something else.
    return 2 * sum(
        read_number(cell) != NO_NUMBER or label(cell) == "-" or bool(failure_of(cell)) for cell in cells
    ) >= len(cells)


def find_dates(table: Table) -> None:
    """By the values of a sample, where no header names the dates, or the one that does has only months or the like."""
    if "date" in table and (table.ranks["date"] == -1 or any(map(is_date, table.column("date").values))):
        return
    # A data frame's index goes by a name that an item's column could have.
    taken = {at for field, at in table.columns.items() if field not in ("item", "source", "destination")}
    if dated := [at for at in range(len(table.header)) if at not in taken and _holds(table, at, dates=True)]:
        table.columns = {field: at for field, at in table.columns.items() if at != dated[0] and field != "year"}
        table.columns["date"], table.ranks["date"] = dated[0], 0


def _names_things(table: Table, position: int) -> bool:
    """Whether a column has, row after row, one of several names that are not those of days or months."""
    column = table.column_at(position)
    is_calendar = set(words_of(table.header[position])) & (_NO_ITEM - {"id", "index"})
    return not is_calendar and len(column.values) > 1 and bool(column.where(label).mean() > _FILLED_SHARE)


def _has_times(table: Table) -> bool:
    """Rows by the hour repeat their dates, whose times have been cut off by now."""
    first_rows, at = table.sheet.head[table.header_at + 1 :], table.columns["date"]
    return any(":" in str(row[at]) for row in first_rows if len(row) > at) or "hour" in map(loose, table.header)


def item_columns(table: Table, known: Directory | None) -> list[int]:
    """Where a sample of a table has a column for each item, their positions."""
    if "date" not in table or (known is None and ("item" in table or "quantity" in table)):
        return []
    free = [position for position, name in enumerate(table.header) if name and position != table.columns["date"]]
    if known is not None:
        return [position for position in free if known.find(table.header[position]) >= 0]
    # A column of numbers under "Lager" or "Type" is an item's.
    taken = [at for field, at in table.columns.items() if field in _NEVER_ITEMS or not _holds(table, at, dates=False)]
    free = [position for position in free if position not in taken]
    is_numeric = [_holds(table, position, dates=False) for position in free]
    items = [
        at
        for at, numeric in zip(free, is_numeric, strict=True)
        if numeric and not set(words_of(table.header[at])) <= _NO_ITEM
    ]
    # Numbers beside a column of names are a list of sales whose headers are unknown, and so are they if dates repeat.
    has_names = any(_names_things(table, at) for at, numeric in zip(free, is_numeric, strict=True) if not numeric)
    repeats = (
        len(table.column("date").values) < len(table.rows) / 2 and "location" not in table and not _has_times(table)
    )
    return items if len(items) > is_numeric.count(False) and not has_names and not repeats else []


def read_by_item(
    finder: Finder, table: Table, positions: list[int], keeps_zeros: bool, locations: Sequence[str]
) -> Sales | None:
    names = [table.header[position] for position in positions]
    if len(set(names)) < len(names):
        table.fault(f"has two columns for {listed({name for name in names if names.count(name) > 1})}: add them up")
        return None
    if not (fields := _load(finder, table, "date", positions, locations)):
        return None
    table.tell_unused(table.unread)
    table.notice(f"read date from '{table.title('date')}', and an item from each of the columns {listed(names)}")
    return _sales(table, fields, names, np.arange(len(names)), table.days("date")[:, None], keeps_zeros)
