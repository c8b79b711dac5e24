"""The stochastic model with a price p on shortage: what follows in closed form, and what is left to search.

A price of `AT_CAP` stands for cost alone with every safety factor at its cap.
"""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtr

from ...basics import checks
from ...basics.arrays import Floats, Ints
from ...models import stochastic
from ...models.plans import StochasticPlan, routed_plan
from ...models.routing.router import Router
from ...models.stochastic import StochasticInstance
from ..choices import CycleTimes, divisors_of

AT_CAP = -1.0
K_MAX = 100
HORIZON = 360
MAX_ITEMS = 20_000
MAX_MULTIPLIERS = 128
_NODES = 1024
_BLOCK = 200_000


class Tuned(NamedTuple):
    """Plans at their best T and z, one for each row of multipliers."""

    cycle_time: Any
    cost: Any
    shortage: Any


def default_multipliers(router: Router, k_max: int = K_MAX) -> Ints:
    """1 to `k_max`; past the exact tour limit, those that leave few kinds of period to route."""
    if router.exact or k_max <= 10:
        return np.arange(1, k_max + 1)
    return np.array([k for k in divisors_of(HORIZON) if k <= k_max])


class Space:
    """An instance with the multipliers, cycle times and safety factors that plans may use."""

    def __init__(
        self,
        instance: StochasticInstance,
        router: Router,
        multipliers: Ints,
        cycles: CycleTimes,
        z_max: float,
    ) -> None:
        if instance.n_items > MAX_ITEMS:
            raise ValueError(
                f"the instance has {instance.n_items:,} items, past the stochastic model's limit of "
                f"{MAX_ITEMS:,}: split it, for example by region or product group"
            )
        if len(multipliers) > MAX_MULTIPLIERS:
            raise ValueError(
                f"multipliers has {len(multipliers):,} values: give the stochastic model at most {MAX_MULTIPLIERS}"
            )
        if not 0.01 <= checks.number("z_max", z_max) <= 6:
            raise ValueError(f"z_max is {z_max}: give a safety factor from 0.01 to 6")
        self.instance, self.router, self.multipliers = instance, router, multipliers
        self.cycles, self.z_max = cycles, float(z_max)
        self._by_stop = np.argsort(router.stop, kind="stable")
        self._stop_starts = np.searchsorted(router.stop[self._by_stop], np.arange(router.n_stops))

    def sum_by_stop(self, per_item: Floats) -> Floats:
        """Add up the last axis over the items of each stop."""
        return np.add.reduceat(per_item[..., self._by_stop], self._stop_starts, axis=-1)

    def safety_factors(self, interval: Any, price: Any) -> Floats:
        z = stochastic.best_safety_factor(self.instance.holding_cost * interval, price, self.z_max)
        return np.where(price == AT_CAP, self.z_max, z)

    def price_for(self, z: Any, interval: Any) -> Floats:
        """The price at which each item, ordered every `interval`, takes safety factor z."""
        return self.instance.holding_cost * interval / ndtr(-z)

    @cached_property
    def _safety_chords(self) -> tuple[float, Floats, Floats]:
        """Chords of psi(r) = min over z of z + r loss(z), on a log grid from r = 2.

        psi is concave, so they never exceed it; outside the grid z is at a bound and psi is a line.
        """
        ratios = np.geomspace(2, 1 / ndtr(-self.z_max), _NODES + 1)
        z = stochastic.best_safety_factor(1, ratios, self.z_max)
        loss = stochastic.normal_loss(z)
        psi = z + ratios * loss
        slopes = np.diff(psi) / np.diff(ratios)
        intercepts = np.r_[0, psi[:-1] - slopes * ratios[:-1], self.z_max]
        return float(np.log(ratios[1] / 2)), intercepts, np.r_[loss[0], slopes, loss[-1]]

    def table(self, cycle_time: Any, price: float) -> Floats:
        """Each item's cost + p * shortage at its best z, a hair low; axes: cycle time, multiplier, item."""
        instance = self.instance
        interval = (np.asarray(cycle_time)[..., None] * self.multipliers)[..., None]
        factor: Any = self.z_max if price == AT_CAP else 0.0
        if price > 0:
            step, intercepts, slopes = self._safety_chords
            per_item = price / instance.holding_cost
            node = (np.log(per_item / 2) / step + 1) - np.log(interval) / step
            node = np.clip(node, 0, _NODES + 1, out=node).astype(np.intp)
            factor = intercepts[node] + slopes[node] * per_item / interval
        minor, cycle, safety = stochastic.item_costs(instance, interval, factor).values()
        return minor + cycle + safety

    def without_common_factor(self, k: Ints, cycle_time: float) -> tuple[Ints, float]:
        """The same orders with fewer empty periods, where that is allowed."""
        factor = int(np.gcd.reduce(k))
        if factor == 1 or self.cycles.values is not None or not np.isin(k // factor, self.multipliers).all():
            return k, cycle_time
        return k // factor, cycle_time * factor

    def balance(self, interval: Any, price: Any) -> tuple[Floats, Floats]:
        """Each item's terms that fall and that rise with its order interval, each times its elasticity.

        At the best interval they balance, with the shared ordering costs among those that fall.
        """
        z = self.safety_factors(interval, price)
        minor, cycle, safety = stochastic.item_costs(self.instance, interval, z).values()
        short = np.maximum(price, 0) * stochastic.item_shortages(self.instance, interval, z)
        elasticity = interval / (2 * (interval + self.instance.lead_time))
        return minor + (1 - elasticity) * short, cycle + elasticity * safety

    def evaluate(self, k: Ints, route: Any, price: Any, cycle_time: Any) -> Tuned:
        z = self.safety_factors(k * cycle_time[:, None], price[:, None])
        return Tuned(cycle_time, *stochastic.objectives(self.instance, k, z, cycle_time, route))

    def tune(self, k: Ints, route: Floats, price: Floats, cycle_time: Floats) -> Tuned:
        """Move each row's T, from the one given, to where its cost + p * shortage is least."""
        size = max(1, _BLOCK // k.shape[1])
        blocks = (slice(start, start + size) for start in range(0, len(k), size))
        parts = [self._tune(k[rows], route[rows], price[rows], cycle_time[rows]) for rows in blocks]
        return Tuned(*map(np.concatenate, zip(*parts, strict=True)))

    def _tune(self, k: Ints, route: Floats, price: Floats, start: Floats) -> Tuned:
        time, charged = start.astype(float), np.maximum(price, 0)
        rows = np.arange(len(k))
        for _ in range(60):
            interval = k[rows] * time[rows, None]
            falling, rising = self.balance(interval, price[rows, None])
            fixed = (self.instance.major_cost + route[rows]) / time[rows]
            change = np.sqrt((fixed + falling.sum(axis=1)) / rising.sum(axis=1))
            time[rows] *= change
            if not len(rows := rows[np.abs(change - 1) > 1e-7]):
                break
        if not self.cycles.discrete:
            return self.evaluate(k, route, price, time)
        below, above = (self.evaluate(k, route, price, side) for side in self.cycles.around(time))
        lower = below.cost + charged * below.shortage <= above.cost + charged * above.shortage
        return Tuned(*np.where(lower, below, above))

    def plan(self, k: Ints, price: float, cycle_time: float) -> StochasticPlan:
        z = self.safety_factors(k * cycle_time, price)
        return routed_plan(self.instance, self.router, float(cycle_time), k, z)
