"""Every algorithm and wrapper of the installed pymoo either works on our problems or is listed with its reason."""

import inspect
import pkgutil
from contextlib import suppress
from importlib import import_module

import numpy as np
import pytest
from pymoo.constraints.as_obj import ConstraintsAsObjective
from pymoo.constraints.as_penalty import ConstraintsAsPenalty
from pymoo.constraints.eps import AdaptiveEpsilonConstraintHandling
from pymoo.constraints.from_bounds import ConstraintsFromBounds
from pymoo.core.algorithm import Algorithm
from pymoo.core.evaluator import Evaluator
from pymoo.core.meta import Meta
from pymoo.core.problem import Problem
from pymoo.decomposition.weighted_sum import WeightedSum
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from pymoo.problems.multi_to_single import MultiToSingleObjective
from pymoo.problems.static import StaticProblem
from pymoo.problems.zero_to_one import ZeroToOne
from pymoo.util.ref_dirs import get_reference_directions

import jrd_pymoo as jrd

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning:pymoo", "ignore::UserWarning")

# These modules import only with a package that pymoo does not bring. With it, they are tried too.
NOT_INSTALLED = {"age": "numba", "age2": "numba", "optuna": "optuna", "grad_jax": "jax", "kgb": "scikit-learn"}
EXCEPTIONS = {
    "PINSGA2": "asks a person for preferences at the terminal",
    "KGB": "is for problems that change over time",
    "BGA": "draws genes that are 0 or 1",
    "Optuna": "takes problems that declare `vars`, and ours have arrays of genes",
    "AutomaticDifferentiation": "needs gradients, which whole genes lack",
    "ElementwiseAutomaticDifferentiation": "needs gradients, which whole genes lack",
    "ComplexNumberGradient": "needs gradients, which whole genes lack",
}
# These refuse every constraint, so they get `Unconstrained`.
WITHOUT_CONSTRAINTS = {"MOEAD", "ParallelMOEAD", "DNSGA2"}


def classes(base, *packages):
    found = {}
    for package in map(import_module, packages):
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            if ".toolbox" in module.name:
                continue
            try:
                members = vars(import_module(module.name)).values()
            except Exception:
                assert module.name.rpartition(".")[2] in NOT_INSTALLED, module.name
                continue
            found |= {
                member.__name__: member
                for member in members
                if inspect.isclass(member) and issubclass(member, base) and member.__module__ == module.name
            }
    return found


SEVERAL = classes(Algorithm, "pymoo.algorithms.moo")
SINGLE = classes(Algorithm, "pymoo.algorithms.soo.nonconvex")
DIRECTIONS = get_reference_directions("das-dennis", 2, n_partitions=11)
WRAPPERS = {
    ConstraintsAsObjective: {},
    ConstraintsAsPenalty: {"penalty": 10.0},
    ConstraintsFromBounds: {},
    MultiToSingleObjective: {"decomposition": WeightedSum(), "kwargs": {"weights": np.array([0.5, 0.5])}},
    ZeroToOne: {},
}


def made(cls):
    needs = inspect.signature(cls.__init__).parameters
    if "ref_points" in needs:
        return cls(np.array([[0.5, 0.5]]), **{"pop_per_ref_point" if "pop_per_ref_point" in needs else "pop_size": 12})
    if "ref_dirs" in needs:
        return cls(ref_dirs=DIRECTIONS, **({"n_neighbors": 4} if "n_neighbors" in needs else {}))
    return cls(pop_size=12) if "pop_size" in needs else cls()


@pytest.fixture(scope="module")
def problems():
    return [jrd.get_problem("wang"), jrd.get_problem("zeng")]


@pytest.mark.parametrize("name", sorted({*SEVERAL, *SINGLE} - set(EXCEPTIONS)))
def test_every_algorithm(name, problems):
    for problem in problems:
        if name in SINGLE:
            problem = jrd.WeightedSum(problem)
        elif name in WITHOUT_CONSTRAINTS and problem.has_constraints():
            with pytest.raises(AssertionError, match="(?i)constrain"):
                minimize(problem, made(SEVERAL[name]), ("n_gen", 1))
            problem = jrd.Unconstrained(problem)
        result = minimize(problem, made((SEVERAL | SINGLE)[name]), ("n_gen", 3), seed=1, return_least_infeasible=True)
        genes = np.atleast_2d(result.X)
        assert problem.evaluate(genes, return_values_of=["F"]) == pytest.approx(np.atleast_2d(result.F))
        assert problem.decode(genes[0]).cost > 4000


def test_every_wrapper_is_tried_or_listed():
    known = classes(Meta, "pymoo.constraints", "pymoo.problems", "pymoo.gradient")
    wrappers = {name for name, cls in known.items() if issubclass(cls, Problem)}
    assert wrappers - set(EXCEPTIONS) == {cls.__name__ for cls in (*WRAPPERS, StaticProblem)}


@pytest.mark.parametrize("wrapper", WRAPPERS, ids=lambda cls: cls.__name__)
def test_wrappers_run_wherever_they_do_on_pymoos_own_problems(wrapper, problems):
    pairs = [(problems[0], "bnh"), (problems[1], "zdt1"), (jrd.WeightedSum(problems[0]), "g1")]
    ran = 0
    for problem, peer in pairs[: 2 if wrapper is MultiToSingleObjective else None]:
        works = False
        with suppress(Exception):
            works = bool(minimize(wrapper(get_problem(peer), **WRAPPERS[wrapper]), jrd.nsga2(8), ("n_gen", 1)))
        for algorithm in (jrd.HDE(20), jrd.MemeticHDE(20), jrd.nsga2(20)) if works else ():
            wrapped = wrapper(problem, **WRAPPERS[wrapper])
            result = minimize(wrapped, algorithm, ("n_gen", 3), seed=1, return_least_infeasible=True, save_history=True)
            genes = np.atleast_2d(result.X)[0]
            own = problem.xl + genes * (problem.xu - problem.xl) if wrapper is ZeroToOne else genes
            assert wrapped.decode(genes).cost == pytest.approx(problem.decode(own).cost)
            assert np.atleast_2d(result.F).shape[1] == wrapped.n_obj
            ran += 1
    assert ran


def test_wrapped_values_and_fronts(problems):
    problem = problems[0]
    front, genes = problem.pareto_front(), problem.pareto_set()
    unit = ZeroToOne(problem)
    assert unit.evaluate(unit.pareto_set())[0] == pytest.approx(front) == unit.pareto_front()
    assert unit.pareto_set().min() >= 0 and unit.pareto_set().max() <= 1
    assert ConstraintsAsObjective(problem).pareto_front() == pytest.approx(np.c_[np.zeros(len(front)), front])
    assert MultiToSingleObjective(problem, WeightedSum()).pareto_front() is None
    assert problem.evaluate(genes)[0] == pytest.approx(front)


def test_ask_and_tell_with_ones_own_evaluation(problems):
    problem, algorithm = problems[0], jrd.HDE(20)
    algorithm.setup(problem, termination=("n_gen", 4), seed=1)
    while algorithm.has_next():
        population = algorithm.ask()
        objectives, constraints = problem.evaluate(population.get("X"))
        Evaluator().eval(StaticProblem(problem, F=objectives, G=constraints), population)
        algorithm.tell(infills=population)
    assert np.array_equal(algorithm.result().F, minimize(problem, jrd.HDE(20), ("n_gen", 4), seed=1).F)


@pytest.mark.parametrize("algorithm", [jrd.HDE(20), jrd.ga(20)])
def test_the_wrapper_of_algorithms(algorithm, problems):
    problem = jrd.WeightedSum(problems[0])
    result = minimize(problem, AdaptiveEpsilonConstraintHandling(algorithm), ("n_gen", 8), seed=1)
    assert problem.evaluate(result.X)[0] == pytest.approx(result.F)


@pytest.mark.parametrize("name", ["wang", "limits-6"])
def test_without_constraints_the_front_beats_whatever_breaks_one(name):
    problem = jrd.get_problem(name)
    free, genes = jrd.Unconstrained(problem), jrd.JRDSampling()(problem, 400, random_state=np.random.default_rng(0))
    (own, constraints), penalised = problem.evaluate(genes.get("X")), free.evaluate(genes.get("X"))
    is_kept, front = (constraints <= 0).all(axis=1), free.pareto_front()
    assert np.array_equal(penalised[is_kept], own[is_kept]) and (penalised[~is_kept] > front.max(axis=0)).all()
    assert (~is_kept).any() and free.evaluate(free.pareto_set()) == pytest.approx(problem.pareto_front())
