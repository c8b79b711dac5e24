"""What a plan is measured against: two simple policies, and the front."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..basics.text import amount
from ..models import fuzzy, stochastic
from ..models.plans import FuzzyPlan, Plan, StochasticPlan
from .choices import CycleTimes
from .front import Front
from .fuzzy.items import ItemSolver
from .search import bisect
from .solve import solve
from .stochastic.space import Space


def _at_shortage(objectives: Callable[[float], tuple[Any, Any]], shortage: float) -> float:
    """The cost at the least price of shortage that serves as well."""
    least_cost, its_shortage = objectives(0.0)
    if its_shortage <= shortage:
        return float(least_cost)
    log_price = bisect(lambda log_price: objectives(np.exp(log_price))[1] <= shortage, 40.0, -40.0, steps=32)
    return float(objectives(np.exp(log_price))[0])


def _stochastic_baselines(plan: StochasticPlan) -> tuple[float, float]:
    instance, router = plan.instance, plan._router
    space = Space(instance, router, np.array([1]), CycleTimes(), float(np.clip(plan.z.max(), stochastic.Z_MAX, 6)))
    ones = np.ones((1, instance.n_items), dtype=np.int64)
    own_order = instance.major_cost + router.trip_costs(np.eye(router.n_stops, dtype=bool))[router.stop]

    def alone(price: float) -> tuple[Any, Any]:
        interval = np.maximum(
            fuzzy.cheapest_cycle(own_order + instance.minor_cost, instance.holding_cost * instance.demand),
            1e-12,
        )
        for _ in range(15):
            falling, rising = space.balance(interval, price)
            interval = np.maximum(interval * np.sqrt((own_order / interval + falling) / rising), 1e-12)
        z = space.safety_factors(interval, price)
        cost = own_order / interval + sum(stochastic.item_costs(instance, interval, z).values())
        return cost.sum(), stochastic.item_shortages(instance, interval, z).sum()

    def together(price: float) -> tuple[Any, Any]:
        tuned = space.tune(ones, router.mean_costs(ones), np.array([price]), np.array([plan.cycle_time]))
        return tuned.cost[0], tuned.shortage[0]

    return _at_shortage(alone, plan.shortage), _at_shortage(together, plan.shortage)


def baseline_costs(plan: Plan) -> dict[str, float]:
    """The costs of ordering each item on its own ("separate") and everything every time ("together").

    Each gets its best cycles, free of any calendar, and in the stochastic model no more shortage than the plan.
    """
    if isinstance(plan, StochasticPlan):
        separate, together = _stochastic_baselines(plan)
    else:
        instance = plan.instance.replace(budget=None)
        separate = float(ItemSolver(instance).alone(instance.major_cost.signed_distance).sum())
        together = solve(instance, multipliers=[1], progress=False).cheapest().cost
    return {"separate": separate, "together": together}


@dataclass(frozen=True)
class Assessment:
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
        if self.cheaper is None or self.saving is None:
            lines = ["No plan on the front serves as well as this one."]
        elif self.saving <= 1e-9 * plan.cost:
            lines = ["No plan on the front serves as well for less."]
        else:
            lines = [
                f"For as good a service, the front costs {amount(self.cheaper.cost)}: "
                f"{amount(self.saving)} a {unit} less ({self.saving / plan.cost:.2%})."
            ]
        if isinstance(self.safer, StochasticPlan):
            lines.append(f"For no more cost, it reaches a shortage of {amount(self.safer.shortage)} units a {unit}.")
        elif isinstance(self.safer, FuzzyPlan) and self.safer.credibility is not None:
            lines.append(f"For no more cost, it reaches a credibility of {self.safer.credibility:.4f}.")
        return "\n".join(lines)


def assess(plan: Plan, front: Front[Any] | None = None) -> Assessment:
    """How far a plan is from the front, which by default is `solve(plan.instance)`."""
    front = solve(plan.instance) if front is None else front
    if front.instance != plan.instance:
        raise ValueError("front is of another instance than plan: solve plan.instance")

    def reachable(**criterion: Any) -> Plan | None:
        try:
            return front.pick(**criterion)
        except ValueError:
            return None

    if isinstance(plan, StochasticPlan):
        cheaper = reachable(max_shortage=plan.shortage if plan.shortage > 1e-12 else 0)
    else:
        credibility = getattr(plan, "credibility", None)
        cheaper = reachable(credibility=credibility) if credibility else front.cheapest()
    return Assessment(plan, cheaper, reachable(max_cost=plan.cost))
