"""Each item's demand from a cleaned history, with an account of the new, the stopped and the doubtful."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...basics import checks
from ...basics.arrays import Bools, Floats, Ints
from ...basics.text import counted, listed, shorten
from ...basics.units import DAYS
from ...demand.history import INTERMITTENT, History
from ...demand.life_cycle import KINDS, life_cycles
from ...demand.ordinary import ordinary_sales
from ...demand.told import Told
from ...tables.finder import Finder
from ...tables.labels import Directory, label, loose
from ...tables.table import Table
from ..price_lists import is_disabled
from .history import Cleaned
from .rows import log_of


class Demand(NamedTuple):
    """Per time unit. A stopped item has its demand over the whole history."""

    mean: Floats
    deviation: Floats
    is_stopped: Bools


def stated_life_cycles(table: Table, names: list[str], given: Mapping[str, str] | None) -> list[str]:
    """What the user says each item is: one of `KINDS`, "continued" for anything but stopped, or "" for nothing."""
    kinds = [""] * len(names)
    if "discontinued" in table:
        kinds = np.select(table.truths("discontinued"), ["stopped", "continued"], "").tolist()
    if (is_off := is_disabled(table)).any():
        kinds = np.where(is_off, "stopped", kinds).tolist()
    if "on_demand" in table:
        kinds = np.where(table.truths("on_demand")[0] & (np.array(kinds) != "stopped"), "on-demand", kinds).tolist()
    for index, cell in enumerate(table.cells("life_cycle")) if "life_cycle" in table else ():
        if (kind := _spelt(cell)) and kind not in KINDS:
            table.fault(f"is '{shorten(cell)}': give {', '.join(KINDS)} or nothing", index, "life_cycle")
        kinds[index] = kind or kinds[index]
    overruled = checked_life_cycles(names, given)
    return [overruled.get(name, kind) for name, kind in zip(names, kinds, strict=True)]


def _spelt(kind: object) -> str:
    return "-".join(loose(label(kind)).replace("_", " ").split())


def checked_life_cycles(names: Sequence[str], given: Mapping[str, str] | None) -> dict[str, str]:
    """By the items' own names."""
    if given is not None and not isinstance(given, Mapping):
        raise ValueError(f"life_cycle is {shorten(repr(given))}: give a kind by item, as in {{'tea': 'regular'}}")
    directory, kinds = Directory(names if given else ()), {}
    for name, kind in (given or {}).items():
        if (position := directory.find(str(name))) < 0:
            raise ValueError(
                f"life_cycle has '{shorten(name)}', which is none of the items ({listed(names)}): correct it"
            )
        kinds[names[position]] = checks.one_of(f"life_cycle of '{shorten(name)}'", _spelt(kind), KINDS)
    return kinds


def dominant_rows(history: History, ordinary: History, period: str | None, first: Ints) -> Ints:
    """Without those that an event explains. The rows of `ordinary` past the history's are its corrections."""
    rows, count = history.dominant_rows(period, first), len(history.item)
    corrected = ordinary.item[count:] * history.n_periods + ordinary.period[count:]
    return rows[~np.isin(history.item[rows] * history.n_periods + history.period[rows], corrected)]


def estimate_demand(
    finder: Finder, cleaned: Cleaned, told: Told, stated: list[str], unit: str, period: str | None, normal: bool
) -> Demand | None:
    """`normal` says whether the deviation will be used."""
    history, sales = cleaned
    source, findings, kinds = sales.sources[0], finder.findings, np.array(stated)
    ordinary = ordinary_sales(history, told)
    cycles, guessing = life_cycles(ordinary.history), finder.options.cleans("life-cycle")
    is_new = (kinds == "new") | (cycles.is_new & guessing & (kinds != "regular"))
    has_stopped = cycles.is_stopped & guessing & (kinds == "")
    is_stopped = has_stopped | (kinds == "stopped")
    is_new &= ~is_stopped & (cycles.first > 0)
    first = cycles.first * is_new
    try:
        estimate = ordinary.estimate(period, first)
    except ValueError as error:
        findings.fault(source, str(error))
        return None
    findings.notice(
        source,
        f"demand is estimated from {estimate.n_periods} {estimate.period}s; one without sales counts as zero",
        level="routine",
    )

    def tell(items: Bools, step: str, periods: Ints | None, action: str, message: str) -> None:
        names = [history.names[item] for item in np.flatnonzero(items)]
        days = [None] * len(names) if periods is None else history.starts(periods[items]).tolist()
        if names:
            text = message.format(count=counted(len(names), "item"), names=listed(names))
            findings.notice(
                source,
                text,
                log_of(step, action, names, [source] * len(names), [None] * len(names), days),
                "routine" if step == "intermittent" else "assumed",
            )

    overrule = "(--life-cycle ITEM=regular, or --skip-cleaning life-cycle)"
    tell(
        is_new,
        "life-cycle",
        first,
        "new: measured from this date",
        f"new, and measured from the first sale: {{count}}, {{names}} {overrule}",
    )
    tell(
        has_stopped,
        "life-cycle",
        cycles.last,
        "stopped: last sold on this date",
        f"stopped selling, and left out of the plan: {{count}}, {{names}} {overrule}",
    )
    if normal:
        lumpy = (estimate.empty_share > INTERMITTENT) & (estimate.mean > 0) & ~is_stopped
        why = f"too intermittent for a normal model, with no sales in over {INTERMITTENT:.0%} of the {estimate.period}s"
        tell(
            lumpy,
            "intermittent",
            None,
            "kept: intermittent",
            why + ": {names}. Check their safety stock with jrd simulate",
        )
        rows = dominant_rows(history, ordinary.history, period, first)
        if len(rows := rows[~is_stopped[history.item[rows]]]):
            message = f"one row makes most of its item's deviation, and so its safety stock; check {sales.named(rows)}"
            findings.notice(
                source,
                message,
                sales.log(rows, "dominant", "kept: it makes most of the item's deviation"),
                level="decision",
            )
    return Demand(np.maximum(estimate.mean, 0) * DAYS[unit], estimate.deviation * np.sqrt(DAYS[unit]), is_stopped)
