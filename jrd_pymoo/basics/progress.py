"""A progress bar that short runs never show."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Protocol

_SECONDS_BEFORE_SHOWING = 3


class Bar(Protocol):
    n: float

    def update(self, n: float = 1) -> object: ...


# It is told of a new stage by its name, and of the share of the present one that is done.
Listener = Callable[[str | float], object]
listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


def announce(stage: str) -> None:
    if tell := listener.get():
        tell(stage)


class _ToldBar:
    def __init__(self, tell: Listener, total: int, done: float) -> None:
        self._tell, self._total, self.n = tell, total, done

    def update(self, n: float = 1) -> None:
        if n:
            self.n += n
            self._tell(self.n / self._total)


@contextmanager
def progress_bar(label: str, total: int, show: bool, done: int = 0) -> Iterator[Bar]:
    """A listener takes the place of the terminal."""
    if tell := listener.get():
        yield _ToldBar(tell if show else lambda _: None, total, done)
        return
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
