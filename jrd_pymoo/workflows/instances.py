"""`read_instance`, which makes an instance of a planner's tables."""

from os import PathLike
from pathlib import Path
from typing import Unpack

from ..basics.files import write_files
from ..basics.keywords import written_out
from ..basics.notices import cleaning_log as rows_of
from ..models.fuzzy import FuzzyInstance
from ..models.stochastic import StochasticInstance
from ..readers.instance import InstanceReader
from ..readers.options import InstanceOptions, finder_for
from ..readers.sales.history import each_of
from ..readers.sales.rows import log_of
from ..tables.output.text import csv_file
from ..tables.sheets import Source

_SIDE_TABLES = ("suppliers", "distances", "price_breaks", "stockouts", "events", "conversions")


@written_out()
def read_instance(
    items: Source | None = None, *, cleaning_log: str | PathLike[str] | None = None, **options: Unpack[InstanceOptions]
) -> FuzzyInstance | StochasticInstance:
    """An instance from tables: CSV or Parquet files, workbooks, data frames, or dictionaries of columns.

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
    stockouts, events
        Days without stock, and promotions and the like, as for `propose_orders`. Demand is estimated as without them.
    conversions
        Boxes, kits and replaced codes: a table that says that one `code` is a `quantity` of an `item`.
    price_breaks
        A table of `item`, `min_quantity` and `unit_price`. Several rows of an item in the items table do as well.
    locations
        Those to keep to, in the sales and later in the stock. By default all are added up.
    exchange_rates
        What each currency among the items' prices is worth in yours, such as {"JPY": 0.006}.
    model
        "fuzzy" or "stochastic", for a table with columns of both.
    time_unit
        Of the columns whose header names none, and of the instance. By default "year".
    lead_time_unit, history_period
        "day", "week", "month", "quarter" or "year".
    encoding, decimal, date_order
        For what a file leaves open: a code page; "point" or "comma"; "dmy", "mdy" or "ymd".
    columns
        Headers by field, such as {"quantity": "Qty Shipped"}, for those that are not recognised. "history.quantity"
        holds for that table alone, and the field "unused" keeps a column from being read.
    minor_cost, holding_cost, holding_rate, lead_time
        For every item that has none of its own. The rate is a yearly share of the item's price, such as 0.25, and
        the lead time may carry its unit, as in "14 days".
    prefer_supplier
        "first", "cheapest" or "fastest", for items under several suppliers of which none is marked as preferred.
    life_cycle
        "new", "stopped", "regular" or "on-demand" by item, in place of what its sales suggest.
    skip_cleaning
        The cleaning steps to leave out, or "all".
    cleaning_log
        A CSV file to write, with every row and item that cleaning touched.
    minor_spread, holding_spread, delivery_spread
        A share, such as 0.2, by which these costs may be lower or higher, where no columns say so.
    the optional fields of an instance
        For every item or supplier that has none of its own; a vehicle's take the place of any column. Times are given
        as `lead_time` is, and `shortage_weight` as "price", or as "auto" for the prices if most items have one.
    """
    finder = finder_for(options)
    instance = InstanceReader(finder, items, options).read()
    if cleaning_log is not None:
        tables = (options.get(name) for name in _SIDE_TABLES)
        sources = [items, *each_of(options.get("history")), *tables]
        log = csv_file(rows_of(finder.findings.notices.values()) or log_of("", "", []))
        write_files({Path(cleaning_log): log}, [Path(one) for one in sources if isinstance(one, str | PathLike)])
    return instance
