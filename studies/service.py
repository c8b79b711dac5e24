"""Whether the promised fill rate comes true, at what cost beside the usual rules, and how long orders take."""

import itertools
import warnings
from collections.abc import Iterable
from functools import partial
from pathlib import Path

import numpy as np

import jrd_pymoo as jrd
from jrd_pymoo.basics.workdays import Workdays
from jrd_pymoo.demand.timeline import day_number, timeline_of
from jrd_pymoo.ordering.terms import Terms
from jrd_pymoo.plotting.backtests import backtest_figure
from jrd_pymoo.readers.options import finder_for
from jrd_pymoo.readers.sales.history import read_sales
from jrd_pymoo.simulation.daily import Replay
from jrd_pymoo.simulation.peers import at_service, smoothing

from .histories import CREDITS, DATA_HELP, KINDS, PUBLIC_STARTS, Case, made_up, public
from .measuring import each
from .ordering_speed import RELEASE, speed
from .pages import Page

# The days between orders, the weight of the latest period, and the share of the economic order.
TUNINGS = list(itertools.product((7, 14, 28), (0.03, 0.1, 0.3), (0.5, 1)))
# An item counts as starved if it was served under half, and had demand for so many units.
STARVED_UNITS = 10
HEADER = ["history", "served", "by value", "over min/max", "over smoothing", "over tuned", "starved", "excess"]


def backtest(case: Case, **options: object) -> jrd.Backtest:
    warnings.simplefilter("ignore", jrd.InputNotice)
    return jrd.backtest(case.instance, case.history, start=case.start, progress=False, **options)


def tuned_cost(case: Case, result: jrd.Backtest, tunings: list[tuple[int, float, float]]) -> float:
    """The least yearly cost at which smoothing serves as much, with all its settings chosen in hindsight."""
    instance, counted = result.plan.instance, range(day_number(result.counted_from), day_number(result.end) + 1)
    sales, costs = timeline_of(read_sales(finder_for({}), case.history, instance.names)), [np.inf]
    for days, weight, lots in tunings:
        terms = Terms(jrd.StochasticPlan(instance, days / 365, 1, 0), day_number(result.start), Workdays())
        replay = Replay(terms, sales, counted)
        ledger = at_service(replay, smoothing(replay, weight, lots), result.served)
        costs += [365 * replay.cost(ledger)[0]] * bool(replay.served(ledger)[0] > result.served - 1e-6)
    return min(costs)


def against(result: jrd.Backtest, policy: str, measure: str = "cost") -> float:
    """The orders' figure over a peer's; NaN if that could not serve as much."""
    rows = dict(
        zip(
            result.comparison["policy"],
            zip(result.comparison["served"], result.comparison[measure], strict=True),
            strict=True,
        )
    )
    served, figure = rows[policy]
    return result.comparison[measure][0] / max(figure, 1e-9) if served > result.served - 5e-4 else np.nan


def figures(case: Case, promise: float, tunings: list[tuple[int, float, float]]) -> list[float]:
    result = backtest(case, fill_rate=promise)
    items, compared = result.table(), result.comparison
    served = np.array(items["served"], dtype=float)[np.array(items["demand"]) >= STARVED_UNITS]
    tuned = tuned_cost(case, result, tunings)
    return [
        result.served,
        compared.get("served_by_value", [np.nan])[0],
        against(result, "min/max"),
        against(result, "smoothing"),
        result.cost / tuned if tuned < np.inf else np.nan,
        float(np.mean(served < 0.5)) if len(served) else np.nan,
        compared["excess"][0] / compared["stock"][0],
    ]


def cells(values: Iterable[float], forms: Iterable[str]) -> list[str]:
    return ["-" if np.isnan(value) else f"{value:{form}}" for value, form in zip(values, forms, strict=True)]


def report(page: Page, cases: list[Case], promise: float = 0.95, tuned: bool = True) -> None:
    tunings = TUNINGS[: 1 if page.quick else None] if tuned else []
    found = np.array(each(partial(figures, promise=promise, tunings=tunings), cases, page.quick))
    forms = (".1%", ".1%", ".2f", ".2f", ".2f", ".1%", ".0%")
    rows = [[case.name, *cells(row, forms)] for case, row in zip(cases, found, strict=True)]
    if len(rows) > 1:
        rows.append(["geometric mean", "", "", *cells(np.exp(np.log(found[:, 2:5]).mean(axis=0)), forms[2:5]), "", ""])
    if rows:
        page.table(HEADER, rows)


def by_value(case: Case) -> Case:
    """Without prices, an item's value goes with its holding cost."""
    instance = case.instance
    stopped = instance.stopped and instance.stopped.replace(shortage_weight=instance.stopped.holding_cost)
    return case._replace(instance=instance.replace(shortage_weight=instance.holding_cost, stopped=stopped))


def lost_sales(case: Case) -> list[str]:
    result = backtest(case, fill_rate=0.95, unserved="lost")
    return [case.name, *cells([result.served, against(result, "smoothing")], (".1%", ".2f"))]


def waste(folder: Path, costs: tuple[float, float]) -> list[str]:
    history, (major_cost, minor_cost) = folder / "bakery_history.csv", costs
    options = {"history": history, "major_cost": major_cost, "shelf_life": "2 days", "skip_cleaning": "life-cycle"}
    instance = jrd.read_instance(folder / "bakery_items.csv", **options).replace(minor_cost=minor_cost)
    plan = jrd.solve(instance, cycle_times="days", n_points=2, progress=False).cheapest()
    result = backtest(Case("bakery", plan, history, "2017-01-23"), fill_rate=0.95, unserved="lost")
    demand = 365 * sum(result.weeks["demand"]) / ((result.end - result.counted_from).days + 1)
    shares = [
        result.comparison["waste"][0] / demand,
        *(against(result, peer, "waste") for peer in ("min/max", "smoothing")),
    ]
    return [f"{major_cost:g} and {minor_cost:g}", *cells([result.served, *shares], (".1%", ".0%", ".2f", ".2f"))]


def main() -> None:
    page = Page("service", "Does the fill rate come true?", DATA_HELP)
    warnings.simplefilter("ignore", jrd.InputNotice)
    cases = list(public(page.data))
    named = {case.name: case for case in cases}
    page.text(
        "Each row is one [backtest](../orders.md#the-backtest) with the defaults, on whole weeks, with 95% promised "
        "unless it says otherwise. The three ratios are the orders' cost over that of a rule which serves just as "
        "much; under 1 is better for the orders. *Min/max* and *smoothing* are the backtest's own, whose safety stock "
        "is set in hindsight. *Tuned* is smoothing with its days between orders, its memory and its lot size chosen "
        f"in hindsight too, as the best of {len(TUNINGS)}. A dash means that the rule could not serve as much, or that "
        f"there is no figure. *Starved* is the share of the items with demand for {STARVED_UNITS} units that were "
        "served under half. *Excess* is the stock at the end that lasts over a year, as a share of the mean stock.",
        "## Public histories",
        f"{CREDITS} The replays start on {', '.join(PUBLIC_STARTS.values())}.",
        "The method's constants were chosen with these seven in view, and the caution in a history's first year with "
        "retail alone. So these figures are likely to be a little better than another history's.",
    )
    report(page, cases)
    page.text("With service counted by value, where items differ in it:")
    report(page, [by_value(case) for case in cases if np.ptp(case.instance.holding_cost) > 0])
    page.text(
        "With 99% promised. Where that is missed, sudden large sales of items that had sold little are the cause. No "
        "stock under the ceiling meets them, and the orders say so."
    )
    report(page, cases, 0.99, tuned=False)
    page.text("## Replays that had no part in the choice", "These are the same histories, from a later start.")
    later = {"carparts": "2001-07-01", "hospital": "2006-01-01", "retail": "2011-08-01", "m5": "2015-10-19"}
    later |= {"juice": "1992-02-06", "manufacturer": "2014-01-06"}
    report(page, [named[name]._replace(start=start) for name, start in later.items() if name in named])
    n_items, n_days = (5, 280) if page.quick else (200, 1092)
    page.text(
        f"These are made up by `studies/histories.py`, each of {n_items} items and {n_days:,} days, and replayed from "
        "the middle. The sparse items sell a few times a year, and grow."
    )
    made = [made_up(kind, n_items, n_days) for kind in KINDS[: 1 if page.quick else None]]
    report(page, made)
    shown = named.get("jewelry", made[0])
    page.picture("weeks", backtest_figure(backtest(shown, fill_rate=0.95)), f"The backtest of {shown.name} at 95%")
    page.text(
        f"The picture is {shown.name} at 95%.",
        "## Lost sales and waste",
        "Here customers who are not served leave, and the orders see only the sales and the days without stock. "
        "Smoothing still sees all the demand.",
    )
    daily = [named[name] for name in ("retail", "m5") if name in named] or made[:1]
    page.table(["history", "served", "over smoothing"], each(lost_sales, daily, page.quick))
    page.text(
        "The bakery is The Bread Basket in Edinburgh, from Kaggle, replayed from 2017-01-23 with lost sales. Each item "
        "is given a lead time and a shelf life of two days, however seldom it sells. The two rules order daily. "
        "The way in which waste is weighed was worked out on it."
    )
    if page.data:
        header = ["major and minor cost", "served", "waste over demand", "waste over min/max's", "over smoothing's"]
        page.table(header, each(partial(waste, page.data), [(100, 5), (1, 0.05)], page.quick))
    page.text(
        "## What it cannot foresee",
        "A season that the history has not shown yet is missed, and the stock bought in reply comes too late.",
    )
    early = [case._replace(name="jewelry, from before its first Christmas") for case in cases if case.name == "jewelry"]
    report(page, [case._replace(start="1998-08-03") for case in early])
    page.text(
        "## Speed",
        "A year of made-up daily sales is given as columns in memory; half of it is since the start. "
        f"The peer is release {RELEASE} in the same run. Its backtest replays neither the other choice of order days "
        "nor the usual rules.",
    )
    page.table(["work", "time", "over the peer's"], speed(page.quick))
    page.write()


if __name__ == "__main__":
    main()
