"""The items table: its columns, making one from sales, and choosing among an item's suppliers."""

import numpy as np

from ..basics.arrays import Bools
from ..basics.notices import Level
from ..basics.text import counted, listed
from ..models.fields import OPTIONAL, UNCERTAIN_COSTS
from ..tables.finder import Finder
from ..tables.formats.sources import sheets_of
from ..tables.headers import Heading
from ..tables.labels import label
from ..tables.table import Table
from .sales.rows import Sales, log_of
from .spellings import (
    CONVERSION_FACTOR,
    CURRENCY,
    DESCRIPTION,
    ITEM,
    LEAD_TIME,
    PRICE,
    SUPPLIER,
    UNIT,
    VALIDITY,
    VEHICLES,
    more,
)

ITEMS = {
    # Every optional field goes by its own name, if by no other.
    **{name: Heading(name) for name, field in OPTIONAL.items() if field.by == "item"},
    **{
        f"{cost}_{side}": Heading(", ".join(f"{cost} {word}, {word} {cost}" for word in words))
        for cost in UNCERTAIN_COSTS
        for side, words in (("low", ("low", "lowest", "min")), ("high", ("high", "highest", "max")))
    },
    "item": ITEM,
    "description": DESCRIPTION,
    "demand": Heading(
        "demand, demand rate, mean demand, demand mean, average demand, avg demand, usage",
        hints=("demand", "usage", "qty", "quantity", "units"),
    ),
    "demand_std": Heading(
        "demand std, demand sd, demand stdev, demand std dev, std demand, std, sd, stdev, std dev, sigma, standard "
        "deviation, demand standard deviation, standard deviation demand, demand deviation",
        hints=("std", "deviation", "sd", "sigma"),
    ),
    "minor_cost": Heading(
        "minor cost, minor ordering cost, minor order cost, minor setup cost, order cost, ordering cost, setup cost, "
        "cost per order, line cost"
    ),
    "holding_cost": Heading(
        "holding cost, holding, carrying cost, storage cost, warehouse holding cost, inventory holding cost"
    ),
    "delivery_cost": Heading("delivery cost, outbound cost, cost per delivery, outbound transportation cost"),
    "retailer_holding_cost": Heading(
        "retailer holding cost, retail holding cost, retailer holding, store holding cost"
    ),
    "lead_time": LEAD_TIME,
    "supplier": SUPPLIER,
    "unit_price": PRICE,
    "min_order_quantity": Heading(
        "min order quantity, min order qty, minimum order quantity, minimum order qty, moq, min qty"
        + more("min_order_quantity")
    ),
    "pack_size": Heading(
        "pack size, case pack, case size, pack quantity, pack qty, case quantity, case qty, order multiple"
    ),
    "max_order_quantity": Heading("max order quantity, max order qty, maximum order quantity, maximum order qty"),
    "shelf_life": Heading("shelf life, max order interval, maximum order interval"),
    "max_delivery_quantity": Heading(
        "max delivery quantity, max delivery qty, maximum delivery quantity, max delivery"
    ),
    "shortage_weight": Heading("shortage weight, shortage cost, stockout cost, backorder cost"),
    "min_fill_rate": Heading(
        "min fill rate, minimum fill rate, least fill rate, fill rate floor, target fill rate, fill rate target, min "
        "fill rate %, minimum fill rate %, target fill rate %"
    ),
    "lead_time_std": Heading(
        "lead time std, lead time sd, lead time std dev, lead time stdev, lead time deviation, lead time standard "
        "deviation"
    ),
    "unit_size": Heading(
        "unit size, unit volume = volume = volume m3 = unit volume m3 = cbm = cube = unit weight = weight = weight kg"
        " = unit weight kg = gross weight = pallets = pallet",
        rivals="refuse if read",
    ),
    **VEHICLES,
    "preferred": Heading(
        "preferred, is preferred, preferred supplier, preferred vendor, preferred vendor status, is default, default,"
        " primary, is primary",
        "text",
    ),
    "discontinued": Heading("discontinued, is discontinued, obsolete", "text"),
    "disabled": Heading("disabled, is disabled, archived, inactive, blocked for purchase", "text", rivals="keep all"),
    "active": Heading(
        "active, is active, enabled, can be purchased, purchase ok, is purchase item, allow purchase, maintain stock, "
        "is stock item",
        "text",
        rivals="keep all",
    ),
    "item_status": Heading("item status, status, product type, item type" + more("status"), "text", rivals="keep all"),
    "end_of_life": Heading("end of life", "dates"),
    **VALIDITY,
    "replaced_by": Heading("replaced by, superseded by, successor, new code", "text"),
    "currency": CURRENCY,
    "stock_unit": UNIT._replace(spellings=f"stock uom, stock unit, default unit of measure, {UNIT.spellings}"),
    "purchase_unit": Heading(
        "purchase uom, purchase unit of measure, default purchase unit of measure, purchase unit, order uom",
        "text",
    ),
    "purchase_size": CONVERSION_FACTOR,
    "supplier_code": Heading(
        "supplier item code, supplier sku, supplier part number, supplier part no, supplier product code, supplier "
        "item number, vendor product code, vendor sku, vendor item code, vendor part number",
        "text",
    ),
    "on_demand": Heading("on demand, order on demand, ordered on demand, make to order, made to order, mto", "text"),
    "life_cycle": Heading("life cycle", "text"),
}
PREFERENCES = {"first": None, "cheapest": "unit_price", "fastest": "lead_time"}


def items_from_sales(finder: Finder, sales: Sales) -> Table:
    """An items table with all that the sales say of each item."""
    names = sales.names
    columns = {"item": names} | {f: [by_item.get(name) for name in names] for f, by_item in sales.facts.items()}
    (sheet,) = sheets_of(columns, "items", None, finder.findings)
    table = Table(sheet, 0, finder.options, finder.findings)
    table.name = f"the items of {sales.sources[0]}"
    table.load(len(names))
    table.name_columns(finder.vocabulary(ITEMS))
    return table


def keep_one_supplier(table: Table, preference: str | None) -> None:
    """Of an item's rows for different suppliers, keep the preferred one."""
    if "supplier" not in table:
        return
    (names, item), suppliers = table.coded_labels("item"), [label(cell) for cell in table.cells("supplier")]
    sizes = np.bincount(item)
    n_suppliers = np.bincount(
        [code for code, _ in set(zip(item.tolist(), suppliers, strict=True))], minlength=len(sizes)
    )
    several = (sizes > 1) & (n_suppliers == sizes)
    if not several.any():
        return
    marked = table.truths("preferred")[0] if "preferred" in table else np.zeros(len(item), dtype=bool)
    ranks, field = np.zeros(len(item)), PREFERENCES.get(preference or "first")
    if field and table.require(field):
        ranks = np.nan_to_num(table.numbers(field, timed=True, optional=True), nan=np.inf)
    order = np.lexsort((ranks, ~marked, item))
    chosen = np.zeros(len(item), dtype=bool)
    chosen[order[np.unique(item[order], return_index=True)[1]]] = True
    if len(unclear := np.flatnonzero(several & (np.bincount(item, marked) != 1))) and preference is None:
        table.fault(
            f"{listed(names[code] for code in unclear)} are each listed under several suppliers: say yes on one of "
            f"each item's rows in a column 'preferred', or pass --prefer-supplier {' or '.join(PREFERENCES)}",
            int((item == unclear[0]).argmax()),
            "supplier",
        )
    dropped = np.flatnonzero(several[item] & ~chosen)
    actions = [f"left out: {suppliers[row]} is not the preferred supplier" for row in dropped]
    log = log_of(
        "supplier",
        actions,
        [names[code] for code in item[dropped]],
        [table.name] * len(dropped),
        table.rows[dropped].tolist(),
    )
    table.notice(
        f"took the preferred supplier for {counted(int(several.sum()), 'item')} with several", log, level="routine"
    )
    table.keep(~several[item] | chosen)


def set_aside(table: Table, names: list[str], items: Bools, why: str, level: Level = "assumed") -> None:
    if aside := [names[index] for index in np.flatnonzero(items)]:
        table.notice(
            f"set aside, as {why}: {listed(aside)}", log_of("set aside", f"not planned, as {why}", aside), level
        )
