"""Mean ranks over a study's problems, with Friedman's test and Nemenyi's critical difference."""

from collections.abc import Iterator

import numpy as np

from ..basics.arrays import Floats
from .statistics import ALPHA, TESTED, Row, grouped, losses


def _friedman(ranks: Floats) -> float:
    """The p-value, in the form that allows for ties. Axes: problem, algorithm."""
    from scipy.stats import chi2

    centred, freedom = ranks - ranks.mean(), ranks.shape[1] - 1
    if not centred.any():
        return 1.0
    return float(chi2.sf(freedom * (centred.sum(axis=0) ** 2).sum() / (centred**2).sum(), freedom))


def critical_difference(n_problems: int, n_algorithms: int) -> float:
    from scipy.stats import studentized_range

    spread = np.sqrt(n_algorithms * (n_algorithms + 1) / (12 * n_problems))
    return float(studentized_range.ppf(1 - ALPHA, n_algorithms, np.inf) * spread)


def mean_ranks(runs: list[Row]) -> Iterator[Row]:
    """On each problem the algorithms are ranked by their medians, the best first. It takes two of each."""
    from scipy.stats import rankdata

    algorithms = list(grouped(runs, "algorithm"))
    for name in TESTED if len(algorithms) > 1 else ():
        problems = [grouped(rows, "algorithm") for rows in grouped(runs, "problem").values() if name in rows[0]]
        if len(problems) < 2:
            continue
        medians = [[np.median(losses(own[algorithm], name)) for algorithm in algorithms] for own in problems]
        ranks = rankdata(medians, axis=1)
        means, p_value, least = ranks.mean(axis=0), _friedman(ranks), critical_difference(*ranks.shape)
        for column in np.argsort(means, kind="stable").tolist():
            is_behind = p_value < ALPHA and means[column] - means.min() > least
            yield {
                **{"measure": name, "algorithm": algorithms[column], "mean_rank": float(means[column])},
                **{"problems": len(problems), "p_friedman": p_value, "critical_difference": least},
                "behind_best": int(is_behind),
            }
