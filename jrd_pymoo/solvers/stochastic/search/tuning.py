"""The best T and z for given multipliers: at a price of shortage, or within a limit on cost or on shortage.

Everything here works on rows, each with its own multipliers. T moves to the nearest local optimum.
"""

from collections.abc import Sequence

import numpy as np

from ....basics.arrays import Bools, Floats, Ints, blocks
from ...clock import Clock
from ..costs import SPARE
from ..items import BLOCK
from ..points import Point
from ..space import Space

FULL_PRECISION = 1e-9
_MAX_STEPS = 80
# How far the logarithm of T first moves where a bound on z hides the slope, and how each step grows until it turns.
_BLIND_STEP, _GROWTH = 0.01, 2.5
_LONGEST_STEP = 1.0


def _pull(space: Space, k: Ints, route: Floats, price: Floats, time: Floats) -> Floats:
    """A step in the logarithm of T that lowers cost + price * shortage."""
    falling, rising = space.costs.balance(k * time[:, None], price[:, None])
    return np.log(((space.instance.major_cost + route) / time + falling.sum(axis=1)) / rising.sum(axis=1)) / 2


def best_times(
    space: Space, k: Ints, route: Floats, price: Floats, start: Floats, precision: float, span: Floats
) -> Floats:
    """Each row's allowed T with the least cost + price * shortage. `span` has the least and the greatest of each."""
    (shortest, longest), rows = _some_span(span, start), np.arange(len(k))
    time, low, high = np.clip(start, shortest, longest), np.zeros(len(k)), np.full(len(k), np.inf)
    for _ in range(_MAX_STEPS):
        pull, before = _pull(space, k[rows], route[rows], price[rows], time[rows]), time[rows]
        after = np.clip(before * np.exp(pull), shortest[rows], longest[rows])
        if not space.costs.is_smooth:
            # A step can pass a kink, and then halving takes over.
            low[rows], high[rows] = np.where(pull > 0, before, low[rows]), np.where(pull > 0, high[rows], before)
            is_astray = (low[rows] > 0) & (high[rows] < np.inf)
            after[is_astray] = np.sqrt(low[rows[is_astray]] * high[rows[is_astray]])
        time[rows] = after
        if not len(rows := rows[np.abs(np.log(after / before)) > precision]):
            break
    if not space.cycles.discrete:
        return time
    sides = np.clip(space.cycles.around(time), shortest, longest)
    values = [cost + price * shortage for cost, shortage in (space.costs.objectives(k, t, route, price) for t in sides)]
    return np.where(values[0] <= values[1], sides[0], sides[1])


def _some_span(span: Floats, time: Floats) -> Floats:
    """Rows with no allowed T stay at the one that they have."""
    return np.where(span[0] <= span[1], span, time)


def _stacked(points: Sequence[Point]) -> tuple[Ints, Floats, Floats, Floats]:
    """k, route, T and span, with the points on the last axis but for k."""
    k, route, time = (np.array(column) for column in list(zip(*points, strict=True))[:3])
    return k, route, time, np.array([point.span for point in points]).T


def _blocks(space: Space, points: Sequence[Point]) -> list[slice]:
    return list(blocks(np.full(len(points), space.instance.n_items), BLOCK))


def _moved(points: Sequence[Point], *columns: Floats) -> list[Point]:
    """With another T, price, cost and shortage."""
    rows = zip(points, np.array(columns).T.tolist(), strict=True)
    return [
        point._replace(cycle_time=time, price=price, cost=cost if point.is_allowed else np.inf, shortage=shortage)
        for point, (time, price, cost, shortage) in rows
    ]


def at_prices(space: Space, points: Sequence[Point], prices: float | Floats, precision: float) -> list[Point]:
    """Each point's multipliers with the T and z that are best at its price."""
    tuned: list[Point] = []
    for block in _blocks(space, points):
        (k, route, start, span), price = _stacked(points[block]), np.broadcast_to(prices, len(points))[block]
        time = best_times(space, k, route, price, start, precision, span)
        tuned += _moved(points[block], time, price, *space.costs.objectives(k, time, route, price))
    return tuned


class _LimitedRows:
    """Rows of multipliers, each with a limit, and the best T and price found for each so far."""

    def __init__(self, space: Space, points: Sequence[Point], limit: Floats, by_cost: Bools) -> None:
        self._space, self._limit, self._by_cost = space, limit, by_cost
        self._k, self._route, start, span = _stacked(points)
        self._span, self._price = _some_span(span, start), np.array([point.price for point in points])
        self._start = np.clip(start, *self._span)
        # Axes: (T, price, cost, shortage), row.
        self.best = np.full((4, len(points)), np.inf)

    def _try(self, rows: Ints, time: Floats, keep: bool) -> Floats:
        """Meet the limits at these times. Gives the step in the logarithm of T that would do better."""
        space, k, route = self._space, self._k[rows], self._route[rows]
        limit, by_cost = self._limit[rows], self._by_cost[rows]
        interval = k * time[:, None]
        bare_cost = space.costs.total(interval, 0.0) + (space.instance.major_cost + route) / time
        price = space.costs.price_within(
            interval, limit * (1 - SPARE) - by_cost * bare_cost, by_cost, self._price[rows]
        )
        capped = np.isinf(price)
        price[capped] = space.costs.price_for(space.costs.z_max, interval[capped]).max(axis=1) * (1 + SPARE)
        self._price[rows] = np.where(price > 0, price, self._price[rows])
        if keep:
            cost, shortage = space.costs.objectives(k, time, route, price)
            best_cost, best_shortage = self.best[2:, rows]
            better = np.where(
                by_cost, (cost <= limit) & (shortage < best_shortage), (shortage <= limit) & (cost < best_cost)
            )
            self.best[:, rows[better]] = np.array([time, price, cost, shortage])[:, better]
        # With every z at its cap, only a longer cycle lowers the shortage.
        return np.where(capped, _BLIND_STEP, _pull(space, k, route, price, time))

    def search(self, precision: float, clock: Clock | None) -> None:
        """Step along T until the slope turns, and then halve the last step."""
        cycles, rows = self._space.cycles, np.arange(len(self._k))
        log_time, step = np.log(self._start), np.zeros(len(rows))
        low, high = np.full(len(rows), -np.inf), np.full(len(rows), np.inf)
        time = self._start.copy()
        for count in range(_MAX_STEPS):
            pull = self._try(rows, time[rows], keep=not (cycles.discrete and count))
            low, high = np.where(pull > 0, log_time, low), np.where(pull > 0, high, log_time)
            step = np.minimum(np.maximum(np.abs(pull), _GROWTH * step), _LONGEST_STEP)
            bracketed = np.isfinite(high - low)
            log_time = np.where(pull > 0, log_time + step, log_time - step)
            log_time[bracketed] = (low[bracketed] + high[bracketed]) / 2
            going = (high - low > precision) & ((np.abs(pull) > precision) | (pull == _BLIND_STEP))
            shortest, longest = self._span[:, rows]
            going &= np.where(pull > 0, time[rows] < longest, time[rows] > shortest)
            rows, low, high, log_time, step = rows[going], low[going], high[going], log_time[going], step[going]
            if not len(rows) or (clock and clock.expired()):
                break
            time[rows] = np.clip(np.exp(log_time), *self._span[:, rows])
            log_time = np.log(time[rows])
        for side in cycles.around(time) if cycles.discrete else ():
            self._try(np.arange(len(time)), np.clip(side, *self._span), keep=True)


def within(
    space: Space,
    points: Sequence[Point],
    limits: float | Floats,
    by_cost: bool | Bools,
    precision: float,
    clock: Clock | None = None,
) -> list[Point]:
    """Each point's multipliers with the T and z that are best within its limit on cost, or else on shortage.

    A point that cannot meet its limit, or for which the clock leaves no time, gets an infinite cost and shortage.
    """
    fitted: list[Point] = []
    limit, is_cost = np.broadcast_to(limits, len(points)), np.broadcast_to(by_cost, len(points))
    for block in _blocks(space, points):
        if fitted and clock and clock.expired():
            return fitted + [point._replace(cost=np.inf, shortage=np.inf) for point in points[block.start :]]
        rows = _LimitedRows(space, points[block], limit[block], is_cost[block])
        rows.search(precision, clock)
        fitted += _moved(points[block], *rows.best)
    return fitted


def best_within(
    space: Space, points: Sequence[Point], limit: float, by_cost: bool, precision: float, clock: Clock | None = None
) -> Point | None:
    """The best of `within` for one limit, or None if no point can meet it."""
    fitted = [point for point in within(space, points, limit, by_cost, precision, clock) if np.isfinite(point.cost)]
    return min(fitted, key=lambda point: point.shortage if by_cost else point.cost, default=None)
