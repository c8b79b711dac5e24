import itertools
import math
import os
import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import jrd_pymoo as jrd
from jrd_pymoo.models.routing.tours import TourTable
from jrd_pymoo.models.stochastic import router_of
from tests import truth


def route(instance, k):
    return jrd.StochasticPlan(instance, 0.1, k, 1).route_cost


@given(st.lists(st.integers(1, 16), min_size=5, max_size=5), st.integers(0, 20))
def test_mean_route_equals_walking_the_periods(k, seed):
    instance = truth.wild_stochastic(seed, 5, 4)
    assert route(instance, k) == pytest.approx(truth.walked_route(instance, k))


@pytest.mark.parametrize("seed", range(4))
def test_huge_lcm_by_inclusion_and_exclusion(seed):
    instance = truth.wild_stochastic(seed, 12, 5)
    k = np.random.default_rng(seed).permutation([97, 94, 93, 88, 87, 85, 78, 77, 76, 69, 65, 100]).tolist()
    assert math.lcm(*k) > 1e16

    def none_due(items):
        subsets = (chosen for size in range(len(items) + 1) for chosen in itertools.combinations(items, size))
        return sum((-1) ** len(chosen) / math.lcm(*(k[i] for i in chosen)) for chosen in subsets)

    sets = [frozenset(s) for size in range(6) for s in itertools.combinations(range(5), size)]
    within = {s: none_due([i for i in range(12) if instance.supplier[i] not in s]) for s in sets}
    expected = sum(
        sum((-1) ** len(s - part) * within[part] for part in sets if part <= s)
        * (
            instance.cost_per_distance * truth.shortest_tour(instance.distances, s)
            + instance.stopover_cost[list(s)].sum()
        )
        for s in sets
    )
    assert route(instance, k) == pytest.approx(expected, rel=1e-9)


def test_trips_are_shortest_and_have_the_stated_length():
    instance = truth.wild_stochastic(1, 14, 7)
    plan = jrd.StochasticPlan(instance, 0.1, [2, 3, 4, 6, 12, 4, 3] * 2, 1)
    assert plan.trip(1) == jrd.Trip((), 0, 0)
    for period in range(12):
        trip = plan.trip(period)
        assert set(trip.suppliers) == set(instance.supplier[period % plan.k == 0])
        assert trip.distance == pytest.approx(truth.shortest_tour(instance.distances, trip.suppliers))


def one_item_each(distances):
    size = len(distances) - 1
    fields = {"demand_std": 1, "minor_cost": 1, "holding_cost": 1, "major_cost": 1, "cost_per_distance": 1}
    return jrd.StochasticInstance(demand=[100] * size, supplier=range(size), distances=distances, **fields)


def test_routing_library_finds_known_optima():
    grid = np.random.default_rng(0).permutation(list(itertools.product(range(6), range(7))))
    assert route(one_item_each(np.linalg.norm(grid[:, None] - grid, axis=-1)), 1) == pytest.approx(42)
    one_way = np.random.default_rng(1).uniform(1, 100, (18, 18))
    assert route(one_item_each(one_way), 1) == pytest.approx(TourTable(one_way).lengths[-1])


def test_many_suppliers_cost_is_that_of_the_reported_tours():
    instance = jrd.random_stochastic(40, 22)
    plan = jrd.StochasticPlan(instance, 0.1, np.random.default_rng(0).choice([2, 3, 4, 6], 40), 1)
    total = 0
    for period in range(12):
        stops = plan.trip(period).suppliers
        assert sorted(stops) == sorted(set(instance.supplier[period % plan.k == 0]))
        places = [0, *(s + 1 for s in stops), 0]
        total += 0.5 * instance.distances[places[:-1], places[1:]].sum() + instance.stopover_cost[list(stops)].sum()
    assert plan.route_cost == pytest.approx(total / 12)
    with pytest.raises(ValueError, match="divisors of one horizon"):
        route(instance, np.arange(61, 101))


def test_caches_are_bounded():
    router = router_of(jrd.random_stochastic(3, 3))
    router.mean_costs(np.random.default_rng(0).integers(1, 101, (4500, 3)))
    assert router._mean_of_key.cache_info().currsize == 4096


@pytest.mark.skipif("TSPLIB" not in os.environ, reason="set TSPLIB to a folder of TSPLIB's .tsp files")
@pytest.mark.parametrize(("name", "optimum"), [("gr17", 2085), ("bays29", 2020), ("berlin52", 7542)])
def test_tsplib(name, optimum):
    head, body = re.split(
        "EDGE_WEIGHT_SECTION|NODE_COORD_SECTION", Path(os.environ["TSPLIB"], f"{name}.tsp").read_text()
    )
    size, values = (
        int(re.search(r"DIMENSION: *(\d+)", head)[1]),
        np.array(re.split("[A-Z]", body)[0].split(), float),
    )
    if "EUC_2D" in head:
        points = values.reshape(size, 3)[:, 1:]
        distances = np.floor(np.linalg.norm(points[:, None] - points, axis=-1) + 0.5)
    else:
        distances = np.zeros((size, size))
        distances[np.tril_indices(size) if "LOWER" in head else np.ones((size, size), bool)] = values
        distances = np.maximum(distances, distances.T)
    assert jrd.solve(one_item_each(distances), multipliers=[1]).cheapest().route_cost == optimum


@given(st.lists(st.integers(1, 24), min_size=6, max_size=6), st.integers(0, 20))
def test_without_a_vehicle_each_supplier_counts_its_own_visits(k, seed):
    instance = truth.wild_stochastic(seed, 6, 2).replace(distances=None, cost_per_distance=None)
    assert route(instance, k) == pytest.approx(truth.walked_route(instance, k))


def test_visits_for_multipliers_with_many_kinds_of_period():
    instance = jrd.StochasticInstance(demand=[9] * 12, demand_std=1, minor_cost=1, holding_cost=1, stopover_cost=[1])
    k = [11 * 13, 13 * 17, 17 * 19, 19 * 23, 23 * 29, 29 * 31, 31 * 37, 37 * 41, 41 * 43, 43 * 47, 2 * 121, 12]
    subsets = (chosen for size in range(1, 13) for chosen in itertools.combinations(k, size))
    assert route(instance, k) == pytest.approx(sum((-1) ** (len(some) + 1) / math.lcm(*some) for some in subsets))


def near_roads(n_places, no_road):
    points = np.random.default_rng(0).random((n_places, 2)) * 100
    distances = np.linalg.norm(points[:, None] - points, axis=-1)
    road = distances <= np.sort(distances, axis=1)[:, [n_places // 3]]
    return np.where(road | road.T, distances, no_road)


@pytest.mark.parametrize("no_road", [1e4, 1e9, 1e15])
def test_a_huge_figure_for_no_road_leaves_the_real_roads_their_detail(no_road):
    shortest = TourTable(near_roads(18, 1e4)).lengths[-1]
    assert route(one_item_each(near_roads(18, no_road)), 1) == pytest.approx(shortest)
    assert jrd.solve(one_item_each(near_roads(18, no_road)), n_points=2).cheapest().route_cost <= shortest + 1e-9


def test_a_missing_road_is_gone_round(tmp_path):
    instance = one_item_each([[0, 1, np.inf], [np.inf, 0, 2], [4, np.inf, 0]])
    assert instance.distances.tolist() == [[0, 1, 3], [6, 0, 2], [4, 5, 0]]
    jrd.save_plan(jrd.StochasticPlan(instance, 0.1, [1, 2], 1), tmp_path / "plan.json")
    assert jrd.load_plan(tmp_path / "plan.json").route_cost == 7
    with pytest.raises(ValueError, match=r"distances\[1, 0\] .*'warehouse'.* no other roads lead there"):
        one_item_each([[0, 1], [np.inf, 0]])
