"""Price breaks in the fuzzy model, against reference values and brute force."""

import numpy as np
import pytest

import jrd_pymoo as jrd
from jrd_pymoo.solvers.fuzzy import cells, search
from tests import truth_limits
from tests import truth_terms as truth

MULTIPLIERS = [1, 2, 3, 5]


def check_against_brute_force(seed, most_gap=1e-3, closeness=1e-9):
    instance, weekly = truth.fuzzy_case(seed), seed % 5 == 4
    options = {"multipliers": MULTIPLIERS if seed % 3 else None, "cycle_times": "weeks" if weekly else None}
    corners = truth.fuzzy_plans(instance, MULTIPLIERS, weekly)
    budget = float(np.interp(0.3 + seed % 7 / 4, [0, 1, 2], corners.min(axis=1))) if corners.size else 1
    try:
        front = jrd.solve(instance.replace(budget=budget), n_points=8, **options)
    except ValueError as error:
        assert not corners.size and "item" in str(error)
        return
    cost, credibility = truth_limits.cost_and_credibility(corners, budget)
    top = front.plans[-1].credibility
    middle = (front.plans[0].credibility + top) / 2
    picks = [front.pick(credibility=middle), front.pick(max_cost=front.F[:, 0].mean() * (1 + 1e-12)), front.pick()]
    assert front.gap <= (most_gap if seed & 12 else 0) and top >= credibility.max(initial=0) - 10 * closeness
    assert front.cheapest().cost <= cost.min(initial=np.inf) * (1 + closeness)
    assert picks[0].cost <= cost[credibility >= middle].min(initial=np.inf) * (1 + closeness)
    assert picks[1].credibility >= credibility[cost <= picks[1].cost].max(initial=0) - 10 * closeness
    for plan in (*front, *picks):
        assert truth.keeps(instance, plan.k * plan.cycle_time, plan.f) and not plan.broken_limits()["item"]
        own = truth_limits.cost_and_credibility(truth.fuzzy_triangle(instance, plan.cycle_time, plan.k, plan.f), budget)
        assert (plan.cost, plan.credibility) == pytest.approx(own, rel=1e-9, abs=1e-9)
        rival = cost[credibility >= plan.credibility].min(initial=np.inf) * (1 + 1e-10)
        assert plan.cost / (1 + (front.gap_of(plan) if plan in picks else front.gap)) <= rival


@pytest.mark.parametrize("seed", [17 * n for n in range(16)])
def test_every_mix_with_limits(seed):
    check_against_brute_force(seed)


@pytest.mark.parametrize("seed", [20, 45])
def test_bounds_hold_without_listing(seed, monkeypatch):
    monkeypatch.setattr(cells, "_LISTED_ITEMS", 0)
    monkeypatch.setattr(search, "_FEW_ITEMS", 0)
    check_against_brute_force(seed, most_gap=0.2, closeness=0.02)


@pytest.mark.parametrize(
    ("prices", "rows", "time", "k", "cost"),
    [
        (
            6.25,
            [(item, *row) for item in range(6) for row in ((500, 6.1), (2500, 6))],
            0.25,
            [1, 1, 1, 2, 2, 3],
            5417.6667,
        ),
        (
            [2, 1, 5, 1, 10, 1],
            [(0, 2400, 1.98), (2, 1000, 4.9), (2, 4000, 4.85), (4, 300, 9.5)],
            0.16846,
            [1, 1, 2, 2, 3, 4],
            4662.586,
        ),
    ],
)
def test_reference_values(fuzzy, prices, rows, time, k, cost):
    table = dict(zip(("item", "min_quantity", "unit_price"), zip(*rows, strict=True), strict=True))
    items = {name: getattr(fuzzy, name) for name in ("demand", "minor_cost", "holding_cost")}
    front = jrd.solve(jrd.FuzzyInstance(**items, major_cost=200, unit_price=prices, price_breaks=table))
    plan = front.cheapest()
    assert plan.cost == pytest.approx(cost, abs=1e-3) and plan.cycle_time == pytest.approx(time, abs=1e-5)
    assert plan.k.tolist() == k and front.gap == 0 and front.gap_of(plan) == 0
