"""What a fuzzy front asks of the search behind it."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

from ...basics.arrays import Floats
from ...models.fuzzy import FuzzyInstance
from ...models.fuzzy_plan import FuzzyPlan
from ...models.goals import Limits, Weights
from ..clock import Clock
from ..leeway import Leeway

# The share of a time limit after which no more plans are listed.
LISTING_TIME = 0.8


class FuzzySearch(ABC):
    """`listed` are the front's plans once it has them, and `gap` is what `front` has proved of them."""

    def __init__(self, instance: FuzzyInstance, leeway: Leeway, clock: Clock) -> None:
        self.instance, self.leeway, self._clock, self._major = instance, leeway, clock, instance.major_cost
        self.listed: Sequence[FuzzyPlan] = ()
        self.gap = 0.0

    @abstractmethod
    def front(self, n_points: int) -> list[FuzzyPlan]: ...

    @abstractmethod
    def least_cost_for(self, credibility: float) -> float:
        """A bound on the cost of every plan with at least this credibility."""

    @abstractmethod
    def least_budgets(self, credibilities: Floats) -> Floats:
        """For each credibility, the least budget that some plan keeps with it."""

    @abstractmethod
    def cost_limits(self) -> tuple[float, float]:
        """The least cost with every uncertain cost at its lowest, and at its highest."""

    @abstractmethod
    def with_credibility(self, credibility: float) -> list[FuzzyPlan]:
        """Rivals to the listed plans for being the cheapest with this credibility."""

    @abstractmethod
    def within_cost(self, max_cost: float) -> list[FuzzyPlan]:
        """Rivals to the listed plans for being the safest within this cost."""

    @abstractmethod
    def best_score(self, weights: Weights, limits: Limits, additive: bool) -> FuzzyPlan: ...
