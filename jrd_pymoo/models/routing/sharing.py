"""Which loads share a vehicle. Loads are in vehicles, a row for each period, and zero where a stop has none.

Place 0 of a cost matrix is the warehouse, and stop s is place s + 1. The cost of a vehicle is on the roads out.
"""

import warnings
from functools import cache
from typing import NamedTuple

import numpy as np

from ...basics.arrays import Bools, Floats, Ints, blocks
from .tours import Tour, tour_length

# A load this much over a whole number of vehicles still fits, as it is there but for rounding.
OVERLOAD = 1e-9
_BLOCK = 60_000
_PAIRS_AT_A_TIME = 96
# PyVRP works in whole numbers: a vehicle holds this many, and a usual trip to one stop costs that many.
_WHOLE_CAPACITY, _WHOLE_TRIP = 2**40, 2**36
_DEAREST_ROAD = 1000
# An overload of a whole vehicle is at first charged as so many trips. The charge adapts, down to this share of that.
_OVERLOAD_TRIPS, _LEAST_CHARGE, _TRIES_A_CHARGE = 20, 0.01, 50
_HISTORY_SHARE, _NEIGHBOURS = 0.02, 20


class Sharing(NamedTuple):
    """Each row's cost, and the number of each stop's trip, or -1 for a stop with no load."""

    cost: Floats
    trip: Ints


@cache
def _sets(n_stops: int) -> tuple[Floats, Ints, list[tuple[Ints, Ints]]]:
    """By bit mask: each set's members, and its *parts*, the subsets with its first stop, repeated to fill a row.

    Last, by size, the sets without stop 0 and their parts.
    """
    masks = np.arange(1 << n_stops)
    members, parts, layers = masks[:, None] >> np.arange(n_stops) & 1, np.zeros((len(masks), len(masks) // 2), int), []
    for size in range(1, n_stops + 1):
        sets = masks[np.bitwise_count(masks) == size]
        bits = (1 << np.nonzero(members[sets])[1]).reshape(len(sets), size)
        own = bits @ members[1 : 1 << size : 2, :size].T
        parts[sets] = np.tile(own, 1 << (n_stops - size))
        layers.append((sets[sets % 2 == 0], own[sets % 2 == 0]))
    return members.astype(float), parts, layers[:-1]


def _best_block(set_costs: Floats, loads: Floats, with_trips: bool) -> Sharing:
    (members, parts_of, layers), bits = _sets(loads.shape[1]), 1 << np.arange(loads.shape[1])
    trips = np.where(members @ loads.T <= 1 + OVERLOAD, set_costs[:, None], np.inf)
    best = np.zeros(trips.shape)
    for sets, parts in layers:
        totals = trips[parts]
        totals += best[sets[:, None] ^ parts]
        best[sets] = totals.min(axis=1)
    rows, left, trip, costs = np.arange(len(loads)), (loads > 0) @ bits, np.full(loads.shape, -1), list[Floats]()
    while not costs or (with_trips and left.any()):
        parts = parts_of[left, : 1 << max(int(np.bitwise_count(left).max()) - 1, 0)]
        totals = trips[parts, rows[:, None]] + best[left[:, None] ^ parts, rows[:, None]]
        chosen = totals.argmin(axis=1)
        trip[parts[rows, chosen, None] & bits > 0] = len(costs)
        costs.append(totals[rows, chosen])
        left ^= parts[rows, chosen]
    return Sharing(costs[0], trip)


def best_sharing(set_costs: Floats, loads: Floats, with_trips: bool = True) -> Sharing:
    """The cheapest, from the cost of a trip through every set of stops, by recursion over those sets."""
    sizes = np.full(len(loads), 3 ** loads.shape[1] // 20 + len(set_costs))
    costs, trips = zip(
        *(_best_block(set_costs, loads[rows], with_trips) for rows in blocks(sizes, _BLOCK)), strict=True
    )
    return Sharing(np.concatenate(costs), np.concatenate(trips))


class Savings:
    """Clarke and Wright's rule for many rows at once: join two trips' ends, the greatest saving first."""

    def __init__(self, costs: Floats) -> None:
        self._alone = costs[0, 1:] + costs[1:, 0]
        savings = costs[1:, :1] + costs[0, 1:] - costs[1:, 1:]
        # Where roads cost the same both ways, a trip can be turned round to be joined.
        self._turns = bool(np.allclose(savings, savings.T, rtol=1e-12, atol=0))
        is_pair = np.triu(savings > 0, 1) | (np.tril(savings > 0, -1) & (not self._turns))
        order = np.argsort(-savings[is_pair], kind="stable")
        self._pairs, self._savings = np.argwhere(is_pair)[order], savings[is_pair][order]

    def _joined(self, loads: Floats) -> tuple[Floats, list[tuple[int, int, Ints]]]:
        """Each row's cost, and each join with the rows that make it."""
        load, cost, joins = loads.T.copy(), (loads > 0) @ self._alone, []
        # How many more roads each stop can take out and in, and the other end of the trip that it ends.
        out = (load > 0) * (1 + self._turns)
        into, far_end = out if self._turns else out.copy(), np.repeat(np.arange(len(load))[:, None], len(loads), 1)

        def can_join(last: Ints | int, first: Ints | int) -> Bools:
            return (out[last] * into[first] > 0) & (load[last] + load[first] <= 1 + OVERLOAD)

        for start in range(0, len(self._pairs), _PAIRS_AT_A_TIME):
            pairs = self._pairs[start : start + _PAIRS_AT_A_TIME]
            for pair in np.flatnonzero(can_join(pairs[:, 0], pairs[:, 1]).any(axis=1)).tolist():
                last, first = pairs[pair].tolist()
                if len(rows := np.nonzero(can_join(last, first) & (far_end[last] != first))[0]):
                    head, tail = far_end[last, rows], far_end[first, rows]
                    load[head, rows] = load[tail, rows] = load[last, rows] + load[first, rows]
                    far_end[head, rows], far_end[tail, rows] = tail, head
                    out[last, rows] -= 1
                    into[first, rows] -= 1
                    cost[rows] -= self._savings[start + pair]
                    joins.append((last, first, rows))
        return cost, joins

    def sharing(self, loads: Floats, with_trips: bool = True) -> Sharing:
        (cost, joins), trip = self._joined(loads), np.where(loads > 0, np.arange(loads.shape[1]), -1)
        for last, first, rows in joins if with_trips else ():
            own = trip[rows]
            trip[rows] = np.where(own == own[:, first, None], own[:, last, None], own)
        return Sharing(cost, trip)

    def tours(self, loads: Floats) -> list[list[Tour]]:
        """Each row's trips in driving order."""
        ends: list[dict[int, Tour]] = [{stop: (stop,) for stop in np.flatnonzero(row).tolist()} for row in loads]
        for last, first, rows in self._joined(loads)[1]:
            for own in (ends[row] for row in rows.tolist()):
                before, after = own.pop(last), own.pop(first)
                tour = (before if before[-1] == last else before[::-1]) + (after if after[0] == first else after[::-1])
                own[tour[0]] = own[tour[-1]] = tour
        return [sorted(set(own.values())) for own in ends]


def improved_trips(costs: Floats, loads: Floats, start: list[Tour], iterations: int, seed: int) -> list[Tour]:
    """PyVRP's iterated local search from `start`, for one row. It stops by count, so a seed fixes its result."""
    import pyvrp
    from pyvrp.exceptions import PenaltyBoundWarning
    from pyvrp.search import NeighbourhoodParams
    from pyvrp.stop import MaxIterations

    stops = np.flatnonzero(loads)
    local = costs[np.ix_(np.r_[0, stops + 1], np.r_[0, stops + 1])]
    if not (usual_trip := float(np.median(local[0, 1:] + local[1:, 0])) or local.max()):
        return start
    scaled = np.rint(np.minimum(local / usual_trip, _DEAREST_ROAD) * _WHOLE_TRIP).astype(np.int64)
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in local],
        clients=[pyvrp.Client(place, [int(loads[stop] * _WHOLE_CAPACITY)]) for place, stop in enumerate(stops, 1)],
        depots=[pyvrp.Depot(0)],
        vehicle_types=[pyvrp.VehicleType(len(stops), [int(_WHOLE_CAPACITY * (1 + OVERLOAD / 2))])],
        distance_matrices=[scaled],  # type: ignore[list-item]
        duration_matrices=[np.zeros_like(scaled)],  # type: ignore[list-item]
    )
    charge = _OVERLOAD_TRIPS * _WHOLE_TRIP / _WHOLE_CAPACITY
    params = pyvrp.SolveParams(
        ils=pyvrp.IteratedLocalSearchParams(history_length=max(1, int(_HISTORY_SHARE * iterations))),
        penalty=pyvrp.PenaltyParams(_TRIES_A_CHARGE, min_penalty=_LEAST_CHARGE * charge, max_penalty=2 * charge),
        neighbourhood=NeighbourhoodParams(num_neighbours=_NEIGHBOURS),
    )
    first = pyvrp.Solution(data, [np.searchsorted(stops, tour).tolist() for tour in start])
    with warnings.catch_warnings(action="ignore", category=PenaltyBoundWarning):
        result = pyvrp.solve(data, MaxIterations(iterations), seed, False, params=params, initial_solution=first)
    found = [tuple(int(stops[visit.idx]) for visit in route if visit.is_client()) for route in result.best.routes()]
    fits = all(loads[list(tour)].sum() <= 1 + OVERLOAD for tour in found)
    total, before = (sum(tour_length(costs, tour) for tour in tours) for tours in (found, start))
    return sorted(found) if fits and total < before else start
