"""Buyers whose suppliers each deliver for an order cost of their own."""

import json
from pathlib import Path

import numpy as np
import pytest

import jrd_pymoo as jrd

ITEM_FIELDS = ("demand", "demand_std", "minor_cost", "holding_cost", "lead_time")


def delivered(n_items, n_suppliers, **changes):
    fields = {"distances": None, "cost_per_distance": None, "coordinates": None, "major_cost": 0}
    return jrd.random_stochastic(n_items, n_suppliers).replace(**fields | changes)


def test_the_plan_is_as_good_as_each_supplier_planned_alone():
    instance, price = delivered(36, 4), 20
    alone = []
    for supplier, order_cost in enumerate(instance.stopover_cost):
        fields = {name: getattr(instance, name)[instance.supplier == supplier] for name in ITEM_FIELDS}
        front = jrd.solve(jrd.StochasticInstance(**fields, major_cost=order_cost), n_points=2)
        alone.append(front.pick(shortage_price=price))
    plan = jrd.solve(instance).pick(shortage_price=price)
    assert plan.objectives == pytest.approx(np.sum([one.objectives for one in alone], axis=0), rel=0.03)
    value = sum(one.cost + price * one.shortage for one in alone)
    assert plan.cost + price * plan.shortage == pytest.approx(value, rel=3e-4)
    assert jrd.baseline_costs(plan)["by_supplier"] == pytest.approx(value - price * plan.shortage, rel=3e-4)
    assert plan.supplier_table()["order_interval_days"] == pytest.approx([one.cycle_days for one in alone], rel=0.06)


def test_no_limit_that_only_routing_needs():
    many = jrd.solve(delivered(17, 17, major_cost=50), n_points=2)
    assert many.multipliers == tuple(range(1, 101)) and not many.notes
    slow = delivered(2, 2, demand=[50_000, 3], demand_std=[100, 1])
    assert jrd.solve(slow, cycle_times="days", n_points=2).cheapest().k.max() > 300
    assert jrd.solve(slow, multipliers=range(1, 400), n_points=2).gap_of(jrd.StochasticPlan(slow, 0.01, 1, 0)) > 0


def test_thousands_of_suppliers():
    size = 1500
    costs = np.random.default_rng(0).uniform(20, 200, size)
    instance = jrd.StochasticInstance(
        demand=900, demand_std=0, minor_cost=0, holding_cost=2, supplier=range(size), stopover_cost=costs
    )
    front = jrd.solve(instance)
    assert front.lower_bound(0) <= np.sqrt(2 * costs * 900 * 2).sum() == pytest.approx(front.cheapest().cost, rel=2e-4)


def test_from_the_command(run):
    Path("items.csv").write_text(
        "item,demand,demand_std,minor_cost,holding_cost,supplier\na,8000,0,0,2,N\nb,200,0,0,2,S\n"
    )
    Path("suppliers.csv").write_text("supplier,order_cost\nN,20\nS,50\n")
    status, out, _ = run("solve items.csv --suppliers suppliers.csv --cycle days --out plan")
    assert status == 0 and "Each supplier has its own interval, from 18.00 to 183.00 days" in out
    assert "each supplier on its own, at no more shortage: none" in out
    assert Path("plan/intervals.csv").read_text().splitlines()[1] == "N,18.0,1,20.0"
    assert "warehouse" not in Path("plan/trips.csv").read_text()
    assert json.loads(Path("plan/plan.json").read_text())["plan_gap"] < 1e-4
    assert "--major-cost is missing" in run("solve items.csv")[2]
