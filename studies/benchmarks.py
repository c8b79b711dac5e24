"""Speed, memory and quality of solving at scale, each beside a peer measured in the same run."""

import subprocess
import sys
from functools import partial

import numpy as np
from pymoo.algorithms.moo.nsde import NSDE
from pymoo.indicators.hv import HV
from pymoo.optimize import minimize
from pymoo.problems import get_problem

import jrd_pymoo as jrd
from jrd_pymoo.algorithms.catalogue import make_algorithm
from jrd_pymoo.basics.arrays import Floats

from . import cases
from .measuring import Rows, measure, peak_gigabytes, timed
from .pages import Page


def volume_share(front: Floats | None, best: Floats) -> float:
    volume = HV(pf=best, zero_to_one=True)
    return 0.0 if front is None or not volume(best) else volume(front) / volume(best)


def beside_nsga2(name: str, scale: float) -> Rows:
    instance = cases.CASES[name]()
    seconds, front = timed(partial(jrd.solve, instance, progress=False))
    found = minimize(jrd.StochasticJRD(instance), make_algorithm("NSGA-II"), ("time", seconds * scale), seed=1)
    beside = f"NSGA-II reaches {volume_share(found.F, front.F):.1%} of its hypervolume in as long"
    yield name, f"{seconds:.2f} s, gap {100 * front.gap:.2g}%", beside


def large_stochastic(items: int, suppliers: int, vehicle: bool, scale: float) -> Rows:
    sizes = int(items * scale), max(1, int(suppliers * scale))
    instance = jrd.random_stochastic(*sizes) if vehicle else cases.mixed(*sizes, 0, False, False)
    seconds, front = timed(partial(jrd.solve, instance, progress=False))
    plan = front.pick(fill_rate=0.99)
    result = f"{seconds:.0f} s, {peak_gigabytes():.2f} GB, gap {front.gap:.2%}; "
    result += f"at a fill rate of 99%, {front.gap_of(plan):.2%}"
    name, policy = ("together", "everything every time") if vehicle else ("by_supplier", "each supplier on its own")
    kind = "" if vehicle else ", no distances, no major cost"
    beside = f"{policy} costs {jrd.baseline_costs(plan)[name] / plan.cost:.4f} x that plan"
    yield f"{sizes[0]:,} items, {sizes[1]:,} suppliers{kind}", result, beside


def hundred_items(scale: float) -> Rows:
    instance = jrd.random_stochastic(100, 8)
    seconds, front = timed(partial(jrd.solve, instance, progress=False))
    problem = jrd.StochasticJRD(instance)
    shares = {
        name: volume_share(minimize(problem, make_algorithm(name), ("time", 10 * seconds * scale), seed=1).F, front.F)
        for name in ("NSGA-II", "NSDE", "GDE3", "MemeticHDE")
    }
    beside = "hypervolume in 10 x as long: " + ", ".join(f"{name} {value:.1%}" for name, value in shares.items())
    yield "100 items, 8 suppliers", f"{seconds:.2f} s, gap {front.gap:.2%}", beside


def fuzzy_solve(scale: float) -> Rows:
    for size in (int(10_000 * scale), int(100_000 * scale)):
        instance = jrd.random_fuzzy(size)
        alone, front = timed(partial(jrd.solve, instance, progress=False))
        instance = instance.replace(budget=front.budget_for(0.9))
        seconds, front = timed(partial(jrd.solve, instance, progress=False), 2)
        peer, rand = timed(partial(jrd.rand_jrd, instance))
        result = f"{seconds:.2f} s ({alone:.2f} s without a budget), gap {front.gap:g}, {peak_gigabytes():.2f} GB"
        beside = f"{seconds / peer:.2f} x RAND's time; RAND is {rand.cost / front.cheapest().cost - 1:.2%} dearer"
        yield f"{size:,} items", result, beside


def generations(scale: float) -> Rows:
    count = max(2, int(200 * scale))
    runs = [partial(minimize, get_problem("zdt1"), a, ("n_gen", count), seed=1) for a in (jrd.HDE(100), NSDE(100))]
    ours, peer = np.min([[timed(run)[0] / count for run in runs] for _ in range(5)], axis=0)
    yield "HDE generation, ZDT1", f"{ours * 1e3:.2f} ms", f"{ours / peer:.2f} x NSDE's {peer * 1e3:.2f} ms"
    problem, rng = jrd.StochasticJRD(jrd.random_stochastic(30, 8), max_cost=None), np.random.default_rng(0)
    genes = jrd.JRDSampling()(problem, 100, random_state=rng).get("X")
    for name in ("random k up to 100", "converged k"):
        seconds = timed(partial(problem.evaluate, genes))[0]
        beside = f"{seconds / peer:.1f} x that NSDE generation"
        yield f"100 plans, 30 items, 8 suppliers, {name}", f"{seconds * 1e3:.1f} ms", beside
        genes[:, :30] = genes[np.arange(100) % 3, :30]


def start_up(scale: float) -> Rows:
    commands = ([sys.executable, "-m", "jrd_pymoo", "--help"], [sys.executable, "-c", "pass"])
    ours, peer = (timed(partial(subprocess.run, c, capture_output=True, check=True), 5)[0] for c in commands)
    yield "jrd --help", f"{ours:.3f} s", f"{ours / peer:.1f} x starting Python"


def main() -> None:
    page = Page("benchmarks", "Benchmarks")
    sizes = ((2000, 200, True), (10_000, 8, True), (20_000, 3000, False), (100_000, 50, True))
    small = [partial(beside_nsga2, name) for name in (list(cases.CASES)[1:2] if page.quick else cases.CASES)]
    sections = {
        "Stochastic model": [*small, hundred_items, *(partial(large_stochastic, *s) for s in sizes)],
        "Fuzzy model": [fuzzy_solve],
        "pymoo and the command": [generations, start_up],
    }
    page.text(
        "Each row is one run with default options, beside a peer from the same run. The stochastic instances are in "
        "`studies/cases.py` or come from `random_stochastic`; a *wide* one has demand over five orders of magnitude. "
        "Fuzzy instances come from `random_fuzzy`, with the budget for a "
        "credibility of 90%. pymoo's algorithms have a population of 100 on one `StochasticJRD`, and hypervolume runs "
        "up to the worst corner of `solve`'s front. Memory is the whole process's peak."
    )
    for title, benchmarks in sections.items():
        page.text(f"## {title}")
        page.table(["work", "result", "peer"], measure(benchmarks, page.quick))
    page.write()


if __name__ == "__main__":
    main()
