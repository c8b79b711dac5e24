"""Worksheets, which are held as rows of cells. A merged value holds for each of its cells."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..cells import is_blank
from ..columns import column_of
from ..faults import UnreadableError
from ..sheets import Body, Request, Row, Sheet

MAX_CELLS = 150_000_000


class Merge(NamedTuple):
    rows: range
    columns: range

    def __str__(self) -> str:
        from openpyxl.utils import get_column_letter

        return ":".join(f"{get_column_letter(self.columns[end] + 1)}{self.rows[end] + 1}" for end in (0, -1))


class Grid(NamedTuple):
    """Rows may end early."""

    rows: Sequence[Row]
    merges: Sequence[Merge] = ()


def damaged(error: BaseException) -> UnreadableError:
    return UnreadableError(
        f"cannot be read as an Excel workbook, an archive or Parquet ({type(error).__name__}): "
        "open it and save it again as .xlsx or CSV, without a password"
    )


def check_cells(count: int) -> None:
    if count > MAX_CELLS:
        raise UnreadableError(f"has more than {MAX_CELLS:,} cells: delete stray cells, or save it as CSV")


def _cell(row: Row, position: int) -> object:
    return row[position] if position < len(row) else None


def _cells_at(rows: Sequence[Row], position: int) -> list[object]:
    try:
        return [row[position] for row in rows]
    except IndexError:  # The way above is faster, and most sheets have no short row.
        return [_cell(row, position) for row in rows]


def body_of(grid: Grid, request: Request) -> Body:
    rows, merged = grid.rows, dict[int, dict[int, str]]()
    kept = [row for row in range(len(rows))[request.rows] if not all(map(is_blank, rows[row][: request.width]))]
    request.check(len(kept))
    kept_rows = [rows[row] for row in kept]
    cells = {position: _cells_at(kept_rows, position) for position in request.wanted}
    for merge in (merge for merge in grid.merges if request.header_at < merge.rows[0] < len(rows)):
        top, left, name = merge.rows[0], merge.columns[0], str(merge)
        for position in cells.keys() & merge.columns:
            for index in range(bisect_left(kept, top), bisect_left(kept, merge.rows.stop)):
                cells[position][index] = _cell(rows[top], left)
                if (kept[index], position) != (top, left):
                    merged.setdefault(position, {})[kept[index] + 1] = name
    return Body(np.array(kept, dtype=np.int64) + 1, {at: column_of(own) for at, own in cells.items()}, merged=merged)


class Worksheet(Sheet):
    def __init__(self, book: str, title: str, read: Callable[[], Grid]) -> None:
        super().__init__(f"{book}, sheet '{title}'", title)
        self._read = read

    @cached_property
    def _grid(self) -> Grid:
        try:
            return self._read()
        except UnreadableError:
            raise
        except Exception as error:  # the parsers have many kinds of error for a damaged file
            raise damaged(error) from None

    def _first_rows(self, count: int) -> Sequence[Row]:
        return self._grid.rows[:count]

    def body(self, request: Request) -> Body:
        return body_of(self._grid, request)
