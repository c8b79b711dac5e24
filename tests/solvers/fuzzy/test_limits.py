"""Limits and uncertain costs in the fuzzy model, against published values and brute force."""

import numpy as np
import pytest

import jrd_pymoo as jrd
from jrd_pymoo.solvers.fuzzy import cells, search
from tests import truth_limits as truth

MULTIPLIERS = [1, 2, 3, 5]


def check_against_brute_force(seed, most_gap=1e-3, closeness=1e-9):
    instance, weekly = truth.limited_fuzzy(seed), seed % 5 == 4
    options = {"multipliers": MULTIPLIERS if seed % 3 else None, "cycle_times": "weeks" if weekly else None}
    corners = truth.fuzzy_plans(instance, MULTIPLIERS, weekly)
    budget = float(np.interp(0.3 + seed % 7 / 4, [0, 1, 2], corners.min(axis=1))) if corners.size else 1
    try:
        front = jrd.solve(instance.replace(budget=budget), n_points=12, **options)
    except ValueError as error:
        assert not corners.size and "item" in str(error)
        return
    cost, credibility = truth.cost_and_credibility(corners, budget)
    top = front.plans[-1].credibility
    middle = (front.plans[0].credibility + top) / 2
    picks = [front.pick(credibility=middle), front.pick(max_cost=front.F[:, 0].mean() * (1 + 1e-12)), front.pick()]
    assert front.gap <= most_gap and top >= credibility.max(initial=0) - 10 * closeness
    assert front.cheapest().cost <= cost.min(initial=np.inf) * (1 + closeness)
    assert picks[0].cost <= cost[credibility >= middle].min(initial=np.inf) * (1 + closeness)
    assert picks[1].credibility >= credibility[cost <= picks[1].cost].max(initial=0) - 10 * closeness
    for plan in (*front, *picks):
        assert truth.keeps(instance, plan.k * plan.cycle_time, plan.f) and not plan.broken_limits()["item"]
        own = truth.cost_and_credibility(truth.triangle_of(instance, plan.cycle_time, plan.k, plan.f), budget)
        assert (plan.cost, plan.credibility) == pytest.approx(own, rel=1e-9, abs=1e-9)
        rival = cost[credibility >= plan.credibility].min(initial=np.inf) * (1 + 1e-11)
        assert plan.cost / (1 + (front.gap_of(plan) if plan in picks else front.gap)) <= rival


@pytest.mark.parametrize("seed", [17 * n + 1 for n in range(15)])
def test_every_mix_of_limits(seed):
    check_against_brute_force(seed)


@pytest.mark.parametrize("seed", [20, 45, 63])
def test_bounds_hold_without_listing(seed, monkeypatch):
    monkeypatch.setattr(cells, "_LISTED_ITEMS", 0)
    monkeypatch.setattr(search, "_FEW_ITEMS", 0)
    check_against_brute_force(seed, most_gap=0.2, closeness=0.02)


@pytest.fixture(scope="module")
def classic(fuzzy):
    return jrd.FuzzyInstance(
        demand=fuzzy.demand, minor_cost=fuzzy.minor_cost, holding_cost=fuzzy.holding_cost, major_cost=200
    )


@pytest.mark.parametrize(
    ("limits", "time", "k", "cost"),
    [
        ({"unit_price": 6.25, "max_order_value": 25_000}, 0.181818, [1, 1, 1, 2, 2, 4], 4168.375),
        ({"unit_price": [1, 1, 1, 10, 20, 100], "max_order_value": 12_000}, 0.2, [1] * 6, 4350),
        (
            {"max_order_quantity": [1800, 0, 0, np.inf, 0, 0], "min_order_quantity": [0, 0, 0, 0, 500, 300]},
            0.173722,
            [1, 1, 1, 2, 5, 9],
            4308.2969,
        ),
    ],
)
def test_reference_cases(classic, limits, time, k, cost):
    front = jrd.solve(classic.replace(**limits))
    plan = front.cheapest()
    assert (plan.cycle_time, plan.cost) == pytest.approx((time, cost), rel=3e-6) and plan.k.tolist() == k
    assert front.gap == 0 and front.gap_of(plan) == 0
    costs = front.limit_costs(plan)
    assert costs and costs.keys() <= limits.keys()
    for field, extra in costs.items():
        others = {name: value for name, value in limits.items() if name != field}
        assert extra == pytest.approx(cost - jrd.solve(classic.replace(**others)).cheapest().cost, abs=1e-3)


def test_reference_deliveries(fuzzy):
    fields = ("demand", "minor_cost", "holding_cost", "delivery_cost", "retailer_holding_cost")
    four = jrd.FuzzyInstance(**{f: getattr(fuzzy, f)[:4] for f in fields}, major_cost=200, max_delivery_quantity=200)
    plan = jrd.solve(four).cheapest()
    assert (plan.cycle_time, plan.cost) == pytest.approx((0.2, 4470.8333)) and plan.f.tolist() == [10, 5, 3, 3]
    assert (plan.delivery_quantity <= 200).all()


def test_reference_triangles(fuzzy):
    minor, holding = fuzzy.minor_cost, fuzzy.holding_cost
    instance = fuzzy.replace(
        minor_cost_low=0.9 * minor,
        minor_cost_high=1.3 * minor,
        holding_cost_low=0.8 * holding,
        holding_cost_high=1.1 * holding,
    )
    plan = jrd.FuzzyPlan(instance, 0.19, [1, 1, 1, 2, 2, 4], [4, 3, 2, 3, 2, 2])
    assert (plan.cost, plan.credibility) == pytest.approx((4845.4079, 0.653367), rel=1e-6)
    assert sum(plan.costs.values()) == pytest.approx(plan.cost)
    for n_samples, error in ((20, 0.1), (20_000, 1e-3)):
        sampled = jrd.FuzzyJRD(instance, credibility="simulation", n_samples=n_samples)
        assert (
            0
            < abs(sampled.evaluate(sampled.encode(plan)[None], return_values_of=["F"])[0, 1] + plan.credibility)
            < error
        )
    front = jrd.solve(instance, n_points=2)
    assert front.gap == 0
    assert jrd.solve(instance.replace(budget=front.budget_for(0.9)), n_points=2).plans[-1].credibility == pytest.approx(
        0.9
    )
