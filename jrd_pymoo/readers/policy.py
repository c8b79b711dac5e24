"""Reading the policy that a planner follows today."""

import numpy as np

from ..basics.arrays import Floats
from ..basics.text import amount, listed
from ..basics.units import DAYS
from ..models import fuzzy, stochastic
from ..models.fuzzy import FuzzyInstance
from ..models.fuzzy_plan import FuzzyPlan
from ..models.stochastic import StochasticInstance
from ..models.stochastic_plan import StochasticPlan
from ..tables.finder import Finder
from ..tables.headers import Heading
from ..tables.labels import Directory
from ..tables.sheets import Source
from ..tables.table import Table
from .spellings import ITEM

POLICY = {
    "item": ITEM,
    "k": Heading("k, multiplier"),
    "order_interval": Heading("order interval, interval, order every, every, order cycle, cycle, review period"),
    "f": Heading("f, deliveries"),
    "phase": Heading("phase"),
    "z": Heading("z, safety factor"),
    "safety_stock": Heading("safety stock"),
    "order_up_to": Heading("order up to, order up to level, max level, target stock"),
}
# How far from a whole number of basic cycles an interval may be, and what share of a level counts as no safety stock.
_ROUNDING, _NO_STOCK = 0.02, 1e-6


def _counts(table: Table, field: str) -> Floats:
    values = table.numbers(field, positive=True)
    table.faults(values % 1 > 0, lambda index: f"is {values[index]:g}: give a whole number", field)
    return values


def _schedule(table: Table, unit: str, cycle_time: float | None) -> tuple[float, Floats] | None:
    """The basic cycle and k, from any two of k, the order intervals and the cycle, or from the intervals alone."""
    if not len(table.rows):
        return None
    k = _counts(table, "k") if "k" in table else None
    if k is not None and cycle_time is not None:
        return cycle_time, k
    if "order_interval" not in table:
        table.fault("does not say how often to order: give a column 'order_interval_days', or 'k' with --cycle-days")
        return None
    intervals = table.numbers("order_interval", positive=True, timed=True)
    if (given_in := table.units["order_interval"]) is None:
        table.fault(
            "has no time unit: name it 'order_interval_days' or 'order_interval_weeks'",
            field="order_interval",
        )
    if given_in is None or np.isnan(intervals).any() or (k is not None and np.isnan(k).any()):
        return None
    if cycle_time is not None:
        cycle = cycle_time * DAYS[unit] / DAYS[given_in]
    elif k is not None:
        cycle = float(np.median(intervals / k))
    else:
        whole = not (intervals % 1).any()
        cycle = float(np.gcd.reduce(intervals.astype(np.int64)) if whole else intervals.min())
        table.notice(f"the basic cycle is taken as {amount(cycle)} {given_in}s, and each one bears the major cost")
    k = np.maximum(np.round(intervals / cycle), 1) if k is None else k
    for index in np.flatnonzero(np.abs(intervals / cycle - k) > _ROUNDING).tolist():
        message = (
            f"{intervals[index]:g} is not {k[index]:g} basic cycles of {cycle:g}: correct it, or pass --cycle-days"
        )
        table.fault(message, index, "order_interval")
    return cycle * DAYS[given_in] / DAYS[unit], k


def _safety_factors(
    table: Table, field: str, instance: StochasticInstance, interval: Floats, rows: list[int]
) -> Floats:
    z = values = table.numbers(field, signed=field != "order_up_to")[rows]
    if field != "z":
        stock = values - instance.demand * (interval + instance.lead_time) * (field == "order_up_to")
        stock = np.where(np.abs(stock) > _NO_STOCK * np.abs(values), stock, 0)
        spread = stochastic.spread(instance, interval)
        if len(certain := np.flatnonzero((spread == 0) & (stock != 0))):
            names = listed(instance.names[i] for i in certain)
            table.notice(f"demand_std is 0 for {names}, so stock above or below their demand is not priced")
        z = stock / np.where(spread > 0, spread, np.inf)
    if len(low := np.flatnonzero(z < 0)):
        table.notice(
            f"the safety stock of {listed(instance.names[i] for i in low)} is negative: they are stocked under what "
            "sells in a cycle and a lead time. The model understates the cost of holding; jrd simulate does not"
        )
    return z


def policy_in(
    finder: Finder, policy: Source, instance: FuzzyInstance | StochasticInstance, cycle_time: float | None
) -> FuzzyPlan | StochasticPlan:
    table = finder.named_table(policy, "policy", POLICY, fuzzy.MAX_ITEMS)
    if table is None or not table.require("item"):
        finder.findings.raise_faults()
    assert table
    table.drop_totals("item")
    directory, names = Directory(instance.names), table.labels("item", unique=True)
    if unknown := [name for name in names if name and directory.find(name) < 0]:
        table.notice(f"left out {listed(unknown)}, which are not among the items planned")
    table.keep([directory.find(name) >= 0 for name in names])
    listed_items = Directory(name for name in names if directory.find(name) >= 0)
    rows = [listed_items.find(name) for name in instance.names]
    if missing := [name for name, row in zip(instance.names, rows, strict=True) if row < 0]:
        table.fault(f"has no row for {listed(missing)}: add one for each item")
    schedule = _schedule(table, instance.time_unit, cycle_time)
    cycle, k = schedule or (np.nan, np.empty(0))
    usable = schedule is not None and not missing
    extra: Floats = np.ones(instance.n_items)
    if isinstance(instance, FuzzyInstance):
        if "f" in table:
            extra = _counts(table, "f")[rows if usable else []]
        elif instance.delivery_cost.any():
            table.notice("no column 'f', so each order is taken to be delivered at once")
    elif not (field := next((f for f in ("z", "safety_stock", "order_up_to") if f in table), None)):
        table.fault("does not say how much to hold: give a column 'safety_stock', 'order_up_to' or 'z'")
    elif usable:
        extra = _safety_factors(table, field, instance, k[rows] * cycle, rows)
    phase: Floats = np.zeros(instance.n_items)
    if usable and "phase" in table and isinstance(instance, StochasticInstance):
        phase = table.numbers("phase")
        table.faults((phase % 1 > 0) | (phase >= k), lambda i: f"is {phase[i]:g}: give a whole number under k", "phase")
        phase = phase[rows]
    finder.finish()
    if isinstance(instance, FuzzyInstance):
        return FuzzyPlan(instance, cycle, k[rows], extra)
    return StochasticPlan(instance, cycle, k[rows], extra, phase)
