"""Faults and notices, gathered while reading so that they can be told all at once."""

import warnings
from typing import NamedTuple, get_args

from ..basics.arrays import Columns
from ..basics.notices import InputNotice, Level, level_of_user
from ..basics.text import printable

# An error's text has so many causes, and each names so many of its places.
_SHOWN, NAMED_PLACES = 50, 4


class InputError(ValueError):
    """Input files that cannot be used. `faults` has each cause once, with a count and a few places."""

    def __init__(self, faults: list[str]) -> None:
        super().__init__(faults)
        self.faults = faults

    def __str__(self) -> str:
        if len(self.faults) == 1:
            return self.faults[0]
        more = [f"... and {len(self.faults) - _SHOWN:,} more"] * (len(self.faults) > _SHOWN)
        return "\n  ".join([f"{len(self.faults):,} faults in the input:", *self.faults[:_SHOWN], *more])


class _Fault(NamedTuple):
    row: int
    column: str
    message: str

    @property
    def place(self) -> str:
        return ", ".join([f"row {self.row}"] * bool(self.row) + [f"column '{self.column}'"] * bool(self.column))


def _as_one(source: str, faults: list[_Fault], count: int) -> str:
    """The first fault of a cause, with a count of all and the places of a few, and then the cure."""
    first, *others = faults
    what, colon, cure = first.message.rpartition(": ") if ": " in first.message else (first.message, "", "")
    places = []
    for other in others[: NAMED_PLACES - 1]:
        place = other._replace(column="").place if other.column == first.column else other.place
        own = "" if other.message == first.message else other.message.rpartition(": ")[0]
        places.append(": ".join(filter(None, [place, own])))
    if others:
        what += f" ({count:,} such faults; also {'; '.join(places)}{'; ...' * (count > NAMED_PLACES)})"
    return printable(f"{', '.join(filter(None, [source, first.place]))}: {what}{colon}{cure}")


class Findings:
    def __init__(self) -> None:
        # By source and cure, each fault with a count of unnamed ones like it. One cure means one cause.
        self._faults: dict[str, dict[str, dict[_Fault, int]]] = {}
        self.notices: dict[str, InputNotice] = {}

    def fault(self, source: str, message: str, row: int = 0, column: str = "", more: int = 0) -> None:
        """A message says what is wrong and then, after its last colon, the cure."""
        same_cure = self._faults.setdefault(source, {}).setdefault(message.rpartition(": ")[2], {})
        same_cure.setdefault(_Fault(row, column, message), more)

    def notice(self, source: str, message: str, rows: Columns | None = None, level: Level = "assumed") -> None:
        text = printable(f"{source}: {message}")
        notice = self.notices.setdefault(text, InputNotice(text))
        notice.rows, notice.level = rows or {}, level

    def warn(self) -> None:
        for notice in sorted(self.notices.values(), key=lambda notice: get_args(Level).index(notice.level)):
            warnings.warn(notice, stacklevel=level_of_user())

    @property
    def faults(self) -> list[str]:
        texts = []
        for source, by_cure in self._faults.items():
            causes = []
            for faults in by_cure.values():
                columns = {fault.column for fault in faults}
                # In a table with many like columns, one cause shows in all.
                for own in [columns] if len(columns) > NAMED_PLACES else [{column} for column in sorted(columns)]:
                    causes.append((sorted(fault for fault in faults if fault.column in own), faults))
            for named, faults in sorted(causes, key=lambda cause: cause[0][0].row):
                texts.append(_as_one(source, named, len(named) + sum(faults[fault] for fault in named)))
        return texts

    def raise_faults(self) -> None:
        if self._faults:
            raise InputError(self.faults)


class UnreadableError(Exception):
    """A whole source cannot be read; the message says why and what to do."""
