"""One day's purchase orders, with the reason for every line."""

from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

import numpy as np

from ..basics.arrays import Columns, Floats, Ints
from ..basics.text import abridged, amount, counted, listed, shorten
from ..demand.timeline import as_date, as_dates
from ..models.catalogue import described
from ..models.stochastic_plan import StochasticPlan, Trip, trips_for
from ..pickles import Fields, Portable
from .calendar import vehicle_table, vehicles_by_supplier
from .decision import Decision
from .lines import Remarks, doubts_of_stock, reasons, savings, with_savings, worded
from .open_orders import OpenOrders, advice
from .paperwork import order_numbers, purchase_columns
from .quantities import units_of
from .supply import Supply, first_shortage
from .terms import Terms

# Reasons and doubts are shown whole, up to so many characters.
_REMARK_WIDTH = 90
# The files have these columns too.
_UNSHOWN = ("unit_price", "value", "saving", "check", "order")
_UNSHOWN_OF_PACKS = ("supplier_code", "pack_size", "purchase_unit", "pack_price")


@dataclass(frozen=True)
class Orders(Portable):
    """The orders of one day. Tables are columns, which `pandas.DataFrame` takes, and may have no rows.

    Attributes
    ----------
    suppliers
        A row for each purchase order: the supplier, its lines, its units, its value if prices are known, any
        freight, and its number; and the currency and the address, where any are known.
    running_out
        The items that are expected to run out before an order placed today can arrive, the soonest first.
    notes
        How the levels were set, which orders wait, and when the next are due.
    vehicles
        With a capacity and anything to order, a row for each vehicle: its route, its load and how full it is.
    open_orders
        With dated open orders, those to chase, to put off or to cancel.
    """

    date: date
    _lines: Columns
    suppliers: Columns
    running_out: Columns
    notes: tuple[str, ...]
    vehicles: Columns = field(default_factory=dict)
    open_orders: Columns = field(default_factory=dict)

    def _restore(self, fields: Fields) -> None:
        super()._restore({"vehicles": {}, "open_orders": {}} | fields)

    def table(self) -> Columns:
        """A row for each line: those that are running out first, and then by supplier.

        `forecast` is the demand until the order after this one can arrive.
        """
        return {name: list(column) for name, column in self._lines.items()}

    @property
    def flagged(self) -> Columns:
        """The lines that deserve a second look, with the most money or else the most units first."""
        lines = self._lines
        rows = [row for row, doubt in enumerate(lines.get("check", ())) if doubt]
        sizes = np.array(lines.get("value", lines["quantity"]), dtype=float)
        rows.sort(key=lambda row: -sizes[row])
        names = (
            name for name in ("item", "description", "quantity", "value", "days_of_cover", "check") if name in lines
        )
        return {name: [lines[name][row] for row in rows] for name in names}

    def summary(self, max_items: int = 20) -> str:
        count, parts = len(self.suppliers["supplier"]), []
        what = counted(count, "purchase order") if count else "nothing to order"
        for heading, table in first_looks(self).values():
            parts += [f"{heading}:", abridged(table, "items", max_items, _REMARK_WIDTH)]
        if count:
            shown = {name: column for name, column in self._lines.items() if name not in _UNSHOWN + _UNSHOWN_OF_PACKS}
            parts += [
                abridged(
                    {name: column for name, column in self.suppliers.items() if name not in ("currency", "address")},
                    "suppliers",
                    max_items,
                ),
                abridged(shown, "lines", max_items, _REMARK_WIDTH),
            ]
            parts += [abridged(self.vehicles, "vehicles", max_items)] if self.vehicles else []
        return "\n\n".join([f"{self.date:%A %Y-%m-%d}: {what}", *parts, "\n".join(self.notes)])

    def __str__(self) -> str:
        return self.summary()

    def __repr__(self) -> str:
        return f"<Orders of {self.date}: {len(self._lines['item']):,} lines>"


def first_looks(orders: Orders) -> dict[str, tuple[str, Columns]]:
    """What needs attention before the orders go out, if anything: each table's name, its heading and its rows."""
    tables = {
        "running out": ("These will run out before anything can arrive", orders.running_out),
        "to check": ("These lines deserve a second look", orders.flagged),
        "open orders": ("These open orders come too late or too soon", orders.open_orders),
    }
    return {name: (heading, table) for name, (heading, table) in tables.items() if table.get("item")}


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


def _trips(terms: Terms, quantity: Floats) -> tuple[Trip, ...]:
    if terms.fleet is None or not isinstance(terms.plan, StochasticPlan):
        return ()
    return trips_for(terms.plan.instance, terms.fleet, terms.fleet.by_stop((quantity * terms.unit_load)[None])[0])


def _schedule_notes(day: int, terms: Terms, any_day: bool) -> list[str]:
    if day < terms.start:
        return [f"The plan begins on {as_date(terms.start)}."]
    closed = "" if terms.is_open(day) else "This is not a working day. "
    if any_day:
        return [f"{closed}Orders go out whenever the stock calls for them, so look again on every working day."]
    return [f"{closed}The next regular order day is {as_date(terms.turns(day)[1].min()):%A %Y-%m-%d}."]


def _by_supplier(day: int, terms: Terms, quantity: Floats, is_priced: bool) -> Columns:
    lines, units, values = terms.by_supplier(np.array([quantity > 0, quantity, terms.tiers.value(quantity)]))
    called = np.flatnonzero(lines)
    table: Columns = {
        "supplier": [terms.supplier_names[supplier] for supplier in called],
        "lines": units_of(lines[called]),
        "units": units_of(units[called]),
    }
    if is_priced:
        table["value"] = values[called].round(2).tolist()
    if terms.has_freight:
        table["freight"] = terms.freight(quantity[None])[0, called].tolist()
    table["order"], catalogue = order_numbers(as_date(day), called), terms.plan.instance.catalogue
    for topic, texts in (("currency", catalogue.get("currency")), ("address", catalogue.get("address"))):
        if texts:
            table[topic] = [texts.get(terms.supplier_names[supplier], "") for supplier in called]
    return table


class Basis(NamedTuple):
    """How the levels were set: in words, whether by a forecast and for any day, and what is in doubt for each item."""

    notes: list[str]
    by_forecast: bool
    any_day: bool
    doubts: Remarks


def orders_of(day: int, terms: Terms, decision: Decision, supply: Supply, dated: OpenOrders, basis: Basis) -> Orders:
    quantity, exposure, position = decision.quantity[0], decision.exposure, supply.position[0]
    names, suppliers = np.array(terms.plan.instance.names, dtype=object), np.array(terms.supplier_names, dtype=object)
    # What is not stocked cannot run out.
    days_left = first_shortage(day, exposure.outlook, supply, arrival := exposure.arrival)
    is_urgent = np.isfinite(days_left) & (exposure.outlook.ceiling > 0)
    order: Ints = np.lexsort((terms.supplier, np.where(is_urgent, days_left, np.inf)))
    lines, urgent, is_priced = order[quantity[order] > 0], order[is_urgent[order]], bool(terms.unit_price.all())
    lost = np.maximum(exposure.until_arrival - supply.by(arrival)[0], 0) * terms.is_lost
    days_of_cover = exposure.outlook.days_lasted(day, position + quantity + lost)
    doubts = basis.doubts | doubts_of_stock(terms, decision, position + quantity, days_of_cover)
    table: Columns = {
        "item": names[lines].tolist(),
        "supplier": suppliers[terms.supplier[lines]].tolist(),
        "quantity": units_of(quantity[lines]),
    }
    if is_priced:
        table["unit_price"] = terms.tiers.paid(quantity)[lines].tolist()
        table["value"] = terms.tiers.value(quantity)[lines].round(2).tolist()
    saved = savings(terms, decision)
    if terms.tiers.has_breaks or terms.supplier_terms.has_threshold.any():
        table["saving"] = np.sum(list(saved.values()), axis=0)[lines].round(2).tolist()
    why = reasons(terms, decision, supply, is_urgent, terms.turns(day)[0] | basis.any_day, basis.by_forecast)
    table |= {
        "arrival": as_dates(arrival[lines]),
        "stock_position": units_of(position[lines]),
        "forecast": exposure.until_next[lines].round(2).tolist(),
        "reorder_point": decision.levels.reorder_point[0, lines].round(2).tolist(),
        "level": decision.levels.level[0, lines].round(2).tolist(),
        "reason": with_savings(worded(why, lines.tolist()), saved, lines.tolist()),
        "days_of_cover": np.rint(days_of_cover[lines]).astype(int).tolist(),
        "check": worded(doubts, lines.tolist()),
        "order": order_numbers(as_date(day), terms.supplier[lines]),
        **purchase_columns(terms, lines, quantity),
    }
    trips, vehicles = _trips(terms, quantity), {}
    if trips and isinstance(terms.plan, StochasticPlan):
        numbers, vehicles = vehicles_by_supplier(trips), vehicle_table(terms.plan, trips, range(1, len(trips) + 1))
        table["vehicle"] = [numbers[supplier] for supplier in terms.supplier[lines].tolist()]
    running_out: Columns = {
        "item": names[urgent].tolist(),
        "stock_position": units_of(position[urgent]),
        "runs_out": as_dates(day + days_left[urgent].astype(np.int64)),
        "earliest_arrival": as_dates(arrival[urgent]),
        "ordered_today": units_of(quantity[urgent]),
    }
    notes = (
        *_waiting_notes(terms, decision),
        *_trimming_notes(terms, decision),
        *basis.notes,
        *_schedule_notes(day, terms, basis.any_day),
    )
    to_move = advice(day, terms, decision, supply, dated) if len(dated.item) else {}
    catalogue, by_supplier = terms.plan.instance.catalogue, _by_supplier(day, terms, quantity, is_priced)
    table, running_out, to_move = (described(each, catalogue) for each in (table, running_out, to_move))
    return Orders(as_date(day), table, by_supplier, running_out, notes, vehicles, to_move)
