"""A supplier's terms on the value of each order: a least value, and freight under a greater one."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..basics.arrays import Bools, Floats, Ints, expand
from .price_breaks import REACHED
from .routing.periods import MAX_MULTIPLIER
from .routing.timetable import timetable

_KEY_BASE = 2 * MAX_MULTIPLIER
# Suppliers whose orders repeat within so many of their own periods share one timetable: without phases, and with.
SHARED_HORIZON, _SHARED_STAGGERED_HORIZON = 5040, 720


class SupplierTerms(NamedTuple):
    """The instance's `min_order_value`, `freight_cost` and `free_freight_value`, for each of some suppliers."""

    least_value: Floats
    freight_cost: Floats
    free_value: Floats

    def of(self, suppliers: Ints) -> "SupplierTerms":
        return SupplierTerms(*(part[suppliers] for part in self))

    @property
    def has_threshold(self) -> Bools:
        """Whether the freight depends on the order's value."""
        return (self.freight_cost > 0) & (self.free_value > 0) & (self.free_value < np.inf)

    def freight(self, values: Floats) -> Floats:
        """What orders of these values pay, with the suppliers on the last axis."""
        return self.freight_cost * ((values > 0) & (values < self.free_value * REACHED))

    def is_too_small(self, values: Floats) -> Bools:
        return (values > 0) & (values < self.least_value * REACHED)


class OrderValues(NamedTuple):
    """What a plan's orders come to, by supplier. Where there is no such order, a least value is infinite.

    Attributes
    ----------
    least
        The value of the smallest order that is not empty.
    freight
        The mean freight of a basic period.
    least_free, most_charged
        The values that lie nearest to the threshold for free freight, over it and under it.
    """

    least: Floats
    freight: Floats
    least_free: Floats
    most_charged: Floats


def _least_orders(supplier: Ints, size: int, k: Ints, values: Floats) -> Floats:
    """Without phases. Every order holds that of some period k, in which the items with divisors of k are due."""
    keys, column = np.unique(supplier * _KEY_BASE + k, return_inverse=True)
    (owner, multiplier), totals = np.divmod(keys, _KEY_BASE), np.bincount(column, values)
    first = np.searchsorted(owner, owner)
    periods = np.flatnonzero((multiplier == multiplier[first]) | (multiplier % multiplier[first] != 0))
    entry, place = expand(periods - first[periods] + 1)
    other = first[periods][entry] + place
    is_due = multiplier[periods][entry] % multiplier[other] == 0
    least = np.full(size, np.inf)
    np.minimum.at(least, owner[periods], np.bincount(entry, totals[other] * is_due))
    return least


def _kinds_of_order(supplier: Ints, k: Ints, phase: Ints, values: Floats) -> Iterator[tuple[Ints, Floats, Floats]]:
    """Some suppliers at a time, with the share of periods and the value of each kind of order; axes: kind, supplier."""
    suppliers, first, group = np.unique(supplier, return_index=True, return_inverse=True)
    shift = (phase - phase[first][group]) % k
    # A supplier's own periods are as far apart as all its multipliers and shifts allow.
    unit = np.zeros(len(suppliers), dtype=np.int64)
    np.gcd.at(unit, group, np.gcd(k, shift))
    k, shift = k // unit[group], shift // unit[group]
    horizon = _SHARED_STAGGERED_HORIZON if shift.any() else SHARED_HORIZON
    is_apart = np.bincount(group, horizon % k) > 0
    parts = [np.flatnonzero(~is_apart)] * (not is_apart.all()) + list(np.flatnonzero(is_apart)[:, None])
    for own in parts:
        items = np.flatnonzero(np.isin(group, own))
        table = timetable(k[items], shift[items])
        totals = table.totals(values[items], np.searchsorted(own, group[items]), len(own))
        yield suppliers[own], table.shares[:, None] / unit[own], totals


def order_values(terms: SupplierTerms, supplier: Ints, k: Ints, phase: Ints | None, values: Floats) -> OrderValues:
    """From each item's supplier, multiplier and phase, and the value of its line."""
    size, phase = len(terms.least_value), 0 * k if phase is None else phase
    # An item without a price still makes an order.
    values = np.maximum(values, np.finfo(float).tiny)
    least = _least_orders(supplier, size, k, values)
    freight, least_free, most_charged = np.zeros(size), least.copy(), np.zeros(size)
    is_shifted = np.bincount(supplier, phase, size) > 0
    may_pay = (terms.freight(least) > 0) | (is_shifted & ((terms.freight_cost > 0) | (terms.least_value > 0)))
    if (items := may_pay[supplier]).any():
        for own, shares, totals in _kinds_of_order(supplier[items], k[items], phase[items], values[items]):
            charged = terms.of(own).freight(totals)
            least[own] = np.where(totals > 0, totals, np.inf).min(axis=0)
            least_free[own] = np.where((totals > 0) & (charged == 0), totals, np.inf).min(axis=0)
            freight[own], most_charged[own] = (shares * charged).sum(axis=0), (totals * (charged > 0)).max(axis=0)
    return OrderValues(least, freight, least_free, most_charged)


def order_values_of_rows(
    terms: SupplierTerms, supplier: Ints, k: Ints, phase: Ints | None, values: Floats
) -> OrderValues:
    """The same for a population, in which each plan's suppliers count as others."""
    size, plans = len(terms.least_value), k.shape[:-1]
    count = int(np.prod(plans))
    groups = (np.arange(count)[:, None] * size + supplier).ravel()
    phases = None if phase is None else np.broadcast_to(phase, k.shape).ravel()
    found = order_values(terms.of(np.tile(np.arange(size), count)), groups, k.ravel(), phases, values.ravel())
    return OrderValues(*(part.reshape(*plans, size) for part in found))
