"""Files and data frames as rows of cells."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Protocol, runtime_checkable

from .decoding import decode
from .faults import Findings, UnreadableError

MAX_BYTES = 250_000_000
MAX_UNPACKED_BYTES = 600_000_000
MAX_COLUMNS = 1000
Row = Sequence[object]

if TYPE_CHECKING:
    from openpyxl.cell import ReadOnlyCell
    from openpyxl.worksheet._read_only import ReadOnlyWorksheet
    from pandas import DataFrame


@runtime_checkable
class Frame(Protocol):
    """A pandas data frame, known by its shape so that pandas need not be installed."""

    def itertuples(self) -> Iterable[Row]: ...


# Where a table comes from: a file, a data frame, or columns by name.
Source = str | PathLike[str] | Frame | Mapping[str, Collection[object]]


@dataclass(frozen=True)
class Sheet:
    """One way to read a source: a worksheet, a data frame, or a text file with one separator."""

    name: str
    rows: Callable[[], Iterator[Row]]
    separator: str | None = None
    title: str = ""
    first_row: int = 1


def _text_rows(text: str, separator: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True, strict=True)
    try:
        yield from reader
    except csv.Error as error:
        raise UnreadableError(
            f"line {reader.line_num} cannot be split ({error}): close each quotation mark, and double one in a name"
        ) from None


def _cell_value(cell: "ReadOnlyCell") -> object:
    value = cell.value
    if type(value) in (int, float) and (style := cell.number_format) != "General":
        # A code shown as 00123 is stored as 123, and a rate shown as 20% as 0.2.
        if re.fullmatch("00+", style) and value == int(value):
            return str(int(value)).zfill(len(style))
        if "%" in style:
            return f"{value:%}"
    return str(value) if isinstance(value, bool) else value


_DAMAGED = "cannot be read as an Excel workbook ({}): open it and save it again as .xlsx or CSV"


def _worksheet_rows(worksheet: "ReadOnlyWorksheet") -> Iterator[Row]:
    # Some programs write a wrong size into the sheet, which would hide rows.
    worksheet.reset_dimensions()
    try:
        for row in worksheet.iter_rows():
            yield [_cell_value(cell) for cell in row[:MAX_COLUMNS]]
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise UnreadableError(_DAMAGED.format(type(error).__name__)) from None


def _worksheets(name: str, data: bytes) -> list[Sheet]:
    import openpyxl

    try:
        unpacked = sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(data)).infolist())
        if unpacked <= MAX_UNPACKED_BYTES:
            with warnings.catch_warnings(action="ignore"):
                book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    except Exception as error:
        raise UnreadableError(_DAMAGED.format(type(error).__name__)) from None
    if unpacked > MAX_UNPACKED_BYTES:
        raise UnreadableError(
            f"unpacks to {unpacked:,} bytes, past the limit of {MAX_UNPACKED_BYTES:,}: save it as CSV"
        )
    return [
        Sheet(f"{name}, sheet '{sheet.title}'", partial(_worksheet_rows, sheet), title=sheet.title)
        for sheet in book.worksheets
        if sheet.sheet_state == "visible"
    ]


def _file_sheets(path: Path, encoding: str | None, findings: Findings) -> list[Sheet]:
    try:
        if (size := path.stat().st_size) > MAX_BYTES:
            raise UnreadableError(f"has {size:,} bytes, past the limit of {MAX_BYTES:,}: split it or drop columns")
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise UnreadableError(f"cannot be opened ({error.strerror}): check the path") from None
    if not data.strip() or len(data) > MAX_BYTES:
        raise UnreadableError("is empty or endless: export it again, or start from jrd template")
    if data.startswith(b"PK\x03\x04"):
        return _worksheets(str(path), data)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise UnreadableError("is an old .xls or a password-protected workbook: save it as plain .xlsx or CSV")
    text, inferred = decode(data, encoding)
    if inferred:
        findings.notice(str(path), f"not UTF-8, so read as {inferred}; if names look wrong, pass --encoding")
    return [Sheet(str(path), partial(_text_rows, text, separator), separator) for separator in ",;\t|"]


def _frame_rows(frame: "DataFrame | Mapping[str, Collection[object]]") -> Iterator[Row]:
    if isinstance(frame, Mapping):
        lengths = {len(column) if hasattr(column, "__len__") else None for column in frame.values()}
        if len(lengths) != 1 or None in lengths:
            raise UnreadableError("has columns of unequal length: give a list with one value a row for each")
        yield list(frame)
        yield from zip(*frame.values(), strict=True)
        return
    cells = frame.astype(object).where(frame.notna(), None)
    if frame.index.name in frame.columns or (
        frame.index.name is None and frame.index.dtype.kind == "i" and list(frame.index) != list(frame.columns)
    ):
        yield list(frame.columns)
        yield from cells.itertuples(index=False, name=None)
    else:
        yield [frame.index.name or "index", *frame.columns]
        yield from cells.itertuples(name=None)


def source_name(source: Source, role: str) -> str:
    return str(source) if isinstance(source, str | PathLike) else f"the {role} table"


def sheets_of(source: Source, role: str, encoding: str | None, findings: Findings) -> list[Sheet]:
    if isinstance(source, str | PathLike):
        return _file_sheets(Path(source), encoding, findings)
    if isinstance(source, Mapping | Frame):
        return [Sheet(source_name(source, role), partial(_frame_rows, source), first_row=0)]
    raise TypeError(f"{role} is a {type(source).__name__}: give a path, a data frame or a dictionary of columns")
