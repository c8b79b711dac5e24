"""Makes the files of the standard suite that are missing, and checks every one: `python -m studies.make_suite`.

A file that exists is never written again, so the recipes here only record where its data came from.
"""

import argparse
import gzip
import json
from collections.abc import Callable
from pathlib import Path

import numpy as np

import jrd_pymoo as jrd
from jrd_pymoo.basics.files import write_files
from jrd_pymoo.models.instance import build, stated_fields
from jrd_pymoo.problems import references
from jrd_pymoo.problems.suite import NAMES, named_problem
from jrd_pymoo.readers.plan_file import instance_record
from jrd_pymoo.solvers.front import worst_gap

from . import cases, limits, terms

Instance = jrd.FuzzyInstance | jrd.StochasticInstance
Problem = jrd.FuzzyJRD | jrd.StochasticJRD
_DIGITS = 4
# Rounding may differ by so much from one machine to the next.
_SAME = 1e-9


def _rounded(instance: Instance) -> Instance:
    """To a few digits, as a paper would print it."""

    def short(values: object) -> object:
        if isinstance(values, dict):
            return {name: short(np.array(column)) for name, column in values.items()}
        if not isinstance(values, np.ndarray | float) or np.asarray(values).dtype != float:
            return values
        return np.vectorize(lambda value: float(f"{value:.{_DIGITS}g}"))(values).tolist()

    return build(type(instance), {name: short(values) for name, values in stated_fields(instance).items()})


def _with(instance: Instance, *changes: Callable[..., Instance]) -> Instance:
    """Each change is drawn around the cheapest plan so far."""
    for change in changes:
        instance = change(jrd.solve(instance, n_points=2, progress=False).cheapest(), np.random.default_rng(1))
    return instance


def _noisy(size: int, suppliers: int, seed: int) -> jrd.StochasticInstance:
    instance = jrd.random_stochastic(size, suppliers, seed)
    return instance.replace(demand_std=instance.demand * np.random.default_rng(seed).uniform(0.3, 1.2, size))


def _in_vehicles(plan: jrd.StochasticPlan, _: np.random.Generator) -> Instance:
    return plan.instance.replace(vehicle_capacity=plan.instance.demand.sum() * plan.cycle_time / 2, vehicle_cost=100)


def _budgeted(instance: Instance) -> Instance:
    instance = _rounded(instance)
    return instance.replace(budget=round(jrd.solve(instance, progress=False).budget_for(0.8)))


def _uncertain(size: int) -> Instance:
    return limits.uncertain(jrd.random_fuzzy(size), limits.SPREADS["holding up by 200%"])


def _paper(name: str) -> Problem:
    return jrd.FuzzyJRD(jrd.load_example(name), bounds="paper")


def _stochastic(instance: Instance, **options: object) -> Problem:
    return jrd.StochasticJRD(_rounded(instance), **options)


_FEW = range(1, 13)
RECIPES: dict[str, Callable[[], Problem]] = {
    "zeng": lambda: _paper("fuzzy"),
    "zeng-2a": lambda: _paper("fuzzy-2a"),
    "zeng-2b": lambda: _paper("fuzzy-2b"),
    "zeng-2c": lambda: _paper("fuzzy-2c"),
    "wang": lambda: jrd.StochasticJRD(jrd.load_example("stochastic")),
    "routed-30": lambda: _stochastic(jrd.random_stochastic(30, 8)),
    "routed-100": lambda: _stochastic(jrd.random_stochastic(100, 8)),
    "routed-1000": lambda: _stochastic(jrd.random_stochastic(1000, 8), multipliers=jrd.divisors_of(360)),
    "delivered-100": lambda: _stochastic(cases.mixed(100, 10, 100, False, False)),
    "dents-4": lambda: _stochastic(_noisy(4, 2, 1), multipliers=_FEW),
    "dents-6": lambda: _stochastic(_noisy(6, 3, 2), multipliers=_FEW, cycle_times="weeks"),
    "weeks-6": lambda: _stochastic(jrd.random_stochastic(6, 3, 3), cycle_times="weeks"),
    "weeks-50": lambda: _stochastic(jrd.random_stochastic(50, 5, 4), cycle_times="weeks"),
    "limits-6": lambda: _stochastic(
        _with(jrd.random_stochastic(6, 2, 5), limits.quantities, limits.fill_rates), multipliers=_FEW
    ),
    "limits-50": lambda: _stochastic(_with(jrd.random_stochastic(50, 5, 6), limits.order_value)),
    "breaks-6": lambda: _stochastic(_with(jrd.random_stochastic(6, 2, 7), terms.price_breaks), multipliers=_FEW),
    "breaks-50": lambda: jrd.FuzzyJRD(_budgeted(_with(_uncertain(50), terms.price_breaks))),
    "terms-6": lambda: _stochastic(_with(jrd.random_stochastic(6, 2, 9), terms.minimums_and_freight), multipliers=_FEW),
    "vehicles-5": lambda: _stochastic(_with(jrd.random_stochastic(5, 3, 11), _in_vehicles), multipliers=[1, 2, 3, 4]),
    "uncertain-6": lambda: jrd.FuzzyJRD(_budgeted(_uncertain(6))),
    "uncertain-50": lambda: jrd.FuzzyJRD(_budgeted(_uncertain(50))),
}


def _price_of(problem: jrd.StochasticJRD, plan: jrd.StochasticPlan) -> float:
    """An item at the cap on z would be there at a lower price too, and one at its least z at a higher."""
    costs, intervals = problem._space.costs, plan.k * plan.cycle_time
    return float(costs.price_for(plan.z, intervals)[plan.z > costs.least_z(intervals) + _SAME].max(initial=0))


def record(problem: Problem) -> references.StoredProblem:
    front, is_fuzzy = problem._new_front(), isinstance(problem, jrd.FuzzyJRD)
    genes = np.array([problem.encode(plan) for plan in front.plans])
    points, arguments = genes, {name: value for name, value in problem._settings.items() if name != "instance"}
    # Every default is written out, as a later release may have others.
    if is_fuzzy:
        caps = problem._leeway.k_max, problem._leeway.f_max
        arguments |= {
            name: cap.tolist() for name, cap in zip(("k_max", "f_max"), caps, strict=True) if cap.max() < np.inf
        }
        arguments["bounds"] = "instance"
    else:
        arguments["multipliers"] = list(front.multipliers)
        points = np.array([[*plan.k, plan.cycle_time, _price_of(problem, plan)] for plan in front.plans])
        genes = problem._stored_genes(points)
    low, high = np.minimum(problem.xl, genes.min(axis=0)), np.maximum(problem.xu, genes.max(axis=0))
    objectives = problem.evaluate(genes, return_values_of=["F"])
    assert np.allclose(objectives, front.F, rtol=1e-7, atol=1e-9), "the prices do not give the safety factors again"
    return references.StoredProblem(
        format_version=references.FORMAT_VERSION,
        model="fuzzy" if is_fuzzy else "stochastic",
        instance=instance_record(problem.instance),
        arguments=arguments,
        bounds=[low.tolist(), high.tolist()],
        limits=[] if is_fuzzy else list(map(float, vars(front.limits).values())),
        max_cost=None if is_fuzzy else max(front.limits.worst_cost, objectives[:, 0].max()) * (1 + _SAME),
        points=[[int(gene) if gene % 1 == 0 else gene for gene in row] for row in points.tolist()],
        F=objectives.tolist(),
        gap=worst_gap(front, front.plans) + _SAME * (not is_fuzzy),
    )


def check_stored(problem: Problem) -> None:
    """That the genes give the front, keep the bounds and the constraints, and that no point beats another."""
    front = problem.reference_front()
    objectives, constraints = problem.evaluate(front.X, return_values_of=["F", "G"])
    assert np.allclose(objectives, front.F, rtol=_SAME, atol=_SAME) and (constraints <= 0).all()
    assert ((problem.xl <= front.X) & (problem.xu >= front.X)).all()
    assert (np.diff(front.F[:, 0]) > 0).all() and (np.diff(front.F[:, 1]) < 0).all()


def check_gap(problem: Problem) -> float:
    """That nothing which today's `solve` finds beats a point by more than the gap. Gives the most that it does."""
    front, found = problem.reference_front(), problem._new_front(150).F
    least = [found[found[:, 1] <= service, 0].min(initial=np.inf) for service in front.F[:, 1]]
    excess = max(float((front.F[:, 0] / least).max() - 1), 0)
    assert excess <= front.gap + _SAME
    return excess


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m studies.make_suite", description=__doc__)
    parser.add_argument("names", nargs="*", default=NAMES, help="the problems (default: all)")
    parser.add_argument("--quick", action="store_true", help="check without solving again")
    options = parser.parse_args()
    for name in options.names:
        if not (path := Path(str(references.SUITE_FOLDER), f"{name}.json.gz")).exists():
            write_files({path: gzip.compress(json.dumps(record(RECIPES[name]()), allow_nan=False).encode(), mtime=0)})
        check_stored(problem := named_problem(name))
        front = problem.reference_front()
        beaten = "" if options.quick else f", beaten by at most {check_gap(problem):.4%}"
        print(f"{name}: {len(front.F)} points, gap {front.gap:.4%}{beaten}", flush=True)


if __name__ == "__main__":
    main()
