"""A plan with its instance, as versioned JSON."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from os import PathLike
from pathlib import Path
from typing import NotRequired, TypedDict, cast

import numpy as np

from ..basics import checks
from ..basics.files import read_versioned, write_files
from ..basics.text import shorten
from ..basics.workdays import Workdays
from ..models.catalogue import BINDING
from ..models.fields import OPTIONAL
from ..models.fuzzy import FuzzyInstance
from ..models.fuzzy_number import FuzzyNumber
from ..models.fuzzy_plan import FuzzyPlan
from ..models.instance import Instance, Model, build, item_fields, stated_fields
from ..models.plan import NO_EXTRAS, Extras, Plan, extras_of, with_extras
from ..models.routing import MilkRun, Routing
from ..models.routing.router import KnownTrips
from ..models.routing.sharing import OVERLOAD
from ..models.stochastic import StochasticInstance
from ..models.stochastic_plan import StochasticPlan, heuristic_trips, routed_plan, router_for

# A file has the lowest version that holds it, so that earlier releases read all that they would not misread.
FORMAT_VERSION, _WITH_EXTRAS, _WITH_PHASES, _WITH_CATALOGUE = 1, 2, 3, 4
_LATEST = max(_WITH_CATALOGUE, *(field.since for field in OPTIONAL.values()))
MAX_BYTES = 250_000_000
_CURE = "give the plan.json that jrd solve --out wrote"


class _StoredTrips(TypedDict):
    loads: list[float]
    tours: list[list[int]]


class _StoredPlan(TypedDict):
    cycle_time: float
    items: list[dict[str, float]]
    tours: NotRequired[list[list[int]]]
    trips: NotRequired[list[_StoredTrips]]
    extras: NotRequired[dict[str, dict[str, float]]]


def plain(value: object) -> object:
    if isinstance(value, FuzzyNumber):
        return {"values": value.values.tolist(), "grades": value.grades.tolist()}
    if not isinstance(value, np.ndarray):
        return value
    # JSON has no infinity, and zero stands for no limit too.
    return np.where(np.isinf(value), 0, value).tolist()


def instance_record(instance: Instance) -> dict[str, object]:
    record = {name: plain(value) for name, value in stated_fields(instance).items()}
    for name in (name for name in record if name in OPTIONAL and OPTIONAL[name].kind == "threshold"):
        # Zero is a threshold that every order reaches.
        record[name] = [None if value == np.inf else value for value in getattr(instance, name).tolist()]
    return record


def measures(plan: Plan) -> dict[str, object]:
    """What tells one plan of a front from the next."""
    names = ("credibility",) if isinstance(plan, FuzzyPlan) else ("shortage", "fill_rate")
    return {name: getattr(plan, name) for name in ("cost", *names, "cycle_time", "cycle_days")}


def plan_record(plan: Plan) -> dict[str, object]:
    table = dict(plan.table()) | ({"f": plan.f.tolist()} if isinstance(plan, FuzzyPlan) else {})
    items = [dict(zip(table, row, strict=True)) for row in zip(*table.values(), strict=True)]
    record = {**measures(plan), "costs": plan.costs, "items": items}
    if (broken := plan.broken_limits())["item"]:
        record["broken_limits"] = broken
    router = router_for(plan) if isinstance(plan, StochasticPlan) else None
    # Another release of the routing library may find other tours, and so another cost.
    if isinstance(plan, StochasticPlan) and plan.instance.vehicle_capacity is not None:
        if trips := heuristic_trips(plan):
            record["trips"] = [{"loads": loads, "tours": tours} for loads, tours in trips]
    elif isinstance(router, MilkRun) and not router.exact:
        record["tours"] = router.tours_in_use(plan.k, getattr(plan, "phase", None))
    if extras_of(plan) != NO_EXTRAS:
        record["extras"] = extras_of(plan)._asdict()
    return record


def _items_record(instance: Instance) -> dict[str, object]:
    own = {"names", "price_breaks", *item_fields(instance)}
    return {name: value for name, value in instance_record(instance).items() if name in own}


def _with_stopped(instance: Model, content: dict[str, object]) -> Model:
    stopped = cast(dict[str, object] | None, content.get("stopped"))
    unset = {name: None for name in item_fields(instance) if name in OPTIONAL} | {"price_breaks": None}
    instance = instance.replace(stopped=instance.replace(**unset | stopped)) if stopped else instance
    return instance.replace(catalogue=content["catalogue"]) if "catalogue" in content else instance


def document(plan: Plan) -> dict[str, object]:
    versions = [FORMAT_VERSION if extras_of(plan) == NO_EXTRAS else _WITH_EXTRAS]
    versions += [_WITH_PHASES] * (isinstance(plan, StochasticPlan) and bool(plan.phase.any()))
    versions += [_WITH_CATALOGUE for topic in BINDING if topic in plan.instance.catalogue]
    stated = (name for each in filter(None, (plan.instance, plan.instance.stopped)) for name in stated_fields(each))
    versions += [OPTIONAL[name].since for name in stated if name in OPTIONAL]
    return {
        "format_version": max(versions),
        "model": "fuzzy" if isinstance(plan, FuzzyPlan) else "stochastic",
        "instance": instance_record(plan.instance),
        "plan": plan_record(plan),
        **({"stopped": _items_record(plan.instance.stopped)} if plan.instance.stopped else {}),
        **({"catalogue": plan.instance.catalogue} if plan.instance.catalogue else {}),
    }


def to_json(content: dict[str, object]) -> str:
    return json.dumps(content, allow_nan=False, default=date.isoformat) + "\n"


def save_plan(plan: Plan, path: str | PathLike[str]) -> None:
    """Write a plan and its instance to one JSON file, atomically."""
    if not isinstance(plan, FuzzyPlan | StochasticPlan):
        raise TypeError(f"save_plan takes a plan, not {type(plan).__name__}: for a rule, use save_rule")
    write_files({Path(path): to_json(document(plan))})


def _known_trips(stored: list[_StoredTrips], instance: StochasticInstance) -> KnownTrips:
    stops = np.unique(instance.supplier).tolist()
    for trips in stored:
        loads = dict(zip(stops, map(float, trips["loads"]), strict=True))
        called = sorted(supplier for tour in trips["tours"] for supplier in tour)
        if called != [stop for stop in stops if loads[stop]]:
            raise ValueError(f"the trips {shorten(trips['tours'])} do not call once at each supplier with a load")
        if any(sum(map(loads.__getitem__, tour)) > 1 + 2 * OVERLOAD for tour in trips["tours"]):
            raise ValueError(f"one of the trips {shorten(trips['tours'])} is overloaded")
    return tuple((tuple(trips["loads"]), tuple(map(tuple, trips["tours"]))) for trips in stored)


def _from_document(content: dict[str, object]) -> FuzzyPlan | StochasticPlan:
    fields, plan = cast(dict[str, object], content["instance"]), cast(_StoredPlan, content["plan"])

    def column(name: str) -> list[float]:
        return [item[name] for item in plan["items"]]

    if column("item") != fields["names"]:
        raise ValueError("the plan's items are not the instance's")
    if checks.one_of("model", content["model"], ("fuzzy", "stochastic")) == "fuzzy":
        fuzzy = build(
            FuzzyInstance, fields | {"major_cost": FuzzyNumber(**cast(dict[str, list[float]], fields["major_cost"]))}
        )
        return FuzzyPlan(_with_stopped(fuzzy, content), plan["cycle_time"], column("k"), column("f"))
    instance = _with_stopped(build(StochasticInstance, fields), content)
    tours = [tuple(tour) for tour in plan.get("tours", ())]
    for tour in tours:
        if len(set(tour)) < len(tour) or not np.isin(tour, instance.supplier).all():
            raise ValueError(f"the tour {shorten(tour)} repeats a supplier or has an unknown one")
    routing = Routing(known_tours=tuple(tours), known_trips=_known_trips(plan.get("trips", []), instance))
    phase = [item.get("phase", 0) for item in plan["items"]]
    return routed_plan(instance, routing, plan["cycle_time"], column("k"), column("z"), phase)


@contextmanager
def opened(
    path: str | PathLike[str], latest: int = _LATEST, kind: str = "plan", cure: str = _CURE
) -> Iterator[dict[str, object]]:
    """The file's content. Whatever goes wrong in making sense of it is put down to the file."""
    if (size := Path(path).stat().st_size) > MAX_BYTES:
        raise ValueError(f"{path} has {size:,} bytes, past the limit of {MAX_BYTES:,}: give a saved {kind}")
    content = read_versioned(path, latest, f"is not a saved {kind}: {cure}")
    try:
        yield content
    except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else error
        raise ValueError(f"{path} is damaged ({cause}): {cure}") from None


def load_plan(path: str | PathLike[str]) -> FuzzyPlan | StochasticPlan:
    """The plan in a file from `save_plan`, `jrd solve --out` or `--json`. Its instance is `plan.instance`."""
    with opened(path) as content:
        extras = cast(_StoredPlan, content["plan"]).get("extras", NO_EXTRAS._asdict())
        parts = ({name: float(value) for name, value in extras[part].items()} for part in Extras._fields)
        return with_extras(_from_document(content), Extras(*parts))


def load_calendar(path: Path) -> dict[str, object]:
    """What `jrd solve --out` was told of the calendar: its `start` and the days that are `closed`."""
    with opened(path) as content:
        if "calendar" not in content:
            return {}
        calendar = cast(dict[str, str], content["calendar"])
        return {"start": date.fromisoformat(calendar["start"]), "closed": Workdays(calendar.get("closed")).closed}
