"""The fuzzy model as a pymoo problem."""

from functools import cached_property
from typing import Any

import numpy as np

from ..basics import checks
from ..basics.arrays import Floats
from ..models import fuzzy
from ..models.fuzzy import FuzzyInstance
from ..models.fuzzy_number import FuzzyNumber, FuzzySimulation
from ..models.goals import Limits
from ..models.plans import FuzzyPlan
from ..solvers.choices import CycleTimes, allowed_multipliers
from ..solvers.clock import Clock
from ..solvers.front import N_POINTS, percent_up
from ..solvers.fuzzy.front import FuzzyFront
from ..solvers.fuzzy.items import ItemSolver
from ..solvers.fuzzy.rand import rand_jrd
from .base import JRDProblem
from .encoding import Encoding, multiplier_bounds


class FuzzyJRD(JRDProblem):
    """x = [k..., f..., T] and F = [cost, -credibility]; without a budget, F = [cost].

    Parameters
    ----------
    k_max, f_max
        Upper bounds: one number, or one for each item. By default they come from the instance and
        contain its whole front.
    multipliers
        The allowed k, as in `solve`.
    bounds
        "instance", or "paper" for upper bounds of three times RAND's plan.
    credibility
        "closed-form", or "simulation" for the paper's fuzzy simulation.
    n_samples, seed
        Of the simulation.

    Examples
    --------
    >>> from jrd_pymoo import load_example
    >>> x = np.array([1, 1, 1, 2, 2, 4, 4, 3, 2, 3, 2, 2, 0.195])
    >>> FuzzyJRD(load_example("fuzzy")).evaluate(x).round(4).tolist()
    [4831.9872, -0.8412]
    """

    instance: FuzzyInstance

    def __init__(
        self,
        instance: FuzzyInstance,
        *,
        k_max: Any = None,
        f_max: Any = None,
        multipliers: Any = None,
        bounds: str = "instance",
        credibility: str = "closed-form",
        n_samples: int = 1000,
        seed: int = 0,
    ) -> None:
        if not isinstance(instance, FuzzyInstance):
            raise TypeError(f"FuzzyJRD takes a FuzzyInstance, not {type(instance).__name__}")
        self.instance = instance
        self._settings = {
            "instance": instance,
            "k_max": k_max,
            "f_max": f_max,
            "multipliers": multipliers,
            "bounds": bounds,
            "credibility": credibility,
            "n_samples": n_samples,
            "seed": seed,
        }
        sampling = checks.whole("n_samples", n_samples, 1, 10**7), checks.whole("seed", seed, 0)
        self._estimator: FuzzyNumber | FuzzySimulation = instance.major_cost
        if checks.one_of("credibility", credibility, ("closed-form", "simulation")) == "simulation":
            self._estimator = FuzzySimulation(instance.major_cost, *sampling)
        allowed, longest = allowed_multipliers(multipliers), np.inf
        if checks.one_of("bounds", bounds, ("instance", "paper")) == "paper":
            rand = rand_jrd(instance)
            k_max, f_max = 3 * rand.k if k_max is None else k_max, 3 * rand.f if f_max is None else f_max
            longest = 3 * rand.cycle_time
        k_cap, f_cap = (
            np.full(instance.n_items, np.inf) if cap is None else checks.counts(field, cap, instance.names)
            for field, cap in (("k_max", k_max), ("f_max", f_max))
        )
        k_low, k_cap = multiplier_bounds(k_cap, allowed)
        self._items, self._cycles = ItemSolver(instance, allowed, k_cap, f_cap), CycleTimes(most=longest)

        plans = FuzzyFront(self._items, self._cycles, 8, Clock()).plans
        times = [plan.cycle_time for plan in plans]
        if k_max is None:
            k_cap = multiplier_bounds(2 * np.max([plan.k for plan in plans], axis=0) + 1, allowed)[1]
        if f_max is None:
            f_cap = 2 * np.max([plan.f for plan in plans], axis=0) + 1
            f_cap = np.where(fuzzy.holding_premium(instance) > 0, f_cap, 1)
        shortest, longest = (min(times) / 2, 2 * max(times)) if bounds == "instance" else (longest / 1000, longest)
        low, high = np.r_[k_low, np.ones(instance.n_items), shortest], np.r_[k_cap, f_cap, longest]
        encoding = Encoding(low, high, instance.n_items, 2 * instance.n_items, allowed)
        super().__init__(encoding, n_obj=1 if instance.budget is None else 2)

    @cached_property
    def _front(self) -> FuzzyFront:
        return FuzzyFront(self._items, self._cycles, N_POINTS, Clock())

    @property
    def limits(self) -> Limits:
        """The membership limits, from the exact solution."""
        return self._front.limits

    def _split(self, genes: Floats) -> tuple[Floats, Floats, Any]:
        return genes[..., : self.instance.n_items], genes[..., self.instance.n_items : -1], genes[..., -1]

    def _evaluate(self, x: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        k, f, time = self._split(self._encoding.read(x))
        ordering, holding = fuzzy.rates(self.instance, k, f)
        out["F"] = [fuzzy.cost(self.instance.major_cost.signed_distance + ordering, holding, time)]
        if self.instance.budget is not None:
            affordable = fuzzy.affordable_major_cost(self.instance.budget, ordering, holding, time)
            out["F"].append(0 - self._estimator.credibility(affordable))

    def decode(self, x: Any) -> FuzzyPlan:
        """The plan that one row of genes stands for. Its credibility is always the closed form's."""
        k, f, time = self._split(self._encoding.read_one(x))
        return FuzzyPlan(self.instance, float(time), k, f)

    def encode(self, plan: FuzzyPlan) -> Floats:
        return np.r_[plan.k, plan.f, plan.cycle_time]

    def _proved_plans(self) -> Any:
        return self._front.plans

    def _front_source(self) -> str:
        return f"proved to {percent_up(self._front.gap)}" if self._front.gap else "proved"

    def _solved_plans(self, time_limit: float | None) -> Any:
        return FuzzyFront(self._items, self._cycles, N_POINTS, Clock(time_limit)).plans

    def _true_objectives(self, genes: Floats) -> Floats:
        return self._front.F.copy()
