"""From the best points at some prices to plans evenly spaced along the front, dents included."""

from collections.abc import Sequence

import numpy as np

from ....basics.arrays import Bools, Floats, Ints, blocks
from ...clock import Clock
from ...numerics import non_dominated, unit_square
from ..bound.enumeration import MAX_ITEMS, can_enumerate
from ..bound.proof import hull_prices
from ..items import BLOCK
from ..points import Point
from ..space import Space
from .prices import PriceSearch
from .sweep import Sweep, distinct
from .targets import DENT, TargetSearch, fitting_precision
from .tuning import best_within, within

# Up to this many items, the spacing is evened out a second time, and dents are searched.
_FEW_ITEMS = 200
# How finely T is fitted, from the fewest items to that many.
_PRECISIONS = (1e-4, 2e-2)
# The plan with every z at its cap ends the front unless another serves as well for this share less.
_HAIR = 5e-4
_NEIGHBOURS = 3
# With many items, a point between two neighbours is fitted from both only if their T differ by this ratio.
_OTHER_RATIO = 1.15
# Dents deeper than this share of the cost are searched for better plans.
_DEEP_DENT = 1e-3
_DENT_ROUNDS = 3
_CROSSING_WORK = 30_000
# Questions a round are this many over the number of items, within these bounds.
_QUESTION_WORK, _FEWEST_QUESTIONS, _MOST_QUESTIONS = 48, 2, 16
# Listed plans this many usual steps apart have a jump between them, or a stretch that was missed.
_WIDE_STEP = 3
# The shares of a time limit until which dents and the last plan are searched, and plans are listed.
_REFINING_TIME, _LISTING_TIME = 0.8, 0.93


def objectives_of(points: Sequence[Point]) -> Floats:
    return np.array([(point.cost, point.shortage) for point in points])


def edge_of(points: Sequence[Point]) -> list[Point]:
    """The points that no other beats, by rising cost."""
    return [points[row] for row in non_dominated(objectives_of(points))]


def fitted_near(
    space: Space, edge: Sequence[Point], limit: float, by_cost: bool, precision: float = 0.0, clock: Clock | None = None
) -> Point | None:
    """The best point within a limit that the multipliers of its neighbours on an edge give."""
    cost, shortage = objectives_of(edge).T
    place = int(np.searchsorted(cost, limit) if by_cost else np.searchsorted(-shortage, -limit))
    reach = _NEIGHBOURS if space.instance.n_items <= _FEW_ITEMS else 1
    near = distinct(list(edge[max(place - reach, 0) : place + reach]))
    meeting = [point for point in edge if (point.cost if by_cost else point.shortage) <= limit]
    fitted = best_within(space, near, limit, by_cost, precision or fitting_precision(space), clock)
    found = [*meeting, fitted] if fitted else meeting
    return min(found, key=lambda point: point.shortage if by_cost else point.cost, default=None)


def corners_of_jumps(objectives: Floats) -> list[tuple[int, float, float]]:
    """For each wide step, its first row, and a cost and a shortage that no plan meets together if it is a true jump."""
    if len(objectives) < 3:
        return []
    steps = np.abs(np.diff(unit_square(objectives), axis=0))
    margin = _WIDE_STEP * np.median(np.hypot(*steps.T))
    rows = np.flatnonzero(steps.min(axis=1) > margin / 2)
    cost_margin, shortage_margin = np.ptp(objectives, axis=0) * margin / 4
    return [(row, objectives[row + 1, 0] - cost_margin, objectives[row, 1] - shortage_margin) for row in rows.tolist()]


def _above_hull(objectives: Floats) -> Floats:
    """By what share of its cost each point lies above the convex hull of them all."""
    prices = np.r_[0, hull_prices(objectives)]
    values = objectives[:, :1] + objectives[:, 1:] * prices
    return (values - values.min(axis=0)).min(axis=1) / objectives[:, 0]


def _coarse_to_fine(count: int) -> Ints:
    """An order of positions in which every beginning is spread out."""
    numbers = np.arange(1, count + 1)
    return np.argsort(-(numbers & -numbers), kind="stable")


class Tracer:
    def __init__(self, space: Space, sweep: Sweep, search: PriceSearch) -> None:
        clock = search.clock
        self._space, self._clock = space, clock
        self._first, self._at_cap = sweep.ends
        self._known = edge_of([*sweep.ends, *sweep.points])
        self._origins = [*sweep.ends, *sweep.points]
        self._is_small = space.instance.n_items <= _FEW_ITEMS
        self._precision = float(np.interp(space.instance.n_items, (MAX_ITEMS, _FEW_ITEMS), _PRECISIONS))
        self._targets = TargetSearch(search, sweep.proof)
        self._dent_rounds = _DENT_ROUNDS if self._is_small else 0

    def _last(self) -> Point:
        """Longer cycles with a little less safety stock beat the plan at the cap, if often by a hair."""
        cap, options = self._at_cap, (self._precision, self._clock)
        with self._clock.until(_REFINING_TIME):
            if self._clock.expired():
                return cap
            rival = fitted_near(self._space, self._known, cap.shortage, False, *options)
            if rival is None or rival.cost >= cap.cost * (1 - _HAIR):
                return cap
            return (
                rival
                if self._clock.expired()
                else fitted_near(self._space, self._known, cap.cost, True, *options) or cap
            )

    def _spaced(self, count: int) -> list[Point]:
        last = self._last()
        inner = [point for point in self._known if point.cost < last.cost and point.shortage > last.shortage]
        edge = edge_of([self._first, *inner, last])
        if len(edge) == 1:
            return edge
        objectives = objectives_of(edge)
        steps = np.abs(np.diff(unit_square(objectives), axis=0))
        length = np.r_[0, np.cumsum(np.hypot(*steps.T))]
        along = np.linspace(0, length[-1], count)[1:-1]
        left = np.searchsorted(length, along, side="right") - 1
        # The objective that changes faster along a stretch places a point on it best.
        by_cost = steps[left, 0] >= steps[left, 1]
        limits = np.where(by_cost, *(np.interp(along, length, column) for column in objectives.T))
        nearer = left + (2 * along > length[left] + length[left + 1])
        farther = 2 * left + 1 - nearer
        points, order = [edge[0], last], _coarse_to_fine(len(along))
        for block in blocks(np.full(len(order), self._space.instance.n_items), BLOCK):
            if self._clock.expired(_LISTING_TIME):
                spare = [edge[1 + row] for row in _coarse_to_fine(len(edge) - 2)]
                return edge_of([*points, *spare[: count - len(points)]])
            rows = order[block]
            fitted = self._between(edge, nearer[rows], farther[rows], limits[rows], by_cost[rows])
            points += [point for point in fitted if point.cost < last.cost and point.shortage > last.shortage]
        return edge_of(points)

    def _between(self, edge: list[Point], nearer: Ints, farther: Ints, limits: Floats, by_cost: Bools) -> list[Point]:
        """The better that two neighbours on an edge can do within each limit."""
        best = within(self._space, [edge[row] for row in nearer], limits, by_cost, self._precision, self._clock)
        times = np.array([point.cycle_time for point in edge])
        apart = np.abs(np.log(times[nearer] / times[farther])) > np.log(_OTHER_RATIO)
        again = np.flatnonzero(self._is_small | apart | np.isinf([point.cost for point in best]))
        rivals = within(
            self._space,
            [edge[row] for row in farther[again]],
            limits[again],
            by_cost[again],
            self._precision,
            self._clock,
        )
        for row, rival in zip(again, rivals, strict=True):
            if rival.shortage < best[row].shortage if by_cost[row] else rival.cost < best[row].cost:
                best[row] = rival
        return best

    def _from_every_known(self, points: list[Point]) -> list[Point]:
        """For the points in dents, whatever other known multipliers can do better."""
        dented = [points[row] for row in np.flatnonzero(_above_hull(objectives_of(points)) > _DEEP_DENT)]
        others = distinct(self._origins)
        if not 0 < len(dented) * len(others) * self._space.instance.n_items <= _CROSSING_WORK:
            return []
        limits = np.repeat([point.shortage for point in dented], len(others))
        fitted = within(self._space, others * len(dented), limits, False, self._precision)
        costs = objectives_of(fitted)[:, 0].reshape(len(dented), -1)
        better = np.flatnonzero(costs.min(axis=1) < objectives_of(dented)[:, 0] * (1 - DENT))
        return [fitted[row * len(others) + costs[row].argmin()] for row in better]

    def _search_dents(self, points: list[Point]) -> bool:
        """Ask for better plans at some of the points in dents, and in the jumps. Says whether any was found."""
        questions = [
            (points[row + 1], cost, shortage) for row, cost, shortage in corners_of_jumps(objectives_of(points))
        ]
        dented = [points[row] for row in np.flatnonzero(_above_hull(objectives_of(points)) > _DEEP_DENT)]
        # Each round takes another point from each run of them.
        count = int(np.clip(_QUESTION_WORK // self._space.instance.n_items, _FEWEST_QUESTIONS, _MOST_QUESTIONS))
        count = count if can_enumerate(self._space) else _FEWEST_QUESTIONS
        runs = np.array_split(np.arange(len(dented)), count)
        chosen = [dented[run[len(run) * self._dent_rounds // (_DENT_ROUNDS + 1)]] for run in runs if len(run)]
        questions = questions[:count] + [(point, point.cost * (1 - DENT), point.shortage) for point in chosen]
        answers = [self._targets.cheapest(shortage, cost, start).point for start, cost, shortage in questions]
        found = [point for point in answers if point]
        self._origins += found
        found += self._from_every_known(points)
        self._known = edge_of([*self._known, *found])
        return bool(found)

    def trace(self, count: int) -> list[Point]:
        """At most `count` points, from the cheapest to the end of the useful range."""
        points = self._spaced(count)
        if not self._is_small:
            self._known = edge_of([*self._known, *points])
        for _ in range(_DENT_ROUNDS + 1 if self._is_small else 0):
            if self._clock.expired(_LISTING_TIME):
                break
            was_sparse, self._known = 4 * len(self._known) < count, edge_of([*self._known, *points])
            with self._clock.until(_REFINING_TIME):
                found = self._dent_rounds > 0 and not self._clock.expired() and self._search_dents(points)
            self._dent_rounds = self._dent_rounds - 1 if found else 0
            if found or was_sparse:
                points = self._spaced(count)
            if not found:
                break
        return points
