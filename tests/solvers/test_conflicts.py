"""Limits that cannot be met: the error names them, and the value that it offers works."""

import re

import numpy as np
import pytest

import jrd_pymoo as jrd


def offered(error, field):
    return float(re.search(rf"(?:{field}|raise it) to ([\d,.e+-]*\d)", str(error.value))[1].replace(",", ""))


@pytest.mark.parametrize(
    ("limits", "options", "cured"),
    [
        ({"min_order_quantity": [0, 500, 0, 0], "max_order_quantity": [0, 300, 0, 0]}, {}, "min_order_quantity"),
        ({"pack_size": [0, 500, 0, 0], "shelf_life": [0, 0.1, 0, 0]}, {}, "shelf_life"),
        ({"min_fill_rate": [0, 0.99999, 0, 0], "shelf_life": [0, 0.01, 0, 0]}, {}, "min_fill_rate"),
        ({"max_order_quantity": [0, 10, 0, 0]}, {"cycle_times": "weeks"}, "max_order_quantity"),
        ({"min_order_quantity": [0, 400, 0, 0]}, {"cycle_times": [0.05], "multipliers": [1, 2]}, "min_order_quantity"),
    ],
)
def test_limits_on_one_item(stochastic, limits, options, cured):
    options = {"multipliers": [1, 2, 4], "n_points": 2, "time_limit": 1e-9, **options}
    with pytest.raises(ValueError, match=stochastic.names[1]) as error:
        jrd.solve(stochastic.replace(**limits), **options)
    assert all(field in str(error.value) for field in limits) and stochastic.names[0] not in str(error.value)
    value, step = offered(error, cured), 1.0001 if "min" in cured else 0.9999
    plan = jrd.solve(stochastic.replace(**limits | {cured: [0, value, 0, 0]}), **options).cheapest()
    assert not plan.broken_limits()["item"]
    with pytest.raises(ValueError):
        jrd.solve(stochastic.replace(**limits | {cured: [0, value * step, 0, 0]}), **options)


@pytest.mark.parametrize("cycle_times", [None, "weeks"])
def test_order_value(fuzzy, cycle_times):
    instance = fuzzy.replace(unit_price=2, min_order_quantity=[900, 0, 0, 100, 0, 0], max_order_value=1500, budget=None)
    with pytest.raises(ValueError, match=r"max_order_value is 1,500.00.*\n.*'item 1'.*min_order_quantity 900") as error:
        jrd.solve(instance, cycle_times=cycle_times, multipliers=range(1, 13))
    value = offered(error, "max_order_value")
    plan = jrd.solve(
        instance.replace(max_order_value=value), cycle_times=cycle_times, multipliers=range(1, 13)
    ).cheapest()
    assert 0.999 * value < plan.order_value <= value
    with pytest.raises(ValueError, match="max_order_value"):
        jrd.solve(instance.replace(max_order_value=0.999 * value), cycle_times=cycle_times, multipliers=range(1, 13))


def test_fixed_quantities_are_met_where_they_can_be(fuzzy):
    fixed = [2000, 1500, 0, 0, 0, 0]
    instance = fuzzy.replace(min_order_quantity=fixed, max_order_quantity=fixed)
    plan = jrd.solve(instance).cheapest()
    assert plan.order_quantity[:2] == pytest.approx(fixed[:2], rel=1e-12) and plan.cycle_time == pytest.approx(0.1)
    assert jrd.baseline_costs(plan)["together"] == np.inf
    fixed[1] = 1000 * np.pi
    with pytest.raises(ValueError, match="No allowed basic cycle"):
        jrd.solve(fuzzy.replace(min_order_quantity=fixed, max_order_quantity=fixed))


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"max_order_value": 100}, "unit_price is missing"),
        ({"unit_price": 1, "max_order_value": 0}, "above zero"),
        ({"shelf_life": [1, -1, 1, 1]}, r"shelf_life\[1\]"),
        ({"max_order_quantity": [1, np.nan, 1, 1]}, "finite"),
        ({"min_fill_rate": 95}, "share under 1"),
        ({"shortage_weight": [1, 0, 1, 1]}, "above zero"),
    ],
)
def test_bad_fields(stochastic, fields, message):
    with pytest.raises(ValueError, match=message):
        stochastic.replace(**fields)


def test_bad_triangles(fuzzy):
    with pytest.raises(ValueError, match=r"holding_cost_low\[0\].*in order"):
        fuzzy.replace(holding_cost_low=5)
    with pytest.raises(ValueError, match=r"delivery_cost_low\[0\].*is 0"):
        fuzzy.replace(delivery_cost_low=0)
