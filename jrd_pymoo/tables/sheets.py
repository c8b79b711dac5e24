"""What every source becomes before it is a table: a sheet, which shows its first rows and gives columns on request."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cached_property
from os import PathLike
from typing import NamedTuple, Protocol, runtime_checkable

from ..basics.arrays import Ints
from .columns import Column
from .faults import UnreadableError

Row = Sequence[object]
# A header is sought among this many rows.
HEAD_ROWS = 30


@runtime_checkable
class PandasFrame(Protocol):
    """Frames are known by their shape, so that their libraries need not be installed."""

    def itertuples(self) -> Iterable[Row]: ...


@runtime_checkable
class ArrowFrame(Protocol):
    """An Arrow table, a polars frame or the like."""

    def __arrow_c_stream__(self) -> object: ...


# Where a table comes from: a file, a data frame, or columns by name.
Source = str | PathLike[str] | PandasFrame | ArrowFrame | Mapping[str, Collection[object]]


class Request(NamedTuple):
    """The columns that are `wanted` under the row `header_at`, which has `width` cells up to its last name.

    The `dated` ones need no times of day. A sample ends after `max_rows`; any other table that long is refused.
    """

    header_at: int
    width: int
    wanted: Collection[int]
    dated: Collection[int]
    max_rows: int
    is_sample: bool

    @property
    def rows(self) -> slice:
        return slice(self.header_at + 1, self.header_at + 1 + self.max_rows if self.is_sample else None)

    def check(self, n_rows: int) -> None:
        if n_rows > self.max_rows:
            raise UnreadableError(f"has more than the limit of {self.max_rows:,} rows: split it")


class Body(NamedTuple):
    """The rows that are not blank, by their numbers as a user sees them, and the wanted columns.

    Attributes
    ----------
    overfull, overlong
        The length of each row of a text file that has something past the header's last name, or is longer than usual.
    merged
        By column and row, the range of each cell that has its value from another, with which it is merged.
    """

    rows: Ints
    columns: dict[int, Column]
    overfull: Mapping[int, int] = {}
    overlong: Mapping[int, int] = {}
    merged: Mapping[int, Mapping[int, str]] = {}


class Sheet(ABC):
    """One way to read a source: a worksheet, a data frame, or a text file with one separator."""

    separator: str | None = None
    first_row = 1

    def __init__(self, name: str, title: str = "") -> None:
        self.name, self.title = name, title

    @cached_property
    def head(self) -> Sequence[Row]:
        return self._first_rows(HEAD_ROWS)

    @abstractmethod
    def _first_rows(self, count: int) -> Sequence[Row]: ...

    @abstractmethod
    def body(self, request: Request) -> Body: ...


def source_name(source: Source, role: str) -> str:
    return str(source) if isinstance(source, str | PathLike) else f"the {role} table"
