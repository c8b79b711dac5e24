"""Branch and bound over cells of T, for a question with limits that all items share.

A budget and an order value each get a price. At any prices the items separate again, and the least of cost plus priced
excess is a bound. Each cell finds its own best prices, and the last gap is closed by listing, where items are few.
"""

import numpy as np

from ...basics.arrays import Floats, Ints, blocks
from ...models import fuzzy
from ...models.fuzzy import Costs
from ..clock import Clock
from ..knapsack import options_around, within_limit
from ..leeway import BARRED
from ..numerics import chord
from .combinations import combinations_under
from .envelope import SHORTEST_CYCLE
from .items import ItemSolver
from .pool import Pool, Question, Sums, answers, sums_of
from .tiers import solver_for

# The places of the cost, and of the excess over the budget and over the order value, among a cell's terms and prices.
_COST, _BUDGET, _VALUE = range(3)
_FIRST_RATIO, _FIRST_REACH = 1.3, 3
# Cells are listed from this ratio of their ends down, with up to this many items, and are split down to the last.
_LISTED_RATIO, _LISTED_ITEMS, _NARROWEST_RATIO = 1.08, 150, 1.0005
# A price starts at the first of these, and its first step is by the second. Each step is the cube of the one before.
_FIRST_PRICE, _FIRST_STEP, _GREATEST_STEP, _GREATEST_PRICE = 0.05, 1.15, 30, 1e6
_MAX_PRICES, _MAX_ROUNDS, _MOST_CELLS = 14, 30, 64
# Prices are sought until a cell's bound is known to this part of its distance from the best plan.
_ROUGH_PART = 0.1
_REPAIRED_CELLS = 2
# Without a major cost, plans are drawn at these shares of a usual interval, and at these multiples of the prices.
_ENDLESS_SHARES, _FIRMER_PRICES = np.geomspace(0.3, 1e-5, 11), (1, 1.003, 1.02, 1.2)
_BLOCK = 100_000
# Work counts items solved, so that the search ends, and ends alike everywhere.
_BASE_WORK, _WORK_PER_ITEM, _CALL_WORK = 3e6, 1200, 3000


class CellSearch:
    """The pool must hold a plan that the question allows. Better ones are added to it."""

    def __init__(self, pool: Pool, question: Question, tolerance: float, clock: Clock) -> None:
        self._pool, self._question, self._tolerance, self._clock = pool, question, tolerance, clock
        self._instance, self._leeway = pool.instance, pool.leeway
        self._corners = np.array([corner[1:] for corner in fuzzy.corners_of(pool.instance)])
        self._axes = [_BUDGET] * bool(question.constraint) + [_VALUE] * pool.leeway.limits_value
        self._ceiling, self._start, _ = pool.best(question)
        # The excess over the order value is counted in shares of it, times this, so that prices are near 1.
        self._scale = self._ceiling
        self._work_left = _BASE_WORK + _WORK_PER_ITEM * pool.instance.n_items

    @property
    def _enough(self) -> float:
        """A cell with this bound holds nothing worth finding."""
        return self._ceiling * (1 - self._tolerance)

    def _solver(self, prices: Floats) -> tuple[ItemSolver, Floats, Floats]:
        """For rows of prices: the items with priced costs, and the major cost and the credit that go with them.

        Cost plus priced excess is (1 + the budget's price) times the cost that these give, less the credit.
        """
        objective, constraint = self._question.objective, self._question.constraint or self._question.objective
        shares = prices[:, :_VALUE] / prices[:, :_VALUE].sum(axis=1, keepdims=True)
        costs = np.einsum("rc,cfi->fri", shares @ [objective.weights, constraint.weights], self._corners)
        per_value = prices[:, _VALUE] * shares[:, _COST] * self._scale / self._leeway.max_value
        rows = Costs(np.tile(self._instance.demand, len(prices)), *costs.reshape(4, -1))
        solver = solver_for(rows, self._leeway, np.repeat(per_value, self._instance.n_items))
        credit = prices[:, _BUDGET] * self._question.budget + prices[:, _VALUE] * self._scale
        return solver, shares @ [objective.major_cost, constraint.major_cost], credit

    def _offer(self, k: Floats, f: Floats, tier: Ints) -> Sums:
        """Keep the best of some rows of choices."""
        sums = sums_of(self._instance, self._leeway, k, f, tier)
        costs = answers(self._question, sums, self._leeway)[0]
        if costs.min() < self._ceiling:
            self._ceiling, row = float(costs.min()), costs.argmin()
            self._pool.add(k[row], f[row], tier[row])
        return sums

    def _offer_at(self, time: float, k: Floats, f: Floats) -> None:
        self._offer(k, f, self._leeway.tier_at(k * time))

    def _terms_at(self, sums: Sums, time: Floats | float) -> Floats:
        """The cost, the cost that the budget limits, and the scaled order value, on a first axis."""
        levels = self._question.objective, self._question.constraint or self._question.objective
        costs = (fuzzy.cost(*sums.line(level), time) + sums.premium for level in levels)
        return np.array([*costs, self._scale * sums.value * time / self._leeway.max_value])

    def _own_terms(self, solver: ItemSolver, row: int, longest: float) -> Floats:
        """The terms if each item had a cycle of its own, and the basic cycle were as long as it can be."""
        _, interval, f = (part.reshape(-1, self._instance.n_items)[row] for part in solver.own_best)
        k, tier = np.maximum(interval, 1e-50) / longest, self._leeway.tier_at(interval)
        return self._terms_at(sums_of(self._instance, self._leeway, k, f, tier), longest)

    def _terms(self, cells: Ints) -> Floats:
        """Bound these cells at their present prices. Gives the cost and the excesses with which each reaches that."""
        prices, high, size = self._prices[cells], self._high[cells], self._instance.n_items
        is_open = self._low[cells] == 0
        ends = np.array([np.where(is_open, high, self._low[cells]), high])
        solver, major_cost, credit = self._solver(prices)
        by_item = np.repeat(ends, size, axis=1)
        k, f = solver.best(by_item.ravel(), np.tile(np.arange(len(cells) * size), 2), tuple(np.tile(by_item, 2)))
        is_barred = ~k.reshape(2, -1, size).all(axis=(0, 2)) & ~is_open
        k, f = np.maximum(k, 1).reshape(-1, size), f.reshape(-1, size)
        sums = self._offer(k, f, self._leeway.tier_at(k * np.tile(high, 2)[:, None]))
        heights = self._terms_at(sums, ends.ravel()).reshape(3, 2, -1) * ends
        low, high = ends[0], np.maximum(high, ends[0] * (1 + 1e-9))
        time = fuzzy.least_cost(*chord(low, high, *np.einsum("ter,rt->er", heights, prices)), *ends)[1]
        along = (time**2 - low**2) / (high**2 - low**2)
        terms = ((heights[:, 0] + along * (heights[:, 1] - heights[:, 0])) / time).T
        for row in np.flatnonzero(is_open).tolist():
            terms[row] = self._own_terms(solver, row, ends[1, row])
        terms -= [0, self._question.budget, self._scale]
        bound = np.where(is_barred, BARRED, (terms * prices).sum(axis=1))
        better = bound > self._priced_bound[cells]
        self._priced_bound[cells[better]], self._time[cells[better]] = bound[better], time[better]
        self._best_prices[cells[better]] = prices[better]
        if self._leeway.has_jumps:
            alone = solver.own_best[0].reshape(-1, size).sum(axis=1) + major_cost / high
            bound = np.maximum(bound, alone * (1 + prices[:, _BUDGET]) - credit)
        self._bound[cells] = np.maximum(self._bound[cells], bound)
        self._work_left -= k.size + _CALL_WORK
        return terms

    def _ascend(self, cells: Ints, axes: list[int]) -> Floats:
        """Raise the bounds by the price on the first axis, with the best prices on the others for each.

        The bound is concave in a price, and each try gives a tangent. The next try is where the two nearest cross.
        """
        if not axes:
            return self._terms(cells)
        axis, live, step = axes[0], np.arange(len(cells)), _FIRST_STEP
        over, under, mixed = np.full((3, len(cells), 3), np.nan)
        best = np.full(len(cells), -np.inf)
        for _ in range(_MAX_PRICES):
            terms, prices = self._ascend(cells[live], axes[1:]), self._prices[cells[live]]
            for inner in axes[1:]:
                terms[:, _COST] += prices[:, inner] * terms[:, inner]
                terms[:, inner] = 0
            is_over, price = terms[:, axis] > 0, prices[:, axis].copy()
            over[live[is_over]], under[live[~is_over]] = terms[is_over], terms[~is_over]
            best[live] = np.maximum(best[live], (terms * prices).sum(axis=1))
            prices[:, axis], difference = 0, under[live] - over[live]
            mix = under[live] - difference * (under[live, axis] / difference[:, axis])[:, None]
            top, is_bracketed = (mix * prices).sum(axis=1), ~np.isnan(difference[:, _COST])
            mixed[live] = np.where(is_bracketed[:, None], mix, terms)
            precision = np.maximum(max(self._tolerance, 1e-6) * self._ceiling / 4, _ROUGH_PART * (self._enough - top))
            is_done = np.where(is_bracketed, top - best[live] <= precision, ~is_over & (price == 0))
            is_done |= (self._bound[cells[live]] >= self._enough) | (is_over & (price >= _GREATEST_PRICE))
            outward = np.where(is_over, np.maximum(price * step, _FIRST_PRICE), price / step * (step < _GREATEST_STEP))
            following = np.where(is_bracketed, -(difference * prices).sum(axis=1) / difference[:, axis], outward)
            live, step = live[~is_done], min(step**3, _GREATEST_STEP)
            if not len(live) or self._is_spent():
                break
            self._prices[cells[live], axis] = np.clip(following[~is_done], 0, _GREATEST_PRICE)
        return mixed

    def _is_spent(self) -> bool:
        return self._work_left < 0 or self._clock.expired()

    def _repair(self, cell: int) -> None:
        """A plan from a cell's prices that keeps the items' limits and the order value."""
        leeway, prices = self._leeway, self._best_prices[cell, None].copy()
        if (time := leeway.cycle_near(float(self._time[cell]))) is None:
            return
        k, f = self._solver(prices)[0].best(time)
        self._offer_at(time, np.maximum(k, 1)[None], f[None])
        if leeway.limits_value:
            prices[:, _VALUE] = 0
            solver, window = self._solver(prices)[0], leeway.window(time, time)
            options = np.clip(leeway.rounded_down(options_around(k).clip(min=1)), window.least, window.most)
            if leeway.tiers.has_breaks:
                options = np.vstack([options, leeway.least_choices(time)[0]])
            deliveries = solver.allowed_f(options, time, slice(None), window)
            costs = solver.cost(options, deliveries, time, slice(None))
            if found := within_limit(costs, options * time * leeway.value_rates(options * time), leeway.max_value):
                self._offer_at(time, *(np.take_along_axis(part, found[0][None], 0) for part in (options, deliveries)))

    def _list(self, cell: int) -> bool:
        """Try every choice that could beat the best plan in a cell. Says whether they were few enough."""
        prices = self._best_prices[cell, None]
        solver, major_cost, credit = self._solver(prices)
        ceiling = float((self._enough + credit[0]) / (1 + prices[0, _BUDGET]))
        ends = np.array([self._low[cell], self._high[cell]])
        self._work_left -= _CALL_WORK * self._instance.n_items
        found = combinations_under(solver, float(major_cost[0]), ends, ceiling, _BUDGET in self._axes)
        if found is not None and len(found[0]):
            self._offer(*found)
        return found is not None

    def _lay(self, low: Floats, high: Floats, prices: Floats, bound: Floats) -> None:
        """Make these the open cells, drawn in to allowed cycle times."""
        leeway = self._leeway
        low, high = leeway.cycles.within(low, high)
        costs = fuzzy.blended(self._instance, self._question.objective.weights)
        per_order = self._question.objective.major_cost + fuzzy.item_rates(costs, leeway.k_max, 1)[0].sum()
        kept = (low <= high) & (high * (1 + 1e-9) >= (leeway.shortest / leeway.k_max).max())
        self._low, self._high, self._prices = low[kept], high[kept], prices[kept]
        self._bound = np.maximum(bound[kept], per_order / self._high)
        self._best_prices, self._time = self._prices.copy(), self._high.copy()
        self._priced_bound = np.full(kept.sum(), -np.inf)

    def _split(self, cells: Ints) -> None:
        low, high, cycles = self._low[cells], self._high[cells], self._leeway.cycles
        middle = np.where(low > 0, np.sqrt(low * high), high / 2)
        after = middle * (1 + 1e-12) if cycles.discrete else middle
        prices, bound = np.tile(self._best_prices[cells], (2, 1)), np.tile(self._bound[cells], 2)
        self._lay(np.r_[low, after], np.r_[middle, high], prices, bound)

    def _endless_bound(self, longest: float) -> float:
        """Without a major cost, ever shorter cycles approach the bound of items on cycles of their own."""
        self._lay(np.zeros(1), np.array([longest]), np.array([[1.0, 0, 0]]), np.zeros(1))
        for share in _ENDLESS_SHARES:
            self._ascend(np.arange(1), self._axes)
            prices = self._best_prices.copy()
            own_intervals = self._solver(prices)[0].own_best[1]
            self._time[0] = max(share * np.median(own_intervals), SHORTEST_CYCLE)
            for factor in _FIRMER_PRICES:
                self._best_prices[0, _BUDGET:] = prices[0, _BUDGET:] * factor
                self._repair(0)
            self._best_prices = prices
            if self._bound[0] >= self._enough or self._is_spent():
                break
        return float(min(self._bound[0], self._ceiling))

    def bound(self) -> float:
        """No allowed plan costs less. It is the best plan's cost, but for the tolerance, if the search closes."""
        costs, size = fuzzy.blended(self._instance, self._question.objective.weights), self._instance.n_items
        least_holding = float(fuzzy.least_holding(costs).sum())
        longest = max(min(2 * self._ceiling / least_holding, self._leeway.longest_cycle), self._start)
        if self._leeway.is_endless and not self._instance.major_cost.high:
            return self._endless_bound(longest)
        count = int(np.log(_FIRST_REACH * longest / self._start) / np.log(_FIRST_RATIO)) + 2
        edges = np.r_[0, np.geomspace(self._start / _FIRST_REACH, longest * (1 + 1e-12), count)]
        self._lay(edges[:-1], edges[1:], np.tile([1.0, 0, 0], (count, 1)), np.zeros(count))
        closed = np.inf
        for _ in range(_MAX_ROUNDS):
            cells = np.flatnonzero(self._bound < self._enough)
            for block in blocks(np.full(len(cells), size), _BLOCK):
                self._ascend(cells[block], self._axes)
            order = np.argsort(self._bound, kind="stable")
            for cell in order[:_REPAIRED_CELLS] if size > _LISTED_ITEMS or self._leeway.has_jumps else ():
                if self._bound[cell] < self._enough:
                    self._repair(cell)
            for cell in order[(self._high <= self._low * _LISTED_RATIO)[order]] if size <= _LISTED_ITEMS else ():
                if self._bound[cell] < self._enough and not self._is_spent():
                    self._repair(cell)
                    enough = self._enough
                    if not self._list(cell):
                        break
                    self._bound[cell] = enough
            is_open = (self._bound < self._enough) & (
                self._high > np.maximum(self._low * _NARROWEST_RATIO, SHORTEST_CYCLE)
            )
            cells = order[is_open[order]][: 0 if self._is_spent() else _MOST_CELLS]
            closed = min(closed, np.delete(self._bound, cells).min(initial=np.inf))
            self._split(cells)
            if not len(self._bound):
                break
        return float(min(closed, self._bound.min(initial=np.inf), self._ceiling))
