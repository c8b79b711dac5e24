"""What a purchase order says beside its quantities: its number, and each line as the supplier knows it."""

from datetime import date

import numpy as np

from ..basics.arrays import Columns, Floats, Ints
from .quantities import units_of
from .terms import Terms


def order_numbers(day: date, suppliers: Ints) -> list[str]:
    """The same day and supplier always give the same number, so a second run makes no second order."""
    return [f"PO-{day:%Y%m%d}-{supplier + 1}" for supplier in suppliers.tolist()]


def if_priced(terms: Terms, lines: Ints, money: Floats) -> list[float | None]:
    """With None for an item that has no price."""
    return [value if price else None for value, price in zip(money.tolist(), terms.unit_price[lines], strict=True)]


def purchase_columns(terms: Terms, lines: Ints, quantity: Floats) -> Columns:
    """Only those that say something of any item. A pack is the purchase unit, or else the pack size."""
    instance, table = terms.plan.instance, dict[str, list[str]]()
    catalogue, names = instance.catalogue, [instance.names[line] for line in lines.tolist()]
    if "supplier_code" in catalogue:
        table["supplier_code"] = [catalogue["supplier_code"].get(name, "") for name in names]
    sizes = catalogue.get("purchase_size", {})
    if not sizes and not (instance.pack_size > 1).any() and "purchase_price" not in catalogue:
        return dict(table)
    packs = np.array(
        [sizes.get(name, pack) for name, pack in zip(names, terms.quantities.pack_size[lines], strict=True)]
    )
    found: Columns = {**table, "packs": units_of(quantity[lines] / packs), "pack_size": units_of(packs)}
    if "purchase_unit" in catalogue:
        found["purchase_unit"] = [catalogue["purchase_unit"].get(name, "") if name in sizes else "" for name in names]
    if "purchase_price" in catalogue and terms.unit_price.any():
        # In the supplier's own currency.
        own = np.array([catalogue["purchase_price"].get(name, np.nan) / sizes.get(name, 1) for name in names])
        share_paid = (terms.tiers.paid(quantity) / np.where(terms.unit_price > 0, terms.unit_price, 1))[lines]
        prices = np.where(np.isnan(own), terms.unit_price[lines], own) * share_paid
        found["pack_price"] = if_priced(terms, lines, (prices * packs).round(6))
    return found
