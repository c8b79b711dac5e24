"""Stock followed day by day. Each row is a warehouse of its own, and what cannot be served waits."""

import numpy as np

from ..basics.arrays import Floats, Ints


class Stockroom:
    """`net` is the stock on hand less what is owed. `position` adds what is on order."""

    def __init__(self, stock: Floats) -> None:
        self.net, self.position = stock.copy(), stock.copy()
        self._arriving: dict[int, list[tuple[Ints, Ints, Floats]]] = {}

    def order(self, quantity: Floats, arrival: Ints) -> None:
        rows, items = np.nonzero(quantity)
        units, days = quantity[rows, items], arrival[items]
        self.position[rows, items] += units
        for day in np.unique(days).tolist():
            self._arriving.setdefault(day, []).append((rows[days == day], items[days == day], units[days == day]))

    def serve(self, day: int, demand: Floats) -> Floats:
        """Take in the day's arrivals and meet its demand. Gives the units short."""
        for rows, items, units in self._arriving.pop(day, ()):
            self.net[rows, items] += units
        short = np.maximum(demand - np.maximum(self.net, 0), 0)
        self.net -= demand
        self.position -= demand
        return short
