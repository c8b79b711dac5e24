"""Each item's best (s, S) rule when it can be ordered at a given interval, for rows of penalties.

Let G(y) be the cost of one interval from the position y. Positions are about evenly spread between s and S, so the best
rule keeps to the range in which G is under its own mean cost g, and the area between g and G there is the cost of an
order times an interval's demand (Zheng 1992).
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...basics.arrays import Bools, Floats, Ints
from ...demand.distribution import is_whole
from ..terms import Terms
from .exposure import Exposure, Penalty

# Newton's method on g comes within a percent of it in so many steps.
_STEPS = 3
# G is straight outside the range of demand, so one level this many economic orders away stands for each side.
_FAR = 30
# Waste bends G once more, within so many deviations of the demand over a shelf life.
_AROUND_EXPIRY = np.array([-3, -2, -1, 0, 1.5])[:, None]
_TINY = 1e-12


class Levels(NamedTuple):
    """An item whose stock position is under its reorder point is ordered up to its level. `cost` is its mean a day."""

    reorder_point: Floats
    level: Floats
    cost: Floats


def _running(combine: np.ufunc, rows: Floats) -> Floats:
    """As `combine.accumulate`, which is many times slower across a few long rows."""
    found = rows.copy()
    for before, row in pairwise(found):
        combine(before, row, out=row)
    return found


def _grid(exposure: Exposure, count: int, reach: Floats, perishes: bool) -> Floats:
    """Rising positions for each item. They are closest around the demand until the later arrival."""
    deviation = np.sqrt(exposure.variance(exposure.until_next))
    low, middle = (np.maximum(mean - 2 * deviation, 0) for mean in (exposure.until_arrival, exposure.until_next))
    below, above = (
        np.linspace(1, 0, count // 4, endpoint=False)[:, None],
        np.linspace(0, 1, count - count // 4)[:, None],
    )
    grid = np.vstack([middle - below**2 * (middle - low), middle + above**2 * (exposure.highest_demand - middle)])
    if perishes:
        expiry = exposure.until_expiry + _AROUND_EXPIRY * np.sqrt(exposure.variance(exposure.until_expiry))
        grid = np.vstack([grid, np.maximum(expiry, grid[-1])])
    whole = is_whole(exposure.until_next, deviation**2)
    least_steps = np.arange(len(grid))[:, None] * np.where(whole, 1, 1e-3 * deviation + 1e-6 * (1 + middle))
    grid = _running(np.maximum, np.where(whole, np.round(grid), grid) - least_steps) + least_steps
    return np.vstack([np.minimum(grid[0], 0) - reach, grid, grid[-1] + reach])


def _count(holds: Bools) -> Ints:
    return holds.view(np.uint8).sum(axis=0, dtype=np.uint8).astype(np.int64)


class _Curves:
    """G for each row and item, straight between the positions of a grid. Axes: position, row, item."""

    def __init__(self, grid: Floats, costs: Floats) -> None:
        self._grid, self._costs = np.broadcast_to(grid, costs.shape).ravel(), costs.ravel()
        self._cells = np.arange(costs[0].size).reshape(costs.shape[1:])
        self._falling, self._rising = _running(np.minimum, costs), _running(np.minimum, costs[::-1])
        self._areas = _running(np.add, np.diff(grid, axis=0) / 2 * (costs[1:] + costs[:-1])).ravel()
        self._best, self._last, self.least = costs.argmin(axis=0), len(costs) - 1, self._falling[-1]

    def _at(self, values: Floats, node: Ints) -> Floats:
        return values.take(node * self._cells.size + self._cells)

    def _segment(self, node: Ints) -> tuple[Floats, Floats, Floats, Floats]:
        """The two ends of the line from a node on, its cost at the first, and its slope."""
        cells = node * self._cells.size + self._cells
        following = cells + self._cells.size
        start, end, cost = self._grid.take(cells), self._grid.take(following), self._costs.take(cells)
        return start, end, cost, (self._costs.take(following) - cost) / (end - start)

    def cheapest(self) -> Floats:
        """Where the slope, taken as straight between the middles of two lines, is zero."""
        node = np.clip(self._best, 1, self._last - 1)
        (start, middle, _, down), (_, end, _, up) = self._segment(node - 1), self._segment(node)
        half_width = np.minimum(middle - start, end - middle) / 2
        half_width = np.where((node > 1) & (node < self._last - 1), half_width, 0)
        return middle - half_width * np.clip((up + down) / np.maximum(up - down, _TINY), -1, 1)

    def under(self, height: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """The range in which G is under a height, the area between the two, and how the range grows with the height."""
        ends, areas, growth = [], [], np.zeros(height.shape)
        for node in (_count(self._falling > height) - 1, self._last - _count(self._rising > height)):
            node = np.clip(node, 0, self._last - 1)
            start, end, cost, slope = self._segment(node)
            slope = np.where(np.abs(slope) > _TINY, slope, _TINY)
            step = np.clip((height - cost) / slope, 0, end - start)
            ends.append(start + step)
            areas.append(self._at(self._areas, np.maximum(node - 1, 0)) * (node > 0) + step * (cost + slope * step / 2))
            growth += 1 / np.abs(slope)
        return ends[0], ends[1], height * (ends[1] - ends[0]) - (areas[1] - areas[0]), growth


def best_levels(
    terms: Terms, exposure: Exposure, penalty: Penalty, order_costs: list[Floats], rate: Floats, n_positions: int
) -> list[Levels]:
    """The levels for each of some costs of an order. `rate` is the demand a day over the time that an order lasts."""
    sizes, between, slope = terms.quantities, rate * exposure.days, terms.holding_cost * exposure.days
    # A single unit is no limit on an order.
    least = sizes.least * (sizes.least > 1)
    reach = _FAR * (np.sqrt(2 * np.max(order_costs, axis=0) * between / slope) + sizes.least)
    grid = _grid(exposure, n_positions, reach, penalty.counts_waste)
    curves, found = _Curves(grid[:, None], exposure.cost(grid[:, None], penalty)), []
    cheapest, whole = curves.cheapest(), is_whole(exposure.until_next, exposure.variance(exposure.until_next))
    # An order leaves the position at S for a whole interval, which counts for this much of the range.
    overshoot = (between + exposure.outlook.dispersion) / 2
    for order_cost in order_costs:
        # No rule costs more than ordering in every interval, or than an economic order without any shortage.
        height = curves.least + np.minimum(order_cost, np.sqrt(2 * order_cost * between * slope))
        height += slope * least / 2
        for _ in range(_STEPS):
            low, high, area, growth = curves.under(height)
            spare = (area - order_cost * between) / np.maximum(high - low, _TINY)
            cost = np.clip(height - spare, curves.least, curves.least + order_cost + slope * least)
            height = np.maximum(
                np.minimum(cost, curves.least + order_cost), (height + (least - high + low) / growth) * (least > 0)
            )
        point = np.where(order_cost + least > 0, np.minimum(low, cheapest), cheapest)
        # Orders are rounded up, which adds half a pack.
        level = np.maximum(np.maximum(high - overshoot, cheapest) - np.maximum(sizes.pack_size - 1, 0) / 2, point)
        level = np.where(whole, np.round(level), level)
        found.append(Levels(np.minimum(point, level), level, np.minimum(cost, height) / exposure.days))
    return found
