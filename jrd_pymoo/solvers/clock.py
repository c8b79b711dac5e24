"""The time limit and the progress of one solve."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager

from ..basics.progress import Bar

CUT_SHORT = "The time limit cut the search short; the gap covers what is left."


class Clock:
    def __init__(self, time_limit: float | None = None, bar: Bar | None = None) -> None:
        self._start = time.monotonic()
        self._limit = math.inf if time_limit is None else time_limit
        self._given, self._bar = time_limit, bar
        self._share = 1.0
        self.cut_short = False

    @contextmanager
    def until(self, share: float) -> Iterator[None]:
        """Within this, time is up once this share of the limit is used, which leaves the rest for later stages."""
        outer, self._share = self._share, min(share, self._share)
        try:
            yield
        finally:
            self._share = outer

    @contextmanager
    def part(self, share: float) -> Iterator[None]:
        """Within this, a whole solve has this share of the time that is left. After it, the rest is a new limit."""
        end = self._start + self._limit
        self._start = time.monotonic()
        self._limit = share * (end - self._start)
        try:
            yield
        finally:
            self._start = time.monotonic()
            self._limit = end - self._start

    def expired(self, share: float = 1.0) -> bool:
        """Whether time is up, or `share` of the limit is used. Ask only where work would be skipped for it."""
        if self._bar is not None:
            self._bar.update(0)
        late = time.monotonic() - self._start > min(share, self._share) * self._limit
        self.cut_short |= late
        return late

    def reach(self, percent: float) -> None:
        if self._bar is not None:
            self._bar.update(max(0, percent - self._bar.n))

    def another(self) -> "Clock":
        """For a further solve with as much time as this one had."""
        return Clock(self._given)

    def stop(self) -> None:
        """End the solve. Later questions to its front may work on only if it was not cut short."""
        self._bar = None
        self._limit = -1.0 if self.cut_short else math.inf


def later_clock(cut_short: bool) -> Clock:
    """The clock for questions to a front whose solve has ended."""
    clock = Clock()
    clock.cut_short = cut_short
    clock.stop()
    return clock
