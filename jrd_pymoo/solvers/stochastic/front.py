"""The front of the stochastic model over its useful range, with a certificate."""

from typing import Any

import numpy as np

from ...basics import checks
from ...basics.arrays import Floats, Ints
from ...basics.text import amount
from ...models.goals import Limits
from ...models.plans import StochasticPlan
from ..clock import CUT_SHORT, Clock
from ..front import N_POINTS, Front, percent_up
from .curves import Curves
from .proof import Proof, prove_by_listing
from .search import PriceSearch
from .space import AT_CAP, Space

_SMALL_CASE_GAP = 1e-4
_USUAL_GAP = 1e-2
_MAX_CURVES = 200
_HAIR = 5e-4


class StochasticFront(Front[StochasticPlan]):
    """The front of cost against shortage, from the cheapest plan to the cheapest with every z at its cap.

    Attributes
    ----------
    price_range
        The prices of shortage that `gap` covers.
    multipliers
        The k that the plans and the bound range over.
    limits
        The membership limits: the objectives at the two ends of the useful range.
    """

    _criteria = ("max_shortage", "fill_rate", "shortage_price")

    def __init__(self, space: Space, n_points: int | None, clock: Clock) -> None:
        self._space = space
        self.multipliers = tuple(space.multipliers.tolist())
        search = PriceSearch(space, clock)
        if space.instance.demand_std.any():
            search.cover_range()
        found = list(search.best.values())
        hurried = clock.expired(0.8)
        if hurried:
            found = found[:2] + found[2 :: max(1, len(found) // 3)]
        k, times = np.array([plan.k for plan in found]), np.array([plan.cycle_time for plan in found])
        prices = self._price_grid(search, 800 if search.enumeration else 64)
        count = n_points or (N_POINTS // 4 if hurried else N_POINTS)
        self._certificate = Proof.relaxed(search)
        self._trace(k, times, prices, count)
        clock.reach(85)
        aim = _SMALL_CASE_GAP if search.enumeration and self._prove_small_case(search, count) else _USUAL_GAP
        while not n_points and self._too_sparse(aim) and count < 8 * N_POINTS and not clock.expired():
            self._sample(count := 2 * count)
        self.notes = self._notes(clock)

    def _price_grid(self, search: PriceSearch, count: int) -> Floats:
        if len(search.prices) == 1:
            return np.zeros(1)
        lowest = min(search.typical_price(0) / 100, search.prices[1])
        return np.unique(np.r_[search.prices, np.geomspace(lowest, search.prices[-1], count)])

    def _trace(self, k: Ints, times: Floats, prices: Floats, count: int) -> None:
        cycles = self._space.cycles
        if cycles.discrete:
            times = np.r_[times, cycles.around(times * (1 - 1e-6))[0], cycles.around(times * (1 + 1e-6))[1]]
            k = np.tile(k, (3, 1))
        reduced = map(self._space.without_common_factor, k, times)
        distinct = {
            (row.tobytes(), time if cycles.discrete else round(np.log(time))): (row, time) for row, time in reduced
        }
        k, times = map(np.array, zip(*distinct.values(), strict=True))
        self._curves = Curves(self._space, k, times, prices)
        self._sample(count)

    def _sample(self, count: int) -> None:
        curves = self._curves
        first, last = curves.best_at(0.0), curves.best_at(AT_CAP)
        self.limits = range_limits(first, last)
        plans = [first]
        if last.cost > first.cost * (1 + 1e-12):
            costs = curves.even_costs(first.cost, last.cost, count)[1:-1]
            plans += curves.within(costs, by_cost=True, rivals=3 if len(first.k) <= 50 else 1, steps=8)
            # Longer cycles with a little less safety stock beat the plan at the cap, if often by a hair.
            rivals = curves.within(np.array([last.shortage]), by_cost=False, rivals=3, steps=12)
            beaten = plans[-1].shortage <= last.shortage or any(p.cost < last.cost * (1 - _HAIR) for p in rivals)
            plans += curves.within(np.array([last.cost]), by_cost=True) if beaten else [last]
        super().__init__(plans)
        self.gap, last_price = self._certificate.gap(self.F)
        self.price_range = (0.0, last_price)

    def _too_sparse(self, aim: float) -> bool:
        """Whether the gap misses its aim, with much of it lying between the points."""
        curves = self._curves
        covered = curves.prices <= self.price_range[1]
        dense = (curves.best_values / self._certificate.lower_bound(curves.prices))[covered].max() - 1
        return bool(self.gap > max(aim, 1.2 * dense))

    def _prove_small_case(self, search: PriceSearch, count: int) -> bool:
        assert search.enumeration
        curves = self._curves
        on_hull = Proof(curves.prices, curves.best_values[None])
        # A wide margin also catches each k that is on the front where no weighted sum reaches.
        for margin in (1e-3 + max(0, on_hull.savings(self.F)[0]), 1e-7):
            if listing := prove_by_listing(search, search.enumeration, curves, margin):
                self._certificate, k, times = listing
                savings = self._certificate.savings(self.F)[:-1]
                rows = np.argsort(-savings)[: min(_MAX_CURVES, (savings > -1e-4).sum())]
                k, times = np.vstack([curves.k, k[rows]]), np.r_[curves.times[:, 0], times[rows]]
                self._trace(k, times, np.unique(np.r_[curves.prices[::8], self._certificate.prices]), count)
                return True
        return False

    def _notes(self, clock: Clock) -> tuple[str, ...]:
        notes = [CUT_SHORT] if clock.cut_short else []
        if not self._space.router.exact:
            notes.append("With this many suppliers the tours come from a heuristic; the gap allows for that.")
        if (most := self.multipliers[-1]) > 60 and self.cheapest().k.max() == most:
            notes.append(f"Some items are at the greatest multiplier, {most}; larger multipliers may be cheaper.")
        return tuple(notes)

    def lower_bound(self, shortage_price: float) -> float:
        """A proven bound: no plan has a lower cost + shortage_price * shortage."""
        return float(self._certificate.lower_bound(checks.number("shortage_price", shortage_price)))

    def _pick(self, criterion: str | None, value: Any, method: str | None) -> StochasticPlan:
        if method is not None:
            raise ValueError(f"method is '{method}', which is for the fuzzy model: leave it out")
        if criterion is None:
            return self._knee()
        if criterion == "max_cost":
            within = self._curves.within(np.array([min(value, self.limits.worst_cost)]), by_cost=True)
            return min((p for p in (*within, *self.plans) if p.cost <= value), key=lambda plan: plan.shortage)
        if criterion in ("max_shortage", "fill_rate"):
            return self._serving(criterion, value)
        price = self.limits.shortage_price(value) if criterion == "weights" else value
        best = self._curves.best_at(price)
        plans = (*self.plans, best) if best.cost <= self.limits.worst_cost else self.plans
        return min(plans, key=lambda plan: plan.cost + price * plan.shortage)

    def _serving(self, criterion: str, target: float) -> StochasticPlan:
        limit = target if criterion == "max_shortage" else (1 - target) * self.instance.demand.sum() * (1 - 1e-11)
        found = [p for p in self._curves.within(np.array([limit]), False) if p.cost <= self.limits.worst_cost]
        found += [
            p for p in self.plans if (p.shortage <= target if criterion == "max_shortage" else p.fill_rate >= target)
        ]
        if not found:
            best = self.plans[-1]
            raise ValueError(
                f"{criterion} is {target}, but the useful range ends at a shortage of {best.shortage:.6g} "
                f"(fill rate {np.floor(best.fill_rate * 1e7) / 1e7:.7g}) and a cost of {amount(best.cost)}: "
                "ask for less, or raise z_max"
            )
        return min(found, key=lambda plan: plan.cost)

    def _proof(self) -> str:
        return (
            f"Proven gap: {percent_up(self.gap)} (on cost + price x shortage, "
            f"for prices from 0 to {amount(self.price_range[1])} a unit)"
        )


def range_limits(cheapest: StochasticPlan, at_cap: StochasticPlan) -> Limits:
    return Limits(cheapest.cost, max(cheapest.cost, at_cap.cost), at_cap.shortage, cheapest.shortage)
