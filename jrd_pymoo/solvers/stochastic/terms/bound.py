"""What a stop and its items cost at the least under the supplier's terms, given the time between its visits.

The base order must reach the least value. Either it reaches free freight too, or some orders pay. One price on its
value separates the items again in each case. All figures here are for one visit, at one time or at both ends of a cell.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from ....basics.arrays import Floats, Ints
from ....models.price_breaks import REACHED
from ....models.routing.periods import prime_powers
from ....models.supplier_terms import SupplierTerms
from ...leeway import BARRED, NOISE
from ..bound.leavers import EXTRA_VISITS, least_mix, sums_by
from .base_orders import NO_CHOICE, ranked

# The first primes, up to this one, tell how rare visits with nothing but the base order can be.
_GREATEST_PRIME = 2000
# A base order is taken to stay this share under the threshold, where the bound on freight has its pole.
_UNDER_THRESHOLD = 1e-6
# In a cell that reaches this far, the cost of one visit could not be told from a barred one's.
_ENDLESS = 1e20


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
    def __init__(self, terms: SupplierTerms, members: Members, intervals: Floats, shares: Floats) -> None:
        self._terms, self._entry, self._reach, self._shares = terms, members.entry, members.reach, shares
        entry, self._size = members.entry, len(shares)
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

    def _items_and_visits(self, price: Floats, least_base: Floats, fee: Floats, freight: Floats | float) -> Floats:
        """Each visit costs `fee`. The extra ones also pay `freight`, unless the value that is left frees them."""
        joining = self._joining - price[self._entry] * self._values
        left = (self._most_value - least_base)[:, None]
        extra = fee[:, None] * EXTRA_VISITS
        extra += np.reshape(freight, (-1, 1)) * np.maximum(EXTRA_VISITS - left / self._free_value[:, None], 0)
        extra[EXTRA_VISITS * self._terms.least_value[:, None] * REACHED > np.maximum(left, 0)] = BARRED
        nested, free = np.minimum(joining, self._nested), np.minimum(joining, self._free)
        return least_mix(self._entry, nested, free, self._reach, extra) + fee

    def reaching(self, least_base: Floats, fee: Floats, freight: Floats | float = 0.0) -> Floats:
        """With a base order of at least this value."""
        can_reach = least_base <= self._most_base
        least_base = np.where(can_reach, least_base, 0)
        price = np.maximum(self._price(least_base), 0)
        return np.where(can_reach, self._items_and_visits(price, least_base, fee, freight) + price * least_base, BARRED)

    def by_mean_value(self, least_base: Floats) -> Floats:
        """Every order pays, but for as many as the whole value could bring up to the threshold."""
        cost = self._terms.freight_cost * (self._terms.free_value > 0)
        return self.reaching(least_base, self._shares + cost) - cost * self._mean_value / self._free_value

    def by_spare_value(self, least_base: Floats) -> Floats:
        """The same, where only the value beyond the base order is free to be gathered in some of the orders."""
        cost, threshold = self._terms.freight_cost, self._free_value
        applies = self._terms.has_threshold & (self._mean_value.max(axis=0) < threshold * (1 - _UNDER_THRESHOLD))
        threshold = np.where(applies, threshold, 2 * self._mean_value.max(axis=0) + least_base + 1)
        shortfall = threshold - self._mean_value
        price = np.where(applies, self._price(least_base, shortfall.mean(axis=0) * applies), 0)
        best_base = threshold - np.sqrt(cost * shortfall / np.maximum(-price, 1e-100))
        base = np.maximum(np.minimum(best_base, self._mean_value.max(axis=0)), least_base * applies)
        on_base = cost * (shortfall / np.maximum(threshold - base, 1e-100) - 1) + price * base
        return np.where(applies, self._items_and_visits(price, least_base, self._shares + cost, 0.0) + on_base, 0)


def _highest(*bounds: Floats) -> Floats:
    """The two ends of a cell come from one bound, and never one from each."""
    table = np.array(bounds)
    return np.take_along_axis(table, table.mean(axis=1).argmax(axis=0)[None, None], 0)[0]


def bounds_under_terms(
    terms: SupplierTerms, members: Members, intervals: Floats, shares: Floats, staggers: bool
) -> Floats:
    """Per time unit, for stops that are visited at these `intervals`, each visit for its share."""
    ends = np.atleast_2d(intervals)
    joining, nested, free = map(np.atleast_2d, (members.joining, members.nested, members.free))
    members = members._replace(joining=joining, nested=nested, free=free)
    stops, cost = _Stops(terms, members, ends, shares), terms.freight_cost
    # With phases there is no base order.
    least = terms.least_value * REACHED * (not staggers)
    bounds = plain = stops.reaching(least, shares)
    if staggers and cost.any():
        bounds = _highest(plain, stops.by_mean_value(least))
    elif (may_pay := (cost > 0) & (terms.free_value > terms.least_value)).any():
        others = np.minimum(np.bincount(members.entry) - 1, len(_bare_shares()) - 1)
        bare_visits_pay = plain + cost * _bare_shares()[others]
        paying = _highest(bare_visits_pay, stops.by_mean_value(least), stops.by_spare_value(least))
        free = stops.reaching(np.maximum(terms.free_value * REACHED, least), shares, cost)
        bounds = np.where(may_pay, np.minimum(paying, free), plain)
    bounds = np.where(bounds < BARRED / 2, bounds / ends, BARRED)
    return np.where(ends[-1] < _ENDLESS, bounds, 0).reshape(intervals.shape)
