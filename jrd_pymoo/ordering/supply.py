"""Stock on hand and on its way, by date, and what becomes of it if demand is as forecast."""

from typing import NamedTuple

import numpy as np

from ..basics.arrays import Floats, Ints
from ..demand.outlook import FAR, Outlook
from .quantities import DUST
from .rule.exposure import Exposure
from .terms import Terms

# A part of a unit is no sign of running out: slow items would always be listed.
WHOLE_UNIT = 1 - DUST


class Supply(NamedTuple):
    """`position` and `on_hand` have a row for each warehouse. What is on order without a date counts from today.

    Attributes
    ----------
    due, units
        Each item's dated orders, the earliest first: by order and item, and by order, warehouse and item.
    """

    position: Floats
    on_hand: Floats
    due: Ints
    units: Floats

    @property
    def before(self) -> Floats:
        """The position without each order and those after it."""
        return self.position - np.cumsum(self.units[::-1], axis=0)[::-1]

    def row(self, row: int) -> "Supply":
        return Supply(self.position[[row]], self.on_hand[[row]], self.due, self.units[:, [row]])

    def by(self, days: Ints) -> Floats:
        """The position without the orders that are due after these days."""
        return self.position - (self.units * (self.due > days)[:, None]).sum(axis=0)


def undated(position: Floats) -> Supply:
    """Nothing is known of its dates or its age."""
    size = position.shape[1]
    return Supply(position, np.zeros(position.shape), np.empty((0, size), np.int64), np.empty((0, *position.shape)))


def _lost_and_expired(day: int, terms: Terms, exposure: Exposure, supply: Supply) -> tuple[Floats, Floats]:
    """The demand that leaves before today's order arrives, and the stock that expires before the next one does.

    The oldest stock sells first. That on hand is taken to have come yesterday.
    """
    arrival, (lost, expired) = exposure.arrival, np.zeros((2, *supply.position.shape))
    life = np.minimum(terms.whole_shelf_days, FAR).astype(np.int64)
    # Two kinds of moment. Until an arrival, no more can have sold than there is. At an expiry, a lot is gone.
    arrivals = np.vstack([np.minimum(supply.due, arrival), arrival])
    at_most = np.concatenate(
        [np.maximum(supply.before, supply.by(arrival) * (supply.due > arrival)[:, None]), [supply.by(arrival)]]
    )
    expiries = np.vstack([day + np.maximum(life - 1, 1), supply.due + life])
    at_least = supply.on_hand + np.cumsum(np.concatenate([[0 * lost], supply.units]), axis=0)
    days, bounds = np.vstack([arrivals, expiries]), np.concatenate([at_most, at_least])
    items, demands = np.arange(len(life)), exposure.outlook.mean(day, days)
    for moment in np.argsort(days, axis=0, kind="stable"):
        left = bounds[moment, :, items].T - (demands[moment, items] - lost + expired)
        is_arrival = moment < len(arrivals)
        lost += np.maximum(-left, 0) * (is_arrival & terms.is_lost)
        expired += np.maximum(left, 0) * (~is_arrival & (days[moment, items] < exposure.next_arrival))
    return np.round(lost), np.round(expired)


class Usable(NamedTuple):
    """`position` is what counts against a reorder point, and `wanted` is the quantity to order."""

    position: Floats
    wanted: Floats


def usable(day: int, terms: Terms, exposure: Exposure, supply: Supply, point: Floats, level: Floats) -> Usable:
    """An order that comes after today's counts only from its date, and just enough is ordered to last until then."""
    if not (len(supply.due) or terms.is_lost or (terms.perishes and supply.on_hand.any())):
        return Usable(supply.position, level - supply.position)
    lost, expired = _lost_and_expired(day, terms, exposure, supply)
    position = supply.position - expired
    # Demand that leaves takes no stock, but that after the arrival is still to be met.
    level = (
        np.where(lost > 0, np.maximum(level, np.minimum(exposure.until_next, exposure.outlook.ceiling)), level) - lost
    )
    wanted = level - position
    if (is_late := (supply.due > exposure.arrival)[:, None] & (supply.units > 0)).any():
        before, until_due = supply.before - expired, exposure.outlook.mean(day, supply.due)[:, None]
        in_time = before + np.maximum(exposure.until_next - until_due, 0)
        bridge = np.minimum(until_due + np.maximum(point - exposure.until_next, 0) - lost, level) - before
        position = np.minimum(position, np.where(is_late, in_time, np.inf).min(axis=0))
        wanted = np.maximum(wanted, np.where(is_late, bridge, 0).max(axis=0))
    return Usable(position, wanted)


def shortages(day: int, outlook: Outlook, supply: Supply, until: Ints) -> tuple[Floats, Floats]:
    """For one warehouse: the days until each item runs out, and the most that it is short, up to its day `until`.

    They are infinite and zero for an item that lasts.
    """
    ends, stocks = np.vstack([np.minimum(supply.due, until), until]), np.vstack([supply.before[:, 0], supply.position])
    short = outlook.mean(day, ends) - stocks
    is_short = short >= WHOLE_UNIT
    stock = stocks[is_short.argmax(axis=0), np.arange(len(until))]
    return np.where(is_short.any(axis=0), outlook.days_lasted(day, stock), np.inf), (short * is_short).max(axis=0)
