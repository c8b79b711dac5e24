"""The warning for what was assumed or could not be done as asked."""

import inspect
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Literal, get_args

from .arrays import Columns

Level = Literal["decision", "assumed", "routine"]


class InputNotice(UserWarning):
    """Something that was assumed, set aside or found doubtful in a table or a request.

    Attributes
    ----------
    rows
        For a step in cleaning sales, every row or item that it concerns, as columns. Otherwise it is empty.
    level
        "decision" if the result may be wrong until the user settles it, "assumed", or "routine".
    """

    level: Level = "assumed"
    rows: Columns = {}  # noqa: RUF012


def level_of_user() -> int:
    """The `stacklevel` at which the caller's warning points to the first line outside this package."""
    package, frame, level = __name__.partition(".")[0], inspect.currentframe(), 0
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == package:
        frame, level = frame.f_back, level + 1
    return level


@contextmanager
def gathered() -> Iterator[list[InputNotice]]:
    """Once it ends, the list has each notice that was warned of."""
    found: list[InputNotice] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputNotice)
        yield found
    found += {str(w.message): w.message for w in caught if isinstance(w.message, InputNotice)}.values()


def by_level(notices: Iterable[InputNotice]) -> dict[str, list[str]]:
    """Their texts under every level, the weightiest first."""
    texts: dict[str, list[str]] = {level: [] for level in get_args(Level)}
    for notice in notices:
        texts[notice.level].append(str(notice))
    return texts


def in_order(notices: Iterable[InputNotice]) -> list[str]:
    texts = by_level(notices)
    return [*(f"To decide: {text}" for text in texts["decision"]), *texts["assumed"], *texts["routine"]]


def cleaning_log(notices: Iterable[InputNotice]) -> Columns:
    """The rows of all notices as one table."""
    tables = [notice.rows for notice in notices if notice.rows]
    return {name: [cell for table in tables for cell in table[name]] for name in tables[0]} if tables else {}
