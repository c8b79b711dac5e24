"""What it costs at the least that some of a stop's items *leave the nest*: their k is no multiple of its rhythm."""

import numpy as np

from ....basics.arrays import Floats, Ints

# Items slower than this many rhythms are let off the visits that they would add.
SLOWEST_CLASS = 32


def least_extra_visits(rhythms: Ints) -> Floats:
    """For each of the rhythm's visits, from a leaver under s rhythms. It adds fewest with s - 1/2 of them."""
    return 1 / (2 * rhythms - 1)


def sums_by(group: Ints, values: Floats, size: int) -> Floats:
    """The sums by group along the last axis, for one time or for both ends of a cell."""
    if values.ndim == 1:
        return np.bincount(group, values, size).astype(float, copy=False)
    return np.array([np.bincount(row, end, size) for row, end in zip(*np.broadcast_arrays(group, values), strict=True)])


class Leavers:
    """Classes of items by speed, each up to one of some rising numbers of `rhythms`, and a last for all slower ones.

    Attributes
    ----------
    extra_visits
        From the slowest class to the fastest.
    """

    def __init__(self, rhythms: Ints) -> None:
        self.extra_visits: Floats = np.r_[0, least_extra_visits(rhythms[::-1])]
        self._class = len(rhythms) - np.searchsorted(rhythms, np.arange(SLOWEST_CLASS + 1))

    def mixes(self, entry: Ints, size: int, nested: Floats, free: Floats, reach: Floats) -> Floats:
        """The value of each entry's items, by the class of the fastest that leaves. `reach` is in rhythms.

        That item pays for extra visits, and every slower one then leaves for nothing.
        """
        count, speed = len(self.extra_visits), np.minimum(np.ceil(reach), SLOWEST_CLASS).astype(np.intp)
        slowest_first, shape = entry * count + self._class[speed], (*nested.shape[:-1], size, count)
        left, stayed = (sums_by(slowest_first, part, size * count).reshape(shape) for part in (free, nested))
        totals = np.cumsum(left, axis=-1)
        totals[..., :-1] += np.cumsum(stayed[..., :0:-1], axis=-1)[..., ::-1]
        return totals
