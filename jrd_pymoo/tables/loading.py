"""From a sheet's rows to the columns that are wanted of it, a chunk of rows at a time."""

from collections import Counter
from collections.abc import Collection, Iterator
from itertools import islice
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from ..basics.arrays import Bools, Ints
from .columns import Column, ColumnBuilder, is_blank
from .dates import without_times
from .faults import UnreadableError
from .sheets import Row, Sheet

_CHUNK_CELLS = 30_000


class Overflow(NamedTuple):
    """A row of a text file with more cells than the header has names."""

    row: int
    length: int
    has_content: bool
    is_unusual: bool


class Loaded(NamedTuple):
    """`rows` are the row numbers as a user sees them. Blank rows are left out."""

    rows: Ints
    columns: dict[int, Column]
    overflows: list[Overflow]


def _is_filler(row: Row) -> bool:
    """Blank, or the fence around a table that was pasted from a chat."""
    return all(map(is_blank, row)) or (len(row) == 1 and isinstance(row[0], str) and row[0].startswith("```"))


def _too_many(max_rows: int) -> UnreadableError:
    return UnreadableError(f"has more than the limit of {max_rows:,} rows: split it")


def _in_columns(sheet: Sheet, width: int, wanted: Collection[int], max_rows: int) -> Loaded:
    assert sheet.column
    columns = {position: sheet.column(position) for position in wanted}
    blank: Bools = np.logical_and.reduce([column.where(is_blank) for column in columns.values()])
    for other in (position for position in range(width) if position not in columns and blank.any()):
        blank &= sheet.column(other).where(is_blank)
    if (~blank).sum() > max_rows:
        raise _too_many(max_rows)
    kept = np.flatnonzero(~blank)
    return Loaded(kept + sheet.first_row + 1, {at: c.take(kept) if blank.any() else c for at, c in columns.items()}, [])


def _chunks(rows: Iterator[Row], width: int) -> Iterator[list[Row]]:
    while chunk := list(islice(rows, _CHUNK_CELLS // width + 1)):
        yield chunk


def load(
    sheet: Sheet,
    header_at: int,
    header: Row,
    wanted: Collection[int],
    dated: Collection[int],
    max_rows: int,
    sample: bool,
) -> Loaded:
    """The `wanted` columns under a header; the `dated` ones without times of day. A `sample` ends at `max_rows`."""
    width, named = len(header), max((i + 1 for i, name in enumerate(header) if not is_blank(name)), default=0)
    if sheet.column and not header_at and not sample:
        return _in_columns(sheet, width, wanted, max_rows)
    builders, probe = {position: ColumnBuilder() for position in wanted}, min(wanted)
    numbers, lengths, long_rows = [np.empty(0, dtype=np.int64)], Counter[int](), list[tuple[int, int, bool]]()
    number, count = sheet.first_row + header_at + 1, 0
    rows = islice(sheet.rows(), header_at + 1, header_at + 1 + max_rows if sample else None)
    for chunk in _chunks(rows, width):
        sizes, kept = np.fromiter(map(len, chunk), dtype=np.int64), np.ones(len(chunk), dtype=bool)
        for index in np.flatnonzero(sizes < width).tolist():
            kept[index] = not _is_filler(chunk[index])
            chunk[index] = [*chunk[index], *[None] * (width - sizes[index])]
        probed = list(map(itemgetter(probe), chunk))
        if blanks := set(filter(is_blank, set(probed))):
            for index in (index for index, cell in enumerate(probed) if cell in blanks):
                kept[index] &= not _is_filler(chunk[index])
        for index in np.flatnonzero(kept & (sizes > named)).tolist() if sheet.separator else ():
            has_content = not all(map(is_blank, chunk[index][named:]))
            if has_content or sizes[index] > width:
                long_rows.append((number + index, int(sizes[index]), has_content))
        lengths.update(dict(zip(*(part.tolist() for part in np.unique(sizes[kept], return_counts=True)), strict=True)))
        numbers.append(number + np.flatnonzero(kept))
        number, count = number + len(chunk), count + len(numbers[-1])
        if count > max_rows:
            raise _too_many(max_rows)
        chunk = chunk if kept.all() else [row for row, keep in zip(chunk, kept.tolist(), strict=True) if keep]
        for position, builder in builders.items():
            cells = map(itemgetter(position), chunk)
            builder.extend(without_times(list(cells)) if position in dated else cells)
    usual = max(width, lengths.most_common(1)[0][0]) if lengths else width
    overflows = [Overflow(*row, row[1] > usual) for row in long_rows if row[2] or row[1] > usual]
    return Loaded(
        np.concatenate(numbers), {position: builder.build() for position, builder in builders.items()}, overflows
    )
