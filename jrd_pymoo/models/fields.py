"""The optional fields of instances, a row each.

Constructors, checks, readers, flags, the template and saved plans all follow from these rows, and editors show them.
`Values` is what a caller may give for the items. The command's parser imports this file, so it does without numpy.
"""

from math import inf
from typing import TYPE_CHECKING, Annotated, Generic, Literal, NamedTuple, TypedDict, TypeVar

if TYPE_CHECKING:
    from .price_breaks import ByColumn

Values = TypeVar("Values")


class Field(NamedTuple):
    """
    Attributes
    ----------
    meaning
        For a planner, in the template and in the help.
    unset
        The value at which the field changes nothing. Where it is infinite, zero stands for it too, but in a threshold.
    kind
        A time is in the instance's time unit, a rate is money per unit and time unit, and a share is under 1.
    by
        What it has one value for.
    since
        The version of plan.json that brought it.
    """

    meaning: str
    unset: float | None
    kind: Literal["units", "money", "threshold", "size", "time", "rate", "share"] = "units"
    by: Literal["item", "supplier", "break", "all"] = "item"
    since: int = 3

    def __str__(self) -> str:
        return self.meaning

    @property
    def is_positive(self) -> bool:
        """Whether zero is refused: a factor of zero, free holding or no room at all would leave no plan best."""
        return self.unset == 1 or self.kind == "rate" or (self.by == "all" and self.unset is None)


# Each of these options is also a flag, and an argument of `read_instance`, which holds for all items.
class SharedOptions(TypedDict, Generic[Values], total=False):
    pack_size: Annotated[Values, Field("Orders are whole multiples of this many units.", 0, since=2)]
    min_order_quantity: Annotated[Values, Field("The fewest units that can be ordered.", 0, since=2)]
    max_order_quantity: Annotated[Values, Field("The most units that can be ordered at once.", inf)]
    shelf_life: Annotated[
        Values, Field("How long an item keeps, and so the longest time between its orders.", inf, "time")
    ]
    min_order_value: Annotated[Values, Field("The least value of an order to a supplier.", 0, "money", "supplier", 2)]
    max_order_value: Annotated[float | None, Field("The most that one joint order may be worth.", None, "money", "all")]


class FuzzyOptions(SharedOptions[Values], total=False):
    max_delivery_quantity: Annotated[Values, Field("The most units in one delivery to the retailer.", inf)]


class StochasticOptions(SharedOptions[Values], total=False):
    shortage_weight: Annotated[Values, Field("What a unit short counts for, such as its price; otherwise 1.", 1)]
    min_fill_rate: Annotated[Values, Field("The share of its own demand that each item must serve.", 0, "share")]
    lead_time_std: Annotated[Values, Field("The standard deviation of the lead time.", 0, "time")]
    unit_size: Annotated[Values, Field("The room that one unit takes, as a volume, a weight or pallets.", 1, "size")]
    vehicle_capacity: Annotated[float | None, Field("What a vehicle holds, in unit_size's unit.", None, "size", "all")]
    vehicle_cost: Annotated[float | None, Field("Paid for each trip, beside distance and stops.", 0.0, "money", "all")]
    freight_cost: Annotated[
        Values, Field("Paid for each order to a supplier that is under free_freight_value.", 0, "money", "supplier", 5)
    ]
    free_freight_value: Annotated[
        Values, Field("The value from which an order to a supplier pays no freight.", inf, "threshold", "supplier", 5)
    ]


class _Priced(TypedDict, Generic[Values], total=False):
    unit_price: Annotated[
        Values, Field("What one unit costs. Limits on an order's value need it.", 0, "money", since=2)
    ]
    price_breaks: Annotated[
        "ByColumn | None",
        Field(
            "Lower prices for larger orders: a table of item, min_quantity and unit_price.", None, "money", "break", 5
        ),
    ]


# Each of these can be the middle of a triangle, whose other corners end in these suffixes.
UNCERTAIN_COSTS = ("minor_cost", "holding_cost", "delivery_cost", "retailer_holding_cost")
SIDES = ("_low", "_high")
_LOW, _HIGH = "The least that this cost may turn out to be.", "The most that this cost may turn out to be."


class FuzzyFields(FuzzyOptions[Values], _Priced[Values], total=False):
    minor_cost_low: Annotated[Values, Field(_LOW, None, "money")]
    minor_cost_high: Annotated[Values, Field(_HIGH, None, "money")]
    holding_cost_low: Annotated[Values, Field(_LOW, None, "rate")]
    holding_cost_high: Annotated[Values, Field(_HIGH, None, "rate")]
    delivery_cost_low: Annotated[Values, Field(_LOW, None, "money")]
    delivery_cost_high: Annotated[Values, Field(_HIGH, None, "money")]
    retailer_holding_cost_low: Annotated[Values, Field(_LOW, None, "rate")]
    retailer_holding_cost_high: Annotated[Values, Field(_HIGH, None, "rate")]


class StochasticFields(StochasticOptions[Values], _Priced[Values], total=False):
    pass


def _rows(table: type) -> dict[str, Field]:
    return {name: row.__metadata__[0] for name, row in table.__annotations__.items()}


OF_FUZZY_MODEL, OF_STOCHASTIC_MODEL = _rows(FuzzyFields), _rows(StochasticFields)
OPTIONAL, OPTIONS = OF_FUZZY_MODEL | OF_STOCHASTIC_MODEL, _rows(FuzzyOptions) | _rows(StochasticOptions)
UNSET = {name: field.unset for name, field in OPTIONAL.items()}
# What the option shortage_weight takes: each item's price, or the same only where most prices are known.
WHERE_PRICED = "auto"
SHORTAGE_WEIGHTS = ("price", WHERE_PRICED)
SHARE_CURE = "give a share under 1, such as 0.95"
