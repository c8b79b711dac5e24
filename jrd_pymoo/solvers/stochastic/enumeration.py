"""For a few items, every k whose cost + p * shortage is under a threshold, with its true route cost."""

import math
from typing import NamedTuple

import numpy as np

from ...basics.arrays import Floats, Ints
from ...models.routing import periods
from .bound import Relaxation
from .space import Space

MAX_ITEMS = 8
_STEP = 1.008
# By concavity in T^2, a plan between two knots is worth at least this share of the lesser of them.
_BETWEEN_KNOTS = 2 * math.sqrt(_STEP) / (1 + _STEP)
_MAX_KNOTS = 3000


class Listed(NamedTuple):
    """Rows of k, a cycle time, and a bound on their value near that time."""

    k: Ints
    cycle_time: Floats
    bound: Floats


def can_enumerate(space: Space) -> bool:
    n_items, multipliers = space.instance.n_items, space.multipliers.tolist()
    if n_items > MAX_ITEMS:
        return False
    return min(multipliers[-1] ** n_items, math.lcm(*multipliers)) < 2**62


class Enumeration:
    """Branch and bound over the items, for all cycle times at once.

    A set of items falls due together in 1 / lcm of the periods, so by inclusion and exclusion the mean
    route of many rows of k is one product of matrices.
    """

    def __init__(self, space: Space, relaxation: Relaxation) -> None:
        self._space, self._relaxation = space, relaxation
        instance, router = space.instance, space.router
        # Items go stop by stop, the weightiest first, because those have the fewest good multipliers.
        weight = instance.holding_cost * instance.demand
        self._order = np.lexsort((-weight, router.stop, -space.sum_by_stop(weight)[router.stop]))
        self._stops = router.stop[self._order]
        members = np.arange(1 << instance.n_items)[:, None] >> np.arange(instance.n_items) & 1 > 0
        trips = router.trip_costs(router.visited(members, self._stops))
        # Without the triangle inequality, a further stop can shorten a tour.
        at_least = trips.copy()
        for bit in range(instance.n_items):
            halves = at_least.reshape(-1, 2, 1 << bit)
            np.minimum(halves[:, 0], halves[:, 1], out=halves[:, 0])
        self._route_terms, self._partial_terms = (
            periods.subset_sums(trips, -1),
            periods.subset_sums(at_least, -1),
        )
        self._max_work = 1.5e9 if instance.n_items <= 4 else 4e8

    def _knots(self, price: float, threshold: float) -> Floats | None:
        scan = self._relaxation.scan(price, threshold, 0.01, keep_below=threshold)
        spans = zip(scan.times[:-1][scan.between < threshold], scan.times[1:][scan.between < threshold], strict=True)
        cycles = self._space.cycles
        times = np.unique(np.concatenate([scan.times, *(cycles.cover(*span, _STEP) for span in spans)]))
        while cycles.discrete and len(times) <= _MAX_KNOTS:
            middles = cycles.inside(times[:-1], times[1:])
            middles = middles[~np.isnan(middles)]
            middles = middles[scan.between[np.searchsorted(scan.times, middles) - 1] < threshold]
            if not len(middles):
                break
            times = np.union1d(times, middles)
        return times if len(times) <= _MAX_KNOTS else None

    def under(self, price: float, threshold: float, n_prices: int = 100) -> Listed | None:
        """All that may be under `threshold`, which is no less than some plan's value.

        None if that takes more than this price's part of the work allowed for `n_prices`.
        """
        max_work = self._max_work / max(n_prices, 100)
        if (times := self._knots(price, threshold)) is None:
            return None
        space, stops, multipliers = self._space, self._stops, self._space.multipliers
        factor = 1.0 if space.cycles.discrete else _BETWEEN_KNOTS
        limit = threshold / factor
        table = space.table(times, price)
        relaxed = self._relaxation.stop_costs_with_visits(times, self._relaxation.stop_costs(table)).min(axis=2)
        best_shares = relaxed.sum(axis=2).argmax(axis=0)
        relaxed, shares = relaxed[best_shares, np.arange(len(times))], self._relaxation.shares[best_shares]
        table = table[..., self._order]
        least = table.min(axis=1)

        # Each row of the state is a knot with multipliers for the items so far.
        own = space.instance.major_cost / times
        knot = np.flatnonzero(own + relaxed.sum(axis=1) <= limit)
        own, k = own[knot], np.empty((len(knot), 0), dtype=np.int64)
        lcms = np.ones((len(knot), 1), dtype=np.int64)
        shares_paid, visit_rate = np.zeros(len(knot)), np.zeros(len(knot))
        work = 0.0
        for level, stop in enumerate(stops):
            if (work := work + len(knot) * len(multipliers) / 4) > max_work:
                return None
            later = np.arange(len(stops)) > level
            to_come = least[:, later & (stops == stop)].sum(axis=1)
            to_come += relaxed[:, np.unique(stops[later & (stops != stop)])].sum(axis=1)
            rates = np.maximum(visit_rate[:, None], 1 / multipliers)
            paid = shares_paid[:, None] + rates * (shares[knot, stop] / times[knot])[:, None]
            options = own[:, None] + table[knot, :, level]
            row, column = np.nonzero(options + paid + to_come[knot, None] <= limit)
            if (work := work + len(row) * 2 * lcms.shape[1]) > max_work:
                return None
            lcms = np.hstack([lcms[row], np.lcm(lcms[row], multipliers[column, None])])
            terms = self._partial_terms if later.any() else self._route_terms
            value = options[row, column] + (1 / lcms) @ terms[: lcms.shape[1]] / times[knot[row]]
            kept = value + least[:, later].sum(axis=1)[knot[row]] <= limit
            row, column, lcms, value = row[kept], column[kept], lcms[kept], value[kept]
            knot, own, k = knot[row], options[row, column], np.c_[k[row], multipliers[column]]
            if (later & (stops == stop)).any():
                shares_paid, visit_rate = shares_paid[row], rates[row, column]
            else:
                shares_paid, visit_rate = paid[row, column], np.zeros(len(row))
        return Listed(k[:, np.argsort(self._order)], times[knot], value * factor)
