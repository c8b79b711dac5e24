"""The experiments of Zeng, Wang, Xu and Fu (2014), rerun."""

import numpy as np
from pymoo.optimize import minimize

import jrd_pymoo as jrd
from jrd_pymoo.plotting.canvas import figure

from .pages import Page, digits, statistic, verdict, winner

WEIGHTS = (0.44, 0.56)
EXAMPLES = {"1": "fuzzy", "2a": "fuzzy-2a", "2b": "fuzzy-2b", "2c": "fuzzy-2c"}
# Tables 2 and 5: T, k, f, lambda, cost, credibility.
PRINTED = {
    "1": (0.195, (1, 1, 1, 2, 2, 4), (4, 3, 2, 3, 2, 2), 0.341, 4831.7, 0.8417),
    "2a": (0.1066, (1, 1, 2, 3, 4, 6), (2, 2, 3, 2, 2, 2), 0.2745, 3625.1, 0.6240),
    "2b": (0.1410, (1, 1, 1, 2, 3, 5), (3, 2, 2, 2, 2, 2), 0.2781, 3899.0, 0.6320),
    "2c": (0.3683, (1, 1, 1, 1, 1, 2), (8, 6, 5, 3, 2, 2), 0.3534, 8013.0, 0.8033),
}
# Table 3: successes, then the mean, greatest and least generation, then the mean and least lambda.
PRINTED_RUNS = {"DE": (50, 234.88, 283, 180, 0.3704, 0.3704), "IDE": (50, 85.66, 104, 68, 0.3704, 0.3704)}
# Wide enough to count the paper's own printed plan of experiment 1 as a success.
TOLERANCE = 5e-4
ALGORITHMS = {
    "DE": jrd.DE(50, F=1.6, CR=0.7),
    "IDE": jrd.IDE(50, CR_min=0.4, CR_max=0.9),
    "DE, F = 0.5": jrd.DE(50, F=0.5, CR=0.7),
}


def plan_row(source: str, problem: jrd.InverseWeight, plan: jrd.FuzzyPlan) -> list[object]:
    first, second = problem.limits.degrees(plan.cost, plan.credibility)
    values = (
        digits(problem.score(plan), 6),
        digits(plan.cost, 2),
        digits(plan.credibility, 4),
        digits(first / second if second else None, 4),
    )
    return [source, digits(plan.cycle_time, 4), *(" ".join(map(str, v)) for v in (plan.k, plan.f)), *values]


def plans_table(page: Page, problems: dict[str, jrd.InverseWeight], study: jrd.Comparison, generations: int) -> None:
    rows = []
    for name, problem in problems.items():
        time, k, f, *printed = PRINTED[name]
        rows.append([name, "printed", time, " ".join(map(str, k)), " ".join(map(str, f)), *printed, None])
        plans = {"printed plan, recomputed": jrd.FuzzyPlan(problem.instance, time, k, f)}
        for algorithm in ("DE", "IDE") if name == "1" else ("IDE",):
            runs = (run for run in study.runs if (run["problem"], run["algorithm"]) == (name, algorithm))
            seed = min(runs, key=lambda run: run["best"])["seed"]
            best = minimize(problem, ALGORITHMS[algorithm], ("n_gen", generations), seed=seed)
            plans[f"our best {algorithm} run"] = problem.decode(best.X)
        plans["proved optimum"] = problem.decode(problem.pareto_set())
        rows += [[name, *plan_row(source, problem, plan)] for source, plan in plans.items()]
    page.text("## Tables 2 and 5: the plans", "The ratio of the weights is 0.7857.")
    page.table(["experiment", "source", "T", "k", "f", "lambda", "cost", "credibility", "mu1 / mu2"], rows)


def runs_table(page: Page, study: jrd.Comparison) -> None:
    rows = []
    for name in EXAMPLES:
        optimum = digits(-study.references[name].F[0, 0], 6)
        if name == "1":
            rows += [[name, f"{algorithm}, printed", *values, optimum] for algorithm, values in PRINTED_RUNS.items()]
        for algorithm in ALGORITHMS:
            first, best = (statistic(study, name, algorithm, measure) for measure in ("first_success", "best"))
            generations = (digits(first["mean"], 2), digits(first["max"], 0), digits(first["min"], 0))
            scores = (digits(max(0, -best[key]), 6) for key in ("mean", "max"))
            rows.append([name, algorithm, first["n"], *generations, *scores, optimum])
    page.text(
        "## Table 3: DE against IDE",
        f"A run succeeds within {TOLERANCE:.2%} of the proved optimum, which counts the paper's printed plan as a "
        "success. The paper does not give its own rule. DE with F = 0.5 is our addition.",
    )
    header = [
        "successes",
        "mean generation",
        "greatest",
        "least",
        "mean lambda",
        "least lambda",
        "proved optimum",
    ]
    page.table(["experiment", "algorithm", *header], rows)
    made, panels = figure(2, 2, size=(5, 3.4))
    for name, ax in zip(EXAMPLES, panels, strict=True):
        optimum = study.references[name].F[0, 0]
        study.plot_convergence(name, ax=ax)
        ax.axhline(optimum, color="black", linestyle=":")
        ax.yaxis.set_major_formatter(lambda value, _: f"{-value:.3f}")
        ax.set(ylim=(0.5 * optimum, 1.02 * optimum), ylabel="lambda", title=f"Experiment {name}")
    page.picture("convergence", made, "Median lambda and quartiles by generation; the dotted line is the optimum")


def weight_sweep(page: Page) -> tuple[int, int, int]:
    front = jrd.solve(jrd.load_example("fuzzy"))
    weights = np.unique(np.r_[np.arange(1, 10) / 10, 0.44, 0.445])
    rows, matched, closer = [], 0, 0
    for weight in weights:
        wanted, ratios = weight / (1 - weight), []
        for method in ("inverse-weight", "additive"):
            plan = front.pick(weights=(weight, 1 - weight), method=method)
            ratios.append(np.divide(*front.limits.degrees(plan.cost, plan.credibility)))
        matched += abs(ratios[0] / wanted - 1) < 0.02
        closer += abs(ratios[0] - wanted) <= abs(ratios[1] - wanted) + 1e-9
        rows.append([float(weight), *(digits(value, 4) for value in (wanted, *ratios))])
    page.text("## IWFNLP against FAGP", "The ratio mu1 / mu2 of each method's proved optimum, on experiment 1.")
    page.table(["w1", "w1 / w2", "IWFNLP", "FAGP"], rows)
    return matched, closer, len(weights)


def simulation_table(page: Page, n_seeds: int) -> list[float]:
    instance = jrd.load_example("fuzzy")
    plan = jrd.FuzzyPlan(instance, *PRINTED["1"][:3])
    rows, errors = [], []
    for n_samples in (100, 1000, 10_000, 100_000):
        options = {"credibility": "simulation", "n_samples": n_samples}
        problems = (jrd.FuzzyJRD(instance, **options, seed=seed) for seed in range(n_seeds))
        error = np.array([-problem.evaluate(problem.encode(plan))[1] for problem in problems]) - plan.credibility
        errors.append(float(np.abs(error).mean()))
        rows.append([n_samples, f"{error.mean():+.1e}", f"{errors[-1]:.1e}", f"{np.abs(error).max():.1e}"])
    page.text(
        "## Fuzzy simulation against the closed form",
        f"The printed plan of experiment 1 has credibility {plan.credibility:.6f}; the paper's estimate is 0.8417.",
    )
    page.table(["samples", "mean error", "mean absolute error", "greatest error"], rows)
    return errors


def main() -> None:
    page = Page("zeng", "Zeng et al. (2014), rerun")
    seeds, generations = (2, 15) if page.quick else (50, 500)
    page.text(
        f"The paper's settings: population 50, F 1.6, CR 0.7, CR from 0.4 to 0.9 in IDE, {generations} generations, "
        f"{seeds} runs, upper bounds of three times RAND's plan. Credibility is in closed form."
    )
    instances = {name: jrd.load_example(example) for name, example in EXAMPLES.items()}
    problems = {n: jrd.InverseWeight(jrd.FuzzyJRD(i, bounds="paper"), WEIGHTS) for n, i in instances.items()}
    options = {"seeds": seeds, "generations": generations, "tolerance": TOLERANCE}
    study = jrd.compare(problems, ALGORITHMS, **options, workers=1 if page.quick else None)
    plans_table(page, problems, study, generations)
    runs_table(page, study)
    matched, closer, n_weights = weight_sweep(page)
    errors = simulation_table(page, seeds)

    wins = {(n, a): statistic(study, n, a, "first_success")["n"] for n in EXAMPLES for a in ("DE", "IDE")}
    faster = [winner(study, name, "first_success", "DE", "IDE") == "IDE" for name in EXAMPLES]
    later = [wins[name, "IDE"] for name in ("2a", "2b", "2c")]
    cases = [
        i.replace(major_cost=s) for i in instances.values() for s in (i.major_cost, i.major_cost.low, i.major_cost.high)
    ]
    found = [jrd.rand_jrd(case).cost <= jrd.solve(case, n_points=2).cheapest().cost * (1 + 1e-9) for case in cases]
    claims = [
        (
            "IDE converges faster than DE",
            verdict(*faster),
            f"significantly, in {sum(faster)} of 4 experiments",
        ),
        (
            "DE converges in every run",
            verdict(wins["1", "DE"] == seeds),
            f"{wins['1', 'DE']} of {seeds} with F = 1.6",
        ),
        ("IDE converges in every run", verdict(wins["1", "IDE"] == seeds), f"{wins['1', 'IDE']} of {seeds}"),
        (
            "IDE copes with other major costs",
            verdict(*(n >= 0.9 * seeds for n in later)),
            f"{', '.join(map(str, later))} of {seeds} runs; 90% is our bar",
        ),
        (
            "IWFNLP makes mu1 / mu2 match w1 / w2",
            verdict(matched > 0, matched == n_weights),
            f"within 2% for {matched} of {n_weights} weights; the front is too short for the rest",
        ),
        (
            "IWFNLP follows the weights better than FAGP",
            verdict(closer == n_weights),
            f"as close or closer for {closer} of {n_weights} weights",
        ),
        (
            "Fuzzy simulation gives the credibility",
            verdict(errors[-1] < 1e-4),
            f"mean error {errors[-1]:.0e} at 100,000 samples",
        ),
        (
            "RAND finds the crisp optimum",
            verdict(*found),
            f"in {sum(found)} of the {len(found)} cases that the paper needs",
        ),
    ]
    page.text("## The paper's claims")
    page.table(["claim", "verdict", "evidence"], claims)
    page.write()


if __name__ == "__main__":
    main()
