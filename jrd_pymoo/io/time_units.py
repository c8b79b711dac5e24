"""Bringing columns to one time unit, and refusing to guess one."""

import numpy as np

from ..basics.arrays import Floats
from ..basics.units import DAYS
from .table import Table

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


def lead_times(table: Table, time_unit: str, lead_time_unit: str | None) -> Floats:
    values = table.numbers("lead_time", timed=True)
    unit = table.units["lead_time"]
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
