"""The stochastic model as a pymoo problem."""

from functools import cached_property
from typing import Any

import numpy as np

from ..basics import checks
from ..basics.arrays import Floats
from ..models import stochastic
from ..models.goals import Limits
from ..models.plans import StochasticPlan, routed_plan
from ..models.routing import periods
from ..models.routing.router import MAX_CLASSES
from ..models.stochastic import Z_MAX, StochasticInstance, make_router
from ..solvers.choices import CycleTimes, allowed_multipliers
from ..solvers.clock import Clock
from ..solvers.front import N_POINTS
from ..solvers.stochastic.front import StochasticFront, range_limits
from ..solvers.stochastic.moves import LocalSearch
from ..solvers.stochastic.search import PriceSearch
from ..solvers.stochastic.space import AT_CAP, K_MAX, Space, default_multipliers
from .base import JRDProblem
from .encoding import Encoding, multiplier_bounds

PROVED_ITEMS = 6
PROVED_TOLERANCE = 1e-3


class StochasticJRD(JRDProblem):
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
        multipliers: Any = None,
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
        quick = checks.one_of("tours", tours, ("routed", "quick")) == "quick"
        router = make_router(instance, quick=True) if quick else instance._router
        cap = K_MAX if k_max is None else checks.whole("k_max", k_max, 1, K_MAX)
        if (allowed := allowed_multipliers(multipliers)) is None:
            allowed = default_multipliers(router, cap)
        elif k_max is not None:
            allowed = allowed[allowed <= multiplier_bounds(np.array([cap]), allowed)[1]]
        if router.count_classes(allowed) > MAX_CLASSES:
            raise ValueError("multipliers make too many kinds of period to route: give the divisors of one horizon")
        self._space = Space(instance, router, allowed, CycleTimes(), z_max)

        search = PriceSearch(self._space, Clock())
        self.limits: Limits = range_limits(*map(search.plan_at, (0.0, AT_CAP)))
        self.max_cost = self._useful_cost() if isinstance(max_cost, str) else max_cost
        if self.max_cost is not None and self.max_cost < search.bounds[0.0]:
            raise ValueError(
                f"max_cost is {max_cost}, but the cheapest plan costs about {self.limits.best_cost:,.2f}: allow more"
            )
        self._in_range = max_cost == "useful" or (self.max_cost or np.inf) <= self.limits.worst_cost
        for z in (1.0, self._space.z_max):
            search.look_at(search.typical_price(z), thorough=False)
        times = [plan.cycle_time for plan in search.best.values()]
        k_cap, longest = np.full(instance.n_items, allowed[-1]), max(1.0, 10 * max(times))
        if self._in_range:
            longest = 2 * max(times)
            if k_max is None:
                k_cap = 2 * np.max([plan.k for plan in search.best.values()], axis=0) + 3
        k_low, k_cap = multiplier_bounds(k_cap, allowed)
        low = np.r_[k_low, np.zeros(instance.n_items), min(times) / (3 if self._in_range else 100)]
        high = np.r_[k_cap, np.full(instance.n_items, z_max), longest]
        gapless = allowed[-1] == len(allowed)
        encoding = Encoding(low, high, instance.n_items, instance.n_items, None if gapless else allowed)
        super().__init__(encoding, n_obj=2, n_ieq_constr=int(self.max_cost is not None))

    def _useful_cost(self) -> float | None:
        """With certain demand there is no tail to cut; with nearly certain demand, leave room to search."""
        if not self.instance.demand_std.any():
            return None
        return max(self.limits.worst_cost * (1 + 1e-9), self.limits.best_cost * 1.01)

    def _split(self, genes: Floats) -> tuple[Any, Floats, Any]:
        n_items = self.instance.n_items
        k = np.minimum(genes[..., :n_items], periods.MAX_MULTIPLIER).astype(np.int64)
        return k, genes[..., n_items:-1], genes[..., -1]

    def _evaluate(self, x: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        k, z, time = self._split(self._encoding.read(x))
        cost, shortage = stochastic.objectives(self.instance, k, z, time, self._space.router.mean_costs(k))
        out["F"] = [cost, shortage]
        if self.max_cost is not None:
            out["G"] = cost / self.max_cost - 1

    def decode(self, x: Any) -> StochasticPlan:
        k, z, time = self._split(self._encoding.read_one(x))
        return routed_plan(self.instance, self._space.router, float(time), k, z)

    def encode(self, plan: StochasticPlan) -> Floats:
        return np.r_[plan.k, plan.z, plan.cycle_time]

    @cached_property
    def _moves(self) -> LocalSearch:
        return LocalSearch(self._space)

    @cached_property
    def _front(self) -> StochasticFront | None:
        """The true front, if no plan with as little shortage can be cheaper by more than the tolerance."""
        if self.instance.n_items > PROVED_ITEMS or not self._in_range:
            return None
        front = StochasticFront(self._space, None, Clock())
        return front if front._certificate.savings(front.F).max() <= PROVED_TOLERANCE else None

    def _proved_plans(self) -> Any:
        if self._front is None:
            return None
        return [plan for plan in self._front.plans if plan.cost <= (self.max_cost or np.inf)] or None

    def _front_source(self) -> str:
        return f"proved to {PROVED_TOLERANCE:.1%}"

    def _solved_plans(self, time_limit: float | None) -> Any:
        return StochasticFront(self._space, N_POINTS, Clock(time_limit)).plans
