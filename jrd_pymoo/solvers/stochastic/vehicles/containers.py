"""Suppliers that deliver in whole vehicles, from a common start. At one T and price, each is then a problem of its own.

A supplier's bound depends only on the time between its visits, so one curve serves every T and rhythm. The curves
bound all plans, and show which T and rhythms are worth a search.
"""

from functools import cached_property

import numpy as np

from ....basics.arrays import Floats, Ints, blocks, expand
from ....models import stochastic
from ....models.routing.periods import period_classes
from ....models.routing.sharing import OVERLOAD
from ...choices import CycleTimes, divisors_of
from ...leeway import BARRED, NOISE
from ..bound.chords import LONGEST, SHORTEST, dip
from ..bound.leavers import least_extra_visits
from ..items import PricedItems
from ..points import Point
from ..space import HORIZON
from .stowing import Choices, stowed

# Times lie in cells of this ratio, up to the second ratio from the visits of a good plan.
_CELL_RATIO, _REACH = 1.01, 3.0
# In the bound, an item joins every so many visits, or else its interval is at least so many of them and its load is not
# counted. Under the last of those it leaves the nest, and adds the visits that `leavers` explains.
_NESTED, _LOOSE = np.arange(1, 7), np.array([1, 2, 3, 5, 7])
_EXTRA_VISITS = np.r_[0 * _NESTED, least_extra_visits(_LOOSE[1:]), 0]
_SEARCHED_RATIOS = np.array(divisors_of(HORIZON))
# So many of a supplier's heaviest items have a turn, and tasks keep as many partial choices as this work allows.
_TURNS, _BOUND_WORK, _SEARCH_WORK, _NARROWEST, _WIDEST = 20, 12_000, 1500, 4, 150
# A curve is not sought past this multiple of what its supplier costs in the good plan, nor a plan past this.
_CEILING, _SEARCH_CEILING = 1.02, 1.12
# At each T, a supplier tries so many rhythms.
_RHYTHMS = 2
_MOST_CELLS = 2_000_000


def _cells(first: float, last: float, allowed: CycleTimes) -> tuple[Floats, Floats, Floats]:
    """Edges for all times, and each cell's first and last allowed time. The first is the greater if it has none."""
    steps = np.arange(np.floor(np.log(first) / np.log(_CELL_RATIO)), np.log(last) / np.log(_CELL_RATIO) + 1)
    edges = np.r_[SHORTEST, _CELL_RATIO**steps, LONGEST]
    return edges, *allowed.within(edges[:-1] * (1 - NOISE), edges[1:] * (1 + NOISE))


class Containers:
    """At the price of `items`, which has none on the order value. `good` is a plan to beat."""

    def __init__(self, items: PricedItems, good: Point) -> None:
        space = self._space = items.space
        self._items, router, cycles = items, space.router, space.cycles
        self._rates = stochastic.in_vehicles(space.instance, space.instance.demand)
        self._volumes = space.over_stops(np.add, self._rates)
        heaviest_first = np.lexsort((-self._rates, router.stop))
        self._turn = np.empty(len(self._rates), dtype=np.int64)
        self._turn[heaviest_first] = expand(space.stop_sizes)[1]
        visits = router.least_multipliers(good.k) * good.cycle_time
        multiples = None if cycles.values is None else np.unique(np.outer(cycles.values, space.multipliers))
        self._edges, self._low, self._high = _cells(
            visits.min() / _REACH, visits.max() * _REACH, CycleTimes(cycles.step, multiples)
        )
        self._ceilings = _CEILING * self._values_by_stop(good)

    def _values_by_stop(self, point: Point) -> Floats:
        router, intervals = self._space.router, point.k * point.cycle_time
        fleet = stochastic.fleet_of(self._space.instance, router)
        assert fleet
        shares, loads = fleet.period_loads(point.k, None, self._rates * intervals)
        own = self._space.over_stops(np.add, self._items.values(intervals, np.arange(len(intervals))))
        return own + router.stopover_cost * (shares @ np.ceil(loads - OVERLOAD)) / point.cycle_time

    def _least_from(self, starts: Floats, items: Ints) -> Floats:
        """No more than an item's value at any allowed interval from each start on."""
        leeway = self._space.leeway
        own = np.maximum(starts, leeway.shortest[items])
        least = np.minimum(self._items.values(own, items), self._items.least_from(own, items))
        return np.where(starts <= leeway.longest[items] * (1 + NOISE), least, BARRED)

    def _choices(
        self, stops: Ints, ends: Floats, values: Floats, ratios: Ints, extra_visits: Floats, is_placed: bool
    ) -> Choices:
        """`values` are by member and option, the first of which are `ratios`. `is_placed` counts every item's load."""
        task, members = self._space.members(stops)
        turn, size = self._turn[members], values.shape[1]
        shares, due = period_classes(ratios)
        due, ratios = np.pad(due.T, ((0, size - len(ratios)), (0, 0))), np.pad(ratios, (0, size - len(ratios)))
        loads, has_turn = (self._rates[members] * ends[0, task])[:, None] * ratios, turn < _TURNS
        by_turn = np.zeros((2, len(stops), min(turn.max() + 1, _TURNS), size))
        # A supplier with few items has nothing to choose in its last turns.
        by_turn[0, :, :, 1:] = BARRED
        by_turn[:, task[has_turn], turn[has_turn]] = values[has_turn], loads[has_turn]
        rest, best = np.flatnonzero(~has_turn), values[~has_turn].argmin(axis=1)
        start_loads = np.zeros((len(stops), len(shares)))
        np.add.at(start_loads, task[rest], loads[rest, best, None] * due[best] * is_placed)
        start_values = np.bincount(task[rest], values[rest, best], len(stops)).astype(float)
        trip_costs, least_trips = self._space.router.stopover_cost[stops] / ends[1], self._volumes[stops] * ends[1]
        least_trips = np.maximum(least_trips * (1 - OVERLOAD), 1)
        return Choices(
            by_turn[0], by_turn[1], extra_visits, due, shares, start_values, start_loads, trip_costs, least_trips
        )

    def _bounds_in(self, stops: Ints, cells: Ints, loose: Floats, width: int) -> Floats:
        """`loose` is by item and cell, as `_least_from` gives it."""
        (task, members), ends = self._space.members(stops), np.array([self._low[cells], self._high[cells]])
        intervals, leeway, own = ends[:, task, None] * _NESTED, self._space.leeway, members[:, None]
        nested = self._items.values_at_ends(intervals, own).min(axis=0) * dip(ends[1] / ends[0])[task, None]
        is_allowed = (intervals[1] >= leeway.shortest[own] * (1 - NOISE)) & (
            intervals[0] <= leeway.longest[own] * (1 + NOISE)
        )
        starts = (ends[0, task, None] * _LOOSE[1:]).ravel()
        later = self._least_from(starts, np.repeat(members, len(_LOOSE) - 1)).reshape(len(members), -1)
        values = np.c_[np.where(is_allowed, nested, BARRED), loose[members, cells[task]], later]
        return stowed(
            self._choices(stops, ends, values, _NESTED, _EXTRA_VISITS, False), self._ceilings[stops], width
        ).bound

    @cached_property
    def _curves(self) -> Floats:
        """Each supplier's bound in each cell of the time between its visits."""
        space, size = self._space, len(self._rates)
        is_empty = self._low > self._high
        low, high = (np.where(is_empty, self._edges[1:], end) for end in (self._low, self._high))
        loose = self._least_from(np.tile(low, size), np.repeat(np.arange(size), len(low))).reshape(size, -1)
        trips = np.maximum(1 / high, self._volumes[:, None] * (1 - OVERLOAD))
        curves = space.over_stops(np.add, loose) + space.router.stopover_cost[:, None] * trips
        curves[:, is_empty] = BARRED
        is_inner = (low > SHORTEST) & (high < LONGEST)
        stops, cells = np.nonzero((curves < self._ceilings[:, None]) & is_inner)
        width = int(np.clip(_BOUND_WORK // max(len(stops), 1), _NARROWEST, _WIDEST))
        for block in blocks(space.stop_sizes[stops] * len(_EXTRA_VISITS), _MOST_CELLS) if len(stops) else ():
            found = self._bounds_in(stops[block], cells[block], loose, width)
            curves[stops[block], cells[block]] = np.maximum(curves[stops[block], cells[block]], found)
        return curves

    def _by_rhythm(self, low: Floats, high: Floats) -> Floats:
        """The bound in cells of T; axes: supplier, cell, rhythm."""
        intervals = np.array([low, high])[..., None] * self._space.multipliers
        first, last = np.clip(np.searchsorted(self._edges, intervals) - 1, 0, len(self._low) - 1)
        # By rounding, a cell of T can touch three of the curves' cells.
        return np.minimum.reduce([self._curves[:, cell] for cell in (first, (first + last) // 2, last)])

    @cached_property
    def _by_cycle(self) -> tuple[Floats, Floats]:
        """The first allowed T of each cell that has any, and the bound there."""
        space, edges = self._space, self._edges
        _, low, high = _cells(edges[1] / space.multipliers[-1] / _CELL_RATIO, edges[-2] * _CELL_RATIO, space.cycles)
        low, high = low[low <= high], high[low <= high]
        parts = blocks(np.full(len(low), space.router.n_stops * len(space.multipliers)), _MOST_CELLS)
        own = np.concatenate([self._by_rhythm(low[part], high[part]).min(axis=2).sum(axis=0) for part in parts])
        return low, own + space.instance.major_cost / high

    @property
    def bound(self) -> float:
        """On the value of every plan."""
        return float(self._by_cycle[1].min())

    def _best_at(self, times: Floats) -> tuple[Floats, Ints]:
        """For each T, the value and the multipliers of the best nested plan that is found."""
        space, n_stops = self._space, self._space.router.n_stops
        count = min(_RHYTHMS, len(space.multipliers))
        places = np.argsort(self._by_rhythm(times, times), axis=2, kind="stable")[..., :count]
        stops, at, _ = (axis.ravel() for axis in np.indices(places.shape))
        rhythms, (task, members) = space.multipliers[places.ravel()], space.members(stops)
        k, time = rhythms[task, None] * _SEARCHED_RATIOS, times[at][task, None]
        least, most, _ = space.leeway.window(time, time, members[:, None])
        is_allowed = np.isin(k, space.multipliers) & (least <= k) & (k <= most)
        values = np.where(is_allowed, self._items.values(k * time, members[:, None]), BARRED)
        ends, no_more = np.array([rhythms * times[at]] * 2), np.zeros(len(_SEARCHED_RATIOS))
        choices = self._choices(stops, ends, values, _SEARCHED_RATIOS, no_more, True)
        width = int(np.clip(_SEARCH_WORK // len(stops), _NARROWEST, _WIDEST))
        found = stowed(choices, np.minimum(self._ceilings[stops] * _SEARCH_CEILING, BARRED / 2), width)
        turn = self._turn[members]
        option = np.where(turn < _TURNS, found.options[task, np.minimum(turn, _TURNS - 1)], values.argmin(axis=1))
        totals = found.value.reshape(n_stops, len(times), count)
        is_best = (np.arange(count) == totals.argmin(axis=2)[..., None]).ravel()[task]
        best = np.zeros((len(times), len(self._rates)), dtype=np.int64)
        best[at[task][is_best], members[is_best]] = k[is_best, option[is_best]]
        return totals.min(axis=2).sum(axis=0) + space.instance.major_cost / times, best

    def plans(self, own_time: float, tried: int, kept: int) -> list[tuple[Ints, float]]:
        """The best few multipliers and T, from the most promising T and from one that is given."""
        low, bounds = self._by_cycle
        times = np.unique(np.r_[own_time, low[np.argsort(bounds, kind="stable")[:tried]]])
        times = times[(times > 2 * SHORTEST) & (times < LONGEST / 2)]
        # Fewer tasks get a wider search.
        times = times[np.argsort(self._best_at(times)[0], kind="stable")[:kept]] if len(times) > kept else times
        values, k = self._best_at(times)
        return [(k[row], float(times[row])) for row in np.argsort(values) if np.isfinite(values[row])]
