"""The columns of a table of sales."""

from ...tables.headers import Heading
from ..availability import AVAILABILITY
from ..spellings import (
    CONVERSION_FACTOR,
    CURRENCY,
    DESCRIPTION,
    ITEM,
    LEAD_TIME,
    LOCATION,
    LOT,
    PRICE,
    SUPPLIER,
    UNIT,
    more,
)

# These may hold units or money, so their values must show which.
DOUBTFUL_QUANTITIES = ("sold", "sales")
HISTORY = {
    "item": ITEM,
    "description": DESCRIPTION,
    "date": Heading(
        "date, sale date, sales date, order date, date order, invoice date, transaction date, posting date, created "
        "at, ds, order day, purchase date, date created, created on, created, creation date, sold at, week start, "
        "week starting, day, week, month, period, timestamp, datetime, date time" + more("date"),
        "dates",
        hints=("date", "day", "time", "week", "month"),
    ),
    "quantity": Heading(
        "stock qty = qty as per stock uom, out qty = qty out, "
        "quantity, qty, quantity sold = qty sold = units sold = sold quantity = "
        "sold qty = sales quantity = sales qty = sales units = unit sales = net quantity = net items sold = items "
        "sold = order quantity = order qty = quantity ordered = qty ordered = ordered quantity = ordered qty = units "
        "ordered = product uom qty = quantity purchased = item quantity = product quantity, units, demand = order "
        "demand = y = target value = usage = consumption, out, quantity done = qty done, qty change = quantity "
        "change = actual qty" + more("quantity") + ", sold = sales",
        hints=("qty", "quantity", "units", "pieces", "pcs", "shipped", "sold", "count", "volume"),
        rivals="pass over",
    ),
    "year": Heading("year", "text"),
    "order": Heading(
        "order reference, order number, order no, order id, invoice no, invoice number, invoice, sales order, voucher"
        " no, order" + more("order"),
        "text",
    ),
    "unit_price": PRICE,
    "amount": Heading(
        "amount, net amount, line total, subtotal, revenue, net sales, gross sales, total sales, total price"
        + more("amount"),
        rivals="pass over",
    ),
    "supplier": SUPPLIER,
    "lead_time": LEAD_TIME,
    **AVAILABILITY,
    "kind": Heading(
        "voucher type, document type, transaction type, move type, movement type, invoice type, entry type, type",
        "text",
        rivals="pass over",
    ),
    "source": Heading("source location, from location, location from, source warehouse, source, from", "text"),
    "destination": Heading("destination location, to location, location to, location dest id, destination, to", "text"),
    "location": LOCATION,
    "lot": LOT._replace(spellings=f"line, line no, line number, line id, order line{', ' + LOT.spellings}"),
    "is_return": Heading("is return, is credit note, is refund", "text"),
    "sales_unit": UNIT._replace(spellings=f"{UNIT.spellings}, unit, sales unit"),
    "conversion_factor": CONVERSION_FACTOR,
    "currency": CURRENCY,
}
