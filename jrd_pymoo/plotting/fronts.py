"""Fronts, and the curve of budget against credibility."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes

from ..basics.arrays import Floats
from ..indicators import Objectives, objective_rows
from ..models.fuzzy import FuzzyInstance
from ..models.instance import Instance
from ..models.plan import Plan
from ..models.stochastic import shortage_unit
from ..problems.base import variation_of
from ..solvers.fuzzy.front import FuzzyFront
from .canvas import axes, labelled, legend, literal
from .layers import Layer, draw, plain_numbers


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
    """Overlay fronts, with credibility shown positive.

    Three objectives are shown in space, or by colour on flat axes that you give. More get parallel axes.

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
    layers = [Layer(label, objective_rows(front)) for label, front in series]
    if chosen is not None:
        layers.append(Layer("chosen plan", np.array([chosen.objectives]), "chosen"))
    return draw_fronts(layers, [problem, *(front for _, front in series)], ax)


def _objective_names(sources: Sequence[object], count: int) -> tuple[list[str], Floats, str]:
    """Each objective's name, the sign with which it is shown, and the variant's constraints in words."""
    instance = next(filter(None, map(instance_of, sources)), None)
    problems = (getattr(source, "problem", source) for source in sources)
    variation = next(filter(None, map(variation_of, problems)), variation_of(None))
    names, signs = [], np.ones(count)
    if instance is not None:
        added = ", ".join(map(literal, variation.names("extra_costs")))
        names = [f"Cost a {instance.time_unit}" + (f", with {added}" if added else "")]
        if not isinstance(instance, FuzzyInstance):
            names.append(f"Shortage ({shortage_unit(instance)})")
        elif instance.budget is not None:
            names.append("Credibility of staying within budget")
            signs[1] = -1
    names += map(literal, variation.names("extra_objectives"))
    names += [f"Objective {number + 1}" for number in range(len(names), count)]
    return names[:count], signs, ", ".join(map(literal, variation.names("constraints")))


def draw_fronts(layers: Sequence[Layer], sources: Sequence[object], ax: Axes | None) -> Axes:
    """`sources` are results, problems or fronts, from which the axes take their names."""
    counts = {layer.points.shape[1] for layer in layers}
    if min(counts) < 2:
        raise ValueError("F has one objective, so there is no front: use plot_convergence or plot_budget_curve")
    if len(counts) > 1:
        raise ValueError(f"the fronts have {' and '.join(map(str, sorted(counts)))} objectives: plot them apart")
    names, signs, constraints = _objective_names(sources, counts.pop())
    ax = draw([layer._replace(points=layer.points * signs) for layer in layers], names, axes(ax, len(names) == 3))
    if constraints:
        ax.set_title(f"Subject to {constraints}", loc="right", fontsize="small")
    legend(ax)
    return ax


def plot_budget_curve(front: FuzzyFront, *, ax: Axes | None = None) -> Axes:
    """The greatest credibility that each budget allows, with the instance's own budget marked."""
    if not isinstance(front, FuzzyFront):
        raise TypeError(f"plot_budget_curve takes what solve gives for a fuzzy instance, not {type(front).__name__}")
    ax = axes(ax)
    ax.plot(*front.budget_curve())
    if front.instance.budget is not None:
        ax.axvline(front.instance.budget, color="crimson", linestyle="--", label="budget")
    ax.set(xlabel=f"Budget a {front.instance.time_unit}", ylabel="Greatest credibility")
    plain_numbers(ax)
    legend(ax)
    return ax
