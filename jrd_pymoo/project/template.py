"""Starter files, with every column and its unit explained."""

from collections.abc import Collection
from datetime import date, timedelta
from os import PathLike
from pathlib import Path

import numpy as np

from ..basics import checks
from ..basics.arrays import Columns
from ..basics.files import write_files
from ..examples import load_example
from ..models.fields import OPTIONAL
from ..models.fuzzy import FuzzyInstance
from ..tables.output.text import to_csv
from ..tables.output.workbook import to_workbook
from .settings import FILE_NAME, Settings, as_text


def _header(field: str) -> str:
    return field + {"time": "_days", "rate": "_per_year"}.get(OPTIONAL[field].kind, "")


_MEANINGS = {
    "item": "The item's name or code, once each in the items table.",
    "demand_per_year": "Units sold in a year. With a sales history, leave it out.",
    "demand_std_per_year": "Standard deviation of a year's demand, in units. If you know it by the week, name the "
    "column demand_std_per_week. With a sales history, leave it out.",
    "minor_cost": "Money that it adds to an order to include this item.",
    "holding_cost_per_year": "Money to keep one unit in the warehouse for a year (an amount, not a percentage).",
    "delivery_cost": "Money for one delivery of this item to its retailer. Without retailers, leave it out.",
    "retailer_holding_cost_per_year": "Money to keep one unit at the retailer for a year. "
    "Without retailers, leave it out.",
    "lead_time_days": "Calendar days from ordering to having the item in stock.",
    "supplier": "The supplier's name, the same in every table.",
    "stopover_cost": "Money for one stop at this supplier. If each supplier delivers, name the column order_cost, and "
    "leave out the distances, --major-cost and --cost-per-distance. "
    "Instead of a distances table, you may add the columns "
    "x and y, or latitude and longitude (giving kilometres), and a row named warehouse. "
    "A column min_order_value gives the least value of an order. A column freight_cost gives what an order pays "
    "if it is worth less than the column free_freight_value. Both values need a column unit_price among the items.",
    "from": "Where a drive starts. Each other column is where it ends, and holds the distance in any one unit, "
    "or inf for no direct road.",
    "date": "The day of the sale, best as 2025-03-31.",
    "quantity": "Units sold; negative for a return.",
    "order_interval_days": "Days between two orders of this item today.",
    "safety_stock": "Units held today beyond expected demand.",
    **{_header(name): f"Optional. {field}" for name, field in OPTIONAL.items()},
    "on_hand": "Units in stock today.",
    "on_order": "Units ordered that have not yet arrived.",
    "due": "Optional. The day on which those are expected.",
    "backorders": "Units that you owe to customers.",
    "f": "Deliveries to the retailer for each order today.",
}
_OPTIONS = {
    "fuzzy": "--major-cost 175:185:255 --budget 5000",
    "stochastic": "--major-cost 100 --cost-per-distance 0.5",
}
_OPTION_MEANINGS = {
    "fuzzy": "--major-cost is the money for one joint order, as lowest:likeliest:highest or one number. "
    "--budget is money a year.",
    "stochastic": "--major-cost is the money for one joint order. "
    "--cost-per-distance is the money for one unit of distance.",
}


def _tables(model: str) -> dict[str, Columns]:
    instance = load_example(model)
    items: Columns = {
        "item": instance.names,
        "demand_per_year": instance.demand.tolist(),
        "minor_cost": instance.minor_cost.tolist(),
        "holding_cost_per_year": instance.holding_cost.tolist(),
    }
    policy: Columns = {"item": instance.names, "order_interval_days": [28] * instance.n_items}
    none = [0] * instance.n_items
    optional: Columns = {
        _header(name): [None] * instance.n_items
        for name, field in OPTIONAL.items()
        if field.by == "item" and hasattr(instance, name)
    }
    on_hand = (instance.demand / 26).round().astype(int).tolist()
    stock: Columns = {"item": instance.names, "on_hand": on_hand, "on_order": none}
    stock |= {"due": [None] * instance.n_items, "backorders": none}
    if isinstance(instance, FuzzyInstance):
        items["delivery_cost"] = instance.delivery_cost.tolist()
        items["retailer_holding_cost_per_year"] = instance.retailer_holding_cost.tolist()
        return {"items": items | optional, "policy": policy | {"f": [2] * instance.n_items}, "stock": stock}
    items["demand_std_per_year"] = instance.demand_std.round(1).tolist()
    items["lead_time_days"] = [7] * instance.n_items
    items["supplier"] = [instance.supplier_names[s] for s in instance.supplier]
    places, weeks = ("warehouse", *instance.supplier_names), 104
    sales = np.random.default_rng(0).normal(
        instance.demand / 52, instance.demand_std / 52**0.5, (weeks, instance.n_items)
    )
    return {
        "items": items | optional,
        "suppliers": {"supplier": instance.supplier_names, "stopover_cost": instance.stopover_cost.tolist()},
        "distances": {
            "from": places,
            **dict(zip(places, np.transpose(np.asarray(instance.distances)).tolist(), strict=True)),
        },
        "history": {
            "item": instance.names * weeks,
            "date": [date(2025, 1, 6) + timedelta(weeks=week) for week in range(weeks) for _ in instance.names],
            "quantity": np.maximum(sales, 0).round().astype(int).ravel().tolist(),
        },
        "policy": policy | {"safety_stock": [20] * instance.n_items},
        "stock": stock,
    }


def _settings(model: str, tables: Collection[str], excel: bool) -> Settings:
    files: Settings = {name: "tables.xlsx" if excel else f"{name}.csv" for name in tables if name != "policy"}
    if model == "fuzzy":
        return files | {"major_cost": "175:185:255", "budget": 5000, "cycle": "days"}
    return files | {"major_cost": 100, "cost_per_distance": 0.5, "cycle": "weeks", "fill_rate": "95%"}


def solve_command(model: str, excel: bool) -> str:
    files = "tables.xlsx" if excel else "items.csv"
    if model == "stochastic" and not excel:
        files += " --suppliers suppliers.csv --distances distances.csv"
    return f"jrd solve {files} {_OPTIONS[model]} --out plan"


def write_template(folder: str | PathLike[str], model: str = "stochastic", *, excel: bool = False) -> list[Path]:
    """Write example tables to fill in, as CSV files or as one workbook, and a jrd.toml. No file is ever replaced."""
    tables = _tables(checks.one_of("model", model, _OPTIONS))
    guide = [
        (name, column, _MEANINGS[column]) for name, table in tables.items() for column in table if column in _MEANINGS
    ]
    lines = [
        f"Replace the example rows with your own; sales, stock and policy are made up. {FILE_NAME} names the tables",
        "and holds the costs, so here jrd solve, jrd backtest and jrd orders need no flags. jrd app opens the desk.",
        "Take out the line of any table that you do without. A command that names its own tables and costs ignores it:",
        f"\n    {solve_command(model, excel)}\n",
        _OPTION_MEANINGS[model],
        "Only the items table is needed, and its optional columns may stay empty.",
        "For a price break, repeat the item's row with the larger min_order_quantity and the lower unit_price.",
        "The policy is for jrd evaluate, and the stock for jrd orders.",
        "In a header, you may put day, week, month or quarter for year, and weeks for days.",
    ]
    for name in tables:
        lines += [
            f"\n{name}",
            *(f"  {column}: {meaning}" for table, column, meaning in guide if table == name),
        ]
    contents: dict[str, str | bytes] = {"README.txt": "\n".join(lines) + "\n"}
    if excel:
        explained: Columns = dict(zip(("table", "column", "meaning"), zip(*guide, strict=True), strict=True))
        contents["tables.xlsx"] = to_workbook(tables | {"guide": explained})
    else:
        contents |= {f"{name}.csv": to_csv(list(t), zip(*t.values(), strict=True)) for name, t in tables.items()}
    contents[FILE_NAME] = as_text(_settings(model, tables, excel))
    files = {Path(folder, name): content for name, content in contents.items()}
    for path in (path for path in files if path.exists()):
        raise ValueError(f"{path} exists and may hold your own data: choose a new folder")
    return write_files(files)
