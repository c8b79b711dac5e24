"""Choosing one option for each item, so that together they keep within a shared limit."""

import numpy as np

from ..basics.arrays import Floats, Ints
from .leeway import BARRED

# The options around a multiplier: so many steps to either side, and these multiples of it.
_STEPS, _RATIOS = np.arange(-2, 3)[:, None], np.array([0, 0.3, 0.55, 0.75, 0.88, 1.15, 1.4, 2])[:, None]
_HALVINGS, _LOG_REACH = 22, 16.0
_FILLING_ROUNDS = 6


def options_around(k: Floats | Ints, step: Floats | Ints | int = 1) -> Floats:
    """Multipliers worth trying in place of each item's, before they are rounded; axes: option, item."""
    return np.vstack([k + _STEPS * step, k * _RATIOS])


def within_limit(values: Floats, usage: Floats, limit: float) -> tuple[Ints, float] | None:
    """Good options, and the price on usage that leads to them; None if none fit. Axes: option, item."""
    items = np.arange(values.shape[1])

    def at(price: float) -> Ints:
        return (values + price * usage).argmin(axis=0)

    if usage[choice := at(0), items].sum() <= limit:
        return choice, 0.0
    scale = values.min(axis=0).sum() / limit
    low, high = -_LOG_REACH, _LOG_REACH
    if scale * limit >= BARRED or usage[choice := at(scale * np.exp(high)), items].sum() > limit:
        return None
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        if usage[other := at(scale * np.exp(middle)), items].sum() <= limit:
            high, choice = middle, other
        else:
            low = middle
    # What is left of the limit goes to the items that gain most for it.
    for _ in range(_FILLING_ROUNDS):
        room = limit - usage[choice, items].sum()
        extra = usage - usage[choice, items]
        gain = np.where((extra > 0) & (extra <= room), values[choice, items] - values, 0) / np.maximum(extra, 1e-200)
        best = gain.argmax(axis=0)
        movers = np.argsort(-gain[best, items], kind="stable")[: np.count_nonzero(gain[best, items] > 0)]
        if not len(movers := movers[np.cumsum(extra[best[movers], movers]) <= room]):
            break
        choice[movers] = best[movers]
    return choice, float(scale * np.exp(high))
