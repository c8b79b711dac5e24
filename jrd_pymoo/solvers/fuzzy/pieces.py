"""Every piece of G(T) = min over (k, f) of A + H T^2 / 2 between two cycle times, from each item's own breakpoints."""

from typing import NamedTuple

import numpy as np

from ...basics.arrays import Floats, Ints, Numbers
from ...models import fuzzy
from ..leeway import NOISE
from ..numerics import chord
from .items import ItemSolver

RUN = 1024
# A stretch is searched this far within its ends, so that a choice allowed only at an end is left to its neighbour.
_WITHIN = 3 * NOISE


class Lines(NamedTuple):
    """Lines A + H T^2 / 2, each with the cycle times for which it stands."""

    ordering: Floats
    holding: Floats
    low: Floats
    high: Floats

    def height(self, time: Floats) -> Floats:
        return self.ordering + self.holding * time**2 / 2


class Pieces:
    """Consecutive pieces of G, in runs with a line under each, so that a question reads few of them."""

    def __init__(self, lines: Lines, is_concave: bool) -> None:
        self._lines = lines
        first = np.arange(0, len(lines.low), RUN)
        last = np.minimum(first + RUN, len(lines.low)) - 1
        low, high = lines.low[first], np.maximum(lines.high[last], lines.low[first] * (1 + 1e-9))
        at_low = lines.ordering[first] + lines.holding[first] * low**2 / 2
        at_high = lines.ordering[last] + lines.holding[last] * high**2 / 2
        self.chords = Lines(*chord(low, high, at_low, at_high), low, high)
        if not is_concave and len(first):
            run = np.arange(len(lines.low)) // RUN
            above = lines._replace(
                ordering=self.chords.ordering[run] - lines.ordering, holding=self.chords.holding[run] - lines.holding
            )
            self.chords.ordering[:] -= np.maximum.reduceat(
                np.maximum(above.height(lines.low), above.height(lines.high)), first
            )

    def run(self, index: int) -> Lines:
        return Lines(*(field[index * RUN : (index + 1) * RUN] for field in self._lines))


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
    return Lines(ordering, holding, edges[:-1], edges[1:]), work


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
        edges = np.vstack(solver.leeway.item_spans(some_k, f, items))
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


def limited_pieces(solver: ItemSolver, low: float, high: float) -> tuple[Lines, list[int]]:
    """As `free_pieces`, where G jumps as choices become allowed or cease to be. Stretches with no plan are left out."""
    work, items = list[int](), np.arange(len(solver.k_max))
    found = _by_splitting(solver, items, np.full(len(items), low), np.full(len(items), high), work)
    item, starts, ends, k, f = (np.concatenate(column) for column in zip(*found, strict=True))
    lines = np.array([*fuzzy.item_rates(solver.costs, np.maximum(k, 1), f, item), k == 0])
    begins, ceases = starts > low, ends < high
    (ordering, holding, barred), edges = _added_up(
        lines[:, ~begins].sum(axis=1, keepdims=True),
        np.r_[starts[begins], ends[ceases]],
        np.hstack([lines[:, begins], -lines[:, ceases]]),
        low,
        high,
    )
    kept = (edges[1:] > edges[:-1]) & (barred == 0)
    return Lines(ordering[kept], holding[kept], edges[:-1][kept], edges[1:][kept]), work
