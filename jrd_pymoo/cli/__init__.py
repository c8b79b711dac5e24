"""The `jrd` command."""

import io
import os
import re
import sys
from argparse import Namespace
from collections.abc import Sequence
from importlib import import_module

from ..basics.text import printable
from .parser import build_parser
from .values import flag

BAD_INPUT = 2
_OPTIONS = {"n_points": "points", "cycle_times": "cycle", "days": "horizon", "cycle_time": "cycle_days"}


def _with_flag(message: str, options: Namespace) -> str:
    """Errors start with the Python argument's name; at the command line it has a flag's."""
    name = re.match(r"\w+(?=(\[\d+\])? (is|has|does) )|", message)[0]  # type: ignore[index]
    option = _OPTIONS.get(name, name)
    if option in options.filled:
        return f"jrd.toml: {option}{message.removeprefix(name)}"
    if option == "columns":
        return "--column" + message.removeprefix(name)
    return flag(option) + message.removeprefix(name) if option in vars(options) else message


def _run(options: Namespace) -> None:
    """The imports come only now, so that --help, mistyped flags and the desk's address need no numpy."""
    if options.command == "app":
        from ..app.launch import launch

        return launch(options.folder, options.port, opens_browser=not options.no_browser)
    from .project import take_settings

    take_settings(options)
    commands = import_module(".ordering" if options.command in ("orders", "backtest") else ".commands", __package__)
    getattr(commands, f"run_{options.command}")(options)


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    options = build_parser().parse_args(argv, Namespace(project=None, filled=(), origin={}))
    try:
        _run(options)
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except KeyboardInterrupt:
        print("jrd: interrupted", file=sys.stderr)
        return 130
    except (ValueError, OSError) as error:
        message = _with_flag(str(error), options)
        if isinstance(error, OSError) and error.filename:
            message = f"{error.filename}: {error.strerror}: check the path and its permissions"
        print("jrd: error:", "\n".join(map(printable, message.split("\n"))), file=sys.stderr)
        return BAD_INPUT
    return 0
