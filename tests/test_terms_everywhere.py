"""Price breaks and suppliers' terms, from the table to the baselines, pymoo and the simulation."""

import itertools
import json
from pathlib import Path

import numpy as np
import pytest
from pymoo.optimize import minimize

import jrd_pymoo as jrd
from tests import truth_terms as truth

pytestmark = pytest.mark.filterwarnings("ignore::jrd_pymoo.InputNotice")

ITEMS = """item,supplier,demand,demand std,minor cost,holding cost,lead time days,min qty,unit cost
tea,North,2000,0,5,1,14,0,4
tea,North,,,,,,900,3.8
rice,North,600,0,5,0.5,14,0,2
soap,South,900,0,5,0.8,7,0,3
salt,South,200,0,5,0.2,7,0,1
"""
SUPPLIERS = "supplier,order cost,minimum order,freight,free freight from\nNorth,20,0,30,4000\nSouth,15,1500,5,\n"


@pytest.fixture(scope="module")
def instance():
    return jrd.StochasticInstance(
        demand=[2000, 600, 900, 200],
        demand_std=0,
        minor_cost=5,
        holding_cost=[1, 0.5, 0.8, 0.2],
        major_cost=10,
        supplier=[0, 0, 1, 1],
        stopover_cost=[20, 15],
        unit_price=[4, 2, 3, 1],
        price_breaks={"item": [0, 2], "min_quantity": [900, 700], "unit_price": [3.8, 2.95]},
        min_order_value=[0, 1500],
        freight_cost=[30, 5],
        free_freight_value=[4000, None],
    )


def test_from_the_table_to_the_orders(run):
    Path("items.csv").write_text(ITEMS), Path("suppliers.csv").write_text(SUPPLIERS)
    files = "items.csv --suppliers suppliers.csv --cycle weeks --points 4 --multipliers 1,2,3,4"
    status, out, _ = run(f"solve {files} --start 2027-01-04 --out p")
    saved, plan = json.loads(Path("p/plan.json").read_text()), jrd.load_plan("p/plan.json")
    assert status == 0 and saved["format_version"] == 5 and not plan.broken_limits()["item"]
    assert plan.instance.free_freight_value.tolist() == [4000, np.inf] and plan.price_paid[0] == 3.8
    assert saved["discounts"]["saved"] == pytest.approx(400) and set(saved["limit_costs"]) == {
        "min_order_value",
        "freight_cost",
    }
    told = (
        "Chosen:",
        "Price breaks: reached for 1 of 1",
        "Discounts save 400",
        "Cost of suppliers' least",
        "Cost of freight",
    )
    assert [out.index(words) for words in told] == sorted(map(out.index, told))
    Path("policy.csv").write_text("item,order_interval_days,safety_stock\ntea,28,9\nrice,28,9\nsoap,28,9\nsalt,28,9\n")
    out = run(f"evaluate {files} --policy policy.csv")[1]
    assert "min_order_value (1 supplier)" in out and "missed discounts" in out
    Path("stock.csv").write_text("item,on_hand\ntea,300\nrice,0\nsoap,0\nsalt,0\n")
    assert "rounded up to a price break (saves" in run("orders p --stock stock.csv --date 2027-01-04")[1]


def test_files_keep_every_term(tmp_path, instance):
    stopped = instance.replace(names=list("abcd"), price_breaks={"item": [1], "min_quantity": [9], "unit_price": [1]})
    for other in (stopped, stopped.replace(price_breaks=None)):
        plan = jrd.StochasticPlan(instance.replace(free_freight_value=[0, None]), 0.5, 1, 0)
        plan = jrd.StochasticPlan(plan.instance.replace(stopped=other.replace(free_freight_value=[0, None])), 0.5, 1, 0)
        jrd.save_plan(plan, tmp_path / "plan.json")
        assert jrd.load_plan(tmp_path / "plan.json") == plan and plan.costs["freight"] == 10


def test_what_a_term_costs_is_what_a_solve_without_it_saves(instance):
    front = jrd.solve(instance, multipliers=[1, 2, 3])
    plan, costs = front.cheapest(), front.limit_costs(front.cheapest())
    for field in ("min_order_value", "freight_cost"):
        cost, _ = truth.stochastic_plans(instance.replace(**{field: None}), [1, 2, 3], False, False, np.zeros(1))
        assert costs[field] == pytest.approx(plan.cost - cost.min(), abs=0.3)


def test_baselines_against_brute_force(instance):
    def least(items, multipliers):
        fields = ("demand", "demand_std", "minor_cost", "holding_cost", "unit_price", "supplier", "names", "lead_time")
        part = {name: [getattr(instance, name)[item] for item in items] for name in fields}
        rows = [row for row in zip(*instance.price_breaks.values(), strict=True) if row[0] in part["names"]]
        breaks = dict(zip(instance.price_breaks, zip(*rows, strict=True), strict=True)) if rows else None
        own = instance.replace(**part, price_breaks=breaks)
        return truth.stochastic_plans(own, multipliers, False, False, np.zeros(1))[0].min()

    assert jrd.baseline_costs(jrd.StochasticPlan(instance, 0.6, 1, 0)) == pytest.approx(
        {
            "separate": sum(least([item], [1]) for item in range(4)),
            "together": least(range(4), [1]),
            "by_supplier": least([0, 1], [1, 2, 3]) + least([2, 3], [1, 2, 3]),
        },
        rel=1e-3,
    )


def test_freight_on_many_items_of_very_different_speeds():
    rng = np.random.default_rng(1)
    demand, holding = 10 ** rng.uniform(0, 4, 90), 10 ** rng.uniform(-2, 0.5, 90)
    free = jrd.StochasticInstance(
        demand=demand, demand_std=0, minor_cost=5, holding_cost=holding, lead_time=0, major_cost=0, stopover_cost=20
    )
    # No order reaches this value, so freight is one more cost of every order.
    charged = free.replace(unit_price=holding, freight_cost=10, free_freight_value=1e9)
    dearer = free.replace(stopover_cost=30)
    baselines = [jrd.baseline_costs(jrd.StochasticPlan(instance, 0.1, 1, 0)) for instance in (charged, dearer)]
    assert baselines[0] == pytest.approx(baselines[1], rel=2e-3)

    problem = jrd.StochasticJRD(charged, max_cost=None)
    genes = jrd.JRDSampling().do(problem, 3, random_state=rng).get("X")
    plans = [problem.decode(row) for row in genes]
    expected = [jrd.StochasticPlan(dearer, plan.cycle_time, plan.k, plan.z).cost for plan in plans]
    assert problem.evaluate(genes)[:, 0] == pytest.approx(expected)
    with pytest.raises(ValueError, match="divisors of one horizon"):
        jrd.StochasticJRD(charged, multipliers=range(1, 101))


def test_ordering_each_fuzzy_item_on_its_own(fuzzy):
    breaks = {"item": [0, 2, 2], "min_quantity": [2400, 1000, 4000], "unit_price": [1.98, 4.9, 4.85]}
    instance = fuzzy.replace(unit_price=[2, 1, 5, 1, 10, 1], price_breaks=breaks, max_order_value=15_000, budget=None)
    times = np.unique(np.r_[np.geomspace(0.02, 5, 3000), 0.24, 1 / 3])[:, None]
    quantities, best = times * instance.demand, np.inf
    for f in range(1, 30):
        costs = instance.major_cost.signed_distance + instance.minor_cost + f * instance.delivery_cost
        stock = (instance.holding_cost * (f - 1) + instance.retailer_holding_cost) / f * quantities / 2
        paid = truth.prices_paid(instance, quantities)
        costs = costs / times + stock + (paid - paid.min(axis=0)) * instance.demand
        best = np.minimum(best, np.where(paid * quantities <= 15_000, costs, np.inf).min(axis=0))
    plan = jrd.solve(instance).cheapest()
    assert jrd.baseline_costs(plan)["separate"] == pytest.approx(best.sum(), rel=1e-4)


@pytest.mark.parametrize("more", [{}, {"max_order_value": 9000, "shelf_life": [0, 0, 0.8, 0]}])
def test_problems_know_them(instance, more):
    instance = instance.replace(demand_std=40, **more)
    problem = jrd.StochasticJRD(instance, k_max=4, max_cost=None)
    drawn = jrd.JRDSampling().do(problem, 60, random_state=np.random.default_rng(0))
    kept = []
    for genes in (drawn.get("X"), jrd.JRDRepair().do(problem, drawn).get("X")):
        (costs, _), limits = (part.T for part in problem.evaluate(genes))
        k, time = genes[:, :4].astype(int), genes[:, -1]
        kept.append([truth.is_allowed(instance, *row, np.zeros(4, int)) for row in zip(time, k, strict=True)])
        assert kept[-1] == (limits <= 0).all(axis=0).tolist()
        assert costs == pytest.approx([problem.decode(row).cost for row in genes])
    assert np.mean(kept[0]) < 0.9 and np.mean(kept[1]) > 0.9
    found = minimize(problem, jrd.MemeticHDE(20), ("n_gen", 12), seed=1).F[:, 0].min()
    least = jrd.solve(instance.replace(demand_std=0), multipliers=range(1, 5)).cheapest().cost
    assert 1 - 1e-9 <= found / least < 1.01


def test_a_simulation_pays_what_the_plan_says(instance, fuzzy):
    for k, time in itertools.product(([1, 2, 1, 2], [1, 1, 1, 1]), (0.6, 0.9)):
        plan = jrd.StochasticPlan(instance, time, k, 0)
        assert jrd.simulate(plan, periods=4, replications=2).cost.mean == pytest.approx(plan.cost)
    priced = fuzzy.replace(unit_price=2, price_breaks={"item": [0, 1], "min_quantity": [9, 5000], "unit_price": [1, 1]})
    plan = jrd.FuzzyPlan(priced, 0.2, 1, 2)
    assert jrd.simulate(plan, periods=4).cost.mean == pytest.approx(plan.cost) and plan.costs["missed discounts"]
