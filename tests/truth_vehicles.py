"""Trips by trying every way to share them, and plans by trying every k and phase. No code is the package's."""

import itertools
import math
from functools import cache

import numpy as np

from tests import truth, truth_limits


def partitions(stops):
    if not stops:
        yield []
    for others in partitions(stops[1:]) if stops else ():
        yield [(stops[0],), *others]
        for at, trip in enumerate(others):
            yield [*others[:at], (stops[0], *trip), *others[at + 1 :]]


def period_costs(instance, loads):
    """The cheapest trips for suppliers' loads on the last axis."""
    i, shared = instance, instance.distances is not None

    @cache
    def trip_cost(stops):
        length = truth.shortest_tour(i.distances, stops) if shared else 0
        return i.vehicle_cost + i.cost_per_distance * length + i.stopover_cost[list(stops)].sum()

    stops, capacity = tuple(range(loads.shape[-1])), i.vehicle_capacity or 1e18
    full = np.floor(loads / capacity * (1 - 1e-10))
    rests, best = loads - full * capacity, np.full(loads.shape[:-1], np.inf)
    for visited in itertools.product((False, True), repeat=len(stops)):
        rows, due = ((loads > 0) == visited).all(axis=-1), tuple(itertools.compress(stops, visited))
        ways = partitions(due) if shared else [[(stop,) for stop in due]]
        for trips in ways if i.vehicle_capacity or not shared else [[due] * bool(due)]:
            fits = np.all([rests[..., list(trip)].sum(axis=-1) <= capacity * (1 + 1e-10) for trip in trips], axis=0)
            best = np.where(rows & fits, np.minimum(best, sum(map(trip_cost, trips))), best)
    return best + full @ [trip_cost((stop,)) for stop in stops]


def due_items(k, phase):
    return np.arange(math.lcm(*map(int, k)))[:, None] % k == phase


def mean_route(instance, times, k, phase):
    by_supplier = np.eye(len(instance.stopover_cost))[instance.supplier]
    loads = due_items(k, phase) * instance.unit_size * instance.demand * k @ by_supplier
    return period_costs(instance, np.asarray(times)[..., None, None] * loads).mean(axis=-1)


def on_vehicles(seed):
    """Three items at up to three suppliers. The seed's bits switch off distances, and switch on two kinds of limit."""
    rng, instance = np.random.default_rng(seed), truth.wild_stochastic(seed, 3, 1 + seed // 8 % 3)
    if seed & 1:
        instance = instance.replace(distances=None, cost_per_distance=None)
    usual = np.sqrt(2 * (instance.minor_cost + instance.major_cost) / instance.holding_cost / instance.demand)
    size = rng.uniform(0.2, 3, 3)
    capacity = size @ (instance.demand * usual) * rng.uniform(0.2, 1)
    instance = instance.replace(unit_size=size, vehicle_capacity=capacity, vehicle_cost=rng.choice([0, 30, 300]))
    if seed & 2:
        instance = truth_limits.with_item_limits(instance, rng, usual).replace(min_fill_rate=[0, 0.97, 0])
    if seed & 4:
        instance = truth_limits.with_order_value(instance, rng, usual)
    return instance.replace(vehicle_capacity=None) if seed % 7 == 6 else instance


def keeps(instance, times, k, phase):
    intervals = np.asarray(times)[..., None] * k
    values = (intervals * instance.demand * instance.unit_price) @ due_items(k, phase).T
    within_value = values.max(axis=-1) <= (instance.max_order_value or np.inf) * (1 + 1e-11)
    return within_value & truth_limits.keeps(instance.replace(max_order_value=None), intervals)


def plans(instance, multipliers, stagger, weekly, prices):
    """Cost and shortage of every allowed plan on a grid of T; axes: price, plan."""
    intervals, shared = [], []
    for k in map(np.array, itertools.product(multipliers, repeat=instance.n_items)):
        grid = truth_limits.cycle_grid(instance, k[None], 1, weekly, 300)[0]
        # Starting everything a period later changes nothing, so the first item starts in period 0.
        for phase in itertools.product([0], *(range(own if stagger else 1) for own in k[1:])):
            times = grid[keeps(instance, grid, k, phase)]
            intervals.append(times[:, None] * k)
            shared.append((instance.major_cost + mean_route(instance, times, k, phase)) / times)
    return truth_limits.at_prices(instance, np.vstack(intervals), np.concatenate(shared), prices)
