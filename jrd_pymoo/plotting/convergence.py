"""How runs improve."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from pymoo.core.result import Result

from ..indicators import Scale
from ..problems.scalarised import Scalarised
from .canvas import axes, labelled, legend


def plot_convergence(
    results: Result | Sequence[Result] | Mapping[str, Result],
    *,
    labels: Sequence[str] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The best value, or the hypervolume, by generation, of runs made with `save_history=True`.

    Scores such as lambda are shown positive. Hypervolumes share one scale, from the runs' last fronts.
    """
    series: list[tuple[str | None, Result]] = labelled(results, labels)
    if not all(getattr(result, "history", None) for _, result in series):
        raise ValueError("history is empty: pass save_history=True to minimize")
    problem = series[0][1].problem
    histories = [[step.opt.get("F")[step.opt.get("feas")] for step in result.history] for _, result in series]
    finals = np.vstack([history[-1] for history in histories])
    if not len(finals):
        raise ValueError("no run found a feasible point: run longer or loosen the constraint")
    scale, scored = Scale(finals), isinstance(problem, Scalarised)
    ax = axes(ax)
    for (label, result), history in zip(series, histories, strict=True):
        if problem.n_obj > 1:
            values = np.array([scale.hypervolume(front) for front in history])
        else:
            values = np.array([front.min() if len(front) else np.nan for front in history])
        ax.plot([step.n_gen for step in result.history], np.maximum(-values, 0) if scored else values, label=label)
    ax.set(
        xlabel="Generation",
        ylabel="Hypervolume" if problem.n_obj > 1 else "Score" if scored else "Best value",
    )
    legend(ax)
    return ax
