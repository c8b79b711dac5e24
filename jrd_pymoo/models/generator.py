"""Seeded random instances for tests, benchmarks and studies."""

import numpy as np

from ..basics import checks
from . import fuzzy, stochastic
from .fuzzy import FuzzyInstance
from .routing.geography import straight_distances
from .stochastic import StochasticInstance


def random_fuzzy(n_items: int, seed: int = 0) -> FuzzyInstance:
    """A fuzzy instance without a budget. Demand spans 100 to 10,000 on a log scale."""
    size = checks.whole("n_items", n_items, 1, fuzzy.MAX_ITEMS)
    rng = np.random.default_rng(checks.whole("seed", seed, 0))
    holding_cost = rng.uniform(0.5, 3, size)
    return FuzzyInstance(
        demand=10 ** rng.uniform(2, 4, size),
        minor_cost=rng.uniform(10, 60, size),
        holding_cost=holding_cost,
        delivery_cost=rng.uniform(2, 10, size),
        retailer_holding_cost=holding_cost * rng.uniform(1.2, 2, size),
        major_cost=(175, 185, 255),
    )


def random_stochastic(n_items: int, n_suppliers: int, seed: int = 0) -> StochasticInstance:
    """A stochastic instance with the warehouse and its suppliers in a square of side 100."""
    size = checks.whole("n_items", n_items, 1, stochastic.MAX_ITEMS)
    stops = checks.whole("n_suppliers", n_suppliers, 1, stochastic.MAX_SUPPLIERS)
    rng = np.random.default_rng(checks.whole("seed", seed, 0))
    demand = 10 ** rng.uniform(2, 3.7, size)
    points = rng.uniform(0, 100, (stops + 1, 2))
    return StochasticInstance(
        demand=demand,
        demand_std=demand * rng.uniform(0.02, 0.08, size),
        minor_cost=rng.uniform(10, 40, size),
        holding_cost=rng.uniform(2, 40, size),
        lead_time=rng.uniform(0.01, 0.04, size),
        supplier=rng.permutation(np.arange(size) % stops),
        stopover_cost=rng.uniform(30, 70, stops),
        distances=straight_distances(points),
        coordinates=points,
        major_cost=100,
        cost_per_distance=0.5,
    )
