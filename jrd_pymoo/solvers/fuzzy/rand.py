"""The RAND heuristic (Zeng et al. 2014, section 3.4)."""

import numpy as np

from ...basics import checks
from ...basics.arrays import Floats
from ...models import fuzzy
from ...models.fuzzy import FuzzyInstance
from ...models.fuzzy_plan import FuzzyPlan
from ..leeway import Leeway
from .items import ItemSolver

_MAX_ROUNDS = 1000


def rand_jrd(instance: FuzzyInstance, n_starts: int = 10) -> FuzzyPlan:
    """The cheapest of the local optima that RAND reaches from `n_starts` evenly spaced cycle times.

    It often misses the optimum; `solve` does not. As published, it knows no limits or price breaks. Its plan
    lists the limits that it breaks, and pays the prices that it happens to reach.
    """
    if not isinstance(instance, FuzzyInstance):
        raise TypeError(f"rand_jrd takes a FuzzyInstance, not {type(instance).__name__}")
    starts = checks.whole("n_starts", n_starts, 1, 10_000)
    major_cost = instance.major_cost.signed_distance
    costs = fuzzy.usual_costs(instance)
    items = ItemSolver(costs, Leeway(instance, rules=()))
    holding = costs.demand * costs.holding_cost
    fixed = major_cost + costs.minor_cost.sum() or costs.delivery_cost.sum()
    longest = float(fuzzy.cheapest_cycle(fixed, holding.sum()))
    own_cycles = fuzzy.cheapest_cycle(costs.minor_cost, holding)
    shortest = own_cycles[own_cycles > 0].min(initial=longest)

    def settle(cycle_time: float) -> FuzzyPlan:
        f: Floats = np.ones(instance.n_items)
        for _ in range(_MAX_ROUNDS):
            k = items.best_k(f, cycle_time)
            f = items.best_f(k * cycle_time)
            ordering, holding = fuzzy.rates(costs, k, f)
            previous, cycle_time = cycle_time, float(fuzzy.cheapest_cycle(major_cost + ordering, holding))
            if cycle_time == previous:
                break
        return FuzzyPlan(instance, cycle_time, k, f)

    return min(map(settle, np.linspace(shortest, longest, starts)), key=lambda plan: plan.cost)
