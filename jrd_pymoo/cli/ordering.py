"""The subcommands that start from a saved plan and real stock or sales."""

from argparse import Namespace
from collections.abc import Mapping
from pathlib import Path

from ..basics.files import write_files
from ..basics.notices import in_order
from ..readers.plan_file import load_calendar
from . import inputs

_SHARED: tuple[str, ...] = ("history", "fill_rate", "forecast", "closed", "order_days", "start", *inputs.SPELLING)
_SHARED += ("unserved", "stockouts", "events", "max_cover_days", "life_cycle", *inputs.SCOPE)


def _written(options: Namespace, files: Mapping[Path, str | bytes]) -> str:
    paths = write_files(files, inputs.input_paths(options))
    return inputs.wrote(options, paths)


def run_orders(options: Namespace) -> None:
    from ..report.orders import ORDER_FILES, order_files
    from ..workflows.orders import propose_orders

    plan = inputs.saved_plan(options)
    inputs.check_out(options, ORDER_FILES)
    settings = load_calendar(options.plan) | inputs.given(options, (*_SHARED, "date", "open_orders", "blank_stock"))
    with inputs.notices(options) as notices:
        orders = inputs.call(propose_orders, plan, options.stock, **settings)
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

    plan = inputs.saved_plan(options)
    inputs.check_out(options, BACKTEST_FILES)
    of_policy = inputs.take_policy_columns(options)
    settings = {"closed": load_calendar(options.plan).get("closed")} | inputs.given(options, _SHARED)
    with inputs.notices(options) as notices:
        policy = options.policy and inputs.policy_from(options, options.policy, plan.instance, of_policy)
        result = inputs.call(backtest, plan, **settings, policy=policy, progress=not options.quiet)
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
