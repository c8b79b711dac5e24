"""The fuzzy model as a pymoo problem."""

from collections.abc import Sequence
from functools import cached_property
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from ..basics import checks
from ..basics.arrays import Floats, Ints
from ..basics.text import percent_up
from ..models import fuzzy
from ..models.fuzzy import FuzzyInstance
from ..models.fuzzy_number import FuzzyNumber, FuzzySimulation
from ..models.fuzzy_plan import FuzzyPlan
from ..models.goals import Limits
from ..solvers.choices import Allowed, CycleTimes, allowed_multipliers
from ..solvers.clock import Clock
from ..solvers.front import N_POINTS
from ..solvers.fuzzy.front import FuzzyFront
from ..solvers.fuzzy.items import ItemSolver
from ..solvers.fuzzy.rand import rand_jrd
from .base import JRDProblem, Output
from .encoding import multiplier_bounds

# The default bounds leave this many times the room that a quick solve's plans take; the paper's, three times RAND's.
_ROOM, _PAPER_ROOM = 2, 3
_QUICK_POINTS = 8
# The paper gives no least T, so it is this share of the greatest.
_PAPER_SHORTEST = 1e-3


class FuzzyJRD(JRDProblem[FuzzyPlan]):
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
        k_max: ArrayLike | None = None,
        f_max: ArrayLike | None = None,
        multipliers: Allowed = None,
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
        checks.whole("n_samples", n_samples, 1, 10**7), checks.whole("seed", seed, 0)
        checks.one_of("credibility", credibility, ("closed-form", "simulation"))
        as_paper = checks.one_of("bounds", bounds, ("instance", "paper")) == "paper"
        items, cycles = self._choices
        plans = FuzzyFront(items, cycles, _QUICK_POINTS, Clock()).plans
        k_cap, f_cap = (np.asarray(items.choices[name], dtype=float) for name in ("k_max", "f_max"))
        if k_max is None and not as_paper:
            k_cap = _ROOM * np.max([plan.k for plan in plans], axis=0) + 1
        if f_max is None and not as_paper:
            f_cap = np.where(
                fuzzy.holding_premium(instance) > 0, _ROOM * np.max([plan.f for plan in plans], axis=0) + 1, 1
            )
        k_low, k_cap = multiplier_bounds(k_cap, self._multipliers)
        times = [plan.cycle_time for plan in plans]
        span = (cycles.most * _PAPER_SHORTEST, cycles.most) if as_paper else (min(times) / _ROOM, _ROOM * max(times))
        low, high = np.r_[k_low, np.ones(instance.n_items), span[0]], np.r_[k_cap, f_cap, span[1]]
        super().__init__(low, high, n_obj=1 if instance.budget is None else 2)

    @property
    def _n_whole(self) -> int:
        return 2 * self.instance.n_items

    @cached_property
    def _multipliers(self) -> Ints | None:
        return allowed_multipliers(cast(Allowed, self._settings["multipliers"]))

    @cached_property
    def _choices(self) -> tuple[ItemSolver, CycleTimes]:
        """What the arguments allow, without the default bounds, which cut off nothing."""
        instance, settings = self.instance, self._settings
        caps, longest = {"k_max": np.full(instance.n_items, np.inf), "f_max": np.full(instance.n_items, np.inf)}, np.inf
        if settings["bounds"] == "paper":
            rand = rand_jrd(instance)
            caps, longest = (
                {"k_max": 1.0 * _PAPER_ROOM * rand.k, "f_max": 1.0 * _PAPER_ROOM * rand.f},
                _PAPER_ROOM * rand.cycle_time,
            )
        caps |= {
            name: 1.0 * checks.counts(name, settings[name], instance.names)
            for name in caps
            if settings[name] is not None
        }
        k_cap = multiplier_bounds(caps["k_max"], self._multipliers)[1]
        return ItemSolver(instance, self._multipliers, k_cap, caps["f_max"]), CycleTimes(most=longest)

    @cached_property
    def _estimator(self) -> FuzzyNumber | FuzzySimulation:
        if self._settings["credibility"] != "simulation":
            return self.instance.major_cost
        n_samples, seed = (checks.whole(name, self._settings[name], 0) for name in ("n_samples", "seed"))
        return FuzzySimulation(self.instance.major_cost, n_samples, seed)

    @cached_property
    def _front(self) -> FuzzyFront:
        return FuzzyFront(*self._choices, N_POINTS, Clock())

    @property
    def limits(self) -> Limits:
        """The membership limits, from the exact solution."""
        return self._front.limits

    def _split(self, genes: Floats) -> tuple[Floats, Floats, Floats]:
        return genes[..., : self.instance.n_items], genes[..., self.instance.n_items : -1], genes[..., -1]

    def _evaluate(self, x: Floats, out: Output, *args: object, **kwargs: object) -> None:
        k, f, time = self._split(self._encoding.read(x))
        ordering, holding = fuzzy.rates(self.instance, k, f)
        objectives = [fuzzy.cost(self.instance.major_cost.signed_distance + ordering, holding, time)]
        if self.instance.budget is not None:
            affordable = fuzzy.affordable_major_cost(self.instance.budget, ordering, holding, time)
            objectives.append(0 - self._estimator.credibility(affordable))
        out["F"] = objectives

    def decode(self, x: ArrayLike) -> FuzzyPlan:
        """The plan that one row of genes stands for. Its credibility is always the closed form's."""
        k, f, time = self._split(self._encoding.read_one(x))
        return FuzzyPlan(self.instance, float(time), k, f)

    def encode(self, plan: FuzzyPlan) -> Floats:
        return np.r_[plan.k, plan.f, plan.cycle_time]

    def _proved_plans(self) -> Sequence[FuzzyPlan]:
        return self._front.plans

    def _front_source(self) -> str:
        return f"proved to {percent_up(self._front.gap)}" if self._front.gap else "proved"

    def _solved_plans(self, time_limit: float | None) -> Sequence[FuzzyPlan]:
        return FuzzyFront(*self._choices, N_POINTS, Clock(time_limit)).plans

    def _true_objectives(self, genes: Floats) -> Floats:
        return self._front.F.copy()
