"""A form of the problems for algorithms that take no constraints."""

from collections.abc import Sequence
from functools import cached_property
from typing import cast

import numpy as np

from ..basics.arrays import Floats
from ..models.plan import Plan
from .base import JRDProblem, Output
from .derived import DerivedProblem
from .fuzzy import FuzzyJRD
from .references import ReferenceFront
from .stochastic import StochasticJRD


class Unconstrained(DerivedProblem):
    """The same genes, bounds and front with no constraints, for algorithms such as MOEA/D.

    A plan that keeps the constraints keeps its objectives. One that breaks them is put behind the front's worst cost
    and worst service, the further the more it breaks them.

    Examples
    --------
    >>> from jrd_pymoo import get_problem
    >>> Unconstrained(get_problem("wang")).has_constraints()
    False
    """

    def __init__(self, problem: FuzzyJRD | StochasticJRD) -> None:
        self._derive_from(problem)
        self._settings = {"problem": problem}
        low, high = problem._bounds
        super().__init__(low, high, problem.n_obj)

    @cached_property
    def _worst(self) -> Floats:
        """Nothing is known of an extra objective."""
        problem, worst = self.problem, np.full(self.n_obj, -np.inf)
        if isinstance(problem, StochasticJRD):
            worst[:2] = max(problem.limits.worst_cost, problem.max_cost or 0), problem.limits.worst_service
        else:
            # The front is far narrower than this, and no credibility is under 0.
            worst[0] = 2 * problem.limits.worst_cost
            worst[1 : 1 + (problem.instance.budget is not None)] = 0
        return worst

    def _evaluate(self, x: Floats, out: Output, *args: object, **kwargs: object) -> None:
        objectives, *constraints = self.problem.evaluate(x, return_values_of=["F", "G", "H"])
        violation = np.maximum(constraints[0], 0).sum(axis=1) + np.abs(constraints[1]).sum(axis=1)
        if (is_broken := violation > 0).any():
            behind = np.maximum(objectives[is_broken], self._worst)
            objectives[is_broken] = behind + np.maximum(np.abs(behind), 1) * np.log1p(violation[is_broken, None])
        out["F"] = objectives

    def _known_reference(self) -> ReferenceFront | None:
        return self.problem._known_reference()

    def _proved_plans(self, n_points: int | None) -> Sequence[Plan] | None:
        return cast(JRDProblem[Plan], self.problem)._true_plans(n_points)

    def _solved_plans(self, time_limit: float | None) -> Sequence[Plan]:
        return self.problem._solved_plans(time_limit)
