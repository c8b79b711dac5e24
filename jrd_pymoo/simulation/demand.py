"""Demand between two moments, for every path and item."""

from collections.abc import Callable

import numpy as np

from ..basics.arrays import Floats, Numbers
from ..basics.units import DAYS
from ..demand.history import History

Demand = Callable[[Numbers, Numbers], Floats]
_MAX_CELLS = 1e8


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
    size, length = len(history.names), DAYS[history.grain] / DAYS[time_unit]
    if size * history.n_periods > _MAX_CELLS:
        raise ValueError(
            f"the history has {history.n_periods:,} periods of {size:,} items, too many to replay: shorten it"
        )
    sales = np.zeros((history.n_periods + 1, size))
    np.add.at(sales, (history.period, history.item), history.quantity)
    before, items = np.cumsum(sales, axis=0) - sales, np.arange(size)

    def sold_by(time: Numbers) -> Floats:
        period, part = np.divmod(np.broadcast_to(time / length, (1, size)), 1)
        row = np.minimum(period.astype(int), history.n_periods)
        return before[row, items] + part * sales[row, items]

    return lambda start, end: sold_by(end) - sold_by(start), history.n_periods * length
