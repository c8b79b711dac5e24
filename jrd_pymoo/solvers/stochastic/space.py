"""The plans that a solve may choose from, and what follows in closed form once shortage has a price."""

import math
from collections.abc import Sequence
from copy import copy
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from scipy.special import ndtr

from ...basics import checks
from ...basics.arrays import ALL, Floats, Ints, Numbers, Selection, expand, starts_of
from ...models import fuzzy, stochastic
from ...models.routing import Router
from ...models.routing.periods import TooManyClassesError
from ...models.routing.timetable import peak
from ...models.rules import Rule
from ...models.stochastic import StochasticInstance
from ...models.stochastic_plan import StochasticPlan, routed_plan
from ..choices import MAX_CHOICES, CycleTimes, divisors_of
from ..leeway import WIDENING, Leeway
from .multiples import Multiples

# The paper's bound on k.
K_MAX = 100
# Where tours are heuristic, k divides this, which leaves few kinds of period to route.
HORIZON = 360
MAX_ROUTED_MULTIPLIERS = 128
LEAST_Z_MAX, GREATEST_Z_MAX = 0.01, 6
# Any k up to this makes few kinds of period as it is.
FEW_MULTIPLIERS = 10
_SAFETY_CHORDS = 1024
_KEYS_AN_E_FOLD = 50
# So few items make few kinds of period whatever their k, and few enough neighbours to try them all.
FEW_ITEMS_ON_VEHICLES = 6
# With more items than this, one price on the order value serves all cycle times.
_MANY_ITEMS = 400
# Where limits need k past half the paper's bound, a milk run takes the divisors of this.
_LONG_HORIZON = 5040


class Pattern(NamedTuple):
    """Each item's k, and its phase if orders are staggered."""

    k: Ints
    phase: Ints | None = None


class Point(NamedTuple):
    """A plan in the making. Its safety factors are the best for `price`, and `route` is its mean trip cost.

    `span` has the least and the greatest T that the limits allow these multipliers. The cost is infinite if none.
    With a capacity, it is kept to where the trips of `route` will do.
    """

    k: Ints
    route: float
    cycle_time: float
    price: float
    cost: float
    shortage: float
    span: tuple[float, float] = (0.0, np.inf)
    phase: Ints | None = None

    @property
    def pattern(self) -> Pattern:
        return Pattern(self.k, self.phase)

    @property
    def key(self) -> tuple[bytes, int]:
        """Its pattern and, roughly, its T."""
        phase = b"" if self.phase is None else self.phase.tobytes()
        return self.k.tobytes() + phase, round(_KEYS_AN_E_FOLD * np.log(self.cycle_time))

    @property
    def is_allowed(self) -> bool:
        return self.span[0] <= self.span[1]

    def value(self, price: float) -> float:
        return self.cost + price * self.shortage


def paper_multipliers(router: Router, k_max: int = K_MAX) -> Ints:
    """1 to `k_max`; where tours are heuristic, those that divide the horizon."""
    if router.exact or k_max <= FEW_MULTIPLIERS:
        return np.arange(1, k_max + 1)
    return np.array([k for k in divisors_of(HORIZON) if k <= k_max])


def _needs_long_intervals(instance: StochasticInstance) -> bool:
    leeway = Leeway(instance)
    per_order = instance.major_cost + stochastic.least_order_cost(instance)
    usual = float(fuzzy.cheapest_cycle(per_order, instance.holding_cost @ instance.demand))
    # Narrow ranges need a short cycle, for a multiple of it to fall into each.
    narrowest = np.where(leeway.longest > leeway.shortest * 1.001, leeway.longest - leeway.shortest, np.inf).min()
    return bool(leeway.shortest.max() > K_MAX / 2 * min(usual, leeway.longest_cycle, narrowest))


def default_multipliers(instance: StochasticInstance, router: Router, roomy: bool = True) -> Ints:
    """k gets room where limits call for it, and, if `roomy`, where T is only the unit of each supplier's interval."""
    if _needs_long_intervals(instance):
        return (
            np.array(divisors_of(_LONG_HORIZON))
            if router.shared or instance.vehicle_capacity
            else np.arange(1, MAX_CHOICES + 1)
        )
    if instance.vehicle_capacity is not None:
        few = instance.n_items <= FEW_ITEMS_ON_VEHICLES
        return np.arange(1, K_MAX + 1) if few else np.array(divisors_of(HORIZON))
    is_unit = roomy and not instance.major_cost and not router.shared
    return np.arange(1, MAX_CHOICES + 1) if is_unit else paper_multipliers(router)


class Space:
    """An instance with the multipliers, cycle times and safety factors that plans may use."""

    def __init__(
        self,
        instance: StochasticInstance,
        router: Router,
        multipliers: Ints,
        cycles: CycleTimes,
        z_max: float,
        rules: Sequence[Rule] | None = None,
        staggers: bool = False,
    ) -> None:
        """`rules` are the limits to keep; by default all that the instance states."""
        if router.shared and len(multipliers) > MAX_ROUTED_MULTIPLIERS:
            raise ValueError(
                f"multipliers has {len(multipliers):,} values: with distances, give at most {MAX_ROUTED_MULTIPLIERS}"
            )
        if not LEAST_Z_MAX <= checks.number("z_max", z_max) <= GREATEST_Z_MAX:
            raise ValueError(f"z_max is {z_max}: give a safety factor from {LEAST_Z_MAX} to {GREATEST_Z_MAX}")
        self.instance, self.router, self.multipliers = instance, router, multipliers
        self.cycles, self.z_min, self.z_max = cycles, 0.0, float(z_max)
        self.leeway = Leeway(instance, multipliers, cycles, z_max=self.z_max, rules=rules, staggers=staggers)
        self.staggers, self.fleet = staggers, stochastic.fleet_of(instance, router)
        self.limits_peak = staggers and instance.max_order_value is not None
        self.is_tiny = instance.n_items <= FEW_ITEMS_ON_VEHICLES
        self.is_limited = bool(self.leeway.rules)
        # Whether the bound needs cells of its own: for choices that come and go, or for a price on value in each.
        is_rough = instance.n_items <= _MANY_ITEMS or cycles.discrete
        self.has_jumps = self.leeway.limits_items or (self.leeway.limits_value and is_rough)
        self.has_floors = any(rule.field == "min_fill_rate" for rule in self.leeway.rules)
        self.stop_sizes = np.bincount(router.stop)
        self.by_stop, self._stop_starts = np.argsort(router.stop, kind="stable"), starts_of(self.stop_sizes)

    def at_cap(self) -> Self:
        """The plans in which every safety factor is at its cap."""
        capped = copy(self)
        vars(capped).pop("_safety_chords", None)
        capped.z_min, capped.has_floors = self.z_max, False
        return capped

    @property
    def has_vehicles(self) -> bool:
        """Whether a route or a span depends on the size of each period's orders."""
        return self.fleet is not None or self.limits_peak

    @property
    def has_own_leaves(self) -> bool:
        """Whether listing must price each whole k itself, as its route is not that of one vehicle and one start."""
        return self.has_vehicles or (self.staggers and self.router.shared)

    def on_horizon(self, horizon: int) -> Self:
        """With the multipliers that divide a horizon; all divide zero. It is for finding k, and bounds nothing.

        It has no capacity and no phases, and keeps only the limits that a staggered plan must keep too.
        """
        restricted = copy(self)
        restricted.fleet, restricted.staggers, restricted.limits_peak = None, False, False
        vars(restricted).pop("multiples", None)
        restricted.multipliers = self.multipliers[horizon % self.multipliers == 0]
        return restricted

    def can_stagger(self, k: Ints) -> bool:
        """Whether any phases for these multipliers make few enough kinds of period."""
        return self.is_tiny or math.lcm(*np.unique(k).tolist()) <= HORIZON

    @cached_property
    def multiples(self) -> Multiples:
        return Multiples(self.multipliers)

    def members(self, stops: Ints) -> tuple[Ints, Ints]:
        """For every item of each of `stops` in turn, the position of its stop in that list, and the item."""
        entry, place = expand(self.stop_sizes[stops])
        return entry, self.by_stop[self._stop_starts[stops][entry] + place]

    def over_stops(self, combine: np.ufunc, per_item: Floats, axis: int = -1) -> Floats:
        """The sum, or the like, over the items of each stop."""
        return combine.reduceat(per_item.take(self.by_stop, axis), self._stop_starts, axis=axis)

    def least_z(self, interval: Floats, items: Selection = ALL) -> Floats | float:
        if not self.has_floors:
            return self.z_min
        return np.minimum(stochastic.least_safety_factor(self.instance, interval, items)[0], self.z_max)

    def priced_z(self, interval: Floats, price: Numbers, items: Selection = ALL) -> Floats:
        own_price = stochastic.weighted(self.instance, price, items)
        return stochastic.best_safety_factor(self.instance.holding_cost[items] * interval, own_price, self.z_max)

    def safety_factors(self, interval: Floats, price: Numbers, items: Selection = ALL) -> Floats:
        return np.maximum(self.priced_z(interval, price, items), self.least_z(interval, items))

    def price_for(self, z: Numbers, interval: Floats) -> Floats:
        """The price at which each item, ordered every `interval`, takes safety factor z."""
        return self.instance.holding_cost * interval / ndtr(-z) / self.instance.shortage_weight

    def _surcharge(self, interval: Floats, price: Numbers, items: Selection) -> Floats:
        """What an item's least fill rate adds to its price of shortage, over h t."""
        needed = stochastic.least_safety_factor(self.instance, interval, items)[1]
        own_price = stochastic.weighted(self.instance, price, items)
        return np.maximum(needed - own_price / (self.instance.holding_cost[items] * interval), 0)

    @cached_property
    def _safety_chords(self) -> tuple[Floats, Floats, Floats]:
        """Chords of psi(r) = min over z of z + r loss(z) on a logarithmic grid, where r is p / (h t).

        psi is concave, so they never exceed it; outside the grid z is at a bound and psi is a line.
        """
        ratios = np.geomspace(1 / ndtr(-self.z_min), 1.001 / ndtr(-self.z_max), _SAFETY_CHORDS + 1)
        z = np.maximum(stochastic.best_safety_factor(1, ratios, self.z_max), self.z_min)
        loss = stochastic.normal_loss(z)
        psi = z + ratios * loss
        slopes = np.diff(psi) / np.diff(ratios)
        intercepts = np.r_[self.z_min, psi[:-1] - slopes * ratios[:-1], self.z_max]
        return np.log(ratios[:2]), intercepts, np.r_[loss[0], slopes, loss[-1]]

    def item_values(
        self, interval: Floats, price: Numbers, items: Selection = ALL, near: Floats | None = None
    ) -> Floats:
        """Each item's own cost + price * shortage at its best z, a hair low.

        A least fill rate is priced, as it would be at the interval `near`. That keeps T times the value concave in
        T^2, and is a bound at every interval.
        """
        (first, second), intercepts, slopes = self._safety_chords
        instance = self.instance
        ratio = stochastic.weighted(instance, price, items) / (instance.holding_cost[items] * interval)
        if self.has_floors:
            ratio = ratio + (surcharge := self._surcharge(interval if near is None else near, price, items))
        chord = (np.log(np.maximum(ratio, 1)) - (2 * first - second)) / (second - first)
        node = np.minimum(np.maximum(chord, 0), _SAFETY_CHORDS + 1).astype(np.intp)
        # Safety stock and shortage together cost as much as a safety factor of psi would in stock alone.
        psi = intercepts[node] + slopes[node] * ratio
        minor, cycle, safety = stochastic.item_costs(instance, interval, psi, items)
        if self.has_floors:
            return minor + cycle * (1 - 2 * surcharge * (1 - instance.min_fill_rate[items])) + safety
        return minor + cycle + safety

    def values_at_ends(self, ends: Floats, price: Numbers, items: Selection = ALL) -> Floats:
        """`item_values` at both ends of cells of intervals, on a first axis, such that chords between them hold."""
        if not self.has_floors:
            return self.item_values(ends, price, items)
        near = np.clip(np.sqrt(ends[0] * ends[1]), self.leeway.shortest[items], self.leeway.longest[items])
        return self.item_values(ends, price, items, near)

    def balance(self, interval: Floats, price: Numbers, items: Selection = ALL) -> tuple[Floats, Floats]:
        """Each item's terms that fall and that rise with its order interval, each times its elasticity.

        At the best interval they balance, with the shared ordering costs among those that fall. Multiplying an
        interval by the root of their ratio never raises the value, and never passes a local minimum, unless it
        passes the interval at which the item's least fill rate stops calling for safety stock.
        """
        instance, z = self.instance, self.safety_factors(interval, price, items)
        minor, cycle, safety = stochastic.item_costs(instance, interval, z, items)
        own_price = stochastic.weighted(instance, price, items)
        if self.has_floors:
            own_price = own_price + self._surcharge(interval, price, items) * instance.holding_cost[items] * interval
        short = own_price * stochastic.item_shortages(instance, interval, z, items)
        elasticity = stochastic.spread_elasticity(instance, interval, items)
        return minor + (1 - elasticity) * short, cycle + elasticity * safety

    def span(self, k: Ints, phase: Ints | None = None) -> tuple[float, float]:
        low, high = self.leeway.span(k) if self.is_limited else (0.0, np.inf)
        if self.limits_peak:
            most = (
                (self.instance.max_order_value or np.inf) * (1 + WIDENING) / peak(k, phase, self.leeway.value_rate * k)
            )
            high = np.minimum(high, self.leeway.allowed_within(np.zeros(()), np.asarray(most))[1])
        return float(low), float(high)

    def loads_at_unit_cycle(self, pattern: Pattern) -> tuple[Floats, Floats]:
        assert self.fleet
        loads = stochastic.in_vehicles(self.instance, self.instance.demand * pattern.k)
        return self.fleet.period_loads(pattern.k, pattern.phase, loads)

    def routing_work(self, point: Point) -> float:
        """About how many steps it takes to estimate the route of a pattern like this one."""
        if not self.fleet:
            return 1.0
        size, rows = self.router.n_stops, len(self.loads_at_unit_cycle(point.pattern)[0])
        return rows * (size if not self.router.shared else 3**size / 5 if self.fleet.exact else 2 * size**2)

    def _without_fleet(self, pattern: Pattern, time: float, price: float, span: tuple[float, float]) -> Point:
        k, phase = pattern
        route = self.router.staggered_cost(k, 0 * k if phase is None else phase, estimate=True)
        return Point(k, route, time, price, np.inf, np.inf, span, phase)

    def points(self, patterns: Sequence[Pattern], times: Floats, price: float) -> list[Point]:
        """Untuned points for each pattern at each T, or at the nearest that the limits allow, with estimated routes.

        `times` may have a row for each pattern.
        """
        found, loads = list[tuple[Pattern, float, tuple[float, float]]](), []
        for pattern, own in zip(patterns, np.broadcast_to(times, (len(patterns), times.shape[-1])), strict=True):
            try:
                span, unit = self.span(*pattern), self.loads_at_unit_cycle(pattern) if self.fleet else None
            except TooManyClassesError:
                continue
            for time in np.unique(np.clip(own, *span))[: None if self.fleet else 1].tolist() * (span[0] <= span[1]):
                found.append((pattern, time, span))
                loads += [(unit[0], unit[1] * time)] if unit else []
        if not self.fleet or not found:
            return [self._without_fleet(pattern, time, price, span) for pattern, time, span in found]
        routes, least, most = self.fleet.estimate(loads)
        at = np.array([time for _, time, _ in found])
        low, high = self.cycles.within(at * least, at * most)
        ends = zip(np.minimum(low, at).tolist(), np.maximum(high, at).tolist(), strict=True)
        return [
            Point(k, route, time, price, np.inf, np.inf, (max(first, span[0]), min(last, span[1])), phase)
            for ((k, phase), time, span), route, (first, last) in zip(found, routes.tolist(), ends, strict=True)
        ]

    def without_common_factor(self, k: Ints, cycle_time: float) -> tuple[Ints, float]:
        """The same orders with fewer empty periods, where that is allowed."""
        factor = int(np.gcd.reduce(k))
        if factor == 1 or self.cycles.values is not None or not np.isin(k // factor, self.multipliers).all():
            return k, cycle_time
        return k // factor, cycle_time * factor

    def plan(self, point: Point) -> StochasticPlan:
        z = self.safety_factors(point.k * point.cycle_time, point.price)
        return routed_plan(
            self.instance, self.router.routing, point.cycle_time, point.k, z, 0 if point.phase is None else point.phase
        )

    def point(self, plan: StochasticPlan) -> Point:
        """A plan of this space as a point, with the least price that gives its greatest safety factor."""
        intervals = plan.k * plan.cycle_time
        priced_z = plan.z * (plan.z > self.least_z(intervals) + 1e-9)
        item = priced_z.argmax()
        price = self.price_for(plan.z[item], intervals)[item] if priced_z[item] else 0
        figures = plan.route_cost, plan.cycle_time, float(price), plan.cost, plan.shortage
        pattern, time = Pattern(plan.k, plan.phase if plan.phase.any() else None), plan.cycle_time
        span = self.span(*pattern)
        if self.fleet:
            # Heuristic trips are found anew for each T, so only this one has this route.
            steps = self.points([pattern], np.array([time]), 0.0) if self.fleet.exact else []
            span = steps[0].span if steps else (time, time)
        return Point(plan.k, *figures, span, pattern.phase)
