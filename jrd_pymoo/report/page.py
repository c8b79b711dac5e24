"""The HTML report: one file that needs no network. Its script only draws what is worked out here."""

import numpy as np

from ..basics.text import amount, printable
from ..models.fuzzy_plan import FuzzyPlan
from ..models.plan import P, Plan
from ..models.stochastic import shortage_unit
from ..models.stochastic_plan import StochasticPlan, router_for, suppliers_deliver
from ..ordering.calendar import Calendar, dates_after, route_text
from ..ordering.workdays import Workdays
from .html import asset, page, table_view
from .outcome import Outcome

_MAX_PLANS = 100
_MAX_PLANS_OF_MANY_ITEMS = 34
# The chosen plan has all its items. The others share these rows, and each has at least so many items.
_MAX_ROWS, _MAX_ITEMS = 40_000, 200
_MAX_ORDERS = 30
_NAMES_AN_ORDER = 6


def _orders(plan: Plan, calendar: Calendar) -> list[dict[str, object]]:
    periods = np.unique(np.unique(plan.k)[:_MAX_ORDERS, None] * np.arange(_MAX_ORDERS))[:_MAX_ORDERS]
    periods = periods[periods * plan.cycle_days < calendar.days - 1e-6]
    orders = []
    days = dates_after(calendar.start, periods * plan.cycle_days, Workdays(calendar.closed))
    for period, day in zip(periods.tolist(), days, strict=True):
        due = np.flatnonzero(period % plan.k == 0)
        names = ", ".join(printable(plan.instance.names[item]) for item in due[:_NAMES_AN_ORDER])
        more = f" and {len(due) - _NAMES_AN_ORDER:,} more" if len(due) > _NAMES_AN_ORDER else ""
        cells = [day.strftime("%a %Y-%m-%d"), names + more]
        order: dict[str, object] = {"cells": cells}
        if isinstance(plan, StochasticPlan) and router_for(plan).shared:
            order["stops"] = stops = plan.trip(period).suppliers
            cells.append(printable(route_text(plan, stops)))
        orders.append(order)
    return orders


def _plan_view(plan: Plan, calendar: Calendar, most: int | None) -> dict[str, object]:
    by_supplier = isinstance(plan, StochasticPlan) and suppliers_deliver(plan) and plan.supplier_table()
    return {
        "point": [plan.cost, abs(plan.objectives[-1]) if len(plan.objectives) > 1 else 0],
        "headline": plan.headline(),
        "costs": [[name, value / plan.cost, amount(value)] for name, value in plan.costs.items()],
        "items": table_view(plan.table(), most),
        "suppliers": table_view(by_supplier, most) if by_supplier else None,
        "orders": _orders(plan, calendar),
    }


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
    data = {
        "choice": outcome.choice,
        "promise": outcome.promise,
        "verdicts": [*outcome.verdicts, *outcome.notices],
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
        "itemsNote": f"Only the chosen plan lists all {instance.n_items:,} items; this one has the first {most:,}."
        * (instance.n_items > most),
        "calendarNote": f"Scroll for up to {_MAX_ORDERS} orders. "
        f"calendar.csv has {calendar.days} days of the chosen plan, with quantities.",
    }
    return page("Replenishment plan", asset("page.html"), data, asset("page.js"))
