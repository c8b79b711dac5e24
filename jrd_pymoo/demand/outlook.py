"""What is expected to sell from now on, and how surely."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..basics.arrays import Bools, Floats, Ints, Numbers
from .timeline import Timeline

# A day past any horizon.
FAR = 10**7
# Stock that lasts longer is said to last this many days. Halving them so often comes within a hundredth of a day.
LONGEST_COVER, _HALVINGS = 9999, 20
_DUST = 1e-9


@dataclass(frozen=True, eq=False)
class Outlook:
    """`dispersion` is the variance of demand over its mean. `is_known` marks the items that sales have shown.

    Attributes
    ----------
    ceiling, floor
        The highest stock position to order up to, and the lowest at which to reorder.
    """

    path: Timeline
    dispersion: Floats
    is_known: Bools
    ceiling: Floats | float = np.inf
    floor: Floats | float = 0.0

    def mean(self, first: Numbers, end: Numbers) -> Floats:
        # Days without demand can leave dust of either sign.
        return np.maximum(self.path.between(first, end), 0)

    def daily_mean(self, first: Numbers, days: Floats) -> Floats:
        """Demand a day over so many days, and at least one."""
        days = np.maximum(days, 1)
        return self.mean(first, first + days) / days

    def evened(self, first: int, days: Floats) -> "Outlook":
        """Each item's mean demand over so many days, as if it came every day."""
        return replace(self, path=_even_path(first, self.daily_mean(first, days)))

    def days_lasted(self, first: int, stock: Floats) -> Floats:
        """How long each item's stock lasts from a day on."""
        low, high = np.zeros(stock.shape), np.full(stock.shape, float(LONGEST_COVER))
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            lasts = self.mean(first, first + middle) <= stock + _DUST
            low, high = np.where(lasts, middle, low), np.where(lasts, high, middle)
        return high * (stock > 0)


class Given(NamedTuple):
    """A user's own forecasts. `covered` has, for each of their periods and items, the days with one: all or none."""

    timeline: Timeline
    covered: Timeline

    def of_items(self, items: Ints) -> "Given":
        return Given(*(Timeline(part.edges, part.units[:, items]) for part in self))

    def over(self, outlook: Outlook, most: Floats | float = np.inf) -> Outlook:
        """The outlook fills the gaps, and takes the place of forecasts that are over `most` times its own."""
        path = outlook.path.cut_at(self.timeline.edges)
        given = self.timeline.during(path.edges)
        holds = (self.covered.during(path.edges) > 0) & (given / most <= path.units)
        return replace(outlook, path=Timeline(path.edges, np.where(holds, given, path.units)))


def _even_path(first: int, rate: Floats) -> Timeline:
    return Timeline(np.array([first, FAR]), rate[None] * (FAR - first))


def steady_outlook(rate: Floats, deviation: Floats, first: int) -> Outlook:
    """The same demand every day from the `first`, as the published models have it."""
    return Outlook(_even_path(first, rate), deviation**2 / rate, np.zeros(len(rate), dtype=bool))
