"""Trips with a capacity and with phases, against published values and against trying everything."""

import json
import os
import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import jrd_pymoo as jrd
from jrd_pymoo.models.routing import Routing, fleet
from jrd_pymoo.models.stochastic_plan import routed_plan
from tests import truth
from tests import truth_vehicles as vehicles


@pytest.mark.parametrize(
    ("k", "phase", "capacity", "route"),
    [
        ([2, 1, 1, 1], 0, None, 163.75),
        ([2, 1, 1, 1], 0, 250, 176.25),
        ([2, 1, 1, 1], 0, 150, 264.5),
        ([2, 2, 1, 2], 0, 350, 148.25),
        ([2, 2, 1, 2], [0, 0, 0, 1], 350, 135.75),
    ],
)
def test_reference_values(stochastic, k, phase, capacity, route):
    plan = jrd.StochasticPlan(stochastic.replace(vehicle_cost=20, vehicle_capacity=capacity), 0.08, k, 1, phase=phase)
    assert plan.route_cost == pytest.approx(route)


def check_trips(plan):
    """They carry everything, overload nothing, and cost what the plan says."""
    instance, due, costs = plan.instance, vehicles.due_items(plan.k, plan.phase), []
    for period in range(min(len(due), 24)):
        trips = plan.trips(period)
        assert sum(trip.load for trip in trips) == pytest.approx(due[period] * plan.order_quantity @ instance.unit_size)
        assert {stop for trip in trips for stop in trip.suppliers} == set(instance.supplier[due[period]])
        for trip in trips:
            places = np.array([-1, *trip.suppliers, -1]) + 1
            length = 0 if instance.distances is None else instance.distances[places[:-1], places[1:]].sum()
            stops = instance.stopover_cost[list(trip.suppliers)].sum()
            assert trip.cost == pytest.approx(instance.vehicle_cost + instance.cost_per_distance * length + stops)
            assert trip.load <= (instance.vehicle_capacity or np.inf) * (1 + 1e-8)
        costs.append(sum(trip.cost for trip in trips))
    assert len(due) > 24 or np.mean(costs) == pytest.approx(plan.route_cost)


@given(st.integers(0, 10_000))
def test_mean_route_is_that_of_the_best_trips(seed):
    rng, instance = np.random.default_rng(seed), truth.wild_stochastic(seed, 5, 4)
    if seed % 3 == 0:
        instance = instance.replace(distances=None, cost_per_distance=None)
    k = rng.choice([1, 2, 3, 4, 6] if seed % 4 else [1, 7, 9, 10, 16], 5)
    phase, capacity = rng.integers(k) * (seed % 5 > 0), instance.demand.sum() * rng.uniform(0.02, 0.3)
    instance = instance.replace(
        vehicle_capacity=capacity if seed % 7 else None, vehicle_cost=25, unit_size=rng.uniform(0.5, 2, 5), unit_price=3
    )
    plan = jrd.StochasticPlan(instance, 0.05, k, 1, phase=phase)
    assert plan.route_cost == pytest.approx(vehicles.mean_route(instance, 0.05, k, phase))
    assert plan.order_value == pytest.approx((vehicles.due_items(k, phase) @ plan.order_quantity).max() * 3)
    check_trips(plan)


@pytest.mark.parametrize("one_way", [0, 20])
def test_heuristic_trips_are_near_the_best_and_are_saved(one_way, monkeypatch, tmp_path):
    instance = jrd.random_stochastic(24, 9).replace(vehicle_capacity=500, vehicle_cost=10)
    instance = instance.replace(distances=instance.distances + one_way * np.random.default_rng(0).random((10, 10)))
    decisions = 0.03, np.arange(24) % 3 + 1, 1, np.arange(24) % 3 // 2
    best = jrd.StochasticPlan(instance, *decisions).route_cost
    monkeypatch.setattr(fleet, "EXACT_RESTS", 3)
    monkeypatch.setattr(fleet, "_FEWEST_ITERATIONS", 200)
    routed, again, quick = (routed_plan(instance.replace(), Routing(quick=q), *decisions) for q in (False, False, True))
    assert best <= routed.route_cost * (1 + 1e-12) <= 1.01 * best
    assert best <= quick.route_cost * (1 + 1e-12) < 1.1 * best
    assert again.trips(0) == routed.trips(0)
    for plan in (routed, quick):
        check_trips(plan)
        jrd.save_plan(plan, path := tmp_path / "plan.json")
        assert jrd.load_plan(path) == plan and jrd.load_plan(path).route_cost == pytest.approx(plan.route_cost)
    saved = json.loads(path.read_text())
    saved["plan"]["trips"][-1]["tours"] = [sum(saved["plan"]["trips"][-1]["tours"], [])]  # noqa: RUF017
    path.write_text(json.dumps(saved))
    with pytest.raises(ValueError, match="overloaded"):
        jrd.load_plan(path)


def test_bad_phases(stochastic):
    with pytest.raises(ValueError, match=r"phase\[1\].*from 0 to 2"):
        jrd.StochasticPlan(stochastic, 0.1, 3, 1, phase=[0, 3, 0, 0])


@pytest.mark.skipif("CVRPLIB" not in os.environ, reason="set CVRPLIB to a folder of CVRPLIB's .vrp files")
@pytest.mark.parametrize(("name", "optimum"), [("E-n13-k4", 247), ("P-n16-k8", 450), ("A-n32-k5", 784)])
def test_cvrplib(name, optimum):
    text = Path(os.environ["CVRPLIB"], f"{name}.vrp").read_text()

    def section(title):
        return np.array(re.split("[A-Z]", text.split(f"{title}_SECTION")[1])[0].split(), float)

    demand = section("DEMAND").reshape(-1, 2)[1:, 1]
    distances = np.zeros((len(demand) + 1,) * 2)
    if "EUC_2D" in text:
        points = section("NODE_COORD").reshape(-1, 3)[:, 1:]
        distances = np.floor(np.linalg.norm(points[:, None] - points, axis=-1) + 0.5)
    else:
        distances[np.tril_indices(len(distances), -1)] = section("EDGE_WEIGHT")
    instance = jrd.StochasticInstance(
        demand=demand,
        demand_std=0,
        minor_cost=0,
        holding_cost=1,
        supplier=np.arange(len(demand)),
        distances=np.maximum(distances, distances.T),
        cost_per_distance=1,
        vehicle_capacity=int(re.search(r"CAPACITY : (\d+)", text)[1]),
    )
    assert jrd.StochasticPlan(instance, 1, 1, 0).route_cost == optimum
