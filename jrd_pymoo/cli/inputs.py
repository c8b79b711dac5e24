"""From flags to instances and search options."""

import sys
from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ..basics.files import refuse_inputs
from ..basics.notices import InputNotice, by_level, gathered
from ..basics.text import counted, printable
from ..basics.units import DAYS
from ..demand.history import History
from ..examples import load_example
from ..models.fields import OPTIONS
from ..models.fuzzy_plan import FuzzyPlan
from ..models.stochastic_plan import StochasticPlan
from ..project.planning import EitherInstance, among, call, finder_of, read
from ..readers import plan_file
from ..readers.optional import SPREADS, with_options
from ..readers.options import InstanceOptions, TableOptions
from ..readers.policy import POLICY
from ..readers.sales.history import is_sales
from ..tables.options import ColumnNames
from ..workflows.policy import read_policy
from .values import flag

_NUMBERS = ("major_cost", "budget", "cost_per_distance")
SPELLING = tuple(TableOptions.__annotations__)
SCOPE = ("conversions", "locations")
_FOR_EXAMPLES = (*_NUMBERS, *OPTIONS, *SPREADS, *SPELLING)


def given(options: Namespace, names: Iterable[str]) -> dict[str, object]:
    return among(vars(options), names)


@contextmanager
def notices(options: Namespace) -> Iterator[list[InputNotice]]:
    """Gather the notices that are warned of, and tell them on standard error, the weightiest first."""
    with gathered() as found:
        yield found
    texts = by_level(found)
    lines = [f"To decide: {text}" for text in texts["decision"]] + [f"Note: {text}" for text in texts["assumed"]]
    if options.all_notes:
        lines += [f"Note: {text}" for text in texts["routine"]]
    elif texts["routine"]:
        lines.append(f"--all-notes shows {counted(len(texts['routine']), 'routine note')}.")
    for line in lines:
        print(printable(line), file=sys.stderr)


def show(options: Namespace, text: object, content: Callable[[], dict[str, object]]) -> None:
    """`content` is built only for --json, as it holds every item."""
    sys.stdout.write(
        plan_file.to_json({"format_version": plan_file.FORMAT_VERSION, **content()}) if options.json else f"{text}\n"
    )


def example(name: str, options: Namespace) -> EitherInstance:
    instance, changes = load_example(name), given(options, _NUMBERS)
    for_files = (name for name in InstanceOptions.__annotations__ if name not in _FOR_EXAMPLES)
    for stray in (*given(options, for_files), *(field for field in changes if not hasattr(instance, field))):
        raise ValueError(f"{flag(stray)} does not apply to --example {name}: leave it out")
    return with_options(instance.replace(**changes), vars(options))


def settle_files(options: Namespace) -> None:
    """--history takes several files, so it also takes an items file that follows it. That one is handed back."""
    history = options.history or []
    if (
        options.items is None
        and len(history) > 1
        and not is_sales(finder_of(given(options, ("encoding", "columns"))), history[-1])
    ):
        options.items = history.pop()


def from_files(options: Namespace) -> tuple[EitherInstance, History | None]:
    settle_files(options)
    return read(finder_of(vars(options)), vars(options))


def instance_from(options: Namespace) -> tuple[EitherInstance, History | None]:
    if not (options.items or options.history or options.example) or (options.items and options.example):
        raise ValueError(
            "give either an items file, a sales history or --example; jrd template writes files to start from"
        )
    return from_files(options) if options.example is None else (example(options.example, options), None)


def saved_plan(options: Namespace) -> FuzzyPlan | StochasticPlan:
    """It leaves the file's path in `options.plan`. --history takes several files, and so a plan that follows it."""
    if options.plan is None and len(options.history or ()) > 1:
        options.plan = options.history.pop()
    if options.plan is None:
        raise ValueError("give the plan: a plan.json, or the folder that holds it")
    options.plan = options.plan / "plan.json" if options.plan.is_dir() else options.plan
    return plan_file.load_plan(options.plan)


def take_policy_columns(options: Namespace) -> ColumnNames:
    named = options.columns or {}
    own = {field: named.pop(field) for field in list(named) if field in POLICY and field != "item"}
    return own | {field: headers for field, headers in named.items() if "." in field}


def policy_from(
    options: Namespace, source: Path, instance: EitherInstance, columns: ColumnNames
) -> FuzzyPlan | StochasticPlan:
    cycle_time = None if options.cycle_days is None else options.cycle_days / DAYS[instance.time_unit]
    spelling = given(options, ("encoding", "decimal"))
    return call(read_policy, source, instance, cycle_time=cycle_time, columns=columns, **spelling)


def wrote(options: Namespace, paths: Iterable[Path]) -> str:
    return f"\n\nWrote {', '.join(path.name for path in paths)} to {printable(options.out)}."


def input_paths(options: Namespace) -> list[Path]:
    lists = (value if isinstance(value, list) else [value] for name, value in vars(options).items() if name != "out")
    return [path for paths in lists for path in paths if isinstance(path, Path)]


def check_out(options: Namespace, names: Iterable[str]) -> None:
    """Refuse a bad --out before the work and not after it."""
    if not options.out:
        return
    nearest = next(path for path in (options.out, *options.out.absolute().parents) if path.exists())
    if not nearest.is_dir():
        raise ValueError(f"--out is {options.out}, but {nearest} is a file: give a folder")
    refuse_inputs((options.out / name for name in names), input_paths(options))
