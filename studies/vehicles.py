"""Planning with a capacity, beside routing a finished plan afterwards and beside evolutionary algorithms."""

import subprocess
import sys
from functools import partial
from pathlib import Path

import numpy as np
from pymoo.optimize import minimize

import jrd_pymoo as jrd
from jrd_pymoo.algorithms.catalogue import make_algorithm

from .benchmarks import volume_share
from .histories import DATA_HELP
from .measuring import Rows, measure, peak_gigabytes, timed
from .pages import Page

FILL_RATE = 0.99
# The periods over which loads are compared, which every k that is used with a capacity divides.
PERIODS = 360
solve = partial(jrd.solve, progress=False)


def heaviest(plan: jrd.StochasticPlan) -> float:
    """The greatest load of a period, over the mean."""
    is_due = (np.arange(PERIODS)[:, None] - plan.phase) % plan.k == 0
    loads = is_due @ (plan.instance.unit_size * plan.order_quantity)
    return loads.max() / loads.mean()


def with_capacity(items: int, suppliers: int, vehicle_cost: float, collects: bool, race: bool, scale: float) -> Rows:
    items, suppliers = (items, suppliers) if scale == 1 else (8, 2)
    options = {} if scale == 1 else {"time_limit": 0.2, "n_points": 4}
    instance = jrd.random_stochastic(items, suppliers).replace(vehicle_cost=vehicle_cost)
    if not collects:
        instance = instance.replace(distances=None, cost_per_distance=None, coordinates=None)
    unlimited = solve(instance, **options).pick(fill_rate=FILL_RATE)
    mean_load = instance.demand.sum() * unlimited.cycle_time / (1 if collects else suppliers)
    instance = instance.replace(vehicle_capacity=mean_load / 2)
    afterwards = jrd.StochasticPlan(instance, unlimited.cycle_time, unlimited.k, unlimited.z)
    work = (
        f"{items:,} items, {suppliers} suppliers, {'a milk run' if collects else 'containers'}, {vehicle_cost:g} a trip"
    )
    peer, peer_name = afterwards, "routing afterwards"
    for stagger in (False, True):
        seconds, front = timed(partial(solve, instance, stagger=stagger, **options))
        plan = front.pick(fill_rate=FILL_RATE)
        result = f"{seconds:.1f} s, {peak_gigabytes():.2f} GB, gap {front.gap:.1%}; heaviest load {heaviest(plan):.2f}"
        yield "... staggered" if stagger else work, result, f"saves {1 - plan.cost / peer.cost:.2%} on {peer_name}"
        peer, peer_name = plan, "the row above"
        if race and not stagger:
            raced = seconds, front
    if race:
        seconds, front = raced
        problem, budget = jrd.StochasticJRD(instance), ("time", 10 * seconds * scale)
        shares = {
            name: volume_share(minimize(problem, make_algorithm(name), budget, seed=1).F, front.F)
            for name in ("NSGA-II", "GDE3")
        }
        beside = ", ".join(f"{name} {share:.1%}" for name, share in shares.items())
        yield "... not staggered, by pymoo", "10 x the time of solve for each", f"of its hypervolume: {beside}"


def in_containers(items: int, suppliers: int, cycle_times: str | None, scale: float) -> Rows:
    rng, options = np.random.default_rng(1), {} if scale == 1 else {"time_limit": 0.2, "n_points": 4}
    demand = np.round(10 ** rng.uniform(2, 3.7, items))
    instance = jrd.StochasticInstance(
        demand=demand,
        demand_std=demand * 0.05,
        minor_cost=25,
        holding_cost=np.round(rng.uniform(0.5, 8, items), 1),
        lead_time=0.1,
        supplier=np.arange(items) % suppliers,
        unit_size=np.round(rng.uniform(0.005, 0.05, items), 3),
        vehicle_capacity=67,
        vehicle_cost=3000,
    )
    seconds, front = timed(partial(solve, instance, cycle_times=cycle_times, **options))
    plan, calendar = front.cheapest(), f", whole {cycle_times}" * bool(cycle_times)
    free = solve(instance.replace(vehicle_capacity=None), cycle_times=cycle_times, **options).cheapest()
    afterwards = jrd.StochasticPlan(instance, free.cycle_time, free.k, free.z)
    yield (
        f"{items} items, {suppliers} suppliers, sea containers{calendar}",
        f"{seconds:.1f} s, gap {front.gap:.1%}",
        f"the cheapest plan saves {1 - plan.cost / afterwards.cost:.1%} on routing afterwards",
    )


def from_the_command(folder: Path, scale: float) -> Rows:
    files = [folder / "retail_items.csv", "--history", folder / "retail_history.csv"]
    plain = [sys.executable, "-m", "jrd_pymoo", "solve", *files, "--major-cost=100", "--cycle=weeks", "--fill-rate=95%"]
    full = [*plain, "--vehicle-capacity=20000", "--vehicle-cost=200", "--stagger"]
    ours, peer = (timed(partial(subprocess.run, each, capture_output=True, check=True))[0] for each in (full, plain))
    work = "the command, on 1,719 items with the retail sales of the study of service, a capacity and staggering"
    yield work, f"{ours:.0f} s", f"{ours / peer:.1f} x the time with neither"


def main() -> None:
    page = Page("vehicles", "Vehicles that fill up", DATA_HELP)
    page.text(
        "Instances come from `random_stochastic`. The capacity is half the mean load of the plan for a fill rate of "
        f"{FILL_RATE:.0%} without a capacity; for containers, half the mean load of one supplier. *Routing afterwards* "
        "keeps that plan's k, T and z, and pays for the trips that it then needs. Savings are of the whole cost at "
        "that fill rate, and the heaviest load of a period is a multiple of the mean. Each row is one run with default "
        "options. The algorithms have a population of 100 on one `StochasticJRD`. Memory is the whole process's peak. "
        "A *sea container* costs 3,000, and ten items fill about five of them in a year."
    )
    cases = [(100, 8, 20, True, True), (100, 8, 300, False, False), (100, 8, 200, True, False)]
    cases += [(2000, 50, 20, True, False)]
    benchmarks = [partial(with_capacity, *case) for case in cases[: 1 if page.quick else None]]
    sizes = [(8, 2)] if page.quick else [(60, 6), (100, 10), (100, 5)]
    benchmarks += [partial(in_containers, *size, cycle) for size in sizes for cycle in ("weeks", None)]
    benchmarks += [partial(from_the_command, page.data)] if page.data else []
    page.table(["work", "result", "peer"], measure(benchmarks, page.quick))
    page.write()


if __name__ == "__main__":
    main()
