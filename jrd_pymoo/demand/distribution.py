"""The distribution of demand with a given mean and variance.

Slow demand comes in whole units: Poisson, or negative binomial if it varies more. Any other is a gamma distribution
that is moved to have their skew, so it is near normal for steady demand and has a long tail for lumpy demand.
"""

from functools import cache

import numpy as np
from scipy.special import betainc, gammaincc, gammaln, xlogy

from ..basics.arrays import Bools, Floats, Numbers

# Past this deviation, single units no longer matter. Demand that varies much less than its mean is no count of buyers.
_WHOLE_DEVIATION, _LEAST_DISPERSION = 5, 0.9
# A negative binomial with this variance over its mean stands for the Poisson distribution.
_POISSON = 1 + 1e-6
# Chances are summed for so many units. Past so many deviations and lumps, demand has none that matters.
_SUMMED_UNITS, _REACH = 12, 12
# The gamma table's axes: the log of the shape, and the level as a near-normal score (Wilson and Hilferty).
_LOG_SHAPES, _SCORES = np.linspace(np.log(1e-4), np.log(1e5), 200), np.linspace(-7, 9, 400)
# The table does not tell chances under this apart.
_RARE = 1e-4
_TINY = 1e-12


def is_count(mean: Floats, variance: Floats) -> Bools:
    return variance >= _LEAST_DISPERSION * mean


def is_whole(mean: Floats, variance: Floats) -> Bools:
    return (variance < _WHOLE_DEVIATION**2) & is_count(mean, variance) & (mean > _TINY)


def _excess_in_the_tail(mean: Floats, dispersion: Floats, level: Floats) -> Floats:
    units, size, odds = np.floor(level), mean / (dispersion - 1), 1 - 1 / dispersion
    log_chance = gammaln(units + size) - gammaln(size) - gammaln(units + 1) - size * np.log(dispersion)
    at_units = np.exp(log_chance + xlogy(units, odds))
    return (mean - level) * betainc(units + 1, size, odds) + (mean + (dispersion - 1) * units) * at_units


def _whole_excess(mean: Floats, variance: Floats, level: Floats) -> Floats:
    """The first few chances follow from each other, which is many times quicker than the closed form."""
    dispersion, counts = np.maximum(variance / mean, _POISSON), np.arange(_SUMMED_UNITS)
    ratios = (mean[:, None] + (dispersion[:, None] - 1) * (counts - 1)) / (dispersion[:, None] * np.maximum(counts, 1))
    ratios[:, 0] = dispersion ** (-mean / (dispersion - 1))
    chances = np.cumprod(ratios, axis=1)
    cells = np.clip(level, 0, _SUMMED_UNITS - 1).astype(np.intp) + _SUMMED_UNITS * np.arange(len(mean))
    chance_under, units_under = (np.cumsum(part, axis=1).take(cells) for part in (chances, chances * counts))
    found = np.where(level < _SUMMED_UNITS, mean - units_under - level * (1 - chance_under), 0)
    tail = np.nonzero((level >= _SUMMED_UNITS) & (level < mean + _REACH * (np.sqrt(variance) + dispersion - 1)))
    found[tail] = _excess_in_the_tail(mean[tail[-1]], dispersion[tail[-1]], level[tail])
    return np.maximum(found, 0)


@cache
def _gamma_table() -> Floats:
    """The excess in units of `_gamma_unit`, by shape and score. A replay asks for millions, so they are looked up."""
    shape = np.exp(_LOG_SHAPES)[:, None]
    level = shape * (1 + _SCORES / (3 * np.sqrt(shape))) ** 3
    above = shape * gammaincc(shape + 1, level.clip(min=0)) - level * gammaincc(shape, level.clip(min=0))
    return np.maximum(above / _gamma_unit(shape, np.sqrt(shape)), 0)


def _gamma_unit(mean: Floats, deviation: Floats) -> Floats:
    """The deviation for steady demand, and the mean for lumpy demand."""
    return mean * deviation / (mean + deviation)


def _gamma_excess(mean: Floats, variance: Floats, level: Numbers) -> Floats:
    deviation = np.sqrt(np.maximum(variance, _TINY))
    skew = np.maximum(2 * variance / np.maximum(mean, _TINY) - 1, _TINY) / deviation
    log_shape = np.clip(2 * np.log(2 / skew), _LOG_SHAPES[0], _LOG_SHAPES[-1])
    root = np.exp(log_shape / 2)
    own_mean = np.where(log_shape > _LOG_SHAPES[0], root * deviation, np.maximum(mean, _TINY))
    row = np.rint((log_shape - _LOG_SHAPES[0]) / (_LOG_SHAPES[1] - _LOG_SHAPES[0])).astype(np.intp)
    score = 3 * root * (np.cbrt(np.maximum(1 + (level - mean) / own_mean, 0)) - 1)
    place = np.clip((score - _SCORES[0]) / (_SCORES[1] - _SCORES[0]), 0, len(_SCORES) - 1.001)
    column, table = place.astype(np.intp), _gamma_table().ravel()
    left, right = (table.take(row * len(_SCORES) + column + side) for side in (0, 1))
    return _gamma_unit(own_mean, deviation) * (left + (place - column) * (right - left))


def excess(mean: Floats, variance: Floats, level: Numbers) -> Floats:
    """By how much demand exceeds a level, on average. The mean and the variance have the level's last axes."""
    found = _gamma_excess(mean, variance, level)
    if (items := is_whole(mean, variance)).any():
        found[..., items] = _whole_excess(mean[items], variance[items], np.broadcast_to(level, found.shape)[..., items])
    return np.where(level > 0, np.maximum(found, mean - level), mean - level)


def excess_once_reached(mean: Floats, variance: Floats, level: Floats) -> Floats:
    """By how much demand exceeds a level, on average, if it is known to have reached it."""
    above = excess(mean, variance, level)
    chance = excess(mean, variance, level - 1) - above
    # Far in the tail, what follows is about one more lump.
    lump = np.maximum(variance / np.maximum(mean, _TINY) - 1, 0)
    return np.minimum(np.where(chance > _RARE, above / np.maximum(chance, _RARE), lump), mean + lump)


def draws(mean: Floats, variance: Floats, n_rows: int, rng: np.random.Generator) -> Floats:
    """Rows of demand. Sums of them keep to the family, so a count of buyers is drawn in whole units however large."""
    counted, mean = is_count(mean, variance), np.maximum(mean, _TINY)
    scale = np.maximum(variance / mean - counted, _TINY)
    rates = rng.gamma(mean / scale, scale, (n_rows, len(mean)))
    return np.where(counted, rng.poisson(rates * counted), rates)
