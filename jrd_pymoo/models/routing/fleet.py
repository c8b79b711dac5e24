"""Vehicles of one capacity: the trips that a period's loads need, and their mean cost over all periods.

A load of more than a vehicle goes as full direct trips and one *rest*. Rests are not split, and share trips.
"""

from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from ...basics.arrays import Bools, Floats, Ints, distinct_rows, group_sums
from .milk_run import MilkRun
from .periods import TooManyClassesError
from .router import KnownTrips, Router
from .sharing import OVERLOAD, Savings, Sharing, best_sharing, improved_trips
from .timetable import timetable
from .tours import Tour, TourTable, tour_length

EXACT_RESTS = 10
# PyVRP's iterations for each rest, of which each kind of period gets its share; and the fewest and the most for one.
_ITERATIONS_A_REST, _FEWEST_ITERATIONS, _MOST_ITERATIONS = 30, 15, 15_000
# A plan with one kind of period has no other trips to even out its luck, and gets this many more.
_MORE_IF_ALONE = 90
_MOST_TRIPS = 100_000
_CACHED_PLANS = 256


class Round(NamedTuple):
    """One vehicle's stops in driving order, and its load as a share of its capacity."""

    stops: Tour
    load: float


class Estimate(NamedTuple):
    """Mean costs, and the least and the greatest factor on all loads with which the same trips would still do."""

    cost: Floats
    least_factor: Floats
    most_factor: Floats


class _Routed(NamedTuple):
    """A plan's distinct rows of rests, with the tours of each; the row of each kind of period; and the mean cost."""

    rests: Floats
    tours: list[list[Tour]]
    same: Ints
    cost: float


def split(loads: Floats) -> tuple[Floats, Floats]:
    """The full direct trips, and the rest. The last vehicle of an exact number counts as a rest."""
    full = np.maximum(np.ceil(loads - OVERLOAD) - 1, 0)
    return full, loads - full


class Fleet:
    """Loads are in vehicles. `exact` says whether every period's trips are the cheapest possible."""

    def __init__(self, router: Router) -> None:
        self.router, self._alone = router, router.lone_trip_costs()
        self.exact = not router.shared or router.n_stops <= EXACT_RESTS
        self._routed = lru_cache(maxsize=_CACHED_PLANS)(self._route)

    @cached_property
    def _roads(self) -> Floats:
        assert isinstance(self.router, MilkRun)
        return self.router.road_costs()

    @cached_property
    def _savings(self) -> Savings:
        return Savings(self._roads)

    def by_stop(self, loads: Floats) -> Floats:
        """From rows of items' loads."""
        return group_sums(loads, self.router.stop, self.router.n_stops)

    def sharing(self, loads: Floats, with_trips: bool = True) -> Sharing:
        """The cost of each row of stops' loads, and the trips of their rests: the best if `exact`, or else quick."""
        router, (full, rests) = self.router, split(loads)
        if not isinstance(router, MilkRun):
            return Sharing((full + (rests > 0)) @ self._alone, np.where(rests > 0, np.arange(router.n_stops), -1))
        # Plans that differ in one item have most periods in common.
        first, same = distinct_rows(rests)
        rests = rests[first]
        if self.exact:
            cost, trip = best_sharing(router.set_costs, rests, with_trips)
        else:
            cost, trip = self._savings.sharing(rests, with_trips)
            cost += (rests > 0) @ router.stopover_cost
        return Sharing(cost[same] + full @ self._alone, trip[same])

    def period_loads(self, k: Ints, phase: Ints | None, loads: Floats) -> tuple[Floats, Floats]:
        """The share of each kind of period, and its stops' loads, from each item's load in one order."""
        stop, size = self.router.stop, self.router.n_stops
        try:
            table = timetable(k, phase)
        except TooManyClassesError:
            if self.router.shared:
                raise
            # Suppliers that share no vehicle can each have kinds of period of their own.
            owns = [np.flatnonzero(stop == own) for own in range(size)]
            tables = [(timetable(k[own], None if phase is None else phase[own]), own) for own in owns]
            rows = [table.totals(loads[own], stop[own], size) for table, own in tables]
            return np.concatenate([table.shares for table, _ in tables]), np.concatenate(rows)
        return table.shares, table.totals(loads, stop, size)

    def estimate(self, plans: Sequence[tuple[Floats, Floats]], with_factors: bool = True) -> Estimate:
        """For each plan's `period_loads`, by the trips of `sharing`."""
        shares, loads = (np.concatenate(part) for part in zip(*plans, strict=True))
        starts = np.cumsum([0, *(len(own) for own, _ in plans[:-1])])
        (cost, trip), size = self.sharing(loads, with_factors), self.router.n_stops
        means = np.add.reduceat(shares * cost, starts)
        if not with_factors:
            return Estimate(means, np.ones(len(plans)), np.ones(len(plans)))
        full, cells = split(loads)[0], (np.arange(len(loads))[:, None] * size + np.maximum(trip, 0)).ravel()
        carried, direct = (np.bincount(cells, part.ravel(), loads.size) for part in (loads, full))
        most = np.minimum.reduceat((1 + direct) / np.maximum(carried, 1e-100), starts * size)
        least = np.maximum.reduceat((full / np.maximum(loads, 1e-100)).ravel(), starts * size)
        return Estimate(means, np.minimum(least * (1 + 2 * OVERLOAD), 1), np.maximum(most, 1))

    def _best_tours(self, rests: Floats) -> list[Tour]:
        stops = np.flatnonzero(rests)
        table = TourTable(self._roads[np.ix_(np.r_[0, stops + 1], np.r_[0, stops + 1])])
        trip = best_sharing(table.lengths, rests[None, stops]).trip[0]
        masks = ((trip == number) @ (1 << np.arange(len(stops))) for number in range(trip.max() + 1))
        return sorted(tuple(stops[list(table.tour(int(mask)))].tolist()) for mask in masks)

    @cached_property
    def _known(self) -> list[tuple[Floats, list[Tour]]]:
        stops = self.router.suppliers
        return [
            (np.array(rests), [tuple(np.searchsorted(stops, tour).tolist()) for tour in tours])
            for rests, tours in self.router.routing.known_trips
        ]

    def _tours(self, rests: Floats, shares: Floats) -> list[list[Tour]]:
        """For rows of rests. The more common a row is, the more effort it gets."""
        router = self.router
        if not router.shared:
            return [[(stop,) for stop in np.flatnonzero(row).tolist()] for row in rests]
        if self.exact:
            trips = self.sharing(rests).trip
            return [sorted(router.tour_of(row == number) for number in range(row.max() + 1)) for row in trips]
        found = self._savings.tours(rests)
        for row, own in enumerate(rests):
            count = np.count_nonzero(own)
            known = [tours for stored, tours in self._known if np.abs(stored - own).max() < OVERLOAD / 100]
            if known or router.routing.quick or not count:
                found[row] = known[0] if known else found[row]
            elif count <= EXACT_RESTS:
                found[row] = self._best_tours(own)
            else:
                effort = count * shares[row] * (_ITERATIONS_A_REST + _MORE_IF_ALONE * shares[row] ** 2)
                iterations = int(np.clip(effort, _FEWEST_ITERATIONS, _MOST_ITERATIONS))
                found[row] = improved_trips(self._roads, own, found[row], iterations, router.routing.seed)
        return found

    def round_cost(self, stops: Tour) -> float:
        driving = tour_length(self._roads, stops) if self.router.shared else 0.0
        return float(driving + self.router.stopover_cost[list(stops)].sum())

    def _route(self, share_bytes: bytes, load_bytes: bytes) -> _Routed:
        shares = np.frombuffer(share_bytes)
        full, rests = split(np.frombuffer(load_bytes).reshape(len(shares), -1))
        rests, same = np.unique(rests, axis=0, return_inverse=True)
        weights = np.bincount(same.ravel(), shares).astype(float)
        tours = self._tours(rests, weights)
        shared = weights @ [sum(map(self.round_cost, own)) for own in tours]
        return _Routed(rests, tours, same.ravel(), float(shares @ full @ self._alone + shared))

    def _routed_plan(self, plan: tuple[Floats, Floats]) -> _Routed:
        return self._routed(plan[0].tobytes(), plan[1].tobytes())

    def mean_costs(self, plans: Sequence[tuple[Floats, Floats]]) -> Floats:
        """The mean cost of each plan's trips per basic period, from its `period_loads`."""
        if self.exact or (self.router.routing.quick and not self._known):
            return self.estimate(plans, with_factors=False).cost
        return np.array([self._routed_plan(plan).cost for plan in plans])

    def counts(self, plan: tuple[Floats, Floats]) -> Floats:
        """The number of trips in each kind of period."""
        full, rests = split(plan[1])
        if not self.router.shared:
            return (full + (rests > 0)).sum(axis=1)
        routed = self._routed_plan(plan)
        return full.sum(axis=1) + np.array([len(tours) for tours in routed.tours])[routed.same]

    def rounds(self, loads: Floats, plan: tuple[Floats, Floats] | None = None) -> list[Round]:
        """The trips for one period's stops' loads: those of the plan that it is a period of, if that is given."""
        full, rests = split(loads)
        if full.sum() > _MOST_TRIPS:
            raise ValueError(
                f"vehicle_capacity is so small that one period needs {full.sum():,.0f} trips, past the limit of "
                f"{_MOST_TRIPS:,}: give it in the unit of unit_size"
            )
        if plan is None or not self.router.shared:
            tours = self._tours(rests[None], np.ones(1))[0]
        else:
            routed = self._routed_plan(plan)
            tours = routed.tours[int(np.abs(routed.rests - rests).max(axis=1).argmin())]
        direct = [Round((stop,), 1.0) for stop in np.repeat(np.arange(len(full)), full.astype(np.int64)).tolist()]
        return sorted(
            direct + [Round(tour, float(rests[list(tour)].sum())) for tour in tours], key=lambda one: one.stops
        )

    def trips_in_use(self, plan: tuple[Floats, Floats]) -> KnownTrips:
        """Each row of rests with its tours over suppliers, for a saved plan to keep."""
        routed, suppliers = self._routed_plan(plan), self.router.suppliers
        return tuple(
            (tuple(rests.tolist()), tuple(tuple(suppliers[list(tour)].tolist()) for tour in tours))
            for rests, tours in zip(routed.rests, routed.tours, strict=True)
        )


def trip_costs(router: Router, fleet: Fleet | None, ordered: Bools, loads: Floats) -> Floats:
    """What it costs to fetch rows of items, whose loads matter only with a fleet. A replay asks this of real orders."""
    if fleet is None:
        return router.trip_costs(router.visited(ordered))
    return fleet.sharing(fleet.by_stop(loads), with_trips=False).cost
