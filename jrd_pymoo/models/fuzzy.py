"""The fuzzy model of Zeng, Wang, Xu and Fu (2014): its data and its formulas."""

from functools import cached_property
from typing import NamedTuple, Self, Unpack

import numpy as np
from numpy.typing import ArrayLike

from ..basics import checks
from ..basics.arrays import ALL, Bools, Floats, Numbers, Selection
from ..basics.keywords import written_out
from ..basics.units import unit_name
from .catalogue import Catalogue, checked_catalogue
from .fields import OF_FUZZY_MODEL, SIDES, UNCERTAIN_COSTS, UNSET, FuzzyFields
from .fuzzy_number import SIGNED_DISTANCE, FuzzyNumber
from .instance import Instance, states

MAX_ITEMS = 200_000


class Costs(NamedTuple):
    """Demand, with one value for each of the items' costs."""

    demand: Floats
    minor_cost: Floats
    holding_cost: Floats
    delivery_cost: Floats
    retailer_holding_cost: Floats


class FuzzyInstance(Instance):
    """A warehouse with steady demand, deliveries to retailers and a fuzzy major cost.

    Per-item fields take a sequence, or one number for all items. docs/limits.md explains the optional ones.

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
    stopped
        Items that have stopped selling, as an instance. Plans leave them out; orders take them up if they sell again.
    catalogue
        What only orders need, such as descriptions and suppliers' addresses. `read_instance` fills it in.

    Examples
    --------
    >>> FuzzyInstance(demand=[800, 200], minor_cost=10, holding_cost=2, major_cost=(30, 40, 60))
    <FuzzyInstance of 2 items>
    """

    _fields = (
        *("names", "demand", "minor_cost", "holding_cost", "delivery_cost", "retailer_holding_cost"),
        *("major_cost", "budget", "time_unit"),
        *(*OF_FUZZY_MODEL, "stopped", "catalogue"),
    )
    supplier_names = ("supplier 1",)
    delivery_cost: Floats
    retailer_holding_cost: Floats
    major_cost: FuzzyNumber
    budget: float | None
    max_delivery_quantity: Floats

    @written_out(UNSET)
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
        stopped: Self | None = None,
        catalogue: Catalogue | None = None,
        **optional: Unpack[FuzzyFields[ArrayLike | None]],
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
        checks.in_one_order({**given, "names": names, **optional})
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
        self._set_optional(optional)
        self._check_prices(0)
        self._set_stopped(stopped)
        self._freeze(catalogue=checked_catalogue(catalogue))
        self._check_triangles()
        if not (self.major_cost.high or self._usual.minor_cost.any() or self._usual.delivery_cost.any()):
            raise ValueError("major_cost and every minor_cost are 0, so no cycle is best: give an ordering cost")

    def _corner(self, side: str) -> Costs:
        def cost(name: str) -> Floats:
            # Without a cost of its own, the retailer's holding is the warehouse's at every corner.
            if name == "retailer_holding_cost" and not has_retailers(self):
                name = "holding_cost"
            given = getattr(self, name + side)
            return getattr(self, name) if given is None else given

        return Costs(self.demand, *map(cost, UNCERTAIN_COSTS))

    @cached_property
    def _corners(self) -> tuple[Costs, Costs, Costs]:
        return self._corner("_low"), self._corner(""), self._corner("_high")

    @cached_property
    def _usual(self) -> Costs:
        return blended(self, SIGNED_DISTANCE)

    def _check_triangles(self) -> None:
        for side, corner, sign in zip(SIDES, self._corners[::2], (1, -1), strict=True):
            for name in UNCERTAIN_COSTS:
                values, likely = getattr(corner, name), getattr(self, name)
                for index in np.flatnonzero(sign * (values - likely) > 0)[:1]:
                    raise ValueError(
                        f"{checks.place(name + side, index, self.names)} is {values[index]:g}, but {name} is "
                        f"{likely[index]:g}: put the lowest, the likeliest and the highest in order"
                    )
        for side, corner in zip(("", *SIDES), (self._corners[1], *self._corners[::2]), strict=True):
            for index in np.flatnonzero(free_deliveries(corner.delivery_cost, holding_premium(corner)))[:1]:
                raise ValueError(f"{checks.place('delivery_cost' + side, index, self.names)} is 0: {FREE_DELIVERIES}")


def has_retailers(instance: FuzzyInstance) -> bool:
    sides = (cost + side for cost in ("delivery_cost", "retailer_holding_cost") for side in SIDES)
    differs = instance.delivery_cost.any() or (instance.retailer_holding_cost != instance.holding_cost).any()
    return bool(differs) or any(states(instance, name) for name in sides)


def delivers(instance: FuzzyInstance) -> bool:
    """False in the classic JRP, where the number of deliveries does not matter."""
    return has_retailers(instance) or states(instance, "max_delivery_quantity")


def has_triangles(instance: FuzzyInstance) -> bool:
    """Whether any cost of the items is uncertain."""
    return any(states(instance, cost + side) for cost in UNCERTAIN_COSTS for side in SIDES)


def is_fuzzy(instance: FuzzyInstance) -> bool:
    """Whether any cost at all is uncertain."""
    return instance.major_cost.low < instance.major_cost.high or has_triangles(instance)


def corners_of(instance: FuzzyInstance) -> tuple[Costs, Costs, Costs]:
    """The items' lowest, likeliest and highest costs."""
    return instance._corners


def usual_costs(instance: FuzzyInstance) -> Costs:
    """Each cost at its signed distance."""
    return instance._usual


def blended(instance: FuzzyInstance, weights: Floats) -> Costs:
    """The costs with these weights, which add up to 1, on the three corners."""
    if not has_triangles(instance):
        return instance._corners[1]
    low, likely, high = (np.array(corner[1:]) for corner in instance._corners)
    return Costs(instance.demand, *(weights[0] * low + weights[1] * likely + weights[2] * high))


FREE_DELIVERIES = (
    "as the retailer's holding cost is above the warehouse's, more deliveries would always be better; "
    "give a delivery cost above zero"
)


def free_deliveries(delivery_cost: Floats, premium: Floats) -> Bools:
    return (delivery_cost == 0) & (premium > 0)


def holding_premium(costs: Costs, items: Selection = ALL) -> Floats:
    """hR - hW."""
    return costs.retailer_holding_cost[items] - costs.holding_cost[items]


def least_holding(costs: Costs) -> Floats:
    """No more than each item's part of H for k = 1, whatever f is."""
    return costs.demand * np.minimum(costs.holding_cost, costs.retailer_holding_cost)


def item_rates(costs: Costs, k: Numbers, f: Numbers, items: Selection = ALL) -> tuple[Floats, Floats]:
    """Each item's part of A = sum (sW + f sR) / k and of H = sum k D (hW + (hR - hW) / f)."""
    ordering = (costs.minor_cost[items] + f * costs.delivery_cost[items]) / k
    unit_holding = (costs.holding_cost[items] * (f - 1) + costs.retailer_holding_cost[items]) / f
    return ordering, k * costs.demand[items] * unit_holding


def rates(costs: Costs, k: Numbers, f: Numbers) -> tuple[Floats, Floats]:
    """A and H of one plan or of a population."""
    ordering, holding = item_rates(costs, k, f)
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
