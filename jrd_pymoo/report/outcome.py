"""A front, the plan chosen from it, and what every output says about the two."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..basics.text import amount, amount_up
from ..io import saved
from ..models.goals import EQUAL_WEIGHTS
from ..models.plans import FuzzyPlan, Plan
from ..solvers.front import Front
from ..solvers.fuzzy.front import FuzzyFront
from ..solvers.solve import solve
from ..solvers.yardsticks import baseline_costs

_BASELINES = {"separate": "ordering every item on its own", "together": "ordering everything every time"}
_CHOICES = {
    "max_cost": "the best service at a cost of at most {:,.10g}",
    "credibility": "the cheapest plan with a credibility of at least {:.10g}",
    "max_shortage": "the cheapest plan with a shortage of at most {:,.10g}",
    "fill_rate": "the cheapest plan with a fill rate of at least {:.10g}",
    "shortage_price": "the least cost with each unit short priced at {:,.10g}, within the useful range",
    "knee": "the knee of the front, past which more cost buys little service",
}


def describe_choice(front: Front[Any], criteria: dict[str, Any]) -> str:
    """What `front.pick(**criteria)` chooses, in words."""
    is_fuzzy = isinstance(front.cheapest(), FuzzyPlan)
    for name, text in _CHOICES.items():
        if name in criteria:
            return text.format(criteria[name])
    if is_fuzzy and front.instance.budget is None:
        return "the cheapest plan (the default without a budget)"
    if not is_fuzzy and "weights" not in criteria:
        return _CHOICES["knee"] + " (the default)"
    method = criteria.get("method", "inverse-weight") if is_fuzzy else "weighted-sum"
    first, second = criteria.get("weights", EQUAL_WEIGHTS)
    weights = f"{first:g} on cost and {second:g} on {'credibility' if is_fuzzy else 'shortage'}"
    return f"the best {method} score with weights {weights}" + ("" if criteria else " (the default)")


@dataclass(frozen=True)
class Outcome:
    front: Front[Any]
    plan: Plan
    choice: str
    notices: Sequence[str] = ()

    @cached_property
    def baselines(self) -> dict[str, float]:
        return baseline_costs(self.plan)

    @cached_property
    def exact_front(self) -> FuzzyFront | None:
        """What answers budget questions in the fuzzy model."""
        if not isinstance(self.plan, FuzzyPlan):
            return None
        return self.front if isinstance(self.front, FuzzyFront) else solve(self.plan.instance, n_points=2)

    @cached_property
    def verdicts(self) -> list[str]:
        """The proof, the savings and the budget advice."""
        lines = self.front.summary().splitlines()
        unit = self.plan.instance.time_unit
        service = "" if isinstance(self.plan, FuzzyPlan) else ", at no more shortage"
        for name, policy in _BASELINES.items():
            cost = self.baselines[name]
            saving = cost - self.plan.cost
            share = f" ({abs(saving) / cost:.1%})" if cost else ""
            if saving >= -1e-7 * cost:
                verdict = f"{amount(saving if saving > 1e-7 * cost else 0)} a {unit}{share}"
            else:
                verdict = f"none; this plan costs {amount(-saving)} a {unit} more{share}"
            lines.append(f"Saving against {policy}{service}: {verdict}")
        if self.exact_front and self.plan.instance.major_cost.low < self.plan.instance.major_cost.high:
            lines.append(f"Budget for a credibility of 95%: {amount_up(self.exact_front.budget_for(0.95))}")
        return lines

    def summary(self) -> str:
        return "\n\n".join([f"Chosen: {self.choice}\n{self.plan.summary()}", "\n".join(self.verdicts)])

    @cached_property
    def document(self) -> dict[str, Any]:
        return saved.document(self.plan) | {
            "front": [saved.measures(plan) for plan in self.front],
            "gap": self.front.gap if np.isfinite(self.front.gap) else None,
            "choice": self.choice,
            "baselines": self.baselines,
            "notes": [*self.front.notes, *self.notices],
        }
