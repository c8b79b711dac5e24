"""Small instances on which limits that meet each other are hard on a search, a proof or a refusal."""

import re
import warnings

import pytest

import jrd_pymoo as jrd
from jrd_pymoo.solvers.leeway import Leeway

pytestmark = pytest.mark.filterwarnings("ignore::jrd_pymoo.InputNotice")


def test_no_major_cost_with_minimums_and_uncertain_costs():
    instance = jrd.FuzzyInstance(
        demand=[1910, 201, 795, 984],
        min_order_quantity=[474, 58.1, 0, 146],
        major_cost=0,
        budget=4783.47,
        minor_cost=[27.1, 28.5, 17.6, 14.1],
        minor_cost_low=[14.6, 12.8, 16.6, 9.26],
        minor_cost_high=[32.9, 40.4, 46.7, 25.4],
        holding_cost=[0.77, 13.8, 2.12, 13.8],
        holding_cost_low=[0.686, 8.92, 1.7, 6.88],
        holding_cost_high=[1.3, 16.7, 2.91, 39.8],
        delivery_cost=[6.13, 2.77, 12.1, 4.51],
        delivery_cost_low=[3.04, 1.24, 8.2, 2.53],
        delivery_cost_high=[17, 3.44, 21.5, 5.83],
        retailer_holding_cost=[0.827, 23.8, 5.31, 16.8],
        retailer_holding_cost_low=[0.36, 20.9, 3.21, 16.3],
        retailer_holding_cost_high=[0.953, 46.7, 13.9, 31.1],
    )
    assert jrd.solve(instance, n_points=4).cheapest().cost == pytest.approx(3112.54, abs=0.05)


def test_a_refusal_that_one_sum_shows_takes_no_search(monkeypatch):
    items = {"demand": [767, 300, 459], "min_order_quantity": [458, 0, 771], "unit_price": [5, 12, 2]}
    instance = jrd.FuzzyInstance(**items, holding_cost=2, minor_cost=10, major_cost=30, max_order_value=3000)
    steps, least_value = [], Leeway.least_value
    monkeypatch.setattr(Leeway, "least_value", lambda *given: steps.append(1) or least_value(*given))
    with pytest.raises(ValueError, match=r"too little for the order that holds every item: raise it to 3,8\d\d"):
        jrd.solve(instance)
    assert len(steps) < 4000


def test_a_suggested_value_gives_a_plan():
    instance = jrd.StochasticInstance(
        demand=[1690, 2310, 212, 532],
        demand_std=[52.3, 199, 37.8, 37.8],
        holding_cost=[12.8, 13.8, 2.92, 1.73],
        minor_cost=[67.7, 18.9, 0, 19.2],
        major_cost=116,
        min_order_quantity=[116, 129, 151, 140],
        shelf_life=[0.0729, 0, 3.12, 0],
        unit_price=[36.3, 48.4, 10.9, 13.5],
    )
    with pytest.raises(ValueError, match="raise it to") as refusal:
        jrd.solve(instance.replace(max_order_value=8120))
    suggested = float(re.search(r"raise it to ([\d,.]+\d)", str(refusal.value))[1].replace(",", ""))
    plan = jrd.solve(instance.replace(max_order_value=suggested), n_points=2, time_limit=1).cheapest()
    assert 13_990 < plan.order_value <= suggested < 14_010 and not plan.broken_limits()["item"]


def test_a_refusal_comes_without_a_warning():
    limits = {"min_order_quantity": [300, 0], "shelf_life": [0.1, 0], "max_delivery_quantity": [0, 42]}
    costs = {"holding_cost": 2, "minor_cost": 10, "major_cost": 50, "delivery_cost": 3, "retailer_holding_cost": 4}
    with warnings.catch_warnings(action="error"), pytest.raises(ValueError, match="contradict"):
        jrd.solve(jrd.FuzzyInstance(demand=[1400, 500], **costs, **limits))


@pytest.mark.parametrize(
    ("demand", "least", "price", "most", "k", "phase"),
    [
        ([1700, 2300, 1200, 300], [255, 86, 90, 33], [5, 10, 8, 18], 2950, [4, 1, 2, 3], [0, 0, 1, 0]),
        ([2300, 2500, 800, 300], [345, 376, 180, 45], [7, 7, 17, 18], 3470, [4, 4, 6, 4], [0, 2, 1, 0]),
    ],
)
def test_an_order_value_that_only_turns_can_keep(demand, least, price, most, k, phase):
    costs = {"demand_std": 0, "minor_cost": 10, "holding_cost": 2, "major_cost": 50, "max_order_value": most}
    instance = jrd.StochasticInstance(demand=demand, min_order_quantity=least, unit_price=price, **costs)
    plan = jrd.solve(instance, cycle_times="weeks", stagger=True).cheapest()
    known = jrd.StochasticPlan(instance, 14 / 365, k, 0, phase)
    assert plan.cost <= known.cost * (1 + 1e-9) and not plan.broken_limits()["item"] + known.broken_limits()["item"]


def test_a_refusal_that_is_not_proved_says_so():
    items = {"demand": [100, 100, 100], "min_order_quantity": 30, "unit_price": 1, "max_order_value": 35}
    instance = jrd.StochasticInstance(**items, demand_std=0, minor_cost=1, holding_cost=1, major_cost=1)
    with pytest.raises(ValueError, match=r"does not prove.*raise it to 60"):
        jrd.solve(instance, multipliers=[1, 2], stagger=True)


def test_picks_find_a_staggered_plan_that_is_far_from_the_others():
    instance = jrd.StochasticInstance(
        demand=[2300, 1050, 356],
        demand_std=[3190, 425, 276],
        holding_cost=[1.44, 1.65, 5.65],
        minor_cost=[3.75, 4.01, 48.3],
        major_cost=17.1,
        lead_time=[0.0177, 0.0908, 0.0147],
        min_order_quantity=[528, 321, 54],
        max_order_quantity=[0, 0, 56],
        unit_price=[1.14, 2.88, 25.4],
        max_order_value=2424,
        vehicle_capacity=292,
    )
    front = jrd.solve(instance, cycle_times="weeks", multipliers=[1, 2, 3, 4], stagger=True, n_points=8)
    assert front.pick(max_cost=4940).shortage < 584 and front.pick(max_shortage=584).cost < 4940


def test_the_bound_knows_that_an_order_value_keeps_loads_small():
    instance = jrd.StochasticInstance(
        demand=[218, 2930, 160],
        demand_std=0,
        holding_cost=[0.607, 0.58, 10.8],
        minor_cost=[0, 0, 16.8],
        major_cost=15.2,
        vehicle_capacity=1060,
        vehicle_cost=209,
        distances=[[0, 86], [86, 0]],
        cost_per_distance=1.05,
        max_order_quantity=[349, 0, 72.3],
        unit_price=[2.1, 1.9, 42.9],
        max_order_value=2850,
    )
    front = jrd.solve(instance)
    assert front.cheapest().cost == pytest.approx(2300.21, abs=0.01) and front.gap < 1e-3
