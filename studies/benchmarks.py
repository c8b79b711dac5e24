"""Speed, memory and quality at scale, each beside a peer measured in the same process."""

import csv
import multiprocessing
import resource
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsde import NSDE
from pymoo.indicators.hv import HV
from pymoo.optimize import minimize
from pymoo.problems import get_problem

import jrd_pymoo as jrd
from jrd_pymoo.algorithms.catalogue import make_algorithm
from jrd_pymoo.basics.tables import to_csv
from jrd_pymoo.io.workbook import to_workbook

from .pages import Page

# Work, result, peer, target, and whether the target is met (None where there is none).
Rows = Iterator[tuple[str, str, str, str, bool | None]]
# How far past "about" a time may be and still count.
ABOUT = 1.25


def timed(work: Callable[[], Any], repeats: int = 1) -> tuple[float, Any]:
    """The least time of some repeats, and the last result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result


def peak_gigabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)


def volume_share(front: Any, best: Any) -> float:
    volume = HV(pf=best, zero_to_one=True)
    return 0.0 if front is None else volume(front) / volume(best)


def generations(scale: float) -> Rows:
    count = max(2, int(200 * scale))
    runs = [partial(minimize, get_problem("zdt1"), a, ("n_gen", count), seed=1) for a in (jrd.HDE(100), NSDE(100))]
    ours, peer = np.min([[timed(run)[0] / count for run in runs] for _ in range(5)], axis=0)
    yield (
        "HDE generation, ZDT1",
        f"{ours * 1e3:.2f} ms",
        f"{ours / peer:.2f} x NSDE's {peer * 1e3:.2f} ms",
        "0.6 x",
        ours <= 0.6 * peer,
    )
    problem, rng = jrd.StochasticJRD(jrd.random_stochastic(30, 8), max_cost=None), np.random.default_rng(0)
    genes = jrd.JRDSampling()(problem, 100, random_state=rng).get("X")
    for name, target in (("random k up to 100", 0.2), ("converged k", 0.005)):
        seconds = timed(partial(problem.evaluate, genes))[0]
        beside = f"{seconds / peer:.1f} x that NSDE generation"
        yield (
            f"100 plans, 30 items, 8 suppliers, {name}",
            f"{seconds * 1e3:.1f} ms",
            beside,
            f"{target * 1e3:.0f} ms",
            seconds <= target,
        )
        genes[:, :30] = genes[np.arange(100) % 3, :30]


def fuzzy_solve(scale: float) -> Rows:
    times = []
    for size in (int(10_000 * scale), int(100_000 * scale)):
        instance = jrd.random_fuzzy(size)
        alone, front = timed(partial(jrd.solve, instance, progress=False), 3)
        instance = instance.replace(budget=front.budget_for(0.9))
        seconds, front = timed(partial(jrd.solve, instance, progress=False), 3)
        peer, rand = timed(partial(jrd.rand_jrd, instance))
        result = f"{seconds:.2f} s ({alone:.2f} s without a budget), gap {front.gap:g}, {peak_gigabytes():.2f} GB"
        beside = f"{seconds / peer:.2f} x RAND's time; RAND is {rand.cost / front.cheapest().cost - 1:.2%} dearer"
        target, met = "about 2 s", seconds <= 2 * ABOUT
        if times:
            growth = np.divide((seconds, alone), times)
            result += f"; {growth[0]:.1f} x ({growth[1]:.1f} x) the row above"
            target, met = "15 x 2 s, 1 GB", seconds <= 30 and peak_gigabytes() < 1
        times = [seconds, alone]
        yield f"fuzzy solve, {size:,} items", result, beside, target, met and front.gap == 0


def small_stochastic(scale: float) -> Rows:
    instances = [
        jrd.load_example("stochastic"),
        *(jrd.random_stochastic(4, 3, seed) for seed in range(int(10 * scale))),
    ]
    seconds, fronts = zip(*(timed(partial(jrd.solve, instance, progress=False)) for instance in instances), strict=True)
    gap = max(front.gap for front in fronts)
    peer = minimize(jrd.StochasticJRD(instances[0]), make_algorithm("nsde"), ("time", seconds[0] * scale), seed=1).F
    beside = f"on the example, NSDE gets {volume_share(peer, fronts[0].F):.1%} of the hypervolume in as long"
    yield (
        f"stochastic solve, 4 items, worst of {len(fronts)}",
        f"gap {gap:.4%}, {max(seconds):.1f} s",
        beside,
        "0.01%",
        gap <= 1e-4,
    )


def hundred_items(scale: float) -> Rows:
    for seed in range(max(1, int(3 * scale))):
        instance = jrd.random_stochastic(100, 8, seed)
        seconds, front = timed(partial(jrd.solve, instance, progress=False))

        def share(
            name: str, termination: tuple[str, float], seed: int = seed, best: Any = front.F
        ) -> tuple[float, float]:
            problem = jrd.StochasticJRD(jrd.random_stochastic(100, 8, seed))
            result = minimize(problem, make_algorithm(name), termination, seed=1)
            return volume_share(result.F, best), result.exec_time

        shares = {name: share(name, ("time", 10 * seconds * scale))[0] for name in ("NSGA-II", "NSDE", "GDE3")}
        beside = "hypervolume in 10 x as long: " + ", ".join(f"{name} {value:.1%}" for name, value in shares.items())
        met = front.gap <= 0.01 and seconds <= 2 * ABOUT and max(shares.values()) < 1
        yield (
            f"stochastic solve, 100 items, 8 suppliers, seed {seed}",
            f"gap {front.gap:.2%}, {seconds:.2f} s",
            beside,
            "1%, about 2 s, ahead",
            met,
        )
        peer, allowed = share("NSDE", ("n_gen", max(2, int(300 * scale))))
        ours = share("MemeticHDE", ("time", allowed))[0]
        beside = f"NSDE's 300 generations take as long and get {peer:.1%}"
        yield (
            "MemeticHDE on the same",
            f"{ours:.2%} of solve's hypervolume in {allowed:.1f} s",
            beside,
            "99.5%",
            ours >= 0.995,
        )


def large_stochastic(items: int, suppliers: int, scale: float) -> Rows:
    instance = jrd.random_stochastic(int(items * scale), max(1, int(suppliers * scale)))
    seconds, front = timed(partial(jrd.solve, instance, progress=False))
    memory, problem = peak_gigabytes(), jrd.StochasticJRD(instance, tours="quick")
    peer = minimize(problem, make_algorithm("nsde"), ("time", seconds * scale), seed=1, return_least_infeasible=True)
    excess = min(problem.decode(x).cost for x in peer.X) / front.cheapest().cost - 1
    met = front.gap <= 0.03 and seconds <= 60 * ABOUT and memory < 1
    yield (
        f"stochastic solve, {instance.n_items:,} items, {len(instance.supplier_names)} suppliers",
        f"gap {front.gap:.2%}, {seconds:.0f} s, {memory:.2f} GB",
        f"in as long, with quick tours, NSDE's cheapest plan is {excess:.0%} dearer",
        *(("3%, about 60 s, 1 GB", met) if suppliers == 50 else ("", None)),
    )


def start_up(scale: float) -> Rows:
    commands = ([sys.executable, "-m", "jrd_pymoo", "--help"], [sys.executable, "-c", "pass"])
    ours, peer = (timed(partial(subprocess.run, c, capture_output=True, check=True), 5)[0] for c in commands)
    yield "jrd --help", f"{ours:.3f} s", f"{ours / peer:.1f} x starting Python", "0.3 s", ours < 0.3


def _tables(n_items: int, n_sales: int) -> tuple[dict[str, Any], dict[str, Any]]:
    instance, rng = jrd.random_fuzzy(n_items), np.random.default_rng(0)
    fields = ("demand", "minor_cost", "holding_cost", "delivery_cost", "retailer_holding_cost")
    sales = {
        "item": rng.choice(instance.names, n_sales).tolist(),
        "date": (np.datetime64("2024-01-01") + rng.integers(730, size=n_sales).astype("m8[D]")).tolist(),
        "quantity": rng.integers(1, 50, n_sales).tolist(),
    }
    return {
        "item": instance.names,
        **{field: getattr(instance, field).round(4).tolist() for field in fields},
    }, sales


def _bare_read(path: Path) -> int:
    if path.suffix == ".csv":
        return len(list(csv.reader(path.read_text().splitlines())))
    import openpyxl

    return len(list(openpyxl.load_workbook(path, read_only=True).worksheets[0].values))


def files(scale: float) -> Rows:
    warnings.simplefilter("ignore", jrd.InputNotice)
    with tempfile.TemporaryDirectory() as folder:
        for suffix, role, rows in (
            (s, *case) for s in ("csv", "xlsx") for case in (("item", 100_000), ("sales", 1_000_000))
        ):
            path, times = Path(folder, f"table.{suffix}"), []
            for size in (int(rows * scale / 10), int(rows * scale)):
                items, sales = _tables(size, 0) if role == "item" else _tables(1000, size)
                table = items if role == "item" else sales
                text = partial(to_csv, list(table), zip(*table.values(), strict=True))
                path.write_bytes(text().encode() if suffix == "csv" else to_workbook({"table": table}))
                sources = {"items": path} if role == "item" else {"items": items, "history": path}
                times.append(timed(partial(jrd.read_instance, **sources, major_cost=100))[0])
            peer = timed(partial(_bare_read, path))[0]
            result = f"{times[1]:.1f} s; {times[1] / times[0]:.1f} x a tenth of them"
            beside = f"{times[1] / peer:.1f} x listing the cells with {'csv' if suffix == 'csv' else 'openpyxl'}"
            yield (
                f"reading {size:,} {role} rows, {suffix}",
                result,
                beside,
                "about 10 s",
                times[1] <= 10 * ABOUT,
            )
        fronts = [jrd.solve(jrd.random_fuzzy(int(size * scale)), progress=False) for size in (10_000, 100_000)]
        small, large = (timed(partial(jrd.write_report, front, folder, days=1))[0] for front in fronts)
        result = f"{large:.1f} s; {large / small:.1f} x a tenth of them"
        peer = timed(partial(_bare_read, Path(folder, "plan.xlsx")))[0]
        beside = f"{large / peer:.1f} x listing its plan sheet with openpyxl"
        yield (
            f"writing every file, {fronts[1].instance.n_items:,} items, one day's calendar",
            result,
            beside,
            "linear",
            large <= 15 * small,
        )


def _collect(benchmark: Callable[[float], Rows], scale: float) -> list[Any]:
    return [(*row, {True: "met", False: "missed", None: ""}[met]) for *row, met in benchmark(scale)]


def main() -> None:
    page = Page("benchmarks", "Benchmarks")
    large = [partial(large_stochastic, *size) for size in ((2000, 50), (2000, 200), (20_000, 12))]
    benchmarks = [generations, fuzzy_solve, small_stochastic, hundred_items, *large, start_up, files]
    if page.quick:
        rows = [row for benchmark in benchmarks for row in _collect(benchmark, 0.002)]
    else:
        # A process for each, so that peak memory and caches are its own.
        with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
            rows = [row for benchmark in benchmarks for row in pool.apply(_collect, (benchmark, 1.0))]
    page.text(
        "Instances come from `random_fuzzy` and `random_stochastic`; fuzzy budgets are those for a credibility of 90%. "
        "Peers are pymoo's algorithms with a population of 100 on the same `StochasticJRD`. Hypervolume runs up to "
        "the worst corner of `solve`'s front. Memory is the whole process's peak. "
        f'"About" allows {ABOUT - 1:.0%} more.'
    )
    page.table(["work", "result", "peer", "target", ""], rows)
    page.write()


if __name__ == "__main__":
    main()
