"""Matching column names as people write them, and the time unit that a name may carry."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Literal, NamedTuple

from .labels import loose
from .options import UNUSED

TIME_WORDS = {
    **dict.fromkeys(("day", "days", "daily", "tage", "tagen", "jours", "dias", "giorni", "dagen"), "day"),
    **dict.fromkeys(
        ("week", "weeks", "weekly", "wk", "wks", "wochen", "semaines", "semanas", "settimane", "weken"), "week"
    ),
    **dict.fromkeys(("month", "months", "monthly", "mo"), "month"),
    **dict.fromkeys(("quarter", "quarters", "quarterly"), "quarter"),
    **dict.fromkeys(("year", "years", "yearly", "annual", "annum", "yr", "yrs"), "year"),
}
CURRENCY_CODES = (
    "usd",
    "eur",
    "gbp",
    "jpy",
    "cny",
    "rmb",
    "chf",
    "cad",
    "aud",
    "inr",
    "sek",
    "nok",
    "dkk",
    "pln",
    "kr",
)
_FILLERS = {"per", "in", "a", "of", "unit", "units", "pcs", "pieces", *CURRENCY_CODES}

# How Shopify, Odoo and ERPNext mark the columns of an order's lines.
_LINE_MARK = re.compile(
    r"^(line ?item[ :_]+|line: *|(order|invoice)[ _]lines?( ids|_ids)?/)|/display[ _]name$| \((items|[a-z ]+ item)\)$",
    re.IGNORECASE,
)
# Words in the header of a column that would change the orders, if it were understood.
_WEIGHTY = re.compile(
    r"\b(expir\w*|best before|use by|uom|unit of measure|conversion|currency|min|minim\w+|moq|due|eta|lead|reserved|"
    r"blocked|damaged|closed|closures?|order days?|discontinued|disabled|replaced|multiple)\b|^(\w+ )?units?$"
)
_LONGEST_HEADER = 200
_LIKE_ENOUGH = 0.75


class Heading(NamedTuple):
    """How the column of a field is found.

    Attributes
    ----------
    spellings
        Its headers, whatever their case, spacing and punctuation. Earlier ones are surer, unless joined by " = ".
    hints
        The words that hint at it in a header that is none of those, the strongest first.
    rivals
        What to do with a less sure column of numbers that has one of them too. Of text, the surest is taken.
    """

    spellings: str = ""
    holds: Literal["numbers", "degrees", "text", "dates"] = "numbers"
    hints: tuple[str, ...] = ()
    rivals: Literal["refuse", "refuse if read", "pass over", "keep all"] = "refuse"

    @property
    def is_numeric(self) -> bool:
        return self.holds in ("numbers", "degrees")


Headings = Mapping[str, Heading]


class Match(NamedTuple):
    """The field that a header names, how surely (lower is surer), its time unit, and the user's name for it, if any."""

    field: str
    rank: float
    unit: str | None
    given: str = ""


def words_of(name: str) -> list[str]:
    """Without accents, which exports often drop."""
    bare = name if name.isascii() else re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", name))
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", bare)
    return re.findall(r"[^\W_]+|%", spaced.lower())


@lru_cache(maxsize=4096)
def _keys(name: str) -> tuple[str, str, str | None]:
    """The name run together, the same without fillers and its time unit, and that unit."""
    words = words_of(name)
    units = {TIME_WORDS[word] for word in words if word in TIME_WORDS}
    bare = (word for word in words if word not in _FILLERS and (word not in TIME_WORDS or len(units) > 1))
    return "".join(words), "".join(bare), next(iter(units), None)


def is_line_column(header: str) -> bool:
    return bool(_LINE_MARK.search(header))


def plain(header: str) -> str:
    """A header without its case, punctuation, units and marks."""
    return _keys(_LINE_MARK.sub("", header))[1]


class Vocabulary:
    """`named` are the (field, header) pairs that a user gave, which come before any spelling.

    `kind` is that of the table, such as "stock".
    """

    def __init__(self, fields: Headings, named: Sequence[tuple[str, str]] = (), kind: str = "") -> None:
        self.headings, self.named, self.kind = fields, named, kind
        self.unused = {loose(header): header for field, header in named if field == UNUSED}
        self._spellings: dict[str, tuple[str, int]] = {}
        ranked = [
            (_keys(spelling), (field, rank))
            for field, heading in fields.items()
            for rank, equals in enumerate(heading.spellings.split(", "))
            for spelling in equals.split(" = ")
        ]
        # Whole spellings come first: "sales units" without its filler must not lend its rank to "sales".
        for form in range(2):
            for keys, meaning in ranked:
                if key := keys[form]:
                    self._spellings.setdefault(key, meaning)
        self._named = {loose(header): (field, header) for field, header in named if field in fields}

    def match(self, cell: object) -> Match | None:
        if not isinstance(cell, str) or len(cell) > _LONGEST_HEADER or (self.unused and loose(cell) in self.unused):
            return None
        whole, bare, unit = _keys(_LINE_MARK.sub("", cell.strip()))
        if self._named and loose(cell) in self._named:
            field, given = self._named[loose(cell)]
            return Match(field, -1, unit, given)
        key = whole if whole in self._spellings else bare
        if key not in self._spellings:
            return None
        field, rank = self._spellings[key]
        # A question, as in "In stock?", is answered by yes or no.
        if cell.endswith("?") and self.headings[field].is_numeric:
            return None
        # A line's own column comes before its order's.
        return Match(field, rank - 0.5 * is_line_column(cell.strip()), None if key == whole else unit)

    def fields_in(self, row: Iterable[object]) -> set[str]:
        return {match.field for cell in row if (match := self.match(cell))}


def seems_to_matter(header: str) -> bool:
    return bool(_WEIGHTY.search(" ".join(words_of(header))))


def resembles(header: str, field: str) -> bool:
    return field.replace("_", "") in _keys(header)[0]


def hinted(heading: Heading, names: Sequence[str]) -> str | None:
    """The header with the strongest hint at a field."""
    return next((name for hint in heading.hints for name in names if hint in words_of(name)), None)


def likeliest(field: str, heading: Heading, names: Sequence[str]) -> str | None:
    """Of headers whose cells would suit a field, the one that is most likely to be it."""
    close = difflib.get_close_matches(field.replace("_", ""), [_keys(name)[0] for name in names], 1, _LIKE_ENOUGH)
    similar = next((name for name in names if _keys(name)[0] in close), None)
    # Where the surest of several columns would be taken, any is worth suggesting.
    any_will_do = heading.hints and (heading.rivals == "pass over" or not heading.is_numeric)
    return similar or hinted(heading, names) or (names[0] if names and any_will_do else None)


def names_money(header: str) -> bool:
    return bool(re.search(r"[$€£¥₹]", header) or set(words_of(header)) & set(CURRENCY_CODES))
