"""Fronts, and the curve of budget against credibility."""

from collections.abc import Mapping, Sequence

from matplotlib.axes import Axes

from ..indicators import Objectives, objective_rows
from ..models.fuzzy import FuzzyInstance
from ..models.instance import Instance
from ..models.plan import Plan
from ..solvers.fuzzy.front import FuzzyFront
from .canvas import MARKERS, axes, labelled, legend


def instance_of(source: object) -> Instance | None:
    """The JRD instance behind a result, a problem or a front, or None."""
    while source is not None and not isinstance(source, Instance):
        source = getattr(source, "instance", None) or getattr(source, "problem", None)
    return source


def plot_front(
    fronts: Objectives | Sequence[Objectives] | Mapping[str, Objectives],
    *,
    labels: Sequence[str] | None = None,
    problem: object = None,
    chosen: Plan | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Overlay fronts, with credibility shown positive. Of more than two objectives, the first two are shown.

    Parameters
    ----------
    fronts
        A pymoo result, a front or an array of objectives; a list of them; or a mapping from labels.
    problem
        Names the axes where the fronts are bare arrays.
    chosen
        A plan to mark.
    """
    series: list[tuple[str | None, Objectives]] = labelled(fronts, labels)
    instance = next(filter(None, map(instance_of, (problem, *(front for _, front in series)))), None)
    sign = -1 if isinstance(instance, FuzzyInstance) else 1
    points = [objective_rows(front) for _, front in series]
    if any(rows.shape[1] < 2 for rows in points):
        raise ValueError("F has one objective, so there is no front: use plot_convergence or plot_budget_curve")
    ax = axes(ax)
    for (label, _), rows in zip(series, points, strict=True):
        marker = MARKERS[len(ax.collections) % len(MARKERS)]
        ax.scatter(rows[:, 0], sign * rows[:, 1], s=14, marker=marker, alpha=0.75, linewidths=0, label=label)
    if chosen is not None:
        cost, service = chosen.objectives
        ax.scatter(cost, sign * service, s=150, facecolors="none", edgecolors="crimson", lw=2, label="chosen plan")
    if instance is None:
        ax.set(xlabel="Objective 1", ylabel="Objective 2")
    else:
        unit = instance.time_unit
        service_label = "Credibility of staying within budget" if sign < 0 else f"Shortage (units a {unit})"
        ax.set(xlabel=f"Cost a {unit}", ylabel=service_label)
    _plain_numbers(ax)
    legend(ax)
    return ax


def _plain_numbers(ax: Axes) -> None:
    if ax.get_xscale() == ax.get_yscale() == "linear":
        ax.ticklabel_format(useOffset=False, style="plain")
        ax.locator_params(axis="x", nbins=5)


def plot_budget_curve(front: FuzzyFront, *, ax: Axes | None = None) -> Axes:
    """The greatest credibility that each budget allows, with the instance's own budget marked."""
    if not isinstance(front, FuzzyFront):
        raise TypeError(f"plot_budget_curve takes what solve gives for a fuzzy instance, not {type(front).__name__}")
    ax = axes(ax)
    ax.plot(*front.budget_curve())
    if front.instance.budget is not None:
        ax.axvline(front.instance.budget, color="crimson", linestyle="--", label="budget")
    ax.set(xlabel=f"Budget a {front.instance.time_unit}", ylabel="Greatest credibility")
    _plain_numbers(ax)
    legend(ax)
    return ax
