"""A table found in a sheet, whose columns are read with every fault placed by row and column."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

import numpy as np

from ..basics import checks
from ..basics.arrays import Bools, Floats, Ints
from ..basics.text import listed, shorten
from .dates import ORDERS, likely_orders, read_date
from .faults import Findings, UnreadableError
from .headers import LABEL_FIELDS, Vocabulary, resembles
from .labels import TOTALS, label
from .numbers import NO_NUMBER, Reading, read_number
from .sheets import Row, Sheet

_HEADER_WITHIN = 30


@dataclass(frozen=True)
class Spelling:
    """The options that settle what a file leaves open."""

    encoding: str | None = None
    decimal: str | None = None
    date_order: str | None = None

    def __post_init__(self) -> None:
        if self.decimal is not None:
            checks.one_of("decimal", self.decimal, ("point", "comma", ".", ","))
        if self.date_order is not None:
            checks.one_of("date_order", self.date_order, ORDERS)


def find_header(sheet: Sheet, score: Callable[[Row], int]) -> tuple[int, int]:
    """The best score among the first rows, and the first row that has it."""
    scores = [0]
    try:
        scores.extend(map(score, islice(sheet.rows(), _HEADER_WITHIN)))
    except UnreadableError:
        # With the wrong separator, quotation marks are out of place.
        if sheet.separator is None:
            raise
    return max(scores), scores.index(max(scores)) - 1


def _blank(row: Row) -> bool:
    return not any(cell is not None and (not isinstance(cell, str) or cell.strip()) for cell in row)


class Table:
    """Columns are keyed by field. A cell that cannot be read is reported, and stands as NaN or ""."""

    def __init__(self, sheet: Sheet, header_at: int, max_rows: int, spelling: Spelling, findings: Findings) -> None:
        self.name, self._separator, self._spelling, self._findings = (
            sheet.name,
            sheet.separator,
            spelling,
            findings,
        )
        rows = islice(enumerate(sheet.rows(), sheet.first_row), header_at, None)
        self._header_row, header = next(rows)
        self.header = [label(cell) for cell in header]
        self.rows: list[int] = []
        self._cells: list[Row] = []
        for number, row in rows:
            if _blank(row) or (isinstance(row[0], str) and row[0].startswith("```") and len(row) == 1):
                continue
            if len(self.rows) == max_rows:
                raise UnreadableError(f"has more than the limit of {max_rows:,} rows: split it")
            self.rows.append(number)
            self._cells.append(row)
        if not self.rows:
            raise UnreadableError("has a header but no rows: fill it in")
        self.columns: dict[str, int] = {}
        self.units: dict[str, str | None] = {}
        self.numeric: Sequence[str] = ()
        self._readings: dict[str, dict[object, Reading]] = {}

    def __contains__(self, field: str) -> bool:
        return field in self.columns

    def fault(self, message: str, index: int | None = None, field: str | None = None) -> None:
        column = None if field is None else shorten(self.header[self.columns[field]])
        self._findings.fault(self.name, message, None if index is None else self.rows[index], column)

    def notice(self, message: str) -> None:
        self._findings.notice(self.name, message)

    def name_columns(self, vocabulary: Vocabulary) -> None:
        matches = sorted((m[1], i, m[0], m[2]) for i, cell in enumerate(self.header) if (m := vocabulary.match(cell)))
        best_rank: dict[str, int] = {}
        for rank, position, field, unit in matches:
            if field not in self.columns:
                self.columns[field], self.units[field], best_rank[field] = position, unit, rank
            elif rank == best_rank[field] or (best_rank[field] and field not in (*LABEL_FIELDS, "date")):
                self.fault(f"column '{self.header[position]}' also gives {field}: remove or rename one", field=field)
        self.numeric = [field for field in self.columns if field not in (*LABEL_FIELDS, "date")]
        self.check_widths()

    def check_widths(self) -> None:
        """An unquoted separator in a cell shifts the rest of its row."""
        if self._separator is None:
            return
        named = max(i for i, name in enumerate(self.header) if name) + 1
        usual = max(len(self.header), Counter(map(len, self._cells)).most_common(1)[0][0])
        last_is_read = named - 1 in self.columns.values()
        for index, row in enumerate(self._cells):
            if len(row) > named and (not _blank(row[named:]) or (len(row) > usual and not last_is_read)):
                self.fault(
                    f"has {len(row)} cells under {named} headers: put quotation marks around a cell "
                    f"that holds {self._separator!r}, or name the extra column",
                    index,
                )

    @property
    def unread(self) -> list[str]:
        return [name for i, name in enumerate(self.header) if name and i not in self.columns.values()]

    def require(self, *fields: str) -> bool:
        missing = [field for field in fields if field not in self]
        for field in missing:
            found = listed(filter(None, self.header), 12)
            message = f"no column '{field}' among {found}: add or rename one (jrd template lists them)"
            self._findings.fault(self.name, message, self._header_row)
        return not missing

    def expect(self, field: str) -> bool:
        """Whether an optional column is there. One that nearly has its name is a fault, not an absence."""
        for name in self.unread if field not in self else ():
            if resembles(name, field):
                self.fault(f"column '{name}' looks like {field}, but its unit or wording is unknown: rename it")
        return field in self

    def cells(self, field: str) -> list[object]:
        position = self.columns[field]
        return [row[position] if position < len(row) else None for row in self._cells]

    def take_out(self, field: str, pattern: re.Pattern[str]) -> Bools:
        """Which cells are text of this pattern. They then read as zero."""
        found = np.array([bool(pattern.fullmatch(label(cell))) for cell in self.cells(field)])
        for index in np.flatnonzero(found).tolist():
            row = self._cells[index] = list(self._cells[index])
            row[self.columns[field]] = 0
        return found

    def default(self, index: int, field: str, value: float) -> None:
        """Fill in a cell that is empty or a dash."""
        row, position = list(self._cells[index]), self.columns[field]
        row += [None] * (position + 1 - len(row))
        if label(row[position]) in ("", "-"):
            row[position] = value
        self._cells[index] = row

    def keep(self, wanted: Sequence[bool]) -> None:
        self.rows = [number for number, keep in zip(self.rows, wanted, strict=True) if keep]
        self._cells = [row for row, keep in zip(self._cells, wanted, strict=True) if keep]

    def drop_totals(self, field: str) -> None:
        """Report a totals row, or a row of units under the header, once, and not for each of its cells."""
        cells = self.cells(field)
        totals = {cell for cell in set(cells) if isinstance(cell, str) and TOTALS.fullmatch(cell.strip())}
        wanted = [cell not in totals for cell in cells]
        for index in (index for index, keep in enumerate(wanted) if not keep):
            self.fault(f"'{cells[index]}' is a totals row: delete it", index, field)
        first = [row[i] for row in self._cells[:1] for f in self.numeric if (i := self.columns[f]) < len(row)]
        unnamed = not any(char.isalnum() for cell in cells[:1] for char in label(cell))
        if (len(first) > 1 or unnamed) and not _blank(first) and all(read_number(cell) == NO_NUMBER for cell in first):
            self.fault("holds no numbers; if it gives units, move them into the header, as in 'lead time (days)'", 0)
            wanted[0] = False
        self.keep(wanted)

    def labels(self, field: str, unique: bool = False) -> list[str]:
        cells = self.cells(field)
        known = {cell: label(cell) for cell in set(cells)}
        names = [known[cell] for cell in cells]
        first: dict[str, int] = {}
        for index, name in enumerate(names) if unique or "" in known.values() else ():
            if not name:
                self.fault("is empty: fill it in, or delete the row if it holds totals or a remark", index, field)
            elif unique and first.setdefault(name, index) != index:
                self.fault(
                    f"'{shorten(name)}' is a duplicate of row {self.rows[first[name]]}: merge or rename",
                    index,
                    field,
                )
        return names

    def _read(self, field: str) -> dict[object, Reading]:
        if field not in self._readings:
            self._readings[field] = {cell: read_number(cell) for cell in set(self.cells(field))}
        return self._readings[field]

    def _marks(self, field: str) -> set[str | None]:
        return {reading.mark for reading in self._read(field).values()} - {None}

    @cached_property
    def _table_marks(self) -> set[str | None]:
        return set().union(*map(self._marks, self.numeric))

    def _decimal_mark(self, field: str) -> str | None:
        """What the column proves, or the option says, or the rest of the table proves."""
        if len(marks := self._marks(field)) == 1:
            return marks.pop()
        if self._spelling.decimal:
            return "." if self._spelling.decimal in ("point", ".") else ","
        return next(iter(self._table_marks)) if len(self._table_marks) == 1 else None

    def _settle(self, field: str, cell: object, reading: Reading, mark: str | None) -> float | str:
        """The cell's value, or what is wrong with it."""
        if reading.point is None or reading.comma is None or reading.point == reading.comma:
            value = reading.comma if reading.point is None else reading.point
            if value is not None:
                return value
            if not label(cell):
                return "is empty: give a number (a formula must be calculated and saved first)"
            return f"'{shorten(cell)}' is not a number: give a plain amount, with any unit in the header"
        if field in ("latitude", "longitude"):
            return min(reading.point, reading.comma, key=abs)
        if mark is None and self._separator == "," and "," not in str(cell) and "," not in self._table_marks:
            mark = "."
        if mark is None:
            return f"'{cell}' may be {reading.point:g} or {reading.comma:g}: pass --decimal point or --decimal comma"
        return reading.point if mark == "." else reading.comma

    def numbers(self, field: str, *, positive: bool = False, signed: bool = False, timed: bool = False) -> Floats:
        """`timed` allows a time unit in the cells, which then becomes the column's."""
        cells, readings, mark = self.cells(field), self._read(field), self._decimal_mark(field)
        settled = {cell: self._settle(field, cell, reading, mark) for cell, reading in readings.items()}
        values = np.array([np.nan if isinstance(value := settled[cell], str) else value for cell in cells], dtype=float)
        for index in checks.suspect(np.abs(values) if signed else values, positive).tolist():
            problem = settled[cells[index]]
            if not isinstance(problem, str):
                problem = (
                    f"is {shorten(cells[index])}: {checks.complaint(abs(problem) if signed else problem, positive)}"
                )
            self.fault(problem, index, field)
            values[index] = np.nan
        if len(currencies := {reading.currency for reading in readings.values()} - {None}) > 1:
            self.fault(f"mixes the currencies {listed(sorted(map(str, currencies)))}: use one", field=field)
        units = {
            reading.unit or self.units.get(field) for reading in readings.values() if reading.point or reading.comma
        }
        if units - {self.units.get(field)}:
            if timed and len(units) == 1 and self.units.get(field) is None:
                self.units[field] = units.pop()
            else:
                self.fault(
                    "has time units in its cells that differ or do not apply: put one unit in the header",
                    field=field,
                )
        return values

    def days(self, field: str) -> Ints:
        """Day numbers; 0 where a cell is no date."""
        cells = self.cells(field)
        readings = {cell: read_date(cell) for cell in dict.fromkeys(cells)}
        orders = [self._spelling.date_order] if self._spelling.date_order else likely_orders(list(readings.values()))
        if len(orders) > 1:
            cell = next(c for c, days in readings.items() if len({days.get(order) for order in orders}) > 1)
            # No country writes the month first with dots.
            if orders != ["dmy", "mdy"] or str(cell).count(".") < 2:
                options = " or ".join(f"--date-order {order}" for order in orders)
                self.fault(
                    f"'{cell}' does not show which is the day and which the month: pass {options}",
                    cells.index(cell),
                    field,
                )
        days = np.array([readings[cell].get(orders[0], 0) for cell in cells], dtype=np.int64)
        for index in np.flatnonzero(days == 0).tolist():
            shown = f"'{shorten(cells[index])}' is no date like the others" if label(cells[index]) else "is empty"
            self.fault(f"{shown}: write a date such as 2025-03-31", index, field)
        return days
