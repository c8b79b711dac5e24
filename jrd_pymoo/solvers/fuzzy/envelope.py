"""Branch and bound over the cycle time in the fuzzy model.

G(T) = min over (k, f) of A + H T^2 / 2 is the lower envelope of one line in T^2 for each (k, f).
It is concave, so a chord bounds it from below. Intervals that a chord cannot rule out are halved
until they hold few enough breakpoints to list them all, which ends the search with a proof.
"""

from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple

import numpy as np

from ...basics.arrays import Bools, Floats, Ints, Numbers
from ...models import fuzzy
from ..choices import CycleTimes
from ..clock import Clock
from ..search import chord
from .items import ItemSolver

# Without a major cost, ever shorter cycles are tried until they come this close to the bound; with one, this close.
ZERO_MAJOR_GAP, _TINY_MAJOR_GAP = 1e-6, 1e-10
_SHORTEST_CYCLE = 1e-9
ROUNDING = 1e-13
# Work counts items solved, so that a search without a time limit still ends, and ends alike everywhere.
_BASE_WORK = 3e7
_WORK_PER_ITEM = 600
# All questions together may do this many times the work of one, and a search that cannot end this share of it.
_QUESTIONS_OF_WORK, _ENDLESS_EFFORT = 4, 0.3
# An interval with no more breakpoints than this, or than there are items, has them listed.
_FEW_BREAKPOINTS = 4096
_MAX_STORED_PIECES = 8e6
_CALL_WORK = 3000
_RUN = 1024


class Lines(NamedTuple):
    """Lines A + H T^2 / 2, each with the cycle times for which it stands."""

    ordering: Floats
    holding: Floats
    low: Floats
    high: Floats


class Pieces:
    """Consecutive pieces of G, in runs with a chord each, so that a question reads few of them."""

    def __init__(self, lines: Lines) -> None:
        self._lines = lines
        first = np.arange(0, len(lines.low), _RUN)
        last = np.minimum(first + _RUN, len(lines.low)) - 1
        low, high = lines.low[first], np.maximum(lines.high[last], lines.low[first] * (1 + 1e-9))
        at_low = lines.ordering[first] + lines.holding[first] * low**2 / 2
        at_high = lines.ordering[last] + lines.holding[last] * high**2 / 2
        self.chords = Lines(*chord(low, high, at_low, at_high), low, high)

    def run(self, index: int) -> Lines:
        return Lines(*(field[index * _RUN : (index + 1) * _RUN] for field in self._lines))


# Gives each line's least value and the T at which it has it. It must never gain from a higher line.
Objective = Callable[[Lines], tuple[Floats, Floats]]


class Optimum(NamedTuple):
    value: float
    bound: float
    cycle_time: float
    ordering: float
    holding: float


def least_cost_along(major_cost: float, lines: Lines) -> tuple[Floats, Floats]:
    return fuzzy.least_cost(major_cost + lines.ordering, lines.holding, lines.low, lines.high)


class Envelope:
    """G as far as it has been explored. Every question adds to it, so later ones are quicker."""

    def __init__(self, items: ItemSolver, cycles: CycleTimes, clock: Clock) -> None:
        self.items, self.instance, self._cycles, self._clock = items, items.instance, cycles, clock
        self._knots: dict[float, tuple[float, float, float]] = {}
        self._pieces: dict[float, Pieces] = {}
        self._frame: tuple[Lines, Lines, Floats] | None = None
        self._work = 0.0
        self._max_work = _BASE_WORK + _WORK_PER_ITEM * self.instance.n_items
        self.floor_cost = float(items.alone().sum())
        # Whether cycle times too short to search were left out.
        self.truncated = False
        # Whether ever shorter cycles are allowed, and can always be made up for by larger multipliers.
        self.endless = not cycles.discrete and bool(np.isinf(items.k_max).any())
        for time in cycles.cover(*self._span(), ratio=2):
            self._solve_at(time)

    def include(self, times: Iterable[float]) -> None:
        """Make knots of cycle times that are known to be good."""
        for time in sorted(set(times) - set(self._knots)):
            self._solve_at(time)

    def _solve_at(self, time: float) -> tuple[float, float]:
        k, f = self.items.best(time)
        ordering, holding = fuzzy.rates(self.instance, k, f)
        listed = self.items.multipliers
        # About this many breakpoints lie in each e-fold of T.
        density = (k if listed is None else np.minimum(k, len(listed))).sum() + (f - 1).sum()
        self._knots[float(time)] = float(ordering), float(holding), float(density)
        self._frame = None
        self._work += len(k) + _CALL_WORK
        return float(ordering), float(holding)

    def _span(self) -> tuple[float, float]:
        """Cycle times that hold the optimum for every value that the major cost may take."""
        instance = self.instance
        lowest, highest = instance.major_cost.low, instance.major_cost.high
        ordering, holding = map(float, fuzzy.rates(instance, 1, 1))
        time = float(self._cycles.around(fuzzy.cheapest_cycle(highest + ordering, holding))[0])
        least_per_order = lowest + fuzzy.item_rates(instance, self.items.k_max, 1)[0].sum()
        cheapest = dearest = np.inf
        while True:
            ordering, holding = self._solve_at(time)
            cheapest = min(cheapest, float(fuzzy.cost(lowest + ordering, holding, time)))
            dearest = min(dearest, float(fuzzy.cost(highest + ordering, holding, time)))
            # Cost is at least S / T plus what the items cost alone, and at least the ordering costs.
            excess = max(cheapest - self.floor_cost, ROUNDING * cheapest)
            shortest = max(lowest / excess, least_per_order / cheapest)
            shorter = float(self._cycles.around(time / 2)[0])
            if shortest >= time / 2 or shorter >= time:
                shortest = max(shortest, shorter / 2)
                break
            close = excess <= (_TINY_MAJOR_GAP if lowest else ZERO_MAJOR_GAP) * cheapest
            if (close and self.endless) or time < _SHORTEST_CYCLE:
                shortest, self.truncated = time, True
                break
            time = shorter
        least_holding = instance.demand @ np.minimum(instance.holding_cost, instance.retailer_holding_cost)
        return min(shortest, time), max(float(2 * dearest / least_holding), *self._knots)

    def _lines(self) -> tuple[Lines, Lines, Floats]:
        """The plans at the knots, the chords between them, and the breakpoints expected under each chord."""
        if self._frame is None:
            times = np.array(sorted(self._knots))
            ordering, holding, density = np.array([self._knots[time] for time in times]).T
            reach = (
                (times, times)
                if self._cycles.discrete
                else (np.full_like(times, times[0]), np.full_like(times, times[-1]))
            )
            height = ordering + holding * times**2 / 2
            low, high = times[:-1], times[1:]
            chords = Lines(*chord(low, high, height[:-1], height[1:]), low, high)
            breakpoints = np.maximum(density[:-1], density[1:]) * np.log(high / low)
            self._frame = Lines(ordering, holding, *reach), chords, breakpoints
        return self._frame

    def _sweep(self, low: float, high: float) -> Lines:
        """Every piece of G between two knots, from each item's own breakpoints."""

        def line_at(time: Numbers, items: Ints) -> Floats:
            self._work += len(items) + _CALL_WORK
            return np.array(fuzzy.item_rates(self.instance, *self.items.best(time, items), items))

        items = np.arange(self.instance.n_items)
        left, right = line_at(low, items), line_at(high, items)
        start = left.sum(axis=1, keepdims=True)
        times, changes = [np.empty(0)], [np.empty((2, 0))]
        while (differ := left[1] > right[1]).any():
            items, left, right = items[differ], left[:, differ], right[:, differ]
            crossing = np.clip(fuzzy.cheapest_cycle(right[0] - left[0], left[1] - right[1]), low, high)
            middle = line_at(crossing, items)
            # Only a line with a slope between the two can pass under their crossing.
            under = (middle[1] < left[1]) & (middle[1] > right[1])
            times.append(crossing[~under])
            changes.append((right - left)[:, ~under])
            items = np.tile(items[under], 2)
            left, right = (np.hstack([a[:, under], b[:, under]]) for a, b in ((left, middle), (middle, right)))
        order = np.argsort(cuts := np.concatenate(times), kind="stable")
        ordering, holding = np.hstack([start, start + np.cumsum(np.hstack(changes)[:, order], axis=1)])
        edges = np.r_[low, cuts[order], high]
        return Lines(ordering, holding, edges[:-1], edges[1:])

    def minimise(self, objective: Objective, effort: float = 1.0) -> Optimum:
        """The best plan found, and a bound that equals its value unless time or work ran out."""
        best = Optimum(np.inf, np.inf, np.nan, np.nan, np.nan)
        done: set[float] = set()
        last_work = min(self._work + effort * self._max_work, _QUESTIONS_OF_WORK * self._max_work)
        few = max(_FEW_BREAKPOINTS, self.instance.n_items)

        def worth_a_look(bound: Floats) -> Bools:
            return bound < (best.value - ROUNDING * abs(best.value) if np.isfinite(best.value) else np.inf)

        def offer(lines: Lines) -> Optimum:
            values, times = objective(lines)
            i = len(values) - 1 - int(values[::-1].argmin())
            if not worth_a_look(values[i]):
                return best
            return Optimum(*map(float, (values[i], values[i], times[i], lines.ordering[i], lines.holding[i])))

        while True:
            knots, chords, breakpoints = self._lines()
            best = offer(knots)
            bounds = objective(chords)[0]
            middles = self._cycles.inside(chords.low, chords.high)
            promising = np.flatnonzero(worth_a_look(bounds) & ~np.isnan(middles))
            waiting = [i for i in promising[np.argsort(bounds[promising])] if chords.low[i] not in done]
            if not waiting:
                return best
            for i in waiting[: 4 + len(waiting) // 4]:
                low, high = chords.low[i], chords.high[i]
                if not worth_a_look(bounds[i]):
                    break
                if low not in self._pieces:
                    if self._work > last_work or self._clock.expired():
                        return best._replace(bound=float(bounds[waiting[0]]))
                    if self._cycles.discrete or breakpoints[i] > few:
                        self._solve_at(middles[i])
                        continue
                    if _RUN * sum(len(p.chords.low) for p in self._pieces.values()) > _MAX_STORED_PIECES:
                        self._pieces.clear()
                    self._pieces[low] = Pieces(self._sweep(low, high))
                run_bounds = objective(self._pieces[low].chords)[0]
                for run in np.argsort(run_bounds):
                    if not worth_a_look(run_bounds[run]):
                        break
                    best = offer(self._pieces[low].run(run))
                done.add(low)

    def least_cost(self, major_cost: float) -> Optimum:
        """The cheapest plan if the major cost is this, with a bound over all cycle times."""
        endless = self.truncated and not major_cost
        best = self.minimise(partial(least_cost_along, major_cost), _ENDLESS_EFFORT if endless else 1.0)
        # Unsearched shorter cycles cost at least this much.
        unsearched = self.floor_cost + major_cost / min(self._knots) if self.truncated else np.inf
        if (
            major_cost
            and unsearched < best.value * (1 - ROUNDING)
            and min(self._knots) > _SHORTEST_CYCLE
            and best.bound >= best.value
        ):
            # The span was cut for a lower major cost than this one, which rules shorter cycles out a little further on.
            self._solve_at(min(self._knots) / 2)
            return self.least_cost(major_cost)
        return best._replace(bound=max(min(best.bound, unsearched), min(self.floor_cost, best.value)))
