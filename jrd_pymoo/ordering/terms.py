"""All that ordering needs of a plan, in days and alike for both models: its rhythm, its costs and its levels."""

from copy import copy
from functools import cached_property

import numpy as np

from ..basics.arrays import Bools, Floats, Ints, expand, group_sums
from ..basics.units import DAYS
from ..basics.workdays import OrderingDays, Workdays, whole_days
from ..demand.outlook import Outlook, steady_outlook
from ..models import stochastic
from ..models.fuzzy import usual_costs
from ..models.fuzzy_plan import FuzzyPlan
from ..models.instance import Instance, tiers_of
from ..models.routing import Fleet, MilkRun
from ..models.routing.fleet import trip_costs
from ..models.stochastic_plan import StochasticPlan, router_for
from ..models.supplier_terms import SupplierTerms
from .quantities import DUST, Quantities

EitherPlan = FuzzyPlan | StochasticPlan
_LONGEST_DAYS = 100_000
# Replays ask for the same days again and again, so up to so many answers for a supplier are kept.
_REMEMBERED_TURNS = 1_000_000
# Of an item's price, a year.
_USUAL_HOLDING_RATE = 0.25
# However dear, an item is kept for this share of the fill rate: one that is mostly out of stock is not really sold.
_LEAST_SHARE = 2 / 3
_TINY = 1e-12


def ordering_days(instance: Instance, workdays: Workdays) -> OrderingDays:
    catalogue = instance.catalogue
    return OrderingDays(workdays, instance.supplier_names, catalogue.get("order_days", {}), catalogue.get("closed", {}))


class Terms:
    """A supplier's *turn* is a day on which the plan has one of its items due. `start` is the day of period 0.

    With `is_lost`, customers who are not served leave.
    """

    def __init__(self, plan: EitherPlan, start: int, workdays: Workdays, is_lost: bool = False) -> None:
        instance, size = plan.instance, plan.instance.n_items
        days = DAYS[instance.time_unit]
        self.plan, self.workdays, self.start = plan, workdays, int(workdays.on_or_after(start))
        self.interval = np.minimum(plan.k * plan.cycle_days, _LONGEST_DAYS)
        costs = usual_costs(plan.instance) if isinstance(plan, FuzzyPlan) else plan.instance
        self.rate, self.holding_cost = instance.demand / days, costs.holding_cost / days
        self.minor_cost, self.unit_price = costs.minor_cost, instance.unit_price
        self.quantities, self.shelf_days = Quantities(instance), instance.shelf_life * days
        self.is_lost, self.perishes = is_lost, bool(np.isfinite(self.shelf_days).any())
        # The days on which a unit can be sold, that of its arrival included.
        self.whole_shelf_days = np.maximum(np.floor(self.shelf_days + DUST), 1)
        # What a unit short counts for, with a mean of 1; each item's least fill rate; its lead time's deviation.
        self.weight: Floats = np.ones(size)
        self.min_fill_rate: Floats = np.zeros(size)
        self.lead_deviation: Floats = np.zeros(size)
        # The days until each item's first order, what it holds until then, and a unit's share of a vehicle.
        self.offset: Floats = np.zeros(size)
        self.opening_stock: Floats = np.zeros(size)
        self.unit_load: Floats = np.zeros(size)
        self.fleet: Fleet | None = None
        # An order that is under its supplier's minimum only by rounding is large enough.
        self.min_order_value, self.enough_value = instance.min_order_value, instance.min_order_value * (1 - DUST**2)
        self.tiers = tiers_of(instance)
        self.has_breaks: Bools = self.tiers.price[-1] < self.tiers.price[0]
        self.supplier_terms = SupplierTerms(instance.min_order_value, *np.zeros((2, len(instance.supplier_names))))
        self.supplier: Ints = np.zeros(size, dtype=np.int64)
        self.supplier_names, self.router = instance.supplier_names, None
        lead_days: Floats = np.zeros(size)
        self.deviation, self.safety_stock = lead_days, lead_days
        # What the plan's safety stock says that a unit short costs. The fuzzy model allows none.
        self.shortage_price: Floats = np.full(size, np.inf)
        if isinstance(plan, StochasticPlan):
            self.supplier, self.router = plan.instance.supplier, router_for(plan)
            self.major_cost, self.supplier_terms = plan.instance.major_cost, stochastic.terms_of(plan.instance)
            lead_days, self.deviation = plan.instance.lead_time * days, plan.instance.demand_std / np.sqrt(days)
            self.safety_stock, self.min_fill_rate = plan.safety_stock, plan.instance.min_fill_rate
            self.weight = plan.instance.shortage_weight / np.average(plan.instance.shortage_weight, weights=self.rate)
            self.offset, self.opening_stock = plan.phase * plan.cycle_days, plan.opening_stock * (plan.phase > 0)
            self.fleet = stochastic.fleet_of(plan.instance, self.router)
            self.unit_load = stochastic.in_vehicles(plan.instance, np.ones(size))
            self.lead_deviation = np.minimum(plan.instance.lead_time_std * days, _LONGEST_DAYS)
            self.shortage_price = stochastic.implied_price(self.holding_cost * self.interval, plan.z)
        else:
            self.major_cost = plan.instance.major_cost.signed_distance
        self.exact_lead_days = np.minimum(lead_days, _LONGEST_DAYS)
        self.lead_days = np.ceil(self.exact_lead_days - DUST).astype(np.int64)
        self.ordering_days = ordering_days(instance, workdays)
        self._known_turns: dict[int, tuple[Bools, Ints]] = {}
        self.n_suppliers, self.has_freight = len(self.supplier_names), bool(self.supplier_terms.freight_cost.any())
        self._set_turns(np.c_[self.supplier, self.interval, self.offset])

    def __copy__(self) -> "Terms":
        """A copy is made to change the turns, so it remembers none."""
        terms = object.__new__(Terms)
        vars(terms).update(vars(self), _known_turns={})
        return terms

    def __getstate__(self) -> dict[str, object]:
        """For the way from one process to another. Routes are remembered in a form that cannot go along."""
        return vars(self) | {"router": None, "fleet": None}

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update(state)
        if isinstance(self.plan, StochasticPlan):
            self.router = router_for(self.plan)
            self.fleet = stochastic.fleet_of(self.plan.instance, self.router)

    def _set_turns(self, turns: Floats) -> None:
        """Each row has a supplier, an interval and an offset."""
        turns = np.unique(turns, axis=0)
        self._turn_suppliers, self._turn_intervals, self._turn_offsets = turns[:, 0].astype(np.int64), *turns.T[1:]
        shortest = np.full(self.n_suppliers, np.inf)
        np.minimum.at(shortest, self._turn_suppliers, self._turn_intervals)
        self.review_days = np.maximum(shortest[self.supplier], 1)

    def with_calls(self, counts: Ints, step: Ints) -> "Terms":
        """With each supplier's shortest cycle cut into so many parts, each of about whole steps of days."""
        terms, own = copy(self), np.c_[self._turn_suppliers, self._turn_intervals, self._turn_offsets]
        # The turns are sorted, so a supplier's first is its shortest.
        shortest = own[np.unique(self._turn_suppliers, return_index=True)[1]]
        parts = counts[shortest[:, 0].astype(np.int64)]
        calls = np.repeat(shortest, parts, axis=0)
        supplier, number = calls[:, 0].astype(np.int64), expand(parts)[1]
        calls[:, 2] += np.round(number * calls[:, 1] / (counts * step)[supplier]) * step[supplier]
        terms._set_turns(np.r_[own, calls])
        terms.review_days = np.maximum(self.review_days / counts[self.supplier], 1)
        return terms

    def starting(self, day: int) -> "Terms":
        terms = copy(self)
        terms.start = int(self.workdays.on_or_after(day))
        return terms

    def in_steps(self, start: int, step: int) -> "Terms":
        """For a quick trial: with every turn on a look that comes each so many days, and no closed days."""
        terms = copy(self)
        terms.start, terms.workdays, terms.ordering_days = start, Workdays(), OrderingDays(Workdays(), (), {}, {})
        terms._turn_intervals, terms.review_days = (
            np.maximum(np.round(days / step), 1) * step for days in (self._turn_intervals, self.review_days)
        )
        terms._turn_offsets = np.round(self._turn_offsets / step) * step
        return terms

    def outlook(self, first: int) -> Outlook:
        return steady_outlook(self.rate, self.deviation, first)

    @cached_property
    def unit_value(self) -> Floats:
        """What a unit that expires costs: its price, or else what its holding cost suggests."""
        return np.where(self.unit_price > 0, self.unit_price, self.holding_cost * DAYS["year"] / _USUAL_HOLDING_RATE)

    @cached_property
    def break_quantities(self) -> Floats:
        """By tier and item, the least that can be ordered to reach it; zero where nothing can."""
        wanted = np.where(self.tiers.quantity <= self.quantities.most, self.tiers.quantity, 0)
        return self.quantities.rounded_up(np.where(np.isfinite(wanted), wanted, 0))

    def best_lots(self, rate: Floats) -> tuple[Floats, Floats]:
        """At these daily rates, each item's economic lot under its breaks, and a unit's cost with lines and stock."""
        rate = np.maximum(rate, _TINY)
        plain = np.maximum(np.sqrt(2 * rate * self.minor_cost / self.holding_cost), rate * self.review_days)
        is_sold_in_time = self.break_quantities <= rate * self.shelf_days
        lots = np.minimum(np.maximum(self.break_quantities * is_sold_in_time, plain), self.quantities.most)
        costs = self.tiers.paid(lots) + self.minor_cost / lots + self.holding_cost * lots / (2 * rate)
        return np.take_along_axis(lots, costs.argmin(axis=0)[None], 0)[0], costs.min(axis=0)

    def least_fill_rate(self, fill_rate: float) -> Floats:
        return np.maximum(self.min_fill_rate, _LEAST_SHARE * fill_rate)

    def due_from(self, day: Ints | int, intervals: Floats, offsets: Floats) -> Ints:
        """For each interval, the first day from this one on that is due, whether or not it is a working day."""
        return self.start + whole_days(np.ceil((day - self.start - offsets - DUST) / intervals) * intervals + offsets)

    def _schedule(self, day: int, intervals: Floats, offsets: Floats, supplier: Ints) -> tuple[Bools, Ints]:
        """What falls due on a closed day is ordered on the working day before."""
        today, tomorrow = (self.ordering_days.first_due(each, supplier) for each in (day, day + 1))
        is_due = self.due_from(today, intervals, offsets) < tomorrow
        return is_due, self.ordering_days.placed_on(self.due_from(tomorrow, intervals, offsets), supplier)

    def items_due(self, day: int) -> tuple[Bools, Ints]:
        """Which items the plan orders on a day, and the next day on which it orders each."""
        return self._schedule(day, self.interval, self.offset, self.supplier)

    def turns(self, day: int) -> tuple[Bools, Ints]:
        """Whose turn it is on a day, and each supplier's next turn."""
        if day not in self._known_turns:
            if len(self._known_turns) * self.n_suppliers > _REMEMBERED_TURNS:
                self._known_turns.clear()
            self._known_turns[day] = self._turns_on(day)
        return self._known_turns[day]

    def _turns_on(self, day: int) -> tuple[Bools, Ints]:
        is_due, next_due = self._schedule(day, self._turn_intervals, self._turn_offsets, self._turn_suppliers)
        following = np.full(self.n_suppliers, day + _LONGEST_DAYS)
        np.minimum.at(following, self._turn_suppliers, next_due)
        return np.bincount(self._turn_suppliers, is_due, self.n_suppliers) > 0, following

    def is_open(self, day: int) -> bool:
        return bool(self.workdays.on_or_after(day) == day)

    def next_chance(self, days: Ints | int) -> Ints:
        """The first of these days or later on which each item can be ordered."""
        return self.ordering_days.on_or_after(days, self.supplier)

    def arrival(self, days: Ints | int) -> Ints:
        return self.workdays.on_or_after(days + self.lead_days)

    def actual_arrival(self, day: int, lateness: Floats | None = None) -> Ints:
        """For a replay. `lateness` is in deviations of the lead time. By default the day fixes its draw."""
        if not self.lead_deviation.any():
            return self.arrival(day)
        if lateness is None:
            lateness = np.random.default_rng(abs(day)).standard_normal(len(self.rate))
        delays = self.lead_deviation * lateness
        return self.workdays.on_or_after(day + np.maximum(self.lead_days + np.rint(delays).astype(np.int64), 0))

    def by_supplier(self, values: Floats | Bools) -> Floats:
        """Sums over each supplier's items, for each row."""
        if self.n_suppliers == 1:
            return values.sum(axis=1, keepdims=True, dtype=float)
        return group_sums(values, self.supplier, self.n_suppliers)

    def order_values(self, quantity: Floats) -> Floats:
        """For rows of quantities, what each supplier's order is worth at the prices that it pays."""
        return self.by_supplier(self.tiers.value(quantity))

    def freight(self, quantity: Floats) -> Floats:
        """For each row and supplier. An item without a price still makes an order."""
        return self.supplier_terms.freight(self.order_values(quantity) + _TINY * self.by_supplier(quantity))

    @cached_property
    def _usual_freight(self) -> Floats:
        """What freight adds to a call: itself, or less if calls that are rare enough for free freight cost less."""
        terms = self.supplier_terms
        if not self.has_freight:
            return terms.freight_cost
        value, holding = self.by_supplier(np.array([self.unit_price, self.holding_cost]) * self.rate)
        days = np.minimum(terms.free_value / np.maximum(value, _TINY), _LONGEST_DAYS)
        return np.where(
            np.isinf(terms.free_value), terms.freight_cost, np.minimum(holding * days**2 / 2, terms.freight_cost)
        )

    def is_under_minimum(self, values: Floats) -> Bools:
        """For rows of orders' values by supplier."""
        return (values > 0) & (values < self.enough_value)

    def visit_costs(self, visited: Bools) -> Floats:
        """For each row and supplier, what a call there adds to the calls at the others, without the major cost."""
        costs = np.zeros(visited.shape) + self._usual_freight
        if router := self.router:
            stops = visited[:, router.suppliers]
            costs[:, router.suppliers] += (
                router.estimated_detours(stops) if isinstance(router, MilkRun) else router.stopover_cost
            )
        return costs

    @cached_property
    def round_cost(self) -> float:
        """Of calling at every supplier."""
        freight = float(self._usual_freight.sum())
        if not (router := self.router):
            return freight
        everywhere = np.ones((1, router.n_stops), dtype=bool)
        costs = router.estimated_costs if isinstance(router, MilkRun) else router.trip_costs
        return freight + float(costs(everywhere)[0])

    def order_costs(self, quantity: Floats, estimate: bool = False) -> Floats:
        """What a day's orders cost, for each row of quantities. With `estimate`, no tour is sought anew."""
        ordered = quantity > 0
        costs = self.major_cost * ordered.any(axis=1) + ordered @ self.minor_cost
        if self.tiers.has_breaks:
            costs = costs + self.tiers.missed_discounts(quantity).sum(axis=1)
        if self.has_freight:
            costs = costs + self.freight(quantity).sum(axis=1)
        if not self.router or not ordered.any():
            return costs
        if estimate and isinstance(self.router, MilkRun) and not self.fleet:
            return costs + self.router.estimated_costs(self.router.visited(ordered))
        return costs + trip_costs(self.router, self.fleet, ordered, quantity * self.unit_load)
