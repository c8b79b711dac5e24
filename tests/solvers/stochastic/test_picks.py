"""Picks of every kind, and what is proved of them, against brute force."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import norm

import jrd_pymoo as jrd
from jrd_pymoo.solvers.stochastic.bound import enumeration
from jrd_pymoo.solvers.stochastic.points import Point
from jrd_pymoo.solvers.stochastic.search.sweep import _prices_between
from tests import truth

pytestmark = pytest.mark.filterwarnings("ignore::jrd_pymoo.InputNotice")
PRICES = np.r_[0, np.geomspace(0.01, 3e4, 120)]
NOISY = {"demand": [15000], "demand_std": 2300, "minor_cost": 5, "holding_cost": 18, "lead_time": 0.01}


def check_picks(seed, shares, tolerance):
    """Gives the widest gap that was reported for a pick."""
    instance, multipliers = truth.noisy_stochastic(seed), [[1, 2, 3, 4], [2, 3, 5], [1, 2, 4, 8]][seed % 3]
    weeks = seed % 4 == 0
    times = np.arange(1, 160) * 7 / 365 if weeks else np.geomspace(0.001, 4, 400)
    cost, shortage = (values.ravel() for values in truth.stochastic_grid(instance, multipliers, times, PRICES))
    front = jrd.solve(instance, multipliers=multipliers, cycle_times="weeks" if weeks else None, n_points=30)
    (cheap, short), (dear, ample) = front.F[[0, -1]]
    limit, budget = ample + shares[0] * (short - ample), cheap + shares[1] * (dear - cheap)
    fill_rate = max(0, 1 - 1.001 * ample * (short / ample) ** shares[2] / instance.demand.sum())

    def least_cost(most_shortage):
        return cost[shortage <= most_shortage].min(initial=np.inf)

    by_shortage, by_fill_rate = front.pick(max_shortage=limit), front.pick(fill_rate=fill_rate)
    assert by_shortage.shortage <= limit and by_shortage.cost <= least_cost(limit) * (1 + tolerance)
    assert by_fill_rate.fill_rate >= fill_rate
    assert by_fill_rate.cost <= least_cost((1 - fill_rate) * instance.demand.sum()) * (1 + tolerance)
    by_cost, knee = front.pick(max_cost=budget), front.pick(knee=True)
    assert by_cost.cost <= budget <= least_cost(by_cost.shortage * (1 - 1e-3)) * (1 + tolerance)
    assert knee.cost <= least_cost(knee.shortage) * (1 + tolerance)
    price, weights = front.price_range[1] * 10 ** (5 * shares[3] - 3), (1, 10 ** (4 * shares[3] - 2))
    priced = {price: front.pick(shortage_price=price)}
    priced[front.limits.shortage_price(weights)] = front.pick(weights=weights)
    for price, plan in priced.items():
        best = (cost + price * shortage).min()
        assert front.lower_bound(price) <= best and plan.cost + price * plan.shortage <= best * (1 + tolerance)
    own = jrd.StochasticPlan(instance, 14 / 365, multipliers[1], 3 * shares[0])
    gaps = {plan: front.gap_of(plan) for plan in (by_shortage, by_cost, *priced.values(), own)}
    assert all(plan.cost <= least_cost(plan.shortage) * (1 + gap) * (1 + 1e-11) for plan, gap in gaps.items())
    return max(gaps[by_shortage], gaps[by_cost])


SHARES = st.tuples(*[st.floats(0.01, 0.99)] * 4)


@settings(max_examples=8)
@given(st.integers(0, 10_000), SHARES)
def test_picks_are_as_good_as_brute_force_and_proved_so(seed, shares):
    assert check_picks(seed, shares, 1e-4) < 1e-3


@pytest.mark.parametrize("seed", [1, 2, 8, 12])
def test_picks_without_listing(seed, monkeypatch):
    monkeypatch.setattr(enumeration, "MAX_ITEMS", 0)
    check_picks(seed, np.random.default_rng(seed).random(4), 2e-3)


def test_one_k_with_two_good_cycles_leaves_no_hole():
    instance = jrd.StochasticInstance(**NOISY, major_cost=50)
    cost, shortage = truth.stochastic_grid(instance, [1], np.geomspace(0.003, 0.2, 800), np.geomspace(0.05, 100, 900))
    front = jrd.solve(instance)
    for fill_rate in (0.68, 0.72, 0.75):
        plan = front.pick(fill_rate=fill_rate)
        assert plan.cost == pytest.approx(cost[shortage <= (1 - fill_rate) * 15000].min(), rel=1e-3)
        assert front.gap_of(plan) < 1e-4
    proved = jrd.StochasticJRD(instance).pareto_front()
    assert np.hypot(*(np.diff(proved, axis=0) / np.ptp(proved, axis=0)).T).max() < 0.02


@pytest.mark.parametrize("price", [100, 5000, 1e7])
def test_a_price_past_the_useful_range_is_solved_for(price):
    instance = jrd.StochasticInstance(
        demand=[5000], demand_std=500, minor_cost=10, holding_cost=0.5, major_cost=20, lead_time=0.02
    )
    cost, shortage = truth.stochastic_grid(instance, [1], np.geomspace(0.01, 500, 20_000), [price])
    plan = jrd.solve(instance, n_points=10).pick(shortage_price=price)
    assert plan.cost + price * plan.shortage == pytest.approx((cost + price * shortage).min(), rel=1e-6)


def test_price_range_ends_where_the_best_plan_leaves_the_front():
    instance = jrd.StochasticInstance(
        **{"demand": [268, 10762], "demand_std": [4, 2566.4], "minor_cost": [26, 21], "holding_cost": [19.2, 2]},
        **{"lead_time": [0.037, 0.007], "supplier": [1, 0], "stopover_cost": [7, 110], "major_cost": 20},
        distances=[[0, 49, 67], [49, 0, 52], [67, 52, 0]],
        cost_per_distance=0.5,
    )
    front, k, time = jrd.solve(instance, cycle_times="weeks"), np.array([3, 1]), 35 / 365
    best = jrd.StochasticPlan(instance, time, k, np.minimum(3, norm.isf(instance.holding_cost * k * time / 1100)))
    assert front.gap < 1e-3
    assert front.pick(shortage_price=1100).objectives == pytest.approx(best.objectives)


def test_distances_that_break_the_triangle_inequality():
    instance = jrd.StochasticInstance(
        **{"demand": [10804, 5216, 193, 302, 9376], "demand_std": [0, 851.9, 29, 14.8, 262.8]},
        **{"minor_cost": [30, 17, 58, 4, 3], "holding_cost": [0.6, 0.6, 4.1, 3.4, 21.4], "major_cost": 100},
        **{"lead_time": [0.018, 0.017, 0.009, 0.005, 0.008], "supplier": [1, 2, 1, 2, 0], "stopover_cost": [5, 13, 33]},
        distances=[[0, 3, 12, 409], [275, 0, 31, 243], [60, 26, 0, 9], [2, 159, 138, 0]],
        cost_per_distance=0.5,
    )
    cost, _ = truth.stochastic_grid(instance, [1, 3, 5, 9], np.geomspace(0.02, 0.1, 400), [0])
    assert jrd.solve(instance, n_points=5).cheapest().cost <= cost.min()


def test_over_serving_is_said(stochastic_front, run):
    with pytest.warns(jrd.InputNotice, match="already 96.18%, and you allowed a fill rate of 90.00%") as caught:
        assert stochastic_front.pick(fill_rate=0.9) == stochastic_front.cheapest()
    assert caught[0].filename == __file__
    assert "serves more than was asked" in run("solve --example stochastic --fill-rate 90%")[1]
    assert "serves more" not in run("solve --example stochastic --fill-rate 97%")[1]


def test_gap_of_any_plan(stochastic, stochastic_front, fuzzy):
    poor = jrd.StochasticPlan(stochastic, 0.05, [4, 2, 1, 1], [0, 1, 2, 3])
    best = stochastic_front.pick(max_shortage=poor.shortage)
    assert 0 <= stochastic_front.gap_of(poor) - (poor.cost / best.cost - 1) < 1e-4
    assert stochastic_front.gap_of(jrd.StochasticPlan(stochastic, 0.08, [2, 1, 1, 1], -1)) == 0
    assert stochastic_front.gap_of(jrd.StochasticPlan(stochastic, 0.08, 1, 6)) == 0
    with pytest.raises(ValueError, match="another instance"):
        stochastic_front.gap_of(jrd.FuzzyPlan(fuzzy, 0.2, 1))
    with pytest.raises(TypeError, match="takes a plan"):
        stochastic_front.gap_of(8000)


def test_many_items_get_a_close_gap_whatever_was_asked_before():
    front = jrd.solve(jrd.random_stochastic(300, 5), n_points=3)
    first = front.pick(fill_rate=0.99)
    assert front.gap_of(first) < 3e-3 < front.gap
    front.pick(shortage_price=3)
    assert front.pick(fill_rate=0.99) == first


def test_lines_that_cross_at_a_neighbours_price_need_no_price_between():
    k = np.array([33, 14])
    left = Point(k, 0.27, 0.001, 0.0011007217551468568, 4894.390339599304, 4537602.821716863)
    right = Point(k, 0.26, 0.001, 0.0011094786522590834, 4947.319131841846, 4489517.28875174)
    assert not len(_prices_between(left, right, 3e-5))
