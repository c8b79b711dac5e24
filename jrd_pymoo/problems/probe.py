"""A rough search of a variant, far outside the plain model's bounds, to learn where its own should lie."""

from collections.abc import Callable

import numpy as np

from ..basics.arrays import Floats

# For rows of genes: how far each is from feasible, and its cost.
Judge = Callable[[Floats], tuple[Floats, Floats]]

_ROUNDS = 8
_T_FACTORS = np.r_[np.geomspace(1 / 1000, 1000, 49), np.geomspace(1 / 1.3, 1.3, 21)]
_WHOLE_FACTORS = np.array([0.25, 0.5, 2, 4, 8, 24])
# Single genes are varied only up to this many whole genes, as that takes a population for each.
_MAX_WHOLE = 120
_LEAST_GAIN = 1e-4


def _best(judge: Judge, rows: Floats) -> tuple[Floats, tuple[float, float]]:
    violations, costs = judge(rows)
    row = np.lexsort((costs, violations))[0]
    return rows[row], (violations[row], costs[row])


def _varied(genes: Floats, columns: slice, values: Floats) -> Floats:
    rows = np.tile(genes, (len(values), 1))
    rows[:, columns] = values[:, None]
    return rows


def _whole_moves(judge: Judge, genes: Floats, most: Floats) -> Floats:
    """For each whole gene its best value with all else fixed, one gene at a time and all at once."""
    count = len(most)
    own = genes[:count, None]
    options = np.clip(np.round(np.hstack([own, own - 1, own + 1, own * _WHOLE_FACTORS])), 1, most[:, None])
    rows = np.tile(genes, (count, options.shape[1], 1))
    rows[np.arange(count), :, np.arange(count)] = options
    violations, costs = (values.reshape(options.shape) for values in judge(rows.reshape(-1, len(genes))))
    best = np.lexsort((costs, violations), axis=-1)[:, 0]
    together = np.r_[options[np.arange(count), best], genes[count:]]
    return np.vstack([rows[np.arange(count), best], together])


def cheapest_from(judge: Judge, start: Floats, most: Floats, levels: Floats) -> Floats:
    """Cheap feasible genes, or the least infeasible, by changing one kind of gene at a time.

    `most` bounds the whole genes, and `levels` are the values to try for all other genes but T together.
    """
    genes, (violation, cost) = _best(judge, start[None])
    for _ in range(_ROUNDS):
        before = violation, cost
        if len(levels):
            genes, _ = _best(judge, np.vstack([genes, _varied(genes, slice(len(most), -1), levels)]))
        genes, (violation, cost) = _best(judge, _varied(genes, slice(-1, None), genes[-1] * _T_FACTORS))
        if len(most) <= _MAX_WHOLE:
            genes, (violation, cost) = _best(judge, _whole_moves(judge, genes, most))
        if violation >= before[0] and cost > before[1] - _LEAST_GAIN * abs(cost):
            break
    return genes
