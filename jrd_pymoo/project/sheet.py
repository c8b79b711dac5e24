"""The sheet: one day's proposal, with the buyer's edits and approvals from the journal laid over it."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from ..basics.arrays import Bools, Floats
from ..basics.text import shorten
from ..ordering.orders import Orders, lines_by_order
from ..ordering.proposal import Proposal
from ..readers.stock import Stock
from ..tables.numbers import read_number
from .journal import approvals, counts
from .journal.approvals import Order
from .journal.counts import Count, Shown
from .journal.file import Connection, Journal

_LARGEST_QUANTITY, _DECIMALS = 1e9, 6


class OutdatedError(ValueError):
    """The journal has changed in a way that calls for a new proposal."""


def typed_quantity(text: str) -> float | None:
    """None for a blank."""
    if not text.strip():
        return None
    reading = read_number(text.strip())
    readings = {value for value in (reading.point, reading.comma) if value is not None}
    if len(readings) > 1:
        raise ValueError(f"'{shorten(text)}' may be {min(readings):g} or {max(readings):g}: leave the separator out")
    if not readings or reading.currency or reading.unit or not 0 <= min(readings) <= _LARGEST_QUANTITY:
        raise ValueError(f"'{shorten(text)}' is no quantity: give a number from 0 to {_LARGEST_QUANTITY:,.0f}")
    return round(readings.pop(), _DECIMALS) + 0.0


class Sheet:
    """
    Attributes
    ----------
    quantity
        By item: what was approved, or else what the buyer has set, or else what is proposed.
    approved, is_locked
        The orders that stand, by supplier; and the items that are in one, or belong to its supplier.
    """

    def __init__(
        self, journal: Journal, proposal: Proposal, stock: Stock, count: Count, shown: Shown, others: object
    ) -> None:
        self.journal, self.proposal, self.stock, self.count = journal, proposal, stock, count
        self._shown, self._others = shown, others
        self.positions = {name: item for item, name in enumerate(proposal.terms.plan.instance.names)}
        self.quantity: Floats = proposal.proposed.copy()
        self.is_locked: Bools = np.zeros(len(self.quantity), dtype=bool)
        self.approved: dict[str, Order] = {}

    @property
    def fill_rate(self) -> float:
        return self._shown.fill_rate

    def _of_suppliers(self, names: Collection[str]) -> Bools:
        terms = self.proposal.terms
        return np.array([name in names for name in terms.supplier_names])[terms.supplier]

    def _load(self, connection: Connection) -> None:
        known = counts.find(connection, self.count.digest)
        is_same_count = known is not None and known.place == self.count.place
        if not is_same_count or approvals.others(connection, self.count) != self._others:
            raise OutdatedError(
                "Other orders or another stock have come into the journal, so these must be made again."
            )
        self.approved = {order.supplier: order for order in approvals.orders(connection, self.count)}
        quantity, is_locked = self.proposal.proposed.copy(), self._of_suppliers(self.approved)
        for name, units in approvals.edits(connection, self.count.order_day).items():
            if name in self.positions:
                quantity[self.positions[name]] = units
        quantity[is_locked] = 0
        for name, units in approvals.approved_units(connection, self.count).items():
            if name in self.positions:
                quantity[self.positions[name]], is_locked[self.positions[name]] = units, True
        self.quantity, self.is_locked = quantity, is_locked

    def load(self) -> None:
        with self.journal.reading() as connection:
            self._load(connection)

    def record(self, is_a_look: bool = False) -> None:
        """Put the count into the journal, before any edit or approval. A look at a later day moves nothing there."""
        with self.journal.writing() as connection:
            known = counts.find(connection, self.count.digest)
            kept = known if is_a_look and known and known.day == self.count.day else self.count
            self.count = self.count._replace(id=counts.record(connection, kept, self._shown))
            self._load(connection)

    def edit(self, name: str, quantity: float | None) -> None:
        """None goes back to what is proposed."""
        if (item := self.positions.get(name)) is None:
            raise ValueError(f"'{shorten(name)}' is not among today's items: load the page again")
        with self.journal.writing() as connection:
            self._load(connection)
            if self.is_locked[item]:
                raise ValueError(f"The order for '{shorten(name)}' is approved: undo that to change it")
            changed, proposed = self.quantity.copy(), self.proposal.proposed[item]
            changed[item] = proposed if quantity is None else quantity
            try:
                self.proposal.trips(changed)
            except ValueError:
                raise ValueError(
                    f"{changed[item]:,.10g} would take more vehicles than can be listed: give less"
                ) from None
            approvals.edit(connection, self.count.order_day, name, None if changed[item] == proposed else quantity)
        self.quantity = changed

    def pending(self, suppliers: Collection[str] | None = None) -> Floats:
        """The quantities that are not approved yet, of some suppliers or of all."""
        return self.quantity * ~self.is_locked * (True if suppliers is None else self._of_suppliers(suppliers))

    def _numbered(self, connection: Connection, quantity: Floats) -> Orders:
        """The vehicles are those of all the day's orders."""
        whole, numbers = self.proposal.orders(self.quantity), dict[object, str]()
        for number in whole.suppliers["order"]:
            numbers[number] = approvals.free_number(connection, str(number), numbers.values())
        part, lines = self.proposal.orders(quantity), whole.table()
        rows = [row for row, name in enumerate(lines["item"]) if quantity[self.positions[str(name)]]]
        lines = {name: [column[row] for row in rows] for name, column in lines.items()}
        lines, heads = (
            table | {"order": [numbers[each] for each in table["order"]]} for table in (lines, part.suppliers)
        )
        return replace(whole, _lines=lines, suppliers=heads, vehicles=whole.vehicles if rows else {})

    def orders(self) -> Orders:
        """Those that are not approved yet."""
        with self.journal.reading() as connection:
            return self._numbered(connection, self.pending())

    def approve(self, suppliers: Collection[str] | None = None, seen: Floats | None = None) -> list[Order]:
        """Gives the new orders, so none the second time. `seen` is what the buyer saw as `pending`."""
        names, supplier_of = self.proposal.terms.plan.instance.names, self.proposal.terms.supplier
        with self.journal.writing() as connection:
            self._load(connection)
            before, quantity = set(self.approved), self.pending(suppliers)
            if seen is not None and ((quantity != seen) & ~self.is_locked).any():
                raise ValueError("The quantities have changed since you asked, so nothing was approved: look again")
            orders = self._numbered(connection, quantity)
            proposed: dict[str, dict[str, float]] = {name: {} for name in self.proposal.terms.supplier_names}
            for name, supplier, units in zip(names, supplier_of.tolist(), self.proposal.proposed.tolist(), strict=True):
                proposed[self.proposal.terms.supplier_names[supplier]][name] = units
            for head, lines in lines_by_order(orders):
                approvals.approve(connection, self.count, head, lines, proposed[str(head["supplier"])])
        self.load()
        return [order for supplier, order in self.approved.items() if supplier not in before]
