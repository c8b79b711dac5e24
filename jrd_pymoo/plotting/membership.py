"""Membership functions."""

import numpy as np
from matplotlib.axes import Axes

from ..basics import checks
from ..basics.arrays import Floats
from ..models.fuzzy import FuzzyInstance
from ..models.fuzzy_number import FuzzyNumber
from .canvas import axes, legend
from .fronts import instance_of


def _with_margin(corners: Floats) -> Floats:
    margin = 0.15 * (np.ptp(corners) or np.max(corners) or 1)
    steps = [np.nextafter(corners, side) for side in (-np.inf, np.inf)]
    return np.unique(np.r_[np.min(corners) - margin, corners, *steps, np.max(corners) + margin])


def plot_membership(source: object, of: str = "major_cost", *, ax: Axes | None = None) -> Axes:
    """The membership function of the major cost, or of the goal "cost" or "service".

    Parameters
    ----------
    source
        A problem or a front. For the major cost, also an instance or a `FuzzyNumber`.
    """
    instance = instance_of(source)
    if checks.one_of("of", of, ("major_cost", "cost", "service")) == "major_cost":
        number = FuzzyNumber(source) if isinstance(source, tuple) else getattr(instance, "major_cost", source)
        if not isinstance(number, FuzzyNumber):
            raise ValueError("major_cost is crisp in the stochastic model: plot of='cost' or of='service'")
        values, ax = _with_margin(number.values), axes(ax)
        ax.plot(values, number.membership(values), label="membership")
        ax.plot(values, number.credibility(values), linestyle="--", label="credibility")
        ax.set(xlabel="Major cost", ylabel="Degree")
        legend(ax)
        return ax
    if not hasattr(source, "limits"):
        raise TypeError(f"the {of} goal belongs to a problem or a front, not to {type(source).__name__}")
    limits, ax = source.limits, axes(ax)
    ends = (limits.best_cost, limits.worst_cost) if of == "cost" else (limits.best_service, limits.worst_service)
    values = _with_margin(np.array(ends))
    ax.plot(values, limits.degrees(values, values)[of == "service"])
    service = "Credibility" if isinstance(instance, FuzzyInstance) else "Shortage"
    ax.set(xlabel="Cost" if of == "cost" else service, ylabel="Membership")
    return ax
