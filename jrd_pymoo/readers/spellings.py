"""The columns that several kinds of table have, as templates, shops, ERP systems and forecasters head them.

spellings.toml has those of other languages and of single systems.
"""

import tomllib
from importlib.resources import files

from ..tables.headers import Heading, is_line_column, plain
from ..tables.table import Table

_MORE = tomllib.loads(files(__package__).joinpath("spellings.toml").read_text(encoding="utf-8"))


def more(*kinds: str) -> str:
    """The spellings of these kinds of column, to follow a heading's own."""
    return "".join(f", {spelling}" for kind in kinds for spellings in _MORE[kind].values() for spelling in spellings)


_CODES = (
    "item, sku, item code, item id, item number, item no, sku code, sku id, stock code, variant sku, product "
    "variant sku, product sku, seller sku, internal reference, product internal reference, default code, product "
    "default code, product code, product id, product number, product no, part number, part no, article number, "
    "article no, material number, unique id, series id, code, product variant, product, part, article, material"
) + more("item")
_NAMES = ", item name, product name, product title, item description"
ITEM = Heading(
    f"{_CODES}{_NAMES}, name, description{more('reference', 'description')}, id, index",
    "text",
    ("sku", "item", "product", "article", "part", "code", "name", "id"),
)
# For a table in which a bare name or description is that of something else.
NAMED_ITEM = ITEM._replace(spellings=_CODES + _NAMES)
# It has no spellings of its own, as `name_description` finds it among those of the item.
DESCRIPTION = Heading(holds="text")
SUPPLIER = Heading(
    "supplier, vendor, supplier name, vendor name, supplier id, vendor id, supplier code, vendor code, default "
    f"supplier, product vendor, business entity id{more('supplier')}",
    "text",
    ("supplier", "vendor"),
)
# What a supplier asks comes before what an item has cost, and that before what it sells for.
SUPPLIERS_PRICE = "supplier price, vendor price, purchase price, purchase rate, buying price, case price, pack price"
PRICE = Heading(
    f"{SUPPLIERS_PRICE}, unit cost, cost per item, cost price, standard cost, standard price, valuation rate, last "
    f"purchase rate, price list rate"
    f"{more('purchase_price')}, price unit, unit price, item price, sell price, list price, sales price, "
    f"selling price, variant price, standard selling rate{more('price')}, rate",
    hints=("cost", "price", "value"),
    rivals="pass over",
)
LEAD_TIME = Heading(
    f"lead time, lead, lt, supplier lead time, average lead time, avg lead time, delivery lead time{more('lead_time')}"
)
# Systems that use these names count in days.
LEAD_TIMES_IN_DAYS = ("average lead time", "delivery lead time")
LOCATION = Heading(
    f"location, warehouse, warehouse name, location name, store, shop, branch, bin, site{more('location')}",
    "text",
    rivals="keep all",
)
LOT = Heading(f"lot, batch, lot number, batch no, lot serial number, serial no{more('lot')}", "text", rivals="keep all")
CURRENCY = Heading(f"currency, currency code, currency id{more('currency')}", "text")
VALIDITY = {
    "valid_from": Heading("valid from, start date, date start, price valid from", "dates"),
    "valid_to": Heading("valid to, valid upto, valid up to, valid until, end date, date end, price valid to", "dates"),
}
CONVERSION_FACTOR = Heading("conversion factor, uom conversion factor, units per purchase unit, purchase size")
UNIT = Heading("uom, unit of measure, unit of measurement, product uom", "text", rivals="pass over")
SINGLE_UNITS = {"", "each", "ea", "unit", "units", "nos", "pc", "pcs", "piece", "pieces", "stk", "st"}
VEHICLES = {
    "vehicle_capacity": Heading("vehicle capacity, truck capacity, container capacity"),
    "vehicle_cost": Heading(
        "vehicle cost, truck cost, container cost, cost per vehicle, cost per truck, cost per container"
    ),
}
_DESCRIPTIVE = [plain(spelling) for spelling in more("description").split(", ")[1:]]
_BARE_NAMES = ("name", "nombre", "nome", "naam")


def name_description(table: Table, of_orders: bool = False) -> None:
    """Of the columns that could name the item, one that is in words describes it.

    In a table `of_orders`, a bare name is the order's or the customer's. A shop's name for an item is better than
    its description, which is a page of text.
    """
    found = [
        (not plain(table.header[at]).endswith(("name", "title")), at)
        for at in table.matches.get("item", ())
        if at != table.columns["item"] and plain(table.header[at]) in _DESCRIPTIVE
        if not (of_orders and plain(table.header[at]) in _BARE_NAMES and not is_line_column(table.header[at]))
    ]
    if found and "description" not in table:
        table.columns["description"] = min(found)[1]
