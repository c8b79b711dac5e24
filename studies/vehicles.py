"""Planning with a capacity, beside routing a finished plan afterwards and beside evolutionary algorithms."""

from functools import partial

import numpy as np
from pymoo.optimize import minimize

import jrd_pymoo as jrd
from jrd_pymoo.algorithms.catalogue import make_algorithm

from .benchmarks import volume_share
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


def main() -> None:
    page = Page("vehicles", "Vehicles that fill up")
    page.text(
        "Instances come from `random_stochastic`. The capacity is half the mean load of the plan for a fill rate of "
        f"{FILL_RATE:.0%} without a capacity; for containers, half the mean load of one supplier. *Routing afterwards* "
        "keeps that plan's k, T and z, and pays for the trips that it then needs. Savings are of the whole cost at "
        "that fill rate, and the heaviest load of a period is a multiple of the mean. Each row is one run with default "
        "options. The algorithms have a population of 100 on one `StochasticJRD`. Memory is the whole process's peak."
    )
    cases = [(100, 8, 20, True, True), (100, 8, 300, False, False), (100, 8, 200, True, False)]
    cases += [(2000, 50, 20, True, False)]
    benchmarks = [partial(with_capacity, *case) for case in cases[: 1 if page.quick else None]]
    page.table(["work", "result", "peer"], measure(benchmarks, page.quick))
    page.write()


if __name__ == "__main__":
    main()
