"""A pymoo algorithm's result as a front, so that the command treats it as it does `solve`'s."""

from collections.abc import Sequence

import numpy as np
from pymoo.optimize import minimize
from pymoo.termination import get_termination
from pymoo.termination.collection import TerminationCollection

from ..basics import checks
from ..basics.progress import progress_bar
from ..models import goals
from ..models.fuzzy import FuzzyInstance
from ..models.goals import Limits
from ..models.instance import Instance
from ..models.plan import Plan
from ..models.rules import Rule, rules_of
from ..models.stochastic import Z_MAX, StochasticInstance
from ..operators import JRDRepair
from ..problems.fuzzy import FuzzyJRD
from ..problems.scalarised import AdditiveGoal, InverseWeight, Scalarised, WeightedSum
from ..problems.stochastic import StochasticJRD
from ..solvers.choices import Allowed
from ..solvers.front import Criterion, Front
from .catalogue import make_algorithm


class FoundFront(Front[Plan]):
    """Plans with no proof; `pick` chooses among them."""

    def __init__(self, plans: list[Plan], limits: Limits, algorithm: str) -> None:
        super().__init__(plans)
        self.limits, self._algorithm = limits, algorithm
        self._fuzzy = isinstance(self.instance, FuzzyInstance)
        self._criteria = ("credibility",) if self._fuzzy else ("max_shortage", "fill_rate", "shortage_price")

    def _pick(self, criterion: Criterion) -> Plan:
        name, value = criterion.name, criterion.value
        if self.F.shape[1] == 1 or name == "knee" or (name is None and not self._fuzzy):
            return self._knee()
        cost, service = np.abs(self.F.T)
        if name is None or name == "weights":
            score = (
                goals.inverse_weight_score if self._fuzzy and criterion.method != "additive" else goals.additive_score
            )
            return self.plans[score(self.limits.degrees(cost, service), criterion.weights).argmax()]
        if name == "shortage_price":
            return self.plans[(cost + value * service).argmin()]
        if name == "max_cost":
            return self.plans[np.flatnonzero(cost <= value)[-1]]
        reached = np.array([getattr(plan, name.removeprefix("max_")) for plan in self.plans])
        meeting = np.flatnonzero(reached <= value if name == "max_shortage" else reached >= value)
        if not len(meeting):
            raise ValueError(f"{name} is {value}, but {self._algorithm} reached {reached[-1]:.6g}: ask for less")
        return self.plans[meeting[0]]

    def _least_cost_like(self, plan: Plan) -> float:
        return 0.0

    @property
    def _rules(self) -> list[Rule]:
        return rules_of(self.instance)

    def _cheapest_like(self, plan: Plan, instance: Instance, rules: list[Rule]) -> None:
        # A difference between two unproved searches says nothing of what a limit costs.
        return None

    def _proof_in_words(self) -> str:
        return f"Proven gap: none, as {self._algorithm} proves nothing"


def run_algorithm(
    instance: FuzzyInstance | StochasticInstance,
    name: str,
    *,
    pop_size: int,
    generations: int,
    seed: int,
    multipliers: Allowed,
    time_limit: float | None,
    z_max: float | None,
    weights: Sequence[float] | None,
    method: str | None,
    progress: bool,
) -> FoundFront:
    algorithm = make_algorithm(name, pop_size)
    if rules_of(instance) and not isinstance(algorithm, str):
        algorithm.repair = JRDRepair()
    limits = [get_termination("n_gen", checks.whole("generations", generations))]
    if time_limit is not None:
        limits.append(get_termination("time", checks.number("time_limit", time_limit, positive=True)))
    model: FuzzyJRD | StochasticJRD
    scalarised: type[Scalarised]
    if isinstance(instance, FuzzyInstance):
        model = FuzzyJRD(instance, multipliers=multipliers)
        scalarised = AdditiveGoal if method == "additive" else InverseWeight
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
        raise ValueError(
            f"{name} found no plan within the useful range and the limits: give it more generations, or use solve"
        )
    return FoundFront([problem.decode(x) for x in np.atleast_2d(result.X)], model.limits, name)
