"""The fast path, where only the major cost is uncertain and items share no limit: one envelope answers all, exactly."""

import heapq
from functools import cached_property

import numpy as np

from ...basics.arrays import Floats
from ...models import fuzzy
from ...models.fuzzy_plan import FuzzyPlan
from ...models.goals import Limits, Weights
from ...models.populations import MISSED_DISCOUNTS
from ..numerics import gap_between
from .envelope import Envelope, Optimum
from .objectives import BudgetObjectives
from .pool import Level
from .search import LISTING_TIME, FuzzySearch
from .tiers import solver_for

# A stretch of the front is halved down to this share of the credibilities, or for this many tries a plan.
_NARROWEST_STRETCH, _TRIES_A_PLAN = 1e-7, 4


class ExactSearch(FuzzySearch):
    """At a fixed T the same (k, f) is best for both objectives, so the front is a curve in T alone."""

    @cached_property
    def _envelope(self) -> Envelope:
        items = solver_for(fuzzy.usual_costs(self.instance), self.leeway)
        envelope = Envelope(items, (self._major.low, self._major.high), self._clock)
        # A front that was unpickled may have no time to find its own plans again.
        envelope.include(plan.cycle_time for plan in self.listed if self._clock.cut_short)
        return envelope

    @cached_property
    def _objectives(self) -> BudgetObjectives:
        return BudgetObjectives(self.instance, self.instance.budget or 0.0)

    @cached_property
    def _start(self) -> Optimum:
        return self._envelope.least_cost(self._major.signed_distance)

    @cached_property
    def _end(self) -> Optimum:
        plan = self.listed[-1]
        ordering, holding = map(float, fuzzy.rates(self._envelope.items.costs, plan.k, plan.f))
        return Optimum(plan.cost, plan.cost, plan.cycle_time, ordering, holding, plan.costs.get(MISSED_DISCOUNTS, 0.0))

    def front(self, n_points: int) -> list[FuzzyPlan]:
        self.gap = _gap(self._start)
        self._clock.reach(40)
        optima = [self._start] if self.instance.budget is None else self._trace(n_points)
        return [self._plan(optimum) for optimum in optima]

    def least_cost_for(self, credibility: float) -> float:
        if credibility <= self._credibility(self._start):
            return self._start.bound
        needed = float(self._major.quantile(credibility))
        return max(self._start.bound, self._envelope.minimise(self._objectives.cheapest_affording(needed)).bound)

    def _least_costs(self, levels: list[Level]) -> Floats:
        # Levels with the same major cost, as all have when it is crisp, share one search.
        major_costs, shared = np.unique([level.major_cost for level in levels], return_inverse=True)
        return np.array([self._envelope.least_cost(major_cost).value for major_cost in major_costs.tolist()])[shared]

    def with_credibility(self, credibility: float) -> list[FuzzyPlan]:
        return [self._plan(self._cheapest_with(credibility, self._end))]

    def within_cost(self, max_cost: float) -> list[FuzzyPlan]:
        safest = self._envelope.minimise(self._objectives.safest_within(max_cost))
        if not np.isfinite(safest.value):
            return []
        return [*map(self._plan, (safest, self._cheapest_with(self._credibility(safest), safest)))]

    def best_score(self, weights: Weights, limits: Limits, additive: bool) -> FuzzyPlan:
        if additive:
            reach = self._affordable(self._start), self._affordable(self._end)
            best = self._envelope.minimise(self._objectives.additive(limits, weights, *reach))
        else:
            best = self._envelope.minimise(self._objectives.inverse_weight(limits, weights))
        if best.value >= 0:
            return self.listed[0]
        # Of plans with equal scores, take one that no other beats.
        rival = self._cheapest_with(self._credibility(best), best)
        return self._plan(rival if rival.value < self._objectives.cost(best, best.cycle_time) else best)

    def _plan(self, optimum: Optimum) -> FuzzyPlan:
        time, (k, f) = optimum.cycle_time, self._envelope.items.best(optimum.cycle_time)
        if self.leeway.has_jumps:
            time = float(np.clip(time, *self.leeway.span(k, f, self.leeway.tier_at(k * time))))
        return FuzzyPlan(self.instance, time, k, f)

    def _affordable(self, optimum: Optimum) -> float:
        return float(self._objectives.affordable(optimum, optimum.cycle_time))

    def _credibility(self, optimum: Optimum) -> float:
        return float(self._major.credibility(self._affordable(optimum)))

    def _cheapest_with(self, credibility: float, fallback: Optimum) -> Optimum:
        """The cheapest plan that reaches a credibility which `fallback` is known to reach."""
        needed = float(self._major.quantile(credibility))
        if credibility <= self._credibility(self._start):
            return self._start
        found = self._envelope.minimise(self._objectives.cheapest_affording(needed))
        if not np.isfinite(found.value):
            cost = float(self._objectives.cost(fallback, fallback.cycle_time))
            found = fallback._replace(value=cost, bound=min(cost, found.bound))
        self.gap = max(self.gap, _gap(found))
        return found

    def _trace(self, n_points: int) -> list[Optimum]:
        """Plans along the front, by halving its widest gap in turn."""
        safest = self._envelope.minimise(self._objectives.safest)
        self.gap = max(self.gap, self._budget_gap(safest))
        first, top = self._start, self._credibility(safest)
        last = self._cheapest_with(top, safest)
        bottom = self._credibility(first)
        if top <= bottom or last.value <= first.value:
            return [last]
        found = [first, last]
        gaps: list[tuple[float, float, float, int, int]] = []

        def add_gap(left: int, right: int, ceiling: float) -> None:
            floor = self._credibility(found[left])
            rise = (found[right].value - found[left].value) / (last.value - first.value)
            # A jump in the front stays wide, but the credibilities left to try within it shrink.
            if (untried := (ceiling - floor) / (top - bottom)) > _NARROWEST_STRETCH:
                heapq.heappush(gaps, (-np.hypot(min(rise, np.sqrt(untried)), untried), floor, ceiling, left, right))

        add_gap(0, 1, top)
        for _ in range(_TRIES_A_PLAN * n_points):
            if not gaps or len(found) >= n_points or self._clock.expired(LISTING_TIME):
                break
            _, floor, ceiling, left, right = heapq.heappop(gaps)
            level = (floor + ceiling) / 2
            middle = self._cheapest_with(level, found[right])
            if middle.value < found[right].value * (1 - 1e-13):
                found.append(middle)
                add_gap(len(found) - 1, right, ceiling)
                right = len(found) - 1
            add_gap(left, right, level)
            self._clock.reach(40 + 50 * len(found) / n_points)
        return found

    def _budget_gap(self, safest: Optimum) -> float:
        """Where the search for the safest plan was cut short, how much less budget may buy its credibility."""
        if safest.bound >= safest.value or -safest.value >= self._major.high:
            return 0.0
        reached = max(-safest.value, self._major.low)
        budget = self.instance.budget or 0.0
        return max(0.0, budget / self._envelope.least_cost(reached).bound - 1)


def _gap(optimum: Optimum) -> float:
    return gap_between(optimum.value, optimum.bound)
