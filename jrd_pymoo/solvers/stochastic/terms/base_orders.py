"""A stop's *base order* holds the items whose k is its rhythm. Without phases it is the smallest of a nested plan.

The search and the bound both rank a stop's items by what each loses, for the value that it adds, by joining it.
"""

from typing import NamedTuple

import numpy as np

from ....basics.arrays import Floats, Ints, starts_of
from ...leeway import BARRED
from ..multiples import Multiples

EVERY_VISIT = Multiples(np.array([1]))
# What stands for the ratio of an item that must join, or that cannot.
NO_CHOICE = BARRED / 1e10


class Ranking(NamedTuple):
    """The items of several stops, each stop's in rising order of loss for value. `reached` is the running value."""

    order: Ints
    ratio: Floats
    value: Floats
    reached: Floats


def ranked(entry: Ints, joining: Floats, staying_out: Floats, value: Floats) -> Ranking:
    """From each item's cost in the base order and out of it, and its value there. `entry` rises by stop."""
    value = np.where(joining < BARRED / 2, value, 0)
    ratio = np.clip((joining - staying_out) / np.maximum(value, 1e-100), -NO_CHOICE, NO_CHOICE)
    ratio[joining >= BARRED / 2] = NO_CHOICE
    order = np.lexsort((ratio, entry))
    running = np.cumsum(value[order])
    before = (running - value[order])[starts_of(np.bincount(entry))]
    return Ranking(order, ratio[order], value[order], running - before[entry])
