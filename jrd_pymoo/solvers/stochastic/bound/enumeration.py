"""For a few items, branch and bound over every k, with true route costs.

The search starts from *roots*: narrow cells of T, each with the prices at which its plans are bounded. A plan with a
shortage of at most Q costs at least its value at any price p, less p Q, which is the root's *credit* at that price.
"""

import math
from typing import NamedTuple

import numpy as np

from ....basics.arrays import Bools, Floats, Ints, expand
from ....models import fuzzy
from ....models.routing import periods
from ...clock import Clock
from ...leeway import BARRED, NOISE
from ..space import MAX_ROUTED_MULTIPLIERS, Space
from .chords import dip

MAX_ITEMS = 8
# The ratio of a cell's ends, at which its bound is within 0.002% of the truth.
CELL_RATIO = 1.012
# The most cells in the table of items' values, and in the options tried for one item. Past that, the branches with
# the highest bounds are left unexplored, and their bounds stand.
_TABLE_CELLS, _BRANCH_CELLS = 3e6, 2e6
_MAX_ROUTED_BRANCHES = 20_000
# The part of a cell in which a price or the freight jumps is split into so many parts, so many times over.
_JUMP_PARTS, _JUMP_ROUNDS = 4, 5
# With phases any row may hold a jump, so they are split only while they are so few.
_MOST_STAGGERED_JUMPS = 200


class Roots(NamedTuple):
    """Only plans under a root's `ceiling` are sought. Axes: root, and then price or stop.

    `value_price` is what each root charges on the value of an order, and `haul` for carrying all loads.
    """

    low: Floats
    high: Floats
    ceiling: Floats
    prices: Floats
    credits: Floats
    shares: Floats
    value_price: Floats
    haul: Floats


class Listing(NamedTuple):
    """Each k that may be under a ceiling, with its root and its bound; and for each root, a bound on all other k.

    `route` is no more than each k's mean trip cost, and `phase` has the phases with which it may cost that.
    `ends` are those of the part of the root's cell that the row is for, on a first axis. `driving` is
    the route of one vehicle from a common start, without freight.
    """

    root: Ints
    k: Ints
    bound: Floats
    others: Floats
    route: Floats
    phase: list[Ints | None]
    ends: Floats
    driving: Floats

    def of(self, rows: Ints) -> "Listing":
        phase = [self.phase[row] for row in rows.tolist()]
        return Listing(
            self.root[rows],
            self.k[rows],
            self.bound[rows],
            self.others,
            self.route[rows],
            phase,
            self.ends[:, rows],
            self.driving[rows],
        )


def can_enumerate(space: Space) -> bool:
    n_items, multipliers = space.instance.n_items, space.multipliers
    if n_items > MAX_ITEMS or not space.trips.listable or len(multipliers) > MAX_ROUTED_MULTIPLIERS:
        return False
    return min(int(multipliers[-1]) ** n_items, math.lcm(*multipliers.tolist())) < 2**62


def bounds_between(space: Space, k: Ints, route: Floats, ends: Floats, prices: Floats) -> Floats:
    """A bound on each row's value at any T between its two ends; axes: price, row."""
    values = space.costs.values_at_ends((ends[..., None] * k)[:, None], prices[..., None]).sum(axis=-1)
    values += ((space.instance.major_cost + route) / ends)[:, None]
    return values.min(axis=0) * dip(ends[1] / ends[0])


class Enumeration:
    """Items get their k one after another, each at its *level*.

    A set of items falls due together in 1 / lcm of the periods, so by inclusion and exclusion the mean route of many
    rows of k is one product of matrices. Where trips have `route_bounds`, those price each whole k instead.
    """

    def __init__(self, space: Space, clock: Clock) -> None:
        self._space, self._clock = space, clock
        instance, router = space.instance, space.router
        weight = space.costs.holding
        by_speed = np.lexsort((-weight, fuzzy.cheapest_cycle(space.costs.per_order + 1e-9, weight)))
        # Each stop's fastest item settles most of the route, and the weightiest stops have the fewest good rhythms.
        leaders = by_speed[np.unique(router.stop[by_speed], return_index=True)[1]]
        leaders = leaders[np.argsort(-space.over_stops(np.add, weight), kind="stable")]
        self._order = np.r_[leaders, by_speed[~np.isin(by_speed, leaders)]]
        self._stops = router.stop[self._order]
        due = np.arange(1 << instance.n_items)[:, None] >> np.arange(instance.n_items) & 1 > 0
        visited = router.visited(due, self._stops)
        self._route_terms = []
        self.route_bounds = space.trips.route_bounds()
        for level in range(instance.n_items):
            waiting = self._stops[level + 1 : router.n_stops]
            trips = router.trip_costs(visited) - visited[:, waiting] @ router.stopover_cost[waiting]
            # Without the triangle inequality, a further stop can shorten a tour.
            self._route_terms.append(periods.subset_sums(trips.reshape(-1, 2 << level).min(axis=0), -1))

    def max_roots(self, n_prices: int) -> int:
        return int(_TABLE_CELLS // (2 * n_prices * self._space.instance.n_items * len(self._space.multipliers)))

    def _to_come(self, table: Floats, times: Floats, shares: Floats) -> Floats:
        """A bound on what later levels add, if a stop that has no item yet pays `shares`; axes: level, column, root."""
        space, n_stops = self._space, self._space.router.n_stops
        from_rhythm = np.minimum.accumulate(table[..., ::-1], axis=-1)[..., ::-1]
        to_come = np.zeros(table.shape[:-1])
        for level, stop in enumerate(self._stops):
            if level < n_stops:
                visits = (shares[:, stop] / times)[..., None] / space.multipliers
                to_come[:level] += (from_rhythm[self._stops == stop].sum(axis=0) + visits).min(axis=-1)
            else:
                to_come[self._stops.tolist().index(stop) : level] += from_rhythm[level, ..., 0]
        return to_come

    def _is_barred(self, k: Ints, level: int, prefix: Ints, low: Floats, high: Floats) -> Bools:
        """For each branch, whether the k so far leave no T in its cell."""
        leeway, (done, waiting) = self._space.leeway, np.split(self._order, [level + 1])
        first, last = leeway.item_spans(k, 1, done)
        low, high = np.maximum(low, first.max(axis=1)[prefix]), np.minimum(high, last.min(axis=1)[prefix])
        least = np.maximum(low[:, None] * self._space.multipliers[0], leeway.shortest[waiting])
        value = (k @ leeway.value_rate[done])[prefix] * low + least @ leeway.value_rate[waiting]
        return (low > high * (1 + NOISE)) | (value > leeway.max_value * (1 + NOISE))

    def _values(self, roots: Roots, item: Ints) -> Floats:
        """One item's values; axes: column, root, multiplier."""
        space, leeway = self._space, self._space.leeway
        ends = np.array([roots.low, roots.high])[:, None, :, None] * space.multipliers
        values = space.costs.values_at_ends(ends, roots.prices.T[..., None], item)
        if space.leeway.rules:
            values += roots.value_price[:, None] * leeway.value_rates(ends[1], item) * ends
            least, most, _ = leeway.window(roots.low[:, None], roots.high[:, None], item)
            least_values = leeway.value_rate * leeway.least_intervals(roots.low, roots.high)
            room = leeway.max_value * (1 + NOISE) - np.delete(least_values, item, axis=1).sum(axis=1, keepdims=True)
            is_too_dear = leeway.value_rate[item] * ends[0, 0] > room
            values[..., (space.multipliers < least) | (space.multipliers > most) | is_too_dear] = BARRED
        return values.reshape(-1, *values.shape[2:])

    def search(self, roots: Roots) -> Listing:
        space, multipliers = self._space, self._space.multipliers
        n_roots, n_prices = roots.prices.shape
        # A column is one price at one end of a cell.
        times = np.repeat([roots.low, roots.high], n_prices, axis=0)
        table = np.array([self._values(roots, np.array([item])) for item in self._order])
        with_shares = self._to_come(table, times, roots.shares)
        with_stopovers = self._to_come(table, times, np.broadcast_to(space.router.stopover_cost, roots.shares.shape))
        dips, credits, others = dip(roots.high / roots.low), roots.credits.T - roots.haul, roots.ceiling.copy()
        if space.leeway.limits_value:
            credits = credits + roots.value_price * space.leeway.max_value

        def bounds(values: Floats, root: Ints) -> Floats:
            lesser_end = np.minimum(values[:n_prices], values[n_prices:])
            return (lesser_end * dips[root] - credits[:, root]).max(axis=0)

        def most_promising(bound: Floats, root: Ints, count: int) -> Ints:
            kept = np.flatnonzero(bound < roots.ceiling[root])
            count = 0 if self._clock.expired() else count
            if len(kept) > count:
                ranked = kept[np.argpartition(bound[kept] / roots.ceiling[root[kept]], count)]
                np.minimum.at(others, root[ranked[count:]], bound[ranked[count:]])
                kept = np.sort(ranked[:count])
            return kept

        # Each branch is a root with a prefix, a row of k for the levels so far. Many share one prefix.
        root, prefix, own = np.arange(n_roots), np.zeros(n_roots, dtype=np.int64), space.instance.major_cost / times
        k, lcms = np.empty((1, 0), dtype=np.int64), np.ones((1, 1), dtype=np.int64)
        rates, route = np.zeros((1, space.router.n_stops)), np.zeros(1)
        width = int(_BRANCH_CELLS // (2 * n_prices * len(multipliers)))
        for level, stop in enumerate(self._stops):
            paid = (rates[prefix] * roots.shares[root]).sum(axis=1)[:, None]
            paid = paid + np.maximum(1 / multipliers - rates[prefix, stop, None], 0) * roots.shares[root, stop, None]
            by_shares = with_shares[level][:, root, None] + paid / times[:, root, None]
            by_route = with_stopovers[level][:, root] + route[prefix] / times[:, root]
            options = own[..., None] + table[level][:, root]
            # The routes of a prefix are for one vehicle and a common start; otherwise only the shares hold.
            trips = by_shares if self.route_bounds else np.maximum(by_shares, by_route[..., None])
            rough = bounds(options + trips, root[:, None])
            kept = most_promising(rough.ravel(), np.repeat(root, len(multipliers)), _MAX_ROUTED_BRANCHES)
            branch, option = np.divmod(kept, len(multipliers))
            root, own = root[branch], options[:, branch, option]

            longer, prefix = np.unique(prefix[branch] * len(multipliers) + option, return_inverse=True)
            parent, latest = longer // len(multipliers), multipliers[longer % len(multipliers)]
            k, rates = np.c_[k[parent], latest], rates[parent]
            rates[:, stop] = np.maximum(rates[:, stop], 1 / latest)
            lcms = np.hstack([lcms[parent], np.lcm(lcms[parent], latest[:, None])])
            route = (1 / lcms) @ self._route_terms[level]
            routed = bounds(own + with_stopovers[level][:, root] + route[prefix] / times[:, root], root)
            bound = np.maximum(-np.inf if self.route_bounds else routed, rough.ravel()[kept])
            if space.leeway.rules:
                bound[self._is_barred(k, level, prefix, roots.low[root], roots.high[root])] = np.inf
            kept = most_promising(bound, root, width)
            root, prefix, own, bound = root[kept], prefix[kept], own[:, kept], bound[kept]
        ends = np.array([roots.low[root], roots.high[root]])
        k = k[prefix][:, np.argsort(self._order)]
        listing = Listing(root, k, bound, others, route[prefix], [None] * len(root), ends, route[prefix])
        needs_more = space.leeway.rules or self.route_bounds or space.trips.steps
        return self._sharpened(roots, listing) if len(root) and needs_more else listing

    def _sharpened(self, roots: Roots, listing: Listing) -> Listing:
        """Each whole k bounded anew, with no prices on limits, over the part of its cell that they allow."""
        space, trips, ends = self._space, self._space.trips, listing.ends
        if space.leeway.rules:
            low, high = space.leeway.span(listing.k)
            is_allowed = (low <= high) & (low <= ends[1] * (1 + 1e-12)) & (ends[0] <= high * (1 + 1e-12))
            listing = listing._replace(ends=np.clip(ends, low, high)).of(np.flatnonzero(is_allowed))
        listing = self._bounded(roots, listing)
        for _ in range(_JUMP_ROUNDS if trips.steps else 0):
            if not 0 < len(listing.root) < _MAX_ROUTED_BRANCHES or self._clock.expired():
                break
            assert trips.steps
            jumps = trips.steps.may_jump(listing.k, listing.ends, trips.staggers) & (listing.ends[0] < listing.ends[1])
            if not jumps.any() or (trips.staggers and jumps.sum() > _MOST_STAGGERED_JUMPS):
                break
            parts = np.where(jumps, _JUMP_PARTS, 1)
            row, part = expand(parts)
            low, high = listing.ends[:, row]
            ends = low * (high / low) ** (np.array([part, part + 1]) / parts[row])
            listing = self._bounded(roots, listing.of(row)._replace(ends=ends))
        return listing

    def _routes(self, roots: Roots, listing: Listing) -> tuple[Floats, list[Ints | None]]:
        """No more than each row pays for trips and freight, and the phases with which it may."""
        trips, (root, k, bound, _, _, phase, ends, _) = self._space.trips, listing
        if not self.route_bounds:
            return listing.driving + (trips.steps.least_freight(k, None, ends) if trips.steps else 0.0), phase
        _, same = np.unique(k, axis=0, return_inverse=True)
        groups = np.split(np.argsort(same.ravel(), kind="stable"), np.cumsum(np.bincount(same.ravel()))[:-1])
        route = np.zeros(len(root))
        for rows in sorted(groups, key=lambda rows: (bound[rows] / roots.ceiling[root[rows]]).min()):
            if self._clock.expired():
                break
            for row, found in zip(rows.tolist(), self.route_bounds(k[rows[0]], ends[:, rows]), strict=True):
                route[row], phase[row] = found
        return route, phase

    def _bounded(self, roots: Roots, listing: Listing) -> Listing:
        """The rows that may still be under their ceilings."""
        if not len(root := listing.root):
            return listing
        route, phase = self._routes(roots, listing)
        own = bounds_between(self._space, listing.k, route, listing.ends, roots.prices[root].T) - roots.credits[root].T
        bound = np.maximum(listing.bound, own.max(axis=0))
        return listing._replace(bound=bound, route=route, phase=phase).of(np.flatnonzero(bound < roots.ceiling[root]))
