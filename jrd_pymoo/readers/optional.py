"""Reading the optional fields of items, from columns and from options that hold for all."""

import re
from collections.abc import Mapping
from typing import cast

import numpy as np

from ..basics import checks
from ..basics.arrays import Floats
from ..basics.text import listed
from ..basics.units import DAYS
from ..models import fields
from ..models.fields import OPTIONAL, SHORTAGE_WEIGHTS, SIDES, WHERE_PRICED
from ..models.fuzzy import FuzzyInstance, has_retailers
from ..models.instance import Model
from ..tables.cells import is_blank
from ..tables.headers import words_of
from ..tables.labels import label
from ..tables.numbers import NO_NUMBER
from ..tables.table import Table
from . import time_units

# The costs that each spread makes uncertain.
SPREADS = {
    "minor_spread": ("minor_cost",),
    "holding_spread": ("holding_cost", "retailer_holding_cost"),
    "delivery_spread": ("delivery_cost",),
}
# A time without a unit that would be this many years is taken for a slip.
_IMPLAUSIBLE_YEARS, _IMPLAUSIBLE_SHELF_LIFE = 1, 6
# Exports often describe these in words, as "box" or "each", which is no fault.
_OFTEN_IN_WORDS = ("pack_size", "min_order_quantity")
_NO_LIMIT = re.compile(r"\+?(inf|infinity|∞|none|no limit|unlimited)", re.IGNORECASE)
_NEVER = re.compile(f"{_NO_LIMIT.pattern}|never|no", re.IGNORECASE)
# Prices count as known if this share of the items has one.
_MOSTLY = 0.8
_NO_SIZE = "is empty, while other items have a size: give the room that one unit takes"


def _times(table: Table, field: str, unit: str, lead_time_unit: str | None) -> Floats:
    values, given_in = table.numbers(field, timed=True, optional=True), table.units[field]
    if field == "lead_time_std":
        given_in = given_in or table.units.get("lead_time") or lead_time_unit
    if given_in is None:
        years = _IMPLAUSIBLE_SHELF_LIFE if field == "shelf_life" else _IMPLAUSIBLE_YEARS
        is_slip = values * DAYS[unit] >= years * DAYS["year"]
        for index in np.flatnonzero(is_slip)[:1].tolist():
            cure = f"name the column '{field}_days' or the like"
            table.fault(f"{values[index]:g} would be {values[index]:g} {unit}s: {cure}", index, field)
        table.notice(f"'{table.title(field)}' names no time unit, so it is taken to be in {unit}s")
    return values * DAYS[given_in or unit] / DAYS[unit]


def _column(table: Table, field: str, plain: Floats | None, unit: str, lead_time_unit: str | None) -> Floats:
    """With NaN for a blank. `plain` is the likeliest value of a cost of which this is the lowest or the highest."""
    kind = OPTIONAL[field].kind
    if kind == "time":
        return _times(table, field, unit, lead_time_unit)
    if kind == "share":
        values = table.shares(field)
        table.faults(values >= 1, lambda index: f"is {values[index]:g}: {fields.SHARE_CURE} or 95%", field)
        return values
    values = table.numbers(field, positive=OPTIONAL[field].is_positive, optional=True)
    cost = field.rpartition("_")[0]
    if kind == "rate":
        values = values * DAYS[unit] / DAYS[table.units[field] or table.units.get(cost) or unit]
    if plain is not None:
        side, sign = ("above", 1) if field.endswith(SIDES[0]) else ("below", -1)
        is_wrong = sign * (values - plain) > 1e-12 * plain
        table.faults(is_wrong, lambda _: f"is {side} {cost}: put the lowest, likeliest and highest in order", field)
        return np.fmin(values, plain) if sign > 0 else np.fmax(values, plain)
    return values


def read_columns(
    table: Table,
    is_stochastic: bool,
    costs: Mapping[str, Floats],
    unit: str,
    lead_time_unit: str | None,
    has_capacity: bool,
) -> dict[str, Floats]:
    """The model's optional columns but the price. A blank is unset, and packs in words are only a description."""
    own = fields.OF_STOCHASTIC_MODEL if is_stochastic else fields.OF_FUZZY_MODEL
    found = {}
    for name, field in own.items():
        may_be_words = name in _OFTEN_IN_WORDS
        if field.by != "item" or name == "unit_price" or not (name in table if may_be_words else table.expect(name)):
            continue
        # A volume or a weight is in many tables for other reasons.
        if name == "unit_size" and not has_capacity and words_of(table.title(name)) != ["unit", "size"]:
            continue
        if other := table.rivals.get(name):
            table.fault(f"column '{other}' also gives {name}: choose, as with {table.choice(name, other)}", field=name)
        if field.unset == np.inf:
            table.take_out(name, _NO_LIMIT)
        is_wordy = may_be_words and all(reading == NO_NUMBER for reading in table.readings(name))
        if (is_wordy and not table.refuse_failed(name).any()) or not table.column(name).where(label).any():
            continue
        plain = costs.get(name.rpartition("_")[0]) if field.unset is None else None
        if field.unset is not None or plain is not None:
            values = _column(table, name, plain, unit, lead_time_unit)
            if name == "unit_size" and not np.isnan(values).all():
                table.faults(np.isnan(values) & table.column(name).where(is_blank), lambda _: _NO_SIZE, name)
            found[name] = values if field.unset is None else np.where(np.isnan(values), field.unset, values)
    return found


def vehicle_columns(table: Table) -> dict[str, float]:
    """The capacity and the cost of a vehicle, where a table gives one of each on any of its rows."""
    found = {}
    for name in (name for name, field in fields.OF_STOCHASTIC_MODEL.items() if field.by == "all" and name in table):
        values = table.numbers(name, positive=OPTIONAL[name].is_positive, optional=True)
        if len(given := values[~np.isnan(values)]):
            found[name] = first = float(given[0])
            cure = f"differs from {first:g} above: give one value, as all vehicles are alike"
            table.faults(np.abs(values - first) > 0, lambda _, cure=cure: cure, name)  # type: ignore[misc]
    return found


def supplier_columns(table: Table, unit: str) -> dict[str, Floats | float]:
    found: dict[str, Floats | float] = {**vehicle_columns(table)}
    for name, field in OPTIONAL.items():
        if field.by == "supplier" and name in table:
            is_never = table.take_out(name, _NEVER) if field.kind == "threshold" else False
            values = _column(table, name, None, unit, None)
            found[name] = np.where(np.isnan(values) | is_never, field.unset or 0, values)
    is_idle = np.isfinite(found.get("free_freight_value", np.inf)) & (found.get("freight_cost", 0) == 0)
    if np.any(is_idle):
        fee = table.title("stopover_cost") if "stopover_cost" in table else "HEADER"
        message = f"{listed(table.column('supplier').take(is_idle).each(label))} have free freight from some value"
        cure = f"add a column freight_cost, or name it as with {table.choice('freight_cost', fee)}"
        table.notice(f"{message}, but no freight under it: unless --freight-cost gives it, {cure}", level="decision")
    return found


def terms_on_value(*sources: Mapping[str, object]) -> str | None:
    """A supplier's term that goes by an order's value, if these options or columns state any."""
    names = ("min_order_value", "free_freight_value")
    given = ((name, each[name]) for each in sources for name in names if each.get(name) is not None)
    return next((name for name, value in given if not np.isin(np.asarray(value), (0, np.inf)).all()), None)


def needs_prices(options: Mapping[str, object]) -> str | None:
    """The option that needs a price for every item, if any."""
    names = ("max_order_value", "shortage_weight")
    return next((name for name in names if options.get(name) not in (None, WHERE_PRICED)), None)


def is_mostly_priced(prices: Floats) -> bool:
    return bool((prices > 0).mean() >= _MOSTLY)


def _weights(prices: Floats, choice: object) -> Floats | None:
    """None leaves the shortage in units."""
    if checks.one_of("shortage_weight", choice, SHORTAGE_WEIGHTS) == WHERE_PRICED:
        return np.where(prices > 0, prices, np.median(prices[prices > 0])) if is_mostly_priced(prices) else None
    if not prices.all():
        raise ValueError("shortage_weight is 'price', but not every item has one: give unit_price")
    return prices


def _spread(instance: FuzzyInstance, option: str, given: object) -> dict[str, Floats]:
    if not 0 <= (share := checks.number(option, given)) < 1:
        raise ValueError(f"{option} is {share:g}: give a share under 1, such as 0.2 or 20%")
    changes = {}
    for cost in SPREADS[option][: None if has_retailers(instance) else 1]:
        for side, factor in zip(SIDES, (1 - share, 1 + share), strict=True):
            plain, own = getattr(instance, cost), getattr(instance, cost + side)
            changes[cost + side] = plain * factor if own is None else np.where(own == plain, plain * factor, own)
    return changes


def with_options(instance: Model, options: Mapping[str, object]) -> Model:
    """The instance with each option that is given, for every item that has no value of its own."""
    changes: dict[str, object] = {}
    for name in (name for name in (*fields.OPTIONS, *SPREADS) if options.get(name) is not None):
        value, unit = options[name], cast(str | None, options.get("time_unit"))
        if value == WHERE_PRICED and name == "shortage_weight" and isinstance(instance, FuzzyInstance):
            continue
        if not (isinstance(instance, FuzzyInstance) if name in SPREADS else hasattr(instance, name)):
            other = "stochastic" if isinstance(instance, FuzzyInstance) else "fuzzy"
            raise ValueError(f"{name} is for the {other} model, which this is not: leave it out")
        if name in SPREADS:
            changes |= _spread(cast(FuzzyInstance, instance), name, value)
        elif OPTIONAL[name].by == "all":
            changes[name] = value
        elif name == "shortage_weight":
            has_own = value == WHERE_PRICED and (getattr(instance, name) != 1).any()
            if not has_own and (weights := _weights(instance.unit_price, value)) is not None:
                changes[name] = weights
        else:
            if OPTIONAL[name].kind == "time":
                value = (
                    time_units.one_time(name, cast(str, value), unit and instance.time_unit) / DAYS[instance.time_unit]
                )
            if checks.number(name, value) >= 1 and OPTIONAL[name].kind == "share":
                raise ValueError(f"{name} is {value}: {fields.SHARE_CURE} or 95%")
            own = getattr(instance, name)
            changes[name] = np.where(own == OPTIONAL[name].unset, cast(float, value), own)
    return instance.replace(**changes) if changes else instance
