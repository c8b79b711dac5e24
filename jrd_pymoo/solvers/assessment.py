"""A plan beside the front."""

from dataclasses import dataclass
from typing import cast

from ..basics import checks
from ..basics.text import amount
from ..models.fuzzy_plan import FuzzyPlan
from ..models.plan import P, Plan, refuse_variant
from ..models.stochastic import shortage_unit
from ..models.stochastic_plan import StochasticPlan
from ..pickles import Portable
from .front import Criterion, Front, pick_by
from .solve import solve


@dataclass(frozen=True)
class Assessment(Portable):
    """A plan beside the front.

    Attributes
    ----------
    cheaper
        The front's cheapest plan that serves at least as well; None if none does.
    safer
        The front's best service for no more cost; None if every plan on it costs more.
    """

    plan: Plan
    cheaper: Plan | None
    safer: Plan | None

    @property
    def saving(self) -> float | None:
        """What `cheaper` saves per time unit."""
        return None if self.cheaper is None else self.plan.cost - self.cheaper.cost

    def __str__(self) -> str:
        plan, unit = self.plan, self.plan.instance.time_unit
        breaks_limits = bool(plan.broken_limits()["item"])
        if self.cheaper is None or self.saving is None:
            lines = ["No plan on the front serves as well as this one."]
        elif breaks_limits and self.saving < 0:
            lines = [
                f"This plan breaks limits. Within them, as good a service costs {amount(self.cheaper.cost)}: "
                f"{amount(-self.saving)} a {unit} more."
            ]
        elif self.saving <= 1e-9 * plan.cost:
            lines = ["No plan on the front serves as well for less."]
        else:
            lines = [
                f"For as good a service, the front costs {amount(self.cheaper.cost)}: "
                f"{amount(self.saving)} a {unit} less ({self.saving / plan.cost:.2%})."
            ]
        if isinstance(self.safer, StochasticPlan):
            shortage = f"{amount(self.safer.shortage)} {shortage_unit(self.safer.instance)}"
            lines.append(f"For no more cost, it reaches a shortage of {shortage}.")
        elif isinstance(self.safer, FuzzyPlan) and self.safer.credibility is not None:
            lines.append(f"For no more cost, it reaches a credibility of {self.safer.credibility:.4f}.")
        return "\n".join(lines)


def assess(plan: P, front: Front[P] | None = None) -> Assessment:
    """How far a plan is from the front, which by default is `solve(plan.instance)`."""
    if not isinstance(plan, FuzzyPlan | StochasticPlan):
        raise TypeError(f"assess takes a plan, not {type(plan).__name__}")
    refuse_variant(plan, "assess")
    known = cast(Front[Plan], solve(plan.instance) if front is None else front)
    if known.instance != plan.instance:
        raise ValueError("front is of another instance than plan: solve plan.instance")

    def reachable(name: str, value: float) -> Plan | None:
        try:
            return pick_by(known, Criterion(name, value, warn=False))
        except ValueError:
            return None

    if isinstance(plan, StochasticPlan):
        cheaper = reachable("max_shortage", plan.shortage if plan.shortage > checks.SMALLEST else 0)
    else:
        cheaper = reachable("credibility", plan.credibility) if plan.credibility else known.cheapest()
    return Assessment(plan, cheaper, reachable("max_cost", plan.cost))
