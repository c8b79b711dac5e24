"""The columns that several kinds of table have, as templates, shops, ERP systems and forecasters head them."""

from ..tables.headers import Heading

ITEM = Heading(
    "item, sku, item code, item id, item number, item no, sku code, sku id, stock code, variant sku, product "
    "variant sku, product sku, seller sku, internal reference, product internal reference, default code, product "
    "default code, product code, product id, product number, product no, part number, part no, article number, "
    "article no, material number, unique id, series id, code, product variant, product, part, article, material, "
    "item name, product name, product title, item description, name, description, id, index",
    "text",
    ("sku", "item", "product", "article", "part", "code", "name", "id"),
)
SUPPLIER = Heading(
    "supplier, vendor, supplier name, vendor name, supplier id, vendor id, supplier code, vendor code, default "
    "supplier, product vendor, business entity id",
    "text",
    ("supplier", "vendor"),
)
# What an item costs comes before what it sells for.
PRICE = Heading(
    "unit cost, cost per item, cost price, standard cost, purchase price, standard price, valuation rate, last "
    "purchase rate, buying price, price unit, unit price, item price, sell price, list price, sales price, "
    "selling price, variant price, standard selling rate, rate",
    hints=("cost", "price", "value"),
    rivals="pass over",
)
LEAD_TIME = Heading("lead time, lead, lt, supplier lead time, average lead time, avg lead time, delivery lead time")
# Systems that use these names count in days.
LEAD_TIMES_IN_DAYS = ("average lead time", "delivery lead time")
VEHICLES = {
    "vehicle_capacity": Heading("vehicle capacity, truck capacity, container capacity"),
    "vehicle_cost": Heading(
        "vehicle cost, truck cost, container cost, cost per vehicle, cost per truck, cost per container"
    ),
}
