import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import jrd_pymoo as jrd
from jrd_pymoo.models.fuzzy import usual_costs
from jrd_pymoo.solvers.fuzzy.items import ItemSolver
from jrd_pymoo.solvers.leeway import Leeway
from tests import truth

TIMES = np.geomspace(0.003, 4, 2500)


@given(st.integers(0, 10_000), st.floats(-2, 0.5), st.sampled_from([None, (1, 2, 4, 8, 16), (3, 5, 30)]))
def test_items_get_their_best_choice(seed, log_time, multipliers):
    instance, time = truth.wild_fuzzy(seed, 6), 10**log_time
    k, f = ItemSolver(usual_costs(instance), Leeway(instance, multipliers and np.array(multipliers))).best(time)
    best = truth.fuzzy_grid(
        instance, np.array([time]), multipliers or range(1, 500), range(1, 4000 if multipliers else 500)
    )
    assert jrd.FuzzyPlan(instance, time, k, f).cost_at(0) <= best[0] * (1 + 1e-12)
    assert multipliers is None or set(k) <= set(multipliers)


@pytest.mark.parametrize("seed", range(24))
def test_against_brute_force(seed):
    instance = truth.wild_fuzzy(seed)
    rest, (a, b, c) = truth.fuzzy_grid(instance, TIMES), instance.major_cost
    cost = rest + (a + 2 * b + c) / 4 / TIMES
    budget = (rest + np.random.default_rng(seed).uniform(a, 1.1 * c) / TIMES).min()
    credibility = truth.triangle_credibility((budget - rest) * TIMES, a, b, c)
    front = jrd.solve(instance.replace(budget=budget), n_points=30)
    assert front.gap == 0
    assert front.cheapest().cost <= cost.min() * (1 + 1e-12)
    assert front.plans[-1].credibility >= credibility.max() - 1e-9
    for plan in front:
        assert not ((cost < plan.cost * (1 - 1e-9)) & (credibility >= plan.credibility)).any()
    for row in np.argsort(cost)[:300:30]:
        assert front.pick(credibility=credibility[row]).cost <= cost[row] * (1 + 1e-9)
        assert front.pick(max_cost=cost[row]).credibility >= credibility[row] - 1e-7
    assert front.budget_for(0.95) <= (rest + (c - (c - b) / 10) / TIMES).min() * (1 + 1e-12)

    def scores(cost, credibility, weight):
        first = np.clip((front.limits.worst_cost - cost) / (front.limits.worst_cost - front.limits.best_cost), 0, 1)
        return np.minimum((1 - weight) * first, weight * credibility), weight * first + (1 - weight) * credibility

    for weight in (0.05, 0.3, 0.45, 0.7):
        for column, method in enumerate(("inverse-weight", "additive")):
            plan = front.pick(weights=(weight, 1 - weight), method=method)
            assert (
                scores(plan.cost, plan.credibility, weight)[column]
                >= scores(cost, credibility, weight)[column].max() - 1e-8
            )


@pytest.mark.parametrize("major_cost", [1e-3, 0.05])
@pytest.mark.parametrize("seed", range(3))
def test_tiny_major_costs(seed, major_cost):
    instance = jrd.random_fuzzy(4, seed).replace(major_cost=major_cost)
    times = np.geomspace(1e-3, 0.5, 3000)
    front = jrd.solve(instance)
    assert front.gap == 0
    brute = truth.fuzzy_grid(instance, times, range(1, 400), range(1, 7)) + major_cost / times
    assert front.cheapest().cost <= brute.min() * (1 + 1e-12)


def test_zero_major_cost_reports_its_gap():
    instance = jrd.FuzzyInstance(demand=[100, 200, 700], minor_cost=[5, 5, 11], holding_cost=1, major_cost=0)
    front = jrd.solve(instance)
    infimum = np.sqrt(2 * instance.demand * instance.minor_cost).sum()
    assert 0 < front.gap < 1e-5 and "no plan is optimal" in str(front)
    assert front.cheapest().cost == pytest.approx(infimum * (1 + front.gap), rel=1e-12)
    assert jrd.solve(instance, cycle_times="days").gap == 0


def test_no_hidden_cap():
    instance = jrd.FuzzyInstance(
        demand=[1e8, 0.01],
        minor_cost=50,
        holding_cost=1,
        delivery_cost=[1e-5, 5],
        retailer_holding_cost=3,
        major_cost=50,
    )
    plan = jrd.solve(instance).cheapest()
    assert plan.k[1] > 10_000 and plan.f[0] > 1000


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("cycles", ["weeks", "days", [0.01, 0.2, 0.21, 3]])
def test_calendars(seed, cycles):
    instance = truth.wild_fuzzy(seed)
    times = (
        np.array(cycles) if isinstance(cycles, list) else np.arange(0, 1500, 7 if cycles == "weeks" else 1)[1:] / 365
    )
    rest = truth.fuzzy_grid(instance, times, jrd.divisors_of(12), range(1, 200))
    cost = rest + instance.major_cost.signed_distance / times
    instance = instance.replace(budget=cost.min() * 1.002)
    front = jrd.solve(instance, multipliers=jrd.divisors_of(12), cycle_times=cycles)
    assert front.cheapest().cost == pytest.approx(cost.min(), rel=1e-12)
    credibility = truth.triangle_credibility((instance.budget - rest) * times, *instance.major_cost)
    assert front.plans[-1].credibility == pytest.approx(credibility.max())
    assert all(np.isclose(times, plan.cycle_time).any() and not (12 % plan.k).any() for plan in (*front, front.pick()))


def test_budget_questions(fuzzy):
    front = jrd.solve(fuzzy)
    budgets, levels = front.budget_curve(5)
    assert budgets[[0, -1]] == pytest.approx([4694.1275, 5110.0554]) and levels.tolist() == [
        0,
        0.25,
        0.5,
        0.75,
        1,
    ]
    for level in (0.3, 0.95, 1):
        assert jrd.solve(fuzzy.replace(budget=front.budget_for(level))).pick(credibility=level).credibility >= level
    with pytest.raises(ValueError, match=r"at most 0.8414.*raise the budget to 5,075.81"):
        front.pick(credibility=0.95)
    with pytest.raises(ValueError, match="cheapest plan costs 4,828.89"):
        front.pick(max_cost=4000)
    with pytest.raises(ValueError, match="does not apply"):
        front.pick(fill_rate=0.9)


@pytest.mark.parametrize(("budget", "credibility"), [(100, 0), (1e6, 1), (None, None)])
def test_budgets_that_leave_no_trade_off(fuzzy, budget, credibility):
    front = jrd.solve(fuzzy.replace(budget=budget))
    assert len(front) == 1
    assert (front.pick().cost, front.pick().credibility) == (pytest.approx(4828.8888), credibility)


def test_time_limit_gives_a_true_gap():
    instance = jrd.random_fuzzy(300)
    hurried, best = jrd.solve(instance, time_limit=1e-9), jrd.solve(instance).cheapest().cost
    assert "time limit" in str(hurried)
    assert hurried.cheapest().cost / (1 + hurried.gap) <= best < hurried.cheapest().cost


def test_rand(fuzzy):
    assert jrd.rand_jrd(fuzzy).cost == pytest.approx(4828.8888)
    for seed in range(12):
        instance = truth.wild_fuzzy(seed, 8)
        assert 1 - 1e-12 <= jrd.rand_jrd(instance).cost / jrd.solve(instance).cheapest().cost < 1.1


@pytest.mark.parametrize("cycles", [None, "weeks"])
@pytest.mark.parametrize("seed", range(4))
def test_a_limit_right_on_a_plan_gives_that_plan(seed, cycles):
    instance = truth.wild_fuzzy(seed)
    instance = instance.replace(budget=jrd.solve(instance, cycle_times=cycles).budget_for(0.9))
    front = pickle.loads(pickle.dumps(jrd.solve(instance, cycle_times=cycles, n_points=12)))
    for plan in front:
        for picked in (front.pick(max_cost=plan.cost), front.pick(credibility=plan.credibility)):
            assert picked.cost <= plan.cost and picked.credibility >= plan.credibility - 1e-10


@pytest.mark.parametrize("seed", range(6))
def test_gap_of_any_plan(seed):
    instance = truth.wild_fuzzy(seed)
    instance = instance.replace(budget=jrd.solve(instance).budget_for(0.8))
    front = jrd.solve(instance, n_points=5)
    assert [front.gap_of(plan) for plan in (*front, front.pick())] == pytest.approx([0] * (len(front) + 1), abs=1e-9)
    best = front.plans[-1]
    worse = jrd.FuzzyPlan(instance, best.cycle_time * 1.01, best.k, best.f)
    assert front.gap_of(worse) == pytest.approx(worse.cost / front.pick(credibility=worse.credibility).cost - 1)


@pytest.mark.parametrize(
    "options", [{"multipliers": [2, 3, 5], "cycle_times": "weeks"}, {"multipliers": [2, 3, 5]}, {}]
)
def test_a_lowest_major_cost_of_zero_leaves_the_front_proved(options):
    fields = {
        "demand": [41],
        "minor_cost": 13,
        "holding_cost": 1.35,
        "delivery_cost": 13,
        "retailer_holding_cost": 1.96,
    }
    front = jrd.solve(jrd.FuzzyInstance(**fields, major_cost=(0, 0.0266, 0.0476, 0.1012), budget=64.75), **options)
    assert (front.gap, front.notes) == (0, ())
