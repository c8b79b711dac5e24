"""Price breaks: an order of at least some quantity pays a lower price on every unit.

Each of an item's prices is a *tier*. Tier 0 is its `unit_price`, and the last is its lowest price.
"""

from collections import Counter
from collections.abc import Collection, Sequence
from numbers import Integral
from typing import NamedTuple, Protocol, TypedDict, cast

import numpy as np

from ..basics import checks
from ..basics.arrays import ALL, Floats, Ints, Numbers, Selection, expand
from ..basics.text import listed, shorten

MAX_BREAKS = 20
# A quantity or a value that is this share under a threshold has reached it, but for rounding.
REACHED = 1 - 1e-12
_CURE = "give the columns item, min_quantity and unit_price, as a dictionary or a data frame"


class PriceBreaks(TypedDict):
    """A row for each break, by item and rising quantity."""

    item: tuple[str, ...]
    min_quantity: tuple[float, ...]
    unit_price: tuple[float, ...]


class ByColumn(Protocol):
    """A dictionary of columns, or a data frame."""

    def __getitem__(self, column: str, /) -> object: ...


class Tiers(NamedTuple):
    """Axes: tier, item. An item with fewer tiers than another repeats its last price, at an infinite quantity."""

    quantity: Floats
    price: Floats

    @property
    def has_breaks(self) -> bool:
        return len(self.price) > 1

    def reached(self, quantity: Numbers, items: Selection = ALL) -> Ints:
        """The tier of each quantity."""
        tier = np.zeros(np.broadcast(quantity, self.price[0][items]).shape, dtype=np.int64)
        for least in self.quantity[1:]:
            tier += quantity >= least[items] * REACHED
        return tier

    def paid(self, quantity: Numbers, items: Selection = ALL) -> Floats:
        """The price of each unit in an order of this quantity."""
        paid = np.broadcast_arrays(self.price[0][items], quantity)[0]
        for least, price in zip(self.quantity[1:], self.price[1:], strict=True):
            paid = np.where(quantity >= least[items] * REACHED, price[items], paid)
        return paid

    def value(self, quantity: Floats, items: Selection = ALL) -> Floats:
        """What each line is worth, at the price that it pays."""
        return quantity * self.paid(quantity, items)

    def premium(self, quantity: Numbers, items: Selection = ALL) -> Floats:
        """What each unit costs over the item's lowest price."""
        return self.paid(quantity, items) - self.price[-1][items]

    def missed_discounts(self, quantity: Floats, items: Selection = ALL) -> Floats:
        """What each line pays over its item's lowest price."""
        return quantity * self.premium(quantity, items)


def tiers_from(breaks: PriceBreaks | None, names: Sequence[str], unit_price: Floats) -> Tiers:
    if breaks is None:
        return Tiers(np.zeros((1, len(names))), unit_price[None])
    positions = {name: position for position, name in enumerate(names)}
    item, number = expand(np.bincount([positions[name] for name in breaks["item"]]))
    quantity, price = np.full((2, number.max() + 2, len(names)), np.inf)
    quantity[0], price[0] = 0, unit_price
    quantity[number + 1, item], price[number + 1, item] = breaks["min_quantity"], breaks["unit_price"]
    return Tiers(quantity, np.minimum.accumulate(price))


def _columns(given: object) -> list[Collection[object]]:
    try:
        columns = [cast(ByColumn, given)[name] for name in PriceBreaks.__annotations__]
    except Exception:  # Each library of data frames has its own error for a missing column.
        raise ValueError(f"price_breaks is {shorten(repr(given))}: {_CURE}; read_instance takes a file") from None
    lists = [list(column) for column in columns if isinstance(column, Collection) and not isinstance(column, str)]
    if len(lists) < len(columns) or len(set(map(len, lists))) > 1:
        raise ValueError("the columns of price_breaks are not lists of one length: give each a value for every break")
    return list(lists)


def _positions(items: Collection[object], names: Sequence[str]) -> Ints:
    by_name, positions = {name: position for position, name in enumerate(names)}, []
    for row, item in enumerate(items):
        is_position = isinstance(item, Integral) and not isinstance(item, bool) and 0 <= int(item) < len(names)
        if str(item) not in by_name and not is_position:
            raise ValueError(
                f"price_breaks has the unknown item {shorten(repr(item))} in row {row}: "
                f"give a position from 0 to {len(names) - 1} or one of names ({listed(names)})"
            )
        positions.append(by_name[str(item)] if str(item) in by_name else int(cast(int, item)))
    return np.array(positions, dtype=np.int64)


def checked_breaks(given: object, names: Sequence[str], unit_price: Floats) -> PriceBreaks | None:
    """In order, and None if there are no rows."""
    if given is None or not len((columns := _columns(given))[0]):
        return None
    item = _positions(columns[0], names)
    labels = [names[position] for position in item.tolist()]
    quantity = checks.column("min_quantity of price_breaks", columns[1], labels)
    price = checks.column("unit_price of price_breaks", columns[2], labels, positive=True)
    name, count = Counter(labels).most_common(1)[0]
    if count > MAX_BREAKS:
        raise ValueError(f"price_breaks has {count:,} rows for '{shorten(name)}': give at most {MAX_BREAKS} an item")
    order = np.lexsort((quantity, item))
    item, quantity, price = item[order], quantity[order], price[order]
    is_first = np.diff(item, prepend=-1) > 0
    before = np.where(is_first, unit_price[item], np.roll(price, 1))
    faults = {
        "its unit_price is missing: give what one unit costs in a smaller order": unit_price[item] == 0,
        "another row has that quantity too: keep one": ~is_first & (quantity == np.roll(quantity, 1)),
        "a smaller order pays less: give prices that fall as the quantity rises": price > before,
    }
    for fault, is_wrong in faults.items():
        for row in np.flatnonzero(is_wrong)[:1].tolist():
            raise ValueError(
                f"price_breaks has {price[row]:g} from {quantity[row]:g} units of '{shorten(names[item[row]])}', "
                f"but {fault}"
            )
    return PriceBreaks(
        item=tuple(names[position] for position in item.tolist()),
        min_quantity=tuple(quantity.tolist()),
        unit_price=tuple(price.tolist()),
    )


def breaks_of(tables: Sequence[PriceBreaks | None], names: Collection[str]) -> PriceBreaks | None:
    """The rows of some tables that are for these items."""
    wanted = set(names)
    every_row = (
        row
        for table in filter(None, tables)
        for row in zip(table["item"], table["min_quantity"], table["unit_price"], strict=True)
    )
    if not (rows := [row for row in every_row if row[0] in wanted]):
        return None
    item, min_quantity, unit_price = zip(*rows, strict=True)
    return PriceBreaks(item=item, min_quantity=min_quantity, unit_price=unit_price)
