"""A lower bound on cost + p * shortage over every allowed k, z and T.

A stop is visited in at least 1 / m of the periods, m being its least multiplier, and pays its
share of the trip each time. At fixed T and p the problem then separates by stop. For any k and z,
T (cost + p * shortage) is concave in T^2, hence so is its minimum, and chords bound it between knots.
"""

from typing import NamedTuple

import numpy as np

from ...basics.arrays import Floats, Ints
from ...models import fuzzy, stochastic
from ..clock import Clock
from ..search import chord
from .shares import TourShares
from .space import Space

_KEPT_SHARES = 12


class Scan(NamedTuple):
    """The relaxed problem at one price, knot by knot."""

    times: Floats
    values: Floats
    least_multiplier: Ints  # of each stop, as a position among the allowed ones
    between: Floats  # the bound strictly between each knot and the next

    @property
    def bound(self) -> float:
        return float(min(self.values.min(), self.between.min(initial=np.inf)))


class Relaxation:
    def __init__(self, space: Space, clock: Clock) -> None:
        self._space, self._clock = space, clock
        self._tour_shares = TourShares(space.router)
        self.shares: Floats = space.router.stopover_cost[None]

    def stop_costs(self, table: Floats) -> Floats:
        """What each stop's items cost if none has a multiplier below m; axes: cycle time, m, stop."""
        return self._space.sum_by_stop(np.minimum.accumulate(table[..., ::-1, :], axis=-2)[..., ::-1, :])

    def stop_costs_with_visits(self, times: Floats, stop_costs: Floats) -> Floats:
        """As `stop_costs` with the shares paid, for each set of shares on a new first axis."""
        visit_rates = 1 / (times[:, None] * self._space.multipliers)
        return stop_costs + visit_rates[..., None] * self.shares[:, None, None, :]

    def _at(self, times: Floats, price: float) -> tuple[Floats, Ints]:
        space = self._space
        values, choices = [], []
        block = max(1, 60_000 // (space.instance.n_items * len(space.multipliers)))
        for part in np.split(times, range(block, len(times), block)):
            costs = self.stop_costs_with_visits(part, self.stop_costs(space.table(part, price)))
            totals = costs.min(axis=2).sum(axis=2)
            values.append(totals.max(axis=0) + space.instance.major_cost / part)
            choices.append(costs[totals.argmax(axis=0), np.arange(len(part))].argmin(axis=1))
        return np.concatenate(values), np.concatenate(choices)

    def _span(self, upper: float) -> tuple[float, float]:
        """Cycle times outside which ordering costs or cycle stock alone exceed `upper`."""
        instance, multipliers = self._space.instance, self._space.multipliers
        per_period = instance.major_cost + stochastic.least_order_cost(instance) / multipliers[-1]
        holding = multipliers[0] * (instance.holding_cost @ instance.demand)
        return tuple(map(float, fuzzy.cycles_within(upper * (1 + 1e-9), per_period, holding)))  # type: ignore[return-value]

    def scan(self, price: float, upper: float, tolerance: float, keep_below: float = 0.0) -> Scan:
        """Refine until no interval's bound is `tolerance` under the best knot.

        `upper` is no less than some plan's value. Intervals under `keep_below` are also made narrow.
        """
        cycles = self._space.cycles
        times = cycles.cover(*self._span(upper), ratio=2.5)
        values, choices = self._at(times, price)
        while True:
            low, high, height = times[:-1], times[1:], values * times
            middles = cycles.inside(low, high)
            least, _ = fuzzy.least_cost(*chord(low, high, height[:-1], height[1:]), low, high)
            between = np.where(np.isnan(middles), np.inf, least)
            loose = (between < values.min() * (1 - tolerance)) | ((between < keep_below) & (high > 1.1 * low))
            if not loose.any() or ((high < 1.3 * low)[loose].all() and self._clock.expired()):
                return Scan(times, values, choices, between)
            more_values, more_choices = self._at(middles[loose], price)
            after = np.flatnonzero(loose) + 1
            times, values = np.insert(times, after, middles[loose]), np.insert(values, after, more_values)
            choices = np.insert(choices, after, more_choices, axis=0)

    def tighten(self, price: float, cycle_time: float) -> float:
        """Fit shares to one cycle time, keep them if they help, and say by what fraction they do."""
        space, times = self._space, np.array([cycle_time])
        stop_costs = self.stop_costs(space.table(times, price))
        fitted = self._tour_shares.fit(1 / (cycle_time * space.multipliers), stop_costs[0])
        earlier, self.shares = self.shares, np.vstack([self.shares, fitted])
        totals = self.stop_costs_with_visits(times, stop_costs).min(axis=2).sum(axis=2)[:, 0]
        gain = float(totals[-1] / totals[:-1].max() - 1)
        self.shares = self.shares[-_KEPT_SHARES:] if gain > 1e-6 else earlier
        return gain
