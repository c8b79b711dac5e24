"""Small vectorised searches that both models use."""

from collections.abc import Callable

import numpy as np

from ..basics.arrays import Bools, Floats, Ints, Numbers


def gap_between(value: float, bound: float) -> float:
    return float(value / bound - 1) if bound > 0 else np.inf


def bisect(holds: Callable[[Floats], Bools], good: Floats, bad: Floats, steps: int = 52) -> Floats:
    """The point nearest `bad` at which `holds` was still true; `good` where it never was."""
    for _ in range(steps):
        middle = (good + bad) / 2
        keep = holds(middle)
        good, bad = np.where(keep, middle, good), np.where(keep, bad, middle)
    return good


def chord(low: Floats, high: Floats, at_low: Numbers, at_high: Numbers) -> tuple[Floats, Floats]:
    """A and H of the line A + H T^2 / 2 through two points. It lies below any function concave in T^2."""
    holding = np.maximum(2 * (at_high - at_low) / ((high - low) * (high + low)), 1e-100)
    return at_low - holding * low**2 / 2, holding


def non_dominated(points: Floats) -> Ints:
    """The rows that no other row beats or repeats in two objectives, by rising first objective."""
    order = np.lexsort((points[:, 1], points[:, 0]))
    second = points[order, 1]
    return order[second < np.r_[np.inf, np.minimum.accumulate(second)[:-1]]]


def unit_square(points: Floats) -> Floats:
    span = np.ptp(points, axis=0)
    return (points - points.min(axis=0)) / np.where(span > 0, span, 1)
