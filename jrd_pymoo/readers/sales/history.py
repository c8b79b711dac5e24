"""Reading a sales history from any number of tables, and cleaning it with an account of every step."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date
from itertools import combinations
from typing import NamedTuple, cast

import numpy as np

from ...basics.arrays import Ints
from ...basics.text import counted, listed
from ...demand.history import History, grain_of
from ...demand.negatives import sort_out
from ...models.catalogue import Conversions
from ...tables.faults import Findings
from ...tables.finder import Finder
from ...tables.headers import Headings
from ...tables.labels import Directory, label
from ...tables.numbers import NO_NUMBER, read_number
from ...tables.options import ReadingOptions
from ...tables.sheets import Row, Source
from ...tables.table import Table
from ..items import ITEMS
from ..scope import EVERYTHING, Scope, converted
from . import long_table, wide_table
from .columns import HISTORY
from .lines import is_no_goods
from .rows import PRICE, Sales, joined, log_of

Sources = Source | Sequence[Source]
_NEEDED = {"item", "date", "quantity"}
# Two tables overlap if this share of the days that they have in common have the very same sales in both.
_SAME_DAYS = 0.8
_LONGEST_GAP_DAYS = 366
_SAMPLE_CELLS = 200_000
_DATES_OF_ITEMS = {"valid_from", "valid_to", "end_of_life"}


class Cleaned(NamedTuple):
    """A history, and the rows that it was made of, in the same order."""

    history: History
    sales: Sales


def each_of(sources: Sources | None) -> list[Source | None]:
    return cast(list[Source | None], list(sources) if isinstance(sources, list | tuple) else [sources])


def find_history(
    finder: Finder,
    sources: Sources | None,
    workbook: Source | None,
    names: Sequence[str] | None,
    role: str = "history",
    headings: Headings = HISTORY,
) -> list[Table]:
    """The tables of sales in the sources; without sources, those of a workbook that are surely sales."""
    vocabulary, known = finder.vocabulary(headings), Directory(names or ())

    def score(row: Row) -> int:
        named = vocabulary.fields_in(row) & _NEEDED
        if "item" in named and wide_table.period_columns(row):
            return len(_NEEDED)
        items = sum(known.find(label(cell)) >= 0 for cell in row)
        if "date" in named and items and "item" not in named:
            return len(_NEEDED)
        is_wide = items > 1 or (not named and bool(wide_table.period_columns(row)))
        return max(len(named), 2 * is_wide, _is_all_names(row) and sources is not None)

    if not (several := each_of(sources)):
        raise ValueError(f"{role} is empty: give at least one table")
    return [table for source in several for table in finder.tables(source, role, score, workbook, len(_NEEDED))]


def is_sales_head(finder: Finder, rows: Sequence[Row]) -> bool:
    """Whether a header and the rows under it are those of sales."""
    named, as_items = (finder.vocabulary(headings).fields_in(rows[0]) for headings in (HISTORY, ITEMS))
    has_costs = bool(as_items & {"demand", "minor_cost", "holding_cost"})
    is_dated = "date" in named and ("quantity" in named or not has_costs)
    # A price list has dates too, but not one on every row without a word of what it is for.
    columns = (column for column in zip(*rows[1:6], strict=False) if all(map(wide_table.is_date, column)))
    is_dated |= (
        any(columns)
        and not has_costs
        and not as_items & _DATES_OF_ITEMS
        and ("quantity" in named or "item" not in as_items)
    )
    return is_dated or (bool(wide_table.period_columns(rows[0])) and "demand" not in as_items)


def is_sales(finder: Finder, source: Source) -> bool:
    """Whether what was given as the items is in fact one table of sales, or several."""
    of_sales, of_items = finder.vocabulary(HISTORY), finder.vocabulary(ITEMS)

    def score(row: Row) -> int:
        named = len(of_sales.fields_in(row) | of_items.fields_in(row)) + bool(wide_table.period_columns(row))
        return 2 * named + _is_all_names(row)

    heads = finder.heads(source, score)
    return bool(heads) and all(is_sales_head(finder, rows) for rows in heads)


def _is_all_names(row: Row) -> bool:
    """Failing all else, a row of names is the header, so that a refusal can say which column to name."""
    return (
        sum(isinstance(cell, str) and any(map(str.isalpha, cell)) and read_number(cell) == NO_NUMBER for cell in row)
        > 1
    )


def _read_table(
    finder: Finder, table: Table, names: Sequence[str] | None, wanted_facts: set[str], headings: Headings, scope: Scope
) -> Sales | None:
    table.name_columns(finder.vocabulary(headings))
    if not finder.load(table, min(long_table.SAMPLE_ROWS, _SAMPLE_CELLS // len(table.header) + 1), sample=True):
        return None
    # In forecasts, a zero is not the same as a blank.
    is_forecast = headings is not HISTORY
    if not set(table.columns) >= _NEEDED and wide_table.period_columns(table.header_cells):
        return wide_table.read_by_period(finder, table, names is None, is_forecast, scope.locations)
    wide_table.find_dates(table)
    known = None if names is None else Directory([*names, *scope.conversions])
    if not set(table.columns) >= _NEEDED and (positions := wide_table.item_columns(table, known)):
        return wide_table.read_by_item(finder, table, positions, is_forecast, scope.locations)
    return long_table.read_long(finder, table, wanted_facts, scope, is_forecast)


def _in_items(sales: Sales, conversions: Conversions, findings: Findings) -> Sales:
    if not (found := converted(sales.names, sales.item, conversions)):
        return sales
    codes = sorted(set(sales.names) - set(found.names))
    findings.notice(sales.sources[0], f"counted the sales of {listed(codes)} as those of their items", level="routine")
    sales = sales.take(found.row)
    # What a kit sells for says nothing of its parts, and a code that is out of stock nothing of its item.
    is_converted = np.isin(sales.names, codes)[sales.item]
    details = {
        name: np.where(found.is_kit, np.nan, values / found.factor)
        if name == PRICE
        else np.where(is_converted, np.nan, values)
        for name, values in sales.details.items()
    }
    return replace(sales, names=found.names, item=found.item, quantity=sales.quantity * found.factor, details=details)


def _without_overlaps(sales: Sales, options: ReadingOptions, findings: Findings) -> Sales:
    """Exports of overlapping dates repeat whole days. Those of different shops share days but not their sales."""
    days, item_codes = sales.day - sales.day.min(), np.sqrt(sales.item + 2.0)
    sums = [
        np.array(
            [
                np.bincount(days[own], part[own], days.max() + 1)
                for part in (np.ones(len(days)), item_codes * sales.quantity)
            ]
        )
        for own in (sales.source == source for source in range(len(sales.sources)))
    ]
    repeated = np.zeros(len(days), dtype=bool)
    for first, second in combinations(range(len(sums)), 2):
        shared = (sums[first][0] > 0) & (sums[second][0] > 0)
        same = shared & np.isclose(sums[first], sums[second], rtol=1e-12).all(axis=0)
        if shared.any() and same.sum() >= _SAME_DAYS * shared.sum() and options.cleans("overlap"):
            # A day that differs was cut short in one of them, or corrected in the later.
            is_fuller = shared & ~same & (sums[second][0] >= sums[first][0])
            repeated |= (sales.source == second) & (shared & ~is_fuller)[days]
            repeated |= (sales.source == first) & is_fuller[days]
        elif shared.any():
            findings.notice(
                sales.sources[second],
                f"has {counted(shared.sum(), 'day')} in common with {sales.sources[first]}; their sales are added up",
            )
    if len(rows := np.flatnonzero(repeated)):
        message = f"left out {counted(len(rows))} on days that another file has too (--skip-cleaning overlap)"
        findings.notice(sales.sources[sales.source[rows[0]]], message, sales.log(rows, "overlap", "left out: repeated"))
    return sales.take(~repeated)


def read_tables(
    finder: Finder,
    tables: list[Table],
    names: Sequence[str] | None,
    wanted_facts: set[str],
    scope: Scope,
    headings: Headings = HISTORY,
) -> Sales | None:
    """The rows of all tables together; None if any has faults."""
    read = [_read_table(finder, table, names, wanted_facts, headings, scope) for table in tables]
    for table in tables:
        finder.release(table)
    parts = [part for part in read if part]
    if not parts or len(parts) < len(read) or any(table.has_unclear_dates for table in tables):
        return None
    grains = {
        grain_of(part.day)[0]: part.sources[0] for part in parts if len(parts) > 1 and len(np.unique(part.day)) > 3
    }
    if len(grains) > 1:
        first, second = (f"{name} is by the {grain}" for grain, name in list(grains.items())[:2])
        tables[0].fault(f"{first}, but {second}: export all sales by the same period")
        return None
    sales = _without_overlaps(joined(parts), finder.options, finder.findings) if len(parts) > 1 else parts[0]
    sales = _in_items(sales, scope.conversions, finder.findings)
    distinct = np.flatnonzero(np.bincount(sales.day))
    if (gaps := np.diff(distinct)).max(initial=0) > max(_LONGEST_GAP_DAYS, np.ptp(distinct) / 2):
        before, after = distinct[gaps.argmax() : gaps.argmax() + 2].tolist()
        row = int((sales.day == (before if (sales.day <= before).mean() < 0.5 else after)).argmax())
        table = tables[sales.source[row]]
        finder.findings.fault(
            table.name,
            f"nothing is sold from {date.fromordinal(before)} to {date.fromordinal(after)}, which would count as "
            "no demand: correct the date, or delete the rows on one side",
            int(sales.row[row]),
            table.title("date") if "date" in table else "",
        )
    return sales


def _without_false_negatives(sales: Sales, options: ReadingOptions, findings: Findings, match_before: float) -> Sales:
    if not (sales.quantity < 0).any():
        return sales
    found = sort_out(
        sales.item,
        sales.day,
        sales.quantity,
        match_before if options.cleans("reversals") else 0,
        options.cleans("write-offs"),
    )
    source, quantity = sales.sources[0], sales.quantity.copy()
    if len(found.reversals):
        both = np.c_[found.reversed, found.reversals].ravel()
        actions = [
            f"set against row {row}" for row in sales.row[np.c_[found.reversals, found.reversed].ravel()].tolist()
        ]
        count = counted(len(found.reversals), "reversal")
        message = f"set {count} against the sales taken back: {sales.named(found.reversed)}"
        findings.notice(source, f"{message} (--skip-cleaning reversals)", sales.log(both, "reversals", actions))
        quantity[found.reversed] += quantity[found.reversals]
    if len(found.write_offs):
        message = (
            f"left out {counted(len(found.write_offs))} too negative to be returns: {sales.named(found.write_offs)}"
        )
        log = sales.log(found.write_offs, "write-offs", "left out: more than could be a return")
        findings.notice(source, f"{message} (--skip-cleaning write-offs)", log)
    quantity[np.r_[found.reversals, found.write_offs]] = 0
    if returns := int((quantity < 0).sum()):
        findings.notice(source, f"negative quantities in {returns:,} of the rows count as returns", level="routine")
    return replace(sales, quantity=quantity)


def history_of(
    sales: Sales, names: Sequence[str], finder: Finder, match_before: float = np.inf, discontinued: Sequence[str] = ()
) -> Cleaned | None:
    """The cleaned sales of the named items. Only reversals from before the day `match_before` are matched."""
    directory, source = Directory(names), sales.sources[0]
    positions: Ints = np.array([directory.find(name) for name in sales.names], dtype=np.int64)
    unknown = [name for name, position in zip(sales.names, positions, strict=True) if position < 0]
    if len(unknown) == len(positions):
        finder.findings.fault(
            source, f"none of its items ({listed(unknown)}) is among {listed(names)}: use the same codes in both"
        )
        return None
    if unknown:
        log = log_of("unknown", "left out: not among the items", unknown)
        message = f"left out the sales of {listed(unknown)}, which are not among the items"
        expected = Directory(discontinued)
        if all(is_no_goods(name) or expected.find(name) >= 0 for name in unknown):
            finder.findings.notice(source, message, log, "routine")
        else:
            cure = "if one is a box, a kit or an old code of an item, say so with --conversions"
            finder.findings.notice(source, f"{message}; {cure}", log, "decision")
    grain, start, period = grain_of(sales.day)
    known, n_periods = (positions >= 0)[sales.item], int(period.max()) + 1
    if not known.all():
        sales, period = sales.take(known), period[known]
    is_alike = np.array_equal(positions, np.arange(len(positions)))
    sales = replace(sales, names=names, item=sales.item if is_alike else positions[sales.item])
    sales = _without_false_negatives(sales, finder.options, finder.findings, match_before)
    return Cleaned(History(tuple(names), sales.item, period, sales.quantity, grain, n_periods, start), sales)


def read_rows(
    finder: Finder,
    sources: Sources,
    names: Sequence[str],
    scope: Scope,
    role: str = "history",
    headings: Headings = HISTORY,
    wanted_facts: Iterable[str] = (),
) -> Sales | None:
    """The rows of tables that are given on their own, for items that are known."""
    tables = find_history(finder, sources, None, names, role, headings)
    return read_tables(finder, tables, names, set(wanted_facts), scope, headings)


def read_sales(finder: Finder, sources: Sources, names: Sequence[str], scope: Scope = EVERYTHING) -> History:
    """The sales of a plan's items, from tables of their own."""
    sales = read_rows(finder, sources, names, scope)
    cleaned = sales and history_of(sales, names, finder)
    if sales and cleaned:
        if cleaned.history.quantity.sum() <= 0:
            finder.findings.fault(sales.sources[0], "its sales add up to nothing: give a history with demand")
        if len(unsold := np.flatnonzero(np.bincount(cleaned.history.item, minlength=len(names)) == 0)):
            finder.findings.notice(sales.sources[0], f"no sales of {listed(names[i] for i in unsold.tolist())}")
    finder.finish()
    assert cleaned
    return cleaned.history
