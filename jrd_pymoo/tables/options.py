"""The options that settle what a file leaves open, and how a sales history is cleaned."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from ..basics import checks
from ..basics.text import shorten
from . import headers
from .dates import ORDERS

CLEANING_STEPS = ("status", "totals", "no-item", "overlap", "reversals", "write-offs", "life-cycle")
# For each field, the header of its column; several where tables differ.
ColumnNames = Mapping[str, str | Collection[str]] | None
Steps = str | Collection[str] | None


def _as_list(names: str | Collection[str] | None) -> list[str]:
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
        for name in self.columns or ():
            checks.one_of("the field of a column", name, headers.FIELDS)
        for step in _as_list(self.skip_cleaning):
            checks.one_of("skip_cleaning", step, (*CLEANING_STEPS, "all"))

    @property
    def named_columns(self) -> list[tuple[str, str]]:
        return [(name, str(header)) for name, given in (self.columns or {}).items() for header in _as_list(given)]

    def cleans(self, step: str) -> bool:
        return not {step, "all"} & set(_as_list(self.skip_cleaning))
