"""What one stop and its items cost at the least, given the stop's *rhythm*: the least k among its items.

If every k is a multiple of the rhythm m, the stop is visited in 1 / m of the periods, and its items are *nested*. An
item with some other k adds visits, as `leavers` counts them. The bound is the cheapest mix of the two.
"""

import math
from functools import lru_cache

import numpy as np

from ....basics.arrays import Bools, Floats, Ints, blocks, group_argmin
from ....models import fuzzy
from ....models.routing import periods
from ...clock import Clock
from ..items import BLOCK, Choice, PricedItems
from ..multiples import Multiples
from ..space import Space
from ..terms.base_orders import EVERY_VISIT
from ..terms.bound import Members, bounds_under_terms
from ..terms.nests import nests_under_terms
from .chords import SHORTEST, CellChords, middles
from .leavers import SLOWEST_CLASS, Leavers, sums_by

# A stop with more items than this uses most of the small multipliers, so the visits of each of those are counted.
_LARGE_STOP, COUNTED_MULTIPLIERS = 60, 13
_MAX_ROUNDS = 40
_FIRST_KNOTS = np.array([0.45, 0.78, 0.92, 1, 1.09, 1.28, 2.2])
EVERY_MULTIPLE = Multiples(None)
_LEAVERS = Leavers(np.arange(1, SLOWEST_CLASS))


def _mixed(entry: Ints, nested: Floats, free: Floats, reach: Floats, visits: Floats) -> Floats:
    """The least value of each entry's items and visits. `visits` is what the rhythm's own cost."""
    mixes = _LEAVERS.mixes(entry, visits.shape[-1], nested, free, reach)
    return (mixes + visits[..., None] * _LEAVERS.extra_visits).min(axis=-1) + visits


def _under_terms(
    items: PricedItems, stops: Ints, intervals: Floats, shares: Floats, out: Choice, free: Floats
) -> Floats:
    """For stops with terms. `out` has their items' best multiples from the second on, with the reach in rhythms."""
    space, terms = items.space, items.space.trips.terms
    assert terms is not None
    entry, members = space.members(stops)
    joining = items.best(members, intervals[..., entry], EVERY_VISIT).value
    rates = space.leeway.value_rates(np.atleast_2d(intervals)[0, entry], members)
    own = Members(entry, joining, out.value, np.minimum(free, out.value), out.reach, rates)
    return bounds_under_terms(terms.of(stops), own, intervals, shares[stops], space.trips.staggers)


def _blocks(sizes: Ints) -> list[slice]:
    return list(blocks(sizes + SLOWEST_CLASS // 8, BLOCK))


def nested_values(items: PricedItems, stops: Ints, cycle_time: float, rhythms: Ints) -> Floats:
    """The value of each stop's items when they are nested in its rhythm, with freight but without the visits."""
    space, totals = items.space, np.empty(len(stops))
    for block in _blocks(space.stop_sizes[stops]):
        if (terms := space.trips.terms) is not None:
            times = np.full(len(stops[block]), cycle_time)
            totals[block] = nests_under_terms(items, terms, stops[block], times, rhythms[block]).value
            continue
        entry, members = space.members(stops[block])
        times = np.full(len(members), cycle_time)
        totals[block] = np.bincount(entry, items.best(members, times, space.multiples, rhythms[block][entry]).value)
    return totals


def _bounds_with_terms(items: PricedItems, stops: Ints, cycle_times: Floats, rhythms: Ints, shares: Floats) -> Floats:
    space, bounds = items.space, np.empty(cycle_times.shape)
    for block in _blocks(space.stop_sizes[stops]):
        entry, members = space.members(stops[block])
        times, rhythm = cycle_times[..., block][..., entry], rhythms[block][entry]
        out = items.best(members, times, space.multiples, rhythm, 2 * rhythm)
        free = items.best(members, times, space.multiples, least=rhythm + 1).value
        # Where the rhythm has no second multiple, any greater k may be of use.
        out = out._replace(reach=np.maximum(out.reach / rhythm, 2))
        bounds[..., block] = _under_terms(items, stops[block], (cycle_times * rhythms)[..., block], shares, out, free)
    return bounds


def _small_stop_bounds(items: PricedItems, stops: Ints, cycle_times: Floats, rhythms: Ints, shares: Floats) -> Floats:
    space, bounds, visits = items.space, np.empty(cycle_times.shape), shares[stops] / (cycle_times * rhythms)
    for block in _blocks(space.stop_sizes[stops]):
        entry, members = space.members(stops[block])
        times, rhythm = cycle_times[..., block][..., entry], rhythms[block][entry]
        nested = items.best(members, times, space.multiples, step=rhythm)
        free = nested.value.copy()
        if len(rows := np.flatnonzero((rhythm > 1) & (nested.reach > rhythm))):
            free[..., rows] = items.best(members[rows], times[..., rows], space.multiples, least=rhythm[rows]).value
        bounds[..., block] = _mixed(entry, nested.value, free, nested.reach / rhythm, visits[..., block])
    return bounds


@lru_cache(maxsize=16)
def _added_visits(multipliers: tuple[int, ...]) -> Floats:
    """By rhythm m and multiplier k: the least share of visits that using k adds, against m's own; infinite under m.

    It counts the periods that k divides and no smaller multiplier from m on does, so no period is counted twice.
    A last row stands for all greater rhythms.
    """
    added = np.full((len(multipliers) + 1, len(multipliers)), np.inf)
    for row, rhythm in enumerate(multipliers):
        added[row, row] = 0
        for column, k in enumerate(multipliers[row + 1 :], row + 1):
            smaller = {other // math.gcd(other, k) for other in multipliers[row:column]}
            added[row, column] = rhythm / k * periods.share_idle(tuple(sorted(smaller)))
    return added


def _large_stop_bounds(items: PricedItems, stops: Ints, cycle_times: Floats, rhythms: Ints, shares: Floats) -> Floats:
    """Each small k is either used, and adds its visits, or unused, and its items fall back on their second best."""
    space, counted = items.space, items.space.multipliers[:COUNTED_MULTIPLIERS]
    ends, width, visits = cycle_times.shape[:-1], len(counted), shares[stops] / (cycle_times * rhythms)
    _, first, same = np.unique(stops + 1j * np.atleast_2d(cycle_times)[0], return_index=True, return_inverse=True)
    totals, losses = np.empty((*ends, len(first))), np.empty((*ends, len(first), width))
    for block in _blocks(space.stop_sizes[stops[first]]):
        (entry, members), count = space.members(stops[first[block]]), len(first[block])
        best, loss = items.best_and_loss(members, cycle_times[..., first[block]][..., entry], counted[-1])
        totals[..., block] = sums_by(entry, best.value, count)
        place = np.searchsorted(counted, np.minimum(best.k, counted[-1]))
        losses[..., block, :] = sums_by(entry * width + place, loss, count * width).reshape(*ends, count, width)
    added = _added_visits(tuple(counted.tolist()))[np.searchsorted(counted, rhythms)]
    unused = np.minimum(losses[..., same, :], added * np.maximum(visits, SHORTEST)[..., None])
    return totals[..., same] + visits * (rhythms <= counted[-1]) + unused.sum(axis=-1)


def _is_large(space: Space) -> Bools:
    return (space.stop_sizes > _LARGE_STOP) & ~space.has_close_terms


def in_one_pass(space: Space) -> Bools:
    """The stops of which one bound serves for all uncounted rhythms, as under limits a pass for each takes too long."""
    return _is_large(space) & space.leeway.has_jumps


def priced_together(space: Space, stops: Ints, rhythms: Ints) -> Bools:
    """Which rhythms of which stops all get their bounds from one pass over the stop's items."""
    is_counted = rhythms <= space.multipliers[:COUNTED_MULTIPLIERS][-1]
    return _is_large(space)[stops] & (is_counted | in_one_pass(space)[stops])


def rhythm_bounds(items: PricedItems, shares: Floats, stops: Ints, cycle_times: Floats, rhythms: Ints) -> Floats:
    """The bound for each stop at its own T and rhythm, when each visit costs the stop's share.

    Under limits, `cycle_times` may be the two ends of cells, on a first axis, and then so are the bounds.
    """
    bounds, large = np.empty(cycle_times.shape), priced_together(items.space, stops, rhythms)
    has_terms = items.space.has_close_terms[stops]
    methods = ((large, _large_stop_bounds), (has_terms, _bounds_with_terms), (~large & ~has_terms, _small_stop_bounds))
    for rows, method in methods:
        if rows.any():
            bounds[..., rows] = method(items, stops[rows], cycle_times[..., rows], rhythms[rows], shares)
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
        space = items.space
        holding = space.over_stops(np.add, space.costs.holding)
        self.chords = chords = items.chords(space.over_stops(np.add, items.least), shares, shares, holding)
        together = fuzzy.cheapest_cycle(shares + space.over_stops(np.add, space.costs.per_order), holding)
        first = [together, space.over_stops(np.minimum, items.ideal)] if near is None else near * _FIRST_KNOTS[:, None]
        stops, intervals = np.tile(np.arange(len(shares)), len(first)), np.maximum(np.ravel(first), np.sqrt(SHORTEST))
        for _ in range(_MAX_ROUNDS):
            chords.add(stops, intervals, self._at(stops, intervals))
            if isinstance(chords, CellChords):
                best_values = np.minimum.reduceat(chords.value, np.flatnonzero(chords.time <= SHORTEST))
                cells = chords.new_cells(best_values * (1 - tolerance))
                chords.offer(cells, self._at(cells.curve, np.array([cells.low, cells.high])))
            cells, best = chords.cells(), group_argmin(chords.value, np.bincount(chords.curve))
            loose = cells.bound < chords.value[best][cells.curve] * (1 - tolerance)
            loose &= chords.can_split(cells)
            if not loose.any() or clock.expired():
                break
            stops, intervals = cells.curve[loose], middles(cells.low[loose], cells.high[loose])
        self.interval = chords.time[best]
        self.least = np.minimum.reduceat(cells.bound, np.flatnonzero(cells.low <= SHORTEST))

    def _at(self, stops: Ints, intervals: Floats) -> Floats:
        items, values = self._items, np.empty(intervals.shape)
        for block in _blocks(items.space.stop_sizes[stops]):
            (entry, members), own = items.space.members(stops[block]), intervals[..., block]
            interval, visits = own[..., entry], self._shares[stops[block]] / own
            if items.space.has_close_terms.any() and not self._nested_in:
                out = items.best(members, interval, EVERY_MULTIPLE, least=2)
                # An item that leaves the nest by a hair costs what it would in the base order.
                joining = items.best(members, interval, EVERY_VISIT).value
                free = np.minimum(joining, items.least_from(np.atleast_2d(interval)[0], members))
                values[..., block] = _under_terms(items, stops[block], own, self._shares, out, free)
                continue
            nested = items.best(members, interval, self._nested_in or EVERY_MULTIPLE)
            if self._nested_in:
                values[..., block] = sums_by(entry, nested.value, own.shape[-1]) + visits
                continue
            free = np.minimum(nested.value, items.least_from(np.atleast_2d(interval)[0], members))
            values[..., block] = _mixed(entry, nested.value, free, nested.reach, visits)
        return values
