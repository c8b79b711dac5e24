"""The simple policies that a plan's saving is measured against."""

import numpy as np

from ..basics.arrays import Floats, Ints
from ..models.fuzzy import usual_costs
from ..models.fuzzy_plan import FuzzyPlan
from ..models.plan import Plan, refuse_variant
from ..models.routing.fleet import split
from ..models.routing.timetable import timetable
from ..models.stochastic import Z_MAX, fleet_of, in_vehicles
from ..models.stochastic_plan import StochasticPlan, router_for
from .fuzzy.tiers import solver_for
from .leeway import Leeway
from .solve import solve
from .stochastic.baselines import Groups, MoreTrips
from .stochastic.costs import GREATEST_Z_MAX


def _more_trips(plan: StochasticPlan, policy: str, group: Ints) -> MoreTrips | None:
    instance, router = plan.instance, router_for(plan)
    if (fleet := fleet_of(instance, router)) is None:
        return None
    one_vehicle = router.trip_costs(np.ones((1, router.n_stops), dtype=bool))
    lone_trip = router.lone_trip_costs()[router.stop[np.unique(group, return_index=True)[1]]]

    def together(k: Ints, intervals: Floats) -> Floats:
        loads = fleet.by_stop(in_vehicles(instance, instance.demand * intervals)[None])
        return fleet.sharing(loads, with_trips=False).cost - one_vehicle

    def on_their_own(k: Ints, intervals: Floats) -> Floats:
        table = timetable(k)
        loads = table.totals(in_vehicles(instance, instance.demand * intervals), group, len(lone_trip))
        return table.shares @ split(loads)[0] * lone_trip

    return together if policy == "together" else on_their_own


def _stochastic(plan: StochasticPlan) -> dict[str, float]:
    instance, router = plan.instance, router_for(plan)
    own_order = instance.major_cost + router.lone_trip_costs()[router.stop]
    full_order = instance.major_cost + router.trip_costs(np.ones((1, router.n_stops), dtype=bool))
    policies = {
        "separate": (np.arange(instance.n_items), own_order, True),
        "together": (np.zeros(instance.n_items, dtype=np.int64), full_order, True),
    }
    _, first_items, supplier = np.unique(instance.supplier, return_index=True, return_inverse=True)
    if not router.shared and (len(first_items) > 1 or not instance.major_cost):
        policies["by_supplier"] = supplier, own_order[first_items], False
    z_max = float(np.clip(plan.z.max(), Z_MAX, GREATEST_Z_MAX))
    return {
        name: Groups(instance, group, costs, z_max, always, _more_trips(plan, name, group)).least_cost(plan.shortage)
        for name, (group, costs, always) in policies.items()
    }


def baseline_costs(plan: Plan) -> dict[str, float]:
    """The costs of ordering each item on its own ("separate") and everything every time ("together").

    Where suppliers share no vehicle, also that of ordering from each on its own ("by_supplier"). Each policy
    gets its best cycles, free of any calendar, and in the stochastic model no more shortage than the plan.
    Each keeps the instance's limits, and its cost is infinite if it cannot.
    """
    if not isinstance(plan, FuzzyPlan | StochasticPlan):
        raise TypeError(f"baseline_costs takes a plan, not {type(plan).__name__}")
    refuse_variant(plan, "baseline_costs")
    if isinstance(plan, StochasticPlan):
        return _stochastic(plan)
    instance = plan.instance.replace(budget=None)
    leeway = Leeway(instance)
    # By tier and item.
    longest = leeway.max_value / np.maximum(leeway.tiers.price * instance.demand, 1e-100)
    solver, major_cost = solver_for(usual_costs(instance), leeway), instance.major_cost.signed_distance
    alone = solver.alone(major_cost, longest if leeway.tiers.has_breaks else longest[0])[0]
    costs = {"separate": np.inf, "together": np.inf}
    shortest = np.maximum(leeway.shortest, leeway.tier_intervals)
    if ((shortest <= np.minimum(leeway.longest, longest)) & np.isfinite(shortest)).any(axis=0).all():
        costs["separate"] = float(alone.sum())
    if Leeway(instance, np.array([1])).cycle_near(plan.cycle_time) is not None:
        costs["together"] = solve(instance, multipliers=[1], progress=False).cheapest().cost
    return costs
