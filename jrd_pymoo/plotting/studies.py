"""The pictures of a comparison study. An algorithm keeps its colour in all of them."""

import numpy as np
from matplotlib.axes import Axes

from ..basics.arrays import Floats
from .canvas import axes, legend, literal
from .fronts import draw_fronts
from .layers import Layer

_MEASURE_NAMES = {"igd_plus": "IGD+", "first_success": "Generation of first success", "best": "Best value"}


def _measure_name(measure: str) -> str:
    return _MEASURE_NAMES.get(measure, literal(measure.replace("_", " ").capitalize()))


def overlay_fronts(
    fronts: dict[str, Floats | None],
    reference: Floats,
    source: str,
    problem: object,
    title: str,
    ax: Axes | None,
) -> Axes:
    layers = [
        Layer(f"{literal(name)} (no feasible run)", reference[:0]) if front is None else Layer(literal(name), front)
        for name, front in fronts.items()
    ]
    if len(reference):
        layers.append(Layer(f"reference ({source})", reference, "reference"))
    ax = draw_fronts(layers, [problem], ax)
    ax.set_title(literal(title))
    return ax


def boxes(samples: dict[str, list[float | None]], measure: str, title: str, ax: Axes | None) -> Axes:
    ax = axes(ax)
    present = {name: [value for value in values if value is not None] for name, values in samples.items()}
    labels = [
        literal(name) + (f" ({len(present[name])} of {len(values)})" if None in values else "")
        for name, values in samples.items()
    ]
    drawn = ax.boxplot(list(present.values()), tick_labels=labels, patch_artist=True, medianprops={"color": "black"})
    for number, box in enumerate(drawn["boxes"]):
        box.set(facecolor=f"C{number}", alpha=0.7)
    if ax.get_yscale() == "linear":
        ax.ticklabel_format(axis="y", useOffset=False)
    for label in ax.get_xticklabels():
        label.set(rotation=35, ha="right")
    ax.set(ylabel=_measure_name(measure), title=literal(title))
    return ax


def bands(grid: Floats, curves: dict[str, Floats], unit: str, measure: str, title: str, ax: Axes | None) -> Axes:
    ax = axes(ax)
    for number, (name, runs) in enumerate(curves.items()):
        if not len(runs):
            ax.plot([], [], color=f"C{number}", label=f"{literal(name)} (every run failed)")
            continue
        quartiles = np.quantile(runs, [0.25, 0.5, 0.75], axis=0, method="nearest")
        low, median, high = np.where(np.isfinite(quartiles), quartiles, np.nan)
        ax.plot(grid, median, color=f"C{number}", label=literal(name))
        ax.fill_between(grid, low, high, color=f"C{number}", alpha=0.2, linewidth=0)
    ax.set(xlabel=unit.capitalize(), ylabel=measure.capitalize(), title=literal(title))
    legend(ax)
    return ax


def rank_diagram(ranks: dict[str, float], difference: float, differ: bool, measure: str, ax: Axes | None) -> Axes:
    """`ranks` rise. A bar joins each group that lies within the critical difference, or all unless any `differ`."""
    ax, means, size = axes(ax), np.array(list(ranks.values())), len(ranks)
    lasts = np.searchsorted(means, means + (difference if differ else np.inf), side="right") - 1
    groups = [(first, last) for first, last in enumerate(lasts) if last > max([first, *lasts[:first]])]
    for level, (first, last) in enumerate(groups):
        ax.plot(means[[first, last]] + [-0.04, 0.04], [-0.5 - 0.4 * level] * 2, color="black", linewidth=3.5, zorder=3)
    top = -0.9 - 0.4 * len(groups)
    for place, (name, mean) in enumerate(ranks.items()):
        is_left = place < size / 2
        edge, depth = (0.9, top - place) if is_left else (size + 0.1, top - (size - 1 - place))
        ax.plot([mean, mean, edge], [0, depth, depth], color="grey", linewidth=1)
        text = f"{literal(name)} ({mean:.1f}) " if is_left else f" ({mean:.1f}) {literal(name)}"
        ax.text(edge, depth, text, ha="right" if is_left else "left", va="center", fontsize="small")
    ax.grid(False)
    ax.set(xlim=(0.9, size + 0.1), ylim=(top - size / 2, 0), xticks=range(1, size + 1), yticks=[])
    ax.xaxis.tick_top()
    ax.spines[["left", "right", "bottom"]].set_visible(False)
    ax.set_title(f"{_measure_name(measure)}: mean rank (critical difference {difference:.2f})", fontsize="medium")
    return ax
