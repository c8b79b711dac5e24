"""What one stop and its items cost at the least, given the stop's *rhythm*: the least k among its items.

If every k is a multiple of the rhythm m, the stop is visited in 1 / m of the periods, and its items are *nested*. An
item with some other k adds visits in at least 1 / (2 k) of the periods. The bound is the cheapest mix of the two.
"""

import numpy as np

from ...basics.arrays import Floats, Ints, blocks, group_argmin
from ...models import fuzzy
from ..clock import Clock
from .chords import SHORTEST, Chords, middles
from .items import BLOCK, PricedItems
from .multiples import Multiples

# Items slower than this many rhythms are let off the visits that they would add.
_SLOWEST_CLASS = 32
# At a large stop, only this many of the fastest items, or this share of them, are held to the rhythm.
_FAST_ITEMS, _FAST_SHARE = 40, 0.08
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


def nested_values(items: PricedItems, stops: Ints, cycle_times: Floats, rhythms: Ints, skip: Ints | int = 0) -> Floats:
    """The value of each stop's items when they are nested in its rhythm, but for the `skip` fastest and the visits."""
    space, totals = items.space, np.empty(len(stops))
    skipped, sizes = np.broadcast_to(skip, len(stops)), space.stop_sizes[stops] - skip
    for block in _blocks(sizes):
        entry, members = items.fastest(stops[block], sizes[block], skipped[block])
        choice = items.best(members, cycle_times[block][entry], space.multiples, rhythms[block][entry])
        totals[block] = np.bincount(entry, choice.value, len(sizes[block]))
    return totals


def rhythm_bounds(items: PricedItems, shares: Floats, stops: Ints, cycle_times: Floats, rhythms: Ints) -> Floats:
    """The bound for each stop at its own T and rhythm, when each visit costs the stop's share."""
    space, bounds = items.space, np.empty(len(stops))
    sizes = space.stop_sizes[stops]
    n_fast = np.minimum(sizes, np.maximum(_FAST_ITEMS, (sizes * _FAST_SHARE).astype(np.int64)))
    for block in _blocks(n_fast):
        entry, members = items.fastest(stops[block], n_fast[block])
        times, rhythm = cycle_times[block][entry], rhythms[block][entry]
        nested = items.best(members, times, space.multiples, step=rhythm)
        free = nested.value.copy()
        if len(rows := np.flatnonzero((rhythm > 1) & (nested.reach > rhythm))):
            free[rows] = items.best(members[rows], times[rows], space.multiples, least=rhythm[rows]).value
        visits = shares[stops[block]] / (cycle_times[block] * rhythms[block])
        bounds[block] = _mixed(entry, nested.value, free, nested.reach / rhythm, visits)
    if len(large := np.flatnonzero(sizes > n_fast)):
        # The slower items of a large stop take any k, whatever the rhythm, so they are priced once for each T.
        _, first, same = np.unique(stops[large] + 1j * cycle_times[large], return_index=True, return_inverse=True)
        rows = large[first]
        bounds[large] += nested_values(items, stops[rows], cycle_times[rows], np.ones_like(rows), n_fast[rows])[same]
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
            entry, members = items.fastest(stops[block], items.space.stop_sizes[stops[block]])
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
