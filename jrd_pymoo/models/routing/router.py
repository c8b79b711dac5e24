"""What suppliers' visits cost when each supplier delivers for itself."""

from typing import NamedTuple

import numpy as np

from ...basics.arrays import Bools, Floats, Ints
from . import periods
from .timetable import timetable
from .tours import Tour

KnownTrips = tuple[tuple[tuple[float, ...], tuple[Tour, ...]], ...]


class Routing(NamedTuple):
    """How tours are found where there are too many stops for the shortest ones.

    Attributes
    ----------
    seed
        Of the routing heuristic.
    quick
        Skip stops on the tour of all stops, and do not route each set anew.
    known_tours
        Tours over suppliers that are used as they are, as read from a saved plan.
    known_trips
        Likewise with a capacity: the loads that share trips in a period, each with its tours.
    """

    seed: int = 0
    quick: bool = False
    known_tours: tuple[Tour, ...] = ()
    known_trips: KnownTrips = ()


class Router:
    """Each visit costs its supplier's stopover cost, and nothing is shared.

    A *stop* is a supplier that has items. Where visits cost nothing at all, one stop stands for all suppliers.

    Attributes
    ----------
    routed
        Whether visits can cost anything.
    shared
        Whether the cost of visiting one stop depends on which others are visited.
    exact
        Whether every trip is the cheapest possible.
    suppliers, stop
        The supplier of each stop, and the stop of each item.
    """

    shared = False
    exact = True

    def __init__(self, supplier: Ints, stopover_cost: Floats, routing: Routing, by_supplier: bool = False) -> None:
        """`by_supplier` keeps suppliers apart even if their visits are free."""
        self.routing = routing
        self.routed = self.shared or by_supplier or bool(stopover_cost.any())
        self.suppliers, self.stop = np.unique(supplier * self.routed, return_inverse=True)
        self.n_stops = len(self.suppliers)
        self.stopover_cost = stopover_cost[self.suppliers]

    def visited(self, due: Bools, stops: Ints | None = None) -> Bools:
        """The stops to visit for each row of due items."""
        rows, items = np.nonzero(due)
        visited = np.zeros((len(due), self.n_stops), dtype=bool)
        visited[rows, (self.stop if stops is None else stops)[items]] = True
        return visited

    def least_multipliers(self, k: Ints) -> Ints:
        """The least k among each stop's items."""
        least = np.full(self.n_stops, np.iinfo(np.int64).max)
        np.minimum.at(least, self.stop, k)
        return least

    def trip_costs(self, visited: Bools) -> Floats:
        """The cost of a period in which the stops marked in each row are visited."""
        return visited @ self.stopover_cost

    def lone_trip_costs(self) -> Floats:
        """The cost of visiting each stop and no other."""
        return self.stopover_cost

    def least_driving_cost(self) -> float:
        """No more than any trip costs beside its stopovers."""
        return 0.0

    def tour_of(self, visited: Bools) -> Tour:
        """The marked stops in driving order."""
        return tuple(np.flatnonzero(visited).tolist())

    def length(self, tour: Tour) -> float:
        return 0.0

    def count_classes(self, multipliers: Ints) -> float:
        """How many kinds of period a mean over these multipliers has to tell apart."""
        return periods.count_classes(multipliers // periods.lone_primes(multipliers))

    def leads(self, k: Ints) -> Ints:
        """Each stop's first item with its least k."""
        order = np.lexsort((k, self.stop))
        return order[np.searchsorted(self.stop[order], np.arange(self.n_stops))]

    def adds_visits(self, k: Ints, phase: Ints) -> Bools:
        """Each stop's lead item, and those that can be due without it."""
        lead = self.leads(k)[self.stop]
        return (k % k[lead] != 0) | (phase % k[lead] != phase[lead]) | (lead == np.arange(len(k)))

    def visit_shares(self, k: Ints, phase: Ints | None = None) -> Floats:
        """The share of periods in which each stop is visited."""
        if phase is not None and phase.any():
            adds = self.adds_visits(k, phase)
            # Shifting all of a stop's items alike changes nothing.
            is_apart = adds & (phase != phase[self.leads(k)][self.stop] % k)
            shares = self.visit_shares(k)
            for stop in np.unique(self.stop[is_apart]).tolist():
                table = timetable(k[own := adds & (self.stop == stop)], phase[own])
                shares[stop] = table.shares @ table.due.any(axis=1)
            return shares
        least = self.least_multipliers(k)
        shares = 1 / least
        # A multiple of a stop's least k adds no visit, so most stops need nothing more.
        irregular = np.unique(self.stop[k % least[self.stop] != 0])
        if len(irregular):
            items = np.isin(self.stop, irregular)
            shares[irregular] = periods.share_due(k[items], np.searchsorted(irregular, self.stop[items]))
        return shares

    def mean_costs(self, k: Ints, estimate: bool = False) -> Floats:
        """The mean cost of visits per basic period, for each row of multipliers.

        With `estimate`, tours may be a little longer than those that a plan would get, and are found far quicker.
        """
        if not self.routed:
            return np.zeros(len(k))
        rows = {row.tobytes(): row for row in k}
        means = {name: self._mean_cost(row, estimate) for name, row in rows.items()}
        return np.array([means[row.tobytes()] for row in k])

    def staggered_cost(self, k: Ints, phase: Ints, estimate: bool = False) -> float:
        """As `mean_costs`, for one plan whose items may start late."""
        return float(self.visit_shares(k, phase) @ self.stopover_cost)

    def _mean_cost(self, k: Ints, estimate: bool) -> float:
        return float(self.visit_shares(k) @ self.stopover_cost)
