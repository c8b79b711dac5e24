"""Measures of a front: Schott's spacing, and pymoo's indicators on a shared scale."""

from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike
from pymoo.indicators.hv import HV
from pymoo.indicators.igd_plus import IGDPlus
from scipy.spatial import KDTree

from .basics.arrays import Floats
from .solvers.numerics import unit_square


class HasObjectives(Protocol):
    """A pymoo result or a front."""

    @property
    def F(self) -> Floats | None: ...


Objectives = HasObjectives | ArrayLike


def objective_rows(front: Objectives) -> Floats:
    """The objectives of a pymoo result, a front or an array, one row a point."""
    values = front.F if hasattr(front, "F") else front
    if values is None:
        raise ValueError("F is None, as the run found no feasible point: run longer or loosen the constraint")
    points = np.array(values, dtype=float, ndmin=2)
    if points.ndim != 2 or not points.size:
        raise ValueError(f"F has shape {np.shape(values)}: give one row of objectives for each point")
    for row in np.flatnonzero(~np.isfinite(points).all(axis=1))[:1]:
        raise ValueError(f"F[{row}] is {points[row].tolist()}: give finite objectives")
    return points


def spacing(F: Objectives, *, normalise: bool = False) -> float:
    """SP = sqrt(sum (mean d - d_i)^2 / (n - 1)), d_i being the Manhattan distance to the nearest point.

    Duplicates count once, and fewer than three distinct points have spacing 0. Spacing says nothing
    of closeness to the true front.

    Parameters
    ----------
    F
        Objectives, a pymoo result or a front.
    normalise
        Scale each objective to the points' own range first.

    Examples
    --------
    >>> round(spacing([[0, 3], [1, 2], [3, 0]]), 4)
    1.1547
    """
    points = np.unique(objective_rows(F), axis=0)
    if len(points) < 3:
        return 0.0
    if normalise:
        points = unit_square(points)
    return float(KDTree(points).query(points, k=2, p=1)[0][:, 1].std(ddof=1))


class Scale:
    """One normalisation for comparing fronts: a reference front runs from 0 to 1 in each objective."""

    def __init__(self, reference: Floats) -> None:
        self._ideal, span = reference.min(axis=0), np.ptp(reference, axis=0)
        # A reference of one point has no span; a hundredth of its size stands in.
        self._span = np.where(span > 0, span, np.where(self._ideal != 0, np.abs(self._ideal) / 100, 1))
        self._reference = self.apply(reference)

    def apply(self, points: Floats) -> Floats:
        return (points - self._ideal) / self._span

    def hypervolume(self, points: Floats) -> float:
        """Up to the point 1.1 in every objective."""
        return float(HV(ref_point=np.full(len(self._span), 1.1))(self.apply(points))) if len(points) else 0.0

    def igd_plus(self, points: Floats) -> float:
        return float(IGDPlus(self._reference)(self.apply(points)))
