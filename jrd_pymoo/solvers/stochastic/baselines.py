"""The least cost of policies in which groups of items order on their own, each with no more than a given shortage."""

from typing import NamedTuple

import numpy as np

from ...basics.arrays import Floats, Ints
from ...models import stochastic
from ...models.routing import Router, Routing
from ...models.stochastic import StochasticInstance
from ..choices import CycleTimes
from ..clock import Clock
from .items import PricedItems
from .multiples import Multiples
from .space import Space
from .stops import OwnIntervals
from .tuning import price_within

_TOLERANCE = 3e-4
_POLISH_STEPS = 12
# The price is sought outwards in steps of this ratio, and then by halving until the cost is known this closely.
_PRICE_STEP, _COST_PRECISION, _MAX_PRICES = 4, 2e-5, 60
# Between the policies at two prices, this many mixes are tried, but for so many items that one is as good.
_MIXES, _MIX_WORK = 65, 200_000


class _Policy(NamedTuple):
    """`intervals` are the items' and `rhythms` their groups'."""

    price: float
    intervals: Floats
    rhythms: Floats
    cost: float
    shortage: float


class Groups:
    """Each group pays its own cost with every order, and its items keep to multiples of its interval.

    With `always`, every item joins each of its group's orders.
    """

    def __init__(
        self, instance: StochasticInstance, group: Ints, order_costs: Floats, z_max: float, always: bool
    ) -> None:
        # A price on every visit makes each group a stop.
        router = Router(group, np.ones(len(order_costs)), Routing())
        self._order_costs = order_costs[router.suppliers]
        self._space = Space(instance, router, np.array([1]), CycleTimes(), z_max)
        self._multiples = Multiples(np.array([1]) if always else None)

    def _objectives(self, intervals: Floats, rhythms: Floats, price: float) -> tuple[float, float]:
        instance, z = self._space.instance, self._space.safety_factors(intervals, price)
        cost = (self._order_costs / rhythms).sum() + np.sum(stochastic.item_costs(instance, intervals, z))
        return float(cost), float(stochastic.item_shortages(instance, intervals, z).sum())

    def _best_at(self, price: float, near: Floats | None) -> _Policy:
        space, stop = self._space, self._space.router.stop
        items = PricedItems(space, price)
        rhythms = OwnIntervals(items, self._order_costs, _TOLERANCE, Clock(), near, self._multiples).interval
        k = items.best(np.arange(len(stop)), rhythms[stop], self._multiples).k
        for _ in range(_POLISH_STEPS):
            falling, rising = (space.over_stops(np.add, part) for part in space.balance(k * rhythms[stop], price))
            rhythms = rhythms * np.maximum(np.sqrt((self._order_costs / rhythms + falling) / rising), 0.5)
        return _Policy(price, k * rhythms[stop], rhythms, *self._objectives(k * rhythms[stop], rhythms, price))

    def least_cost(self, shortage: float) -> float:
        short = ample = self._best_at(0.0, None)
        if short.shortage <= shortage:
            return short.cost
        price = float(np.median(self._space.price_for(1.0, short.intervals)))
        for _ in range(_MAX_PRICES):
            policy = self._best_at(price, ample.rhythms)
            short, ample = (short, policy) if policy.shortage <= shortage else (policy, ample)
            if ample.shortage > shortage:
                price *= _PRICE_STEP
            elif (ample.price - short.price) * (short.shortage - ample.shortage) < _COST_PRECISION * ample.cost:
                break
            else:
                price = np.sqrt(short.price * ample.price) or ample.price / _PRICE_STEP
        if ample.shortage > shortage:
            return short.cost
        shares = np.linspace(0, 1, int(np.clip(_MIX_WORK // len(short.intervals), 2, _MIXES)))
        return min(ample.cost, *(self._mix(short, ample, share, shortage) for share in shares))

    def _mix(self, short: _Policy, ample: _Policy, share: float, shortage: float) -> float:
        """The cost with intervals between those of two policies, and safety stock that just meets the shortage."""
        stop = self._space.router.stop
        rhythms = short.rhythms ** (1 - share) * ample.rhythms**share
        intervals = short.intervals ** (1 - share) * ample.intervals**share
        intervals = np.maximum(np.round(intervals / rhythms[stop]), 1) * rhythms[stop]
        price = price_within(
            self._space, intervals[None], np.array([shortage]), np.array([False]), np.array([ample.price])
        )
        return self._objectives(intervals, rhythms, price[0])[0] if np.isfinite(price[0]) else np.inf
