"""Cells as names, and as yes or no."""

import re
import unicodedata
from collections.abc import Iterable

from .output.text import FORMULA_STARTS

TOTALS = re.compile(r"(grand |sub ?)?(totals?|totale|totaal|sum|summe|gesamt):?", re.IGNORECASE)
_YES, _NO = (
    ("yes", "y", "true", "t", "1", "1.0", "x", "ja", "oui", "si", "sí", "sì", "sim", "wahr", "vrai"),
    ("no", "n", "false", "f", "0", "0.0", "nein", "non", "não", "nee", "falsch", "faux"),
)
# Odoo writes a product as "[code] name".
_CODE_AND_NAME = re.compile(r"\[(.+?)\] *(.*)")


def label(cell: object) -> str:
    """A cell as a name. Text stays as it is typed, so codes keep their leading zeros."""
    if cell is None or cell != cell:
        return ""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    text = unicodedata.normalize("NFC", str(cell)).replace("\xa0", " ").replace("\0", "").strip()
    # The apostrophe that keeps a spreadsheet from running a name is no part of it.
    return text[1:] if text.startswith("'") and text[1:].startswith(FORMULA_STARTS) else text


def loose(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def code_and_name(text: str) -> tuple[str, str]:
    """The text itself and nothing, unless it has both."""
    parts = _CODE_AND_NAME.fullmatch(text)
    return (parts[1], parts[2]) if parts else (text, "")


class Directory:
    """Finds names as they are written, or else regardless of case and spacing where that is unambiguous."""

    def __init__(self, names: Iterable[str]) -> None:
        self._exact = {name: position for position, name in enumerate(names)}
        self._loose: dict[str, int] = {}
        for name, position in self._exact.items():
            key = loose(name)
            self._loose[key] = -1 if key in self._loose else position
        for name, position in self._exact.items():
            if name.startswith("["):
                self._loose.setdefault(loose(code_and_name(name)[0]), position)

    def find(self, name: str) -> int:
        """The position, or -1."""
        if name in self._exact:
            return self._exact[name]
        parts = _CODE_AND_NAME.fullmatch(name)
        keys = map(loose, (name, *(parts.groups() if parts else ())))
        return next((self._loose[key] for key in keys if key in self._loose), -1)


def truth_of(cell: object) -> bool | None:
    """What a cell of a yes-or-no column says, if anything."""
    text = loose(label(cell))
    return True if text in _YES else False if text in _NO else None
