"""Plans in the making."""

from typing import NamedTuple

import numpy as np

from ...basics.arrays import Ints

# Two T that differ by less than about one part in this many are the same to a point's key.
_KEYS_AN_E_FOLD = 50


class Pattern(NamedTuple):
    """Each item's k, and its phase if orders are staggered."""

    k: Ints
    phase: Ints | None = None


class Point(NamedTuple):
    """A plan in the making. Its safety factors are the best for `price`.

    `route` is what a period pays on average for trips and freight.
    `span` has the least and the greatest T that the limits allow these multipliers. The cost is infinite if none.
    It is kept to where the trips and the freight of `route` will do, and every price break is still reached.
    """

    k: Ints
    route: float
    cycle_time: float
    price: float
    cost: float
    shortage: float
    span: tuple[float, float] = (0.0, np.inf)
    phase: Ints | None = None

    @property
    def pattern(self) -> Pattern:
        return Pattern(self.k, self.phase)

    @property
    def key(self) -> tuple[bytes, int]:
        """Its pattern and, roughly, its T."""
        phase = b"" if self.phase is None else self.phase.tobytes()
        return self.k.tobytes() + phase, round(_KEYS_AN_E_FOLD * np.log(self.cycle_time))

    @property
    def is_allowed(self) -> bool:
        return self.span[0] <= self.span[1]

    def value(self, price: float) -> float:
        return self.cost + price * self.shortage
