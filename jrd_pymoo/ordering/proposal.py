"""One day's decision with all that it rests on, and the orders that follow from it or from a buyer's changes."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..basics.arrays import Bools, Columns, Floats, Ints
from ..basics.text import amount, listed, shorten
from ..demand.history import History
from ..demand.timeline import as_date, as_dates
from ..models.catalogue import described
from ..models.stochastic_plan import StochasticPlan, Trip, trips_for
from .calendar import vehicle_table, vehicles_by_supplier
from .decision import Decision
from .lines import Remarks, broken_limits, doubts_of_stock, reasons, savings, with_savings, worded
from .open_orders import OpenOrders, advice
from .orders import Orders
from .paperwork import if_priced, order_numbers, purchase_columns
from .quantities import units_of
from .supply import Supply, shortages
from .terms import Terms


class Basis(NamedTuple):
    """How the levels were set: in words, whether by a forecast and for any day, and what is in doubt for each item."""

    notes: list[str]
    by_forecast: bool
    any_day: bool
    doubts: Remarks


def _waiting_notes(terms: Terms, decision: Decision) -> list[str]:
    waiting = np.flatnonzero(decision.waits[0])
    if len(waiting) != 1:
        names = listed(terms.supplier_names[supplier] for supplier in waiting)
        return [f"The orders to {names} are under their minimum values, and it is cheaper to wait."] * bool(names)
    supplier = waiting[0]
    value = terms.order_values(decision.at_breaks.quantity)[0, supplier]
    return [
        f"The order to '{shorten(terms.supplier_names[supplier])}' comes to {amount(value)}, under its minimum of "
        f"{amount(terms.min_order_value[supplier])}, and it is cheaper to wait than to top it up."
    ]


def _trimming_notes(terms: Terms, decision: Decision) -> list[str]:
    most = amount(terms.quantities.max_value)
    cuts = {
        f"To keep the order's value within {most}": decision.untrimmed - decision.trimmed,
        "To save a nearly empty vehicle": decision.at_free_freight.quantity - decision.quantity,
    }
    names = np.array(terms.plan.instance.names, dtype=object)
    return [
        f"{why}, some or all of {listed(names[cut[0] > 0])} is put off." for why, cut in cuts.items() if (cut > 0).any()
    ]


def _schedule_notes(day: int, terms: Terms, any_day: bool) -> list[str]:
    if day < terms.start:
        return [f"The plan begins on {as_date(terms.start)}."]
    closed = "" if terms.is_open(day) else "This is not a working day. "
    if any_day:
        return [f"{closed}Orders go out whenever the stock calls for them, so look again on every working day."]
    return [f"{closed}The next regular order day is {as_date(terms.turns(day)[1].min()):%A %Y-%m-%d}."]


@dataclass(frozen=True, eq=False)
class Proposal:
    """A `quantity` has one for every item. Where it differs from the `proposed` one, the buyer has set it."""

    day: int
    terms: Terms
    decision: Decision
    supply: Supply
    dated: OpenOrders
    basis: Basis
    sales: History | None

    @property
    def proposed(self) -> Floats:
        return self.decision.quantity[0]

    @property
    def position(self) -> Floats:
        return self.supply.position[0]

    @property
    def is_priced(self) -> bool:
        return bool(self.terms.unit_price.any())

    @cached_property
    def _shortages(self) -> tuple[Floats, Floats]:
        """What is not stocked cannot run out."""
        exposure = self.decision.exposure
        days, units = shortages(self.day, exposure.outlook, self.supply, exposure.arrival)
        is_stocked = exposure.outlook.ceiling > 0
        return np.where(is_stocked, days, np.inf), units * is_stocked

    @property
    def days_left(self) -> Floats:
        """Until each item runs out, if it does so before an order can arrive."""
        return self._shortages[0]

    @property
    def units_short(self) -> Floats:
        """The most that each item is short before an order can arrive."""
        return self._shortages[1]

    @property
    def is_urgent(self) -> Bools:
        return np.isfinite(self.days_left)

    @property
    def next_day(self) -> date:
        """The next on which the levels count on an order."""
        return as_date(max(self.day + int(self.decision.exposure.wait_days.min()), self.terms.start))

    @cached_property
    def reasons(self) -> Remarks:
        in_turn = self.terms.turns(self.day)[0] | self.basis.any_day
        return reasons(self.terms, self.decision, self.supply, self.is_urgent, in_turn, self.basis.by_forecast)

    @cached_property
    def savings(self) -> dict[str, Floats]:
        return savings(self.terms, self.decision)

    def days_of_cover(self, quantity: Floats) -> Floats:
        exposure = self.decision.exposure
        lost = np.maximum(exposure.until_arrival - self.supply.by(exposure.arrival)[0], 0) * self.terms.is_lost
        return exposure.outlook.days_lasted(self.day, self.position + quantity + lost)

    def broken(self, quantity: Floats) -> Remarks:
        """The limits that the buyer's own quantities break."""
        is_own = quantity != self.proposed
        return {text: holds & is_own for text, holds in broken_limits(self.terms, quantity).items()}

    def doubts(self, quantity: Floats, days_of_cover: Floats) -> Remarks:
        of_stock = doubts_of_stock(self.terms, self.decision, quantity, self.position + quantity, days_of_cover)
        return self.broken(quantity) | self.basis.doubts | of_stock

    def trips(self, quantity: Floats) -> tuple[Trip, ...]:
        terms = self.terms
        if terms.fleet is None or not isinstance(terms.plan, StochasticPlan):
            return ()
        return trips_for(terms.plan.instance, terms.fleet, terms.fleet.by_stop((quantity * terms.unit_load)[None])[0])

    def _reasons_in_words(self, quantity: Floats, lines: Ints) -> list[str]:
        texts = with_savings(worded(self.reasons, lines.tolist()), self.savings, lines.tolist())
        pairs = zip(units_of(quantity[lines]), units_of(self.proposed[lines]), texts, strict=True)
        return [text if own == proposed else f"set by you, in place of {proposed:,}" for own, proposed, text in pairs]

    def _lines(self, quantity: Floats, lines: Ints) -> Columns:
        terms, exposure, levels = self.terms, self.decision.exposure, self.decision.levels
        days_of_cover = self.days_of_cover(quantity)
        table: Columns = {
            "item": [terms.plan.instance.names[item] for item in lines.tolist()],
            "supplier": [terms.supplier_names[supplier] for supplier in terms.supplier[lines].tolist()],
            "quantity": units_of(quantity[lines]),
        }
        if self.is_priced:
            table["unit_price"] = if_priced(terms, lines, terms.tiers.paid(quantity)[lines])
            table["value"] = if_priced(terms, lines, terms.tiers.value(quantity)[lines].round(2))
        if terms.tiers.has_breaks or terms.supplier_terms.has_threshold.any():
            saved = np.sum(list(self.savings.values()), axis=0) * (quantity == self.proposed)
            table["saving"] = saved[lines].round(2).tolist()
        return table | {
            "arrival": as_dates(exposure.arrival[lines]),
            "stock_position": units_of(self.position[lines]),
            "forecast": exposure.until_next[lines].round(2).tolist(),
            "reorder_point": levels.reorder_point[0, lines].round(2).tolist(),
            "level": levels.level[0, lines].round(2).tolist(),
            "reason": self._reasons_in_words(quantity, lines),
            "days_of_cover": np.rint(days_of_cover[lines]).astype(int).tolist(),
            "check": worded(self.doubts(quantity, days_of_cover), lines.tolist()),
            "order": order_numbers(as_date(self.day), terms.supplier[lines]),
            **purchase_columns(terms, lines, quantity),
        }

    def _by_supplier(self, quantity: Floats) -> Columns:
        terms = self.terms
        lines, units, values = terms.by_supplier(np.array([quantity > 0, quantity, terms.tiers.value(quantity)]))
        called = np.flatnonzero(lines)
        table: Columns = {
            "supplier": [terms.supplier_names[supplier] for supplier in called],
            "lines": units_of(lines[called]),
            "units": units_of(units[called]),
        }
        if self.is_priced:
            table["value"] = values[called].round(2).tolist()
        if terms.has_freight:
            table["freight"] = terms.freight(quantity[None])[0, called].tolist()
        table["order"], catalogue = order_numbers(as_date(self.day), called), terms.plan.instance.catalogue
        for topic, texts in (("currency", catalogue.get("currency")), ("address", catalogue.get("address"))):
            if texts:
                table[topic] = [texts.get(terms.supplier_names[supplier], "") for supplier in called]
        return table

    def _running_out(self, quantity: Floats, urgent: Ints) -> Columns:
        return {
            "item": [self.terms.plan.instance.names[item] for item in urgent.tolist()],
            "stock_position": units_of(self.position[urgent]),
            "runs_out": as_dates(self.day + self.days_left[urgent].astype(np.int64)),
            "earliest_arrival": as_dates(self.decision.exposure.arrival[urgent]),
            "ordered_today": units_of(quantity[urgent]),
        }

    def notes(self, quantity: Floats) -> tuple[str, ...]:
        terms, names = self.terms, self.terms.plan.instance.names
        unpriced = [names[item] for item in np.flatnonzero((quantity > 0) & (terms.unit_price == 0)).tolist()]
        return (
            *_waiting_notes(terms, self.decision),
            *_trimming_notes(terms, self.decision),
            *[f"The totals leave out what has no price: {listed(unpriced)}."] * bool(unpriced and self.is_priced),
            *self.basis.notes,
            *_schedule_notes(self.day, terms, self.basis.any_day),
        )

    @cached_property
    def advice(self) -> Columns:
        """The open orders to chase, to put off or to cancel."""
        return advice(self.day, self.terms, self.decision, self.supply, self.dated) if len(self.dated.item) else {}

    def orders(self, quantity: Floats) -> Orders:
        terms, order = self.terms, np.lexsort((self.terms.supplier, self.days_left))
        lines, urgent = order[quantity[order] > 0], order[self.is_urgent[order]]
        table, trips, vehicles = self._lines(quantity, lines), self.trips(quantity), {}
        if trips and isinstance(terms.plan, StochasticPlan):
            numbers, vehicles = vehicles_by_supplier(trips), vehicle_table(terms.plan, trips, range(1, len(trips) + 1))
            table["vehicle"] = [numbers[supplier] for supplier in terms.supplier[lines].tolist()]
        tables = (table, self._running_out(quantity, urgent), self.advice)
        table, running_out, to_move = (described(each, terms.plan.instance.catalogue) for each in tables)
        by_supplier, notes = self._by_supplier(quantity), self.notes(quantity)
        return Orders(as_date(self.day), table, by_supplier, running_out, notes, vehicles, to_move)
