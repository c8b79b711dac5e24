"""The quantities that can really be ordered: in packs, between a least and a greatest, and within a total value."""

from collections.abc import Callable

import numpy as np

from ..basics.arrays import ALL, Floats, Selection
from ..models.instance import Instance, tiers_of

# Rounding up forgives this much, so that 3.0000001 packs are 3.
DUST = 1e-6
_HALVINGS = 40
_TINY = 1e-12


def units_of(values: Floats) -> list[float]:
    """Whole numbers, unless a pack is a fraction."""
    return [round(value) if abs(value - round(value)) < DUST else round(value, 6) for value in values.tolist()]


class Quantities:
    """Items without a pack size go in packs of `unit`. Where no whole pack fits an item's range, the least holds."""

    def __init__(self, instance: Instance, unit: Floats | float = 1.0) -> None:
        self.pack_size = np.where(instance.pack_size > 0, instance.pack_size, unit)
        self.least = np.maximum(np.ceil(instance.min_order_quantity / self.pack_size - DUST), 1) * self.pack_size
        self.most = np.maximum(
            np.floor(instance.max_order_quantity / self.pack_size + DUST) * self.pack_size, self.least
        )
        self._tiers, self.max_value = tiers_of(instance), instance.max_order_value or np.inf
        self.can_cut = np.isfinite(self.most) | (self.max_value < np.inf)

    def rounded_up(self, wanted: Floats, items: Selection = ALL) -> Floats:
        """The least that can be ordered and is no less than wanted, or else the most."""
        packs = np.ceil(wanted / self.pack_size[items] - DUST)
        return np.where(packs > 0, np.clip(packs * self.pack_size[items], self.least[items], self.most[items]), 0)

    def rounded_down(self, allowed: Floats) -> Floats:
        """The most that can be ordered within what is allowed, or else the least."""
        return np.clip(np.floor(allowed / self.pack_size + DUST) * self.pack_size, self.least, self.most)

    def trimmed(
        self,
        quantity: Floats,
        spare: Floats,
        rate: Floats,
        fits: Callable[[Floats], Floats],
        halvings: int | None = None,
    ) -> Floats:
        """Cut each row down until `fits` is at most 1 for every item, taking from what would last longest.

        `spare` is the stock that is left when the order arrives, and `fits` gives the share used of a limit.
        """
        rate = np.maximum(rate, _TINY)
        # In days: at the first nothing is ordered, and at the second everything.
        low = np.broadcast_to((spare / rate).min(axis=-1, keepdims=True), quantity.shape)
        high = np.broadcast_to(np.where(quantity > 0, (spare + quantity) / rate, low).max(-1, keepdims=True), low.shape)
        best = np.where(is_kept := fits(quantity) <= 1 + _TINY, quantity, 0)
        for _ in range(0 if is_kept.all() else halvings or _HALVINGS):
            middle = (low + high) / 2
            tried = np.minimum(quantity, self.rounded_up(rate * middle - spare))
            is_within = fits(tried) <= 1 + _TINY
            low, high = np.where(is_within, middle, low), np.where(is_within, high, middle)
            best = np.where(is_within & ~is_kept, tried, best)
        return best

    def value(self, quantity: Floats) -> Floats:
        """What each row is worth, at the prices that it pays."""
        return self._tiers.value(quantity).sum(axis=-1)

    def within_value(self, quantity: Floats, spare: Floats, rate: Floats) -> Floats:
        if self.max_value == np.inf:
            return quantity
        best = self.trimmed(quantity, spare, rate, lambda tried: self.value(tried)[..., None] / self.max_value)
        # Lines that tie, or that follow one which is too large, take what room is left, the most urgent first.
        room = self.max_value - self.value(best)[..., None]
        step = np.minimum(quantity, np.maximum(best + self.pack_size, self.least)) - best
        cost = np.maximum(self._tiers.value(best + step) - self._tiers.value(best), 0)
        step, cost = step * (cost <= room), cost * (cost <= room)
        order = np.argsort((spare + best) / np.maximum(rate, _TINY), axis=-1, kind="stable")
        spent = np.empty(step.shape)
        np.put_along_axis(spent, order, np.take_along_axis(cost, order, -1).cumsum(axis=-1), -1)
        return best + step * (spent <= room)
