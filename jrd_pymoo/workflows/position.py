"""Reading all that one day's orders start from: the stock, the sales so far, and what is told beside them."""

import datetime
from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

import numpy as np

from ..basics import checks
from ..basics.workdays import Closed, Workdays, checked_date
from ..demand.history import History
from ..demand.timeline import as_date, day_number
from ..demand.told import Spells, Told
from ..models.fuzzy_plan import FuzzyPlan
from ..models.instance import Instance, with_stopped_items
from ..models.stochastic_plan import StochasticPlan
from ..ordering.brief import Brief, OrderDays, Unserved
from ..ordering.item_sets import plan_for_items
from ..ordering.terms import Terms
from ..readers.forecasts import read_forecasts
from ..readers.sales.history import Cleaned, Sources, each_of, history_of, read_rows
from ..readers.scope import Scope, read_scope
from ..readers.stock import Stock, StockRequest, read_stock
from ..readers.told import read_told
from ..tables.faults import Findings
from ..tables.finder import Finder
from ..tables.sheets import Source
from .brief import brief_of, fill_rate_for


class Request(NamedTuple):
    """The arguments of `propose_orders`, but for those that say how to read a table."""

    history: Sources | None = None
    date: datetime.date | str | None = None
    start: datetime.date | str | None = None
    fill_rate: float | None = None
    forecast: Sources | None = None
    closed: Closed = None
    order_days: OrderDays = "fixed"
    unserved: Unserved = "waits"
    stockouts: Source | None = None
    events: Source | None = None
    open_orders: Source | None = None
    max_cover_days: float | None = None
    life_cycle: Mapping[str, str] | None = None
    blank_stock: Literal["refuse", "zero"] = "refuse"
    conversions: Source | None = None
    locations: str | Sequence[str] | None = None


class Position(NamedTuple):
    """All of it is for the items of the `terms`. `seen_out` has the days without stock that a journal knows of."""

    day: int
    terms: Terms
    brief: Brief
    stock: Stock
    sales: History | None
    told: Told
    seen_out: Spells | None = None


def _sales_so_far(
    finder: Finder, sources: Sources, instance: Instance, scope: Scope, today: datetime.date
) -> Cleaned | None:
    """None after a fault."""
    if not (sales := read_rows(finder, sources, instance.names, scope)):
        return None
    if (is_later := sales.day >= today.toordinal()).all():
        finder.findings.fault(sales.sources[0], f"has no sales before {today}: give a later date, or no history")
        return None
    if is_later.any():
        finder.findings.notice(sales.sources[0], f"left out the {int(is_later.sum()):,} rows from {today} on")
        sales = sales.take(~is_later)
    return history_of(sales, instance.names, finder, discontinued=instance.catalogue.get("discontinued", ()))


def _check(plan: object, stock: Source | None, request: Request) -> None:
    if not isinstance(plan, FuzzyPlan | StochasticPlan):
        raise TypeError(f"propose_orders takes a plan, not {type(plan).__name__}")
    if stock is None:
        raise ValueError("stock is missing: give a table with the columns item and on_hand")
    if request.history is None and request.order_days == "any":
        raise ValueError("order_days is 'any', which needs the sales so far: give a history, or leave it at 'fixed'")
    if request.history is None and request.stockouts is not None:
        raise ValueError("stockouts is about the sales so far, and there are none: give a history, or leave it out")


def read_position(finder: Finder, plan: FuzzyPlan | StochasticPlan, stock: Source, request: Request) -> Position:
    _check(plan, stock, request)
    history, start, fill_rate = request.history, request.start, request.fill_rate
    today, first = checked_date("date", request.date), checked_date("start", request.date if start is None else start)
    day, findings, n_planned = day_number(today), finder.findings, plan.instance.n_items
    may_take_up = history is not None or "life_cycle" in plan.instance.catalogue or request.life_cycle
    whole = with_stopped_items(plan.instance) if may_take_up else plan.instance
    aim = fill_rate_for(plan, fill_rate, Findings() if history is None else findings)
    brief = brief_of(whole, aim, request.order_days, request.unserved, request.max_cover_days, request.life_cycle)
    workbooks = [stock, *each_of(history)]
    scope = read_scope(finder, whole.catalogue, request.conversions, request.locations, workbooks)
    blank_is_zero = checks.one_of("blank_stock", request.blank_stock, ("refuse", "zero")) == "zero"
    wanted = StockRequest(whole.names, n_planned, day, scope, whole.catalogue, blank_is_zero)
    held = read_stock(finder, stock, request.open_orders, wanted)
    cleaned = None if history is None else _sales_so_far(finder, history, whole, scope, today)
    findings.raise_faults()
    assert held is not None
    told = read_told(finder, whole.names, cleaned, request.stockouts, request.events, workbooks)
    sales = cleaned and cleaned.history
    # An item outside the plan is taken up if the stock table has it, and it has sold or is ordered on demand.
    has_sold = np.bincount(sales.item, sales.quantity, whole.n_items) > 0 if sales else False
    items = np.flatnonzero(
        (np.arange(whole.n_items) < n_planned) | (held.has_row & (has_sold | brief.on_demand(whole.names)))
    )
    held, told, sales = held.of_items(items), told.of_items(items), sales and sales.of_items(items)
    terms = Terms(plan_for_items(plan, whole, items), day_number(first), Workdays(request.closed), brief.is_lost)
    if start is None:
        findings.notice("start", f"none is given, so the plan's first order is taken to be on {as_date(terms.start)}")
    if request.forecast is not None:
        told = told._replace(given=read_forecasts(finder, request.forecast, terms.plan.instance.names, day, scope))
    findings.raise_faults()
    is_own_rate = fill_rate is not None and not np.isclose(fill_rate, getattr(plan, "fill_rate", 1), atol=1e-3)
    if is_own_rate and not sales:
        findings.notice("fill rate", "it needs a history, and without one the plan's own levels are used")
    return Position(day, terms, brief, held, sales, told)
