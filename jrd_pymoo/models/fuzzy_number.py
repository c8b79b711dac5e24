"""Fuzzy numbers: membership, credibility, signed distance and fuzzy simulation."""

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from ..basics import checks
from ..basics.arrays import Floats, Ints
from ..basics.frozen import Frozen

# The weights of a triangle's lowest, likeliest and highest value in its signed distance.
SIGNED_DISTANCE = np.array([0.25, 0.5, 0.25])
_GRADES = {1: (1.0,), 3: (0.0, 1.0, 0.0), 4: (0.0, 1.0, 1.0, 0.0)}


def _polyline(x: ArrayLike, xs: Floats, ys: Floats, side: Literal["left", "right"]) -> Floats:
    """As `np.interp`, but `side` says which end of a vertical step holds."""
    points = np.asarray(x, dtype=float)
    after = np.searchsorted(xs, points, side=side)
    left, right = np.maximum(after - 1, 0), np.minimum(after, len(xs) - 1)
    run = xs[right] - xs[left]
    share = (np.clip(points, xs[0], xs[-1]) - xs[left]) / np.where(run > 0, run, 1)
    return ys[left] + share * (ys[right] - ys[left])


def _climb(values: Floats, grades: Floats) -> Floats:
    """The corners of the running maximum of a membership function, up to its first peak."""
    corners = [(values[0], 0.0), (values[0], grades[0])]
    for i in range(1, int(grades.argmax()) + 1):
        level = corners[-1][1]
        if grades[i] > level:
            share = (level - grades[i - 1]) / (grades[i] - grades[i - 1])
            corners += [(values[i - 1] + share * (values[i] - values[i - 1]), level), (values[i], grades[i])]
    return np.array(list(dict.fromkeys(corners)))


class FuzzyNumber(Frozen):
    """A fuzzy number whose membership is linear between given points.

    Parameters
    ----------
    values
        One number (crisp), three (triangular), four (trapezoidal), or any number with `grades`.
    grades
        The membership of each value, from 0 to 1 and reaching 1.

    Examples
    --------
    >>> major_cost = FuzzyNumber((175, 185, 255))
    >>> major_cost.signed_distance, float(major_cost.credibility(220))
    (200.0, 0.75)
    """

    _fields = ("values", "grades")
    values: Floats
    grades: Floats

    def __init__(self, values: ArrayLike | Iterable[float], grades: ArrayLike | None = None) -> None:
        given = list(values) if np.iterable(values) and not isinstance(values, str) else [values]
        points = np.array([checks.number("major_cost", value) for value in given])
        if grades is None and len(points) not in _GRADES:
            raise ValueError(f"major_cost has {len(points)} values: give one, three (a triangle) or four (a trapezoid)")
        if np.any(np.diff(points) < 0):
            shown = ", ".join(f"{value:.12g}" for value in points[:8])
            raise ValueError(f"major_cost is ({shown}): put the values in order, lowest first")
        heights = np.array(_GRADES[len(points)] if grades is None else grades, dtype=float)
        if heights.shape != points.shape or not (heights.size and heights.min() >= 0 and heights.max() == 1):
            raise ValueError(
                f"major_cost has the grades {np.array2string(heights, threshold=8)}: "
                "give one for each value, from 0 to 1 and reaching 1"
            )
        self._freeze(values=points, grades=heights)

    @classmethod
    def from_function(cls, membership: Callable[[float], float], low: float, high: float, n_points: int = 1001) -> Self:
        """Tabulate any membership function between `low` and `high`."""
        span = checks.number("low", low), checks.number("high", high)
        values = np.linspace(*span, checks.whole("n_points", n_points, 2, 100_000))
        grades = np.array([membership(value) for value in values.tolist()], dtype=float)
        # A sharp peak may fall between two points.
        return cls(values, grades / grades.max() if 0.99 <= grades.max() <= 1 else grades)

    @cached_property
    def _corners(self) -> tuple[Floats, Floats]:
        """The corners of s -> Cr{S <= s} = (Pos{S <= s} + 1 - Pos{S > s}) / 2."""
        rise = _climb(self.values, self.grades)
        fall = _climb(self.values[::-1], self.grades[::-1])[::-1]
        return np.r_[rise[:, 0], fall[:, 0]], np.r_[rise[:, 1] / 2, 1 - fall[:, 1] / 2]

    @property
    def low(self) -> float:
        values, levels = self._corners
        return float(values[levels == 0][-1])

    @property
    def high(self) -> float:
        return float(self.quantile(1))

    @cached_property
    def signed_distance(self) -> float:
        """The defuzzified value: (a + 2b + c) / 4 for a triangle."""
        values, levels = self._corners
        return float(np.trapezoid(values, levels))

    def membership(self, value: ArrayLike) -> Floats:
        points = np.asarray(value, dtype=float)
        sides = (
            _polyline(points, self.values, self.grades, "left"),
            _polyline(points, self.values, self.grades, "right"),
        )
        return np.maximum(*sides) * ((points >= self.values[0]) & (points <= self.values[-1]))

    def credibility(self, limit: ArrayLike) -> Floats:
        """Cr{S <= limit}, in closed form."""
        return _polyline(limit, *self._corners, "right")

    def quantile(self, credibility: ArrayLike) -> Floats:
        """The least limit that has this credibility."""
        return _polyline(credibility, *self._corners[::-1], "left")

    def __iter__(self) -> Iterator[float]:
        return iter(self.values.tolist())

    def __repr__(self) -> str:
        if tuple(self.grades) == _GRADES.get(len(self.values)):
            return f"FuzzyNumber({tuple(self)})"
        return f"<FuzzyNumber of {len(self.values)} points from {self.low:g} to {self.high:g}>"


def credibility_corners(number: FuzzyNumber) -> tuple[Floats, Floats]:
    """The limits at which the credibility bends, and its value at each."""
    return number._corners


def corner_weights(credibility: ArrayLike) -> Floats:
    """On a last axis, the weights of a triangle's three corners in the least limit that has this credibility."""
    side = 2 * np.asarray(credibility, dtype=float) - 1
    return np.stack([np.maximum(-side, 0), 1 - np.abs(side), np.maximum(side, 0)], axis=-1)


def credibility_of_sum(number: FuzzyNumber, triangles: Floats, limit: Floats) -> Floats:
    """Cr{S + X <= limit} for triangles X, whose corners are on a last axis. At each credibility the values add up."""
    values, levels = number._corners
    totals = values + triangles @ corner_weights(levels).T
    after = (totals <= limit[..., None]).sum(axis=-1, keepdims=True)
    left, right = np.maximum(after - 1, 0), np.minimum(after, len(levels) - 1)
    start, end = np.take_along_axis(totals, left, -1), np.take_along_axis(totals, right, -1)
    share = np.clip((limit[..., None] - start) / np.where(end > start, end - start, 1), 0, 1)
    return (levels[left] + share * (levels[right] - levels[left]))[..., 0]


class FuzzySimulation:
    """Credibility from sampled values (Zeng et al. 2014, section 3.2).

    One sample serves every call, so a plan keeps its estimate for the whole of a run. With other uncertain costs,
    each sample draws one grade and one side for all: a total rises with every cost, so no other mix can decide it.
    """

    def __init__(self, number: FuzzyNumber, n_samples: int, seed: int, with_others: bool = False) -> None:
        rng = np.random.default_rng(seed)
        if with_others:
            levels = np.sort(rng.random(n_samples))
            self._samples, self._weights = number.quantile(levels), corner_weights(levels)
            grades = self._weights[:, 1]
        else:
            self._samples = np.sort(rng.uniform(number.low, number.high, n_samples))
            grades = number.membership(self._samples)
        self._within = np.r_[0, np.maximum.accumulate(grades)]
        self._beyond = np.r_[np.maximum.accumulate(grades[::-1])[::-1], 0]

    def _from_count(self, within: Ints) -> Floats:
        return (self._within[within] + 1 - self._beyond[within]) / 2

    def credibility(self, limit: ArrayLike) -> Floats:
        return self._from_count(np.searchsorted(self._samples, np.asarray(limit, dtype=float), side="right"))

    def credibility_of_sum(self, triangles: Floats, limit: Floats) -> Floats:
        """The samples' totals rise, so halving counts those within the limit."""
        count, size = np.zeros(limit.shape, dtype=np.int64), len(self._samples)
        for power in reversed(range(size.bit_length())):
            sample = np.minimum(count + (1 << power), size) - 1
            total = self._samples[sample] + (triangles * self._weights[sample]).sum(axis=-1)
            count = np.where(total <= limit, sample + 1, count)
        return self._from_count(count)
