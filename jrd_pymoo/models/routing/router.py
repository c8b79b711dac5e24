"""The cost of collecting from suppliers: of one trip, and on average over all periods."""

from collections.abc import Iterable
from functools import cached_property, lru_cache
from typing import Any, Self

import numpy as np

from ...basics.arrays import Bools, Floats, Ints
from . import periods
from .tours import Tour, TourTable, improved_tour, shortcut_lengths, tour_length

EXACT_STOPS = 16
MAX_CLASSES = 5000
_FEW_STOPS = 8
_GRAND_TOUR_ITERATIONS = 3000
_TOUR_ITERATIONS = 40
_KEY_BASE = 2 * periods.MAX_MULTIPLIER


class Router:
    """Tours and their costs. A stop is a supplier that has items.

    The tour of a set of stops depends on that set and the seed alone, never on what is cached.

    Parameters
    ----------
    supplier
        Each item's supplier.
    distances, stopover_cost
        Over all suppliers; the distances have the warehouse first.
    quick
        Past `EXACT_STOPS`, skip stops on the grand tour and do not route each set anew.
    known_tours
        Tours over suppliers that are used as they are, as read from a saved plan.
    """

    def __init__(
        self,
        supplier: Ints,
        distances: Floats | None,
        stopover_cost: Floats,
        cost_per_distance: float,
        seed: int = 0,
        quick: bool = False,
        known_tours: Iterable[Tour] = (),
    ) -> None:
        known = tuple(known_tours)
        self._arguments = {
            "supplier": supplier,
            "distances": distances,
            "stopover_cost": stopover_cost,
            "cost_per_distance": cost_per_distance,
            "seed": seed,
            "quick": quick,
            "known_tours": known,
        }
        self.cost_per_distance, self.seed, self._quick = cost_per_distance, seed, quick
        self.routed = distances is not None or bool(stopover_cost.any())
        self.suppliers, self.stop = np.unique(supplier * self.routed, return_inverse=True)
        self.n_stops = len(self.suppliers)
        self.exact = self.n_stops <= EXACT_STOPS
        places = np.r_[0, self.suppliers + 1]
        self.distances = np.zeros((len(places),) * 2) if distances is None else distances[np.ix_(places, places)]
        self.stopover_cost = stopover_cost[self.suppliers]
        as_stops = (tuple(np.searchsorted(self.suppliers, tour).tolist()) for tour in known)
        self._known = {tuple(sorted(tour)): tour for tour in as_stops}
        self.tour = lru_cache(maxsize=4096)(self._tour)
        self._mean_of_key = lru_cache(maxsize=4096)(self._mean)

    def __getstate__(self) -> dict[str, Any]:
        return self._arguments

    def __setstate__(self, arguments: dict[str, Any]) -> None:
        Router.__init__(self, **arguments)

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return self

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
        return improved_tour(self.distances, tuple(range(self.n_stops)), _GRAND_TOUR_ITERATIONS, self.seed)

    def _tour(self, stops: Tour) -> Tour:
        """The order in which to visit `stops`, which are given in rising order."""
        if stops in self._known or not stops:
            return self._known.get(stops, ())
        if self.exact:
            return self._table.tour(sum(1 << stop for stop in stops))
        wanted = set(stops)
        shortcut = tuple(stop for stop in self._grand_tour if stop in wanted)
        if self._quick or len(stops) == self.n_stops:
            return shortcut
        if len(stops) > _FEW_STOPS:
            return improved_tour(self.distances, shortcut, _TOUR_ITERATIONS, self.seed)
        places = np.array([-1, *stops]) + 1
        order = TourTable(self.distances[np.ix_(places, places)]).tour((1 << len(stops)) - 1)
        return tuple(stops[position] for position in order)

    def _trip_cost(self, length: Any, visited: Bools) -> Floats:
        return self.cost_per_distance * length + visited @ self.stopover_cost

    def estimated_costs(self, visited: Bools) -> Floats:
        """As `trip_costs`, without routing each set anew: never lower, and far quicker."""
        if self.exact:
            return self.set_costs[visited @ self._bits]
        return self._trip_cost(shortcut_lengths(self.distances, self._grand_tour, visited), visited)

    def trip_costs(self, visited: Bools) -> Floats:
        """The cost of the trip through the stops marked in each row."""
        if self.exact or self._quick:
            return self.estimated_costs(visited)
        lengths = [tour_length(self.distances, self.tour_of(row)) for row in visited]
        return self._trip_cost(np.array(lengths), visited)

    def tour_of(self, visited: Bools) -> Tour:
        return self.tour(tuple(np.flatnonzero(visited).tolist()))

    def visited(self, due: Bools, stops: Ints | None = None) -> Bools:
        """The stops to visit for each row of due items."""
        rows, items = np.nonzero(due)
        visited = np.zeros((len(due), self.n_stops), dtype=bool)
        visited[rows, (self.stop if stops is None else stops)[items]] = True
        return visited

    def least_multipliers(self, k: Ints) -> Ints:
        """The least k among each stop's items."""
        least = np.full(self.n_stops, _KEY_BASE)
        np.minimum.at(least, self.stop, k)
        return least

    def count_classes(self, multipliers: Ints) -> float:
        """How many kinds of period a mean over these multipliers has to tell apart."""
        return periods.count_classes(multipliers // periods.lone_primes(multipliers) if self.exact else multipliers)

    def _key(self, k: Ints) -> bytes:
        """The (stop, multiplier) pairs that matter: a multiple of a stop's least k adds no visit."""
        floor = self.least_multipliers(k)[self.stop]
        return np.unique(self.stop * _KEY_BASE + np.where(k % floor, k, floor)).tobytes()

    def _classes(self, stops: Ints, multipliers: Ints) -> tuple[Floats, Bools]:
        self._check_classes(periods.count_classes(multipliers))
        shares, due = periods.period_classes(multipliers)
        return shares, self.visited(due, stops)

    def _check_classes(self, count: float) -> None:
        if count > MAX_CLASSES:
            raise ValueError(
                f"k makes {count:,.0f} kinds of period to route, past the limit of {MAX_CLASSES:,}: "
                "keep k to the divisors of one horizon, such as 360"
            )

    def _mean(self, key: bytes, estimate: bool) -> float:
        stops, multipliers = np.divmod(np.frombuffer(key, dtype=np.int64), _KEY_BASE)
        if self.exact and periods.count_classes(multipliers) > 1000:
            self._check_classes(self.count_classes(multipliers))
            return float(periods.chance_within(multipliers, 1 << stops, self.n_stops) @ self._set_increments)
        shares, visited = self._classes(stops, multipliers)
        return float(shares @ (self.estimated_costs if estimate else self.trip_costs)(visited))

    def mean_costs(self, k: Ints, estimate: bool = False) -> Floats:
        """The mean trip cost per basic period, for each row of multipliers."""
        if not self.routed:
            return np.zeros(len(k))
        rows = {row.tobytes(): row for row in k}
        means = {name: self._mean_of_key(self._key(row), estimate and not self.exact) for name, row in rows.items()}
        return np.array([means[row.tobytes()] for row in k])

    def tours_in_use(self, k: Ints) -> list[Tour]:
        """Every tour that these multipliers ever call for, over suppliers."""
        _, visited = self._classes(*np.divmod(np.frombuffer(self._key(k), dtype=np.int64), _KEY_BASE))
        tours = (self.tour_of(row) for row in np.unique(visited, axis=0) if row.any())
        return [tuple(self.suppliers[list(tour)].tolist()) for tour in tours]
