"""Reading what is told of demand beside the sales: the days without stock, and events."""

from collections.abc import Sequence

import numpy as np

from ..basics.arrays import Floats, Ints
from ..basics.text import counted, listed
from ..demand.history import History, grain_of
from ..demand.outlook import FAR
from ..demand.silence import LONGEST_SOLD_OUT
from ..demand.timeline import as_date, edges_of
from ..demand.told import Events, Spells, Told
from ..tables.finder import Finder
from ..tables.headers import Heading, hinted, words_of
from ..tables.labels import Directory, label, loose
from ..tables.sheets import Source
from ..tables.table import Table
from .availability import AVAILABILITY, out_of_stock
from .item_rows import NO_DAY, days_of, keep_known, known_items
from .sales.history import Cleaned
from .sales.long_table import MAX_ROWS
from .sales.rows import OUT
from .spellings import ITEM, NAMED_ITEM

_DAYS = {
    "from": Heading(
        "from, from date, date from, start, start date, starts, first day, begin, since, date, day",
        "dates",
        ("from", "start", "date"),
    ),
    "to": Heading("to, to date, date to, end, end date, ends, last day, until, through", "dates", ("to", "end")),
}
STOCKOUTS = {"item": ITEM, **_DAYS, **AVAILABILITY}
EVENTS = {
    # Among events, a name or a description is the event's.
    "item": NAMED_ITEM,
    **_DAYS,
    "factor": Heading("factor, multiplier, demand factor, lift factor, uplift factor"),
    "event": Heading("event, event type, kind, type, event name, promotion, campaign, holiday, name", "text"),
}
# One that holds for all items counts once for each.
_MAX_EVENTS, _GREATEST_FACTOR = 5_000_000, 1000
_VAGUE_FACTORS = {"lift", "uplift", "increase"}


def _first_and_end(table: Table, is_open_ended: bool) -> tuple[Ints, Ints]:
    """Without a last day, a row is for one day, or for all days since."""
    first = days_of(table, "from")
    if "to" not in table:
        if guess := table.likeliest("to"):
            table.fault(f"column '{guess}' may hold the last day: pass {table.choice('to', guess)}, or remove it")
        return first, first + 1
    last = days_of(table, "to", optional=True)
    is_reversed = (last != NO_DAY) & (last < first)
    cure = "give the first day and then the last"
    table.faults(is_reversed, lambda row: f"{as_date(last[row])} is before {as_date(first[row])}: {cure}", "to")
    return first, np.where(last != NO_DAY, last + 1, FAR if is_open_ended else first + 1)


def _until_the_next_row(item: Ints, first: Ints, end: Ints, is_out: Floats, last_day: int) -> Spells:
    """A day without stock has no sale and so often no row. Of a day's rows, the last one holds."""
    rows = np.flatnonzero(~np.isnan(is_out))
    rows = rows[np.lexsort((first[rows], item[rows]))]
    goes_on = np.r_[item[rows][1:] == item[rows][:-1], False][: len(rows)]
    following = np.where(goes_on, np.roll(first[rows], -1), last_day)
    spells = Spells(item[rows], first[rows], np.minimum(following, end[rows] + LONGEST_SOLD_OUT))
    return spells.take((is_out[rows] > 0) & (spells.end > spells.first))


def _until_the_next_sale(spells: Spells, history: History) -> Spells:
    """For those without a last day."""
    sells = history.quantity > 0
    days = np.r_[
        np.sort(history.item[sells] * 2 * FAR + edges_of(history, history.period[sells])), len(history.names) * 4 * FAR
    ]
    own = spells.item * 2 * FAR
    following = days[np.searchsorted(days, own + spells.first, side="right")] - own
    return spells._replace(end=np.where(spells.end == FAR, np.minimum(following, FAR), spells.end))


def _listed_stockouts(table: Table, history: History) -> Spells | None:
    if not table.require("item", "from") or not (known := known_items(table, history.names, {})):
        return None
    item = known[0]
    spells, is_out = Spells(item, *_first_and_end(table, is_open_ended=True)), out_of_stock(table)
    spells = _until_the_next_sale(spells, history) if (spells.end == FAR).any() else spells
    table.tell_columns(table.columns)
    if "to" not in table and history.grain != "day" and len(item):
        edges = edges_of(history, np.arange(history.n_periods + 1))
        period = np.clip(np.searchsorted(edges, spells.first, side="right"), 1, history.n_periods)
        is_inside = (edges[0] <= spells.first) & (spells.first < edges[-1])
        if np.isin(spells.first[is_inside], edges).all() or grain_of(spells.first - NO_DAY)[0] == history.grain:
            table.notice(f"each date stands for its whole {history.grain}; for single days, give from and to")
            spells = Spells(item, edges[period - 1], edges[period]).take(is_inside)
            is_out = None if is_out is None else is_out[is_inside]
    return spells if is_out is None else spells.take(is_out > 0)


def _stockouts_in(cleaned: Cleaned, finder: Finder) -> Spells | None:
    history, sales = cleaned
    if (is_out := sales.details.get(OUT)) is None:
        return None
    # An export may repeat today's stock on every row, which says nothing of the past.
    was_in_stock = np.bincount(history.item, is_out == 0, len(history.names)) > 0
    edges = edges_of(history, np.arange(history.n_periods + 1))
    days = edges[history.period], edges[history.period + 1]
    spells = _until_the_next_row(history.item, *days, np.where(was_in_stock[history.item], is_out, 0), edges[-1])
    if not len(spells.item):
        return None
    names = [history.names[item] for item in np.unique(spells.item).tolist()]
    message = f"sales are only a lower bound on {counted(int((spells.end - spells.first).sum()), 'day')} without stock"
    finder.findings.notice(sales.sources[0], f"{message}, of {listed(names)}")
    return spells


def _factors(table: Table) -> Floats:
    if not table.expect("factor"):
        for name in (name for name in table.unread if _VAGUE_FACTORS & set(words_of(name))):
            table.fault(f"column '{name}' may be a factor or a rise: name it factor, with 1.5 for half as much again")
        return np.full(len(table.rows), np.nan)
    factors = table.numbers("factor", optional=True)
    cure = f"give at most {_GREATEST_FACTOR:,}, as 1.5 for half as much again"
    table.faults(factors > _GREATEST_FACTOR, lambda row: f"is {factors[row]:g}: {cure}", "factor")
    return factors


def _events(table: Table, names: Sequence[str]) -> Events | None:
    if not table.require("from"):
        return None
    if "item" not in table and (guess := table.likeliest("item")) and hinted(ITEM, [guess]):
        table.fault(
            f"has no column 'item': if it is '{guess}', pass {table.choice('item', guess)}; or else remove that"
        )
    labels, directory = (
        [label(cell) for cell in table.cells("item")] if "item" in table else [""] * len(table.rows),
        Directory(names),
    )
    # One past the last item stands for all.
    item = np.array([directory.find(name) if name else len(names) for name in labels], dtype=np.int64)
    unknown = list(dict.fromkeys(name for name, position in zip(labels, item, strict=True) if position < 0))
    if (kept := keep_known(table, unknown, item, item >= 0, names)) is None:
        return None
    (first, end), factors = _first_and_end(table, is_open_ended=False), _factors(table)
    kinds = [loose(label(cell)) for cell in table.cells("event")] if "event" in table else [""] * len(kept)
    table.tell_columns(table.columns)
    counts = np.where(kept == len(names), len(names), 1)
    if counts.sum() > _MAX_EVENTS:
        table.fault(f"has {counts.sum():,} events of single items: give at most {_MAX_EVENTS:,}")
        return None
    row = np.repeat(np.arange(len(kept)), counts)
    item = np.where(kept[row] == len(names), np.arange(len(row)) - (np.cumsum(counts) - counts)[row], kept[row])
    kind = np.unique(kinds, return_inverse=True)[1]
    return Events(Spells(item, first[row], end[row]), factors[row], kind[row]) if len(row) else None


def read_told(
    finder: Finder,
    names: Sequence[str],
    cleaned: Cleaned | None,
    stockouts: Source | None,
    events: Source | None,
    workbooks: Sequence[Source | None],
) -> Told:
    """A table that is not given may be a sheet of one of the `workbooks`."""
    spells = None
    if cleaned:
        spells = _stockouts_in(cleaned, finder)
        if table := finder.side_table(stockouts, "stockouts", STOCKOUTS, MAX_ROWS, workbooks):
            spells = (listed_spells := _listed_stockouts(table, cleaned.history)) and listed_spells.joined(spells)
    table = finder.side_table(events, "events", EVENTS, _MAX_EVENTS, workbooks)
    return Told(spells, _events(table, names) if table else None)
