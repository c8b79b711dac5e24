"""The search behind a fuzzy front.

Each credibility is a question of its own: the least cost at the signed distance, among the plans whose cost at that
credibility's level is within the budget. exact.py has a fast path for the published model.
"""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from ...basics.arrays import Floats
from ...models import fuzzy, goals
from ...models.fuzzy import FuzzyInstance
from ...models.fuzzy_plan import FuzzyPlan
from ...models.goals import Limits, Weights
from ..clock import Clock
from ..conflicts import first_cycle
from ..leeway import Leeway
from ..numerics import gap_between
from .cells import CellSearch
from .envelope import ROUNDING, Envelope
from .pool import Best, Level, Pool, Question, level_at, usual_level
from .tiers import solver_for

# The share of a time limit after which no more plans are listed.
LISTING_TIME = 0.8
# Up to this many items a question is pursued to its end; beyond, and between the front's ends, to this tolerance.
_FEW_ITEMS, _TOLERANCE = 30, 1e-4
# A listed plan needs no proof of its own within this gap of an earlier one's bound.
_AIM = 7e-4
# The proofs along a front are as many as this work allows, in items, within these bounds.
_PROOF_WORK, _FEWEST_PROOFS, _MOST_PROOFS = 20_000, 6, 40
# A credibility this much higher is past any jump or flat stretch.
_JUST_ABOVE = 1e-11
_MAX_STEPS, _HALVINGS = 30, 48
# A score is sought on a grid of credibilities, which closes in on the best so many times.
_GRID, _ZOOMS = 41, 6
# The budget curve solves for as many credibilities as this work allows, in items, and at least for these few.
_CURVE_WORK, _FEWEST_ON_CURVE = 5000, 5


class FuzzySearch:
    """`listed` are the front's plans once it has them, and `gap` is what `front` has proved of them."""

    def __init__(self, instance: FuzzyInstance, leeway: Leeway, clock: Clock) -> None:
        self.instance, self.leeway, self._clock, self._major = instance, leeway, clock, instance.major_cost
        self.listed: Sequence[FuzzyPlan] = ()
        self.gap = 0.0

    def _pool(self) -> Pool:
        """A new pool for each question, so that no answer depends on what was asked before."""
        pool = Pool(self.instance, self.leeway)
        for plan in self.listed:
            pool.add_at(plan.cycle_time, plan.k, plan.f)
        if not self.listed:
            ordering, holding = fuzzy.rates(fuzzy.usual_costs(self.instance), 1, 1)
            near = float(fuzzy.cheapest_cycle(self._major.high + ordering, holding))
            time = first_cycle(self.leeway, near)
            pool.add_at(time, *self.leeway.least_choices(time))
        return pool

    @property
    def _tolerance(self) -> float:
        is_endless = not self._major.high and not self.leeway.cycles.discrete
        return ROUNDING / 2 if self.instance.n_items <= _FEW_ITEMS and not is_endless else _TOLERANCE

    def _solve_level(self, pool: Pool, level: Level) -> float:
        """Add the cheapest plan at one level to the pool. Gives a bound on its cost."""
        solver = solver_for(fuzzy.blended(self.instance, level.weights), self.leeway.with_max_value(np.inf))
        optimum = Envelope(solver, (level.major_cost,) * 2, self._clock).least_cost(level.major_cost)
        pool.add_at(optimum.cycle_time, *solver.best(optimum.cycle_time))
        if pool.best(Question(level)).cost <= optimum.value * (1 + 1e-12):
            return optimum.bound
        return max(optimum.bound, CellSearch(pool, Question(level), self._tolerance, self._clock).bound())

    def _question(self, credibility: float, stretch: float = 1.0) -> Question:
        constraint = level_at(self.instance, credibility) if credibility > 0 else None
        return Question(usual_level(self.instance), constraint, stretch * (self.instance.budget or 0.0))

    def _solve_credibility(self, pool: Pool, credibility: float, tolerance: float) -> float:
        """Add the cheapest plan with this credibility to the pool, which has a plan with it. Gives a bound."""
        # The plan that just reaches a credibility must count, whatever the rounding.
        question = self._question(credibility, 1 + ROUNDING)
        if np.isinf(cost := pool.best(question).cost) or cost <= self._least_cost * (1 + tolerance):
            return self._least_cost
        return max(self._least_cost, CellSearch(pool, question, tolerance, self._clock).bound())

    @cached_property
    def _least_cost(self) -> float:
        return self._solve_level(self._pool(), usual_level(self.instance))

    def _safest(self, pool: Pool, best: Best) -> Best:
        """The cheapest plan at the level of a credibility has at least that credibility, if any plan has."""
        bound = np.inf
        for _ in range(_MAX_STEPS):
            reached = pool.credibility(best)
            if reached >= 1:
                return best
            level = level_at(self.instance, reached + _JUST_ABOVE)
            bound = self._solve_level(pool, level)
            if pool.credibility(better := pool.best(Question(level))) <= reached:
                break
            best = better
            # T has further to go for the same choices, which needs no search.
            for _ in range(_MAX_STEPS):
                better = pool.best(Question(level_at(self.instance, pool.credibility(best))))
                if pool.credibility(better) <= pool.credibility(best):
                    break
                best = better
        self.gap = max(self.gap, gap_between(self.instance.budget or 0.0, bound))
        return best

    def front(self, n_points: int) -> list[FuzzyPlan]:
        pool, plain = self._pool(), self._question(0)
        self._least_cost = self._solve_level(pool, plain.objective)
        self.gap = gap_between(pool.best(plain).cost, self._least_cost)
        self._clock.reach(30)
        if self.instance.budget is None:
            return [pool.plan(pool.best(plain))]
        top = pool.credibility(self._safest(pool, pool.best(plain)))
        bottom = pool.credibility(pool.best(plain))
        if top <= bottom:
            return [pool.plan(pool.best(plain))]
        at_top = self._solve_credibility(pool, top, self._tolerance)

        def cheapest(credibility: float) -> Best:
            best = pool.best(self._question(credibility * (credibility > bottom)))
            return best if best.cost < np.inf else pool.best(self._question(credibility, 1 + ROUNDING))

        levels = np.linspace(bottom, top, n_points)[1:-1].tolist()
        bounds = {bottom: self._least_cost, **self._bounds_along(pool, levels, cheapest), top: at_top}
        found = {cheapest(level): bound for level, bound in bounds.items()}
        self.gap = max(self.gap, *(gap_between(best.cost, bound) for best, bound in found.items()))
        return [pool.plan(best) for best in sorted(found)]

    def _bounds_along(self, pool: Pool, levels: list[float], cheapest: Callable[[float], Best]) -> dict[float, float]:
        """Bounds for as many of these rising credibilities as the work allows. Each holds for all higher ones too."""
        bounds, bound, last_proved = {}, self._least_cost, 0
        # Proofs are at least so many levels apart, and at most so many.
        nearest = max(1, len(levels) * self.instance.n_items // _PROOF_WORK, len(levels) // _MOST_PROOFS)
        nearest = min(nearest, max(1, len(levels) // _FEWEST_PROOFS))
        farthest = max(2, len(levels) // _FEWEST_PROOFS)
        for row, level in enumerate(levels, 1):
            is_close = gap_between(cheapest(level).cost, bound) <= _AIM
            is_due = row - last_proved >= (farthest if is_close else nearest)
            if is_due and not self._clock.expired(LISTING_TIME):
                bound, last_proved = max(bound, self._solve_credibility(pool, level, _TOLERANCE)), row
            if is_close or last_proved == row:
                bounds[level] = bound
            self._clock.reach(40 + 50 * row / len(levels))
        return bounds

    def least_cost_for(self, credibility: float) -> float:
        """A bound on the cost of every plan with at least this credibility."""
        if credibility <= (self.listed[0].credibility or 0.0):
            return self._least_cost
        return self._solve_credibility(self._pool(), credibility, self._tolerance)

    def _least_costs(self, levels: list[Level]) -> Floats:
        pool, count = self._pool(), max(_FEWEST_ON_CURVE, _CURVE_WORK // self.instance.n_items)
        if self.leeway.limits_value:
            count = _FEWEST_ON_CURVE
        for row in np.unique(np.linspace(0, len(levels) - 1, count).round().astype(int)):
            self._solve_level(pool, levels[row])
        return np.array([pool.best(Question(level)).cost for level in levels])

    def least_budgets(self, credibilities: Floats) -> Floats:
        return self._least_costs([level_at(self.instance, credibility) for credibility in credibilities.tolist()])

    def cost_limits(self) -> tuple[float, float]:
        """The least cost with every uncertain cost at its lowest, and at its highest."""
        lowest = level_at(self.instance, 0)._replace(major_cost=self._major.low)
        best, worst = self._least_costs([lowest, level_at(self.instance, 1)]).tolist()
        return best, worst

    def with_credibility(self, credibility: float) -> list[FuzzyPlan]:
        """Rivals to the listed plans for being the cheapest with this credibility."""
        self._solve_credibility(pool := self._pool(), credibility, self._tolerance)
        best = pool.best(self._question(credibility))
        return [pool.plan(best)] if np.isfinite(best.cost) else []

    def within_cost(self, max_cost: float) -> list[FuzzyPlan]:
        """Rivals to the listed plans for being the safest within this cost."""
        pool, low = self._pool(), self.listed[0].credibility or 0.0
        for _ in range(_MAX_STEPS):
            high = self.listed[-1].credibility or 0.0
            for _ in range(_HALVINGS):
                middle = (low + high) / 2
                is_affordable = pool.best(self._question(middle)).cost <= max_cost * (1 - ROUNDING)
                low, high = (middle, high) if is_affordable else (low, middle)
            above = min(low + 100 * _JUST_ABOVE, 1)
            self._solve_credibility(pool, above, self._tolerance)
            if pool.best(self._question(above)).cost > max_cost * (1 - ROUNDING) or above == 1:
                break
        best = pool.best(self._question(low))
        return [pool.plan(best)] if np.isfinite(best.cost) else []

    def best_score(self, weights: Weights, limits: Limits, additive: bool) -> FuzzyPlan:
        pool, score = self._pool(), goals.additive_score if additive else goals.inverse_weight_score
        ends = self.listed[0].credibility or 0.0, self.listed[-1].credibility or 0.0

        def ranked(cost: float, credibility: float | None) -> tuple[float, float]:
            """Of plans with equal scores the cheaper wins."""
            return float(score(limits.degrees(cost, credibility or 0.0), weights)), -cost

        def rank(best: Best) -> tuple[float, float]:
            return ranked(best.cost, pool.credibility(best)) if best.cost < np.inf else (-1, 0)

        def sought() -> Best:
            (low, high), best = ends, pool.best(self._question(0))
            for _ in range(_ZOOMS):
                levels = np.linspace(low, high, _GRID)
                found = [pool.best(self._question(level)) for level in levels.tolist()]
                row = max(range(_GRID), key=lambda row: rank(found[row]))
                best = max(best, found[row], key=rank)
                low, high = levels[max(row - 1, 0)], levels[min(row + 1, _GRID - 1)]
            return best

        self._solve_credibility(pool, pool.credibility(sought()), self._tolerance)
        return max(pool.plan(sought()), *self.listed, key=lambda plan: ranked(plan.cost, plan.credibility))
