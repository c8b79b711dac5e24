"""What every problem of this package offers."""

from typing import Any

from pymoo.core.problem import Problem

from ..basics.arrays import Floats
from .encoding import Encoding


class JRDProblem(Problem):
    """A vectorised pymoo problem that rounds its whole genes itself, so it suits any algorithm."""

    instance: Any
    # The arguments that it was made with, by which a saved study knows it again.
    _settings: dict[str, Any]

    def __init__(self, encoding: Encoding, n_obj: int, n_ieq_constr: int = 0) -> None:
        super().__init__(
            n_var=len(encoding.low), n_obj=n_obj, n_ieq_constr=n_ieq_constr, xl=encoding.low, xu=encoding.high
        )
        self._encoding = encoding

    def decode(self, x: Any) -> Any:
        """The plan that one row of genes stands for."""
        raise NotImplementedError

    def encode(self, plan: Any) -> Floats:
        """The genes of a plan, for a starting population or to evaluate it."""
        raise NotImplementedError

    def _proved_plans(self) -> Any:
        """The plans of the true front where that is proved, else None."""
        raise NotImplementedError

    def _front_source(self) -> str:
        """How far `pareto_front` is proved, where it gives one."""
        raise NotImplementedError

    def _solved_plans(self, time_limit: float | None) -> Any:
        """What `solve` finds under this problem's restrictions."""
        raise NotImplementedError

    def _calc_pareto_set(self) -> Any:
        plans = self._proved_plans()
        return None if plans is None else self._encoding.read([self.encode(plan) for plan in plans])

    def _calc_pareto_front(self) -> Any:
        genes = self.pareto_set()
        return None if genes is None else self._true_objectives(genes)

    def _true_objectives(self, genes: Floats) -> Floats:
        return self.evaluate(genes, return_values_of=["F"])
