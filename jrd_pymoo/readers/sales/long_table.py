"""A sales table with a row for each sale, as shops and ERP systems export it."""

from collections import Counter

import numpy as np

from ...basics.arrays import Bools, Floats, Ints
from ...basics.notices import Level
from ...basics.text import counted, listed, shorten
from ...tables import headers
from ...tables.cells import is_blank
from ...tables.columns import Column, column_of
from ...tables.dates import read_date
from ...tables.finder import Finder
from ...tables.labels import label, loose, truth_of
from ...tables.numbers import read_number
from ...tables.table import Table
from .. import time_units
from ..availability import AVAILABILITY, out_of_stock
from ..currencies import row_rates
from ..scope import Scope, keep_to_locations
from ..spellings import name_description
from .columns import DOUBTFUL_QUANTITIES, HISTORY
from .lines import fees, in_stock_units, repeated_lines, usual_texts
from .moves import directed, name_kinds
from .rows import OUT, PRICE, Sales, log_of

MAX_ROWS = 20_000_000
# Among the wanted facts, this asks for the prices only if they can all be read.
ANY_PRICES = "any prices"
# And this, that lines of postage and fees be left out, where no table of items says what is bought.
NO_GOODS = "no goods"
_OF_AN_ORDER = ("date", "kind", "location", "currency")
_ALWAYS_READ = (
    "item",
    "date",
    "quantity",
    "year",
    "order",
    "kind",
    "source",
    "destination",
    "is_return",
    "sales_unit",
    "conversion_factor",
)
# Whether a column holds money is judged on this many rows: by this share of them having cents, or being a price times
# a whole number.
SAMPLE_ROWS, _CENTS_SHARE, _MULTIPLE_SHARE = 2000, 0.2, 0.9
_STATUS_WORDS = {"status", "state", "docstatus", "estado", "statut", "etat", "stato"}
_CANCELLED = ("cancelled", "canceled", "void", "voided")
_NO_SALE = {
    *_CANCELLED,
    "cancel",
    "draft",
    "quotation",
    "quote",
    "refunded",
    "rejected",
    "declined",
    "failed",
    "deleted",
    "expired",
    *("storniert", "annule", "annulee", "cancelado", "cancelada", "anulado", "anulada", "annullato", "geannuleerd"),
}
_BUT_NOT = {"not", "partially", "partly", "partial"}
# ERPNext's codes for a draft and for a cancelled document, and Odoo's for a quotation that was sent.
_NO_SALE_CODES = {"docstatus": ("0", "2"), "state": ("sent",)}


def _sample_numbers(table: Table, position: int) -> Floats:
    def value(cell: object) -> float:
        reading = read_number(cell)
        return next((number for number in reading[:2] if number is not None), np.nan)

    return np.array(table.column_at(position).each(value))


def _sign_of_money(table: Table) -> str | None:
    """Why the column that was taken for the quantity seems to hold money, if it does."""
    header = table.header[table.columns["quantity"]]
    is_doubtful = headers.plain(header) in DOUBTFUL_QUANTITIES
    if any(reading.currency for reading in table.readings("quantity")) or headers.names_money(header):
        return "it has a currency"
    if not is_doubtful or "units" in headers.words_of(header):
        return None
    sold = _sample_numbers(table, table.columns["quantity"])
    if (sold % 1 > 0).mean() >= _CENTS_SHARE:
        return "its values have decimals"
    others = {
        table.header[at]: _sample_numbers(table, at)
        for at in range(len(table.header))
        if table.header[at] in table.unread
    }
    if rival := headers.hinted(
        HISTORY["quantity"], [name for name, values in others.items() if np.isfinite(values).any()]
    ):
        return f"'{shorten(rival)}' looks more like units"
    if "unit_price" in table:
        others[table.title("unit_price")] = _sample_numbers(table, table.columns["unit_price"])
    for name, values in others.items():
        telling = (np.abs(values) > 1) & (np.abs(sold) > 0)
        times = sold[telling] / values[telling]
        if (
            telling.sum() > 3
            and (np.abs(times - np.round(times)) < 1e-6).mean() >= _MULTIPLE_SHARE
            and (times > 1).any()
        ):
            return f"its values are multiples of '{shorten(name)}'"
    return None


def _check_quantity(table: Table) -> bool:
    if table.ranks["quantity"] == -1 or not (sign := _sign_of_money(table)):
        return True
    own = table.title("quantity")
    other = table.likeliest("quantity")
    cure = (
        f"pass {table.choice('quantity', shorten(other))} if that holds the units" if other else "export the units sold"
    )
    table.fault(
        f"seems to hold money, as {sign}: {cure}. If it does hold units, pass {table.choice('quantity', own)}",
        field="quantity",
    )
    return False


def _status_columns(table: Table) -> list[int]:
    given = {loose(header): header for field, header in table.vocabulary.named if field == "status"}
    table.options.found.update(("status", given[loose(name)]) for name in table.header if loose(name) in given)
    telling = {*_STATUS_WORDS, *_CANCELLED}
    taken = set(table.columns.values())
    return [
        position
        for position, name in enumerate(table.header)
        if loose(name) in given or (position not in taken and telling & set(headers.words_of(name)))
    ]


def _says_no_sale(header: str, cell: object) -> bool:
    words = set(headers.words_of(label(cell)))
    if set(_CANCELLED) & set(headers.words_of(header)) and not _STATUS_WORDS & set(headers.words_of(header)):
        # Such a column says yes, or gives the date on which it happened.
        is_count = bool({"qty", "quantity", "amount"} & set(headers.words_of(header)))
        return not is_count and (truth_of(cell) or bool(read_date(cell)))
    return bool(words & _NO_SALE and not words & _BUT_NOT) or loose(label(cell)) in _NO_SALE_CODES.get(
        headers.plain(header), ()
    )


class _LongTable:
    def __init__(self, finder: Finder, table: Table, scope: Scope, is_forecast: bool) -> None:
        self._scope, self._is_forecast = scope, is_forecast
        self._finder, self._table, self._statuses = finder, table, _status_columns(table)
        self._is_export = "order" in table or any(map(headers.is_line_column, table.header))
        vocabulary = finder.vocabulary(HISTORY)
        others = sorted(
            (m.rank, at) for at, name in enumerate(table.header) if (m := vocabulary.match(name)) and m.field == "item"
        )
        self._names = [at for _, at in others[1:] if headers.is_line_column(table.header[at])]
        # Shopify's "Name" and ERPNext's "ID" are the order's.
        for _, at in others[1:] if self._is_export and "order" not in table else ():
            if headers.plain(table.header[at]) in ("name", "id") and at not in self._names:
                table.columns.setdefault("order", at)

    def _first_lines(self) -> Ints:
        """For each row, the row that has its order's date and status: exports give those on the first line alone."""
        table = self._table
        continues = table.column("date").where(is_blank)
        if "order" in table:
            order = table.column("order")
            same = np.r_[False, order.codes[1:] == order.codes[:-1]] & ~order.where(is_blank)
            continues = same | (continues & order.where(is_blank))
        return np.maximum.accumulate(np.where(continues, 0, np.arange(len(continues))))

    def _fill_in(self) -> None:
        table, first = self._table, self._first_lines()
        for position in (*(table.columns[field] for field in _OF_AN_ORDER if field in table), *self._statuses):
            column = table.column_at(position)
            table.replace_at(position, column.take(np.where(column.where(is_blank), first, np.arange(len(first)))))
        for position in self._names:
            codes, names = table.column("item"), table.column_at(position)
            if (blank := codes.where(is_blank)).any():
                both = Column(
                    np.where(blank, names.codes + len(codes.values), codes.codes), [*codes.values, *names.values]
                )
                table.replace("item", both.take(np.arange(len(blank))))
                count, other = counted(int(blank.sum())), shorten(table.header[position])
                table.notice(f"{count} without '{table.title('item')}' go by '{other}'")

    def _leave_out(self, rows: Bools, step: str, why: str, reasons: list[str] | None = None) -> None:
        table = self._table
        if rows.any():
            item, day, quantity = (table.column(field).take(rows).each(label) for field in ("item", "date", "quantity"))
            actions = [f"left out: {reason}" for reason in reasons] if reasons else f"left out: {why}"
            log = log_of(step, actions, item, [table.name] * len(item), table.rows[rows].tolist(), day, quantity)
            level: Level = "routine" if step in ("totals", "no-item", "status") else "assumed"
            table.notice(f"left out {counted(len(item))} {why} (--skip-cleaning {step})", log, level)
            table.keep(~rows)

    def _leave_out_by_status(self) -> None:
        table = self._table
        reasons = np.full(len(table.rows), "", dtype=object)
        for position in reversed(self._statuses):
            header, column = table.header[position], table.column_at(position)
            named = bool(_STATUS_WORDS & set(headers.words_of(header))) and headers.plain(header) != "docstatus"
            texts = [
                (label(cell) if named else f"{header} says so") * _says_no_sale(header, cell) for cell in column.values
            ]
            rows = np.array([bool(text) for text in texts], dtype=bool)[column.codes]
            reasons[rows] = np.array(texts, dtype=object)[column.codes[rows]]
        found = reasons[rows := reasons != ""].tolist()
        kinds = ", ".join(f"{count:,} '{shorten(kind, 30)}'" for kind, count in Counter(found).most_common(4))
        self._leave_out(rows, "status", f"by their status: {kinds}", found)

    def _days(self) -> Ints:
        """From the date column, which may hold only the month or the week beside a column of years."""
        table, unit = self._table, loose(self._table.title("date"))
        if "year" in table and unit in ("month", "week") and not any(map(read_date, table.column("date").values)):
            pairs = zip(table.column("year").each(label), table.column("date").each(label), strict=True)
            texts = (f"{year}-W{part:0>2}" if unit == "week" else f"{year}-{part}" for year, part in pairs)
            table.replace("date", column_of(texts))
        return table.days("date")

    def _details(self, quantity: Floats, given: Floats, needs_prices: bool) -> dict[str, Floats]:
        """A price is for a unit as `given`, which may be a box."""
        table, details = self._table, {OUT: out_of_stock(self._table)}
        if field := next((field for field in ("unit_price", "amount") if field in table), None):
            if not needs_prices:
                money = table.numbers_if_sound(field, signed=True)
            else:
                money = (
                    table.amounts(field, True)
                    if field == "amount"
                    else table.numbers(field, signed=True, optional=True)
                )
            if money is not None:
                paid = money if field == "amount" else money * given
                paid = paid * row_rates(table, self._scope.rates)
                details[PRICE] = paid / np.where(quantity > 0, quantity, np.nan)
        return {name: values for name, values in details.items() if values is not None}

    def _facts(self, names: list[str], item: Ints, day: Ints) -> dict[str, dict[str, object]]:
        """Each item's usual description, and its supplier and lead time as of its latest row."""
        table, facts = self._table, dict[str, dict[str, object]]()
        if "description" in table:
            facts["description"] = usual_texts(table.column("description"), names, item)
        for field in ("supplier", "lead_time"):
            if field in table:
                column = table.column(field)
                rows = np.flatnonzero(column.where(label))
                latest = np.full(len(names), -1)
                np.maximum.at(latest, item[rows], day[rows] * len(day) + rows)
                facts[field] = {names[i]: column.cell(latest[i] % len(day)) for i in np.flatnonzero(latest >= 0)}
        return facts

    def _quantities(self) -> tuple[Floats, Floats] | None:
        """Of the rows that are sales at the locations: in stock units, and as they stand. None after a fault."""
        table, given = self._table, self._table.amounts("quantity")
        if np.isnan(given).any():
            self._days()
            return None
        quantity, rows = in_stock_units(table, given), table.rows
        if not self._is_forecast and self._finder.options.cleans("moves"):
            quantity, is_other = directed(table, quantity)
            self._leave_out(is_other, "moves", "that move stock and are no sales")
        places = [field for field in table.columns if field.startswith("location")]
        if not keep_to_locations(table, places, self._scope.locations):
            return None
        kept = slice(None) if len(table.rows) == len(rows) else np.isin(rows, table.rows)
        return quantity[kept], np.abs(given[kept])

    def read(self, wanted_facts: set[str]) -> Sales | None:
        table, options = self._table, self._finder.options
        name_description(table, of_orders=True)
        name_kinds(table)
        wanted = {*_ALWAYS_READ, *AVAILABILITY, *wanted_facts, *table.each_of("location"), *table.each_of("lot")}
        wanted |= {"currency"} if "unit_price" in wanted else set()
        wanted |= {"unit_price"} if ANY_PRICES in wanted else set()
        wanted |= {"amount"} if "unit_price" in wanted and "unit_price" not in table else set()
        # Lines at different prices are no repeats.
        if "order" in table and "unit_price" in table and "unit_price" not in wanted:
            table.columns["line price"] = table.columns["unit_price"]
            wanted.add("line price")
        passed_over = [table.header[at] for field, at in table.columns.items() if field not in wanted]
        table.columns = {field: position for field, position in table.columns.items() if field in wanted}
        table.numeric = [field for field in table.numeric if field in table and field != "lead_time"]
        self._statuses = self._statuses * options.cleans("status")
        if not self._finder.load(table, MAX_ROWS, {*table.columns.values(), *self._statuses, *self._names}):
            return None
        table.check_widths()
        told = [field for field in table.columns if field != "order" and " " not in field]
        taken = [f"{field.replace('_', ' ')} from '{table.title(field)}'" for field in told]
        taken += [f"status from {listed(table.header[at] for at in self._statuses)}"] * bool(self._statuses)
        unused = [
            name for name in table.unread if name not in {table.header[at] for at in (*self._statuses, *self._names)}
        ]
        is_plain = all(headers.plain(table.title(field)) == headers.plain(field) for field in told)
        table.notice(f"read {', '.join(taken)}", level="routine" if is_plain else "assumed")
        table.tell_unused(unused, harmless=passed_over)
        if options.cleans("totals"):
            undated = table.column("date").where(lambda cell: not read_date(cell))
            self._leave_out(
                table.totals(*{"item", "date", "order"} & set(table.columns)) & undated, "totals", "of totals"
            )
        table.drop_totals("item")
        if self._is_export:
            self._fill_in()
        if self._statuses:
            self._leave_out_by_status()
        table.columns |= {f"status {position}": position for position in self._statuses}
        for field in (
            field for field in table.columns if field.startswith(("status", "supplier", "lead_time", "year"))
        ):
            table.refuse_failed(field)
        if self._is_export and options.cleans("no-item"):
            self._leave_out(table.column("item").where(lambda cell: not label(cell)), "no-item", "with no item")
        if "order" in table and options.cleans("repeats"):
            self._leave_out(repeated_lines(table), "repeats", "that stand twice under one order number")
        if NO_GOODS in wanted_facts and options.cleans("no-goods") and len(table.rows):
            names = list(map(label, table.column("item").take(rows := fees(table)).values))
            self._leave_out(rows, "no-goods", f"of postage, fees and the like: {listed(names)}")
        if not len(table.rows):
            table.fault("has no sales left once it is cleaned: check its status column, or pass --skip-cleaning status")
            return None
        quantities, (names, item) = self._quantities(), table.coded_labels("item")
        if quantities is None or not (day := self._days()).all():
            return None
        quantity, given = quantities
        facts = self._facts(names, item, day)
        if "lead_time" in facts:
            facts["lead_time"] = {
                name: f"{label(cell)} {time_units.unit_for_cells(table, cell)}".strip()
                for name, cell in facts["lead_time"].items()
            }
        source, details = (
            np.broadcast_to(np.int64(0), len(day)),
            self._details(quantity, given, "unit_price" in wanted_facts),
        )
        return Sales(names, [table.name], item, day, quantity, source, table.rows, facts, details)


def read_long(finder: Finder, table: Table, wanted_facts: set[str], scope: Scope, is_forecast: bool) -> Sales | None:
    """From a table whose columns are named, and of which a sample is loaded."""
    if not table.require("item", "date", "quantity") or not _check_quantity(table):
        return None
    return _LongTable(finder, table, scope, is_forecast).read(wanted_facts)
