"""A column as its distinct cells and a code for each row, so that ten million rows are read a value at a time."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from itertools import count
from typing import NamedTuple, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..basics.arrays import Bools, Ints, starts_of

Result = TypeVar("Result")


class Column(NamedTuple):
    codes: NDArray[np.int32]
    values: Sequence[object]

    def take(self, rows: Ints | Bools) -> Self:
        """Some of the rows, with only the values that they use."""
        codes = self.codes[rows]
        used = np.zeros(len(self.values), dtype=bool)
        used[codes] = True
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


def column_of(cells: Iterable[object]) -> Column:
    code_of: defaultdict[object, int] = defaultdict(count().__next__)
    return Column(np.fromiter(map(code_of.__getitem__, cells), dtype=np.int32), list(code_of))


def recoded(column: Column, values: Iterable[object]) -> Column:
    """With other values in place of its own. Those that are now alike become one."""
    codes, distinct = column_of(values)
    return Column(codes[column.codes], distinct)


def concatenated(parts: Sequence[Column]) -> Column:
    codes, distinct = column_of(value for part in parts for value in part.values)
    starts = starts_of(np.array([len(part.values) for part in parts])).tolist()
    return Column(
        np.concatenate([codes[start:][part.codes] for start, part in zip(starts, parts, strict=True)]), distinct
    )
