"""What an item costs when it is ordered at some interval t, with the safety factor that is best for a price.

The search and the bound read no cost of an item but through this.
"""

from functools import cached_property

import numpy as np
from scipy.special import ndtr

from ...basics.arrays import ALL, Bools, Floats, Ints, Numbers, Selection
from ...models import stochastic
from ...models.instance import missed_discounts
from ...models.stochastic import StochasticInstance
from ..leeway import Leeway

LEAST_Z_MAX, GREATEST_Z_MAX = 0.01, 6
# A limit is met with this much to spare, so that it still holds when a plan's sums are redone in another order.
SPARE = 1e-12
_SAFETY_CHORDS, _MAX_STEPS = 1024, 80
_TINY = 1e-30


class ItemCosts:
    """The published model's costs, for safety factors from `z_min` to `z_max`.

    Attributes
    ----------
    per_order, holding
        No item costs less than `per_order` / t + `holding` t / 2.
    kink
        The interval at which each item's value has a corner; 0 where it has none.
    is_smooth
        Whether there are no corners, and t times each value is concave in t^2 over all intervals at once.
    """

    is_smooth = True

    def __init__(self, instance: StochasticInstance, z_max: float, z_min: float = 0.0) -> None:
        self.instance, self.z_min, self.z_max = instance, z_min, z_max
        self.per_order, self.holding = instance.minor_cost, instance.holding_cost * instance.demand
        self.kink: Floats = np.zeros(instance.n_items)

    def at_cap(self) -> "ItemCosts":
        return ItemCosts(self.instance, self.z_max, z_min=self.z_max)

    def least_z(self, interval: Floats, items: Selection = ALL) -> Floats | float:
        return self.z_min

    def priced_z(self, interval: Floats, price: Numbers, items: Selection = ALL) -> Floats:
        own_price = stochastic.weighted(self.instance, price, items)
        return stochastic.best_safety_factor(self.instance.holding_cost[items] * interval, own_price, self.z_max)

    def safety_factors(self, interval: Floats, price: Numbers, items: Selection = ALL) -> Floats:
        return np.maximum(self.priced_z(interval, price, items), self.least_z(interval, items))

    def price_for(self, z: Numbers, interval: Floats) -> Floats:
        """The price at which each item takes safety factor z."""
        return self.instance.holding_cost * interval / ndtr(-z) / self.instance.shortage_weight

    def objectives(self, k: Ints, time: Floats, route: Floats, price: Floats) -> tuple[Floats, Floats]:
        """The cost and the shortage of rows of multipliers."""
        z = self.safety_factors(k * time[..., None], price[..., None])
        return stochastic.objectives(self.instance, k, z, time, route)

    def total(self, interval: Floats, z: Numbers) -> Floats:
        """What all items cost together, for each row of intervals."""
        return np.sum(stochastic.item_costs(self.instance, interval, z), axis=0).sum(axis=-1)

    @cached_property
    def _safety_chords(self) -> tuple[Floats, Floats, Floats]:
        """Chords of psi(r) = min over z of z + r loss(z) on a logarithmic grid, where r is p / (h t).

        psi is concave, so they never exceed it; outside the grid z is at a bound and psi is a line.
        """
        ratios = np.geomspace(1 / ndtr(-self.z_min), 1.001 / ndtr(-self.z_max), _SAFETY_CHORDS + 1)
        z = np.maximum(stochastic.best_safety_factor(1, ratios, self.z_max), self.z_min)
        loss = stochastic.normal_loss(z)
        psi = z + ratios * loss
        slopes = np.diff(psi) / np.diff(ratios)
        intercepts = np.r_[self.z_min, psi[:-1] - slopes * ratios[:-1], self.z_max]
        return np.log(ratios[:2]), intercepts, np.r_[loss[0], slopes, loss[-1]]

    def _ratio(self, interval: Floats, price: Numbers, items: Selection) -> Floats:
        return stochastic.weighted(self.instance, price, items) / (self.instance.holding_cost[items] * interval)

    def _psi(self, ratio: Floats) -> Floats:
        """Safety stock and shortage together cost as much as a safety factor of psi would in stock alone."""
        (first, second), intercepts, slopes = self._safety_chords
        chord = (np.log(np.maximum(ratio, 1)) - (2 * first - second)) / (second - first)
        node = np.minimum(np.maximum(chord, 0), _SAFETY_CHORDS + 1).astype(np.intp)
        return intercepts[node] + slopes[node] * ratio

    def _stock_values(self, interval: Floats, price: Numbers, items: Selection) -> Floats:
        psi = self._psi(self._ratio(interval, price, items))
        minor, cycle, safety = stochastic.item_costs(self.instance, interval, psi, items)
        return minor + cycle + safety

    def values(self, interval: Floats, price: Numbers, items: Selection = ALL) -> Floats:
        """Each item's own cost + price * shortage at its best z, a hair low."""
        return self._stock_values(interval, price, items)

    def values_at_ends(self, ends: Floats, price: Numbers, items: Selection = ALL) -> Floats:
        """`values` at both ends of cells of intervals, on a first axis, such that chords between them hold."""
        return self._stock_values(ends, price, items)

    def _own_price(self, interval: Floats, price: Numbers, items: Selection) -> Floats:
        return stochastic.weighted(self.instance, price, items)

    def balance(self, interval: Floats, price: Numbers, items: Selection = ALL) -> tuple[Floats, Floats]:
        """Each item's terms that fall and that rise with its order interval, each times its elasticity.

        At the best interval they balance, with the shared ordering costs among those that fall. Multiplying an
        interval by the root of their ratio never raises the value, and passes no local minimum unless it passes a kink.
        """
        instance, z = self.instance, self.safety_factors(interval, price, items)
        minor, cycle, safety = stochastic.item_costs(instance, interval, z, items)
        short = self._own_price(interval, price, items) * stochastic.item_shortages(instance, interval, z, items)
        elasticity = stochastic.spread_elasticity(instance, interval, items)
        return minor + (1 - elasticity) * short, cycle + elasticity * safety

    def bracket(self, price: float, charge: Floats) -> tuple[Floats, Floats]:
        """Intervals below which the falling terms surely outweigh the rising ones and `charge` * t, and above."""
        instance, minor, cycle = self.instance, self.per_order, self.holding + 2 * charge
        own_price = stochastic.weighted(instance, price)
        safety = np.maximum(instance.holding_cost * self.z_max * instance.demand_std, _TINY)
        least_short = own_price * instance.demand_std * stochastic.normal_loss(self.z_max) / 2
        low = np.maximum(
            np.minimum(np.sqrt(minor / cycle), (minor / safety) ** (2 / 3)),
            np.minimum((least_short / cycle) ** (2 / 3), least_short / safety),
        )
        most_short = own_price * stochastic.normal_loss(0.0)
        high = np.maximum(
            2 * np.sqrt((minor + most_short * stochastic.spread(instance, 0.0)) / cycle),
            (4 * most_short * instance.demand_std / cycle) ** (2 / 3),
        )
        return low, high

    def price_within(self, interval: Floats, limit: Floats, by_cost: Bools, guess: Floats) -> Floats:
        """The price at which each row's safety stock costs `limit`, or at which it has that shortage.

        It is 0 or infinite where even the least or the greatest safety factors leave it on one side of the limit.
        """
        instance = self.instance
        spread = stochastic.spread(instance, interval)
        stock_costs, exposure = instance.holding_cost * spread, stochastic.weighted(instance, spread / interval)
        least_z = self.least_z(interval)
        least, most = (
            np.where(by_cost, (z * stock_costs).sum(1) - limit, limit - (stochastic.normal_loss(z) * exposure).sum(1))
            for z in (least_z, self.z_max)
        )
        least_z = np.broadcast_to(least_z, interval.shape)
        price = np.where(least >= 0, 0.0, np.inf)
        rows = np.flatnonzero((least < 0) & (most > 0))
        low = np.log(self.price_for(self.z_min, interval[rows]).min(axis=1))
        high = np.log(self.price_for(self.z_max, interval[rows]).max(axis=1))
        log_price = np.clip(np.log(np.clip(guess[rows], 1e-300, 1e300)), low, high)
        # Newton's method on the logarithms, within a bracket that halving falls back on.
        for _ in range(_MAX_STEPS):
            if not len(rows):
                break
            price[rows] = np.exp(log_price)
            z = np.maximum(self.priced_z(interval[rows], price[rows, None]), least_z[rows])
            cost, shortage = (
                (stock_costs[rows] * z).sum(axis=1),
                (exposure[rows] * stochastic.normal_loss(z)).sum(axis=1),
            )
            excess = np.where(by_cost[rows], cost / limit[rows] - 1, np.log(limit[rows] / shortage))
            moving = (z > least_z[rows]) & (z < self.z_max)
            dearer = (stock_costs[rows] * moving * ndtr(-z) * np.sqrt(2 * np.pi) * np.exp(z * z / 2)).sum(axis=1)
            slope = dearer / np.where(by_cost[rows], limit[rows], price[rows] * shortage)
            low, high = np.where(excess < 0, log_price, low), np.where(excess < 0, high, log_price)
            newton = log_price - excess / np.maximum(slope, 1e-100)
            log_price = np.where((newton > low) & (newton < high), newton, (low + high) / 2)
            going = (np.abs(excess) > SPARE / 2) & (high - low > 1e-14)
            rows, low, high, log_price = rows[going], low[going], high[going], log_price[going]
        return price


class FlooredCosts(ItemCosts):
    """With least fill rates. Each adds to its item's price of shortage at every interval up to the kink."""

    is_smooth = False

    def __init__(self, instance: StochasticInstance, leeway: Leeway) -> None:
        super().__init__(instance, leeway.z_max)
        self._leeway, self.kink = leeway, stochastic.interval_for_floor(instance, 0.0)

    def least_z(self, interval: Floats, items: Selection = ALL) -> Floats:
        return np.minimum(stochastic.least_safety_factor(self.instance, interval, items)[0], self.z_max)

    def _surcharge(self, interval: Floats, price: Numbers, items: Selection) -> Floats:
        """What is added to the price, over h t."""
        needed = stochastic.least_safety_factor(self.instance, interval, items)[1]
        return np.maximum(needed - self._ratio(interval, price, items), 0)

    def _own_price(self, interval: Floats, price: Numbers, items: Selection) -> Floats:
        added = self._surcharge(interval, price, items) * self.instance.holding_cost[items] * interval
        return super()._own_price(interval, price, items) + added

    def _stock_values(self, interval: Floats, price: Numbers, items: Selection, near: Floats | None = None) -> Floats:
        """With the surcharge of the interval `near`, it is a bound at every t, and t times it is concave in t^2."""
        surcharge = self._surcharge(interval if near is None else near, price, items)
        psi = self._psi(self._ratio(interval, price, items) + surcharge)
        minor, cycle, safety = stochastic.item_costs(self.instance, interval, psi, items)
        return minor + cycle * (1 - 2 * surcharge * (1 - self.instance.min_fill_rate[items])) + safety

    def values_at_ends(self, ends: Floats, price: Numbers, items: Selection = ALL) -> Floats:
        near = np.clip(np.sqrt(ends[0] * ends[1]), self._leeway.shortest[items], self._leeway.longest[items])
        return self._stock_values(ends, price, items, near)


class TieredCosts(ItemCosts):
    """With price breaks, at which an item's value drops. `balance` and `bracket` know only what lies between."""

    is_smooth = False

    def at_cap(self) -> ItemCosts:
        return TieredCosts(self.instance, self.z_max, z_min=self.z_max)

    def total(self, interval: Floats, z: Numbers) -> Floats:
        return super().total(interval, z) + missed_discounts(self.instance, interval).sum(axis=-1)

    def values(self, interval: Floats, price: Numbers, items: Selection = ALL) -> Floats:
        return super().values(interval, price, items) + missed_discounts(self.instance, interval, items)

    def values_at_ends(self, ends: Floats, price: Numbers, items: Selection = ALL) -> Floats:
        """Both at the lower price, which is that of the longer end."""
        return super().values_at_ends(ends, price, items) + missed_discounts(self.instance, ends[1], items)


class FlooredTieredCosts(TieredCosts, FlooredCosts):
    """With both."""


def costs_within(instance: StochasticInstance, leeway: Leeway) -> ItemCosts:
    has_breaks = leeway.tiers.has_breaks
    if any(rule.field == "min_fill_rate" for rule in leeway.rules):
        return (FlooredTieredCosts if has_breaks else FlooredCosts)(instance, leeway)
    return (TieredCosts if has_breaks else ItemCosts)(instance, leeway.z_max)
