"""What every source becomes before it is a table: rows of cells."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from typing import Protocol, runtime_checkable

from .columns import Column

Row = Sequence[object]
# What stands for a formula that was never calculated. No column takes it, so it is a fault wherever it is read.
UNCALCULATED = "=(not calculated)"


@runtime_checkable
class Frame(Protocol):
    """A pandas data frame, known by its shape so that pandas need not be installed."""

    def itertuples(self) -> Iterable[Row]: ...


# Where a table comes from: a file, a data frame, or columns by name.
Source = str | PathLike[str] | Frame | Mapping[str, Collection[object]]


@dataclass(frozen=True)
class Sheet:
    """One way to read a source: a worksheet, a data frame, or a text file with one separator.

    A source that is in columns already, under a header in its first row, also gives each `column` at once.
    """

    name: str
    rows: Callable[[], Iterator[Row]]
    separator: str | None = None
    title: str = ""
    first_row: int = 1
    column: Callable[[int], Column] | None = None


def source_name(source: Source, role: str) -> str:
    return str(source) if isinstance(source, str | PathLike) else f"the {role} table"
