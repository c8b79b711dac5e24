"""One day's orders on vehicles. A nearly empty vehicle is avoided by trimming the orders or by topping them up."""

from collections.abc import Callable

import numpy as np

from ..basics.arrays import Bools, Floats
from ..models.routing import Fleet
from ..models.routing.fleet import split
from .quantities import DUST
from .rule.exposure import Exposure
from .terms import Terms

# A vehicle with less than the first share of its capacity is avoided, and one with less than the second if that pays.
_NEARLY_EMPTY, _HALF_EMPTY = 0.3, 0.5
# Trimming to fewer vehicles routes each try, so it halves the days of cover only so many times.
_ROUTED_HALVINGS = 14


class _Day:
    """One warehouse's order. Each array has a value for each item."""

    def __init__(self, terms: Terms, fleet: Fleet, exposure: Exposure, prices: Floats, position: Floats) -> None:
        self._terms, self._fleet, self._exposure, self._prices, self._position = (
            terms,
            fleet,
            exposure,
            prices,
            position,
        )
        self._spare, self._rate, self._stop = position - exposure.until_arrival, exposure.rate, fleet.router.stop

    def _loads(self, quantity: Floats) -> Floats:
        return self._fleet.by_stop((quantity * self._terms.unit_load)[None])

    def _vehicles(self, quantity: Floats) -> tuple[float, float]:
        """How many are needed, and what they cost."""
        cost, trip = self._fleet.sharing(loads := self._loads(quantity))
        return float(split(loads)[0].sum() + len(np.unique(trip[trip >= 0]))), float(cost[0])

    def _added_cost(self, before: Floats, after: Floats) -> float:
        """What a change adds in shortage, stock, lines, prices and freight."""
        terms, items, added = self._terms, np.arange(len(before)), after - before
        short = np.subtract(*(self._exposure.short(self._position + part, items) for part in (after, before)))
        days_held = np.maximum(self._spare + before + added / 2, 0) / self._rate
        holding = terms.holding_cost @ (np.maximum(added, 0) * days_held) + terms.minor_cost @ (
            (after > 0) & (before == 0)
        )
        freight = terms.freight(np.array([after, before])).sum(axis=1)
        dearer = after @ (terms.tiers.paid(after) - terms.tiers.paid(before)) + freight[0] - freight[1]
        return float(np.where(short > DUST * self._rate, self._prices, 0) @ short + holding + dearer)

    def _trimmed(self, quantity: Floats, own: Bools, is_enough: Callable[[Floats], bool]) -> list[Floats]:
        """The order with less of these items, unless that would leave a supplier under its minimum."""

        def fits(tried: Floats) -> Floats:
            return np.array(0.0 if is_enough(np.where(own, tried, quantity)) else np.inf)

        terms, halvings = self._terms, _ROUTED_HALVINGS if self._fleet.router.shared else None
        trimmed = np.where(
            own, terms.quantities.trimmed(quantity * own, self._spare, self._rate, fits, halvings), quantity
        )
        return [] if terms.is_under_minimum(terms.order_values(trimmed[None])).any() else [trimmed]

    def _topped_up(self, quantity: Floats, own: Bools, room: float, most: Floats) -> Floats:
        """With more of those of these items that run out soonest, as far as the room and the order value allow."""
        sizes, unit_load = self._terms.quantities, self._terms.unit_load
        fullest = np.where(
            own, np.maximum(np.minimum(most, sizes.rounded_up(quantity + room / unit_load)), quantity), 0
        )

        def fits(tried: Floats) -> Floats:
            topped = np.maximum(tried, quantity)
            return np.maximum((topped - quantity) @ unit_load / room, sizes.value(topped) / sizes.max_value)

        topped = np.maximum(sizes.trimmed(fullest, self._spare, self._rate, fits), quantity)
        # A line that reaches a break is worth less.
        return quantity if self._terms.is_under_minimum(self._terms.order_values(topped[None])).any() else topped

    def _mended(self, quantity: Floats, most: Floats, group: Bools, emptiest: Bools, load: float) -> Floats:
        """`group` has the items whose vehicles count together, and `emptiest` those of the suppliers on that one."""
        terms, (count, cost) = self._terms, self._vehicles(quantity * group)
        # Vehicles that the plan itself leaves half empty are no worse for being so today.
        is_unusual = (terms.unit_load * terms.rate * terms.review_days) @ group >= _HALF_EMPTY
        options = [quantity] if count == 1 or load >= _NEARLY_EMPTY else []
        if load < _NEARLY_EMPTY and (count > 1 or is_unusual):
            options.append(self._topped_up(quantity, emptiest, 1 - load, most))
        if count > 1:
            options += self._trimmed(quantity, group, lambda tried: self._vehicles(tried * group)[0] < count)

        def total(option: Floats) -> float:
            """Every load is carried some day, so what a trip wastes is the room that it leaves unused."""
            unused = self._vehicles(option * group)[0] - (option * group) @ terms.unit_load
            return self._added_cost(quantity, option) + cost / count * float(unused)

        return min(options, key=total)

    def loaded(self, quantity: Floats, most: Floats) -> Floats:
        loads = self._loads(quantity)
        rests, trip = split(loads)[1][0], self._fleet.sharing(loads).trip[0]
        carried = np.bincount(trip[trip >= 0], rests[trip >= 0])
        light = np.flatnonzero((carried > 0) & (carried < _HALF_EMPTY))
        is_shared = self._fleet.router.shared
        for number in light[np.argsort(carried[light], kind="stable")][: 1 if is_shared else None].tolist():
            emptiest = trip[self._stop] == number
            quantity = self._mended(quantity, most, emptiest | is_shared, emptiest, float(carried[number]))
        return quantity


def on_vehicles(
    terms: Terms, exposure: Exposure, prices: Floats, position: Floats, quantity: Floats, most: Floats
) -> Floats:
    """A nearly empty vehicle beside others gets the cheaper cure. One that goes alone is topped up if that pays."""
    if terms.fleet is None or not quantity.any():
        return quantity
    rows = zip(prices, position, quantity, most, strict=True)
    return np.array(
        [_Day(terms, terms.fleet, exposure, price, stock).loaded(own, cap) for price, stock, own, cap in rows]
    )
