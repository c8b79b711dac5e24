"""The measures of each run, against one reference for each problem."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from pymoo.core.problem import Problem

from ..algorithms.selection import best_rows
from ..basics.arrays import Floats
from ..indicators import Scale, spacing
from ..problems.base import front_source, variation_of
from .runs import INFEASIBLE, OK, Run, spent
from .statistics import LEAST


@dataclass(frozen=True)
class Reference:
    """A problem's reference front, or its reference value as a front of one point.

    `source` is "proved", "proved to" a tolerance, "given by the problem", "best known",
    or "none" if no run was feasible.
    """

    F: Floats
    source: str

    @classmethod
    def of(cls, problem: Problem, runs: list[Run]) -> Self:
        try:
            known = problem.pareto_front()
        except Exception:  # some of pymoo's problems fetch theirs from the network, or need arguments
            known = None
        if known is not None and np.shape(known)[-1] == problem.n_obj:
            return cls(
                np.array(known, dtype=float),
                front_source(problem),
            )
        found = [run.F for run in runs if run.status == OK]
        if not found:
            return cls(np.empty((0, problem.n_obj)), "none")
        points = np.unique(np.vstack(found), axis=0)
        return cls(points[best_rows(points, np.zeros(len(points)))], "best known")

    @cached_property
    def scale(self) -> Scale:
        return Scale(self.F)

    def progress(self, points: ArrayLike) -> float:
        """What convergence curves show: the hypervolume, or the best value (infinite while there is none)."""
        if self.F.shape[1] == 1:
            return float(np.min(points, initial=np.inf))
        return self.scale.hypervolume(np.array(points)) if np.size(points) else 0.0


def measure(run: Run, reference: Reference, tolerance: float) -> dict[str, float | None]:
    """None stands for a measure that the run does not have."""
    effort = {unit: spent(run.trace[-1], unit) if run.trace else None for unit in ("evaluations", "seconds")}
    feasible = run.status == OK
    if reference.F.shape[1] == 1:
        goal = reference.F.min(initial=np.inf)
        goal += tolerance * (abs(goal) or 1)
        successes = [step["generations"] for step in run.trace if step["F"] and step["F"][0][0] <= goal]
        best = float(run.F.min()) if feasible else None
        return {
            "best": best,
            "success": int(bool(successes)),
            "first_success": next(iter(successes), None),
            **effort,
        }
    empty = 0 if run.status == INFEASIBLE else None
    return {
        "hypervolume": reference.progress(run.F) if feasible else empty,
        "igd_plus": reference.scale.igd_plus(run.F) if feasible else None,
        "spacing": spacing(run.F) if feasible else None,
        "spacing_normalised": spacing(reference.scale.apply(run.F)) if feasible else None,
        "front_size": len(run.F) if feasible else empty,
        **effort,
    }


def variant_columns(problem: Problem, run: Run) -> dict[str, str | float | None]:
    """What a variant adds to its runs' rows: the least value of each extra objective, and its parts by name."""
    if not (variation := variation_of(problem)):
        return {}
    names = variation.names("extra_objectives")
    least = run.F.min(axis=0)[problem.n_obj - len(names) :].tolist() if run.status == OK else [None] * len(names)
    return {LEAST + name: value for name, value in zip(names, least, strict=True)} | {"variant": str(variation)}
