"""Independent truth for the ordering rule: value iteration over the whole stock positions of one or two items."""

import itertools
from collections.abc import Callable

import numpy as np
from scipy import stats

import jrd_pymoo as jrd


def counts(mean: float, variance: float) -> stats.rv_discrete:
    return (
        stats.nbinom(mean**2 / (variance - mean), mean / variance) if variance > mean * 1.0001 else stats.poisson(mean)
    )


class Lattice:
    """The exact mean cost a day of any policy, and the least of all, for one or two items with whole demand.

    The instance's time unit is a day. Positions run from `low` to `high`, which must leave room for the best policy.
    """

    def __init__(
        self, instance: jrd.StochasticInstance, low: int, high: int, owed: float = 0, short: float = 0
    ) -> None:
        self.instance, self.levels = instance, np.arange(low, high + 1)
        self.moves, costs, units = [], [], np.arange(20 * high)
        for mean, deviation, lead, holding in zip(
            instance.demand, instance.demand_std, instance.lead_time, instance.holding_cost, strict=True
        ):

            def backlog(days: float, mean: float = mean, variance: float = deviation**2) -> np.ndarray:
                chances = counts(mean * days, variance * days).pmf(units) if days else units == 0
                return (units - self.levels[:, None]).clip(min=0) @ chances

            late, daily = backlog(lead + 1), counts(mean, deviation**2)
            costs.append(
                holding * (self.levels - mean * (lead + 1) + late) + owed * late + short * (late - backlog(lead))
            )
            self.moves.append(daily.pmf(self.levels[:, None] - self.levels))
            self.moves[-1][:, 0] = daily.sf(self.levels - low - 1)
        self.costs = sum(np.meshgrid(*costs, indexing="ij"))

    def _mean_cost(self, decide: Callable[[np.ndarray], np.ndarray]) -> float:
        """Relative value iteration, with half steps so that cycles of a fixed length do not keep it from settling."""
        values = np.zeros(self.costs.shape)
        for _ in range(100_000):
            ahead = self.moves[0] @ values
            change = decide(self.costs + (ahead @ self.moves[1].T if values.ndim == 2 else ahead)) - values
            if np.ptp(change) < 1e-5 * change.max():
                return float(change.mean())
            values += (change - change.flat[0]) / 2
        raise AssertionError("value iteration did not settle")

    def least_cost(self) -> float:
        def decide(after: np.ndarray) -> np.ndarray:
            best = after
            for size in range(1, after.ndim + 1):
                for items in itertools.combinations(range(after.ndim), size):
                    reached = after
                    for item in items:
                        reached = np.flip(np.minimum.accumulate(np.flip(reached, item), item), item)
                    best = np.minimum(
                        best, reached + self.instance.major_cost + self.instance.minor_cost[list(items)].sum()
                    )
            return best

        return self._mean_cost(decide)

    def cost_of(self, rule: jrd.ReorderRule) -> float:
        positions = np.stack(np.meshgrid(*[self.levels] * self.costs.ndim, indexing="ij"), -1).reshape(
            -1, self.costs.ndim
        )
        orders = rule.quantities(positions)
        spent = self.instance.major_cost * orders.any(axis=1) + (orders > 0) @ self.instance.minor_cost
        reached = tuple((positions + orders - self.levels[0]).astype(int).T)
        return self._mean_cost(lambda after: (after[reached] + spent).reshape(after.shape))


def small_case(n_items: int, seed: int) -> tuple[jrd.StochasticInstance, dict[str, float], Lattice]:
    """Random costs, lead times and lumps, with a cost of owing or, for every third seed, a price per unit short."""
    rng = np.random.default_rng([n_items, seed])
    demand, holding = 10 ** rng.uniform(-0.7, 0.4, n_items), rng.uniform(0.05, 0.15, n_items)
    instance = jrd.StochasticInstance(
        demand=demand,
        demand_std=np.sqrt(demand * rng.choice([1, 2, 5], n_items)),
        minor_cost=rng.choice([1, 4, 12], n_items),
        holding_cost=holding,
        lead_time=rng.choice([0, 2, 7], n_items),
        major_cost=rng.choice([3, 10, 30]),
        time_unit="day",
    )
    if seed % 3 == 2:
        return instance, {"shortage_price": (price := rng.uniform(12, 40))}, Lattice(instance, -25, 110, short=price)
    return instance, {"backorder_cost": (cost := rng.uniform(0.5, 5))}, Lattice(instance, -35, 110, owed=cost)
