"""The ordering code run forward through a history, beside plans with fixed levels."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ..basics.arrays import Floats, Ints
from ..basics.progress import progress_bar
from ..basics.units import DAYS
from ..basics.workdays import Workdays
from ..demand.history import DemandEstimate, History
from ..demand.learning.learner import mended_history
from ..demand.life_cycle import life_cycles
from ..demand.ordinary import ordinary_sales
from ..demand.timeline import Timeline, as_date, edges_of, timeline_of
from ..demand.told import Told
from ..models.fuzzy import FuzzyInstance
from ..models.instance import with_items
from ..models.plan import with_instance
from ..models.rules import rules_of
from ..models.stochastic import StochasticInstance
from ..ordering.brief import Brief
from ..ordering.buyer import Buyer, out_of_reach
from ..ordering.decision import by_plan
from ..ordering.item_sets import plan_for_items
from ..ordering.quantities import DUST
from ..ordering.supply import Supply
from ..ordering.terms import EitherPlan, Terms
from ..solvers.choices import Allowed
from ..solvers.conflicts import ConflictError
from ..solvers.solve import solve
from .daily import Ledger, Replay
from .peers import MIN_MAX, SMOOTHING, at_service, min_max, smoothing
from .scorecard import FIXED, ORDERS, OWN, Backtest, scorecard

# After the first order, the usual lead time and so many days are not counted.
_SETTLING_DAYS = 28
_FEWEST_COUNTED_DAYS = 7
# Only one plan is wanted of the front.
_FRONT_POINTS = 8
# A plan whose demand is this near to that of the past was made from the past.
_SAME_DEMAND = 1e-6


class Rhythm(NamedTuple):
    """What is kept of a user's plan. Without a cycle, one of whole weeks is chosen."""

    cycle_time: float | None
    stagger: bool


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


def past_estimate(past: History, told: Told) -> DemandEstimate:
    ordinary = ordinary_sales(past, told)
    cycles = life_cycles(ordinary.history)
    return ordinary.estimate(None, cycles.first * cycles.is_new)


def plan_from_the_past(
    instance: FuzzyInstance | StochasticInstance,
    past: History,
    told: Told,
    fill_rate: float,
    rhythm: Rhythm,
) -> EitherPlan:
    """What `solve` would have planned, on one cycle or on whole weeks. Stopped items are kept, as they may return."""
    (cycle_time, stagger), days = rhythm, DAYS[instance.time_unit]
    try:
        estimate = past_estimate(past, told)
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


def _demand_of(history: History, told: Told, terms: Terms) -> Timeline:
    """The sales, and on days without stock what they are thought to have missed."""
    if not told.stockouts:
        return timeline_of(history)
    mended = mended_history(history, told, terms.outlook(int(history.start.astype(np.int64))))
    return Timeline(mended.edges, mended.demand)


def run_backtest(
    instance: FuzzyInstance | StochasticInstance,
    rhythm: Rhythm,
    history: History,
    period: int,
    told: Told,
    brief: Brief,
    own: EitherPlan | None,
    workdays: Workdays,
    progress: bool,
    notes: list[str],
) -> Backtest:
    """From a period on. Items that had not sold by then are left out, and so are those that are not stocked."""
    is_stocked, sold = ~brief.on_demand(history.names), items_sold(history.before(period))
    if not len(items := sold[is_stocked[sold]]):
        raise ValueError("every item that has sold is ordered on demand, so there is no stock to replay: unmark some")
    if not is_stocked.all():
        notes = [*notes, f"{(~is_stocked).sum():,} of the items are marked as not stocked, and are left out."]
    history, told, n_unsold = history.of_items(items), told.of_items(items), int(is_stocked.sum()) - len(items)
    plan = plan_from_the_past(with_items(instance, items), history.before(period), told, brief.fill_rate, rhythm)
    if rhythm.cycle_time and not np.allclose(plan.instance.demand, instance.demand[items], rtol=_SAME_DEMAND):
        notes = [
            *notes,
            f"The cycle of {plan.cycle_days:.4g} days is your plan's, which may have been chosen from later sales.",
        ]
    start, end = edges_of(history, np.array([period, history.n_periods])).tolist()
    terms = Terms(plan, start, workdays, brief.is_lost)
    buyer = Buyer(terms, history, told, brief)
    replay = Replay(terms, _demand_of(history, told, terms), counted_days(terms, end))
    if not replay.demanded.any():
        raise ValueError(
            f"history has no sales of these items from {as_date(replay.counted.start)} on: give an earlier start"
        )
    orders: list[tuple[Ints, Floats]] = []

    def fixed_run(rules: Terms) -> Ledger:
        steady = rules.outlook(start)
        return replay._replace(terms=rules).run(lambda day, supply: by_plan(day, rules, steady, supply).quantity)

    def watch(day: int, short: Floats, on_hand: Floats) -> None:
        buyer.learner.see(day, short[0], on_hand[0] < DUST)

    with progress_bar("Replaying", end - terms.start, progress) as bar:

        def by_buyer(day: int, supply: Supply) -> Floats:
            """The second warehouse has the other choice of order days."""
            quantity = buyer.decide(day, supply.row(0)).quantity
            orders.append((np.flatnonzero(quantity), quantity[quantity > 0]))
            bar.update()
            return np.vstack([quantity, buyer.decide(day, supply.row(1), otherwise=True).quantity])

        ledgers = {ORDERS: replay.run(by_buyer, 2, watch if brief.is_lost else None), FIXED: fixed_run(terms)}
    if own:
        ledgers[OWN] = fixed_run(Terms(plan_for_items(own, instance, items), start, workdays, brief.is_lost))
    same_days = replay._replace(terms=buyer.terms)
    served = float(replay.served(ledgers[ORDERS])[0])
    peers = {
        name: at_service(same_days, peer(same_days), served)
        for name, peer in ((MIN_MAX, min_max), (SMOOTHING, smoothing))
    }
    if buyer.margin.within_reach is not None and served < brief.fill_rate:
        notes = [*notes, out_of_reach(buyer.margin.within_reach)]
    if told.stockouts:
        notes = [*notes, "On the days on which you had no stock, the demand that is replayed is an estimate."]
    return scorecard(replay, brief, ledgers, peers, orders, n_unsold, notes)
