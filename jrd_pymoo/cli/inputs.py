"""From flags to instances and search options."""

import sys
import warnings
from argparse import Namespace
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ..basics.files import refuse_inputs
from ..basics.text import printable
from ..basics.units import DAYS
from ..examples import load_example
from ..io.faults import InputNotice
from ..io.instances import read_instance
from .values import flag

_NUMBERS = ("major_cost", "budget", "cost_per_distance")
_FOR_FILES = ("suppliers", "distances", "history", "model", "time_unit", "lead_time_unit", "history_period")
SPELLING = ("encoding", "decimal", "date_order")


def given(options: Namespace, names: Iterable[str]) -> dict[str, Any]:
    return {name: getattr(options, name) for name in names if getattr(options, name, None) is not None}


@contextmanager
def notices() -> Iterator[list[str]]:
    """Gather what reading warns of, and tell it on standard error."""
    texts: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputNotice)
        yield texts
    texts += dict.fromkeys(str(warning.message) for warning in caught if warning.category is InputNotice)
    for text in texts:
        print("Note:", printable(text), file=sys.stderr)


def example(name: str, options: Namespace) -> Any:
    instance, changes = load_example(name), given(options, _NUMBERS)
    for stray in (*given(options, _FOR_FILES), *(field for field in changes if not hasattr(instance, field))):
        raise ValueError(f"{flag(stray)} does not apply to --example {name}: leave it out")
    return instance.replace(**changes)


def from_files(options: Namespace) -> Any:
    if options.major_cost is None:
        raise ValueError("--major-cost is missing: give the cost of one joint order, such as --major-cost 100")
    return read_instance(options.items, **given(options, (*_NUMBERS, *_FOR_FILES, *SPELLING)))


def instance_from(options: Namespace) -> Any:
    if (options.items is None) == (options.example is None):
        raise ValueError("give either an items file or --example; jrd template writes files to start from")
    return from_files(options) if options.example is None else example(options.example, options)


def solve_options(options: Namespace, instance: Any) -> dict[str, Any]:
    cycle = options.cycle
    return given(options, ("multipliers", "time_limit", "z_max", "seed")) | {
        "cycle_times": [days / DAYS[instance.time_unit] for days in cycle] if isinstance(cycle, list) else cycle,
        "n_points": options.points,
        "progress": not options.quiet,
    }


def input_paths(options: Namespace) -> list[Path]:
    return list(given(options, ("items", "suppliers", "distances", "history")).values())


def check_out(options: Namespace, names: Iterable[str]) -> None:
    """Refuse a bad --out before the work and not after it."""
    nearest = next(path for path in (options.out, *options.out.absolute().parents) if path.exists())
    if not nearest.is_dir():
        raise ValueError(f"--out is {options.out}, but {nearest} is a file: give a folder")
    refuse_inputs((options.out / name for name in names), input_paths(options))
