"""The pictures of a comparison study. An algorithm keeps its colour in all of them."""

import numpy as np
from matplotlib.axes import Axes

from ..basics.arrays import Floats
from .canvas import axes, legend, literal
from .fronts import draw_fronts
from .layers import Layer

_MEASURE_NAMES = {"igd_plus": "IGD+", "first_success": "Generation of first success", "best": "Best value"}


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
    ax.set(ylabel=_MEASURE_NAMES.get(measure, literal(measure.replace("_", " ").capitalize())), title=literal(title))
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
