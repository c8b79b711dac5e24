"""What the lines of an export need before they are added up: repeats, fees, units and descriptions."""

import re

import numpy as np

from ...basics.arrays import Bools, Floats, Ints
from ...basics.text import listed
from ...tables import headers
from ...tables.columns import Column, recoded
from ...tables.labels import label, loose
from ...tables.table import Table
from ..spellings import SINGLE_UNITS

_NO_GOODS = re.compile(
    r"(.* )?(fees?|charges|surcharge|commission|postage|porto|versandkosten|verzendkosten)|"
    r"((next day|express|standard|flat rate|free) )?(shipping|delivery|freight|carriage|packing)( (cost|charge)s?)?|"
    r"postage (and )?packing|shipping (and )?handling|(bank|service|handling) charge|manual( entry)?|discounts?|"
    r"samples|tips?|rounding|adjustment|adjust bad debt|down payment|gift (card|voucher)|frais de port|gastos de envio|"
    r"frete|spese di spedizione|rabatt|remise|descuento|desconto|sconto|korting"
)


def is_no_goods(cell: object) -> bool:
    return bool(_NO_GOODS.fullmatch(" ".join(headers.words_of(label(cell)))))


def repeated_lines(table: Table) -> Bools:
    """Lines under one order number that are alike in every column that is read."""
    repeats = np.flatnonzero(table.column("order").where(label))
    # Few lines share their order and their item, so the other columns are compared for those alone.
    for fields in (["order", "item"], list(table.columns)):
        keys = np.zeros(len(repeats), dtype=np.int64)
        for column in map(table.column, fields):
            keys = keys * len(column.values) + column.codes[repeats]
            keys = np.unique(keys, return_inverse=True)[1] if len(fields) > 2 else keys
        _, first, group, counts = np.unique(keys, return_index=True, return_inverse=True, return_counts=True)
        is_later = first[group] != np.arange(len(keys))
        repeats = repeats[counts[group] > 1] if len(fields) == 2 else repeats[is_later]
    rows = np.zeros(len(table.rows), dtype=bool)
    rows[repeats] = True
    return rows


def fees(table: Table) -> Bools:
    fields = [field for field in ("item", "description") if field in table]
    codes = table.column("item").codes
    is_fee = np.logical_or.reduce([table.column(field).where(is_no_goods) for field in fields])
    # One odd remark does not make an item a fee.
    return (np.bincount(codes, is_fee) > np.bincount(codes) / 2)[codes]


def in_stock_units(table: Table, quantity: Floats) -> Floats:
    if "conversion_factor" in table and "stock" not in headers.words_of(table.title("quantity")):
        table.notice(f"quantities are multiplied by '{table.title('conversion_factor')}'")
        return quantity * np.nan_to_num(table.numbers("conversion_factor", positive=True, optional=True), nan=1)
    if "sales_unit" in table and "stock" not in headers.words_of(table.title("quantity")):
        item, units = table.column("item"), table.column("sales_unit")
        units = recoded(
            units, ("each" if (unit := loose(label(cell))) in SINGLE_UNITS - {""} else unit for cell in units.values)
        )
        pairs = np.unique((item.codes.astype(np.int64) * len(units.values) + units.codes)[units.where(label)])
        if mixed := np.flatnonzero(np.bincount(pairs // len(units.values)) > 1).tolist():
            table.fault(
                f"has several units for {listed(label(item.values[code]) for code in mixed)}, which cannot be "
                "added up: add a column conversion_factor, with the stock units in each",
                field="sales_unit",
            )
    return quantity


def usual_texts(column: Column, names: list[str], item: Ints) -> dict[str, object]:
    """Rows that correct the stock often have a remark in place of the description."""
    is_filled = column.where(label)
    pairs, counts = np.unique(item[is_filled] * len(column.values) + column.codes[is_filled], return_counts=True)
    items, codes = np.divmod(pairs[np.argsort(counts, kind="stable")], len(column.values))
    return {names[at]: label(column.values[code]) for at, code in zip(items.tolist(), codes.tolist(), strict=True)}
