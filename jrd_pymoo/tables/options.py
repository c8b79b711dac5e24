"""The options that settle what a file leaves open, and the steps of cleaning to leave out."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from ..basics import checks
from ..basics.text import shorten
from .dates import ORDERS

# For each field, the header of its column; several where tables differ.
ColumnNames = Mapping[str, str | Collection[str]] | None
Steps = str | Collection[str] | None
# As a field, this marks a column that is not to be read. As a table, the other stands for each that has the field.
UNUSED, ANY_TABLE = "unused", "any"


def as_list(names: str | Collection[str] | None) -> list[str]:
    return [names] if isinstance(names, str) else list(names or ())


@dataclass(frozen=True)
class ReadingOptions:
    encoding: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    columns: ColumnNames = None
    skip_cleaning: Steps = None
    # The (field, header) pairs of `columns` that some table was found to have.
    found: set[tuple[str, str]] = field(default_factory=set)

    def __post_init__(self) -> None:
        if self.decimal is not None:
            checks.one_of("decimal", self.decimal, ("point", "comma", ".", ","))
        if self.date_order is not None:
            checks.one_of("date_order", self.date_order, ORDERS)
        if self.columns is not None and not isinstance(self.columns, Mapping):
            raise ValueError(
                f"columns is {shorten(repr(self.columns))}: give headers by field, as in {{'quantity': 'Qty'}}"
            )

    @property
    def named_columns(self) -> list[tuple[str, str]]:
        return [(name, str(header)) for name, given in (self.columns or {}).items() for header in as_list(given)]

    def named_in(self, table: str) -> list[tuple[str, str]]:
        """A name such as "stock.on_hand" holds for one kind of table, and a bare field for all."""
        named = ((*name.rpartition(".")[::2], header) for name, header in self.named_columns)
        return [(name, header) for own, name, header in named if own in ("", ANY_TABLE, table)]

    def cleans(self, step: str) -> bool:
        return not {step, "all"} & set(as_list(self.skip_cleaning))
