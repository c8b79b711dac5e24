"""Faults and notices, gathered while reading so that they can be told all at once."""

import warnings

from ..basics.arrays import Columns
from ..basics.notices import InputNotice
from ..basics.text import printable

_SHOWN = 50


class InputError(ValueError):
    """Input files that cannot be used. `faults` lists every fault, each with its place."""

    def __init__(self, faults: list[str]) -> None:
        super().__init__(faults)
        self.faults = faults

    def __str__(self) -> str:
        if len(self.faults) == 1:
            return self.faults[0]
        more = [f"... and {len(self.faults) - _SHOWN:,} more"] * (len(self.faults) > _SHOWN)
        return "\n  ".join([f"{len(self.faults):,} faults in the input:", *self.faults[:_SHOWN], *more])


class Findings:
    def __init__(self) -> None:
        self._faults: list[tuple[int, int, str]] = []
        self._sources: dict[str, int] = {}
        self.notices: dict[str, InputNotice] = {}

    def fault(self, source: str, message: str, row: int | None = None, column: str | None = None) -> None:
        place = source + (f", row {row}" if row else "") + (f", column '{column}'" if column else "")
        order = self._sources.setdefault(source, len(self._sources))
        self._faults.append((order, row or 0, printable(f"{place}: {message}")))

    def notice(self, source: str, message: str, rows: Columns | None = None) -> None:
        text = printable(f"{source}: {message}")
        self.notices.setdefault(text, InputNotice(text)).rows = rows or {}

    def warn(self) -> None:
        for notice in self.notices.values():
            warnings.warn(notice, stacklevel=4)

    @property
    def has_faults(self) -> bool:
        return bool(self._faults)

    def raise_faults(self) -> None:
        if self._faults:
            raise InputError(list(dict.fromkeys(text for *_, text in sorted(self._faults, key=lambda f: f[:2]))))


class UnreadableError(Exception):
    """A whole source cannot be read; the message says why and what to do."""
