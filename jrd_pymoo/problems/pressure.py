"""Telling when a variant's results are held back by the bounds of its genes."""

import warnings

import numpy as np
from pymoo.core.problem import Problem

from ..basics.arrays import Floats
from ..basics.text import shorten
from .encoding import Encoding

# A T within this ratio of a bound is on it, and a gene is tried this far past its bound.
_ON_THE_BOUND, _PAST_THE_BOUND = 1.02, 1.1


def _violations(problem: Problem, genes: Floats) -> tuple[Floats, Floats]:
    values = problem.evaluate(genes, return_values_of=["F", "G"], return_as_dictionary=True)
    return values["F"], np.maximum(values["G"], 0).sum(axis=1)


def pressed_bounds(problem: Problem, encoding: Encoding, genes: Floats, names: tuple[str, ...]) -> list[str]:
    """The bounds past which some row of genes gets cheaper, nearer to feasible, or better in an added objective."""
    count, time = encoding.n_whole, genes[:, -1]
    beyond = np.ceil(encoding.high * _PAST_THE_BOUND)
    if encoding.multipliers is not None:
        following = np.searchsorted(encoding.multipliers, encoding.high[: encoding.n_items], side="right")
        beyond[: encoding.n_items] = encoding.multipliers.take(following, mode="clip")
    # Each test is a row, a gene, its value past the bound, and the bound in words.
    tests = []
    for gene in np.flatnonzero((genes[:, :count] >= encoding.high[:count]).any(axis=0)).tolist():
        bound = "k_max" if gene < encoding.n_items else "f_max"
        words = f"{bound} for '{shorten(names[gene % encoding.n_items])}' ({encoding.high[gene]:g})"
        tests += [(row, gene, beyond[gene], words) for row in np.flatnonzero(genes[:, gene] >= encoding.high[gene])[:1]]
    low, high = encoding.low[-1], encoding.high[-1]
    for row in np.flatnonzero(time <= low * _ON_THE_BOUND):
        tests.append((row, -1, low / _PAST_THE_BOUND, f"cycle_time_min ({low:.4g})"))
    for row in np.flatnonzero(time >= high / _ON_THE_BOUND):
        tests.append((row, -1, high * _PAST_THE_BOUND, f"cycle_time_max ({high:.4g})"))
    if not tests:
        return []
    rows, columns, values, words_of = zip(*tests, strict=True)
    moved = genes[list(rows)]
    moved[np.arange(len(rows)), columns] = values
    (before, was), (after, now) = _violations(problem, genes[list(rows)]), _violations(problem, moved)
    # Service alone always gains from longer cycles in the stochastic model, so it does not count.
    gains = np.delete(after < before, 1, axis=1) if problem.n_obj > 1 and count == encoding.n_items else after < before
    return list(dict.fromkeys(np.array(words_of)[(now < was) | ((now <= was) & gains.any(axis=1))].tolist()))


def warn_of(bounds: list[str]) -> None:
    if bounds:
        more = f" and {len(bounds) - 3} more" if len(bounds) > 3 else ""
        warnings.warn(
            f"results press on {', '.join(bounds[:3])}{more}, and better plans lie beyond: "
            "give the problem wider bounds by those names",
            stacklevel=3,
        )
