"""HDE that uses the structure of the two models."""

import warnings
from typing import Any

import numpy as np

from ..basics import checks
from ..basics.arrays import Bools, Floats
from ..models import fuzzy
from ..problems.base import JRDProblem
from ..problems.fuzzy import FuzzyJRD
from ..problems.scalarised import Scalarised, WeightedSum
from ..problems.stochastic import StochasticJRD
from .de import HDE

_FIRST_SEARCH_RATE = 0.3


class MemeticHDE(HDE):
    """HDE whose trials take T and z in closed form, and some of which get item and supplier moves.

    That work is not counted as evaluations, so compare it with other algorithms by time.
    On a problem from outside this package it warns and runs as plain HDE.

    Parameters
    ----------
    search_rate
        The share of trials that get the moves.
    """

    def __init__(self, pop_size: int | None = None, *, search_rate: float = 0.1, **options: Any) -> None:
        super().__init__(pop_size, **options)
        self.search_rate = checks.fraction("search_rate", search_rate)

    def _setup(self, problem: Any, **kwargs: Any) -> None:
        if not isinstance(problem, JRDProblem):
            warnings.warn(f"{problem.name()} is no JRD problem, so MemeticHDE runs as HDE", stacklevel=2)

    def _initialize_infill(self) -> Any:
        start = super()._initialize_infill()
        if isinstance(self.sampling, np.ndarray):
            return start
        return self._offspring(self._improved(start.get("X"), max(self.search_rate, _FIRST_SEARCH_RATE)))

    def _trial_genes(self) -> Floats:
        return self._improved(super()._trial_genes(), self.search_rate)

    def _improved(self, genes: Floats, search_rate: float) -> Floats:
        if not isinstance(self.problem, JRDProblem):
            return genes
        genes = self.problem._encoding.repair(genes)
        searched = self.random_state.random(len(genes)) < search_rate
        model = self.problem.problem if isinstance(self.problem, Scalarised) else self.problem
        if isinstance(model, FuzzyJRD):
            return self._improve_fuzzy(model, genes, searched)
        assert isinstance(model, StochasticJRD)
        return self._improve_stochastic(model, genes, searched)

    def _improve_fuzzy(self, problem: FuzzyJRD, genes: Floats, searched: Bools) -> Floats:
        instance, encoding, rng = problem.instance, problem._encoding, self.random_state
        k, f, time = problem._split(genes)
        # A converged population holds one T, so the moves also try cycle times from the whole range.
        anywhere = searched & (rng.random(len(genes)) < 0.5)
        time[anywhere] = np.exp(rng.uniform(*np.log([encoding.low[-1], encoding.high[-1]]), anywhere.sum()))
        items = np.tile(np.arange(instance.n_items), searched.sum())
        best = problem._items.best(np.repeat(time[searched], instance.n_items), items)
        k[searched], f[searched] = (choice.reshape(-1, instance.n_items) for choice in best)
        ordering, holding = fuzzy.rates(instance, k, f)
        cheapest = fuzzy.cheapest_cycle(instance.major_cost.signed_distance + ordering, holding)
        # Every trade-off lies between the cheapest T and the safest.
        safest = cheapest if instance.budget is None else np.maximum(instance.budget / holding, encoding.low[-1])
        between = (time - cheapest) * (time - safest) < 0
        share = rng.uniform(-0.05, 1.05, len(genes)).clip(0, 1)
        time[:] = np.where(between, time, cheapest + share * (safest - cheapest))
        return genes

    def _prices(self, problem: StochasticJRD, intervals: Floats) -> Floats:
        """A price of shortage for each trial, spread so that safety factors cover their range."""
        if isinstance(self.problem, WeightedSum):
            return np.full(len(intervals), self.problem.shortage_price)
        space, rng = problem._space, self.random_state
        item = rng.integers(intervals.shape[1], size=len(intervals))
        # Some go past the cap, where cycles lengthen, and some under z = 0, down to no price at all.
        z = rng.uniform(-0.6, space.z_max + (0.2 if problem._in_range else 2), len(intervals))
        prices = space.price_for(np.maximum(z, 0)[:, None], intervals)[np.arange(len(item)), item]
        return prices * np.clip(1 + 2 * z, 0, 1)

    def _improve_stochastic(self, problem: StochasticJRD, genes: Floats, searched: Bools) -> Floats:
        space, encoding = problem._space, problem._encoding
        k, time = genes[:, : encoding.n_items].astype(np.int64), genes[:, -1]
        prices = self._prices(problem, k * time[:, None])
        for row in np.flatnonzero(searched):
            nearby = time[row] * np.exp(self.random_state.normal(0, 0.15))
            k[row] = np.minimum(
                problem._moves.assign(nearby, prices[row], space.router.least_multipliers(k[row])),
                encoding.high[: k.shape[1]],
            )
        time = space.tune(k, space.router.mean_costs(k, estimate=True), prices, time).cycle_time
        time = time.clip(encoding.low[-1], encoding.high[-1])[:, None]
        if isinstance(self.problem, WeightedSum):
            return np.hstack([k, time])
        return np.hstack([k, space.safety_factors(k * time, prices[:, None]), time])
