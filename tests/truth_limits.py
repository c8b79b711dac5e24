"""Random cases with limits, and every plan for them on a grid. Nothing here shares code with the package."""

import itertools

import numpy as np
from scipy.stats import norm

from tests import truth

WEEKS = np.arange(1, 80) * 7 / 365


def with_item_limits(instance, rng, usual_interval):
    """Each kind of limit on some of the items, at up to three times or a third of a usual order."""

    def some(unset, low, high):
        values = usual_interval * np.exp(rng.uniform(np.log(low), np.log(high), instance.n_items))
        return np.where(rng.random(instance.n_items) < 0.3, values, unset)

    shortest = some(0, 0.5, 3)
    longest = np.maximum(some(np.inf, 0.3, 2), shortest * rng.choice([1, 1.1, 1.6]))
    floor, cap = rng.choice(["min_order_quantity", "pack_size"]), rng.choice(["max_order_quantity", "shelf_life"])
    per_interval = instance.demand if cap == "max_order_quantity" else 1
    return instance.replace(**{floor: shortest * instance.demand, cap: longest * per_interval})


def with_order_value(instance, rng, usual_interval):
    price = 10 ** rng.uniform(0, 2, instance.n_items)
    least = price @ np.maximum(instance.min_order_quantity, instance.pack_size)
    usual = price @ (instance.demand * usual_interval)
    return instance.replace(unit_price=price, max_order_value=max(usual * rng.uniform(0.4, 1.1), 1.15 * least))


def limited_fuzzy(seed):
    """The bits of the seed switch on item limits, deliveries, the order value and triangles."""
    rng, instance = np.random.default_rng(seed), truth.wild_fuzzy(seed // 16)
    usual = np.sqrt(2 * (instance.minor_cost + instance.major_cost.high / 2) / instance.holding_cost / instance.demand)
    if seed & 1:
        instance = with_item_limits(instance, rng, usual)
    if seed & 2:
        instance = instance.replace(max_delivery_quantity=instance.demand * usual * rng.uniform(0.25, 1.5, 3))
    if seed & 4:
        instance = with_order_value(instance, rng, usual)
    if seed & 8:
        costs = ["minor_cost", "holding_cost", *["delivery_cost", "retailer_holding_cost"] * bool(seed // 16 % 4)]
        sides = {"_low": (0.5, 1), "_high": (1, 2)}
        instance = instance.replace(
            **{c + s: getattr(instance, c) * rng.uniform(*span, 3) for c in costs for s, span in sides.items()}
        )
    return instance


def limited_stochastic(seed):
    """The bits of the seed switch on item limits, least fill rates, the order value, and weights with late arrivals."""
    rng, instance = np.random.default_rng(seed), truth.wild_stochastic(seed // 16, 3, 2)
    if seed // 16 % 2:
        instance = instance.replace(distances=None, cost_per_distance=None)
    usual = np.sqrt(2 * (instance.minor_cost + instance.major_cost) / instance.holding_cost / instance.demand)
    if seed & 1:
        instance = with_item_limits(instance, rng, usual)
    if seed & 2:
        instance = instance.replace(min_fill_rate=rng.choice([0, 0.85, 0.95, 0.99, 0.9995], 3))
    if seed & 4:
        instance = with_order_value(instance, rng, usual)
    if seed & 8:
        late = rng.uniform(0, 0.02, 3) * (rng.random(3) < 0.7)
        instance = instance.replace(shortage_weight=10 ** rng.uniform(-0.5, 1, 3), lead_time_std=late)
    return instance


def keeps(instance, intervals, f=1, tolerance=1e-11):
    """For intervals with the items on the last axis: whether all limits on quantities and value hold."""
    i, q, more = instance, instance.demand * intervals, 1 + tolerance
    kept = (q * more >= np.maximum(i.min_order_quantity, i.pack_size)) & (q <= i.max_order_quantity * more)
    kept &= (intervals <= i.shelf_life * more) & (q / f <= getattr(i, "max_delivery_quantity", np.inf) * more)
    return kept.all(axis=-1) & (q @ i.unit_price <= (i.max_order_value or np.inf) * more)


def cycle_grid(instance, k, f, weekly, count):
    """For each row of choices: a grid of T, and every T at which a limit is just met."""
    if weekly:
        return np.tile(WEEKS, (len(k), 1))
    i = instance
    edges = [i.min_order_quantity, i.pack_size, i.max_order_quantity, i.shelf_life * i.demand]
    edges = [edge / i.demand / k for edge in (*edges, f * getattr(i, "max_delivery_quantity", np.inf))]
    edges.append((i.max_order_value or np.inf) / np.maximum(k @ (i.unit_price * i.demand), 1e-9)[:, None])
    return np.hstack([np.tile(np.geomspace(0.004, 2, count), (len(k), 1)), np.clip(np.hstack(edges), 1e-4, 10)])


def fuzzy_plans(instance, multipliers, weekly, deliveries=(1, 2, 3, 5)):
    """The cost at the lowest, the likeliest and the highest costs of every allowed plan on the grid."""
    i = instance
    k, f = np.array(list(itertools.product(itertools.product(multipliers, deliveries), repeat=3))).transpose(2, 0, 1)
    times = cycle_grid(i, k, f, weekly, 150)
    row, column = np.nonzero(keeps(i, k[:, None] * times[..., None], f[:, None]))
    return triangle_of(i, times[row, column], k[row], f[row])


def triangle_of(instance, times, k, f):
    i, t, corners = instance, k * np.asarray(times)[..., None], []
    for side, major in zip(("_low", "", "_high"), i.major_cost, strict=True):
        names = ("minor_cost", "holding_cost", "delivery_cost", "retailer_holding_cost")
        s, h, sr, hr = (getattr(i, n) if getattr(i, n + side) is None else getattr(i, n + side) for n in names)
        hr = hr if i.delivery_cost.any() else h
        corners.append(major / times + ((s + f * sr) / t + t * i.demand * ((f - 1) * h + hr) / (2 * f)).sum(axis=-1))
    return np.array(corners)


def cost_and_credibility(corners, budget):
    low, likely, high = corners
    credibility = np.where(budget < likely, (budget - low) / (likely - low), 1 + (budget - likely) / (high - likely))
    return (low + 2 * likely + high) / 4, np.clip(credibility / 2, 0, 1)


def loss(z):
    return norm.pdf(z) - z * norm.sf(z)


def item_figures(instance, t, z):
    """Each item's own cost and its units short."""
    i = instance
    w = np.sqrt(i.demand_std**2 * (t + i.lead_time) + (i.demand * i.lead_time_std) ** 2)
    return i.holding_cost * (i.demand * t / 2 + z * w) + i.minor_cost / t, w * loss(z) / t


def at_prices(instance, t, shared, prices):
    """Cost and shortage of rows of intervals, with the best allowed z at each price. Rows that allow none go."""
    i, levels = instance, np.linspace(3, 0, 3001)
    wanted = np.where(i.min_fill_rate > 0, 1 - i.min_fill_rate, 1e9) * i.demand
    needed = wanted * loss(0) / np.maximum(item_figures(i, t, 0)[1], 1e-12)
    rows = (needed >= loss(3)).all(axis=1)
    t, floor = t[rows], np.interp(needed[rows], loss(levels), levels)
    risks = (np.minimum(i.holding_cost * t / i.shortage_weight / max(price, 1e-9), 0.5) for price in prices)
    figures = [item_figures(i, t, np.clip(norm.isf(risk), floor, 3)) for risk in risks]
    costs, shortages = zip(
        *((own.sum(1) + shared[rows], short @ i.shortage_weight) for own, short in figures), strict=True
    )
    return np.array(costs), np.array(shortages)


def stochastic_plans(instance, multipliers, weekly, prices):
    """Cost and shortage of every allowed plan on the grid; axes: price, plan."""
    k, tours = np.array(list(itertools.product(multipliers, repeat=instance.n_items))), {}
    routes = np.array([truth.walked_route(instance, row, tours) for row in k])
    times = cycle_grid(instance, k, 1, weekly, 400)
    row, column = np.nonzero(keeps(instance, k[:, None] * times[..., None]))
    time = times[row, column]
    return at_prices(instance, k[row] * time[:, None], (instance.major_cost + routes[row]) / time, prices)
