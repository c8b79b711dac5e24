"""Every choice of k and f whose cost can be under a ceiling somewhere in a narrow cell of T."""

import numpy as np

from ...basics.arrays import Floats, Ints, expand, starts_of
from ...models import fuzzy
from ..leeway import BARRED
from ..numerics import chord
from .items import ItemSolver

_MOST_OPTIONS = 200_000
# The most choices that are kept at any stage, and the most items in all of them together.
_MOST_CHOICES, _MOST_CELLS = 30_000, 1_000_000


def _least(ends: Floats, costs: Floats) -> Floats:
    """The least cost within the cell, from the costs at its ends."""
    low, high = ends[:1], np.maximum(ends[1:], ends[0] * (1 + 1e-9))
    return fuzzy.least_cost(*chord(low, high, costs[0] * ends[0], costs[1] * ends[1]), *ends)[0]


def _options(solver: ItemSolver, ends: Floats, most: Floats, any_f: bool) -> tuple[Ints, Floats, Floats] | None:
    """The item, k and f of at least every option that costs no more than `most` at one of the ends."""
    costs, leeway, items = solver.costs, solver.leeway, np.arange(most.shape[1])
    most, original = most - solver.premium, items % leeway.instance.n_items
    window = solver.window(ends[0], ends[1], items)
    spans = np.array(
        [solver.intervals_within(most[at], ends[at] + 0 * items, items, window) / ends[at] for at in (0, 1)]
    )
    first, n_k = solver.k_window(spans[:, 0].min(axis=0), spans[:, 1].max(axis=0), items, window)
    if (n_k := np.maximum(n_k, 0)).sum() > _MOST_OPTIONS:
        return None
    item, number = expand(n_k.astype(np.int64))
    k = solver.k_at(first[item] + number)
    fewest, enough = np.ceil(k * ends[:, None] / leeway.longest_delivery[original[item]] * (1 - 1e-14)).clip(min=1)
    holding = fuzzy.least_holding(costs)
    intervals, delivery_cost = k * ends[:, None], costs.delivery_cost[item]
    spare = ((most[:, item] - fuzzy.cost(costs.minor_cost[item], holding[item], intervals)) * intervals).max(axis=0)
    last = np.where(delivery_cost > 0, np.floor(spare / np.maximum(delivery_cost, 1e-100) + 1e-9), enough)
    last = np.minimum(last, leeway.f_max[original[item]])
    # Where deliveries change no cost, one number of them serves the whole cell.
    fewest = np.where((delivery_cost == 0) & (fuzzy.holding_premium(costs)[item] == 0), last, fewest)
    if not any_f:
        cheapest = solver.best_f(intervals, item)
        fewest, last = (
            np.maximum(fewest, np.minimum(cheapest[0], last)),
            np.minimum(last, np.maximum(cheapest[1], enough)),
        )
    if (n_f := np.maximum(last - fewest + 1, 0)).sum() > _MOST_OPTIONS:
        return None
    row, number = expand(n_f.astype(np.int64))
    return item[row], k[row], fewest[row] + number


def combinations_under(
    solver: ItemSolver, major_cost: float, ends: Floats, ceiling: float, any_f: bool
) -> tuple[Floats, Floats, Ints] | None:
    """Rows of k, of f and of tiers, or None if there are too many. Only a budget calls for `any_f`."""
    size, cell = len(solver.k_max), (ends[0], ends[1])
    best = np.array([solver.cost(*solver.best(end, cell=cell), end, slice(None), ends[1]) for end in ends])
    totals = best.sum(axis=1, keepdims=True) + major_cost / ends[:, None]
    # An option that is this much dearer than its item's best at both ends lifts the whole cell over the ceiling.
    slack = max(ceiling - float(_least(ends, totals)[0]), 0) * ends[1] / ends[0]
    by_tier, most = solver.by_tier, np.tile(best + slack, len(solver.leeway.tier_intervals))
    # A tier that is never reached has no options.
    most[:, (solver.leeway.tier_intervals > np.minimum(solver.leeway.longest, BARRED)).ravel()] = 0
    if (options := _options(by_tier, ends, most, any_f)) is None:
        return None
    row, k, f = options
    excess = by_tier.cost(k, f, ends[:, None], row) - best[:, row % size]
    kept = np.flatnonzero(_least(ends, totals + excess) < ceiling)
    kept = kept[np.argsort(row[kept] % size, kind="stable")]
    (tier, item), k, f, excess = np.divmod(row := row[kept], size), k[kept], f[kept], excess[:, kept]
    sizes = np.bincount(item, minlength=size)
    if not sizes.all():
        return np.empty((0, size)), np.empty((0, size)), np.empty((0, size), dtype=np.int64)
    starts, (first, last) = starts_of(sizes), by_tier.spans(k, f, row)
    alone = starts[sizes == 1]
    totals += excess[:, alone].sum(axis=1, keepdims=True)
    low, high = np.full(1, first[alone].max(initial=ends[0])), np.full(1, last[alone].min(initial=ends[1]))
    stages = []
    for varied in np.flatnonzero(sizes > 1).tolist():
        if len(low) * sizes[varied] > _MOST_CELLS:
            return None
        parent, option = np.divmod(np.arange(len(low) * sizes[varied]), sizes[varied])
        option += starts[varied]
        totals = totals[:, parent] + excess[:, option]
        low, high = np.maximum(low[parent], first[option]), np.minimum(high[parent], last[option])
        kept = (_least(ends, totals) < ceiling) & (low <= high * (1 + 1e-12))
        if kept.sum() > min(_MOST_CHOICES, _MOST_CELLS // size):
            return None
        totals, low, high = totals[:, kept], low[kept], high[kept]
        stages.append((varied, parent[kept], option[kept]))
    chosen, rows = np.tile(starts, (len(low), 1)), np.arange(len(low))
    for varied, parent, option in reversed(stages):
        chosen[:, varied], rows = option[rows], parent[rows]
    return k[chosen], f[chosen], tier[chosen]
