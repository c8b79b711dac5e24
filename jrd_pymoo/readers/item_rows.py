"""What the tables share that have rows for some of a plan's items, such as stock, events and open orders."""

from collections.abc import Sequence

import numpy as np

from ..basics.arrays import Bools, Floats, Ints
from ..basics.text import listed
from ..demand.history import ORDINAL_OF_1970
from ..models.catalogue import Conversions
from ..tables.labels import Directory
from ..tables.table import Table
from .scope import converted

NO_DAY = -ORDINAL_OF_1970


def keep_known(table: Table, labels: Sequence[str], item: Ints, is_known: Bools, names: Sequence[str]) -> Ints | None:
    """The positions of the rows that are kept; `labels` are those of the others. None after a fault."""
    if len(item) and not is_known.any():
        table.fault(f"none of its items ({listed(labels)}) is among {listed(names)}: use the same codes in both")
        return None
    if labels:
        table.notice(f"left out {listed(labels)}, which are not among the items planned")
    table.keep(is_known)
    return item[is_known]


def known_items(table: Table, names: Sequence[str], conversions: Conversions) -> tuple[Ints, Floats] | None:
    """Each row's position among the names, and the units of that item in one of its own. None after a fault.

    Rows for other items are left out, and a kit's row is repeated for each of its parts.
    """
    (labels, codes), directory = table.coded_labels("item"), Directory(names)
    factors: Floats = np.ones(len(codes))
    if found := converted(labels, codes, conversions):
        table.take(found.row)
        labels, codes, factors = found.names, found.item, found.factor
    positions = np.array([directory.find(name) for name in labels], dtype=np.int64)
    unknown = [name for name, position in zip(labels, positions, strict=True) if position < 0]
    item = keep_known(table, unknown, positions[codes], is_known := positions[codes] >= 0, names)
    return None if item is None else (item, factors[is_known])


def days_of(table: Table, field: str, optional: bool = False) -> Ints:
    """Counted from 1970, with `NO_DAY` for a blank or a fault."""
    return table.days(field, optional) - ORDINAL_OF_1970
