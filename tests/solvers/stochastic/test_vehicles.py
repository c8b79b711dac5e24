"""Capacity and staggering in `solve`, against brute force over k, phases and trips."""

import pickle

import numpy as np
import pytest

import jrd_pymoo as jrd
from tests import truth_vehicles as truth

MULTIPLIERS = [1, 2, 3]
PRICES = np.r_[0, np.geomspace(0.3, 1000, 9)]

pytestmark = pytest.mark.filterwarnings("ignore::jrd_pymoo.InputNotice")


def check_against_brute_force(seed, stagger, closeness=2e-3):
    instance, weekly = truth.on_vehicles(seed), seed % 5 == 4
    cost, shortage = truth.plans(instance, MULTIPLIERS, stagger, weekly, PRICES)
    options = {"multipliers": MULTIPLIERS, "cycle_times": "weeks" if weekly else None, "n_points": 8}
    try:
        front = jrd.solve(instance, stagger=stagger, **options)
    except ValueError as error:
        assert not cost.size and "item" in str(error)
        return None
    best = (cost + PRICES[:, None] * shortage).min(axis=1, initial=np.inf)
    assert ([front.lower_bound(price) for price in PRICES] <= best * (1 + 1e-11)).all()
    target = float(np.sqrt(front.F[0, 1] * front.F[-1, 1])) * (1 + 1e-9)
    picks = [front.cheapest(), front.pick(max_shortage=target), front.pick(shortage_price=PRICES[4])]
    for plan in (*front, *picks):
        assert truth.keeps(instance, plan.cycle_time, plan.k, plan.phase) and not plan.broken_limits()["item"]
        assert plan.route_cost == pytest.approx(truth.mean_route(instance, plan.cycle_time, plan.k, plan.phase))
    for plan in picks[:2]:
        assert plan.cost / (1 + front.gap_of(plan)) <= cost[shortage <= plan.shortage].min(initial=np.inf) * (1 + 1e-11)
    assert picks[0].cost <= best[0] * (1 + closeness) and picks[1].shortage <= target
    assert picks[1].cost <= cost[shortage <= target].min(initial=np.inf) * (1 + closeness)
    assert picks[2].cost + PRICES[4] * picks[2].shortage <= best[4] * (1 + closeness)
    return front


@pytest.mark.parametrize(("seed", "stagger"), [(0, 0), (9, 0), (18, 0), (22, 0), (1, 1), (16, 1), (12, 1), (20, 1)])
def test_bounds_and_picks(seed, stagger):
    check_against_brute_force(seed, bool(stagger))


@pytest.fixture(scope="module")
def crowded():
    """More items than are listed, on a short list of multipliers that keeps the solves quick."""
    instance = jrd.random_stochastic(14, 3, seed=1).replace(vehicle_cost=150)
    options = {"multipliers": [1, 2, 4], "n_points": 6}
    unlimited = jrd.solve(instance, **options).pick(fill_rate=0.99)
    instance = instance.replace(vehicle_capacity=0.55 * instance.demand.sum() * unlimited.cycle_time)
    return unlimited, jrd.solve(instance, **options), jrd.solve(instance, stagger=True, **options)


def test_knowing_the_capacity_and_staggering_each_gain(crowded):
    unlimited, together, staggered = crowded
    afterwards = jrd.StochasticPlan(together.instance, unlimited.cycle_time, unlimited.k, unlimited.z)
    plans = together.pick(fill_rate=0.99), staggered.pick(fill_rate=0.99)
    assert afterwards.cost > plans[0].cost > plans[1].cost and plans[1].phase.any() and not plans[0].phase.any()
    assert all(staggered.F[staggered.F[:, 1] <= shortage, 0].min() <= cost for cost, shortage in together.F)
    assert staggered.pick(max_cost=plans[0].cost).shortage <= plans[0].shortage
    assert staggered.gap_of(plans[1]) < 0.04 and len(staggered) <= 6
    assert pickle.loads(pickle.dumps(staggered)).pick(fill_rate=0.99) == plans[1]


def test_containers_go_full():
    instance = jrd.StochasticInstance(
        demand=[900, 400], demand_std=20, minor_cost=5, holding_cost=3, unit_size=[0.5, 2], vehicle_cost=900
    )
    plan = jrd.solve(instance.replace(vehicle_capacity=65), n_points=2, multipliers=[1, 2]).cheapest()
    assert [trip.load for period in range(2) for trip in plan.trips(period)] == pytest.approx([65] * 2)
    # Full containers, with both items in each: ordering, freight and cycle stock.
    assert plan.cost == pytest.approx(910 * 1250 / 65 + 3 * 1300 * 65 / 1250 / 2)


def test_staggering_levels_the_load_for_nothing():
    instance = jrd.random_stochastic(300, 4)
    together, staggered = (jrd.solve(instance, stagger=stagger, n_points=3).cheapest() for stagger in (False, True))
    loads = [np.array([plan.trip(period).load for period in range(120)]) for plan in (together, staggered)]
    assert staggered.cost == together.cost and loads[0].max() > 1.5 * loads[0].mean()
    assert loads[1] == pytest.approx(loads[0].mean(), rel=0.05)


def test_staggering_keeps_a_value_that_one_order_cannot():
    instance = jrd.StochasticInstance(
        demand=[100] * 3, demand_std=0, minor_cost=1, holding_cost=1, major_cost=1, min_order_quantity=30, unit_price=1
    ).replace(max_order_value=35)
    with pytest.raises(ValueError, match="max_order_value"):
        jrd.solve(instance, multipliers=[1, 2, 3])
    plan = jrd.solve(instance, multipliers=[1, 2, 3], stagger=True).cheapest()
    assert sorted(plan.phase) == [0, 1, 2] and 30 <= plan.order_value <= 35
    assert plan.opening_stock == pytest.approx(plan.phase * 100 * plan.cycle_time)
    with pytest.raises(ValueError, match="No staggered plan"):
        jrd.solve(instance.replace(max_order_value=29), multipliers=[1, 2, 3], stagger=True)


def test_a_pick_is_levelled_where_that_is_no_dearer():
    instance = jrd.StochasticInstance(
        demand=[100] * 5, demand_std=10, minor_cost=[1, *[40] * 4], holding_cost=1, major_cost=1, vehicle_capacity=1e6
    )
    plan = jrd.solve(instance, multipliers=[1, 4], stagger=True, n_points=3).pick(fill_rate=0.99)
    assert plan.k.tolist() == [1, 4, 4, 4, 4] and sorted(plan.phase[1:]) == [0, 1, 2, 3]
