"""The exact front of the fuzzy model."""

import heapq
from functools import cached_property
from typing import cast

import numpy as np

from ...basics import checks
from ...basics.arrays import Floats, Ints
from ...basics.text import amount, amount_up, percent_up
from ...models import fuzzy
from ...models.fuzzy import FuzzyInstance
from ...models.fuzzy_plan import FuzzyPlan
from ...models.goals import Limits, Weights
from ...pickles import Fields
from ..choices import CycleTimes
from ..clock import CUT_SHORT, Clock, later_clock
from ..front import Criterion, Front
from .envelope import ROUNDING, Envelope, Optimum
from .items import ItemSolver
from .objectives import BudgetObjectives

_UNATTAINED = (
    "With no major cost, ever shorter basic cycles keep getting closer to the bound, so in general no plan is "
    "optimal. Restrict the cycle to whole days or weeks for a plan that can be kept."
)
_OUT_OF_WORK = (
    "So many cycles come close to the best, as they do when the major cost is tiny beside the other costs, "
    "that the search stopped before it closed the gap."
)
# The share of a time limit after which no more plans are listed.
_LISTING_TIME = 0.8
# A stretch of the front is halved down to this share of the credibilities, or for this many tries a plan.
_NARROWEST_STRETCH, _TRIES_A_PLAN = 1e-7, 4


class FuzzyFront(Front[FuzzyPlan]):
    """The front of cost against credibility. `pick` and the budget questions are solved exactly too."""

    instance: FuzzyInstance
    _criteria = ("credibility",)

    def __init__(self, items: ItemSolver, cycles: CycleTimes, n_points: int, clock: Clock) -> None:
        instance = self.instance = items.instance
        self._items, self._cycles, self._clock, self._major = items, cycles, clock, instance.major_cost
        self.plans: tuple[FuzzyPlan, ...] = tuple()
        self._gap = _gap(self._start)
        clock.reach(40)
        optima = [self._start]
        if instance.budget is not None:
            optima = self._trace(n_points, clock)
        super().__init__([self._plan(optimum) for optimum in optima])
        self.gap = self._gap if self._gap > ROUNDING else 0.0
        if clock.cut_short:
            self.notes = (CUT_SHORT,)
        elif self.gap:
            self.notes = (_UNATTAINED if self._envelope.endless and not self._major.high else _OUT_OF_WORK,)
        if self.plans[-1].credibility == 0:
            self.notes += ("No plan can stay within the budget; this is the cheapest.",)

    def __getstate__(self) -> Fields:
        options = {
            "choices": self._items.choices,
            "cycle_times": vars(self._cycles),
            "cut_short": self._clock.cut_short,
        }
        return super().__getstate__() | options

    def _restore(self, fields: Fields) -> None:
        super()._restore({name: fields[name] for name in self._shared_fields})
        choices = cast(dict[str, Ints], fields["choices"])
        self._items, self._cycles = ItemSolver(self.instance, **choices), CycleTimes.from_fields(fields["cycle_times"])
        self._clock, self._major, self._gap = later_clock(bool(fields["cut_short"])), self.instance.major_cost, self.gap

    @cached_property
    def _envelope(self) -> Envelope:
        envelope = Envelope(self._items, self._cycles, self._clock)
        # A front that was unpickled may have no time to find its own plans again.
        envelope.include(plan.cycle_time for plan in self.plans if self._clock.cut_short)
        return envelope

    @cached_property
    def _objectives(self) -> BudgetObjectives:
        return BudgetObjectives(self.instance, self.instance.budget or 0.0)

    @cached_property
    def _start(self) -> Optimum:
        return self._envelope.least_cost(self._major.signed_distance)

    @cached_property
    def _end(self) -> Optimum:
        plan = self.plans[-1]
        return Optimum(plan.cost, plan.cost, plan.cycle_time, *map(float, fuzzy.rates(self.instance, plan.k, plan.f)))

    def _least_cost_like(self, plan: FuzzyPlan) -> float:
        if not plan.credibility or plan.credibility <= self._credibility(self._start):
            return self._start.bound
        needed = float(self._major.quantile(plan.credibility))
        return max(self._start.bound, self._envelope.minimise(self._objectives.cheapest_affording(needed)).bound)

    def _plan(self, optimum: Optimum) -> FuzzyPlan:
        items = self._envelope.items
        return FuzzyPlan(items.instance, optimum.cycle_time, *items.best(optimum.cycle_time))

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
        self._gap = max(self._gap, _gap(found))
        return found

    def _trace(self, n_points: int, clock: Clock) -> list[Optimum]:
        """Plans along the front, by halving its widest gap in turn."""
        safest = self._envelope.minimise(self._objectives.safest)
        self._gap = max(self._gap, self._budget_gap(safest))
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
            if not gaps or len(found) >= n_points or clock.expired(_LISTING_TIME):
                break
            _, floor, ceiling, left, right = heapq.heappop(gaps)
            level = (floor + ceiling) / 2
            middle = self._cheapest_with(level, found[right])
            if middle.value < found[right].value * (1 - 1e-13):
                found.append(middle)
                add_gap(len(found) - 1, right, ceiling)
                right = len(found) - 1
            add_gap(left, right, level)
            clock.reach(40 + 50 * len(found) / n_points)
        return found

    def _budget_gap(self, safest: Optimum) -> float:
        """Where the search for the safest plan was cut short, how much less budget may buy its credibility."""
        if safest.bound >= safest.value or -safest.value >= self._major.high:
            return 0.0
        reached = max(-safest.value, self._major.low)
        budget = self._envelope.instance.budget or 0.0
        return max(0.0, budget / self._envelope.least_cost(reached).bound - 1)

    @cached_property
    def limits(self) -> Limits:
        """The membership limits: the least costs at the lowest and the highest major cost (eq. 6, 7)."""
        lowest, highest = self._major.low, self._major.high
        best, worst = (self._envelope.least_cost(major_cost).value for major_cost in (lowest, highest))
        return Limits(min(best, worst), worst, 1.0, float(self._major.credibility(lowest)))

    def budget_for(self, credibility: float) -> float:
        """The least budget that some plan keeps with this credibility."""
        needed = float(self._major.quantile(checks.fraction("credibility", credibility)))
        # Rounded up by a hair, so that solving again with this budget does reach the credibility.
        return self._envelope.least_cost(needed).value * (1 + 1e-13)

    def budget_curve(self, n_points: int = 41) -> tuple[Floats, Floats]:
        """Budgets, and the greatest credibility that each allows, from 0 to 1."""
        levels = np.linspace(0, 1, checks.whole("n_points", n_points, 2, 10_000))
        # Levels that need the same major cost, as all do when it is crisp, share one search.
        _, first, shared = np.unique(self._major.quantile(levels), return_index=True, return_inverse=True)
        return np.array([self.budget_for(level) for level in levels[first]])[shared], levels

    def _pick(self, criterion: Criterion) -> FuzzyPlan:
        if criterion.name == "credibility":
            return self._with_credibility(criterion.value)
        if len(self) == 1 or criterion.name == "knee":
            return self._knee()
        if criterion.name == "max_cost":
            return self._within_cost(criterion.value)
        return self._best_score(criterion.weights, self.limits, additive=criterion.method == "additive")

    def _best_score(self, weights: Weights, limits: Limits, additive: bool) -> FuzzyPlan:
        if len(self) == 1:
            return self.cheapest()
        if additive:
            reach = self._affordable(self._start), self._affordable(self._end)
            best = self._envelope.minimise(self._objectives.additive(limits, weights, *reach))
        else:
            best = self._envelope.minimise(self._objectives.inverse_weight(limits, weights))
        if best.value >= 0:
            return self.cheapest()
        # Of plans with equal scores, take one that no other beats.
        rival = self._cheapest_with(self._credibility(best), best)
        return self._plan(rival if rival.value < self._objectives.cost(best, best.cycle_time) else best)

    def _within_cost(self, max_cost: float) -> FuzzyPlan:
        # The searches keep a margin for rounding, so a limit right on a listed plan needs the list as well.
        plans = list(self.plans)
        safest = self._envelope.minimise(self._objectives.safest_within(max_cost))
        if np.isfinite(safest.value):
            plans += map(self._plan, (safest, self._cheapest_with(self._credibility(safest), safest)))
        affordable = (plan for plan in plans if plan.cost <= max_cost)
        return min(affordable, key=lambda plan: (round(plan.objectives[1], 10), plan.cost))

    def _with_credibility(self, credibility: float) -> FuzzyPlan:
        reachable = self.plans[-1].credibility or 0.0
        if credibility > reachable + 1e-12:
            raise ValueError(
                f"credibility is {credibility}, but a budget of {amount(self.instance.budget or 0)} allows at most "
                f"{np.floor(reachable * 1e4) / 1e4:.4f}: ask for less, or raise the budget to "
                f"{amount_up(self.budget_for(credibility))}"
            )
        plans = (*self.plans, self._plan(self._cheapest_with(credibility, self._end)))
        meeting = (plan for plan in plans if -plan.objectives[1] >= min(credibility, reachable))
        return min(meeting, key=lambda plan: plan.cost)

    def _proof_in_words(self) -> str:
        if not self.gap:
            return "Proven gap: 0% (optimal)"
        return f"Proven gap: {percent_up(self.gap)} (no plan is cheaper by more than this)"


def _gap(optimum: Optimum) -> float:
    return float(optimum.value / optimum.bound - 1) if optimum.bound > 0 else np.inf


def best_score(front: FuzzyFront, weights: Weights, limits: Limits, additive: bool) -> FuzzyPlan:
    """As a pick by weights, under membership limits that need not be the front's own."""
    return front._best_score(weights, limits, additive)
