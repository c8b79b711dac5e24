import numpy as np
import pytest

import jrd_pymoo as jrd
from jrd_pymoo.solvers.stochastic.bound import enumeration
from tests import truth

TIMES = np.geomspace(0.005, 1.5, 900)


@pytest.mark.parametrize("listing", [True, False], ids=["listed", "relaxed"])
@pytest.mark.parametrize("seed", range(10))
def test_bound_never_exceeds_brute_force(seed, listing, monkeypatch):
    if not listing:
        monkeypatch.setattr(enumeration, "MAX_ITEMS", 0)
    instance, multipliers = truth.wild_stochastic(seed, 4), [1, 2, 3, 4, 6] if seed % 3 else [2, 3, 5]
    front = jrd.solve(instance, multipliers=multipliers)
    prices = np.r_[0, np.geomspace(1e-3, 1, 12) * front.price_range[1]]
    cost, shortage = truth.stochastic_grid(instance, multipliers, TIMES, prices)
    for price, optimum in zip(prices, (cost + prices[:, None, None] * shortage).min(axis=(1, 2)), strict=True):
        assert front.lower_bound(price) <= optimum
        assert (front.F @ [1, price]).min() <= optimum * (1 + front.gap)
    assert not listing or front.gap <= 1e-4


@pytest.mark.parametrize("seed", range(6))
def test_front_includes_what_no_weighted_sum_reaches(seed):
    instance, weeks = truth.wild_stochastic(seed), np.arange(1, 40) * 14 / 365
    front = jrd.solve(instance, multipliers=[1, 2, 3, 4], cycle_times=weeks)
    cost, shortage = truth.stochastic_grid(instance, [1, 2, 3, 4], weeks, np.r_[0, np.geomspace(0.05, 1e4, 250)])
    for plan in front.plans[:-1:5]:
        assert cost[shortage <= plan.shortage * (1 + 1e-12)].min() >= plan.cost * (1 - 1e-5)
        assert np.isclose(weeks, plan.cycle_time).any()


def test_a_dent_in_the_front_has_plans():
    instance = jrd.StochasticInstance(demand=1000, demand_std=150, minor_cost=0, holding_cost=10, major_cost=100)
    front = jrd.solve(instance, multipliers=[1], cycle_times=[0.1, 0.25])
    supported = {(front.F @ [1, price]).argmin() for price in np.r_[0, np.geomspace(0.01, 1e5, 20_000)]}
    assert len(front) - len(supported) > 5


def test_example_front_is_tight_and_even(stochastic_front):
    assert stochastic_front.gap <= 1e-4
    steps = np.hypot(*(np.diff(stochastic_front.F, axis=0) / np.ptp(stochastic_front.F, axis=0)).T)
    assert steps.max() < 1.2 * steps.min()
    assert (np.diff(stochastic_front.F, axis=0) * [1, -1] > 0).all()


def test_picks(stochastic_front):
    front = stochastic_front
    assert 8499.99 < front.pick(max_cost=8500).cost <= 8500
    assert 9.9999 < front.pick(max_shortage=10).shortage <= 10
    assert 0.99 <= front.pick(fill_rate=0.99).fill_rate < 0.990001
    with pytest.warns(jrd.InputNotice, match="serves more"):
        assert front.pick(fill_rate=0.5).cost == pytest.approx(front.cheapest().cost)
    assert front.pick(max_cost=1e9).cost == pytest.approx(9692.2673)
    assert front.pick() == front.pick(knee=True)
    price = (9692.2673 - 7635.3330) / (141.5216 - 0.1443)
    assert front.pick(weights=(1, 3)).cost == pytest.approx(front.pick(shortage_price=3 * price).cost)
    with pytest.raises(ValueError, match=r"ends at a shortage of 0.1442.*fill rate 0.99996"):
        front.pick(fill_rate=1)
    with pytest.raises(ValueError, match="together"):
        front.pick(knee=True, max_cost=9000)
    with pytest.raises(ValueError, match="fill_rate is 95"):
        front.pick(fill_rate=95)


def test_hundred_items():
    instance = jrd.random_stochastic(100, 8)
    front, hurried = jrd.solve(instance), jrd.solve(instance, time_limit=1e-6)
    assert front.gap <= 0.01 and "time limit" in str(hurried)
    for price in np.linspace(0, hurried.price_range[1], 9):
        assert hurried.lower_bound(price) <= (front.F @ [1, price]).min()


def test_many_suppliers_are_deterministic_and_priced_alike():
    first, second = (jrd.solve(jrd.random_stochastic(40, 20), n_points=10) for _ in range(2))
    assert np.array_equal(first.F, second.F) and first.gap < 0.03
    problem = jrd.StochasticJRD(first.instance)
    genes = np.array([problem.encode(plan) for plan in first])
    assert problem.evaluate(genes)[0] == pytest.approx(first.F)
    assert (jrd.StochasticJRD(first.instance, tours="quick").evaluate(genes)[0] >= first.F * (1 - 1e-12)).all()
    assert problem.pareto_front() is None


@pytest.mark.parametrize(
    "change",
    [
        {"lead_time": 0, "minor_cost": 0},
        {"demand_std": 0},
        {"demand_std": [0, 0, 1e-6, 30]},
        {"supplier": 1},
        {"distances": None, "cost_per_distance": None, "stopover_cost": 0},
        {"distances": np.zeros((4, 4))},
    ],
)
def test_edges(stochastic, change):
    instance = stochastic.replace(**change)
    front = jrd.solve(instance, multipliers=range(1, 5))
    cost, _ = truth.stochastic_grid(
        instance.replace(distances=instance.distances if instance.cost_per_distance else np.zeros((4, 4))),
        range(1, 5),
        TIMES,
        [0],
    )
    assert front.cheapest().cost == pytest.approx(cost.min(), rel=1e-4)
    assert front.gap < 1e-3 and np.isfinite(front.pick(weights=(1, 1)).objectives).all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"multipliers": [1, 0]}, r"multipliers\[1\] is 0"),
        ({"multipliers": []}, "multipliers has 0"),
        ({"multipliers": range(1, 10**9)}, "multipliers has 999,999,999"),
        ({"cycle_times": "fortnights"}, "cycle_times is 'fortnights'"),
        ({"time_limit": -1}, "time_limit is -1"),
    ],
)
def test_bad_options(stochastic, options, message):
    with pytest.raises(ValueError, match=message):
        jrd.solve(stochastic, **options)


def test_size_limit():
    with pytest.raises(ValueError, match="from 1 to 200,000"):
        jrd.random_stochastic(200_001, 3)


def test_very_noisy_demand_keeps_a_small_gap():
    rng = np.random.default_rng(3)
    instance = jrd.random_stochastic(12, 3)
    demand = instance.demand * 10 ** rng.uniform(-3, 3, 12)
    noisy = instance.replace(demand=demand, demand_std=demand, holding_cost=10 ** rng.uniform(-2, 3, 12))
    assert jrd.solve(noisy).gap <= 0.01 < jrd.solve(noisy, n_points=20).gap
