"""The gamma distribution, given by its mean and deviation: skewed, never negative, and near normal for steady demand.

Its inverses are read from tables, as a replay asks for millions of them.
"""

from functools import cache

import numpy as np
from scipy.ndimage import map_coordinates
from scipy.special import expit, gammaincc, gammainccinv, logit

from ..basics.arrays import Floats, Numbers

# The tables' axes: the log of the shape, the log odds of exceeding a level, and the log of the excess in deviations.
_LOG_SHAPES = np.linspace(np.log(1e-3), np.log(1e4), 160)
_LOG_ODDS = np.linspace(-25, 12, 186)
_LOG_EXCESSES = np.linspace(-20, 3, 691)
_TINY = 1e-30


def excess(mean: Floats, deviation: Floats, level: Numbers) -> Floats:
    """By how much demand exceeds a level, on average."""
    shape = np.clip((mean / np.maximum(deviation, _TINY)) ** 2, 1e-9, 1e9)
    scaled = np.maximum(level, 0) * shape / np.maximum(mean, _TINY)
    return np.maximum(mean * gammaincc(shape + 1, scaled) - level * gammaincc(shape, scaled), 0)


@cache
def _tables() -> tuple[Floats, Floats]:
    """In deviations from the mean: the level for each chance, and the level plus its excess for each excess."""
    shapes = np.exp(_LOG_SHAPES)[:, None]
    deviations, levels = np.sqrt(shapes), gammainccinv(shapes, expit(_LOG_ODDS))
    standard, excesses = (levels - shapes) / deviations, excess(shapes, deviations, levels) / deviations
    by_excess = [np.interp(_LOG_EXCESSES, np.log(over), z + over) for z, over in zip(standard, excesses, strict=True)]
    return standard, np.array(by_excess)


def _look_up(table: Floats, mean: Floats, deviation: Floats, axis: Floats, values: Floats) -> Floats:
    log_shape = 2 * np.log(np.maximum(mean, _TINY) / np.maximum(deviation, _TINY))
    row, column = (
        np.clip((at - grid[0]) / (grid[1] - grid[0]), 0, len(grid) - 1)
        for at, grid in ((log_shape, _LOG_SHAPES), (values, axis))
    )
    return mean + deviation * map_coordinates(table, np.broadcast_arrays(row, column), order=1, mode="nearest")


def level_for_chance(mean: Floats, deviation: Floats, chance: Floats) -> Floats:
    """The level that demand exceeds with this chance."""
    level = _look_up(_tables()[0], mean, deviation, _LOG_ODDS, logit(np.minimum(chance, 1)))
    return np.where(chance < 1, np.maximum(level, 0), 0)


def level_for_excess(mean: Floats, deviation: Floats, wanted: Floats) -> Floats:
    """The inverse of `excess`."""
    log_excess = np.log(np.maximum(wanted, _TINY) / np.maximum(deviation, _TINY))
    return np.where(wanted < mean, _look_up(_tables()[1], mean, deviation, _LOG_EXCESSES, log_excess), mean) - wanted
