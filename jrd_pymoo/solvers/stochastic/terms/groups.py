"""Suppliers' terms and price breaks for the baselines, in which groups of items send orders of their own."""

from functools import cached_property

import numpy as np

from ....basics.arrays import Floats, Ints, starts_of
from ....models import stochastic
from ....models.stochastic import StochasticInstance
from ....models.supplier_terms import order_values
from ...leeway import BARRED, Leeway

# A group tries as many intervals at which its costs jump as this work allows, within these bounds.
_JUMP_WORK, _FEWEST_JUMPS, _MOST_JUMPS = 100_000, 6, 60
# A longer interval may reach a break, whose lower price calls for a longer one still.
_VALUE_ROUNDS = 8


class GroupTerms:
    """A *pair* is what one group orders from one supplier.

    Attributes
    ----------
    by_pair
        The terms of each pair's supplier; None if no supplier has any.
    """

    def __init__(self, instance: StochasticInstance, leeway: Leeway, group: Ints) -> None:
        self._leeway, self._item_group = leeway, group
        pairs, self._pair = np.unique(group * len(instance.supplier_names) + instance.supplier, return_inverse=True)
        self._group, supplier = np.divmod(pairs, len(instance.supplier_names))
        self.by_pair = stochastic.terms_of(instance).of(supplier) if stochastic.has_terms(instance) else None

    def costs(self, k: Ints, intervals: Floats, rhythms: Floats) -> Floats | float:
        """Each group's freight per time unit; `BARRED` if one of its orders is too small."""
        if (terms := self.by_pair) is None:
            return 0.0
        orders = order_values(terms, self._pair, k, None, self._leeway.value_rates(intervals) * intervals)
        is_barred = np.bincount(self._group, terms.is_too_small(orders.least)) > 0
        return np.where(is_barred, BARRED, np.bincount(self._group, orders.freight) / rhythms)

    def _reaching(self, values: Floats) -> Floats:
        """The interval at which all of each pair's items are worth so much."""
        intervals = np.zeros(len(values))
        for _ in range(_VALUE_ROUNDS):
            rates = np.bincount(self._pair, self._leeway.value_rates(intervals[self._pair]))
            intervals = np.maximum(intervals, values / np.maximum(rates, 1e-100))
        return intervals

    @cached_property
    def jumps(self) -> Floats:
        """For each group, a column of intervals at which a break or a threshold is just reached, filled up with inf."""
        leeway = self._leeway
        intervals = list(leeway.tiers.quantity[1:] / leeway.instance.demand)
        groups = [self._item_group] * len(intervals)
        if (terms := self.by_pair) is not None:
            intervals += map(self._reaching, (terms.least_value, np.where(terms.has_threshold, terms.free_value, 0)))
            groups += [self._group] * 2
        if not groups:
            return np.empty(0)
        interval, group = np.concatenate(intervals), np.concatenate(groups)
        is_real = np.isfinite(interval) & (interval > 0)
        interval, group = interval[is_real], group[is_real]
        order, sizes = np.lexsort((interval, group)), np.bincount(group, minlength=self._group[-1] + 1)
        count = min(int(np.clip(_JUMP_WORK // len(self._pair), _FEWEST_JUMPS, _MOST_JUMPS)), sizes.max())
        places = starts_of(sizes) + np.arange(count)[:, None] * sizes // max(count, 1)
        return np.append(interval[order], np.inf)[np.where(sizes > 0, places, -1)]
