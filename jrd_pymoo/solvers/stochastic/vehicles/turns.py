"""Multipliers and phases with which the greatest order is as small as a beam search can make it."""

from collections.abc import Iterator
from itertools import islice, product

import numpy as np

from ....basics.arrays import Floats, Ints
from ..points import Pattern
from ..search.first_plan import Draft, times_to_try, without_order_value
from ..space import Space
from .trips import phased

# The horizons to which k is kept; a few items may also have the longer ones.
_HORIZONS, _LONG_HORIZONS = (12, 48, 360), (840,)
# Each item tries its first so many allowed k, and the first that reaches each price break.
_FIRST_MULTIPLIERS = 3
# The beam is as wide as this work allows, in items times periods, and is run for as many items in all as this.
_BEAM_WORK, _WIDEST_BEAM, _MOST_PLACED = 200_000, 150, 30_000


def _options(free: Space, time: float, horizon: int) -> list[Ints]:
    leeway, allowed = free.leeway, free.multipliers[horizon % free.multipliers == 0]
    least, most, _ = leeway.window(time, time)
    first = np.searchsorted(allowed, least) + np.arange(_FIRST_MULTIPLIERS)[:, None]
    at_breaks = np.searchsorted(allowed, np.maximum(leeway.tier_intervals[1:] / time, least))
    options = np.append(allowed, 0)[np.minimum(np.vstack([first, at_breaks]), len(allowed))]
    return [np.unique(own[(own > 0) & (own <= cap)]) for own, cap in zip(options.T, most, strict=True)]


def _lowest_peak(free: Space, time: float, horizon: int) -> Pattern | None:
    """Items are placed from the most valuable down. Of equal peaks, the beam keeps the most even periods."""
    options, size = _options(free, time, horizon), free.instance.n_items
    if not all(map(len, options)):
        return None
    width = int(np.clip(_BEAM_WORK // (size * horizon), 1, _WIDEST_BEAM))
    order = np.argsort(-free.leeway.value_rate * [own[0] for own in options], kind="stable")
    periods, placed = np.arange(horizon), list[tuple[int, Ints, Ints, Ints]]()
    orders: Floats = np.zeros((1, horizon))
    for item in order.tolist():
        own = options[item]
        values = own * time * free.leeway.value_rates(own * time, np.array([item]))
        by_phase = [orders.reshape(len(orders), -1, k) for k in own.tolist()]
        k, value, phase = np.repeat(own, own), np.repeat(values, own), np.concatenate([np.arange(k) for k in own])
        peaks = np.maximum(
            np.hstack([part.max(axis=1) for part in by_phase]) + value, orders.max(axis=1, keepdims=True)
        )
        squares = (orders**2).sum(axis=1, keepdims=True) + value**2 * (horizon // k)
        squares += 2 * value * np.hstack([part.sum(axis=1) for part in by_phase])
        # Patterns that differ only by a shift have the same two figures, and one of them will do.
        kept = np.unique(np.log1p(peaks).round(9) + 1j * np.log1p(squares).round(9), return_index=True)[1][:width]
        parent, option = np.divmod(kept, len(k))
        orders = orders[parent] + value[option, None] * (periods % k[option, None] == phase[option, None])
        placed.append((item, parent, k[option], phase[option]))
    best, row = np.zeros((2, size), dtype=np.int64), 0
    for item, parent, k, phase in reversed(placed):
        best[:, item], row = (k[row], phase[row]), parent[row]
    return Pattern(best[0], best[1] if best[1].any() else None)


def taking_turns(space: Space) -> Iterator[Draft]:
    """For one cycle time and horizon after another."""
    free, horizons = without_order_value(space), _HORIZONS + _LONG_HORIZONS * phased(space).is_tiny
    tries = product(horizons, times_to_try(free))
    for horizon, time in islice(tries, max(_MOST_PLACED // space.instance.n_items, len(_HORIZONS))):
        if pattern := _lowest_peak(free, time, horizon):
            yield pattern, time
