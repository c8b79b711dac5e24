"""What can be asked of the envelope under a budget, each solved along one line at a time."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ...basics.arrays import Bools, Floats
from ...models import fuzzy, goals
from ...models.fuzzy import FuzzyInstance
from ...models.fuzzy_number import credibility_corners
from ...models.goals import Degrees, Limits, Weights
from ..numerics import bisect
from .envelope import Objective, Optimum, least_cost_along
from .pieces import Lines

# It keeps a limit met when a plan's sums are redone in another order.
MARGIN = 2e-14
# Credibility can jump, so a point this little further along is tried too.
_JUST_PAST = 1e-10


class BudgetObjectives:
    """Along a line, cost is least at one T and the affordable major cost s greatest at T = B / H.

    Between the two both rise, and every trade-off lies there.
    """

    def __init__(self, instance: FuzzyInstance, budget: float) -> None:
        self._major, self._budget = instance.major_cost, budget
        self._cheapest = partial(least_cost_along, self._major.signed_distance)

    def cost(self, lines: Lines | Optimum, time: Floats | float) -> Floats:
        return fuzzy.cost(self._major.signed_distance + lines.ordering, lines.holding, time) + lines.premium

    def affordable(self, lines: Lines | Optimum, time: Floats | float) -> Floats:
        return fuzzy.affordable_major_cost(self._budget - lines.premium, lines.ordering, lines.holding, time)

    def safest(self, lines: Lines) -> tuple[Floats, Floats]:
        time = np.clip((self._budget - lines.premium) / lines.holding, lines.low, lines.high)
        return -self.affordable(lines, time), time

    @staticmethod
    def _subject_to(objective: Objective, limit: float, major_cost: float) -> Objective:
        """`objective` among the plans with C(major_cost) <= limit."""

        def constrained(lines: Lines) -> tuple[Floats, Floats]:
            low, high = fuzzy.cycles_within(limit - lines.premium, major_cost + lines.ordering, lines.holding)
            low, high = np.maximum(low, lines.low), np.minimum(high, lines.high)
            feasible = low <= high
            low, high = np.where(feasible, low, lines.low), np.where(feasible, high, lines.high)
            values, times = objective(lines._replace(low=low, high=high))
            return np.where(feasible, values, np.inf), times

        return constrained

    def cheapest_affording(self, major_cost: float) -> Objective:
        return self._subject_to(self._cheapest, self._budget * (1 - MARGIN), major_cost)

    def safest_within(self, max_cost: float) -> Objective:
        return self._subject_to(self.safest, max_cost * (1 - MARGIN), self._major.signed_distance)

    def _degrees(self, limits: Limits, lines: Lines, time: Floats) -> Degrees:
        return limits.degrees(self.cost(lines, time), self._major.credibility(self.affordable(lines, time)))

    def _best_of(self, score: Callable[[Floats], Floats], times: Floats) -> tuple[Floats, Floats]:
        scores = score(times)
        best = scores.argmax(axis=0), np.arange(scores.shape[1])
        return -scores[best], times[best]

    def inverse_weight(self, limits: Limits, weights: Weights) -> Objective:
        def objective(lines: Lines) -> tuple[Floats, Floats]:
            def cost_has_slack(time: Floats) -> Bools:
                first, second = goals.inverse_weighted(self._degrees(limits, lines, time), weights)
                return first > second

            start, end = self._cheapest(lines)[1], self.safest(lines)[1]
            crossing = bisect(cost_has_slack, start, end)
            past = crossing + (end - crossing) * _JUST_PAST
            return self._best_of(
                lambda time: goals.inverse_weight_score(self._degrees(limits, lines, time), weights),
                np.array([start, crossing, past, end]),
            )

        return objective

    def additive(self, limits: Limits, weights: Weights, low: float, high: float) -> Objective:
        """For a front whose affordable major cost runs from `low` to `high`.

        The score is concave between the kinks of its memberships, so its best is at one of
        them or where the slopes of cost and of s balance.
        """
        corners, levels = credibility_corners(self._major)
        met = (corners[1:] >= low) & (corners[:-1] <= high) & (np.diff(corners) > 0)
        slopes = (np.diff(levels)[met] / np.diff(corners)[met])[:, None]
        kinks = np.r_[corners, self._major.quantile([limits.best_service, limits.worst_service])]
        kinks = np.unique(kinks[(kinks >= low) & (kinks <= high)])[:, None]
        per_cost = weights[0] * (limits.best_service - limits.worst_service)
        per_credibility = weights[1] * (limits.worst_cost - limits.best_cost)

        def objective(lines: Lines) -> tuple[Floats, Floats]:
            start, end = self._cheapest(lines)[1], self.safest(lines)[1]
            fixed = self._major.signed_distance + lines.ordering

            def gaining(time: Floats) -> Bools:
                gain = per_credibility * slopes * (self._budget - lines.premium - lines.holding * time)
                return (gain - per_cost * (lines.holding / 2 - fixed / time**2)) * (end - start) > 0

            balanced = bisect(gaining, np.tile(start, (len(slopes), 1)), end)
            at_kinks = bisect(lambda t: self.affordable(lines, t) >= kinks, np.tile(end, (len(kinks), 1)), start)
            saturated = bisect(lambda t: self.cost(lines, t) <= limits.best_cost, start, end)
            past_kinks = at_kinks + (end - at_kinks) * _JUST_PAST
            return self._best_of(
                lambda time: goals.additive_score(self._degrees(limits, lines, time), weights),
                np.vstack([start, end, saturated, balanced, past_kinks]),
            )

        return objective
