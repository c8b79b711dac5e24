"""The ordering code run forward through a history, beside plans with fixed levels."""

from contextlib import suppress

import numpy as np

from ..basics.arrays import Floats, Ints
from ..basics.progress import progress_bar
from ..basics.units import DAYS
from ..basics.workdays import Workdays
from ..demand.history import History
from ..demand.life_cycle import life_cycles
from ..demand.outlook import Given
from ..demand.timeline import as_date, edges_of
from ..models.fuzzy import FuzzyInstance
from ..models.instance import with_items
from ..models.plan import with_instance
from ..models.rules import rules_of
from ..models.stochastic import StochasticInstance
from ..ordering.buyer import Buyer
from ..ordering.decision import by_plan
from ..ordering.item_sets import plan_for_items
from ..ordering.terms import EitherPlan, Terms
from ..solvers.choices import Allowed
from ..solvers.conflicts import ConflictError
from ..solvers.solve import solve
from .daily import Ledger, run_policy
from .scorecard import FIXED, ORDERS, OWN, Backtest, scorecard

# After the first order, the usual lead time and so many days are not counted.
_SETTLING_DAYS = 28
_FEWEST_COUNTED_DAYS = 7
# Only one plan is wanted of the front.
_FRONT_POINTS = 8


def first_period(edges: Ints, start: int | None) -> int:
    """The first period that is replayed: the one that starts on or after a day, or by default the middle one."""
    if start is not None and not edges[0] < start < edges[-1]:
        raise ValueError(
            f"start is {as_date(start)}: give a date within the history, "
            f"which runs from {as_date(edges[0])} to {as_date(edges[-1] - 1)}"
        )
    return (len(edges) - 1) // 2 if start is None else int(np.searchsorted(edges, start))


def items_sold(past: History) -> Ints:
    sold = np.flatnonzero(np.bincount(past.item, past.quantity, len(past.names)) > 0)
    if not len(sold):
        raise ValueError("history has no sales before the replay begins: give a later start")
    return sold


def plan_from_the_past(
    instance: FuzzyInstance | StochasticInstance,
    past: History,
    fill_rate: float,
    cycle_time: float | None,
    stagger: bool = False,
) -> EitherPlan:
    """What `solve` would have planned, on one cycle or on whole weeks. Stopped items are kept, as they may return."""
    cycles, days = life_cycles(past), DAYS[instance.time_unit]
    try:
        estimate = past.estimate(None, cycles.first * cycles.is_new)
    except ValueError:
        raise ValueError("history has too few sales before the replay begins: give a later start, or more") from None
    own = (
        {"budget": None} if isinstance(instance, FuzzyInstance) else {"demand_std": estimate.deviation * np.sqrt(days)}
    )
    instance = instance.replace(demand=estimate.mean * days, **own)
    cycle_times = "weeks" if cycle_time is None else [cycle_time]
    try:
        return _solved(instance, cycle_times, fill_rate, stagger)
    except ConflictError:
        # Earlier demand may not fit the limits on this cycle. The plan only sets a rhythm, and orders still keep them.
        free = instance.replace(**{rule.field: None for rule in rules_of(instance)})
        return with_instance(_solved(free, cycle_times, fill_rate, stagger), instance)


def _solved(
    instance: FuzzyInstance | StochasticInstance, cycle_times: Allowed, fill_rate: float, stagger: bool
) -> EitherPlan:
    if isinstance(instance, FuzzyInstance):
        return solve(instance, cycle_times=cycle_times, progress=False).cheapest()
    front = solve(instance, cycle_times=cycle_times, n_points=_FRONT_POINTS, progress=False, stagger=stagger)
    with suppress(ValueError):
        return front.pick(fill_rate=fill_rate)
    return front.plans[-1]


def counted_days(terms: Terms, end: int) -> range:
    counted = range(terms.start + int(np.median(terms.lead_days)) + _SETTLING_DAYS, end)
    if len(counted) < _FEWEST_COUNTED_DAYS:
        raise ValueError(
            f"history has too few days after {as_date(terms.start)}, as the first {counted.start - terms.start} "
            "are not counted: give an earlier start, or more sales"
        )
    return counted


def run_backtest(
    instance: FuzzyInstance | StochasticInstance,
    cycle_time: float | None,
    history: History,
    period: int,
    fill_rate: float,
    own: EitherPlan | None,
    workdays: Workdays,
    given: Given | None,
    progress: bool,
    stagger: bool = False,
    any_day: bool = False,
) -> Backtest:
    """From a period on. Items that had not sold by then are left out."""
    items = items_sold(history.before(period))
    history, given = history.of_items(items), given and given.of_items(items)
    plan = plan_from_the_past(with_items(instance, items), history.before(period), fill_rate, cycle_time, stagger)
    start, end = edges_of(history, np.array([period, history.n_periods])).tolist()
    terms = Terms(plan, start, workdays)
    buyer, counted, days = (
        Buyer(terms, history, fill_rate, given, any_day),
        counted_days(terms, end),
        range(terms.start, end),
    )
    orders: list[tuple[Ints, Floats]] = []

    def fixed_run(rules: Terms) -> Ledger:
        steady = rules.outlook(start, None)
        return run_policy(
            lambda day, stock: by_plan(day, rules, steady, stock).quantity, rules, buyer.sales, days, counted
        )

    with progress_bar("Replaying", len(days), progress) as bar:

        def by_buyer(day: int, position: Floats) -> Floats:
            """The second warehouse has the other choice of order days."""
            quantity = buyer.decide(day, position[:1]).quantity
            orders.append((np.flatnonzero(quantity), quantity[quantity > 0]))
            bar.update()
            return np.vstack([quantity, buyer.decide(day, position[1:], otherwise=True).quantity])

        ledgers = {ORDERS: run_policy(by_buyer, terms, buyer.sales, days, counted, rows=2), FIXED: fixed_run(terms)}
    if own:
        ledgers[OWN] = fixed_run(Terms(plan_for_items(own, instance, items), start, workdays))
    return scorecard(terms, buyer.sales, counted, fill_rate, ledgers, orders, instance.n_items - len(items), any_day)
