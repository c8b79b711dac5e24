"""Why HDE stalls under a constraint on capital: its selection, or this package's handling of whole genes?"""

import itertools
import warnings
from functools import partial

import numpy as np
from pymoo.optimize import minimize

import jrd_pymoo as jrd
from jrd_pymoo.basics.arrays import Floats

from .pages import Page

PRICE, CAPITAL, MAJOR_COST = 6.25, 15_000, 200
ITEMS = jrd.load_example("fuzzy")
SCALE = CROSSOVER = 0.6
POP_SIZE = 60
# A run this close to the optimum has reached it.
REACHED = 1e-4


def cost_and_excess(k: Floats, time: Floats) -> tuple[Floats, Floats]:
    cost = (MAJOR_COST + (1 / k) @ ITEMS.minor_cost) / time + k @ (ITEMS.demand * ITEMS.holding_cost) * time / 2
    return cost, np.maximum(PRICE * (k @ ITEMS.demand) * time / CAPITAL - 1, 0)


def optimum(most: Floats) -> float:
    """Over every k within the bounds, each with its best T."""
    k = np.array(list(itertools.product(*(range(1, int(own) + 1) for own in most))), dtype=float)
    free = np.sqrt(2 * (MAJOR_COST + (1 / k) @ ITEMS.minor_cost) / (k @ (ITEMS.demand * ITEMS.holding_cost)))
    return cost_and_excess(k, np.minimum(free, CAPITAL / PRICE / (k @ ITEMS.demand)))[0].min()


def plain(bounds: Floats, truncates: bool, rounds: bool, generations: int, seed: int) -> float:
    """DE/rand/1/bin with none of the package's code. The genes are k and T, and `rounds` keeps each k whole."""
    rng, (low, high) = np.random.default_rng(seed), bounds + np.outer([-0.49, 0.49], [1] * ITEMS.n_items + [0])

    def judged(genes: Floats) -> Floats:
        k = np.rint(genes[:, :-1])
        return np.c_[k if rounds else genes[:, :-1], genes[:, -1], *cost_and_excess(k, genes[:, -1])]

    members = judged(rng.uniform(low, high, (POP_SIZE, len(low))))
    for _ in range(generations):
        genes = members[:, :-2]
        base, plus, minus = genes[np.argsort(rng.random((POP_SIZE, POP_SIZE)) + np.eye(POP_SIZE))[:, :3].T]
        crossed = rng.random(genes.shape) < CROSSOVER
        crossed[np.arange(POP_SIZE), rng.integers(len(low), size=POP_SIZE)] = True
        trials = np.where(crossed, base + SCALE * (plus - minus), genes)
        trials = judged(np.where((trials < low) | (trials > high), rng.uniform(low, high, genes.shape), trials))
        both = np.vstack([trials, members])
        order = np.lexsort(both[:, -2:].T)
        wins = np.less(*np.split(np.argsort(order), 2))
        members = both[order[:POP_SIZE]] if truncates else np.where(wins[:, None], trials, members)
    return members[members[:, -1] == 0, -2].min(initial=np.inf)


def main() -> None:
    page = Page("capital", "HDE under a constraint on capital")
    seeds, generations = (1, 3) if page.quick else (10, 250)
    warnings.simplefilter("ignore", UserWarning)
    costs = {name: getattr(ITEMS, name) for name in ("demand", "minor_cost", "holding_cost")}
    capital = {"capital": lambda plans: PRICE * plans.order_quantity.sum(axis=-1) / CAPITAL - 1}
    problem = jrd.FuzzyJRD(jrd.FuzzyInstance(**costs, major_cost=MAJOR_COST), constraints=capital)
    bounds = np.array([problem.xl, problem.xu])[:, [*range(ITEMS.n_items), -1]]

    def ours(algorithm: jrd.HDE | jrd.DE, seed: int) -> float:
        return minimize(problem, algorithm, ("n_gen", generations), seed=seed).F[0]

    methods = {
        "HDE": partial(ours, jrd.HDE(POP_SIZE)),
        "plain, HDE's selection, real genes": partial(plain, bounds, True, False, generations),
        "plain, HDE's selection, rounded genes": partial(plain, bounds, True, True, generations),
        "plain, one-to-one selection, real genes": partial(plain, bounds, False, False, generations),
        "DE": partial(ours, jrd.DE(POP_SIZE, F=SCALE, CR=CROSSOVER)),
        "HDE with F and CR of 0.9": partial(ours, jrd.HDE(POP_SIZE, F=0.9, CR=0.9)),
    }
    best, rows = optimum(bounds[1, :-1]), []
    for name, run in methods.items():
        excess = np.maximum(np.array(list(map(run, range(1, seeds + 1)))) / best - 1, 0)
        rows.append([name, int((excess < REACHED).sum()), f"{excess.mean():.2%}", f"{excess.max():.2%}"])
    page.text(
        f"The six items of Zeng et al. have no deliveries here, and a major cost of {MAJOR_COST}. "
        f"A unit costs {PRICE}, and one order of every item may be worth {CAPITAL:,}. "
        f"Listing every k gives the optimum, {best:,.2f}. Each method has {seeds} runs of {generations} generations, "
        f"a population of {POP_SIZE}, and F and CR of {SCALE} unless stated. "
        "The *plain* ones are a few lines that share no code with the package."
    )
    page.table(["method", "runs that reach the optimum", "mean excess", "worst excess"], rows)
    page.write()


if __name__ == "__main__":
    main()
