"""From a planner's tables to an instance."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from ..basics import checks
from ..basics.arrays import Bools, Floats
from ..basics.text import listed
from ..basics.units import DAYS, unit_name
from ..demand.history import INTERMITTENT
from ..models import fuzzy
from ..models.fuzzy import FuzzyInstance
from ..models.fuzzy_number import FuzzyNumber
from ..models.instance import build
from ..models.stochastic import StochasticInstance
from . import headers, time_units
from .finder import Finder
from .history import find_history, read_history
from .network import Network, read_network
from .sheets import Source
from .table import Spelling, Table

_DELIVERY = ("delivery_cost", "retailer_holding_cost")
_UNCERTAINTY = ("demand_std", "lead_time")


def _model_of(table: Table, fuzzy_options: bool, stochastic_options: bool) -> str | None:
    delivery, uncertainty = ([field for field in group if field in table] for group in (_DELIVERY, _UNCERTAINTY))
    if delivery and uncertainty:
        table.fault(
            f"{listed(delivery)} belongs to the fuzzy model and {listed(uncertainty)} to the stochastic one: "
            "remove one kind, or pass --model fuzzy or --model stochastic"
        )
        return None
    return "stochastic" if uncertainty or (stochastic_options and not delivery and not fuzzy_options) else "fuzzy"


def _estimate_demand(sales: Table, names: list[str], unit: str, period: str | None, normal: bool) -> dict[str, Floats]:
    if not (history := read_history(sales, names)):
        return {}
    try:
        estimate = history.estimate(period)
    except ValueError as error:
        sales.fault(str(error))
        return {}
    sales.notice(f"demand is estimated from {estimate.n_periods} {estimate.period}s; one without sales counts as zero")
    columns: dict[str, Floats] = {"demand": np.maximum(estimate.mean, 0) * DAYS[unit]}
    if not normal:
        return columns
    if len(lumpy := np.flatnonzero((estimate.empty_share > INTERMITTENT) & (estimate.mean > 0))):
        sales.notice(
            f"too intermittent for a normal model, with no sales in over {INTERMITTENT:.0%} of the "
            f"{estimate.period}s: {listed(names[i] for i in lumpy)}. Check their safety stock with jrd simulate"
        )
    return columns | {"demand_std": estimate.deviation * np.sqrt(DAYS[unit])}


def _set_aside_idle_items(table: Table, demand: Floats, names: list[str]) -> Bools:
    """Their other cells are not read, so they may be empty."""
    idle = demand == 0
    if idle.all() and len(idle):
        table.fault("no item has any demand: check the demand column or the history")
    elif idle.any():
        table.notice(f"set aside, as they have no demand: {listed((names[i] for i in np.flatnonzero(idle)), 20)}")
    table.keep((~idle).tolist())
    return ~idle


def _check_options(model: str, fuzzy_options: bool, routing: Mapping[str, object]) -> None:
    stray = [name for name, value in routing.items() if value is not None]
    if model == "fuzzy" and stray:
        raise ValueError(
            f"{stray[0]} is for the stochastic model, but the columns give the fuzzy one: "
            "leave it out, or give demand_std and no delivery columns"
        )
    if model == "stochastic" and fuzzy_options:
        raise ValueError(
            "a budget or a fuzzy major cost is for the fuzzy model, but the columns give the stochastic one: "
            "give one major cost and use --max-cost, or pass --model fuzzy"
        )


def read_instance(
    items: Source,
    *,
    major_cost: ArrayLike | FuzzyNumber | None = None,
    budget: float | None = None,
    suppliers: Source | None = None,
    distances: Source | None = None,
    cost_per_distance: float | None = None,
    history: Source | None = None,
    model: str | None = None,
    time_unit: str | None = None,
    lead_time_unit: str | None = None,
    history_period: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
) -> FuzzyInstance | StochasticInstance:
    """An instance from tables: CSV, TSV or Excel files, data frames, or dictionaries of columns.

    The columns decide the model. Faults raise one `InputError` that lists them all; what was assumed
    or set aside is warned of as an `InputNotice`. docs/files.md describes the tables.

    Parameters
    ----------
    items
        The items, or one workbook with all the tables.
    major_cost
        The cost of one joint order. It may be left out where suppliers have their own order costs and no distances.
    history
        Dated sales rows, from which demand and its deviation are estimated.
    model
        "fuzzy" or "stochastic", for a table with columns of both.
    time_unit
        Of the columns whose header names none, and of the instance. By default "year".
    lead_time_unit, history_period
        "day", "week", "month", "quarter" or "year".
    encoding, decimal, date_order
        For what a file leaves open: a code page; "point" or "comma"; "dmy", "mdy" or "ymd".
    """
    finder = Finder(Spelling(encoding, decimal, date_order))
    time_unit, lead_time_unit, history_period = (
        None if value is None else unit_name(field, value)
        for field, value in (
            ("time_unit", time_unit),
            ("lead_time_unit", lead_time_unit),
            ("history_period", history_period),
        )
    )
    unit, findings = time_unit or "year", finder.findings
    if model is not None:
        checks.one_of("model", model, ("fuzzy", "stochastic"))
    table = finder.named_table(items, "items", headers.ITEMS, fuzzy.MAX_ITEMS)
    if table is None:
        findings.raise_faults()
    assert table
    sales = find_history(finder, history, None if "demand" in table else items)
    estimated = sales is not None or history is not None
    routing = {"suppliers": suppliers, "distances": distances, "cost_per_distance": cost_per_distance}
    fuzzy_options = budget is not None or isinstance(major_cost, FuzzyNumber) or np.iterable(major_cost)
    model = model or _model_of(table, fuzzy_options, estimated or any(v is not None for v in routing.values()))
    if not table.require("item") or model is None:
        findings.raise_faults()
    assert model
    _check_options(model, fuzzy_options, routing)
    table.drop_totals("item")
    names = table.labels("item", unique=True)

    wanted = ["minor_cost", "holding_cost"]
    if model == "fuzzy" and any([table.expect(field) for field in _DELIVERY]):
        wanted += _DELIVERY
    columns: dict[str, Floats] = {}
    if sales:
        columns = _estimate_demand(sales, names, unit, history_period, model == "stochastic")
    if not estimated:
        wanted += ["demand_std"] * (model == "stochastic")
        columns = {"demand": table.numbers("demand")} if table.require("demand") else {}
    if "demand" in columns:
        kept = _set_aside_idle_items(table, columns["demand"], names)
        names = [name for name, keep in zip(names, kept, strict=True) if keep]
        columns = {field: values[kept] for field, values in columns.items()}
    typed = {} if estimated else dict(columns)
    typed |= {f: table.numbers(f, positive="holding" in f) for f in wanted if table.require(f)}
    time_units.convert_rates(table, typed, time_unit)
    columns |= typed
    used = {"item", *typed}

    network: Network = {}
    if model == "stochastic":
        used |= {"lead_time", "supplier"}
        if table.expect("lead_time"):
            columns["lead_time"] = time_units.lead_times(table, unit, lead_time_unit)
        else:
            table.notice("no lead_time column, so orders are taken to arrive at once")
        network = read_network(finder, table, suppliers, distances, items)
    elif all(field in columns for field in ("holding_cost", *_DELIVERY)):
        premium = columns["retailer_holding_cost"] - columns["holding_cost"]
        for index in np.flatnonzero(fuzzy.free_deliveries(columns["delivery_cost"], premium)).tolist():
            table.fault(f"is 0: {fuzzy.FREE_DELIVERIES}", index, "delivery_cost")
    if ignored := table.unread + [table.header[i] for field, i in table.columns.items() if field not in used]:
        table.notice(f"columns not used: {listed(ignored, 10)}")
    findings.raise_faults()
    if major_cost is None and ("stopover_cost" not in network or "distances" in network):
        raise ValueError(
            "major_cost is missing: give the cost of one joint order, such as 100. If instead each supplier delivers "
            "for a cost of its own, give a suppliers table with the column order_cost and no distances"
        )
    findings.warn()

    fields = {
        **columns,
        **network,
        "names": names,
        "major_cost": 0 if major_cost is None else major_cost,
        "time_unit": unit,
    }
    if model == "fuzzy":
        return build(FuzzyInstance, fields | {"budget": budget})
    return build(StochasticInstance, fields | {"cost_per_distance": cost_per_distance})
