"""A plan for the fuzzy model."""

from functools import cached_property

from numpy.typing import ArrayLike

from ..basics import checks
from ..basics.arrays import Floats, Ints
from ..basics.tables import Columns
from ..basics.text import amount
from . import fuzzy
from .fuzzy import FuzzyInstance
from .plan import Plan


class FuzzyPlan(Plan):
    """A plan for the fuzzy model: each order of item i reaches its retailer in f[i] deliveries."""

    _fields = ("instance", "cycle_time", "k", "f")
    instance: FuzzyInstance
    f: Ints

    def __init__(self, instance: FuzzyInstance, cycle_time: float, k: ArrayLike, f: ArrayLike = 1) -> None:
        self._freeze(
            instance=instance,
            cycle_time=checks.number("cycle_time", cycle_time, positive=True),
            k=checks.counts("k", k, instance.names),
            f=checks.counts("f", f, instance.names),
        )

    @cached_property
    def _rates(self) -> tuple[Floats, Floats]:
        return fuzzy.rates(self.instance, self.k, self.f)

    def cost_at(self, major_cost: float) -> float:
        """The cost if the major cost turns out to be this."""
        ordering, holding = self._rates
        return float(fuzzy.cost(major_cost + ordering, holding, self.cycle_time))

    @property
    def cost(self) -> float:
        """The signed distance of the fuzzy cost per time unit."""
        return self.cost_at(self.instance.major_cost.signed_distance)

    @property
    def credibility(self) -> float | None:
        """The credibility of staying within the budget; None without a budget."""
        if self.instance.budget is None:
            return None
        affordable = fuzzy.affordable_major_cost(self.instance.budget, *self._rates, self.cycle_time)
        # A budget set to a plan's own cost must hold in spite of rounding.
        rounding = 1e-15 * self.instance.budget * self.cycle_time
        return float(self.instance.major_cost.credibility(affordable + rounding))

    @property
    def objectives(self) -> tuple[float, ...]:
        return (self.cost,) if self.credibility is None else (self.cost, -self.credibility)

    @property
    def delivery_quantity(self) -> Floats:
        return self.order_quantity / self.f

    @property
    def costs(self) -> dict[str, float]:
        instance, orders = self.instance, 1 / (self.k * self.cycle_time)
        parts = {
            "major ordering": instance.major_cost.signed_distance / self.cycle_time,
            "minor ordering": float(instance.minor_cost @ orders),
        }
        if not self.delivers:
            return parts | {"holding": float(instance.holding_cost @ self.order_quantity) / 2}
        return parts | {
            "delivery": float(instance.delivery_cost @ (self.f * orders)),
            "warehouse holding": float(instance.holding_cost @ (self.order_quantity - self.delivery_quantity)) / 2,
            "retailer holding": float(instance.retailer_holding_cost @ self.delivery_quantity) / 2,
        }

    @property
    def delivers(self) -> bool:
        """False in the classic JRP, which has no retailers."""
        return bool(self.instance.delivery_cost.any() or fuzzy.holding_premium(self.instance).any())

    def _own_columns(self) -> Columns:
        if not self.delivers:
            return {}
        return {"f": self.f.tolist(), "delivery_quantity": self.delivery_quantity.tolist()}

    def _service(self) -> list[str]:
        budget = self.instance.budget
        if budget is None:
            return []
        return [f"Credibility of staying within the budget of {amount(budget)}: {self.credibility:.4f}"]
