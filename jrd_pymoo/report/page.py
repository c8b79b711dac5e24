"""The HTML report: one file that needs no network. Its script only draws what is worked out here."""

from collections import Counter

import numpy as np

from ..basics.text import amount, printable
from ..basics.workdays import Workdays
from ..models.catalogue import described
from ..models.fuzzy_plan import FuzzyPlan
from ..models.plan import P, Plan
from ..models.stochastic import shortage_unit
from ..models.stochastic_plan import StochasticPlan, Trip, router_for, suppliers_deliver
from ..ordering.calendar import Calendar, dates_after, route_text
from .html import asset, decisions, other_notes, page, table_view
from .outcome import Outcome

_MAX_PLANS = 100
_MAX_PLANS_OF_MANY_ITEMS = 34
# The chosen plan has all its items. The others share these rows, and each has at least so many items.
_MAX_ROWS, _MAX_ITEMS = 40_000, 200
_MAX_ORDERS = 30
_NAMES_AN_ORDER = 6
# A period's trips are listed up to the first number, and drawn one by one up to the second.
_MAX_TRIPS, _MAX_BARS = 8, 40


def _vehicles(plan: StochasticPlan, period: int) -> tuple[list[Trip], str]:
    """A period's trips, and the same in words, a line each."""
    capacity, trips = plan.instance.vehicle_capacity, list(plan.trips(period))
    if capacity is None:
        return trips, printable(route_text(plan, trips[0].suppliers))
    lines = [f"{trip.load / capacity:.0%} full: {printable(route_text(plan, trip.suppliers))}" for trip in trips]
    counted = [f"{count} x {line}" if count > 1 else line for line, count in Counter(lines).items()]
    more = [f"and {len(counted) - _MAX_TRIPS:,} more"] * (len(counted) > _MAX_TRIPS)
    return trips, "\n".join(counted[:_MAX_TRIPS] + more)


def _orders(plan: Plan, calendar: Calendar) -> list[dict[str, object]]:
    phase = getattr(plan, "phase", 0 * plan.k)
    k, first = np.unique([plan.k, phase], axis=1)
    periods = np.unique(first[:, None] + k[:, None] * np.arange(_MAX_ORDERS))[:_MAX_ORDERS]
    periods = periods[(periods * plan.cycle_days < calendar.days - 1e-6) | (periods == periods[0])]
    orders = []
    days = dates_after(calendar.start, periods * plan.cycle_days, Workdays(calendar.closed))
    for period, day in zip(periods.tolist(), days, strict=True):
        due = np.flatnonzero(period % plan.k == phase)
        names = ", ".join(printable(plan.instance.names[item]) for item in due[:_NAMES_AN_ORDER])
        more = f" and {len(due) - _NAMES_AN_ORDER:,} more" if len(due) > _NAMES_AN_ORDER else ""
        cells = [day.strftime("%a %Y-%m-%d"), names + more]
        order: dict[str, object] = {"cells": cells}
        if isinstance(plan, StochasticPlan):
            has_capacity = plan.instance.vehicle_capacity is not None
            loads = [float(plan.order_quantity[due] @ plan.instance.unit_size[due])]
            if has_capacity or router_for(plan).shared:
                trips, words = _vehicles(plan, period)
                order["tours"] = list(dict.fromkeys(trip.suppliers for trip in trips))
                loads = [trip.load for trip in trips] if len(trips) <= _MAX_BARS else loads
                cells.append(words)
            order |= {"period": period, "loads": [float(f"{load:.4g}") for load in loads]}
        orders.append(order)
    return orders


def _plan_view(plan: Plan, calendar: Calendar, most: int | None) -> dict[str, object]:
    by_supplier = isinstance(plan, StochasticPlan) and suppliers_deliver(plan) and plan.supplier_table()
    return {
        "point": [plan.cost, abs(plan.objectives[-1]) if len(plan.objectives) > 1 else 0],
        "headline": plan.headline(),
        "costs": [[name, value / plan.cost, amount(value)] for name, value in plan.costs.items()],
        "items": table_view(described(plan.table(), plan.instance.catalogue), most),
        "suppliers": table_view(by_supplier, most) if by_supplier else None,
        "orders": _orders(plan, calendar),
    }


def _answer(plan: Plan, served: float | None) -> str:
    cost = f"This plan costs {amount(plan.cost)} a {plan.instance.time_unit}"
    if isinstance(plan, StochasticPlan):
        replayed = "" if served is None else f" On your own sales, its fixed levels would have served {served:.1%}."
        return f"{cost}, and serves {plan.fill_rate:.2%} from stock if demand is steady.{replayed}"
    credibility = getattr(plan, "credibility", None)
    return (
        f"{cost}." if credibility is None else f"{cost}, and keeps the budget with a credibility of {credibility:.1%}."
    )


def to_page(outcome: Outcome[P], calendar: Calendar) -> str:
    front, chosen, instance = outcome.front, outcome.plan, outcome.plan.instance
    count = _MAX_PLANS if instance.n_items <= _MAX_ITEMS else _MAX_PLANS_OF_MANY_ITEMS
    spread = np.unique(np.linspace(0, len(front) - 1, count).round().astype(int))
    others = (front.plans[i] for i in spread)
    plans = [
        chosen,
        *(plan for plan in others if not np.allclose(plan.objectives, chosen.objectives, rtol=1e-12, atol=0)),
    ]
    plans.sort(key=lambda plan: plan.cost)
    most = max(_MAX_ITEMS, _MAX_ROWS // len(plans))
    unit, points = instance.time_unit, getattr(instance, "coordinates", None)
    curve = outcome.exact_front.budget_curve() if outcome.exact_front else None
    capacity = getattr(instance, "vehicle_capacity", None)
    data = {
        "answer": _answer(chosen, outcome.served_on_history),
        "choice": outcome.choice,
        "promise": outcome.promise,
        "verdicts": outcome.verdicts,
        "axes": [
            f"Cost a {unit}",
            "Credibility" if isinstance(chosen, FuzzyPlan) else f"Shortage ({shortage_unit(instance)})",
        ],
        "hasFront": len(chosen.objectives) > 1,
        "plans": [_plan_view(plan, calendar, None if plan is chosen else most) for plan in plans],
        "chosen": next(i for i, plan in enumerate(plans) if plan is chosen),
        "budgetCurve": curve
        and {
            "points": np.column_stack(curve).tolist(),
            "budget": getattr(instance, "budget", None),
            "axis": f"Budget a {unit}",
        },
        "places": None
        if points is None
        else {
            "points": points.tolist(),
            "names": ["warehouse", *map(printable, getattr(instance, "supplier_names", ()))],
        },
        "capacity": capacity,
        "isMilkRun": getattr(instance, "distances", None) is not None,
        "hasLoads": capacity is not None or any(np.any(getattr(plan, "phase", 0)) for plan in plans),
        "itemsNote": f"Only the chosen plan lists all {instance.n_items:,} items; this one has the first {most:,}."
        * (instance.n_items > most),
        "calendarNote": f"Scroll for up to {_MAX_ORDERS} orders. "
        f"calendar.csv has {calendar.days} days of the chosen plan, with quantities.",
    }
    before, between, after = asset("page.html").split("<!-- notes -->")
    body = before + decisions(outcome.notices) + between + other_notes(outcome.notices) + after
    return page("Replenishment plan", body, data, asset("page.js"))
