"""The days on which orders can be placed and received."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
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


def _weekday(text: str) -> str | None:
    return next((name for name in _WEEKDAYS if len(text) >= _SHORTEST_NAME and name.startswith(text.lower())), None)


class Workdays:
    def __init__(self, closed: Closed = None) -> None:
        entries = [closed] if isinstance(closed, str | date) else [] if closed is None else list(closed)
        is_open, dates = [True] * len(_WEEKDAYS), list[date]()
        self.closed = tuple(filter(None, (part.strip() for entry in entries for part in str(entry).split(","))))
        for text in self.closed:
            if weekday := _weekday(text):
                is_open[_WEEKDAYS.index(weekday)] = False
            else:
                dates += _dates_in(text)
        if not any(is_open):
            raise ValueError("closed has every weekday: leave at least one open")
        self._calendar = np.busdaycalendar(is_open, dates)

    def __reduce__(self) -> tuple[type, tuple[Closed]]:
        """numpy's calendar cannot be pickled."""
        return Workdays, (self.closed,)

    def _rolled(self, days: Ints | int, roll: Literal["forward", "backward"]) -> Ints:
        if not self.closed:
            return np.asarray(days)
        dates = np.asarray(days).astype("datetime64[D]")
        return np.busday_offset(dates, 0, roll, busdaycal=self._calendar).astype(np.int64)

    def on_or_after(self, days: Ints | int) -> Ints:
        return self._rolled(days, "forward")

    def on_or_before(self, days: Ints | int) -> Ints:
        return self._rolled(days, "backward")


def supplier_calendars(workdays: Workdays, order_days: str, closed: str) -> tuple[Workdays, Workdays]:
    """The weekdays on which a supplier takes orders; and those of them on which both it and the buyer are open."""
    named = [(text, _weekday(text)) for text in re.split(r"[\s,;/+&]+", order_days) if text and text != "and"]
    for text in (text for text, weekday in named if not weekday):
        raise ValueError(f"order_days has '{shorten(text)}': give weekdays, such as Mon,Thu")
    others = [name for name in _WEEKDAYS if name not in {weekday for _, weekday in named}] if named else []
    return Workdays(others), Workdays([*others, *workdays.closed, closed.replace(";", ",")])


class OrderingDays:
    """The days on which each supplier can be given an order. Suppliers are positions in `names`.

    An order that falls due is placed on the supplier's next weekday for orders, or before that if it is then closed.
    """

    def __init__(
        self, workdays: Workdays, names: Sequence[str], order_days: Mapping[str, str], closed: Mapping[str, str]
    ) -> None:
        own = (
            [(order_days.get(name, ""), closed.get(name, "")) for name in names] if order_days or closed else [("", "")]
        )
        kinds = {days: number for number, days in enumerate(dict.fromkeys(own))}
        self._calendars = [supplier_calendars(workdays, *days) for days in kinds]
        self._kind = np.array([kinds[days] for days in own])
        self.has_closed_days = any(allowed.closed for _, allowed in self._calendars)

    def _each(self, days: Ints | int, supplier: Ints, move: Callable[[Workdays, Workdays, Ints], Ints]) -> Ints:
        if len(self._calendars) == 1:
            return move(*self._calendars[0], np.asarray(days))
        moved = np.array(np.broadcast_to(days, supplier.shape))
        for number, calendars in enumerate(self._calendars):
            own = self._kind[supplier] == number
            moved[own] = move(*calendars, moved[own])
        return moved

    def on_or_after(self, days: Ints | int, supplier: Ints) -> Ints:
        return self._each(days, supplier, lambda _, allowed, days: allowed.on_or_after(days))

    def placed_on(self, due: Ints, supplier: Ints) -> Ints:
        return self._each(due, supplier, lambda weekly, allowed, days: allowed.on_or_before(weekly.on_or_after(days)))

    def first_due(self, day: int, supplier: Ints) -> Ints:
        """The first day on which an order can fall due and be placed on this day or later."""
        return self._each(
            day, supplier, lambda weekly, allowed, days: weekly.on_or_before(allowed.on_or_after(days) - 1) + 1
        )


def whole_days(days: Numbers) -> Ints:
    """A moment within a day belongs to that day, so nothing is ordered later than it is due."""
    return np.floor(np.add(days, 1e-6)).astype(np.int64)
