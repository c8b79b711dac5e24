"""A plan laid out on dates."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from ..basics import checks
from ..basics.arrays import Columns, Floats, Ints, expand
from ..basics.units import DAYS
from ..basics.workdays import Closed, Workdays, checked_date, whole_days
from ..demand.timeline import as_date, as_dates, day_number
from ..models.catalogue import described
from ..models.fuzzy_plan import FuzzyPlan
from ..models.plan import Plan
from ..models.stochastic import in_vehicles
from ..models.stochastic_plan import StochasticPlan, Trip, router_for
from ..pickles import Portable
from .terms import ordering_days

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
        Stochastic model with routing: the route of each order, or the suppliers that deliver. With a capacity, a row
        for each vehicle, with its load and how full it is.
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


def _events(every: Floats, days: float, first: Floats) -> tuple[Ints, Ints]:
    """The item and the running number of each event before `days`, in order of time."""
    counts = np.maximum(np.ceil((days - 1e-6 - first) / every), 0).astype(np.int64)
    item, number = expand(counts)
    order = np.lexsort((item, np.round(first[item] + number * every[item], 7)))
    return item[order], number[order]


def route_text(plan: StochasticPlan, suppliers: tuple[int, ...]) -> str:
    """The round of the vehicle, or without one the suppliers that deliver."""
    names = [plan.instance.supplier_names[supplier] for supplier in suppliers]
    return " > ".join(["warehouse", *names, "warehouse"]) if router_for(plan).shared else ", ".join(names)


def vehicles_by_supplier(trips: Sequence[Trip]) -> dict[int, str]:
    """The numbers of the vehicles that call at each supplier, in words."""
    numbers: dict[int, list[str]] = {}
    for number, trip in enumerate(trips, 1):
        for supplier in trip.suppliers:
            numbers.setdefault(supplier, []).append(str(number))
    return {
        supplier: " and ".join(own) if len(own) < 4 else f"{len(own)} from {own[0]}"
        for supplier, own in numbers.items()
    }


def vehicle_table(plan: StochasticPlan, trips: Sequence[Trip], numbers: Iterable[int]) -> Columns:
    return {
        "vehicle": list(numbers),
        "route": [route_text(plan, trip.suppliers) for trip in trips],
        "load": [trip.load for trip in trips],
        "full": [min(trip.load / (plan.instance.vehicle_capacity or np.inf), 1.0) for trip in trips],
        "distance": [trip.distance for trip in trips],
        "cost": [trip.cost for trip in trips],
    }


def _vehicles(
    plan: StochasticPlan, start: date, periods: Ints, workdays: Workdays
) -> tuple[Columns, dict[int, dict[int, str]]]:
    """A row for each vehicle; and by period and supplier, the vehicles that call."""
    needed = in_vehicles(plan.instance, plan.instance.demand).sum() * plan.cycle_time * (periods.max(initial=0) + 1)
    if needed > MAX_ROWS:
        raise ValueError(
            f"vehicle_capacity is so small that the calendar would have {needed:,.0f} trips, past the limit of "
            f"{MAX_ROWS:,}: give it in the unit of unit_size, or shorten the horizon"
        )
    by_period = [plan.trips(period) for period in periods.tolist()]
    row, number = expand(np.array([len(trips) for trips in by_period], dtype=np.int64))
    dated: Columns = {
        "date": dates_after(start, periods[row] * plan.cycle_days, workdays),
        "period": periods[row].tolist(),
    }
    table = dated | vehicle_table(plan, [trip for trips in by_period for trip in trips], (number + 1).tolist())
    return table, dict(zip(periods.tolist(), map(vehicles_by_supplier, by_period), strict=True))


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
    """The plan from `start` (by default today), which is the day of period 0.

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
    phase = getattr(plan, "phase", 0 * plan.k)
    item, number = _events(every, horizon, phase * plan.cycle_days)
    period = number * plan.k[item] + phase[item]
    supplier = getattr(instance, "supplier", 0 * plan.k)[item]
    due = day_number(first) + period * plan.cycle_days
    sent = ordering_days(instance, workdays).placed_on(whole_days(due), supplier)
    orders: dict[str, Sequence[object]] = {
        "date": as_dates(sent),
        "period": period.tolist(),
        **described({"item": names[item].tolist()}, instance.catalogue),
    }
    if isinstance(plan, StochasticPlan):
        if len(plan.instance.supplier_names) > 1:
            orders["supplier"] = np.array(plan.instance.supplier_names, dtype=object)[
                plan.instance.supplier[item]
            ].tolist()
        orders["order_up_to"] = plan.order_up_to[item].tolist()
        orders["expected_quantity"] = plan.order_quantity[item].tolist()
        lead_days = np.minimum(plan.instance.lead_time[item] * DAYS[instance.time_unit], 2 * _MAX_DAYS)
        in_transit = whole_days(due + lead_days) - whole_days(due)
        orders["arrival"] = as_dates(workdays.on_or_after(sent + in_transit))
        if plan.instance.vehicle_capacity is None:
            trips = _trips(plan, first, np.unique(period), workdays) if router_for(plan).routed else {}
        else:
            trips, numbers = _vehicles(plan, first, np.unique(period), workdays)
            lines = zip(period.tolist(), plan.instance.supplier[item].tolist(), strict=True)
            orders["vehicle"] = [numbers[period][supplier] for period, supplier in lines]
        return Calendar(first, horizon, orders, {}, trips, workdays.closed)
    assert isinstance(plan, FuzzyPlan)
    orders["quantity"] = plan.order_quantity[item].tolist()
    if not plan.delivers:
        return Calendar(first, horizon, orders, {}, {}, workdays.closed)
    item, number = _events(between_events, horizon, 0 * every)
    deliveries = {
        "date": dates_after(first, number * between_events[item], workdays),
        "item": names[item].tolist(),
        "quantity": plan.delivery_quantity[item].tolist(),
    }
    return Calendar(first, horizon, orders, deliveries, {}, workdays.closed)
