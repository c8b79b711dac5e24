"""Reading today's stock: what can be sold, what is spoken for, and what is on its way."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..basics.arrays import Bools, Floats, Ints
from ..basics.text import counted, listed
from ..models.catalogue import Catalogue
from ..models.fuzzy import MAX_ITEMS
from ..ordering.open_orders import OpenOrders
from ..tables.columns import column_of
from ..tables.finder import Finder
from ..tables.headers import Heading, Vocabulary, plain, words_of
from ..tables.labels import label, truth_of
from ..tables.sheets import Row, Source
from ..tables.table import Table
from . import stock_rows
from .item_rows import known_items
from .items import ITEMS
from .open_orders import DUE, OPEN_ORDERS, dated, read_open_orders
from .scope import Scope, keep_to_locations
from .spellings import ITEM, LOCATION, LOT, more, name_description

STOCK = {
    "item": ITEM,
    "on_hand": Heading(
        "on hand, qty on hand, quantity on hand, on hand qty, on hand quantity, stock on hand, actual qty, balance "
        f"qty, stock level, current stock{more('on_hand')}, stock, inventory, quantity, qty{more('quantity')}",
        hints=("hand", "stock", "available", "inventory", "qty", "quantity"),
    ),
    "on_order": Heading(
        "on order, qty on order, quantity on order, on order qty, on order quantity, incoming, incoming qty, ordered "
        f"qty, open orders{more('on_order')}"
    ),
    # These are claims of their own, and are added up.
    "backorders": Heading(
        "backorders, backorder, backordered, backorder qty, reserved for production, reserved qty for production, "
        "reserved for production plan, reserved qty for production plan, reserved for sub contracting, reserved qty "
        "for subcontract, reserved for pos transactions",
        rivals="keep all",
    ),
    # These are names for the same claims, or for a part of them, so the greatest holds.
    "reserved": Heading(
        f"reserved, reserved qty, reserved quantity, reserved stock, committed, allocated, outgoing{more('reserved')}",
        rivals="keep all",
    ),
    "unsellable": Heading(
        "unsellable, damaged, damaged qty, blocked, blocked qty, blocked stock, expired, expired qty, scrap, scrapped, "
        f"quarantine, quarantined, on hold, defective, quality control{more('unsellable')}",
        rivals="keep all",
    ),
    "due": DUE,
    "location": LOCATION,
    "lot": LOT,
    "expiry": Heading(
        f"expiry, expiry date, expiration date, expires, expires on, best before, use by{more('expiry')}", "dates"
    ),
    "condition": Heading(
        f"condition, status, stock status, stock type, lot status{more('status')}", "text", rivals="keep all"
    ),
}
_MAX_ROWS = 5 * MAX_ITEMS
_BARE_QUANTITIES = ("quantity", "qty", "actualqty")
_NOT_STOCKED = re.compile(r"not (stocked|tracked)", re.IGNORECASE)
# A column of stock with one of these words in its header is already net of what cannot be sold, or of all claims too.
_SELLABLE, _UNCLAIMED = {"unrestricted", "verwendbar", "sellable"}, {"available", "free"}


class Stock(NamedTuple):
    """By item. `on_order` has all that is on order, dated or not. `has_row` marks the items of the stock table."""

    on_hand: Floats
    owed: Floats
    on_order: Floats
    dated: OpenOrders
    has_row: Bools

    @property
    def net(self) -> Floats:
        """What is on hand, less what is owed to customers."""
        return self.on_hand - self.owed

    def of_items(self, items: Ints) -> "Stock":
        lines = self.dated.take(np.isin(self.dated.item, items))
        lines = lines._replace(item=np.searchsorted(items, lines.item))
        return Stock(self.on_hand[items], self.owed[items], self.on_order[items], lines, self.has_row[items])


def _columns(table: Table, field: str) -> Floats:
    """A row for each column that the field has, and one of zeros."""
    found: list[Floats] = [np.zeros(len(table.rows))]
    for own in table.each_of(field):
        table.take_out(own, _NOT_STOCKED)
        # "Blocked" may as well be a column of yes and no, for a whole row.
        if field == "unsellable" and any(
            label(cell).isalpha() and truth_of(cell) is not None for cell in table.column(own).values
        ):
            found.append(np.where(table.truths(own)[0], np.inf, 0))
            continue
        found.append(units := np.nan_to_num(table.amounts(own, optional=True)))
        if field != "on_order":
            table.faults(units < 0, lambda _: "is negative: give zero or more", own)
    return np.array(found)


def _on_hand(table: Table, blank_is_zero: bool) -> Floats:
    table.take_out("on_hand", _NOT_STOCKED)
    units, is_blank = (
        table.amounts("on_hand", optional=True),
        table.column("on_hand").where(lambda cell: label(cell) in ("", "-")),
    )
    cure = "give a number, or pass --blank-stock zero"
    table.faults(is_blank & (not blank_is_zero), lambda _: f"is empty: {cure}", "on_hand")
    return np.nan_to_num(units)


def _sellable_and_owed(table: Table, units: Floats, day: int) -> tuple[Floats, Floats]:
    words = set(words_of(table.title("on_hand")))
    parts, reserved = _columns(table, "unsellable"), _columns(table, "reserved").max(axis=0)
    # Shopify's "unavailable" is the sum of the other kinds.
    is_sum = np.array(
        [False, *("unavailable" in words_of(table.title(field)) for field in table.each_of("unsellable"))]
    )
    unsellable = np.maximum(parts[is_sum].sum(axis=0), parts[~is_sum].sum(axis=0))
    if words & _UNCLAIMED:
        table.notice(f"'{table.title('on_hand')}' is taken to be net of what is reserved or cannot be sold")
    unsellable = np.where(
        stock_rows.cannot_be_sold(table, day), np.inf, 0 if words & (_SELLABLE | _UNCLAIMED) else unsellable
    )
    owed = _columns(table, "backorders").sum(axis=0) + reserved * (not words & _UNCLAIMED)
    return units - np.minimum(unsellable, np.maximum(units, 0)), owed


def _on_order(table: Table, item: Ints, places: Sequence[str]) -> Floats:
    table.expect("on_order")
    units = _columns(table, "on_order").sum(axis=0)
    if (is_over := units < 0).any():
        names = listed(map(label, table.column("item").take(is_over).values))
        table.notice(f"less than nothing is on order of {names}, as after too large a delivery; that is taken as zero")
    return stock_rows.without_repeats(table, item, np.maximum(units, 0), places) if units.any() else units


def _with_open_orders(stock: Stock, table: Table, names: Sequence[str], scope: Scope, catalogue: Catalogue) -> Stock:
    """What the stock table has on order is in this list too, so only what it has more is added."""
    if not (found := read_open_orders(table, names, scope, catalogue)):
        return stock
    total, lines = found
    if more_on_order := [names[at] for at in np.flatnonzero(stock.on_order > total * (1 + 1e-9)).tolist()]:
        table.notice(
            f"the stock table has more on order of {listed(more_on_order)}; the rest is taken to arrive in time"
        )
    others = stock.dated.take(total[stock.dated.item] == 0)
    lines = OpenOrders._make(map(np.concatenate, zip(lines, others, strict=True)))
    return stock._replace(on_order=np.maximum(stock.on_order, total), dated=lines)


class StockRequest(NamedTuple):
    """The first `n_needed` of the `names` are taken as zero if they have no row."""

    names: Sequence[str]
    n_needed: int
    day: int
    scope: Scope
    catalogue: Catalogue
    blank_is_zero: bool


def is_surely_stock(vocabulary: Vocabulary, header: Row) -> bool:
    """Whether it has items, and a column whose header says more than a quantity, as sales have that too."""
    named = (label(cell) for cell in header if (match := vocabulary.match(cell)) and match.field == "on_hand")
    return "item" in vocabulary.fields_in(header) and any(plain(name) not in _BARE_QUANTITIES for name in named)


def read_stock(finder: Finder, source: Source, open_orders: Source | None, request: StockRequest) -> Stock | None:
    """None after a fault."""
    table, names = finder.named_table(source, "stock", STOCK, _MAX_ROWS, is_sure=is_surely_stock), request.names
    if table is None or not table.require("item", "on_hand"):
        return None
    name_description(table)
    stock_rows.name_other_columns(table)
    places = table.each_of("location")
    keys = [*places, *table.each_of("lot"), *(field for field in ("expiry", "condition") if field in table)]
    stock_rows.leave_out_foreign_rows(table, places)
    if not len(table.rows):
        table.fault(f"has no row of an item's own stock: check that the column '{table.title('item')}' has their codes")
        return None
    if not keep_to_locations(table, places, request.scope.locations):
        return None
    # Rows for one item are added up only where a column shows them to be different places or lots.
    table.labels("item", unique=not keys)
    if not (known := known_items(table, names, request.scope.conversions)):
        return None
    (item, factors), units = known, _on_hand(table, request.blank_is_zero)
    # Codes that are converted to one item are not each other's lots.
    code = column_of(zip(table.column("item").codes.tolist(), item.tolist(), strict=True)).codes.astype(np.int64)
    counts = ~stock_rows.are_subtotals(table, code, units, keys)
    table.keep(counts)
    item, code, factors, units = item[counts], code[counts], factors[counts], units[counts]
    if negative := [names[position] for position in item[units < 0].tolist()]:
        table.notice(f"the stock of {listed(negative)} is negative, which is taken as owed to customers")
    table.expect("backorders")
    (units, owed), on_order = _sellable_and_owed(table, units, request.day), _on_order(table, code, places) * factors
    listed_orders = finder.side_table(open_orders, "open orders", OPEN_ORDERS, _MAX_ROWS, [source])
    if "on_order" not in table:
        table.columns.pop("due", None)
        if not listed_orders:
            table.notice("no column 'on_order', so nothing is taken to be on its way")
    # One table may hold both the items and their stock.
    of_items = finder.vocabulary(
        {field: ITEMS[field] for field in ("min_order_quantity", "lead_time", "min_fill_rate")}
    )
    table.tell_columns(table.columns, harmless=[name for name in table.unread if of_items.match(name)])
    rows = np.bincount(item, minlength=len(names))
    if repeated := int((rows > 1).sum()):
        table.notice(f"added up the several rows of {counted(repeated, 'item')}", level="routine")
    if missing := [names[position] for position in np.flatnonzero(rows[: request.n_needed] == 0).tolist()]:
        message = f"no row for {counted(len(missing), 'item')}, so their stock is taken as zero: {listed(missing)}"
        table.notice(message, level="decision")
    totals = np.array(
        [np.bincount(item, part, len(names)) for part in (units * factors, owed * factors, on_order)], dtype=float
    )
    stock = Stock(totals[0], totals[1], totals[2], dated(table, item, on_order), rows > 0)
    return _with_open_orders(stock, listed_orders, names, request.scope, request.catalogue) if listed_orders else stock
