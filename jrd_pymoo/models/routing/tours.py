"""Tours from the warehouse (row 0 of a distance matrix) through a set of stops (row s + 1) and back."""

from collections.abc import Sequence

import numpy as np

from ...basics.arrays import Bools, Floats, Ints

Tour = tuple[int, ...]
# A road this many times as long as the next shorter one outweighs any tour of shorter roads, so more changes nothing.
_DECISIVE_RATIO = 1000
_LONGEST_WHOLE_LENGTH = 2**40


def tour_length(distances: Floats, tour: Sequence[int]) -> float:
    if not len(tour):
        return 0.0
    places = np.array([-1, *tour, -1]) + 1
    return float(distances[places[:-1], places[1:]].sum())


class TourTable:
    """The shortest tour of every set of stops, by bit mask (Held and Karp's recursion)."""

    def __init__(self, distances: Floats) -> None:
        self._distances = distances
        n_stops = len(distances) - 1
        masks = np.arange(1 << n_stops)
        sizes = np.bitwise_count(masks)
        # The shortest path from the warehouse through a set that ends at a given stop.
        self._paths = np.full((len(masks), n_stops), np.inf)
        self._paths[1 << np.arange(n_stops), np.arange(n_stops)] = distances[0, 1:]
        for size in range(2, n_stops + 1):
            layer = masks[sizes == size]
            for last in range(n_stops):
                sets = layer[layer & (1 << last) != 0]
                self._paths[sets, last] = (self._paths[sets ^ (1 << last)] + distances[1:, last + 1]).min(axis=1)
        self.lengths: Floats = (self._paths + distances[1:, 0]).min(axis=1)
        self.lengths[0] = 0

    def tour(self, mask: int) -> Tour:
        backwards: list[int] = []
        following = 0
        while mask:
            stop = int((self._paths[mask] + self._distances[1:, following]).argmin())
            backwards.append(stop)
            mask ^= 1 << stop
            following = stop + 1
        return tuple(backwards[::-1])


def _calls(grand_tour: Tour, visited: Bools) -> tuple[Ints, Bools]:
    """The places along the grand tour, from the warehouse to the warehouse, and those at which each row calls."""
    order = np.array(grand_tour)
    called = np.ones((len(visited), len(order) + 2), dtype=bool)
    called[:, 1:-1] = visited[:, order]
    return np.concatenate([[0], order + 1, [0]]), called


def _last_call(places: Ints, called: Bools) -> Ints:
    """For each position along the tour, the place of the latest call up to it."""
    return places[np.maximum.accumulate(called * np.arange(len(places)), axis=1)]


def shortcut_lengths(distances: Floats, grand_tour: Tour, visited: Bools) -> Floats:
    """For each row of `visited`, the length of the grand tour with the other stops skipped."""
    places, called = _calls(grand_tour, visited)
    return (distances[_last_call(places, called)[:, :-1], places[1:]] * called[:, 1:]).sum(axis=1)


def shortcut_detours(distances: Floats, grand_tour: Tour, visited: Bools) -> Floats:
    """For each row and stop, how much longer that shortened tour is with the stop than without it."""
    places, called = _calls(grand_tour, visited)
    before = _last_call(places, called)[:, :-2]
    after = _last_call(places[::-1], called[:, ::-1])[:, ::-1][:, 2:]
    here = places[1:-1]
    detours = distances[before, here] + distances[here, after] - distances[before, after]
    return detours[:, np.argsort(here)]


def _whole_lengths(distances: Floats) -> Ints:
    """Lengths as the integers that PyVRP works in, with the detail of real roads kept beside huge "no road" figures."""
    lengths, position = np.unique(distances, return_inverse=True)
    positive = lengths > 0
    steps = np.minimum(np.diff(np.log(lengths[positive])), np.log(_DECISIVE_RATIO))
    logs = np.r_[0, np.cumsum(steps)]
    lengths[positive] = np.exp(logs - logs[-1]) * _LONGEST_WHOLE_LENGTH
    return np.rint(lengths[position]).astype(np.int64).reshape(distances.shape)


def improved_tour(distances: Floats, start: Tour, iterations: int, seed: int) -> Tour:
    """PyVRP's iterated local search from `start`. It stops by count, so a seed fixes its result."""
    import pyvrp
    from pyvrp.stop import MaxIterations

    places = np.array([-1, *start]) + 1
    local = distances[np.ix_(places, places)]
    if not local.any():
        return start
    scaled = _whole_lengths(local)
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in places],
        clients=[pyvrp.Client(location) for location in range(1, len(places))],
        depots=[pyvrp.Depot(0)],
        vehicle_types=[pyvrp.VehicleType()],
        distance_matrices=[scaled],  # type: ignore[list-item]
        duration_matrices=[np.zeros_like(scaled)],  # type: ignore[list-item]
    )
    first = pyvrp.Solution(data, [list(range(len(start)))])
    result = pyvrp.solve(data, MaxIterations(iterations), seed, collect_stats=False, initial_solution=first)
    return tuple(start[visit.idx] for visit in result.best.routes()[0] if visit.is_client())
