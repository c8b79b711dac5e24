"""The parts of the bound, each against plain enumeration."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import jrd_pymoo as jrd
from jrd_pymoo.models.stochastic import router_of
from jrd_pymoo.solvers.choices import CycleTimes
from jrd_pymoo.solvers.clock import Clock
from jrd_pymoo.solvers.stochastic import assembly
from jrd_pymoo.solvers.stochastic.bound import scan as bound
from jrd_pymoo.solvers.stochastic.bound import shares, stops
from jrd_pymoo.solvers.stochastic.bound.subtours import SubtourProgram
from jrd_pymoo.solvers.stochastic.items import PricedItems
from tests import truth


def space_of(instance, multipliers):
    return assembly.space_of(instance, router_of(instance), np.array(multipliers), CycleTimes(), 3)


@given(st.integers(0, 1000), st.floats(-2, 3), st.floats(-3, 0), st.sampled_from([range(1, 101), [2, 3, 4, 12, 50]]))
def test_an_item_tries_every_multiplier_that_can_win(seed, log_price, log_time, multipliers):
    instance = truth.wild_stochastic(seed, 1)
    instance = instance.replace(
        demand_std=instance.demand * (seed % 7) / 5, minor_cost=instance.minor_cost * (seed % 3)
    )
    alone = instance.replace(major_cost=1e-9, stopover_cost=0, distances=None, cost_per_distance=None)
    price, time, space = 10**log_price, np.array([10**log_time]), space_of(instance, multipliers)
    cost, shortage = truth.stochastic_grid(alone, multipliers, time, [price])
    items, best = PricedItems(space, price), (cost + price * shortage).min()
    assert items.best(np.array([0]), time, space.multiples).value[0] == pytest.approx(best, rel=1e-5)
    assert items.least[0] <= best


@pytest.mark.parametrize("seed", range(8))
def test_shortcuts_for_large_cases_keep_the_bound_valid(seed, monkeypatch):
    monkeypatch.setattr(bound, "_FEW_OPTIONS", 0)
    monkeypatch.setattr(bound, "_WINDOW", 2)
    monkeypatch.setattr(stops, "_LARGE_STOP", seed % 3)
    instance = truth.wild_stochastic(seed, 3, 2).replace(distances=None, cost_per_distance=None, major_cost=seed % 2)
    multipliers, times, price = (
        range(1, 10) if seed < 4 else jrd.divisors_of(36)[seed % 2 :],
        np.geomspace(0.002, 1, 300),
        3.0 * seed,
    )
    cost, shortage = truth.stochastic_grid(instance, multipliers, times, [price])
    best, space = (cost + price * shortage).min(axis=(0, 1)), space_of(instance, multipliers)
    scan = bound.Scan(PricedItems(space, price), space.router.stopover_cost, 1e-4, Clock(), None)
    scan.refine(0.05, np.inf)
    assert (scan.chords.at(0, times) <= best * (1 + 1e-12)).all()
    assert 0.9 * best.min() < scan.bound <= best.min()


@pytest.mark.parametrize("program", [shares._AllTours, lambda router: SubtourProgram(router, Clock())])
@pytest.mark.parametrize("seed", range(6))
def test_no_set_of_shares_exceeds_its_trip(seed, program):
    rng, instance = np.random.default_rng(seed), jrd.random_stochastic(6, 6, seed)
    if seed % 2:
        instance = instance.replace(distances=np.where(rng.random((7, 7)) < 0.15, 1e12, rng.uniform(1, 50, (7, 7))))
    found = program(router_of(instance)).fit(1 / np.arange(1, 5), np.cumsum(rng.uniform(0, 90, (4, 6)), axis=0))

    def trip(visited):
        return 0.5 * truth.shortest_tour(instance.distances, visited) + instance.stopover_cost[list(visited)].sum()

    assert found.sum() > 0.9 * trip(range(6))
    for visited in (s for size in range(1, 7) for s in itertools.combinations(range(6), size)):
        assert found[list(visited)].sum() <= trip(visited) * (1 + 1e-12)
