"""Summaries of runs, and rank tests between algorithms."""

from collections.abc import Iterator
from itertools import combinations
from typing import cast

import numpy as np

from ..basics.arrays import Floats
from .runs import INFEASIBLE, OK

Row = dict[str, str | float | None]
# The measures that are tested, each with the sign that makes less better.
TESTED = {
    "hypervolume": -1,
    "igd_plus": 1,
    "spacing": 1,
    "spacing_normalised": 1,
    "best": 1,
    "first_success": 1,
}
_MEASURES = (*TESTED, "success", "front_size", "evaluations", "seconds")
# What the column of an extra objective's least value starts with.
LEAST = "least "
ALPHA = 0.05


def grouped(rows: list[Row], key: str) -> dict[str, list[Row]]:
    groups: dict[str, list[Row]] = {}
    for row in rows:
        groups.setdefault(str(row[key]), []).append(row)
    return groups


def measured(rows: list[Row], name: str) -> list[float | None]:
    """One measure of each run; None where a run lacks it."""
    return [cast(float | None, row[name]) for row in rows]


def _describe(values: list[float]) -> Row:
    if not values:
        return dict.fromkeys(("mean", "variance", "median", "iqr", "min", "max"))
    low, first, median, third, high = np.quantile(values, [0, 0.25, 0.5, 0.75, 1]).tolist()
    variance = float(np.var(values, ddof=1)) if len(values) > 1 else None
    return {
        "mean": float(np.mean(values)),
        "variance": variance,
        "median": median,
        "iqr": third - first,
        "min": low,
        "max": high,
    }


def summarise(runs: list[Row]) -> Iterator[Row]:
    for problem, on_problem in grouped(runs, "problem").items():
        for algorithm, rows in grouped(on_problem, "algorithm").items():
            statuses = [row["status"] for row in rows]
            infeasible = statuses.count(INFEASIBLE)
            counts = {
                "runs": len(rows),
                "infeasible": infeasible,
                "failed": len(rows) - infeasible - statuses.count(OK),
            }
            variant = {"variant": rows[0]["variant"]} if "variant" in rows[0] else {}
            for name in [name for name in _MEASURES if name in rows[0]] + [n for n in rows[0] if n.startswith(LEAST)]:
                values = [value for value in measured(rows, name) if value is not None]
                head: Row = {
                    "problem": problem,
                    "algorithm": algorithm,
                    "measure": name,
                    **counts,
                    "n": len(values),
                }
                yield {**head, **_describe(values), "reference": rows[0]["reference"], **variant}


def holm(p_values: list[float]) -> list[float]:
    """Holm's step-down correction."""
    order = np.argsort(p_values)
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(np.array(p_values)[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1).tolist()


def losses(rows: list[Row], name: str) -> Floats:
    """A run without the measure ranks last; it is never left out. Rounding noise counts as a tie."""
    return np.array([np.inf if v is None else TESTED[name] * float(f"{v:.10g}") for v in measured(rows, name)])


def rank_tests(runs: list[Row]) -> Iterator[Row]:
    """Mann-Whitney tests of every pair, corrected within each problem and measure."""
    from scipy.stats import kruskal, mannwhitneyu

    for problem, on_problem in grouped(runs, "problem").items():
        for name in (name for name in TESTED if name in on_problem[0]):
            samples = {algorithm: losses(rows, name) for algorithm, rows in grouped(on_problem, "algorithm").items()}
            if name == "first_success":
                # `solve` succeeds without generations, which is not the same as never.
                counted = {row["algorithm"] for row in on_problem if row["evaluations"] or row["status"] != OK}
                samples = {algorithm: sample for algorithm, sample in samples.items() if algorithm in counted}
            if len(samples) < 2:
                continue
            pairs = list(combinations(samples, 2))
            varied = len(np.unique(np.concatenate(list(samples.values())))) > 1
            overall = float(kruskal(*samples.values()).pvalue) if varied else 1.0
            tests = [mannwhitneyu(samples[b], samples[a]) for a, b in pairs]
            p_values = [float(np.nan_to_num(test.pvalue, nan=1)) for test in tests]
            for (a, b), test, p, corrected in zip(pairs, tests, p_values, holm(p_values), strict=True):
                effect = float(test.statistic / (len(samples[a]) * len(samples[b])))
                yield {
                    **{"problem": problem, "measure": name, "first": a, "second": b, "a12": effect},
                    **{"p": p, "p_holm": corrected, "p_kruskal": overall},
                    "better": (a if effect > 0.5 else b) if corrected < ALPHA else None,
                }
