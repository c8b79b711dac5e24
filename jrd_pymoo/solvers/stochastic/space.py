"""The plans that a solve may choose from, and what follows in closed form once shortage has a price."""

from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from scipy.special import ndtr

from ...basics import checks
from ...basics.arrays import ALL, Floats, Ints, Numbers, Selection, expand, starts_of
from ...models import stochastic
from ...models.routing import Router
from ...models.stochastic import StochasticInstance
from ...models.stochastic_plan import StochasticPlan, routed_plan
from ..choices import MAX_CHOICES, CycleTimes, divisors_of
from .multiples import Multiples

# The paper's bound on k.
K_MAX = 100
# Where tours are heuristic, k divides this, which leaves few kinds of period to route.
HORIZON = 360
MAX_ROUTED_MULTIPLIERS = 128
LEAST_Z_MAX, GREATEST_Z_MAX = 0.01, 6
# Any k up to this makes few kinds of period as it is.
_FEW_MULTIPLIERS = 10
_SAFETY_CHORDS = 1024


class Point(NamedTuple):
    """A plan in the making. Its safety factors are the best for `price`, and `route` is its mean trip cost."""

    k: Ints
    route: float
    cycle_time: float
    price: float
    cost: float
    shortage: float

    def value(self, price: float) -> float:
        return self.cost + price * self.shortage


def paper_multipliers(router: Router, k_max: int = K_MAX) -> Ints:
    """1 to `k_max`; where tours are heuristic, those that divide the horizon."""
    if router.exact or k_max <= _FEW_MULTIPLIERS:
        return np.arange(1, k_max + 1)
    return np.array([k for k in divisors_of(HORIZON) if k <= k_max])


def default_multipliers(instance: StochasticInstance, router: Router) -> Ints:
    """With no cost that suppliers share, T is only the unit in which each counts its own interval, so k gets room."""
    return paper_multipliers(router) if instance.major_cost or router.shared else np.arange(1, MAX_CHOICES + 1)


class Space:
    """An instance with the multipliers, cycle times and safety factors that plans may use."""

    def __init__(
        self,
        instance: StochasticInstance,
        router: Router,
        multipliers: Ints,
        cycles: CycleTimes,
        z_max: float,
        z_min: float = 0.0,
    ) -> None:
        if router.shared and len(multipliers) > MAX_ROUTED_MULTIPLIERS:
            raise ValueError(
                f"multipliers has {len(multipliers):,} values: with distances, give at most {MAX_ROUTED_MULTIPLIERS}"
            )
        if not LEAST_Z_MAX <= checks.number("z_max", z_max) <= GREATEST_Z_MAX:
            raise ValueError(f"z_max is {z_max}: give a safety factor from {LEAST_Z_MAX} to {GREATEST_Z_MAX}")
        self.instance, self.router, self.multipliers = instance, router, multipliers
        self.cycles, self.z_min, self.z_max = cycles, z_min, float(z_max)
        self.stop_sizes = np.bincount(router.stop)
        self.by_stop, self._stop_starts = np.argsort(router.stop, kind="stable"), starts_of(self.stop_sizes)

    def at_cap(self) -> Self:
        """The plans in which every safety factor is at its cap."""
        return type(self)(self.instance, self.router, self.multipliers, self.cycles, self.z_max, self.z_max)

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

    def safety_factors(self, interval: Floats, price: Numbers, items: Selection = ALL) -> Floats:
        z = stochastic.best_safety_factor(self.instance.holding_cost[items] * interval, price, self.z_max)
        return np.maximum(z, self.z_min)

    def price_for(self, z: Numbers, interval: Floats) -> Floats:
        """The price at which each item, ordered every `interval`, takes safety factor z."""
        return self.instance.holding_cost * interval / ndtr(-z)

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

    def item_values(self, interval: Floats, price: Numbers, items: Selection = ALL) -> Floats:
        """Each item's own cost + price * shortage at its best z, a hair low."""
        (first, second), intercepts, slopes = self._safety_chords
        ratio = price / (self.instance.holding_cost[items] * interval)
        chord = (np.log(np.maximum(ratio, 1)) - (2 * first - second)) / (second - first)
        node = np.minimum(np.maximum(chord, 0), _SAFETY_CHORDS + 1).astype(np.intp)
        # Safety stock and shortage together cost as much as a safety factor of psi would in stock alone.
        psi = intercepts[node] + slopes[node] * ratio
        minor, cycle, safety = stochastic.item_costs(self.instance, interval, psi, items)
        return minor + cycle + safety

    def balance(self, interval: Floats, price: Numbers, items: Selection = ALL) -> tuple[Floats, Floats]:
        """Each item's terms that fall and that rise with its order interval, each times its elasticity.

        At the best interval they balance, with the shared ordering costs among those that fall. Multiplying an
        interval by the root of their ratio never raises the value, and never passes a local minimum.
        """
        z = self.safety_factors(interval, price, items)
        minor, cycle, safety = stochastic.item_costs(self.instance, interval, z, items)
        short = price * stochastic.item_shortages(self.instance, interval, z, items)
        elasticity = interval / (2 * (interval + self.instance.lead_time[items]))
        return minor + (1 - elasticity) * short, cycle + elasticity * safety

    def without_common_factor(self, k: Ints, cycle_time: float) -> tuple[Ints, float]:
        """The same orders with fewer empty periods, where that is allowed."""
        factor = int(np.gcd.reduce(k))
        if factor == 1 or self.cycles.values is not None or not np.isin(k // factor, self.multipliers).all():
            return k, cycle_time
        return k // factor, cycle_time * factor

    def plan(self, point: Point) -> StochasticPlan:
        z = self.safety_factors(point.k * point.cycle_time, point.price)
        return routed_plan(self.instance, self.router.routing, point.cycle_time, point.k, z)

    def point(self, plan: StochasticPlan) -> Point:
        """A plan of this space as a point, with the least price that gives its greatest safety factor."""
        item = plan.z.argmax()
        price = self.price_for(plan.z[item], plan.k * plan.cycle_time)[item] if plan.z[item] else 0
        return Point(plan.k, plan.route_cost, plan.cycle_time, float(price), plan.cost, plan.shortage)
