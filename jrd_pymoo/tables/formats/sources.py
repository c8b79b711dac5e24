"""Opening files, archives and data frames as sheets."""

import csv
import gzip
import io
import zipfile
import zlib
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import pairwise
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ..columns import Column, column_of
from ..faults import Findings, UnreadableError
from ..sheets import Frame, Row, Sheet, Source, source_name
from . import books
from .decoding import encoding_of

if TYPE_CHECKING:
    from pandas import DataFrame, Series

MAX_BYTES = 2_000_000_000
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods")
_FRAME_CHUNK = 50_000


def _text_rows(data: bytes, encoding: str, separator: str) -> Iterator[Row]:
    lines = io.TextIOWrapper(io.BytesIO(data), encoding, newline=None)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    try:
        yield from reader
    except csv.Error as error:
        raise UnreadableError(
            f"line {reader.line_num} cannot be split ({error}): close each quotation mark, and double one in a name"
        ) from None


def _too_large(size: int, verb: str) -> UnreadableError:
    return UnreadableError(f"{verb} {size:,} bytes or more, past the limit of {MAX_BYTES:,}: split it or drop columns")


def _archive_sheets(name: str, data: bytes, encoding: str | None, findings: Findings) -> list[Sheet]:
    """A zip file is a workbook, or it holds tables, each of which counts as a sheet with the file's name."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    if (unpacked := sum(entry.file_size for entry in archive.infolist())) > MAX_BYTES:
        raise _too_large(unpacked, "unpacks to")
    if books.is_workbook(archive):
        return books.zipped_sheets(name, data, archive)
    members = [Path(member) for member in archive.namelist() if member.lower().endswith(_TABLE_SUFFIXES)]
    sheets = []
    for member in (member for member in members if not member.name.startswith(".")):
        inner = _sheets_in(f"{name}, {member.as_posix()}", archive.read(member.as_posix()), encoding, findings, False)
        sheets += [replace(sheet, title=sheet.title or member.stem) for sheet in inner]
    if not sheets:
        raise UnreadableError("is a zip file with no CSV file or workbook in it: give one of those")
    return sheets


def _sheets_in(name: str, data: bytes, encoding: str | None, findings: Findings, is_outermost: bool) -> list[Sheet]:
    try:
        if data.startswith(b"\x1f\x8b") and is_outermost:
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_BYTES + 1)
            if len(data) > MAX_BYTES:
                raise _too_large(len(data), "unpacks to")
        if data.startswith(b"PK\x03\x04"):
            if not is_outermost and not books.is_workbook(zipfile.ZipFile(io.BytesIO(data))):
                raise UnreadableError("holds another zip file: unpack it first")
            return _archive_sheets(name, data, encoding, findings)
    except (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, KeyError) as error:
        raise UnreadableError(
            f"cannot be read as an Excel workbook or an archive ({type(error).__name__}): "
            "save it again, without a password"
        ) from None
    if not data or data.isspace():
        raise UnreadableError("is empty: export it again, or start from jrd template")
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        return books.xls_sheets(name, data)
    chosen, inferred = encoding_of(data, encoding)
    if inferred:
        findings.notice(name, f"not UTF-8, so read as {chosen}; if names look wrong, pass --encoding")
    return [Sheet(name, partial(_text_rows, data, chosen, separator), separator) for separator in ",;\t|"]


def _file_sheets(path: Path, encoding: str | None, findings: Findings) -> list[Sheet]:
    try:
        if (size := path.stat().st_size) > MAX_BYTES:
            raise _too_large(size, "has")
        with path.open("rb") as file:
            # A pipe has no size, and might never end.
            data = file.read(size or MAX_BYTES + 1)
    except OSError as error:
        raise UnreadableError(f"cannot be opened ({error.strerror}): check the path") from None
    if len(data) > MAX_BYTES:
        raise _too_large(len(data), "has")
    return _sheets_in(str(path), data, encoding, findings, True)


def _mapping_sheet(name: str, columns: Mapping[str, Collection[object]]) -> Sheet:
    lengths = {len(column) if hasattr(column, "__len__") else None for column in columns.values()}
    if len(lengths) != 1 or None in lengths:
        raise UnreadableError("has columns of unequal length: give a list with one value a row for each")
    cells = list(columns.values())

    def rows() -> Iterator[Row]:
        yield list(columns)
        yield from zip(*cells, strict=True)

    def column(position: int) -> Column:
        values = cells[position]
        if hasattr(values, "factorize"):
            return _series_column(values)
        if isinstance(values, np.ndarray) and values.dtype != object:
            distinct, codes = np.unique(values, return_inverse=True)
            return Column(codes.astype(np.int32), list(distinct) if distinct.dtype.kind == "M" else distinct.tolist())
        return column_of(values)

    return Sheet(name, rows, first_row=0, column=column)


def _series_column(series: "Series") -> Column:
    codes, distinct = series.factorize()
    values = [*distinct.astype(object).tolist(), *([None] if (codes < 0).any() else [])]
    return Column(np.where(codes < 0, len(values) - 1, codes).astype(np.int32), values)


def _frame_sheet(name: str, frame: "DataFrame") -> Sheet:
    is_numbered = frame.index.name is None and frame.index.dtype.kind == "i" and not frame.index.equals(frame.columns)
    if not (is_numbered or frame.index.name in frame.columns):
        frame = frame.reset_index(allow_duplicates=True)

    def rows() -> Iterator[Row]:
        yield list(frame.columns)
        # A header is sought in the first few rows alone, so those are converted first.
        for start, stop in pairwise([0, *range(64, len(frame) + _FRAME_CHUNK, _FRAME_CHUNK)]):
            part = frame.iloc[start:stop]
            yield from part.astype(object).where(part.notna(), None).itertuples(index=False, name=None)

    return Sheet(name, rows, first_row=0, column=lambda position: _series_column(frame.iloc[:, position]))


def sheets_of(source: Source, role: str, encoding: str | None, findings: Findings) -> list[Sheet]:
    if isinstance(source, str | PathLike):
        return _file_sheets(Path(source), encoding, findings)
    if isinstance(source, Mapping):
        return [_mapping_sheet(source_name(source, role), source)]
    if isinstance(source, Frame):
        return [_frame_sheet(source_name(source, role), source)]
    raise TypeError(f"{role} is a {type(source).__name__}: give a path, a data frame or a dictionary of columns")
