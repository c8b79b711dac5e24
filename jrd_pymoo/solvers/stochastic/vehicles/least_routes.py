"""For a few items on vehicles: the least that given multipliers can pay for trips, from some T on, over all phases.

If a trip may pass by further stops for nothing, more load never costs less. So what the trips cost at the low end of a
cell of T bounds them over the whole cell.
"""

import itertools
import math
from typing import TYPE_CHECKING

import numpy as np

from ....basics.arrays import Floats, Ints
from ....models.routing import MilkRun
from ....models.routing.fleet import split
from ....models.routing.sharing import best_sharing
from ..points import Pattern

if TYPE_CHECKING:
    from .trips import PhasedTrips

_MOST_PHASES = 64
# Work counts the patterns that are priced, each as so many rows of loads, and those rows.
_MOST_WORK, _ROWS_A_PATTERN = 1.2e6, 150
_TIME_DIGITS = 9


def _phases(k: Ints) -> list[range]:
    """Starting all items later changes nothing, which leaves each the phases that earlier ones tell apart."""
    horizons = itertools.accumulate(k.tolist(), math.lcm, initial=1)
    return [range(math.gcd(own, horizon)) for own, horizon in zip(k.tolist(), horizons, strict=False)]


class LeastRoutes:
    def __init__(self, trips: "PhasedTrips") -> None:
        self._trips, self._work = trips, 0.0
        self._known: dict[bytes, dict[float, tuple[float, Ints | None]]] = {}
        router = trips.router
        self._alone = router.lone_trip_costs()
        if isinstance(router, MilkRun):
            self._set_costs = router.set_costs.copy()
            for stop in range(router.n_stops):
                halves = self._set_costs.reshape(-1, 2, 1 << stop)
                halves[:, 0] = halves.min(axis=1)
            self._alone = self._set_costs[1 << np.arange(router.n_stops)]

    def _routes(self, pattern: Pattern, times: Floats) -> Floats:
        trips, (k, phase) = self._trips, pattern
        if not trips.fleet:
            routes = np.full(len(times), trips.router.staggered_cost(k, 0 * k if phase is None else phase))
        else:
            shares, loads = trips.loads(pattern)
            full, rests = split((times[:, None, None] * loads).reshape(-1, loads.shape[1]))
            is_shared = trips.router.shared
            shared = best_sharing(self._set_costs, rests, False).cost if is_shared else (rests > 0) @ self._alone
            routes = (full @ self._alone + shared).reshape(len(times), -1) @ shares
            self._work += len(rests)
        self._work += _ROWS_A_PATTERN
        if trips.max_peak:
            routes[times * trips.peak_value(pattern) > trips.max_peak * (1 + 1e-12)] = np.inf
        return routes

    def _learn(self, k: Ints, times: Floats) -> None:
        options = _phases(k) if self._trips.staggers else []
        if self._work > _MOST_WORK or math.prod(map(len, options)) > _MOST_PHASES:
            return
        phases = [np.array(phase) if any(phase) else None for phase in itertools.product(*options)]
        routes = np.array([self._routes(Pattern(k, phase), times) for phase in phases])
        found = zip(routes.min(axis=0).tolist(), (phases[row] for row in routes.argmin(axis=0)), strict=True)
        self._known[k.tobytes()].update(zip(_keys(times), found, strict=True))

    def at(self, k: Ints, times: Floats) -> list[tuple[float, Ints | None]]:
        """For each T, a bound on the route, and the phases that reach it. It is 0 once there is too much to try."""
        known = self._known.setdefault(k.tobytes(), {})
        if (is_new := np.array([key not in known for key in _keys(times)])).any():
            self._learn(k, times[is_new])
        return [known.get(key, (0.0, None)) for key in _keys(times)]


def _keys(times: Floats) -> list[float]:
    return np.log(times).round(_TIME_DIGITS).tolist()
