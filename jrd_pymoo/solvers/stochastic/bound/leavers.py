"""What it costs at the least that some of a stop's items *leave the nest*: their k is no multiple of its rhythm."""

import numpy as np

from ....basics.arrays import Floats, Ints

# Items slower than this many rhythms are let off the visits that they would add.
SLOWEST_CLASS = 32
# From the slowest class to the fastest, the least visits that an item adds for each of the rhythm's. Under s rhythms,
# it adds fewest with s - 1/2 of them, as every second order then joins a visit.
EXTRA_VISITS: Floats = np.r_[0, 1 / (2 * np.arange(SLOWEST_CLASS - 1, 0, -1) - 1)]


def sums_by(group: Ints, values: Floats, size: int) -> Floats:
    """The sums by group along the last axis, for one time or for both ends of a cell."""
    if values.ndim == 1:
        return np.bincount(group, values, size).astype(float, copy=False)
    return np.array([np.bincount(row, end, size) for row, end in zip(*np.broadcast_arrays(group, values), strict=True)])


def least_mix(entry: Ints, nested: Floats, free: Floats, reach: Floats, extra: Floats) -> Floats:
    """The least value of each entry's items and extra visits. `reach` is in rhythms, and `extra` is by class.

    The fastest item that leaves the nest pays for extra visits, and every slower one then leaves for nothing.
    """
    speed = np.minimum(np.ceil(reach), SLOWEST_CLASS).astype(np.intp)
    slowest_first, size = entry * SLOWEST_CLASS + (SLOWEST_CLASS - speed), extra.shape[-2]
    shape = (*nested.shape[:-1], size, SLOWEST_CLASS)
    left, stayed = (sums_by(slowest_first, part, size * SLOWEST_CLASS).reshape(shape) for part in (free, nested))
    totals = np.cumsum(left, axis=-1) + extra
    totals[..., :-1] += np.cumsum(stayed[..., :0:-1], axis=-1)[..., ::-1]
    return totals.min(axis=-1)
