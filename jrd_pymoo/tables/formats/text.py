"""Text files, which pyarrow splits in bulk. The `csv` module reads the first rows, and mends the irregular ones."""

import atexit
import csv
import io
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import islice
from statistics import mode

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from ...basics.arrays import Bools
from ..cells import is_blank
from ..columns import Column, concatenated
from ..dates import TIME_OF_DAY
from ..faults import UnreadableError
from ..sheets import Body, Request, Row, Sheet
from .grids import Grid, body_of

# A file is split in blocks of this many bytes, and of so many more for each column.
_BLOCK_BYTES, _COLUMN_BYTES = 2_000_000, 2000
_ISO_TIME = r"^\d{4}-\d\d-\d\d[T ]\d\d:\d\d"
# Arrow's own allocator would reserve a gigabyte of addresses.
_POOL = pa.system_memory_pool()
# Arrow's reading thread lets go of Python's objects a moment after the last row, and aborts if Python has ended.
_PARTING_SECONDS = 0.05
atexit.register(time.sleep, _PARTING_SECONDS)


def _blanks(cells: pa.Array) -> Bools:
    return np.from_dlpack(pc.binary_length(pc.utf8_trim_whitespace(cells, memory_pool=_POOL), memory_pool=_POOL)) == 0


def _column(cells: pa.Array, is_dated: bool) -> Column:
    encoded = pc.dictionary_encode(cells, memory_pool=_POOL)
    # Unlike `to_numpy`, this does not import pandas.
    codes = np.from_dlpack(encoded.indices).view(np.int32)
    distinct = pc.utf8_ltrim(encoded.dictionary, " ", memory_pool=_POOL)
    if not is_dated:
        return Column(codes, distinct.to_pylist())
    # The usual form is cut far quicker than it is searched.
    if pc.all(pc.match_substring_regex(distinct, _ISO_TIME, memory_pool=_POOL)).as_py():
        days = _column(pc.utf8_slice_codeunits(distinct, 0, len("2025-03-31"), memory_pool=_POOL), False)
    else:
        days = _column(
            pc.replace_substring_regex(distinct, TIME_OF_DAY, "", max_replacements=1, memory_pool=_POOL), False
        )
    return Column(days.codes[codes], days.values)


class TextSheet(Sheet):
    """`data` is UTF-8, with lines that end in a line feed."""

    separator: str

    def __init__(self, name: str, data: bytes, separator: str) -> None:
        super().__init__(name)
        self._data, self.separator = data, separator

    def _split(self, lines: Iterable[str] | None = None) -> Iterator[list[str]]:
        lines = io.TextIOWrapper(io.BytesIO(self._data), "utf-8") if lines is None else lines
        reader = csv.reader(lines, delimiter=self.separator, skipinitialspace=True, strict=True)
        try:
            yield from reader
        except csv.Error as error:
            raise UnreadableError(
                f"line {reader.line_num} cannot be split ({error}): close each quotation mark, and double one in a name"
            ) from None

    def _joined(self, rows: Iterable[Row]) -> bytes:
        buffer = io.TextIOWrapper(data := io.BytesIO(), "utf-8", newline="", write_through=True)
        csv.writer(buffer, delimiter=self.separator, lineterminator="\n").writerows(rows)
        return data.getvalue()

    def _first_rows(self, count: int) -> Sequence[Row]:
        rows = list[Row]()
        # With the wrong separator, quotation marks are out of place. With the right one, `body` tells of them.
        with suppress(UnreadableError):
            rows.extend(islice(self._split(), count))
        return rows

    @cached_property
    def _regular(self) -> bytes:
        """pyarrow would take a quotation mark after a space for text, and an unclosed one for a long cell."""
        if b'"' not in self._data:
            return self._data
        ends = rf"\x{ord(self.separator):02x}\n"
        cell = rf'(?:"(?:[^"]|"")*"| *(?:[^ "{ends}][^{ends}]*)?)'
        buffers = [None, pa.py_buffer(np.array([0, len(self._data)], dtype=np.int64)), pa.py_buffer(self._data)]
        whole = pa.Array.from_buffers(pa.large_binary(), 1, buffers)
        is_regular = pc.match_substring_regex(whole, rf"\A{cell}(?:[{ends}]{cell})*\z", memory_pool=_POOL)[0].as_py()
        return self._data if is_regular else self._joined(self._split())

    def _batches(self, request: Request, size: int, odd: dict[int, list[str]]) -> Iterator[pa.RecordBatch]:
        """The rows that have `size` cells, and then the others at that length. Those are put in `odd`, by number."""

        def set_aside(row: pyarrow.csv.InvalidRow) -> str:
            odd[row.number] = next(self._split([row.text]))
            return "skip" if len(odd) <= request.max_rows + len(self.head) else "error"

        def batches(data: bytes) -> pyarrow.csv.CSVStreamingReader:
            names, block = list(map(str, range(size))), _BLOCK_BYTES + size * _COLUMN_BYTES
            return pyarrow.csv.open_csv(
                pa.BufferReader(data),
                # Rows are numbered only on one thread.
                pyarrow.csv.ReadOptions(column_names=names, block_size=block, use_threads=False),
                pyarrow.csv.ParseOptions(
                    delimiter=self.separator,
                    newlines_in_values=True,
                    ignore_empty_lines=False,
                    invalid_row_handler=set_aside,
                ),
                pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
                _POOL,
            )

        try:
            yield from batches(self._regular)
            # A table that was pasted from a chat has a fence around it.
            rows = ([] if row[0].startswith("```") else row[:size] for row in odd.values())
            yield from batches(self._joined(row + [""] * (size - len(row)) for row in rows)) if odd else ()
        except pa.ArrowInvalid:
            request.check(len(odd))
            raise UnreadableError("has a row of several megabytes: close each quotation mark") from None

    def body(self, request: Request) -> Body:
        if request.is_sample:
            return body_of(Grid(list(islice(self._split(), request.rows.stop))), request)
        header, *first_rows = self.head[request.header_at :]
        size = max(len(header), mode(map(len, first_rows or [header])))
        odd, parts = dict[int, list[str]](), {position: list[Column]() for position in request.wanted}
        blanks, overfull, n_filled = list[Bools](), list[Bools](), 0
        for batch in self._batches(request, size, odd):
            is_blank_row, fits = np.ones((2, len(batch)), dtype=bool)
            for position, cells in enumerate(batch.columns):
                if position >= request.width:
                    fits &= _blanks(cells)
                elif is_blank_row.any():
                    is_blank_row &= _blanks(cells)
                if position in parts:
                    parts[position].append(_column(cells, position in request.dated))
            blanks.append(is_blank_row & fits)
            overfull.append(~fits)
            n_filled += len(batch) - int(blanks[-1].sum())
            request.check(n_filled - len(self.head))
        is_kept, odd_rows = ~np.concatenate(blanks), np.array(list(odd), dtype=np.int64)
        rows = np.r_[np.delete(np.arange(1, len(is_kept) + 1), odd_rows - 1), odd_rows]
        full = dict.fromkeys(rows[np.concatenate(overfull)].tolist(), size)
        full |= {number: len(row) for number, row in odd.items() if not all(map(is_blank, row[request.width :]))}
        kept = np.flatnonzero(is_kept & (rows > request.header_at + 1))
        kept = kept[np.argsort(rows[kept], kind="stable")] if odd else kept
        request.check(len(kept))
        long = {number: len(row) for number, row in odd.items() if len(row) > size and not all(map(is_blank, row))}
        return Body(rows[kept], {at: concatenated(parts.pop(at)).take(kept) for at in list(parts)}, full, long)
