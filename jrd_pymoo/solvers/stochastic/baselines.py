"""The least cost of policies in which groups of items order on their own, each with no more than a given shortage."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...basics.arrays import Floats, Ints
from ...models import stochastic
from ...models.routing import Router, Routing
from ...models.stochastic import StochasticInstance
from ...models.supplier_terms import SHARED_HORIZON
from ..choices import divisors_of
from ..clock import Clock
from ..leeway import BARRED, Leeway
from .assembly import may_outgrow_freight
from .bound.stops import OwnIntervals
from .costs import costs_within
from .items import PricedItems
from .limited_items import priced_items
from .multiples import Multiples
from .space import HORIZON, Space
from .terms.groups import GroupTerms
from .terms.nests import nests_under_terms
from .trips import Trips

_TOLERANCE = 3e-4
_POLISH_STEPS = 12
# Under limits, a group's interval is sought on grids that close in: the first this wide, or this with a good guess.
_WIDE_RATIO, _NEAR_RATIO, _GRID = 30, 1.5, 11
_ZOOM_WORK, _FEWEST_ZOOMS, _MOST_ZOOMS = 8000, 3, 8
# With a capacity, whole numbers of vehicles are tried at these multiples of the load that the grids found.
_LOAD_RATIOS = np.array([0, 0.12, 0.25, 0.4, 0.55, 0.7, 0.85, 1, 1.2, 1.5])
# The price is sought outwards in steps of this ratio, and then by halving until the cost is known this closely.
_PRICE_STEP, _COST_PRECISION, _MAX_PRICES = 4, 2e-5, 60
# Between the policies at two prices, this many mixes are tried, but for so many items that one is as good.
_MIXES, _MIX_WORK = 65, 200_000

# From each item's k and interval to what each group's trips cost for an order, beyond those of one vehicle.
MoreTrips = Callable[[Ints, Floats], Floats]


class _Policy(NamedTuple):
    """`intervals` are the items' and `rhythms` their groups'."""

    price: float
    intervals: Floats
    rhythms: Floats
    cost: float
    shortage: float


class Groups:
    """Each group pays its own cost with every order, and its items keep to multiples of its interval.

    With `always`, every item joins each of its group's orders. With a capacity, `more_trips` gives what they add.
    """

    def __init__(
        self,
        instance: StochasticInstance,
        group: Ints,
        order_costs: Floats,
        z_max: float,
        always: bool,
        more_trips: MoreTrips | None = None,
    ) -> None:
        # A price on every visit makes each group a stop.
        router = Router(group, np.ones(len(order_costs)), Routing())
        self._order_costs = order_costs[router.suppliers]
        leeway = Leeway(instance, only_one := np.array([1]), z_max=z_max)
        self._space = Space(only_one, leeway, costs_within(instance, leeway), Trips(instance, router, leeway, None))
        self._terms = GroupTerms(instance, leeway, router.stop)
        # Vehicles and freight are counted for each kind of order, and the divisors of one horizon make few kinds.
        self._horizon = SHARED_HORIZON if may_outgrow_freight(instance) else 0
        if more_trips:
            self._horizon = HORIZON
        allowed = np.array(divisors_of(self._horizon)) if self._horizon else None
        self._always, self._multiples = always, Multiples(np.array([1]) if always else allowed)
        self._more_trips = more_trips

    def _ordering(self, intervals: Floats, rhythms: Floats) -> Floats:
        """What each group pays for its orders per time unit; `BARRED` if one is under its supplier's least value."""
        k = np.rint(intervals / rhythms[self._space.router.stop]).astype(np.int64)
        costs = self._order_costs + (self._more_trips(k, intervals) if self._more_trips else 0)
        return np.minimum(costs / rhythms + self._terms.costs(k, intervals, rhythms), BARRED)

    def _objectives(self, intervals: Floats, rhythms: Floats, price: float) -> tuple[float, float]:
        instance, z = self._space.instance, self._space.costs.safety_factors(intervals, price)
        cost = self._ordering(intervals, rhythms).sum() + self._space.costs.total(intervals, z)
        return float(cost), float(
            stochastic.weighted(instance, stochastic.item_shortages(instance, intervals, z)).sum()
        )

    def _keeps_limits(self, intervals: Floats) -> bool:
        space, leeway = self._space, self._space.leeway
        is_within = (leeway.shortest <= intervals * (1 + 1e-12)) & (intervals <= leeway.longest * (1 + 1e-12))
        values = space.over_stops(np.add, leeway.value_rates(intervals) * intervals)
        return bool(is_within.all() and values.max() <= leeway.max_value * (1 + 1e-12))

    def _at_rhythms(self, items: PricedItems, rhythms: Floats) -> tuple[Floats, Floats]:
        """Each group's value at its interval, and each item's own interval."""
        space, leeway, stop = self._space, self._space.leeway, self._space.router.stop
        times, everything = rhythms[stop], np.arange(len(stop))
        best = items.best(everything, times, self._multiples)
        intervals, values = best.k * times, best.value
        if self._terms.by_pair is not None and not self._always:
            groups = np.arange(len(rhythms))
            nests = nests_under_terms(items, self._terms.by_pair, groups, rhythms, 1 + 0 * groups, self._multiples)
            best.k[nests.members] = nests.k
            intervals = best.k * times
            values = np.where(
                (values < BARRED) & (nests.value < BARRED)[stop], items.values(intervals, everything), BARRED
            )
        if leeway.limits_value:
            least = np.minimum(np.ceil(leeway.shortest / times).clip(min=1), best.k)
            needed, used = (
                space.over_stops(np.add, leeway.value_rates(k * times) * k * times) for k in (least, best.k)
            )
            share = np.clip((leeway.max_value - needed) / np.maximum(used - needed, 1e-100), 0, 1)
            intervals = (
                self._multiples.at(1, self._multiples.window(1, *[least + share[stop] * (best.k - least)] * 2)[0])
                * times
            )
            fits = space.over_stops(np.add, leeway.value_rates(intervals) * intervals) <= leeway.max_value * (1 + 1e-12)
            values = np.where((values < BARRED) & fits[stop], items.values(intervals, everything), BARRED)
        return space.over_stops(np.add, values) + self._ordering(intervals, rhythms), intervals

    def _best_of(self, items: PricedItems, grid: Floats) -> Floats:
        """Each group's best interval in its column."""
        values = np.array([self._at_rhythms(items, row)[0] for row in grid])
        return np.take_along_axis(grid, values.argmin(axis=0)[None], 0)[0]

    def _whole_vehicles(self, rhythms: Floats) -> Floats:
        """Intervals around these at which each group's mean load just fills its vehicles, which no grid would hit."""
        instance = self._space.instance
        rate = np.maximum(self._space.over_stops(np.add, stochastic.in_vehicles(instance, instance.demand)), 1e-100)
        vehicles = np.maximum(np.round(rate * rhythms * _LOAD_RATIOS[:, None]), 1)
        return np.minimum(vehicles / rate, _WIDE_RATIO * rhythms)

    def _limited_at(self, price: float, near: Floats | None) -> _Policy:
        space, leeway = self._space, self._space.leeway
        items = priced_items(space, price)
        usage = np.maximum(space.over_stops(np.add, leeway.value_rate), 1e-100)
        shortest = space.over_stops(np.maximum, leeway.shortest) * self._always
        longest = np.minimum(space.over_stops(np.minimum, leeway.longest), leeway.max_value / usage)
        ratio, rhythms = (
            (_WIDE_RATIO, space.over_stops(np.minimum, items.ideal)) if near is None else (_NEAR_RATIO, near)
        )
        rhythms = np.maximum(
            rhythms,
            np.sqrt(self._order_costs / space.over_stops(np.add, space.costs.holding)) * (near is None),
        )
        rhythms = np.minimum(rhythms, longest)
        # Where the jumps are tried one by one, the grids need not close in on them.
        most = _FEWEST_ZOOMS if len(self._terms.jumps) else _MOST_ZOOMS
        for _ in range(int(np.clip(_ZOOM_WORK // len(items.low), _FEWEST_ZOOMS, most)) + (near is None)):
            grid = np.clip(rhythms * np.geomspace(1 / ratio, ratio, _GRID)[:, None], shortest, longest)
            rhythms, ratio = self._best_of(items, grid), ratio ** (2.5 / _GRID)
        if len(jumps := self._terms.jumps):
            grid = np.clip(np.vstack([rhythms, np.where(np.isfinite(jumps), jumps, rhythms)]), shortest, longest)
            rhythms = self._best_of(items, grid)
        if self._more_trips:
            grid = np.clip(np.vstack([rhythms, self._whole_vehicles(rhythms)]), shortest, longest)
            rhythms = self._best_of(items, grid)
        intervals = self._at_rhythms(items, rhythms)[1]
        cost, shortage = self._objectives(intervals, rhythms, price)
        return _Policy(
            price, intervals, rhythms, cost if self._keeps_limits(intervals) and cost < BARRED else np.inf, shortage
        )

    def _best_at(self, price: float, near: Floats | None) -> _Policy:
        space, stop = self._space, self._space.router.stop
        if space.leeway.rules or space.leeway.has_jumps or self._more_trips:
            return self._limited_at(price, near)
        items = PricedItems(space, price)
        rhythms = OwnIntervals(items, self._order_costs, _TOLERANCE, Clock(), near, self._multiples).interval
        k = items.best(np.arange(len(stop)), rhythms[stop], self._multiples).k
        for _ in range(_POLISH_STEPS):
            falling, rising = (space.over_stops(np.add, part) for part in space.costs.balance(k * rhythms[stop], price))
            rhythms = rhythms * np.maximum(np.sqrt((self._order_costs / rhythms + falling) / rising), 0.5)
        return _Policy(price, k * rhythms[stop], rhythms, *self._objectives(k * rhythms[stop], rhythms, price))

    def least_cost(self, shortage: float) -> float:
        """Infinite if no such policy was found that keeps the limits."""
        short = ample = self._best_at(0.0, None)
        if short.shortage <= shortage or np.isinf(short.cost):
            return short.cost
        price = float(np.median(self._space.costs.price_for(1.0, short.intervals)))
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
        k = np.maximum(np.round(intervals / rhythms[stop]), 1)
        if self._horizon:
            k = np.where(self._horizon % k, np.rint(ample.intervals / ample.rhythms[stop]), k)
        intervals = k * rhythms[stop]
        if not self._keeps_limits(intervals) or (self._more_trips and not self._always and 0 < share < 1):
            return np.inf
        price = self._space.costs.price_within(
            intervals[None], np.array([shortage]), np.array([False]), np.array([ample.price])
        )
        cost = self._objectives(intervals, rhythms, price[0])[0] if np.isfinite(price[0]) else np.inf
        return cost if cost < BARRED else np.inf
