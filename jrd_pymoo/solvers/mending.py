"""Bringing whole populations of choices within the limits, with as little change as is quick to find."""

import numpy as np

from ..basics.arrays import Floats
from .leeway import WIDENING, Leeway

_ROUNDS = 12
# Each round aims this much under the order value, so that rounding k does not leave it just above.
_UNDERSHOOT = 0.97


def _span(leeway: Leeway, k: Floats, time: Floats) -> tuple[Floats, Floats]:
    """With each order valued at the prices that it pays at these T."""
    low, high = leeway.span(k, leeway.f_max)
    if leeway.limits_value and leeway.tiers.has_breaks:
        values = (k * leeway.value_rates(k * time[:, None])).sum(axis=1)
        high = np.minimum(high, leeway.max_value * (1 - 2 * WIDENING) / values)
    return low, high


def mended(
    leeway: Leeway, k: Floats, time: Floats, k_high: Floats, times: tuple[float, float]
) -> tuple[Floats, Floats]:
    """Rows of k and T that keep the items' ranges and the order value, where some rounds find any within the bounds.

    A row that keeps them already stays as it is.
    """
    k, time = k.copy(), time.copy()
    rows = np.arange(len(k))
    for _ in range(_ROUNDS):
        low, high = _span(leeway, k[rows], time[rows])
        is_kept = (low <= time[rows] * (1 + 1e-12)) & (time[rows] <= high * (1 + 1e-12))
        if not len(rows := rows[~is_kept]):
            break
        # First a T at which each item has some k, and then the k that are nearest to those given.
        cycle = np.clip(time[rows], (leeway.shortest / k_high).max(), leeway.longest_cycle).clip(*times)[:, None]
        least = np.minimum(leeway.window(cycle, cycle).least, k_high)
        cycle = np.minimum(cycle, _span(leeway, least, cycle[:, 0])[1][:, None]).clip(*times)
        least, most, _ = leeway.window(cycle, cycle)
        least = np.minimum(least, k_high)
        chosen = np.maximum(np.minimum(k[rows], most), least)
        if leeway.limits_value:
            needed, used = ((part * leeway.value_rates(part * cycle) * cycle).sum(axis=1) for part in (least, chosen))
            share = np.clip(_UNDERSHOOT * (leeway.max_value - needed) / np.maximum(used - needed, 1e-100), 0, 1)
            share[used <= leeway.max_value] = 1
            chosen = leeway.rounded_down(least + share[:, None] * (chosen - least))
        low, high = _span(leeway, chosen, cycle[:, 0])
        k[rows], time[rows] = chosen, np.where(low <= high, np.clip(cycle[:, 0], low, high), cycle[:, 0]).clip(*times)
    return k, time
