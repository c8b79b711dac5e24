"""Reading dated sales rows."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from ..basics.text import listed
from ..demand.history import History, grain_of
from . import headers
from .finder import Finder
from .labels import Directory
from .sheets import Source
from .table import Spelling, Table

MAX_ROWS = 3_000_000


def find_history(finder: Finder, source: Source | None, workbook: Source | None = None) -> Table | None:
    return finder.named_table(source, "history", headers.HISTORY, MAX_ROWS, workbook, least=len(headers.HISTORY))


def read_history(table: Table, names: Sequence[str]) -> History | None:
    """The sales of the named items; None if the table has faults."""
    if not table.require("item", "date", "quantity"):
        return None
    table.drop_totals("item")
    sold, days, quantity = table.labels("item"), table.days("date"), table.numbers("quantity", signed=True)
    if not len(days) or not days.all() or np.isnan(quantity).any():
        return None
    distinct = np.unique(days)
    if (gaps := np.diff(distinct)).max(initial=0) > max(366, np.ptp(distinct) / 2):
        before, after = distinct[gaps.argmax() : gaps.argmax() + 2].tolist()
        stray = before if (days <= before).mean() < 0.5 else after
        table.fault(
            f"nothing is sold from {date.fromordinal(before)} to {date.fromordinal(after)}, which would count as "
            "no demand: correct the date, or delete the rows on one side",
            int((days == stray).argmax()),
            "date",
        )
    directory = Directory(names)
    positions = {name: directory.find(name) for name in dict.fromkeys(sold)}
    unknown = [name for name, position in positions.items() if position < 0]
    if len(unknown) == len(positions):
        table.fault(f"none of its items ({listed(unknown)}) is among {listed(names)}: use the same codes in both")
        return None
    if unknown:
        table.notice(f"left out the sales of {listed(unknown)}, which are not among the items")
    if returns := int((quantity < 0).sum()):
        table.notice(f"negative quantities in {returns:,} of the rows count as returns")
    item = np.array([positions[name] for name in sold])
    grain, period = grain_of(np.datetime64("0001-01-01") + (days - 1).astype("timedelta64[D]"))
    known = item >= 0
    return History(tuple(names), item[known], period[known], quantity[known], grain, int(period.max()) + 1)


def read_sales(source: Source, names: Sequence[str], spelling: Spelling) -> History:
    """The sales of a plan's items, from a table of their own."""
    finder = Finder(spelling)
    table = find_history(finder, source)
    history = read_history(table, names) if table else None
    if table and history:
        if history.quantity.sum() <= 0:
            table.fault("its sales add up to nothing: give a history with demand")
        if len(unsold := np.setdiff1d(np.arange(len(names)), history.item)):
            table.notice(f"no sales of {listed(names[i] for i in unsold)}")
    finder.findings.raise_faults()
    finder.findings.warn()
    assert history
    return history
