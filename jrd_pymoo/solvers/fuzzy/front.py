"""The front of the fuzzy model."""

from functools import cached_property
from typing import cast

import numpy as np

from ...basics import checks
from ...basics.arrays import Floats, Ints
from ...basics.text import amount, amount_up, percent_up
from ...models.fuzzy import FuzzyInstance, has_triangles
from ...models.fuzzy_plan import FuzzyPlan
from ...models.goals import Limits, Weights
from ...models.instance import Instance
from ...models.rules import Rule
from ...pickles import Fields
from ..choices import CycleTimes
from ..clock import CUT_SHORT, Clock, later_clock
from ..front import Criterion, Front, kept_rules
from ..leeway import WIDENING, Leeway
from .envelope import ROUNDING
from .exact import ExactSearch
from .search import FuzzySearch

_UNATTAINED = (
    "With no major cost, ever shorter basic cycles keep getting closer to the bound, so in general no plan is "
    "optimal. Restrict the cycle to whole days or weeks for a plan that can be kept."
)
_OUT_OF_WORK = (
    "So many cycles come close to the best, as they do when the major cost is tiny beside the other costs, "
    "that the search stopped before it closed the gap."
)
_PRICED = "With an order value to keep or several uncertain costs, the proof is within a gap."


def _search_for(instance: FuzzyInstance, leeway: Leeway, clock: Clock) -> FuzzySearch:
    return (FuzzySearch if has_triangles(instance) or leeway.limits_value else ExactSearch)(instance, leeway, clock)


class FuzzyFront(Front[FuzzyPlan]):
    """The front of cost against credibility. `pick` and the budget questions are solved for, and not read off it."""

    instance: FuzzyInstance
    _criteria = ("credibility",)

    def __init__(self, leeway: Leeway, n_points: int, clock: Clock) -> None:
        self._leeway, self._clock = leeway, clock
        self._search = _search_for(cast(FuzzyInstance, leeway.instance), leeway, clock)
        super().__init__(self._search.front(n_points))
        self._search.listed = self.plans
        self.gap = self._search.gap if self._search.gap > self._rounding else 0.0
        is_endless = leeway.is_endless and not self.instance.major_cost.high
        if clock.cut_short:
            self.notes = (CUT_SHORT,)
        elif self.gap and is_endless:
            self.notes = (_UNATTAINED,)
        elif self.gap:
            self.notes = (_OUT_OF_WORK if isinstance(self._search, ExactSearch) else _PRICED,)
        if self.plans[-1].credibility == 0:
            self.notes += ("No plan can stay within the budget; this is the cheapest.",)

    @property
    def _rounding(self) -> float:
        is_plain = isinstance(self._search, ExactSearch) and not self._leeway.has_jumps
        return ROUNDING if is_plain else ROUNDING + 8 * WIDENING

    def __getstate__(self) -> Fields:
        options = {
            "choices": {name: getattr(self._leeway, name) for name in ("multipliers", "k_max", "f_max")},
            "cycle_times": vars(self._leeway.cycles),
            "cut_short": self._clock.cut_short,
            "limits_kept": [rule.field for rule in self._leeway.rules],
        }
        return super().__getstate__() | options

    def _restore(self, fields: Fields) -> None:
        super()._restore({name: fields[name] for name in self._shared_fields})
        choices, cycles = cast(dict[str, Ints], fields["choices"]), CycleTimes.from_fields(fields["cycle_times"])
        k_max, f_max, rules = choices["k_max"], choices["f_max"], kept_rules(fields)
        self._leeway = Leeway(self.instance, choices["multipliers"], cycles, k_max=k_max, f_max=f_max, rules=rules)
        self._clock = later_clock(bool(fields["cut_short"]))
        self._search = _search_for(self.instance, self._leeway, self._clock)
        self._search.listed = self.plans

    def _least_cost_like(self, plan: FuzzyPlan) -> float:
        return self._search.least_cost_for(plan.credibility or 0.0)

    @property
    def _rules(self) -> list[Rule]:
        return self._leeway.rules

    def _cheapest_like(self, plan: FuzzyPlan, instance: Instance, rules: list[Rule]) -> FuzzyPlan:
        assert isinstance(instance, FuzzyInstance)
        old = self._leeway
        leeway = Leeway(instance, old.multipliers, old.cycles, k_max=old.k_max, f_max=old.f_max, rules=rules)
        front = FuzzyFront(leeway, 2, self._clock.another())
        reached = min(plan.credibility or 0.0, front.plans[-1].credibility or 0.0)
        return front._with_credibility(reached) if reached else front.cheapest()

    @cached_property
    def limits(self) -> Limits:
        """The membership limits: the least costs with all uncertain costs at their lowest and highest (eq. 6, 7)."""
        (best, worst), major = self._search.cost_limits(), self.instance.major_cost
        least_credibility = 0.0 if has_triangles(self.instance) else float(major.credibility(major.low))
        return Limits(min(best, worst), worst, 1.0, least_credibility)

    def _budgets(self, credibilities: Floats) -> Floats:
        # Rounded up by a hair, so that solving again with this budget does reach the credibility.
        return self._search.least_budgets(credibilities) * (1 + self._rounding)

    def budget_for(self, credibility: float) -> float:
        """The least budget that some plan keeps with this credibility."""
        return float(self._budgets(np.array([checks.fraction("credibility", credibility)]))[0])

    def budget_curve(self, n_points: int = 41) -> tuple[Floats, Floats]:
        """Budgets, and the greatest credibility that each allows, from 0 to 1."""
        levels = np.linspace(0, 1, checks.whole("n_points", n_points, 2, 10_000))
        return self._budgets(levels), levels

    def _pick(self, criterion: Criterion) -> FuzzyPlan:
        if criterion.name == "credibility":
            return self._with_credibility(criterion.value)
        if len(self) == 1 or criterion.name == "knee":
            return self._knee()
        if criterion.name == "max_cost":
            return self._within_cost(criterion.value)
        return self._best_score(criterion.weights, self.limits, additive=criterion.method == "additive")

    def _best_score(self, weights: Weights, limits: Limits, additive: bool) -> FuzzyPlan:
        return self.cheapest() if len(self) == 1 else self._search.best_score(weights, limits, additive)

    def _within_cost(self, max_cost: float) -> FuzzyPlan:
        # The searches keep a margin for rounding, so a limit right on a listed plan needs the list as well.
        plans = (*self.plans, *self._search.within_cost(max_cost))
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
        plans = (*self.plans, *self._search.with_credibility(credibility))
        meeting = (plan for plan in plans if -plan.objectives[1] >= min(credibility, reachable))
        return min(meeting, key=lambda plan: plan.cost)

    def _proof_in_words(self) -> str:
        if not self.gap:
            return "Proven gap: 0% (optimal)"
        return f"Proven gap: {percent_up(self.gap)} (no plan is cheaper by more than this)"


def best_score(front: FuzzyFront, weights: Weights, limits: Limits, additive: bool) -> FuzzyPlan:
    """As a pick by weights, under membership limits that need not be the front's own."""
    return front._best_score(weights, limits, additive)
