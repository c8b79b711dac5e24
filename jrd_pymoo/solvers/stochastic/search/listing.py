"""Tightening the bound at many prices at once, for a few items, by listing every k that could compete."""

import numpy as np

from ....basics.arrays import Floats, Ints, expand
from ..bound.chords import LONGEST, SHORTEST
from ..bound.enumeration import CELL_RATIO, Enumeration, Listing, Roots
from ..bound.scan import Scan
from ..points import Pattern, Point
from ..space import Space
from .moves import LocalSearch
from .prices import PriceSearch
from .tuning import FULL_PRECISION, at_prices

# Plans that beat the best one by less than this share are not sought.
LISTING_TOLERANCE = 2e-5
_RIVALS_A_PRICE = 3
_MAX_CELLS = 5000
# On vehicles each row must be routed to tell it from the others, so only this many are tried for each rival.
_ROWS_A_RIVAL = 3
# There, the bound is rougher, and prices are listed so many at a time.
_PRICES_AT_A_TIME = 4


def cells_between(space: Space, edges: Floats, ratio: float) -> tuple[Floats, Floats]:
    """Cells that hold every allowed T: narrow ones from the first edge to the last, and an open one on either side."""
    cycles = space.cycles
    if cycles.values is not None:
        return cycles.values, cycles.values
    if cycles.step is not None and edges[-1] / cycles.step <= _MAX_CELLS:
        times = np.arange(1, np.ceil(edges[-1] / cycles.step) + 2) * cycles.step
        return times, np.r_[times[:-1], LONGEST]
    if space.trips.by_pattern:
        # One grid for all calls, so that routes are found once.
        steps = np.log(edges[[0, -1]]) / np.log(ratio)
        times = ratio ** np.arange(np.floor(steps[0]), np.ceil(steps[1]) + 1)
        return np.r_[SHORTEST, times], np.r_[times, LONGEST]
    parts = np.ceil(np.log(edges[1:] / edges[:-1]) / np.log(ratio)).astype(np.int64)
    cell, part = expand(parts)
    times = np.r_[edges[cell] * (edges[cell + 1] / edges[cell]) ** (part / parts[cell]), edges[-1]]
    return np.r_[SHORTEST, times], np.r_[times, LONGEST]


def best_listed(moves: LocalSearch, space: Space, roots: Roots, listing: Listing, rows: Ints, most: int) -> list[Point]:
    """Untuned points for the `most` distinct k with the lowest bounds among some rows of a listing."""
    rows = rows[np.argsort(listing.bound[rows], kind="stable")]
    points: dict[tuple[bytes, float], Point] = {}
    is_stepped = space.trips.by_pattern or space.trips.steps is not None
    for row in rows.tolist()[: _ROWS_A_RIVAL * most if is_stepped else None]:
        root, (k, price) = listing.root[row], (listing.k[row], roots.prices[listing.root[row], 0])
        time = float(space.cycles.around(roots.low[root])[1])
        # One k can have two good T far apart, and where T is restricted each is a plan of its own.
        key = k.tobytes(), root if space.cycles.discrete else round(2 * np.log(time))
        if not is_stepped:
            points[key] = points.get(key) or moves.untuned(k, time, price)
        elif listing.route[row] or not space.trips.by_pattern or not space.router.lone_trip_costs().any():
            times = space.cycles.around(listing.ends[:, row])[1] if space.trips.steps else np.array([time])
            found = space.trips.points([Pattern(k, listing.phase[row])], times, price)
            points |= {(point.key[0], round(point.route, 9) + point.span[0]): point for point in found}
        if len(points) >= most:
            break
    return list(points.values())


def charges_of(scans: list[Scan]) -> list[Floats]:
    """The shares, the price on the order value and the haul of each scan."""
    return list(map(np.array, zip(*((scan.shares, scan.items.value_price, scan.haul) for scan in scans), strict=True)))


def _cell_bounds(search: PriceSearch, prices: Floats, low: Floats, high: Floats) -> Floats:
    """What the scans say of each cell, carried to other prices along straight lines; axes: price, cell."""
    known = np.array(sorted(search.scans))
    bounds = np.array([search.scans[price].over(low, high) for price in known.tolist()])
    position = np.interp(prices, known, np.arange(len(known)))
    below, share = position.astype(int), (position % 1)[:, None]
    return (1 - share) * bounds[below] + share * bounds[np.minimum(below + 1, len(known) - 1)]


def list_at(search: PriceSearch, enumeration: Enumeration, points: list[Point]) -> tuple[list[Point], Floats]:
    """For the best points known at some prices, the best that listing finds there, and a bound at each price."""
    space = search.space
    if space.trips.by_pattern and len(points) > _PRICES_AT_A_TIME:
        starts = range(0, len(points), _PRICES_AT_A_TIME)
        parts = [list_at(search, enumeration, points[start : start + _PRICES_AT_A_TIME]) for start in starts]
        return [point for found, _ in parts for point in found], np.concatenate([bounds for _, bounds in parts])
    prices = np.array([point.price for point in points])
    ceilings = np.array([point.value(point.price) for point in points]) * (1 - LISTING_TOLERANCE)
    for scan in search.scans.values():
        scan.close_short_cycles()
    knots = np.concatenate([scan.knots[0] for scan in search.scans.values()])
    ratio = CELL_RATIO
    while True:
        low, high = cells_between(space, np.array([knots.min() / 4, knots.max() * 4]), ratio)
        bounds = _cell_bounds(search, prices, low, high)
        row, cell = np.nonzero((bounds < ceilings[:, None]) & (low > SHORTEST) & (high < LONGEST))
        if len(row) <= enumeration.max_roots(1) or space.cycles.discrete or ratio > 1.2:
            break
        ratio **= max(1.2, len(row) / enumeration.max_roots(1))
    weakest = np.argsort(bounds[row, cell] / ceilings[row], kind="stable")[: enumeration.max_roots(1)]
    row, cell = row[weakest], cell[weakest]
    if not len(row):
        return points, bounds.min(axis=1)
    known = sorted(search.scans)
    scans = [search.scans[known[i]] for i in np.searchsorted(known, prices).clip(max=len(known) - 1)]
    charges = (part[row] for part in charges_of(scans))
    roots = Roots(low[cell], high[cell], ceilings[row], prices[row, None], np.zeros((len(row), 1)), *charges)
    listing = enumeration.search(roots)
    np.minimum.at(listing.others, listing.root, listing.bound)
    bounds[row, cell] = np.maximum(bounds[row, cell], listing.others)

    listed = row[listing.root]
    rivals = [
        rival
        for index in np.unique(listed)
        for rival in best_listed(search.moves, space, roots, listing, np.flatnonzero(listed == index), _RIVALS_A_PRICE)
    ]
    best = {point.price: point for point in points}
    for rival in at_prices(space, rivals, np.array([rival.price for rival in rivals]), FULL_PRECISION):
        best[rival.price] = min(best[rival.price], rival, key=lambda point: point.value(rival.price))
    return list(best.values()), bounds.min(axis=1)
