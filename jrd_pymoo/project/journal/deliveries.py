"""Which approved lines are still on their way, as the counts show it. Each counts once."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ...basics.arrays import Ints
from ...demand.outlook import FAR
from ...demand.timeline import day_number
from ...ordering.open_orders import OpenOrders
from ...ordering.quantities import DUST
from ...readers.stock import Stock
from .approvals import Line
from .interval import Interval

# Counts and sales never agree to the unit. Under the first share of a line is noise, and the second is all of it.
_SOME, _ALL = 0.25, 0.75
# A line of which there is no sign so many days after its date no longer counts, or its item would never be reordered.
GIVEN_UP_DAYS = 28


class Settled(NamedTuple):
    """`units` is by the id of a line. `arrival` is the day of each item's first delivery, if it is known."""

    units: dict[int, float]
    given_up: list[Line]
    arrival: Ints


def _likeliest_first(lines: list[Line], delivered: float) -> list[Line]:
    """By their dates, unless a delivery fits one later line better than any run of the earliest."""
    units = np.array([line.units for line in lines])
    best = int(np.abs(units - delivered).argmin())
    has_overtaken = (
        delivered >= _ALL * units[best] and abs(units[best] - delivered) < np.abs(units.cumsum() - delivered).min()
    )
    return [lines[best], *lines[:best], *lines[best + 1 :]] if has_overtaken else lines


def _delivered(interval: Interval, lines: list[Line], item: int) -> float:
    """The change in stock, and what sold. A stock that was not counted anew must not pass for an early delivery."""
    now, before = interval.stock[item], interval.earlier.stock[item]
    units = now - before + interval.sold[item]
    if day_number(lines[0].due) > interval.day:
        is_a_line = now != before and any(abs(units - line.units) < 1 for line in lines)
        return units if now > before or is_a_line else 0.0
    unknown_days = interval.day - interval.earlier.day - len(interval.sales.covered)
    return units + interval.position.terms.rate[item] * unknown_days * (max(now, before) > 0)


def _part_of(line: float, delivered: float, follows_another: bool) -> float:
    """What is left of a delivery after one line has the errors of all, so it is rounded to a whole line or none."""
    if follows_another:
        return line * (delivered >= line / 2)
    return line if delivered >= _ALL * line else round(delivered) * (delivered >= _SOME * line)


def settle(interval: Interval, lines: list[Line], positions: dict[str, int]) -> Settled:
    """The lines come by their dates. What the stock table still has on order is taken to be the latest of them."""
    earlier, on_order = interval.earlier, interval.position.stock.on_order
    is_tracked = bool(on_order.any() or earlier.on_order.any())
    found, by_item = Settled({}, [], np.full(interval.size, FAR)), defaultdict[int, list[Line]](list)
    for line in lines:
        by_item[positions[line.item]].append(line)
    for item, own in by_item.items():
        # These were ordered before the earlier count, which shows whether the buyer's system has them.
        older = sum(line.units for line in own if line.count_id != earlier.id)
        is_in_system = earlier.on_order[item] >= older - DUST
        unlisted = sum(line.units for line in own) - on_order[item]
        # Orders that the journal does not know take their share of a delivery first.
        of_others = max(earlier.on_order[item] - older - on_order[item], 0)
        delivered = _delivered(interval, own, item) - of_others
        for line in _likeliest_first(own, delivered):
            due = day_number(line.due)
            most = min(line.units, max(unlisted, 0))
            units = _part_of(most, delivered, follows_another=found.arrival[item] < FAR)
            if units:
                found.arrival[item] = min(found.arrival[item], due)
            delivered -= units
            if is_tracked and (due < interval.day if line.count_id == earlier.id else is_in_system):
                units = most
            elif units < most and interval.day - due > GIVEN_UP_DAYS:
                units = most
                found.given_up.append(line)
            unlisted -= units
            if units:
                found.units[line.id] = float(min(units, most))
    return found


def _dated(lines: list[Line], positions: dict[str, int]) -> OpenOrders:
    return OpenOrders(
        np.array([positions[line.item] for line in lines], dtype=np.int64),
        np.array([line.due for line in lines], dtype="datetime64[D]").astype(np.int64),
        np.array([line.units for line in lines], dtype=float),
        np.array([line.number for line in lines], dtype=object),
    )


def _keys(orders: OpenOrders) -> list[set[tuple[object, ...]]]:
    rows = zip(*(column.tolist() for column in orders), strict=True)
    return [{(item, due, units), (item, number)} for item, due, units, number in rows]


def with_open_lines(stock: Stock, earlier: list[Line], later: list[Line], positions: dict[str, int]) -> Stock:
    """The stock table may have the lines that were approved `earlier` than its export, and cannot have the `later`.

    So of the first, the greater figure counts. They lend their dates to what the table has on order without one.
    """
    size, own, added = len(stock.on_order), _dated(earlier, positions), _dated(later, positions)
    # A list of open orders may be newer than the stock, and shows by a line's number or its figures that it has it.
    listed = {key for keys in _keys(stock.dated) for key in keys}
    added = added.take(np.array([not listed & keys for keys in _keys(added)], dtype=bool))
    on_order = np.maximum(stock.on_order, np.bincount(own.item, own.units, size))
    undated = on_order - np.bincount(stock.dated.item, stock.dated.units, size)
    for row in reversed(range(len(own.item))):
        own.units[row] = np.clip(undated[own.item[row]], 0, own.units[row])
        undated[own.item[row]] -= own.units[row]
    dated = OpenOrders._make(map(np.concatenate, zip(stock.dated, own.take(own.units > DUST), added, strict=True)))
    return stock._replace(on_order=on_order + np.bincount(added.item, added.units, size), dated=dated)
