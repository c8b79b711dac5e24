"""Membership limits, and the scores that turn two objectives into one."""

from dataclasses import dataclass

import numpy as np

from ..basics import checks
from ..basics.arrays import Floats, Numbers
from ..pickles import Portable

Weights = tuple[float, float]
# The memberships of cost and of service.
Degrees = tuple[Floats, Floats]
EQUAL_WEIGHTS = (0.5, 0.5)


@dataclass(frozen=True)
class Limits(Portable):
    """Where each objective's membership is 1 (best) and 0 (worst).

    The service objective is credibility in the fuzzy model and shortage in the stochastic one.
    """

    best_cost: float
    worst_cost: float
    best_service: float
    worst_service: float

    def __post_init__(self) -> None:
        for field, value in vars(self).items():
            if not (isinstance(value, float) and 0 <= value < np.inf):
                checks.number(f"limits.{field}", value)
        if self.best_cost > self.worst_cost:
            raise ValueError(f"limits.best_cost is {self.best_cost}, above worst_cost {self.worst_cost}: swap them")

    def degrees(self, cost: Numbers, service: Numbers, clip: bool = True) -> Degrees:
        """The memberships mu1 and mu2."""
        first = _degree(cost, self.best_cost, self.worst_cost)
        second = _degree(service, self.best_service, self.worst_service)
        return (np.clip(first, 0, 1), np.clip(second, 0, 1)) if clip else (first, second)

    def shortage_price(self, weights: Weights) -> float:
        """The p at which cost + p * shortage ranks plans as the weighted sum does."""
        span = self.worst_service - self.best_service
        return weights[1] * (self.worst_cost - self.best_cost) / (weights[0] * span) if span > 0 else 0.0


def _degree(value: Numbers, best: float, worst: float) -> Floats:
    if best != worst:
        return np.subtract(worst, value) / (worst - best)
    # A crisp major cost or a certain demand leaves no span: the degree is 1 at the limit and falls from there.
    return 1 - np.abs(value - best) / (abs(best) or 1)


def inverse_weighted(degrees: Degrees, weights: Weights) -> Degrees:
    """IW_r mu_r. With two weights that add up to 1, each one's inverse weight is the other."""
    return weights[1] * degrees[0], weights[0] * degrees[1]


def inverse_weight_score(degrees: Degrees, weights: Weights) -> Floats:
    """lambda = min(IW1 mu1, IW2 mu2)."""
    return np.minimum(*inverse_weighted(degrees, weights))


def additive_score(degrees: Degrees, weights: Weights) -> Floats:
    """w1 mu1 + w2 mu2."""
    return weights[0] * degrees[0] + weights[1] * degrees[1]
