"""The error for limits that no plan can meet: which items, which limits, and the nearest values that would do."""

import math
from typing import NoReturn

import numpy as np

from ..basics.arrays import Floats, Ints
from ..basics.text import amount, amount_up, shorten
from ..basics.units import DAYS
from ..models.rules import TOLERANCE, Rule
from ..models.stochastic import StochasticInstance
from .leeway import BARRED, Leeway

_MOST_NAMED = 20
_DIGITS = 6
# The cycles that are tried for the one at which limits have to give least: up to so many, over this ratio.
_MOST_TRIED, _TRIED_WORK, _TRIED_RATIO = 400, 4_000_000, 100
# The least order value is sought by so many halvings, of so many steps each, or to this share of it.
_VALUE_HALVINGS, _VALUE_STEPS, _VALUE_PRECISION = 30, 60, 1e-7
# It is left this share over what the items' least orders add up to, which only an endlessly short cycle may reach.
_OVER_THE_SUM = 1e-3
NOT_PROVED = "That does not prove that there is none."


class ConflictError(ValueError):
    """No plan keeps all the limits."""


def _figure(rule: Rule, value: float, leeway: Leeway) -> str:
    unit = leeway.instance.time_unit
    in_days = f" {unit}s ({amount(value * DAYS[unit])} days)" * (rule.figure == "order_interval" and unit != "day")
    return f"{value:,.{_DIGITS + 4}g}{in_days}"


def _cure(rule: Rule, value: float, leeway: Leeway) -> str:
    """The value is rounded to the side on which it works."""
    is_floor = rule.form == "shortest"
    if value <= 0:
        return f"drop {rule.field}"
    scale = 10.0 ** (_DIGITS - 1 - math.floor(math.log10(value)))
    # A figure that is round but for dust stays as it is.
    steps = math.floor(value * scale * (1 + 1e-14)) if is_floor else math.ceil(value * scale * (1 - 1e-14))
    return f"{'lower' if is_floor else 'raise'} {rule.field} to {_figure(rule, steps / scale, leeway)}"


def _broken_at(leeway: Leeway, intervals: Floats, items: Ints) -> tuple[list[str], list[str]]:
    """For some items at these intervals: the limits that each would break, and the values that would allow it."""
    instance, stated, cures = leeway.instance, [list[str]() for _ in items], [list[str]() for _ in items]
    for rule in (rule for rule in leeway.rules if rule.form != "shared"):
        own = np.minimum(intervals, BARRED) / leeway.f_max if rule.form == "longest_delivery" else intervals
        edge = rule.intervals(instance, leeway.z_max)
        needed = rule.scale.at_interval(instance, np.where((own > 0) & (own < np.inf), own, 1), leeway.z_max)
        is_broken = own < edge * (1 - TOLERANCE) if rule.form == "shortest" else own > edge * (1 + TOLERANCE)
        for row in np.flatnonzero(is_broken[items]):
            stated[row].append(f"{rule.field} {_figure(rule, rule.limit_by_item(instance)[items[row]], leeway)}")
            cures[row].append(_cure(rule, needed[items[row]], leeway))
    return [" and ".join(parts) for parts in stated], [" and ".join(parts) for parts in cures]


def _refuse(leeway: Leeway, heading: str, items: Ints, lines: list[str]) -> NoReturn:
    named = [f"'{shorten(leeway.instance.names[item])}': {line}" for item, line in zip(items, lines, strict=False)]
    more = [f"and {len(items) - len(lines):,} more items"] * (len(items) > len(lines))
    raise ConflictError("\n  ".join([heading, *named, *more]))


def _refuse_contradictions(leeway: Leeway) -> None:
    if not len(items := np.flatnonzero(leeway.shortest > leeway.longest)):
        return
    shown = items[:_MOST_NAMED]
    (floors, lower), (caps, higher) = (_broken_at(leeway, end, shown) for end in (leeway.longest, leeway.shortest))
    lines = [
        f"{floor} needs a longer time between orders than {cap} allows: {first}, or {second}"
        for floor, cap, first, second in zip(floors, caps, lower, higher, strict=True)
    ]
    _refuse(leeway, "No plan can keep these items' limits, which contradict each other:", items, lines)


def _nearest_intervals(leeway: Leeway, time: float) -> tuple[Floats, Floats]:
    """At one T, each item's allowed or least unallowed interval, and by what logarithm it passes its limits."""
    least, most, _ = leeway.window(time, time)
    options = np.clip([least, most], leeway.rounded_up(np.ones(1)), np.minimum(leeway.k_max, 1e15)) * time
    stretch = np.log(np.maximum(np.maximum(leeway.shortest / options, options / leeway.longest), 1))
    stretch[stretch < TOLERANCE] = 0
    return np.where(stretch[0] <= stretch[1], options[0], options[1]), stretch.min(axis=0)


def _refuse_calendar(leeway: Leeway) -> NoReturn:
    ends = np.r_[leeway.longest[leeway.longest < np.inf], leeway.shortest[leeway.shortest > 0]]
    top = leeway.longest.min() if leeway.longest.min() < np.inf else ends.max()
    count = int(np.clip(_TRIED_WORK // len(leeway.longest), 10, _MOST_TRIED))
    tried = np.r_[np.geomspace(top / _TRIED_RATIO, top * 2, count), top / np.arange(1, count // 4)]
    times = np.unique(leeway.cycles.around(tried))[::-1]

    def damage(time: float) -> tuple[int, float]:
        stretch = _nearest_intervals(leeway, time)[1]
        return int(np.count_nonzero(stretch)), float(stretch.sum())

    time = float(min(times, key=damage))
    intervals, stretch = _nearest_intervals(leeway, time)
    items = np.argsort(-stretch, kind="stable")[: np.count_nonzero(stretch)]
    days = DAYS[leeway.instance.time_unit]
    lines = [
        f"the nearest interval, {amount(intervals[item] * days)} days, breaks {limits}: {cure}"
        for item, limits, cure in zip(items, *_broken_at(leeway, intervals, items[:_MOST_NAMED]), strict=False)
    ]
    others = {"cycle times": leeway.cycles.discrete, "multipliers": leeway.multipliers is not None}
    advice = " or ".join(name for name, is_restricted in others.items() if is_restricted)
    heading = (
        "No allowed basic cycle was found that fits the limits of all items. "
        f"The nearest is {amount(time * days)} days. "
        + (f"Allow other {advice}, or change these:" if advice else "Change these:")
    )
    _refuse(leeway, heading, items, lines)


def _least_order_value(leeway: Leeway, time: float) -> float:
    """The cycle with about the least order value, from one that the items' own limits allow."""
    low = max(leeway.max_value, float(leeway.shortest @ leeway.value_rate))
    if not leeway.cycles.discrete and leeway.multipliers is None:
        low = max(low, float(leeway.shortest @ leeway.value_rate) * (1 + _OVER_THE_SUM))
    longest = min(leeway.with_max_value(np.inf).longest_cycle, max(time, leeway.farthest_break))
    for _ in range(_VALUE_HALVINGS):
        if (value := leeway.least_value(time)) <= low * (1 + _VALUE_PRECISION):
            break
        middle = (low + value) / 2
        found = leeway.with_max_value(middle).last_cycle(longest, steps=_VALUE_STEPS).time
        low, time = (middle, time) if found is None else (low, found)
    return time


def _refuse_order_value(leeway: Leeway, time: float, is_certain: bool) -> NoReturn:
    """`time` is a cycle that the items' own limits allow."""
    time = _least_order_value(leeway, time)
    intervals = leeway.least_choices(time)[0] * time
    values = intervals * leeway.value_rates(intervals)
    items = np.argsort(-values, kind="stable")[: np.count_nonzero(values)]
    reasons = _broken_at(leeway, intervals - time * (1 - TOLERANCE), items[:5])[0]
    lines = [
        f"at least {amount(values[item])} of it, by {reason or 'the shortest allowed cycle'}"
        for item, reason in zip(items, reasons, strict=False)
    ]
    verdict = "too little for the order that holds every item"
    if not is_certain:
        verdict = "and no plan was found in which the order that holds every item keeps it, though one may exist"
    heading = (
        f"max_order_value is {amount(leeway.instance.max_order_value or 0)}, {verdict}: "
        f"raise it to {amount_up(values.sum())}, or allow smaller orders of these:"
    )
    _refuse(leeway, heading, items, lines)


def refuse_least_values(leeway: Leeway) -> None:
    """Raise where no order can reach a supplier's least value. From a common start, its fastest items go alone."""
    instance = leeway.instance
    if not isinstance(instance, StochasticInstance) or not any(rule.is_by_supplier for rule in leeway.rules):
        return
    _refuse_contradictions(leeway)
    longest = np.full(len(instance.supplier_names), BARRED)
    np.minimum.at(longest, instance.supplier, leeway.longest)
    quantities = instance.demand * longest[instance.supplier] * (leeway.shortest <= longest[instance.supplier])
    most, paid = (
        np.bincount(instance.supplier, quantities * prices, len(longest))
        for prices in (instance.unit_price, leeway.tiers.paid(quantities))
    )
    if len(short := np.flatnonzero((most > 0) & (most < instance.min_order_value))):
        rule = next(rule for rule in leeway.rules if rule.is_by_supplier)
        lines = [
            f"'{shorten(instance.supplier_names[supplier])}': {_cure(rule, paid[supplier] * (1 - TOLERANCE), leeway)}"
            for supplier in short[:_MOST_NAMED].tolist()
        ]
        heading = (
            "No plan can keep these suppliers' min_order_value, as some of their items must be ordered before the "
            "others can be. Allow larger orders of the first, or:"
        )
        raise ConflictError("\n  ".join([heading, *lines]))


def first_cycle(leeway: Leeway, near: float) -> float:
    """An allowed T at which some plan keeps the items' limits and the order value, or else a `ConflictError`."""
    _refuse_contradictions(leeway)
    if (found := leeway.search_cycles(near)).time is not None:
        return found.time
    if (time := leeway.with_max_value(np.inf).cycle_near(near)) is None:
        _refuse_calendar(leeway)
    _refuse_order_value(leeway, time, found.is_certain)
