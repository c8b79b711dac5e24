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
from .fuzzy_number import FuzzySimulation, credibility_of_sum
from .instance import Instance, missed_discounts, states, tiers_of
from .routing import Fleet, Router
from .routing.timetable import peak
from .stochastic import StochasticInstance
from .supplier_terms import OrderValues, order_values_of_rows

# A budget set to a plan's own cost must hold in spite of rounding errors of this relative size.
_ROUNDING = 1e-15
MISSED_DISCOUNTS = "missed discounts"


class Plans:
    """`extra_costs` are those of a variant of the model, by name, and count in `cost`."""

    instance: Instance

    def __init__(self, cycle_time: Floats, k: Ints) -> None:
        self.cycle_time, self.k = cycle_time, k
        self.extra_costs: Mapping[str, Floats] = {}

    def __len__(self) -> int:
        return len(self.cycle_time)

    @property
    def order_interval(self) -> Floats:
        return self.k * self.cycle_time[..., None]

    @property
    def cycle_days(self) -> Floats:
        return self.cycle_time * DAYS[self.instance.time_unit]

    @property
    def order_quantity(self) -> Floats:
        return self.instance.demand * self.k * self.cycle_time[..., None]

    @property
    def price_paid(self) -> Floats:
        return np.broadcast_to(tiers_of(self.instance).paid(self.order_quantity), self.k.shape)

    @property
    def order_value(self) -> Floats:
        """What the greatest joint order is worth."""
        return (self.order_quantity * self.price_paid).sum(axis=-1)

    @cached_property
    def _purchase_costs(self) -> dict[str, Floats]:
        if not states(self.instance, "price_breaks"):
            return {}
        return {MISSED_DISCOUNTS: missed_discounts(self.instance, self.order_interval).sum(axis=-1)}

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
        return self._own_costs | self._purchase_costs | dict(self.extra_costs)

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
        self._estimator = estimator

    @cached_property
    def _rates(self) -> tuple[Floats, Floats]:
        return fuzzy.rates(fuzzy.usual_costs(self.instance), self.k, self.f)

    @property
    def _certain_cost(self) -> Floats:
        """The costs beside ordering and holding."""
        return self._extra_cost + sum(self._purchase_costs.values())

    def cost_at(self, major_cost: float) -> Floats:
        ordering, holding = self._rates
        return fuzzy.cost(major_cost + ordering, holding, self.cycle_time) + self._certain_cost

    @property
    def cost(self) -> Floats:
        return self.cost_at(self.instance.major_cost.signed_distance)

    @property
    def credibility(self) -> Floats | None:
        if (budget := self.instance.budget) is None:
            return None
        major, left, time = self.instance.major_cost, budget - self._certain_cost, self.cycle_time
        if not fuzzy.has_triangles(self.instance):
            affordable = fuzzy.affordable_major_cost(left, *self._rates, time)
            return (self._estimator or major).credibility(affordable + _ROUNDING * budget * time)
        per_period, limit = self._item_costs * time[..., None], np.asarray((left + _ROUNDING * budget) * time)
        if self._estimator:
            return self._estimator.credibility_of_sum(per_period, limit)
        return credibility_of_sum(major, per_period, limit)

    @property
    def _item_costs(self) -> Floats:
        """All but the major cost, at the lowest, the likeliest and the highest costs, on a last axis."""
        corners = fuzzy.corners_of(self.instance)
        return np.stack([fuzzy.cost(*fuzzy.rates(costs, self.k, self.f), self.cycle_time) for costs in corners], -1)

    @property
    def cost_range(self) -> Floats:
        """The cost if every uncertain cost is at its lowest, and at its highest, on a last axis."""
        major = np.array([self.instance.major_cost.low, self.instance.major_cost.high])
        return self._item_costs[..., ::2] + major / self.cycle_time[..., None] + self._certain_cost[..., None]

    @property
    def objectives(self) -> Floats:
        credibility = self.credibility
        return np.stack([self.cost] if credibility is None else [self.cost, 0 - credibility], axis=-1)

    @property
    def delivery_quantity(self) -> Floats:
        return self.order_quantity / self.f

    @property
    def delivers(self) -> bool:
        return fuzzy.delivers(self.instance)

    @property
    def _own_costs(self) -> dict[str, Floats]:
        costs, orders = fuzzy.usual_costs(self.instance), 1 / self.order_interval
        parts = {
            "major ordering": self.instance.major_cost.signed_distance / self.cycle_time,
            "minor ordering": orders @ costs.minor_cost,
        }
        if not self.delivers:
            return parts | {"holding": self.order_quantity @ costs.holding_cost / 2}
        return parts | {
            "delivery": (self.f * orders) @ costs.delivery_cost,
            "warehouse holding": (self.order_quantity - self.delivery_quantity) @ costs.holding_cost / 2,
            "retailer holding": self.delivery_quantity @ costs.retailer_holding_cost / 2,
        }


class StochasticPlans(Plans):
    instance: StochasticInstance

    def __init__(
        self,
        instance: StochasticInstance,
        cycle_time: Floats,
        k: Ints,
        z: Floats,
        router: Router,
        phase: Ints | None = None,
    ) -> None:
        """Only a single plan can have a `phase`."""
        super().__init__(cycle_time, k)
        self.instance, self.z, self._router = instance, z, router
        self._phase = phase if phase is not None and phase.any() else None

    @property
    def phase(self) -> Ints:
        return np.zeros_like(self.k) if self._phase is None else self._phase

    @property
    def order_value(self) -> Floats:
        if self._phase is None:
            return super().order_value
        return np.asarray(peak(self.k, self._phase, self.order_quantity * self.price_paid))

    @cached_property
    def _order_values(self) -> OrderValues:
        instance, values = self.instance, self.order_quantity * self.price_paid
        return order_values_of_rows(stochastic.terms_of(instance), instance.supplier, self.k, self._phase, values)

    @property
    def least_order_value(self) -> Floats:
        """What each supplier's smallest order is worth; infinite for one without items."""
        return self._order_values.least

    @property
    def freight(self) -> Floats:
        """What each supplier charges for freight per time unit."""
        return self._order_values.freight / self.cycle_time[..., None]

    def period_loads(self, fleet: Fleet) -> list[tuple[Floats, Floats]]:
        loads = stochastic.in_vehicles(self.instance, np.atleast_2d(self.order_quantity))
        return [fleet.period_loads(k, self._phase, own) for k, own in zip(np.atleast_2d(self.k), loads, strict=True)]

    @cached_property
    def route_cost(self) -> Floats:
        if fleet := stochastic.fleet_of(self.instance, self._router):
            return fleet.mean_costs(self.period_loads(fleet)).reshape(self.cycle_time.shape)
        if self._phase is not None:
            return np.asarray(self._router.staggered_cost(self.k, self._phase))
        return self._router.mean_costs(np.atleast_2d(self.k)).reshape(self.cycle_time.shape)

    @cached_property
    def _objectives(self) -> tuple[Floats, Floats]:
        freight = self._order_values.freight.sum(axis=-1) if states(self.instance, "freight_cost") else 0.0
        return stochastic.objectives(self.instance, self.k, self.z, self.cycle_time, self.route_cost + freight)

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
        return np.maximum(0.0, 1 - self.shortage / stochastic.weighted(self.instance, self.instance.demand).sum())

    @property
    def item_fill_rates(self) -> Floats:
        short = stochastic.item_shortages(self.instance, self.order_interval, self.z)
        return np.maximum(0.0, 1 - short / self.instance.demand)

    @property
    def safety_stock(self) -> Floats:
        return self.z * stochastic.spread(self.instance, self.order_interval)

    @property
    def order_up_to(self) -> Floats:
        return self.order_quantity + self.instance.demand * self.instance.lead_time + self.safety_stock

    @property
    def _has_trips(self) -> bool:
        """Suppliers' terms alone keep them apart as stops, but make no trips."""
        router = self._router
        return router.shared or bool(router.stopover_cost.any()) or self.instance.vehicle_capacity is not None

    @property
    def _own_costs(self) -> dict[str, Floats]:
        minor, cycle, safety = stochastic.item_costs(self.instance, self.order_interval, self.z)
        return {
            "major ordering": self.instance.major_cost / self.cycle_time,
            "minor ordering": minor.sum(axis=-1),
            "cycle stock": cycle.sum(axis=-1),
            "safety stock": safety.sum(axis=-1),
            **({"routing": self.route_cost / self.cycle_time} if self._has_trips else {}),
            **({"freight": self.freight.sum(axis=-1)} if states(self.instance, "freight_cost") else {}),
        }
