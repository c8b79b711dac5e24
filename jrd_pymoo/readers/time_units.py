"""Bringing columns to one time unit, and refusing to guess one."""

import re

import numpy as np

from ..basics import checks
from ..basics.arrays import Floats
from ..basics.text import shorten
from ..basics.units import DAYS
from ..tables.headers import plain
from ..tables.numbers import read_number
from ..tables.table import Table
from . import spellings

# The power of the time unit with which each rate grows.
RATES = {"demand": 1.0, "demand_std": 0.5, "holding_cost": 1.0, "retailer_holding_cost": 1.0}


def convert_rates(table: Table, columns: dict[str, Floats], time_unit: str | None) -> None:
    rates = [field for field in RATES if field in columns]
    unusual = [field for field in rates if table.units[field] not in (None, "year")]
    for field in rates:
        unit = table.units[field]
        if unit is None and unusual and time_unit is None:
            table.fault(
                f"has no time unit, while {unusual[0]} is per {table.units[unusual[0]]}: name it "
                f"'{field}_per_year' or the like, or pass --time-unit for all columns without one",
                field=field,
            )
        elif unit is None and field == "demand_std" and table.units.get("demand") not in (None, time_unit or "year"):
            table.fault(
                f"has no time unit, unlike demand: name it 'demand_std_per_{table.units['demand']}'",
                field=field,
            )
        elif unit is not None:
            columns[field] = columns[field] * (DAYS[time_unit or "year"] / DAYS[unit]) ** RATES[field]


def _is_usually_in_days(table: Table) -> bool:
    return plain(table.title("lead_time")) in map(plain, spellings.LEAD_TIMES_IN_DAYS)


def lead_times(table: Table, time_unit: str, lead_time_unit: str | None, optional: bool = False) -> Floats:
    values = table.numbers("lead_time", timed=True, optional=optional)
    unit = table.units["lead_time"]
    if unit is None and lead_time_unit is None and _is_usually_in_days(table) and np.nanmax(values, initial=0) >= 1:
        unit = "day"
        table.notice(f"'{table.title('lead_time')}' is taken to be in days; if not, pass --lead-time-unit")
    if unit and lead_time_unit and unit != lead_time_unit:
        table.fault(f"is in {unit}s, but --lead-time-unit says {lead_time_unit}s: drop one", field="lead_time")
    if unit is None and lead_time_unit is None and np.nanmax(values, initial=0) * DAYS[time_unit] >= 365:
        index = int(np.nanargmax(values))
        table.fault(
            f"{values[index]:g} would be {values[index]:g} {time_unit}s: pass --lead-time-unit days "
            f"(or weeks, or {time_unit}s if so), or name the column 'lead_time_days'",
            index,
            "lead_time",
        )
    return values * (DAYS[unit or lead_time_unit or time_unit] / DAYS[time_unit])


def one_time(field: str, given: float | str, unit: str | None) -> float:
    """A time for all items, in days. A bare number is in `unit`, or else in days if 1 or more, and in years if not."""
    text = re.sub(
        r"(?<=\d) ?([dwm])$", lambda match: {"d": " days", "w": " weeks", "m": " months"}[match[1]], str(given)
    )
    reading = read_number(text if isinstance(given, str) else given)
    if reading.point is None:
        raise ValueError(f"{field} is '{shorten(given)}': give a time such as 14 days")
    value = checks.number(field, reading.point)
    return value * DAYS[reading.unit or unit or ("day" if value >= 1 else "year")]


def unit_for_cells(table: Table, cell: object) -> str:
    """The unit that a lead time needs beside it once it leaves its column, whose header may have named it."""
    usual = "day" * _is_usually_in_days(table)
    return "" if read_number(cell).unit else table.units["lead_time"] or usual
