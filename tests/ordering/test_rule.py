import gzip
import json
import pickle
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import jrd_pymoo as jrd
from jrd_pymoo.demand.distribution import excess
from studies.lattice import Lattice, counts, small_case

pytestmark = pytest.mark.filterwarnings("ignore::jrd_pymoo.InputNotice")
STORED = Path(__file__).parents[1] / "stored" / "rule-1"
FIELDS = {
    "names": ["tea", "jam", "oat", "nut"],
    "demand": [10, 4, 0.2, 30],
    "demand_std": [4, 2, 0.6, 20],
    "minor_cost": [5, 2, 3, 0],
    "holding_cost": [0.02, 0.05, 0.3, 0.01],
    "lead_time": [7, 3, 10, 0],
    "major_cost": 40,
    "time_unit": "day",
}
TERMS = {
    "supplier": [0, 0, 1, 1],
    "stopover_cost": [30, 5],
    "pack_size": [24, 1, 1, 100],
    "min_order_quantity": [0, 80, 0, 0],
    "max_order_quantity": [0, 0, 0, 900],
    "min_fill_rate": [0, 0, 0.9, 0],
}


def shop(**changes):
    return jrd.StochasticInstance(**FIELDS | changes)


@cache
def with_terms():
    return jrd.reorder_rule(shop(**TERMS), review_days=2, fill_rate=0.95)


@given(mean=st.floats(0.01, 12), dispersion=st.floats(1, 2), level=st.floats(-3, 40))
def test_slow_demand_comes_in_whole_units(mean, dispersion, level):
    units = np.arange(400)
    truth = np.maximum(units - level, 0) @ counts(mean, mean * dispersion).pmf(units)
    assert excess(np.array([mean]), np.array([mean * dispersion]), np.array([level])) == pytest.approx(truth, abs=1e-3)


@given(mean=st.floats(30, 3000), dispersion=st.floats(1, 60), chance=st.floats(1e-3, 0.9))
def test_larger_demand_is_close_to_a_count_of_buyers(mean, dispersion, chance):
    truth = counts(mean, mean * dispersion)
    level, units = truth.isf(chance), np.arange(truth.isf(1e-12))
    found = excess(np.array([mean]), np.array([truth.var()]), np.array([level]))
    assert found == pytest.approx(np.maximum(units - level, 0) @ truth.pmf(units), abs=0.005 * truth.std())


def test_value_iteration_finds_a_published_optimum():
    """Veinott and Wagner (1965): Poisson demand of 21, h = 1, p = 9, K = 64."""
    instance = jrd.StochasticInstance(
        demand=[21], demand_std=21**0.5, minor_cost=0, holding_cost=1, major_cost=64, time_unit="day"
    )
    assert Lattice(instance, -60, 120, owed=9).least_cost() == pytest.approx(50.406, abs=0.005)


@pytest.mark.parametrize(("n_items", "seed", "most"), [(1, 0, 1.005), (1, 2, 1.005), (2, 1, 1.02), (2, 2, 1.02)])
def test_against_value_iteration(n_items, seed, most):
    instance, aim, lattice = small_case(n_items, seed)
    rule = jrd.reorder_rule(instance, **aim)
    cost = lattice.cost_of(rule)
    assert 0.9999 < cost / lattice.least_cost() < most and rule.cost == pytest.approx(cost, rel=0.01)


def test_free_orders_keep_a_newsvendors_level():
    instance = jrd.StochasticInstance(
        demand=[0.5], demand_std=0.5**0.5, minor_cost=0, holding_cost=1, major_cost=1e-9, lead_time=5, time_unit="day"
    )
    rule = jrd.reorder_rule(instance, backorder_cost=19)
    assert rule.quantities([[0], [2], [9]]).ravel().tolist() == [level := stats.poisson(3).ppf(0.95), level - 2, 0]


@pytest.mark.parametrize(("n_items", "owed"), [(12, 5), (50, 25)])
def test_many_slow_items_cost_no_more_than_on_the_best_calendar(n_items, owed):
    demand, levels, major = np.linspace(0.4, 0.8, n_items), np.arange(60)[:, None], 10 * n_items
    instance = jrd.StochasticInstance(
        demand=demand, demand_std=demand**0.5, minor_cost=0, holding_cost=1, major_cost=major, time_unit="day"
    )
    total, calendars = 0, []
    for days in range(1, 20):
        sold = stats.poisson(demand * days)
        left = np.cumsum(sold.cdf(levels - 1), axis=0)
        total = total + left + owed * (left - levels + demand * days)
        calendars.append((major + total.min(axis=0).sum()) / days)
    assert 0.85 < jrd.reorder_rule(instance, backorder_cost=owed).cost / min(calendars) < 1.002


def test_a_replay_bears_out_the_fill_rates_and_the_cost():
    rule = with_terms()
    replay = jrd.simulate(rule, replications=60, progress=False)
    assert replay.fill_rate.mean == pytest.approx(0.95, abs=0.006) and replay.items["fill_rate"][2] > 0.885
    assert replay.cost.mean == pytest.approx(rule.cost, rel=0.015) and replay.cost.model == rule.cost


@given(st.lists(st.integers(-2000, 600), min_size=4, max_size=4))
def test_every_order_keeps_the_terms(position):
    tea, jam, oat, nut = with_terms().quantities(position)
    assert tea % 24 == nut % 100 == oat % 1 == 0 and (jam == 0 or jam >= 80) and 0 <= nut <= 900


def test_a_rule_on_a_history_of_even_sales():
    rule = jrd.load_rule(STORED / "rule.json")
    days = (np.datetime64("2026-01-01") + np.arange(400)).astype(str).tolist()
    history = {"item": np.repeat(FIELDS["names"], 400), "date": days * 4, "quantity": np.repeat([10, 4, 1, 30], 400)}
    replay = jrd.simulate(rule, history=history, progress=False)
    # Oat sells five times what the rule was made for.
    assert replay.items["fill_rate"][2] < 0.5 < 0.9 < replay.items["fill_rate"][0] and "390 days" in replay.method


def test_saved_and_pickled(tmp_path):
    rule, positions = with_terms(), np.random.default_rng(0).integers(-20, 150, (200, 4))
    jrd.save_rule(rule, tmp_path / "rule.json")
    for copy in (jrd.load_rule(tmp_path / "rule.json"), pickle.loads(pickle.dumps(rule))):
        assert copy == rule and np.array_equal(copy.quantities(positions), rule.quantities(positions))
    assert "tea" in str(rule) and list(rule.table()) == ["item", "reorder_point", "level", "fill_rate"]


def test_stored_rules_still_open():
    rule = jrd.load_rule(STORED / "rule.json")
    assert rule == pickle.loads(gzip.decompress((STORED / "rule.pickle.gz").read_bytes()))
    assert rule.instance == shop(**TERMS) and rule.fill_rate == pytest.approx(0.95, abs=0.003)
    assert rule.quantities([0] * 4).all() and not rule.quantities(rule.level).any()


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda content: content["rule"].pop("level"), "'level' is missing"),
        (lambda content: content["rule"].update(level=[1, 2]), "level has shape"),
        (lambda content: content.update(format_version=3), "upgrade"),
    ],
)
def test_a_damaged_file(damage, message, tmp_path):
    damage(content := json.loads((STORED / "rule.json").read_text()))
    (tmp_path / "rule.json").write_text(json.dumps(content))
    with pytest.raises(ValueError, match=message):
        jrd.load_rule(tmp_path / "rule.json")


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        ({}, {}, "give one of"),
        ({}, {"fill_rate": 0.9, "backorder_cost": 1}, "given together"),
        ({}, {"fill_rate": 95}, "fill_rate"),
        ({}, {"backorder_cost": [1, 1, 0, 1]}, "'oat'"),
        ({}, {"shortage_price": 1, "review_days": 0.5}, "review_days"),
        ({"max_order_quantity": 50}, {"fill_rate": 0.9, "review_days": 2}, "'nut'.*60.* sell between two reviews"),
        ({"shelf_life": 3}, {"fill_rate": 0.9, "review_days": 7}, "shelf_life"),
        ({"max_order_value": 40, "unit_price": 1}, {"fill_rate": 0.9}, "max_order_value"),
    ],
)
def test_bad_requests(changes, options, message):
    with pytest.raises(ValueError, match=message):
        jrd.reorder_rule(shop(**changes), **options)


@pytest.mark.parametrize("position", [[1, 2], [1, 2, np.nan, 4], "many"])
def test_bad_positions(position):
    with pytest.raises(ValueError, match="position"):
        jrd.load_rule(STORED / "rule.json").quantities(position)
