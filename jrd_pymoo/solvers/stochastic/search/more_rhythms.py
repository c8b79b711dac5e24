"""Several rhythms for one stop. An item that sits on a least quantity or a break loses much by any rounding of its k.

Each item takes the best multiple of any of its stop's rhythms, and the stop is visited whenever one of them is due.
"""

import numpy as np

from ....basics.arrays import Bools, Floats, Ints
from ....models.routing import MilkRun, periods
from ...choices import divisors_of
from ...leeway import BARRED
from ..items import PricedItems

# The rhythms to choose from, which make 120 kinds of period. No stop has more than so many.
_RHYTHMS, _MOST_RHYTHMS = np.array([rhythm for rhythm in divisors_of(55_440) if rhythm <= 36]), 4
# A long rhythm is cut into so many parts, whose multiples are tried up to so many times that rhythm.
_PARTS, _SLOWEST_ADDED = (1, 2, 3, 4), 5
_MAX_ROUNDS = 8


class _Rhythms:
    """A stop's rhythms are multiples of its `unit`, which is 1 where trips are shared.

    `chosen` has a row for each place in a stop's list of rhythms. The last option stands for an empty place.
    """

    def __init__(self, items: PricedItems, time: float, options: Ints, unit: Ints) -> None:
        space, size = items.space, len(items.low)
        self._space, self._times = space, time * unit
        members, steps = np.tile(np.arange(size), len(options)), np.outer(options, unit[space.router.stop]).ravel()
        is_allowed = np.isin(steps, space.multipliers)
        best = items.best(members, np.full(len(members), time), space.multiples, np.where(is_allowed, steps, 1))
        # Axes: option, item.
        self._values = np.vstack([np.where(is_allowed, best.value, BARRED).reshape(-1, size), np.full(size, BARRED)])
        self._k = np.vstack([best.k.reshape(-1, size), np.ones(size)]).astype(np.int64)
        self._shares, due = periods.period_classes(options)
        self._due: Bools = np.pad(due, ((0, 0), (0, 1)))

    def _by_item(self, chosen: Ints) -> Floats:
        return np.take_along_axis(self._values, chosen[:, self._space.router.stop], 0)

    def _visit_costs(self, chosen: Ints) -> Floats:
        """By kind of period and stop."""
        router = self._space.router
        visited = np.logical_or.reduce(self._due[:, chosen], axis=1)
        costs = router.estimated_detours(visited) if isinstance(router, MilkRun) else router.stopover_cost
        return self._shares[:, None] * costs / self._times

    def _improved(self, chosen: Ints) -> tuple[Ints, Floats]:
        """With the best change of one place for each stop, and each stop's value then."""
        costs, totals = self._visit_costs(chosen), []
        for place in range(len(chosen)):
            others = np.delete(chosen, place, axis=0)
            values = np.minimum(self._values, self._by_item(others).min(axis=0))
            visited = self._due[:, others].any(axis=1)
            visits = (costs * visited).sum(axis=0) + self._due.T @ (costs * ~visited)
            totals.append(self._space.over_stops(np.add, values.T).T + visits)
        stops, table = np.arange(chosen.shape[1]), np.vstack(totals)
        gains = table.min(axis=0) < table[chosen[0], stops] * (1 - 1e-9)
        place, option = np.divmod(table.argmin(axis=0), len(self._values))
        better = chosen.copy()
        better[place[gains], stops[gains]] = option[gains]
        return better, table.min(axis=0)

    def search(self, first: Ints) -> tuple[Ints, Floats]:
        """From one option for each stop: the multipliers, and each stop's value with its visits."""
        chosen: Ints = np.full((_MOST_RHYTHMS, len(first)), len(self._values) - 1)
        chosen[0] = first
        for _ in range(_MAX_ROUNDS):
            before, (chosen, values) = chosen, self._improved(chosen)
            if np.array_equal(before, chosen):
                break
        stop, everything = self._space.router.stop, np.arange(self._k.shape[1])
        return self._k[chosen[self._by_item(chosen).argmin(axis=0), stop], everything], values


def with_more_rhythms(items: PricedItems, time: float, rhythms: Ints) -> Ints | None:
    """Multipliers at this T, searched from about these rhythms. None if those are too long to choose among."""
    space, options = items.space, np.intersect1d(_RHYTHMS, items.space.multipliers)
    if len(options) and np.median(rhythms) <= options[-1] / 2:
        first = np.abs(np.log(options[:, None] / rhythms)).argmin(axis=0)
        return _Rhythms(items, time, options, np.ones_like(rhythms)).search(first)[0]
    if space.router.shared:
        return None
    found = []
    for parts in _PARTS:
        options = _RHYTHMS[(parts <= _RHYTHMS) & (parts * _SLOWEST_ADDED >= _RHYTHMS)]
        found.append(_Rhythms(items, time, options, -(-rhythms // parts)).search(0 * rhythms))
    k, values = map(np.array, zip(*found, strict=True))
    return np.take_along_axis(k, values.argmin(axis=0)[space.router.stop][None], 0)[0]
