"""A plan with its instance, as versioned JSON."""

import json
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from ..basics import checks
from ..basics.files import read_versioned, write_files
from ..basics.text import shorten
from ..models.fuzzy import FuzzyInstance
from ..models.fuzzy_number import FuzzyNumber
from ..models.plans import FuzzyPlan, Plan, StochasticPlan, routed_plan
from ..models.stochastic import StochasticInstance, make_router
from .sheets import MAX_BYTES

FORMAT_VERSION = 1


def _plain(value: Any) -> Any:
    if isinstance(value, FuzzyNumber):
        return {"values": value.values.tolist(), "grades": value.grades.tolist()}
    return value.tolist() if isinstance(value, np.ndarray) else value


def measures(plan: Plan) -> dict[str, Any]:
    """What tells one plan of a front from the next."""
    names = ("credibility",) if isinstance(plan, FuzzyPlan) else ("shortage", "fill_rate")
    return {name: getattr(plan, name) for name in ("cost", *names, "cycle_time", "cycle_days")}


def plan_record(plan: Plan) -> dict[str, Any]:
    table = plan.table() | ({"f": plan.f.tolist()} if isinstance(plan, FuzzyPlan) else {})
    items = [dict(zip(table, row, strict=True)) for row in zip(*table.values(), strict=True)]
    record = {**measures(plan), "costs": plan.costs, "items": items}
    if isinstance(plan, StochasticPlan) and not plan._router.exact:
        # Another release of the routing library may find other tours, and so another cost.
        record["tours"] = plan._router.tours_in_use(plan.k)
    return record


def document(plan: Plan) -> dict[str, Any]:
    return {
        "format_version": FORMAT_VERSION,
        "model": "fuzzy" if isinstance(plan, FuzzyPlan) else "stochastic",
        "instance": {name: _plain(value) for name, value in plan.instance.__getstate__().items()},
        "plan": plan_record(plan),
    }


def to_json(content: dict[str, Any]) -> str:
    return json.dumps(content, allow_nan=False) + "\n"


def save_plan(plan: Plan, path: str | PathLike[str]) -> None:
    """Write a plan and its instance to one JSON file, atomically."""
    write_files({Path(path): to_json(document(plan))})


def _from_document(content: dict[str, Any]) -> Plan:
    fields, plan = content["instance"], content["plan"]

    def column(name: str) -> list[Any]:
        return [item[name] for item in plan["items"]]

    if column("item") != fields["names"]:
        raise ValueError("the plan's items are not the instance's")
    if checks.one_of("model", content["model"], ("fuzzy", "stochastic")) == "fuzzy":
        fuzzy = FuzzyInstance(**fields | {"major_cost": FuzzyNumber(**fields["major_cost"])})
        return FuzzyPlan(fuzzy, plan["cycle_time"], column("k"), column("f"))
    instance = StochasticInstance(**fields)
    tours = [tuple(tour) for tour in plan.get("tours", ())]
    for tour in tours:
        if len(set(tour)) < len(tour) or not np.isin(tour, instance.supplier).all():
            raise ValueError(f"the tour {shorten(tour)} repeats a supplier or has an unknown one")
    router = make_router(instance, known_tours=tours)
    return routed_plan(instance, router, plan["cycle_time"], column("k"), column("z"))


def load_plan(path: str | PathLike[str]) -> Any:
    """The plan in a file from `save_plan`, `jrd solve --out` or `--json`. Its instance is `plan.instance`."""
    if (size := Path(path).stat().st_size) > MAX_BYTES:
        raise ValueError(f"{path} has {size:,} bytes, past the limit of {MAX_BYTES:,}: give a saved plan")
    cure = "give the plan.json that jrd solve --out wrote"
    content = read_versioned(path, FORMAT_VERSION, f"is not a saved plan: {cure}")
    try:
        return _from_document(content)
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else error
        raise ValueError(f"{path} is damaged ({cause}): {cure}") from None
