"""Every piece of G(T) = min over (k, f) of A + H T^2 / 2 between two cycle times, from each item's own breakpoints."""

from typing import NamedTuple

import numpy as np

from ...basics.arrays import Bools, Floats, Ints, Numbers
from ...models import fuzzy
from ..leeway import BARRED, NOISE
from ..numerics import chord
from .items import ItemSolver
from .tiers import TieredSolver

RUN = 1024
# A stretch is searched this far within its ends, so that a choice allowed only at an end is left to its neighbour.
_WITHIN = 3 * NOISE


class Lines(NamedTuple):
    """Lines A + H T^2 / 2, each with the cycle times for which it stands. Missed discounts add `premium` T."""

    ordering: Floats
    holding: Floats
    low: Floats
    high: Floats
    premium: Floats

    def height(self, time: Floats) -> Floats:
        return self.ordering + self.holding * time**2 / 2 + self.premium * time

    def of(self, rows: Ints | Bools | slice) -> "Lines":
        return Lines(*(part[rows] for part in self))


def chords_between(low: Floats, high: Floats, at_low: Floats, at_high: Floats) -> Lines:
    return Lines(*chord(low, high, at_low, at_high), low, high, np.zeros(len(low)))


class Pieces:
    """Consecutive pieces of G, in runs with a line under each, so that a question reads few of them."""

    def __init__(self, lines: Lines, is_concave: bool) -> None:
        self._lines = lines
        first = np.arange(0, len(lines.low), RUN)
        last = np.minimum(first + RUN, len(lines.low)) - 1
        low, high = lines.low[first], np.maximum(lines.high[last], lines.low[first] * (1 + 1e-9))
        self.chords = chords_between(low, high, lines.of(first).height(low), lines.of(last).height(high))
        if not is_concave and len(first):
            own = self.chords.of(np.arange(len(lines.low)) // RUN)
            above = [own.height(end) - lines.height(end) for end in (lines.low, lines.high)]
            self.chords.ordering[:] -= np.maximum.reduceat(np.maximum(*above), first)

    def run(self, index: int) -> Lines:
        return self._lines.of(slice(index * RUN, (index + 1) * RUN))


def _added_up(start: Floats, times: Floats, changes: Floats, low: float, high: float) -> tuple[Floats, Floats]:
    """The running totals of changes at these times, and the edges of the stretches for which they hold."""
    order = np.argsort(times, kind="stable")
    return np.hstack([start, start + np.cumsum(changes[:, order], axis=1)]), np.r_[low, times[order], high]


def free_pieces(solver: ItemSolver, low: float, high: float) -> tuple[Lines, list[int]]:
    """For items without limits. Also gives the number of items solved in each round."""
    work = list[int]()

    def line_at(time: Numbers, items: Ints) -> Floats:
        work.append(len(items))
        return np.array(fuzzy.item_rates(solver.costs, *solver.best(time, items), items))

    items = np.arange(len(solver.k_max))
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
    (ordering, holding), edges = _added_up(start, np.concatenate(times), np.hstack(changes), low, high)
    return Lines(ordering, holding, edges[:-1], edges[1:], 0 * holding), work


class _Stretches(NamedTuple):
    """Spans of T, each of one item, with the k and f that are best there. k is 0 where none is allowed."""

    item: Ints
    low: Floats
    high: Floats
    k: Floats
    f: Floats


def _by_splitting(solver: ItemSolver, items: Ints, low: Floats, high: Floats, work: list[int]) -> list[_Stretches]:
    """Split each span where a choice that is best at one of its ends opens, closes or is overtaken."""
    found = []
    while len(items):
        work.append(2 * len(items))
        inner = low * (1 + _WITHIN), high * (1 - _WITHIN)
        k, f = np.array([solver.best(end, items, inner) for end in (low, high)]).transpose(1, 0, 2)
        some_k = np.maximum(k, 1)
        edges = np.vstack(solver.spans(some_k, f, items))
        cut = np.where((inner[0] < edges) & (edges < inner[1]) & (k[0] > 0), edges, np.inf).min(axis=0)
        ordering, holding = fuzzy.item_rates(solver.costs, some_k, f, items)
        rows = np.flatnonzero(np.isinf(cut) & (holding[0] > holding[1]))
        crossing = fuzzy.cheapest_cycle(ordering[1, rows] - ordering[0, rows], holding[0, rows] - holding[1, rows])
        cut[rows] = np.where((inner[0][rows] < crossing) & (crossing < inner[1][rows]), crossing, np.inf)
        # Where two choices tie at an end, the other end's is the one that holds.
        side = np.zeros(len(items), dtype=np.intp)
        side[rows] = crossing <= inner[0][rows]
        whole = np.flatnonzero(np.isinf(cut))
        found.append(_Stretches(items[whole], low[whole], high[whole], k[side[whole], whole], f[side[whole], whole]))
        split = np.isfinite(cut)
        items, low, high = np.tile(items[split], 2), np.r_[low[split], cut[split]], np.r_[cut[split], high[split]]
    return found


class _ItemLines(NamedTuple):
    """Each item's best lines, which together cover a span of T. A is `BARRED` where no choice is allowed."""

    item: Ints
    lines: Lines

    def of(self, rows: Ints | Bools) -> "_ItemLines":
        return _ItemLines(self.item[rows], self.lines.of(rows))


def _joined(*parts: _ItemLines) -> _ItemLines:
    columns = zip(*(part.lines for part in parts), strict=True)
    return _ItemLines(np.concatenate([part.item for part in parts]), Lines(*map(np.concatenate, columns)))


def _item_lines(solver: ItemSolver, rows: Ints, low: float, high: float, work: list[int]) -> _ItemLines:
    found = _by_splitting(solver, rows, np.full(len(rows), low), np.full(len(rows), high), work)
    row, starts, ends, k, f = (np.concatenate(column) for column in zip(*found, strict=True))
    ordering, holding = fuzzy.item_rates(solver.costs, np.maximum(k, 1), f, row)
    lines = Lines(np.where(k > 0, ordering, BARRED), holding, starts, ends, solver.premium[row])
    return _ItemLines(row % solver.leeway.instance.n_items, lines)


def _lower_of(first: _ItemLines, second: _ItemLines) -> _ItemLines:
    """For the same items. With a premium, two lines can cross twice."""
    both = _joined(first, second)
    order = np.lexsort((both.lines.low, both.item))
    both, is_first, places = both.of(order), order < len(first.item), np.arange(len(order))
    is_last = np.diff(both.item, append=-1) != 0
    low, high = both.lines.low, np.where(is_last, both.lines.high, np.roll(both.lines.low, -1))
    # Of two stretches that begin together only the later has any length, and by then both sides are known.
    rows = np.flatnonzero(high > low)
    sides = [np.maximum.accumulate(np.where(is_own, places, 0))[rows] for is_own in (is_first, ~is_first)]
    one, other = (both.lines.of(side) for side in sides)
    a, b, c = (one.holding - other.holding) / 2, one.premium - other.premium, one.ordering - other.ordering
    half = -(b + np.copysign(np.sqrt(np.maximum(b * b - 4 * a * c, 0)), b)) / 2
    roots = [np.divide(over, under, out=0 * over, where=under != 0) for over, under in ((half, a), (c, half))]
    edges = np.sort([low[rows], *np.clip(roots, low[rows], high[rows]), high[rows]], axis=0)
    part, row = np.nonzero(edges[1:] > edges[:-1])
    starts, ends = edges[part, row], edges[part + 1, row]
    is_lower = one.of(row).height((starts + ends) / 2) <= other.of(row).height((starts + ends) / 2)
    lower = both.of(np.where(is_lower, sides[0][row], sides[1][row]))
    return _ItemLines(lower.item, lower.lines._replace(low=starts, high=ends))


def _over_all_tiers(solver: TieredSolver, low: float, high: float, work: list[int]) -> _ItemLines:
    """Each item's likeliest tier, and then every other that might be cheaper somewhere."""
    size = len(solver.k_max)
    best = _item_lines(solver.by_tier, solver.likeliest * size + np.arange(size), low, high, work)
    for tier, least in enumerate(solver.least_by_tier):
        lines, dearest = best.lines, np.zeros(size)
        np.maximum.at(dearest, best.item, np.maximum(*(lines.height(end) / end for end in (lines.low, lines.high))))
        if (is_rival := (least < dearest) & (solver.likeliest != tier)).any():
            rival = _item_lines(solver.by_tier, tier * size + np.flatnonzero(is_rival), low, high, work)
            best = _joined(best.of(~is_rival[best.item]), _lower_of(best.of(is_rival[best.item]), rival))
    return best


def limited_pieces(solver: ItemSolver, low: float, high: float) -> tuple[Lines, list[int]]:
    """As `free_pieces`, where G jumps as choices become allowed or cease to be. Stretches with no plan are left out."""
    work = list[int]()
    if isinstance(solver, TieredSolver):
        own = _over_all_tiers(solver, low, high, work).lines
    else:
        own = _item_lines(solver, np.arange(len(solver.k_max)), low, high, work).lines
    is_barred, begins, ceases = own.ordering >= BARRED, own.low > low, own.high < high
    parts = np.array([own.ordering * ~is_barred, own.holding, own.premium, is_barred])
    (ordering, holding, premium, barred), edges = _added_up(
        parts[:, ~begins].sum(axis=1, keepdims=True),
        np.r_[own.low[begins], own.high[ceases]],
        np.hstack([parts[:, begins], -parts[:, ceases]]),
        low,
        high,
    )
    return Lines(ordering, holding, edges[:-1], edges[1:], premium).of((edges[1:] > edges[:-1]) & (barred == 0)), work
