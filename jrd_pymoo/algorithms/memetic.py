"""HDE that uses the structure of the two models."""

import warnings

import numpy as np
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair

from ..basics import checks
from ..basics.arrays import Floats
from ..problems.base import JRDProblem
from ..problems.proposals import proposals
from .de import HDE
from .evolution import Start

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

    def __init__(
        self,
        pop_size: int | None = None,
        *,
        search_rate: float = 0.1,
        F: float | None = None,
        CR: float | None = None,
        sampling: Start = None,
        repair: Repair | None = None,
        **options: object,
    ) -> None:
        super().__init__(pop_size, F=F, CR=CR, sampling=sampling, repair=repair, **options)
        self.search_rate = checks.fraction("search_rate", search_rate)

    def _setup(self, problem: Problem, **kwargs: object) -> None:
        if not isinstance(problem, JRDProblem):
            warnings.warn(f"{problem.name()} is no JRD problem, so MemeticHDE runs as HDE", stacklevel=2)

    def _initialize_infill(self) -> Population:
        start = super()._initialize_infill()
        if isinstance(self.sampling, np.ndarray):
            return start
        return self._offspring(self._improved(start.get("X"), max(self.search_rate, _FIRST_SEARCH_RATE)))

    def _trial_genes(self) -> Floats:
        return self._improved(super()._trial_genes(), self.search_rate)

    def _improved(self, genes: Floats, search_rate: float) -> Floats:
        if not isinstance(self.problem, JRDProblem):
            return genes
        searched = self.random_state.random(len(genes)) < search_rate
        return proposals(self.problem, genes, searched, self.random_state)
