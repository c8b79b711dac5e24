"""Stock, orders and deliveries, one basic period after another."""

from collections.abc import Iterator
from itertools import chain, count, islice

import numpy as np

from ..basics.arrays import Bools, Floats, Ints, group_sums
from ..models.fuzzy import usual_costs
from ..models.fuzzy_plan import FuzzyPlan
from ..models.instance import states, tiers_of
from ..models.price_breaks import REACHED
from ..models.routing.fleet import trip_costs
from ..models.rules import rules_of
from ..models.stochastic import fleet_of, has_terms, in_vehicles, terms_of
from ..models.stochastic_plan import StochasticPlan, router_for
from ..ordering.quantities import DUST, Quantities
from ..ordering.stockroom import Stockroom
from .demand import Demand

# On each path: the money spent, and each item's units short and units demanded.
Tally = tuple[Floats, Floats, Floats]
STOCHASTIC_STEPS = 3
# No lead time is longer than its mean by more deviations than this, and no period has more orders than this.
_LATEST_ARRIVAL, _MOST_ORDERS = 5, 3
_ROUTED_CELLS, _MOST_AHEAD = 1_000_000, 50


def longest_lead(plan: StochasticPlan) -> int:
    """The most whole basic periods that an order can be on its way."""
    instance = plan.instance
    return int(((instance.lead_time + _LATEST_ARRIVAL * instance.lead_time_std) // plan.cycle_time).max())


def _from(demand: Demand, start: float) -> Demand:
    return lambda first, last: demand(start + first, start + last)


def limits_orders(plan: StochasticPlan) -> bool:
    return any(rule.figure in ("order_quantity", "order_value") for rule in rules_of(plan.instance))


def _order_values(plan: StochasticPlan, quantity: Floats) -> Floats:
    instance = plan.instance
    return group_sums(tiers_of(instance).value(quantity), instance.supplier, len(instance.supplier_names))


def _as_planned(plan: StochasticPlan, due: Bools, wanted: Floats) -> Floats:
    """Raised to the price breaks, least values and free freight that the plan's own order of that period reaches."""
    instance, tiers, planned = plan.instance, tiers_of(plan.instance), due * plan.order_quantity
    if tiers.has_breaks:
        least = tiers.quantity[tiers.reached(plan.order_quantity), np.arange(instance.n_items)]
        wanted = np.maximum(wanted, least * (wanted > 0))
    if not has_terms(instance):
        return wanted
    terms, values, usual = terms_of(instance), _order_values(plan, wanted), _order_values(plan, planned)
    is_free = terms.has_threshold & (usual >= terms.free_value * REACHED)
    target = np.maximum(
        terms.least_value * (usual >= terms.least_value * REACHED), np.where(is_free, terms.free_value, 0)
    )
    missing = np.maximum(target - values, 0) * (values > 0)
    return wanted + planned * (missing / np.maximum(usual, DUST))[:, instance.supplier]


def _purchase_costs(plan: StochasticPlan, quantity: Floats) -> Floats:
    """An order's missed discounts and freight."""
    instance, costs = plan.instance, np.zeros(len(quantity))
    if states(instance, "price_breaks"):
        costs += tiers_of(instance).missed_discounts(quantity).sum(axis=1)
    if states(instance, "freight_cost"):
        is_ordered = group_sums(quantity, instance.supplier, len(instance.supplier_names)) > 0
        costs += terms_of(instance).freight(np.maximum(_order_values(plan, quantity), DUST * is_ordered)).sum(axis=1)
    return costs


def _orders_sent(
    plan: StochasticPlan, sizes: Quantities | None, due: Bools, wanted: Floats
) -> list[tuple[Bools, Floats]]:
    """The lines and quantities of a period's order, and of a second one if a limit cuts an item under its demand."""
    if sizes is None:
        # After an order that was raised, the next may be empty.
        is_raised = has_terms(plan.instance) or states(plan.instance, "price_breaks")
        return [(wanted > 0 if is_raised else due, wanted)]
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
    room, has_delays = Stockroom(np.tile(levels, (len(first_periods), 1))), states(instance, "lead_time_std")
    sizes = Quantities(instance, DUST * plan.order_quantity) if limits_orders(plan) else None
    for period in count():
        due, lead_time = (first_periods[:, None] + period) % plan.k == plan.phase, instance.lead_time
        orders = _orders_sent(plan, sizes, due, _as_planned(plan, due, due * np.maximum(levels - room.position, 0)))
        if has_delays:
            lateness = np.minimum(rng.standard_normal(due.shape), _LATEST_ARRIVAL)
            lead_time = np.maximum(lead_time + lateness * instance.lead_time_std, 0)
        lag, moment = np.divmod(lead_time, cycle)
        room.order(np.sum([quantity for _, quantity in orders], axis=0), period + lag.astype(np.int64), moment)
        flow = room.run(period, cycle, _from(demand, period * cycle), STOCHASTIC_STEPS, cycle if has_delays else moment)
        spent = instance.major_cost * (1 + sum(lines.any(axis=1) for lines, _ in orders[1:]))
        spent = spent + sum(lines @ instance.minor_cost for lines, _ in orders) + flow.held @ instance.holding_cost
        spent = spent + sum(_purchase_costs(plan, quantity) for _, quantity in orders)
        yield (spent, flow.short, flow.demanded), orders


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
    missed = tiers_of(instance).missed_discounts(plan.order_quantity)
    # A path that starts within an item's cycle starts with what is left of that cycle's order.
    tick = first_periods[:, None] % plan.k * steps
    sent = -(-tick * plan.f // ticks)
    warehouse = np.where(tick > 0, plan.f - sent, 0) * load
    retailer, length = Stockroom(sent * load - instance.demand * tick * cycle / steps), cycle / steps
    for period in count():
        due, totals = tick == 0, np.zeros((3, *tick.shape))
        warehouse, sent = warehouse + due * plan.order_quantity, sent * ~due
        spent = instance.major_cost.signed_distance + due @ (costs.minor_cost + missed)
        for step in range(period * steps, (period + 1) * steps):
            leaves = sent * ticks < (tick + 1) * plan.f
            wait = np.where(leaves, sent * ticks / plan.f - tick, 1) * length
            retailer.order(leaves * load, step, wait)
            totals += retailer.run(step, length, _from(demand, step * length), 1, length)
            stored = warehouse * length - leaves * load * (length - wait)
            spent = spent + stored @ costs.holding_cost + leaves @ costs.delivery_cost
            warehouse, sent, tick = warehouse - leaves * load, sent + leaves, (tick + 1) % ticks
        short, demanded, held = totals
        yield spent + held @ costs.retailer_holding_cost, np.where(np.abs(short) > 1e-7 * load, short, 0), demanded
