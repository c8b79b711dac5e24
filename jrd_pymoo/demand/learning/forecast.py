"""Forecasts that learn one period at a time, and so never see what they forecast.

Several simple forecasters run side by side: levels with a short, a middling and a long memory and one with a trend,
each without a season, with that of all items, and with the item's own. An item's forecast is their mean, weighted by
how well they have done over its horizon, for it and for all items. Where sales look steady, their mean takes over.
"""

from collections import deque
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import expit, logsumexp

from ...basics.arrays import Floats, Ints
from ...basics.units import DAYS
from ..history import History
from ..outlook import FAR, Outlook
from ..timeline import Timeline, edges_of
from .bursts import Bursts
from .lumps import Lumps
from .season import seasonal_shapes
from .spread import Spread
from .steadiness import Steadiness, Steady

# Half-lives in days, and the least in periods: of the levels, of a trend's effect, and of what past errors tell.
_LEVEL_DAYS, _LEVEL_PERIODS = np.array([14, 60, 240]), np.array([1, 3, 10])
_TREND_DAYS = 90
_ERROR_DAYS, _ERROR_PERIODS = 180, 12
# The errors of all items together count for at most this many of an item's own.
_POOLED_ERRORS = 30
# A trend moves a level by at most this share of it.
_GREATEST_TREND = 0.75
_LEVEL_YEARS, _OPENING_DAYS = 2, 28
# Forecasts follow season and trend for this many days past the longest horizon.
_REACH_DAYS = 120
_N_SHAPES, _N_LEVELS = 3, 4
_TINY = 1e-12


class _Made(NamedTuple):
    """What each forecaster, and their mean, expected over each item's horizon."""

    each: Floats
    mean: Floats
    is_known: Floats


def _memory(days: Floats | float, least_periods: Ints | int, period_days: float) -> Floats:
    return 0.5 ** (1 / np.maximum(days / period_days, least_periods))


class Forecaster:
    """Daily sales are taken by the week. `horizon` has the days over which errors are measured.

    Items without a sale so far keep the outlook `prior`. Errors are those of the outlook once it is `overruled`.
    """

    def __init__(
        self, history: History, horizon: Floats, prior: Outlook, overruled: Callable[[Outlook], Outlook]
    ) -> None:
        self._history, self._prior, self._overruled = history, prior, overruled
        self._length = 7 if history.grain == "day" else 1
        self._days = DAYS[history.grain] * self._length
        self._year, self._opening = DAYS["year"] / self._days, max(round(_OPENING_DAYS / self._days), 1)
        self._horizon = np.clip(np.round(horizon / self._days), 1, round(self._year)).astype(np.int64)
        self._ahead = int(
            max(min((horizon.max() + _REACH_DAYS) / self._days + 2, _LEVEL_YEARS * self._year), self._horizon.max())
        )
        size = len(horizon)
        # A burst that has ended is no guide to the level, but it may come again in a year.
        self._rates, self._seasonal_rates = np.zeros((2, history.n_periods // self._length, size))
        # For the periods within a horizon: the share that was seen.
        self._seen: deque[Floats] = deque(maxlen=int(self._horizon.max()))
        self._first = np.full(size, FAR)
        self._error_memory = float(_memory(_ERROR_DAYS, _ERROR_PERIODS, self._days))
        self._losses = np.zeros((_N_SHAPES * _N_LEVELS + 1, size))
        self._spread = Spread(size, self._error_memory)
        self.lumps, self._steadiness = Lumps(size), Steadiness(size, self._year)
        self.bursts = Bursts(size, self._days)
        self._made: deque[_Made] = deque(maxlen=int(self._horizon.max()))
        self._count = 0
        self.outlook = prior

    def _edges(self, first: int, count: int) -> Ints:
        return edges_of(self._history, np.arange(first, first + count + 1) * self._length)

    @property
    def period(self) -> tuple[int, int]:
        """The first day of the period to be learnt next, and the day after its last."""
        first, end = self._edges(self._count, 1).tolist()
        return first, end

    def learn(self, units: Floats, seen: Floats) -> None:
        """`seen` is the share of the period in which the units are real sales."""
        first, end = self.period
        sold, forecast = np.maximum(units, 0) / (end - first), self.outlook.path.on(first)
        rates = self.bursts.learn(self._rates[: self._count], sold, forecast)
        self._rates[self._count] = self._seasonal_rates[self._count] = rates
        self._seen.appendleft(seen)
        self._first = np.where(rates > 0, np.minimum(self._first, self._count), self._first)
        self.lumps.learn(rates * (end - first), seen > 0)
        self._count += 1
        self._score()
        self._forecast(self._steadiness.learn(self._rates[: self._count], self._first, seen))

    def _score(self) -> None:
        """Set the forecasts whose horizons have just ended against what was sold."""
        each, (mean, sold, weight) = np.zeros(self._losses.shape), np.zeros((3, len(self._first)))
        for horizon in np.unique(self._horizon[self._horizon <= len(self._made)]).tolist():
            items, made = self._horizon == horizon, self._made[-horizon]
            lengths = np.diff(self._edges(self._count - horizon, horizon))
            sold[items] = lengths @ self._rates[self._count - horizon : self._count, items]
            each[:, items], mean[items] = made.each[:, items], made.mean[items]
            # Horizons overlap, so each error is only partly news.
            weight[items] = made.is_known[items] / horizon
        seen = sum(share * (age < self._horizon) for age, share in enumerate(self._seen)) / self._horizon
        self._losses = self._error_memory * self._losses + weight * (each - sold) ** 2
        # Where the forecast stood in for sales it made no error, so the other days stand for the whole horizon.
        errors = (sold - mean) / np.sqrt(np.maximum(seen, _TINY))
        self._spread.learn(mean, np.maximum(mean + errors, 0), weight * seen)

    def _weights(self, steady: Steady) -> tuple[Floats, Floats]:
        """By shape, level and item, the likelihood of each forecaster's errors; and the share of the plain mean."""
        usual, count = self._losses[:-1].mean(axis=0), self._spread.count
        relative = (self._losses + _TINY) / (usual + _TINY)
        shares = usual**0.25 * count
        pooled = np.log(relative @ shares / shares.sum()) if shares.any() else np.zeros(len(relative))
        others = min(_POOLED_ERRORS, count.sum() - count.max())
        scores = -(count * np.log(relative) + others * pooled[:, None]) / 2
        total = logsumexp(scores[:-1], axis=0)
        plain = expit(steady.log_odds + scores[-1] - total + np.log(len(scores) - 1))
        return np.exp(scores[:-1] - total).reshape(_N_SHAPES, _N_LEVELS, -1), plain

    def _levels(self, past_shape: Floats) -> tuple[Floats, Floats]:
        """Each level of sales over a shape, from the item's first sale on, and the slope of the last level."""
        ages = np.arange(len(past_shape))[::-1]
        weights = _memory(_LEVEL_DAYS, _LEVEL_PERIODS, self._days)[:, None] ** ages
        exposure = past_shape * (self._count - 1 - ages[:, None] >= self._first)
        totals = np.maximum(weights @ exposure, _TINY)
        levels = weights @ self._rates[self._count - len(ages) : self._count] / totals
        middling_age, long_age = (weights[1:] * ages) @ exposure / totals[1:]
        slope = (levels[1] - levels[2]) / np.maximum(long_age - middling_age, 1 / self._opening)
        most = _GREATEST_TREND * levels[1] / (middling_age + self._trend_steps()[-1])
        slope = np.clip(slope, -most, most)
        return np.vstack([levels, levels[1] + slope * middling_age]), slope

    def _trend_steps(self) -> Floats:
        """How many periods' worth of a trend each period ahead gets. It fades, and has all but ended within a year."""
        return np.cumsum(_memory(_TREND_DAYS, 1, self._days) ** np.arange(max(self._ahead, round(self._year))))

    def _shapes(self) -> list[Floats]:
        """Each shape over the periods that levels are measured on, and then those ahead."""
        count, year = self._count, round(self._year)
        flat = np.ones((min(count, _LEVEL_YEARS * year) + self._ahead, 1))
        if count < year:
            return [flat]
        periods = np.arange(count - np.clip(count - year, self._opening, year), count + self._ahead)
        return [flat, *seasonal_shapes(self._seasonal_rates[:count], self._first, periods, self._year, self._opening)]

    def _forecast(self, steady: Steady) -> None:
        edges, (weights, plain), shapes = self._edges(self._count, self._ahead), self._weights(steady), self._shapes()
        if len(shapes) == 1:
            weights = weights.sum(axis=0, keepdims=True)
        within = np.arange(self._ahead)[:, None] < self._horizon
        steps, units, each = self._trend_steps()[: self._ahead, None], np.zeros(within.shape), []
        for shape, shares in zip(shapes, weights, strict=True):
            levels, slope = self._levels(shape[: -self._ahead])
            days = shape[-self._ahead :] * np.diff(edges)[:, None]
            units += days * ((shares * levels).sum(axis=0) + shares[-1] * slope * steps)
            each.append(levels * (days * within).sum(axis=0))
            each[-1][-1] += slope * (days * steps * within).sum(axis=0)
        units += plain * (np.diff(edges)[:, None] * steady.rate - units)
        is_known = self._first < FAR
        units[:, self.lumps.has_ended(self._days)] = 0
        units = np.where(
            is_known,
            np.maximum(units, self.lumps.least_units),
            np.diff(edges)[:, None] * self._prior.path.on(edges[0]),
        )
        beyond = units.sum(axis=0) / (edges[-1] - edges[0]) * (FAR - edges[-1])
        path = Timeline(np.r_[edges, FAR], np.vstack([units, beyond]))
        dispersion = self._prior.dispersion.copy()
        self.outlook = Outlook(path, dispersion, is_known)
        mean = self._overruled(self.outlook).mean(edges[0], edges[self._horizon])
        # That of the noise over the horizon, and of the mean's own error.
        noise = steady.noise * self._days**2 * self._horizon * (1 + self._horizon / steady.periods)
        variance = self._spread.variance(mean) ** (1 - plain) * np.maximum(noise, _TINY) ** plain
        np.divide(variance, mean, out=dispersion, where=is_known & (mean > _TINY))
        np.maximum(dispersion, self.lumps.least_dispersion, out=dispersion)
        each = [*each * (_N_SHAPES // len(each)), steady.rate * (edges[self._horizon] - edges[0])]
        self._made.append(_Made(np.vstack(each), mean, is_known.astype(float)))
