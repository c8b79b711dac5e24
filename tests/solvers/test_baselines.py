import numpy as np
import pytest

import jrd_pymoo as jrd


def test_classic_baselines_are_economic_order_quantities():
    demand = np.array([900, 40])
    instance = jrd.FuzzyInstance(demand=demand, minor_cost=10, holding_cost=2, major_cost=30)
    expected = {"separate": np.sqrt(2 * 40 * 2 * demand).sum(), "together": np.sqrt(2 * 50 * 2 * 940)}
    assert jrd.baseline_costs(jrd.solve(instance).cheapest()) == pytest.approx(expected)


def test_stochastic_baselines_serve_as_well(stochastic, stochastic_front):
    plan = stochastic_front.pick(max_shortage=10)
    together = jrd.solve(stochastic, multipliers=[1]).pick(max_shortage=10).cost
    round_trips = np.array([40 + 11, 50 + 9, 60 + 7, 60 + 7])
    # With no shared cost and a fine grid of multipliers, items are as good as ordered apart.
    apart = stochastic.replace(
        major_cost=0,
        minor_cost=stochastic.minor_cost + 100 + round_trips,
        stopover_cost=0,
        cost_per_distance=0,
    )
    separate = jrd.solve(apart, cycle_times=[0.003]).pick(max_shortage=10).cost
    assert jrd.baseline_costs(plan) == pytest.approx({"separate": separate, "together": together}, rel=2e-4)


def test_assess(stochastic, stochastic_front):
    poor = jrd.StochasticPlan(stochastic, 0.05, [4, 2, 1, 1], [0, 1, 2, 3])
    result = jrd.assess(poor, stochastic_front)
    assert result.cheaper.shortage == pytest.approx(poor.shortage) and 1000 < result.saving < 1200
    assert result.safer.cost == pytest.approx(poor.cost) and result.safer.shortage < 1
    assert jrd.assess(stochastic_front.plans[50], stochastic_front).saving == pytest.approx(0, abs=1e-6)
    assert jrd.assess(jrd.StochasticPlan(stochastic, 0.08, 1, 9), stochastic_front).cheaper is None
