"""Numbers as people type them."""

import re
import unicodedata
from datetime import timedelta
from decimal import Decimal
from functools import lru_cache
from numbers import Real
from typing import NamedTuple

import numpy as np

from .cells import Coded
from .headers import CURRENCY_CODES, TIME_WORDS

_SIMPLE = re.compile(r"-?(?:\d{1,15}|(?:0|\d{4,15})\.\d+|\d{1,3}\.(?:\d{1,2}|\d{4,}))", re.ASCII)
_FORMS = {
    mark: re.compile(
        rf"[+-]?(?:\d+(?:{point}\d*)?|{point}\d+|[1-9]\d{{0,2}}(?:{group}\d{{2,3}})*{group}\d{{3}}(?:{point}\d*)?)(?:[eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, point, group in ((".", r"\.", "[, ']"), (",", ",", "[. ']"))
}
_CURRENCY = rf"(?:[A-Z]{{0,2}}\$|[€£¥₹₩₽₺₪₫฿]|zł|{'|'.join(CURRENCY_CODES)})"
_DRESSED = re.compile(
    rf"(?P<sign>-?)(?P<before>{_CURRENCY})? ?(?P<digits>[-+\d.,' ]*?\d[.,]?(?:e[+-]?\d+)?) ?"
    rf"(?:(?P<after>{_CURRENCY})|(?P<unit>{'|'.join(TIME_WORDS)})|units?|pcs)?",
    re.IGNORECASE,
)


class Reading(NamedTuple):
    """A cell's value under each decimal mark; None under one with which it is no number."""

    point: float | None
    comma: float | None
    currency: str | None = None
    unit: str | None = None

    @property
    def mark(self) -> str | None:
        """The decimal mark that this cell proves."""
        if (self.point is None) == (self.comma is None):
            return None
        return "." if self.comma is None else ","


NO_NUMBER = Reading(None, None)


@lru_cache(maxsize=1024)
def _dressed(cell: str) -> Reading:
    text = unicodedata.normalize("NFKC", cell).replace("\u2212", "-").replace("\u2019", "'").strip()
    # Accountants write -5 as (5) or 5-.
    text = re.sub(r"^\((.+)\)$|^(.*\d)-$", lambda match: "-" + (match[1] or match[2]), text[:61])
    if len(text) > 59 or not (parts := _DRESSED.fullmatch(text)):
        return NO_NUMBER
    digits = parts["sign"] + parts["digits"]
    point, comma = (
        float(re.sub(rf"[^\d{mark}eE+-]", "", digits).replace(",", ".")) if form.fullmatch(digits) else None
        for mark, form in _FORMS.items()
    )
    currency = parts["before"] or parts["after"]
    return Reading(point, comma, currency and currency.upper(), TIME_WORDS.get((parts["unit"] or "").lower()))


def read_number(cell: object) -> Reading:
    if isinstance(cell, Coded):
        return Reading(cell.number, cell.number)
    if isinstance(cell, timedelta | np.timedelta64):
        days = float(np.timedelta64(cell).astype("timedelta64[s]") / np.timedelta64(1, "D"))
        return Reading(days, days, unit="day")
    if isinstance(cell, str):
        if _SIMPLE.fullmatch(cell):
            return Reading(float(cell), None if "." in cell else float(cell))
        return _dressed(cell)
    if isinstance(cell, Real | Decimal) and not isinstance(cell, bool) and cell == cell:
        return Reading(float(cell), float(cell))
    return NO_NUMBER
