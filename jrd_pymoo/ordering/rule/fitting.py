"""The rule for one outlook, on fixed order days or on any day. Steady demand and forecasts both come through here."""

from functools import cached_property

import numpy as np

from ...basics.arrays import Bools, Floats, Ints
from ...demand.outlook import Outlook
from ...solvers.numerics import bisect
from ..terms import Terms
from .choice import Rule, on_any_day, on_fixed_days
from .exposure import USUAL_SAFETY, Exposure, Penalty
from .levels import Levels, best_levels

# The usual time between orders is sought up to this many days, and to within a percent.
_LONGEST_DAYS, _HALVINGS = 3650, 10
_TINY = 1e-12


class Situation:
    """What the rule needs to know on one day. It looks at the stock again after `look_days`.

    Attributes
    ----------
    soon, later
        The exposure until the next look, and until the next chance to order: a turn, or the usual next order.
    """

    def __init__(
        self,
        day: int,
        terms: Terms,
        outlook: Outlook,
        any_day: bool,
        look_days: int = 1,
        kind: type[Exposure] = Exposure,
    ) -> None:
        self.day, self.terms, self.outlook, self.any_day = day, terms, outlook, any_day
        self.look_days, self._kind = look_days, kind

    def on(self, day: int, outlook: Outlook) -> "Situation":
        """Another day, with the same usual intervals."""
        if day == self.day and outlook is self.outlook:
            return self
        other = Situation(day, self.terms, outlook, self.any_day, self.look_days, self._kind)
        if self.any_day:
            other.intervals, other._own_parts = self.intervals, self._own_parts
        return other

    def _until(self, days: Ints | int) -> Exposure:
        return self._kind(self.day, self.terms.next_chance(self.day + np.asarray(days)), self.terms, self.outlook)

    @cached_property
    def soon(self) -> Exposure:
        return self._until(self.look_days)

    @cached_property
    def later(self) -> Exposure:
        if self.any_day:
            return self._until(round(self.intervals[0]))
        return self._until(self.terms.turns(self.day)[1][self.terms.supplier] - self.day)

    @cached_property
    def _rate(self) -> Floats:
        """Demand a day, over about the time for which an order of each item lasts."""
        return np.maximum(self.outlook.daily_mean(self.terms.arrival(self.day), self.terms.interval), _TINY)

    @cached_property
    def _fixed_costs(self) -> tuple[float, Floats]:
        """The cost of an order as such, with the part of a round that no one supplier adds, and of each visit."""
        terms = self.terms
        visits = terms.visit_costs(np.ones((1, terms.n_suppliers), dtype=bool))[0].clip(min=0)
        whole = terms.round_cost
        major = terms.major_cost + max(whole - visits.sum(), 0)
        return (major + visits.sum(), 0 * visits) if terms.n_suppliers == 1 else (major, visits)

    @cached_property
    def _own_parts(self) -> tuple[Floats, Floats]:
        """How far each item alone decides when to order, and its part of the fixed costs, by its cost of stock."""
        (major, visits), supplier = self._fixed_costs, self.terms.supplier
        weight = self.terms.holding_cost * self._rate
        part = major * weight / weight.sum() + visits[supplier] * weight / np.bincount(supplier, weight)[supplier]
        return part / np.maximum(major + visits[supplier], _TINY), part

    @cached_property
    def intervals(self) -> tuple[float, Floats]:
        """The usual days between orders, and between visits to each supplier: where ordering and stock balance."""
        terms, (major, visits) = self.terms, self._fixed_costs
        safety = USUAL_SAFETY * np.sqrt(self.outlook.dispersion * self._rate) * (1 - self._own_parts[0])

        def worth(days: Floats) -> Floats:
            """What an order after so many days is worth to each supplier's items."""
            own = days[terms.supplier]
            stock = terms.holding_cost * own**2 / 2
            values = np.maximum(stock * self._rate - terms.minor_cost, 0) + stock * safety / np.sqrt(
                terms.lead_days + own
            )
            return terms.by_supplier(values[None])[0]

        least, most = np.log(np.full((2, terms.n_suppliers), [[self.look_days], [max(_LONGEST_DAYS, self.look_days)]]))
        own = np.exp(bisect(lambda days: worth(np.exp(days)) < visits, least, most, _HALVINGS))
        joint = bisect(
            lambda days: np.array((worth(np.exp(days)) - visits).clip(min=0).sum() < major), least, most, _HALVINGS
        )
        return float(np.exp(joint[0])), np.maximum(own, np.exp(joint[0]))

    @cached_property
    def cycle(self) -> Exposure:
        """For how long an order of each item must last. One that decides by itself can be ordered at any look."""
        if not self.any_day:
            terms = self.terms
            is_regular = terms.turns(self.day)[0][terms.supplier]
            return self._until(np.where(is_regular, self.later.wait_days, np.ceil(terms.review_days).astype(np.int64)))
        say, usual = self._own_parts[0], self.intervals[1][self.terms.supplier]
        return self._until(np.rint(say * self.look_days + (1 - say) * usual).astype(np.int64))

    def penalty(
        self, fill_rate: float, margins: Floats, raises: Floats | float = 1.0, counts_waste: bool = False
    ) -> Penalty:
        """For a fill rate: one price on a unit short for each margin, spread over the days that the unit stays owed.

        With a cost b for each day, an item is in stock b / (b + h) of the time. At a margin of 1, the usual item is so
        for the fill rate's share. A price that is paid once would leave dear items without any stock. `raises` multiply
        the least cost of each item, which stands for its own least fill rate.
        """
        terms, cycle = self.terms, self.cycle
        wait, holding, floor = cycle.usual_wait, terms.holding_cost, terms.least_fill_rate(fill_rate)
        if counts_waste:
            level = cycle.usual_level
            # What would mostly expire is not kept for the odd buyer, unless the user has asked for it.
            is_wasteful = np.isfinite(terms.shelf_days) & (cycle.until_expiry - cycle.until_arrival < 1)
            floor = np.where(is_wasteful, terms.min_fill_rate, floor)
            chance = np.maximum(cycle.expiring(level + 1) - cycle.expiring(level), 0)
            holding = holding + terms.unit_value * chance / cycle.days
        logs = np.log(holding * wait / terms.weight)
        usual = np.exp(np.average(logs, weights=self._rate * terms.weight)) * fill_rate / (1 - fill_rate)
        owed = np.maximum(margins[:, None] * usual * terms.weight / wait, raises * holding * floor / (1 - floor))
        return Penalty(owed, counts_waste=counts_waste)

    def rule(self, penalty: Penalty, n_positions: int) -> Rule:
        terms, (major, visits), rows = self.terms, self._fixed_costs, np.ones((len(penalty.owed), 1))
        if not self.any_day:
            # Goods that hardly outlast the next order leave no room for a larger lot.
            line_costs = terms.minor_cost * (terms.shelf_days > 2 * terms.review_days)
            (levels,) = best_levels(terms, self.cycle, penalty, [line_costs], self._rate, n_positions)
            between: Floats = np.ones(terms.n_suppliers)
            between[terms.supplier] = terms.review_days
            return Rule(penalty, levels, rows * visits / between, rows[:, 0] * major / between[terms.supplier].min())
        (say, part), (joint, between) = self._own_parts, self.intervals
        costs = [terms.minor_cost + say * part, terms.minor_cost]
        alone, joining = best_levels(terms, self.cycle, penalty, costs, self._rate, n_positions)
        point = np.maximum(alone.level - (joining.level - joining.reorder_point), alone.reorder_point)
        levels = Levels(point, alone.level, alone.cost - say * part / between[terms.supplier])
        return Rule(penalty, levels, rows * visits / between, rows[:, 0] * major / joint)

    def lines(self, rule: Rule, position: Floats) -> Bools:
        """Which items are ordered, before any limit on a whole order."""
        terms = self.terms
        if self.any_day:
            lines = on_any_day(terms, rule, self.soon, self.later, position)
        else:
            lines = on_fixed_days(terms, rule, self.soon, self.later, position, terms.turns(self.day)[0])
        return lines & (terms.next_chance(self.day) == self.day) if lines.any() else lines
