"""Each supplier's purchase order as it is sent, and as Odoo and ERPNext import it."""

from typing import NamedTuple

import numpy as np

from ..basics.arrays import Columns, Floats
from ..ordering.orders import Orders, lines_by_order
from ..ordering.quantities import units_of

_HEAD = ("order", "supplier", "address", "currency")
# A supplier is not told why.
_SENT = (
    "item",
    "description",
    "supplier_code",
    "packs",
    "pack_size",
    "purchase_unit",
    "quantity",
    "arrival",
    "vehicle",
)


def _cells(money: Floats) -> list[float | None]:
    return [None if np.isnan(value) else value for value in money.tolist()]


class PurchaseOrder(NamedTuple):
    """`lines` is all that is known of them. Prices that are `sent` are in the supplier's currency."""

    number: str
    supplier: str
    address: str
    currency: str
    lines: Columns

    @property
    def prices(self) -> Floats | None:
        """Of a stock unit, with NaN for a line that has none."""
        lines = self.lines
        if "pack_price" in lines:
            return np.array(lines["pack_price"], float) / np.array(lines["pack_size"], float)
        return np.array(lines["unit_price"], float) if "unit_price" in lines else None

    @property
    def sent(self) -> Columns:
        table = {name: self.lines[name] for name in _SENT if name in self.lines}
        if (prices := self.prices) is None:
            return table
        table |= {"pack_price": self.lines["pack_price"]} if "pack_price" in self.lines else {}
        values = np.array(self.lines["quantity"], float) * prices
        return table | {"unit_price": _cells(prices.round(6)), "value": _cells(values.round(2))}

    @property
    def total(self) -> float | None:
        return None if self.prices is None else round(float(np.nansum(np.array(self.sent["value"], float))), 2)

    def as_bought(self) -> tuple[list[float], list[float | None], list[float]]:
        """Each line's quantity and price in its purchase unit, and the stock units in that. A mere pack is none."""
        count = len(self.lines["item"])
        has_unit = np.array(self.lines.get("purchase_unit", [""] * count)) != ""
        sizes = np.where(has_unit, np.array(self.lines.get("pack_size", [1] * count), float), 1)
        prices = _cells((sizes * (np.nan if self.prices is None else self.prices)).round(6))
        return units_of(np.array(self.lines["quantity"], float) / sizes), prices, units_of(sizes)


def purchase_orders(orders: Orders) -> list[PurchaseOrder]:
    found = []
    for head, lines in lines_by_order(orders):
        number, supplier, address, currency = (str(head.get(name, "")) for name in _HEAD)
        found.append(PurchaseOrder(number, supplier, address, currency, lines))
    return found


def _continued(parts: list[tuple[dict[str, object], Columns]], header: list[str], optional: list[str]) -> Columns:
    """Both systems continue an order on the rows whose own columns are blank. Empty `optional` columns are left out."""
    table: dict[str, list[object]] = {name: [] for name in header}
    for own, lines in parts:
        count = len(next(iter(lines.values())))
        for name, column in table.items():
            column += lines[name] if name in lines else [own[name], *[None] * (count - 1)]
    return {name: column for name, column in table.items() if name not in optional or any(column)}


def for_odoo(orders: Orders) -> Columns:
    """By the fields' own names, which hold in every language. Odoo counts a line in its product's purchase unit."""
    header = ["name", "partner_id", "date_order", "currency_id"]
    header += [f"order_line/{name}" for name in ("product_id", "product_qty", "price_unit", "date_planned")]
    parts: list[tuple[dict[str, object], Columns]] = []
    for order in purchase_orders(orders):
        quantities, prices, _ = order.as_bought()
        # At noon, a date is the same in nearly every time zone.
        own = order.number, order.supplier, f"{orders.date} 12:00:00", order.currency
        lines = order.lines["item"], quantities, prices, [f"{day} 12:00:00" for day in order.lines["arrival"]]
        parts.append((dict(zip(header[:4], own, strict=True)), dict(zip(header[4:], lines, strict=True))))
    return _continued(parts, header, ["currency_id", "order_line/price_unit"])


def for_erpnext(orders: Orders) -> Columns:
    """ERPNext numbers its orders itself, so ours is the title."""
    header = ["Title", "Supplier", "Date", "Required By", "Currency"]
    header += [
        f"{name} (Items)" for name in ("Item Code", "Quantity", "Rate", "Required By", "UOM", "UOM Conversion Factor")
    ]
    parts: list[tuple[dict[str, object], Columns]] = []
    for order in purchase_orders(orders):
        (quantities, prices, sizes), arrivals = order.as_bought(), order.lines["arrival"]
        units = order.lines.get("purchase_unit", [""] * len(sizes))
        own = order.number, order.supplier, orders.date, min(map(str, arrivals)), order.currency
        factors = [size if unit else None for size, unit in zip(sizes, units, strict=True)]
        lines = order.lines["item"], quantities, prices, arrivals, units, factors
        parts.append((dict(zip(header[:5], own, strict=True)), dict(zip(header[5:], lines, strict=True))))
    return _continued(parts, header, ["Currency", "Rate (Items)", *header[-2:]])
