"""For a few items on vehicles: the least that given multipliers can pay for trips, in a cell of T, over all phases.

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
from ....models.routing.timetable import distinct_phases
from ..points import Pattern

if TYPE_CHECKING:
    from .trips import PhasedTrips

_MOST_PHASES = 64
# Work counts the patterns that are priced, each as so many rows of loads, and those rows.
_MOST_WORK, _ROWS_A_PATTERN = 1.2e6, 150
_TIME_DIGITS = 9


class LeastRoutes:
    def __init__(self, trips: "PhasedTrips") -> None:
        self._trips, self._work = trips, 0.0
        self._known: dict[bytes, dict[complex, tuple[float, Ints | None]]] = {}
        router = trips.router
        self._alone = router.lone_trip_costs()
        if isinstance(router, MilkRun):
            self._set_costs = router.set_costs.copy()
            for stop in range(router.n_stops):
                halves = self._set_costs.reshape(-1, 2, 1 << stop)
                halves[:, 0] = halves.min(axis=1)
            self._alone = self._set_costs[1 << np.arange(router.n_stops)]

    def _routes(self, pattern: Pattern, ends: Floats) -> Floats:
        trips, (k, phase), times = self._trips, pattern, ends[0]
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
        if trips.steps:
            rows = np.tile(k, (len(times), 1))
            routes += trips.steps.least_freight(rows, None if phase is None else np.tile(phase, (len(times), 1)), ends)
        return routes

    def _learn(self, k: Ints, ends: Floats) -> None:
        options = distinct_phases(k) if self._trips.staggers else []
        if self._work > _MOST_WORK or math.prod(map(len, options)) > _MOST_PHASES:
            return
        phases = [np.array(phase) if any(phase) else None for phase in itertools.product(*options)]
        routes = np.array([self._routes(Pattern(k, phase), ends) for phase in phases])
        found = zip(routes.min(axis=0).tolist(), (phases[row] for row in routes.argmin(axis=0)), strict=True)
        self._known[k.tobytes()].update(zip(self._keys(ends), found, strict=True))

    def _keys(self, ends: Floats) -> list[complex]:
        """Only freight and limits on value depend on where a cell ends."""
        low, high = np.log(ends).round(_TIME_DIGITS)
        return (low + 1j * high * bool(self._trips.steps)).tolist()

    def at(self, k: Ints, ends: Floats) -> list[tuple[float, Ints | None]]:
        """For each cell, a bound on the route, and the phases that reach it. It is 0 once there is too much to try."""
        known, keys = self._known.setdefault(k.tobytes(), {}), self._keys(ends)
        if new := list({key: cell for cell, key in enumerate(keys) if key not in known}.values()):
            self._learn(k, ends[:, new])
        return [known.get(key, (0.0, None)) for key in keys]
