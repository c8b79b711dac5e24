"""The named problems, reference fronts for other problems, and whole weeks as genes."""

import copy
import hashlib
import json
import pickle

import numpy as np
import pytest
from pymoo.optimize import minimize

import jrd_pymoo as jrd
from jrd_pymoo.problems.references import SUITE_FOLDER
from studies import make_suite

# Published results rest on these files, so a new one may join but none may change.
DIGESTS = {
    "zeng": "1a12cb6c35",
    "zeng-2a": "d5be3cdce6",
    "zeng-2b": "7e2ca8df4c",
    "zeng-2c": "511db7d8a2",
    "wang": "67a1d47f7e",
    "routed-30": "1a6e2ebbbd",
    "routed-100": "7c0f2f2592",
    "routed-1000": "d6f783959f",
    "delivered-100": "79eddea370",
    "dents-4": "2df5f50ec0",
    "dents-6": "1f10a01a38",
    "weeks-6": "956043b923",
    "weeks-50": "0e0e438701",
    "limits-6": "e11a425d70",
    "limits-50": "aebcafa339",
    "breaks-6": "2e998e114a",
    "breaks-50": "e3a4c6b5bf",
    "terms-6": "1084d13e66",
    "vehicles-5": "da05965cfa",
    "uncertain-6": "676a6c34fe",
    "uncertain-50": "ba40484c93",
}


def test_no_file_has_changed():
    files = {name: (SUITE_FOLDER / f"{name}.json.gz").read_bytes() for name in jrd.problem_names()}
    assert {name: hashlib.sha256(content).hexdigest()[:10] for name, content in files.items()} == DIGESTS


@pytest.mark.parametrize("name", jrd.problem_names())
def test_each_front_is_at_hand_and_true_to_the_model(name, monkeypatch):
    for front in (jrd.FuzzyFront, jrd.StochasticFront):
        monkeypatch.setattr(front, "__init__", None)
    problem = jrd.get_problem(name)
    make_suite.check_stored(problem)
    front = problem.reference_front()
    assert problem.name() == name and front.gap < 0.005 and len(front.F) > 30
    assert np.array_equal(problem.pareto_front(), front.F) and np.array_equal(problem.pareto_set(), front.X)
    plan = problem.decode(front.X[len(front.X) // 2])
    assert plan.objectives == pytest.approx(front.F[len(front.X) // 2]) and not plan.broken_limits()["item"]


@pytest.mark.parametrize("name", ["zeng", "weeks-6"])
def test_neither_solve_nor_a_search_beats_a_front_by_more_than_its_gap(name):
    problem = jrd.get_problem(name)
    make_suite.check_gap(problem)
    front, found = problem.reference_front(), minimize(problem, jrd.MemeticHDE(30), ("n_gen", 15), seed=1).F
    is_as_good = found[:, None, 1] <= front.F[:, 1]
    assert is_as_good.any() and (found[:, :1] * (1 + front.gap + 1e-9) >= front.F[:, 0])[is_as_good].all()


def test_the_papers_problems_are_the_examples(fuzzy, stochastic):
    assert (jrd.get_problem("Zeng").instance, jrd.get_problem("wang").instance) == (fuzzy, stochastic)
    assert np.array_equal(jrd.get_problem("zeng").xu, jrd.FuzzyJRD(fuzzy, bounds="paper").xu)
    with pytest.raises(ValueError, match="zdt1"):
        jrd.get_problem("zdt1")


def test_copies_keep_the_front_and_changes_do_not_reach_it():
    problem = jrd.get_problem("weeks-6")
    front = problem.pareto_front()
    problem.pareto_front()[:] = problem.reference_front().F[:] = 0
    for other in (problem, copy.deepcopy(problem), pickle.loads(pickle.dumps(problem))):
        assert np.array_equal(other.pareto_front(), front) and len(other.pareto_set(n_pareto_points=7)) == 7
    problem.xu[6:-1] = 1
    assert problem.pareto_front() is None and jrd.get_problem("weeks-6").xu[6] == 3


def test_a_large_problem_gets_a_front_when_asked(stochastic):
    problem = jrd.StochasticJRD(jrd.random_stochastic(12, 3), max_cost=22_000)
    assert problem.pareto_front() is None
    make_suite.check_stored(problem)
    front = problem.reference_front()
    assert 0 < front.gap < 0.002 and np.array_equal(problem.pareto_front(), front.F) and len(front.F) < 100
    study = jrd.compare(problem, jrd.HDE(8), seeds=1, generations=1, workers=1)
    assert study.references["StochasticJRD"].source.startswith("proved to 0.0")
    with pytest.raises(ValueError, match="nothing is proved of a variant"):
        jrd.StochasticJRD(stochastic, extra_costs={"fee": lambda plans: plans.cycle_time}).reference_front()


@pytest.mark.parametrize("model", ["fuzzy", "stochastic"])
def test_whole_weeks_as_genes(model):
    instance = jrd.load_example(model)
    problem = (jrd.FuzzyJRD if model == "fuzzy" else jrd.StochasticJRD)(instance, cycle_times="weeks")
    least = jrd.solve(instance, cycle_times="weeks", n_points=2).cheapest().cost
    for algorithm in (jrd.MemeticHDE(20), jrd.nsga2(20)):
        result = minimize(problem, algorithm, ("n_gen", 10), seed=1)
        weeks = np.atleast_2d(result.X)[:, -1] * 365 / 7
        assert weeks == pytest.approx(weeks.round()) and result.F[:, 0].min() >= least * (1 - 1e-12)
    assert problem.decode(np.r_[problem.xl[:-1], 31 / 365]).cycle_days == pytest.approx(28)
    assert problem.reference_front().F[0, 0] == pytest.approx(least)


def test_from_the_command(run, monkeypatch):
    monkeypatch.setattr("jrd_pymoo.problems.suite.NAMES", ("zeng", "wang", "weeks-6"))
    options = "--algorithms hde,de --seeds 2 --evaluations 40 --pop-size 20 --workers 1"
    status, out, _ = run(f"compare --suite {options}")
    assert status == 0 and "weeks-6 (reference: proved to 0.0" in out and "mean ranks" in out
    found = json.loads(run(f"compare --problem wang --example stochastic --reference {options} --json")[1])
    assert [row["reference"][:13] for row in found["runs"]] == ["proved to 0.0"] * 8 and found["ranks"]
