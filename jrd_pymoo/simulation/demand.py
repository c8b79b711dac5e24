"""Demand between two moments, for every path and item."""

from collections.abc import Callable

import numpy as np

from ..basics.arrays import Floats, Numbers
from ..basics.units import DAYS
from ..demand.history import History
from ..demand.timeline import Timeline, timeline_of

Demand = Callable[[Numbers, Numbers], Floats]


def random_demand(mean: Floats, deviation: Floats, distribution: str, paths: int, rng: np.random.Generator) -> Demand:
    """Independent increments. Normal ones can be negative, as in the model; gamma ones are lumpy and never are."""
    shape = (paths, len(mean))
    scale = np.where(deviation > 0, deviation**2 / mean, 1)

    def demand(start: Numbers, end: Numbers) -> Floats:
        length = np.broadcast_to(np.maximum(end - start, 0), shape)
        if not np.any(deviation):
            return mean * length
        if distribution == "gamma":
            return np.where(deviation > 0, rng.gamma(mean * length / scale, scale), mean * length)
        return mean * length + deviation * np.sqrt(length) * rng.standard_normal(shape)

    return demand


def recorded_demand(history: History, time_unit: str) -> tuple[Demand, float]:
    """The sales, spread evenly within each of the history's periods, and how long they last."""
    length, units = DAYS[history.grain] / DAYS[time_unit], timeline_of(history).units
    sales, everywhere = Timeline(np.arange(len(units) + 1), units), np.ones((1, units.shape[1]))
    return lambda start, end: sales.between(everywhere * start / length, everywhere * end / length), len(units) * length
