import json
import pickle
from datetime import date, timedelta

import numpy as np
import pytest

import jrd_pymoo as jrd
from jrd_pymoo.demand.learning.spread import Spread
from studies.policies import steady_backtest

pytestmark = pytest.mark.filterwarnings("ignore::jrd_pymoo.InputNotice")
START = date(2027, 1, 4)


def weekly(units):
    weeks, items = np.nonzero(units)
    dates = [START - timedelta(weeks=len(units) - int(week)) for week in weeks]
    return {"item": [f"item {item + 1}" for item in items], "date": dates, "quantity": units[weeks, items].tolist()}


def plan_of(n_items, cycle=7, lead=100):
    """Ten units a day of each item, and a major cost at which the cycle is the economic one."""
    major = 0.01 * 10 * n_items * cycle**2 / 2
    fields = {"minor_cost": 0, "holding_cost": 0.01, "major_cost": major, "lead_time": lead, "time_unit": "day"}
    return jrd.StochasticPlan(jrd.StochasticInstance(demand=[10] * n_items, demand_std=10**0.5, **fields), cycle, 1, 1)


@pytest.mark.parametrize(("n_items", "cycle_days", "lead_days"), [(9, 364, 0), (40, 7, 100)])
def test_steady_sales_are_not_overstocked(n_items, cycle_days, lead_days):
    result = steady_backtest(n_items, cycle_days, lead_days, seed=5, years=3)
    assert result.served == pytest.approx(0.95, abs=0.015) and result.cost < 1.03 * result.policies["cost"][1]


@pytest.mark.parametrize("n_items", [2, 9, 10])
def test_a_few_items_with_a_long_lead_time(n_items):
    history, plan = weekly(np.random.default_rng(0).poisson(70, (156, n_items))), plan_of(n_items)
    stock = {"item": plan.instance.names, "on_hand": [0] * n_items}
    lines = jrd.propose_orders(plan, stock, history=history, date=START, fill_rate=0.95).table()
    # Demand until the next arrival is 1,070 with a deviation of 33, and 5% short a week takes one of them more.
    assert np.mean(lines["quantity"]) == pytest.approx(1100, abs=30)


def test_what_other_items_show_comes_in_by_degrees():
    def variance(n_items):
        spread = Spread(n_items, 0.9)
        spread.learn(np.full(n_items, 100.0), np.full(n_items, 110.0), np.ones(n_items))
        return spread.variance(np.full(n_items, 100.0))[0]

    steps = np.diff(np.log([variance(n_items) for n_items in range(1, 25)]))
    assert steps.min() > -0.15 and steps.max() < 1e-9 and steps.sum() < -1


def test_a_change_after_steady_years_is_followed():
    units = np.random.default_rng(0).poisson(70, (156, 12))
    units[-6:, 0] *= 2
    plan = plan_of(12, lead=7)
    stock = {"item": plan.instance.names, "on_hand": [0] * 12}
    forecast = jrd.propose_orders(plan, stock, history=weekly(units), date=START).table()["forecast"]
    assert forecast[0] > 230 and forecast[1:] == pytest.approx([140] * 11, rel=0.05)


def test_lumpy_sales_pay_for_fixed_days():
    rng, plan = np.random.default_rng(1), plan_of(6, cycle=56, lead=0)
    history = weekly(rng.poisson(0.5, (208, 6)) * 140)
    result = jrd.backtest(plan, history, fill_rate=0.95, progress=False, order_days="any")
    assert result.order_days["order_days"] == ["any", "fixed"] and result.order_days["cost"][0] == result.cost
    assert result.order_days["cost"][1] > 1.1 * result.cost and result.served > 0.93
    assert "more than ordering on any day" in result.summary() and pickle.loads(pickle.dumps(result)) == result


def test_the_choice_of_order_days(run):
    plan, history = plan_of(3, cycle=28, lead=7), weekly(np.random.default_rng(0).poisson(70, (60, 3)))
    jrd.save_plan(plan, "plan.json")
    rows = "".join(f"{item},{day},{units}\n" for item, day, units in zip(*history.values(), strict=True))
    with open("sales.csv", "w") as sales, open("stock.csv", "w") as stock:
        sales.write("item,date,quantity\n" + rows)
        stock.write("item,on_hand\nitem 1,50\nitem 2,50\nitem 3,50\n")
    command = "orders plan.json --stock stock.csv --start 2026-12-09 --date 2027-01-04 --json --order-days any"
    orders = json.loads(run(f"{command} --history sales.csv")[1])
    assert len(orders["lines"]["item"]) == 3 and "out of turn" not in str(orders["lines"]["reason"])
    assert "whenever the stock calls" in str(orders["notes"])
    status, _, error = run(command)
    assert status == 2 and "history" in error
    with pytest.raises(ValueError, match="order_days"):
        jrd.backtest(plan, history, order_days="weekly")
