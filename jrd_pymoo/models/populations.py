"""What follows from the decisions, for many plans at once.

The attributes have a plan's names, with the population on a first axis. One plan is the case without that axis.
"""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from ..basics.arrays import Floats, Ints
from ..basics.units import DAYS
from . import fuzzy, stochastic
from .fuzzy import FuzzyInstance
from .fuzzy_number import FuzzyNumber, FuzzySimulation
from .instance import Instance
from .routing import Router
from .stochastic import StochasticInstance

# A budget set to a plan's own cost must hold in spite of rounding errors of this relative size.
_ROUNDING = 1e-15


class Plans:
    """`extra_costs` are those of a variant of the model, by name, and count in `cost`."""

    instance: Instance

    def __init__(self, cycle_time: Floats, k: Ints) -> None:
        self.cycle_time, self.k = cycle_time, k
        self.extra_costs: Mapping[str, Floats] = {}

    def __len__(self) -> int:
        return len(self.cycle_time)

    @property
    def _intervals(self) -> Floats:
        return self.k * self.cycle_time[..., None]

    @property
    def cycle_days(self) -> Floats:
        return self.cycle_time * DAYS[self.instance.time_unit]

    @property
    def order_quantity(self) -> Floats:
        return self.instance.demand * self.k * self.cycle_time[..., None]

    @property
    def _extra_cost(self) -> Floats:
        return np.asarray(sum(self.extra_costs.values()), dtype=float)

    @property
    def cost(self) -> Floats:
        raise NotImplementedError

    @property
    def _own_costs(self) -> dict[str, Floats]:
        raise NotImplementedError

    @property
    def costs(self) -> dict[str, Floats]:
        return self._own_costs | dict(self.extra_costs)

    @property
    def objectives(self) -> Floats:
        """The model's own objectives, on the last axis."""
        raise NotImplementedError


class FuzzyPlans(Plans):
    instance: FuzzyInstance

    def __init__(
        self, instance: FuzzyInstance, cycle_time: Floats, k: Ints, f: Ints, estimator: FuzzySimulation | None = None
    ) -> None:
        super().__init__(cycle_time, k)
        self.instance, self.f = instance, f
        self._estimator: FuzzyNumber | FuzzySimulation = estimator or instance.major_cost

    @cached_property
    def _rates(self) -> tuple[Floats, Floats]:
        return fuzzy.rates(self.instance, self.k, self.f)

    def cost_at(self, major_cost: float) -> Floats:
        ordering, holding = self._rates
        return fuzzy.cost(major_cost + ordering, holding, self.cycle_time) + self._extra_cost

    @property
    def cost(self) -> Floats:
        return self.cost_at(self.instance.major_cost.signed_distance)

    @property
    def credibility(self) -> Floats | None:
        if (budget := self.instance.budget) is None:
            return None
        affordable = fuzzy.affordable_major_cost(budget - self._extra_cost, *self._rates, self.cycle_time)
        return self._estimator.credibility(affordable + _ROUNDING * budget * self.cycle_time)

    @property
    def objectives(self) -> Floats:
        credibility = self.credibility
        return np.stack([self.cost] if credibility is None else [self.cost, 0 - credibility], axis=-1)

    @property
    def delivery_quantity(self) -> Floats:
        return self.order_quantity / self.f

    @property
    def delivers(self) -> bool:
        return bool(self.instance.delivery_cost.any() or fuzzy.holding_premium(self.instance).any())

    @property
    def _own_costs(self) -> dict[str, Floats]:
        instance, orders = self.instance, 1 / self._intervals
        parts = {
            "major ordering": instance.major_cost.signed_distance / self.cycle_time,
            "minor ordering": orders @ instance.minor_cost,
        }
        if not self.delivers:
            return parts | {"holding": self.order_quantity @ instance.holding_cost / 2}
        return parts | {
            "delivery": (self.f * orders) @ instance.delivery_cost,
            "warehouse holding": (self.order_quantity - self.delivery_quantity) @ instance.holding_cost / 2,
            "retailer holding": self.delivery_quantity @ instance.retailer_holding_cost / 2,
        }


class StochasticPlans(Plans):
    instance: StochasticInstance

    def __init__(self, instance: StochasticInstance, cycle_time: Floats, k: Ints, z: Floats, router: Router) -> None:
        super().__init__(cycle_time, k)
        self.instance, self.z, self._router = instance, z, router

    @cached_property
    def route_cost(self) -> Floats:
        return self._router.mean_costs(np.atleast_2d(self.k)).reshape(self.cycle_time.shape)

    @cached_property
    def _objectives(self) -> tuple[Floats, Floats]:
        return stochastic.objectives(self.instance, self.k, self.z, self.cycle_time, self.route_cost)

    @property
    def cost(self) -> Floats:
        return self._objectives[0] + self._extra_cost

    @property
    def shortage(self) -> Floats:
        return self._objectives[1].copy()

    @property
    def objectives(self) -> Floats:
        return np.stack([self.cost, self.shortage], axis=-1)

    @property
    def fill_rate(self) -> Floats:
        return np.maximum(0.0, 1 - self.shortage / self.instance.demand.sum())

    @property
    def safety_stock(self) -> Floats:
        return self.z * stochastic.spread(self.instance, self._intervals)

    @property
    def order_up_to(self) -> Floats:
        return self.order_quantity + self.instance.demand * self.instance.lead_time + self.safety_stock

    @property
    def _own_costs(self) -> dict[str, Floats]:
        minor, cycle, safety = stochastic.item_costs(self.instance, self._intervals, self.z)
        return {
            "major ordering": self.instance.major_cost / self.cycle_time,
            "minor ordering": minor.sum(axis=-1),
            "cycle stock": cycle.sum(axis=-1),
            "safety stock": safety.sum(axis=-1),
            **({"routing": self.route_cost / self.cycle_time} if self._router.routed else {}),
        }
