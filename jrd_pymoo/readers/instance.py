"""An instance from the items table and those that go with it: the sales, the suppliers and the distances."""

import numpy as np

from ..basics import checks
from ..basics.arrays import Bools, Floats
from ..basics.notices import Level
from ..basics.text import listed
from ..basics.units import unit_name
from ..demand.history import History
from ..models import fuzzy
from ..models.catalogue import MARKS, Catalogue
from ..models.fields import OF_FUZZY_MODEL, OF_STOCHASTIC_MODEL, WHERE_PRICED
from ..models.fuzzy import FuzzyInstance
from ..models.fuzzy_number import FuzzyNumber
from ..models.instance import Model, build, with_items
from ..models.stochastic import StochasticInstance
from ..tables.finder import Finder
from ..tables.headers import resembles
from ..tables.labels import Directory, label
from ..tables.sheets import Source
from ..tables.table import Table
from . import item_costs, optional, price_lists, time_units
from .currencies import checked_rates
from .items import ITEMS, PREFERENCES, items_from_sales, keep_one_supplier, set_aside
from .options import InstanceOptions
from .price_breaks import Offers, add_listed_breaks, breaks_for, take_out_breaks
from .sales.demand import estimate_demand, stated_life_cycles
from .sales.history import each_of, find_history, history_of, is_sales, read_tables
from .sales.long_table import NO_GOODS
from .sales.rows import Sales
from .scope import Scope, read_scope, resolved
from .spellings import name_description
from .suppliers import Network, read_network
from .told import read_told

_DELIVERY = ("delivery_cost", "retailer_holding_cost")
_UNCERTAINTY = ("demand_std", "lead_time")
_ROUTING = ("suppliers", "distances", "cost_per_distance", "lead_time")


def _model_of(table: Table, options: InstanceOptions, has_sales: bool) -> str | None:
    """By the option, or else by the columns, or else by the other options. None after a fault."""
    given, major_cost = {name for name, value in options.items() if value is not None}, options.get("major_cost")
    is_uncertain = (
        isinstance(major_cost, FuzzyNumber) or np.iterable(major_cost) or given & {"budget", *optional.SPREADS}
    )
    routing = [name for name in _ROUTING if name in given]
    delivery, uncertainty = ([field for field in group if field in table] for group in (_DELIVERY, _UNCERTAINTY))
    if not delivery and not uncertainty:
        only_fuzzy = (field for field in OF_FUZZY_MODEL if field not in OF_STOCHASTIC_MODEL and field in table)
        delivery = [field for field in only_fuzzy if table.column(field).where(label).any()]
    if delivery and uncertainty and "model" not in given:
        table.fault(
            f"{listed(delivery)} belongs to the fuzzy model and {listed(uncertainty)} to the stochastic one: "
            "remove one kind, or pass --model fuzzy or --model stochastic"
        )
        return None
    is_stochastic = uncertainty or ((has_sales or routing) and not delivery and not is_uncertain)
    model = options.get("model") or ("stochastic" if is_stochastic else "fuzzy")
    if model == "fuzzy" and routing:
        raise ValueError(
            f"{routing[0]} is for the stochastic model, but the columns give the fuzzy one: "
            "leave it out, or give demand_std and no delivery columns"
        )
    if model == "stochastic" and is_uncertain:
        raise ValueError(
            "a budget or an uncertain cost is for the fuzzy model, but the columns give the stochastic one: "
            "give one major cost and use --max-cost, or pass --model fuzzy"
        )
    return model


def _items_and_sales(
    finder: Finder, items: Source | None, options: InstanceOptions, wants_prices: bool, offers: Offers
) -> tuple[Table, Sales | None, bool, Scope]:
    """The items table, the sales if any, whether demand is to come from sales, and which of those count.

    Any price breaks are added to `offers`.
    """
    history = options.get("history")
    if items is not None and history is None and is_sales(finder, items):
        items, history = None, items
    if items is None and history is None:
        raise ValueError("items is missing: give a table of items, a sales history, or both")
    workbooks, facts = [items, *each_of(history)], {"description", *["unit_price"] * wants_prices}
    scope = read_scope(finder, {}, options.get("conversions"), options.get("locations"), workbooks)
    scope = scope._replace(rates=checked_rates(options.get("exchange_rates")))
    if items is None:
        found = find_history(finder, history, None, None)
        sales = read_tables(finder, found, None, facts | {"supplier", "lead_time", NO_GOODS}, scope)
        table = items_from_sales(finder, sales) if sales and any(sales.names) else None
        if table:
            add_listed_breaks(finder, options.get("price_breaks"), next(iter(each_of(history)), None), table, offers)
    elif (table := finder.named_table(items, "items", ITEMS, fuzzy.MAX_ITEMS)) and table.require("item"):
        table.drop_totals("item")
        price_lists.split_codes(table)
        scope = scope._replace(conversions=resolved(price_lists.replacements(table) | scope.conversions))
        price_lists.leave_out_converted(table, scope.conversions)
        price_lists.to_stock_units(table, scope.rates)
        offers |= take_out_breaks(table)
        keep_one_supplier(table, options.get("prefer_supplier"))
        add_listed_breaks(finder, options.get("price_breaks"), items, table, offers)
        names = table.labels("item", unique=True)
        found = find_history(finder, history, None if "demand" in table else items, names)
        sales = read_tables(finder, found, names, facts - set(table.columns), scope)
        if sales and "description" not in table and (descriptions := sales.facts.get("description")):
            directory = Directory(names)
            by_position = {directory.find(name): text for name, text in descriptions.items()}
            table.add("description", map(by_position.get, range(len(names))))
        return table, sales, bool(found) or history is not None, scope
    if not table or "item" not in table:
        finder.findings.raise_faults()
    assert table
    name_description(table)
    return table, sales, True, scope


def _without_stopped(instance: Model, names: set[str]) -> Model:
    is_stopped = np.array([name in names for name in instance.names])
    if is_stopped.all():
        raise ValueError("every item with demand has stopped selling or is on demand: check the history's last dates")
    if not is_stopped.any():
        return instance
    stopped = with_items(instance, np.flatnonzero(is_stopped))
    return with_items(instance, np.flatnonzero(~is_stopped)).replace(stopped=stopped)


class InstanceReader:
    """Each step adds fields, for the items that are left once some have been set aside.

    Attributes
    ----------
    history
        Once `read` has run, the sales from which demand was estimated, if any.
    """

    def __init__(self, finder: Finder, items: Source | None, options: InstanceOptions) -> None:
        self._finder, self._items, self._options = finder, items, options
        self._time_unit, self._lead_time_unit, self._period = (
            None if (value := options.get(name)) is None else unit_name(name, value)
            for name in ("time_unit", "lead_time_unit", "history_period")
        )
        self._unit = self._time_unit or "year"
        for name, allowed in (("model", ("fuzzy", "stochastic")), ("prefer_supplier", PREFERENCES)):
            if options.get(name) is not None:
                checks.one_of(name, options.get(name), allowed)
        lead_time, unit = options.get("lead_time"), self._lead_time_unit or self._time_unit
        lead_days = None if lead_time is None else time_units.one_time("lead_time", lead_time, unit)
        rate = options.get("holding_rate")
        self._for_all = item_costs.ForAll(options.get("minor_cost"), options.get("holding_cost"), rate, lead_days)
        self._for_all.check()
        by_price = ("holding_rate", "max_order_value", "shortage_weight", "price_breaks", "free_freight_value")
        wants_prices = any(options.get(name) is not None for name in by_price)
        self._offers = Offers()
        found = _items_and_sales(finder, items, options, wants_prices, self._offers)
        self._table, self._sales, self._has_sales, self._scope = found
        if not (model := _model_of(self._table, options, self._has_sales)):
            finder.findings.raise_faults()
        self._is_stochastic, self._names = model == "stochastic", self._table.labels("item", unique=True)
        self._values: dict[str, Floats] = {}
        self._marks: dict[str, str] = {}
        self._discontinued: list[str] = []
        self.history: History | None = None

    def _drop(self, items: Bools, why: str | None, level: Level = "assumed") -> None:
        """Their other cells are not read, so they may be empty."""
        if items.all() and len(items):
            self._table.fault(
                f"no item is left to plan, as {why or 'they have stopped selling'}: check the demand or the history"
            )
        elif why:
            set_aside(self._table, self._names, items, why, level)
        self._table.keep(~items)
        self._names = [name for name, dropped in zip(self._names, items, strict=True) if not dropped]
        self._values = {field: values[~items] for field, values in self._values.items()}

    def _add(self, field: str, values: Floats | None) -> None:
        if values is not None:
            self._values[field] = values

    def _read_demand(self) -> set[str]:
        """Gives the items that have stopped or are not stocked. They are read like the others, for the orders."""
        finder, table, options = self._finder, self._table, self._options
        for name in (name for name in ("stockouts", "events") if options.get(name) is not None and not self._has_sales):
            raise ValueError(f"{name} is about the sales, and there are none: give a history too, or leave it out")
        stated = stated_life_cycles(table, self._names, options.get("life_cycle"))
        discontinued, is_stopped = np.array(stated) == "stopped", np.zeros(len(stated), dtype=bool)
        self._marks = {name: kind for name, kind in zip(self._names, stated, strict=True) if kind in MARKS}
        if cleaned := self._sales and history_of(self._sales, self._names, finder):
            self.history, workbooks = cleaned.history, [self._items, *each_of(options.get("history"))]
            told = read_told(finder, self._names, cleaned, options.get("stockouts"), options.get("events"), workbooks)
            if demand := estimate_demand(finder, cleaned, told, stated, self._unit, self._period, self._is_stochastic):
                self._values["demand"], is_stopped = demand.mean, demand.is_stopped
                self._add("demand_std", demand.deviation if self._is_stochastic else None)
        self._discontinued = [name for name, kind in zip(self._names, stated, strict=True) if kind == "stopped"]
        set_aside(table, self._names, discontinued, "they are discontinued or disabled")
        stopped = {name for name, has_stopped in zip(self._names, is_stopped, strict=True) if has_stopped}
        if on_demand := [name for name, kind in self._marks.items() if kind == "on-demand"]:
            table.notice(f"left out of the plan, and ordered only for customers who wait: {listed(on_demand)}")
        self._drop(discontinued | (is_stopped | discontinued).all(), None)
        if not self._has_sales and table.require("demand", cure="add one, or give sales with --history"):
            self._values["demand"] = table.numbers("demand")
        if "demand" in self._values:
            self._drop(self._values["demand"] == 0, "they have no demand")
        return stopped | set(on_demand)

    def _read_costs(self) -> list[str]:
        """Gives the other fields that had to have a column."""
        table, for_all = self._table, self._for_all
        typed = [] if self._has_sales else ["demand", *["demand_std"] * self._is_stochastic]
        if not self._is_stochastic and any([table.expect(field) for field in _DELIVERY]):
            typed += _DELIVERY
        for field in (field for field in typed if field != "demand" and table.require(field)):
            self._values[field] = table.numbers(field, positive="holding" in field)
        self._add("minor_cost", item_costs.minor_costs(table, for_all))
        self._add("holding_cost", item_costs.own_holding_costs(table, for_all))
        rates = {field: self._values[field] for field in (*typed, "holding_cost") if field in self._values}
        time_units.convert_rates(table, rates, self._time_unit)
        self._values |= rates
        prices = item_costs.prices_of(table, self._names, self._sales) if for_all.holding_rate else np.empty(0)
        self._add(
            "holding_cost", item_costs.holding_costs(table, rates.get("holding_cost"), prices, for_all, self._unit)
        )
        if for_all.holding_rate and "holding_cost" in self._values:
            unpriced = np.isnan(self._values["holding_cost"]) & np.isnan(prices)
            if "unit_price" in table:
                message = "has no price for --holding-rate: give one, or pass --holding-cost too"
                table.faults(unpriced & ~table.refuse_failed("unit_price"), lambda _: message, "unit_price")
            elif unpriced.any():
                self._drop(
                    unpriced, "they have no price for --holding-rate; --holding-cost would cover them", "decision"
                )
        if all(field in self._values for field in ("holding_cost", *_DELIVERY)):
            premium = self._values["retailer_holding_cost"] - self._values["holding_cost"]
            free = fuzzy.free_deliveries(self._values["delivery_cost"], premium)
            table.faults(free, lambda _: f"is 0: {fuzzy.FREE_DELIVERIES}", "delivery_cost")
        return typed

    def _read_network(self) -> Network:
        table, options = self._table, self._options
        sources, units = (
            (options.get("suppliers"), options.get("distances"), self._items),
            (self._unit, self._lead_time_unit),
        )
        network = read_network(self._finder, table, *sources, *units)
        by_supplier = network.pop("lead_time", None)
        self._add("lead_time", item_costs.lead_times(table, self._for_all, *units, by_supplier))
        network["optional"] = network.get("optional", {}) | optional.vehicle_columns(table)
        return network

    def _read_optional(self, known: dict[str, Floats | float]) -> dict[str, Floats | float]:
        """`known` are those that concern suppliers and vehicles."""
        table, options = self._table, self._options
        has_capacity = options.get("vehicle_capacity") is not None or "vehicle_capacity" in known
        found = known | optional.read_columns(
            table, self._is_stochastic, self._values, self._unit, self._lead_time_unit, has_capacity
        )
        if self._is_stochastic and has_capacity and "unit_size" not in found and options.get("unit_size") is None:
            table.notice("no column unit_size, so the vehicle's capacity is taken to be in units")
        by_supplier = optional.terms_on_value(options, known) or ("price_breaks" if self._offers else None)
        priced_by = optional.needs_prices(options) or by_supplier
        if (prices := item_costs.unit_prices(table, self._names, self._sales, priced_by)) is not None:
            found["unit_price"] = prices
        if options.get("shortage_weight") == WHERE_PRICED and self._is_stochastic and "shortage_weight" not in found:
            found |= self._prices_for_service(prices)
        return found

    def _prices_for_service(self, own: Floats | None) -> dict[str, Floats]:
        """The items' own prices, or else those in the sales."""
        table = self._table
        prices = np.nan_to_num(item_costs.with_mean_prices(own, self._names, self._sales))
        if not optional.is_mostly_priced(prices):
            table.notice("too few items have a price, so service is counted in units")
            return {}
        if unpriced := [self._names[item] for item in np.flatnonzero(prices == 0).tolist()]:
            table.notice(f"{listed(unpriced)} have no price, and count for the usual one in the service")
        if (prices > (0 if own is None else np.where(own > 0, np.inf, 0))).any():
            table.notice("items without a price of their own are valued at their mean price in the sales")
        return {"unit_price": prices}

    def _tell_columns(self, used: set[str]) -> None:
        table = self._table
        used = used | {"item", "minor_cost", "holding_cost", "preferred", "discontinued", "on_demand", "life_cycle"}
        used |= {field for field in table.columns if field.partition(" ")[0] in price_lists.FIELDS}
        used |= {"unit_price"} if self._for_all.holding_rate else set()
        table.tell_columns(used | {"lead_time", "supplier"} if self._is_stochastic else used)
        for name in table.unread if self._is_stochastic and "min_fill_rate" not in used else ():
            if resembles(name, "service_level"):
                table.notice(
                    f"if '{name}' is each item's least fill rate, pass {table.choice('min_fill_rate', name)}",
                    level="decision",
                )

    def _catalogue(self, network: Network) -> Catalogue:
        names, supplier = network.get("supplier_names") or FuzzyInstance.supplier_names, network.get("supplier", ())
        of_item = [own if isinstance(own, str) else names[own] for own in supplier] or [names[0]] * len(self._names)
        catalogue = price_lists.catalogue_of(self._table, self._names, of_item)
        catalogue.update(network.pop("catalogue", {}))
        catalogue["life_cycle"] = {name: self._marks[name] for name in self._names if name in self._marks}
        catalogue["conversions"], catalogue["locations"] = self._scope.conversions, list(self._scope.locations)
        catalogue["discontinued"] = self._discontinued
        return catalogue

    def read(self) -> FuzzyInstance | StochasticInstance:
        stopped, typed = self._read_demand(), self._read_costs()
        network, options = self._read_network() if self._is_stochastic else Network(), self._options
        found = self._read_optional(network.pop("optional", {}))
        self._tell_columns({*typed, *found})
        catalogue = self._catalogue(network)
        prices = np.broadcast_to(found.get("unit_price", 0.0), len(self._names))
        breaks = breaks_for(self._table, self._offers, prices) if self._offers else None
        has_own_costs = bool("stopover_cost" in network or options.get("vehicle_cost") or "vehicle_cost" in found)
        has_own_costs |= bool(options.get("freight_cost") or np.any(found.get("freight_cost", 0)))
        major_cost = options.get("major_cost")
        if major_cost is None and not self._finder.findings.faults and ("distances" in network or not has_own_costs):
            raise ValueError(
                "major_cost is missing: give the cost of one joint order, such as 100. If instead each supplier "
                "delivers for a cost of its own, give a suppliers table with the column order_cost and no distances"
            )
        self._finder.finish()
        fields = {**self._values, **network, **found, "names": self._names, "time_unit": self._unit}
        fields |= {"major_cost": 0 if major_cost is None else major_cost, "price_breaks": breaks}
        instance = (
            build(StochasticInstance, fields | {"cost_per_distance": options.get("cost_per_distance")})
            if self._is_stochastic
            else build(FuzzyInstance, fields | {"budget": options.get("budget")})
        )
        instance = _without_stopped(optional.with_options(instance, options), stopped)
        return instance.replace(catalogue=catalogue) if any(catalogue.values()) else instance
