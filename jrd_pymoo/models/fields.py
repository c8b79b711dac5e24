"""The optional fields of instances. Checks, readers, flags and saved plans all follow from this one table."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from ..basics import checks
from ..basics.arrays import Floats


class Field(NamedTuple):
    """
    Attributes
    ----------
    unset
        The value at which the field changes nothing. Where it is infinite, zero stands for it too.
    kind
        A time is in the instance's time unit, a rate is money per unit and time unit, and a share is under 1.
    by
        What it has one value for.
    since
        The version of plan.json that brought it.
    """

    unset: float | None
    kind: Literal["amount", "time", "rate", "share"] = "amount"
    by: Literal["item", "supplier", "all"] = "item"
    since: int = 3


OF_BOTH_MODELS = {
    "pack_size": Field(0, since=2),
    "min_order_quantity": Field(0, since=2),
    "max_order_quantity": Field(np.inf),
    "shelf_life": Field(np.inf, "time"),
    "unit_price": Field(0, since=2),
    "min_order_value": Field(0, by="supplier", since=2),
    "max_order_value": Field(None, by="all"),
}
# Each of these can be the middle of a triangle, whose other corners end in these suffixes.
UNCERTAIN_COSTS = ("minor_cost", "holding_cost", "delivery_cost", "retailer_holding_cost")
SIDES = ("_low", "_high")
OF_FUZZY_MODEL = {
    "max_delivery_quantity": Field(np.inf),
    **{
        cost + side: Field(None, "rate" if "holding" in cost else "amount")
        for cost in UNCERTAIN_COSTS
        for side in SIDES
    },
}
OF_STOCHASTIC_MODEL = {
    "shortage_weight": Field(1),
    "min_fill_rate": Field(0, "share"),
    "lead_time_std": Field(0, "time"),
    "unit_size": Field(1),
    "vehicle_capacity": Field(None, by="all"),
    "vehicle_cost": Field(0, by="all"),
}
OPTIONAL = OF_BOTH_MODELS | OF_FUZZY_MODEL | OF_STOCHASTIC_MODEL
SHARE_CURE = "give a share under 1, such as 0.95"


def is_positive(name: str) -> bool:
    """Whether zero is refused: a factor of zero, or free holding, would leave no plan best."""
    return OPTIONAL[name].unset == 1 or OPTIONAL[name].kind == "rate"


def _without_infinity(value: object) -> object:
    try:
        values = np.array(value, dtype=float)
    except (TypeError, ValueError, OverflowError):
        return value
    return np.where(values == np.inf, 0, values)


def checked(name: str, value: object, names: Sequence[str]) -> Floats | float | None:
    """A field as an instance holds it. `names` are those of the items or the suppliers, and None is unset."""
    field = OPTIONAL[name]
    if field.by == "all":
        is_unset = value is None or (field.unset is None and isinstance(value, float) and value == np.inf)
        return field.unset if is_unset else checks.number(name, value, positive=field.unset is None)
    if value is None:
        return None if field.unset is None else np.full(len(names), float(field.unset))
    if field.unset == np.inf:
        values = checks.column(name, _without_infinity(value), names)
        return np.where(values > 0, values, np.inf)
    values = checks.column(name, value, names, positive=is_positive(name))
    for index in np.flatnonzero((values >= 1) & (field.kind == "share"))[:1]:
        raise ValueError(f"{checks.place(name, index, names)} is {values[index]:g}: {SHARE_CURE}")
    return values
