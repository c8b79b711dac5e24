"""Filling in, from the project in this folder, what a command's flags leave out."""

import sys
from argparse import Namespace
from pathlib import Path

from ..project.folder import PLAN_FOLDER, Project, origin_of
from ..project.settings import CRITERIA, FILE_NAME, Arguments, arguments_of

# Where each command writes in a project.
_OUT = {"solve": PLAN_FOLDER, "backtest": "backtest", "orders": "orders"}
# Here these flags mean something else than the setting, or the plan has kept it.
_NOT_FOR = {"backtest": ("start",), "orders": ("start",), "simulate": ("history", "seed")}


def _stands_alone(options: Namespace) -> bool:
    """Such a command was complete before there were projects, and must give what it gave."""
    if options.command in ("solve", "evaluate"):
        costs = (options.major_cost, options.suppliers, options.vehicle_cost, options.freight_cost)
        has_tables = options.items or options.history
        return bool(options.example or (has_tables and any(cost is not None for cost in costs)))
    # --history takes several files, and so a plan that follows it.
    last = (options.history or [Path()])[-1]
    has_plan = options.plan or (len(options.history or ()) > 1 and (last.is_dir() or last.suffix == ".json"))
    own_table = {"orders": "stock", "backtest": "history"}.get(options.command)
    return bool(
        has_plan and (own_table is None or getattr(options, own_table)) and not getattr(options, "approve", False)
    )


def _fill_in(options: Namespace, arguments: Arguments) -> set[str]:
    """Gives the names that the settings have filled."""
    has_criterion = any(getattr(options, name, None) is not None for name in CRITERIA)
    left_out = {*_NOT_FOR.get(options.command, ()), *(CRITERIA if has_criterion else ())}
    if getattr(options, "algorithm", "solve") != "solve":
        left_out |= {"cycle", "points", "stagger"}
    filled = set()
    for name in (name for name in arguments if name in vars(options) and name not in left_out):
        flagged, own = getattr(options, name), arguments[name]
        if flagged is None:
            setattr(options, name, own)
            filled.add(name)
        elif isinstance(flagged, dict) and isinstance(own, dict):
            # A flag for a field holds for every table.
            kept = {
                key: value for key, value in own.items() if name != "columns" or key.partition(".")[2] not in flagged
            }
            setattr(options, name, kept | flagged)
    return filled


def take_settings(options: Namespace) -> None:
    """It leaves in `options` the `project`, if one is used, the names that it has `filled`, and a plan's `origin`."""
    project = Project(Path())
    if options.command not in (*_OUT, "evaluate", "simulate") or not project.settings_path.exists():
        return
    if _stands_alone(options):
        print(f"Note: {FILE_NAME} is not used, as the command names its own input", file=sys.stderr)
        return
    options.project, options.settings = project, arguments_of(project.settings(), project.folder)
    if "plan" in vars(options) and options.plan is None:
        last = (options.history or [Path(FILE_NAME)])[-1]
        options.plan = options.history.pop() if last.is_dir() or last.suffix == ".json" else project.plan_path
        if options.plan == project.plan_path and not options.plan.exists():
            raise ValueError("this project has no plan yet: run jrd solve first")
    options.filled = _fill_in(options, options.settings)
    if options.command == "solve":
        options.origin = {"project": list(origin_of(options.settings))}
    if options.command in _OUT and options.out is None and not getattr(options, "approve", False):
        options.out = project.folder / _OUT[options.command]
