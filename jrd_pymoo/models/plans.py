"""Plans: the decisions for an instance, and what follows from them."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..basics import checks
from ..basics.arrays import Floats, Frozen, Ints
from ..basics.text import aligned, amount
from ..basics.units import DAYS
from . import fuzzy, stochastic
from .fuzzy import FuzzyInstance
from .routing.periods import MAX_MULTIPLIER
from .routing.router import Router
from .routing.tours import tour_length
from .stochastic import StochasticInstance


class Plan(Frozen, ABC):
    """Item i joins every k[i]-th order; orders are `cycle_time` apart."""

    instance: Any
    cycle_time: float
    k: Ints

    @property
    @abstractmethod
    def cost(self) -> float:
        """The cost per time unit."""

    @property
    @abstractmethod
    def costs(self) -> dict[str, float]:
        """The cost by component."""

    @property
    @abstractmethod
    def objectives(self) -> tuple[float, ...]:
        """The plan's row of F."""

    @abstractmethod
    def _own_columns(self) -> dict[str, list[Any]]: ...

    @abstractmethod
    def _service(self) -> list[str]: ...

    @property
    def cycle_days(self) -> float:
        return self.cycle_time * DAYS[self.instance.time_unit]

    @property
    def order_quantity(self) -> Floats:
        """Each item's mean order."""
        return self.instance.demand * self.k * self.cycle_time

    def table(self) -> dict[str, list[Any]]:
        """The plan by item, as columns. `pandas.DataFrame` takes it as it is."""
        return {
            "item": list(self.instance.names),
            "k": self.k.tolist(),
            "order_interval_days": (self.k * self.cycle_days).tolist(),
            "order_quantity": self.order_quantity.tolist(),
            **self._own_columns(),
        }

    def headline(self) -> list[str]:
        """The cycle, the cost and the service, a line each."""
        unit = self.instance.time_unit
        return [
            f"Basic cycle: {amount(self.cycle_days)} days (T = {self.cycle_time:.6g} {unit}s)",
            f"Cost: {amount(self.cost)} a {unit}",
            *self._service(),
        ]

    def summary(self, max_items: int = 20) -> str:
        unit = self.instance.time_unit
        table = self.table()
        header = list(map(column_title, table))
        rows = list(zip(*(column[:max_items] for column in table.values()), strict=True))
        hidden = self.instance.n_items - len(rows)
        lines = [
            *self.headline(),
            "",
            aligned([header, *rows]),
            *([f"... and {hidden:,} more items"] if hidden else []),
            "",
            aligned([("cost component", f"a {unit}"), *self.costs.items()]),
        ]
        return "\n".join(lines)

    def __str__(self) -> str:
        return self.summary()

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: cycle_time {self.cycle_time:.6g}, cost {amount(self.cost)}>"


def column_title(name: str) -> str:
    """How a column of `Plan.table` is headed for people."""
    return {"order_interval_days": "every (days)", "f": "deliveries (f)"}.get(name, name.replace("_", " "))


class FuzzyPlan(Plan):
    """A plan for the fuzzy model: each order of item i reaches its retailer in f[i] deliveries."""

    _fields = ("instance", "cycle_time", "k", "f")
    instance: FuzzyInstance
    f: Ints

    def __init__(self, instance: FuzzyInstance, cycle_time: float, k: ArrayLike, f: ArrayLike = 1) -> None:
        self._freeze(
            instance=instance,
            cycle_time=checks.number("cycle_time", cycle_time, positive=True),
            k=checks.counts("k", k, instance.names),
            f=checks.counts("f", f, instance.names),
        )

    @cached_property
    def _rates(self) -> tuple[Floats, Floats]:
        return fuzzy.rates(self.instance, self.k, self.f)

    def cost_at(self, major_cost: float) -> float:
        """The cost if the major cost turns out to be this."""
        ordering, holding = self._rates
        return float(fuzzy.cost(major_cost + ordering, holding, self.cycle_time))

    @property
    def cost(self) -> float:
        """The signed distance of the fuzzy cost per time unit."""
        return self.cost_at(self.instance.major_cost.signed_distance)

    @property
    def credibility(self) -> float | None:
        """The credibility of staying within the budget; None without a budget."""
        if self.instance.budget is None:
            return None
        affordable = fuzzy.affordable_major_cost(self.instance.budget, *self._rates, self.cycle_time)
        # A budget set to a plan's own cost must hold in spite of rounding.
        rounding = 1e-15 * self.instance.budget * self.cycle_time
        return float(self.instance.major_cost.credibility(affordable + rounding))

    @property
    def objectives(self) -> tuple[float, ...]:
        return (self.cost,) if self.credibility is None else (self.cost, -self.credibility)

    @property
    def delivery_quantity(self) -> Floats:
        return self.order_quantity / self.f

    @property
    def costs(self) -> dict[str, float]:
        instance, orders = self.instance, 1 / (self.k * self.cycle_time)
        parts = {
            "major ordering": instance.major_cost.signed_distance / self.cycle_time,
            "minor ordering": float(instance.minor_cost @ orders),
        }
        if not self.delivers:
            return parts | {"holding": float(instance.holding_cost @ self.order_quantity) / 2}
        return parts | {
            "delivery": float(instance.delivery_cost @ (self.f * orders)),
            "warehouse holding": float(instance.holding_cost @ (self.order_quantity - self.delivery_quantity)) / 2,
            "retailer holding": float(instance.retailer_holding_cost @ self.delivery_quantity) / 2,
        }

    @property
    def delivers(self) -> bool:
        """False in the classic JRP, which has no retailers."""
        return bool(self.instance.delivery_cost.any() or fuzzy.holding_premium(self.instance).any())

    def _own_columns(self) -> dict[str, list[Any]]:
        if not self.delivers:
            return {}
        return {"f": self.f.tolist(), "delivery_quantity": self.delivery_quantity.tolist()}

    def _service(self) -> list[str]:
        budget = self.instance.budget
        if budget is None:
            return []
        return [f"Credibility of staying within the budget of {amount(budget)}: {self.credibility:.4f}"]


@dataclass(frozen=True)
class Trip:
    """One round from the warehouse through `suppliers` (positions, in driving order) and back."""

    suppliers: tuple[int, ...]
    distance: float
    cost: float


class StochasticPlan(Plan):
    """A plan for the stochastic model: item i is ordered up to a level with safety factor z[i]."""

    _fields = ("instance", "cycle_time", "k", "z")
    instance: StochasticInstance
    z: Floats
    _router: Router

    def __init__(self, instance: StochasticInstance, cycle_time: float, k: ArrayLike, z: ArrayLike) -> None:
        self._freeze(
            instance=instance,
            cycle_time=checks.number("cycle_time", cycle_time, positive=True),
            k=checks.counts("k", k, instance.names, MAX_MULTIPLIER),
            z=checks.column("z", _without_dust(z), instance.names),
            _router=instance._router,
        )

    def __getstate__(self) -> dict[str, Any]:
        return {**super().__getstate__(), "_router": self._router}

    @cached_property
    def route_cost(self) -> float:
        """The mean cost of the trip per basic period."""
        return float(self._router.mean_costs(self.k[None])[0])

    @cached_property
    def objectives(self) -> tuple[float, ...]:
        values = stochastic.objectives(self.instance, self.k, self.z, self.cycle_time, self.route_cost)
        return tuple(map(float, values))

    @property
    def cost(self) -> float:
        return self.objectives[0]

    @property
    def shortage(self) -> float:
        """Units short per time unit, over all items."""
        return self.objectives[1]

    @property
    def fill_rate(self) -> float:
        """The share of all units that are served from stock."""
        return max(0.0, 1 - self.shortage / float(self.instance.demand.sum()))

    @property
    def safety_stock(self) -> Floats:
        return self.z * stochastic.spread(self.instance, self.k * self.cycle_time)

    @property
    def order_up_to(self) -> Floats:
        return self.order_quantity + self.instance.demand * self.instance.lead_time + self.safety_stock

    @property
    def costs(self) -> dict[str, float]:
        own = stochastic.item_costs(self.instance, self.k * self.cycle_time, self.z)
        return {
            "major ordering": self.instance.major_cost / self.cycle_time,
            **{name: float(part.sum()) for name, part in own.items()},
            **({"routing": self.route_cost / self.cycle_time} if self._router.routed else {}),
        }

    def trip(self, period: int) -> Trip:
        """The trip of a basic period, counted from 0. It is empty without routing or with nothing due."""
        router = self._router
        visited = router.visited((checks.whole("period", period, 0) % self.k == 0)[None] & router.routed)
        tour = router.tour_of(visited[0])
        suppliers = tuple(router.suppliers[list(tour)].tolist())
        return Trip(suppliers, tour_length(router.distances, tour), float(router.trip_costs(visited)[0]))

    def _own_columns(self) -> dict[str, list[Any]]:
        names = self.instance.supplier_names
        columns = {
            "z": self.z.tolist(),
            "safety_stock": self.safety_stock.tolist(),
            "order_up_to": self.order_up_to.tolist(),
        }
        return columns | ({"supplier": [names[s] for s in self.instance.supplier]} if len(names) > 1 else {})

    def _service(self) -> list[str]:
        unit = self.instance.time_unit
        return [f"Shortage: {amount(self.shortage)} units a {unit} (fill rate {self.fill_rate:.3%})"]


def _without_dust(z: Any) -> Any:
    """Searches drive z towards 0 without reaching it."""
    if isinstance(z, np.ndarray) and z.dtype == float:
        return np.where(np.abs(z) < checks.SMALLEST, 0.0, z)
    return z


def routed_plan(instance: StochasticInstance, router: Router, cycle_time: float, k: Any, z: Any) -> StochasticPlan:
    """A plan whose tours come from `router` and not from the instance's own."""
    plan = StochasticPlan(instance, cycle_time, k, z)
    plan._freeze(_router=router)
    return plan
