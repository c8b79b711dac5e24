"""The front as the lower edge of one curve for each good k.

With k fixed, the price of shortage traces a curve through z and T. Following each curve past the
prices at which it wins gives the stretches of the front that no weighted sum reaches.
"""

from typing import Any

import numpy as np

from ...basics.arrays import Floats, Ints
from ...models.plans import StochasticPlan
from ..search import unit_square
from .space import Space, Tuned


class Curves:
    """Where cycle times are restricted, each curve keeps its T as well as its k."""

    def __init__(self, space: Space, k: Ints, cycle_times: Floats, prices: Floats) -> None:
        self._space, self.k, self.prices = space, k, prices
        self._route = space.router.mean_costs(k)
        curves, points, times = np.arange(len(k)), [], cycle_times
        for price in prices:
            point = np.array(self._at(curves, np.full(len(k), price), times))
            # With very noisy demand one k can have two good T far apart, so retry the one it was found with.
            if len(far := np.flatnonzero(np.abs(np.log(point[0] / cycle_times)) > 0.5)):
                other = np.array(self._at(far, np.full(len(far), price), cycle_times[far]))
                point[:, far] = np.where([0, 1, price] @ (other - point[:, far]) < 0, other, point[:, far])
            points.append(point)
            times = point[0]
        self.times, self.cost, self.shortage = np.array(points).transpose(1, 2, 0)
        self.best_values = (self.cost + prices * self.shortage).min(axis=0)

    def _at(self, curves: Ints, prices: Floats, times: Floats) -> Tuned:
        settle = self._space.evaluate if self._space.cycles.discrete else self._space.tune
        return settle(self.k[curves], self._route[curves], prices, times)

    def best_at(self, price: float) -> StochasticPlan:
        """The least cost + price * shortage; at `AT_CAP`, the least cost with every z at its cap."""
        column = -1 if price < 0 else min(int(np.searchsorted(self.prices, price)), len(self.prices) - 1)
        tuned = self._at(np.arange(len(self.k)), np.full(len(self.k), price), self.times[:, column])
        best = int((tuned.cost + max(price, 0) * tuned.shortage).argmin())
        return self._space.plan(self.k[best], price, tuned.cycle_time[best])

    def _other_objective(self, limits: Floats, by_cost: bool) -> Floats:
        """About what each curve reaches in one objective, within each limit on the other."""
        limited, other = (self.cost, self.shortage) if by_cost else (self.shortage[:, ::-1], self.cost[:, ::-1])
        pairs = zip(np.maximum.accumulate(limited, axis=1), other, strict=True)
        return np.array([np.interp(limits, xs, ys, left=np.inf) for xs, ys in pairs])

    def within(self, limits: Floats, by_cost: bool, rivals: int = 12, steps: int = 40) -> list[StochasticPlan]:
        """The best plan within each limit on cost, or on shortage, leaving out limits that none meets."""
        estimates = self._other_objective(limits, by_cost)
        curves = np.argsort(estimates, axis=0)[:rivals]
        targets = np.broadcast_to(np.arange(len(limits)), curves.shape)
        reachable = np.isfinite(estimates[curves, targets])
        curves, targets = curves[reachable], targets[reachable]
        if not len(curves):
            return []
        meets = (self.cost if by_cost else self.shortage)[curves] <= limits[targets, None]
        last = len(self.prices) - 1
        inner = last - meets[:, ::-1].argmax(axis=1) if by_cost else meets.argmax(axis=1)
        good, bad = self.prices[inner], self.prices[np.clip(inner + (1 if by_cost else -1), 0, last)]
        best: Any = np.array([field[curves, inner] for field in (self.times, self.cost, self.shortage)])
        for _ in range(steps):
            middle = (good + bad) / 2
            tuned = self._at(curves, middle, best[0])
            holds = (tuned.cost if by_cost else tuned.shortage) <= limits[targets] * (1 - 1e-14)
            good, bad, best = (
                np.where(holds, middle, good),
                np.where(holds, bad, middle),
                np.where(holds, tuned, best),
            )
        ranked = np.argsort(best[2 if by_cost else 1], kind="stable")
        winners = ranked[np.unique(targets[ranked], return_index=True)[1]]
        return [self._space.plan(self.k[curves[row]], good[row], best[0, row]) for row in winners]

    def even_costs(self, low: float, high: float, count: int) -> Floats:
        """Costs at which the front's points lie equally far apart, with both objectives scaled to 1."""
        starts = self.cost[:, 0][(self.cost[:, 0] > low) & (self.cost[:, 0] < high)]
        # Shortage falls with the square root of the first extra cost.
        costs = np.r_[low + (high - low) * np.linspace(0, 1, 1500) ** 2, starts, np.nextafter(starts, 0)]
        costs = np.unique(np.maximum(costs, self.cost[:, 0].min()))
        edge = unit_square(np.c_[costs, self._other_objective(costs, True).min(axis=0)])
        steps = np.hypot(*np.diff(edge, axis=0).T)
        # Where a curve sets in below the others the front jumps, and has no points to give.
        steps[np.isin(costs[1:], starts)] = 0
        length = np.r_[0, np.cumsum(steps)]
        return np.interp(np.linspace(0, length[-1], count), length, costs)
