"""The fuzzy model of Zeng, Wang, Xu and Fu (2014): its data and its formulas."""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from ..basics import checks
from ..basics.arrays import ALL, Bools, Floats, Numbers, Selection
from ..basics.units import unit_name
from .fuzzy_number import FuzzyNumber
from .instance import ORDER_TERMS, Instance

MAX_ITEMS = 200_000


class FuzzyInstance(Instance):
    """A warehouse with steady demand, deliveries to retailers and a fuzzy major cost.

    Per-item fields take a sequence, or one number for all items.

    Parameters
    ----------
    demand
        D, in units per time unit.
    minor_cost
        sW, paid for each item in an order.
    holding_cost
        hW, per unit and time unit at the warehouse.
    major_cost
        S, paid in every basic period: a number, a triangle, a trapezoid or a `FuzzyNumber`.
    delivery_cost, retailer_holding_cost
        sR per delivery, and hR. With both left out the model is the classic JRP.
    budget
        B, per time unit. Without it, cost is the only objective.
    names
        The items' names.
    time_unit
        What the rates refer to. Only calendars and whole-day cycles depend on it.
    pack_size, min_order_quantity, unit_price, min_order_value
        What `propose_orders` keeps to; 0 is none. The last is the least value of an order to the one supplier.
    stopped
        Items that have stopped selling, as an instance. Plans leave them out; orders take them up if they sell again.

    Examples
    --------
    >>> FuzzyInstance(demand=[800, 200], minor_cost=10, holding_cost=2, major_cost=(30, 40, 60))
    <FuzzyInstance of 2 items>
    """

    _fields = (
        *("names", "demand", "minor_cost", "holding_cost", "delivery_cost", "retailer_holding_cost"),
        *("major_cost", "budget", "time_unit"),
        *(*ORDER_TERMS, "stopped"),
    )
    supplier_names = ("supplier 1",)
    delivery_cost: Floats
    retailer_holding_cost: Floats
    major_cost: FuzzyNumber
    budget: float | None

    def __init__(
        self,
        *,
        demand: ArrayLike,
        minor_cost: ArrayLike,
        holding_cost: ArrayLike,
        major_cost: ArrayLike | FuzzyNumber,
        delivery_cost: ArrayLike | None = None,
        retailer_holding_cost: ArrayLike | None = None,
        budget: float | None = None,
        names: checks.Names = None,
        time_unit: str = "year",
        pack_size: ArrayLike = 0,
        min_order_quantity: ArrayLike = 0,
        unit_price: ArrayLike = 0,
        min_order_value: ArrayLike = 0,
        stopped: Self | None = None,
    ) -> None:
        if (delivery_cost is None) != (retailer_holding_cost is None):
            missing = "delivery_cost" if delivery_cost is None else "retailer_holding_cost"
            raise ValueError(f"{missing} is missing: give delivery_cost and retailer_holding_cost, or neither")
        given = {
            "demand": demand,
            "minor_cost": minor_cost,
            "holding_cost": holding_cost,
            "delivery_cost": 0 if delivery_cost is None else delivery_cost,
            "retailer_holding_cost": holding_cost if retailer_holding_cost is None else retailer_holding_cost,
        }
        size = checks.common_length({**given, "names": names}, "item", MAX_ITEMS)
        items = checks.labels("names", names, size, "item")
        self._freeze(
            **{
                field: checks.column(field, value, items, positive=field not in ("minor_cost", "delivery_cost"))
                for field, value in given.items()
            },
            names=items,
            major_cost=major_cost if isinstance(major_cost, FuzzyNumber) else FuzzyNumber(major_cost),
            budget=None if budget is None else checks.number("budget", budget),
            time_unit=unit_name("time_unit", time_unit),
        )
        self._set_order_terms(0, pack_size, min_order_quantity, unit_price, min_order_value)
        self._set_stopped(stopped)
        for index in np.flatnonzero(free_deliveries(self.delivery_cost, holding_premium(self)))[:1]:
            raise ValueError(f"{checks.place('delivery_cost', index, items)} is 0: {FREE_DELIVERIES}")
        if not (self.major_cost.high or self.minor_cost.any() or self.delivery_cost.any()):
            raise ValueError("major_cost and every minor_cost are 0, so no cycle is best: give an ordering cost")


FREE_DELIVERIES = (
    "as the retailer's holding cost is above the warehouse's, more deliveries would always be better; "
    "give a delivery cost above zero"
)


def free_deliveries(delivery_cost: Floats, premium: Floats) -> Bools:
    return (delivery_cost == 0) & (premium > 0)


def holding_premium(instance: FuzzyInstance, items: Selection = ALL) -> Floats:
    """hR - hW."""
    return instance.retailer_holding_cost[items] - instance.holding_cost[items]


def item_rates(instance: FuzzyInstance, k: Numbers, f: Numbers, items: Selection = ALL) -> tuple[Floats, Floats]:
    """Each item's part of A = sum (sW + f sR) / k and of H = sum k D (hW + (hR - hW) / f)."""
    ordering = (instance.minor_cost[items] + f * instance.delivery_cost[items]) / k
    unit_holding = (instance.holding_cost[items] * (f - 1) + instance.retailer_holding_cost[items]) / f
    return ordering, k * instance.demand[items] * unit_holding


def rates(instance: FuzzyInstance, k: Numbers, f: Numbers) -> tuple[Floats, Floats]:
    """A and H of one plan or of a population."""
    ordering, holding = item_rates(instance, k, f)
    return ordering.sum(axis=-1), holding.sum(axis=-1)


def cost(fixed: Numbers, holding: Numbers, cycle_time: Numbers) -> Floats:
    """C = (S + A) / T + H T / 2, where `fixed` is S + A."""
    return np.divide(fixed, cycle_time) + holding * cycle_time / 2


def cheapest_cycle(fixed: Numbers, holding: Numbers) -> Floats:
    """The T at which `cost` is least."""
    return np.sqrt(2 * np.maximum(fixed, 0) / holding)


def least_cost(fixed: Numbers, holding: Numbers, low: Numbers, high: Numbers) -> tuple[Floats, Floats]:
    """The least `cost` for T from `low` to `high`, and that T."""
    cycle_time = np.clip(cheapest_cycle(fixed, holding), low, high)
    return cost(fixed, holding, cycle_time), cycle_time


def cycles_within(limit: Numbers, fixed: Numbers, holding: Numbers) -> tuple[Floats, Floats]:
    """The least and the greatest T at which `cost` is within `limit`; (inf, 0) where there is none."""
    room = limit**2 - 2 * fixed * holding
    reachable = (room >= 0) & (limit > 0)
    far = np.where(reachable, limit + np.sqrt(np.abs(room)), 1)
    return np.where(reachable, 2 * fixed / far, np.inf), np.where(reachable, far / holding, 0)


def affordable_major_cost(budget: Numbers, ordering: Numbers, holding: Numbers, cycle_time: Numbers) -> Floats:
    """s = B T - A - H T^2 / 2: the greatest major cost at which a plan stays within the budget."""
    return cycle_time * (budget - cost(ordering, holding, cycle_time))
