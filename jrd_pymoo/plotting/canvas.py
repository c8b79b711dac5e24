"""Axes, legends and picture files."""

import io
import warnings
from collections.abc import Mapping, Sequence
from typing import TypeVar, cast

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..basics.text import shorten

MARKERS = "osD^vP*X<>"
One = TypeVar("One")


def axes(ax: Axes | None, in_space: bool = False) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(layout="constrained").add_subplot(projection="3d" if in_space else None)
    ax.grid(alpha=0.25)
    return ax


def literal(text: object) -> str:
    """Text that matplotlib shows as it is: no formula between dollars, no hiding after an underscore."""
    shown = shorten(text).replace("$", r"\$")
    return " " + shown if shown.startswith("_") else shown


def labelled(
    series: One | Sequence[One] | Mapping[str, One], labels: Sequence[str] | None
) -> list[tuple[str | None, One]]:
    """One result, a list of them or a mapping from names, as (label, result) pairs."""
    if isinstance(series, Mapping):
        results, labels = list(series.values()), labels or list(series)
    elif isinstance(series, list | tuple) and all(hasattr(s, "F") or getattr(s, "ndim", 0) == 2 for s in series):
        results = list(series)
    else:
        results = [cast(One, series)]
    if labels is not None and len(labels) != len(results):
        raise ValueError(f"labels has {len(labels)} values for {len(results)} results: give one for each")
    return [(None if labels is None else literal(labels[i]), one) for i, one in enumerate(results)]


def legend(ax: Axes) -> None:
    # Matplotlib's search for a free corner does not see what is drawn in space or on parallel axes.
    is_blind = ax.name == "3d" or not len(ax.get_yticks())
    if ax.get_legend_handles_labels()[0]:
        ax.legend(fontsize="small", loc="upper left" if is_blind else "best")


def figure(
    columns: int = 1, rows: int = 1, size: tuple[float, float] = (6.4, 4.4), in_space: bool = False
) -> tuple[Figure, list[Axes]]:
    """A figure that pyplot does not know of, so it needs no screen and no closing."""
    made = Figure(figsize=(size[0] * columns, size[1] * rows), layout="constrained")
    return made, list(
        made.subplots(rows, columns, squeeze=False, subplot_kw={"projection": "3d" if in_space else None}).flat
    )


def png(made: Figure) -> bytes:
    buffer = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        made.savefig(buffer, format="png", dpi=110, metadata={"Software": None})
    return buffer.getvalue()
