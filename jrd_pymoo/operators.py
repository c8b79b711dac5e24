"""Sampling and repair for the mixed-integer encoding. They fit any pymoo algorithm."""

import numpy as np
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair
from pymoo.core.sampling import Sampling

from .basics.arrays import Floats
from .pickles import Portable
from .problems.base import encoding_of, repaired


class JRDSampling(Portable, Sampling):
    """Uniform draws within the bounds, with every allowed whole value equally likely."""

    def _do(
        self, problem: Problem, n_samples: int, *args: object, random_state: np.random.Generator, **kwargs: object
    ) -> Floats:
        return encoding_of(problem).sample(n_samples, random_state)


class JRDRepair(Portable, Repair):
    """Clips genes to their bounds, and rounds the whole ones to the nearest allowed value.

    Where the instance has limits, it also moves k, T, f and z to meet them, as far as the bounds let it.
    """

    def _do(self, problem: Problem, X: Floats, **kwargs: object) -> Floats:
        return repaired(problem, X)
