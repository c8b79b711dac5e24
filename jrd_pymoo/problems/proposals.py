"""Better genes from given ones, by the structure of the two models."""

from typing import cast

import numpy as np

from ..basics.arrays import Bools, Floats
from ..models import fuzzy
from ..models.instance import missed_discounts
from ..models.plan import Plan
from ..solvers.fuzzy.tiers import solver_for
from ..solvers.stochastic.limited_items import priced_items
from ..solvers.stochastic.search.moves import SEARCH_PRECISION
from ..solvers.stochastic.search.tuning import best_times
from .base import JRDProblem, encoding_of, repaired
from .derived import DerivedProblem
from .encoding import Encoding
from .fuzzy import FuzzyJRD
from .scalarised import WeightedSum
from .stochastic import StochasticJRD

# The share of searched fuzzy trials that take a T from anywhere in the range, as a converged population holds one.
_ANYWHERE = 0.5
# Blends of the three corners of uncertain costs are drawn with this concentration, which favours the corners.
_BLEND_CONCENTRATION = (0.5, 0.5, 0.5)
# T is changed by this share to see on which side credibility rises.
_SLOPE_STEP = 1e-3
# How far past the ends of a trade-off a draw may fall, so that the ends themselves are drawn.
_END_MARGIN = 0.05
# Prices are drawn for safety factors from this far under zero to this far over the cap, in the useful range or not.
_UNDER_ZERO, _OVER_CAP, _FAR_OVER_CAP = 0.6, 0.2, 2.0
# The deviation of the logarithm of T at which moves are tried, and how well they know each item's best interval.
_T_DEVIATION, _BRACKET_ROUNDS = 0.15, 3
_PRICE_DEVIATION = 0.5
_LEAP_SHARE, _LEAP_DEVIATION = 0.25, 0.6
# The shares of nudges that change a k and that change T, the step of a k of 1, and the least share of a step in T.
_K_SHARE, _T_SHARE, _K_STEP, _FINEST_STEP = 0.75, 0.5, 1.0, 0.003


def _model_of(problem: JRDProblem[Plan]) -> FuzzyJRD | StochasticJRD:
    return problem.problem if isinstance(problem, DerivedProblem) else cast(FuzzyJRD | StochasticJRD, problem)


def moved(problem: JRDProblem[Plan], genes: Floats, searched: Bools, rng: np.random.Generator) -> Floats:
    """Each row with the plain model's T and z in closed form, and the `searched` ones with better whole genes too."""
    model, encoding = _model_of(problem), encoding_of(problem)
    genes = encoding.repair(genes)
    if not len(genes):
        return genes
    if isinstance(model, FuzzyJRD):
        genes = _fuzzy(model, encoding, within_limits(problem, genes), searched, rng)
    else:
        price = problem.shortage_price if isinstance(problem, WeightedSum) else None
        genes = _stochastic(model, encoding, within_limits(problem, genes), searched, rng, price)
    return within_limits(problem, genes)


def within_limits(problem: JRDProblem[Plan], genes: Floats) -> Floats:
    """Genes are left unrounded where the instance has no limits."""
    return repaired(problem, genes) if problem._rules else genes


def settled(problem: JRDProblem[Plan], genes: Floats, rng: np.random.Generator) -> Floats:
    """Each row with its own k and T, and the f or z that the plain model would give them."""
    model, n_items = _model_of(problem), problem.instance.n_items
    read = encoding_of(problem).repair(genes)
    intervals, genes = read[:, :n_items] * read[:, -1:], genes.copy()
    if isinstance(model, FuzzyJRD):
        genes[:, n_items:-1] = model._items.best_f(intervals)
        return genes
    # Each row keeps about the price that its own safety factors stand for.
    z, space = read[:, n_items:-1], model._space
    free = (z > 0) & (z < space.costs.z_max)
    free |= ~free.any(axis=1, keepdims=True)
    log_price = (np.log(space.costs.price_for(z, intervals)) * free).sum(axis=1) / free.sum(axis=1)
    log_price += rng.normal(0, _PRICE_DEVIATION, len(genes)) * rng.random(len(genes))
    genes[:, n_items:-1] = space.costs.safety_factors(intervals, np.exp(log_price)[:, None])
    return genes


def nudged(problem: JRDProblem[Plan], genes: Floats, rng: np.random.Generator) -> Floats:
    """Each row with another k for one item, another T, or both. A variant may want what no move would propose."""
    encoding, rows, genes = encoding_of(problem), np.arange(len(genes)), genes.copy()
    item, kind = rng.integers(encoding.n_items, size=len(genes)), rng.random(len(genes))
    step = np.ceil(rng.exponential(_K_STEP * np.sqrt(genes[rows, item]))) * rng.choice([-1, 1], len(genes))
    stepped = genes[rows, item] + step
    # A step past a bound turns round.
    stepped = np.where((stepped < encoding.low[item]) | (stepped > encoding.high[item]), stepped - 2 * step, stepped)
    genes[rows, item] = np.where(kind < _K_SHARE, stepped, genes[rows, item])
    factor = np.exp(rng.normal(0, _T_DEVIATION, len(genes)) * _FINEST_STEP ** rng.random(len(genes)))
    genes[:, -1] *= np.where(kind > 1 - _T_SHARE, factor, 1)
    # A leap to a very different T needs every k to follow, so that the items keep about their intervals.
    leaps = rng.random(len(genes)) < _LEAP_SHARE
    factor = np.exp(rng.normal(0, _LEAP_DEVIATION, leaps.sum()))
    genes[leaps, -1] *= factor
    genes[leaps, : encoding.n_items] /= factor[:, None]
    return genes


def _fuzzy(problem: FuzzyJRD, encoding: Encoding, genes: Floats, searched: Bools, rng: np.random.Generator) -> Floats:
    instance, shortest, longest = problem.instance, encoding.low[-1], encoding.high[-1]
    k, f, time = problem._split(genes)
    anywhere = searched & (rng.random(len(genes)) < _ANYWHERE)
    time[anywhere] = np.exp(rng.uniform(np.log(shortest), np.log(longest), anywhere.sum()))
    items = np.tile(np.arange(instance.n_items), searched.sum())
    solver = problem._items
    if trades_off := fuzzy.has_triangles(instance) and instance.budget is not None:
        # A safer plan is the cheapest at some other blend of the lowest, likeliest and highest costs.
        solver = solver_for(fuzzy.blended(instance, rng.dirichlet(_BLEND_CONCENTRATION)), problem._leeway)
    best = solver.best(np.repeat(time[searched], instance.n_items), items)
    k[searched], f[searched] = (np.maximum(choice, 1).reshape(-1, instance.n_items) for choice in best)
    if problem._leeway.limits_value and searched.any():
        genes[searched] = within_limits(problem, genes[searched])
    (ordering, holding), tier = fuzzy.rates(problem._items.costs, k, f), problem._leeway.tier_at(k * time[:, None])
    cheapest = fuzzy.cheapest_cycle(instance.major_cost.signed_distance + ordering, holding)
    # Every trade-off lies between the cheapest T and the safest.
    if instance.budget is None:
        safest = cheapest
    elif trades_off:
        safest = np.maximum(_far_end(problem, genes, np.maximum(cheapest, shortest), rng), shortest)
    else:
        missed = missed_discounts(instance, k * time[:, None]).sum(axis=1)
        safest = np.maximum((instance.budget - missed) / holding, shortest)
    between = (time - cheapest) * (time - safest) < 0
    share = rng.uniform(-_END_MARGIN, 1 + _END_MARGIN, len(genes)).clip(0, 1)
    time[:] = np.where(between, time, cheapest + share * (safest - cheapest))
    if problem._rules or tier.any():
        low, high = problem._leeway.span(k, f, tier)
        time[:] = np.where(low <= high, np.clip(time, low, high), time)
    return genes


def _far_end(problem: FuzzyJRD, genes: Floats, cheapest: Floats, rng: np.random.Generator) -> Floats:
    """The furthest of each row's best T at the three corners of the costs, on the side where credibility rises."""
    instance, (k, f, _) = problem.instance, problem._split(genes)
    major = instance.major_cost
    at_corners = []
    for fixed, costs in zip(
        (major.low, float(major.quantile(0.5)), major.high), fuzzy.corners_of(instance), strict=True
    ):
        ordering, holding = fuzzy.rates(costs, k, f)
        at_corners.append(fuzzy.cheapest_cycle(fixed + ordering, holding))
    shorter, longer = (
        cast(Floats, problem._population(np.c_[k, f, cheapest * factor]).credibility)
        for factor in (1 - _SLOPE_STEP, 1 + _SLOPE_STEP)
    )
    # Where credibility is flat, as it is at 0, either side may hold the rise.
    shortens = np.where(shorter == longer, rng.choice([False, True], len(genes)), shorter > longer)
    return np.where(shortens, np.min(at_corners, axis=0), np.max(at_corners, axis=0))


def _prices(problem: StochasticJRD, intervals: Floats, rng: np.random.Generator) -> Floats:
    """A price of shortage for each row, spread so that safety factors cover their range."""
    space = problem._space
    item = rng.integers(intervals.shape[1], size=len(intervals))
    z = rng.uniform(
        -_UNDER_ZERO, space.costs.z_max + (_OVER_CAP if problem._in_range else _FAR_OVER_CAP), len(intervals)
    )
    prices = space.costs.price_for(np.maximum(z, 0)[:, None], intervals)[np.arange(len(item)), item]
    # Under z = 0 the price falls on, down to none at all.
    return prices * np.clip(1 + 2 * z, 0, 1)


def _stochastic(
    problem: StochasticJRD,
    encoding: Encoding,
    genes: Floats,
    searched: Bools,
    rng: np.random.Generator,
    price: float | None,
) -> Floats:
    """`price` is for all rows, if the problem has one."""
    space, n_items = problem._space, problem.instance.n_items
    k, time = genes[:, :n_items].astype(np.int64), genes[:, -1]
    prices = _prices(problem, k * time[:, None], rng) if price is None else np.full(len(genes), price)
    for row in np.flatnonzero(searched):
        nearby = time[row] * np.exp(rng.normal(0, _T_DEVIATION))
        items = priced_items(space, prices[row], rounds=_BRACKET_ROUNDS)
        better, time[row] = problem._moves.proposal(items, nearby, k[row], time[row])
        k[row] = better.clip(encoding.low[:n_items], encoding.high[:n_items])
    route, span = space.trips.estimate(k, time)
    time = best_times(space, k, route, prices, time, SEARCH_PRECISION, span)
    time = time.clip(encoding.low[-1], encoding.high[-1])[:, None]
    return np.hstack(
        [k, space.costs.safety_factors(k * time, prices[:, None]), time] if genes.shape[1] > n_items + 1 else [k, time]
    )
