"""An instance whose costs came from the mean prices in some sales, as it would have been read on an earlier day."""

import numpy as np

from ...basics.arrays import Bools, Floats
from ...basics.units import DAYS
from ...models.fields import SIDES
from ...models.instance import Model, item_fields
from ...tables.labels import Directory
from .rows import Sales

# Figures that agree to so many digits do not do so by chance. A rate that is typed has at most so many decimals.
_SAME, _TYPED_DECIMALS = 1e-11, 4


def _by_item(names: tuple[str, ...], sales: Sales) -> Floats:
    prices, directory = np.full(len(names), np.nan), Directory(names)
    for name, price in sales.mean_prices().items():
        if (position := directory.find(name)) >= 0:
            prices[position] = price
    return prices


def _is_one_rate(rates: Floats) -> Bools:
    """Which are a rate that a user gave for all items: a round one, or the most common."""
    values, counts = np.unique(np.round(rates[np.isfinite(rates)], 10), return_counts=True)
    is_common = np.round(rates, 10) == values[counts.argmax()] if counts.max(initial=0) > 1 else False
    return is_common | np.isclose(rates, np.round(rates, _TYPED_DECIMALS), rtol=_SAME, atol=0)


def at_earlier_prices(instance: Model, sales: Sales, day: int) -> Model:
    """The instance itself if nothing changes. `day` is counted as the sales' days are."""
    prices = _by_item(instance.names, sales)
    change = np.nan_to_num(_by_item(instance.names, sales.take(sales.day < day)) / prices, nan=1)
    change[np.abs(change - 1) < _SAME] = 1
    fields, changes = item_fields(instance), {}
    is_by_rate = _is_one_rate(instance.holding_cost * DAYS["year"] / DAYS[instance.time_unit] / prices)
    for name in ("holding_cost", *(f"holding_cost{side}" for side in SIDES), "unit_price", "shortage_weight"):
        if name in fields:
            follows = is_by_rate if name.startswith("holding") else np.isclose(fields[name], prices, rtol=_SAME, atol=0)
            if name == "unit_price" and instance.price_breaks:
                # Breaks come with a list price, whatever the sales say.
                follows = follows & ~np.isin(instance.names, instance.price_breaks["item"])
            if (follows & (change != 1)).any():
                changes[name] = np.where(follows, fields[name] * change, fields[name])
    # Without retailers, their holding cost is the warehouse's.
    if "holding_cost" in changes and np.array_equal(fields.get("retailer_holding_cost", []), instance.holding_cost):
        changes["retailer_holding_cost"] = changes["holding_cost"]
    return instance.replace(**changes) if changes else instance
