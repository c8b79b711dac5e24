"""What a user may say about the tables to read. docs/files.md explains each option."""

from collections.abc import Mapping, Sequence
from typing import TypedDict

from numpy.typing import ArrayLike

from ..basics import checks
from ..models.fields import FuzzyOptions, StochasticOptions
from ..models.fuzzy_number import FuzzyNumber
from ..tables.faults import Findings
from ..tables.finder import Finder
from ..tables.headers import Headings
from ..tables.options import ANY_TABLE, UNUSED, ColumnNames, ReadingOptions, Steps, as_list
from ..tables.sheets import Source
from .items import ITEMS
from .open_orders import OPEN_ORDERS
from .policy import POLICY
from .price_breaks import PRICE_BREAKS
from .sales.columns import HISTORY
from .sales.history import Sources
from .scope import CONVERSIONS
from .stock import STOCK
from .suppliers import SUPPLIERS
from .told import EVENTS, STOCKOUTS

_CLEANING_STEPS = (
    "status",
    "totals",
    "repeats",
    "no-goods",
    "moves",
    "no-item",
    "overlap",
    "reversals",
    "write-offs",
    "life-cycle",
    "all",
)
# The kinds of table, by the option that gives each.
TABLES: dict[str, Headings] = {
    "history": HISTORY,
    "stock": STOCK,
    "items": ITEMS,
    "suppliers": SUPPLIERS,
    "open_orders": OPEN_ORDERS,
    "price_breaks": PRICE_BREAKS,
    "events": EVENTS,
    "stockouts": STOCKOUTS,
    "conversions": CONVERSIONS,
    "policy": POLICY,
}
_SHEET_TITLES = {
    "items": ("items", "item", "products"),
    "suppliers": ("suppliers", "supplier", "vendors"),
    "distances": ("distances", "distance", "distance matrix"),
    "history": ("history", "sales", "sales history"),
    "policy": ("policy", "current policy", "plan"),
    "stock": ("stock", "inventory"),
    "forecast": ("forecast", "forecasts"),
    "stockouts": ("stockouts", "stock-outs", "stock outs", "out of stock"),
    "events": ("events", "promotions"),
    "conversions": ("conversions", "kits"),
    "price breaks": ("price breaks", "price_breaks", "price-breaks", "breaks", "quantity discounts"),
    "open orders": ("open orders", "open_orders", "open-orders"),
}


class TableOptions(TypedDict, total=False):
    encoding: str | None
    decimal: str | None
    date_order: str | None
    columns: ColumnNames
    skip_cleaning: Steps


class SalesOptions(TableOptions, total=False):
    conversions: Source | None
    locations: str | Sequence[str] | None


class InstanceOptions(
    SalesOptions, FuzzyOptions[float | str | None], StochasticOptions[float | str | None], total=False
):
    major_cost: ArrayLike | FuzzyNumber | None
    budget: float | None
    suppliers: Source | None
    distances: Source | None
    price_breaks: Source | None
    cost_per_distance: float | None
    history: Sources | None
    stockouts: Source | None
    events: Source | None
    model: str | None
    time_unit: str | None
    lead_time_unit: str | None
    history_period: str | None
    minor_cost: float | None
    holding_cost: float | None
    holding_rate: float | None
    lead_time: float | str | None
    prefer_supplier: str | None
    exchange_rates: Mapping[str, float] | None
    life_cycle: Mapping[str, str] | None
    minor_spread: float | None
    holding_spread: float | None
    delivery_spread: float | None


def fields_of(table: str) -> list[str]:
    """What a column of this kind of table can be taken for. Without a kind, that of any table."""
    kinds = [table] if table in TABLES else TABLES
    return [*dict.fromkeys(field for kind in kinds for field in TABLES[kind]), *["status"] * ("history" in kinds)]


def finder_for(given: TableOptions) -> Finder:
    """It holds the faults and notices of one call, over all its tables."""
    options = ReadingOptions(*map(given.get, TableOptions.__annotations__))  # type: ignore[arg-type]
    for name in options.columns or ():
        table, _, field = str(name).rpartition(".")
        if table:
            checks.one_of("the table of a column", table, [*TABLES, ANY_TABLE])
        checks.one_of("the field of a column", field, [*sorted(fields_of(table)), UNUSED])
    for step in as_list(options.skip_cleaning):
        checks.one_of("skip_cleaning", step, _CLEANING_STEPS)
    return Finder(options, _SHEET_TITLES, TABLES, Findings())
