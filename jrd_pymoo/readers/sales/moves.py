"""Which rows of a ledger or a list of stock moves are sales, and which way round."""

import re
from typing import NamedTuple

import numpy as np

from ...basics.arrays import Bools, Floats
from ...basics.text import counted, listed
from ...tables.headers import words_of
from ...tables.labels import label, truth_of
from ...tables.table import Table

# The first pattern that fits a kind of document says what it is.
_KINDS = {
    "other": r"purchas|vendor|supplier|\bbill\b|\bin (invoice|refund)|(?<!bank )(?<!wire )transfer|"
    r"adjust|reconcil|stock entry|opening|"
    r"scrap|write ?off|manufactur|production|inventory|goods receipt|^receipts?$|^(stock )?in$|incoming|"
    r"einkauf|achat|compra",
    "credit": r"credit(?! ?card)|refund|return|gutschrift|retoure?|avoir|abono|devol|\breso\b",
    "sale": r"sale|invoice|deliver|ship|order|issue|^(stock )?out$|outgoing|rechnung|fac?t+ur|vente|vent?d?a|verk",
}
_KIND_HEADER = re.compile(r"\b(type|kind|direction|move(ment)?|operation|document|transaction|tipo|\w*art|\w*soort)\b")
_CREDIT_NUMBER = re.compile(r"(CN|CRN|CM|RINV)[-/ ]?\d")
_CUSTOMERS = re.compile(r"\b(customers?|kunden?|clients?|clientes?|clienti|klanten)\b")
# A column holds kinds of document, and not of product, if this share of its rows are of a known kind.
_KNOWN_SHARE = 0.8


class Directed(NamedTuple):
    """The quantities, with sales positive; and the rows that moved stock without selling it."""

    quantity: Floats
    is_other: Bools


def _words(cell: object) -> str:
    return " ".join(words_of(label(cell)))


def _kind(cell: object) -> str:
    return next((kind for kind, pattern in _KINDS.items() if re.search(pattern, _words(cell))), "")


def name_kinds(table: Table) -> None:
    """In a sample, the column whose header hints at kinds of document, and whose values are some."""
    for at, name in enumerate(table.header):
        is_free = name in table.unread or at in table.matches.get("kind", ())
        if table.ranks.get("kind") == -1 or not is_free or not _KIND_HEADER.search(_words(name)):
            continue
        column = table.column_at(at)
        if column.where(_kind).sum() > _KNOWN_SHARE * column.where(label).sum() and "payment" not in words_of(name):
            table.columns["kind"], table.ranks["kind"] = at, 0
            return


def _credit_notes(table: Table) -> Bools:
    """By a column that says so, or by their numbers."""
    rows = table.column("is_return").where(truth_of) if "is_return" in table else np.zeros(len(table.rows), dtype=bool)
    if "order" in table:
        is_numbered = table.column("order").where(lambda cell: isinstance(cell, str) and _CREDIT_NUMBER.match(cell))
        rows = rows | (is_numbered & (not is_numbered.all()))
    return rows


def _by_places(table: Table, quantity: Floats) -> Directed | None:
    if "source" not in table or "destination" not in table:
        return None
    is_return, is_sale = (
        table.column(end).where(lambda cell: _CUSTOMERS.search(_words(cell))) for end in ("source", "destination")
    )
    if not is_sale.any():
        return None
    table.notice("is a list of stock moves: those to customers are the sales, and those from them are returns")
    if "location" not in table:
        own = np.where(is_sale, table.texts("source"), table.texts("destination"))
        table.add("location", own.tolist())
    return Directed(np.where(is_return, -1, 1) * np.abs(quantity), is_sale == is_return)


def _by_kinds(table: Table, quantity: Floats) -> Directed | None:
    if "kind" not in table:
        return None
    column = table.column("kind")
    kinds = np.array(list(map(_kind, column.values)))[column.codes]
    if not (is_filled := column.where(label)).any() or (kinds[is_filled] != "").mean() < _KNOWN_SHARE:
        return None
    if not (kinds == "sale").any():
        # Then a purchase is the customer's.
        kinds = np.where(kinds == "credit", kinds, "sale")
    if unknown := [label(cell) for cell in column.values if label(cell) and not _kind(cell)]:
        message = (
            f"the kinds {listed(unknown)} in '{table.title('kind')}' are taken as sales; if they are not, delete them"
        )
        table.notice(message, level="decision")
    if (sold := quantity[kinds == "sale"]).sum() < 0 and (sold < 0).mean() >= 1 / 2:
        table.notice("is a stock ledger, in which sales are negative")
        quantity = -quantity
    if (is_credit := kinds == "credit").any():
        table.notice(f"subtracted {counted(int(is_credit.sum()))} of credit notes and returns", level="routine")
    return Directed(np.where(is_credit, -np.abs(quantity), quantity), kinds == "other")


def directed(table: Table, quantity: Floats) -> Directed:
    if found := _by_places(table, quantity) or _by_kinds(table, quantity):
        return found
    if (is_credit := _credit_notes(table) & (quantity > 0)).any():
        table.notice(f"subtracted {counted(int(is_credit.sum()))} of credit notes")
        return Directed(np.where(is_credit, -quantity, quantity), np.zeros(len(quantity), dtype=bool))
    if (quantity < 0).sum() <= (quantity > 0).sum():
        return Directed(quantity, np.zeros(len(quantity), dtype=bool))
    table.notice(
        "most rows are negative, so it is taken for a stock ledger: they are the sales, and the others are receipts. "
        f"To tell returns and transfers apart, name the kinds of document, as with {table.choice('kind', 'HEADER')}",
        level="decision",
    )
    return Directed(-quantity, quantity > 0)
