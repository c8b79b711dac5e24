"""What a user asks of the orders, beside the plan."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from ..basics.arrays import Bools
from ..demand.learning.ceiling import YEAR
from ..demand.outlook import Outlook
from .terms import Terms

OrderDays = Literal["fixed", "any"]
Unserved = Literal["waits", "lost"]


class Brief(NamedTuple):
    """`life_cycle` has what the user has said of single items."""

    fill_rate: float
    any_day: bool
    is_lost: bool
    max_cover_days: float | None
    life_cycle: Mapping[str, str]

    def marked(self, names: Sequence[str], *kinds: str) -> Bools:
        return np.array([self.life_cycle.get(name) in kinds for name in names], dtype=bool)

    def on_demand(self, names: Sequence[str]) -> Bools:
        """The items that are ordered only for customers who wait."""
        return self.marked(names, "on-demand", "stopped")

    def limited(self, outlook: Outlook, terms: Terms, is_stocked: Bools) -> Outlook:
        """With the user's ceiling. Up to a year it goes by the forecast too, and past that it raises our own."""
        ceiling, days, day = outlook.ceiling, self.max_cover_days, int(outlook.path.edges[0])
        if days is not None and days <= YEAR:
            ceiling = np.minimum(ceiling, np.ceil(outlook.mean(day, day + terms.lead_days + days)))
        elif days is not None:
            ceiling = np.ceil(np.maximum(ceiling, 1) * days / YEAR)
        floor = outlook.floor
        if terms.perishes:
            # What would mostly expire is not kept for the odd buyer.
            floor = np.minimum(floor, np.floor(outlook.mean(day, day + terms.shelf_days) / 2))
        return replace(outlook, ceiling=np.where(is_stocked, ceiling, 0), floor=floor)
