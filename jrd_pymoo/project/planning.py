"""From arguments, which flags or settings give, to an instance and its front."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import TypeVar, cast

import numpy as np

from ..basics.units import DAYS
from ..demand.history import History
from ..models.fuzzy import FuzzyInstance
from ..models.stochastic import StochasticInstance
from ..readers.instance import InstanceReader
from ..readers.options import InstanceOptions, SalesOptions, TableOptions, finder_for
from ..solvers.fuzzy.front import FuzzyFront
from ..solvers.solve import solve
from ..solvers.stochastic.front import StochasticFront
from ..tables.finder import Finder
from .settings import CRITERIA

EitherInstance = FuzzyInstance | StochasticInstance
Given = Mapping[str, object]
Result = TypeVar("Result")
SEARCH = ("cycle", "multipliers", "time_limit", "points", "z_max", "seed", "stagger")
CHOICE = (*CRITERIA, "method")
OF_BACKTEST = (
    *("history", "fill_rate", "forecast", "closed", "order_days", "unserved", "stockouts", "events"),
    *("max_cover_days", "life_cycle", *SalesOptions.__annotations__),
)


def call(function: Callable[..., Result], *arguments: object, **keywords: object) -> Result:
    """Flags and settings have no static types; the functions that take them check them."""
    return function(*arguments, **keywords)


def among(arguments: Given, names: Iterable[str]) -> dict[str, object]:
    return {name: arguments[name] for name in names if arguments.get(name) is not None}


def finder_of(arguments: Given) -> Finder:
    return finder_for(cast(TableOptions, arguments))


def read(finder: Finder, arguments: Given) -> tuple[EitherInstance, History | None]:
    """Also the sales of its items, so that they need not be read twice."""
    options = cast(InstanceOptions, among(arguments, InstanceOptions.__annotations__))
    reader = InstanceReader(finder, cast(Path | None, arguments.get("items")), options)
    instance, history = reader.read(), reader.history
    planned = set(instance.names)
    return instance, history and history.of_items(np.flatnonzero([name in planned for name in history.names]))


def solved(arguments: Given, instance: EitherInstance) -> FuzzyFront | StochasticFront:
    search = among(arguments, SEARCH)
    cycle, search["n_points"] = search.pop("cycle", None), search.pop("points", None)
    search["cycle_times"] = [days / DAYS[instance.time_unit] for days in cycle] if isinstance(cycle, list) else cycle
    return cast(FuzzyFront | StochasticFront, call(solve, instance, **search, progress=not arguments.get("quiet")))


def least_budget(arguments: Given, instance: EitherInstance) -> float | None:
    """Where a credibility is asked for without a budget, the least one that allows it."""
    if isinstance(instance, FuzzyInstance) and instance.budget is None and arguments.get("credibility") is not None:
        return call(cast(FuzzyFront, solved(arguments, instance)).budget_for, arguments["credibility"])
    return None
