"""`propose_orders`, which reads stock, sales and forecasts and hands them to the buyer."""

import datetime
from typing import Unpack

import numpy as np

from ..basics import checks
from ..basics.keywords import written_out
from ..basics.text import listed
from ..basics.units import DAYS
from ..basics.workdays import Closed, Workdays, checked_date
from ..demand.history import History
from ..demand.timeline import as_date, day_number
from ..models.fuzzy_plan import FuzzyPlan
from ..models.instance import with_stopped_items
from ..models.stochastic_plan import StochasticPlan
from ..ordering.buyer import Buyer, OrderDays, is_any_day
from ..ordering.decision import by_plan
from ..ordering.item_sets import plan_for_items
from ..ordering.orders import Orders, orders_of
from ..ordering.terms import Terms
from ..readers.forecasts import read_forecasts
from ..readers.options import TableOptions, finder_for
from ..readers.sales.history import Sources, history_of, read_rows
from ..readers.stock import read_positions
from ..tables.faults import Findings
from ..tables.finder import Finder
from ..tables.sheets import Source

_USUAL_FILL_RATE, _HIGHEST_DEFAULT = 0.95, 0.999
# A history is old if it ends more than one of its periods and this many days before today.
_OLD_DAYS = 7


def fill_rate_for(subject: object, fill_rate: float | None, findings: Findings) -> float:
    """The one given, or else the plan's."""
    if fill_rate is not None:
        return checks.inner_fraction("fill_rate", fill_rate)
    if isinstance(subject, StochasticPlan) and 0 < subject.fill_rate <= _HIGHEST_DEFAULT + checks.SMALLEST:
        return subject.fill_rate
    taken = _HIGHEST_DEFAULT if getattr(subject, "fill_rate", 0) > _HIGHEST_DEFAULT else _USUAL_FILL_RATE
    findings.notice("fill rate", f"the plan sets none that real sales can be held to, so {100 * taken:g}% is taken")
    return taken


def _sales_so_far(finder: Finder, sources: Sources, names: tuple[str, ...], today: datetime.date) -> History | None:
    """None after a fault."""
    if not (sales := read_rows(finder, sources, names)):
        return None
    if (is_later := sales.day >= today.toordinal()).all():
        finder.findings.fault(sales.sources[0], f"has no sales before {today}: give a later date, or no history")
        return None
    if is_later.any():
        finder.findings.notice(sales.sources[0], f"left out the {int(is_later.sum()):,} rows from {today} on")
        sales = sales.take(~is_later)
    cleaned = history_of(sales, names, finder)
    return cleaned and cleaned.history


def _doubts(buyer: Buyer, history: History, day: int, is_known: list[bool], findings: Findings) -> None:
    known_until = buyer.known_until(day)
    if day - known_until > DAYS[history.grain] + _OLD_DAYS:
        findings.notice(
            "history",
            f"it ends on {as_date(known_until - 1)}, {day - known_until + 1:,} days before {as_date(day)}. "
            "The days since are taken as unknown, and not as days without sales: export it again to include them",
        )
    if unsold := [name for name, known in zip(history.names, is_known, strict=True) if not known]:
        findings.notice("history", f"too few sales of {listed(unsold)} to go by, so the plan's demand is taken")


@written_out()
def propose_orders(
    plan: FuzzyPlan | StochasticPlan,
    stock: Source,
    *,
    history: Sources | None = None,
    date: datetime.date | str | None = None,
    start: datetime.date | str | None = None,
    fill_rate: float | None = None,
    forecast: Sources | None = None,
    closed: Closed = None,
    order_days: OrderDays = "fixed",
    **options: Unpack[TableOptions],
) -> Orders:
    """One day's purchase orders. The same inputs give the same orders; docs/orders.md explains them.

    Parameters
    ----------
    stock
        A table with `item` and `on_hand`, and optionally `on_order` and `backorders`.
    history
        The sales so far. With them, levels follow demand; without them, the plan's own levels are used.
    date, start
        Today, and the day of the plan's first order. Give the same `start` on every day.
    fill_rate
        The share of units to serve from stock, with a history. By default the plan's.
    forecast
        Your own forecasts: `item`, `date` and `forecast`.
    closed
        Weekdays and dates without orders or arrivals, as in ["sat", "sun", "2027-12-24..2027-12-31"].
    order_days
        With a history: "fixed" keeps to the plan's days, and "any" orders whenever the stock calls for it.
    encoding, decimal, date_order, columns, skip_cleaning
        As for `read_instance`.
    """
    if not isinstance(plan, FuzzyPlan | StochasticPlan):
        raise TypeError(f"propose_orders takes a plan, not {type(plan).__name__}")
    if stock is None:
        raise ValueError("stock is missing: give a table with the columns item and on_hand")
    if (any_day := is_any_day(order_days)) and history is None:
        raise ValueError("order_days is 'any', which needs the sales so far: give a history, or leave it at 'fixed'")
    today, first = checked_date("date", date), checked_date("start", date if start is None else start)
    finder = finder_for(options)
    day, findings = day_number(today), finder.findings
    whole = plan.instance if history is None else with_stopped_items(plan.instance)
    position = read_positions(finder, stock, whole.names, plan.instance.n_items)
    sales = None if history is None else _sales_so_far(finder, history, whole.names, today)
    findings.raise_faults()
    assert position is not None
    # A stopped item is taken up only if both the stock table and the history have it.
    has_sold = np.bincount(sales.item, sales.quantity, whole.n_items) > 0 if sales else False
    items = np.flatnonzero((np.arange(whole.n_items) < plan.instance.n_items) | (has_sold & ~np.isnan(position)))
    position, sales = position[items], sales and sales.of_items(items)
    terms = Terms(plan_for_items(plan, whole, items), day_number(first), Workdays(closed))
    if start is None:
        findings.notice("start", f"none is given, so the plan's first order is taken to be on {as_date(terms.start)}")
    given = None if forecast is None else read_forecasts(finder, forecast, terms.plan.instance.names, day)
    aim = fill_rate_for(plan, fill_rate, findings if sales else Findings())
    findings.raise_faults()
    if sales:
        buyer = Buyer(terms, sales, aim, given, any_day)
        decision = buyer.decide(day, position[None])
        _doubts(buyer, sales, day, decision.exposure.outlook.is_known.tolist(), findings)
        basis = [f"Levels follow the sales up to {as_date(buyer.known_until(day) - 1)}, for a fill rate of {aim:.1%}."]
        if buyer.is_stretched:
            basis.append(
                "Lately no reasonable stock would have served that much, so the levels are as high as is any use, "
                "and may still fall short. Check the large lines, or ask for a lower fill rate."
            )
    else:
        if fill_rate is not None and not np.isclose(fill_rate, getattr(plan, "fill_rate", 1), atol=1e-3):
            findings.notice("fill rate", "it needs a history, and without one the plan's own levels are used")
        decision = by_plan(day, terms, terms.outlook(day, given), position[None])
        basis = [
            "Levels are the plan's own" + (", on your forecasts." if given else ". With a history, they follow demand.")
        ]
    if day < terms.start:
        nothing = 0 * decision.quantity
        decision = decision._replace(
            quantity=nothing, untrimmed=nothing, unloaded=nothing, waits=decision.waits & False
        )
    finder.finish()
    return orders_of(day, terms, decision, position, basis, by_forecast=bool(sales), any_day=any_day)
