"""Values from a separate implementation, and the plans that Zeng et al. print."""

import pytest

import jrd_pymoo as jrd

PRINTED = {
    "fuzzy": (0.195, [1, 1, 1, 2, 2, 4], [4, 3, 2, 3, 2, 2], 4831.9872, 0.841161),
    "fuzzy-2a": (0.1066, [1, 1, 2, 3, 4, 6], [2, 2, 3, 2, 2, 2], 3625.0518, 0.623907),
    "fuzzy-2b": (0.1410, [1, 1, 1, 2, 3, 5], [3, 2, 2, 2, 2, 2], 3898.9634, 0.631298),
    "fuzzy-2c": (0.3683, [1, 1, 1, 1, 1, 2], [8, 6, 5, 3, 2, 2], 8013.0420, 0.803483),
}
OPTIMA = {
    "fuzzy": (4694.1275, 5110.0554, 4828.8888, 0.841452, 0.370239),
    "fuzzy-2a": (3561.0011, 3679.5871, 3625.0517, 0.624168, 0.257533),
    "fuzzy-2b": (3848.9710, 3948.3217, 3898.9628, 0.631454, 0.277840),
    "fuzzy-2c": (7735.9658, 8486.8356, 8013.0420, 0.806902, 0.353356),
}


@pytest.mark.parametrize("name", PRINTED)
def test_printed_plans(name):
    time, k, f, cost, credibility = PRINTED[name]
    problem = jrd.FuzzyJRD(jrd.load_example(name))
    plan = problem.decode([*k, *f, time])
    assert plan.cost == pytest.approx(cost, abs=1e-4)
    assert plan.credibility == pytest.approx(credibility, abs=1e-6)
    assert sum(plan.costs.values()) == pytest.approx(plan.cost)
    assert problem.evaluate(problem.encode(plan)) == pytest.approx([plan.cost, -plan.credibility])


@pytest.mark.parametrize("name", OPTIMA)
def test_fuzzy_optima(name):
    *costs, credibility, best_lambda = OPTIMA[name]
    front = jrd.solve(jrd.load_example(name))
    assert [front.limits.best_cost, front.limits.worst_cost, front.cheapest().cost] == pytest.approx(costs, abs=1e-4)
    assert (front.limits.worst_service, front.limits.best_service, front.gap) == (0, 1, 0)
    assert front.plans[-1].credibility == pytest.approx(credibility, abs=1e-6)
    scored = jrd.InverseWeight(jrd.FuzzyJRD(front.instance), (0.44, 0.56))
    assert scored.score(front.pick(weights=(0.44, 0.56))) == pytest.approx(best_lambda, abs=1e-6)


def test_errata(fuzzy):
    scored = jrd.InverseWeight(jrd.FuzzyJRD(fuzzy), (0.44, 0.56))
    assert scored.score(jrd.FuzzyPlan(fuzzy, *PRINTED["fuzzy"][:3])) == pytest.approx(0.370111, abs=1e-6)
    better = jrd.FuzzyPlan(fuzzy, 0.196721, [1, 1, 1, 2, 2, 3], [4, 3, 2, 3, 2, 2])
    assert scored.score(better) == pytest.approx(0.370239, abs=1e-6)
    assert jrd.solve(fuzzy).F[[0, -1]].ravel() == pytest.approx([4828.89, -0.8371, 4833.25, -0.8415], rel=1e-4)

    second = jrd.load_example("fuzzy-2a")
    stuck = jrd.rand_jrd(second.replace(major_cost=4)).cost
    assert stuck == pytest.approx(3568.33, abs=0.005)
    as_printed = jrd.InverseWeight(jrd.FuzzyJRD(second), (0.44, 0.56), limits=(stuck, 3679.5871, 0, 1))
    assert -as_printed.pareto_front()[0, 0] == pytest.approx(0.2745, abs=5e-5)


@pytest.mark.parametrize(
    ("time", "k", "z", "route", "cost", "shortage"),
    [
        (0.08, [2, 1, 1, 1], [1.5] * 4, 143.75, 8674.9178, 10.690985),
        (0.05, [4, 2, 1, 1], [0, 1, 2, 3], 105.375, 9320.9145, 34.766305),
        (0.02, [2, 3, 5, 7], [1] * 4, 64.030952, 14381.7573, 37.009924),
    ],
)
def test_stochastic_evaluations(stochastic, time, k, z, route, cost, shortage):
    problem = jrd.StochasticJRD(stochastic)
    plan = problem.decode([*k, *z, time])
    assert [plan.route_cost, plan.shortage] == pytest.approx([route, shortage], abs=1e-6)
    assert [plan.cost, sum(plan.costs.values())] == pytest.approx([cost, cost], abs=1e-4)
    assert problem.evaluate(problem.encode(plan))[0] == pytest.approx(plan.objectives)


@pytest.mark.parametrize(
    ("price", "time", "cost", "shortage"),
    [
        (0, 0.083886, 7635.3330, 141.5216),
        (10, 0.084339, 8137.8275, 41.8612),
        (25, 0.081866, 8567.0833, 12.9602),
        (100, 0.079518, 9031.9028, 2.5508),
        (None, 0.075503, 9692.2673, 0.1443),
    ],
)
def test_stochastic_optima(stochastic_front, price, time, cost, shortage):
    plan = stochastic_front.plans[-1] if price is None else stochastic_front.pick(shortage_price=price)
    assert plan.k.tolist() == [2, 1, 1, 1]
    assert plan.cycle_time == pytest.approx(time, abs=1e-6)
    assert plan.objectives == pytest.approx((cost, shortage), abs=1e-4)


def test_order_up_to_level(stochastic):
    plan = jrd.StochasticPlan(stochastic, 0.08, [2, 1, 1, 1], 1.5)
    assert plan.order_up_to[0] == pytest.approx(600 * 0.18 + 1.5 * (800 * 0.18) ** 0.5)
