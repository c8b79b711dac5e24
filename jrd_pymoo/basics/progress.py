"""A progress bar that short runs never show."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Protocol

_SECONDS_BEFORE_SHOWING = 3


class Bar(Protocol):
    n: float

    def update(self, n: float = 1) -> object: ...


@contextmanager
def progress_bar(label: str, total: int, show: bool, done: int = 0) -> Iterator[Bar]:
    from tqdm import tqdm

    on_terminal = sys.stderr is not None and sys.stderr.isatty()
    with tqdm(
        desc=label,
        total=total,
        initial=done,
        disable=not show,
        delay=_SECONDS_BEFORE_SHOWING,
        leave=False,
        miniters=0,
        mininterval=0.2 if on_terminal else 5,
        bar_format="{desc}: {percentage:3.0f}% |{bar:20}| {elapsed}",
    ) as bar:
        yield bar
