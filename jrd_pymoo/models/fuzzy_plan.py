"""A plan for the fuzzy model."""

import numpy as np
from numpy.typing import ArrayLike

from ..basics import checks
from ..basics.arrays import Columns, Floats, Ints
from ..basics.text import amount
from .fuzzy import FuzzyInstance, has_triangles
from .plan import Plan
from .populations import FuzzyPlans


class FuzzyPlan(Plan):
    """A plan for the fuzzy model: each order of item i reaches its retailer in f[i] deliveries."""

    _fields = ("instance", "cycle_time", "k", "f")
    instance: FuzzyInstance
    f: Ints
    _figures: FuzzyPlans

    def __init__(self, instance: FuzzyInstance, cycle_time: float, k: ArrayLike, f: ArrayLike = 1) -> None:
        self._freeze(
            instance=instance,
            cycle_time=checks.number("cycle_time", cycle_time, positive=True),
            k=checks.counts("k", k, instance.names),
            f=checks.counts("f", f, instance.names),
        )

    def _alone(self) -> FuzzyPlans:
        return FuzzyPlans(self.instance, np.asarray(self.cycle_time), self.k, self.f)

    def cost_at(self, major_cost: float) -> float:
        """The cost if the major cost turns out to be this, with any other uncertain cost at its signed distance."""
        return float(self._figures.cost_at(major_cost))

    @property
    def cost_range(self) -> tuple[float, float]:
        """The cost if every uncertain cost is at its lowest, and at its highest."""
        lowest, highest = self._figures.cost_range.tolist()
        return lowest, highest

    @property
    def credibility(self) -> float | None:
        """The credibility of staying within the budget; None without a budget."""
        return None if self.instance.budget is None else 0 - self.objectives[1]

    @property
    def delivery_quantity(self) -> Floats:
        return self._figures.delivery_quantity

    @property
    def delivers(self) -> bool:
        """False in the classic JRP, which has no retailers."""
        return self._figures.delivers

    def _own_columns(self) -> Columns:
        if not self.delivers:
            return {}
        return {"f": self.f.tolist(), "delivery_quantity": self.delivery_quantity.tolist()}

    def _service(self) -> list[str]:
        budget, lines = self.instance.budget, []
        if has_triangles(self.instance):
            lowest, highest = map(amount, self.cost_range)
            lines.append(f"With all costs at their lowest it costs {lowest}, and at their highest {highest}")
        if budget is not None:
            lines.append(f"Credibility of staying within the budget of {amount(budget)}: {self.credibility:.4f}")
        return lines
