"""From a planner's tables to an instance."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from os import PathLike
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ..basics import checks
from ..basics.arrays import Bools, Floats
from ..basics.files import write_files
from ..basics.notices import cleaning_log as rows_of
from ..basics.text import listed
from ..basics.units import unit_name
from ..demand.history import History
from ..models import fuzzy
from ..models.fields import OF_FUZZY_MODEL
from ..models.fuzzy import FuzzyInstance
from ..models.fuzzy_number import FuzzyNumber
from ..models.instance import Model, build, with_items
from ..models.stochastic import StochasticInstance
from ..readers import items as item_table
from ..readers import optional, time_units
from ..readers.items import ForAll
from ..readers.sales.demand import estimate_demand, stated_life_cycles
from ..readers.sales.history import Sources, find_history, history_of, is_sales, read_tables
from ..readers.sales.rows import Sales, log_of
from ..readers.suppliers import Network, read_network
from ..tables import spellings
from ..tables.finder import Finder
from ..tables.headers import resembles
from ..tables.labels import label
from ..tables.options import ColumnNames, ReadingOptions, Steps
from ..tables.output.text import csv_file
from ..tables.sheets import Source
from ..tables.table import Table

_DELIVERY = ("delivery_cost", "retailer_holding_cost")
_UNCERTAINTY = ("demand_std", "lead_time")
_histories: ContextVar[list[History]] = ContextVar("histories")


@contextmanager
def histories_read() -> Iterator[list[History]]:
    """Gather the sales from which `read_instance` estimates demand, so that the command need not read them twice."""
    token = _histories.set(found := list[History]())
    try:
        yield found
    finally:
        _histories.reset(token)


def _model_of(table: Table, fuzzy_options: bool, stochastic_options: bool) -> str | None:
    delivery, uncertainty = ([field for field in group if field in table] for group in (_DELIVERY, _UNCERTAINTY))
    if not delivery and not uncertainty:
        delivery = [field for field in OF_FUZZY_MODEL if field in table and table.column(field).where(label).any()]
    if delivery and uncertainty:
        table.fault(
            f"{listed(delivery)} belongs to the fuzzy model and {listed(uncertainty)} to the stochastic one: "
            "remove one kind, or pass --model fuzzy or --model stochastic"
        )
        return None
    return "stochastic" if uncertainty or (stochastic_options and not delivery and not fuzzy_options) else "fuzzy"


def _check_options(model: str, fuzzy_options: bool, routing: Mapping[str, object]) -> None:
    stray = [name for name, value in routing.items() if value is not None]
    if model == "fuzzy" and stray:
        raise ValueError(
            f"{stray[0]} is for the stochastic model, but the columns give the fuzzy one: "
            "leave it out, or give demand_std and no delivery columns"
        )
    if model == "stochastic" and fuzzy_options:
        raise ValueError(
            "a budget or an uncertain cost is for the fuzzy model, but the columns give the stochastic one: "
            "give one major cost and use --max-cost, or pass --model fuzzy"
        )


def _items_and_sales(
    finder: Finder, items: Source | None, history: Sources | None, wants_prices: bool, preference: str | None
) -> tuple[Table, Sales | None, bool]:
    """The items table, the sales if any, and whether demand is to come from sales."""
    if items is not None and history is None and is_sales(finder, items):
        items, history = None, items
    if items is None and history is None:
        raise ValueError("items is missing: give a table of items, a sales history, or both")
    prices = {"unit_price"} if wants_prices else set()
    if items is None:
        found = find_history(finder, history, None, None)
        sales = read_tables(finder, found, None, prices | {"supplier", "lead_time"})
        table = sales and item_table.items_from_sales(finder, sales)
    elif (table := finder.named_table(items, "items", spellings.ITEMS, fuzzy.MAX_ITEMS)) and table.require("item"):
        table.drop_totals("item")
        item_table.keep_one_supplier(table, preference)
        names = table.labels("item", unique=True)
        found = find_history(finder, history, None if "demand" in table else items, names)
        sales = read_tables(finder, found, names, set() if "unit_price" in table else prices)
        return table, sales, bool(found) or history is not None
    if not table or "item" not in table:
        finder.findings.raise_faults()
    assert table
    return table, sales, True


class _ItemColumns:
    """The per-item fields, for the items that are left once some have been set aside."""

    def __init__(self, table: Table) -> None:
        self.table, self.names = table, table.labels("item", unique=True)
        self.values: dict[str, Floats] = {}

    def drop(self, items: Bools, why: str | None) -> None:
        """Their other cells are not read, so they may be empty."""
        if items.all() and len(items):
            self.table.fault(
                f"no item is left to plan, as {why or 'they have stopped selling'}: check the demand or the history"
            )
        elif why:
            item_table.set_aside(self.table, self.names, items, why)
        self.table.keep(~items)
        self.names = [name for name, dropped in zip(self.names, items, strict=True) if not dropped]
        self.values = {field: values[~items] for field, values in self.values.items()}

    def add(self, field: str, values: Floats | None) -> None:
        if values is not None:
            self.values[field] = values


def _read_costs(
    found: _ItemColumns, sales: Sales | None, typed: list[str], for_all: ForAll, time_unit: str | None
) -> None:
    """`typed` are the other fields that must have a column."""
    table = found.table
    found.values |= {f: table.numbers(f, positive="holding" in f) for f in typed if f != "demand" and table.require(f)}
    found.add("minor_cost", item_table.minor_costs(table, for_all))
    found.add("holding_cost", item_table.own_holding_costs(table, for_all))
    rates = {field: found.values[field] for field in (*typed, "holding_cost") if field in found.values}
    time_units.convert_rates(table, rates, time_unit)
    found.values |= rates
    prices = item_table.prices_of(table, found.names, sales) if for_all.holding_rate else np.empty(0)
    found.add(
        "holding_cost", item_table.holding_costs(table, rates.get("holding_cost"), prices, for_all, time_unit or "year")
    )
    if for_all.holding_rate and "holding_cost" in found.values:
        unpriced = np.isnan(found.values["holding_cost"]) & np.isnan(prices)
        if "unit_price" in table:
            table.faults(
                unpriced,
                lambda _: "has no price for --holding-rate: give one, or pass --holding-cost too",
                "unit_price",
            )
        elif unpriced.any():
            found.drop(unpriced, "they have no price for --holding-rate; --holding-cost would cover them")


def _without_stopped(instance: Model, names: set[str]) -> Model:
    is_stopped = np.array([name in names for name in instance.names])
    if is_stopped.all():
        raise ValueError("history shows that every item with demand has stopped selling: check its last dates")
    if not is_stopped.any():
        return instance
    stopped = with_items(instance, np.flatnonzero(is_stopped))
    return with_items(instance, np.flatnonzero(~is_stopped)).replace(stopped=stopped)


def read_instance(
    items: Source | None = None,
    *,
    major_cost: ArrayLike | FuzzyNumber | None = None,
    budget: float | None = None,
    suppliers: Source | None = None,
    distances: Source | None = None,
    cost_per_distance: float | None = None,
    history: Sources | None = None,
    model: str | None = None,
    time_unit: str | None = None,
    lead_time_unit: str | None = None,
    history_period: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    columns: ColumnNames = None,
    minor_cost: float | None = None,
    holding_cost: float | None = None,
    holding_rate: float | None = None,
    lead_time: float | str | None = None,
    min_order_value: float | None = None,
    prefer_supplier: str | None = None,
    life_cycle: Mapping[str, str] | None = None,
    skip_cleaning: Steps = None,
    cleaning_log: str | PathLike[str] | None = None,
    pack_size: float | None = None,
    min_order_quantity: float | None = None,
    max_order_quantity: float | None = None,
    shelf_life: float | str | None = None,
    max_delivery_quantity: float | None = None,
    max_order_value: float | None = None,
    shortage_weight: str | None = None,
    min_fill_rate: float | None = None,
    lead_time_std: float | str | None = None,
    minor_spread: float | None = None,
    holding_spread: float | None = None,
    delivery_spread: float | None = None,
    unit_size: float | None = None,
    vehicle_capacity: float | None = None,
    vehicle_cost: float | None = None,
) -> FuzzyInstance | StochasticInstance:
    """An instance from tables: CSV files or workbooks, data frames, or dictionaries of columns.

    The columns decide the model. Faults raise one `InputError` that lists them all; what was assumed
    or set aside is warned of as an `InputNotice`. docs/files.md describes the tables, and docs/sales.md the sales.

    Parameters
    ----------
    items
        The items, or one workbook with all the tables. Without it, the items are those of the history.
    major_cost
        The cost of one joint order. It may be left out where suppliers have their own order costs and no distances.
    history
        Sales, from which demand and its deviation are estimated: one table or a list of them.
    model
        "fuzzy" or "stochastic", for a table with columns of both.
    time_unit
        Of the columns whose header names none, and of the instance. By default "year".
    lead_time_unit, history_period
        "day", "week", "month", "quarter" or "year".
    encoding, decimal, date_order
        For what a file leaves open: a code page; "point" or "comma"; "dmy", "mdy" or "ymd".
    columns
        Headers by field, such as {"quantity": "Qty Shipped"}, for those that are not recognised.
    minor_cost, holding_cost, holding_rate, lead_time
        For every item that has none of its own. The rate is a yearly share of the item's price, such as 0.25, and
        the lead time may carry its unit, as in "14 days".
    min_order_value
        The least value of an order, for every supplier that has none of its own.
    prefer_supplier
        "first", "cheapest" or "fastest", for items under several suppliers of which none is marked as preferred.
    life_cycle
        "new", "stopped" or "regular" by item, in place of what its sales suggest.
    skip_cleaning
        The cleaning steps to leave out, or "all".
    cleaning_log
        A CSV file to write, with every row and item that cleaning touched.
    pack_size, min_order_quantity, max_order_quantity, shelf_life, max_delivery_quantity, min_fill_rate, lead_time_std
        As the instance's fields, for every item that has none of its own. Times are given as `lead_time` is.
    max_order_value
        The most that one joint order may be worth.
    shortage_weight
        "price" weighs each item's shortage by its price.
    minor_spread, holding_spread, delivery_spread
        A share, such as 0.2, by which these costs may be lower or higher, where no columns say so.
    unit_size, vehicle_capacity, vehicle_cost
        As the instance's fields. The last two take the place of any column.
    """
    arguments = dict(locals())
    finder = Finder(ReadingOptions(encoding, decimal, date_order, columns, skip_cleaning))
    time_unit, lead_time_unit, history_period = (
        None if value is None else unit_name(field, value)
        for field, value in (
            ("time_unit", time_unit),
            ("lead_time_unit", lead_time_unit),
            ("history_period", history_period),
        )
    )
    unit = time_unit or "year"
    for field, value, options in (
        ("model", model, ("fuzzy", "stochastic")),
        ("prefer_supplier", prefer_supplier, item_table.PREFERENCES),
    ):
        if value is not None:
            checks.one_of(field, value, options)
    lead_days = None if lead_time is None else time_units.one_time("lead_time", lead_time, lead_time_unit or time_unit)
    for_all = ForAll(minor_cost, holding_cost, holding_rate, lead_days)
    for_all.check()
    priced_by = optional.needs_prices(arguments)
    wants_prices = holding_rate is not None or priced_by is not None
    table, sales, estimated = _items_and_sales(finder, items, history, wants_prices, prefer_supplier)
    routing = {
        "suppliers": suppliers,
        "distances": distances,
        "cost_per_distance": cost_per_distance,
        "lead_time": lead_time,
    }
    fuzzy_options = budget is not None or isinstance(major_cost, FuzzyNumber) or np.iterable(major_cost)
    fuzzy_options |= any(arguments[name] is not None for name in optional.SPREADS)
    if not (
        model := model or _model_of(table, fuzzy_options, estimated or any(v is not None for v in routing.values()))
    ):
        finder.findings.raise_faults()
    assert model
    _check_options(model, fuzzy_options, routing)

    found, is_stochastic = _ItemColumns(table), model == "stochastic"
    stated = stated_life_cycles(table, found.names, life_cycle)
    is_stopped = np.zeros(len(stated), dtype=bool)
    cleaned = sales and history_of(sales, found.names, finder)
    if demand := cleaned and estimate_demand(finder, cleaned, stated, unit, history_period, is_stochastic):
        found.values = {"demand": demand.mean} | ({"demand_std": demand.deviation} if is_stochastic else {})
        is_stopped = demand.is_stopped
    discontinued = np.array(stated) == "stopped"
    item_table.set_aside(table, found.names, discontinued, "they are discontinued")
    stopped_names = {name for name, stopped in zip(found.names, is_stopped, strict=True) if stopped}
    # Items that merely seem to have stopped are read like the others, as they may come back.
    found.drop(discontinued | (is_stopped | discontinued).all(), None)
    typed = [] if estimated else ["demand", *["demand_std"] * is_stochastic]
    if not estimated and table.require("demand", cure="add one, or give sales with --history"):
        found.values["demand"] = table.numbers("demand")
    if "demand" in found.values:
        found.drop(found.values["demand"] == 0, "they have no demand")
    if not is_stochastic and any([table.expect(field) for field in _DELIVERY]):
        typed += _DELIVERY
    _read_costs(found, sales, typed, for_all, time_unit)
    used = {"item", "minor_cost", "holding_cost", "preferred", "discontinued", "life_cycle", *typed}
    used |= {"unit_price"} if holding_rate else set()

    network: Network = {}
    if is_stochastic:
        used |= {"lead_time", "supplier"}
        found.add("lead_time", item_table.lead_times(table, for_all, unit, lead_time_unit))
        network = read_network(finder, table, suppliers, distances, items)
    elif all(field in found.values for field in ("holding_cost", *_DELIVERY)):
        premium = found.values["retailer_holding_cost"] - found.values["holding_cost"]
        free = fuzzy.free_deliveries(found.values["delivery_cost"], premium)
        table.faults(free, lambda _: f"is 0: {fuzzy.FREE_DELIVERIES}", "delivery_cost")
    least_values = network.get("min_order_value", np.zeros(()))
    least_values = np.where(least_values > 0, least_values, checks.number("min_order_value", min_order_value or 0))
    vehicles = network.pop("vehicles", {}) | (optional.vehicle_columns(table) if is_stochastic else {})
    has_capacity = vehicle_capacity is not None or "vehicle_capacity" in vehicles
    terms = optional.read_columns(table, is_stochastic, found.values, unit, lead_time_unit, has_capacity)
    if is_stochastic and has_capacity and "unit_size" not in terms and unit_size is None:
        table.notice("no column unit_size, so the vehicle's capacity is taken to be in units")
    priced_by = priced_by or ("min_order_value" if least_values.any() else None)
    if (prices := item_table.unit_prices(table, found.names, sales, priced_by)) is not None:
        terms["unit_price"] = prices
    item_table.tell_columns(table, used | set(terms) | set(vehicles))
    for name in table.unread if is_stochastic and "min_fill_rate" not in terms else ():
        if resembles(name, "service_level"):
            table.notice(f"if '{name}' is each item's least fill rate, pass {table.choice('min_fill_rate', name)}")
    if (
        major_cost is None
        and not finder.findings.has_faults
        and (
            ("stopover_cost" not in network and not (vehicle_cost or "vehicle_cost" in vehicles))
            or "distances" in network
        )
    ):
        raise ValueError(
            "major_cost is missing: give the cost of one joint order, such as 100. If instead each supplier delivers "
            "for a cost of its own, give a suppliers table with the column order_cost and no distances"
        )
    finder.finish()

    fields = {
        **found.values,
        **network,
        **terms,
        **vehicles,
        "min_order_value": least_values,
        "names": found.names,
        "major_cost": 0 if major_cost is None else major_cost,
        "time_unit": unit,
    }
    instance = (
        build(StochasticInstance, fields | {"cost_per_distance": cost_per_distance})
        if is_stochastic
        else build(FuzzyInstance, fields | {"budget": budget})
    )
    instance = _without_stopped(optional.with_options(instance, arguments), stopped_names)
    if cleaned and (gathered := _histories.get(None)) is not None:
        planned = set(instance.names)
        gathered.append(cleaned.history.of_items(np.flatnonzero([name in planned for name in cleaned.history.names])))
    if cleaning_log is not None:
        sources = [items, suppliers, distances, *(history if isinstance(history, list | tuple) else [history])]
        log = csv_file(rows_of(finder.findings.notices.values()) or log_of("", "", []))
        write_files(
            {Path(cleaning_log): log}, [Path(source) for source in sources if isinstance(source, str | PathLike)]
        )
    return instance
