"""The plan that stands in a project, and when the desk makes a new one."""

from collections.abc import Mapping
from contextlib import suppress
from datetime import date
from typing import NamedTuple, cast

from ..basics.files import write_files
from ..basics.workdays import Closed, Workdays, checked_date
from ..models.instance import with_stopped_items
from ..models.plan import Plan
from ..ordering.terms import EitherPlan
from ..readers import plan_file
from ..report.outcome import Outcome, describe_choice
from ..solvers.front import Front
from .folder import Origin, Project, origin_of
from .journal import approvals, counts
from .planning import CHOICE, EitherInstance, Given, among, call, least_budget, solved

_KEPT = ("plan_gap", "proof", "front", "gap", "choice")


class StandingPlan(NamedTuple):
    """`about` has the keys of plan.json that are not the plan's own: its front, its proof and its origin."""

    plan: EitherPlan
    start: date | None
    closed: Closed
    about: dict[str, object]

    @property
    def origin(self) -> Origin:
        return Origin(
            *(str(part) for part in cast(list[object], self.about.get("project", [""] * len(Origin._fields))))
        )

    @property
    def front(self) -> list[dict[str, float]]:
        return cast(list[dict[str, float]], self.about.get("front", []))

    def is_outdated(self, arguments: Given) -> bool:
        """New sales alone leave it as it is, so that the order days stay."""
        return self.origin._replace(sales="") != origin_of(arguments)._replace(sales="")


def load(project: Project) -> StandingPlan:
    plan, calendar = plan_file.load_plan(project.plan_path), plan_file.load_calendar(project.plan_path)
    with plan_file.opened(project.plan_path) as content:
        about = among(content, (*_KEPT, "project"))
    return StandingPlan(plan, cast(date | None, calendar.get("start")), cast(Closed, calendar.get("closed")), about)


def save(project: Project, standing: StandingPlan) -> None:
    """The reports of the plan before must not pass for this one's, so they go."""
    from ..report.folder import FILES  # It loads matplotlib.

    calendar = {"calendar": {"start": standing.start, "closed": standing.closed}} if standing.start else {}
    write_files({project.plan_path: plan_file.to_json(plan_file.document(standing.plan) | standing.about | calendar)})
    for name in (name for name in FILES if name != project.plan_path.name):
        with suppress(OSError):
            project.plan_path.with_name(name).unlink()


def _made(arguments: Given, instance: EitherInstance) -> tuple[EitherPlan, dict[str, object]]:
    if budget := least_budget(arguments, instance):
        instance = instance.replace(budget=budget)
    front, criteria = cast(Front[Plan], solved(arguments, instance)), among(arguments, CHOICE)
    plan = call(front.pick, **criteria)
    return cast(EitherPlan, plan), Outcome(front, plan, describe_choice(front, criteria)).brief


def _start(
    project: Project, arguments: Mapping[str, object], old: StandingPlan | None, day: date | None, has_orders: bool
) -> date | None:
    """Until the first order is approved, a plan that began with the latest stock begins with this one."""
    if "start" in arguments:
        return checked_date("start", str(arguments["start"]))
    if old is None or old.start is None:
        return day
    if day is None:
        return old.start
    with project.journal.reading() as connection:
        latest = counts.latest(connection)
    began_with_latest = latest is not None and latest.order_day == old.start
    is_ahead_of_trial = old.start > day != date.today()
    return day if not has_orders and (began_with_latest or is_ahead_of_trial) else old.start


def for_desk(
    project: Project, arguments: Given, instance: EitherInstance, day: date | None, afresh: bool
) -> tuple[StandingPlan, bool]:
    """The plan to order by, and whether it is new. It keeps its cycle unless the settings have changed.

    `day` is that of the stock, and None while there is none.
    """
    old = load(project) if project.plan_path.exists() and not (afresh and _is_damaged(project)) else None
    with project.journal.reading() as connection:
        has_orders = any(not order.undone_at for order in approvals.orders(connection))
    origin, start = origin_of(arguments), _start(project, arguments, old, day, has_orders)
    is_free = (
        old is None or afresh or origin.settings != old.origin.settings or (origin != old.origin and not has_orders)
    )
    if old and not is_free:
        has_all = set(instance.names) <= set(with_stopped_items(old.plan.instance).names)
        if has_all and origin.tables == old.origin.tables:
            return old._replace(start=start), start != old.start
    made = None
    if old and not is_free:
        # New limits or demand may rule that cycle out.
        with suppress(ValueError):
            made = _made({**arguments, "cycle": [old.plan.cycle_days]}, instance)
    plan, about = made or _made(arguments, instance)
    closed = Workdays(cast(Closed, arguments.get("closed"))).closed
    return StandingPlan(plan, start, closed, about | {"project": list(origin)}), True


def _is_damaged(project: Project) -> bool:
    try:
        load(project)
    except ValueError:
        return True
    return False
