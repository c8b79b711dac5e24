"""The stochastic model as a pymoo problem."""

import copy
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from typing import cast

import numpy as np

from ..basics import checks
from ..basics.arrays import Floats, Ints
from ..models.goals import Limits
from ..models.populations import StochasticPlans
from ..models.routing import Routing, periods
from ..models.rules import rules_of
from ..models.stochastic import Z_MAX, StochasticInstance, fleet_of, is_uncertain, router_of
from ..models.stochastic_plan import StochasticPlan, routed_plan
from ..models.supplier_terms import SHARED_HORIZON
from ..solvers.choices import Allowed, allowed_multipliers
from ..solvers.clock import Clock
from ..solvers.front import N_POINTS
from ..solvers.mending import mended
from ..solvers.stochastic.assembly import (
    FEW_MULTIPLIERS,
    default_multipliers,
    may_outgrow_freight,
    paper_multipliers,
    space_of,
)
from ..solvers.stochastic.front import StochasticFront, is_proved, range_limits
from ..solvers.stochastic.search.moves import LocalSearch
from ..solvers.stochastic.search.sweep import RangeSearch
from ..solvers.stochastic.space import K_MAX, Space
from ..solvers.stochastic.terms.mending import with_least_values
from ..solvers.stochastic.vehicles.search import search_for
from .encoding import multiplier_bounds, reading
from .model import ModelProblem
from .variation import Functions
from .wrapping import wrapped_by

PROVED_ITEMS = 6
PROVED_TOLERANCE = 1e-3
# Within the useful range, the bounds leave this much room around the plans of a quick solve: for k a factor and a
# few more, and for T a factor below and above. Beyond that range, T gets far more.
_K_ROOM, _K_MARGIN = 2, 3
_T_ROOM, _WIDE_T_ROOM = (3, 2), (100, 10)
# With nearly certain demand, the useful range is widened to this ratio of costs, to leave room to search.
_LEAST_RANGE = 1.01
# A probe of a variant tries this many common safety factors.
_PROBED_LEVELS = 13
# A plan within this share of the range from its end is at that end.
_AT_THE_END = 0.02


class StochasticJRD(ModelProblem[StochasticPlan, StochasticPlans]):
    """x = [k..., z..., T] and F = [cost, shortage], with the constraint cost <= max_cost. A variant's follow.

    Each kind of limit that the instance states is a constraint too, after all others.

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
        stops on one grand tour, which is far faster and a little longer. With a capacity this applies past 10
        suppliers, where "quick" joins trips by their savings, and is the default.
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
        tours: str | None = None,
        extra_costs: Functions[StochasticPlans] = None,
        constraints: Functions[StochasticPlans] = None,
        extra_objectives: Functions[StochasticPlans] = None,
        cycle_time_min: float | None = None,
        cycle_time_max: float | None = None,
        cycle_times: Allowed = None,
    ) -> None:
        if not isinstance(instance, StochasticInstance):
            raise TypeError(f"StochasticJRD takes a StochasticInstance, not {type(instance).__name__}")
        if tours is None:
            fleet = fleet_of(instance, router_of(instance))
            tours = "quick" if fleet and not fleet.exact else "routed"
        self.instance = instance
        self._settings = {
            "instance": instance,
            "k_max": k_max,
            "max_cost": max_cost,
            "multipliers": multipliers,
            "z_max": z_max,
            "tours": tours,
            "extra_costs": copy.copy(extra_costs),
            "constraints": copy.copy(constraints),
            "extra_objectives": copy.copy(extra_objectives),
            "cycle_time_min": cycle_time_min,
            "cycle_time_max": cycle_time_max,
            "cycle_times": cycle_times,
            "limits_kept": [rule.field for rule in rules_of(instance)],
        }
        if isinstance(max_cost, str):
            checks.one_of("max_cost", max_cost, ("useful",))
        elif max_cost is not None:
            checks.number("max_cost", max_cost, positive=True)
        checks.one_of("tours", tours, ("routed", "quick"))
        space = self._space
        ranging = RangeSearch(search_for(space, Clock()))
        ends = ranging.first_ends()
        points = [
            *ends,
            *(ranging.search.look_at(ranging.search.typical_price(z)) for z in (0.3, 1.0, space.costs.z_max)),
        ]
        genes = np.array([self.encode(space.plan(point)) for point in points])
        self.limits: Limits = range_limits(ends)
        if self._variation:
            genes = np.vstack([genes, self._probe_ends(*genes[:2])])
        self.max_cost = self._useful_cost() if isinstance(max_cost, str) else max_cost
        if self._room == 1 and self.max_cost is not None and self.max_cost < ranging.least_cost():
            raise ValueError(
                f"max_cost is {max_cost}, but the cheapest plan costs about {self.limits.best_cost:,.2f}: allow more"
            )
        below, above = np.array(_T_ROOM if self._in_range else _WIDE_T_ROOM) * self._room
        longest = max(above * genes[:, -1].max(), 0.0 if self._in_range else 1.0)
        shortest, longest = self._named_cycle_times(genes[:, -1].min() / below, longest)
        k_cap = np.full(instance.n_items, space.multipliers[-1])
        if self._in_range and k_max is None:
            k_cap = np.floor(_K_ROOM * self._room * genes[:, : instance.n_items].max(axis=0)) + _K_MARGIN
        k_low, k_high = multiplier_bounds(k_cap, space.multipliers)
        low = np.r_[k_low, np.zeros(instance.n_items), shortest]
        high = np.r_[k_high, np.full(instance.n_items, z_max), longest]
        n_constraints = (self.max_cost is not None) + len(self._variation.names("constraints")) + len(self._rules)
        super().__init__(low, high, 2 + len(self._variation.names("extra_objectives")), n_constraints)

    def _probe_ends(self, cheapest: Floats, at_cap: Floats) -> Floats:
        """The genes at the ends of a variant's useful range, roughly. It sets the limits to theirs."""
        space, n_items = self._space, self.instance.n_items
        read, most = (
            reading(len(cheapest), n_items, n_items, self._multipliers, self._cycles).read,
            np.full(n_items, space.multipliers[-1]),
        )
        ends = np.array(
            [
                self._probed(cheapest, most, np.linspace(0, space.costs.z_max, _PROBED_LEVELS), read),
                self._probed(at_cap, most, np.empty(0), read),
            ]
        )
        with suppress(Exception):
            (best, worst), shortages = np.maximum(self._varied(ends)[0].objectives.T, 0)
            self.limits = Limits(float(best), float(max(best, worst)), *map(float, np.sort(shortages)))
        return ends

    @cached_property
    def _space(self) -> Space:
        settings = self._settings
        router = router_of(self.instance, Routing(quick=settings["tours"] == "quick"))
        cap = K_MAX if settings["k_max"] is None else checks.whole("k_max", settings["k_max"], 1, K_MAX)
        if (allowed := allowed_multipliers(cast(Allowed, settings["multipliers"]))) is None:
            allowed = paper_multipliers(router, cap)
            if self.instance.vehicle_capacity and cap > FEW_MULTIPLIERS:
                allowed = np.intersect1d(np.arange(cap + 1), default_multipliers(self.instance, router))
            if self._rules and settings["k_max"] is None:
                allowed = default_multipliers(self.instance, router, roomy=False)
            if may_outgrow_freight(self.instance):
                allowed = allowed[SHARED_HORIZON % allowed == 0]
        elif settings["k_max"] is not None:
            allowed = allowed[allowed <= multiplier_bounds(np.array([cap]), allowed)[1]]
        classes = router.count_classes(allowed) * router.shared
        if self.instance.vehicle_capacity:
            classes = min(periods.count_classes(allowed), 2.0 ** min(self.instance.n_items, 100))
        if may_outgrow_freight(self.instance):
            classes = max(classes, periods.count_classes(allowed))
        if classes > periods.MAX_CLASSES:
            raise ValueError("multipliers make too many kinds of period to route: give the divisors of one horizon")
        return space_of(self.instance, router, allowed, self._cycles, cast(float, settings["z_max"]), self._rules)

    def _mended_within(self, genes: Floats, low: Floats, high: Floats) -> Floats:
        k, z, time = self._split(genes)
        mended_k, time = mended(self._space.leeway, k + 0.0, time, high[: k.shape[1]], (low[-1], high[-1]))
        if any(rule.is_by_supplier for rule in self._rules):
            mended_k, time = with_least_values(self._space, mended_k, time, high[: k.shape[1]], high[-1])
        return np.c_[mended_k, np.maximum(z, self._space.costs.least_z(mended_k * time[:, None])), time]

    @property
    def _n_whole(self) -> int:
        return self.instance.n_items

    @property
    def _multipliers(self) -> Ints | None:
        allowed = self._space.multipliers
        return None if allowed[-1] == len(allowed) else allowed

    @property
    def _has_own_end(self) -> bool:
        return self.max_cost != self._useful_cost()

    @property
    def _in_range(self) -> bool:
        useful = self._settings["max_cost"] == "useful" and not self._has_own_end
        return useful or (self.max_cost or np.inf) <= self.limits.worst_cost

    def _useful_cost(self) -> float | None:
        """With certain demand there is no tail to cut. Otherwise the range, widened for a variant."""
        best, worst = self.limits.best_cost, self.limits.worst_cost
        if not is_uncertain(self.instance) or not worst:
            return None
        end = max(worst * (1 + 1e-9), best * _LEAST_RANGE)
        return end + (self._room - 1) * (end - best)

    def _split(self, genes: Floats) -> tuple[Ints, Floats, Floats]:
        n_items = self.instance.n_items
        k = np.minimum(genes[..., :n_items], periods.MAX_MULTIPLIER).astype(np.int64)
        return k, genes[..., n_items:-1], genes[..., -1]

    def _population(self, genes: Floats) -> StochasticPlans:
        k, z, time = self._split(genes)
        return StochasticPlans(self.instance, time, k, z, self._space.router)

    def _own_constraints(self, plans: StochasticPlans) -> list[Floats]:
        return [] if self.max_cost is None else [plans.cost / self.max_cost - 1]

    def _telling_values(self, x: Floats) -> Floats:
        """The default end of the useful range comes from a search."""
        values = super()._telling_values(x)
        is_searched = self.max_cost is not None and not self._has_own_end and self.n_ieq_constr and not wrapped_by(self)
        return np.delete(values, self.n_obj, axis=1) if is_searched else values

    def _stored_genes(self, points: Floats) -> Floats:
        k, time, price = points[:, :-2], points[:, -2:-1], points[:, -1:]
        return np.hstack([k, self._space.costs.safety_factors(k * time, price), time])

    def _plan(self, genes: Floats) -> StochasticPlan:
        k, z, time = self._split(genes)
        return routed_plan(self.instance, self._space.router.routing, float(time), k, z)

    def encode(self, plan: StochasticPlan) -> Floats:
        if plan.phase.any():
            raise ValueError("plan is staggered, and genes hold no phases: encode a plan from solve without stagger")
        return np.r_[plan.k, plan.z, plan.cycle_time]

    def _pressed_bounds(self, genes: Floats) -> list[str]:
        """Shortage always presses on the end of the useful range, so only another objective that does is told."""
        bounds = super()._pressed_bounds(genes)
        if self._settings["max_cost"] != "useful" or self.max_cost is None or len(genes) < 2:
            return bounds
        best_rows = np.delete(self.evaluate(genes, return_values_of=["F"]).argmin(axis=0), 1)
        costs = self._varied(genes[best_rows])[0].cost
        near_the_end = self.max_cost - _AT_THE_END * (self.max_cost - self.limits.best_cost)
        return bounds + [f"max_cost ({self.max_cost:,.6g})"] * bool((costs > near_the_end).any())

    @cached_property
    def _moves(self) -> LocalSearch:
        return LocalSearch(self._space)

    def _new_front(self, n_points: int | None = N_POINTS, time_limit: float | None = None) -> StochasticFront:
        return StochasticFront(self._space, n_points, Clock(time_limit))

    def _proved_front(self, n_points: int | None) -> StochasticFront | None:
        if self.instance.n_items > PROVED_ITEMS:
            return None
        front = self._new_front(n_points)
        return front if is_proved(front, PROVED_TOLERANCE) else None

    @cached_property
    def _front(self) -> StochasticFront | None:
        """The true front of the useful range, if it is proved to the tolerance."""
        return self._proved_front(None)

    def _proved_plans(self, n_points: int | None) -> Sequence[StochasticPlan] | None:
        front = self._front if self._in_range else None
        if front and n_points and n_points > len(front):
            front = self._proved_front(n_points)
        return (front and [plan for plan in front.plans if plan.cost <= (self.max_cost or np.inf)]) or None

    def _front_source(self) -> str:
        return f"proved to {PROVED_TOLERANCE:.1%}"

    def _solved_plans(self, time_limit: float | None) -> Sequence[StochasticPlan]:
        return self._new_front(time_limit=time_limit).plans
