import numpy as np
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.population import Population
from pymoo.optimize import minimize

import jrd_pymoo as jrd
from tests import truth


def problems():
    fuzzy, stochastic = (
        jrd.FuzzyJRD(jrd.load_example("fuzzy")),
        jrd.StochasticJRD(jrd.load_example("stochastic")),
    )
    return fuzzy, stochastic


@pytest.mark.parametrize("problem", problems())
def test_plain_nsga2_gets_correct_objectives(problem):
    result = minimize(problem, NSGA2(40), ("n_gen", 25), seed=1)
    assert (result.X[:, :4] % 1).any()
    assert pytest.approx(np.array([problem.decode(x).objectives for x in result.X])) == result.F


def test_useful_range(stochastic):
    assert jrd.StochasticJRD(stochastic).max_cost == pytest.approx(9692.2673)
    free, capped = (jrd.StochasticJRD(stochastic, max_cost=cost) for cost in (None, 8500))
    assert (free.n_ieq_constr, free.xu[0], free.xu[-1], free.pareto_front()) == (0, 100, 1, None)
    assert minimize(free, jrd.HDE(), ("n_gen", 60), seed=1).F[:, 0].max() > 20_000
    assert minimize(capped, jrd.HDE(), ("n_gen", 60), seed=1).F[:, 0].max() <= 8500
    assert capped.pareto_front()[:, 0].max() <= 8500
    with pytest.raises(ValueError, match="cheapest plan costs about 7,635.33"):
        jrd.StochasticJRD(stochastic, max_cost=7000)


@pytest.mark.parametrize("seed", range(8))
def test_default_bounds_contain_the_front(seed):
    fuzzy = truth.wild_fuzzy(seed, 5)
    fuzzy = fuzzy.replace(budget=jrd.solve(fuzzy).budget_for(0.8))
    for problem in (jrd.FuzzyJRD(fuzzy), jrd.StochasticJRD(truth.wild_stochastic(seed, 3 + seed))):
        genes = np.array([problem.encode(plan) for plan in jrd.solve(problem.instance, n_points=20)])
        assert ((problem.xl <= genes) & (genes <= problem.xu)).all()


@pytest.mark.parametrize("problem", [*problems(), jrd.FuzzyJRD(jrd.load_example("fuzzy"), k_max=2, f_max=3)])
def test_pareto_front_is_reached_by_its_set_and_beaten_by_nothing(problem):
    front, genes = problem.pareto_front(), problem.pareto_set()
    assert ((problem.xl <= genes) & (genes <= problem.xu)).all()
    assert problem.evaluate(genes, return_values_of=["F"]) == pytest.approx(front)
    for cost, service in minimize(problem, jrd.MemeticHDE(40), ("n_gen", 30), seed=1).F:
        assert not ((cost < front[:, 0] * (1 - 1e-3)) & (service <= front[:, 1])).any()


@pytest.mark.parametrize("multipliers", [None, [1, 2, 8]])
def test_sampling_has_no_bias_at_the_ends(stochastic, multipliers):
    problem = jrd.StochasticJRD(stochastic, k_max=8, multipliers=multipliers)
    genes = jrd.JRDSampling()(problem, 6000, random_state=np.random.default_rng(0)).get("X")
    values, counts = np.unique(genes[:, :4], return_counts=True)
    assert values.tolist() == (multipliers or list(range(1, 9)))
    assert counts == pytest.approx(counts.mean(), rel=0.06)


def test_repair(stochastic):
    problem = jrd.StochasticJRD(stochastic, k_max=5)
    repaired = jrd.JRDRepair()(problem, Population.new(X=np.array([[0.2, 2.4, 2.6, 9, -1, 1.5, 4, 2, 0.08]])))
    assert repaired.get("X").tolist() == [[1, 2, 3, 5, 0, 1.5, 3, 2, 0.08]]


def test_weighted_sum_has_z_in_closed_form(stochastic):
    problem = jrd.WeightedSum(jrd.StochasticJRD(stochastic), (0.5, 0.5), limits=(7000, 9500, 0, 100))
    assert (problem.n_var, problem.shortage_price) == (5, 25)
    result = minimize(problem, jrd.HDE(30), ("n_gen", 60), seed=1)
    assert problem.decode(result.X).objectives == pytest.approx((8567.0833, 12.9602), abs=0.01)
    assert -result.F[0] == pytest.approx((9500 - 8567.0833) / 5000 + (100 - 12.9602) / 200, abs=1e-6)


@pytest.mark.parametrize("scalarised", [jrd.InverseWeight, jrd.AdditiveGoal, jrd.WeightedSum])
@pytest.mark.parametrize("change", [{"budget": 100}, {"major_cost": 200}, {"major_cost": 200, "budget": 100}])
def test_scores_lead_to_the_cheapest_plan_where_credibility_is_flat(fuzzy, scalarised, change):
    problem = scalarised(jrd.FuzzyJRD(fuzzy.replace(**change)), (0.44, 0.56))
    result = minimize(problem, jrd.DE(50), ("n_gen", 150), seed=1)
    assert problem.decode(result.X).cost == pytest.approx(4828.8888, abs=0.01)


def test_cost_alone():
    classic = jrd.FuzzyInstance(demand=1200, minor_cost=0, holding_cost=3, major_cost=50)
    problem = jrd.FuzzyJRD(classic)
    assert problem.n_obj == 1
    assert minimize(problem, jrd.ga(20), ("n_gen", 30), seed=1).F[0] == pytest.approx(600, rel=1e-4)
    with pytest.raises(ValueError, match="budget"):
        jrd.InverseWeight(problem, (0.5, 0.5))


@pytest.mark.parametrize("weights", [(1,), (0, 1), (-1, 2), (np.nan, 1), "ab", 0.5])
def test_bad_weights(fuzzy, weights):
    with pytest.raises(ValueError, match="weights"):
        jrd.InverseWeight(jrd.FuzzyJRD(fuzzy), weights)


@pytest.mark.parametrize("last", [0, np.nan])
def test_genes_that_mean_nothing_are_refused(fuzzy, last):
    with pytest.raises(ValueError, match=r"x\[0, 12\]"):
        jrd.FuzzyJRD(fuzzy).evaluate(np.r_[np.ones(12), last])
