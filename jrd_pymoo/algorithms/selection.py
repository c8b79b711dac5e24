"""Who survives, on arrays of objectives and constraint violations. Feasible always beats infeasible."""

import numpy as np
from pymoo.core.population import Population
from pymoo.operators.survival.rank_and_crowding.metrics import get_crowding_function
from pymoo.util.nds.non_dominated_sorting import NonDominatedSorting

from ..basics.arrays import Bools, Floats, Ints


def scores(population: Population, constrained: bool) -> tuple[Floats, Floats]:
    """Objectives and violations. A point that evaluates to NaN counts as the most infeasible."""
    objectives = np.array([individual.F for individual in population], dtype=float)
    violations = np.zeros(len(population))
    if constrained:
        violations = np.array([0.0 if individual.feas else individual.cv for individual in population])
    return objectives, np.where(np.isnan(objectives).any(axis=1) | np.isnan(violations), np.inf, violations)


def trial_wins(trial: tuple[Floats, Floats], target: tuple[Floats, Floats]) -> Bools:
    """One objective: the trial unless it is worse. Several: only if it dominates its target."""
    (new, new_violation), (old, old_violation) = trial, target
    better = (new <= old).all(axis=1) & ((new < old).any(axis=1) | (new.shape[1] == 1))
    return np.where((new_violation > 0) | (old_violation > 0), new_violation <= old_violation, better)


def fitness(objectives: Floats, violations: Floats) -> Floats:
    """One number to minimise: the objective or the front rank, with infeasible points after all others."""
    feasible = violations <= 0
    values = objectives[:, 0].copy()
    if objectives.shape[1] > 1:
        values[feasible] = NonDominatedSorting().do(objectives[feasible], return_rank=True)[1]
    values[~feasible] = (values[feasible].max() if feasible.any() else 0) + violations[~feasible]
    return values


def truncate(objectives: Floats, violations: Floats, count: int) -> Ints:
    """The best `count` rows: by objective, or by front rank and then crowding distance."""
    feasible = violations <= 0
    ranks = np.where(feasible, fitness(objectives, violations), 0)
    order = np.lexsort((ranks, violations))
    last = order[min(count, len(order)) - 1]
    if objectives.shape[1] > 1 and feasible[last]:
        tied = np.flatnonzero(feasible[order] & (ranks[order] == ranks[last]))
        crowding = get_crowding_function("cd").do(objectives[order[tied]])
        order[tied] = order[tied][np.argsort(-crowding, kind="stable")]
    return order[:count]


def best_rows(objectives: Floats, violations: Floats) -> Ints:
    """The best point or the first front; the least infeasible point if none is feasible."""
    if not (violations <= 0).any():
        return violations.argmin(axis=0, keepdims=True)
    values = np.where(violations <= 0, fitness(objectives, violations), np.inf)
    return values.argmin(axis=0, keepdims=True) if objectives.shape[1] == 1 else np.flatnonzero(values == 0)
