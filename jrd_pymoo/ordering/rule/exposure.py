"""What a stock position is exposed to, from the arrival of today's order until that of a later one."""

from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...basics.arrays import Floats, Ints, Selection
from ...demand.distribution import excess
from ...demand.outlook import Outlook
from ..terms import Terms

# The days between the arrivals are taken in three parts that end at these shares. Shortage comes last, so parts shrink.
_PARTS = np.array([0, 0.6, 0.88, 1])[:, None]
# Demand has all but no chance to pass its mean by so many deviations and so many of its lumps.
_TAIL = 6
# For choices that come before the levels, the safety stock is taken as this many deviations.
USUAL_SAFETY = 1.0
_TINY = 1e-12


class Penalty(NamedTuple):
    """What it costs to owe a unit for a day, and once to be short of it. Each broadcasts to rows of items.

    With `counts_waste`, a unit that expires costs its value.
    """

    owed: Floats
    short: Floats | None = None
    counts_waste: bool = False


class Exposure:
    """`until_arrival` is the demand until today's order arrives, and `until_next` until one placed `later` does."""

    def __init__(self, day: int, later: Ints | int, terms: Terms, outlook: Outlook) -> None:
        self.outlook, self.wait_days, self._terms = outlook, np.broadcast_to(later - day, len(terms.rate)), terms
        self._day, self.arrival, self.next_arrival = day, terms.arrival(day), terms.arrival(later)
        self.days = np.maximum(self.next_arrival - self.arrival, 1)

    @cached_property
    def until_arrival(self) -> Floats:
        return self.outlook.mean(self._day, self.arrival)

    @cached_property
    def until_next(self) -> Floats:
        return self.outlook.mean(self._day, self.next_arrival)

    @cached_property
    def rate(self) -> Floats:
        """Demand a day, until the later order arrives."""
        return np.maximum(self.until_next / (self._terms.lead_days + self.wait_days), _TINY)

    @cached_property
    def _lateness(self) -> Floats:
        return (self.rate * self._terms.lead_deviation) ** 2

    def variance(self, mean: Floats, items: Selection = slice(None)) -> Floats:
        return self.outlook.dispersion[items] * mean + self._lateness[items]

    @property
    def highest_demand(self) -> Floats:
        variance = self.variance(self.until_next)
        return self.until_next + _TAIL * (np.sqrt(variance) + variance / np.maximum(self.until_next, _TINY))

    @property
    def usual_level(self) -> Floats:
        return self.until_next + USUAL_SAFETY * np.sqrt(self.variance(self.until_next))

    @property
    def usual_wait(self) -> Floats:
        """About the days for which a unit short stays owed: those that it takes to sell a deviation, and at least 1."""
        return np.hypot(np.sqrt(self.variance(self.until_next)) / self.rate, 1)

    @cached_property
    def _parts(self) -> list[tuple[Floats, Floats, Floats]]:
        """Each part's days, and the mean and the variance of the demand up to the close of one of them."""
        if (self.days == 1).all():
            return [(np.ones(1), self.until_next, self.variance(self.until_next))]
        cuts = np.floor(_PARTS * self.days)
        parts: list[tuple[Floats, Floats, Floats]] = []
        for start, stop in pairwise(cuts):
            if (stop == start).all():
                continue
            low, high = (self.outlook.mean(self._day, self.arrival + cut) for cut in (start + 1, stop))
            days, mean = stop - start, (low + high) / 2
            over_days = (high - low) ** 2 / 12 * (days + 1) / np.maximum(days - 1, 1) * (days > 1)
            parts.append((days, mean, self.variance(mean) + over_days))
        return parts

    @cached_property
    def sold(self) -> Floats:
        """The sum over the days of the demand until each one's close."""
        return np.sum([days * mean for days, mean, _ in self._parts], axis=0)

    def owed(self, position: Floats) -> Floats:
        """The units owed at the close of each day, added up."""
        first, *others = (days * excess(mean, variance, position) for days, mean, variance in self._parts)
        return sum(others, first)

    def short(self, position: Floats, items: Selection = slice(None)) -> Floats:
        """The units that go short between the two arrivals."""
        late, early = (
            excess(mean[items], self.variance(mean[items], items), position)
            for mean in (self.until_next, self.until_arrival)
        )
        return np.maximum(late - early, 0)

    @cached_property
    def until_expiry(self) -> Floats:
        """The demand until today's order expires; for goods that keep, until the later order arrives."""
        life = self._terms.whole_shelf_days
        return self.outlook.mean(self._day, np.where(np.isfinite(life), self.arrival + life, self.next_arrival))

    def expiring(self, position: Floats) -> Floats:
        """What is left once a shelf life's demand is met is shared by all the orders in that time."""
        unsold = position - self.until_expiry + excess(self.until_expiry, self.variance(self.until_expiry), position)
        return unsold * np.minimum(self.days / self._terms.whole_shelf_days, 1)

    def holding(self, position: Floats, owed: Floats | float = 0.0) -> Floats:
        return self._terms.holding_cost * (position * self.days - self.sold + owed)

    def cost(self, position: Floats, penalty: Penalty) -> Floats:
        """Of holding, shortage and waste over all the days."""
        owed = self.owed(position)
        cost = self.holding(position, owed) + penalty.owed * owed
        if penalty.counts_waste:
            cost = cost + self._terms.unit_value * self.expiring(position)
        if penalty.short is None:
            return cost
        # A price that is paid once would let customers wait for ever, so a backlog is charged as stock is.
        return (
            cost
            + penalty.short * self.short(position)
            + self._terms.holding_cost * self.days * np.maximum(-position, 0)
        )


class SteadyExposure(Exposure):
    """The same figures from tables, for a rule that is asked millions of times."""

    # The most cells in a table, and the fewest and the most levels for an item.
    _CELLS, _LEVELS = 2_000_000, (24, 512)

    @cached_property
    def _tables(self) -> tuple[Floats, Floats, Floats, Floats]:
        count = int(np.clip(self._CELLS // len(self.rate), *self._LEVELS))
        low = np.floor(np.maximum(self.until_arrival - _TAIL * np.sqrt(self.variance(self.until_next)), 0))
        step = np.maximum(self.highest_demand - low, _TINY) / (count - 1)
        # Whole levels are then met exactly.
        step = np.where(step > 1, step, 1 / np.floor(1 / np.minimum(step, 1)))
        levels = low + step * np.arange(count)[:, None]
        return low, step, super().owed(levels).T.copy(), super().short(levels).T.copy()

    def _read(self, table: Floats, position: Floats, items: Selection) -> Floats:
        low, step, count = self._tables[0][items], self._tables[1][items], table.shape[1]
        place = np.clip((position - low) / step, 0, count - 1.001)
        column = place.astype(np.intp)
        cell = column + (np.arange(len(table)) * count)[items]
        left = table.take(cell)
        return left + (place - column) * (table.take(cell + 1) - left)

    def owed(self, position: Floats) -> Floats:
        low, _, table, _ = self._tables
        return self._read(table, position, slice(None)) + self.days * np.maximum(low - position, 0)

    def short(self, position: Floats, items: Selection = slice(None)) -> Floats:
        return self._read(self._tables[3], position, items)
