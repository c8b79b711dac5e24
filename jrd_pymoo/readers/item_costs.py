"""The items' costs, prices and lead times: from their columns, from the sales, or from what is given for all."""

from typing import NamedTuple

import numpy as np

from ..basics import checks
from ..basics.arrays import Floats
from ..basics.text import amount, counted
from ..basics.units import DAYS
from ..tables.cells import failure_of
from ..tables.labels import Directory, label
from ..tables.table import Table
from . import time_units
from .sales.rows import Sales

_GREATEST_HOLDING_RATE = 3


class ForAll(NamedTuple):
    """What holds for every item that has no value of its own. The rate is a share of the price, a year."""

    minor_cost: float | None
    holding_cost: float | None
    holding_rate: float | None
    lead_days: float | None

    def check(self) -> None:
        for field, value in list(self._asdict().items())[:3]:
            if value is not None:
                checks.number(field, value, positive=field != "minor_cost")
        if (self.holding_rate or 0) > _GREATEST_HOLDING_RATE:
            raise ValueError(f"holding_rate is {self.holding_rate:g}: give a share of the price, such as 0.25 or 25%")


def _filled(table: Table, field: str, own: Floats | None, given: Floats | float, in_words: str) -> Floats:
    values = np.full(len(table.rows), np.nan) if own is None else own
    missing = np.isnan(values) & (
        table.column(field).where(lambda cell: label(cell) in ("", "-")) if own is not None else True
    )
    others = f"; the other {int((~missing).sum()):,} keep their own" * bool(not missing.all())
    table.notice(
        f"{field.replace('_', ' ')} is {in_words} for {counted(int(missing.sum()), 'item')}{others}", level="routine"
    )
    return np.where(missing, given, values)


def prices_of(table: Table, names: list[str], sales: Sales | None) -> Floats:
    """From the items table, or else the mean of the sales. NaN where neither has one."""
    return with_mean_prices(table.numbers("unit_price", optional=True) if "unit_price" in table else None, names, sales)


def with_mean_prices(own: Floats | None, names: list[str], sales: Sales | None) -> Floats:
    prices = np.full(len(names), np.nan) if own is None else own.copy()
    by_item, directory = sales.mean_prices() if sales else {}, Directory(names)
    for name, price in by_item.items():
        if (position := directory.find(name)) >= 0 and not prices[position] > 0:
            prices[position] = price
    return np.where(prices > 0, prices, np.nan)


def minor_costs(table: Table, for_all: ForAll) -> Floats | None:
    if for_all.minor_cost is None:
        cure = "pass one for all items, such as --minor-cost 5 for what each line adds to an order, or add the column"
        return table.numbers("minor_cost") if table.require("minor_cost", cure=cure) else None
    own = table.numbers("minor_cost", optional=True) if "minor_cost" in table else None
    return _filled(table, "minor_cost", own, for_all.minor_cost, amount(for_all.minor_cost))


def own_holding_costs(table: Table, for_all: ForAll) -> Floats | None:
    """The column as it is, with blanks only where an option will fill them."""
    can_fill = for_all.holding_cost is not None or for_all.holding_rate is not None
    cure = "pass a yearly share of each item's price or cost, such as --holding-rate 25%, or one --holding-cost for all"
    if "holding_cost" not in table and (can_fill or not table.require("holding_cost", cure=cure)):
        return None
    return table.numbers("holding_cost", positive=True, optional=can_fill)


def holding_costs(table: Table, own: Floats | None, prices: Floats, for_all: ForAll, unit: str) -> Floats | None:
    """Each item's own, or else the rate on its price, or else the one for all. NaN where a price is wanting."""
    rate, fixed = for_all.holding_rate, for_all.holding_cost
    if rate is None:
        return own if fixed is None else _filled(table, "holding_cost", own, fixed, f"{amount(fixed)} a {unit}")
    if np.isnan(prices).all() and fixed is None and own is None:
        table.require("unit_price", cure="add a price or cost for --holding-rate to work on, or pass --holding-cost")
        return None
    by_rate = np.where(np.isnan(prices), fixed or np.nan, rate * prices * DAYS[unit] / DAYS["year"])
    price = f"'{table.title('unit_price')}'" if "unit_price" in table else "the mean price in the sales"
    return _filled(table, "holding_cost", own, by_rate, f"{100 * rate:g}% a year of {price}")


def lead_times(
    table: Table, for_all: ForAll, unit: str, lead_time_unit: str | None, by_supplier: Floats | None
) -> Floats | None:
    """Each item's own, or else its supplier's, or else the one for all. `by_supplier` has NaN for none."""
    days = for_all.lead_days
    can_fill = days is not None or by_supplier is not None
    has_column = "lead_time" in table if can_fill else table.expect("lead_time")
    own = time_units.lead_times(table, unit, lead_time_unit, optional=can_fill) if has_column else None
    if by_supplier is not None:
        own = by_supplier if own is None else np.where(np.isnan(own), by_supplier, own)
        if days is not None:
            return np.nan_to_num(own, nan=days / DAYS[unit])
        cure = "give one for it or its supplier, or pass --lead-time"
        table.faults(np.isnan(own), lambda _: f"has no lead time: {cure}", "item")
        return own
    if days is not None:
        return _filled(table, "lead_time", own, days / DAYS[unit], f"{days:g} days")
    if own is None:
        table.notice("no lead_time column and no --lead-time, so orders are taken to arrive at once", level="decision")
    return own


def unit_prices(table: Table, names: list[str], sales: Sales | None, needed_for: str | None) -> Floats | None:
    """Zero for a blank. Where nothing depends on the column, one with faults is left unread, unless all failed."""
    if needed_for in (None, "min_order_value", "free_freight_value", "price_breaks"):
        needs = "price breaks need" if needed_for == "price_breaks" else f"a {needed_for} needs"
        cure = f"add what a unit costs, which {needs}"
        if needed_for and table.require("unit_price", cure=cure):
            return np.nan_to_num(table.numbers("unit_price", optional=True))
        if "unit_price" not in table:
            return None
        if table.column("unit_price").where(lambda cell: failure_of(cell) or not label(cell)).all():
            table.refuse_failed("unit_price")
        prices = table.numbers_if_sound("unit_price")
        return None if prices is None else np.nan_to_num(prices)
    prices = prices_of(table, names, sales)
    if "unit_price" in table:
        table.faults(np.isnan(prices), lambda _: f"has no price, which {needed_for} needs: give one", "unit_price")
    elif np.isnan(prices).any():
        table.require("unit_price", cure=f"add what a unit costs, which {needed_for} needs")
    else:
        table.notice(f"{needed_for} goes by the mean price in the sales")
    return prices
