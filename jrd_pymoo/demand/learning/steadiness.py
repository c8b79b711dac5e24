"""Whether an item's sales are noise around one level, which its mean over years then forecasts best.

Errors over a long horizon are too few to show that. So the means of the last quarters are set against the noise from
one period to the next: for steady sales they differ by no more than that noise explains.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import expit, logsumexp

from ...basics.arrays import Floats, Ints

# Three years of quarters. The latest weeks stand apart, so that a fresh change shows.
_QUARTERS, _LATEST_SHARES = 12, np.array([0, 1 / 6, 1 / 2])
# Sales that are not steady vary so many times as much as their noise explains, each with the same chance.
_UNSTEADY = np.array([2.5, 6, 25])[:, None]
# The share of steady items is found from all of them, and settles in so many rounds.
_ROUNDS = 4
_TINY = 1e-12


class Steady(NamedTuple):
    """The mean rate, the noise's variance around it, the periods that show them, and the log odds of being steady."""

    rate: Floats
    noise: Floats
    periods: Floats
    log_odds: Floats


class Steadiness:
    def __init__(self, size: int, year: float) -> None:
        """`year` is in periods."""
        self._ages = np.unique(np.round(np.r_[_LATEST_SHARES, np.arange(1, _QUARTERS + 1)] * year / 4)).astype(np.int64)
        self._year, self._memory = year, 1 - 1 / self._ages[-1]
        # Fading sums of half the squared steps between two periods, and of their number.
        self._squares, self._steps = np.zeros((2, size))

    def learn(self, rates: Floats, first: Ints, seen: Floats) -> Steady:
        """`rates` has all periods so far, with one more than last time. `first` is each item's first with a sale.

        `seen` is the share of the last period that rests on sales; the rest has no noise.
        """
        count, ages = len(rates), self._ages
        has_step = first < count - 1
        self._squares = self._memory * self._squares + has_step * (rates[-1] - rates[max(count - 2, 0)]) ** 2 / 2
        self._steps = self._memory * self._steps + has_step * seen
        noise = self._squares / np.maximum(self._steps, 1)

        age = np.arange(min(count, ages[-1]))[::-1]
        sums = ((age >= ages[:-1, None]) & (age < ages[1:, None])) @ rates[count - len(age) :]
        lengths = np.diff(np.clip(count - first, 0, ages[:, None]), axis=0)
        periods = np.maximum(lengths.sum(axis=0), 1)
        rate = sums.sum(axis=0) / periods
        between = ((sums - lengths * rate) ** 2 / np.maximum(lengths, 1)).sum(axis=0) / np.maximum(noise, _TINY)

        # Fisher's F distribution. Steps overlap, so three of them tell as much as two that do not.
        freedom, own = np.maximum((lengths > 0).sum(axis=0) - 1, 0), np.maximum(self._steps * 2 / 3, 1)
        scales = np.vstack([[1], _UNSTEADY])
        fits = -freedom / 2 * np.log(scales) - (freedom + own) / 2 * np.log1p(between / (scales * own))
        evidence = fits[0] - logsumexp(fits[1:], axis=0) + np.log(len(_UNSTEADY))
        # A season shows only once a year has passed.
        tells, usual = periods >= self._year, 0.0
        for _ in range(_ROUNDS):
            steady = expit(evidence[tells] + usual).sum()
            usual = np.log((steady + 1 / 2) / (tells.sum() - steady + 1 / 2))
        return Steady(rate, noise, periods, np.where(tells, evidence + usual, -np.inf))
