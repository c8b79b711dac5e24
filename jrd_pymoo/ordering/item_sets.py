"""A plan carried over to some of its items, or to its stopped items too."""

import numpy as np

from ..basics.arrays import Ints
from ..models.fuzzy import FuzzyInstance
from ..models.fuzzy_plan import FuzzyPlan
from ..models.instance import with_items
from ..models.stochastic import StochasticInstance
from ..models.stochastic_plan import StochasticPlan, routed_plan, router_for
from .terms import EitherPlan


def plan_for_items(plan: EitherPlan, whole: FuzzyInstance | StochasticInstance, items: Ints) -> EitherPlan:
    """`whole` has the plan's items and then its stopped ones, which join every turn of their suppliers."""
    count = plan.instance.n_items
    if np.array_equal(items, np.arange(count)):
        return plan
    supplier = getattr(whole, "supplier", np.zeros(whole.n_items, dtype=np.int64))
    least_k = np.full(len(whole.supplier_names), plan.k.max())
    np.minimum.at(least_k, supplier[:count], plan.k)
    k, added = np.r_[plan.k, least_k[supplier[count:]]][items], np.zeros(whole.n_items - count)
    if isinstance(whole, FuzzyInstance):
        return FuzzyPlan(with_items(whole, items), plan.cycle_time, k)
    assert isinstance(plan, StochasticPlan)
    first_turn = np.zeros(len(least_k), dtype=np.int64)
    leads = np.flatnonzero(plan.k == least_k[supplier[:count]])
    first_turn[supplier[leads]] = plan.phase[leads]
    z, phase = np.r_[plan.z, added][items], np.r_[plan.phase, first_turn[supplier[count:]]][items]
    return routed_plan(with_items(whole, items), router_for(plan).routing, plan.cycle_time, k, z, phase)
