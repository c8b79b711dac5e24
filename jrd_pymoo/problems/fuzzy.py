"""The fuzzy model as a pymoo problem."""

import copy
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
from ..models.fuzzy_number import FuzzySimulation
from ..models.fuzzy_plan import FuzzyPlan
from ..models.goals import Limits
from ..models.populations import FuzzyPlans
from ..models.rules import rules_of
from ..solvers.choices import Allowed, CycleTimes, allowed_multipliers
from ..solvers.clock import Clock
from ..solvers.front import N_POINTS
from ..solvers.fuzzy.front import FuzzyFront
from ..solvers.fuzzy.items import ItemSolver
from ..solvers.fuzzy.rand import rand_jrd
from ..solvers.fuzzy.tiers import solver_for
from ..solvers.leeway import Leeway
from ..solvers.mending import mended
from .encoding import multiplier_bounds, reading
from .model import ModelProblem
from .variation import Functions

# The default bounds leave this many times the room that a quick solve's plans take; the paper's, three times RAND's.
_ROOM, _PAPER_ROOM = 2, 3
_QUICK_POINTS = 8
# A probe of a variant tries no k or f above this.
_MOST_PROBED = 1e6
# The paper gives no least T, so it is this share of the greatest.
_PAPER_SHORTEST = 1e-3


class FuzzyJRD(ModelProblem[FuzzyPlan, FuzzyPlans]):
    """x = [k..., f..., T] and F = [cost, -credibility]; without a budget, F = [cost]. Extra objectives follow.

    Each kind of limit that the instance states is a constraint, after any of your own.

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
        "closed-form", or "simulation" for the paper's fuzzy simulation. A decoded plan has the closed form's.
    n_samples, seed
        Of the simulation.
    extra_costs, constraints, extra_objectives
        A variant of the model: functions by name, each from a population of plans to one number for each plan. The
        costs are added to the cost, the constraints are kept where at most 0, and the objectives are minimised.
        docs/variants.md has recipes.
    cycle_time_min, cycle_time_max
        Bounds on T, in place of the defaults.
    cycle_times
        The allowed T, as in `solve`. A gene between two of them takes the nearer.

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
        extra_costs: Functions[FuzzyPlans] = None,
        constraints: Functions[FuzzyPlans] = None,
        extra_objectives: Functions[FuzzyPlans] = None,
        cycle_time_min: float | None = None,
        cycle_time_max: float | None = None,
        cycle_times: Allowed = None,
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
            "extra_costs": copy.copy(extra_costs),
            "constraints": copy.copy(constraints),
            "extra_objectives": copy.copy(extra_objectives),
            "cycle_time_min": cycle_time_min,
            "cycle_time_max": cycle_time_max,
            "cycle_times": cycle_times,
            "limits_kept": [rule.field for rule in rules_of(instance)],
        }
        checks.whole("n_samples", n_samples, 1, 10**7), checks.whole("seed", seed, 0)
        checks.one_of("credibility", credibility, ("closed-form", "simulation"))
        as_paper = checks.one_of("bounds", bounds, ("instance", "paper")) == "paper"
        leeway, cycles = self._leeway, self._leeway.cycles
        genes = np.array([self.encode(plan) for plan in FuzzyFront(leeway, _QUICK_POINTS, Clock()).plans])
        caps = np.r_[leeway.k_max, leeway.f_max]
        if self._variation:
            genes = np.vstack([genes, self._probed_cheapest(genes[0])])
        roomy = _ROOM * self._room * genes.max(axis=0)
        never_splits = np.all([fuzzy.holding_premium(costs) <= 0 for costs in fuzzy.corners_of(instance)], axis=0)
        never_splits &= np.isinf(leeway.longest_delivery) & (self._room == 1)
        is_fixed = np.r_[np.zeros(instance.n_items, dtype=bool), never_splits]
        caps = np.where(np.isfinite(caps), caps, np.where(is_fixed, 1, np.floor(roomy[:-1]) + 1))
        k_low, k_cap = multiplier_bounds(caps[: instance.n_items], self._multipliers)
        span = genes[:, -1].min() / (_ROOM * self._room), roomy[-1]
        shortest, longest = self._named_cycle_times(
            *((cycles.most * _PAPER_SHORTEST, cycles.most) if as_paper else span)
        )
        low, high = np.r_[k_low, np.ones(instance.n_items), shortest], np.r_[k_cap, caps[instance.n_items :], longest]
        n_obj = 1 + (instance.budget is not None) + len(self._variation.names("extra_objectives"))
        super().__init__(low, high, n_obj, len(self._variation.names("constraints")) + len(self._rules))

    def _probed_cheapest(self, start: Floats) -> Floats:
        most = np.minimum(np.r_[self._leeway.k_max, self._leeway.f_max], _MOST_PROBED)
        encoding = reading(len(start), self.instance.n_items, self._n_whole, self._multipliers, self._cycles)
        return self._probed(start, most, np.empty(0), encoding.read)

    @property
    def _n_whole(self) -> int:
        return 2 * self.instance.n_items

    @cached_property
    def _multipliers(self) -> Ints | None:
        return allowed_multipliers(cast(Allowed, self._settings["multipliers"]))

    @cached_property
    def _leeway(self) -> Leeway:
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
        cycles = CycleTimes(most=longest)
        if self._cycles.discrete:
            if settings["bounds"] == "paper":
                raise ValueError("cycle_times was given with the paper's bounds, which allow any T: leave one out")
            cycles = self._cycles
        return Leeway(instance, self._multipliers, cycles, k_max=k_cap, f_max=caps["f_max"], rules=self._rules)

    @cached_property
    def _items(self) -> ItemSolver:
        return solver_for(fuzzy.usual_costs(self.instance), self._leeway)

    def _mended_within(self, genes: Floats, low: Floats, high: Floats) -> Floats:
        (k, f, time), (k_high, f_high, longest) = self._split(genes), self._split(high)
        leeway = Leeway(self.instance, self._multipliers, f_max=np.floor(f_high), rules=self._rules)
        k, time = mended(leeway, k, time, k_high, (low[-1], float(longest)))
        fewest = np.ceil(k / leeway.window(time[:, None], time[:, None]).per_delivery)
        return np.c_[k, np.maximum(f, fewest), time]

    @cached_property
    def _estimator(self) -> FuzzySimulation | None:
        if self._settings["credibility"] != "simulation":
            return None
        n_samples, seed = (checks.whole(name, self._settings[name], 0) for name in ("n_samples", "seed"))
        return FuzzySimulation(self.instance.major_cost, n_samples, seed, fuzzy.has_triangles(self.instance))

    def _new_front(self, n_points: int = N_POINTS, time_limit: float | None = None) -> FuzzyFront:
        return FuzzyFront(self._leeway, n_points, Clock(time_limit))

    @cached_property
    def _front(self) -> FuzzyFront:
        return self._new_front()

    @cached_property
    def _variant_limits(self) -> Limits:
        plain = self._new_front(2)
        plans = self._varied(self._probed_cheapest(self.encode(plain.cheapest()))[None])[0]
        best, worst = plans.cost_range[0].tolist()
        return Limits(max(best, 0), max(worst, 0), plain.limits.best_service, plain.limits.worst_service)

    @property
    def limits(self) -> Limits:
        """The membership limits: from the exact solution, or for a variant from the cheapest plan of a rough search."""
        return self._variant_limits if self._variation else self._front.limits

    def _split(self, genes: Floats) -> tuple[Floats, Floats, Floats]:
        return genes[..., : self.instance.n_items], genes[..., self.instance.n_items : -1], genes[..., -1]

    def _population(self, genes: Floats) -> FuzzyPlans:
        k, f, time = self._split(genes)
        return FuzzyPlans(self.instance, time, k.astype(np.int64), f.astype(np.int64), self._estimator)

    def _plan(self, genes: Floats) -> FuzzyPlan:
        k, f, time = self._split(genes)
        return FuzzyPlan(self.instance, float(time), k, f)

    def encode(self, plan: FuzzyPlan) -> Floats:
        return np.r_[plan.k, plan.f, plan.cycle_time]

    def _proved_plans(self, n_points: int | None) -> Sequence[FuzzyPlan]:
        return self._new_front(n_points).plans if n_points and n_points > N_POINTS else self._front.plans

    def _front_source(self) -> str:
        return f"proved to {percent_up(self._front.gap)}" if self._front.gap else "proved"

    def _solved_plans(self, time_limit: float | None) -> Sequence[FuzzyPlan]:
        return self._new_front(time_limit=time_limit).plans
