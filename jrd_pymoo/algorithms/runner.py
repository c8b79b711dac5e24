"""A pymoo algorithm's result as a front, so that the command treats it as it does `solve`'s."""

from typing import Any

import numpy as np
from pymoo.optimize import minimize
from pymoo.termination import get_termination
from pymoo.termination.collection import TerminationCollection

from ..basics import checks
from ..basics.progress import progress_bar
from ..models import goals
from ..models.fuzzy import FuzzyInstance
from ..models.goals import Limits
from ..models.plans import Plan
from ..models.stochastic import Z_MAX
from ..problems.fuzzy import FuzzyJRD
from ..problems.scalarised import AdditiveGoal, InverseWeight, WeightedSum
from ..problems.stochastic import StochasticJRD
from ..solvers.front import Front
from ..solvers.fuzzy.front import FuzzyFront
from ..solvers.stochastic.front import StochasticFront
from .catalogue import make_algorithm


class FoundFront(Front[Plan]):
    """Plans with no proof; `pick` chooses among them."""

    def __init__(self, plans: list[Plan], limits: Limits, algorithm: str) -> None:
        super().__init__(plans)
        self.limits, self._algorithm = limits, algorithm
        self._fuzzy = isinstance(self.instance, FuzzyInstance)
        self._criteria = (FuzzyFront if self._fuzzy else StochasticFront)._criteria

    def _pick(self, criterion: str | None, value: Any, method: str | None) -> Plan:
        if self.F.shape[1] == 1 or (criterion is None and not self._fuzzy):
            return self._knee()
        cost, service = np.abs(self.F.T)
        if criterion in ("weights", None):
            score = goals.inverse_weight_score if self._fuzzy and method != "additive" else goals.additive_score
            return self.plans[score(self.limits.degrees(cost, service), value or goals.EQUAL_WEIGHTS).argmax()]
        if criterion == "shortage_price":
            return self.plans[(cost + value * service).argmin()]
        if criterion == "max_cost":
            return self.plans[np.flatnonzero(cost <= value)[-1]]
        reached = np.array([getattr(plan, str(criterion).removeprefix("max_")) for plan in self.plans])
        meeting = np.flatnonzero(reached <= value if criterion == "max_shortage" else reached >= value)
        if not len(meeting):
            raise ValueError(f"{criterion} is {value}, but {self._algorithm} reached {reached[-1]:.6g}: ask for less")
        return self.plans[meeting[0]]

    def _proof(self) -> str:
        return f"Proven gap: none, as {self._algorithm} proves nothing"


def run_algorithm(
    instance: Any,
    name: str,
    *,
    pop_size: int,
    generations: int,
    seed: int,
    multipliers: Any,
    time_limit: float | None,
    z_max: float | None,
    weights: Any,
    method: str | None,
    progress: bool,
) -> FoundFront:
    algorithm = make_algorithm(name, pop_size)
    limits = [get_termination("n_gen", checks.whole("generations", generations))]
    if time_limit is not None:
        limits.append(get_termination("time", checks.number("time_limit", time_limit, positive=True)))
    if isinstance(instance, FuzzyInstance):
        model: Any = FuzzyJRD(instance, multipliers=multipliers)
        scalarised: Any = AdditiveGoal if method == "additive" else InverseWeight
    else:
        model = StochasticJRD(instance, multipliers=multipliers, z_max=Z_MAX if z_max is None else z_max)
        scalarised = WeightedSum
    problem = scalarised(model, weights or goals.EQUAL_WEIGHTS) if name == "ga" and model.n_obj > 1 else model
    with progress_bar("Searching", generations, progress) as bar:
        result = minimize(
            problem,
            algorithm,
            TerminationCollection(*limits),
            seed=checks.whole("seed", seed, 0),
            callback=lambda _: bar.update(),
        )
    if result.X is None:
        raise ValueError(f"{name} found no plan within the useful range: give it more generations, or use solve")
    return FoundFront([problem.decode(x) for x in np.atleast_2d(result.X)], model.limits, name)
