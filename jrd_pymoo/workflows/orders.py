"""`propose_orders`, which hands a day's stock, sales and forecasts to the buyer."""

import datetime
from collections.abc import Mapping
from typing import Literal, Unpack

import numpy as np

from ..basics.arrays import Bools
from ..basics.keywords import written_out
from ..basics.text import counted, listed
from ..basics.units import DAYS
from ..basics.workdays import Closed
from ..demand.history import History
from ..demand.learning.lifts import Lifts
from ..demand.silence import silences
from ..demand.timeline import as_date
from ..demand.told import Told
from ..models.fuzzy_plan import FuzzyPlan
from ..models.stochastic_plan import StochasticPlan
from ..ordering.brief import Brief, OrderDays, Unserved
from ..ordering.buyer import Buyer, out_of_reach
from ..ordering.decision import Decision, by_plan, no_orders
from ..ordering.lines import Remarks, doubts_of_demand
from ..ordering.open_orders import supply_of
from ..ordering.orders import Orders
from ..ordering.proposal import Basis, Proposal
from ..ordering.supply import Supply
from ..ordering.terms import Terms
from ..readers.options import SalesOptions, finder_for
from ..readers.sales.history import Sources
from ..tables.faults import Findings
from ..tables.sheets import Source
from .position import Position, Request, read_position

# A history is old if it ends more than one of its periods and this many days before today.
_OLD_DAYS = 7


def _with_silences(position: Position, history: History, findings: Findings) -> tuple[Told, Bools]:
    """Also the items that are taken as sold out. A user who tells of days without stock has told of them all."""
    _, _, brief, stock, _, told, seen_out = position
    is_regular, names = brief.marked(history.names, "regular"), history.names
    has_no_stock = (stock.net <= 0) & (told.stockouts is None) & ~brief.on_demand(names)
    if brief.is_lost and told.stockouts is None and seen_out is not None:
        findings.notice("history", "days without stock are known only from the journal; --stockouts tells earlier ones")
    elif brief.is_lost and told.stockouts is None:
        findings.notice(
            "history",
            "it does not tell the days without stock, so sales that were lost look like no demand, and the orders "
            "may serve less than promised: give them with --stockouts, or as a column of stock",
            level="decision",
        )
    spells = silences(history, has_no_stock, is_regular)
    is_sold_out = np.isin(np.arange(len(names)), spells.item) & ~is_regular
    if sold_out := [names[item] for item in np.flatnonzero(is_sold_out).tolist()]:
        findings.notice(
            "history",
            f"taken as sold out and not as stopped, as they sold regularly and have no stock: "
            f"{counted(len(sold_out), 'item')}, {listed(sold_out)} (--life-cycle ITEM=stopped overrules this)",
            level="decision",
        )
    spells = spells.joined(seen_out)
    return told._replace(stockouts=spells.joined(told.stockouts)) if len(spells.item) else told, is_sold_out


def _by_forecast(position: Position, history: History, supply: Supply, findings: Findings) -> tuple[Decision, Basis]:
    day, terms, brief = position.day, position.terms, position.brief
    told, is_sold_out = _with_silences(position, history, findings)
    buyer = Buyer(terms, history, told, brief)
    decision, known_until = buyer.decide(day, supply), buyer.known_until(day)
    if day - known_until > DAYS[history.grain] + _OLD_DAYS:
        findings.notice(
            "history",
            f"it ends on {as_date(known_until - 1)}, {day - known_until + 1:,} days before {as_date(day)}. "
            "The days since are taken as unknown, and not as days without sales: export it again to include them",
            level="decision",
        )
    if unsold := [history.names[item] for item in np.flatnonzero(~buyer.learner.outlook.is_known).tolist()]:
        findings.notice("history", f"too few sales of {listed(unsold)} to go by, so the plan's demand is taken")
    notes = [f"Levels follow the sales up to {as_date(known_until - 1)}, for a fill rate of {brief.fill_rate:.1%}."]
    notes += [out_of_reach(buyer.margin.within_reach)] if buyer.margin.within_reach is not None else []
    if (call := buyer.terms.turns(day)[1].min()) < terms.turns(day)[1].min() and day >= terms.start:
        notes.append(
            f"Calls between the plan's order days pay, and the levels count on one on {as_date(call):%A %Y-%m-%d}."
        )
    doubts = doubts_of_demand(buyer.learner) | {"taken as sold out": is_sold_out}
    doubts |= _unforeseen(buyer.learner.lifts, day, terms, decision, findings)
    return decision, Basis(notes, True, brief.any_day, doubts)


def _by_plan(
    day: int, terms: Terms, told: Told, brief: Brief, supply: Supply, findings: Findings
) -> tuple[Decision, Basis]:
    outlook, lifts = terms.outlook(day), told.events and Lifts(told.events, len(terms.rate))
    outlook = lifts.over(outlook, terms.lead_days + terms.interval) if lifts else outlook
    outlook = told.given.over(outlook) if told.given else outlook
    decision = by_plan(day, terms, brief.limited(outlook, terms, ~brief.on_demand(terms.plan.instance.names)), supply)
    how = ", on your forecasts." if told.given else ". With a history, they follow demand."
    return decision, Basis(
        [f"Levels are the plan's own{how}"], False, False, _unforeseen(lifts, day, terms, decision, findings)
    )


def _unforeseen(lifts: Lifts | None, day: int, terms: Terms, decision: Decision, findings: Findings) -> Remarks:
    if not lifts:
        return {}
    is_blind = lifts.unforeseen(day, decision.exposure.next_arrival + terms.interval.astype(np.int64))
    if names := [terms.plan.instance.names[item] for item in np.flatnonzero(is_blind).tolist()]:
        message = (
            f"no earlier event shows what the next will do to {listed(names)}, so it adds nothing: give its factor"
        )
        findings.notice("events", message, level="decision")
    return {"an event without a factor": is_blind}


def propose(position: Position, findings: Findings) -> Proposal:
    day, terms, brief, stock, sales, told, _ = position
    on_hand = stock.net
    supply = supply_of(day, terms, on_hand + stock.on_order, np.maximum(on_hand, 0), stock.dated)
    if sales:
        decision, basis = _by_forecast(position, sales, supply, findings)
    else:
        decision, basis = _by_plan(day, terms, told, brief, supply, findings)
    if day < terms.start:
        decision = no_orders(decision.usable, decision.levels, decision.exposure, decision.waits & False)
    return Proposal(day, terms, decision, supply, stock.dated, basis, sales)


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
    unserved: Unserved = "waits",
    stockouts: Source | None = None,
    events: Source | None = None,
    open_orders: Source | None = None,
    max_cover_days: float | None = None,
    life_cycle: Mapping[str, str] | None = None,
    blank_stock: Literal["refuse", "zero"] = "refuse",
    **options: Unpack[SalesOptions],
) -> Orders:
    """One day's purchase orders. The same inputs give the same orders; docs/orders.md explains them.

    Parameters
    ----------
    stock
        A table with `item` and `on_hand`, and optionally `on_order`, its `due` date, and `backorders`.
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
    unserved
        Whether a customer who finds no stock "waits", or the sale is "lost".
    stockouts
        The days on which sales are only a lower bound on demand: `item` and `date`, or `item`, `from` and `to`.
    events
        Past and future promotions and the like: `item` (blank for all), `from`, `to`, and optionally `factor`.
    open_orders
        What is on its way: `item`, `quantity` and `due`.
    max_cover_days
        The ceiling on an item's stock, in days past its lead time. By default about a year; `math.inf` lifts it.
    life_cycle
        "regular", "on-demand" or "stopped" by item, in place of what the plan has or the sales suggest.
    blank_stock
        What to do with an empty cell of stock on hand.
    conversions, locations, encoding, decimal, date_order, columns, skip_cleaning
        As for `read_instance`. The plan keeps the first two.
    """
    asked = (history, date, start, fill_rate, forecast, closed, order_days, unserved, stockouts, events, open_orders)
    request = Request(
        *asked, max_cover_days, life_cycle, blank_stock, options.get("conversions"), options.get("locations")
    )
    finder = finder_for(options)
    proposal = propose(read_position(finder, plan, stock, request), finder.findings)
    finder.finish()
    return proposal.orders(proposal.proposed)
