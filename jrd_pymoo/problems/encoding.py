"""The mixed-integer encoding: k first, then any other whole genes, then real ones, with T last."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from ..basics.arrays import Floats, Ints
from ..solvers.choices import CycleTimes, neighbours

# T cannot be zero, so a bound of zero stands for this share of its greatest.
_SHORTEST_SHARE = 1e-6
_ANY_CYCLE = CycleTimes()


@dataclass(frozen=True, eq=False)
class Encoding:
    low: Floats
    high: Floats
    n_items: int
    n_whole: int
    multipliers: Ints | None = None
    cycles: CycleTimes = _ANY_CYCLE

    @property
    def margin(self) -> Floats:
        """How far past a bound a gene still stands for that bound: half a step, or a tenth of z's range.

        Both ends of the stochastic front have every z on a bound, which draws would otherwise never hit.
        """
        margin = np.r_[(self.high - self.low)[:-1] / 10, 0]
        margin[: self.n_whole] = 0.5
        return margin

    def within(self, low: Floats, high: Floats) -> Self:
        """With other bounds, each drawn in to the nearest value that its gene can take."""
        if np.array_equal(low, self.low) and np.array_equal(high, self.high):
            return self
        least, most, whole, k = np.maximum(low, 0), high.copy(), slice(self.n_whole), slice(self.n_items)
        least[whole], most[whole] = np.maximum(np.ceil(low[whole]), 1), np.floor(high[whole])
        if self.multipliers is not None:
            least[k], most[k] = neighbours(self.multipliers, least[k])[1], neighbours(self.multipliers, most[k])[0]
        least[-1] = least[-1] or _SHORTEST_SHARE * most[-1]
        least[-1], most[-1] = self.cycles.within(least[-1], most[-1])
        usable = np.isfinite(most) & (low * (1 - 1e-12) <= least) & (least <= most) & (most <= high * (1 + 1e-12))
        usable[-1] &= most[-1] > 0
        for gene in np.flatnonzero(~usable)[:1]:
            raise ValueError(
                f"xl[{gene}] and xu[{gene}] are {low[gene]:g} and {high[gene]:g}: "
                "give finite bounds with an allowed value between"
            )
        return replace(self, low=least, high=most)

    def read(self, x: ArrayLike) -> Floats:
        """Rows of genes as the model takes them: whole ones rounded, k and T to allowed values."""
        genes = np.array(x, dtype=float, ndmin=2)
        if genes.shape[1:] != self.low.shape:
            raise ValueError(f"x has shape {np.shape(x)}: give {len(self.low)} genes a plan, such as a row of res.X")
        valid = np.isfinite(genes)
        valid[:, -1] &= genes[:, -1] > 0
        if not valid.all():
            row, gene = np.argwhere(~valid)[0]
            raise ValueError(f"x[{row}, {gene}] is {genes[row, gene]}: give finite genes, with T above zero")
        if self.multipliers is not None:
            k = genes[:, : self.n_items]
            below, above = neighbours(self.multipliers, k)
            genes[:, : self.n_items] = np.where(k - below < above - k, below, above)
        if self.cycles.discrete:
            time, (shorter, longer) = genes[:, -1], self.cycles.around(genes[:, -1])
            genes[:, -1] = np.where(time - shorter < longer - time, shorter, longer)
        genes[:, : self.n_whole] = np.maximum(np.floor(genes[:, : self.n_whole] + 0.5), 1)
        return np.maximum(genes, 0)

    def read_one(self, x: ArrayLike) -> Floats:
        genes = self.read(x)
        if len(genes) != 1:
            raise ValueError(f"x holds {len(genes)} plans: decode one row at a time")
        return genes[0]

    def repair(self, x: ArrayLike) -> Floats:
        return self.read(np.clip(np.asarray(x, dtype=float), self.low, self.high))

    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        """Uniform draws, in which the first and the last whole value are as likely as any other."""
        draws = rng.random((count, len(self.low)))
        genes = self.low + draws * (self.high - self.low)
        whole, k = slice(self.n_whole), slice(self.n_items)
        genes[:, whole] = np.floor(genes[:, whole] + draws[:, whole]).clip(max=self.high[whole])
        if self.multipliers is not None:
            first = np.searchsorted(self.multipliers, self.low[k])
            n_allowed = np.searchsorted(self.multipliers, self.high[k], side="right") - first
            genes[:, k] = self.multipliers[first + (draws[:, k] * n_allowed).astype(int)]
        return genes


def reading(n_genes: int, n_items: int, n_whole: int, multipliers: Ints | None, cycles: CycleTimes) -> Encoding:
    """An encoding that only reads genes, for before the bounds are known."""
    return Encoding(np.zeros(n_genes), np.zeros(n_genes), n_items, n_whole, multipliers, cycles)


def multiplier_bounds(k_max: Floats | Ints, multipliers: Ints | None) -> tuple[Floats, Floats]:
    """The least and the greatest allowed k of each item."""
    if multipliers is None:
        return np.ones(len(k_max)), np.asarray(k_max, dtype=float)
    if k_max.min() < multipliers[0]:
        raise ValueError(f"k_max is {k_max.min():g}, below every one of multipliers: give {multipliers[0]} or more")
    return np.full(len(k_max), float(multipliers[0])), neighbours(multipliers, k_max)[0].astype(float)


class RealEncoding(Encoding):
    """The genes of a problem from outside this package, which are taken as they are."""

    @property
    def margin(self) -> Floats:
        return 0 * self.low

    def read(self, x: ArrayLike) -> Floats:
        return np.asarray(x)
