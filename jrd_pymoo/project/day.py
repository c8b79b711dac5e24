"""One day's proposal in a project, where the journal adds the open orders and the days without stock."""

from datetime import date, timedelta
from pathlib import Path
from typing import cast

import numpy as np

from ..basics.text import counted, listed
from ..demand.history import History
from ..demand.timeline import as_date, day_number, edges_of
from ..demand.told import Spells
from ..ordering.terms import EitherPlan
from ..tables.faults import Findings
from ..tables.finder import Finder
from ..workflows.orders import propose
from ..workflows.position import Position, Request, read_position
from .folder import digest_of, for_items_of
from .journal import approvals, counts, shortage
from .journal.counts import Count, Shown
from .journal.deliveries import GIVEN_UP_DAYS, settle, with_open_lines
from .journal.file import Connection, Journal
from .journal.interval import Interval
from .planning import Given, among, call
from .sheet import Sheet

# Sales that ended so many days ago are those of a trial on old data.
_OLD_SALES_DAYS = 62
# So are those that go on after today, with at least this share of the usual rows.
_USUAL_SHARE = 0.5


def _known(journal: Journal, arguments: Given) -> tuple[str, Count | None]:
    digest = digest_of(None, [arguments.get("stock")])
    with journal.reading() as connection:
        return digest, counts.find(connection, digest)


def count_for(journal: Journal, arguments: Given, order_day: date, is_corrected: bool = False) -> Count:
    """An export that was seen before keeps its day, unless that `is_corrected` before any order is made on it."""
    digest, known = _known(journal, arguments)
    dated_by: counts.DatedBy = "buyer" if is_corrected or order_day != date.today() else "clock"
    if not known:
        return Count(digest, order_day, order_day, dated_by)
    if order_day < known.day and known.has_orders:
        raise ValueError(
            f"date is {order_day}, but orders were approved on this stock on {known.day}: give no earlier day"
        )
    day = order_day if is_corrected and not known.has_orders else min(order_day, known.day)
    return known._replace(day=day, order_day=order_day, dated_by=dated_by)


def todays_count(journal: Journal, arguments: Given) -> Count:
    """For a command without a date. It keeps to the desk's day where that is a trial's, or is still to come."""
    known = _known(journal, arguments)[1]
    if known and (known.dated_by == "sales" or known.order_day > date.today()):
        return known
    return count_for(journal, arguments, date.today())


def _goes_on_past(sales: History, today: date) -> bool:
    """A few rows with later dates are advance orders or slips, and do not count."""
    starts = edges_of(sales, np.arange(sales.n_periods))
    is_later, rows = starts > day_number(today), np.bincount(sales.period, minlength=sales.n_periods)
    return bool(is_later.any() and rows[is_later].mean() >= _USUAL_SHARE * rows.mean())


def usual_count(journal: Journal, arguments: Given, sales: History | None) -> Count:
    """A new export is today's. With sales that are far from today, it is of the day after them."""
    (digest, known), today = _known(journal, arguments), date.today()
    end = as_date(edges_of(sales, np.array([sales.n_periods]))[0]) if sales else today
    is_ahead = sales is not None and _goes_on_past(sales, today)
    if known and (known.has_orders or known.dated_by == "buyer" or (known.dated_by == "clock" and not is_ahead)):
        return known
    is_far = is_ahead or end < today - timedelta(_OLD_SALES_DAYS)
    count = Count(digest, end, end, "sales") if is_far else Count(digest, today, today, "clock")
    return count._replace(id=known.id) if known else count


def _rows(spells: Spells, names: tuple[str, ...]) -> list[tuple[str, str, str]]:
    rows = zip(*(column.tolist() for column in spells), strict=True)
    return [(names[item], str(as_date(first)), str(as_date(end - 1))) for item, first, end in rows]


def _recalled(connection: Connection, count: Count, position: Position, findings: Findings) -> tuple[Position, Shown]:
    names, stock = position.terms.plan.instance.names, position.stock
    positions, earlier = {name: item for item, name in enumerate(names)}, counts.before(connection, count, names)
    # The orders of this very count and day are the sheet's own, and so no reason to change it.
    lines = [
        line
        for line in approvals.open_lines(connection, count)
        if line.item in positions and (line.count_id, line.day) != (count.id, str(count.order_day))
    ]
    is_older = [
        line.count_id != count.id and (line.counted_on, line.count_id) < count.place and line.day <= str(count.day)
        for line in lines
    ]
    older, later = ([line for line, old in zip(lines, is_older, strict=True) if old is kind] for kind in (True, False))
    figures = zip(names, stock.on_hand.tolist(), stock.owed.tolist(), stock.on_order.tolist(), strict=True)
    rows = [row for row, has_row in zip(figures, stock.has_row.tolist(), strict=True) if has_row]
    shown, seen_out = (
        Shown(position.brief.fill_rate, rows, [], {}, None),
        counts.stockouts_until(connection, earlier, names),
    )
    if earlier:
        interval = Interval(position, earlier, day_number(count.day))
        settled = settle(interval, older, positions)
        spells = shortage.stockouts(interval, settled.arrival)
        seen_out = seen_out.joined(spells)
        service = shortage.service(interval, spells, seen_out, settled.arrival)
        shown = shown._replace(stockouts=_rows(spells, names), settled=settled.units, service=service)
        older = [line._replace(units=line.units - settled.units.get(line.id, 0)) for line in older]
        if given_up := [line.item for line in settled.given_up]:
            message = f"no delivery of {listed(given_up)} has shown {GIVEN_UP_DAYS} days after its date"
            findings.notice(
                "journal", f"{message}, so it no longer counts: cancel it with the supplier", level="decision"
            )
    if still_open := sum(line.units > 0 for line in older) + len(later):
        findings.notice("journal", f"{counted(still_open, 'line')} of approved orders taken to be on their way")
    position = position._replace(stock=with_open_lines(stock, older, later, positions))
    # Customers who wait are in the sales sooner or later, so the forecast has nothing to make up for.
    return position._replace(seen_out=seen_out if position.brief.is_lost else None), shown


def open_day(journal: Journal, finder: Finder, plan: EitherPlan, arguments: Given, count: Count) -> Sheet:
    """Nothing is written until the sheet is recorded."""
    asked = among(for_items_of(plan.instance, arguments), Request._fields) | {"date": count.order_day}
    position = read_position(finder, plan, cast(Path, arguments.get("stock")), call(Request, **asked))
    findings = finder.findings
    if count.day < count.order_day:
        message = f"it has not changed since {count.day}, and is taken to be that day's: export it again"
        findings.notice(str(arguments["stock"]), message, level="decision")
    elif count.dated_by == "sales":
        message = f"the sales do not end near today, so the stock is taken to be of the day after them, {count.day}"
        findings.notice("date", f"{message}: correct --date if it is not", level="decision")
    with journal.reading() as connection:
        position, shown = _recalled(connection, count, position, findings)
        others = approvals.others(connection, count)
    proposal = propose(position, findings)
    finder.finish()
    return Sheet(journal, proposal, position.stock, count, shown, others)
