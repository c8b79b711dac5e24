"""What every problem of this package offers, and what other packages may ask of one."""

import copy
from collections.abc import Sequence
from functools import cached_property
from typing import Generic, Self, cast

import numpy as np
from numpy.typing import ArrayLike
from pymoo.core.problem import Problem

from ..basics.arrays import Floats, Ints
from ..models.instance import Instance
from ..models.plan import Plan
from ..pickles import Fields, Portable
from ..solvers.front import P
from .encoding import Encoding, RealEncoding

# What pymoo's `_evaluate` fills: objectives and constraints, each as an array or a list of columns.
Output = dict[str, Floats | list[Floats]]


class JRDProblem(Portable, Problem, Generic[P]):
    """A vectorised pymoo problem that rounds its whole genes itself, so it suits any algorithm."""

    instance: Instance
    # The arguments that it was made with. A saved study knows it again by them, and what is private follows from them.
    _settings: Fields

    def __init__(self, low: Floats, high: Floats, n_obj: int, n_ieq_constr: int = 0) -> None:
        super().__init__(n_var=len(low), n_obj=n_obj, n_ieq_constr=n_ieq_constr, xl=low, xu=high)

    def _caches(self) -> Fields:
        """What this package has worked out for the problem and kept."""
        own = (kind for kind in type(self).__mro__ if kind.__module__.startswith(__package__))
        names = {name for kind in own for name, member in vars(kind).items() if isinstance(member, cached_property)}
        return {name: value for name, value in vars(self).items() if name in names}

    def __getstate__(self) -> Fields:
        private = {*self._caches(), "_settings"}
        fields = {name: value for name, value in Problem.__getstate__(self).items() if name not in private}
        return fields | {"arguments": self._settings}

    def _restore(self, fields: Fields) -> None:
        self._settings = cast(Fields, fields.pop("arguments"))
        super()._restore(fields)

    def __deepcopy__(self, memo: dict[int, object]) -> Self:
        """pymoo copies a problem for every generation of a history, so the copies share what is slow to work out."""
        twin = memo[id(self)] = object.__new__(type(self))
        twin._restore(copy.deepcopy(self.__getstate__(), memo) | self._caches())
        return twin

    @property
    def _n_whole(self) -> int:
        """How many of the first genes are whole numbers."""
        raise NotImplementedError

    @property
    def _multipliers(self) -> Ints | None:
        """The allowed k, or None for every whole number."""
        raise NotImplementedError

    @property
    def _encoding(self) -> Encoding:
        return Encoding(self.xl, self.xu, self.instance.n_items, self._n_whole, self._multipliers)

    def decode(self, x: ArrayLike) -> P:
        """The plan that one row of genes stands for."""
        raise NotImplementedError

    def encode(self, plan: P) -> Floats:
        """The genes of a plan, for a starting population or to evaluate it."""
        raise NotImplementedError

    def _proved_plans(self) -> Sequence[P] | None:
        """The plans of the true front where that is proved, else None."""
        raise NotImplementedError

    def _front_source(self) -> str:
        """How far `pareto_front` is proved, where it gives one."""
        raise NotImplementedError

    def _solved_plans(self, time_limit: float | None) -> Sequence[P]:
        """What `solve` finds under this problem's restrictions."""
        raise NotImplementedError

    def _calc_pareto_set(self) -> Floats | None:
        plans = self._proved_plans()
        return None if plans is None else self._encoding.read([self.encode(plan) for plan in plans])

    def _calc_pareto_front(self) -> Floats | None:
        genes = self.pareto_set()
        return None if genes is None else self._true_objectives(genes)

    def _true_objectives(self, genes: Floats) -> Floats:
        return self.evaluate(genes, return_values_of=["F"])


def encoding_of(problem: Problem) -> Encoding:
    """A JRD problem's encoding; any other bounded problem's genes are all real."""
    return problem._encoding if isinstance(problem, JRDProblem) else RealEncoding(problem.xl, problem.xu, 0, 0)


def settings_of(problem: JRDProblem[Plan]) -> Fields:
    """What makes the problem the one it is."""
    return problem._settings


def front_source(problem: Problem) -> str:
    """On whose word `pareto_front` stands."""
    return problem._front_source() if isinstance(problem, JRDProblem) else "given by the problem"


def solved_genes(problem: Problem, time_limit: float | None) -> Floats:
    """The genes of what `solve` finds under a problem's restrictions."""
    if not isinstance(problem, JRDProblem):
        raise TypeError(f"solve takes a JRD problem, not {type(problem).__name__}")
    return np.array([problem.encode(plan) for plan in problem._solved_plans(time_limit)])
