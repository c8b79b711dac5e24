"""Which items fall due together, and how often, without walking lcm(k) periods.

Divisibility of a period's number by different primes is independent, so periods are
classed by the power of each prime that they hold.
"""

import math
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from ...basics.arrays import Bools, Floats, Ints

MAX_MULTIPLIER = 2**20
MAX_CLASSES = 5000


class TooManyClassesError(ValueError):
    """The periods fall into more kinds than can be routed."""


@lru_cache(maxsize=4096)
def prime_powers(value: int) -> dict[int, int]:
    """The largest power of each prime that divides `value`, by rising prime."""
    powers: dict[int, int] = {}
    prime = 2
    while value > 1:
        if prime * prime > value:
            prime = value
        while value % prime == 0:
            powers[prime] = powers.get(prime, 1) * prime
            value //= prime
        prime += 1
    return powers


def _levels(multipliers: Iterable[int]) -> dict[int, set[int]]:
    levels: dict[int, set[int]] = {}
    for multiplier in multipliers:
        for prime, power in prime_powers(multiplier).items():
            levels.setdefault(prime, {1}).add(power)
    return levels


def count_classes(multipliers: Ints) -> float:
    return float(np.prod([len(powers) for powers in _levels(multipliers.tolist()).values()], dtype=float))


def check_classes(count: float) -> None:
    if count > MAX_CLASSES:
        raise TooManyClassesError(
            f"k makes {count:,.0f} kinds of period to route, past the limit of {MAX_CLASSES:,}: "
            "keep k to the divisors of one horizon, such as 360"
        )


def period_classes(multipliers: Ints) -> tuple[Floats, Bools]:
    """The share of periods in each class, and which multipliers are due in it."""
    shares, due = np.ones(1), np.ones((1, len(multipliers)), dtype=bool)
    for powers in _levels(multipliers.tolist()).values():
        levels = np.array(sorted(powers))
        at_least = 1 / levels
        at_least[:-1] -= at_least[1:].copy()
        divides = levels[:, None] >= np.gcd(multipliers, levels[-1])
        shares = (shares[:, None] * at_least).ravel()
        due = (due[:, None] & divides).reshape(len(shares), -1)
    return shares, due


def lone_primes(multipliers: Ints) -> Ints:
    """For each multiplier, its prime above 7 that needs no classes of its own, or 1.

    Such a prime is never squared and never shares a multiplier with a larger one.
    """
    factors = [prime_powers(multiplier) for multiplier in multipliers.tolist()]
    tangled = {p for powers in factors for p, power in powers.items() if power > p or p < max(powers)}
    largest = [max(powers, default=1) for powers in factors]
    return np.array([p if p > 7 and p not in tangled else 1 for p in largest])


def share_due(k: Ints, group: Ints) -> Floats:
    """For each group of items, numbered from 0, the share of periods in which any of them is due."""
    multipliers, column = np.unique(k, return_inverse=True)
    primes = lone_primes(multipliers)
    if count_classes(multipliers // primes) > MAX_CLASSES:
        if group.any():
            return np.concatenate([share_due(k[group == g], group[group == g] * 0) for g in range(group.max() + 1)])
        return np.array([1 - share_idle(tuple(multipliers.tolist()))])
    shares, due = period_classes(multipliers // primes)
    uses = np.zeros((group.max() + 1, len(multipliers)))
    uses[group, column] = 1
    idle = np.ones((len(uses), len(shares)))
    for prime in np.unique(primes):
        # Given its class, a period holds a lone prime by a chance of its own.
        idle *= 1 - (uses[:, primes == prime] @ due[:, primes == prime].T > 0) / prime
    return 1 - idle @ shares


@lru_cache(maxsize=65_536)
def share_idle(multipliers: tuple[int, ...]) -> float:
    """The share of periods that none of these divides, by splitting on the powers of one prime after another."""
    needed: list[int] = []
    for multiplier in multipliers:
        if all(multiplier % smaller for smaller in needed):
            needed.append(multiplier)
    uses = Counter(prime for multiplier in needed for prime in prime_powers(multiplier))
    if max(uses.values(), default=0) <= 1:
        return math.prod(1 - 1 / multiplier for multiplier in needed)
    prime = uses.most_common(1)[0][0]
    held = [prime_powers(multiplier).get(prime, 1) for multiplier in needed]
    levels = sorted({1, *held})
    idle = 0.0
    for level, next_level in zip(levels, [*levels[1:], math.inf], strict=True):
        rest = {multiplier // power for multiplier, power in zip(needed, held, strict=True) if power <= level}
        idle += (1 / level - 1 / next_level) * share_idle(tuple(sorted(rest)))
    return idle


def subset_sums(table: Floats, sign: int = 1) -> Floats:
    """Along the last axis, each bit mask's sum over its subsets; `sign=-1` undoes that."""
    sums = table.copy()
    for bit in range(table.shape[-1].bit_length() - 1):
        halves = sums.reshape(-1, 2, 1 << bit)
        halves[:, 1] += sign * halves[:, 0]
    return sums


def chance_within(multipliers: Ints, masks: Ints, n_stops: int) -> Floats:
    """For every set of stops W, the share of periods whose visits all lie within W.

    `masks` holds the bit of the stop that each multiplier calls at.
    """
    primes = lone_primes(multipliers)
    shares, due = period_classes(multipliers // primes)
    visits = due * masks
    certain = np.bitwise_or.reduce(visits[:, primes == 1], axis=1)
    lone = np.unique(primes[primes > 1])
    possible = np.zeros((len(shares), len(lone)), dtype=np.int64)
    for column, prime in enumerate(lone):
        possible[:, column] = np.bitwise_or.reduce(visits[:, primes == prime], axis=1)
    # Classes that differ only in their certain visits share one product.
    seen: dict[bytes, int] = {}
    pattern = np.array([seen.setdefault(row.tobytes(), len(seen)) for row in possible])
    patterns = possible[np.unique(pattern, return_index=True)[1]]
    within: Floats = np.zeros((len(patterns), 1 << n_stops))
    np.add.at(within, (pattern, certain), shares)
    within = subset_sums(within)
    outside = ~np.arange(1 << n_stops)
    for prime, stops in zip(lone, patterns.T, strict=True):
        within *= 1 - ((stops[:, None] & outside) != 0) / prime
    return within.sum(axis=0)
