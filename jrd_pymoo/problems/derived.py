"""What the problems share that give other objectives for the plans of one of the two models."""

from functools import cached_property
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from ..basics.arrays import Floats, Ints
from ..models.plan import Plan
from ..models.populations import Plans
from ..models.rules import Rule
from ..solvers.choices import CycleTimes
from .base import JRDProblem
from .fuzzy import FuzzyJRD
from .stochastic import StochasticJRD
from .variation import Variation


class DerivedProblem(JRDProblem[Plan]):
    def _derive_from(self, problem: FuzzyJRD | StochasticJRD) -> None:
        if not isinstance(problem, FuzzyJRD | StochasticJRD):
            raise TypeError(f"{type(self).__name__} takes a FuzzyJRD or a StochasticJRD, not {type(problem).__name__}")
        self.problem, self.instance = problem, problem.instance

    @cached_property
    def _variation(self) -> Variation[Plans]:
        return self.problem._variation

    @cached_property
    def _rules(self) -> list[Rule]:
        return self.problem._rules

    @cached_property
    def _cycles(self) -> CycleTimes:
        return self.problem._cycles

    def _mended_within(self, genes: Floats, low: Floats, high: Floats) -> Floats:
        full = self.problem._mended_within(self._full_genes(genes), low, high)
        return np.array([self._own_genes(row) for row in full])

    @property
    def _is_altered(self) -> bool:
        return super()._is_altered or self.problem._is_altered

    @property
    def _made_for(self) -> object:
        return self.problem.instance

    @property
    def _n_whole(self) -> int:
        return self.problem._n_whole

    @property
    def _multipliers(self) -> Ints | None:
        return self.problem._multipliers

    def _own_genes(self, genes: Floats) -> Floats:
        """This problem's genes, from those of the one that it derives from."""
        return genes

    def _full_genes(self, x: ArrayLike) -> Floats:
        return np.asarray(x, dtype=float)

    def _telling_values(self, x: Floats) -> Floats:
        """Its own objectives rest on limits that come from a search, so they tell nothing unless they are replaced."""
        if self._evaluates_otherwise:
            return super()._telling_values(x)
        return self.problem._telling_values(self._full_genes(x))

    def _decode(self, x: ArrayLike) -> Plan:
        return self.problem._decode(self._full_genes(x))

    def encode(self, plan: Plan) -> Floats:
        return self._own_genes(cast(JRDProblem[Plan], self.problem).encode(plan))

    def _front_source(self) -> str:
        return self.problem._front_source()
