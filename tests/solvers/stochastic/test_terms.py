"""Price breaks and suppliers' terms in the stochastic model, against reference values and brute force."""

import re

import numpy as np
import pytest

import jrd_pymoo as jrd
from tests import truth_limits
from tests import truth_terms as truth
from tests.solvers.stochastic.test_limits import without_listing

MULTIPLIERS = [1, 2, 3, 4]
PRICES = np.r_[0, np.geomspace(0.3, 1000, 7)]

pytestmark = pytest.mark.filterwarnings("ignore::jrd_pymoo.InputNotice")


def check_against_brute_force(seed, stagger=False, closeness=2e-3, n_items=3):
    instance, weekly = truth.stochastic_case(seed, n_items), seed % 5 == 4
    multipliers = MULTIPLIERS[: 3 if stagger else None]
    cost, shortage = truth.stochastic_plans(instance, multipliers, stagger, weekly, PRICES)
    options = {
        "multipliers": multipliers,
        "cycle_times": "weeks" if weekly else None,
        "n_points": 6,
        "stagger": stagger,
    }
    try:
        front = jrd.solve(instance, **options)
    except ValueError as error:
        assert not cost.size
        if suggested := re.search(r"raise it to ([\d,]+(\.\d+)?)", str(error)):
            assert jrd.solve(instance.replace(max_order_value=float(suggested[1].replace(",", ""))), **options).plans
        return None
    best = (cost + PRICES[:, None] * shortage).min(axis=1, initial=np.inf)
    assert ([front.lower_bound(price) for price in PRICES] <= best * (1 + 1e-10)).all()
    target = float(np.sqrt(front.F[0, 1] * front.F[-1, 1])) * (1 + 1e-9)
    picks = [front.cheapest(), front.pick(max_shortage=target), front.pick(shortage_price=PRICES[4])]
    for plan in (*front, *picks):
        decisions = plan.cycle_time, plan.k, plan.phase
        assert truth.is_allowed(instance, *decisions) and not plan.broken_limits()["item"]
        own = truth_limits.item_figures(instance, plan.k * plan.cycle_time, plan.z)[0].sum()
        assert plan.cost == pytest.approx(own + truth.shared_cost(instance, *decisions))
        assert plan.cost == pytest.approx(sum(plan.costs.values()))
    for plan in picks[:2]:
        assert plan.cost / (1 + front.gap_of(plan)) <= cost[shortage <= plan.shortage].min(initial=np.inf) * (1 + 1e-10)
    assert picks[0].cost <= best[0] * (1 + closeness) and picks[1].shortage <= target
    assert picks[1].cost <= cost[shortage <= target].min(initial=np.inf) * (1 + closeness)
    assert picks[2].cost + PRICES[4] * picks[2].shortage <= best[4] * (1 + closeness)
    return front


@pytest.mark.parametrize(("seed", "stagger"), [(1, 0), (6, 0), (15, 0), (23, 0), (39, 0), (74, 0), (7, 1), (22, 1)])
def test_mixes_of_terms_and_limits(seed, stagger):
    check_against_brute_force(seed, bool(stagger))


@pytest.mark.parametrize("seed", [5, 14, 70, 83])
def test_bounds_hold_with_the_shortcuts_of_large_cases(seed, monkeypatch):
    without_listing(monkeypatch, seed)
    check_against_brute_force(seed, closeness=0.03)


@pytest.mark.parametrize(
    ("terms", "time", "k", "cost"),
    [
        ({}, 0.1897, [1, 1, 1, 2], 3794.733),
        ({"min_order_value": 7000}, 0.225806, [1, 1, 1, 1], 3836.8756),
        ({"freight_cost": 15, "free_freight_value": 9000}, 0.219512, [1, 1, 1, 2], 3869.2886),
    ],
)
def test_reference_values(fuzzy, terms, time, k, cost):
    items = {name: getattr(fuzzy, name)[:4] for name in ("demand", "minor_cost", "holding_cost")}
    instance = jrd.StochasticInstance(**items, demand_std=0, major_cost=200, unit_price=[1, 1, 2, 10], **terms)
    front = jrd.solve(instance)
    plan = front.cheapest()
    assert plan.cost == pytest.approx(cost, abs=1e-3) and plan.cycle_time == pytest.approx(time, abs=5e-5)
    assert plan.k.tolist() == k and front.gap < 1e-4
