"""Stock as orders arrive and customers come. Every replay, of random demand or of recorded sales, moves it here."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..basics.arrays import Floats, Ints, Numbers


class Flow(NamedTuple):
    """What a period did to each item: the units short and demanded, and the stock on hand times its time there."""

    short: Floats
    demanded: Floats
    held: Floats


class Stockroom:
    """Each row is a warehouse of its own, and what cannot be served waits. Time goes in periods, such as days.

    `net` is the stock on hand less what is owed. `position` adds what is on order.
    """

    def __init__(self, stock: Floats) -> None:
        self.net, self.position = stock.copy(), stock.copy()
        # By period, for each order that arrives in it: its lines' flat positions, their units and their moments.
        self._arriving: dict[int, list[tuple[Ints, Floats, Floats]]] = {}

    def order(self, quantity: Floats, period: Ints | int, moment: Numbers = 0.0) -> None:
        """Each line arrives in its `period`, at that `moment` after the period's start."""
        is_line = quantity != 0
        cells, units = np.flatnonzero(is_line), quantity[is_line]
        periods, moments = (np.broadcast_to(part, quantity.shape)[is_line] for part in (period, moment))
        self.position += quantity
        for number in np.unique(period).tolist():
            if (own := periods == number).any():
                self._arriving.setdefault(number, []).append((cells[own], units[own], moments[own]))

    def take(self, units: Floats) -> None:
        self.net -= units
        self.position -= units

    def _sell(self, units: Floats) -> Floats:
        """Gives what this adds to the units owed. Negative units take from them."""
        added = np.maximum(units - np.maximum(self.net, 0), np.minimum(self.net, 0))
        self.take(units)
        return added

    def serve(self, period: int, units: Floats) -> Floats:
        """A period whose arrivals all come before its sales. Gives the units short."""
        for cells, arrived, _ in self._arriving.pop(period, ()):
            self.net.ravel()[cells] += arrived
        return np.maximum(self._sell(units), 0)

    def run(
        self, period: int, length: float, demand: Callable[[Numbers, Numbers], Floats], steps: int, pause: Numbers
    ) -> Flow:
        """A period in which `demand` comes between two moments, in so many steps from each arrival to the next.

        An item that has no further arrival takes its steps up to the moment `pause`.
        """
        orders, (short, demanded, held) = self._arriving.pop(period, []), np.zeros((3, *self.net.shape))

        def sell_between(start: Numbers, end: Numbers) -> None:
            span = (end - start) / steps
            for step in range(steps):
                units, before = demand(start + step * span, start + (step + 1) * span), np.maximum(self.net, 0)
                short[:] += self._sell(units)
                demanded[:] += units
                held[:] += span * (before + np.maximum(self.net, 0)) / 2

        now: Numbers = 0.0
        goes_on = bool(orders or np.any(pause < length))
        while goes_on:
            first = np.full(self.net.size, np.inf)
            for cells, _, moments in orders:
                first[cells] = np.minimum(first[cells], moments)
            until = np.where(first < np.inf, first, np.broadcast_to(pause, self.net.shape).ravel())
            sell_between(now, now := until.reshape(self.net.shape))
            later = []
            for cells, units, moments in orders:
                is_late = moments > first[cells]
                self.net.ravel()[cells] += units * ~is_late
                if is_late.any():
                    later.append((cells[is_late], units[is_late], moments[is_late]))
            orders, goes_on = later, bool(later)
        sell_between(now, length)
        return Flow(short, demanded, held)
