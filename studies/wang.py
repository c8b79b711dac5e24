"""The claims of Wang, Qu, Liu and Dun (2013), tested."""

import numpy as np
from pymoo.core.population import Population

import jrd_pymoo as jrd
from jrd_pymoo.algorithms import selection

from .pages import Page, digits, statistic, verdict, winner

SETTINGS = {"F": 0.5, "CR": 0.3}
USEFUL, PAPER = "useful range", "paper's bounds"
KEEPS_BOTH = "DE keeping both"
NOTE = (
    "Counts are over the weights, or over the useful range and the paper's own bounds. "
    f'"{KEEPS_BOTH}" differs from DE in one thing: where neither a trial nor its target dominates, both stay, '
    "and rank and crowding then cut the population back."
)


class KeepsBoth(jrd.DE):
    """DE that still meets its targets one to one, but keeps both where neither dominates, then truncates."""

    def _survivors(self, trials: Population) -> Population:
        new, old = self._scores(trials), self._scores(self.pop)
        wins = selection.trial_wins(new, old)
        kept = Population.merge(trials[wins | ~selection.trial_wins(old, new)], self.pop[~wins])
        return kept[selection.truncate(*self._scores(kept), self.pop_size)]


def weighted_section(
    page: Page, sums: dict[str, jrd.WeightedSum], weighted: jrd.Comparison, pareto: jrd.Comparison
) -> list[bool]:
    rows, sum_ahead = [], []
    for name, problem in sums.items():
        direct = [-(statistic(weighted, name, a, "best")["mean"] or 0) for a in ("HDE", "DE", "GA")]
        picked = []
        for algorithm in ("HDE", "DE", "GA"):
            runs = [r for r in pareto.runs if (r["problem"], r["algorithm"], r["status"]) == (USEFUL, algorithm, "ok")]
            fronts = [pareto.front(USEFUL, algorithm, run["seed"]) for run in runs]
            scores = [np.dot(problem.weights, problem.limits.degrees(*F.T, clip=False)).max() for F in fronts]
            picked.append(float(np.mean(scores)) if scores else None)
        sum_ahead.append(direct[0] >= (picked[0] or 0))
        rows.append([name, *(digits(v, 5) for v in (*direct, *picked, -weighted.references[name].F.min(initial=0)))])
    page.text(
        "## Weighted sum against Pareto search",
        "The mean weighted score, higher being better: searched for directly, or the best point of each Pareto front. "
        "The limits are the ends of the useful range. The last column is the plan that `solve` gives.",
    )
    page.table(
        ["weight of cost", "sum: HDE", "sum: DE", "sum: GA", "front: HDE", "front: DE", "front: GA", "solve"],
        rows,
    )
    return sum_ahead


def main() -> None:
    page = Page("wang", "Wang et al. (2013), tested")
    seeds, size, generations, weights = (2, 20, 8, [0.1, 0.9]) if page.quick else (20, 100, 200, np.arange(1, 10) / 10)
    page.text(
        "The paper's tables and settings are not available, and our example is only patterned on its case, so this "
        f"page reproduces no table. Our settings: population {size}, {generations} generations, {seeds} runs, "
        "F 0.5 and "
        "CR 0.3 for every DE. GA is pymoo's, and NSGA-II where there are two objectives. One algorithm is ahead of "
        "another where a Mann-Whitney test says so at 5% after Holm's correction."
    )
    instance = jrd.load_example("stochastic")
    problems = {USEFUL: jrd.StochasticJRD(instance), PAPER: jrd.StochasticJRD(instance, max_cost=None)}
    ends = problems[USEFUL].limits
    page.text(
        "A web page that quotes the paper gives its limits as 7,500 to 10,500 for cost, and 0 to 120 for shortage. "
        f"Our example's useful range runs from {ends.best_cost:,.0f} to {ends.worst_cost:,.0f}, and from "
        f"{ends.best_service:.1f} to {ends.worst_service:.0f}. That source is second-hand and agrees only in scale, so "
        "the example remains unchecked. [A table to beat](suite.md) tests the paper's claims on Pareto search."
    )
    evolutions = {"HDE": jrd.HDE(size, **SETTINGS), "DE": jrd.DE(size, **SETTINGS)}
    options = {"seeds": seeds, "generations": generations, "workers": 1 if page.quick else None}
    searchers = {**evolutions, "GA": jrd.nsga2(size), KEEPS_BOTH: KeepsBoth(size, **SETTINGS)}
    pareto = jrd.compare(problems, searchers, **options)
    sums = {f"{w:.1f}": jrd.WeightedSum(problems[USEFUL], (w, 1 - w)) for w in weights}
    weighted = jrd.compare(sums, {**evolutions, "GA": jrd.ga(size)}, **options, tolerance=1e-5)
    sum_ahead = weighted_section(page, sums, weighted, pareto)

    def ahead(study: jrd.Comparison, measure: str, first: str, second: str) -> tuple[str, str]:
        results = [winner(study, name, measure, first, second) for name in study.references]
        counts = f"ahead in {results.count(first)}, behind in {results.count(second)} of {len(results)}"
        return verdict(*(result == first for result in results)), counts

    optima = [-weighted.references[name].F.min(initial=0) for name in sums]
    extremes_best = [optima[0] == max(optima), min(optima[0], optima[-1]) > optima[len(optima) // 2]]
    claims = [
        ("Weighted sum: HDE ends ahead of DE", *ahead(weighted, "best", "HDE", "DE")),
        ("Weighted sum: HDE gets there sooner than DE", *ahead(weighted, "first_success", "HDE", "DE")),
        ("Weighted sum: HDE ends ahead of GA", *ahead(weighted, "best", "HDE", "GA")),
        ("Weighted sum: DE ends ahead of GA", *ahead(weighted, "best", "DE", "GA")),
        (
            f"One-to-one selection holds DE back ({KEEPS_BOTH} against DE)",
            *ahead(pareto, "hypervolume", KEEPS_BOTH, "DE"),
        ),
        (
            "Lopsided weights score highest",
            verdict(*extremes_best),
            "any front that bows inwards does this; the plans are no better",
        ),
        (
            "The true front cannot be found",
            verdict(pareto.references[USEFUL].source == "best known"),
            f"the useful range is {pareto.references[USEFUL].source}",
        ),
    ]
    page.text("## The paper's claims", NOTE)
    page.table(["claim", "verdict", "evidence"], claims)
    page.text(
        f"With HDE, the direct search does at least as well as the front for {sum(sum_ahead)} of {len(sums)} weights."
    )
    page.write()


if __name__ == "__main__":
    main()
