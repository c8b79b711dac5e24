"""What one stop and its items cost at the least, given the stop's *rhythm*: the least k among its items.

If every k is a multiple of the rhythm m, the stop is visited in 1 / m of the periods, and its items are *nested*. An
item with some other k adds visits in at least 1 / (2 k) of the periods. The bound is the cheapest mix of the two.
"""

import math
from functools import lru_cache

import numpy as np

from ...basics.arrays import Bools, Floats, Ints, blocks, group_argmin
from ...models import fuzzy
from ...models.routing import periods
from ..clock import Clock
from .chords import SHORTEST, Chords, middles
from .items import BLOCK, PricedItems
from .multiples import Multiples
from .space import Space

# Items slower than this many rhythms are let off the visits that they would add.
_SLOWEST_CLASS = 32
# A stop with more items than this uses most of the small multipliers, so the visits of each of those are counted.
_LARGE_STOP, _COUNTED_MULTIPLIERS = 60, 13
_MAX_ROUNDS = 40
_FIRST_KNOTS = np.array([0.45, 0.78, 0.92, 1, 1.09, 1.28, 2.2])
EVERY_MULTIPLE = Multiples(None)


def _mixed(entry: Ints, nested: Floats, free: Floats, reach: Floats, visits: Floats) -> Floats:
    """The least value of each entry's items and visits. `reach` is in rhythms, and `visits` is what nested ones cost.

    The fastest item that leaves the nest pays for extra visits, and every slower one then leaves for nothing.
    """
    speed = np.minimum(np.ceil(reach), _SLOWEST_CLASS).astype(np.intp)
    slowest_first = entry * _SLOWEST_CLASS + (_SLOWEST_CLASS - speed)
    gains = np.bincount(slowest_first, nested - free, len(visits) * _SLOWEST_CLASS).reshape(len(visits), -1)
    extra_visits = np.r_[0, 0.5 / np.arange(_SLOWEST_CLASS - 1, 0, -1)]
    best_gain = (np.cumsum(gains, axis=1) - visits[:, None] * extra_visits).max(axis=1)
    return np.bincount(entry, nested, len(visits)) + visits - best_gain


def _blocks(sizes: Ints) -> list[slice]:
    return list(blocks(sizes + _SLOWEST_CLASS // 8, BLOCK))


def nested_values(items: PricedItems, stops: Ints, cycle_time: float, rhythms: Ints) -> Floats:
    """The value of each stop's items when they are nested in its rhythm, without the visits."""
    space, totals = items.space, np.empty(len(stops))
    for block in _blocks(space.stop_sizes[stops]):
        entry, members = space.members(stops[block])
        times = np.full(len(members), cycle_time)
        totals[block] = np.bincount(entry, items.best(members, times, space.multiples, rhythms[block][entry]).value)
    return totals


def _small_stop_bounds(items: PricedItems, stops: Ints, cycle_times: Floats, rhythms: Ints, visits: Floats) -> Floats:
    space, bounds = items.space, np.empty(len(stops))
    for block in _blocks(space.stop_sizes[stops]):
        entry, members = space.members(stops[block])
        times, rhythm = cycle_times[block][entry], rhythms[block][entry]
        nested = items.best(members, times, space.multiples, step=rhythm)
        free = nested.value.copy()
        if len(rows := np.flatnonzero((rhythm > 1) & (nested.reach > rhythm))):
            free[rows] = items.best(members[rows], times[rows], space.multiples, least=rhythm[rows]).value
        bounds[block] = _mixed(entry, nested.value, free, nested.reach / rhythm, visits[block])
    return bounds


@lru_cache(maxsize=16)
def _added_visits(multipliers: tuple[int, ...]) -> Floats:
    """By rhythm m and multiplier k: the least share of visits that using k adds, against m's own; infinite under m.

    It counts the periods that k divides and no smaller multiplier from m on does, so no period is counted twice.
    """
    added = np.full((len(multipliers),) * 2, np.inf)
    for row, rhythm in enumerate(multipliers):
        added[row, row] = 0
        for column, k in enumerate(multipliers[row + 1 :], row + 1):
            smaller = {other // math.gcd(other, k) for other in multipliers[row:column]}
            added[row, column] = rhythm / k * periods.share_idle(tuple(sorted(smaller)))
    return added


def _large_stop_bounds(items: PricedItems, stops: Ints, cycle_times: Floats, rhythms: Ints, visits: Floats) -> Floats:
    """Each small k is either used, and adds its visits, or unused, and its items fall back on their second best."""
    space, allowed = items.space, items.space.multipliers
    counted = allowed[:_COUNTED_MULTIPLIERS]
    _, first, same = np.unique(stops + 1j * cycle_times, return_index=True, return_inverse=True)
    totals, losses = np.empty(len(first)), np.empty((len(first), len(counted)))
    for block in _blocks(space.stop_sizes[stops[first]]):
        entry, members = space.members(stops[first[block]])
        times = cycle_times[first[block]][entry]
        best = items.best(members, times, space.multiples)
        totals[block] = np.bincount(entry, best.value)
        rows = np.flatnonzero((best.k <= counted[-1]) & (best.k < allowed[-1]))
        place, members, times = np.searchsorted(counted, best.k[rows]), members[rows], times[rows]
        sides = allowed[np.array([np.abs(place - 1), place + 1])] * times
        loss = np.maximum(items.values(sides, members).min(axis=0) - best.value[rows], 0)
        # The second best is a neighbour of the best only if the item has no good interval further out.
        loss *= ((place == 0) | (sides[0] <= items.low[members])) & (items.high[members] <= sides[1])
        losses[block] = np.bincount(entry[rows] * len(counted) + place, loss, losses[block].size).reshape(
            -1, len(counted)
        )
    added = _added_visits(tuple(counted.tolist()))[np.searchsorted(counted, rhythms)]
    return totals[same] + visits + np.minimum(losses[same], added * np.maximum(visits, SHORTEST)[:, None]).sum(axis=1)


def priced_together(space: Space, stops: Ints, rhythms: Ints) -> Bools:
    """Which rhythms of which stops all get their bounds from one pass over the stop's items."""
    return (space.stop_sizes[stops] > _LARGE_STOP) & (rhythms <= space.multipliers[:_COUNTED_MULTIPLIERS][-1])


def rhythm_bounds(items: PricedItems, shares: Floats, stops: Ints, cycle_times: Floats, rhythms: Ints) -> Floats:
    """The bound for each stop at its own T and rhythm, when each visit costs the stop's share."""
    bounds, visits = np.empty(len(stops)), shares[stops] / (cycle_times * rhythms)
    large = priced_together(items.space, stops, rhythms)
    for rows, method in ((large, _large_stop_bounds), (~large, _small_stop_bounds)):
        if rows.any():
            bounds[rows] = method(items, stops[rows], cycle_times[rows], rhythms[rows], visits[rows])
    return bounds


class OwnIntervals:
    """Each stop's bound by the time between its visits, as if that could be any time and k had no limits.

    It holds at every T, so it says cheaply which rhythms are worth a closer look.

    Parameters
    ----------
    near
        A guess at each stop's best interval.
    nested_in
        Keep every item nested, in these multiples. The result is then no bound but the best such policy.

    Attributes
    ----------
    least, interval
        For each stop, a bound over all intervals, and the best interval found.
    """

    def __init__(
        self,
        items: PricedItems,
        shares: Floats,
        tolerance: float,
        clock: Clock,
        near: Floats | None = None,
        nested_in: Multiples | None = None,
    ) -> None:
        self._items, self._shares, self._nested_in = items, shares, nested_in
        space, instance = items.space, items.space.instance
        holding = space.over_stops(np.add, instance.holding_cost * instance.demand)
        self.chords = chords = Chords(space.over_stops(np.add, items.least), shares, shares, holding)
        together = fuzzy.cheapest_cycle(shares + space.over_stops(np.add, instance.minor_cost), holding)
        first = [together, space.over_stops(np.minimum, items.ideal)] if near is None else near * _FIRST_KNOTS[:, None]
        stops, intervals = np.tile(np.arange(len(shares)), len(first)), np.maximum(np.ravel(first), np.sqrt(SHORTEST))
        for _ in range(_MAX_ROUNDS):
            chords.add(stops, intervals, self._at(stops, intervals))
            cells, best = chords.cells(), group_argmin(chords.value, np.bincount(chords.curve))
            loose = cells.bound < chords.value[best][cells.curve] * (1 - tolerance)
            if not loose.any() or clock.expired():
                break
            stops, intervals = cells.curve[loose], middles(cells.low[loose], cells.high[loose])
        self.interval = chords.time[best]
        self.least = np.minimum.reduceat(cells.bound, np.flatnonzero(cells.low <= SHORTEST))

    def _at(self, stops: Ints, intervals: Floats) -> Floats:
        items, values = self._items, np.empty(len(stops))
        for block in _blocks(items.space.stop_sizes[stops]):
            entry, members = items.space.members(stops[block])
            interval, visits = intervals[block][entry], self._shares[stops[block]] / intervals[block]
            nested = items.best(members, interval, self._nested_in or EVERY_MULTIPLE)
            if self._nested_in:
                values[block] = np.bincount(entry, nested.value) + visits
            else:
                free = np.where(interval < items.high[members], items.least[members], nested.value)
                past_best = np.flatnonzero((items.ideal[members] < interval) & (interval < items.high[members]))
                free[past_best] = items.lowest_from(interval[past_best], members[past_best])[1]
                values[block] = _mixed(entry, nested.value, free, nested.reach, visits)
        return values
