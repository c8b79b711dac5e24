"""Putting a space together from the parts that an instance needs, and the multipliers that it has by default."""

from collections.abc import Sequence

import numpy as np

from ...basics import checks
from ...basics.arrays import Ints
from ...models import fuzzy, stochastic
from ...models.routing import Router
from ...models.routing.periods import MAX_CLASSES
from ...models.rules import Rule
from ...models.stochastic import StochasticInstance
from ..choices import MAX_CHOICES, CycleTimes, divisors_of
from ..leeway import Leeway
from .costs import GREATEST_Z_MAX, LEAST_Z_MAX, costs_within
from .space import HORIZON, K_MAX, MAX_ROUTED_MULTIPLIERS, Space
from .vehicles.trips import FEW_ITEMS, trips_within

# Any k up to this makes few kinds of period as it is.
FEW_MULTIPLIERS = 10
# Where limits need k past half the paper's bound, a milk run takes the divisors of this.
_LONG_HORIZON = 5040


def paper_multipliers(router: Router, k_max: int = K_MAX) -> Ints:
    """1 to `k_max`; where tours are heuristic, those that divide the horizon."""
    if router.exact or k_max <= FEW_MULTIPLIERS:
        return np.arange(1, k_max + 1)
    return np.array([k for k in divisors_of(HORIZON) if k <= k_max])


def may_outgrow_freight(instance: StochasticInstance) -> bool:
    """Whether some k give a supplier that charges freight more kinds of order than can be counted."""
    items = np.bincount(instance.supplier, minlength=len(instance.freight_cost))
    return bool(items[instance.freight_cost > 0].max(initial=0) > np.log2(MAX_CLASSES))


def _needs_long_intervals(instance: StochasticInstance) -> bool:
    leeway = Leeway(instance)
    per_order = instance.major_cost + stochastic.least_order_cost(instance)
    usual = float(fuzzy.cheapest_cycle(per_order, instance.holding_cost @ instance.demand))
    # Narrow ranges need a short cycle, for a multiple of it to fall into each.
    narrowest = np.where(leeway.longest > leeway.shortest * 1.001, leeway.longest - leeway.shortest, np.inf).min()
    return bool(leeway.shortest.max() > K_MAX / 2 * min(usual, leeway.longest_cycle, narrowest))


def default_multipliers(instance: StochasticInstance, router: Router, roomy: bool = True) -> Ints:
    """k gets room where limits call for it, and, if `roomy`, where T is only the unit of each supplier's interval."""
    usual = _usual_multipliers(instance, router, roomy)
    leeway = Leeway(instance, usual)
    # A tight order value may need every item's interval very close to its shortest.
    is_too_tight = leeway.limits_value and leeway.cycle_near(leeway.longest_cycle) is None
    if not is_too_tight and not _needs_long_intervals(instance):
        return usual
    has_few_kinds = router.shared or instance.vehicle_capacity
    return np.array(divisors_of(_LONG_HORIZON)) if has_few_kinds else np.arange(1, MAX_CHOICES + 1)


def _usual_multipliers(instance: StochasticInstance, router: Router, roomy: bool) -> Ints:
    if instance.vehicle_capacity is not None:
        few = instance.n_items <= FEW_ITEMS
        return np.arange(1, K_MAX + 1) if few else np.array(divisors_of(HORIZON))
    is_unit = roomy and not instance.major_cost and not router.shared
    return np.arange(1, MAX_CHOICES + 1) if is_unit else paper_multipliers(router)


def space_of(
    instance: StochasticInstance,
    router: Router,
    multipliers: Ints,
    cycles: CycleTimes,
    z_max: float,
    rules: Sequence[Rule] | None = None,
    staggers: bool = False,
) -> Space:
    """`rules` are the limits to keep; by default all that the instance states."""
    if router.shared and len(multipliers) > MAX_ROUTED_MULTIPLIERS:
        raise ValueError(
            f"multipliers has {len(multipliers):,} values: with distances, give at most {MAX_ROUTED_MULTIPLIERS}"
        )
    if not LEAST_Z_MAX <= checks.number("z_max", z_max) <= GREATEST_Z_MAX:
        raise ValueError(f"z_max is {z_max}: give a safety factor from {LEAST_Z_MAX} to {GREATEST_Z_MAX}")
    leeway = Leeway(instance, multipliers, cycles, z_max=float(z_max), rules=rules, staggers=staggers)
    return Space(multipliers, leeway, costs_within(instance, leeway), trips_within(instance, router, leeway, staggers))
