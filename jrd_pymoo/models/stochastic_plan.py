"""A plan for the stochastic model."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from ..basics import checks
from ..basics.arrays import Bools, Columns, Floats, Ints
from ..basics.text import amount, shorten
from ..pickles import Fields, Portable
from .plan import Plan
from .populations import StochasticPlans
from .routing import Fleet, Router, Routing
from .routing.periods import MAX_MULTIPLIER
from .routing.router import KnownTrips
from .stochastic import StochasticInstance, fleet_of, has_terms, in_vehicles, router_of, shortage_unit

_WORST_NAMED = 3


@dataclass(frozen=True)
class Trip(Portable):
    """One round from the warehouse through `suppliers` (positions, in driving order) and back.

    `load` is what it carries when orders are as usual, in the unit of `unit_size`.
    """

    suppliers: tuple[int, ...]
    distance: float
    cost: float
    load: float = field(default=0.0, compare=False)


class StochasticPlan(Plan):
    """A plan for the stochastic model: item i is ordered up to a level with safety factor z[i].

    A negative z prices a policy that holds less than the expected demand; `solve` never proposes one. Item i is
    ordered in the periods j with j mod k[i] = phase[i].
    """

    _fields = ("instance", "cycle_time", "k", "z", "phase")
    instance: StochasticInstance
    z: Floats
    phase: Ints
    _routing: Routing
    _figures: StochasticPlans

    def __init__(
        self, instance: StochasticInstance, cycle_time: float, k: ArrayLike, z: ArrayLike, phase: ArrayLike = 0
    ) -> None:
        self._freeze(
            instance=instance,
            cycle_time=checks.number("cycle_time", cycle_time, positive=True),
            k=checks.counts("k", k, instance.names, MAX_MULTIPLIER),
            z=checks.column("z", _without_dust(z), instance.names, signed=True),
            _routing=Routing(),
        )
        phases = checks.column("phase", 0 if phase is None else phase, instance.names)
        for index in np.flatnonzero((phases % 1 > 0) | (phases >= self.k))[:1]:
            checks.whole(checks.place("phase", index, instance.names), phases[index].item(), 0, self.k[index] - 1)
        self._freeze(phase=phases.astype(np.int64))

    def __getstate__(self) -> Fields:
        return {**super().__getstate__(), "routing": self._routing._asdict()}

    def _restore(self, fields: Fields) -> None:
        routing = Routing._make((Routing()._asdict() | cast(Fields, fields.pop("routing"))).values())
        super()._restore({"phase": np.zeros_like(fields["k"])} | fields | {"_routing": routing})

    @property
    def _router(self) -> Router:
        return router_of(self.instance, self._routing)

    def _alone(self) -> StochasticPlans:
        return StochasticPlans(self.instance, np.asarray(self.cycle_time), self.k, self.z, self._router, self.phase)

    @property
    def route_cost(self) -> float:
        """The mean cost of the trips per basic period."""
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

    @property
    def opening_stock(self) -> Floats:
        """What each item needs in stock or on order at the start, to last until its first order arrives."""
        return self.order_up_to - self.instance.demand * (self.k - self.phase) * self.cycle_time

    def _due(self, period: int) -> Bools:
        return checks.whole("period", period, 0) % self.k == self.phase

    def _period_loads(self, fleet: Fleet) -> tuple[Floats, Floats]:
        return self._figures.period_loads(fleet)[0]

    def trips(self, period: int) -> tuple[Trip, ...]:
        """Each vehicle's trip in a basic period, counted from 0. There are none without routing or with nothing due."""
        router, due = self._router, self._due(period)
        if fleet := fleet_of(self.instance, router):
            loads = fleet.by_stop(in_vehicles(self.instance, due * self.order_quantity)[None])[0]
            return trips_for(self.instance, fleet, loads, self._period_loads(fleet) if router.shared else None)
        if router.shared or not router.routed:
            return (trip,) if (trip := self.trip(period)).suppliers else ()
        loads = np.bincount(router.stop, in_vehicles(self.instance, due * self.order_quantity))
        calls = zip(router.suppliers.tolist(), router.stopover_cost.tolist(), loads.tolist(), strict=True)
        return tuple(Trip((supplier,), 0.0, cost, load) for supplier, cost, load in calls if load)

    def trip(self, period: int) -> Trip:
        """All `trips` of a basic period as one. It is empty without routing or with nothing due."""
        router, due = self._router, self._due(period) & self._router.routed
        load = float(due * self.order_quantity @ self.instance.unit_size)
        if self.instance.vehicle_capacity is not None:
            trips = self.trips(period)
            calls = tuple(dict.fromkeys(supplier for trip in trips for supplier in trip.suppliers))
            return Trip(calls, sum(trip.distance for trip in trips), sum(trip.cost for trip in trips), load)
        visited = router.visited(due[None])
        tour = router.tour_of(visited[0])
        suppliers = tuple(router.suppliers[list(tour)].tolist())
        return Trip(suppliers, router.length(tour), float(router.trip_costs(visited)[0]), load)

    def supplier_table(self) -> Columns:
        """The plan by supplier, as columns. For unevenly spaced orders, the interval is the mean."""
        instance = self.instance
        # A price on every visit makes each supplier a stop.
        visits = Router(instance.supplier, np.ones(len(instance.supplier_names)), Routing())
        table: Columns = {
            "supplier": [instance.supplier_names[supplier] for supplier in visits.suppliers],
            "order_interval_days": (self.cycle_days / visits.visit_shares(self.k, self.phase)).tolist(),
            "items": np.bincount(visits.stop).tolist(),
            "order_cost": instance.stopover_cost[visits.suppliers].tolist(),
        }
        if has_terms(instance):
            table["smallest_order_value"] = self._figures.least_order_value[visits.suppliers].tolist()
        if instance.freight_cost.any():
            table[f"freight_per_{instance.time_unit}"] = self._figures.freight[visits.suppliers].tolist()
        return table

    def _listings(self) -> dict[str, Columns]:
        by_supplier = (
            {"suppliers": self.supplier_table()} if suppliers_deliver(self) or has_terms(self.instance) else {}
        )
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
        columns: Columns = {
            "z": self.z.tolist(),
            "safety_stock": self.safety_stock.tolist(),
            "order_up_to": self.order_up_to.tolist(),
            "fill_rate": self.item_fill_rates.tolist(),
        }
        if self.phase.any():
            columns |= {"phase": self.phase.tolist(), "opening_stock": self.opening_stock.tolist()}
        return columns | ({"supplier": [names[s] for s in self.instance.supplier]} if len(names) > 1 else {})

    def _service(self) -> list[str]:
        total = f"Shortage: {amount(self.shortage)} {shortage_unit(self.instance)} (fill rate {self.fill_rate:.3%})"
        return [total, *worst_served(self.instance.names, self.item_fill_rates), *self._logistics()]

    def _logistics(self) -> list[str]:
        lines = []
        if fleet := fleet_of(self.instance, self._router):
            shares, loads = self._period_loads(fleet)
            trips = float(shares @ fleet.counts((shares, loads)))
            full, often = shares @ loads.sum(axis=1) / trips, amount(trips / self.cycle_time)
            lines.append(f"Vehicles: {often} trips a {self.instance.time_unit}, {full:.0%} full on average")
        if late := np.count_nonzero(self.phase):
            lines.append(
                f"Staggered: {late:,} of the items are first ordered after the start, and need "
                f"{amount(self.opening_stock[self.phase > 0].sum())} units of opening stock"
            )
        return lines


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
    instance: StochasticInstance, routing: Routing, cycle_time: float, k: ArrayLike, z: ArrayLike, phase: ArrayLike = 0
) -> StochasticPlan:
    """A plan whose tours are found as `routing` says."""
    plan = StochasticPlan(instance, cycle_time, k, z, phase)
    plan._freeze(_routing=routing)
    return plan


def router_for(plan: StochasticPlan) -> Router:
    """The router that prices this plan's trips."""
    return plan._router


def suppliers_deliver(plan: StochasticPlan) -> bool:
    """Whether suppliers have order costs of their own, and share no vehicle."""
    return plan._router.routed and not plan._router.shared


def trips_for(
    instance: StochasticInstance, fleet: Fleet, loads: Floats, plan: tuple[Floats, Floats] | None = None
) -> tuple[Trip, ...]:
    """The trips for some loads of the stops, as `Fleet.rounds` finds them."""
    router, capacity = fleet.router, instance.vehicle_capacity or 1
    return tuple(
        Trip(
            tuple(router.suppliers[list(stops)].tolist()),
            router.length(stops),
            fleet.round_cost(stops),
            load * capacity,
        )
        for stops, load in fleet.rounds(loads, plan)
    )


def heuristic_trips(plan: StochasticPlan) -> KnownTrips:
    """The trips that a heuristic found for a plan with a capacity; otherwise none."""
    fleet = fleet_of(plan.instance, plan._router)
    return fleet.trips_in_use(plan._period_loads(fleet)) if fleet and not fleet.exact else ()
