"""Branch and bound over the cycle time in the fuzzy model.

G(T) = min over (k, f) of A + H T^2 / 2 is the lower envelope of one line in T^2 for each (k, f).
It is concave, but for jumps at limits, so a chord bounds it from below. Intervals that a chord cannot rule out are
halved until they hold few enough breakpoints to list them all, which ends the search with a proof.
"""

from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple

import numpy as np

from ...basics.arrays import Bools, Floats
from ...models import fuzzy
from ...models.instance import missed_discounts
from ..clock import Clock
from ..conflicts import first_cycle
from ..leeway import BARRED
from ..numerics import chord
from .items import ItemSolver
from .pieces import RUN, Lines, Pieces, chords_between, free_pieces, limited_pieces

# Without a major cost, ever shorter cycles are tried until they come this close to the bound; with one, this close.
ZERO_MAJOR_GAP, _TINY_MAJOR_GAP = 1e-6, 1e-10
SHORTEST_CYCLE = 1e-9
ROUNDING = 1e-13
# Work counts items solved, so that a search without a time limit still ends, and ends alike everywhere.
_BASE_WORK = 3e7
_WORK_PER_ITEM = 600
# All questions together may do this many times the work of one, and a search that cannot end this share of it.
_QUESTIONS_OF_WORK, _ENDLESS_EFFORT = 4, 0.3
# An interval with no more breakpoints than this, or than there are items, has them listed.
_FEW_BREAKPOINTS = 4096
# Under limits a chord rules out less and takes longer, so this many times as many are listed.
_LIMITED_FACTOR = 6
_MAX_STORED_PIECES = 8e6
_CALL_WORK = 3000


# Gives each line's least value and the T at which it has it. It must never gain from a higher line.
Objective = Callable[[Lines], tuple[Floats, Floats]]


class _Knot(NamedTuple):
    """The best line at one T, and the T for which the limits allow its choices."""

    ordering: float
    holding: float
    density: float
    low: float
    high: float
    premium: float


class Optimum(NamedTuple):
    value: float
    bound: float
    cycle_time: float
    ordering: float
    holding: float
    premium: float


def least_cost_along(major_cost: float, lines: Lines) -> tuple[Floats, Floats]:
    cost, time = fuzzy.least_cost(major_cost + lines.ordering, lines.holding, lines.low, lines.high)
    return cost + lines.premium, time


class Envelope:
    """G as far as it has been explored. Every question adds to it, so later ones are quicker."""

    def __init__(self, items: ItemSolver, major_costs: tuple[float, float], clock: Clock) -> None:
        """It will be asked about major costs from the first of these to the second."""
        self.items, self._cycles, self._clock = items, items.leeway.cycles, clock
        self._knots: dict[float, _Knot] = {}
        self._chords: dict[tuple[float, float], tuple[float, float]] = {}
        self._pieces: dict[float, Pieces] = {}
        self._frame: tuple[Lines, Lines, Floats] | None = None
        self._n_items, self._work = len(items.k_max), 0.0
        self._max_work = _BASE_WORK + _WORK_PER_ITEM * self._n_items
        self.floor_cost = float(items.own_best[0].sum())
        # Whether cycle times too short to search were left out.
        self.truncated = False
        for time in self._cycles.cover(*self._span(*major_costs), ratio=2):
            self._solve_at(time)

    def include(self, times: Iterable[float]) -> None:
        """Make knots of cycle times that are known to be good."""
        for time in sorted(set(times) - set(self._knots)):
            self._solve_at(time)

    def _premium(self, intervals: Floats) -> Floats:
        leeway = self.items.leeway
        return missed_discounts(leeway.instance, intervals).sum(axis=-1) if leeway.tiers.has_breaks else np.zeros(())

    def _solve_at(self, time: float) -> _Knot:
        """A is `BARRED` if the limits allow no choices."""
        (k, f), leeway = self.items.best(time), self.items.leeway
        is_allowed, k = bool(k.all()), np.maximum(k, 1)
        ordering, holding = map(float, fuzzy.rates(self.items.costs, k, f))
        listed = self.items.multipliers
        # About this many breakpoints lie in each e-fold of T.
        density = (k if listed is None else np.minimum(k, len(listed))).sum() + (f - 1).sum()
        low, high = leeway.item_spans(k, f) if leeway.limits_items else (np.zeros(1), np.full(1, np.inf))
        if leeway.tiers.has_breaks:
            low = np.append(low, leeway.tier_span(k, leeway.tier_at(k * time))[0])
        reach = min(float(low.max()), time), max(float(high.min()), time)
        knot = _Knot(
            ordering if is_allowed else BARRED, holding, float(density), *reach, float(self._premium(k * time))
        )
        self._knots[float(time)] = knot
        self._frame = None
        self._work += len(k) + _CALL_WORK
        return knot

    def _span(self, lowest: float, highest: float) -> tuple[float, float]:
        """Cycle times that hold the optimum for every major cost from the lowest to the highest."""
        costs, leeway = self.items.costs, self.items.leeway
        ordering, holding = map(float, fuzzy.rates(costs, 1, 1))
        time = first_cycle(leeway, float(fuzzy.cheapest_cycle(highest + ordering, holding)) or 1.0)
        least_per_order = lowest + fuzzy.item_rates(costs, self.items.k_max, 1)[0].sum()
        cheapest = dearest = np.inf
        while True:
            knot = self._solve_at(time)
            items_cost = float(fuzzy.cost(knot.ordering, knot.holding, time)) + knot.premium
            cheapest, dearest = min(cheapest, items_cost + lowest / time), min(dearest, items_cost + highest / time)
            # Cost is at least S / T plus what the items cost alone, and at least the ordering costs.
            excess = max(cheapest - self.floor_cost, ROUNDING * cheapest)
            shortest = max(lowest / excess, least_per_order / cheapest)
            shorter = float(self._cycles.around(time / 2)[0])
            if shortest >= time / 2 or shorter >= time:
                shortest = max(shortest, shorter / 2)
                break
            close = excess <= (_TINY_MAJOR_GAP if lowest else ZERO_MAJOR_GAP) * cheapest
            if (close and leeway.is_endless) or time < SHORTEST_CYCLE:
                shortest, self.truncated = time, True
                break
            time = shorter
        least_holding = fuzzy.least_holding(costs).sum()
        longest = min(float(2 * dearest / least_holding), leeway.longest_cycle)
        return min(shortest, time), max(longest, *self._knots)

    def _limited_chord(self, low: float, high: float) -> tuple[float, float]:
        """A line under G where choices come and go: the chord for all that are allowed anywhere between the two."""
        if (low, high) not in self._chords:
            ends = np.array([low, high])
            k, f = np.array([self.items.best(end, cell=(low, high)) for end in ends]).transpose(1, 0, 2)
            costs = fuzzy.cost(*fuzzy.rates(self.items.costs, np.maximum(k, 1), f), ends) + BARRED * (not k.all())
            costs += self._premium(k * high)
            # Choices that are allowed for only a part of the way can take a chord under what the items cost alone.
            costs = costs if costs.min() > self.floor_cost else np.full(2, self.floor_cost)
            ordering, holding = chord(ends[:1], ends[1:], *costs * ends)
            self._chords[low, high] = float(ordering[0]), float(holding[0])
            self._work += 2 * (self._n_items + _CALL_WORK)
        return self._chords[low, high]

    def _lines(self) -> tuple[Lines, Lines, Floats]:
        """The plans at the knots, the chords between them, and the breakpoints expected under each chord."""
        if self._frame is None:
            times = np.array(sorted(self._knots))
            ordering, holding, density, first, last, premium = np.array([self._knots[time] for time in times]).T
            reach = (times, times) if self._cycles.discrete else (first.clip(min=times[0]), last.clip(max=times[-1]))
            height = ordering + holding * times**2 / 2 + premium * times
            low, high = times[:-1], times[1:]
            chords = chords_between(low, high, height[:-1], height[1:])
            for cell in range(len(low)) if self.items.leeway.has_jumps else ():
                chords.ordering[cell], chords.holding[cell] = self._limited_chord(low[cell], high[cell])
            breakpoints = np.maximum(density[:-1], density[1:]) * np.log(high / low)
            knots = Lines(ordering, holding, reach[0], reach[1], premium).of(ordering < BARRED)
            self._frame = knots, chords, breakpoints
        return self._frame

    def _sweep(self, low: float, high: float) -> Pieces:
        is_limited = self.items.leeway.has_jumps
        lines, work = (limited_pieces if is_limited else free_pieces)(self.items, low, high)
        self._work += sum(work) + _CALL_WORK * len(work)
        return Pieces(lines, is_concave=not is_limited)

    def minimise(self, objective: Objective, effort: float = 1.0, enough: float = -np.inf) -> Optimum:
        """The best plan found, and a bound that equals its value unless time or work ran out, or that is `enough`."""
        best = Optimum(np.inf, np.inf, np.nan, np.nan, np.nan, np.nan)
        done: set[float] = set()
        last_work = min(self._work + effort * self._max_work, _QUESTIONS_OF_WORK * self._max_work)
        few = max(_FEW_BREAKPOINTS, self._n_items) * (_LIMITED_FACTOR if self.items.leeway.has_jumps else 1)

        def worth_a_look(bound: Floats) -> Bools:
            return bound < (best.value - ROUNDING * abs(best.value) if np.isfinite(best.value) else np.inf)

        def offer(lines: Lines) -> Optimum:
            values, times = objective(lines)
            i = len(values) - 1 - int(values[::-1].argmin())
            if not worth_a_look(values[i]):
                return best
            line = lines.ordering[i], lines.holding[i], lines.premium[i]
            return Optimum(*map(float, (values[i], values[i], times[i], *line)))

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
                    if best.value <= enough or self._work > last_work or self._clock.expired():
                        return best._replace(bound=float(bounds[waiting[0]]))
                    if self._cycles.discrete or breakpoints[i] > few:
                        self._solve_at(middles[i])
                        continue
                    if RUN * sum(len(p.chords.low) for p in self._pieces.values()) > _MAX_STORED_PIECES:
                        self._pieces.clear()
                    self._pieces[low] = self._sweep(low, high)
                run_bounds = objective(self._pieces[low].chords)[0]
                for run in np.argsort(run_bounds):
                    if not worth_a_look(run_bounds[run]):
                        break
                    best = offer(self._pieces[low].run(run))
                done.add(low)

    def least_cost(self, major_cost: float) -> Optimum:
        """The cheapest plan if the major cost is this, with a bound over all cycle times."""
        endless = self.truncated and not major_cost
        effort, enough = (_ENDLESS_EFFORT, self.floor_cost * (1 + ZERO_MAJOR_GAP / 2)) if endless else (1.0, -np.inf)
        best = self.minimise(partial(least_cost_along, major_cost), effort, enough)
        # Unsearched shorter cycles cost at least this much.
        unsearched = self.floor_cost + major_cost / min(self._knots) if self.truncated else np.inf
        if (
            major_cost
            and unsearched < best.value * (1 - ROUNDING)
            and min(self._knots) > SHORTEST_CYCLE
            and best.bound >= best.value
        ):
            # The span was cut for a lower major cost than this one, which rules shorter cycles out a little further on.
            self._solve_at(min(self._knots) / 2)
            return self.least_cost(major_cost)
        return best._replace(bound=max(min(best.bound, unsearched), min(self.floor_cost, best.value)))
