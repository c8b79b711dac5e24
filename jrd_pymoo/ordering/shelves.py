"""A stockroom on real days, in which customers may leave and goods may expire."""

import numpy as np

from ..basics.arrays import Floats, Ints
from .stockroom import Stockroom
from .supply import Supply, undated
from .terms import Terms


class Shelves:
    """Each row is a warehouse of its own. The oldest stock sells first, and the opening stock is fresh on its `day`.

    Attributes
    ----------
    expired
        What was thrown away at the close of the last day.
    """

    def __init__(self, terms: Terms, day: int, stock: Floats) -> None:
        self._terms, self._room, self.expired = terms, Stockroom(stock), np.zeros(stock.shape)
        self._perishes = np.isfinite(terms.shelf_days)
        self._last_day = np.where(self._perishes, terms.whole_shelf_days - 1, 0).astype(np.int64)
        # Goods "arrive" in this one on their last day, so what it has on order has not expired.
        self._dates = Stockroom(np.zeros(stock.shape))
        self._on_the_way: list[tuple[Ints, Floats]] = []
        self._note_dates(stock, day)

    @property
    def on_hand(self) -> Floats:
        return np.maximum(self._room.net, 0)

    def _note_dates(self, quantity: Floats, arrival: Ints | int) -> None:
        if self._terms.perishes:
            self._dates.order(quantity * self._perishes, arrival + self._last_day)

    def order(self, day: int, quantity: Floats) -> None:
        if quantity.any():
            self._room.order(quantity, arrival := self._terms.actual_arrival(day))
            self._note_dates(quantity, arrival)
            if self._terms.perishes:
                self._on_the_way.append((self._terms.arrival(day), quantity))

    def supply(self, day: int) -> Supply:
        """Dates matter only for goods that expire, as nothing else that is on order comes after a new order."""
        if not self._terms.perishes:
            return undated(self._room.position)
        lots = self._on_the_way = [(due, units) for due, units in self._on_the_way if due.max() >= day]
        due = np.array([np.maximum(due, day) for due, _ in lots], np.int64).reshape(-1, len(self._perishes))
        units = np.array([units * (due >= day) for due, units in lots]).reshape(-1, *self.expired.shape)
        return Supply(self._room.position, self.on_hand, due, units)

    def shed(self, level: Floats, share: float) -> None:
        """Take out a share of the stock that lies over a level."""
        self._room.take(share * np.clip(self._room.position - level, 0, self.on_hand))

    def serve(self, day: int, units: Floats) -> Floats:
        """Gives the units short."""
        room = self._room
        short = room.serve(day, units)
        if self._terms.is_lost:
            room.take(np.minimum(room.net, 0))
        if self._terms.perishes:
            self._dates.serve(day, 0 * units)
            fresh = self._dates.position - self._dates.net
            self.expired = np.clip(room.position - fresh, 0, self.on_hand) * self._perishes
            room.take(self.expired)
        return short
