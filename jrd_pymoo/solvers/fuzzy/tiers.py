"""The best (k, f) of each item under price breaks: each tier is the item again, with a least quantity and a premium."""

from functools import cached_property

import numpy as np

from ...basics.arrays import Floats, Ints, Numbers, Selection
from ...models.fuzzy import Costs
from ..leeway import Leeway
from .items import ItemSolver


def _charged(costs: Costs, charge: Numbers) -> Costs:
    """A charge on each unit in an order acts like a holding cost of twice as much."""
    holding, at_retailer = costs.holding_cost + 2 * charge, costs.retailer_holding_cost + 2 * charge
    return costs._replace(holding_cost=holding, retailer_holding_cost=at_retailer)


def solver_for(costs: Costs, leeway: Leeway, value_price: Numbers = 0.0) -> ItemSolver:
    """`value_price` is charged on the value of each row's order."""
    if leeway.tiers.has_breaks:
        return TieredSolver(costs, leeway, value_price)
    return ItemSolver(_charged(costs, value_price * np.resize(leeway.instance.unit_price, len(costs.demand))), leeway)


class TieredSolver(ItemSolver):
    """A choice pays the price of the last break that it reaches; in a cell, that it reaches anywhere."""

    def __init__(self, costs: Costs, leeway: Leeway, value_price: Numbers) -> None:
        super().__init__(costs, leeway)
        price, reach = leeway.tiers.price[:, self._original], leeway.tier_intervals[:, self._original]
        self._is_open = np.isfinite(reach) & (reach <= leeway.longest[self._original])
        self._is_open[0] = True
        self._by_tier = ItemSolver(
            _charged(Costs(*(np.tile(part, len(price)) for part in costs)), (value_price * price).ravel()),
            leeway,
            np.where(self._is_open, reach, 0).ravel(),
            ((price - price[-1]) * costs.demand).ravel(),
        )

    @property
    def by_tier(self) -> ItemSolver:
        return self._by_tier

    def _by_tier_alone(self, extra_cost: float, longest: Numbers) -> tuple[Floats, Floats, Floats]:
        """Axes: tier, item."""
        shape = self._is_open.shape
        longest = np.broadcast_to(longest, shape).ravel()
        values, intervals, f = (part.reshape(shape) for part in self.by_tier.alone(extra_cost, longest))
        shortest = np.maximum(self.by_tier.reach.reshape(shape), self.leeway.shortest[self._original])
        is_open = self._is_open & (shortest <= longest.reshape(shape))
        return np.where(is_open, values, np.inf), intervals, f

    @cached_property
    def least_by_tier(self) -> Floats:
        """No more than each item costs in each tier, on the first axis; infinite for one that it cannot reach."""
        return self._by_tier_alone(0.0, np.inf)[0]

    def alone(self, extra_cost: float = 0.0, longest: Numbers = np.inf) -> tuple[Floats, Floats, Floats]:
        found = self._by_tier_alone(extra_cost, longest)
        values, intervals, f = (np.take_along_axis(part, found[0].argmin(axis=0)[None], 0)[0] for part in found)
        return values, intervals, f

    def cost(self, k: Numbers, f: Numbers, cycle_time: Numbers, items: Selection, at: Numbers | None = None) -> Floats:
        rows = np.arange(len(self.k_max))[items]
        tier = self.leeway.tier_at(k * (cycle_time if at is None else at), self._original[rows])
        return self.by_tier.cost(k, f, cycle_time, tier * len(self.k_max) + rows)

    @cached_property
    def likeliest(self) -> Ints:
        return self.least_by_tier.argmin(axis=0)

    def best(
        self, cycle_time: Numbers, items: Ints | None = None, cell: tuple[Numbers, Numbers] | None = None
    ) -> tuple[Floats, Floats]:
        size, by_tier = len(self.k_max), self.by_tier
        items = np.arange(size) if items is None else items
        times, low, high = (np.broadcast_to(time, items.shape) for time in (cycle_time, *(cell or [cycle_time] * 2)))

        def solved(places: Selection, rows: Ints) -> tuple[Floats, Floats, Floats]:
            k, f = by_tier.best(times[places], rows, (low[places], high[places]))
            return k, f, np.where(k > 0, by_tier.cost(np.maximum(k, 1), f, times[places], rows), np.inf)

        first = self.likeliest[items]
        k, f, cost = solved(slice(None), first * size + items)
        for tier, least in enumerate(self.least_by_tier):
            # At an end of a cell at which it is not allowed, a choice can cost less than its tier ever does.
            premium = by_tier.premium[tier * size + items]
            places = np.flatnonzero((premium + (least[items] - premium) * low / high < cost) & (first != tier))
            if len(places):
                own = solved(places, tier * size + items[places])
                won = own[2] < cost[places]
                k[places[won]], f[places[won]], cost[places[won]] = (part[won] for part in own)
        return k, f
