"""Better genes from given ones, by the structure of the two models."""

import numpy as np

from ..basics.arrays import Bools, Floats
from ..models import fuzzy
from ..models.plan import Plan
from ..solvers.stochastic.items import PricedItems
from ..solvers.stochastic.moves import SEARCH_PRECISION
from ..solvers.stochastic.tuning import best_times
from .base import JRDProblem
from .fuzzy import FuzzyJRD
from .scalarised import Scalarised, WeightedSum
from .stochastic import StochasticJRD

# The share of searched fuzzy trials that take a T from anywhere in the range, as a converged population holds one.
_ANYWHERE = 0.5
# How far past the ends of a trade-off a draw may fall, so that the ends themselves are drawn.
_END_MARGIN = 0.05
# Prices are drawn for safety factors from this far under zero to this far over the cap, in the useful range or not.
_UNDER_ZERO, _OVER_CAP, _FAR_OVER_CAP = 0.6, 0.2, 2.0
# The deviation of the logarithm of T at which moves are tried, and how well they know each item's best interval.
_T_DEVIATION, _BRACKET_ROUNDS = 0.15, 3


def proposals(problem: JRDProblem[Plan], genes: Floats, searched: Bools, rng: np.random.Generator) -> Floats:
    """Each row with its T and z in closed form, and the `searched` ones with better whole genes too."""
    genes = problem._encoding.repair(genes)
    model = problem.problem if isinstance(problem, Scalarised) else problem
    if isinstance(model, FuzzyJRD):
        return _fuzzy(model, genes, searched, rng)
    assert isinstance(model, StochasticJRD)
    return _stochastic(
        model, genes, searched, rng, problem.shortage_price if isinstance(problem, WeightedSum) else None
    )


def _fuzzy(problem: FuzzyJRD, genes: Floats, searched: Bools, rng: np.random.Generator) -> Floats:
    instance, shortest, longest = problem.instance, problem.xl[-1], problem.xu[-1]
    k, f, time = problem._split(genes)
    anywhere = searched & (rng.random(len(genes)) < _ANYWHERE)
    time[anywhere] = np.exp(rng.uniform(np.log(shortest), np.log(longest), anywhere.sum()))
    items = np.tile(np.arange(instance.n_items), searched.sum())
    best = problem._choices[0].best(np.repeat(time[searched], instance.n_items), items)
    k[searched], f[searched] = (choice.reshape(-1, instance.n_items) for choice in best)
    ordering, holding = fuzzy.rates(instance, k, f)
    cheapest = fuzzy.cheapest_cycle(instance.major_cost.signed_distance + ordering, holding)
    # Every trade-off lies between the cheapest T and the safest.
    safest = cheapest if instance.budget is None else np.maximum(instance.budget / holding, shortest)
    between = (time - cheapest) * (time - safest) < 0
    share = rng.uniform(-_END_MARGIN, 1 + _END_MARGIN, len(genes)).clip(0, 1)
    time[:] = np.where(between, time, cheapest + share * (safest - cheapest))
    return genes


def _prices(problem: StochasticJRD, intervals: Floats, rng: np.random.Generator) -> Floats:
    """A price of shortage for each row, spread so that safety factors cover their range."""
    space = problem._space
    item = rng.integers(intervals.shape[1], size=len(intervals))
    z = rng.uniform(-_UNDER_ZERO, space.z_max + (_OVER_CAP if problem._in_range else _FAR_OVER_CAP), len(intervals))
    prices = space.price_for(np.maximum(z, 0)[:, None], intervals)[np.arange(len(item)), item]
    # Under z = 0 the price falls on, down to none at all.
    return prices * np.clip(1 + 2 * z, 0, 1)


def _stochastic(
    problem: StochasticJRD, genes: Floats, searched: Bools, rng: np.random.Generator, price: float | None
) -> Floats:
    """With one `price` for all, the genes have no z."""
    space, n_items = problem._space, problem.instance.n_items
    k, time = genes[:, :n_items].astype(np.int64), genes[:, -1]
    prices = _prices(problem, k * time[:, None], rng) if price is None else np.full(len(genes), price)
    for row in np.flatnonzero(searched):
        nearby = time[row] * np.exp(rng.normal(0, _T_DEVIATION))
        items = PricedItems(space, prices[row], _BRACKET_ROUNDS)
        moved = problem._moves.assign(items, nearby, space.router.least_multipliers(k[row]))
        k[row] = np.minimum(moved, problem.xu[:n_items])
    time = best_times(space, k, space.router.mean_costs(k, estimate=True), prices, time, SEARCH_PRECISION)
    time = time.clip(problem.xl[-1], problem.xu[-1])[:, None]
    return np.hstack([k, space.safety_factors(k * time, prices[:, None]), time] if price is None else [k, time])
