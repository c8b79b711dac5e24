"""Rows of sales as read from a table, and the account of what cleaning did with them."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Self

import numpy as np

from ...basics.arrays import Bools, Columns, Floats, Ints
from ...basics.text import shorten

# A note names this many rows or items; the cleaning log has them all.
NAMED_IN_A_NOTE = 3
# What single rows may say: the price of a unit, and 1 or 0 for whether the item was out of stock.
PRICE, OUT = "price", "out"


@dataclass(frozen=True, eq=False)
class Sales:
    """`item` and `source` are positions in `names` and `sources`. Days are counted as `date.toordinal` does.

    `facts` holds what the table says of each item beside its sales, by header and item.
    `details` has what the rows say beside their quantity, with NaN where one says nothing.
    """

    names: Sequence[str]
    sources: Sequence[str]
    item: Ints
    day: Ints
    quantity: Floats
    source: Ints
    row: Ints
    facts: dict[str, dict[str, object]] = field(default_factory=dict)
    details: dict[str, Floats] = field(default_factory=dict)

    def take(self, rows: Ints | Bools) -> Self:
        item, day, source, row = (column[rows] for column in (self.item, self.day, self.source, self.row))
        details = {name: values[rows] for name, values in self.details.items()}
        return replace(self, item=item, day=day, quantity=self.quantity[rows], source=source, row=row, details=details)

    def mean_prices(self) -> dict[str, float]:
        """Of the items that were sold at a price."""
        if PRICE not in self.details:
            return {}
        paid = (self.details[PRICE] > 0) & (self.quantity > 0)
        item, quantity = self.item[paid], self.quantity[paid]
        spent, units = np.bincount(item, self.details[PRICE][paid] * quantity), np.bincount(item, quantity)
        return {self.names[at]: float(spent[at] / units[at]) for at in np.flatnonzero(units).tolist()}

    def log(self, rows: Ints, step: str, actions: str | Sequence[str]) -> Columns:
        return log_of(
            step,
            actions,
            [self.names[item] for item in self.item[rows].tolist()],
            [self.sources[source] for source in self.source[rows].tolist()],
            self.row[rows].tolist(),
            [date.fromordinal(day) for day in self.day[rows].tolist()],
            self.quantity[rows].tolist(),
        )

    def named(self, rows: Ints) -> str:
        """The largest of some rows, in words."""
        largest = rows[np.argsort(-np.abs(self.quantity[rows]), kind="stable")[:NAMED_IN_A_NOTE]]
        named = (
            f"row {self.row[row]} ({self.quantity[row]:,.10g} of '{shorten(self.names[self.item[row]], 24)}' "
            f"on {date.fromordinal(self.day[row])})"
            for row in largest
        )
        return ", ".join(named) + (f" and {len(rows) - len(largest):,} more" if len(rows) > len(largest) else "")


def log_of(step: str, actions: str | Sequence[str], items: Sequence[object], *others: Sequence[object]) -> Columns:
    """Rows of the cleaning log. `others` are the source, row, date and quantity, as far as there are any."""
    blank = [None] * len(items)
    source, row, day, quantity = (*others, blank, blank, blank, blank)[:4]
    return {
        "step": [step] * len(items),
        "source": source,
        "row": row,
        "item": items,
        "date": day,
        "quantity": quantity,
        "action": [actions] * len(items) if isinstance(actions, str) else actions,
    }


def joined(parts: Sequence[Sales]) -> Sales:
    if len(parts) == 1:
        return parts[0]
    position = {name: number for number, name in enumerate(dict.fromkeys(n for part in parts for n in part.names))}
    facts: dict[str, dict[str, object]] = {}
    for part in sorted(parts, key=lambda part: part.day.max(initial=0)):
        for name, by_item in part.facts.items():
            facts.setdefault(name, {}).update(by_item)
    return Sales(
        list(position),
        [part.sources[0] for part in parts],
        np.concatenate(
            [np.array([position[name] for name in part.names], dtype=np.int64)[part.item] for part in parts]
        ),
        np.concatenate([part.day for part in parts]),
        np.concatenate([part.quantity for part in parts]),
        np.repeat(np.arange(len(parts)), [len(part.day) for part in parts]),
        np.concatenate([part.row for part in parts]),
        facts,
        {
            name: np.concatenate([part.details.get(name, np.full(len(part.day), np.nan)) for part in parts])
            for name in dict.fromkeys(name for part in parts for name in part.details)
        },
    )
