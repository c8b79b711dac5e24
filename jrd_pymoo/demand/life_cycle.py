"""Telling new and stopped items from those that merely sell seldom."""

from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from ..basics.arrays import Bools, Floats, Ints
from ..basics.units import DAYS
from .history import History

KINDS = ("new", "stopped", "regular", "on-demand")
# A silence at either end counts if chance would give it this seldom, it lasts so many days and so many periods, and it
# is this many times the item's longest pause, which spares seasonal goods.
_NEW_CHANCE, _NEW_DAYS, _NEW_PERIODS = 0.005, 28, 2
_STOPPED_CHANCE, _STOPPED_DAYS, _STOPPED_PERIODS = 0.001, 56, 3
_PAUSE_RATIO = 1.5


class LifeCycles(NamedTuple):
    """Each item's first and last period with a sale, and what those suggest."""

    first: Ints
    last: Ints
    is_new: Bools
    is_stopped: Bools


def _chance_within(selling: Ints, span: Ints, whole: Ints | int) -> Floats:
    """That so many selling periods, spread at random over the whole, all fall within a span at one end of it."""
    return np.exp(gammaln(span + 1) - gammaln(span - selling + 1) - gammaln(whole + 1) + gammaln(whole - selling + 1))


def life_cycles(history: History) -> LifeCycles:
    size, count, days = len(history.names), history.n_periods, DAYS[history.grain]
    item, period, sales = history.by_period(1, np.zeros(size, dtype=np.int64))
    item, period = item[sales > 0], period[sales > 0]
    selling = np.bincount(item, minlength=size)
    first, last, pause = np.full(size, count - 1), np.zeros(size, dtype=np.int64), np.zeros(size, dtype=np.int64)
    np.minimum.at(first, item, period)
    np.maximum.at(last, item, period)
    np.maximum.at(pause, item[1:], np.where(np.diff(item) == 0, np.diff(period) - 1, 0))
    first, last = np.where(selling > 0, first, 0), np.where(selling > 0, last, count - 1)
    silence = count - 1 - last
    is_new = _chance_within(selling, count - first, count) < _NEW_CHANCE
    is_new &= (first * days >= _NEW_DAYS) & (first >= _NEW_PERIODS) & (first > _PAUSE_RATIO * pause)
    is_stopped = _chance_within(selling, last + 1 - first * is_new, count - first * is_new) < _STOPPED_CHANCE
    is_stopped &= (silence * days >= _STOPPED_DAYS) & (silence >= _STOPPED_PERIODS) & (silence > _PAUSE_RATIO * pause)
    return LifeCycles(first, last, is_new, is_stopped)
