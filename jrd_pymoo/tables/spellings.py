"""The headers by which each field goes, in templates and in the exports of shops, ERP systems and forecasters.

Case, spacing and punctuation do not matter. Earlier spellings are surer, and those joined by " = " are as sure.
"""

from ..models.fields import UNCERTAIN_COSTS

_ITEM = (
    "item, sku, item code, item id, item number, item no, sku code, sku id, stock code, variant sku, "
    "product variant sku, product sku, seller sku, internal reference, product internal reference, default code, "
    "product default code, product code, product id, product number, product no, part number, part no, article number, "
    "article no, material number, unique id, series id, code, product variant, product, part, article, material, "
    "item name, product name, product title, item description, name, description, id, index"
)
_SUPPLIER = (
    "supplier, vendor, supplier name, vendor name, supplier id, vendor id, supplier code, vendor code, "
    "default supplier, product vendor, business entity id"
)
# What an item costs comes before what it sells for.
_PRICE = (
    "unit cost, cost per item, cost price, standard cost, purchase price, standard price, valuation rate, "
    "last purchase rate, buying price, price unit, unit price, item price, sell price, list price, sales price, "
    "selling price, variant price, standard selling rate, rate"
)
_LEAD_TIME = "lead time, lead, lt, supplier lead time, average lead time, avg lead time, delivery lead time"
# Systems that use these names count in days.
LEAD_TIMES_IN_DAYS = ("average lead time", "delivery lead time")
_VEHICLES = {
    "vehicle_capacity": "vehicle capacity, truck capacity, container capacity",
    "vehicle_cost": "vehicle cost, truck cost, container cost, cost per vehicle, cost per truck, cost per container",
}

ITEMS = {
    "item": _ITEM,
    "demand": "demand, demand rate, mean demand, demand mean, average demand, avg demand, usage",
    "demand_std": "demand std, demand sd, demand stdev, demand std dev, std demand, std, sd, stdev, std dev, sigma, "
    "standard deviation, demand standard deviation, standard deviation demand, demand deviation",
    "minor_cost": "minor cost, minor ordering cost, minor order cost, minor setup cost, order cost, ordering cost, "
    "setup cost, cost per order, line cost",
    "holding_cost": "holding cost, holding, carrying cost, storage cost, warehouse holding cost, "
    "inventory holding cost",
    "delivery_cost": "delivery cost, outbound cost, cost per delivery, outbound transportation cost",
    "retailer_holding_cost": "retailer holding cost, retail holding cost, retailer holding, store holding cost",
    "lead_time": _LEAD_TIME,
    "supplier": _SUPPLIER,
    "unit_price": _PRICE,
    "min_order_quantity": "min order quantity, min order qty, minimum order quantity, minimum order qty, moq, min qty",
    "pack_size": "pack size, case pack, case size, pack quantity, pack qty, case quantity, case qty, order multiple",
    "max_order_quantity": "max order quantity, max order qty, maximum order quantity, maximum order qty",
    "shelf_life": "shelf life, max order interval, maximum order interval",
    "max_delivery_quantity": "max delivery quantity, max delivery qty, maximum delivery quantity, max delivery",
    "shortage_weight": "shortage weight, shortage cost, stockout cost, backorder cost",
    "min_fill_rate": "min fill rate, minimum fill rate, least fill rate, fill rate floor, target fill rate, "
    "fill rate target, min fill rate %, minimum fill rate %, target fill rate %",
    "lead_time_std": "lead time std, lead time sd, lead time std dev, lead time stdev, lead time deviation, "
    "lead time standard deviation",
    **{
        f"{cost}_{side}": ", ".join(f"{cost} {word}, {word} {cost}" for word in words)
        for cost in UNCERTAIN_COSTS
        for side, words in (("low", ("low", "lowest", "min")), ("high", ("high", "highest", "max")))
    },
    "unit_size": "unit size, unit volume = volume = volume m3 = unit volume m3 = cbm = cube = unit weight = weight = "
    "weight kg = unit weight kg = gross weight = pallets = pallet",
    **_VEHICLES,
    "preferred": "preferred, is preferred, preferred supplier, preferred vendor, preferred vendor status, is default, "
    "default, primary, is primary",
    "discontinued": "discontinued, is discontinued, obsolete",
    "life_cycle": "life cycle",
}
SUPPLIERS = {
    "supplier": _SUPPLIER + ", name, location, site, place, id, index",
    "stopover_cost": "stopover cost, stopover, stop cost, visit cost, pickup cost, cost per stop, cost per visit, "
    "order cost, ordering cost, cost per order, order fee, fixed order cost, fixed cost, major cost, delivery cost, "
    "delivery fee, delivery charge",
    "min_order_value": "min order value, minimum order value, min order amount, minimum order amount, mov",
    **_VEHICLES,
    "x": "x, easting, x coordinate, x km",
    "y": "y, northing, y coordinate, y km",
    "latitude": "latitude, lat",
    "longitude": "longitude, lon, lng, long",
}
_UNITS_SOLD = (
    "quantity sold = qty sold = units sold = sold quantity = sold qty = sales quantity = sales qty = sales units "
    "= unit sales = net quantity = net items sold = items sold = order quantity = order qty = quantity ordered "
    "= qty ordered = ordered quantity = ordered qty = units ordered = product uom qty = quantity purchased "
    "= item quantity = product quantity"
)
# These may hold units or money, so their values must show which.
DOUBTFUL_QUANTITIES = ("sold", "sales")
HISTORY = {
    "item": _ITEM,
    "date": "date, sale date, sales date, order date, date order, invoice date, transaction date, posting date, "
    "created at, ds, order day, purchase date, date created, created on, created, creation date, sold at, "
    "week start, week starting, day, week, month, period, timestamp, datetime, date time",
    "quantity": f"stock qty = qty as per stock uom, quantity, qty, {_UNITS_SOLD}, units, "
    "demand = order demand = y = target value = usage = consumption, " + " = ".join(DOUBTFUL_QUANTITIES),
    "year": "year",
    "order": "order reference, order number, order no, order id, invoice no, invoice number, invoice, sales order, "
    "voucher no, order",
    "unit_price": _PRICE,
    "amount": "amount, net amount, line total, subtotal, revenue, net sales, gross sales, total sales, total price",
    "supplier": _SUPPLIER,
    "lead_time": _LEAD_TIME,
}
FORECAST = "forecast, forecast quantity, forecast qty, forecast demand, demand forecast, yhat, " + HISTORY["quantity"]
STOCK = {
    "item": _ITEM,
    "on_hand": "on hand, qty on hand, quantity on hand, on hand qty, on hand quantity, stock on hand, actual qty, "
    "balance qty, stock level, current stock, stock, inventory, quantity, qty",
    "on_order": "on order, qty on order, quantity on order, on order qty, on order quantity, incoming, incoming qty, "
    "ordered qty, open orders",
    "backorders": "backorders, backorder, backordered, backorder qty, committed, reserved qty, reserved quantity, "
    "reserved, allocated, outgoing",
    "location": "location, warehouse, bin, site, lot, batch",
}
POLICY = {
    "item": _ITEM,
    "k": "k, multiplier",
    "order_interval": "order interval, interval, order every, every, order cycle, cycle, review period",
    "f": "f, deliveries",
    "phase": "phase",
    "z": "z, safety factor",
    "safety_stock": "safety stock",
    "order_up_to": "order up to, order up to level, max level, target stock",
}
# The words that hint at a field in a header that is none of its spellings, the strongest first.
HINTS = {
    "item": ("sku", "item", "product", "article", "part", "code", "name", "id"),
    "date": ("date", "day", "time", "week", "month"),
    "quantity": ("qty", "quantity", "units", "pieces", "pcs", "shipped", "sold", "count", "volume"),
    "demand": ("demand", "usage", "qty", "quantity", "units"),
    "demand_std": ("std", "deviation", "sd", "sigma"),
    "on_hand": ("hand", "stock", "available", "inventory", "qty", "quantity"),
    "unit_price": ("cost", "price", "value"),
    "supplier": ("supplier", "vendor"),
}
