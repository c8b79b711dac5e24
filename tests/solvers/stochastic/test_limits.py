"""Limits in the stochastic model, against published values and brute force."""

import numpy as np
import pytest

import jrd_pymoo as jrd
from jrd_pymoo.solvers.stochastic.bound import enumeration, stops
from jrd_pymoo.solvers.stochastic.bound import scan as bound
from tests import truth_limits as truth

MULTIPLIERS = [1, 2, 3, 4, 6]
PRICES = np.r_[0, np.geomspace(0.3, 1000, 11)]

pytestmark = pytest.mark.filterwarnings("ignore::jrd_pymoo.InputNotice")


def check_against_brute_force(seed, closeness=1e-3):
    instance, weekly = truth.limited_stochastic(seed), seed % 5 == 4
    cost, shortage = truth.stochastic_plans(instance, MULTIPLIERS, weekly, PRICES)
    try:
        front = jrd.solve(instance, multipliers=MULTIPLIERS, cycle_times="weeks" if weekly else None, n_points=12)
    except ValueError as error:
        assert not cost.size and "item" in str(error)
        return None
    best = (cost + PRICES[:, None] * shortage).min(axis=1, initial=np.inf)
    assert ([front.lower_bound(price) for price in PRICES] <= best * (1 + 1e-11)).all()
    target = float(np.sqrt(front.F[0, 1] * front.F[-1, 1])) * (1 + 1e-9)
    picks = [front.cheapest(), front.pick(max_shortage=target), front.pick(shortage_price=PRICES[5])]
    assert picks[0].cost <= best[0] * (1 + closeness) and picks[1].shortage <= target
    assert picks[1].cost <= cost[shortage <= target].min(initial=np.inf) * (1 + closeness)
    assert picks[2].cost + PRICES[5] * picks[2].shortage <= best[5] * (1 + closeness)
    for plan in (*front, *picks):
        short = truth.item_figures(instance, plan.k * plan.cycle_time, plan.z)[1]
        assert truth.keeps(instance, plan.k * plan.cycle_time) and not plan.broken_limits()["item"]
        assert plan.item_fill_rates == pytest.approx(np.maximum(1 - short / instance.demand, 0))
        assert (plan.item_fill_rates >= instance.min_fill_rate - 1e-12).all() and plan.z.max() <= 3
        assert plan.shortage == pytest.approx(short @ instance.shortage_weight)
    for plan in picks[:2]:
        assert plan.cost / (1 + front.gap_of(plan)) <= cost[shortage <= plan.shortage].min(initial=np.inf) * (1 + 1e-11)
    return front


def without_listing(monkeypatch, seed):
    monkeypatch.setattr(enumeration, "MAX_ITEMS", 0)
    monkeypatch.setattr(stops, "_LARGE_STOP", seed % 3)
    monkeypatch.setattr(bound, "_FEW_OPTIONS", 0)
    monkeypatch.setattr(bound, "_WINDOW", 3)


@pytest.mark.parametrize("seed", [1, 18, 36, 56, 71, 95, 109])
def test_mixes_of_limits(seed):
    check_against_brute_force(seed)


@pytest.mark.parametrize("seed", [3, 21, 46, 63])
def test_bounds_hold_with_the_shortcuts_of_large_cases(seed, monkeypatch):
    without_listing(monkeypatch, seed)
    check_against_brute_force(seed, closeness=0.03)


def test_reference_values(stochastic):
    plan = jrd.solve(stochastic.replace(shortage_weight=[28, 35, 40, 30]), n_points=8).pick(shortage_price=1)
    assert plan.cost + plan.shortage == pytest.approx(9005.90, abs=0.01) and plan.k.tolist() == [2, 1, 1, 1]
    front = jrd.solve(stochastic.replace(min_fill_rate=0.99), n_points=8)
    plan = front.cheapest()
    assert (plan.cost, plan.cycle_time) == pytest.approx((8236.76, 0.0837), abs=0.01) and front.gap_of(plan) < 1e-4
    assert plan.item_fill_rates == pytest.approx(0.99, abs=1e-7)
