"""Single lines that a buyer would sign."""

import math

import numpy as np
import pytest

import jrd_pymoo as jrd
from jrd_pymoo.basics.workdays import Workdays
from jrd_pymoo.demand.timeline import day_number
from jrd_pymoo.demand.told import Told
from jrd_pymoo.ordering.brief import Brief
from jrd_pymoo.ordering.buyer import Buyer
from jrd_pymoo.ordering.supply import undated
from jrd_pymoo.ordering.terms import Terms
from jrd_pymoo.readers.options import finder_for
from jrd_pymoo.readers.sales.history import read_sales
from tests.shop import TODAY, column, day, names_of, plan_of, propose, rows, steady, usual

pytestmark = pytest.mark.filterwarnings("ignore::jrd_pymoo.InputNotice")


def ceiling(sold, lead):
    rate = sold[-365:].sum() / np.clip(len(sold) - (sold > 0).argmax(), 56, 365)
    return max(rate * (365 + lead), 2 * np.convolve(sold, np.ones(lead + 28)).max()) + 1


@pytest.mark.parametrize(("seed", "lead", "fill_rate"), [(0, 0, 0.95), (1, 14, 0.999), (2, 90, 0.999)])
def test_no_order_passes_the_ceiling(seed, lead, fill_rate):
    rng = np.random.default_rng(seed)
    units = (rng.random((420, 12)) < 0.02) * rng.lognormal(2, 2, (420, 12)).round()
    units[0] = units[-1, 0] = 1
    plan, on_hand = plan_of(12, lead_time=lead, holding_cost=1e-5), rng.integers(0, 5, 12)
    quantities = column(propose(units, plan, on_hand, fill_rate=fill_rate))
    assert len(quantities) > 5
    for name, quantity in quantities.items():
        assert on_hand[int(name[1:])] + quantity <= ceiling(units[:, int(name[1:])], lead)


def test_one_sale_buys_no_more_than_one_and_is_flagged():
    rng = np.random.default_rng(0)
    units = rng.poisson(200, (78, 8)) * (rng.random((78, 8)) < 0.15)
    units[:, 0], units[-1, 1] = 50_000 * (np.arange(78) == 22), 200
    orders = propose(units, plan_of(holding_cost=[1e-4] + [0.007] * 7, lead_time=112), period=7)
    assert 0 < column(orders)["i0"] <= 50_000 and "rests on one large sale" in column(orders, "check")["i0"]
    assert orders.flagged["item"][0] == "i0" and "deserve a second look" in orders.summary()


@pytest.mark.parametrize(("days", "times"), [(slice(-21, -7), 6), (slice(-60, -59), 5000)])
def test_a_burst_that_is_over_raises_no_order(days, times):
    units = steady()
    units[days, 0] *= times
    quantities = column(propose(units))
    assert quantities.pop("i0") < 1.3 * usual()["i0"]
    assert sum(quantities.values()) == pytest.approx(sum(usual().values()) - usual()["i0"], rel=0.025)


def test_a_freak_sale_yesterday_is_followed_only_by_degrees():
    units = steady()
    units[-1, 0] = 70_000
    orders = propose(units)
    assert column(orders)["i0"] < 4 * usual()["i0"] and "burst" in column(orders, "check")["i0"]


def test_the_user_moves_the_ceiling_and_a_pack_may_pass_it():
    plan = plan_of(holding_cost=1e-6, minor_cost=5, pack_size=[1] * 7 + [5000])
    covers = [
        column(propose(steady(), plan, max_cover_days=days), "days_of_cover")["i0"]
        for days in (60, None, 730, math.inf)
    ]
    assert covers[0] == 67 and covers[1:3] == pytest.approx([372, 744], rel=0.08) and covers[3] > covers[2]
    orders = propose(steady(), plan)
    assert "ceiling" in column(orders, "reason")["i0"] and "past the ceiling" in column(orders, "check")["i7"]
    with pytest.raises(ValueError, match="max_cover_days is -1"):
        propose(steady(), max_cover_days=-1)


def test_a_fill_rate_out_of_reach_is_told():
    assert "in reach" not in propose(steady()).summary()
    note = next(note for note in propose(steady(), max_cover_days=1, fill_rate=0.99).notes if "in reach" in note)
    assert 10 < float(note.partition("about ")[2].partition("%")[0]) < 95


def test_days_of_cover():
    orders = propose(None, plan_of(), on_hand=30)
    assert column(orders, "days_of_cover")["i0"] == round((30 + column(orders)["i0"]) / 10)


def test_planning_again_keeps_the_margin():
    rng = np.random.default_rng(0)
    units = rng.poisson(50 * rng.lognormal(0, 0.9, (60, 8)))
    first, *others = (column(propose(units, period=7, start=day(-ago))) for ago in (0, 70, 364))
    assert others == [first, first]
    # Here cheap calls come between the plan's days, and the starts are on different weekdays.
    plan, history = plan_of(cycle=49, major_cost=1), read_sales(finder_for({}), rows(units, 7), names_of(8))
    buyers = [
        Buyer(Terms(plan, start, Workdays()), history, Told(), Brief(0.95, False, False, None, {}))
        for start in (20_000, 20_003)
    ]
    for buyer in buyers:
        buyer.decide(day_number(TODAY), undated(np.zeros((1, 8))))
    assert buyers[0].terms.review_days[0] == 7 and buyers[0].margin.pricing.margins == buyers[1].margin.pricing.margins


def test_slow_items_are_stocked_and_least_fill_rates_come_true():
    rates, floors = np.r_[[30] * 4, [0.1] * 10, [3] * 4], [0] * 14 + [0.97] * 4
    units = np.random.default_rng(0).negative_binomial(rates / 0.5, 1 / 1.5, (546, 18))
    plan = plan_of(
        18, demand=rates, holding_cost=[0.001] * 4 + [0.05] * 14, min_fill_rate=floors, unit_price=[1] * 4 + [50] * 14
    )
    result = jrd.backtest(plan, rows(units), start=day(-364), fill_rate=0.9, progress=False)
    table = result.table()
    served = np.array(table["served"])[np.argsort([int(name[1:]) for name in table["item"]])]
    assert served[4:14].min() > 0.5 and served[14:].min() > 0.96
    prices = np.array([50 if int(name[1:]) > 3 else 1 for name in table["item"]])
    by_value = 1 - prices @ table["short"] / (prices @ table["demand"])
    assert result.comparison["served_by_value"][0] == pytest.approx(by_value) and "of their value" in result.summary()


def test_items_on_demand_are_ordered_only_for_those_who_wait(tmp_path):
    items = {"item": ["i0", "i1", "i2"], "Make to order": ["yes", "", "no"]}
    costs = {"major_cost": 50, "minor_cost": 1, "holding_cost": 10, "lead_time": "7d"}
    instance = jrd.read_instance(items, history=rows(steady(count=3)), **costs)
    jrd.save_plan(jrd.solve(instance, cycle_times="weeks", n_points=2).pick(fill_rate=0.95), tmp_path / "plan.json")
    plan, stock = jrd.load_plan(tmp_path / "plan.json"), {"item": items["item"], "on_hand": [0] * 3}
    assert plan.instance == instance and instance.names == ("i1", "i2")
    for history in (None, rows(steady(count=3))):
        assert "i0" not in column(jrd.propose_orders(plan, stock, history=history, date=TODAY))
        owing = jrd.propose_orders(plan, stock | {"backorders": [4, 0, 0]}, history=history, date=TODAY)
        assert column(owing)["i0"] == 4 and "i0" not in owing.running_out["item"]
    assert "i0" not in jrd.backtest(plan, rows(steady(count=3)), progress=False).table()["item"]


def test_short_lead_times_follow_the_days_of_the_week():
    """Today is a Monday."""
    units = np.random.default_rng(0).poisson(np.tile([10, 10, 10, 10, 10, 60, 0], 16)[:, None], (112, 4))
    units[-1, 0] = 1
    plan, stock = (
        plan_of(4, cycle=1, lead_time=1, major_cost=0.1),
        {"item": ["i0", "i1", "i2", "i3"], "on_hand": [0] * 4},
    )
    found = [jrd.propose_orders(plan, stock, history=rows(units), date=day(ahead), start=TODAY) for ahead in (0, 4)]
    assert [column(orders, "forecast")["i1"] for orders in found] == pytest.approx([20, 70], rel=0.12)
