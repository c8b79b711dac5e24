"""A plan laid out on dates."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from ..basics import checks
from ..basics.arrays import Floats, Ints, expand
from ..basics.tables import Columns
from ..basics.units import DAYS
from ..demand.timeline import as_date, as_dates, day_number
from ..models.fuzzy_plan import FuzzyPlan
from ..models.plan import Plan
from ..models.stochastic_plan import StochasticPlan, router_for
from ..pickles import Portable
from .workdays import Closed, Workdays, checked_date, whole_days

MAX_ROWS = 1_000_000
_USUAL_ROWS = 100_000
_MAX_DAYS = 36_500


@dataclass(frozen=True)
class Calendar(Portable):
    """Tables as columns, which `pandas.DataFrame` takes. Those that a model lacks are empty.

    Attributes
    ----------
    orders
        What to order on which day.
    deliveries
        Fuzzy model: what to send to the retailers.
    trips
        Stochastic model with routing: the route of each order, or the suppliers that deliver.
    closed
        The weekdays and dates on which nothing is ordered or arrives.
    """

    start: date
    days: int
    orders: Columns
    deliveries: Columns
    trips: Columns
    closed: tuple[str, ...] = ()


def dates_after(start: date, days: Floats, workdays: Workdays) -> list[date]:
    """What falls on a closed day is done on the working day before."""
    return as_dates(workdays.on_or_before(day_number(start) + whole_days(days)))


def _events(every: Floats, days: float) -> tuple[Ints, Ints]:
    """The item and the running number of each event before `days`, in order of time."""
    counts = np.ceil((days - 1e-6) / every).astype(np.int64)
    item, number = expand(counts)
    order = np.lexsort((item, np.round(number * every[item], 7)))
    return item[order], number[order]


def route_text(plan: StochasticPlan, suppliers: tuple[int, ...]) -> str:
    """The round of the vehicle, or without one the suppliers that deliver."""
    names = [plan.instance.supplier_names[supplier] for supplier in suppliers]
    return " > ".join(["warehouse", *names, "warehouse"]) if router_for(plan).shared else ", ".join(names)


def _trips(plan: StochasticPlan, start: date, periods: Ints, workdays: Workdays) -> Columns:
    trips = [plan.trip(period) for period in periods.tolist()]
    return {
        "date": dates_after(start, periods * plan.cycle_days, workdays),
        "period": periods.tolist(),
        "route": [route_text(plan, trip.suppliers) for trip in trips],
        "distance": [trip.distance for trip in trips],
        "cost": [trip.cost for trip in trips],
    }


def order_calendar(
    plan: Plan, start: date | str | None = None, days: int | None = None, *, closed: Closed = None
) -> Calendar:
    """The plan from `start` (by default today), when every item is ordered.

    `days` is the horizon: by default a year, or less if that would pass about 100,000 rows. `closed` is as for
    `propose_orders`; a closed start moves to the next working day.
    """
    workdays, instance = Workdays(closed), plan.instance
    first = as_date(int(workdays.on_or_after(day_number(checked_date("start", start)))))
    every = plan.k * plan.cycle_days
    between_events = every / plan.f if isinstance(plan, FuzzyPlan) else every
    rows_a_day = float((1 / between_events).sum())
    horizon = (
        int(np.clip(_USUAL_ROWS / rows_a_day, 1, 365)) if days is None else checks.whole("days", days, 1, _MAX_DAYS)
    )
    if (rows := len(every) + horizon * rows_a_day) > MAX_ROWS:
        raise ValueError(
            f"a calendar of {horizon:,} days would have {rows:,.0f} rows, past the limit of {MAX_ROWS:,}: "
            "shorten the horizon, or keep the cycle to whole days"
        )
    names = np.array(instance.names, dtype=object)
    item, number = _events(every, horizon)
    period = number * plan.k[item]
    orders = {
        "date": dates_after(first, period * plan.cycle_days, workdays),
        "period": period.tolist(),
        "item": names[item].tolist(),
    }
    if isinstance(plan, StochasticPlan):
        if len(plan.instance.supplier_names) > 1:
            orders["supplier"] = np.array(plan.instance.supplier_names, dtype=object)[
                plan.instance.supplier[item]
            ].tolist()
        orders["order_up_to"] = plan.order_up_to[item].tolist()
        orders["expected_quantity"] = plan.order_quantity[item].tolist()
        due = day_number(first) + period * plan.cycle_days
        lead_days = np.minimum(plan.instance.lead_time[item] * DAYS[instance.time_unit], 2 * _MAX_DAYS)
        sent, in_transit = workdays.on_or_before(whole_days(due)), whole_days(due + lead_days) - whole_days(due)
        orders["arrival"] = as_dates(workdays.on_or_after(sent + in_transit))
        trips = _trips(plan, first, np.unique(period), workdays) if router_for(plan).routed else {}
        return Calendar(first, horizon, orders, {}, trips, workdays.closed)
    assert isinstance(plan, FuzzyPlan)
    orders["quantity"] = plan.order_quantity[item].tolist()
    if not plan.delivers:
        return Calendar(first, horizon, orders, {}, {}, workdays.closed)
    item, number = _events(between_events, horizon)
    deliveries = {
        "date": dates_after(first, number * between_events[item], workdays),
        "item": names[item].tolist(),
        "quantity": plan.delivery_quantity[item].tolist(),
    }
    return Calendar(first, horizon, orders, deliveries, {}, workdays.closed)
