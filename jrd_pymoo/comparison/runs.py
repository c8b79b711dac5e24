"""One run of one algorithm on one problem."""

import time
from dataclasses import dataclass, field
from typing import NamedTuple, TypedDict, cast

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.population import Population
from pymoo.core.problem import Problem

from ..algorithms.selection import best_rows
from ..basics.arrays import Bools, Floats, Ints
from ..problems.base import solved_genes

OK, INFEASIBLE, ERROR, LOST = "ok", "infeasible", "error", "lost"
_CHECKPOINTS = 25
_TERMINATIONS = {"evaluations": "n_eval", "seconds": "time", "generations": "n_gen"}


class Budget(NamedTuple):
    unit: str
    amount: float


class Key(NamedTuple):
    problem: str
    algorithm: str
    seed: int


class Effort(TypedDict):
    """What a run has used so far. `solve` counts neither generations nor evaluations."""

    generations: int | None
    evaluations: int | None
    seconds: float


class Snapshot(Effort):
    F: list[list[float]]


def spent(effort: Effort, unit: str) -> float | None:
    return cast(dict[str, float | None], effort)[unit]


@dataclass
class Run:
    """`trace` holds snapshots of the best feasible points; the last is the result."""

    status: str
    error: str = ""
    trace: list[Snapshot] = field(default_factory=list)
    X: list[list[float]] = field(default_factory=list)

    @property
    def F(self) -> Floats:
        return np.array(self.trace[-1]["F"] if self.status == OK else [], dtype=float)


def _feasible_best(objectives: Floats, feasible: Bools) -> Ints:
    usable = np.flatnonzero(feasible & np.isfinite(objectives).all(axis=1))
    if not len(usable):
        return usable
    distinct = usable[np.unique(objectives[usable], axis=0, return_index=True)[1]]
    return distinct[best_rows(objectives[distinct], np.zeros(len(distinct)))]


def _finish(trace: list[Snapshot], genes: Floats) -> Run:
    numeric = np.asarray(genes).dtype.kind in "biuf"
    return Run(OK if trace[-1]["F"] else INFEASIBLE, trace=trace, X=np.asarray(genes).tolist() if numeric else [])


def _run_solve(problem: Problem, budget: Budget) -> Run:
    start = time.perf_counter()
    genes = solved_genes(problem, budget.amount if budget.unit == "seconds" else None)
    seconds = time.perf_counter() - start
    objectives, violations = problem.evaluate(genes, return_values_of=["F", "G"])
    rows = _feasible_best(objectives, (violations <= 0).all(axis=1))
    snapshot: Snapshot = {"generations": None, "evaluations": None, "seconds": seconds, "F": objectives[rows].tolist()}
    return _finish([snapshot], genes[rows])


def _run_algorithm(problem: Problem, algorithm: Algorithm, seed: int, budget: Budget) -> Run:
    start = time.perf_counter()
    algorithm.setup(problem, termination=(_TERMINATIONS[budget.unit], budget.amount), seed=seed)
    steps: list[Snapshot] = []
    due = 0.0

    def snapshot(used: Effort, optimum: Population) -> tuple[Snapshot, Floats]:
        objectives, feasible, genes = optimum.get("F", "feas", "X")
        rows = _feasible_best(objectives, feasible)
        return {**used, "F": objectives[rows].tolist()}, genes[rows]

    latest: tuple[Effort, Population] | None = None
    while algorithm.has_next():
        algorithm.next()
        if algorithm.opt is None:
            continue
        used: Effort = {
            "generations": algorithm.n_gen - 1,
            "evaluations": algorithm.evaluator.n_eval,
            "seconds": time.perf_counter() - start,
        }
        # pymoo finishes the generation that crosses the budget, which would favour large populations.
        so_far = spent(used, budget.unit) or 0
        if latest and budget.unit == "evaluations" and so_far > budget.amount:
            break
        latest = used, algorithm.opt.copy()
        if problem.n_obj == 1 or so_far >= due:
            step = snapshot(*latest)[0]
            if not steps or step["F"] != steps[-1]["F"]:
                steps.append(step)
            due = so_far + budget.amount / _CHECKPOINTS
    if latest is None:
        raise RuntimeError("the algorithm ended without evaluating anything")
    last, genes = snapshot(*latest)
    return _finish([*steps, last], genes)


def execute(problem: Problem, algorithm: Algorithm | str, seed: int, budget: Budget) -> Run:
    """Run on objects that this run may change. Whatever it raises becomes its result."""
    try:
        return _run_solve(problem, budget) if algorithm == "solve" else _run_algorithm(problem, algorithm, seed, budget)
    except (Exception, SystemExit) as error:
        return Run(ERROR, f"{type(error).__name__}: {error}")
