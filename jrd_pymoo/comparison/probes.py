"""Knowing a problem again by what it evaluates, wherever its functions keep their settings."""

import copy
from contextlib import suppress
from typing import TypedDict

import numpy as np
from pymoo.core.problem import Problem

from ..basics.arrays import Floats
from ..problems.base import is_published_model, telling_values
from .runs import OK, Run

# A problem is tried at as many points as make this many genes, within these bounds.
_GENES, _FEWEST_POINTS, _MOST_POINTS = 20_000, 2, 12
# Another machine may round otherwise. A run's objectives may also rest on limits that a later release has refined.
_SAME_VALUE, _SAME_RESULT, _REFINED_RESULT = 1e-9, 1e-7, 2e-3


class Probe(TypedDict):
    """Points, and the objectives and constraints at each."""

    X: list[list[float]]
    values: list[list[float]]


def _fixed_points(problem: Problem) -> Floats:
    """Spread over the bounds by multiples of irrational numbers, and so the same with every generator."""
    count = int(np.clip(_GENES // problem.n_var, _FEWEST_POINTS, _MOST_POINTS))
    shares = np.arange(1, count + 1)[:, None] * np.sqrt(np.arange(problem.n_var) + np.pi) % 1
    # Every second point is near the lower bounds, where the good plans are.
    shares[::2] **= 4
    return problem.xl + shares * (problem.xu - problem.xl)


def _values(problem: Problem, points: Floats, objectives_only: bool = False) -> Floats | None:
    """None for a problem that fails here, or that gives other values each time. The problem's own state is spared."""
    with suppress(Exception):
        problem = copy.deepcopy(problem)
    with suppress(Exception), np.errstate(all="ignore"):
        first, second = (
            problem.evaluate(points.copy(), return_values_of=["F"])
            if objectives_only
            else telling_values(problem, points.copy())
            for _ in range(2)
        )
        # JSON has neither NaN nor infinity.
        return np.nan_to_num(first) if np.array_equal(first, second, equal_nan=True) else None
    return None


def probe_of(problem: Problem) -> Probe | None:
    if not problem.has_bounds() or getattr(problem, "vars", None) or not np.isfinite([problem.xl, problem.xu]).all():
        return None
    values = _values(problem, points := _fixed_points(problem))
    return None if values is None else Probe(X=points.tolist(), values=values.tolist())


def _change(before: Floats, now: Floats, tolerance: float, n_obj: int, place: str) -> str | None:
    if before.shape != now.shape:
        return f"it had {before.shape[1]} objectives and constraints, now {now.shape[1]}"
    # A constraint near zero is the difference of larger numbers.
    size = np.maximum(np.abs(before), np.median(np.abs(before), axis=0))
    for row, column in np.argwhere(np.abs(now / 2 - before / 2) > tolerance * size / 2)[:1].tolist():
        what = f"objective {column + 1}" if column < n_obj else "a constraint"
        return f"{what} at {place} was {before[row, column]:.10g}, now {now[row, column]:.10g}"
    return None


def change_at_probe(problem: Problem, probe: Probe) -> str | None:
    if (now := _values(problem, np.array(probe["X"]))) is None:
        return "it no longer gives the same values twice, or fails, at the points that it was first tried at"
    n_obj = getattr(problem, "problem", problem).n_obj if hasattr(problem, "encode") else problem.n_obj
    return _change(np.array(probe["values"]), now, _SAME_VALUE, n_obj, "a fixed point")


def change_in_run(problem: Problem, run: Run) -> str | None:
    """This shows a change that touches only good plans, and serves for folders that hold no probes."""
    if run.status != OK or not run.X or is_published_model(problem):
        return None
    rows = np.unique(np.linspace(0, len(run.X) - 1, _MOST_POINTS).astype(int))
    if (now := _values(problem, np.array(run.X)[rows], objectives_only=True)) is None:
        return None
    tolerance = _REFINED_RESULT if hasattr(problem, "weights") else _SAME_RESULT
    return _change(run.F[rows], now, tolerance, problem.n_obj, "a saved run's result")
