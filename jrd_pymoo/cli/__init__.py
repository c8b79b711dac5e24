"""The `jrd` command."""

import io
import os
import sys
from collections.abc import Sequence

from ..text import printable
from .parser import build_parser

BAD_INPUT = 2


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    options = build_parser().parse_args(argv)
    # Imported only now, so that --help and mistyped flags need no numpy.
    from . import commands

    try:
        getattr(commands, f"run_{options.command}")(options)
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except KeyboardInterrupt:
        print("jrd: interrupted", file=sys.stderr)
        return 130
    except (ValueError, OSError) as error:
        message = str(error)
        if isinstance(error, OSError) and error.filename:
            message = f"{error.filename}: {error.strerror}: check the path and its permissions"
        print("jrd: error:", "\n".join(map(printable, message.split("\n"))), file=sys.stderr)
        return BAD_INPUT
    return 0
