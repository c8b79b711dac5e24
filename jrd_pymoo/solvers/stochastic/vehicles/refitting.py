"""From the plans of a simpler model to plans that make use of vehicles and phases, and are no worse."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from ....basics.arrays import Ints
from ....models.routing.periods import TooManyClassesError
from ....models.stochastic_plan import StochasticPlan, routed_plan, router_for
from ...clock import later_clock
from ...numerics import non_dominated
from ..points import Point
from ..search.moves import SEARCH_PRECISION
from ..search.sweep import Sweep
from ..search.targets import fitting_precision
from ..search.tracing import edge_of, fitted_near
from ..search.tuning import best_within
from ..space import Space
from .moves import VehicleMoves
from .phases import level_phases, short_phases

_RIVALS = 3
# Phases that repeat within so many periods are tried in turn: the first levels best, the last disturbs the trips least.
_SHORT_HORIZONS = (12, 6, 2)


def outdone(listed: Sequence[StochasticPlan], space: Space, sweep: Sweep) -> list[StochasticPlan]:
    """For each listed plan, the cheapest that serves as well among a staggered sweep's and itself."""
    edge = edge_of([*sweep.ends, *sweep.points])
    plans = [space.plan(edge[0])] if edge[0].cost < listed[0].cost else []
    for plan in listed:
        found = fitted_near(space, edge, plan.shortage, False, SEARCH_PRECISION) if plan.shortage else None
        plans.append(space.plan(found) if found and found.cost < plan.cost else plan)
    plans = [plans[row] for row in non_dominated(np.array([plan.objectives for plan in plans]))]
    return plans[:1] + plans[1 + (len(plans) > max(len(listed), 2)) :]


def refitted(space: Space, start: Point, limit: float, by_cost: bool) -> list[StochasticPlan]:
    """A plan with the same k whose T and phases know of the vehicles, if one keeps a limit on cost or shortage."""
    moves, precision = VehicleMoves(space), fitting_precision(space)
    points = moves.spread(moves.patterns(start.k), start.cycle_time, start.price)
    best = best_within(space, moves.best_of(points, start.price, _RIVALS), limit, by_cost, precision) if limit else None
    # Heuristic trips cost other than their estimate, so the limit is fitted again once they are found.
    best = best and best_within(space, space.trips.routed(space, [best], later_clock(False)), limit, by_cost, precision)
    return [space.plan(best)] if best else []


class Leveller:
    """Gives phases to the plans that a staggered search has left without, where that costs nothing."""

    def __init__(self, space: Space, staggers: bool) -> None:
        self._space, self._staggers = space, staggers
        self._has_capacity = space.instance.vehicle_capacity is not None
        self._known: dict[bytes, Ints] = {}

    def listed(self, plan: StochasticPlan) -> StochasticPlan:
        """With a capacity, phases need new trips, which would take too long for every plan of a front."""
        if not self._staggers or self._has_capacity or plan.phase.any():
            return plan
        key = plan.k.tobytes()
        if key not in self._known:
            self._known[key] = level_phases(self._space, plan.k)
        level = _with_phases(plan, self._known[key])
        if self._space.trips.steps is None:
            return level
        with suppress(TooManyClassesError):
            return level if _is_no_worse(level, plan) else plan
        return plan

    def picked(self, plan: StochasticPlan) -> StochasticPlan:
        if not self._staggers or not self._has_capacity or plan.phase.any():
            return self.listed(plan)
        for horizon in _SHORT_HORIZONS:
            with suppress(TooManyClassesError):
                level = _with_phases(plan, short_phases(self._space, plan.k, horizon))
                if _is_no_worse(level, plan):
                    return level
        return plan


def _is_no_worse(level: StochasticPlan, plan: StochasticPlan) -> bool:
    return level.cost <= plan.cost and not level.broken_limits()["item"]


def _with_phases(plan: StochasticPlan, phase: Ints) -> StochasticPlan:
    return routed_plan(plan.instance, router_for(plan).routing, plan.cycle_time, plan.k, plan.z, phase)
