"""The papers' ways to make one objective of two."""

from collections.abc import Sequence
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from ..basics import checks
from ..basics.arrays import Floats, Numbers
from ..basics.text import listed, shorten
from ..models import goals
from ..models.goals import Limits
from ..models.plan import Plan
from ..solvers.fuzzy.front import FuzzyFront, best_score
from ..solvers.stochastic.front import StochasticFront
from .base import JRDProblem, Output
from .derived import DerivedProblem
from .fuzzy import FuzzyJRD
from .stochastic import StochasticJRD


def _given_limits(limits: Limits | Sequence[float], fuzzy: bool) -> Limits:
    if not isinstance(limits, Limits):
        if np.shape(limits) != (4,):
            raise ValueError(
                f"limits is {shorten(repr(limits))}: give the least and the greatest cost, "
                "then the least and the greatest credibility or shortage"
            )
        cheap, dear, low, high = limits
        limits = Limits(cheap, dear, high, low) if fuzzy else Limits(cheap, dear, low, high)
    low, high = (limits.best_service, limits.worst_service)[:: -1 if fuzzy else 1]
    if low > high or (fuzzy and high > 1):
        raise ValueError(f"limits has the service range {low} to {high}: put it in order, credibilities within 0 to 1")
    return limits


class Scalarised(DerivedProblem):
    """One objective: minus a score of the memberships of cost and service."""

    def __init__(
        self,
        problem: FuzzyJRD | StochasticJRD,
        weights: Sequence[float] = goals.EQUAL_WEIGHTS,
        limits: Limits | Sequence[float] | None = None,
    ) -> None:
        """
        Parameters
        ----------
        weights
            For cost and for service. They are scaled to add up to 1.
        limits
            (least cost, greatest cost, least service, greatest service), or a `Limits`. By default the
            problem's own.
        """
        self._derive_from(problem)
        if extra := problem._variation.names("extra_objectives"):
            raise ValueError(
                f"{type(self).__name__} weighs cost against service, and has no weight for {listed(extra)}: "
                "price it as an extra cost, or limit it by a constraint"
            )
        if problem.n_obj > 2:
            raise ValueError(f"{type(self).__name__} weighs two objectives, but the problem has {problem.n_obj}")
        if problem.n_obj != 2:
            raise ValueError("budget is missing, so there is only cost to weigh: give the instance a budget")
        self.weights = checks.weight_pair(weights)
        self._settings = {"problem": problem, "weights": self.weights, "limits": limits}
        self.limits = problem.limits if limits is None else _given_limits(limits, isinstance(problem, FuzzyJRD))
        low, high = map(self._own_genes, problem._bounds)
        super().__init__(low, high, 1, problem.n_ieq_constr)

    def _score(self, cost: Numbers, service: Numbers) -> Floats:
        raise NotImplementedError

    def score(self, plan: Plan) -> float:
        """A plan's score, of which F is the negative."""
        return float(self._score(plan.cost, abs(plan.objectives[1])))

    def _objective(self, objectives: Floats) -> Floats:
        cost, service = objectives[:, 0], np.abs(objectives[:, 1])
        score = self._score(cost, service)
        # Between plans that score nothing the cheaper wins (Zeng et al., eq. 19).
        relative_cost = cost / (self.limits.worst_cost or 1)
        # Likewise where full service caps the score, by a margin too small to show in it.
        capped = self.limits.degrees(cost, service)[1] >= 1
        return np.where(score > 0, -score * (1 - 1e-9 * capped * np.tanh(relative_cost)), relative_cost)

    def _evaluate(self, x: Floats, out: Output, *args: object, **kwargs: object) -> None:
        values = self.problem.evaluate(self._full_genes(x), return_as_dictionary=True)
        out.update(values, F=self._objective(values["F"]))

    def _best_on(self, front: FuzzyFront | StochasticFront) -> Plan | None:
        """The plan with the best score, where the front can solve for it."""
        raise NotImplementedError

    def _proved_plans(self, n_points: int | None) -> Sequence[Plan] | None:
        is_bounded = isinstance(self.problem, FuzzyJRD) or self.problem._in_range
        front = self.problem._front if is_bounded else None
        best = front and self._best_on(front)
        return [best] if best and cast(JRDProblem[Plan], self.problem)._keeps_to_bounds([best]) else None

    def _solved_plans(self, time_limit: float | None) -> Sequence[Plan]:
        front = self.problem._new_front(time_limit=time_limit)
        best = self._best_on(front)
        return [best] if best else front.plans

    def _true_objectives(self, plans: Sequence[Plan]) -> Floats:
        return self._objective(super()._true_objectives(plans))[:, None]


class InverseWeight(Scalarised):
    """Inverse weight fuzzy nonlinear programming (IWFNLP): maximise lambda = min(IW1 mu1, IW2 mu2).

    F is -lambda wherever lambda is above 0, and elsewhere a positive number that grows with cost.
    """

    def _score(self, cost: Numbers, service: Numbers) -> Floats:
        return goals.inverse_weight_score(self.limits.degrees(cost, service), self.weights)

    def _best_on(self, front: FuzzyFront | StochasticFront) -> Plan | None:
        return best_score(front, self.weights, self.limits, additive=False) if isinstance(front, FuzzyFront) else None


class AdditiveGoal(Scalarised):
    """Fuzzy additive goal programming (FAGP): maximise w1 mu1 + w2 mu2."""

    def _score(self, cost: Numbers, service: Numbers) -> Floats:
        return goals.additive_score(self.limits.degrees(cost, service), self.weights)

    def _best_on(self, front: FuzzyFront | StochasticFront) -> Plan | None:
        return best_score(front, self.weights, self.limits, additive=True) if isinstance(front, FuzzyFront) else None


class WeightedSum(Scalarised):
    """The "LP approach" of Wang et al.: maximise w1 mu1 + w2 mu2, with the memberships unclipped.

    On the stochastic model z follows in closed form, so x = [k..., T]. In a variant it need not, and stays a gene.
    """

    @property
    def shortage_price(self) -> float | None:
        """The p at which cost + p * shortage ranks plans alike; None on the fuzzy model."""
        return self.limits.shortage_price(self.weights) if isinstance(self.problem, StochasticJRD) else None

    @property
    def _derives_z(self) -> bool:
        return isinstance(self.problem, StochasticJRD) and not self._variation

    def _own_genes(self, genes: Floats) -> Floats:
        return np.r_[genes[: self.instance.n_items], genes[-1]] if self._derives_z else genes

    def _full_genes(self, x: ArrayLike) -> Floats:
        if not self._derives_z or isinstance(self.problem, FuzzyJRD):
            return super()._full_genes(x)
        genes = self._encoding.read(x)
        k, time = genes[:, :-1], genes[:, -1:]
        z, (least, most) = (
            self.problem._space.costs.safety_factors(k * time, self.limits.shortage_price(self.weights)),
            self.problem._bounds[:, k.shape[1] : -1],
        )
        return np.hstack([k, z.clip(least, most), time])

    def _score(self, cost: Numbers, service: Numbers) -> Floats:
        return goals.additive_score(self.limits.degrees(cost, service, clip=False), self.weights)

    def _objective(self, objectives: Floats) -> Floats:
        return -self._score(objectives[:, 0], np.abs(objectives[:, 1]))

    def _best_on(self, front: FuzzyFront | StochasticFront) -> Plan | None:
        if self.limits != self.problem.limits:
            return None
        if isinstance(front, FuzzyFront):
            # Within the problem's own limits, clipping never binds on the front.
            return best_score(front, self.weights, self.limits, additive=True)
        best = front.pick(shortage_price=self.limits.shortage_price(self.weights))
        return best if best.cost <= (getattr(self.problem, "max_cost", None) or np.inf) else None
