"""What an instance's limits and the calendar leave to choose from. Both solvers and `JRDRepair` ask here."""

from collections.abc import Sequence
from copy import copy
from typing import NamedTuple, Self

import numpy as np

from ..basics.arrays import ALL, Bools, Floats, Ints, Numbers, Selection
from ..models.instance import Instance, states, tiers_of
from ..models.rules import Rule, rules_of
from ..models.stochastic import Z_MAX
from .choices import CycleTimes

# Limits are searched this much wider, so that a T at which two of them just meet is not lost to rounding.
WIDENING = 1e-13
# The rounding error allowed for in a quotient of times, and how far inside its limits a plan's T is put.
NOISE, _INSIDE = 1e-14, 2e-15
# What stands in a bound for a choice that is not allowed. Sums and products of it stay finite.
BARRED = 1e60
_MAX_STEPS, _MAX_HALVINGS = 2000, 40
_UPWARD_STEP = 1.3
# Past this k, whether two limits meet would be a matter of rounding.
_GREATEST_K = 1e7


class Window(NamedTuple):
    """For each item, the least and the greatest allowed k, and the greatest k / f. The least may be the greater."""

    least: Floats
    most: Floats
    per_delivery: Floats


class Found(NamedTuple):
    """A T that allows a plan, or None; and whether it is then certain that there is none."""

    time: float | None
    is_certain: bool


class Leeway:
    """
    Parameters
    ----------
    multipliers
        The allowed k, or None for every whole number.
    rules
        The limits to keep; by default all that the instance states.
    staggers
        Whether orders may be staggered. The order value then limits only each item's own order and the mean period.

    Attributes
    ----------
    shortest, longest, longest_delivery
        Each item's range of order intervals, and the longest time between its deliveries.
    value_rate, max_value
        What each item adds to an order's value for each time unit of its interval, and the limit on that value.
        The rate is at the item's lowest price, so that bounds hold; `value_rates` has those that are paid.
    tier_intervals
        For each tier of prices and each item, the interval from which it is reached.
    has_jumps
        Whether choices come and go with T, or costs jump, as they do at a limit, a break or free freight.
    """

    def __init__(
        self,
        instance: Instance,
        multipliers: Ints | None = None,
        cycles: CycleTimes | None = None,
        *,
        z_max: float = Z_MAX,
        k_max: Numbers = np.inf,
        f_max: Numbers = np.inf,
        rules: Sequence[Rule] | None = None,
        staggers: bool = False,
    ) -> None:
        self.instance, self.multipliers, self.cycles = instance, multipliers, cycles or CycleTimes()
        self.rules, self.z_max = rules_of(instance) if rules is None else list(rules), z_max
        size = instance.n_items
        self._listed = None if multipliers is None else np.r_[0, multipliers, np.inf]
        self.k_max = self.rounded_down(np.broadcast_to(np.asarray(k_max, dtype=float), size))
        self.f_max = np.broadcast_to(np.asarray(f_max, dtype=float), size)

        def intervals(form: str, unlimited: float) -> list[Floats]:
            return [np.full(size, unlimited), *(r.intervals(instance, z_max) for r in self.rules if r.form == form)]

        self.shortest: Floats = np.max(intervals("shortest", 0.0), axis=0) * (1 - WIDENING)
        self.longest_delivery: Floats = np.min(intervals("longest_delivery", np.inf), axis=0) * (1 + WIDENING)
        longest = np.min(intervals("longest", np.inf), axis=0) * (1 + WIDENING)
        self.longest: Floats = np.minimum(longest, self.f_max * self.longest_delivery)
        self.limits_items = any(rule.form != "shared" for rule in self.rules)
        self.limits_value = any(rule.form == "shared" for rule in self.rules)
        self.tiers = tiers_of(instance)
        self.tier_intervals: Floats = self.tiers.quantity / instance.demand * (1 - WIDENING)
        self.value_rate: Floats = self.tiers.price[-1] * instance.demand
        self.max_value = ((self.limits_value and instance.max_order_value) or np.inf) * (1 + WIDENING)
        self._most_cycle = np.inf
        if staggers and self.limits_value:
            self.longest = np.minimum(self.longest, self.max_value / np.maximum(self.value_rate, 1e-100))
            self._most_cycle = self.max_value / self.value_rate.sum()
            self.limits_items, self.limits_value, self.max_value = True, False, np.inf
        self.has_jumps = self.limits_items or self.tiers.has_breaks or states(instance, "freight_cost")

    def with_max_value(self, value: float) -> Self:
        other = copy(self)
        other.max_value, other.limits_value = value, value < np.inf
        return other

    def tier_at(self, interval: Numbers, items: Selection = ALL) -> Ints:
        return self.tiers.reached(self.instance.demand[items] * interval, items)

    def value_rates(self, interval: Numbers, items: Selection = ALL) -> Floats:
        """As `value_rate`, at the prices that these intervals pay."""
        demand = self.instance.demand[items]
        return demand * self.tiers.paid(demand * interval, items)

    def tier_span(self, k: Floats | Ints, tier: Ints) -> tuple[Floats, Floats]:
        """For each row of choices, the T from which all items have their tiers, and at which one has its next."""
        items, quantities = np.arange(k.shape[-1]), self.tiers.quantity
        following = np.where(
            tier + 1 < len(quantities), quantities[np.minimum(tier + 1, len(quantities) - 1), items], np.inf
        )
        rates = self.instance.demand * k
        return (quantities[tier, items] / rates).max(axis=-1), (following / rates).min(axis=-1)

    def rounded_up(self, k: Floats) -> Floats:
        """The least allowed multiplier from each on; infinite where there is none."""
        if self._listed is None:
            return np.maximum(np.ceil(k), 1)
        return self._listed[np.maximum(np.searchsorted(self._listed, k), 1)]

    def rounded_down(self, k: Floats) -> Floats:
        """The greatest allowed multiplier up to each; zero where there is none."""
        if self._listed is None:
            return np.floor(k)
        return self._listed[np.searchsorted(self._listed[:-1], k, side="right") - 1]

    def window(self, low: Numbers, high: Numbers, items: Selection = ALL, reach: Numbers = 0.0) -> Window:
        """The choices that each item's own limits allow at some T from `low` to `high`, and that last for `reach`."""
        low, high = low * (1 - NOISE), high * (1 + NOISE)
        most = np.minimum(self.rounded_down(self.longest[items] / low), self.k_max[items])
        least = self.rounded_up(np.maximum(self.shortest[items], reach) / high)
        return Window(least, most, self.longest_delivery[items] / low)

    def item_spans(self, k: Numbers, f: Numbers = 1, items: Selection = ALL) -> tuple[Floats, Floats]:
        """The least and the greatest T at which each item's own limits allow its choice."""
        return self.shortest[items] / k, np.minimum(self.longest[items], f * self.longest_delivery[items]) / k

    def span(self, k: Floats | Ints, f: Numbers = 1, tier: Ints | None = None) -> tuple[Floats, Floats]:
        """For each row of choices, the least and the greatest allowed T. The least is the greater if there is none.

        With each item's `tier`, it must be reached. Without, the order is valued at the lowest prices.
        """
        (low, high), value = self.item_spans(k, f), k @ self.value_rate
        if tier is not None and self.tiers.has_breaks:
            items = np.arange(k.shape[-1])
            low = np.maximum(low, self.tier_intervals[tier, items] / k)
            value = (k * self.tiers.price[tier, items]) @ self.instance.demand
        most = self.max_value / value if self.limits_value else self._most_cycle
        return self.allowed_within(low.max(axis=-1), np.minimum(high.min(axis=-1), most))

    def allowed_within(self, low: Floats, high: Floats) -> tuple[Floats, Floats]:
        """The calendar's first and last T in spans that come from the widened limits, and within the true ones."""
        if self.cycles.discrete:
            return self.cycles.within(low, high)
        inner_low, inner_high = low * (1 + WIDENING + _INSIDE), high * (1 - WIDENING - _INSIDE)
        inner_high = np.minimum(inner_high, self.cycles.most)
        is_point = (inner_low > inner_high) & (low <= np.minimum(high, self.cycles.most) * (1 + 4 * NOISE))
        return np.where(is_point, inner_high, inner_low), inner_high

    @property
    def longest_cycle(self) -> float:
        """No allowed T is longer."""
        most = self.span(self.rounded_up(np.ones(len(self.shortest))), self.f_max)[1]
        return float(most * (1 + 2 * WIDENING))

    @property
    def is_endless(self) -> bool:
        """Whether ever shorter cycles are allowed, and can always be made up for by larger multipliers."""
        return not self.cycles.discrete and bool(np.isinf(self.k_max).any())

    @property
    def farthest_break(self) -> float:
        """An allowed T from which every item reaches its last break with any k; 0 without breaks."""
        farthest = self.tier_intervals[np.isfinite(self.tier_intervals)].max()
        return float(self.cycles.around(farthest * _UPWARD_STEP)[1]) if farthest else 0.0

    def least_intervals(self, low: Floats, high: Floats) -> Floats:
        """For each span of T and each item, no more than its shortest allowed interval."""
        least = np.minimum(self.window(low[:, None], high[:, None]).least, _GREATEST_K)
        return np.maximum(least * low[:, None], self.shortest)

    def rules_out(self, low: Floats, high: Floats) -> Bools:
        """Whether the least that the items can order at any T of each span is worth too much."""
        if not self.limits_value:
            return low > self._most_cycle
        return self.least_intervals(low, high) @ self.value_rate > self.max_value * (1 + NOISE)

    def _reaching(self, time: float) -> Floats:
        """For each tier and item, the least k that reaches it at this T and is not too small."""
        return self.rounded_up(np.maximum(self.tier_intervals, self.shortest) / (time * (1 + NOISE)))

    def _next_cheaper_choice(self, time: float) -> float:
        """The longest T under this one at which a break that now takes too long an interval comes within reach."""
        k = np.minimum(self._reaching(time), _GREATEST_K)
        opens = np.where((self.tier_intervals <= self.longest) & (k <= self.k_max), self.longest / k, 0)
        return float(opens[opens < time * (1 - NOISE)].max(initial=0))

    def last_cycle(self, time: float, above: float = 0.0, steps: int = _MAX_STEPS) -> Found:
        """The longest T up to this one at which some plan keeps every limit, as far as so many steps can tell."""
        for step in range(steps + _MAX_HALVINGS):
            time = float(self.cycles.within(0.0, time)[1])
            if time <= above or ((k := self.window(time, time).least) > np.minimum(self.k_max, _GREATEST_K)).any():
                return Found(None, step <= steps)
            most = float(
                np.minimum((self.longest / k).min(), time * self.max_value / (self.least_value(time) or 1e-100))
            )
            if time <= most * (1 + NOISE):
                return Found(time, True)
            most = max(most, self._next_cheaper_choice(time)) if time <= (self.longest / k).min() else most
            # Where steps have become tiny, far shorter cycles fit more easily.
            time = most if step < steps else time / 2
        return Found(None, False)

    def cycle_near(self, time: float) -> float | None:
        """An allowed T at which some plan keeps every limit: the next shorter, if any. None if none is found."""
        return self.search_cycles(time).time

    def search_cycles(self, time: float) -> Found:
        if not self.rules:
            return Found(float(self.cycles.around(time)[0]), True)
        if self.shortest @ self.value_rate > self.max_value:
            return Found(None, True)
        # Past the longest of the shortest intervals, only upper limits and the calendar can stand in the way.
        # A break that makes an order worth less may lie further out.
        farthest = max(self.shortest.max() * _UPWARD_STEP, self.farthest_break * self.limits_value)
        highest = min(self.longest_cycle, float(self.cycles.around(max(farthest, time))[1]))
        found = self.last_cycle(min(time, highest))
        while found.time is None and time < highest:
            tried, time = time, max(time * _UPWARD_STEP, self.shortest.max() / self.k_max.max())
            higher = self.last_cycle(min(time, highest), above=tried)
            found = Found(higher.time, higher.is_certain and found.is_certain)
        return found

    def least_choices(self, time: float) -> tuple[Floats, Floats]:
        """The least k and f that each item's own limits allow at this T, or a greater k whose order is worth less."""
        window = self.window(time, time)
        k = window.least
        if self.tiers.has_breaks and self.limits_value:
            options = self._reaching(time)
            values = np.where(options <= window.most, np.minimum(options, _GREATEST_K) * self.tiers.price, BARRED)
            k = np.take_along_axis(options, values.argmin(axis=0)[None], 0)[0]
        return k, np.maximum(np.ceil(k / window.per_delivery), 1)

    def least_value(self, time: float) -> float:
        """What the order of `least_choices` is worth."""
        intervals = self.least_choices(time)[0] * time
        return float(intervals @ self.value_rates(intervals))
