"""Workbooks that stay open from one reading to the next, since opening a large one takes many seconds."""

import hashlib
from collections.abc import Callable
from contextvars import ContextVar

from ..sheets import Sheet

# A file's name, and the digest of its content.
_Key = tuple[str, bytes]


class Workbooks:
    def __init__(self) -> None:
        self._sheets: dict[_Key, list[Sheet]] = {}
        self._used: set[_Key] = set()

    def sheets(self, name: str, data: bytes, open_workbook: Callable[[], list[Sheet]]) -> list[Sheet]:
        key = name, hashlib.sha256(data).digest()
        if key not in self._sheets:
            self._sheets[key] = open_workbook()
        self._used.add(key)
        return list(self._sheets[key])

    def forget_unused(self) -> None:
        """Those that were not asked for since the last call."""
        self._sheets = {key: self._sheets[key] for key in self._used}
        self._used = set()


# Only the desk's worker sets this, so a call from Python keeps nothing.
kept: ContextVar[Workbooks | None] = ContextVar("kept", default=None)


def remembered(name: str, data: bytes, open_workbook: Callable[[], list[Sheet]]) -> list[Sheet]:
    workbooks = kept.get()
    return workbooks.sheets(name, data, open_workbook) if workbooks else open_workbook()
