"""The kinds of period of a plan whose items may start late: item i is due in the periods j with j mod k = phase."""

import itertools
import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...basics.arrays import Bools, Floats, Ints, distinct_rows
from .periods import MAX_MULTIPLIER, check_classes, prime_powers

_KEY_BASE = 2 * MAX_MULTIPLIER
# Up to this many periods, walking them all is quicker than going prime by prime.
_SHORT_HORIZON = 720
_MOST_CELLS = 50_000_000


class Timetable(NamedTuple):
    """A *column* is one pair of k and phase. `due` has a row for each kind of period, and `shares` says how common."""

    shares: Floats
    due: Bools
    column: Ints

    def totals(self, amounts: Floats, group: Ints, n_groups: int) -> Floats:
        """For each kind of period and each group, the sum of its due items' amounts."""
        by_column = np.bincount(self.column * n_groups + group, amounts, self.due.shape[1] * n_groups)
        return self.due @ by_column.reshape(-1, n_groups).astype(float, copy=False)


def _merged(shares: Floats, due: Bools) -> tuple[Floats, Bools]:
    first, same = distinct_rows(np.packbits(due, axis=1))
    return np.bincount(same, shares).astype(float), due[first]


def _residue_classes(powers: Ints, phase: Ints) -> tuple[Floats, Bools]:
    """The same for one prime, whose powers in the multipliers are given."""
    if not (phase % powers).any():
        levels = np.union1d(powers, 1)
        return -np.diff(1 / levels, append=0), levels[:, None] >= powers
    if powers.max() * len(powers) > _MOST_CELLS:
        check_classes(float(powers.max()))
    residues = np.arange(powers.max())[:, None]
    return _merged(np.full(len(residues), 1 / len(residues)), residues % powers == phase % powers)


@lru_cache(maxsize=2048)
def _classes(key: bytes) -> tuple[Floats, Bools]:
    k, phase = np.divmod(np.frombuffer(key, dtype=np.int64), _KEY_BASE)
    if (horizon := math.lcm(*k.tolist())) <= _SHORT_HORIZON:
        return _merged(np.full(horizon, 1 / horizon), np.arange(horizon)[:, None] % k == phase)
    factors = [prime_powers(multiplier) for multiplier in k.tolist()]
    shares: Floats = np.ones(1)
    due: Bools = np.ones((1, len(k)), dtype=bool)
    for prime in sorted({prime for powers in factors for prime in powers}):
        own_shares, own_due = _residue_classes(np.array([powers.get(prime, 1) for powers in factors]), phase)
        if len(shares) * own_due.size > _MOST_CELLS:
            check_classes(len(shares) * len(own_shares))
        shares, due = _merged(np.outer(shares, own_shares).ravel(), (due[:, None] & own_due).reshape(-1, len(k)))
        check_classes(len(shares))
    return shares, due


def timetable(k: Ints, phase: Ints | None = None) -> Timetable:
    columns, column = np.unique(k * _KEY_BASE + (0 if phase is None else phase), return_inverse=True)
    return Timetable(*_classes(columns.tobytes()), column)


def distinct_phases(k: Ints) -> list[range]:
    """Starting all items later changes nothing, which leaves each the phases that earlier ones tell apart."""
    horizons = itertools.accumulate(k.tolist(), math.lcm, initial=1)
    return [range(math.gcd(own, horizon)) for own, horizon in zip(k.tolist(), horizons, strict=False)]


def peak(k: Ints, phase: Ints | None, amounts: Floats) -> float:
    """The greatest sum of the amounts that fall due in one period."""
    if phase is None or not phase.any():
        return float(amounts.sum())
    # A prime at which no item is shifted keeps none apart, since some period is a multiple of all its powers.
    shifted = np.unique(np.c_[k, phase][phase > 0], axis=0).tolist()
    primes = {p for own_k, own in shifted for p, power in prime_powers(own_k).items() if own % power}
    multipliers, which = np.unique(k, return_inverse=True)
    parts = [math.prod(power for p, power in prime_powers(m).items() if p in primes) for m in multipliers.tolist()]
    telling = np.array(parts)[which]
    return float(timetable(telling, phase % telling).totals(amounts, 0 * k, 1).max())
