"""`compare`: from what a researcher passes in to a finished study."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from itertools import product
from os import PathLike
from pathlib import Path
from typing import TypeAlias

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.problem import Problem

from ..algorithms.catalogue import make_algorithm
from ..basics import checks
from ..basics.progress import progress_bar
from ..basics.text import shorten
from ..models.fuzzy import FuzzyInstance
from ..models.stochastic import StochasticInstance
from ..problems.base import JRDProblem, refuse_to_solve
from ..problems.fuzzy import FuzzyJRD
from ..problems.stochastic import StochasticJRD
from ..problems.suite import get_problem
from .results import Comparison
from .runs import LOST, Budget, Key, Run
from .settings import describe
from .store import Store
from .workers import Dispatcher

MAX_RUNS = 100_000
_USUAL_EVALUATIONS = 10_000
GivenProblem: TypeAlias = Problem | FuzzyInstance | StochasticInstance | str
GivenAlgorithm: TypeAlias = Algorithm | Callable[[], Algorithm] | str


def _name_of(value: object) -> str:
    if isinstance(value, JRDProblem):
        return value.name()
    return value if isinstance(value, str) else getattr(value, "__name__", type(value).__name__)


def _named(field: str, given: object) -> dict[str, object]:
    if isinstance(given, Mapping):
        pairs = [(str(name), value) for name, value in given.items()]
    else:
        values = given if isinstance(given, list | tuple) else [given]
        pairs = [(_name_of(value), value) for value in values]
    if not pairs:
        raise ValueError(f"{field} is empty: give at least one")
    checks.labels(field, [name for name, _ in pairs], len(pairs), "one, through a dictionary,")
    return dict(pairs)


def _problem(name: str, given: object) -> Problem:
    if isinstance(given, str):
        return get_problem(given)
    if isinstance(given, FuzzyInstance):
        return FuzzyJRD(given)
    if isinstance(given, StochasticInstance):
        return StochasticJRD(given)
    if not isinstance(given, Problem):
        raise TypeError(f"problems['{name}'] is {shorten(repr(given))}: give a pymoo problem or a JRD instance")
    return given


def _algorithm(name: str, given: object) -> Algorithm | str:
    if isinstance(given, str):
        return make_algorithm(given)
    algorithm = given() if callable(given) else given
    if not isinstance(algorithm, Algorithm):
        raise TypeError(f"algorithms['{name}'] is {shorten(repr(given))}: give a pymoo algorithm or the name of one")
    if algorithm.problem is not None:
        raise ValueError(f"algorithms['{name}'] is already set up on a problem: give a new one")
    return algorithm


def _seeds(seeds: int | Iterable[int]) -> list[int]:
    if not np.iterable(seeds):
        return list(range(1, checks.whole("seeds", seeds, 1, MAX_RUNS) + 1))
    listed = [checks.whole("each of seeds", seed, 0) for seed in seeds]
    if not listed or len(set(listed)) < len(listed):
        raise ValueError(f"seeds is {shorten(listed)}: give one or more, all different")
    return listed


def _budget(**amounts: float | None) -> Budget:
    given = [(unit, amount) for unit, amount in amounts.items() if amount is not None]
    if len(given) > 1:
        raise ValueError(f"{' and '.join(unit for unit, _ in given)} were given together: give one budget")
    unit, amount = given[0] if given else ("evaluations", _USUAL_EVALUATIONS)
    return Budget(unit, checks.number(unit, amount, positive=True) if unit == "seconds" else checks.whole(unit, amount))


def compare(
    problems: GivenProblem | Sequence[GivenProblem] | Mapping[str, GivenProblem],
    algorithms: GivenAlgorithm | Sequence[GivenAlgorithm] | Mapping[str, GivenAlgorithm],
    *,
    seeds: int | Iterable[int] = 10,
    evaluations: int | None = None,
    seconds: float | None = None,
    generations: int | None = None,
    tolerance: float = 1e-4,
    out: str | PathLike[str] | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    scheduler: str | None = None,
    progress: bool = True,
) -> Comparison:
    """Run every algorithm on every problem with every seed, at one budget.

    Parameters
    ----------
    problems
        pymoo problems, JRD instances, or names from `problem_names()`: one, a list, or a dictionary by name.
    algorithms
        Likewise pymoo algorithms, functions that make one, or names such as "hde" and "solve".
    seeds
        The seeds, or how many, counting from 1.
    evaluations, seconds, generations
        The budget of each run; give one. The default is 10,000 evaluations.
    tolerance
        With one objective, a run succeeds within this fraction of the reference value.
    out
        A folder for each run as it ends, and for the tables and pictures. The same call resumes from it.
    workers
        How many local processes to use: by default one for each core; 1 runs in this process.
    executor, scheduler
        A `concurrent.futures` executor, or the address of a Dask scheduler, in place of local processes.
    """
    budget = _budget(evaluations=evaluations, seconds=seconds, generations=generations)
    seed_list, tolerance = _seeds(seeds), checks.number("tolerance", tolerance)
    if sum(place is not None for place in (workers, executor, scheduler)) > 1:
        raise ValueError("workers, executor and scheduler each say where to run: give one of them")
    if workers is not None:
        workers = checks.whole("workers", workers, 1, 1024)
    algorithms = {name: _algorithm(name, value) for name, value in _named("algorithms", algorithms).items()}
    problems = {name: _problem(name, value) for name, value in _named("problems", problems).items()}
    if (count := len(problems) * len(algorithms) * len(seed_list)) > MAX_RUNS:
        raise ValueError(f"the study has {count:,} runs, past the limit of {MAX_RUNS:,}: split it")
    for problem in problems.values() if "solve" in algorithms.values() else ():
        refuse_to_solve(problem)
    keys = [Key(*parts) for parts in product(problems, algorithms, seed_list)]

    store = None
    if out is not None:
        settings = {"budget": f"{budget.amount:.10g} {budget.unit}", **dict(describe("seeds", seed_list))}
        for field, values in (("problems", problems), ("algorithms", algorithms)):
            settings |= dict(describe(field, sorted(values)))
            settings |= {path: text for name in values for path, text in describe(f"{field}[{name}]", values[name])}
        store = Store(Path(out), settings, problems)
    runs = {key: run for key in keys if store and (run := store.load(key))}
    waiting = [key for key in keys if key not in runs]

    with progress_bar("Comparing", len(keys), progress, len(runs)) as bar:

        def record(key: Key, run: Run) -> None:
            runs[key] = run
            # A run lost with its worker is not saved, so that resuming tries it again.
            if store and run.status != LOST:
                store.save(key, run)
            bar.update()

        dispatcher = Dispatcher(problems, algorithms, budget, record)
        if executor is not None:
            dispatcher.on(executor, waiting)
        elif scheduler is not None and waiting:
            dispatcher.on_dask(scheduler, waiting)
        else:
            dispatcher.on_cores(workers, waiting)
    comparison = Comparison(problems, {key: runs[key] for key in keys}, budget, tolerance)
    if out is not None:
        comparison.save(out)
    return comparison
