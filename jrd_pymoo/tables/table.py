"""A table found in a sheet, whose columns are read with every fault placed by row and column."""

import re
from collections.abc import Callable, Collection, Sequence
from functools import cached_property
from itertools import islice

import numpy as np

from ..basics import checks
from ..basics.arrays import Bools, Columns, Floats, Ints
from ..basics.text import listed, shorten
from .columns import Column, column_of, is_blank
from .dates import likely_orders, read_date
from .faults import Findings, UnreadableError
from .headers import RANKED_FIELDS, TEXT_FIELDS, Vocabulary, likeliest, resembles
from .labels import TOTALS, label, truth_of
from .loading import load
from .numbers import NO_NUMBER, Reading, read_number
from .options import ReadingOptions
from .sheets import UNCALCULATED, Row, Sheet

_HEADER_WITHIN = 30
_DUST = 1e-9
# Several columns for these are a fault only if the field is read, so the second is kept among the table's `rivals`.
_ONLY_IF_READ = ("unit_size",)
# Past this many faults of one kind in a column, the rest are only counted.
_MOST_FAULTS = 1000
_NOT_CALCULATED = "is empty: give a value (a formula must be calculated and saved first)"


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


class Table:
    """Columns are keyed by field. A cell that cannot be read is reported, and stands as NaN or "".

    Attributes
    ----------
    rows
        Each row's number as a user sees it, once the table is loaded.
    columns, units, ranks
        For each field: its position, the time unit in its header, and how well the header names it (lower is surer).
    """

    def __init__(self, sheet: Sheet, header_at: int, options: ReadingOptions, findings: Findings) -> None:
        self.name, self.sheet, self.header_at = sheet.name, sheet, header_at
        self.options, self._findings = options, findings
        self.header_cells = next(islice(sheet.rows(), header_at, None))
        self.header = [label(cell) for cell in self.header_cells]
        self.columns: dict[str, int] = {}
        self.units: dict[str, str | None] = {}
        self.ranks: dict[str, float] = {}
        self.rivals: dict[str, str] = {}
        self.numeric: Sequence[str] = ()
        self._readings: dict[int, tuple[Column, list[Reading]]] = {}

    def load(self, max_rows: int, wanted: Collection[int] | None = None, sample: bool = False) -> None:
        """Read the columns at the wanted positions, by default all. A `sample` has only the first rows."""
        wanted = range(len(self.header)) if wanted is None else wanted
        dated = [self.columns["date"]] if "date" in self else []
        self.rows, self._cells, self._overflows = load(
            self.sheet, self.header_at, self.header_cells, wanted, dated, max_rows, sample
        )
        vars(self).pop("_table_marks", None)
        if not len(self.rows):
            raise UnreadableError("has a header but no rows: fill it in")

    def __contains__(self, field: str) -> bool:
        return field in self.columns

    def title(self, field: str) -> str:
        return shorten(self.header[self.columns[field]])

    def fault(self, message: str, index: int | None = None, field: str | None = None) -> None:
        row = None if index is None else int(self.rows[index])
        self._findings.fault(self.name, message, row, None if field is None else self.title(field))

    def faults(self, where: Bools, message: Callable[[int], str], field: str) -> None:
        indices = np.flatnonzero(where)
        for index in indices[:_MOST_FAULTS].tolist():
            self.fault(message(index), index, field)
        if len(indices) > _MOST_FAULTS:
            self.fault(f"has {len(indices) - _MOST_FAULTS:,} more such faults", int(indices[_MOST_FAULTS]), field)

    def notice(self, message: str, rows: Columns | None = None) -> None:
        self._findings.notice(self.name, message, rows)

    def name_columns(self, vocabulary: Vocabulary) -> None:
        """Give each field the column that names it best. Two that do so equally well are a fault."""
        matches = sorted((m.rank, i, m) for i, cell in enumerate(self.header) if (m := vocabulary.match(cell)))
        for rank, position, match in matches:
            field = match.field
            if match.given:
                self.options.found.add((field, match.given))
            if field not in self.columns:
                self.columns[field], self.units[field], self.ranks[field] = position, match.unit, rank
            elif field in _ONLY_IF_READ:
                self.rivals[field] = shorten(self.header[position]) if self.ranks[field] > 0 else ""
            elif rank == self.ranks[field] or (self.ranks[field] > 0 and field not in (*RANKED_FIELDS, *TEXT_FIELDS)):
                other = shorten(self.header[position])
                if other == self.title(field):
                    self.fault(f"column '{other}' also gives {field}: remove or rename one", field=field)
                else:
                    self.fault(
                        f"column '{other}' also gives {field}: choose, as with {self.choice(field, other)}", field=field
                    )
        self.numeric = [field for field in self.columns if field not in TEXT_FIELDS]

    @staticmethod
    def choice(field: str, header: str) -> str:
        return f'--column {field}="{header}"'

    def check_widths(self) -> None:
        """An unquoted separator in a cell shifts the rest of its row."""
        named = max((i + 1 for i, name in enumerate(self.header) if name), default=0)
        last_is_read = named - 1 in self.columns.values()
        for row, length, has_content, is_unusual in self._overflows[:_MOST_FAULTS]:
            if has_content or (is_unusual and not last_is_read):
                self._findings.fault(
                    self.name,
                    f"has {length} cells under {named} headers: put quotation marks around a cell "
                    f"that holds {self.sheet.separator!r}, or name the extra column",
                    row,
                )

    @property
    def unread(self) -> list[str]:
        taken = set(self.columns.values())
        return [name for i, name in enumerate(self.header) if name and i not in taken]

    def likeliest(self, field: str) -> str | None:
        """The unread column that is most likely to be this field's, by its name and then by its cells."""
        taken = set(self.columns.values())
        unread = {name: self._cells.get(i) for i, name in enumerate(self.header) if name and i not in taken}

        def fits(column: Column | None) -> bool:
            cells = [cell for cell in column.values[:20] if not is_blank(cell)] if column else []
            if field in TEXT_FIELDS:
                return bool(cells) and all(map(read_date, cells)) == (field == "date")
            return bool(cells) and all(read_number(cell) != NO_NUMBER for cell in cells)

        return likeliest(field, [name for name, column in unread.items() if fits(column)])

    def require(self, *fields: str, cure: str = "") -> bool:
        missing = [field for field in fields if field not in self]
        for field in missing:
            guess = self.likeliest(field)
            naming = (
                f"if it is '{shorten(guess)}', pass {self.choice(field, shorten(guess))}; otherwise " if guess else ""
            )
            adding = cure or f"add one, or name it with {self.choice(field, 'HEADER')}"
            wanted = next((shorten(header) for name, header in self.options.named_columns if name == field), field)
            message = f"no column '{wanted}' among {listed(filter(None, self.header), 12)}: {naming}{adding}"
            self._findings.fault(self.name, message, self.sheet.first_row + self.header_at)
        return not missing

    def expect(self, field: str) -> bool:
        """Whether an optional column is there. One that nearly has its name is a fault, not an absence."""
        for name in self.unread if field not in self else ():
            if resembles(name, field):
                self.fault(f"column '{name}' looks like {field}, but its unit or wording is unknown: rename it")
        return field in self

    def column(self, field: str) -> Column:
        return self._cells[self.columns[field]]

    def column_at(self, position: int) -> Column:
        return self._cells[position]

    def replace_at(self, position: int, column: Column) -> None:
        self._cells[position] = column

    def cells(self, field: str) -> list[object]:
        return self.column(field).each(lambda cell: cell)

    def replace(self, field: str, column: Column) -> None:
        self._cells[self.columns[field]] = column

    def take_out(self, field: str, pattern: re.Pattern[str]) -> Bools:
        """Which cells are text of this pattern. They then read as zero."""
        column = self.column(field)
        self.replace(field, Column(column.codes, [0 if pattern.fullmatch(label(v)) else v for v in column.values]))
        return column.where(lambda cell: pattern.fullmatch(label(cell)))

    def default(self, index: int, field: str, value: float) -> None:
        """Fill in a cell that is empty or a dash."""
        cells = self.cells(field)
        if label(cells[index]) in ("", "-"):
            self.replace(field, column_of([*cells[:index], value, *cells[index + 1 :]]))

    def keep(self, wanted: Sequence[bool] | Bools) -> None:
        if not np.all(wanted):
            rows = np.flatnonzero(wanted)
            self.rows, self._cells = self.rows[rows], {at: column.take(rows) for at, column in self._cells.items()}

    def totals(self, *fields: str) -> Bools:
        """The rows that say "total" in one of these fields."""
        says = (
            self.column(f).where(lambda cell: isinstance(cell, str) and TOTALS.fullmatch(cell.strip())) for f in fields
        )
        return np.logical_or.reduce(list(says))

    def drop_totals(self, field: str) -> None:
        """Report a totals row, or a row of units under the header, once, and not for each of its cells."""
        column, wanted = self.column(field), ~self.totals(field)
        self.faults(~wanted, lambda index: f"'{column.cell(index)}' is a totals row: delete it", field)
        first = [self.column(f).cell(0) for f in self.numeric if len(self.rows)]
        unnamed = len(self.rows) and not any(char.isalnum() for char in label(column.cell(0)))
        is_text = not all(map(is_blank, first)) and all(read_number(cell) == NO_NUMBER for cell in first)
        if (len(first) > 1 or unnamed) and is_text and UNCALCULATED not in first:
            self.fault("holds no numbers; if it gives units, move them into the header, as in 'lead time (days)'", 0)
            wanted[0] = False
        self.keep(wanted)

    def coded_labels(self, field: str) -> tuple[list[str], Ints]:
        """The distinct names, in the order in which they first come, and each row's position among them."""
        column = self.column(field)
        self.faults(column.where(lambda cell: cell == UNCALCULATED), lambda _: _NOT_CALCULATED, field)
        unnamed = column.where(lambda cell: not label(cell))
        self.faults(unnamed, lambda _: "is empty: fill it in, or delete the row if it holds totals or a remark", field)
        names = column_of(map(label, column.values))
        return [str(name) for name in names.values], names.codes[column.codes].astype(np.int64)

    def labels(self, field: str, unique: bool = False) -> list[str]:
        distinct, codes = self.coded_labels(field)
        names = [distinct[code] for code in codes.tolist()]
        if unique:
            first = np.unique(codes, return_index=True, return_inverse=True)
            earlier = first[1][first[2]]
            repeated = (earlier != np.arange(len(names))) & np.array(
                [name not in ("", UNCALCULATED) for name in names], dtype=bool
            )
            self.faults(
                repeated,
                lambda i: f"'{shorten(names[i])}' is a duplicate of row {self.rows[earlier[i]]}: merge or rename",
                field,
            )
        return names

    def truths(self, field: str) -> tuple[Bools, Bools]:
        """Which rows say yes, and which say no. A blank cell says neither."""
        column = self.column(field)
        yes, no = (column.where(lambda cell, answer=answer: truth_of(cell) is answer) for answer in (True, False))  # type: ignore[misc]
        unclear = ~yes & ~no & column.where(label)
        self.faults(unclear, lambda index: f"is '{shorten(column.cell(index))}': give yes, no or nothing", field)
        return yes, no

    def readings(self, field: str) -> list[Reading]:
        """How each distinct cell reads as a number."""
        position, column = self.columns[field], self.column(field)
        if position not in self._readings or self._readings[position][0] is not column:
            self._readings[position] = column, [read_number(cell) for cell in column.values]
        return self._readings[position][1]

    def _marks(self, field: str) -> set[str | None]:
        return {reading.mark for reading in self.readings(field)} - {None}

    @cached_property
    def _table_marks(self) -> set[str | None]:
        return set().union(*map(self._marks, self.numeric))

    def _decimal_mark(self, field: str) -> str | None:
        """What the column proves, or the option says, or the rest of the table proves."""
        if len(marks := self._marks(field)) == 1:
            return marks.pop()
        if self.options.decimal:
            return "." if self.options.decimal in ("point", ".") else ","
        return next(iter(self._table_marks)) if len(self._table_marks) == 1 else None

    def _settle(self, field: str, cell: object, reading: Reading, mark: str | None) -> float | str:
        """The cell's value, or what is wrong with it."""
        if reading.point is None or reading.comma is None or reading.point == reading.comma:
            value = reading.comma if reading.point is None else reading.point
            if value is not None:
                return value
            if label(cell) in ("", UNCALCULATED):
                return "is empty: give a number (a formula must be calculated and saved first)"
            return f"'{shorten(cell)}' is not a number: give a plain amount, with any unit in the header"
        if field in ("latitude", "longitude"):
            return min(reading.point, reading.comma, key=abs)
        if mark is None and self.sheet.separator == "," and "," not in str(cell) and "," not in self._table_marks:
            mark = "."
        if mark is None:
            return f"'{cell}' may be {reading.point:g} or {reading.comma:g}: pass --decimal point or --decimal comma"
        return reading.point if mark == "." else reading.comma

    def numbers(
        self, field: str, *, positive: bool = False, signed: bool = False, timed: bool = False, optional: bool = False
    ) -> Floats:
        """`timed` allows a time unit in the cells, which then becomes the column's. `optional` allows NaN blanks."""
        column, readings, mark = self.column(field), self.readings(field), self._decimal_mark(field)
        settled = [self._settle(field, *pair, mark) for pair in zip(column.values, readings, strict=True)]
        values = np.array([np.nan if isinstance(value, str) else value for value in settled], dtype=float)
        if signed:
            # Sums of receipts and issues leave such dust for a zero.
            values[np.abs(values) < _DUST] = 0
        faulty = np.zeros(len(values), dtype=bool)
        faulty[checks.suspect(values, positive, signed)] = True
        values[faulty] = np.nan
        if optional:
            faulty &= np.array([label(cell) not in ("", "-") for cell in column.values], dtype=bool)

        def complaint(index: int) -> str:
            value = settled[column.codes[index]]
            return (
                value
                if isinstance(value, str)
                else f"is {shorten(column.cell(index))}: {checks.complaint(value, positive, signed)}"
            )

        if faulty.any():
            self.faults(faulty[column.codes], complaint, field)
        if len(currencies := {reading.currency for reading in readings} - {None}) > 1:
            self.fault(f"mixes the currencies {listed(sorted(map(str, currencies)))}: use one", field=field)
        units = {reading.unit or self.units.get(field) for reading in readings if reading.point or reading.comma}
        if units - {self.units.get(field)}:
            if timed and len(units) == 1 and self.units.get(field) is None:
                self.units[field] = units.pop()
            else:
                self.fault(
                    "has time units in its cells that differ or do not apply: put one unit in the header", field=field
                )
        return values[column.codes]

    def shares(self, field: str) -> Floats:
        """Fractions or percentages, with NaN for a blank. A header with a percent sign holds for all its cells."""
        column = self.column(field)
        in_percent = column.where(lambda cell: label(cell).endswith("%")) | ("%" in self.title(field))
        cells = [cell.strip().removesuffix("%").strip() if isinstance(cell, str) else cell for cell in column.values]
        self.replace(field, Column(column.codes, cells))
        return self.numbers(field, optional=True) / np.where(in_percent, 100, 1)

    def numbers_if_sound(self, field: str) -> Floats | None:
        """For a column that nothing depends on: None in place of any fault."""
        findings, self._findings = self._findings, Findings()
        values, has_faults = self.numbers(field, optional=True), self._findings.has_faults
        self._findings = findings
        return None if has_faults else values

    def day_numbers(self, cells: Sequence[object], place: Callable[[int], int | None], field: str | None) -> Ints:
        """The day of each of some distinct cells, or 0. `place` gives a row in which a cell stands."""
        readings = [read_date(cell) for cell in cells]
        orders = [self.options.date_order] if self.options.date_order else likely_orders(readings)
        if len(orders) > 1:
            code = next(c for c, days in enumerate(readings) if len({days.get(order) for order in orders}) > 1)
            # No country writes the month first with dots.
            if orders != ["dmy", "mdy"] or str(cells[code]).count(".") < 2:
                options = " or ".join(f"--date-order {order}" for order in orders)
                self.fault(
                    f"'{cells[code]}' does not show which is the day and which the month: pass {options}",
                    place(code),
                    field,
                )
        return np.array([reading.get(orders[0], 0) for reading in readings], dtype=np.int64)

    def days(self, field: str) -> Ints:
        """Day numbers; 0 where a cell is no date."""
        column = self.column(field)
        days = self.day_numbers(column.values, lambda code: int((column.codes == code).argmax()), field)[column.codes]

        def complaint(index: int) -> str:
            cell = label(column.cell(index))
            shown = f"'{shorten(cell)}' is no date like the others" if cell not in ("", UNCALCULATED) else "is empty"
            return f"{shown}: write a date such as 2025-03-31"

        self.faults(days == 0, complaint, field)
        return days
