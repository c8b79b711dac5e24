"""What the benchmarks share: timing, and a process for each measurement."""

import multiprocessing
import resource
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import TypeVar

Result = TypeVar("Result")
# Work, result, and the peer beside it.
Rows = Iterator[tuple[str, str, str]]
# The share of the full sizes at which a quick run works.
QUICK_SCALE = 0.002


def timed(work: Callable[[], Result], repeats: int = 1) -> tuple[float, Result]:
    """The least time of some repeats, and the last result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result


def peak_gigabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)


def _collect(benchmark: Callable[[float], Rows], scale: float) -> list[tuple[str, str, str]]:
    return list(benchmark(scale))


def measure(benchmarks: Sequence[Callable[[float], Rows]], quick: bool) -> list[tuple[str, str, str]]:
    if quick:
        return [row for benchmark in benchmarks for row in benchmark(QUICK_SCALE)]
    # A process for each, so that peak memory and caches are its own.
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        return [row for benchmark in benchmarks for row in pool.apply(_collect, (benchmark, 1.0))]


def each(work: Callable, cases: Sequence, quick: bool) -> list:
    """On every core, unless the run is a quick one."""
    if quick:
        return list(map(work, cases))
    with ProcessPoolExecutor() as pool:
        return list(pool.map(work, cases))
