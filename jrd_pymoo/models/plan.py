"""What the plans of both models share: the decisions for an instance, and what follows from them."""

from abc import ABC, abstractmethod

from ..basics.arrays import Floats, Ints
from ..basics.frozen import Frozen
from ..basics.tables import Columns
from ..basics.text import aligned, amount
from ..basics.units import DAYS
from .instance import Instance


class Plan(Frozen, ABC):
    """Item i joins every k[i]-th order; orders are `cycle_time` apart."""

    instance: Instance
    cycle_time: float
    k: Ints

    @property
    @abstractmethod
    def cost(self) -> float:
        """The cost per time unit."""

    @property
    @abstractmethod
    def costs(self) -> dict[str, float]:
        """The cost by component."""

    @property
    @abstractmethod
    def objectives(self) -> tuple[float, ...]:
        """The plan's row of F."""

    @abstractmethod
    def _own_columns(self) -> Columns: ...

    @abstractmethod
    def _service(self) -> list[str]: ...

    @property
    def cycle_days(self) -> float:
        return self.cycle_time * DAYS[self.instance.time_unit]

    @property
    def order_quantity(self) -> Floats:
        """Each item's mean order."""
        return self.instance.demand * self.k * self.cycle_time

    def table(self) -> Columns:
        """The plan by item, as columns. `pandas.DataFrame` takes it as it is."""
        return {
            "item": list(self.instance.names),
            "k": self.k.tolist(),
            "order_interval_days": (self.k * self.cycle_days).tolist(),
            "order_quantity": self.order_quantity.tolist(),
            **self._own_columns(),
        }

    def _rhythm(self) -> str:
        return f"Basic cycle: {amount(self.cycle_days)} days (T = {self.cycle_time:.6g} {self.instance.time_unit}s)"

    def headline(self) -> list[str]:
        """The cycle, the cost and the service, a line each."""
        return [self._rhythm(), f"Cost: {amount(self.cost)} a {self.instance.time_unit}", *self._service()]

    def _listings(self) -> dict[str, Columns]:
        """The tables of a summary, by what their rows are."""
        return {"items": self.table()}

    def summary(self, max_items: int = 20) -> str:
        listings = (_abridged(table, rows, max_items) for rows, table in self._listings().items())
        costs = aligned([("cost component", f"a {self.instance.time_unit}"), *self.costs.items()])
        return "\n\n".join(["\n".join(self.headline()), *listings, costs])

    def __str__(self) -> str:
        return self.summary()

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: cycle_time {self.cycle_time:.6g}, cost {amount(self.cost)}>"


def column_title(name: str) -> str:
    """How a column of `Plan.table` is headed for people."""
    return {"order_interval_days": "every (days)", "f": "deliveries (f)"}.get(name, name.replace("_", " "))


def _abridged(table: Columns, what: str, most: int) -> str:
    rows = list(zip(*(column[:most] for column in table.values()), strict=True))
    hidden = len(next(iter(table.values()))) - len(rows)
    return aligned([list(map(column_title, table)), *rows]) + (f"\n... and {hidden:,} more {what}" if hidden else "")
