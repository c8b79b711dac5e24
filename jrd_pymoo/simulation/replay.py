"""Stock, orders and deliveries, one basic period after another."""

from collections.abc import Iterator
from itertools import chain, count, islice

import numpy as np

from ..basics.arrays import Bools, Floats, Ints, Numbers
from ..models.fuzzy import usual_costs
from ..models.fuzzy_plan import FuzzyPlan
from ..models.instance import states
from ..models.routing.fleet import trip_costs
from ..models.rules import rules_of
from ..models.stochastic import fleet_of, in_vehicles
from ..models.stochastic_plan import StochasticPlan, router_for
from ..ordering.quantities import DUST, Quantities
from .demand import Demand

# On each path: the money spent, and each item's units short and units demanded.
Tally = tuple[Floats, Floats, Floats]
STOCHASTIC_STEPS = 3
# No lead time is longer than its mean by more deviations than this, and no period has more orders than this.
_LATEST_ARRIVAL, _MOST_ORDERS = 5, 3
_ROUTED_CELLS, _MOST_AHEAD = 1_000_000, 50


class _Shelf:
    """Stock that meets demand. What cannot be served waits for the next arrival."""

    def __init__(self, stock: Floats, demand: Demand) -> None:
        self.net, self._demand = stock, demand
        self.reset()

    def reset(self) -> None:
        self.held, self.short, self.demanded = (np.zeros(self.net.shape) for _ in range(3))

    def serve(self, start: Numbers, end: Numbers, steps: int = 1) -> None:
        length = (end - start) / steps
        for step in range(steps):
            units = self._demand(start + step * length, start + (step + 1) * length)
            after = self.net - units
            self.held += length * (np.maximum(self.net, 0) + np.maximum(after, 0)) / 2
            self.short += np.maximum(-after, 0) - np.maximum(-self.net, 0)
            self.demanded += units
            self.net = after


def longest_lead(plan: StochasticPlan) -> int:
    """The most whole basic periods that an order can be on its way."""
    instance = plan.instance
    return int(((instance.lead_time + _LATEST_ARRIVAL * instance.lead_time_std) // plan.cycle_time).max())


class _Pipeline:
    """What is on its way: for each of the latest periods, its orders and when they arrive."""

    def __init__(self, plan: StochasticPlan, paths: int, rng: np.random.Generator) -> None:
        self._instance, self._cycle, self._rng = plan.instance, plan.cycle_time, rng
        self._units = np.zeros((longest_lead(plan) + 1, paths, plan.instance.n_items))
        self._arrivals = np.full(self._units.shape, np.inf) if states(plan.instance, "lead_time_std") else None
        self.on_order = np.zeros(self._units.shape[1:])

    def advance(self, period: int, orders: Floats) -> list[tuple[Floats, Floats]]:
        """Place a period's orders. Gives what arrives in it, in turn, and how long after the period's start."""
        slots, lead_time = len(self._units), self._instance.lead_time
        self._units[period % slots] = orders
        arriving: list[tuple[Floats, Floats]]
        if self._arrivals is None:
            lag, rest = np.divmod(lead_time, self._cycle)
            arriving = [(self._units[(period - lag.astype(np.int64)) % slots, :, np.arange(len(lag))].T, rest)]
        else:
            lateness = np.minimum(self._rng.standard_normal(orders.shape), _LATEST_ARRIVAL)
            lead_time = np.maximum(lead_time + lateness * self._instance.lead_time_std, 0)
            self._arrivals[period % slots] = np.where(orders > 0, lead_time, np.inf)
            arriving = self._take_arrivals(self._arrivals)
            self._arrivals -= self._cycle
        self.on_order += orders - sum(units for units, _ in arriving)
        return arriving

    def _take_arrivals(self, times: Floats) -> list[tuple[Floats, Floats]]:
        arriving = []
        while (first := times.min(axis=0)).min() < self._cycle:
            is_next = (times == first) & (times < self._cycle)
            arriving.append(((self._units * is_next).sum(axis=0), np.clip(first, 0, self._cycle)))
            times[is_next] = np.inf
        return arriving


def limits_orders(plan: StochasticPlan) -> bool:
    return any(rule.figure in ("order_quantity", "order_value") for rule in rules_of(plan.instance))


def _orders_sent(
    plan: StochasticPlan, sizes: Quantities | None, due: Bools, wanted: Floats
) -> list[tuple[Bools, Floats]]:
    """The lines and quantities of a period's order, and of a second one if a limit cuts an item under its demand."""
    if sizes is None:
        return [(due, wanted)]
    rate, sent = plan.instance.demand, list[Floats]()
    while len(sent) < _MOST_ORDERS and (not sent or wanted.any()):
        sent.append(sizes.within_value(sizes.rounded_up(wanted), plan.order_quantity - wanted, rate))
        wanted = (wanted - sent[-1]) * (wanted - sent[-1] > np.maximum(plan.safety_stock, DUST * plan.order_quantity))
    return [(quantity > 0, quantity) for quantity in sent]


def _periods(
    plan: StochasticPlan, demand: Demand, first_periods: Ints, rng: np.random.Generator
) -> Iterator[tuple[Tally, list[tuple[Bools, Floats]]]]:
    """Each period's tally without its trips, and its orders."""
    instance, cycle, levels = plan.instance, plan.cycle_time, plan.order_up_to
    shelf, pipeline = _Shelf(np.tile(levels, (len(first_periods), 1)), demand), _Pipeline(plan, len(first_periods), rng)
    sizes = Quantities(instance, DUST * plan.order_quantity) if limits_orders(plan) else None
    for period in count():
        due, now = (first_periods[:, None] + period) % plan.k == plan.phase, period * cycle
        orders = _orders_sent(plan, sizes, due, due * np.maximum(levels - shelf.net - pipeline.on_order, 0))
        shelf.reset()
        served: Numbers = 0.0
        for arrivals, rest in pipeline.advance(period, np.sum([quantity for _, quantity in orders], axis=0)):
            shelf.serve(now + served, now + rest, STOCHASTIC_STEPS)
            shelf.net, served = shelf.net + arrivals, rest
        shelf.serve(now + served, now + cycle, STOCHASTIC_STEPS)
        spent = instance.major_cost * (1 + sum(lines.any(axis=1) for lines, _ in orders[1:]))
        spent = spent + sum(lines @ instance.minor_cost for lines, _ in orders) + shelf.held @ instance.holding_cost
        yield (spent, shelf.short, shelf.demanded), orders


def replay_stochastic(
    plan: StochasticPlan, demand: Demand, first_periods: Ints, rng: np.random.Generator
) -> Iterator[Tally]:
    """Each path starts at its own period number, with stock at the order-up-to levels. `rng` draws lead times."""
    router, periods = router_for(plan), _periods(plan, demand, first_periods, rng)
    fleet, paths = fleet_of(plan.instance, router), len(first_periods)
    # Trips do not affect the stock, and vehicles are far quicker to route for many periods at once.
    ahead = int(np.clip(_ROUTED_CELLS // (paths * plan.instance.n_items), 1, _MOST_AHEAD)) if fleet else 1
    while True:
        tallies, orders = zip(*islice(periods, ahead), strict=True)
        lines, quantities = (np.concatenate(part) for part in zip(*chain(*orders), strict=True))
        costs = iter(trip_costs(router, fleet, lines, in_vehicles(plan.instance, quantities)).reshape(-1, paths))
        for (spent, short, demanded), own in zip(tallies, orders, strict=True):
            yield spent + sum(islice(costs, len(own))), short, demanded


def delivery_steps(plan: FuzzyPlan) -> int:
    """Steps in a basic period so that none has two deliveries of one item."""
    return int(np.ceil(plan.f / plan.k).max())


def replay_fuzzy(plan: FuzzyPlan, demand: Demand, first_periods: Ints) -> Iterator[Tally]:
    """Fixed quantities on a fixed timetable, whatever sells. Each cost is at its signed distance."""
    instance, cycle, steps = plan.instance, plan.cycle_time, delivery_steps(plan)
    load, ticks, costs = plan.delivery_quantity, plan.k * steps, usual_costs(instance)
    # A path that starts within an item's cycle starts with what is left of that cycle's order.
    tick = first_periods[:, None] % plan.k * steps
    sent = -(-tick * plan.f // ticks)
    warehouse = np.where(tick > 0, plan.f - sent, 0) * load
    shelf = _Shelf(sent * load - instance.demand * tick * cycle / steps, demand)
    for period in count():
        due = tick == 0
        warehouse, sent = warehouse + due * plan.order_quantity, sent * ~due
        spent = instance.major_cost.signed_distance + due @ costs.minor_cost
        shelf.reset()
        for step in range(steps):
            start, length = (period + step / steps) * cycle, cycle / steps
            leaves = sent * ticks < (tick + 1) * plan.f
            wait = np.where(leaves, sent * ticks / plan.f - tick, 1) * length
            shelf.serve(start, start + wait)
            shelf.net = shelf.net + leaves * load
            shelf.serve(start + wait, start + length)
            stored = warehouse * length - leaves * load * (length - wait)
            spent = spent + stored @ costs.holding_cost + leaves @ costs.delivery_cost
            warehouse, sent, tick = warehouse - leaves * load, sent + leaves, (tick + 1) % ticks
        short = np.where(np.abs(shelf.short) > 1e-7 * load, shelf.short, 0)
        yield spent + shelf.held @ costs.retailer_holding_cost, short, shelf.demanded
