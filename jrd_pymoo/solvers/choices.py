"""The multipliers and cycle times that a calendar allows."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from typing import Self, TypedDict, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from ..basics import checks
from ..basics.arrays import Floats, Ints, Numbers
from ..basics.text import shorten
from ..basics.units import DAYS
from ..models.routing.periods import MAX_MULTIPLIER

MAX_CHOICES = 10_000
# What a user may pass as `multipliers` or `cycle_times`: a keyword, or the allowed values.
Allowed = str | Collection[float] | None
Number = TypeVar("Number", np.floating, np.int64)


def powers_of_two(limit: int = MAX_MULTIPLIER) -> tuple[int, ...]:
    """1, 2, 4, ... up to `limit`, for `multipliers=`."""
    return tuple(1 << power for power in range(checks.whole("limit", limit, 1, MAX_MULTIPLIER).bit_length()))


def divisors_of(horizon: int) -> tuple[int, ...]:
    """The multipliers with which a plan repeats every `horizon` basic periods, for `multipliers=`.

    >>> divisors_of(12)
    (1, 2, 3, 4, 6, 12)
    """
    periods = checks.whole("horizon", horizon, 1, MAX_MULTIPLIER)
    small = [d for d in range(1, math.isqrt(periods) + 1) if periods % d == 0]
    return tuple(sorted({*small, *(periods // d for d in small)}))


def _entries(field: str, given: Allowed, keywords: str) -> list[float]:
    if isinstance(given, str) or not isinstance(given, Collection) or getattr(given, "ndim", 1) != 1:
        raise ValueError(f"{field} is {shorten(repr(given))}: give a list of numbers or {keywords}")
    if not 1 <= len(given) <= MAX_CHOICES:
        raise ValueError(f"{field} has {len(given):,} values: give from 1 to {MAX_CHOICES:,}")
    return list(given)


def allowed_multipliers(multipliers: Allowed) -> Ints | None:
    """The allowed k in rising order, or None for every whole number."""
    if multipliers is None:
        return None
    if isinstance(multipliers, str) and multipliers.replace("_", "-") == "powers-of-two":
        multipliers = powers_of_two()
    entries = _entries("multipliers", multipliers, "'powers-of-two'")
    return np.unique([checks.whole(f"multipliers[{i}]", k, 1, MAX_MULTIPLIER) for i, k in enumerate(entries)])


def neighbours(allowed: NDArray[Number], target: Numbers) -> tuple[NDArray[Number], NDArray[Number]]:
    """The allowed values next below and above each target; past either end, both are that end."""
    below = np.maximum(np.searchsorted(allowed, target, side="right") - 1, 0)
    above = np.minimum(np.searchsorted(allowed, target), len(allowed) - 1)
    return allowed[below], allowed[above]


class _CycleFields(TypedDict):
    step: float | None
    values: Floats | None
    most: float


@dataclass(frozen=True, eq=False)
class CycleTimes:
    """Any T up to `most`, or the multiples of `step`, or the listed `values`."""

    step: float | None = None
    values: Floats | None = None
    most: float = np.inf

    @classmethod
    def from_fields(cls, fields: object) -> Self:
        """From the `vars` of another, as a pickle holds them."""
        return cls(**cast(_CycleFields, fields))

    @property
    def discrete(self) -> bool:
        return self.step is not None or self.values is not None

    def around(self, target: Numbers) -> tuple[Floats, Floats]:
        """The allowed times next below and above each target."""
        if self.values is not None:
            return neighbours(self.values, target)
        if self.step is None:
            return (np.minimum(target, self.most),) * 2
        steps = np.maximum(target / self.step, 1)
        return np.floor(steps + 1e-9) * self.step, np.ceil(steps - 1e-9) * self.step

    def within(self, low: Numbers, high: Numbers) -> tuple[Floats, Floats]:
        """The first allowed time from `low` on, and the last up to `high`; infinity and zero where there is none."""
        if self.values is not None:
            first, after = np.searchsorted(self.values, low), np.searchsorted(self.values, high, side="right")
            return np.append(self.values, np.inf)[first], np.append(0, self.values)[after]
        if self.step is None:
            return np.asarray(low, dtype=float), np.minimum(high, self.most)
        first, last = np.ceil(low / self.step * (1 - 1e-15)), np.floor(high / self.step * (1 + 1e-15))
        return np.maximum(first, 1) * self.step, last * self.step

    def cover(self, low: float, high: float, ratio: float) -> Floats:
        """Allowed times about `ratio` apart, with every allowed time from `low` to `high` in their span."""
        count = max(1, math.ceil(math.log(max(high / low, 1)) / math.log(ratio))) + 1
        return np.unique(self.around(np.geomspace(low, max(low, high), count)))

    def inside(self, low: Floats, high: Floats, target: Floats | None = None) -> Floats:
        """An allowed time in each interval, near the target or else the middle; NaN where none lies strictly within."""
        below, above = self.around(np.sqrt(low * high) if target is None else target)
        middle = np.where(below > low, below, above)
        return np.where((low < middle) & (middle < high), middle, np.nan)


def allowed_cycle_times(cycle_times: Allowed, time_unit: str) -> CycleTimes:
    if cycle_times is None:
        return CycleTimes()
    if isinstance(cycle_times, str) and cycle_times.removesuffix("s") in DAYS:
        return CycleTimes(step=DAYS[cycle_times.removesuffix("s")] / DAYS[time_unit])
    entries = _entries("cycle_times", cycle_times, "'days' or 'weeks'")
    times = [checks.number(f"cycle_times[{i}]", time, positive=True) for i, time in enumerate(entries)]
    return CycleTimes(values=np.unique(times))
