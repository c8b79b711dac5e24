"""A plan for the stochastic model."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from ..basics import checks
from ..basics.arrays import Floats
from ..basics.tables import Columns
from ..basics.text import amount, shorten
from ..pickles import Fields, Portable
from .plan import Plan
from .populations import StochasticPlans
from .routing import Router, Routing
from .routing.periods import MAX_MULTIPLIER
from .stochastic import StochasticInstance, router_of, shortage_unit

_WORST_NAMED = 3


@dataclass(frozen=True)
class Trip(Portable):
    """One round from the warehouse through `suppliers` (positions, in driving order) and back."""

    suppliers: tuple[int, ...]
    distance: float
    cost: float


class StochasticPlan(Plan):
    """A plan for the stochastic model: item i is ordered up to a level with safety factor z[i].

    A negative z prices a policy that holds less than the expected demand; `solve` never proposes one.
    """

    _fields = ("instance", "cycle_time", "k", "z")
    instance: StochasticInstance
    z: Floats
    _routing: Routing
    _figures: StochasticPlans

    def __init__(self, instance: StochasticInstance, cycle_time: float, k: ArrayLike, z: ArrayLike) -> None:
        self._freeze(
            instance=instance,
            cycle_time=checks.number("cycle_time", cycle_time, positive=True),
            k=checks.counts("k", k, instance.names, MAX_MULTIPLIER),
            z=checks.column("z", _without_dust(z), instance.names, signed=True),
            _routing=Routing(),
        )

    def __getstate__(self) -> Fields:
        return {**super().__getstate__(), "routing": self._routing._asdict()}

    def _restore(self, fields: Fields) -> None:
        routing = Routing._make(cast(Fields, fields.pop("routing")).values())
        super()._restore(fields | {"_routing": routing})

    @property
    def _router(self) -> Router:
        return router_of(self.instance, self._routing)

    def _alone(self) -> StochasticPlans:
        return StochasticPlans(self.instance, np.asarray(self.cycle_time), self.k, self.z, self._router)

    @property
    def route_cost(self) -> float:
        """The mean cost of the trip per basic period."""
        return float(self._figures.route_cost)

    @property
    def shortage(self) -> float:
        """Units short per time unit, over all items, each times its `shortage_weight`."""
        return self.objectives[1]

    @property
    def fill_rate(self) -> float:
        """The share of all units that are served from stock, weighted alike."""
        return float(self._figures.fill_rate)

    @property
    def item_fill_rates(self) -> Floats:
        """The share of its own demand that each item serves from stock."""
        return self._figures.item_fill_rates

    @property
    def safety_stock(self) -> Floats:
        return self._figures.safety_stock

    @property
    def order_up_to(self) -> Floats:
        return self._figures.order_up_to

    def trip(self, period: int) -> Trip:
        """The trip of a basic period, counted from 0. It is empty without routing or with nothing due."""
        router = self._router
        visited = router.visited((checks.whole("period", period, 0) % self.k == 0)[None] & router.routed)
        tour = router.tour_of(visited[0])
        suppliers = tuple(router.suppliers[list(tour)].tolist())
        return Trip(suppliers, router.length(tour), float(router.trip_costs(visited)[0]))

    def supplier_table(self) -> Columns:
        """The plan by supplier, as columns. For unevenly spaced orders, the interval is the mean."""
        instance = self.instance
        # A price on every visit makes each supplier a stop.
        visits = Router(instance.supplier, np.ones(len(instance.supplier_names)), Routing())
        return {
            "supplier": [instance.supplier_names[supplier] for supplier in visits.suppliers],
            "order_interval_days": (self.cycle_days / visits.visit_shares(self.k)).tolist(),
            "items": np.bincount(visits.stop).tolist(),
            "order_cost": instance.stopover_cost[visits.suppliers].tolist(),
        }

    def _listings(self) -> dict[str, Columns]:
        by_supplier = {"suppliers": self.supplier_table()} if suppliers_deliver(self) else {}
        return by_supplier | super()._listings()

    def _rhythm(self) -> str:
        if self.instance.major_cost or not suppliers_deliver(self):
            return super()._rhythm()
        days = np.array(self.supplier_table()["order_interval_days"])
        if days.min() == days.max():
            return f"{'The' if len(days) == 1 else 'Each'} supplier gets an order every {amount(days[0])} days"
        return f"Each supplier has its own interval, from {amount(days.min())} to {amount(days.max())} days"

    def _own_columns(self) -> Columns:
        names = self.instance.supplier_names
        columns = {
            "z": self.z.tolist(),
            "safety_stock": self.safety_stock.tolist(),
            "order_up_to": self.order_up_to.tolist(),
            "fill_rate": self.item_fill_rates.tolist(),
        }
        return columns | ({"supplier": [names[s] for s in self.instance.supplier]} if len(names) > 1 else {})

    def _service(self) -> list[str]:
        total = f"Shortage: {amount(self.shortage)} {shortage_unit(self.instance)} (fill rate {self.fill_rate:.3%})"
        return [total, *worst_served(self.instance.names, self.item_fill_rates)]


def worst_served(names: Sequence[str], rates: Floats) -> list[str]:
    """A line that names the items with the lowest fill rates, if there are several and any runs short."""
    worst = np.argsort(rates, kind="stable")[:_WORST_NAMED]
    named = [f"'{shorten(names[item])}' {rates[item]:.2%}" for item in worst if rates[item] < 1]
    return [f"Worst served: {', '.join(named)}"] * (len(names) > 1 and bool(named))


def _without_dust(z: ArrayLike) -> ArrayLike:
    """Searches drive z towards 0 without reaching it."""
    if isinstance(z, np.ndarray) and z.dtype == float:
        return np.where(np.abs(z) < checks.SMALLEST, 0.0, z)
    return z


def routed_plan(
    instance: StochasticInstance, routing: Routing, cycle_time: float, k: ArrayLike, z: ArrayLike
) -> StochasticPlan:
    """A plan whose tours are found as `routing` says."""
    plan = StochasticPlan(instance, cycle_time, k, z)
    plan._freeze(_routing=routing)
    return plan


def router_for(plan: StochasticPlan) -> Router:
    """The router that prices this plan's trips."""
    return plan._router


def suppliers_deliver(plan: StochasticPlan) -> bool:
    """Whether suppliers have order costs of their own, and share no vehicle."""
    return plan._router.routed and not plan._router.shared
