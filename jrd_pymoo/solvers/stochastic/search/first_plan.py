"""A first plan where limits tie items together so that none is obvious: least order values, or a staggered order value.

Patterns are drawn up without regard to the greatest order value, so a value that a refusal suggests is found again.
"""

import itertools
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ....basics.arrays import Floats, Ints
from ....basics.text import amount, amount_up, shorten
from ....models.routing.periods import TooManyClassesError
from ....models.routing.timetable import distinct_phases, peak
from ...conflicts import NOT_PROVED, ConflictError, first_cycle, refuse_least_values
from ...leeway import Leeway
from ..limited_items import priced_items
from ..points import Pattern, Point
from ..space import Space
from ..terms.steps import Steps
from ..trips import Trips
from .moves import SEARCH_PRECISION, LocalSearch
from .tuning import at_prices

# A pattern, and the T for which it was drawn up.
Draft = tuple[Pattern, float]
# Cycle times are tried at these multiples of a usual one, and at these parts of the longest shortest intervals.
_RATIOS, _PARTS, _TIGHTEST_ITEMS = np.geomspace(4, 1 / 40, 12), np.array([1, 2, 3, 4, 6, 12]), 3
# A few items try every k and phase among the first multipliers: as many rows of k, and patterns, as this.
_MOST_ROWS, _MOST_PATTERNS = 50_000, 1500
# Times their holding costs, this price on value leaves items caring for nothing else.
_OVERRIDING = 1e3


def without_order_value(space: Space) -> Space:
    """The same choices from a common start, with no limit on what an order is worth."""
    old = space.leeway
    rules = [rule for rule in old.rules if rule.form != "shared"]
    leeway = Leeway(old.instance, old.multipliers, old.cycles, z_max=old.z_max, rules=rules)
    return replace(space, leeway=leeway, trips=Trips(space.instance, space.router, leeway, space.trips.terms))


def times_to_try(free: Space) -> list[float]:
    """Allowed cycle times, the longest first, at each of which every item has some k."""
    leeway, usual = free.leeway, LocalSearch(free).usual_cycle()
    usual = first_cycle(leeway, usual)
    tightest = leeway.shortest[np.argsort(-leeway.shortest * leeway.value_rate, kind="stable")[:_TIGHTEST_ITEMS]]
    wanted = np.r_[usual * _RATIOS, (tightest[tightest > 0, None] / _PARTS).ravel()]
    found = {usual, *map(leeway.cycle_near, np.unique(leeway.cycles.around(wanted)).tolist())}
    return sorted(filter(None, found), reverse=True)


def _nested(free: Space, times: list[float]) -> Iterator[Draft]:
    """At each T, the cheapest that the search finds, and then that with the smallest orders."""
    moves, overriding = LocalSearch(free), _OVERRIDING * free.costs.holding.sum() / free.leeway.value_rate.sum()
    for value_price in (0.0, overriding):
        items = priced_items(free, 0.0, value_price)
        for time in times:
            rhythms = free.router.least_multipliers(free.leeway.least_choices(time)[0].astype(np.int64))
            yield Pattern(moves.assign(items, time, rhythms)), time


def _all_of_few(free: Space, staggers: bool) -> Iterator[Draft]:
    size = free.instance.n_items
    if (count := int(_MOST_ROWS ** (1 / size))) < 2:
        return
    k = np.array(list(itertools.product(free.multipliers[:count].tolist(), repeat=size)))
    low, high = free.leeway.span(k)
    for row in np.argsort(np.where(low <= high, k.sum(axis=1), np.inf), kind="stable")[: (low <= high).sum()]:
        for phase in itertools.product(*distinct_phases(k[row])) if staggers else [()]:
            yield Pattern(k[row], np.array(phase) if any(phase) else None), float(low[row])


def _least_value(free: Space, pattern: Pattern, time: float) -> tuple[float, float]:
    """What its greatest order is worth at the least, and at what T."""
    steps, span = Steps(free.leeway, free.router.stop, free.trips.terms, np.inf), free.trips.span(pattern)
    found = [(np.inf, time)]
    with suppress(TooManyClassesError):
        for step in filter(None, (steps.near(pattern, start, span) for start in {span[0] or time, time})):
            intervals: Floats | Ints = pattern.k * step.time
            found.append((peak(*pattern, intervals * free.leeway.value_rates(intervals)), step.time))
    return min(found)


def first_point(space: Space, price: float, staggered: Iterable[Draft] = ()) -> Point:
    """A tuned point that keeps every limit. `staggered` are more patterns to try."""
    free, staggers, least = without_order_value(space), space.trips.staggers, np.inf
    if not staggers:
        refuse_least_values(space.leeway)
    nested = _nested(free, times_to_try(free)) if space.trips.terms else ()
    most = space.instance.max_order_value if len(free.leeway.rules) < len(space.leeway.rules) else None
    for pattern, time in itertools.chain(
        nested, staggered, itertools.islice(_all_of_few(free, staggers), _MOST_PATTERNS)
    ):
        value, time = _least_value(free, pattern, time)
        least = min(least, value)
        if value <= (most or np.inf) * (1 + 1e-12) and (
            points := space.trips.points([pattern], np.array([time]), price)
        ):
            return at_prices(space, points, price, SEARCH_PRECISION)[0]
    kind = "staggered plan" if staggers else "plan"
    if most is None or np.isinf(least):
        raise ConflictError(
            f"No {kind} was found in which every order reaches its supplier's min_order_value within the items' "
            f"limits. {NOT_PROVED} Lower min_order_value, or allow larger orders."
        )
    if (lines := free.leeway.shortest * free.leeway.value_rate).max() > most:
        raise ConflictError(
            f"No {kind} can keep max_order_value at {amount(most)}, as the least order of "
            f"'{shorten(space.instance.names[lines.argmax()])}' alone is worth more: raise it to {amount_up(least)}."
        )
    raise ConflictError(
        f"max_order_value is {amount(most)}, and no {kind} was found that keeps it with the items' and suppliers' "
        f"limits. {NOT_PROVED} For one that was found, raise it to {amount_up(least)}."
    )
