"""A front, the plan chosen from it, and what every output says about the two."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import Generic

import numpy as np

from ..basics.arrays import Columns
from ..basics.notices import InputNotice, in_order
from ..basics.text import amount, amount_up, percent_up
from ..demand.history import History
from ..models.fuzzy import FuzzyInstance, is_fuzzy
from ..models.fuzzy_plan import FuzzyPlan
from ..models.goals import EQUAL_WEIGHTS
from ..models.plan import P, figures_of
from ..models.rules import rules_of
from ..models.stochastic_plan import StochasticPlan
from ..readers import plan_file
from ..simulation.estimates import on_history
from ..simulation.scorecard import falls_short
from ..solvers.baselines import baseline_costs
from ..solvers.front import Front, plan_without
from ..solvers.fuzzy.front import FuzzyFront
from ..solvers.solve import solve

_BASELINES = {
    "by_supplier": "ordering from each supplier on its own",
    "separate": "ordering every item on its own",
    "together": "ordering everything every time",
}
# A difference under this share of the cost is within the precision of a baseline, and counts as none.
_NO_DIFFERENCE = 1e-4
# The limits that cut a real order which is larger than usual, and the share of room under which that happens often.
_CAPS, _TIGHT = ("max_order_quantity", "max_order_value"), 0.05
_OTHER_LIMITS = {"vehicle_capacity": "the vehicles' size", "freight_cost": "freight, paid or avoided by larger orders"}
_STOCK_COSTS = ("holding", "warehouse holding", "retailer holding", "cycle stock", "safety stock")
_CHOICES = {
    "max_cost": "the best service at a cost of at most {:,.10g}",
    "credibility": "the cheapest plan with a credibility of at least {:.10g}",
    "max_shortage": "the cheapest plan with a shortage of at most {:,.10g}",
    "fill_rate": "the cheapest plan with a fill rate of at least {:.10g}",
    "shortage_price": "the least cost with each unit short priced at {:,.10g}",
    "knee": "the knee of the front, past which more cost buys little service",
}


def chosen_by(criterion: str, value: object) -> str:
    return _CHOICES[criterion].format(value)


def describe_choice(front: Front[P], criteria: Mapping[str, object]) -> str:
    """What `front.pick(**criteria)` chooses, in words."""
    instance = front.instance
    by_budget = isinstance(instance, FuzzyInstance)
    if isinstance(limit := criteria.get("max_cost"), float) and not by_budget and limit > front.F[-1, 0]:
        return f"the last plan of the front: spending up to {limit:,.10g} would buy hardly any more service"
    for name in (name for name in _CHOICES if name in criteria):
        return chosen_by(name, criteria[name])
    if isinstance(instance, FuzzyInstance) and instance.budget is None:
        return "the cheapest plan (the default without a budget)"
    if not by_budget and "weights" not in criteria:
        return _CHOICES["knee"] + " (the default)"
    method = criteria.get("method", "inverse-weight") if by_budget else "weighted-sum"
    first, second = np.array(criteria.get("weights", EQUAL_WEIGHTS))
    weights = f"{first:g} on cost and {second:g} on {'credibility' if by_budget else 'shortage'}"
    return f"the best {method} score with weights {weights}" + ("" if criteria else " (the default)")


def _finite(value: float) -> float | None:
    return value if np.isfinite(value) else None


@dataclass(frozen=True)
class Outcome(Generic[P]):
    front: Front[P]
    plan: P
    choice: str
    notices: Sequence[InputNotice] = ()
    cleaning: Columns = field(default_factory=dict)
    history: History | None = None

    @cached_property
    def served_on_history(self) -> float | None:
        """The fill rate on the sales that the plan was made from, if they are long enough to replay."""
        if self.history and isinstance(self.plan, StochasticPlan):
            with suppress(ValueError):
                return on_history(self.plan, self.history, progress=False).fill_rate.mean
        return None

    def _on_real_sales(self) -> list[str]:
        if not self.history or not isinstance(self.plan, StochasticPlan):
            return []
        if (served := self.served_on_history) is None:
            return ["This plan could not be replayed on its history; jrd simulate --history says why."]
        line = f"On the sales that it was made from, this fixed plan would have served {served:.1%}"
        if not falls_short(served, self.plan.fill_rate):
            return [f"{line}. Later sales may differ; jrd backtest tries that."]
        return [
            f"{line}, short of its {self.plan.fill_rate:.1%}, as real demand has seasons, drift and lumps. "
            "Order with jrd orders --history, whose levels follow demand; jrd backtest shows what they would serve."
        ]

    @cached_property
    def baselines(self) -> dict[str, float]:
        return baseline_costs(self.plan)

    @cached_property
    def plan_gap(self) -> float:
        return self.front.gap_of(self.plan)

    @property
    def promise(self) -> str:
        """What is proved of the chosen plan, in a planner's words."""
        if np.isinf(self.plan_gap):
            return "Nothing is proved of this plan: a cheaper one may serve as well."
        rival = "plan that serves as well" if len(self.plan.objectives) > 1 else "plan"
        if isinstance(self.plan, FuzzyPlan) and self.plan.credibility is not None:
            rival = "plan that is as sure to keep the budget"
        if not self.plan_gap:
            return f"Proved: within the model, no {rival} costs less."
        most = amount_up(self.plan.cost * self.plan_gap / (1 + self.plan_gap))
        return (
            f"Proved: within the model, this plan costs at most {percent_up(self.plan_gap)} "
            f"({most} a {self.plan.instance.time_unit}) more than the cheapest {rival}."
        )

    @cached_property
    def exact_front(self) -> FuzzyFront | None:
        """What answers budget questions in the fuzzy model."""
        if not isinstance(self.plan, FuzzyPlan):
            return None
        return self.front if isinstance(self.front, FuzzyFront) else solve(self.plan.instance, n_points=2)

    def _saving(self, cost: float) -> str:
        saving, unit = cost - self.plan.cost, self.plan.instance.time_unit
        if np.isinf(cost):
            return "that policy cannot keep the limits"
        if abs(saving) <= _NO_DIFFERENCE * cost:
            return "none; it costs the same"
        size = f"{amount(abs(saving))} a {unit}"
        share = f" ({abs(saving) / cost:.1%})" if cost else ""
        if saving > 0:
            return size + share
        return f"none; this plan costs {size} more{share}, but that policy is held to no calendar"

    @cached_property
    def limit_costs(self) -> dict[str, float]:
        return self.front.limit_costs(self.plan)

    def _limits_in_words(self) -> list[str]:
        plan, rules = self.plan, rules_of(self.plan.instance)
        words = {rule.field: rule.words for rule in rules} | _OTHER_LIMITS
        lines = [
            f"Cost of {words[name]} ({name}): {amount(cost)} a {plan.instance.time_unit} "
            f"({cost / plan.cost:.1%} of this plan's cost)"
            for name, cost in self.limit_costs.items()
        ]
        tight = [rule.field for rule in rules if rule.field in _CAPS and rule.excess(figures_of(plan)).max() > -_TIGHT]
        if tight and isinstance(plan, StochasticPlan) and plan.shortage:
            lines.append(
                f"Usual orders are close to {' and '.join(tight)}, so larger ones will be cut; "
                "jrd simulate shows what that does."
            )
        return lines

    @cached_property
    def discounts(self) -> dict[str, float]:
        """The discounts, and how much more stock and orders cost than in the best plan at the first prices."""
        plan, instance = self.plan, self.plan.instance
        if not instance.price_breaks or (rival := plan_without(self.front, plan, "price_breaks")) is None:
            return {}
        stock = sum(plan.costs.get(name, 0) - rival.costs.get(name, 0) for name in _STOCK_COSTS)
        return {
            "saved": float((instance.unit_price - plan.price_paid) @ instance.demand),
            "more_stock": stock,
            "more_ordering": plan.cost - plan.costs["missed discounts"] - rival.cost - stock,
        }

    def _discounts_in_words(self) -> list[str]:
        if not self.discounts.get("saved"):
            return []
        saved, stock, ordering = self.discounts.values()
        stock_words, ordering_words = (
            f"{amount(abs(more))} {'less' if more < 0 else 'more'}" for more in (stock, ordering)
        )
        return [
            f"Discounts save {amount(saved)} a {self.plan.instance.time_unit}. Against the best plan without price "
            f"breaks, stock costs {stock_words} and ordering {ordering_words}, which leaves "
            f"{amount(saved - stock - ordering)}."
        ]

    @cached_property
    def verdicts(self) -> list[str]:
        """The savings, the budget advice and what is proved of the whole front."""
        service = "" if isinstance(self.plan, FuzzyPlan) else ", at no more shortage"
        names = [name for name in _BASELINES if name in self.baselines]
        lines = [f"Saving against {_BASELINES[name]}{service}: {self._saving(self.baselines[name])}" for name in names]
        if (exact := self.exact_front) and is_fuzzy(exact.instance):
            lines.append(f"Budget for a credibility of 95%: {amount_up(exact.budget_for(0.95))}")
        lines += self._discounts_in_words() + self._limits_in_words()
        return self._on_real_sales() + lines + self.front.summary().splitlines()

    def answer(self) -> str:
        """The plan itself, which is known long before the verdicts."""
        return f"Chosen: {self.choice}\n{self.promise}\n{self.plan.summary()}\n"

    @cached_property
    def brief(self) -> dict[str, object]:
        """The keys of plan.json that take no further solve."""
        return {
            "plan_gap": _finite(self.plan_gap),
            "proof": self.promise,
            "front": [plan_file.measures(plan) for plan in self.front],
            "gap": _finite(self.front.gap),
            "choice": self.choice,
        }

    @cached_property
    def document(self) -> dict[str, object]:
        # The proof stands first.
        return (
            dict.fromkeys(("format_version", "plan_gap", "proof"))
            | plan_file.document(self.plan)
            | self.brief
            | {
                "baselines": {name: _finite(cost) for name, cost in self.baselines.items()},
                **({"limit_costs": self.limit_costs} if self.limit_costs or rules_of(self.plan.instance) else {}),
                **({"discounts": self.discounts} if self.discounts else {}),
                **({"served_on_history": self.served_on_history} if self.history else {}),
                "notes": [*self.front.notes, *in_order(self.notices)],
            }
        )
