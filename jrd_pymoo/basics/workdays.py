"""The days on which orders can be placed and received."""

from collections.abc import Iterable
from datetime import date, datetime, timedelta
from typing import Literal

import numpy as np

from .arrays import Ints, Numbers
from .text import shorten

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_SHORTEST_NAME = 2
# Weekdays by name, dates, and spans such as "2027-12-24..2027-12-31"; one text may list them with commas.
Closed = str | date | Iterable[str | date] | None


def checked_date(field: str, given: date | str | None) -> date:
    """None is today."""
    if given is None:
        return date.today()
    try:
        day = (given if isinstance(given, datetime) else datetime.fromisoformat(str(given))).date()
    except ValueError:
        day = None
    if day is None or not 1900 < day.year < 9000:
        raise ValueError(f"{field} is '{shorten(given)}': give a date such as 2027-01-04")
    return day


def _dates_in(text: str) -> list[date]:
    first, _, last = text.partition("..")
    try:
        start, end = (checked_date("closed", part.strip()) for part in (first, last or first))
    except ValueError:
        raise ValueError(
            f"closed has '{shorten(text)}': give weekdays such as sat,sun, dates, or spans as 2027-12-24..2027-12-31"
        ) from None
    if not 0 <= (end - start).days <= 366:
        raise ValueError(f"closed has '{shorten(text)}': give the earlier date first, and a span of up to a year")
    return [start + timedelta(days) for days in range((end - start).days + 1)]


class Workdays:
    def __init__(self, closed: Closed = None) -> None:
        entries = [closed] if isinstance(closed, str | date) else [] if closed is None else list(closed)
        is_open, dates = [True] * len(_WEEKDAYS), list[date]()
        self.closed = tuple(filter(None, (part.strip() for entry in entries for part in str(entry).split(","))))
        for text in self.closed:
            named = [len(text) >= _SHORTEST_NAME and name.startswith(text.lower()) for name in _WEEKDAYS]
            if any(named):
                is_open[named.index(True)] = False
            else:
                dates += _dates_in(text)
        if not any(is_open):
            raise ValueError("closed has every weekday: leave at least one open")
        self._calendar = np.busdaycalendar(is_open, dates)

    def _rolled(self, days: Ints | int, roll: Literal["forward", "backward"]) -> Ints:
        if not self.closed:
            return np.asarray(days)
        dates = np.asarray(days).astype("datetime64[D]")
        return np.busday_offset(dates, 0, roll, busdaycal=self._calendar).astype(np.int64)

    def on_or_after(self, days: Ints | int) -> Ints:
        return self._rolled(days, "forward")

    def on_or_before(self, days: Ints | int) -> Ints:
        return self._rolled(days, "backward")


def whole_days(days: Numbers) -> Ints:
    """A moment within a day belongs to that day, so nothing is ordered later than it is due."""
    return np.floor(np.add(days, 1e-6)).astype(np.int64)
