"""Suppliers that deliver in whole vehicles."""

import numpy as np
import pytest

import jrd_pymoo as jrd
from jrd_pymoo.models.stochastic import router_of
from jrd_pymoo.solvers.choices import allowed_cycle_times
from jrd_pymoo.solvers.stochastic.assembly import space_of
from jrd_pymoo.solvers.stochastic.limited_items import priced_items
from jrd_pymoo.solvers.stochastic.vehicles import containers
from tests import truth_terms as truth

MULTIPLIERS = np.array([1, 2, 3, 4, 9])


def check_the_bound(seed):
    """Gives the bound and the best value by brute force."""
    rng, weekly, price = np.random.default_rng(seed), seed % 2 == 1, 20.0 * (seed % 3)
    instance = truth.stochastic_case(seed, 3).replace(
        distances=None, cost_per_distance=None, max_order_value=None, min_order_value=None, freight_cost=None
    )
    instance = instance.replace(
        vehicle_cost=rng.uniform(20, 600), vehicle_capacity=instance.demand.sum() * rng.uniform(0.02, 0.3), unit_size=1
    )
    cost, shortage = truth.stochastic_plans(instance, MULTIPLIERS, False, weekly, np.array([price]))
    cycles = allowed_cycle_times("weeks" if weekly else None, "year")
    space = space_of(instance, router_of(instance), MULTIPLIERS, cycles, 3.0)
    good = space.point(jrd.StochasticPlan(instance, 42 / 365, [1, 2, 1], 1))
    return containers.Containers(priced_items(space, price), good).bound, (cost + price * shortage).min(initial=np.inf)


@pytest.mark.parametrize("seed", range(8))
def test_the_bound_holds_however_it_is_cut_short(seed, monkeypatch):
    if seed > 4:
        monkeypatch.setattr(containers, "_WIDEST", 1)
        monkeypatch.setattr(containers, "_TURNS", 2)
    bound, best = check_the_bound(seed)
    assert 0.8 * best < bound <= best < np.inf


def test_sixty_items_on_whole_weeks():
    rng = np.random.default_rng(1)
    demand = np.round(10 ** rng.uniform(2, 3.7, 60))
    instance = jrd.StochasticInstance(
        demand=demand,
        demand_std=0,
        minor_cost=25,
        holding_cost=np.round(rng.uniform(0.5, 8, 60), 1),
        supplier=np.arange(60) % 6,
        unit_size=np.round(rng.uniform(0.005, 0.05, 60), 3),
        vehicle_capacity=67,
        vehicle_cost=3000,
    )
    front = jrd.solve(instance, cycle_times="weeks")
    # A search over one supplier at a time has found this cost.
    assert front.cheapest().cost <= 145_682 and front.gap < 0.03
