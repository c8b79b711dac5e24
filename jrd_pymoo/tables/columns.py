"""A column as its distinct cells and a code for each row, so that ten million rows are read a value at a time."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from itertools import count
from typing import NamedTuple, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..basics.arrays import Bools, Ints

Result = TypeVar("Result")


def is_blank(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


class Column(NamedTuple):
    codes: NDArray[np.int32]
    values: Sequence[object]

    def take(self, rows: Ints | Bools) -> Self:
        """Some of the rows, with only the values that they use."""
        codes = self.codes[rows]
        used = np.bincount(codes, minlength=len(self.values)) > 0
        values = [value for value, keep in zip(self.values, used.tolist(), strict=True) if keep]
        return type(self)((np.cumsum(used, dtype=np.int32) - 1)[codes], values)

    def each(self, read: Callable[[object], Result]) -> list[Result]:
        """What `read` makes of each row's cell."""
        results = [read(value) for value in self.values]
        return [results[code] for code in self.codes.tolist()]

    def where(self, holds: Callable[[object], object]) -> Bools:
        return np.array([bool(holds(value)) for value in self.values], dtype=bool)[self.codes]

    def cell(self, row: int) -> object:
        return self.values[self.codes[row]]


class ColumnBuilder:
    def __init__(self) -> None:
        self._code_of: defaultdict[object, int] = defaultdict(count().__next__)
        self._parts = [np.empty(0, dtype=np.int32)]

    def extend(self, cells: Iterable[object]) -> None:
        self._parts.append(np.fromiter(map(self._code_of.__getitem__, cells), dtype=np.int32))

    def build(self) -> Column:
        return Column(np.concatenate(self._parts), list(self._code_of))


def column_of(cells: Iterable[object]) -> Column:
    builder = ColumnBuilder()
    builder.extend(cells)
    return builder.build()
