"""Telling what kind of file or frame a source is, and unpacking it. A format's library is loaded when it is met."""

import gzip
import io
import posixpath
from collections.abc import Mapping
from contextlib import suppress
from os import PathLike
from pathlib import Path
from zipfile import ZipFile

from ..faults import Findings, UnreadableError
from ..sheets import ArrowFrame, PandasFrame, Sheet, Source, source_name
from . import frames
from .decoding import as_utf8
from .grids import damaged
from .memory import remembered
from .ods import ods_sheets
from .xlsx import xlsx_sheets

MAX_BYTES, _CHUNK_BYTES = 2_000_000_000, 8_000_000
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".parquet")
_GZIP, _ZIP, _XLS, _PARQUET = b"\x1f\x8b", (b"PK\x03\x04", b"PK\x05\x06"), b"\xd0\xcf\x11\xe0", b"PAR1"


def _check_size(size: int, verb: str) -> None:
    if size > MAX_BYTES:
        raise UnreadableError(
            f"{verb} {size:,} bytes or more, past the limit of {MAX_BYTES:,}: split it or drop columns"
        )


def _read_all(stream: io.BufferedIOBase, verb: str) -> bytes:
    """In chunks, as a pipe or a packed file has no size, and might never end."""
    data = io.BytesIO()
    while data.write(stream.read(_CHUNK_BYTES)):
        _check_size(data.tell(), verb)
    return data.getvalue()


def _parquet_sheet(name: str, data: bytes) -> Sheet:
    import pyarrow as pa
    from pyarrow.parquet import ParquetFile

    about = ParquetFile(pa.BufferReader(data)).metadata
    # A value that repeats takes next to no room in the file, and at least a code of four bytes once it is read.
    _check_size(4 * about.num_rows * about.num_columns, "unpacks to")
    _check_size(sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups)), "unpacks to")
    plain = [column.path for column in about.schema if not column.max_repetition_level]
    return frames.arrow_sheet(name, ParquetFile(pa.BufferReader(data), read_dictionary=plain).read())


def _members(name: str, archive: ZipFile, encoding: str | None, findings: Findings) -> list[Sheet]:
    """Each table in a zip file counts as a sheet with the file's name."""
    sheets = []
    for entry in archive.infolist():
        path = posixpath.normpath(entry.filename.replace("\\", "/"))
        stem, suffix = posixpath.splitext(posixpath.basename(path))
        # Systems leave hidden files beside a user's, and Excel one for each that is open.
        if suffix.lower() not in _TABLE_SUFFIXES or stem.startswith((".", "~$")):
            continue
        data = archive.read(entry)
        try:
            inner = _sheets_in(f"{name}, {path}", data, encoding, findings, is_packed=True)
        except UnreadableError as error:
            if data.strip() and suffix.lower() != ".txt":
                raise UnreadableError(f"{path} {error}") from None
            findings.notice(f"{name}, {path}", f"left out, as it {error}")
            continue
        for sheet in inner:
            sheet.title = sheet.title or stem
        sheets += inner
    if not sheets:
        raise UnreadableError("is a zip file with no CSV file or workbook in it: give one of those")
    return sheets


def _sheets_in(name: str, data: bytes, encoding: str | None, findings: Findings, is_packed: bool) -> list[Sheet]:
    try:
        if data.startswith(_GZIP) and not is_packed:
            data = _read_all(gzip.GzipFile(fileobj=io.BytesIO(data)), "unpacks to")
        if data.startswith(_ZIP):
            archive = ZipFile(io.BytesIO(data))
            _check_size(sum(entry.file_size for entry in archive.infolist()), "unpacks to")
            if "content.xml" in archive.namelist():
                return remembered(name, data, lambda: ods_sheets(name, archive))
            if "[Content_Types].xml" in archive.namelist():
                return remembered(name, data, lambda: xlsx_sheets(name, data, archive))
            if is_packed:
                raise UnreadableError("is another zip file: unpack it first")
            return _members(name, archive, encoding, findings)
        if data.startswith(_XLS):
            from .xls import xls_sheets

            return remembered(name, data, lambda: xls_sheets(name, data))
        if data.startswith(_PARQUET) and (data.endswith(_PARQUET) or b"\0" in data):
            return [_parquet_sheet(name, data)]
    except UnreadableError:
        raise
    except Exception as error:  # the parsers have many kinds of error for a damaged file
        raise damaged(error) from None
    from .text import TextSheet

    data, guessed = as_utf8(data, encoding)
    if not data or data.isspace():
        raise UnreadableError("is empty: export it again, or start from jrd template")
    if guessed:
        findings.notice(name, f"not UTF-8, so read as {guessed}; if names look wrong, pass --encoding")
    data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in data else data
    return [TextSheet(name, data, separator) for separator in ",;\t|"]


def sheets_of(source: Source, role: str, encoding: str | None, findings: Findings) -> list[Sheet]:
    name = source_name(source, role)
    if isinstance(source, str | PathLike):
        try:
            _check_size(Path(source).stat().st_size, "has")
            with Path(source).open("rb") as file:
                return _sheets_in(name, _read_all(file, "has"), encoding, findings, is_packed=False)
        except OSError as error:
            raise UnreadableError(f"cannot be opened ({error.strerror}): check the path") from None
    if isinstance(source, Mapping):
        return [frames.mapping_sheet(name, source)]
    if isinstance(source, PandasFrame):
        return [frames.pandas_sheet(name, source)]
    if isinstance(source, ArrowFrame):
        import pyarrow as pa

        # A single column has the same interface as a frame.
        with suppress(pa.ArrowInvalid):
            return [frames.arrow_sheet(name, pa.RecordBatchReader.from_stream(source).read_all())]
    raise TypeError(f"{role} is a {type(source).__name__}: give a path, a data frame or a dictionary of columns")
