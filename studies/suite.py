"""This package's algorithms beside pymoo's, on the standard suite."""

import numpy as np
from scipy.stats import spearmanr

import jrd_pymoo as jrd
from jrd_pymoo.algorithms.catalogue import make_algorithm
from jrd_pymoo.plotting.canvas import figure

from .pages import Page, digits, statistic, winner

ALGORITHMS = ("MemeticHDE", "HDE", "DE", "IDE", "NSGA-II", "SMS-EMOA", "GDE3", "NSDE")
MEASURES = {"igd_plus": "IGD+", "hypervolume": "hypervolume", "spacing": "spacing"}
SEEDS, EVALUATIONS, POP_SIZE = 10, 3000, 50
CLAIMS = (
    ("Wang et al.: HDE spaces better than DE", "spacing", "HDE", "DE"),
    ("Wang et al.: HDE spaces better than a GA (NSGA-II)", "spacing", "HDE", "NSGA-II"),
    ("Wang et al.: HDE's front is better than DE's (IGD+)", "igd_plus", "HDE", "DE"),
    ("Wang et al.: HDE's front is better than a GA's (IGD+)", "igd_plus", "HDE", "NSGA-II"),
    ("Wang et al.: a GA's front is better than DE's (IGD+)", "igd_plus", "NSGA-II", "DE"),
    ("Zeng et al., who had one objective: IDE is better than DE (IGD+)", "igd_plus", "IDE", "DE"),
)
# Spacing is 0 for a front of fewer points than this.
FEWEST_SPACED = 3


def _medians(study: jrd.Comparison, problem: str, measure: str) -> list[float]:
    medians = (statistic(study, problem, name, measure)["median"] for name in ALGORITHMS)
    return [np.inf if median is None else median for median in medians]


def ranks_section(page: Page, study: jrd.Comparison) -> None:
    ranks = {(row["measure"], row["algorithm"]): row for row in study.ranks}
    rows = []
    for name in sorted(ALGORITHMS, key=lambda name: ranks["igd_plus", name]["mean_rank"]):
        runs = [run for run in study.runs if run["algorithm"] == name]
        cells = [ranks[measure, name] for measure in MEASURES]
        seconds = np.median([run["seconds"] for run in runs if run["seconds"]])
        shown = (digits(cell["mean_rank"], 2) + "†" * cell["behind_best"] for cell in cells)
        rows.append([name, *shown, sum(run["status"] != "ok" for run in runs), digits(seconds, 1)])
    tests = ", ".join(f"{ranks[key, 'HDE']['p_friedman']:.1g} for {words}" for key, words in MEASURES.items())
    page.text(
        "## Ranks",
        f"On each problem the algorithms are ranked by their medians, and 1 is best. Friedman's test gives "
        f"p = {tests}. "
        f"Nemenyi's critical difference at 5% is {ranks['spacing', 'HDE']['critical_difference']:.2f}, and † marks "
        "what is further than that behind the best.",
    )
    page.table(["algorithm", *MEASURES.values(), "runs with no feasible plan", "median seconds a run"], rows)
    made, panels = figure(1, len(MEASURES), size=(7.5, 2.4))
    for measure, ax in zip(MEASURES, panels, strict=True):
        study.plot_ranks(measure, ax=ax)
    page.picture("ranks", made, "Critical-difference plots. A bar joins algorithms that the test cannot tell apart")


def claims_section(page: Page, study: jrd.Comparison) -> None:
    rows = []
    for claim, measure, first, second in CLAIMS:
        results = [winner(study, problem, measure, first, second) for problem in study.references]
        rows.append([claim, results.count(first), results.count(None), results.count(second)])
    page.text(
        "## Where the papers' claims hold",
        "Each figure counts problems, by a Mann-Whitney test at 5% with Holm's correction over all pairs. "
        "[Zeng et al.](zeng.md) and [Wang et al.](wang.md) have the claims on one objective.",
    )
    page.table(["claim", "holds", "no difference shown", "the opposite holds"], rows)


def spacing_section(page: Page, study: jrd.Comparison) -> None:
    agree, worse_half, too_few, correlations = 0, 0, 0, []
    for problem in study.references:
        spacing, distance = (np.array(_medians(study, problem, measure)) for measure in ("spacing", "igd_plus"))
        best = spacing.argmin()
        agree += best == distance.argmin()
        worse_half += distance[best] > np.median(distance)
        too_few += _medians(study, problem, "front_size")[best] < FEWEST_SPACED
        if len(set(spacing)) > 1 and len(set(distance)) > 1:
            correlations.append(spearmanr(spacing, distance).statistic)
    page.text(
        "## Where spacing misleads",
        f"The algorithm with the least spacing is also nearest to the front on {agree} of {len(study.references)} "
        f"problems. On {worse_half} it is in the worse half by IGD+. On {too_few} its usual result has fewer than "
        "three points, for which spacing is 0. The median rank correlation between the two measures is "
        f"{np.median(correlations):.2f}. Spacing rewards points that are evenly spaced, however few they are, however "
        "short their stretch and however far from the front, so report it only beside IGD+ or the hypervolume.",
    )


def main() -> None:
    page = Page("suite", "A table to beat", "a folder in which to keep the runs, and from which to resume")
    names, seeds, evaluations = jrd.problem_names(), SEEDS, EVALUATIONS
    if page.quick:
        names, seeds, evaluations = ["wang", "routed-100"], 1, POP_SIZE
    algorithms = {name: make_algorithm(name, POP_SIZE) for name in ALGORITHMS}
    options = {"seeds": seeds, "evaluations": evaluations, "out": page.data, "workers": 1 if page.quick else None}
    study = jrd.compare(names, algorithms, **options)
    page.text(
        f"Every algorithm gets {evaluations:,} evaluations, a population of {POP_SIZE} and its default settings, in "
        f"{seeds} runs on each problem of [the suite](../suite.md). MemeticHDE also does work that is no evaluation, "
        "so read its results with its seconds. It knows the models, and was developed on problems like these. The "
        "budget is small, and ranks may differ with a larger one. MOEA/D is "
        "left out, as it needs another form of the problems. The same figures come from:",
        f"```sh\njrd compare --suite --seeds {seeds} --evaluations {evaluations} --pop-size {POP_SIZE} --out study \\\n"
        f"    --algorithms {','.join(ALGORITHMS)}\n```",
    )
    ranks_section(page, study)
    claims_section(page, study)
    spacing_section(page, study)
    made, (ax,) = figure()
    study.plot_fronts("routed-100", ax=ax)
    page.text(
        "## By problem",
        "Objectives are scaled so that the stored front runs from 0 to 1, and the hypervolume is taken up to 1.1. "
        "Spacing is in the objectives' own units, as in the paper. Square brackets count the runs that had a feasible "
        "plan. The fronts of the fuzzy problems are very narrow, so a plan that is a little too dear has a large IGD+ "
        "and no hypervolume.",
    )
    page.picture("fronts", made, "The median run of each algorithm at 100 items")
    for measure, words in MEASURES.items():
        page.text(f"### {words[0].upper()}{words[1:]}", study.table("medians", measure=measure).rstrip())
    page.write()


if __name__ == "__main__":
    main()
