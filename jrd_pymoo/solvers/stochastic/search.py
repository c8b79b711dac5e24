"""Good multipliers and a lower bound at as many prices of shortage as the front needs."""

from functools import cached_property
from itertools import pairwise

import numpy as np

from ...models.plans import StochasticPlan
from ..clock import Clock
from .bound import Relaxation
from .enumeration import Enumeration, can_enumerate
from .moves import Candidate, LocalSearch
from .space import AT_CAP, Space

_BOUND_TOLERANCE = 3e-4
_MAX_PRICES = 48


class PriceSearch:
    """Holds the best plan found, and a proven bound, at each price looked at so far."""

    def __init__(self, space: Space, clock: Clock) -> None:
        self.space, self.clock = space, clock
        self._moves, self._relaxation = LocalSearch(space), Relaxation(space, clock)
        self.best: dict[float, Candidate] = {}
        self.bounds: dict[float, float] = {}
        self.look_at(0.0, thorough=True)
        self.look_at(AT_CAP, thorough=True)
        self._share_plans()

    @cached_property
    def enumeration(self) -> Enumeration | None:
        return Enumeration(self.space, self._relaxation) if can_enumerate(self.space) else None

    @property
    def prices(self) -> list[float]:
        return sorted(set(self.best) - {AT_CAP})

    def look_at(self, price: float, thorough: bool) -> Candidate:
        moves, relaxation = self._moves, self._relaxation
        below, above = [p for p in self.prices if p <= price], [p for p in self.prices if p > price]
        near = [self.best[p] for p in (*below[-1:], *above[:1])] or [moves.everything_together(price)]
        found = [moves.settle(plan.k, price, plan.cycle_time) for plan in near]
        best = min(found, key=lambda plan: plan.value)
        scan = relaxation.scan(price, best.value, _BOUND_TOLERANCE)
        for _ in range(4 if thorough else 1):
            loose = scan.bound < best.value * (1 - 3 * _BOUND_TOLERANCE)
            if not loose or (self.best and self.clock.expired(0.6)):
                break
            if relaxation.tighten(price, scan.times[scan.values.argmin()]) < _BOUND_TOLERANCE:
                break
            scan = max(scan, relaxation.scan(price, best.value, _BOUND_TOLERANCE), key=lambda s: s.bound)
        starts = moves.starts(scan, best.value, 4 if thorough else 1)
        found.append(moves.descend(price, best.cycle_time, self.space.router.least_multipliers(best.k)))
        for start in starts if thorough else starts[:1]:
            if self.clock.expired(0.6):
                break
            found.append(moves.descend(price, *start, rounds=3))
        best = min(found, key=lambda plan: plan.value)
        if price <= 0 and self.enumeration and not self.clock.expired(0.6):
            best = self._confirm(self.enumeration, price, best)
        self.best[price], self.bounds[price] = best, min(scan.bound, best.value)
        return best

    def _confirm(self, enumeration: Enumeration, price: float, best: Candidate) -> Candidate:
        listed = enumeration.under(price, best.value * (1 + 1e-9))
        if listed is None:
            return best
        rows = np.argsort(listed.bound)[:20]
        rivals = [self._moves.settle(listed.k[row], price, listed.cycle_time[row]) for row in rows]
        return min([best, *rivals], key=lambda plan: plan.value)

    def _share_plans(self) -> None:
        """Let the two ends of the range try what every price has found."""
        for price in (0.0, AT_CAP):
            plans = {plan.k.tobytes(): plan for plan in self.best.values()}.values()
            rivals = [self._moves.settle(plan.k, price, plan.cycle_time) for plan in plans]
            self.best[price] = min([self.best[price], *rivals], key=lambda plan: plan.value)

    def plan_at(self, price: float) -> StochasticPlan:
        return self.space.plan(self.best[price].k, price, self.best[price].cycle_time)

    def typical_price(self, z: float) -> float:
        """The price at which the item in the middle, by its weight in the shortage, takes this z."""
        cheapest, instance = self.best[0.0], self.space.instance
        prices = self.space.price_for(z, cheapest.k * cheapest.cycle_time)
        weights = instance.demand_std if instance.demand_std.any() else None
        return float(np.quantile(prices, 0.5, weights=weights, method="inverted_cdf"))

    def cover_range(self) -> None:
        """Rise to the price that ends the useful range, then fill in where chords are loosest."""
        price = self.typical_price(min(1.0, self.space.z_max))
        for _ in range(40):
            if self.look_at(price, thorough=True).cost >= self.best[AT_CAP].cost * (1 - 1e-9):
                break
            price *= 12
        while len(self.best) < _MAX_PRICES and not self.clock.expired(0.6):
            looseness, price = max(self._loosest(low, high) for low, high in pairwise(self.prices))
            if looseness < _BOUND_TOLERANCE:
                break
            self.look_at(price, thorough=len(self.best) < 8)
            self.clock.reach(min(70, 70 * len(self.best) / 30))
        self._share_plans()

    def _loosest(self, low: float, high: float) -> tuple[float, float]:
        """How far two neighbours' lines rise above their chord where they cross, and at what price."""
        left, right = self.best[low], self.best[high]
        if left.shortage <= right.shortage or left.cost >= self.best[AT_CAP].cost:
            return 0.0, low
        price = (right.cost - left.cost) / (left.shortage - right.shortage)
        if not low < price < high:
            return 0.0, low
        on_chord = np.interp(price, (low, high), (left.value, right.value))
        return float((left.cost + price * left.shortage) / on_chord - 1), price
