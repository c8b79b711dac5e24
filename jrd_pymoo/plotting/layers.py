"""Sets of points drawn over each other, in two objectives, three, or more."""

import textwrap
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize
from mpl_toolkits.mplot3d import Axes3D

from ..basics.arrays import Floats
from .canvas import MARKERS

_ROLE_STYLES: dict[str, dict[str, object]] = {
    "front": {"s": 14, "alpha": 0.75, "linewidths": 0},
    "reference": {"s": 36, "color": "0.85", "linewidths": 0, "marker": "o", "zorder": 0},
    "chosen": {"s": 150, "facecolors": "none", "edgecolors": "crimson", "linewidths": 2, "marker": "o", "zorder": 3},
}


class Layer(NamedTuple):
    label: str | None
    points: Floats
    role: Literal["front", "reference", "chosen"] = "front"


def plain_numbers(ax: Axes) -> None:
    if ax.get_xscale() == ax.get_yscale() == "linear":
        ax.ticklabel_format(useOffset=False, style="plain")
        ax.locator_params(axis="x", nbins=5)


def _scatter(layers: Sequence[Layer], names: Sequence[str], ax: Axes) -> None:
    in_space = ax.name == "3d"
    by_colour = len(names) == 3 and not in_space
    third = np.concatenate([layer.points[:, -1] for layer in layers])
    colours = Normalize(third.min(), third.max()) if len(third) else None
    for number, layer in enumerate(layers):
        # Those listed first are drawn on top.
        style = {
            "marker": MARKERS[len(ax.collections) % len(MARKERS)],
            "zorder": 2 - number / 100,
            "label": layer.label,
        }
        style |= _ROLE_STYLES[layer.role] | ({"depthshade": False} if in_space else {})
        if by_colour and layer.role == "front":
            style |= {"c": layer.points[:, 2], "norm": colours}
        drawn = ax.scatter(*layer.points.T[: 3 if in_space else 2], **style)  # type: ignore[arg-type]
        if by_colour and not number:
            ax.figure.colorbar(drawn, ax=ax, label=names[2])
    ax.set(**dict(zip(("xlabel", "ylabel", "zlabel")[: 3 if in_space else 2], names, strict=False)))
    plain_numbers(ax)
    if in_space:
        ax.locator_params(nbins=4)
        ax.tick_params(labelsize="small")
        space: Axes3D = ax
        space.computed_zorder = False
        # Zoomed out a little, or the third axis's label falls off the figure.
        space.set_box_aspect(None, zoom=0.88)


def _parallel(layers: Sequence[Layer], names: Sequence[str], ax: Axes) -> None:
    """Each point is a line across one axis for each objective, which runs over that objective's own range."""
    points, places = np.vstack([layer.points for layer in layers]), np.arange(len(names))
    low, high = (points.min(axis=0), points.max(axis=0)) if len(points) else (0 * places, 0 * places)
    for number, layer in enumerate(layers):
        heights = (layer.points - low) / np.where(high > low, high - low, 1)
        colour, width, order = {
            "front": (f"C{number}", 0.7, 2 - number / 100),
            "reference": ("0.85", 0.7, 0),
            "chosen": ("crimson", 2.5, 3),
        }[layer.role]
        lines = [np.c_[places, row] for row in heights]
        opacity = 0.5 if layer.role == "front" else 1
        ax.add_collection(
            LineCollection(lines, colors=colour, linewidths=width, zorder=order, alpha=opacity, label=layer.label)
        )
    for place in places.tolist():
        ax.axvline(place, color="0.3", linewidth=0.8)
        for value, height, side in ((low[place], -0.02, "top"), (high[place], 1.02, "bottom")):
            ax.text(place, height, f"{value:,.6g}", ha="center", va=side, fontsize="small", backgroundcolor="white")
    ax.set_xticks(places, [textwrap.fill(name, 16) for name in names])
    ax.set(yticks=[], xlim=(-0.4, len(names) - 0.6), ylim=(-0.1, 1.1 + 0.07 * len(layers)))


def draw(layers: Sequence[Layer], names: Sequence[str], ax: Axes) -> Axes:
    (_parallel if len(names) > 3 else _scatter)(layers, names, ax)
    return ax
