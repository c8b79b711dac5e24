"""This package's algorithms beside pymoo's, on the stochastic model."""

import jrd_pymoo as jrd
from jrd_pymoo.plotting.canvas import figure

from .pages import Page, digits, statistic, winner

NAMES = ("solve", "MemeticHDE", "HDE", "DE", "IDE", "NSGA-II", "NSDE", "GDE3", "SMS-EMOA")


def main() -> None:
    page = Page("field", "The field")
    seeds, seconds = (1, 0.05) if page.quick else (8, 4)
    problems = {
        "4 items": jrd.load_example("stochastic"),
        "30 items": jrd.random_stochastic(30, 8),
        "100 items": jrd.random_stochastic(100, 8),
    }
    study = jrd.compare(problems, list(NAMES), seeds=seeds, seconds=seconds, workers=1 if page.quick else None)
    page.text(
        f"Each algorithm gets {seconds} s, a population of 100 and its default settings, in {seeds} runs. "
        "The budget is "
        "time because `solve` and MemeticHDE do work that is no evaluation. All share one `StochasticJRD`: one "
        "evaluator, the useful range, and bounds that come from a quick solve and so help every algorithm alike. "
        "The instances are the example and `random_stochastic(n, 8)`. Figures are medians. Hypervolume is a share "
        "of `solve`'s, and the last column is the corrected rank test on it."
    )
    for problem in problems:
        best, rows = statistic(study, problem, "solve", "hypervolume")["median"], []
        for name in NAMES:
            volume, *others = (
                statistic(study, problem, name, m)
                for m in ("hypervolume", "igd_plus", "spacing_normalised", "evaluations", "seconds")
            )
            ahead = None if name == "solve" else winner(study, problem, "hypervolume", "solve", name) or "neither"
            medians = (digits(row["median"], places) for row, places in zip(others, (4, 4, 0, 1), strict=True))
            rows.append(
                [
                    name,
                    f"{volume['median'] / best:.2%}",
                    *medians,
                    volume["infeasible"] + volume["failed"],
                    ahead,
                ]
            )
        page.text(f"## {problem}", f"Reference front: {study.references[problem].source}.")
        header = [
            "hypervolume",
            "IGD+",
            "spacing (normalised)",
            "evaluations",
            "seconds",
            "runs with no front",
            "ahead, against solve",
        ]
        page.table(["algorithm", *header], rows)
    page.text("## Pictures")
    made, (ax,) = figure()
    study.plot_fronts("100 items", ax=ax)
    page.picture("hundred-items", made, "The median run of each algorithm at 100 items")
    made, panels = figure(2, size=(5.4, 4.2))
    for problem, ax in zip(("4 items", "30 items"), panels, strict=True):
        study.plot_fronts(problem, ax=ax)
    page.picture("fronts", made, "The same at 4 and 30 items")
    for name, plot in (
        ("boxes", study.plot_boxes),
        ("convergence", study.plot_convergence),
    ):
        made, panels = figure(3, size=(4.8, 4.2))
        for problem, ax in zip(problems, panels, strict=True):
            plot(problem, ax=ax)
        page.picture(name, made, f"{name.capitalize()} at the three sizes")
    page.write()


if __name__ == "__main__":
    main()
