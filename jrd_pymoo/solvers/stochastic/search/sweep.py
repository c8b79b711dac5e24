"""Searching as many prices as the useful range needs, and proving what was found."""

from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ....basics.arrays import Floats, reuse_memory
from ....models import stochastic
from ...front import ROUNDING
from ..bound.enumeration import can_enumerate
from ..bound.proof import Proof
from ..points import Point
from ..trips import ROUTING_TIME
from .listing import LISTING_TOLERANCE, list_at
from .moves import SEARCH_PRECISION
from .prices import PriceSearch
from .tuning import FULL_PRECISION, at_prices

_PRICE_STEP, _MAX_RISES = 6, 60
# How far the bound between two prices may sag under the best value there, and the most prices to look at, by the
# number of items: each price takes longer with more. A sag under this part of the gap that is there anyway is left.
_SIZES = (8, 20, 300, 1000, 20_000, 50_000)
_SAGS = (7e-5, 4e-4, 6e-4, 2e-3, 2e-3, 4e-3)
_MAX_PRICES = (220, 56, 56, 36, 36, 24)
_PART_OF_GAP, _MAX_SAG = 0.1, 4e-3
# Under limits on items each price takes longer, so a sag of this part of the gap is left.
_PART_OF_LIMITED_GAP = 0.4
# Where the gap is this many times its median, only this part is.
_PEAK, _PART_OF_PEAK = 1.15, 0.04
_SAG_UNDER_TERMS = 4
# Listing adds its own prices, so it needs few to start from.
_SAG_BEFORE_LISTING = 3e-3
# After each stage the loosest prices get a closer look: at most this many, while that closes this part of the gap.
# More than two are only for a gap this wide.
_CLOSER_LOOKS, _WORTHWHILE_LOOK, _WIDE_GAP = 4, 0.05, 0.01
_LISTING_ROUNDS = 3
# The shares of a time limit until which the ends are refined, and prices are searched.
_ENDS_TIME, _SEARCH_TIME = 0.35, 0.7


class Ends(NamedTuple):
    """The ends of the useful range: the cheapest point, and the cheapest with every z at its cap."""

    cheapest: Point
    at_cap: Point


class Sweep(NamedTuple):
    """`points` are the best at the prices searched, with true routes. Some lie past the useful range."""

    ends: Ends
    points: list[Point]
    proof: Proof


def distinct(points: list[Point]) -> list[Point]:
    """One point for each pattern and, roughly, T."""
    return list({(point.key, point.span[1]): point for point in points}.values())


def best_at_price(search: PriceSearch, price: float, refit: bool = True) -> Point:
    """Everything that can be done at one price. `refit` serves the bound alone."""
    if price not in search.scans:
        search.look_at(price)
    search.look_closer(price, refit)
    if can_enumerate(search.space) and not search.clock.expired():
        search.offer(price, list_at(search, search.enumeration, [search.best[price]])[0])
    return search.best[price]


def _sag(left: Point, right: Point) -> tuple[float, float]:
    """How far the lines of two neighbours rise above their chord where they cross, and at what price."""
    if left.shortage <= right.shortage:
        return 0.0, left.price
    price = (right.cost - left.cost) / (left.shortage - right.shortage)
    if not left.price < price < right.price:
        return 0.0, left.price
    on_chord = np.interp(price, (left.price, right.price), (left.value(left.price), right.value(right.price)))
    return max(float(left.value(price) / on_chord - 1), 0.0), price


def _prices_between(left: Point, right: Point, allowed: float) -> Floats:
    """As few prices between two neighbours as bring the sag down to `allowed`. It falls with the square of the step."""
    sag, crossing = _sag(left, right)
    parts = np.ceil(np.sqrt(sag / allowed))
    steps, known = np.arange(1, parts) / parts, np.array([left.price, crossing, right.price])
    return np.exp(np.interp(steps, [0, 0.5, 1], np.log(known))) if left.price else np.interp(steps, [0, 0.5, 1], known)


class RangeSearch:
    """The search over the useful range. Making one finds the range's ends."""

    def __init__(self, search: PriceSearch) -> None:
        self.search, space, clock = search, search.space, search.clock
        self._space, self._clock = space, clock
        reuse_memory()
        with clock.until(_SEARCH_TIME):
            search.look_at(0.0)
        with clock.until(_ENDS_TIME):
            self._capped = best_at_price(search, 0.0)
            if not clock.expired():
                capped = type(search)(space.at_cap(), clock).seeded([self._capped], search.scans[0.0].shares)
                self._capped = best_at_price(capped, 0.0, refit=False)
        self._looked_closer = {0.0}
        self._capped = at_prices(space.at_cap(), [self._capped], 0.0, SEARCH_PRECISION)[0]
        clock.reach(10)

    def _ends(self, points: list[Point]) -> Ends:
        """The best ends that the multipliers of routed points give. The first two are the ends so far."""
        ends = [points[0], *at_prices(self._space.at_cap(), points[:2][-1:], 0.0, SEARCH_PRECISION)]
        for end, space in enumerate((self._space, self._space.at_cap())):
            for rivals, precision in ((distinct(points), SEARCH_PRECISION), ([], FULL_PRECISION)):
                if not self._clock.expired(ROUTING_TIME):
                    ends[end] = min(
                        at_prices(space, rivals or [ends[end]], 0.0, precision), key=lambda point: point.cost
                    )
        cheapest, at_cap = ends
        price = self._space.costs.price_for(self._space.costs.z_max, at_cap.k * at_cap.cycle_time).max() * (1 + 1e-9)
        return Ends(cheapest, at_cap._replace(price=float(price)))

    def least_cost(self) -> float:
        """A bound on the cost of every plan."""
        search = self.search
        if not can_enumerate(self._space):
            return search.scans[0.0].bound
        return float(list_at(search, search.enumeration, [search.best[0.0]])[1][0])

    def first_ends(self) -> Ends:
        return self._ends(self._space.trips.routed(self._space, [self.search.best[0.0], self._capped], self._clock))

    def _in_range(self, points: list[Point]) -> list[tuple[Point, Point]]:
        return [(left, right) for left, right in pairwise(points) if left.cost < self._capped.cost]

    def _allowed_sag(self, pair: tuple[Point, Point], usual: float, widest: float, median: float) -> float:
        """Where the gap is wider at another price anyway, more sag does no harm."""
        here = max(self.search.gap_at(point.price) for point in pair)
        harmless = widest * (1 + _PART_OF_GAP) - here
        # A gap that is as wide as the usual sag would be doubled by it.
        least = usual / 3 if 0.8 * usual < widest < 2 * usual else usual
        # Only a gap that is wide everywhere would take many prices to keep from widening.
        is_peak = here > _PEAK * median
        limited = (_PART_OF_PEAK if is_peak else _PART_OF_LIMITED_GAP) * here * self._space.leeway.has_jumps
        # Suppliers' terms make each price slower still.
        least *= 1 if self._space.trips.terms is None else _SAG_UNDER_TERMS
        return max(least, min(harmless, max(usual, _MAX_SAG)), limited)

    def _cover(self) -> None:
        """Rise to the price that ends the useful range, then fill in where the bound between prices sags most."""
        search = self.search
        price = search.typical_price(min(0.5, self._space.costs.z_max))
        for _ in range(_MAX_RISES):
            if self._clock.expired() or search.look_at(price).cost >= self._capped.cost * (1 - 1e-9):
                break
            price *= _PRICE_STEP
        self._look_closer_where_loosest()
        n_items = self._space.instance.n_items
        allowed, most = float(np.interp(n_items, _SIZES, _SAGS)), np.interp(n_items, _SIZES, _MAX_PRICES)
        allowed = _SAG_BEFORE_LISTING if can_enumerate(self._space) else allowed
        while 1 < len(search.best) < most and not self._clock.expired():
            gaps = list(map(search.gap_at, search.prices))
            allowed_sag = partial(self._allowed_sag, usual=allowed, widest=max(gaps), median=float(np.median(gaps)))
            pairs = self._in_range([search.best[price] for price in search.prices])
            loosest = max(pairs, key=lambda pair: _sag(*pair)[0] / allowed_sag(pair), default=None)
            if loosest is None or not len(prices := _prices_between(*loosest, allowed_sag(loosest))):
                break
            search.look_at(float(prices[len(prices) // 2]))
            self._clock.reach(10 + 70 * len(search.best) / (len(search.best) + 10))
        self._look_closer_where_loosest()

    def _look_closer_where_loosest(self) -> None:
        search = self.search
        for count in range(_CLOSER_LOOKS):
            gap, price = max((search.gap_at(price), price) for price in search.prices)
            if price in self._looked_closer or gap < 3 * search.tolerance or self._clock.expired():
                break
            search.look_closer(price)
            search.spread(price)
            self._looked_closer.add(price)
            if search.gap_at(price) > gap * (1 - _WORTHWHILE_LOOK) or (count and gap < _WIDE_GAP):
                break

    def _list(self, best: dict[float, Point], bounds: dict[float, float]) -> None:
        """Raise the bounds by listing, and add prices until the bound between them is as close."""
        enumeration, waiting = self.search.enumeration, list(best.values())
        for _ in range(_LISTING_ROUNDS):
            if not waiting or self._clock.expired():
                break
            for point, bound in zip(*list_at(self.search, enumeration, waiting), strict=True):
                best[point.price], bounds[point.price] = point, max(bound, bounds.get(point.price, 0))
            gap = max(1 - bounds[price] / point.value(price) for price, point in best.items())
            starts, prices = [], list[float]()
            for left, right in self._in_range([best[price] for price in sorted(best)]):
                between = _prices_between(left, right, max(1.5 * LISTING_TOLERANCE, _PART_OF_GAP * gap))
                starts += [left, right] * len(between)
                prices += np.repeat(between, 2).tolist()
            tuned = at_prices(self._space, starts, np.array(prices), SEARCH_PRECISION)
            waiting = [min(pair, key=lambda p: p.value(p.price)) for pair in zip(tuned[::2], tuned[1::2], strict=True)]

    def sweep(self) -> Sweep:
        search, space = self.search, self._space
        with self._clock.until(_SEARCH_TIME):
            if stochastic.is_uncertain(space.instance):
                self._cover()
            best, bounds = dict(search.best), {price: scan.bound for price, scan in search.scans.items()}
            if can_enumerate(space):
                self._list(best, bounds)
        self._clock.reach(80)
        first, *others = (best[price] for price in sorted(best))
        points = space.trips.routed(space, [first, self._capped, *others], self._clock)
        return Sweep(self._ends(points), points[2:], self._proof(best, bounds))

    def _proof(self, best: dict[float, Point], bounds: dict[float, float]) -> Proof:
        prices, scanned = sorted(best), self.search.prices
        found: Floats = np.array([best[price].value(price) for price in prices])
        nearest = np.searchsorted(scanned, prices).clip(max=len(scanned) - 1)
        shares = np.array([self.search.scans[scanned[i]].shares for i in nearest])
        # The least value never falls with the price.
        rising = np.maximum.accumulate([bounds[price] for price in prices])
        return Proof(np.array(prices), np.minimum(rising, found) * (1 - ROUNDING), found, shares)
