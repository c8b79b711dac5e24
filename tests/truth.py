"""Slow, plain versions of the models that share no code with the package."""

import itertools
import math

import numpy as np
from scipy.stats import norm

import jrd_pymoo as jrd


def shortest_tour(distances, suppliers):
    paths = ((0, *(s + 1 for s in order), 0) for order in itertools.permutations(suppliers))
    return min(sum(distances[a][b] for a, b in itertools.pairwise(path)) for path in paths) if suppliers else 0


def walked_route(instance, k, tours=None):
    """The mean trip cost, by walking all lcm(k) periods."""
    tours = {} if tours is None else tours
    due = np.arange(math.lcm(*map(int, k)))[:, None] % np.asarray(k, dtype=int) == 0
    masks, counts = np.unique(np.bitwise_or.reduce(due << instance.supplier, axis=1), return_counts=True)
    for mask in set(masks.tolist()) - set(tours):
        stops = [s for s in range(len(instance.stopover_cost)) if mask >> s & 1]
        length = 0 if instance.distances is None else shortest_tour(instance.distances, stops)
        tours[mask] = instance.cost_per_distance * length + instance.stopover_cost[stops].sum()
    return sum(tours[mask] * count for mask, count in zip(masks.tolist(), counts, strict=True)) / len(due)


def stochastic_grid(instance, multipliers, times, prices):
    """Cost and shortage of every k, at every time, with the best z for every price; axes: price, k, time."""
    i, tours = instance, {}
    picks = np.array(list(itertools.product(range(len(multipliers)), repeat=i.n_items)))
    routes = np.array([walked_route(i, np.array(multipliers)[row], tours) for row in picks])
    t = np.array(multipliers)[:, None, None] * np.array(times)[:, None]
    w = i.demand_std * np.sqrt(t + i.lead_time)
    costs, shortages = [], []
    for price in prices:
        z = np.clip(norm.isf(np.minimum(i.holding_cost * t / max(price, 1e-9), 0.5)), 0, 3)
        own = i.holding_cost * (i.demand * t / 2 + z * w) + i.minor_cost / t
        short = w * (norm.pdf(z) - z * norm.sf(z)) / t
        costs.append(sum(own[picks[:, n], :, n] for n in range(i.n_items)) + (i.major_cost + routes[:, None]) / times)
        shortages.append(sum(short[picks[:, n], :, n] for n in range(i.n_items)))
    return np.array(costs), np.array(shortages)


def fuzzy_grid(instance, times, multipliers=range(1, 41), deliveries=range(1, 41)):
    """The least cost at each time, without the major cost, by trying every (k, f) in the paper's eq. 1."""
    i, total = instance, 0
    t, f = np.array(multipliers)[:, None, None] * times, np.array(deliveries)[:, None]
    for n in range(i.n_items):
        holding = t * i.demand[n] * ((f - 1) * i.holding_cost[n] + i.retailer_holding_cost[n]) / (2 * f)
        total = total + ((i.minor_cost[n] + f * i.delivery_cost[n]) / t + holding).min(axis=(0, 1))
    return total


def triangle_credibility(s, a, b, c):
    return np.interp(s, [a, b, c], [0, 0.5, 1])


def wild_fuzzy(seed, n_items=3):
    """Widely spread demands, some zero minor costs, some cheap retailers, and now and then the classic JRP."""
    rng = np.random.default_rng(seed)
    holding = rng.uniform(0.5, 3, n_items)
    delivery = {
        "delivery_cost": rng.uniform(0.5, 20, n_items),
        "retailer_holding_cost": holding * rng.uniform(0.7, 4, n_items),
    }
    return jrd.FuzzyInstance(
        demand=10 ** rng.uniform(1.5, 4.5, n_items),
        minor_cost=rng.uniform(1, 80, n_items) * (rng.random(n_items) > 0.15),
        holding_cost=holding,
        major_cost=np.sort(rng.uniform(0.2, 3, 3)) * 10 ** rng.uniform(0, 2.7),
        **(delivery if seed % 4 else {}),
    )


def wild_stochastic(seed, n_items=3, n_suppliers=3):
    """Asymmetric distances without the triangle inequality, and costs of very different weight."""
    rng = np.random.default_rng(seed)
    demand = 10 ** rng.uniform(2, 3.7, n_items)
    return jrd.StochasticInstance(
        demand=demand,
        demand_std=demand * rng.uniform(0, 0.15, n_items),
        minor_cost=rng.uniform(0, 60, n_items),
        holding_cost=rng.uniform(1, 30, n_items),
        lead_time=rng.uniform(0, 0.05, n_items),
        supplier=rng.integers(n_suppliers, size=n_items),
        stopover_cost=rng.uniform(0, 80, n_suppliers),
        distances=rng.uniform(1, 100, (n_suppliers + 1,) * 2),
        major_cost=10 ** rng.uniform(0.7, 2.5),
        cost_per_distance=10 ** rng.uniform(-1, 0.6),
    )


def noisy_stochastic(seed):
    """One to three items whose demand is noisy enough to dent the front, with or without a vehicle or a major cost."""
    rng = np.random.default_rng(seed)
    n_items = int(rng.integers(1, 4))
    instance = wild_stochastic(seed, n_items, 2)
    demand = 10 ** rng.uniform(2.5, 4.5, n_items)
    instance = instance.replace(demand=demand, demand_std=demand * rng.uniform(0.02, 0.4, n_items))
    if rng.random() < 0.5:
        major_cost = instance.major_cost * (rng.random() < 0.6)
        return instance.replace(distances=None, cost_per_distance=None, major_cost=major_cost)
    return instance
