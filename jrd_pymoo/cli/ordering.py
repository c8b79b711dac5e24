"""The subcommands that start from a saved plan and real stock or sales."""

from argparse import Namespace
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from ..basics.files import write_files
from ..basics.notices import in_order
from ..basics.text import listed
from ..basics.workdays import checked_date
from ..ordering.orders import Orders
from ..ordering.terms import EitherPlan
from ..project import standing_plan
from ..project.day import count_for, open_day, todays_count
from ..project.folder import for_items_of
from ..project.journal import approvals
from ..project.planning import OF_BACKTEST, call, finder_of
from ..readers.plan_file import load_calendar
from ..report.orders import ORDER_FILES, order_files
from ..report.outcome import chosen_by
from ..tables.faults import Findings
from ..workflows.orders import propose_orders
from . import inputs


def _written(options: Namespace, files: Mapping[Path, str | bytes]) -> str:
    paths = write_files(files, inputs.input_paths(options))
    return inputs.wrote(options, paths)


def _plan(options: Namespace) -> EitherPlan:
    plan = inputs.saved_plan(options)
    if "life_cycle" in options.filled:
        options.life_cycle = for_items_of(plan.instance, vars(options))["life_cycle"]
    return plan


def _warn_if_outdated(options: Namespace) -> None:
    if not options.project or options.plan != options.project.plan_path:
        return
    findings, standing = Findings(), standing_plan.load(options.project)
    if standing.is_outdated(options.settings):
        message = "the settings or a table have changed since it was made: run jrd solve"
        findings.notice(str(options.plan), message, level="decision")
    elif "fill_rate" in options.filled and standing.about.get("choice") != chosen_by("fill_rate", options.fill_rate):
        message = f"it was chosen by a flag, but the fill rate of jrd.toml holds here, {options.fill_rate:.1%}"
        findings.notice(str(options.plan), f"{message}: change that, or pass --fill-rate", level="decision")
    findings.warn()


def _in_project(options: Namespace, plan: EitherPlan, settings: dict[str, object]) -> Orders:
    """Those that are not approved yet, with the buyer's edits. With --approve, all that the day then has approved."""
    journal, settings = options.project.journal, settings | {"stock": options.stock}
    count = (
        count_for(journal, settings, checked_date("date", options.date))
        if options.date
        else todays_count(journal, settings)
    )
    if options.approve and not options.out:
        options.out = Path("approved", str(count.order_day))
        inputs.check_out(options, ORDER_FILES)
    sheet = open_day(journal, finder_of(settings), plan, settings, count)
    sheet.record(is_a_look=True)
    if options.approve:
        sheet.approve()
    orders = sheet.orders()
    if not sheet.approved:
        return orders
    numbers = listed(order.number for order in sheet.approved.values())
    if not options.approve:
        return replace(orders, notes=(f"Approved already, and so left out: {numbers}.", *orders.notes))
    with journal.reading() as connection:
        return replace(
            approvals.as_approved(connection, count.order_day, sheet.count.id) or orders,
            notes=(f"Approved: {numbers}.",),
        )


def run_orders(options: Namespace) -> None:
    if options.approve and not options.project:
        raise ValueError("--approve needs a project to keep the orders: run it in a folder that has a jrd.toml")
    if options.stock is None:
        raise ValueError("--stock is missing: give a table with the columns item and on_hand")
    plan = _plan(options)
    inputs.check_out(options, ORDER_FILES)
    names = (*OF_BACKTEST, "start", "date", "open_orders", "blank_stock")
    settings = load_calendar(options.plan) | inputs.given(options, names)
    with inputs.notices(options) as notices:
        _warn_if_outdated(options)
        orders = (
            _in_project(options, plan, settings)
            if options.project
            else call(propose_orders, plan, options.stock, **settings)
        )
    remarks = in_order(notices)
    text = orders.summary() + (
        _written(options, order_files(orders, options.out, options.buyer, notices)) if options.out else ""
    )
    content = {"lines": orders.table(), "suppliers": orders.suppliers, "running_out": orders.running_out}
    content |= {"vehicles": orders.vehicles} if orders.vehicles else {}
    content |= {"open_orders": orders.open_orders} if orders.open_orders else {}
    inputs.show(options, text, lambda: {"date": orders.date, **content, "notes": [*orders.notes, *remarks]})


def run_backtest(options: Namespace) -> None:
    from ..report.backtests import BACKTEST_FILES, backtest_files
    from ..workflows.backtest import backtest

    plan = _plan(options)
    if options.history is None:
        raise ValueError("--history is missing: give the sales to replay")
    inputs.check_out(options, BACKTEST_FILES)
    of_policy = inputs.take_policy_columns(options)
    settings = {"closed": load_calendar(options.plan).get("closed")} | inputs.given(options, (*OF_BACKTEST, "start"))
    with inputs.notices(options) as notices:
        _warn_if_outdated(options)
        policy = options.policy and inputs.policy_from(options, options.policy, plan.instance, of_policy)
        result = call(backtest, plan, **settings, policy=policy, progress=not options.quiet)
    remarks = in_order(notices)
    text = result.summary() + (_written(options, backtest_files(result, options.out, notices)) if options.out else "")
    names = (
        "promised",
        "served",
        "cost",
        "falls_short",
        "start",
        "counted_from",
        "end",
        "policies",
        "weeks",
        "order_days",
        "comparison",
    )
    content = {name: getattr(result, name) for name in names}
    inputs.show(options, text, lambda: content | {"items": result.table(), "notes": [*result.notes, *remarks]})
