"""Stock, orders and deliveries, one basic period after another."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from ..basics.arrays import Floats, Ints, Numbers
from ..models.fuzzy_plan import FuzzyPlan
from ..models.stochastic_plan import StochasticPlan, router_for
from .demand import Demand

# Money spent, units short and units demanded, on each path.
Tally = tuple[Floats, Floats, Floats]
STOCHASTIC_STEPS = 3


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


def lead_periods(plan: StochasticPlan) -> tuple[Ints, Floats]:
    """Each lead time as whole basic periods and a rest."""
    whole, rest = np.divmod(plan.instance.lead_time, plan.cycle_time)
    return whole.astype(np.int64), rest


def replay_stochastic(plan: StochasticPlan, demand: Demand, first_periods: Ints) -> Iterator[Tally]:
    """Each path starts at its own period number, with stock at the order-up-to levels."""
    instance, router, cycle = plan.instance, router_for(plan), plan.cycle_time
    levels, (lag, rest) = plan.order_up_to, lead_periods(plan)
    shelf = _Shelf(np.tile(levels, (len(first_periods), 1)), demand)
    on_order, items = np.zeros(shelf.net.shape), np.arange(instance.n_items)
    arriving = np.zeros((len(first_periods), lag.max() + 1, instance.n_items))
    for period in count():
        due = (first_periods[:, None] + period) % plan.k == 0
        orders = due * np.maximum(levels - shelf.net - on_order, 0)
        arriving[:, (period + lag) % arriving.shape[1], items] = orders
        arrivals, now = arriving[:, period % arriving.shape[1]], period * cycle
        on_order += orders - arrivals
        shelf.reset()
        shelf.serve(now, now + rest, STOCHASTIC_STEPS)
        shelf.net = shelf.net + arrivals
        shelf.serve(now + rest, now + cycle, STOCHASTIC_STEPS)
        spent = instance.major_cost + due @ instance.minor_cost + router.trip_costs(router.visited(due))
        yield spent + shelf.held @ instance.holding_cost, shelf.short.sum(axis=1), shelf.demanded.sum(axis=1)


def delivery_steps(plan: FuzzyPlan) -> int:
    """Steps in a basic period so that none has two deliveries of one item."""
    return int(np.ceil(plan.f / plan.k).max())


def replay_fuzzy(plan: FuzzyPlan, demand: Demand, first_periods: Ints) -> Iterator[Tally]:
    """Fixed quantities on a fixed timetable, whatever sells. The major cost is its signed distance."""
    instance, cycle, steps = plan.instance, plan.cycle_time, delivery_steps(plan)
    load, ticks = plan.delivery_quantity, plan.k * steps
    # A path that starts within an item's cycle starts with what is left of that cycle's order.
    tick = first_periods[:, None] % plan.k * steps
    sent = -(-tick * plan.f // ticks)
    warehouse = np.where(tick > 0, plan.f - sent, 0) * load
    shelf = _Shelf(sent * load - instance.demand * tick * cycle / steps, demand)
    for period in count():
        due = tick == 0
        warehouse, sent = warehouse + due * plan.order_quantity, sent * ~due
        spent = instance.major_cost.signed_distance + due @ instance.minor_cost
        shelf.reset()
        for step in range(steps):
            start, length = (period + step / steps) * cycle, cycle / steps
            leaves = sent * ticks < (tick + 1) * plan.f
            wait = np.where(leaves, sent * ticks / plan.f - tick, 1) * length
            shelf.serve(start, start + wait)
            shelf.net = shelf.net + leaves * load
            shelf.serve(start + wait, start + length)
            stored = warehouse * length - leaves * load * (length - wait)
            spent = spent + stored @ instance.holding_cost + leaves @ instance.delivery_cost
            warehouse, sent, tick = warehouse - leaves * load, sent + leaves, (tick + 1) % ticks
        short = np.where(np.abs(shelf.short) > 1e-7 * load, shelf.short, 0)
        yield (
            spent + shelf.held @ instance.retailer_holding_cost,
            short.sum(axis=1),
            shelf.demanded.sum(axis=1),
        )
