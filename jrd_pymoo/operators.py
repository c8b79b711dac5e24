"""Sampling and repair for the mixed-integer encoding. They fit any pymoo algorithm."""

from typing import Any

from pymoo.core.repair import Repair
from pymoo.core.sampling import Sampling

from .basics.arrays import Floats
from .problems.base import JRDProblem
from .problems.encoding import Encoding


def encoding_of(problem: Any) -> Encoding:
    """A JRD problem's encoding; any other bounded problem's genes are all real."""
    if isinstance(problem, JRDProblem):
        return problem._encoding
    return _RealEncoding(problem.xl, problem.xu, 0, 0)


class _RealEncoding(Encoding):
    @property
    def margin(self) -> Floats:
        return 0 * self.low

    def read(self, x: Any) -> Floats:
        return x


class JRDSampling(Sampling):
    """Uniform draws within the bounds, with every allowed whole value equally likely."""

    def _do(self, problem: Any, n_samples: int, *args: Any, random_state: Any = None, **kwargs: Any) -> Floats:
        return encoding_of(problem).sample(n_samples, random_state)


class JRDRepair(Repair):
    """Clips genes to their bounds, and rounds the whole ones to the nearest allowed value."""

    def _do(self, problem: Any, X: Any, **kwargs: Any) -> Floats:
        return encoding_of(problem).repair(X)
