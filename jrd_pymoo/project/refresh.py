"""The desk's long work, from the settings to the day's sheet, and the backtest. Neither writes anything."""

from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import NamedTuple, cast

from ..basics.notices import InputNotice, gathered
from ..basics.progress import announce
from ..ordering.terms import EitherPlan
from ..simulation.scorecard import Backtest
from ..tables.faults import InputError, UnreadableError
from ..workflows.backtest import backtest
from . import exports, planning, standing_plan
from .day import count_for, open_day, usual_count
from .folder import Project, for_items_of
from .planning import OF_BACKTEST, Given, among, call, finder_of
from .previews import Preview, Previews
from .settings import Settings, arguments_of, changed, listed_in
from .sheet import Sheet
from .standing_plan import StandingPlan

STAGES = READING, PLANNING, ORDERING = "Reading the tables", "Planning", "Working out the orders"


class Wish(NamedTuple):
    """`new` are files whose kind is to be told. `day` corrects that of the stock, and `afresh` asks for a new plan.

    `new_sales` are those of an earlier drop that had faults, which may still have to replace older ones.
    """

    settings: Settings
    new: tuple[str, ...] = ()
    day: date | None = None
    afresh: bool = False
    new_sales: tuple[str, ...] = ()


@dataclass
class Refreshed:
    """Without `faults`, the settings may be saved. A plan needs sales or items, and a sheet the stock too.

    New files of `unknown` kind, and those `refused` as unreadable, are left out of the settings.
    """

    settings: Settings
    previews: dict[tuple[str, str], Preview] = field(default_factory=dict)
    new_sales: tuple[str, ...] = ()
    unknown: list[str] = field(default_factory=list)
    refused: dict[str, str] = field(default_factory=dict)
    faults: list[str] = field(default_factory=list)
    notices: list[InputNotice] = field(default_factory=list)
    standing: StandingPlan | None = None
    is_new_plan: bool = False
    sheet: Sheet | None = None


def _sort_in(result: Refreshed, folder: Path, wish: Wish) -> None:
    """A table of items of its own comes before one that is the stock too, in whatever order they are given."""
    for name in wish.new:
        own_items = result.settings.get("items") not in (None, result.settings.get("stock"))
        try:
            kinds = exports.kinds_in(finder_of(arguments_of(result.settings, folder)), folder / name, own_items)
        except UnreadableError as error:
            result.refused[name] = str(error)
            continue
        if not kinds:
            result.unknown.append(name)
        result.settings = exports.used_as(result.settings, name, kinds)
    sales = listed_in(result.settings.get("history"))
    result.new_sales = tuple(name for name in wish.new if name in sales) or wish.new_sales
    result.settings = exports.without_repeated_sales(result.settings, folder, result.new_sales)


def _has_demand(arguments: Given) -> bool:
    """Items that cannot be opened are taken to have it, so that reading them says why."""
    try:
        return isinstance(items := arguments.get("items"), Path) and exports.has_demand(finder_of(arguments), items)
    except UnreadableError:
        return True


def _work(result: Refreshed, project: Project, wish: Wish, previews: Previews) -> None:
    arguments = arguments_of(result.settings, project.folder) | {"quiet": False}
    if "history" not in arguments and not _has_demand(arguments):
        return
    instance, sales = planning.read(previews.watching(finder_of(arguments)), arguments)
    previews.collect()
    journal, count = project.journal, None
    if "stock" in arguments and wish.day:
        count = count_for(journal, arguments, wish.day, is_corrected=True)
    elif "stock" in arguments:
        count = usual_count(journal, arguments, sales)
    announce(PLANNING)
    day = count.order_day if count else None
    standing, result.is_new_plan = standing_plan.for_desk(project, arguments, instance, day, wish.afresh)
    result.standing = standing
    if count is None:
        return
    announce(ORDERING)
    arguments = {"closed": standing.closed} | arguments | {"start": standing.start}
    result.sheet = open_day(journal, previews.watching(finder_of(arguments)), standing.plan, arguments, count)


def faults_of(error: ValueError | OSError) -> list[str]:
    if isinstance(error, OSError) and error.filename:
        return [f"{error.filename}: {error.strerror}: check the path and its permissions"]
    return error.faults if isinstance(error, InputError) else [str(error)]


def refresh(folder: Path, wish: Wish) -> Refreshed:
    result, previews = Refreshed(changed(wish.settings, {})), Previews()
    announce(READING)
    with gathered() as result.notices:
        try:
            _sort_in(result, folder, wish)
            _work(result, Project(folder), wish, previews)
        except (ValueError, OSError) as error:
            result.faults += faults_of(error)
    previews.collect()
    try:
        finder = finder_of(arguments_of(result.settings, folder))
    except ValueError:
        finder = finder_of({})
    for name, kinds in (exports.files_of(result.settings) | {name: [""] for name in result.unknown}).items():
        for kind in kinds:
            if preview := previews.of(finder, folder / name, kind):
                result.previews[name, kind] = preview
    return result


def replay(folder: Path, settings: Settings, plan: EitherPlan) -> Backtest:
    arguments: Given = for_items_of(plan.instance, arguments_of(settings, folder))
    with gathered():
        return cast(Backtest, call(backtest, plan, **among(arguments, OF_BACKTEST)))
