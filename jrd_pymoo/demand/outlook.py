"""What is expected to sell from now on, and how surely."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..basics.arrays import Bools, Floats, Ints, Numbers
from .timeline import Timeline

# A day past any horizon.
FAR = 10**7


class Given(NamedTuple):
    """A user's own forecasts. They hold for each item from its `first` day up to its `end`."""

    timeline: Timeline
    first: Ints
    end: Ints

    def of_items(self, items: Ints) -> "Given":
        return Given(Timeline(self.timeline.edges, self.timeline.units[:, items]), self.first[items], self.end[items])


@dataclass(frozen=True, eq=False)
class Outlook:
    """`dispersion` is the variance of demand over its mean. `is_known` marks the items that sales have shown."""

    path: Timeline
    dispersion: Floats
    is_known: Bools
    given: Given | None = None

    def mean(self, first: Numbers, end: Numbers) -> Floats:
        own = self.path.between(first, end)
        if self.given is None:
            return own
        first, end = (np.clip(day, self.given.first, self.given.end) for day in (first, end))
        return np.maximum(own - self.path.between(first, end) + self.given.timeline.between(first, end), 0)

    def daily_mean(self, first: Numbers, days: Floats) -> Floats:
        """Demand a day over so many days, and at least one."""
        days = np.maximum(days, 1)
        return self.mean(first, first + days) / days

    def evened(self, first: int, days: Floats) -> "Outlook":
        """Each item's mean demand over so many days, as if it came every day."""
        rate = self.daily_mean(first, days)
        return Outlook(Timeline(np.array([first, FAR]), rate[None] * (FAR - first)), self.dispersion, self.is_known)


def steady_outlook(rate: Floats, deviation: Floats, first: int, given: Given | None) -> Outlook:
    """The same demand every day from the `first`, as the published models have it."""
    path = Timeline(np.array([first, FAR]), rate[None] * (FAR - first))
    return Outlook(path, deviation**2 / rate, np.zeros(len(rate), dtype=bool), given)
