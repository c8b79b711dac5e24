"""Whether the promised fill rate comes true, at what cost, and how long orders take."""

import warnings
from collections.abc import Iterable

import numpy as np

import jrd_pymoo as jrd
from jrd_pymoo.basics.workdays import Workdays
from jrd_pymoo.demand.timeline import day_number, timeline_of
from jrd_pymoo.ordering.terms import Terms
from jrd_pymoo.plotting.backtests import backtest_figure
from jrd_pymoo.readers.options import finder_for
from jrd_pymoo.readers.sales.history import read_sales
from jrd_pymoo.simulation.daily import cost_of, run_policy

from .histories import CREDITS, DATA_HELP, KINDS, Case, made_up, public
from .ordering_speed import RELEASE, speed
from .pages import Page

PROMISES = (0.95, 0.99)
RAISES = np.r_[np.arange(-1, 3, 0.1), np.geomspace(3, 100, 40)]
HEADER = ["history", "promised", "served", "fixed plan served", "cost", "hindsight plan's cost", "ratio"]


def hindsight_cost(case: Case, result: jrd.Backtest) -> float:
    """Of the fixed plan with every z raised until it serves as much. It may order parts of units."""
    plan, counted = result.plan, range(day_number(result.counted_from), day_number(result.end) + 1)
    sales = timeline_of(read_sales(finder_for({}), case.history, plan.instance.names))
    terms = Terms(plan, day_number(result.start), Workdays())
    levels = plan.order_up_to + RAISES[:, None] * terms.deviation * np.sqrt(terms.interval + terms.lead_days)

    def policy(day: int, position: np.ndarray) -> np.ndarray:
        return np.where(levels - position > 1e-9, levels - position, 0) * terms.items_due(day)[0]

    ledger = run_policy(policy, terms, sales, range(terms.start, counted.stop), counted, len(RAISES))
    served = 1 - ledger.short_by_day.sum(axis=1) / np.sum(result.weeks["demand"])
    return float(np.interp(result.served, served, 365 * cost_of(ledger, terms), right=np.inf))


def report(page: Page, cases: Iterable[Case]) -> dict[str, jrd.Backtest]:
    rows, ratios, results = [], {promise: [] for promise in PROMISES}, {}
    for case in cases:
        for promise in PROMISES:
            result = jrd.backtest(case.instance, case.history, start=case.start, fill_rate=promise, progress=False)
            results.setdefault(case.name, result)
            rival = hindsight_cost(case, result)
            ratios[promise].append(result.cost / rival)
            served = (f"{share:.1%}" for share in result.policies["served"])
            costs = f"{result.cost:,.0f}", f"{rival:,.0f}", f"{result.cost / rival:.2f}"
            rows.append([case.name, f"{promise:.0%}", *served, *costs])
    if rows:
        page.table(HEADER, rows)
    if len(results) > 1:
        means = (f"{np.prod(found) ** (1 / len(found)):.2f} at {promise:.0%}" for promise, found in ratios.items())
        page.text(f"The geometric mean of the ratios is {' and '.join(means)}.")
    return results


def main() -> None:
    page = Page("service", "Does the fill rate come true?", DATA_HELP)
    warnings.simplefilter("ignore", jrd.InputNotice)
    page.text(
        "Each row is one [backtest](../orders.md#the-backtest) with the defaults, on whole weeks. Costs are a year's. "
        "The *hindsight plan* is the fixed plan with every z raised by one amount, chosen after seeing the future, "
        "until it serves as much as the orders did.",
        "## Public histories",
        f"{CREDITS} The replays start on 2001-01-01, 2005-01-01, 1999-06-14 and 2011-06-01. The method's constants "
        "were checked against these four and three more. So these figures are "
        "likely to be a little better than another history's.",
    )
    results = report(page, public(page.data))
    n_items, n_days = (5, 280) if page.quick else (200, 1092)
    page.text(
        "## Made-up histories",
        f"Each has {n_items} items and {n_days:,} days from `studies/histories.py`, and is replayed from its middle. "
        "Other draws of the seasonal and growing kinds were looked at when the constants were chosen.",
    )
    results |= report(page, (made_up(kind, n_items, n_days) for kind in KINDS[: 1 if page.quick else None]))
    shown = "jewelry" if "jewelry" in results else KINDS[0]
    page.picture("weeks", backtest_figure(results[shown]), f"The backtest of {shown} at 95%")
    page.text(
        f"The picture is {shown} at 95%.",
        "## What it cannot foresee",
        "A season that the history has not shown yet is missed, and the stock bought in reply comes too late.",
    )
    early = (case._replace(start="1998-08-03") for case in public(page.data) if case.name == "jewelry")
    report(page, (case._replace(name="jewelry, from before its first Christmas") for case in early))
    page.text(
        "## Speed",
        "A year of made-up daily sales is given as columns in memory; half of it is since the start. "
        f"The peer is release {RELEASE} in the same run. Its backtest does not yet compare the two choices of order "
        "days.",
    )
    page.table(["work", "time", "over the peer's"], speed(page.quick))
    page.write()


if __name__ == "__main__":
    main()
