"""The spans of T over which a pattern keeps its prices and its freight, and its orders keep their limits on value."""

from typing import NamedTuple

import numpy as np

from ....basics.arrays import Bools, Floats, Ints
from ....models.price_breaks import REACHED
from ....models.routing.timetable import peak
from ....models.supplier_terms import SupplierTerms, order_values, order_values_of_rows
from ...leeway import NOISE, WIDENING, Leeway
from ..points import Pattern

# Each move of T may pass a break, and so call for another.
_MAX_MOVES = 12
# A step ends this share short of the threshold at which the next begins.
_SHORT_OF = 1e-9


class Step(NamedTuple):
    """An allowed T, the span around it, a period's mean freight there, and the T at which the next step begins."""

    time: float
    span: tuple[float, float]
    freight: float
    onward: float


class Steps:
    """`terms` are by stop. `max_value` is the limit on the greatest order of any period."""

    def __init__(self, leeway: Leeway, stop: Ints, terms: SupplierTerms | None, max_value: float) -> None:
        self._leeway, self._stop, self._terms, self._max_value = leeway, stop, terms, max_value

    def _allowed(self, low: float, high: float) -> tuple[float, float]:
        first, last = self._leeway.allowed_within(np.asarray(low * (1 - WIDENING)), np.asarray(high * (1 + WIDENING)))
        return float(first), float(last)

    def near(self, pattern: Pattern, time: float, span: tuple[float, float]) -> Step | None:
        """The step at this T, or at the nearest in the span that allows every order. None if none is found."""
        leeway, terms, (k, phase), (low, high) = self._leeway, self._terms, pattern, span
        for _ in range(_MAX_MOVES):
            if low > high:
                break
            time = min(max(time, low), high)
            tier = leeway.tier_at(k * time)
            values = leeway.value_rates(k * time) * k * time
            room = time * self._max_value / peak(k, phase, values) if self._max_value < np.inf else np.inf
            first, onward = (float(edge) for edge in leeway.tier_span(k, tier))
            needed, last, freight = 0.0, room, 0.0
            if terms is not None:
                orders, is_stepped = order_values(terms, self._stop, k, phase, values), terms.has_threshold
                needed, freight = time * float((terms.least_value / orders.least).max()), float(orders.freight.sum())
                free_value, charged = terms.free_value[is_stepped], np.maximum(orders.most_charged[is_stepped], 1e-100)
                first = max(first, needed, time * (free_value / orders.least_free[is_stepped]).max(initial=0))
                onward = min(onward, time * (free_value / charged).min(initial=np.inf))
                # A lower price makes an order worth less, so only without terms does a longer cycle never lose by it.
                last = min(last, onward * (1 - _SHORT_OF))
            if needed * REACHED > time:
                low = self._allowed(needed, np.inf)[0]
            elif room < time * REACHED:
                high = self._allowed(0.0, room)[1]
            else:
                first, last = self._allowed(first, last)
                first, last = max(first, span[0]), min(last, span[1])
                first, last = (first, last) if first <= last else (time, time)
                return Step(min(max(time, first), last), (first, last), freight, self._allowed(onward, np.inf)[0])
        return None

    def around(self, pattern: Pattern, times: Floats, span: tuple[float, float], onward: bool) -> list[Step]:
        """A step for each of these rising times. With `onward` also the next, where another threshold is reached."""
        steps = list[Step]()
        for time in times.tolist():
            if steps and steps[-1].span[0] <= time <= steps[-1].span[1]:
                steps.append(steps[-1]._replace(time=time))
            elif step := self.near(pattern, time, span):
                steps.append(step)
        if onward and steps and steps[-1].onward <= min(span[1], 2 * steps[-1].time):
            steps += filter(None, [self.near(pattern, steps[-1].onward, span)])
        return steps

    def least_freight(self, k: Ints, phase: Ints | None, ends: Floats) -> Floats:
        """For rows of k, each in a cell of T: no more than a period's mean freight; infinite if no T will do."""
        leeway, (low, high) = self._leeway, ends[..., None]
        freight, is_barred = np.zeros(len(k)), np.zeros(len(k), dtype=bool)
        if self._max_value < np.inf:
            least = leeway.value_rates(k * high) * k * low
            peaks = least.sum(axis=1) if phase is None else [peak(*row) for row in zip(k, phase, least, strict=True)]
            is_barred = np.array(peaks) * REACHED > self._max_value * (1 + NOISE)
        if (terms := self._terms) is not None:
            orders = order_values_of_rows(terms, self._stop, k, phase, leeway.value_rates(k * low) * k * high)
            freight, is_barred = orders.freight.sum(axis=1), is_barred | terms.is_too_small(orders.least).any(axis=1)
        return np.where(is_barred, np.inf, freight)

    def may_jump(self, k: Ints, ends: Floats, staggers: bool) -> Bools:
        """For rows of k, whether a price, the freight or a limit on value may change within each cell."""
        leeway, (low, high) = self._leeway, ends[..., None]
        jumps = (leeway.tier_at(k * low) != leeway.tier_at(k * high)).any(axis=1)
        if staggers:
            return jumps | (self._terms is not None) | (self._max_value < np.inf)
        at_low, at_high = (self.least_freight(k, None, np.array([end, end])) for end in ends)
        return jumps | (at_low != at_high) | np.isinf(at_low)
