"""The stochastic instances that the benchmark solves."""

import numpy as np

import jrd_pymoo as jrd


def mixed(n_items: int, n_suppliers: int, major_cost: float, vehicle: bool, wide: bool) -> jrd.StochasticInstance:
    """Noisier than `random_stochastic`, with dearer stops. `wide` demand spans five orders of magnitude, not two."""
    rng = np.random.default_rng(0)
    demand = (10 ** rng.uniform(*((1, 6) if wide else (2, 4)), n_items)).round()
    instance = jrd.StochasticInstance(
        demand=demand,
        demand_std=demand * rng.uniform(0.03, 0.15, n_items),
        minor_cost=rng.uniform(2, 20, n_items),
        holding_cost=rng.uniform(0.5, 10, n_items),
        lead_time=rng.uniform(0.01, 0.08, n_items),
        supplier=np.arange(n_items) % n_suppliers,
        stopover_cost=rng.uniform(30, 200, n_suppliers),
        major_cost=major_cost,
    )
    if not vehicle:
        return instance
    points = rng.uniform(0, 200, (n_suppliers + 1, 2))
    return instance.replace(distances=np.linalg.norm(points[:, None] - points, axis=-1), cost_per_distance=1.0)


def one_supplier() -> jrd.StochasticInstance:
    """Many multipliers of its slow items nearly tie."""
    return jrd.StochasticInstance(
        demand=[330, 164, 4773, 1218, 124, 67],
        demand_std=[22.6, 16.3, 388.2, 63.2, 3.8, 1.1],
        minor_cost=[3, 18, 4, 8, 51, 57],
        holding_cost=[1.8, 18.9, 2.9, 24.6, 0.6, 0.5],
        lead_time=[0.054, 0.016, 0.016, 0.021, 0.006, 0.024],
        stopover_cost=[5],
        major_cost=20,
    )


CASES = {
    "4 items, 2 suppliers, no distances, no major cost, wide": lambda: mixed(4, 2, 0, False, True),
    "6 items, 1 supplier": one_supplier,
    "8 items, 3 suppliers, wide": lambda: mixed(8, 3, 100, True, True),
    "25 items, 25 suppliers, no major cost": lambda: mixed(25, 25, 0, True, False),
    "40 items, 20 suppliers": lambda: mixed(40, 20, 100, True, False),
    "40 items, 20 suppliers, no major cost, wide": lambda: mixed(40, 20, 0, True, True),
    "200 items, 16 suppliers, wide": lambda: mixed(200, 16, 100, True, True),
    "1,000 items, 8 suppliers": lambda: jrd.random_stochastic(1000, 8),
    "3,000 items, 300 suppliers, no distances": lambda: mixed(3000, 300, 100, False, False),
}
