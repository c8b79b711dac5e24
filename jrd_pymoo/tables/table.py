"""A table found in a sheet, whose columns are read with every fault placed by row and column."""

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import cached_property

import numpy as np

from ..basics import checks
from ..basics.arrays import Bools, Columns, Floats, Ints
from ..basics.notices import Level
from ..basics.text import listed, shorten
from .cells import failure_of, is_blank
from .columns import Column, column_of, recoded
from .dates import likely_orders, read_date, without_time
from .faults import NAMED_PLACES, Findings
from .headers import Heading, Vocabulary, likeliest, plain, resembles, seems_to_matter
from .labels import TOTALS, label, loose, truth_of
from .numbers import NO_NUMBER, Reading, read_number
from .options import UNUSED, ReadingOptions
from .sheets import Request, Row, Sheet

_DUST = 1e-9
_NO_DATES = ("", "-", "False", "FALSE", "0000-00-00", "00.00.0000", "9999-12-31", "31.12.9999", "12/31/9999")
# A spreadsheet keeps 15 digits of a number, and exports a long one as 4.00638E+12.
_LONGEST_CODE, _ROUNDED_CODE = 1e15, re.compile(r"\d[.,]\d+E\+\d\d")


def find_header(sheet: Sheet, score: Callable[[Row], int]) -> tuple[int, int]:
    """The best score among the first rows, and the first row that has it."""
    scores = [0, *map(score, sheet.head)]
    return max(scores), scores.index(max(scores)) - 1


def _has_lost_digits(cell: object) -> bool:
    return cell >= _LONGEST_CODE if isinstance(cell, float) else bool(_ROUNDED_CODE.fullmatch(str(cell)))


class Table:
    """Columns are keyed by field. A cell that cannot be read is reported, and stands as NaN or "".

    Attributes
    ----------
    rows
        Each row's number as a user sees it, once the table is loaded.
    columns, units, ranks
        For each field: its position, the time unit in its header, and how well the header names it (lower is surer).
    matches
        For each field, the positions of all the columns that could be it.
    has_unclear_dates
        Whether day and month could not be told apart. The days read are then a guess, and nothing may rest on them.
    """

    def __init__(self, sheet: Sheet, header_at: int, options: ReadingOptions, findings: Findings) -> None:
        self.name, self.sheet, self.header_at = sheet.name, sheet, header_at
        self.options, self._findings = options, findings
        self.header_cells = sheet.head[header_at]
        self.header = [label(cell) for cell in self.header_cells]
        self._width = max((at + 1 for at, name in enumerate(self.header) if name), default=0)
        self.vocabulary = Vocabulary({})
        self.columns: dict[str, int] = {}
        self.units: dict[str, str | None] = {}
        self.ranks: dict[str, float] = {}
        self.rivals: dict[str, str] = {}
        self.matches: dict[str, list[int]] = {}
        self.numeric: Sequence[str] = ()
        self.has_unclear_dates = False
        self._readings: dict[int, tuple[Column, list[Reading]]] = {}

    def load(self, max_rows: int, wanted: Collection[int] | None = None, sample: bool = False) -> None:
        """Read the columns at the wanted positions, by default all. A `sample` has only the first rows."""
        wanted = range(len(self.header)) if wanted is None else wanted
        dated = [at for field, at in self.columns.items() if self._heading(field).holds == "dates"]
        self._body = self.sheet.body(Request(self.header_at, self._width, wanted, dated, max_rows, sample))
        self.rows, self._cells = self._body.rows, self._body.columns
        for position in dated:
            self._cells[position] = recoded(self._cells[position], map(without_time, self._cells[position].values))
        vars(self).pop("_table_marks", None)

    def __contains__(self, field: str) -> bool:
        return field in self.columns

    def title(self, field: str) -> str:
        return shorten(self.header[self.columns[field]])

    def _heading(self, field: str) -> Heading:
        return self.vocabulary.headings.get(field, Heading())

    def fault(self, message: str, index: int | None = None, field: str | None = None, more: int = 0) -> None:
        row = 0 if index is None else int(self.rows[index])
        self._findings.fault(self.name, message, row, "" if field is None else self.title(field), more)

    def faults(self, where: Bools, message: Callable[[int], str], field: str) -> None:
        """For rows that have one cause. The first few are named, and the last of those stands for the rest."""
        named, rest = np.split(np.flatnonzero(where), [NAMED_PLACES])
        for index in named.tolist():
            self.fault(message(index), index, field, len(rest) if index == named[-1] else 0)

    def _refuse(self, field: str, complaints: Sequence[str | None]) -> Bools:
        """Report the rows whose distinct cell has a complaint, cause by cause. Gives those rows."""
        codes, cures = self.column(field).codes, column_of(text and text.rpartition(": ")[2] for text in complaints)
        for code, cure in enumerate(cures.values):
            if cure:
                self.faults((cures.codes == code)[codes], lambda index: complaints[codes[index]] or "", field)
        return cures.where(bool)[codes]

    def refuse_failed(self, field: str) -> Bools:
        """Report the cells in which a formula has failed, and give their rows."""
        return self._refuse(field, list(map(failure_of, self.column(field).values)))

    def notice(self, message: str, rows: Columns | None = None, level: Level = "assumed") -> None:
        self._findings.notice(self.name, message, rows, level)

    def name_columns(self, vocabulary: Vocabulary) -> None:
        """Give each field the column that names it best. Two that do so equally well are a fault."""
        self.vocabulary, self.matches = vocabulary, {}
        self.options.found.update(
            (UNUSED, vocabulary.unused[loose(name)]) for name in self.header if loose(name) in vocabulary.unused
        )
        self.header = ["" if loose(name) in vocabulary.unused else name for name in self.header]
        matches = sorted((m.rank, i, m) for i, cell in enumerate(self.header) if (m := vocabulary.match(cell)))
        for rank, position, match in matches:
            field, heading = match.field, self._heading(match.field)
            if match.given:
                self.options.found.add((field, match.given))
            if self.ranks.get(field) != -1 or match.given:
                self.matches.setdefault(field, []).append(position)
            if field not in self.columns:
                self.columns[field], self.units[field], self.ranks[field] = position, match.unit, rank
            elif heading.rivals == "keep all":
                continue
            elif heading.rivals == "refuse if read":
                self.rivals[field] = shorten(self.header[position]) if self.ranks[field] > 0 else ""
            elif rank == self.ranks[field] or (
                self.ranks[field] > 0 and heading.is_numeric and heading.rivals == "refuse"
            ):
                other = shorten(self.header[position])
                if other == self.title(field):
                    self.fault(f"column '{other}' also gives {field}: remove or rename one", field=field)
                else:
                    self.fault(
                        f"column '{other}' also gives {field}: choose, as with {self.choice(field, other)}", field=field
                    )
        self.numeric = [field for field in self.columns if self._heading(field).is_numeric]

    @staticmethod
    def choice(field: str, header: str) -> str:
        return f'--column {field}="{header}"'

    def check_widths(self) -> None:
        """An unquoted separator in a cell shifts the rest of its row."""
        # Empty cells past the header show no shift, unless an unread last column may have taken it up.
        overlong = {} if self._width - 1 in self.columns.values() else self._body.overlong
        rows = [
            (row, size) for row, size in sorted({**overlong, **self._body.overfull}.items()) if row > self.header_at + 1
        ]
        cure = f"put quotation marks around a cell that holds {self.sheet.separator!r}, or name the extra column"
        for count, (row, size) in enumerate(rows[:NAMED_PLACES], 1):
            more = (len(rows) - count) * (count == NAMED_PLACES)
            self._findings.fault(self.name, f"has {size} cells under {self._width} headers: {cure}", row, more=more)

    @property
    def unread(self) -> list[str]:
        taken = set(self.columns.values())
        return [name for i, name in enumerate(self.header) if name and i not in taken]

    def tell_columns(self, used: Collection[str], harmless: Collection[str] = ()) -> None:
        """Which column was taken for what, where its header does not say so itself, and which were not used."""
        if renamed := [f for f in self.columns if f in used and " " not in f and plain(self.title(f)) != plain(f)]:
            self.notice("read " + ", ".join(f"{f.replace('_', ' ')} from '{self.title(f)}'" for f in renamed))
        unused = (field for field in self.columns if field not in used and self.column(field).where(label).any())
        self.tell_unused(self.unread + [self.header[self.columns[field]] for field in unused], harmless)

    def tell_unused(self, names: Sequence[str], harmless: Collection[str] = ()) -> None:
        """A column that looks as if it matters needs a decision, unless it is empty or known to be `harmless`."""
        cells = {
            name: self._cells.get(self.header.index(name))
            for name in names
            if seems_to_matter(name) and name not in harmless
        }
        if weighty := [name for name, column in cells.items() if column is None or any(map(label, column.values))]:
            cure = f"if one matters, say what it is, as with {self.choice('FIELD', shorten(weighty[0]))}"
            self.notice(f"columns not used that may change the orders: {listed(weighty, 10)}; {cure}", level="decision")
        if others := [name for name in names if name not in weighty]:
            self.notice(f"columns not used: {listed(others, 10)}", level="routine")

    def each_of(self, field: str) -> list[str]:
        """A field for every column that matches this one, the surest first. A user's choice shuts out the others."""
        positions = self.matches.get(field, [])
        self.columns |= {f"{field} {position}": position for position in positions[1:]}
        more = (f"{field} {at}" for at in positions[1:] if field in self.numeric)
        self.numeric = list(dict.fromkeys([*self.numeric, *more]))
        return [field, *(f"{field} {position}" for position in positions[1:])] if field in self else []

    def also(self, field: str, position: int) -> None:
        """One more column that could be a field, where no spelling says so."""
        if any(position in positions for positions in self.matches.values()):
            return
        self.matches.setdefault(field, []).append(position)
        if field not in self:
            self.columns[field], self.units[field], self.ranks[field] = position, None, 0

    def add(self, field: str, cells: Iterable[object]) -> None:
        """A column that is worked out from others. It takes the place of any that the field has."""
        if field not in self:
            self.columns[field], self.units[field], self.ranks[field] = len(self.header), None, 0
            self.header.append(field)
        self.replace(field, column_of(cells))

    def texts(self, field: str) -> list[str]:
        """Blank if the column is missing."""
        return [label(cell) for cell in self.cells(field)] if field in self else [""] * len(self.rows)

    def likeliest(self, field: str) -> str | None:
        """The unread column that is most likely to be this field's, by its name and then by its cells."""
        taken, heading = set(self.columns.values()), self._heading(field)
        unread = {name: self._cells.get(i) for i, name in enumerate(self.header) if name and i not in taken}

        def fits(column: Column | None) -> bool:
            cells = [cell for cell in column.values[:20] if not is_blank(cell)] if column else []
            if not heading.is_numeric:
                return bool(cells) and all(map(read_date, cells)) == (heading.holds == "dates")
            return bool(cells) and all(read_number(cell) != NO_NUMBER for cell in cells)

        return likeliest(field, heading, [name for name, column in unread.items() if fits(column)])

    def require(self, *fields: str, cure: str = "") -> bool:
        missing = [field for field in fields if field not in self]
        for field in missing:
            guess = self.likeliest(field)
            naming = (
                f"if it is '{shorten(guess)}', pass {self.choice(field, shorten(guess))}; otherwise " if guess else ""
            )
            adding = cure or f"add one, or name it with {self.choice(field, 'HEADER')}"
            wanted = next((shorten(header) for name, header in self.vocabulary.named if name == field), field)
            message = f"no column '{wanted}' among {listed(filter(None, self.header), 12)}: {naming}{adding}"
            self._findings.fault(self.name, message, self.sheet.first_row + self.header_at)
        return not missing

    def expect(self, field: str) -> bool:
        """Whether an optional column is there. One that nearly has its name is a fault, not an absence."""
        for name in self.unread if field not in self else ():
            if resembles(name, field) and not name.endswith("?"):
                self.fault(f"column '{name}' looks like {field}, but its unit or wording is unknown: rename it")
        return field in self

    def column(self, field: str) -> Column:
        return self._cells[self.columns[field]]

    def column_at(self, position: int) -> Column:
        return self._cells[position]

    def replace_at(self, position: int, column: Column) -> None:
        self._cells[position] = column

    def cells(self, field: str) -> list[object]:
        self.refuse_failed(field)
        return self.column(field).each(lambda cell: None if failure_of(cell) else cell)

    def replace(self, field: str, column: Column) -> None:
        self._cells[self.columns[field]] = column

    def take_out(self, field: str, pattern: re.Pattern[str]) -> Bools:
        """Which cells are text of this pattern. They then read as zero."""
        column = self.column(field)
        self.replace(field, Column(column.codes, [0 if pattern.fullmatch(label(v)) else v for v in column.values]))
        return column.where(lambda cell: pattern.fullmatch(label(cell)))

    def default(self, index: int, field: str, value: float) -> None:
        """Fill in a cell that is empty or a dash."""
        cells = self.column(field).each(lambda cell: cell)
        if label(cells[index]) in ("", "-"):
            self.replace(field, column_of([*cells[:index], value, *cells[index + 1 :]]))

    def keep(self, wanted: Sequence[bool] | Bools) -> None:
        if not np.all(wanted):
            self.take(np.flatnonzero(wanted))

    def take(self, rows: Ints) -> None:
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
        if (len(first) > 1 or unnamed) and is_text and not any(map(failure_of, first)):
            self.fault("holds no numbers; if it gives units, move them into the header, as in 'lead time (days)'", 0)
            wanted[0] = False
        self.keep(wanted)

    def coded_labels(self, field: str) -> tuple[list[str], Ints]:
        """The distinct names, in the order in which they first come, and each row's position among them."""
        column = self.column(field)

        def complaint(cell: object) -> str | None:
            if _has_lost_digits(cell):
                return f"'{shorten(cell)}' is a code that has lost digits: export it again, with its column as text"
            return (
                failure_of(cell)
                if label(cell)
                else "is empty: fill it in, or delete the row if it holds totals or a remark"
            )

        self._refuse(field, list(map(complaint, column.values)))
        names = column_of(map(label, column.values))
        return [str(name) for name in names.values], names.codes[column.codes].astype(np.int64)

    def labels(self, field: str, unique: bool = False) -> list[str]:
        distinct, codes = self.coded_labels(field)
        names = [distinct[code] for code in codes.tolist()]
        if unique:
            first = np.unique(codes, return_index=True, return_inverse=True)
            earlier = first[1][first[2]]
            repeated = (earlier != np.arange(len(names))) & np.array(
                [bool(name) and not failure_of(name) for name in names], dtype=bool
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
        unclear = ~yes & ~no & column.where(label) & ~self.refuse_failed(field)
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
            if not label(cell):
                return "is empty: give a number"
            return (
                failure_of(cell)
                or f"'{shorten(cell)}' is not a number: give a plain amount, with any unit in the header"
            )
        if self._heading(field).holds == "degrees":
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

        def complaint(cell: object, value: float | str) -> str:
            return (
                value if isinstance(value, str) else f"is {shorten(cell)}: {checks.complaint(value, positive, signed)}"
            )

        if faulty.any():
            cells = zip(column.values, settled, faulty.tolist(), strict=True)
            self._refuse(field, [complaint(cell, value) if is_faulty else None for cell, value, is_faulty in cells])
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

    def amounts(self, field: str, optional: bool = False) -> Floats:
        """Numbers of either sign that will be added up, so that none may stand for several cells."""
        if merged := self._body.merged.get(self.columns[field]):
            is_repeated = np.isin(self.rows, list(merged)) & self.column(field).where(label)
            cure = "unmerge them, and give each its own part of the amount"
            self.faults(
                is_repeated, lambda index: f"is one of the merged cells {merged[self.rows[index]]}: {cure}", field
            )
        return self.numbers(field, signed=True, optional=optional)

    def shares(self, field: str) -> Floats:
        """Fractions or percentages, with NaN for a blank. A header with a percent sign holds for all its cells."""
        column = self.column(field)
        in_percent = column.where(lambda cell: label(cell).endswith("%")) | ("%" in self.title(field))
        cells = [cell.strip().removesuffix("%").strip() if isinstance(cell, str) else cell for cell in column.values]
        self.replace(field, Column(column.codes, cells))
        return self.numbers(field, optional=True) / np.where(in_percent, 100, 1)

    def numbers_if_sound(self, field: str, signed: bool = False) -> Floats | None:
        """For a column that nothing depends on: None, and a notice, in place of any fault."""
        findings, self._findings = self._findings, Findings()
        values, faults = self.numbers(field, signed=signed, optional=True), self._findings.faults
        self._findings = findings
        for fault in faults[:1]:
            self.notice(f"'{self.title(field)}' is not used, because of {fault.removeprefix(f'{self.name}, ')}")
        return None if faults else values

    def day_numbers(self, cells: Sequence[object], place: Callable[[int], int | None], field: str | None) -> Ints:
        """The day of each of some distinct cells, or 0. `place` gives a row in which a cell stands."""
        readings = [read_date(cell) for cell in cells]
        orders = [self.options.date_order] if self.options.date_order else likely_orders(readings)
        if len(orders) > 1:
            code = next(c for c, days in enumerate(readings) if len({days.get(order) for order in orders}) > 1)
            # No country writes the month first with dots.
            if orders != ["dmy", "mdy"] or str(cells[code]).count(".") < 2:
                self.has_unclear_dates = True
                options = " or ".join(f"--date-order {order}" for order in orders)
                self.fault(
                    f"'{cells[code]}' does not show which is the day and which the month: pass {options}",
                    place(code),
                    field,
                )
        return np.array([reading.get(orders[0], 0) for reading in readings], dtype=np.int64)

    def days(self, field: str, optional: bool = False) -> Ints:
        """Day numbers; 0 where a cell is no date. `optional` allows blanks."""
        column = self.column(field)
        days = self.day_numbers(column.values, lambda code: int((column.codes == code).argmax()), field)[column.codes]

        def complaint(index: int) -> str:
            cell = label(column.cell(index))
            shown = f"'{shorten(cell)}' is no date like the others" if cell else "is empty"
            return f"{shown}: write a date such as 2025-03-31"

        is_excused = column.where(lambda cell: optional and label(cell) in _NO_DATES)
        self.faults((days == 0) & ~self.refuse_failed(field) & ~is_excused, complaint, field)
        return days
