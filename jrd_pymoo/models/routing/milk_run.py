"""What it costs one vehicle to collect from the due suppliers: on one trip, and on average over all periods."""

from functools import cached_property, lru_cache

import numpy as np

from ...basics.arrays import Bools, Floats, Ints
from . import periods
from .router import Router, Routing
from .timetable import timetable
from .tours import Tour, TourTable, improved_tour, shortcut_detours, shortcut_lengths, tour_length

EXACT_STOPS = 16
# Up to this many stops, listing every order is quicker than the heuristic.
_FEW_STOPS = 8
_GRAND_TOUR_ITERATIONS = 3000
# Small tours need fewer: this many for each pair of stops.
_ITERATIONS_A_PAIR = 1
_TOUR_ITERATIONS = 40
# Past this many kinds of period, a subset transform is quicker than pricing each kind.
_CLASSES_TO_PRICE = 1000
_CACHE_SIZE = 4096
_KEY_BASE = 2 * periods.MAX_MULTIPLIER


class MilkRun(Router):
    """The tour of a set of stops depends on that set and the seed alone, never on what is cached.

    The *grand tour* calls at every stop. `distances` are between the stops, with the warehouse first.
    """

    shared = True

    def __init__(
        self,
        supplier: Ints,
        stopover_cost: Floats,
        routing: Routing,
        distances: Floats,
        cost_per_distance: float,
        vehicle_cost: float,
    ) -> None:
        super().__init__(supplier, stopover_cost, routing)
        self.vehicle_cost = vehicle_cost
        self.exact = self.n_stops <= EXACT_STOPS
        places = np.r_[0, self.suppliers + 1]
        self.distances, self.cost_per_distance = distances[np.ix_(places, places)], cost_per_distance
        as_stops = (tuple(np.searchsorted(self.suppliers, tour).tolist()) for tour in routing.known_tours)
        self._known = {tuple(sorted(tour)): tour for tour in as_stops}
        self._cached_tour = lru_cache(maxsize=_CACHE_SIZE)(self._tour)
        self._mean_of_key = lru_cache(maxsize=_CACHE_SIZE)(self._mean)

    @cached_property
    def _table(self) -> TourTable:
        return TourTable(self.distances)

    @cached_property
    def _bits(self) -> Ints:
        return 1 << np.arange(self.n_stops)

    @cached_property
    def set_costs(self) -> Floats:
        """The trip cost of every set of stops, by bit mask. Only where tours are exact."""
        members = np.arange(1 << self.n_stops)[:, None] & self._bits != 0
        return self._trip_cost(self._table.lengths, members)

    @cached_property
    def _set_increments(self) -> Floats:
        """Weights that turn the chances of lying within each set into the mean cost."""
        return periods.subset_sums(self.set_costs[::-1], -1)[::-1]

    @cached_property
    def _grand_tour(self) -> Tour:
        iterations = min(_GRAND_TOUR_ITERATIONS, _ITERATIONS_A_PAIR * self.n_stops**2)
        return improved_tour(self.distances, tuple(range(self.n_stops)), iterations, self.routing.seed)

    def _tour(self, stops: Tour) -> Tour:
        """The order in which to visit `stops`, which are given in rising order."""
        if stops in self._known or not stops:
            return self._known.get(stops, ())
        if self.exact:
            return self._table.tour(sum(1 << stop for stop in stops))
        wanted = set(stops)
        shortcut = tuple(stop for stop in self._grand_tour if stop in wanted)
        if self.routing.quick or len(stops) == self.n_stops:
            return shortcut
        if len(stops) > _FEW_STOPS:
            return improved_tour(self.distances, shortcut, _TOUR_ITERATIONS, self.routing.seed)
        places = np.array([-1, *stops]) + 1
        order = TourTable(self.distances[np.ix_(places, places)]).tour((1 << len(stops)) - 1)
        return tuple(stops[position] for position in order)

    def tour_of(self, visited: Bools) -> Tour:
        return self._cached_tour(super().tour_of(visited))

    def length(self, tour: Tour) -> float:
        return tour_length(self.distances, tour)

    @cached_property
    def shortest_round_trips(self) -> Floats:
        """The cost of the cheapest way to each stop and back, by way of any others."""
        roads = self.road_costs()
        for place in range(len(roads)):
            roads = np.minimum(roads, roads[:, place, None] + roads[place])
        return roads[0, 1:] + roads[1:, 0]

    def _trip_cost(self, length: Floats, visited: Bools) -> Floats:
        return self.cost_per_distance * length + super().trip_costs(visited) + self.vehicle_cost * visited.any(axis=-1)

    def road_costs(self) -> Floats:
        """The cost of each road, with that of the vehicle on the roads out of the warehouse."""
        costs = self.cost_per_distance * self.distances
        costs[0, 1:] += self.vehicle_cost
        return costs

    def estimated_costs(self, visited: Bools) -> Floats:
        """As `trip_costs`, without routing each set anew: never lower, and far quicker."""
        if self.exact:
            return self.set_costs[visited @ self._bits]
        return self._trip_cost(shortcut_lengths(self.distances, self._grand_tour, visited), visited)

    def estimated_detours(self, visited: Bools) -> Floats:
        """For each row and stop, the estimated cost of the trip with that stop less that of the trip without it."""
        if self.exact:
            masks = (visited @ self._bits)[:, None]
            return self.set_costs[masks | self._bits] - self.set_costs[masks & ~self._bits]
        detours = self.cost_per_distance * shortcut_detours(self.distances, self._grand_tour, visited)
        is_alone = visited.sum(axis=1, keepdims=True) == visited
        return detours + self.stopover_cost + self.vehicle_cost * is_alone

    def trip_costs(self, visited: Bools) -> Floats:
        if self.exact or self.routing.quick:
            return self.estimated_costs(visited)
        return self._trip_cost(np.array([self.length(self.tour_of(row)) for row in visited]), visited)

    def lone_trip_costs(self) -> Floats:
        roads = self.road_costs()
        return self.stopover_cost + roads[0, 1:] + roads[1:, 0]

    def least_driving_cost(self) -> float:
        roads = self.road_costs()
        return float(roads[0, 1:].min() + roads[1:, 0].min())

    def count_classes(self, multipliers: Ints) -> float:
        return super().count_classes(multipliers) if self.exact else periods.count_classes(multipliers)

    def _key(self, k: Ints) -> bytes:
        """The (stop, multiplier) pairs that matter: a multiple of a stop's least k adds no visit."""
        floor = self.least_multipliers(k)[self.stop]
        return np.unique(self.stop * _KEY_BASE + np.where(k % floor, k, floor)).tobytes()

    def _classes(self, key: bytes) -> tuple[Floats, Bools]:
        stops, multipliers = np.divmod(np.frombuffer(key, dtype=np.int64), _KEY_BASE)
        periods.check_classes(periods.count_classes(multipliers))
        shares, due = periods.period_classes(multipliers)
        return shares, self.visited(due, stops)

    def _mean(self, key: bytes, estimate: bool) -> float:
        stops, multipliers = np.divmod(np.frombuffer(key, dtype=np.int64), _KEY_BASE)
        if self.exact and periods.count_classes(multipliers) > _CLASSES_TO_PRICE:
            periods.check_classes(self.count_classes(multipliers))
            return float(periods.chance_within(multipliers, 1 << stops, self.n_stops) @ self._set_increments)
        shares, visited = self._classes(key)
        return float(shares @ (self.estimated_costs if estimate else self.trip_costs)(visited))

    def _mean_cost(self, k: Ints, estimate: bool) -> float:
        return self._mean_of_key(self._key(k), estimate and not self.exact)

    def _staggered_classes(self, k: Ints, phase: Ints | None) -> tuple[Floats, Bools] | None:
        """None where the phases change no visit."""
        if phase is None or not phase[adds := self.adds_visits(k, phase)].any():
            return None
        table = timetable(k[adds], phase[adds])
        return table.shares, table.totals(np.ones(adds.sum()), self.stop[adds], self.n_stops) > 0

    def staggered_cost(self, k: Ints, phase: Ints, estimate: bool = False) -> float:
        if (classes := self._staggered_classes(k, phase)) is None:
            return self._mean_cost(k, estimate)
        return float(classes[0] @ (self.estimated_costs if estimate else self.trip_costs)(classes[1]))

    def sets_in_use(self, k: Ints, phase: Ints | None = None) -> Bools:
        """Every set of stops that these multipliers ever call for."""
        sets = np.unique((self._staggered_classes(k, phase) or self._classes(self._key(k)))[1], axis=0)
        return sets[sets.any(axis=1)]

    def tours_in_use(self, k: Ints, phase: Ints | None = None) -> list[Tour]:
        """The tours of those sets, over suppliers."""
        return [tuple(self.suppliers[list(self.tour_of(row))].tolist()) for row in self.sets_in_use(k, phase)]
