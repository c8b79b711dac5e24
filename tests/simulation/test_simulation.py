import numpy as np
import pandas as pd
import pytest

import jrd_pymoo as jrd


@pytest.mark.parametrize(("k", "lead_time"), [([2, 1, 1, 1], 0.02), ([2, 3, 5, 7], 0), ([1, 2, 1, 1], 0.1)])
def test_agrees_where_the_assumptions_hold(stochastic, k, lead_time):
    plan = jrd.StochasticPlan(stochastic.replace(lead_time=lead_time), 0.08, k, 1.8)
    result = jrd.simulate(plan, replications=100, periods=840)
    for estimate in (result.cost, result.shortage, result.fill_rate):
        assert abs(estimate.mean - estimate.model) < estimate.high - estimate.low
    assert result.cost.high - result.cost.low < 0.003 * plan.cost
    assert result.shortage.high - result.shortage.low < 0.1 * plan.shortage


def test_shows_where_they_do_not(stochastic):
    noisy = stochastic.replace(demand_std=stochastic.demand * 0.2)
    low_z = jrd.simulate(jrd.StochasticPlan(noisy, 0.08, 1, 0))
    long_lead = jrd.simulate(jrd.StochasticPlan(noisy.replace(lead_time=0.6), 0.04, 1, 1))
    lumpy = jrd.simulate(jrd.StochasticPlan(noisy, 0.08, 1, 2.5), distribution="gamma")
    assert low_z.cost.low > low_z.cost.model
    assert long_lead.shortage.high < long_lead.shortage.model
    assert lumpy.shortage.low > 2 * lumpy.shortage.model


def test_steady_demand_gives_the_fuzzy_cost(fuzzy):
    result = jrd.simulate(jrd.FuzzyPlan(fuzzy, 0.195, [1, 1, 1, 2, 2, 4], [4, 3, 2, 3, 2, 2]), periods=40)
    assert (result.cost.mean, result.shortage.mean) == (pytest.approx(4831.9872), 0)


def test_history_by_hand():
    instance = jrd.StochasticInstance(
        demand=10, demand_std=2, minor_cost=1, holding_cost=1, major_cost=4, names=["a"], time_unit="week"
    )
    sales = {
        "item": ["a"] * 5,
        "date": pd.date_range("2025-01-06", periods=5, freq="7D"),
        "quantity": [9, 12, 15, 4, 0],
    }
    result = jrd.simulate(jrd.StochasticPlan(instance, 1, 1, 1), history=sales)
    # Each week starts with 12 units; the first is the warm-up.
    assert (result.shortage.mean, result.fill_rate.mean) == pytest.approx((3 / 4, 1 - 3 / 31))
    assert result.cost.mean == pytest.approx(5 + np.mean([6, 12 * 0.8 / 2, 10, 12]), rel=0.01)


def test_seed_and_limits(stochastic_front):
    plan = stochastic_front.pick()
    assert jrd.simulate(plan, periods=20) == jrd.simulate(plan, periods=20) != jrd.simulate(plan, periods=20, seed=1)
    with pytest.raises(ValueError, match="too many"):
        jrd.simulate(plan, periods=10**9)
