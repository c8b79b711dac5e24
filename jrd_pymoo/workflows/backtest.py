"""`backtest`, which reads a history and hands it to the replay."""

import warnings
from collections.abc import Mapping
from datetime import date
from typing import Unpack

import numpy as np

from ..basics.keywords import written_out
from ..basics.notices import InputNotice
from ..basics.workdays import Closed, Workdays, checked_date
from ..demand.history import grain_of, starts_of_periods
from ..demand.timeline import as_date, day_number
from ..models.fuzzy import FuzzyInstance
from ..models.fuzzy_plan import FuzzyPlan
from ..models.instance import with_stopped_items
from ..models.stochastic import StochasticInstance
from ..models.stochastic_plan import StochasticPlan
from ..ordering.brief import OrderDays, Unserved
from ..ordering.terms import EitherPlan
from ..readers.forecasts import read_forecasts
from ..readers.options import SalesOptions, finder_for
from ..readers.sales.history import Sources, each_of, history_of, read_rows
from ..readers.sales.long_table import ANY_PRICES
from ..readers.sales.prices import at_earlier_prices
from ..readers.scope import read_scope
from ..readers.told import read_told
from ..simulation.backtest import Rhythm, first_period, run_backtest
from ..simulation.scorecard import Backtest
from ..tables.sheets import Source
from .brief import brief_of, fill_rate_for
from .policy import read_policy


@written_out()
def backtest(
    plan: EitherPlan | FuzzyInstance | StochasticInstance,
    history: Sources,
    *,
    start: date | str | None = None,
    fill_rate: float | None = None,
    policy: EitherPlan | Source | None = None,
    forecast: Sources | None = None,
    closed: Closed = None,
    progress: bool = True,
    order_days: OrderDays = "fixed",
    unserved: Unserved = "waits",
    stockouts: Source | None = None,
    events: Source | None = None,
    max_cover_days: float | None = None,
    life_cycle: Mapping[str, str] | None = None,
    **options: Unpack[SalesOptions],
) -> Backtest:
    """Run `propose_orders` through a history day by day, showing it only the past, and count what it serves.

    Parameters
    ----------
    plan
        A plan or an instance. Its demand may have seen the whole history, so the plan is made again from the sales
        before `start`: on the plan's basic cycle and staggered if it is, or for an instance on whole weeks.
    start
        The day of the first order. By default the middle of the history.
    policy
        What you do today, to stand beside the others: a plan, or a table as for `read_policy`.
    fill_rate, forecast, closed, order_days, unserved, stockouts, events, max_cover_days, life_cycle
        As for `propose_orders`.
    conversions, locations, encoding, decimal, date_order, columns, skip_cleaning
        As for `propose_orders`.
    """
    instance = plan.instance if isinstance(plan, FuzzyPlan | StochasticPlan) else plan
    if not isinstance(instance, FuzzyInstance | StochasticInstance):
        raise TypeError(f"backtest takes a plan or an instance, not {type(plan).__name__}")
    if history is None:
        raise ValueError("history is missing: give the sales to replay")
    # Which items stop selling is not known when the replay starts.
    whole = with_stopped_items(instance)
    finder, names, workdays = finder_for(options), whole.names, Workdays(closed)
    aim = fill_rate_for(plan, fill_rate, finder.findings)
    brief = brief_of(whole, aim, order_days, unserved, max_cover_days, life_cycle)
    if policy is not None and not isinstance(policy, FuzzyPlan | StochasticPlan):
        policy = read_policy(policy, instance, encoding=options.get("encoding"), decimal=options.get("decimal"))
    if policy is not None and policy.instance != instance:
        raise ValueError("policy is for another instance than plan: read it with read_policy for this one")
    scope = read_scope(finder, whole.catalogue, options.get("conversions"), options.get("locations"), each_of(history))
    sales = read_rows(finder, history, names, scope, wanted_facts=[ANY_PRICES])
    finder.findings.raise_faults()
    assert sales
    grain, first, periods = grain_of(sales.day)
    edges = starts_of_periods(grain, first, np.arange(periods.max() + 2)).astype(np.int64)
    period = first_period(edges, None if start is None else day_number(checked_date("start", start)))
    day = int(edges[period])
    # Taking a sale back on the word of a later reversal would be seeing the future.
    cleaned = history_of(sales, names, finder, as_date(day).toordinal(), whole.catalogue.get("discontinued", ()))
    told = read_told(finder, names, cleaned, stockouts, events, each_of(history))
    if forecast is not None:
        told = told._replace(given=read_forecasts(finder, forecast, names, day, scope))
        finder.findings.notice(
            "forecast", "the replay is fair only if each was made before the sales that it forecasts"
        )
    finder.finish()
    assert cleaned
    earlier = at_earlier_prices(whole, sales, as_date(day).toordinal())
    notes = [f"Costs that come from the prices in the sales go by those before {as_date(day)}."] * (
        earlier is not whole
    )
    rhythm = Rhythm(getattr(plan, "cycle_time", None), isinstance(plan, StochasticPlan) and bool(plan.phase.any()))
    # What the solver remarks of the fixed plan is not about this replay.
    with warnings.catch_warnings(action="ignore", category=InputNotice):
        return run_backtest(earlier, rhythm, cleaned.history, period, told, brief, policy, workdays, progress, notes)
