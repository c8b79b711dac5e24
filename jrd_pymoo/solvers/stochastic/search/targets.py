"""The cheapest plan with no more than a given shortage, and a bound on it.

A plan with a shortage of at most Q costs at least its value at any price p, less p Q. One price for all plans is
enough where the front is convex. In a dent each cell of T takes its own price, and for a few items each k does too.
"""

from typing import NamedTuple

import numpy as np

from ....basics.arrays import Bools, Floats, Ints
from ...front import ROUNDING
from ...numerics import bisect
from ..bound.chords import LONGEST, SHORTEST, dip
from ..bound.enumeration import CELL_RATIO, Listing, Roots, bounds_between, can_enumerate
from ..bound.proof import Proof
from ..bound.scan import Scan
from ..points import Point
from ..space import MAX_ROUTED_MULTIPLIERS, Space
from .listing import LISTING_TOLERANCE, best_listed, cells_between, charges_of
from .prices import PriceSearch
from .sweep import distinct
from .tuning import FULL_PRECISION, best_within

# A plan that is dearer than the prices suggest by more than this share lies in a dent.
DENT = 4e-4
# Past this many items, T is fitted to a limit less finely, and fewer prices and cells are tried in a dent.
_MANY_ITEMS, _COARSE_PRECISION = 1000, 1e-4
_MAX_PRICES, _MAX_PRICES_OF_MANY = 24, 6
_MAX_KNOTS, _MAX_KNOTS_OF_MANY = 48, 12
_MAX_ROUNDS = 12
# Prices are tried outwards in steps of the first ratio, and inwards down to the second.
_OUTWARD_RATIO, _FINEST_RATIO = 3, 1.04
_CELLS_TO_START_FROM = 3
_NEAR_ENOUGH = 1.4
# Listing bounds each cell at these multiples of its best price.
_LADDER = np.array([1, 0, 0.3, 0.55, 0.75, 0.9, 1.1, 1.3, 1.8, 3, 8])
_MAX_RIVALS = 40
_PRICE_HALVINGS, _PRICE_REACH = 26, 12.0


def fitting_precision(space: Space) -> float:
    return FULL_PRECISION if space.instance.n_items <= _MANY_ITEMS else _COARSE_PRECISION


class Answer(NamedTuple):
    """The cheapest point found that serves well enough, if any, and a bound on the cost of all that do."""

    point: Point | None
    bound: float


class TargetSearch:
    """Its questions share their scans, so each one makes the next quicker."""

    def __init__(self, search: PriceSearch, proof: Proof) -> None:
        """With the `search` of a solve that is under way, it is for the many questions of listing a front."""
        self._search, self._proof, self._is_quick = search, proof, bool(search.scans)

    def cheapest(self, shortage: float, ceiling: float, start: Point) -> Answer:
        """Search under the cost `ceiling`, from a point that is about as good."""
        search, bound = self._search, self._proof.least_cost(shortage)
        if bound >= ceiling * (1 - 3 * LISTING_TOLERANCE) or search.clock.expired():
            return Answer(None, bound)
        nearby = search.among_neighbours(shortage, ceiling, start)
        listable = can_enumerate(search.space)
        # Where costs jump, more prices take long, and a dent is no deeper than the gap.
        is_slow = self._is_quick and not listable and search.space.trips.steps is not None
        if is_slow or (not search.explores_dents and (self._is_quick or not listable)):
            return Answer(nearby, bound)
        if not search.scans:
            search.seeded([start], self._proof.shares_near(start.price))
        answer = _Question(search, shortage, nearby.cost if nearby else ceiling, nearby or start).answer()
        return Answer(answer.point or nearby, max(bound, answer.bound))


class _Question:
    def __init__(self, search: PriceSearch, shortage: float, ceiling: float, start: Point) -> None:
        self._search, self._space, self._shortage, self._ceiling = search, search.space, shortage, ceiling
        self._best: Point | None = None
        self._is_large = self._space.instance.n_items > _MANY_ITEMS
        # At no price nothing tells one z from another, so take the price at which safety stock is about to pay.
        price = start.price or float(self._space.costs.price_for(0.0, start.k * start.cycle_time).min())
        self._start = start._replace(price=price)
        # Listing has prices of its own, and needs the scans only to rule cells out.
        reach = np.log(_NEAR_ENOUGH) if can_enumerate(self._space) else 0.0
        near = [known for known in search.scans if known and abs(np.log(known / price)) <= reach]
        self._nearest = min(near, key=lambda known: abs(np.log(known / price)), default=price)
        for new in sorted({self._nearest, *([] if self._is_large else [0.0])} - set(search.scans)):
            search.look_at(new)
        if not can_enumerate(self._space):
            self._offer([search.best[self._nearest]])

    def _offer(self, points: list[Point]) -> None:
        if not points:
            return
        precision = fitting_precision(self._space)
        best = best_within(self._space, distinct(points), self._shortage, False, precision)
        if best and not self._space.trips.exact:
            best = best_within(
                self._space,
                self._space.trips.routed(self._space, [best], self._search.clock),
                self._shortage,
                False,
                precision,
            )
        if best and best.cost < self._ceiling:
            self._best, self._ceiling = best, best.cost

    def _lay_cells(self) -> None:
        times = np.concatenate(
            [self._start.cycle_time * np.ones(1), *(s.knots[0] for s in self._search.scans.values())]
        )
        self._low, self._high = cells_between(self._space, np.array([times.min() / 4, times.max() * 4]), CELL_RATIO)

    def _bounds(self) -> Floats:
        """The least cost in each cell that each price proves; axes: price, cell."""
        scans = self._search.scans
        return np.array([scans[p].over(self._low, self._high) - p * self._shortage for p in sorted(scans)])

    def _open_cells(self, bounds: Floats) -> Ints:
        """The cells that may hold a cheaper plan, the weakest first."""
        least = bounds.max(axis=0)
        return np.argsort(least, kind="stable")[: (least < self._ceiling * (1 - LISTING_TOLERANCE)).sum()]

    def _sharpen(self, bounds: Floats, cells: Ints) -> bool:
        """Give the scans that matter most knots in these cells. Says whether any was new."""
        if len(self._space.multipliers) > MAX_ROUTED_MULTIPLIERS and not self._space.cycles.discrete:
            return False
        added, best = False, bounds[:, cells].argmax(axis=0)
        most = _MAX_KNOTS_OF_MANY if self._is_large else _MAX_KNOTS
        for row, price in enumerate(sorted(self._search.scans)):
            scan, near = self._search.scans[price], np.sort(cells[np.abs(best - row) <= 1])
            edges = np.unique(np.r_[self._low[near], self._high[near]])
            edges = edges[(edges > SHORTEST) & (edges < LONGEST)]
            if len(edges):
                count = len(scan.rhythms)
                edges = np.r_[edges[:: -(-len(edges) // most)], edges[-1]]
                scan.add(self._space.cycles.around(edges)[0], self._ceiling + price * self._shortage)
                added |= len(scan.rhythms) > count
        return added

    def _better_prices(self, bounds: Floats, cells: Ints) -> list[float]:
        """Prices that may prove more of the weakest cell, and of the open cells at either end."""
        prices, wanted = sorted(self._search.scans), list[float]()
        for cell in dict.fromkeys([cells[0], cells.min(), cells.max()]):
            best = int(bounds[:, cell].argmax())
            if best == len(prices) - 1:
                wanted.append(prices[best] * _OUTWARD_RATIO)
            if best == 0 and prices[0]:
                wanted.append(prices[0] / _OUTWARD_RATIO)
            for other in {max(best - 1, 0), min(best + 1, len(prices) - 1)} - {best}:
                low, high = sorted((prices[best], prices[other]))
                matters = bounds[best, cell] - bounds[other, cell] > 2 * self._search.tolerance * self._ceiling
                if matters and high > low * _FINEST_RATIO:
                    wanted.append(max(np.sqrt(low * high), high / _OUTWARD_RATIO) if not low else np.sqrt(low * high))
        return list(dict.fromkeys(map(float, wanted)))

    def _explore_dent(self) -> None:
        search = self._search
        budget = _MAX_PRICES_OF_MANY if self._is_large else _MAX_PRICES
        for _ in range(_MAX_ROUNDS):
            if not len(cells := self._open_cells(bounds := self._bounds())) or search.clock.expired():
                break
            sharpened = self._sharpen(bounds, cells)
            if not len(cells := self._open_cells(bounds := self._bounds())):
                break
            prices = self._better_prices(bounds, cells)[:budget]
            budget -= len(prices)
            for price in prices:
                search.look_at(price)
            if not (prices or sharpened):
                break
        self._offer(self._proposals())

    def _proposals(self) -> list[Point]:
        """Points from both sides of the dent and between, and from the cells that promise most."""
        search, moves = self._search, self._search.moves
        points = [search.best[price] for price in search.prices]
        short = [point for point in points if point.shortage > self._shortage][-1:]
        ample = [point for point in points if point.shortage <= self._shortage][:1]
        proposals = [*short, *ample, *(moves.blends(*short, *ample) if short and ample else ())]
        cells = self._open_cells(bounds := self._bounds())
        cells = cells[(self._low[cells] > SHORTEST) & (self._high[cells] < LONGEST)]
        apart = np.sort(np.unique(np.round(4 * np.log(self._low[cells])), return_index=True)[1])
        for cell in cells[apart[:_CELLS_TO_START_FROM]]:
            time, best = float(self._space.cycles.around(self._low[cell])[1]), int(bounds[:, cell].argmax())
            sides = [self._assigned(search.scans[price], time) for price in search.prices[max(best - 1, 0) : best + 2]]
            proposals += sides if self._is_large else [*sides, *moves.blends(sides[0], sides[-1])]
        return proposals

    def _assigned(self, scan: Scan, time: float) -> Point:
        moves, nearest = self._search.moves, min(scan.rhythms, key=lambda knot: abs(np.log(knot / time)))
        rhythms = moves.nearest_rhythms(scan.rhythms[nearest] * nearest / time)
        return moves.untuned(moves.assign(scan.items, time, rhythms), time, scan.items.price)

    def _leaf_bounds(self, roots: Roots, listing: Listing) -> Floats:
        """The bound on each listed k in its cell, at the price that is best for it."""
        space, root = self._space, listing.root
        times, route = listing.ends, listing.route
        best = listing.bound.copy()

        def wants_more(log_price: Floats) -> Bools:
            price = np.exp(log_price)
            cost, shortage = space.costs.objectives(listing.k, times, route, price)
            values = cost + price * shortage
            bound = values.min(axis=0) * dip(times[1] / times[0])
            if not space.costs.is_smooth:
                bound = bounds_between(space, listing.k, route, times, price[None])[0]
            np.maximum(best, bound - price * self._shortage, out=best)
            return np.where(values[0] < values[1], shortage[0], shortage[1]) > self._shortage

        middle = np.full(len(root), np.log(self._start.price))
        bisect(wants_more, middle - _PRICE_REACH, middle + _PRICE_REACH, _PRICE_HALVINGS)
        return best

    def _enumerate(self) -> Floats:
        """The bound on each cell once its multipliers are listed."""
        search, bounds = self._search, self._bounds()
        least, enumeration = bounds.max(axis=0), search.enumeration
        cells = self._open_cells(bounds)
        cells = cells[(self._low[cells] > SHORTEST) & (self._high[cells] < LONGEST)]
        if not len(cells := cells[: enumeration.max_roots(len(_LADDER) + 1)]):
            return least
        best = np.array(search.prices)[bounds[:, cells].argmax(axis=0)]
        own = (self._best or self._start).price or self._start.price
        prices = np.c_[np.where(best > 0, best, own)[:, None] * _LADDER, np.full(len(cells), own)]
        charges = charges_of([search.scans[price] for price in best.tolist()])
        ceilings = np.full(len(cells), self._ceiling * (1 - LISTING_TOLERANCE))
        roots = Roots(self._low[cells], self._high[cells], ceilings, prices, prices * self._shortage, *charges)
        listing = enumeration.search(roots)
        if len(listing.root):
            listing = listing._replace(bound=self._leaf_bounds(roots, listing))
            np.minimum.at(listing.others, listing.root, listing.bound)
            rows = np.flatnonzero(listing.bound < ceilings[0])
            self._offer(best_listed(search.moves, self._space, roots, listing, rows, _MAX_RIVALS))
        least[cells] = np.maximum(least[cells], listing.others)
        return least

    def answer(self) -> Answer:
        search, price, listable = self._search, self._nearest, can_enumerate(self._space)
        for scan in search.scans.values() if listable else ():
            scan.close_short_cycles()
        self._lay_cells()
        least = self._enumerate() if listable else self._bounds().max(axis=0)
        suggested = min(search.best[price].value(price), self._start.value(price)) - price * self._shortage
        if max(suggested, least.min()) < self._ceiling * (1 - DENT / 4) and search.explores_dents:
            self._explore_dent()
            least = np.maximum(least, self._enumerate() if listable else self._bounds().max(axis=0))
        return Answer(self._best, float(least.min()) * (1 - ROUNDING))
