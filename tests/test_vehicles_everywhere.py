"""Vehicles and phases, from the table to the orders."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
from pymoo.optimize import minimize
from scipy.stats import norm

import jrd_pymoo as jrd

pytestmark = pytest.mark.filterwarnings("ignore::jrd_pymoo.InputNotice")
MONDAY = "2027-01-04"


def containers(**changes):
    fields = {"demand": [3650, 365], "demand_std": [100, 10], "minor_cost": 5, "holding_cost": 2, "unit_size": [1, 3]}
    return jrd.StochasticInstance(**fields | {"vehicle_capacity": 100, "vehicle_cost": 500} | changes)


def test_the_command(run):
    rows = ["a,Ash,1200,60,5,5,0.5,9", "b,Ash,600,30,40,2,2,1", "c,Ash,600,30,40,2,2,1"]
    header = "item,supplier,demand,demand_std,minor_cost,holding_cost,Volume (m3),weight"
    Path("items.csv").write_text("\n".join([header, *rows]))
    Path("suppliers.csv").write_text("supplier,order_cost,container capacity\nAsh,50,240")
    options = "items.csv --suppliers suppliers.csv --vehicle-cost 400 --cycle 28 --multipliers 1,2 --points 3"
    status, _, error = run(f"solve {options}")
    assert status == 2 and "--column unit_size=" in error
    command = f"solve {options} --stagger --start {MONDAY} --out p"
    status, out, _ = run(command, "--column", "unit_size=Volume (m3)")
    plan, trips = jrd.load_plan("p/plan.json"), list(csv.DictReader(Path("p/trips.csv").read_text().splitlines()))
    assert status == 0 and plan.k.tolist() == [1, 2, 2] and sorted(plan.phase[1:]) == [0, 1] and "opening stock" in out
    assert [float(row["full"]) for row in trips] == pytest.approx([3000 * 28 / 365 / 240] * 14, abs=1e-5)
    assert json.loads(Path("p/plan.json").read_text())["format_version"] == 3
    assert jrd.read_policy("p/plan.csv", plan.instance).phase.tolist() == plan.phase.tolist()
    late, empty = plan.instance.names[plan.phase.argmax()], {"item": ["a", "b", "c"], "on_hand": [0] * 3}
    ordered = [
        jrd.propose_orders(plan, empty, date=day, start=MONDAY).table()["item"] for day in (MONDAY, "2027-02-01")
    ]
    calendar = jrd.order_calendar(plan, MONDAY, 30).orders
    assert late not in ordered[0] and late in ordered[1] and calendar["period"][calendar["item"].index(late)] == 1


def test_a_weight_column_is_left_alone_without_a_capacity():
    table = {"item": ["a"], "demand": [9], "demand_std": [1], "minor_cost": [1], "holding_cost": [1]}
    table |= {"weight": ["heavy"], "volume": [0]}
    assert jrd.read_instance(table, major_cost=1).unit_size == [1]


def test_simulation_counts_the_trips_that_real_quantities_need():
    plan = jrd.StochasticPlan(containers(vehicle_cost=5000), 0.02, 1, 2)
    overflows = norm.sf(100, 0.02 * (3650 + 3 * 365), np.hypot(100, 30) * 0.02**0.5)
    assert jrd.simulate(plan).cost.mean - plan.cost == pytest.approx(5000 * overflows / 0.02, rel=0.04)
    late = jrd.StochasticPlan(containers(demand_std=0), 0.01, [1, 3], 0, phase=[0, 2])
    assert jrd.simulate(late, periods=30).cost.mean == pytest.approx(late.cost)


@pytest.mark.parametrize(
    ("holding_cost", "z", "vehicle_cost", "loads", "reason"),
    [(200, 3, 50_000, [100], "trimmed to save a vehicle"), (0.01, 5, 50, [100, 100], "fills a vehicle")],
)
def test_orders_avoid_a_nearly_empty_vehicle(holding_cost, z, vehicle_cost, loads, reason):
    plan = jrd.StochasticPlan(containers(holding_cost=holding_cost, vehicle_cost=vehicle_cost), 7 / 365, 1, z)
    stock = {"item": plan.instance.names, "on_hand": np.ceil(plan.order_up_to) - [88, 8]}
    orders = jrd.propose_orders(plan, stock, date=MONDAY, start=MONDAY)
    assert orders.vehicles["load"] == pytest.approx(loads, abs=3) and max(orders.vehicles["load"]) <= 100
    assert sum(orders.vehicles["load"]) == pytest.approx(np.dot(orders.table()["quantity"], [1, 3]))
    assert any(reason in text for text in orders.table()["reason"])


def test_a_backtest_pays_for_every_container():
    days = np.arange("2025-01-06", "2025-12-29", 7, dtype="datetime64[D]").tolist()
    history = {"item": ["a"] * len(days), "date": days, "quantity": [300] * len(days)}
    instance = jrd.StochasticInstance(
        demand=1, demand_std=0, minor_cost=0, holding_cost=1e-3, names=["a"], major_cost=1
    )
    plan = jrd.StochasticPlan(instance.replace(vehicle_capacity=100, vehicle_cost=500), 7 / 365, 1, 0)
    assert jrd.backtest(plan, history).policies["cost"] == pytest.approx([3 * 500 * 365 / 7] * 2, rel=0.05)


def test_algorithms_run_on_vehicles(stochastic):
    instance = stochastic.replace(vehicle_capacity=250, vehicle_cost=20)
    problem = jrd.StochasticJRD(instance, multipliers=[1, 2, 3, 4])
    result = minimize(problem, jrd.MemeticHDE(20), ("n_gen", 15), seed=1)
    assert np.array([problem.decode(x).objectives for x in result.X]) == pytest.approx(result.F)
    assert result.F[:, 0].min() == pytest.approx(problem.limits.best_cost, rel=0.005)


def test_baselines_pay_for_their_trips():
    plan = jrd.StochasticPlan(containers(demand=[3650], demand_std=0, unit_size=1), 100 / 3650, 1, 0)
    # One full container at a time is best for a single item, however it is ordered.
    assert list(jrd.baseline_costs(plan).values()) == pytest.approx([plan.cost] * 3, rel=1e-3)
