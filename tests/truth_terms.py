"""Random cases with price breaks and suppliers' terms, and every plan for them on a grid. No code is the package's."""

import itertools

import numpy as np

from tests import truth, truth_limits, truth_vehicles

SLACK = 1 + 1e-11


def breaks(instance):
    table = instance.price_breaks or {"item": (), "min_quantity": (), "unit_price": ()}
    rows = zip(map(instance.names.index, table["item"]), table["min_quantity"], table["unit_price"], strict=True)
    return sorted(rows)


def prices_paid(instance, quantities):
    prices = np.broadcast_to(instance.unit_price, quantities.shape).copy()
    for item, least, price in breaks(instance):
        prices[..., item] = np.where(quantities[..., item] * SLACK >= least, price, prices[..., item])
    return prices


def missed_discounts(instance, intervals):
    lowest = prices_paid(instance, np.full(instance.n_items, np.inf))
    return (prices_paid(instance, intervals * instance.demand) - lowest) @ instance.demand


def with_breaks(instance, rng, usual):
    """Discounts that are worth from a twentieth to all of what an item costs to stock."""
    price = instance.unit_price if instance.unit_price.any() else instance.holding_cost * rng.uniform(3, 8, len(usual))
    rows = []
    for item in np.flatnonzero(rng.random(len(usual)) < 0.85).tolist() or [0]:
        count = rng.integers(1, 4)
        quantities = np.sort(usual[item] * instance.demand[item] * np.exp(rng.uniform(-0.8, 1.4, count)))
        cuts = np.minimum(
            instance.holding_cost[item] * usual[item] * 10 ** rng.uniform(-1.3, 0, count) / price[item], 0.3
        )
        rows += zip([item] * count, quantities, price[item] * np.cumprod(1 - cuts), strict=True)
    table = dict(zip(("item", "min_quantity", "unit_price"), zip(*rows, strict=True), strict=True))
    return instance.replace(unit_price=price, price_breaks=table)


def fuzzy_case(seed):
    """The bits of the seed switch on the limits of `limited_fuzzy`."""
    instance = truth_limits.limited_fuzzy(seed)
    per_order = instance.minor_cost + instance.major_cost.high / 2
    return with_breaks(
        instance, np.random.default_rng([seed, 1]), np.sqrt(2 * per_order / instance.holding_cost / instance.demand)
    )


def stochastic_case(seed, n_items=3):
    """The bits of the seed switch on breaks, least values, freight, item limits, the order value and vehicles."""
    rng = np.random.default_rng(seed)
    instance = truth.wild_stochastic(seed, n_items, suppliers := int(rng.integers(1, 3)))
    if rng.random() < 0.6:
        stopover_cost = instance.stopover_cost * (rng.random() < 0.6)
        instance = instance.replace(distances=None, cost_per_distance=None, stopover_cost=stopover_cost)
    usual = np.sqrt(2 * (instance.minor_cost + instance.major_cost) / instance.holding_cost / instance.demand)
    instance = instance.replace(unit_price=instance.holding_cost * rng.uniform(3, 8, n_items))
    values = np.bincount(instance.supplier, instance.unit_price * instance.demand * usual, suppliers)
    if seed & 1:
        instance = with_breaks(instance, rng, usual)
    if seed & 2:
        instance = instance.replace(min_order_value=values * rng.uniform(0.3, 1.6, suppliers))
    if seed & 4:
        free_from = values * rng.uniform(0.4, 2.2, suppliers) + np.where(rng.random(suppliers) < 0.1, np.inf, 0)
        instance = instance.replace(freight_cost=rng.uniform(5, 150, suppliers), free_freight_value=free_from)
    if seed & 8:
        instance = truth_limits.with_item_limits(instance, rng, usual)
        instance = instance.replace(min_fill_rate=rng.choice([0, 0, 0, 0.97], n_items))
    if seed & 16:
        instance = instance.replace(max_order_value=values.sum() * rng.uniform(0.7, 2))
    if seed & 32:
        instance = instance.replace(vehicle_capacity=instance.demand @ usual * rng.uniform(0.3, 1), vehicle_cost=60)
    return instance


def break_times(instance, k):
    """The T at which rows of k just reach each break, and just miss it."""
    times = np.array([least / instance.demand[item] / k[..., item] for item, least, _ in breaks(instance)]).T
    return np.concatenate([times, times * (1 - 1e-8)], axis=-1) if times.size else np.empty((*k.shape[:-1], 0))


def keeps(instance, intervals, f=1):
    """The limits on items, and on the order that holds them all."""
    quantities = intervals * instance.demand
    value = (quantities * prices_paid(instance, quantities)).sum(axis=-1)
    is_within = value <= (instance.max_order_value or np.inf) * SLACK
    return is_within & truth_limits.keeps(instance.replace(max_order_value=None), intervals, f)


def fuzzy_triangle(instance, times, k, f):
    intervals = k * np.asarray(times)[..., None]
    return truth_limits.triangle_of(instance, times, k, f) + missed_discounts(instance, intervals)


def fuzzy_plans(instance, multipliers, weekly, deliveries=(1, 2, 3, 5)):
    k, f = np.array(list(itertools.product(itertools.product(multipliers, deliveries), repeat=3))).transpose(2, 0, 1)
    times = truth_limits.cycle_grid(instance, k, f, weekly, 150)
    times = times if weekly else np.hstack([times, break_times(instance, k)])
    row, column = np.nonzero(keeps(instance, k[:, None] * times[..., None], f[:, None]))
    return fuzzy_triangle(instance, times[row, column], k[row], f[row])


def orders(instance, times, k, phase):
    """The value of each order; axes: time, period, supplier."""
    quantities = np.asarray(times)[..., None] * k * instance.demand
    by_supplier = np.eye(len(instance.stopover_cost))[instance.supplier]
    lines = (quantities * prices_paid(instance, quantities))[..., None, :] * truth_vehicles.due_items(k, phase)
    return lines @ by_supplier


def is_allowed(instance, times, k, phase):
    values, intervals = orders(instance, times, k, phase), np.asarray(times)[..., None] * k
    large_enough = ((values == 0) | (values * SLACK >= instance.min_order_value)).all(axis=(-2, -1))
    small_enough = values.sum(axis=-1).max(axis=-1) <= (instance.max_order_value or np.inf) * SLACK
    return large_enough & small_enough & truth_limits.keeps(instance.replace(max_order_value=None), intervals)


def shared_cost(instance, times, k, phase):
    """All but what each item costs to order and to hold."""
    values = orders(instance, times, k, phase)
    freight = (((values > 0) & (values * SLACK < instance.free_freight_value)) @ instance.freight_cost).mean(axis=-1)
    per_period = instance.major_cost + truth_vehicles.mean_route(instance, times, k, phase) + freight
    return per_period / times + missed_discounts(instance, np.asarray(times)[..., None] * k)


def stochastic_plans(instance, multipliers, stagger, weekly, prices):
    """Cost and shortage of every allowed plan on a grid of T, with each T at a threshold; axes: price, plan."""
    i, intervals, shared = instance, [], []
    for k in map(np.array, itertools.product(multipliers, repeat=i.n_items)):
        for phase in itertools.product([0], *(range(own if stagger else 1) for own in k[1:])):
            times = truth_limits.cycle_grid(i, k[None], 1, weekly, 120)[0]
            if not weekly:
                times = np.r_[times, break_times(i, k)]
                probes = np.r_[1e-6, break_times(i, k)]
                rates = np.maximum(orders(i, probes, k, phase) / probes[:, None, None], 1e-9)
                edges = [i.min_order_value / rates, i.free_freight_value / rates]
                edges.append((i.max_order_value or np.inf) / rates.sum(axis=-1))
                times = np.unique(np.concatenate([times, *map(np.ravel, edges)]).clip(1e-4, 10))
            times = times[is_allowed(i, times, k, phase)]
            intervals.append(times[:, None] * k)
            shared.append(shared_cost(i, times, k, phase))
    return truth_limits.at_prices(i, np.vstack(intervals), np.concatenate(shared), prices)
