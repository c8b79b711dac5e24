"""The best (k, f) of each item at a given cycle time, with no cap unless one is asked for."""

from functools import cached_property

import numpy as np

from ...basics.arrays import ALL, Floats, Ints, Numbers, Selection
from ...models import fuzzy
from ...models.fuzzy import Costs
from ..choices import neighbours
from ..leeway import Leeway, Window

_BLOCK = 16_384


def _best_count(ratio: Numbers) -> Floats:
    """The whole n >= 1 with n (n - 1) <= ratio <= n (n + 1): the paper's eq. 25 and 26."""
    return np.maximum(np.ceil(np.sqrt(0.25 + ratio) - 0.5), 1)


def _rows(window: Window | None, rows: Ints) -> Window | None:
    return window and Window(*(part[rows] for part in window))


class ItemSolver:
    """With t = k T, an item costs psi(t) + phi(t / f): an economic order quantity at each echelon.

    Multipliers and delivery counts are held as floats, which are exact far past any that occur. `costs` may list the
    items several times over, each time with other costs.

    Attributes
    ----------
    reach, premium
        For a tier of prices, each row's interval from which it is reached, and what it pays over the lowest price.
    """

    def __init__(
        self, costs: Costs, leeway: Leeway, reach: Floats | None = None, premium: Floats | None = None
    ) -> None:
        self.costs, self.leeway = costs, leeway
        self.reach, self.premium = (np.zeros(len(costs.demand)) if part is None else part for part in (reach, premium))
        self.multipliers = None if leeway.multipliers is None else leeway.multipliers.astype(float)
        self._original = np.arange(len(costs.demand)) % leeway.instance.n_items
        self.k_max = leeway.k_max[self._original]
        self._retail_premium = dearer = costs.demand * fuzzy.holding_premium(costs)
        splits = dearer > 0
        self._f_max = np.where(splits, leeway.f_max[self._original], 1.0)
        # Where one delivery is best, its cost and the retailer's holding belong to psi.
        self._fixed = costs.minor_cost + ~splits * costs.delivery_cost
        self._holding = fuzzy.least_holding(costs)
        self._least_phi = np.sqrt(2 * costs.delivery_cost * dearer * splits)
        self._delivery_rate = np.sqrt(splits * dearer / np.where(splits, 2 * costs.delivery_cost, 1))
        self._own_cycle = fuzzy.cheapest_cycle(self._fixed, self._holding)

    @property
    def by_tier(self) -> "ItemSolver":
        """The solver whose rows are those of each tier of prices in turn."""
        return self

    def best_f(self, interval: Numbers, items: Selection = ALL) -> Floats:
        """Without regard to a greatest delivery."""
        return np.minimum(_best_count((interval * self._delivery_rate[items]) ** 2), self._f_max[items])

    def allowed_f(self, k: Floats, cycle_time: Numbers, items: Selection, window: Window | None) -> Floats:
        f = self.best_f(k * cycle_time, items)
        return f if window is None else np.maximum(f, np.ceil(k / window.per_delivery))

    def best_k(self, f: Numbers, cycle_time: Numbers, items: Selection = ALL, window: Window | None = None) -> Floats:
        ordering, holding = fuzzy.item_rates(self.costs, 1, f, items)
        ratio = 2 * ordering / (holding * cycle_time**2)
        if self.multipliers is None:
            k = _best_count(ratio)
        else:
            below, above = neighbours(self.multipliers, np.sqrt(ratio))
            k = np.where(below * above < ratio, above, below)
        if window is None:
            return np.minimum(k, self.k_max[items])
        most = np.minimum(window.most, self.leeway.rounded_down(f * window.per_delivery))
        return np.maximum(np.minimum(k, most), window.least)

    def alone(self, extra_cost: float = 0.0, longest: Numbers = np.inf) -> tuple[Floats, Floats, Floats]:
        """Each item's least cost on a cycle of its own, paying `extra_cost` with every order; its interval and f."""
        costs, leeway, original = self.costs, self.leeway, self._original
        shortest = np.maximum(leeway.shortest[original], self.reach)
        longest = np.minimum(leeway.longest[original], longest)
        longest_delivery = leeway.longest_delivery[original]
        own_cycle = fuzzy.cheapest_cycle(costs.minor_cost + extra_cost, costs.demand * costs.holding_cost)
        deliveries = np.clip(own_cycle, shortest, longest) * np.maximum(self._delivery_rate, 1 / longest_delivery)
        # The best f is next to the one that lets each echelon have its own best interval.
        f = np.maximum([np.floor(deliveries), np.ceil(deliveries)], np.ceil(shortest / longest_delivery))
        f = np.clip(f, 1, leeway.f_max[original])
        ordering, holding = fuzzy.item_rates(costs, 1, f)
        ends = np.maximum(shortest, 1e-100), np.minimum(longest, f * longest_delivery)
        values, intervals = fuzzy.least_cost(ordering + extra_cost, holding, *ends)
        is_first = values[0] <= values[1]
        least = values.min(axis=0) + self.premium
        return least, np.where(is_first, intervals[0], intervals[1]), np.where(is_first, f[0], f[1])

    @cached_property
    def own_best(self) -> tuple[Floats, Floats, Floats]:
        return self.alone()

    def _stock_cost(self, k: Numbers, f: Numbers, cycle_time: Numbers, items: Selection) -> Floats:
        return fuzzy.cost(*fuzzy.item_rates(self.costs, k, f, items), cycle_time)

    def cost(self, k: Numbers, f: Numbers, cycle_time: Numbers, items: Selection, at: Numbers | None = None) -> Floats:
        """Under price breaks, at the prices that these k reach at the cycle time `at`; by default at their own."""
        return self._stock_cost(k, f, cycle_time, items) + self.premium[items]

    def spans(self, k: Floats, f: Floats, items: Ints) -> tuple[Floats, Floats]:
        """The least and the greatest T at which each row's choice is allowed."""
        low, high = self.leeway.item_spans(k, f, self._original[items])
        return np.maximum(low, self.reach[items] / k), high

    def window(self, low: Numbers, high: Numbers, items: Selection = ALL) -> Window | None:
        """None where the items have no limits of their own."""
        if not self.leeway.has_jumps:
            return None
        return self.leeway.window(low, high, self._original[items], self.reach[items])

    def best(
        self, cycle_time: Numbers, items: Ints | None = None, cell: tuple[Numbers, Numbers] | None = None
    ) -> tuple[Floats, Floats]:
        """The best k and f of each of `items`, at one cycle time or at one for each. k is 0 where none is allowed.

        With a `cell`, the choice is among all that the limits allow at any T from its first end to its second.
        """
        items = np.arange(len(self.k_max)) if items is None else items
        times, low, high = (np.broadcast_to(time, items.shape) for time in (cycle_time, *(cell or [cycle_time] * 2)))
        k, f = np.empty(len(items)), np.empty(len(items))
        # Blocks that fit the processor's cache keep the time linear in the number of items.
        for start in range(0, len(items), _BLOCK):
            block = slice(start, start + _BLOCK)
            if window := self.window(low[block], high[block], items[block]):
                is_barred = window.least > window.most
                window.least[is_barred] = window.most[is_barred] = 1
            k[block], f[block] = self._best(times[block], items[block], window)
            if window:
                k[block][is_barred] = 0
        return k, f

    def intervals_within(
        self, cost: Floats, times: Floats, items: Ints, window: Window | None
    ) -> tuple[Floats, Floats]:
        """Where t must lie for an item to cost no more than this: psi(t) is at most that cost less the least phi."""
        room = (cost - self._least_phi[items]) * (1 + 1e-14)
        shortest, longest = fuzzy.cycles_within(room, self._fixed[items], self._holding[items])
        if window is None:
            return shortest, longest
        # Where deliveries must be small, phi is higher, which narrows the window.
        costs, longest = self.costs, np.maximum(np.minimum(longest, window.most * times), times)
        between = 1 / np.maximum(self._delivery_rate[items], 1 / np.minimum(longest, window.per_delivery * times))
        phi = fuzzy.cost(costs.delivery_cost[items], self._retail_premium[items], between)
        room = cost - phi + 1e-14 * (cost + np.abs(phi))
        low, high = fuzzy.cycles_within(room, costs.minor_cost[items], costs.demand[items] * costs.holding_cost[items])
        return np.maximum(np.maximum(shortest, low), window.least * times), np.minimum(longest, high)

    def _best(self, times: Floats, items: Ints, window: Window | None) -> tuple[Floats, Floats]:
        usual_f = self.own_best[2][items] if window else self.best_f(self._own_cycle[items], items)
        k = self.best_k(usual_f, times, items, window)
        f = self.allowed_f(k, times, items, window)
        best = self._stock_cost(k, f, times, items)
        shortest, longest = self.intervals_within(best, times, items, window)
        shortest = np.minimum(shortest, k * times)
        first_k, n_k = self.k_window(shortest / times, longest / times, items, window)
        first_f = self.allowed_f(shortest / times * (1 - 1e-12), times, items, window)
        n_f = self.allowed_f(longest / times * (1 + 1e-12), times, items, window) - first_f + 1
        # Either number follows from the other in closed form, so walk the shorter list.
        by_k, steps = n_k < n_f, np.minimum(n_k, n_f)
        if window:
            # One candidate is the choice that is already known.
            steps[(n_k == 1) | ((n_f == 1) & (first_f == usual_f) & (f == usual_f))] = 0
        for walks_k in (True, False):
            rows = np.flatnonzero((by_k == walks_k) & (steps > 0))
            step = 0
            while len(rows):
                chosen, time, own = items[rows], times[rows], _rows(window, rows)
                if walks_k:
                    new_k = self.k_at(first_k[rows] + step)
                else:
                    new_f = first_f[rows] + step
                    new_k = self.best_k(new_f, time, chosen, own)
                if walks_k or own:
                    new_f = self.allowed_f(new_k, time, chosen, own)
                cost = self._stock_cost(new_k, new_f, time, chosen)
                better = cost < best[rows]
                won = rows[better]
                k[won], f[won], best[won] = new_k[better], new_f[better], cost[better]
                step += 1
                rows = rows[steps[rows] > step]
        return k, f

    def k_window(self, low: Floats, high: Floats, items: Ints, window: Window | None) -> tuple[Floats, Floats]:
        """The number of the first allowed k from `low` to `high`, for `k_at`, and how many there are."""
        low = np.maximum(low * (1 - 1e-12), window.least if window else 1)
        high = np.minimum(high * (1 + 1e-12), window.most if window else self.k_max[items])
        if self.multipliers is None:
            return np.ceil(low), np.floor(high) - np.ceil(low) + 1
        first = np.searchsorted(self.multipliers, low)
        return first + 0.0, np.searchsorted(self.multipliers, high, side="right") - first + 0.0

    def k_at(self, number: Floats) -> Floats:
        return number if self.multipliers is None else self.multipliers[number.astype(np.intp)]
