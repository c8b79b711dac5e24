"""Price breaks, from several rows of an item in a price list, or from a table of their own."""

from collections.abc import Iterable, Mapping

import numpy as np

from ..basics.arrays import Floats
from ..basics.text import listed, shorten
from ..models.fuzzy import MAX_ITEMS
from ..models.price_breaks import MAX_BREAKS, PriceBreaks
from ..tables.columns import column_of
from ..tables.finder import Finder
from ..tables.headers import Heading
from ..tables.labels import Directory, code_and_name, loose
from ..tables.sheets import Source
from ..tables.table import Table
from .item_rows import keep_known
from .price_lists import PRICE_SCALE, leave_out_stale_rows
from .spellings import CURRENCY, ITEM, PRICE, SUPPLIER, VALIDITY, more

PRICE_BREAKS = {
    "item": ITEM,
    "min_quantity": Heading(
        "min quantity, min qty, from quantity, from qty, quantity from, qty from, break quantity, break qty, quantity "
        "break, qty break, min order quantity, min order qty, minimum order quantity, minimum qty, moq"
        f"{more('min_order_quantity')}, quantity, qty, from",
        hints=("quantity", "qty", "from", "break"),
    ),
    "unit_price": PRICE._replace(spellings=f"break price, discounted price, {PRICE.spellings}"),
    "supplier": SUPPLIER,
    "currency": CURRENCY,
    **VALIDITY,
}
# For an item and its supplier, the price of a stock unit from each quantity on.
Offers = dict[tuple[str, str], dict[float, float]]


def _offers_of(table: Table) -> list[tuple[str, str]]:
    """A row without a supplier is for that of the item's row before it."""
    suppliers: dict[str, str] = {}
    offers = []
    for item, supplier in zip(table.texts("item"), table.texts("supplier"), strict=True):
        suppliers[item] = loose(supplier) or suppliers.get(item, "")
        offers.append((item, suppliers[item]))
    return offers


def _add(offers: Offers, table: Table, rows: Iterable[tuple[int, tuple[str, str], float, float]]) -> None:
    """Each row has its index, its item and supplier, a quantity and a price. One with a fault has NaN."""
    for index, offer, quantity, price in rows:
        if (
            quantity >= 0
            and price > 0
            and not np.isclose(offers.setdefault(offer, {}).setdefault(quantity, price), price)
        ):
            message = f"is a second price for '{shorten(offer[0])}' from {quantity:g} units: keep one"
            table.fault(message, index, "unit_price")


def take_out_breaks(table: Table) -> Offers:
    """Of the rows of an item and supplier, the one with the least quantity stays, and the others are its breaks."""
    if "min_order_quantity" not in table:
        return {}
    pairs, offers = _offers_of(table), Offers()
    offer = column_of(pairs).codes
    if offer.max(initial=-1) + 1 == len(offer):
        return offers
    least = np.nan_to_num(table.numbers("min_order_quantity", optional=True))
    lowest = np.full(len(offer), np.inf)
    np.minimum.at(lowest, offer, least)
    is_break = least > lowest[offer]
    if is_break.any() and "unit_price" in table:
        prices, rows = table.numbers("unit_price", optional=True), np.flatnonzero(is_break).tolist()
        _add(offers, table, ((row, pairs[row], float(least[row]), float(prices[row])) for row in rows))
    if unpriced := [pairs[row][0] for row in np.flatnonzero(is_break) if least[row] not in offers.get(pairs[row], ())]:
        table.notice(f"left out price breaks of {listed(dict.fromkeys(unpriced))} that have no price", level="decision")
    table.keep(~is_break)
    return offers


def _fill_first_prices(items: Table, offers: Offers) -> None:
    """An item without a price of its own takes that of a break which every order reaches."""

    def column(field: str) -> Floats:
        values = items.numbers(field, optional=True) if field in items else np.zeros(len(items.rows))
        return np.nan_to_num(values)

    prices, least = column("unit_price"), np.maximum(column("min_order_quantity"), 1)
    firsts = [min(offers.get(offer, {np.inf: 0.0}).items()) for offer in _offers_of(items)]
    filled = np.where((prices == 0) & ([first[0] for first in firsts] <= least), [first[1] for first in firsts], prices)
    if (filled != prices).any():
        items.add("unit_price", [price or None for price in filled.tolist()])


def add_listed_breaks(
    finder: Finder, source: Source | None, workbook: Source | None, items: Table, offers: Offers
) -> None:
    """From a table of their own. Its prices are written as each item's own price is, in its currency and unit."""
    table = finder.side_table(source, "price breaks", PRICE_BREAKS, MAX_ITEMS * MAX_BREAKS, [workbook])
    if not table or not len(table.rows) or not table.require("item", "min_quantity", "unit_price"):
        return
    table.drop_totals("item")
    table.tell_columns(table.columns)
    pairs, (labels, codes) = _offers_of(items), table.coded_labels("item")
    directory = Directory(names := [name for name, _ in pairs])
    positions = np.array([max(directory.find(name), directory.find(code_and_name(name)[0])) for name in labels])
    unknown = [name for name, position in zip(labels, positions, strict=True) if position < 0]
    if (item := keep_known(table, unknown, positions[codes], positions[codes] >= 0, names)) is None:
        return
    table.replace("item", column_of(names[position] for position in item.tolist()))

    def differs(field: str) -> list[bool]:
        own = items.texts(field)
        both = (
            (loose(text), loose(own[directory.find(name)]))
            for name, text in zip(table.texts("item"), table.texts(field), strict=True)
        )
        return [all(texts) and texts[0] != texts[1] for texts in both]

    if (is_others := np.array(differs("supplier"))).any():
        others = dict.fromkeys(table.column("item").take(is_others).each(str))
        table.notice(f"left out breaks of {listed(others)} that are for another supplier than the item's")
        table.keep(~is_others)
    leave_out_stale_rows(table, keeps_last=False)
    if "currency" in table:
        cure = "is not the currency of the item's own price: give both in one"
        table.faults(np.array(differs("currency"), dtype=bool), lambda _: cure, "currency")
    item = np.array(list(map(directory.find, table.texts("item"))), dtype=np.int64)
    scales = items.numbers(PRICE_SCALE)[item] if PRICE_SCALE in items else 1.0
    quantities, prices = table.numbers("min_quantity"), table.numbers("unit_price", positive=True) * scales
    rows = range(len(item)), (pairs[position] for position in item.tolist()), quantities.tolist(), prices.tolist()
    _add(offers, table, zip(*rows, strict=True))
    _fill_first_prices(items, offers)


def breaks_for(items: Table, offers: Mapping[tuple[str, str], Mapping[float, float]], prices: Floats) -> PriceBreaks:
    """For the items that are left, which have these first prices. Only breaks that lower a price count."""
    rows, dearer, counts = list[tuple[str, float, float]](), list[str](), np.zeros(len(prices), dtype=np.int64)
    for index, (offer, price) in enumerate(zip(_offers_of(items), prices.tolist(), strict=True)):
        for quantity, lower in sorted(offers.get(offer, {}).items()):
            if np.isclose(lower, price, rtol=1e-9, atol=0):
                continue
            if lower > price > 0:
                dearer.append(offer[0])
            else:
                rows.append((offer[0], quantity, price := lower))
                counts[index] += 1
    cure = "give what one unit costs in a small order, as its unit_price or as a break from 1 unit"
    items.faults((counts > 0) & (prices == 0), lambda _: f"has price breaks but no price under them: {cure}", "item")
    too_many = f"has over {MAX_BREAKS} price breaks: keep those that you may reach"
    items.faults(counts > MAX_BREAKS, lambda _: too_many, "item")
    if dearer:
        message = f"left out price breaks of {listed(dict.fromkeys(dearer))} at which the price would rise"
        items.notice(f"{message}; check their units", level="decision")
    item, quantities, lower_prices = zip(*rows, strict=True) if rows else ((), (), ())
    return PriceBreaks(item=item, min_quantity=quantities, unit_price=lower_prices)
