"""Dates as people type them."""

import re
import unicodedata
from datetime import date, datetime

import numpy as np

ORDERS = ("dmy", "mdy", "ymd")
_MONTHS = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
]
_SERIAL_ZERO = date(1899, 12, 30).toordinal()
TIME_OF_DAY = r"[T ,]+\d{1,2}:\d\d.*"
_TIME = re.compile(TIME_OF_DAY)


def _day(year: int, month: int, day: int) -> int | None:
    try:
        found = date(year + (2000 if year < 70 else 1900) if year < 100 else year, month, day)
    except (ValueError, OverflowError):
        return None
    return found.toordinal() if 1900 < found.year < 2200 else None


def _named_month(parts: list[str]) -> int | None:
    names = [part.lower() for part in parts if not part.isdigit() and part.lower() not in ("st", "nd", "rd", "th")]
    months = [n for name in names for n, month in enumerate(_MONTHS, 1) if len(name) >= 3 and month.startswith(name)]
    numbers = [int(part) for part in parts if part.isdigit()]
    if len(months) != 1 or not 1 <= len(numbers) <= 2:
        return None
    if len(numbers) == 1:
        return _day(numbers[0], months[0], 1) if numbers[0] > 1900 else None
    day, year = numbers[::-1] if numbers[0] > 31 else numbers
    return _day(year, months[0], day)


def _plain(text: str, parts: list[str]) -> int | None:
    """The day of a spelling that has one reading."""
    if re.fullmatch(r"\d{5}(\.\d+)?", text):
        return _SERIAL_ZERO + int(text[:5]) if 20_000 < int(text[:5]) < 80_000 else None
    if re.fullmatch(r"(19|20)\d\d(0[1-9]|1[0-2])", text):
        return _day(int(text[:4]), int(text[4:]), 1)
    if quarter := re.fullmatch(r"(\d{4})\W?Q([1-4])|Q([1-4])\W?(\d{4})", text):
        return _day(int(quarter[1] or quarter[4]), 3 * int(quarter[2] or quarter[3]) - 2, 1)
    if re.fullmatch(r"\d{8}|\d{4}-?W\d\d(-?\d)?", text):
        try:
            return _day(*date.fromisoformat(text).timetuple()[:3])
        except ValueError:
            return None
    if not all(part.isdigit() for part in parts):
        return _named_month(parts)
    if len(parts) == 2 and sorted(map(len, parts))[1] == 4:
        month, year = sorted(map(int, parts))
        return _day(year, month, 1)
    return _day(*map(int, parts)) if len(parts) == 3 and len(parts[0]) == 4 else None


def without_time(cell: object) -> object:
    """Times of day would make nearly every cell of a column distinct."""
    return _TIME.sub("", cell) if isinstance(cell, str) else cell.date() if isinstance(cell, datetime) else cell


def read_date(cell: object) -> dict[str, int]:
    """A cell's day number under each order of day, month and year in which it is a date."""
    if isinstance(cell, np.datetime64):
        cell = cell.astype("datetime64[D]").item()
    if hasattr(cell, "start_time"):  # a pandas period
        cell = cell.start_time
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    if isinstance(cell, date | datetime):
        return dict.fromkeys(ORDERS, cell.toordinal()) if cell == cell else {}
    text = _TIME.sub("", unicodedata.normalize("NFKC", str(cell)).strip()[:60])
    parts = re.findall("[0-9]+|[A-Za-z]+", text)
    if len(parts) == 3 and all(part.isdigit() for part in parts) and len(parts[0]) <= 2:
        first, second, third = map(int, parts)
        days = {"dmy": _day(third, second, first), "mdy": _day(third, first, second)}
        if len(parts[2]) <= 2:
            days["ymd"] = _day(first, second, third)
    else:
        days = dict.fromkeys(ORDERS, _plain(text, parts))
    return {order: day for order, day in days.items() if day}


def likely_orders(readings: list[dict[str, int]]) -> list[str]:
    """The orders that fit the most cells, less those that give the same days as an earlier one."""
    days = {order: [reading.get(order) for reading in readings] for order in ORDERS}
    fewest_misfits = min(column.count(None) for column in days.values())
    fitting = {
        order: [day for day in column if day] for order, column in days.items() if column.count(None) == fewest_misfits
    }
    spans = {order: np.ptp(column) if column else 0 for order, column in fitting.items()}
    # Days taken for two-digit years scatter the dates over decades.
    distinct = {tuple(days[order]): order for order in reversed(fitting) if spans[order] < min(spans.values()) + 3650}
    return sorted(distinct.values())
