"""Text for people: names that cannot drive a terminal, numbers and aligned tables."""

import math
import unicodedata
from collections.abc import Iterable, Mapping, Sequence

_SHARE_DIGITS = {"fill_rate": 2, "full": 0}


def printable(text: object) -> str:
    """Spell out control characters, so that a name cannot move the cursor or reverse a line."""
    if str(text).isprintable():
        return str(text)
    return "".join(
        ascii(char)[1:-1]
        if unicodedata.category(char) in ("Cc", "Cs", "Zl", "Zp")
        or char in "\ufffe\uffff"
        or "\u202a" <= char <= "\u202e"
        or "\u2066" <= char <= "\u2069"
        else char
        for char in str(text)
    )


def shorten(text: object, width: int = 40) -> str:
    whole = str(text)
    return printable(whole if len(whole) <= width else whole[: width - 3] + "...")


def listed(names: Iterable[object], most: int = 5) -> str:
    quoted = [f"'{shorten(name)}'" for name in names]
    more = f" and {len(quoted) - most:,} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + more


def amount(value: float) -> str:
    """Two decimals, or three significant digits for a value that those would hide."""
    return f"{value:,.2f}" if abs(value) >= 1 or value == 0 else f"{value:.3g}"


# A figure this close above a whole cent is that cent but for rounding.
_DUST = 1e-13


def amount_up(value: float) -> str:
    """Rounded up to the cent, for a figure that will be typed back as a limit."""
    return f"{math.ceil(value * 100 * (1 - _DUST)) / 100:,.2f}"


def _width(text: str) -> int:
    return sum(0 if unicodedata.combining(char) else 1 + (unicodedata.east_asian_width(char) in "WF") for char in text)


def aligned(rows: Sequence[Sequence[object]], width: int = 40) -> str:
    """Lay rows out in columns: the first to the left, the others to the right."""
    cells = [
        [amount(cell) if isinstance(cell, float) else shorten("-" if cell is None else cell, width) for cell in row]
        for row in rows
    ]
    widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]
    lines = []
    for row in cells:
        pads = [" " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True)]
        right = (pad + cell for pad, cell in zip(pads[1:], row[1:], strict=True))
        lines.append("  ".join([row[0] + pads[0], *right]).rstrip())
    return "\n".join(lines)


def percent_up(share: float) -> str:
    """A gap as a percentage with two significant digits, rounded up so that it stays a bound."""
    if not 0 < share < math.inf:
        return f"{share:.0%}"
    places = 1 - math.floor(math.log10(100 * share))
    rounded = math.ceil(100 * share * 10**places) / 10**places
    digits = f"{rounded:.{max(places, 0)}f}"
    return (digits.rstrip("0").rstrip(".") if "." in digits else digits) + "%"


def counted(count: int, noun: str = "row") -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def column_title(name: str) -> str:
    """How a table's column is headed for people."""
    return {"order_interval_days": "every (days)", "f": "deliveries (f)"}.get(name, name.replace("_", " "))


def first_rows(table: Mapping[str, Sequence[object]], most: int | None) -> list[tuple[object, ...]]:
    """For people, with shares as percentages."""
    columns = (
        [f"{cell:.{_SHARE_DIGITS[name]}%}" for cell in column[:most]] if name in _SHARE_DIGITS else column[:most]
        for name, column in table.items()
    )
    return list(zip(*columns, strict=True))


def abridged(table: Mapping[str, Sequence[object]], what: str, most: int, width: int = 40) -> str:
    rows = first_rows(table, most)
    hidden = len(next(iter(table.values()))) - len(rows)
    return aligned([list(map(column_title, table)), *rows], width) + (
        f"\n... and {hidden:,} more {what}" if hidden else ""
    )
