"""What is proved about a stochastic front."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ...basics.arrays import Floats, Ints
from .curves import Curves
from .enumeration import Enumeration
from .search import PriceSearch

_CHORD_TOLERANCE = 1.5e-5
_MAX_LISTED = 4000


def hull_prices(objectives: Floats) -> Floats:
    """The prices at which a front's best cost + p * shortage passes from one plan to the next."""
    hull, prices = [objectives[0]], [-np.inf]
    for point in objectives[1:]:
        while (price := (point[0] - hull[-1][0]) / (hull[-1][1] - point[1])) <= prices[-1]:
            del hull[-1], prices[-1]
        hull.append(point)
        prices.append(price)
    return np.array(prices[1:])


@dataclass(frozen=True)
class Proof:
    """Lower bounds on cost + p * shortage at some prices, for groups of plans that make up all plans.

    The least value is concave in p, so the bounds also hold along straight lines between the prices.
    """

    prices: Floats
    bounds: Floats  # group by price

    @classmethod
    def relaxed(cls, search: PriceSearch) -> Self:
        return cls(np.array(search.prices), np.array([[search.bounds[price] for price in search.prices]]))

    def lower_bound(self, price: float | Floats) -> Floats:
        return np.asarray(np.interp(price, self.prices, self.bounds.min(axis=0)))

    def gap(self, objectives: Floats) -> tuple[float, float]:
        """The worst ratio of the front's best value to the bound, less 1, and the last price covered."""
        turns = hull_prices(objectives)
        # Near the last turn the optimum leaves the useful range, so the claim ends one turn earlier.
        last = float(min(turns[-2:].min(initial=np.inf), self.prices[-1]))
        # Both sides are linear between these prices, so the ratio is greatest at one of them.
        prices = np.minimum(np.r_[self.prices, turns], last)
        best = (objectives[:, :1] + objectives[:, 1:] * prices).min(axis=0)
        return max(0.0, float((best / self.lower_bound(prices)).max() - 1)), last

    def savings(self, objectives: Floats) -> Floats:
        """For each group, the most by which its plans could undercut a front plan at no more shortage."""
        savings = np.full(len(self.bounds), -np.inf)
        for cost, shortage in objectives:
            savings = np.maximum(savings, 1 - (self.bounds - self.prices * shortage).max(axis=1) / cost)
        return savings


def _telling_columns(prices: Floats, values: Floats) -> Ints:
    """Few enough prices, yet with chords that stay close to the values."""
    chosen = np.array([0, len(prices) - 1])
    while (error := 1 - np.interp(prices, prices[chosen], values[chosen]) / values).max() > _CHORD_TOLERANCE:
        chosen = np.union1d(chosen, error.argmax())
    return chosen


def prove_by_listing(
    search: PriceSearch, enumeration: Enumeration, curves: Curves, margin: float
) -> tuple[Proof, Ints, Floats] | None:
    """A group for each k that comes within `margin` of the curves at any price, and a last for all others.

    Also gives each listed k and a cycle time for it. None where the list or the time runs out.
    """
    values = curves.best_values
    columns = _telling_columns(curves.prices, values)
    prices, thresholds = curves.prices[columns], values[columns] * (1 + margin)
    discrete = search.space.cycles.discrete
    groups: dict[bytes, tuple[Ints, float, Floats]] = {}
    for column, (price, threshold) in enumerate(zip(prices, thresholds, strict=True)):
        if search.clock.expired(0.9) or (listed := enumeration.under(price, threshold, len(prices))) is None:
            return None
        keys = np.c_[listed.k, listed.cycle_time * discrete]
        by_bound = np.argsort(listed.bound)
        for row in by_bound[np.unique(keys[by_bound], axis=0, return_index=True)[1]]:
            group = groups.setdefault(keys[row].tobytes(), (listed.k[row], listed.cycle_time[row], thresholds.copy()))
            group[2][column] = min(threshold, listed.bound[row])
        if len(groups) > _MAX_LISTED:
            return None
    k, times, bounds = map(np.array, zip(*groups.values(), strict=True))
    return Proof(prices, np.vstack([bounds, thresholds])), k, times
