"""What a stop and its items cost at the least under the supplier's terms, given the time between its visits.

The base order must reach the least value. Either it reaches free freight too, or some orders pay. One price on its
value separates the items again in each case. All figures here are for one visit, at one time or at both ends of a cell,
and by the class of the fastest item that leaves the nest, as each class has its own best way to be bounded.
"""

from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from ....basics.arrays import Bools, Floats, Ints
from ....models.price_breaks import REACHED
from ....models.routing.periods import prime_powers
from ....models.supplier_terms import SupplierTerms
from ...leeway import BARRED, NOISE
from ..bound.leavers import Leavers, sums_by
from .base_orders import NO_CHOICE, ranked

# The first primes, up to this one, tell how rare visits with nothing but the base order can be.
_GREATEST_PRIME = 2000
# A base order is taken to stay this share under the threshold, where the bound on freight has its pole.
_UNDER_THRESHOLD = 1e-6
# In a cell that reaches this far, the cost of one visit could not be told from a barred one's.
_ENDLESS = 1e20
_LEAVERS = Leavers(np.array([1, 2, 3, 4, 6, 9, 15, 31]))


class Members(NamedTuple):
    """The items of several stops, which `entry` numbers.

    Attributes
    ----------
    joining, nested, free
        Each item's value in the base order; on a multiple of it; and at any longer interval.
    reach
        The longest interval that it could want, in visits.
    value_rate
        No less than what it adds to an order's value for each time unit of its interval.
    """

    entry: Ints
    joining: Floats
    nested: Floats
    free: Floats
    reach: Floats
    value_rate: Floats


@cache
def _bare_shares() -> Floats:
    """By the number of other items, the least share of a stop's visits in which none of them is due.

    Each is due in the multiples of some number above 1, and these cover most when they are the first primes.
    """
    primes = np.array([number for number in range(2, _GREATEST_PRIME) if prime_powers(number) == {number: number}])
    return np.r_[1, np.cumprod(1 - 1 / primes), 0]


class _Stops:
    def __init__(self, terms: SupplierTerms, members: Members, intervals: Floats) -> None:
        self._terms, self._entry, self._reach = terms, members.entry, members.reach
        entry, self._size = members.entry, len(terms.least_value)
        self._joining, self._nested, self._free = (
            np.where(part < BARRED, part * intervals[:, entry], BARRED) for part in members[1:4]
        )
        # A value grows like the root of T^2, so its tangent in T^2 is no less, and keeps chords valid.
        middle = np.sqrt(intervals[0] * intervals[-1])
        stretched = (intervals**2 / middle + middle) / 2
        self._values = members.value_rate * stretched[:, entry]
        self._mean_value = sums_by(entry, self._values, self._size)
        self._most_value = np.bincount(entry, members.value_rate) * intervals[-1] * (1 + NOISE)
        can_join = members.joining.max(axis=0) < BARRED
        self._most_base = np.bincount(entry, members.value_rate * can_join) * intervals[-1] * (1 + NOISE)
        self._ranking = ranked(entry, self._joining.mean(axis=0), self._nested.mean(axis=0), self._values.mean(axis=0))
        self._free_value = np.where(terms.has_threshold, terms.free_value, np.inf) * REACHED

    def _price(self, least_base: Floats, shortfall: Floats | None = None) -> Floats:
        """The best price on the base order's value. With a `shortfall`, a larger one makes more orders pay freight."""
        ranking, entry = self._ranking, self._entry

        def rise(base: Floats, stops: Ints | slice) -> Floats:
            if shortfall is None:
                return np.zeros(len(base))
            missing = np.maximum(self._free_value[stops] - base, 1e-50)
            return self._terms.freight_cost[stops] * shortfall[stops] / missing**2

        is_wanted = ranking.ratio + rise(ranking.reached, entry) < 0
        joins = (is_wanted | (ranking.reached - ranking.value < least_base[entry])) & (ranking.ratio < NO_CHOICE)
        last, following = np.full(self._size, -NO_CHOICE), np.full(self._size, NO_CHOICE)
        np.maximum.at(last, entry[joins], ranking.ratio[joins])
        np.minimum.at(following, entry[~joins], ranking.ratio[~joins])
        base = sums_by(entry, ranking.value * joins, self._size)
        return np.maximum(last, np.minimum(following, -rise(base, slice(None))))

    def _items(self, price: Floats) -> Floats:
        joining = self._joining - price[self._entry] * self._values
        nested, free = np.minimum(joining, self._nested), np.minimum(joining, self._free)
        return _LEAVERS.mixes(self._entry, self._size, nested, free, self._reach)

    def visits(self, least_base: Floats, fee: Floats, freight: Floats | float = 0.0) -> Floats:
        """Each visit costs `fee`. The extra ones also pay `freight`, unless the value that is left frees them."""
        left, extra = np.maximum(self._most_value - least_base, 0)[:, None], _LEAVERS.extra_visits
        costs = fee[:, None] * (1 + extra)
        costs += np.reshape(freight, (-1, 1)) * np.maximum(extra - left / self._free_value[:, None], 0)
        costs[extra * self._terms.least_value[:, None] * REACHED > left] = BARRED
        return costs

    def reaching(self, least_base: Floats) -> Floats:
        """The items, with a base order of at least this value."""
        can_reach = least_base <= self._most_base
        least_base = np.where(can_reach, least_base, 0)
        price = np.maximum(self._price(least_base), 0)
        return self._items(price) + np.where(can_reach, price * least_base, BARRED)[:, None]

    @cached_property
    def _is_under(self) -> Bools:
        """Whether the mean order stays under the threshold."""
        return self._terms.has_threshold & (self._mean_value.max(axis=0) < self._free_value * (1 - _UNDER_THRESHOLD))

    def freed(self, least_base: Floats) -> Floats:
        """The most freight that is saved by gathering what lies beyond the least base order in some of the orders."""
        base = np.where(self._is_under, np.minimum(least_base, self._mean_value.min(axis=0)), 0)
        return (self._terms.freight_cost * (self._mean_value - base) / np.maximum(self._free_value - base, 1e-100))[
            ..., None
        ]

    def less_freed(self, least_base: Floats) -> Floats:
        """The items less the freight that is saved, where a larger base order leaves less to gather."""
        cost, applies = self._terms.freight_cost, self._is_under
        threshold = np.where(applies, self._free_value, 2 * self._mean_value.max(axis=0) + least_base + 1)
        shortfall = threshold - self._mean_value
        price = np.where(applies, self._price(least_base, shortfall.mean(axis=0) * applies), 0)
        best_base = threshold - np.sqrt(cost * shortfall / np.maximum(-price, 1e-100))
        base = np.maximum(np.minimum(best_base, self._mean_value.max(axis=0)), least_base * applies)
        on_base = cost * (shortfall / np.maximum(threshold - base, 1e-100) - 1) + price * base
        return self._items(price) + np.where(applies, on_base, -BARRED)[..., None]


def _higher(first: Floats, second: Floats) -> Floats:
    """The two ends of a cell come from one bound, and never one from each."""
    return np.where(first.sum(axis=0) >= second.sum(axis=0), first, second)


def bounds_under_terms(
    terms: SupplierTerms, members: Members, intervals: Floats, shares: Floats, staggers: bool
) -> Floats:
    """Per time unit, for stops that are visited at these `intervals`, each visit for its share."""
    ends = np.atleast_2d(intervals)
    joining, nested, free = map(np.atleast_2d, (members.joining, members.nested, members.free))
    members = members._replace(joining=joining, nested=nested, free=free)
    stops, cost = _Stops(terms, members, ends), terms.freight_cost
    # With phases there is no base order.
    least = terms.least_value * REACHED * (not staggers)
    items = stops.reaching(least)
    bounds = plain = items + stops.visits(least, shares)
    may_pay = (cost > 0) & (terms.free_value > terms.least_value)
    if may_pay.any():
        paying_visits = stops.visits(least, shares + cost)
        paying: Floats = items + paying_visits - stops.freed(least)
        if staggers:
            paying = _higher(plain, paying)
        else:
            others = np.minimum(np.bincount(members.entry) - 1, len(_bare_shares()) - 1)
            bare_visits_pay = plain + (cost * _bare_shares()[others])[:, None]
            paying = _higher(_higher(bare_visits_pay, paying), stops.less_freed(least) + paying_visits)
            threshold = np.maximum(terms.free_value * REACHED, least)
            paying = np.minimum(paying, stops.reaching(threshold) + stops.visits(threshold, shares, cost))
        bounds = np.where(may_pay[:, None], paying, plain)
    bounds = bounds.min(axis=-1)
    bounds = np.where(bounds < BARRED / 2, bounds / ends, BARRED)
    return np.where(ends[-1] < _ENDLESS, bounds, 0).reshape(intervals.shape)
