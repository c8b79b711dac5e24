import pickle

import numpy as np
import pytest
from pymoo.algorithms.hyperparameters import HyperparameterProblem, SingleObjectiveSingleRun
from pymoo.core.evaluator import Evaluator
from pymoo.core.problem import Problem
from pymoo.core.variable import Integer, Real
from pymoo.indicators.hv import HV
from pymoo.indicators.igd import IGD
from pymoo.optimize import minimize
from pymoo.problems import get_problem

import jrd_pymoo as jrd
from jrd_pymoo.algorithms import selection
from jrd_pymoo.algorithms.de import scale_ceilings
from jrd_pymoo.algorithms.evolution import distinct_donors

PAPERS = [jrd.DE, jrd.IDE, jrd.HDE]
ALL = [*PAPERS, jrd.MemeticHDE, jrd.nsga2]


@pytest.fixture(scope="module")
def problem(stochastic):
    return jrd.StochasticJRD(stochastic)


@pytest.mark.parametrize("algorithm", [*PAPERS, jrd.MemeticHDE, jrd.ga])
@pytest.mark.parametrize("seed", [1, 2])
def test_experiment_one(fuzzy, algorithm, seed):
    result = minimize(jrd.InverseWeight(jrd.FuzzyJRD(fuzzy), (0.44, 0.56)), algorithm(), ("n_gen", 150), seed=seed)
    assert 0.3700 <= -result.F[0] <= 0.370239
    assert not (result.X[:-1] % 1).any()


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_hde_reaches_the_tabulated_optima(problem, seed):
    front = minimize(problem, jrd.HDE(100), ("n_gen", 300), seed=seed).F
    for price, *optimum in [
        (0, 7635.333, 0),
        (10, 8137.8275, 41.8612),
        (25, 8567.0833, 12.9602),
        (100, 9031.9028, 2.5508),
    ]:
        assert (front @ [1, price]).min() <= 1.005 * np.dot(optimum, [1, price])
    assert front[front[:, 1].argmin()] == pytest.approx([9692.2673, 0.1443], rel=0.005, abs=0.05)


@pytest.mark.parametrize("algorithm", PAPERS)
def test_other_problems(algorithm):
    assert minimize(get_problem("sphere"), algorithm(50), ("n_gen", 200), seed=1).F[0] < 1e-6
    for name in ("zdt1", "bnh"):
        problem = get_problem(name)
        result = minimize(problem, algorithm(), ("n_gen", 300), seed=1)
        assert (result.CV <= 0).all()
        assert IGD(problem.pareto_front(), zero_to_one=True)(result.F) < (0.02 if algorithm is jrd.HDE else 0.25)


def test_memetic_nearly_matches_solve():
    instance = jrd.random_stochastic(100, 8)
    best = jrd.solve(instance).F
    volume = HV(pf=best, zero_to_one=True)
    assert volume(minimize(jrd.StochasticJRD(instance), jrd.MemeticHDE(), ("n_gen", 50), seed=1).F) > 0.995 * volume(
        best
    )
    fuzzy = jrd.FuzzyJRD(jrd.random_fuzzy(100))
    assert minimize(fuzzy, jrd.MemeticHDE(), ("n_gen", 30), seed=1).F[0] == pytest.approx(
        fuzzy.pareto_front()[0, 0], rel=1e-6
    )


@pytest.mark.parametrize(
    ("cost", "factor"), [("holding_cost_high", 3), ("minor_cost_high", 4), ("holding_cost_low", 0.2)]
)
@pytest.mark.parametrize("credibility", [0.25, 0.8])
def test_memetic_spans_the_front_of_uncertain_costs(cost, factor, credibility):
    instance = jrd.random_fuzzy(8, seed=5)
    instance = instance.replace(**{cost: factor * getattr(instance, cost.rsplit("_", 1)[0])})
    problem = jrd.FuzzyJRD(instance.replace(budget=jrd.solve(instance).budget_for(credibility)))
    found = minimize(problem, jrd.MemeticHDE(30), ("n_gen", 30), seed=1).F
    best = problem.pareto_front()
    assert (found.min(axis=0) <= best.min(axis=0) + 0.1 * np.ptp(best, axis=0) + 1e-9).all()


def test_donors_are_distinct_and_uniform():
    rng = np.random.default_rng(0)
    draws = np.array([distinct_donors(5, rng) for _ in range(3000)])
    assert all(len({target, *donors}) == 4 for draw in draws for target, donors in enumerate(draw))
    for position in range(3):
        assert np.bincount(draws[:, 2, position]) / 3000 == pytest.approx([0.25, 0.25, 0, 0.25, 0.25], abs=0.03)


def test_selection_rules():
    def scores(*rows, violations=0):
        return np.array(rows, float), np.zeros(len(rows)) + violations

    assert selection.trial_wins(scores([1], [2], [3]), scores([2], [2], [2])).tolist() == [True, True, False]
    assert selection.trial_wins(scores([1, 2], [2, 2], [1, 3]), scores(*[[2, 2]] * 3)).tolist() == [
        True,
        False,
        False,
    ]
    assert selection.trial_wins(scores([9], [0], violations=[0, 1]), scores([0], [9], violations=[1, 0])).tolist() == [
        True,
        False,
    ]
    points = scores([0, 9], [1, 8], [1.1, 7.9], [5, 4], [9, 0], [9, 9], [0, 0], violations=[0] * 6 + [1])
    assert sorted(selection.truncate(*points, 3)) == [0, 3, 4]
    assert selection.truncate(*points, 7)[-2:].tolist() == [5, 6]


def test_ide_follows_its_equations():
    assert scale_ceilings(np.array([1.0, 2, 2, 2, 13])).tolist() == pytest.approx([0, 1 / 3, 1 / 3, 1 / 3, 2])
    ide = jrd.IDE(10).setup(get_problem("sphere"), termination=("n_gen", 20), seed=1)
    b = np.log(0.9 / 0.4) / (20**2 - 1)
    for generation in range(2, 21):
        ide.next()
        assert ide._parameters()[1] == pytest.approx(0.4 * np.exp(-b) * np.exp(b * generation**2))


def test_genes_out_of_bounds_are_redrawn_not_clipped():
    de = jrd.DE(400, F=50, CR=1).setup(get_problem("sphere"), termination=("n_gen", 3), seed=1)
    de.next()
    genes = de.ask().get("X")
    assert genes.min() > 0 and genes.max() < 1
    assert np.histogram(genes, 4)[0] == pytest.approx(1000, rel=0.1)


@pytest.mark.parametrize("algorithm", ALL)
@pytest.mark.parametrize("scalarised", [False, True])
def test_seed_pickle_and_ask_and_tell_agree(problem, fuzzy, algorithm, scalarised):
    if scalarised:
        problem = jrd.InverseWeight(jrd.FuzzyJRD(fuzzy), (0.44, 0.56))
    expected = minimize(problem, algorithm(20), ("n_gen", 12), seed=3).pop.get("X")
    assert not np.array_equal(minimize(problem, algorithm(20), ("n_gen", 12), seed=4).pop.get("X"), expected)
    run = algorithm(20).setup(problem, termination=("n_gen", 12), seed=3)
    for _ in range(6):
        run.tell(infills=Evaluator().eval(problem, run.ask()))
    assert np.array_equal(pickle.loads(pickle.dumps(run)).run().pop.get("X"), expected)


@pytest.mark.parametrize("algorithm", ALL)
def test_verbose_callback_and_history(problem, algorithm, capsys):
    seen = []
    options = {"verbose": True, "save_history": True, "callback": lambda run: seen.append(run.n_gen)}
    result = minimize(problem, algorithm(20), ("n_gen", 4), seed=1, **options)
    assert seen == [step.n_gen for step in result.history] == [1, 2, 3, 4]
    assert "igd" in capsys.readouterr().out


@pytest.mark.parametrize("algorithm", PAPERS)
@pytest.mark.parametrize("termination", [("n_eval", 200), ("time", 0.05), ("fmin", 0.01), None])
def test_terminations(algorithm, termination):
    result = minimize(get_problem("sphere", n_var=3), algorithm(20), termination, seed=1)
    assert result.algorithm.termination.has_terminated()
    assert termination != ("n_eval", 200) or result.algorithm.evaluator.n_eval == 200


@pytest.mark.parametrize("algorithm", [*PAPERS, jrd.MemeticHDE])
def test_starting_populations(problem, algorithm):
    best = problem.pareto_set()[::20]
    assert np.array_equal(minimize(problem, algorithm(sampling=best), ("n_gen", 1)).pop.get("X"), best)
    assert len(minimize(problem, algorithm(30, sampling=best[0]), ("n_gen", 2), seed=1).pop) == 30
    earlier = minimize(problem, algorithm(8), ("n_gen", 2), seed=1).pop
    assert minimize(problem, algorithm(sampling=earlier), ("n_gen", 2), seed=1).algorithm.evaluator.n_eval == 8


@pytest.mark.parametrize("algorithm", [*ALL, jrd.ga])
def test_misspelt_options(algorithm):
    with pytest.raises(TypeError, match="did you mean 'pop_size'"):
        algorithm(popsize=10)


def test_other_misuse(problem):
    with pytest.raises(ValueError, match="pop_size.* is 3"):
        jrd.DE(3)
    with pytest.raises(TypeError, match="did you mean 'seed'"):
        minimize(problem, jrd.HDE(), ("n_gen", 1), sed=1)
    with pytest.raises(ValueError, match="bounds"):
        minimize(Problem(n_var=2), jrd.DE(), ("n_gen", 1))
    with pytest.warns(UserWarning, match="runs as HDE"):
        minimize(get_problem("sphere"), jrd.MemeticHDE(), ("n_gen", 2))


@pytest.mark.parametrize("algorithm", PAPERS)
def test_nan_objectives_never_win(algorithm):
    class Holed(Problem):
        def _evaluate(self, x, out):
            out["F"] = np.where(x[:, 0] < 0.5, np.nan, x[:, 0])

    assert minimize(Holed(n_var=2, xl=0, xu=1), algorithm(20), ("n_gen", 40), seed=1).F[0] == pytest.approx(
        0.5, abs=0.01
    )


@pytest.mark.parametrize("algorithm", ALL)
@pytest.mark.parametrize("multipliers", [None, [1, 2, 4, 8]])
def test_changed_bounds_are_obeyed(stochastic, algorithm, multipliers):
    problem = jrd.StochasticJRD(stochastic, multipliers=multipliers, max_cost=None)
    problem.xu = np.r_[7.5, 4, 4, 4, 1, 3, 3, 3, 0.05]
    problem.xl[[0, 5]] = 2.5, 2
    genes = minimize(problem, algorithm(20), ("n_gen", 8), seed=1).pop.get("X")
    assert ((problem.xl <= genes) & (genes <= problem.xu)).all() and not (genes[:, 0] % (4 if multipliers else 1)).any()


def test_changed_bounds_and_the_proved_front(fuzzy):
    problem = jrd.FuzzyJRD(fuzzy)
    assert [len(problem.pareto_front(n_pareto_points=count)) for count in (7, 150)] == [7, 150]
    problem.xu[-1] = 0.3
    assert len(problem.pareto_front()) == len(problem.pareto_set()) == 100
    problem.xu[-1] = 0.15
    assert problem.pareto_front() is None
    problem.xl[0], problem.xu[0] = 1.2, 1.8
    with pytest.raises(ValueError, match=r"xl\[0\] and xu\[0\] are 1.2 and 1.8"):
        minimize(problem, jrd.HDE(), ("n_gen", 1))


def test_pymoo_habits():
    sphere = get_problem("sphere")
    tuning = HyperparameterProblem(jrd.HDE(10), SingleObjectiveSingleRun(sphere, termination=("n_gen", 5), seed=1))
    expected = minimize(sphere, jrd.HDE(10, F=0.2, CR=0.9), ("n_gen", 5), seed=1, pf=sphere.pareto_front())
    assert tuning.evaluate([{"F": 0.2, "CR": 0.9}], return_values_of=["F"])[0] == expected.F
    assert (expected.algorithm.F, jrd.HDE().F) == (0.2, None)
    assert set(HyperparameterProblem(jrd.IDE(), None).vars) == {"CR_min", "CR_max"}
    for algorithm in (jrd.DE(10), jrd.ga(10)):
        with pytest.raises(ValueError, match="mixed variables"):
            minimize(Problem(vars={"a": Real(bounds=(0, 1)), "b": Integer(bounds=(0, 5))}), algorithm)
