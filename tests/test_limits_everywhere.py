"""One set of limits, from the table to the orders."""

import json
import pickle
from pathlib import Path

import numpy as np
import pytest
from pymoo.optimize import minimize

import jrd_pymoo as jrd
from tests import truth_limits as truth

pytestmark = pytest.mark.filterwarnings("ignore::jrd_pymoo.InputNotice")

ITEMS = """SKU,demand,demand std,minor cost,holding cost,lead time (days),MOQ,Max order qty,Shelf life (days),\
unit cost,min fill rate,lead time std,pack size
washer,50000,1000,5,0.05,14,6000,,,0.2,,,500
motor,100,25,5,200,14,,inf,,800,99%,2,
glue,1200,100,5,2,7,,150,,8,0.9,,
milk,3650,150,5,1,2,,,15,2,,,
"""


@pytest.fixture(scope="module")
def limited(stochastic):
    return stochastic.replace(
        min_order_quantity=[150, 0, 0, 0],
        shelf_life=[0, 0, 0.07, 0],
        min_fill_rate=[0, 0.99, 0, 0],
        unit_price=10,
        max_order_value=3500,
    )


@pytest.fixture(scope="module")
def front(limited):
    return jrd.solve(limited, n_points=20, multipliers=range(1, 9))


def test_from_the_table_to_the_orders(run):
    Path("items.csv").write_text(ITEMS)
    options = "--major-cost 100 --cycle weeks --points 6 --multipliers 1,2,3,4,6 --max-order-value 6000"
    status, out, _ = run(
        f"solve items.csv {options} --shortage-weight price --fill-rate 99% --start 2027-01-04 --out p"
    )
    saved, plan = json.loads(Path("p/plan.json").read_text()), jrd.load_plan("p/plan.json")
    instance = plan.instance
    assert status == 0 and saved["format_version"] == 3 and "Worst served: '" in out
    assert instance.shelf_life[3] == pytest.approx(15 / 365) and instance.lead_time_std[1] == pytest.approx(2 / 365)
    assert instance.min_fill_rate.tolist() == [0, 0.99, 0.9, 0] and instance.shortage_weight[1] == 800
    assert truth.keeps(instance, plan.k * plan.cycle_time) and plan.item_fill_rates[1] >= 0.99
    assert saved["limit_costs"]["min_fill_rate"] > 0 and "Cost of least fill rates (min_fill_rate)" in out
    assert saved["baselines"]["together"] is None and "cannot keep the limits" in out
    assert "fill_rate" in Path("p/plan.csv").read_text()

    Path("policy.csv").write_text("item,order_interval_days,z\nwasher,28,1\nmotor,28,1\nglue,56,1\nmilk,28,1\n")
    status, out, _ = run(f"evaluate items.csv {options} --policy policy.csv --json")
    broken = json.loads(out)["plan"]["broken_limits"]
    assert list(zip(broken["item"], broken["limit"], strict=True)) == [
        ("washer", "min_order_quantity"),
        ("glue", "max_order_quantity"),
        ("milk", "shelf_life"),
        ("motor", "min_fill_rate"),
        ("(a joint order)", "max_order_value"),
    ]

    empty = {"item": instance.names, "on_hand": [0] * 4}
    lines = jrd.propose_orders(plan, empty, date="2027-01-04", start="2027-01-04").table()
    quantity = dict(zip(lines["item"], lines["quantity"], strict=True))
    assert 5000 < sum(lines["value"]) <= 6000 and any("trimmed" in reason for reason in lines["reason"])
    assert quantity["washer"] % 500 == 0 and quantity["washer"] >= 6000
    assert quantity["glue"] <= 150 and quantity["milk"] <= 10 * (15 + 2)


@pytest.mark.parametrize(
    ("column", "cells", "message"),
    [
        ("shelf_life", [30, 60], "would be 30 years"),
        ("min_fill_rate", [95, 99], "row 2.*share under 1"),
        ("max_order_quantity", [5, "lots"], "row 2.*not a number"),
    ],
)
def test_faults_in_columns(column, cells, message):
    table = {"item": ["a", "b"], "demand": [9, 9], "demand_std": [1, 1], "minor_cost": [1, 1], "holding_cost": [1, 1]}
    with pytest.raises(jrd.InputError, match=message):
        jrd.read_instance(table | {column: cells}, major_cost=1)


def test_spreads_fill_in_for_columns(run):
    table = {"item": ["a", "b"], "demand_per_year": [9, 9], "minor_cost": [1, 1], "holding_cost_per_month": [1, 2]}
    instance = jrd.read_instance(table | {"holding_cost_high": [3, None]}, major_cost=1, holding_spread=0.25)
    assert instance.holding_cost_low == pytest.approx([9, 18]) and instance.holding_cost_high == pytest.approx([36, 30])
    assert "all costs at their lowest" in run("solve --example fuzzy --holding-spread 20% --points 3")[1]
    status, _, error = run("solve --example fuzzy --min-fill-rate 90%")
    assert status == 2 and "--min-fill-rate is for the stochastic model" in error


def test_problems_have_the_limits_as_constraints(limited, fuzzy, front):
    small = fuzzy.replace(max_delivery_quantity=300, min_order_quantity=400, unit_price=1, max_order_value=5000)
    problems = jrd.StochasticJRD(limited, max_cost=20_000), jrd.FuzzyJRD(small)
    for problem in (*problems, jrd.WeightedSum(problems[0])):
        genes = jrd.JRDSampling()(problem, 60, random_state=np.random.default_rng(0))
        shares = []
        for population in (genes.get("X"), jrd.JRDRepair()(problem, genes).get("X")):
            is_kept = (problem.evaluate(population)[1][:, problem.instance is limited :] <= 0).all(axis=1)
            for x, kept in zip(population, is_kept, strict=True):
                plan = problem.decode(x)
                is_served = np.all(getattr(plan, "item_fill_rates", 1) >= getattr(plan.instance, "min_fill_rate", 0))
                assert kept == (
                    truth.keeps(plan.instance, plan.k * plan.cycle_time, getattr(plan, "f", 1)) and is_served
                )
            shares.append(is_kept.mean())
        assert shares[0] < 0.2 and shares[1] > 0.9
    for problem, best in zip(problems, (front, jrd.solve(small)), strict=True):
        result = minimize(problem, jrd.MemeticHDE(20), ("n_gen", 15), seed=1)
        assert not any(problem.decode(x).broken_limits()["item"] for x in result.X)
        assert 1 - 1e-4 < result.F[:, 0].min() / best.cheapest().cost < 1.01


def test_baselines_keep_the_limits(stochastic, fuzzy):
    instance = stochastic.replace(shelf_life=[0, 0, 0.05, 0], min_fill_rate=0.98, demand_std=stochastic.demand_std * 2)
    together = jrd.solve(instance, multipliers=[1], n_points=8).pick(fill_rate=0.99)
    assert jrd.baseline_costs(together)["together"] == pytest.approx(together.cost, rel=2e-4)
    one = jrd.FuzzyInstance(demand=1000, minor_cost=10, holding_cost=2, major_cost=30, max_order_quantity=100)
    assert jrd.baseline_costs(jrd.solve(one).cheapest()) == pytest.approx({"separate": 500, "together": 500})


def test_a_pickled_front_keeps_its_limits(front):
    assert pickle.loads(pickle.dumps(front)).pick(fill_rate=0.995) == front.pick(fill_rate=0.995)


def test_simulation_draws_lead_times_and_weighs_shortage(stochastic):
    instance = stochastic.replace(lead_time=0.06, lead_time_std=0.012, shortage_weight=[28, 35, 40, 3])
    plan = jrd.StochasticPlan(instance, 0.08, [2, 1, 1, 1], 1.2)
    result = jrd.simulate(plan)
    assert result.shortage.mean == pytest.approx(plan.shortage, rel=0.05)
    assert result.items["fill_rate"] == pytest.approx(plan.item_fill_rates, abs=2e-3)


def test_simulated_orders_come_in_packs():
    instance = jrd.StochasticInstance(demand=100, demand_std=0, minor_cost=7, holding_cost=1, pack_size=40)
    # 10 units a period make an order every fourth period, and a mean stock of 20.
    assert jrd.simulate(jrd.StochasticPlan(instance, 0.1, 1, 0), periods=400).cost.mean == pytest.approx(7 * 2.5 + 20)


def test_orders_from_a_history_serve_each_item_its_floor():
    rng, days = np.random.default_rng(0), np.arange("2025-01-06", "2026-12-28", 7, dtype="datetime64[D]")
    sales = np.maximum(rng.normal([1000, 20], [150, 8], (len(days), 2)), 0).round()
    history = {"item": ["washer", "motor"] * len(days), "date": np.repeat(days, 2).tolist(), "quantity": sales.ravel()}
    items = {"item": ["washer", "motor"], "minor_cost": [5, 5], "holding_cost": [0.05, 200], "lead_time_days": [14, 14]}
    served = []
    for floor in (None, 0.98):
        instance = jrd.read_instance(items, history=history, major_cost=100, min_fill_rate=floor)
        table = jrd.backtest(jrd.StochasticPlan(instance, 14 / 365, 1, 1), history, fill_rate=0.95).table()
        served.append(table["served"][table["item"].index("motor")])
    assert served[0] < 0.97 and served[1] >= 0.98
