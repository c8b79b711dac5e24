"""The best (k, f) of each item at a given cycle time, with no cap unless one is asked for."""

import numpy as np

from ...basics.arrays import ALL, Floats, Ints, Numbers, Selection
from ...models import fuzzy
from ...models.fuzzy import FuzzyInstance
from ..choices import neighbours

_BLOCK = 16_384


def _best_count(ratio: Numbers) -> Floats:
    """The whole n >= 1 with n (n - 1) <= ratio <= n (n + 1): the paper's eq. 25 and 26."""
    return np.maximum(np.ceil(np.sqrt(0.25 + ratio) - 0.5), 1)


class ItemSolver:
    """With t = k T, an item costs psi(t) + phi(t / f): an economic order quantity at each echelon.

    Multipliers and delivery counts are held as floats, which are exact far past any that occur.
    """

    def __init__(
        self,
        instance: FuzzyInstance,
        multipliers: Ints | None = None,
        k_max: Numbers = np.inf,
        f_max: Numbers = np.inf,
    ) -> None:
        self.instance = instance
        self.choices = {"multipliers": multipliers, "k_max": k_max, "f_max": f_max}
        self.multipliers = None if multipliers is None else multipliers.astype(float)
        size = instance.n_items
        self.k_max = np.broadcast_to(np.asarray(k_max, dtype=float), size)
        if self.multipliers is not None:
            self.k_max = neighbours(self.multipliers, self.k_max)[0]
        premium = instance.demand * fuzzy.holding_premium(instance)
        splits = premium > 0
        self._f_max = np.where(splits, f_max, 1.0)
        # Where one delivery is best, its cost and the retailer's holding belong to psi.
        self._fixed = instance.minor_cost + ~splits * instance.delivery_cost
        self._holding = instance.demand * np.minimum(instance.holding_cost, instance.retailer_holding_cost)
        self._least_phi = np.sqrt(2 * instance.delivery_cost * premium * splits)
        self._delivery_rate = np.sqrt(splits * premium / np.where(splits, 2 * instance.delivery_cost, 1))
        self._own_cycle = fuzzy.cheapest_cycle(self._fixed, self._holding)

    def best_f(self, interval: Numbers, items: Selection = ALL) -> Floats:
        return np.minimum(_best_count((interval * self._delivery_rate[items]) ** 2), self._f_max[items])

    def best_k(self, f: Numbers, cycle_time: Numbers, items: Selection = ALL) -> Floats:
        ordering, holding = fuzzy.item_rates(self.instance, 1, f, items)
        ratio = 2 * ordering / (holding * cycle_time**2)
        if self.multipliers is None:
            return np.minimum(_best_count(ratio), self.k_max[items])
        below, above = neighbours(self.multipliers, np.sqrt(ratio))
        return np.minimum(np.where(below * above < ratio, above, below), self.k_max[items])

    def alone(self, extra_cost: float = 0.0) -> Floats:
        """Each item's least cost on a cycle of its own, paying `extra_cost` with every order."""
        instance = self.instance
        own_cycle = fuzzy.cheapest_cycle(self._fixed + extra_cost, self._holding)
        ordering, holding = fuzzy.item_rates(instance, 1, self.best_f(own_cycle))
        return np.sqrt(2 * (ordering + extra_cost) * holding)

    def _cost(self, k: Numbers, f: Numbers, cycle_time: Numbers, items: Ints) -> Floats:
        return fuzzy.cost(*fuzzy.item_rates(self.instance, k, f, items), cycle_time)

    def best(self, cycle_time: Numbers, items: Ints | None = None) -> tuple[Floats, Floats]:
        """The best k and f of each of `items`, at one cycle time or at one for each."""
        items = np.arange(self.instance.n_items) if items is None else items
        times = np.broadcast_to(cycle_time, items.shape)
        k, f = np.empty(len(items)), np.empty(len(items))
        # Blocks that fit the processor's cache keep the time linear in the number of items.
        for start in range(0, len(items), _BLOCK):
            block = slice(start, start + _BLOCK)
            k[block], f[block] = self._best(times[block], items[block])
        return k, f

    def _best(self, times: Floats, items: Ints) -> tuple[Floats, Floats]:
        k = self.best_k(self.best_f(self._own_cycle[items], items), times, items)
        f = self.best_f(k * times, items)
        best = self._cost(k, f, times, items)
        # A better choice has psi(t) <= best - least phi, which confines t to a window.
        room = (best - self._least_phi[items]) * (1 + 1e-14)
        shortest, longest = fuzzy.cycles_within(room, self._fixed[items], self._holding[items])
        shortest = np.minimum(shortest, k * times)
        first_k, n_k = self._k_window(shortest / times, longest / times, items)
        first_f = self.best_f(shortest, items)
        n_f = self.best_f(longest, items) - first_f + 1
        # Either number follows from the other in closed form, so walk the shorter list.
        by_k, steps = n_k < n_f, np.minimum(n_k, n_f)
        for walks_k in (True, False):
            rows = np.flatnonzero((by_k == walks_k) & (steps > 0))
            step = 0
            while len(rows):
                chosen, time = items[rows], times[rows]
                if walks_k:
                    new_k = first_k[rows] + step
                    new_k = new_k if self.multipliers is None else self.multipliers[new_k.astype(int)]
                    new_f = self.best_f(new_k * time, chosen)
                else:
                    new_f = first_f[rows] + step
                    new_k = self.best_k(new_f, time, chosen)
                cost = self._cost(new_k, new_f, time, chosen)
                better = cost < best[rows]
                won = rows[better]
                k[won], f[won], best[won] = new_k[better], new_f[better], cost[better]
                step += 1
                rows = rows[steps[rows] > step]
        return k, f

    def _k_window(self, low: Floats, high: Floats, items: Ints) -> tuple[Floats, Floats]:
        """The first allowed k in a window (its position, where they are listed), and how many there are."""
        low, high = np.maximum(low * (1 - 1e-12), 1), np.minimum(high * (1 + 1e-12), self.k_max[items])
        if self.multipliers is None:
            return np.ceil(low), np.floor(high) - np.ceil(low) + 1
        first = np.searchsorted(self.multipliers, low)
        return first + 0.0, np.searchsorted(self.multipliers, high, side="right") - first + 0.0
