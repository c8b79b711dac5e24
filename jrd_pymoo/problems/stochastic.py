"""The stochastic model as a pymoo problem."""

from collections.abc import Sequence
from functools import cached_property
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from ..basics import checks
from ..basics.arrays import Floats, Ints
from ..models import stochastic
from ..models.goals import Limits
from ..models.routing import Routing, periods
from ..models.stochastic import Z_MAX, StochasticInstance, router_of
from ..models.stochastic_plan import StochasticPlan, routed_plan
from ..solvers.choices import Allowed, CycleTimes, allowed_multipliers
from ..solvers.clock import Clock
from ..solvers.front import N_POINTS
from ..solvers.stochastic.front import StochasticFront, is_proved, range_limits
from ..solvers.stochastic.moves import LocalSearch
from ..solvers.stochastic.space import K_MAX, Space, paper_multipliers
from ..solvers.stochastic.sweep import RangeSearch
from .base import JRDProblem, Output
from .encoding import multiplier_bounds

PROVED_ITEMS = 6
PROVED_TOLERANCE = 1e-3
# Within the useful range, the bounds leave this much room around the plans of a quick solve: for k a factor and a
# few more, and for T a factor below and above. Beyond that range, T gets far more.
_K_ROOM, _K_MARGIN = 2, 3
_T_ROOM, _WIDE_T_ROOM = (3, 2), (100, 10)
# With nearly certain demand, the useful range is widened to this ratio of costs, to leave room to search.
_LEAST_RANGE = 1.01


class StochasticJRD(JRDProblem[StochasticPlan]):
    """x = [k..., z..., T] and F = [cost, shortage], with the constraint cost <= max_cost.

    Parameters
    ----------
    k_max
        The greatest k, up to 100. By default each item's bound comes from the instance.
    max_cost
        "useful" keeps to the useful range, a number sets its end, and None gives the paper's
        unrestricted model: k up to 100 and T up to 1 or more.
    multipliers
        The allowed k, as in `solve`. A gene between two of them takes the nearer.
    z_max
        The cap on safety factors.
    tours
        Past 16 suppliers, "routed" runs PyVRP on each set of suppliers, as `solve` does. "quick" skips
        stops on one grand tour, which is far faster and a little longer.

    Examples
    --------
    >>> from jrd_pymoo import load_example
    >>> plan = StochasticJRD(load_example("stochastic")).decode([2, 1, 1, 1, 1.5, 1.5, 1.5, 1.5, 0.08])
    >>> round(plan.cost, 2), plan.route_cost
    (8674.92, 143.75)
    """

    instance: StochasticInstance

    def __init__(
        self,
        instance: StochasticInstance,
        *,
        k_max: int | None = None,
        max_cost: float | str | None = "useful",
        multipliers: Allowed = None,
        z_max: float = Z_MAX,
        tours: str = "routed",
    ) -> None:
        if not isinstance(instance, StochasticInstance):
            raise TypeError(f"StochasticJRD takes a StochasticInstance, not {type(instance).__name__}")
        self.instance = instance
        self._settings = {
            "instance": instance,
            "k_max": k_max,
            "max_cost": max_cost,
            "multipliers": multipliers,
            "z_max": z_max,
            "tours": tours,
        }
        if isinstance(max_cost, str):
            checks.one_of("max_cost", max_cost, ("useful",))
        elif max_cost is not None:
            checks.number("max_cost", max_cost, positive=True)
        checks.one_of("tours", tours, ("routed", "quick"))
        space = self._space
        ranging = RangeSearch(space, Clock())
        search, ends = ranging.search, ranging.first_ends()
        self.limits: Limits = range_limits(ends)
        self.max_cost = self._useful_cost() if isinstance(max_cost, str) else max_cost
        if self.max_cost is not None and self.max_cost < ranging.least_cost():
            raise ValueError(
                f"max_cost is {max_cost}, but the cheapest plan costs about {self.limits.best_cost:,.2f}: allow more"
            )
        plans = [*ends, *(search.look_at(search.typical_price(z)) for z in (0.3, 1.0, space.z_max))]
        times = [plan.cycle_time for plan in plans]
        below, above = _T_ROOM if self._in_range else _WIDE_T_ROOM
        longest = max(above * max(times), 0.0 if self._in_range else 1.0)
        k_cap = np.full(instance.n_items, space.multipliers[-1])
        if self._in_range and k_max is None:
            k_cap = _K_ROOM * np.max([plan.k for plan in plans], axis=0) + _K_MARGIN
        k_low, k_high = multiplier_bounds(k_cap, space.multipliers)
        low = np.r_[k_low, np.zeros(instance.n_items), min(times) / below]
        high = np.r_[k_high, np.full(instance.n_items, z_max), longest]
        super().__init__(low, high, n_obj=2, n_ieq_constr=int(self.max_cost is not None))

    @cached_property
    def _space(self) -> Space:
        settings = self._settings
        router = router_of(self.instance, Routing(quick=settings["tours"] == "quick"))
        cap = K_MAX if settings["k_max"] is None else checks.whole("k_max", settings["k_max"], 1, K_MAX)
        if (allowed := allowed_multipliers(cast(Allowed, settings["multipliers"]))) is None:
            allowed = paper_multipliers(router, cap)
        elif settings["k_max"] is not None:
            allowed = allowed[allowed <= multiplier_bounds(np.array([cap]), allowed)[1]]
        if router.shared and router.count_classes(allowed) > periods.MAX_CLASSES:
            raise ValueError("multipliers make too many kinds of period to route: give the divisors of one horizon")
        return Space(self.instance, router, allowed, CycleTimes(), cast(float, settings["z_max"]))

    @property
    def _n_whole(self) -> int:
        return self.instance.n_items

    @property
    def _multipliers(self) -> Ints | None:
        allowed = self._space.multipliers
        return None if allowed[-1] == len(allowed) else allowed

    @property
    def _in_range(self) -> bool:
        return self._settings["max_cost"] == "useful" or (self.max_cost or np.inf) <= self.limits.worst_cost

    def _useful_cost(self) -> float | None:
        """With certain demand there is no tail to cut; with nearly certain demand, leave room to search."""
        if not self.instance.demand_std.any():
            return None
        return max(self.limits.worst_cost * (1 + 1e-9), self.limits.best_cost * _LEAST_RANGE)

    def _split(self, genes: Floats) -> tuple[Ints, Floats, Floats]:
        n_items = self.instance.n_items
        k = np.minimum(genes[..., :n_items], periods.MAX_MULTIPLIER).astype(np.int64)
        return k, genes[..., n_items:-1], genes[..., -1]

    def _evaluate(self, x: Floats, out: Output, *args: object, **kwargs: object) -> None:
        k, z, time = self._split(self._encoding.read(x))
        cost, shortage = stochastic.objectives(self.instance, k, z, time, self._space.router.mean_costs(k))
        out["F"] = [cost, shortage]
        if self.max_cost is not None:
            out["G"] = cost / self.max_cost - 1

    def decode(self, x: ArrayLike) -> StochasticPlan:
        k, z, time = self._split(self._encoding.read_one(x))
        return routed_plan(self.instance, self._space.router.routing, float(time), k, z)

    def encode(self, plan: StochasticPlan) -> Floats:
        return np.r_[plan.k, plan.z, plan.cycle_time]

    @cached_property
    def _moves(self) -> LocalSearch:
        return LocalSearch(self._space)

    @cached_property
    def _front(self) -> StochasticFront | None:
        """The true front, if it is proved to the tolerance."""
        if self.instance.n_items > PROVED_ITEMS or not self._in_range:
            return None
        front = StochasticFront(self._space, None, Clock())
        return front if is_proved(front, PROVED_TOLERANCE) else None

    def _proved_plans(self) -> Sequence[StochasticPlan] | None:
        if self._front is None:
            return None
        return [plan for plan in self._front.plans if plan.cost <= (self.max_cost or np.inf)] or None

    def _front_source(self) -> str:
        return f"proved to {PROVED_TOLERANCE:.1%}"

    def _solved_plans(self, time_limit: float | None) -> Sequence[StochasticPlan]:
        return StochasticFront(self._space, N_POINTS, Clock(time_limit)).plans
