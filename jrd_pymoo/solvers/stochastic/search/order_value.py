"""The limit on an order's value: multipliers that keep it, and the price at which items would do so by themselves."""

import numpy as np

from ....basics.arrays import Floats, Ints
from ...knapsack import options_around, within_limit
from ..points import Point
from ..space import Space


def _fitted(
    space: Space, k: Ints, time: float, price: float, step: Ints | int, visit_costs: Floats | float
) -> tuple[Ints, float] | None:
    leeway = space.leeway
    least, most, _ = leeway.window(time, time)
    options = space.multiples.nearest(step, np.clip(options_around(k, step), least, most))
    options = np.vstack([k, np.where((options < least) | (options > most), k, options)])
    if (terms := space.trips.terms) is not None:
        # A smaller order could fall under its supplier's terms, so a base order keeps its items.
        stop = space.router.stop
        is_held = (k == space.router.least_multipliers(k)[stop]) & (terms.least_value[stop] > 0)
        options = np.where(is_held, k, options)
    intervals = options * time
    values = space.costs.values(intervals, price) + visit_costs / intervals
    found = within_limit(values, intervals * leeway.value_rates(intervals), leeway.max_value)
    return found and (np.take_along_axis(options, found[0][None], 0)[0], found[1])


def within_value(space: Space, k: Ints, time: float, price: float) -> Ints | None:
    """Multipliers near these that keep the limit at this T, if possible within their stops' rhythms."""
    rhythm = space.router.least_multipliers(k)[space.router.stop]
    step = np.where((k % rhythm == 0) & space.router.routed, rhythm, 1)
    found = _fitted(space, k, time, price, step, 0.0)
    if found is None and (step > 1).any():
        found = _fitted(space, k, time, price, 1, 0.0)
    return found and found[0]


def value_price_at(space: Space, k: Ints, time: float, price: float, shares: Floats) -> float | None:
    """The price that keeps multipliers near these within the limit at this T. None if none can."""
    stop = space.router.stop
    # The items that set their stop's rhythm bear its visits.
    leads = k == space.router.least_multipliers(k)[stop]
    found = _fitted(space, k, time, price, 1, leads * (shares / np.bincount(stop, leads))[stop])
    return found and found[1]


def value_price_of(space: Space, point: Point, shares: Floats) -> float:
    """What a point would gain from one more unit of the limit."""
    time, leeway = point.cycle_time, space.leeway
    if space.cycles.discrete or leeway.has_jumps:
        return value_price_at(space, point.k, time, point.price, shares) or 0.0
    falling, rising = space.costs.balance(point.k * time, point.price)
    gain = (space.instance.major_cost + point.route) / time + falling.sum() - rising.sum()
    return max(float(gain), 0.0) / leeway.max_value * (time >= point.span[1])
