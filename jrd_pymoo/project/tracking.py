"""What two counts and the sales between them show: what has arrived, when there was no stock, and what was served."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ..basics.arrays import Floats, Ints, Numbers
from ..demand.history import History
from ..demand.outlook import FAR
from ..demand.timeline import as_date, day_number, edges_of
from ..demand.told import Spells
from ..ordering.open_orders import OpenOrders
from ..ordering.quantities import DUST
from ..readers.stock import Stock
from ..workflows.position import Position
from .approvals import Line
from .counts import Earlier, Service

# Counts and sales never agree to the unit. Under the first share of a line is noise, and the second is all of it.
_SOME, _ALL = 0.25, 0.75
# A line of which there is no sign so many days after its date no longer counts, or its item would never be reordered.
GIVEN_UP_DAYS = 28


class _Sales(NamedTuple):
    """The rows of sales that reach into the days between two counts, and the days of those that the history covers."""

    item: Ints
    first: Ints
    end: Ints
    units: Floats
    covered: range

    def between(self, first: int, end: Numbers, size: int) -> Floats:
        """A week's or a month's sales are spread evenly over its days."""
        days = np.minimum(self.end, np.broadcast_to(end, size)[self.item]) - np.maximum(self.first, first)
        return np.bincount(self.item, self.units * np.maximum(days, 0) / (self.end - self.first), size).astype(float)


def _sales_between(history: History | None, first: int, end: int) -> _Sales:
    if history is None:
        nothing = np.empty(0, dtype=np.int64)
        return _Sales(nothing, nothing, nothing, np.empty(0), range(first, first))
    edges = edges_of(history, np.arange(history.n_periods + 1))
    rows = np.flatnonzero(((edges[1:] > first) & (edges[:-1] < end))[history.period])
    period, covered = history.period[rows], range(max(first, edges[0]), min(end, edges[-1]))
    return _Sales(history.item[rows], edges[period], edges[period + 1], history.quantity[rows], covered)


class Settled(NamedTuple):
    """`units` is by the id of a line. `arrival` is the day of each item's first delivery, if it is known."""

    units: dict[int, float]
    given_up: list[Line]
    arrival: Ints


class Interval:
    """From an earlier count up to the one made on `day`, each taken to be made before its day's sales."""

    def __init__(self, position: Position, earlier: Earlier, day: int) -> None:
        self._position, self._earlier, self._day = position, earlier, day
        self._size, self._sales = len(position.terms.rate), _sales_between(position.sales, earlier.day, day)
        self._stock = position.stock.on_hand - position.stock.owed
        self._is_in_both = earlier.has_row & position.stock.has_row
        self._sold = self._sales.between(earlier.day, day, self._size)

    def _delivered(self, is_due: bool, item: int) -> float:
        """The change in stock, and what sold. Before a line is due, only stock that has risen shows a delivery."""
        rise, unknown_days = self._stock[item] - self._earlier.stock[item], self._day - self._earlier.day
        if not self._position.stock.has_row[item] or (rise <= 0 and not is_due):
            return 0.0
        unknown_sales = self._position.terms.rate[item] * (unknown_days - len(self._sales.covered))
        could_sell = max(self._earlier.stock[item], self._stock[item]) > 0
        return rise + self._sold[item] + unknown_sales * is_due * could_sell

    def settle(self, lines: list[Line], positions: dict[str, int]) -> Settled:
        """The lines come by their dates. What the stock table still has on order is taken to be the latest of them."""
        earlier, on_order = self._earlier, self._position.stock.on_order
        is_tracked = bool(on_order.any() or earlier.on_order.any())
        found, by_item = Settled({}, [], np.full(self._size, FAR)), defaultdict[int, list[Line]](list)
        for line in lines:
            by_item[positions[line.item]].append(line)
        for item, own in by_item.items():
            dues = [day_number(line.due) for line in own]
            # These were ordered before the earlier count, which shows whether the buyer's system has them.
            older = sum(line.units for line in own if line.count_id != earlier.id)
            is_in_system = earlier.on_order[item] >= older - DUST
            unlisted = sum(line.units for line in own) - on_order[item]
            # Orders that the journal does not know take their share of a delivery first.
            of_others = max(earlier.on_order[item] - older - on_order[item], 0)
            delivered = self._delivered(dues[0] <= self._day, item) - of_others
            for line, due in zip(own, dues, strict=True):
                most = min(line.units, max(unlisted, 0))
                units = most if delivered >= _ALL * most else round(delivered) if delivered >= _SOME * most else 0
                if units:
                    found.arrival[item] = min(found.arrival[item], due)
                delivered -= units
                if is_tracked and (due < self._day or (is_in_system and line.count_id != earlier.id)):
                    units = most
                elif units < most and self._day - due > GIVEN_UP_DAYS:
                    units = most
                    found.given_up.append(line)
                unlisted -= units
                if units:
                    found.units[line.id] = float(min(units, most))
        return found

    def stockouts(self) -> Spells:
        """An item that a count shows without stock had none from its last sale before that to its first one after."""
        sales, days = self._sales, self._sales.covered
        sells = sales.units > 0
        first_sale, after_last_sale = np.full(self._size, days.stop), np.full(self._size, days.start)
        np.minimum.at(first_sale, sales.item[sells], sales.first[sells])
        np.maximum.at(after_last_sale, sales.item[sells], sales.end[sells])
        is_stocked = self._is_in_both & ~self._position.brief.on_demand(self._position.terms.plan.instance.names)
        was_out, is_out = is_stocked & (self._earlier.stock <= 0), is_stocked & (self._stock <= 0)
        # Without any sale, the first spell has the whole interval.
        is_out &= ~(was_out & (first_sale == days.stop))
        items, start, stop = np.arange(self._size), np.full(self._size, days.start), np.full(self._size, days.stop)
        spells = (
            Spells(items, start, first_sale).take(was_out).joined(Spells(items, after_last_sale, stop).take(is_out))
        )
        return spells.take(spells.end > spells.first)

    def _missed(self, stockouts: Spells) -> Floats:
        """The usual sales of the days without stock, and what was still wanted on the day that an item sold out."""
        terms = self._position.terms
        # Of a day's demand that passes a given stock, so much lies beyond it on average.
        beyond = np.maximum((terms.deviation**2 / terms.rate + terms.rate - 1) / 2, 0)
        has_sold_out = (self._stock <= 0) & (self._sold > 0)
        days = np.bincount(stockouts.item, stockouts.end - stockouts.first, self._size)
        return terms.rate * days + np.minimum(beyond, self._sold) * has_sold_out

    def _owed(self, arrival: Ints) -> Floats:
        """What sold beyond the earlier stock before a delivery came."""
        earlier = self._earlier
        nothing_came = self._stock - earlier.stock + self._sold <= DUST
        until = np.where(nothing_came, self._day, np.where(arrival < FAR, np.minimum(arrival, self._day), earlier.day))
        owed = self._sales.between(earlier.day, until, self._size) - np.maximum(earlier.stock, 0)
        return np.maximum(np.maximum(owed, np.minimum(earlier.stock, 0) - self._stock), 0)

    def service(self, stockouts: Spells, arrival: Ints) -> Service | None:
        """Where customers wait and the stock shows what they are owed, no demand is hidden."""
        earlier, terms = self._earlier, self._position.terms
        shows_debts = not terms.is_lost and bool((self._stock < 0).any() or (earlier.stock < 0).any())
        missed, owed = self._missed(stockouts) * (not shows_debts), self._owed(arrival) * shows_debts
        weight = terms.weight * (self._is_in_both & ~self._position.brief.on_demand(terms.plan.instance.names))
        demand, short = (np.maximum(self._sold, owed) + missed) @ weight, (owed + missed) @ weight
        if not (self._sales.covered and demand > 0):
            return None
        return Service(as_date(earlier.day), as_date(self._day), earlier.fill_rate, float(demand), float(short))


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
