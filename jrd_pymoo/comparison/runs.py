"""One run of one algorithm on one problem."""

import time
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ..algorithms.selection import best_rows
from ..problems.base import JRDProblem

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


@dataclass
class Run:
    """`trace` holds snapshots of the best feasible points; the last is the result."""

    status: str
    error: str = ""
    trace: list[dict[str, Any]] = field(default_factory=list)
    X: list[Any] = field(default_factory=list)

    @property
    def F(self) -> Any:
        return np.array(self.trace[-1]["F"] if self.status == OK else [], dtype=float)


def _feasible_best(objectives: Any, feasible: Any) -> Any:
    usable = np.flatnonzero(feasible & np.isfinite(objectives).all(axis=1))
    if not len(usable):
        return usable
    distinct = usable[np.unique(objectives[usable], axis=0, return_index=True)[1]]
    return distinct[best_rows(objectives[distinct], np.zeros(len(distinct)))]


def _finish(trace: list[dict[str, Any]], genes: Any) -> Run:
    numeric = np.asarray(genes).dtype.kind in "biuf"
    return Run(OK if trace[-1]["F"] else INFEASIBLE, trace=trace, X=np.asarray(genes).tolist() if numeric else [])


def _run_solve(problem: Any, budget: Budget) -> Run:
    if not isinstance(problem, JRDProblem):
        raise TypeError(f"solve takes a JRD problem, not {type(problem).__name__}")
    start = time.perf_counter()
    plans = problem._solved_plans(budget.amount if budget.unit == "seconds" else None)
    seconds = time.perf_counter() - start
    genes = np.array([problem.encode(plan) for plan in plans])
    objectives, violations = problem.evaluate(genes, return_values_of=["F", "G"])
    rows = _feasible_best(objectives, (violations <= 0).all(axis=1))
    snapshot = {"generations": None, "evaluations": None, "seconds": seconds, "F": objectives[rows].tolist()}
    return _finish([snapshot], genes[rows])


def _run_algorithm(problem: Any, algorithm: Any, seed: int, budget: Budget) -> Run:
    start = time.perf_counter()
    algorithm.setup(problem, termination=(_TERMINATIONS[budget.unit], budget.amount), seed=seed)
    steps: list[dict[str, Any]] = []
    due = 0.0

    def snapshot(used: dict[str, Any], optimum: Any) -> tuple[dict[str, Any], Any]:
        objectives, feasible, genes = optimum.get("F", "feas", "X")
        rows = _feasible_best(objectives, feasible)
        return {**used, "F": objectives[rows].tolist()}, genes[rows]

    latest = None
    while algorithm.has_next():
        algorithm.next()
        if algorithm.opt is None:
            continue
        used = {
            "generations": algorithm.n_gen - 1,
            "evaluations": algorithm.evaluator.n_eval,
            "seconds": time.perf_counter() - start,
        }
        # pymoo finishes the generation that crosses the budget, which would favour large populations.
        if latest and budget.unit == "evaluations" and used["evaluations"] > budget.amount:
            break
        latest = used, algorithm.opt.copy()
        if problem.n_obj == 1 or used[budget.unit] >= due:
            step = snapshot(*latest)[0]
            if not steps or step["F"] != steps[-1]["F"]:
                steps.append(step)
            due = used[budget.unit] + budget.amount / _CHECKPOINTS
    if latest is None:
        raise RuntimeError("the algorithm ended without evaluating anything")
    last, genes = snapshot(*latest)
    return _finish([*steps, last], genes)


def execute(problem: Any, algorithm: Any, seed: int, budget: Budget) -> Run:
    """Run on objects that this run may change. Whatever it raises becomes its result."""
    try:
        return _run_solve(problem, budget) if algorithm == "solve" else _run_algorithm(problem, algorithm, seed, budget)
    except (Exception, SystemExit) as error:
        return Run(ERROR, f"{type(error).__name__}: {error}")
