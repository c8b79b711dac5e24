"""Columns that say whether an item was in stock: by its stock, by yes or no, or by the share of the day."""

import numpy as np

from ..basics.arrays import Floats
from ..basics.text import shorten
from ..tables.headers import Heading
from ..tables.labels import label, loose, truth_of
from ..tables.numbers import read_number
from ..tables.table import Table

AVAILABILITY = {
    "in_stock": Heading(
        "in stock, is in stock, availability, available, is available, stock status, closing stock, ending stock, "
        "ending inventory, ending inventory units, on hand, qty on hand, quantity on hand, stock on hand, stock level, "
        "inventory level, stock, inventory",
        "text",
    ),
    "out_of_stock": Heading(
        "out of stock, is out of stock, stockout, is stockout, oos, sold out, is sold out, days out of stock", "text"
    ),
}
_WORDS_FOR_OUT = {"in stock": False, "instock": False, "available": False}
_WORDS_FOR_OUT |= dict.fromkeys(("out of stock", "outofstock", "sold out", "unavailable", "not available"), True)


def _number(cell: object) -> float | None:
    """Only its sign matters, or whether it is a share, so either decimal mark will do."""
    text = label(cell)
    numbers = [number for number in read_number(text.removesuffix("%"))[:2] if number is not None]
    if not numbers:
        return None if (truth := truth_of(cell)) is None else float(truth)
    return min(numbers, key=abs) / (100 if text.endswith("%") else 1)


def out_of_stock(table: Table) -> Floats | None:
    """For each row 1 or 0, or NaN for a blank. A column that cannot be read is left unused, with a notice."""
    if not (field := next((field for field in reversed(AVAILABILITY) if field in table), None)):
        return None
    column, states = table.column(field), list[float]()
    numbers = [_number(cell) for cell in column.values]
    is_share = max((number for number in numbers if number is not None), default=0) == 1
    for cell, number in zip(column.values, numbers, strict=True):
        if number is not None:
            states.append(number > 0 if field == "out_of_stock" else number <= 0 or (is_share and number < 1))
        elif (text := loose(label(cell).replace("_", " "))) in (*_WORDS_FOR_OUT, "", "-"):
            states.append(_WORDS_FOR_OUT.get(text, np.nan))
        else:
            table.notice(f"'{table.title(field)}' is not used, as '{shorten(cell)}' is no stock figure, yes or no")
            return None
    return np.array(states, dtype=float)[column.codes]
