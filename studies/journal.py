"""Whether the journal knows what is on its way and what was served, in a simulated warehouse that knows both."""

import tempfile
from datetime import date
from pathlib import Path
from typing import NamedTuple

import numpy as np

import jrd_pymoo as jrd
from jrd_pymoo.basics.notices import gathered
from jrd_pymoo.demand.timeline import as_date, day_number, timeline_of
from jrd_pymoo.project.day import count_for, open_day
from jrd_pymoo.project.journal import counts
from jrd_pymoo.project.journal.file import Journal
from jrd_pymoo.project.planning import finder_of
from jrd_pymoo.readers.sales.history import read_sales
from jrd_pymoo.tables.output.text import csv_file

from .histories import DATA_HELP, as_sales, made_up_units
from .measuring import each
from .pages import Page

WEEKS, FIRST_COVER_DAYS = 16, 28
# In a rough week: the share of lines that are off their date, by how many days, and of items that lose a tenth.
OFF_SHARE, OFF_DAYS, SHRINKING_SHARE = 0.3, (-5, 4, 9, 16), 0.05
# What is on its way is misjudged if it is off by more than this share of it, and more than one unit.
TOLERANCE = 0.25
HISTORIES = ("m5", "retail", "bakery")


class Conditions(NamedTuple):
    unserved: str
    is_rough: bool
    exports_on_order: bool


CONDITIONS = {
    "customers wait": Conditions("waits", False, False),
    "customers leave": Conditions("lost", False, False),
    "customers leave, rough": Conditions("lost", True, False),
    "the same, with on_order": Conditions("lost", True, True),
}


class Weeks(NamedTuple):
    """By week and item, the units on their way: in truth, by the journal, and if all came on their dates."""

    true: np.ndarray
    journal: np.ndarray
    by_date: np.ndarray
    served: float
    estimate: float


def work_for_weeks(
    instance: jrd.StochasticInstance, demand: np.ndarray, first: date, conditions: Conditions, weeks: int
) -> Weeks:
    """`demand` is by day and item, from `first` on. In its last weeks, the buyer exports and approves once a week."""
    random, names, start = np.random.default_rng(0), instance.names, len(demand) - 7 * weeks
    positions, plan = {name: item for item, name in enumerate(names)}, jrd.StochasticPlan(instance, 14 / 365, 1, 1)
    sales, stock = demand.astype(float), np.round(demand[:start][-91:].mean(axis=0) * FIRST_COVER_DAYS)
    arriving, promised = np.zeros((2, len(demand) + 400, len(names)))
    short, open_units = 0.0, []
    with tempfile.TemporaryDirectory() as folder:
        journal, path = Journal(Path(folder, "journal.sqlite")), Path(folder, "stock.csv")
        for today in range(start, len(demand) + 1, 7):
            table = {"item": names, "on_hand": stock.tolist(), "week": [today] * len(names)}
            on_order = {"on_order": arriving[today:].sum(axis=0).tolist()} if conditions.exports_on_order else {}
            path.write_text(csv_file(table | on_order), encoding="utf-8")
            days, items = np.nonzero(sales[:today])
            history = {
                "item": np.array(names)[items],
                "date": np.datetime64(first) + days,
                "quantity": sales[days, items],
            }
            arguments = {"stock": path, "history": history, "fill_rate": 0.95, "unserved": conditions.unserved}
            arguments["start"], day = as_date(day_number(first) + start), as_date(day_number(first) + today)
            with gathered():
                sheet = open_day(journal, finder_of({}), plan, arguments, count_for(journal, arguments, day))
            sheet.record()
            open_units.append([arriving[today:].sum(axis=0), sheet.stock.on_order, promised[today:].sum(axis=0)])
            lines = sheet.orders().table()
            sheet.approve()
            for name, units, due in zip(lines["item"], lines["quantity"], lines["arrival"], strict=True):
                is_off = conditions.is_rough and random.random() < OFF_SHARE
                promised[(due - first).days, positions[name]] += units
                arriving[max((due - first).days + is_off * random.choice(OFF_DAYS), today), positions[name]] += units
            for moment in range(today, min(today + 7, len(demand))):
                stock += arriving[moment]
                missed = np.maximum(demand[moment] - np.maximum(stock, 0), 0)
                sales[moment] -= missed * (conditions.unserved == "lost")
                stock, short = stock - sales[moment], short + missed.sum()
            stock -= np.floor(np.maximum(stock, 0) / 10) * (
                random.random(len(names)) < SHRINKING_SHARE * conditions.is_rough
            )
        with journal.reading() as connection:
            estimate = counts.so_far(counts.services(connection)).served
    return Weeks(*np.swapaxes(open_units, 0, 1), 1 - short / demand[start:].sum(), estimate)


def misjudged(weeks: Weeks, believed: np.ndarray) -> tuple[float, float]:
    """Too much and too little, as shares of the weeks of an item in which it had, or had just had, an open order."""
    error = believed - weeks.true
    is_off = np.abs(error) > np.maximum(TOLERANCE * weeks.true, 1)
    count = ((weeks.true > 0) | (np.roll(weeks.true, 1, axis=0) > 0) | (believed > 0)).sum()
    return (is_off & (error > 0)).sum() / count, (is_off & (error < 0)).sum() / count


def made_up_case(n_items: int = 12) -> tuple[jrd.StochasticInstance, np.ndarray, date]:
    units, names = made_up_units("growing", n_items, 210), tuple(f"item {item}" for item in range(n_items))
    figures = {"demand": units.mean(axis=0) * 365, "demand_std": units.std(axis=0) * 365**0.5, "lead_time": 10 / 365}
    instance = jrd.StochasticInstance(**figures, minor_cost=1, holding_cost=5, major_cost=20, names=names)
    return instance, units, as_sales(units, names)["date"][0]


def public_case(folder: Path, name: str) -> tuple[jrd.StochasticInstance, np.ndarray, date]:
    items, history = (folder / f"{name}_{table}.csv" for table in ("items", "history"))
    with gathered():
        instance = jrd.read_instance(items, history=history, major_cost=100).replace(stopped=None)
        timeline = timeline_of(read_sales(finder_of({}), history, instance.names))
    return instance, np.maximum(timeline.units, 0), as_date(timeline.edges[0])


def row(task: tuple[Path | None, str, str, int]) -> list[str]:
    folder, name, conditions, n_weeks = task
    weeks = work_for_weeks(*public_case(folder, name) if folder else made_up_case(), CONDITIONS[conditions], n_weeks)
    errors = [
        "{:.1%} / {:.1%}".format(*misjudged(weeks, believed)) if (weeks.true + believed).any() else "none is open"
        for believed in (weeks.journal, weeks.by_date)
    ]
    return [name, conditions, *errors, f"{weeks.served:.1%}", f"{weeks.estimate:.1%}"]


def main() -> None:
    page = Page("journal", "What the journal knows", DATA_HELP)
    names, conditions = HISTORIES if page.data else ("made up",), list(CONDITIONS)[: 1 if page.quick else None]
    tasks = [(page.data, name, each_one, 1 if page.quick else WEEKS) for name in names for each_one in conditions]
    page.text(
        f"A simulated warehouse meets the last {WEEKS} weeks of a daily history. Once a week its stock and its sales "
        "are exported, and every proposed order is approved. The journal sees only those exports. In the rough rows, "
        f"{OFF_SHARE:.0%} of the lines come from {-OFF_DAYS[0]} days early to {OFF_DAYS[-1]} days late, and each week "
        f"{SHRINKING_SHARE:.0%} of the items lose a tenth of their stock unrecorded. Only in the last row of each "
        "history does the stock table say what is on order.",
        "The errors are the shares of an item's weeks with an open order in which too much, or too little, was taken "
        f"to be on its way, by over {TOLERANCE:.0%}. The peer is a buyer who takes each order to arrive on its date.",
    )
    header = ["history", "conditions", "journal: too much / too little", "peer", "served", "the journal's estimate"]
    page.table(header, each(row, tasks, page.quick))
    page.text(
        "The estimate of service was developed on m5 and retail, so only bakery is held out. "
        "[The study of service](service.md) describes the histories, and credits their sources."
    )
    page.write()


if __name__ == "__main__":
    main()
