"""What is proved about all plans, as a table by price."""

from typing import NamedTuple

import numpy as np

from ....basics.arrays import Floats


def hull_prices(objectives: Floats) -> Floats:
    """The prices at which a front's best cost + p * shortage passes from one plan to the next."""
    hull, prices = [objectives[0]], [-np.inf]
    for point in objectives[1:]:
        while (price := (point[0] - hull[-1][0]) / (hull[-1][1] - point[1])) <= prices[-1]:
            del hull[-1], prices[-1]
        hull.append(point)
        prices.append(price)
    return np.array(prices[1:])


class Proof(NamedTuple):
    """At each of `prices`, the least cost + price * shortage lies from `bounds` to `found`.

    That least value is concave in the price, so the bounds also hold along straight lines between the prices.
    `shares` has, for each price, the stops' shares that gave its bound.
    """

    prices: Floats
    bounds: Floats
    found: Floats
    shares: Floats

    def lower_bound(self, price: float | Floats) -> Floats:
        return np.asarray(np.interp(price, self.prices, self.bounds))

    def least_cost(self, shortage: float) -> float:
        """No plan with at most this shortage costs less."""
        return float((self.bounds - self.prices * shortage).max())

    def excess(self, cost: float, shortage: float) -> float:
        """By what fraction a plan is dearer than the best plans found at the prices suggest it need be.

        It is large in a *dent*, a stretch of the front that is best at no price.
        """
        return float(1 - (self.found - self.prices * shortage).max() / cost)

    def shares_near(self, price: float) -> Floats:
        return self.shares[min(int(np.searchsorted(self.prices, price)), len(self.prices) - 1)]

    def gap(self, objectives: Floats, last_price: float) -> float:
        """The worst ratio of a front's best value to the bound, less 1, at any price up to the last."""
        # Both sides are linear between these prices, so the ratio is greatest at one of them.
        prices = np.minimum(np.r_[self.prices, hull_prices(objectives)], last_price)
        best = (objectives[:, :1] + objectives[:, 1:] * prices).min(axis=0)
        return max(0.0, float((best / self.lower_bound(prices)).max() - 1))
