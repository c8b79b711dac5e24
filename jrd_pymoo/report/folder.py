"""The files that a planner takes away."""

from collections.abc import Iterable, Mapping
from datetime import date
from os import PathLike
from pathlib import Path

from ..basics.arrays import Columns
from ..basics.files import write_files
from ..basics.notices import in_order
from ..basics.workdays import Closed
from ..models.plan import P
from ..models.stochastic_plan import StochasticPlan, suppliers_deliver
from ..ordering.calendar import Calendar, order_calendar
from ..plotting.canvas import figure, png
from ..plotting.fronts import plot_budget_curve, plot_front
from ..readers import plan_file
from ..solvers.front import Front
from ..tables.output.text import csv_file, from_records
from ..tables.output.workbook import to_workbook
from .outcome import Outcome, describe_choice
from .page import to_page

# Only some of the tables apply to any one plan.
FILES = (
    *("plan.csv", "front.csv", "calendar.csv", "deliveries.csv", "trips.csv", "intervals.csv", "cleaning.csv"),
    *("plan.xlsx", "plan.json", "front.png", "report.html"),
)


def _picture(outcome: Outcome[P]) -> bytes:
    has_front, exact = outcome.front.F.shape[1] > 1, outcome.exact_front
    made, panels = figure(has_front + (exact is not None))
    if has_front:
        plot_front(outcome.front, chosen=outcome.plan, ax=panels[0])
    if exact:
        plot_budget_curve(exact, ax=panels[-1])
    return png(made)


def _readable(columns: Columns) -> Columns:
    """For tables that are worked from and never read back."""
    return {
        name: [round(value, 2 if value >= 1 else 6) if isinstance(value, float) else value for value in values]
        for name, values in columns.items()
    }


def dated(calendar: Calendar) -> dict[str, object]:
    """What plan.json keeps of the calendar, so that orders follow it."""
    return {"calendar": {"start": calendar.start, "closed": calendar.closed}}


def write_outcome(
    outcome: Outcome[P], calendar: Calendar, folder: Path, inputs: Iterable[Path] = (), more: Mapping[str, object] = {}
) -> list[Path]:
    """`more` are further keys for plan.json."""
    plan = outcome.plan
    header, rows = from_records([plan_file.measures(member) for member in outcome.front])
    intervals = plan.supplier_table() if isinstance(plan, StochasticPlan) and suppliers_deliver(plan) else {}
    sheets: dict[str, Columns] = {
        "plan": plan.table(),
        "intervals": _readable(intervals),
        "front": dict(zip(header, zip(*rows, strict=True), strict=True)),
        "calendar": _readable(calendar.orders),
        "deliveries": _readable(calendar.deliveries),
        "trips": _readable(calendar.trips),
    }
    # An earlier plan's trips or deliveries must not pass for this one's.
    outdated = [f"{name}.csv" for name, columns in sheets.items() if not columns and (folder / f"{name}.csv").exists()]
    sheets = {name: columns for name, columns in sheets.items() if columns}
    contents: dict[str, str | bytes] = {f"{name}.csv": csv_file(columns) for name, columns in sheets.items()}
    if outcome.cleaning or (folder / "cleaning.csv").exists():
        contents["cleaning.csv"] = csv_file(outcome.cleaning or {"step": []})
    overview: dict[str, Columns] = {
        "summary": {
            "summary": [
                f"Chosen: {outcome.choice}",
                outcome.promise,
                *plan.headline(),
                *outcome.verdicts,
                *in_order(outcome.notices),
            ]
        },
        "costs": {
            "component": list(plan.costs),
            f"cost_per_{plan.instance.time_unit}": list(plan.costs.values()),
        },
    }
    contents |= {
        **{name: "supplier\n" if name == "intervals.csv" else "date\n" for name in outdated},
        "plan.xlsx": to_workbook(sheets | overview),
        "plan.json": plan_file.to_json(outcome.document | dated(calendar) | dict(more)),
        "front.png": _picture(outcome),
        "report.html": to_page(outcome, calendar),
    }
    return write_files({folder / name: content for name, content in contents.items()}, inputs)


def write_report(
    front: Front[P],
    folder: str | PathLike[str],
    plan: P | None = None,
    *,
    start: date | str | None = None,
    days: int | None = None,
    closed: Closed = None,
) -> list[Path]:
    """Write what `jrd solve --out` writes, for `plan` or else the front's default choice.

    `start`, `days` and `closed` are as for `order_calendar`.
    """
    if plan is not None and plan.instance != front.instance:
        raise ValueError("plan is for another instance than front: pick it from this front")
    outcome = Outcome(front, plan or front.pick(), "the plan given" if plan else describe_choice(front, {}))
    return write_outcome(outcome, order_calendar(outcome.plan, start, days, closed=closed), Path(folder))
