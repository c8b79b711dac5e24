"""Good multiples of a rhythm for a stop's items, under the supplier's terms."""

from typing import NamedTuple

import numpy as np

from ....basics.arrays import Bools, Floats, Ints, group_argmin
from ....models.price_breaks import REACHED
from ....models.routing.periods import period_classes
from ....models.supplier_terms import SupplierTerms
from ...choices import divisors_of, neighbours
from ...leeway import BARRED
from ..items import PricedItems
from ..multiples import Multiples
from .base_orders import EVERY_VISIT, Ranking, ranked

# Where freight is paid, an item's visits are kept to divisors of the first, which leaves few kinds of order.
# The freight is estimated from the items whose visits divide the second.
_FEW_KINDS, _ESTIMATED = np.array(divisors_of(5040)), np.array(divisors_of(120))
_KIND_SHARES, _IS_DUE = period_classes(_ESTIMATED)
_DROPPING_ROUNDS = 2


class Nests(NamedTuple):
    """Each stop's value with its freight but without its visits, which is `BARRED` where none is found, and its k."""

    value: Floats
    members: Ints
    k: Ints


def _base_order(entry: Ints, ranking: Ranking, loss: Floats, value: Floats, least: Floats) -> Bools:
    """Items that make an order worth the least: by rank until one more could do, then the cheapest that does."""
    sizes, joins = np.bincount(entry), np.zeros(len(entry), dtype=bool)
    joins[ranking.order] = (ranking.ratio < 0) | (ranking.reached < least[entry])
    joins &= loss < BARRED / 2
    missing = least - np.bincount(entry, value * joins)
    closing = np.where(~joins & (value >= missing[entry]), loss, np.inf)
    best = group_argmin(closing, sizes)
    joins[best[((missing > 0) | (np.bincount(entry, joins) == 0)) & (closing[best] < BARRED / 2)]] = True
    for _ in range(_DROPPING_ROUNDS):
        spare = np.bincount(entry, value * joins) - least
        gain = np.where(joins & (value <= spare[entry]) & (np.bincount(entry, joins) > 1)[entry], loss, 0)
        best = group_argmin(-gain, sizes)
        joins[best[gain[best] > 0]] = False
    return joins


def _freight(terms: SupplierTerms, entry: Ints, visits: Ints, values: Floats) -> Floats:
    """The mean freight of a visit, a little high. Each item joins every so many `visits`, with this value."""
    column = np.minimum(np.searchsorted(_ESTIMATED, visits), len(_ESTIMATED) - 1)
    counted = values * (_ESTIMATED[column] == visits)
    by_column = np.bincount(entry * len(_ESTIMATED) + column, counted, len(terms.least_value) * len(_ESTIMATED))
    orders = np.maximum(_IS_DUE @ by_column.reshape(-1, len(_ESTIMATED)).T, 1e-100)
    return _KIND_SHARES @ terms.freight(orders)


def _with_few_kinds(
    items: PricedItems, members: Ints, times: Floats, rhythm: Ints, k: Ints, multiples: Multiples
) -> Ints:
    space = items.space
    options = np.array(neighbours(_FEW_KINDS, k // rhythm)) * rhythm
    least, most, _ = space.leeway.window(times, times, members)
    is_allowed = (multiples.nearest(rhythm, options + 0.0) == options) & (least <= options) & (options <= most)
    values = np.where(is_allowed, items.values(options * times, members), np.inf)
    return np.where(is_allowed.any(axis=0), np.where(values[0] <= values[1], *options), k)


def nests_under_terms(
    items: PricedItems,
    terms: SupplierTerms,
    stops: Ints,
    cycle_times: Floats,
    rhythms: Ints,
    multiples: Multiples | None = None,
) -> Nests:
    """For each of `stops` at its own T and rhythm, the better of reaching its least value and reaching free freight."""
    space, terms, multiples = items.space, terms.of(stops), multiples or items.space.multiples
    (entry, members), intervals = space.members(stops), cycle_times * rhythms
    times, rhythm = cycle_times[entry], rhythms[entry]
    joining = items.best(members, times * rhythm, EVERY_VISIT).value
    nested = items.best(members, times, multiples, rhythm, 2 * rhythm)

    def value_at(k: Floats | Ints) -> Floats:
        return space.leeway.value_rates(k * times, members) * k * times

    value, loss = value_at(rhythm), np.where(joining < BARRED, joining - nested.value, BARRED)
    ranking = ranked(entry, joining, nested.value, value)
    best, k, pays = np.full(len(stops), BARRED), nested.k.astype(np.int64), np.zeros(len(stops), dtype=bool)
    free_value = np.where(terms.has_threshold, np.maximum(terms.free_value, terms.least_value), terms.least_value)
    for least in [terms.least_value, *[free_value] * bool(terms.has_threshold.any())]:
        joins = _base_order(entry, ranking, loss, value, least * REACHED)
        own_k = np.where(joins, rhythm, nested.k).astype(np.int64)
        freight = _freight(terms, entry, own_k // rhythm, value_at(own_k)) if terms.freight_cost.any() else 0 * best
        total = np.bincount(entry, np.where(joins, joining, nested.value)) + freight / intervals
        is_large_enough = np.bincount(entry, value * joins) >= terms.least_value * REACHED
        is_better = is_large_enough & (np.bincount(entry, joins) > 0) & (total < best)
        best, pays = np.where(is_better, total, best), np.where(is_better, freight > 0, pays)
        k = np.where(is_better[entry], own_k, k)
    if len(odd := np.flatnonzero(pays[entry] & (_FEW_KINDS[-1] % (k // rhythm) > 0))):
        k[odd] = _with_few_kinds(items, members[odd], times[odd], rhythm[odd], k[odd], multiples)
    return Nests(best, members, k)
