import csv
import json
import pickle
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import jrd_pymoo as jrd

pytestmark = pytest.mark.filterwarnings("ignore::jrd_pymoo.InputNotice")
START = date(2027, 1, 4)
NAMES = ["tea", "jam", "oat"]


def weekly_plan(k=(1, 2, 4), z=2, **changes):
    """Ten units a day of each item, a week's lead time, and a deviation of 3 a day."""
    fields = {"demand": 10, "demand_std": 3, "minor_cost": 5, "holding_cost": 0.01, "major_cost": 50, "lead_time": 7}
    fields |= {"names": NAMES, "supplier": [0, 0, 1], "supplier_names": ["Ash", "Elm"], "time_unit": "day"}
    return jrd.StochasticPlan(jrd.StochasticInstance(**fields | changes), 7, k, z)


def sales(rates, days=364, end=START):
    """`rates` gives each item's mean on a day, counted back from the end."""
    rng = np.random.default_rng(0)
    rows = [
        (name, end - timedelta(ago), rng.poisson(rate(ago)))
        for ago in range(days, 0, -1)
        for name, rate in zip(NAMES, rates, strict=True)
    ]
    return dict(zip(["item", "date", "quantity"], zip(*(row for row in rows if row[2]), strict=True), strict=True))


STEADY = sales([lambda _: 10] * 3)


def propose(plan, on_hand, day=0, **options):
    stock = {"item": plan.instance.names, "on_hand": on_hand}
    return jrd.propose_orders(plan, stock, date=START + timedelta(day), start=START, **options)


def column(orders, name="quantity"):
    return dict(zip(orders.table()["item"], orders.table()[name], strict=True))


@given(day=st.integers(0, 60), on_hand=st.lists(st.integers(0, 400), min_size=3, max_size=3))
def test_without_a_history_what_is_due_is_ordered_up_to_the_plans_level(day, on_hand):
    plan = weekly_plan(pack_size=[1, 24, 0], min_order_quantity=[0, 100, 7])
    expected = {}
    for name, k, stock, pack, least in zip(NAMES, (1, 2, 4), on_hand, (1, 24, 1), (0, 100, 7), strict=True):
        level = 10 * (7 * k + 7) + 2 * 3 * (7 * k + 7) ** 0.5
        if day % (7 * k) == 0 and stock < level:
            expected[name] = next(q for q in range(pack, 999, pack) if q >= least and stock + q >= level)
    assert column(propose(plan, on_hand, day)) == expected


def test_stock_position_and_what_runs_out():
    stock = {"SKU": NAMES, "On hand": [100, 300, 20], "Incoming": [30, "", -2e-13], "Committed": [10, 0, 0]}
    orders = jrd.propose_orders(weekly_plan(), stock, date=START, start=START)
    assert column(orders, "stock_position") == {"oat": 20, "tea": 120} and orders.table()["item"][0] == "oat"
    assert orders.running_out["runs_out"] == [START + timedelta(2)]
    assert orders.suppliers["supplier"] == ["Ash", "Elm"] and pickle.loads(pickle.dumps(orders)) == orders
    assert propose(weekly_plan(), [0, 0, 0], day=3).running_out["item"] == NAMES
    assert not column(propose(weekly_plan(), [0, 0, 0], day=-28))


def test_fuzzy_plan(fuzzy):
    plan = jrd.solve(fuzzy.replace(pack_size=10)).cheapest()
    assert list(column(propose(plan, [5] * 6)).values()) == list(np.ceil((plan.order_quantity - 5) / 10) * 10)
    plan = jrd.FuzzyPlan(
        jrd.FuzzyInstance(demand=99, minor_cost=5, holding_cost=4, major_cost=50, names=NAMES), 0.04, 1
    )
    assert all(130 < units < 200 for units in column(propose(plan, [0] * 3, history=STEADY)).values())


def test_a_minimum_value_is_met_with_what_runs_out_soonest_or_waited_for():
    terms = {"supplier": 0, "supplier_names": ["Ash"], "unit_price": 2}
    orders = propose(weekly_plan(min_order_value=600, **terms), [60, 200, 500], day=7)
    # Both are raised to the same days of stock, with 300 units in all.
    assert column(orders) == {"tea": 220, "jam": 80} and column(orders, "reason")["jam"] == "top-up"
    waiting = propose(weekly_plan(min_order_value=60_000, **terms), [158, 200, 500], day=7)
    assert not column(waiting) and "cheaper to wait" in waiting.summary()
    with pytest.raises(ValueError, match="unit_price is missing for 'tea'"):
        weekly_plan(min_order_value=5)


@given(
    on_hand=st.lists(st.integers(-20, 400), min_size=3, max_size=3),
    least=st.lists(st.integers(0, 3000), min_size=2, max_size=2),
    day=st.sampled_from([0, 3, 7, 14]),
    history=st.sampled_from([None, sales([lambda _: 10] * 3, days=70)]),
)
def test_every_order_keeps_the_terms(on_hand, least, day, history):
    terms = {"pack_size": [6, 1, 25], "min_order_quantity": [20, 0, 0], "unit_price": [2, 3.5, 1]}
    orders = propose(weekly_plan(min_order_value=least, **terms), on_hand, day, history=history)
    for name, units in column(orders).items():
        item = NAMES.index(name)
        assert type(units) is int and units % terms["pack_size"][item] == 0
        assert units >= terms["min_order_quantity"][item]
    for supplier, value in zip(orders.suppliers["supplier"], orders.suppliers["value"], strict=True):
        assert value >= least[supplier == "Elm"]


def test_orders_and_the_calendar_keep_to_working_days():
    plan, closed = weekly_plan(lead_time=5), ["sat,Sunday", "2027-01-11..2027-01-12"]
    calendar = jrd.order_calendar(plan, "2027-01-03", 21, closed=closed).orders
    days = [day for day in range(21) if column(propose(plan, [0] * 3, day, closed=closed))]
    assert days == [0, 4, 14] and sorted(set(calendar["date"])) == [START + timedelta(day) for day in days]
    assert (
        calendar["arrival"][0] == column(propose(plan, [0] * 3, closed=closed), "arrival")["tea"] == date(2027, 1, 13)
    )
    # Ordered on the Friday before, and next on the 18th for the 25th, tea must last 17 days and not 12.
    assert column(propose(plan, [0] * 3, 4, closed=closed), "level")["tea"] == pytest.approx(
        170 + 6 * 12**0.5, abs=0.01
    )
    assert not column(propose(plan, [0] * 3, 5, closed=closed, history=STEADY))
    with pytest.raises(ValueError, match="closed has 'someday'"):
        propose(plan, [0] * 3, closed="someday")


def test_reorder_points_and_calls_out_of_turn():
    plan = weekly_plan(supplier=0, supplier_names=["Ash"])
    assert list(column(propose(plan, [900, 900, 80], 7, history=STEADY))) == ["oat"]
    assert not column(propose(plan, [900] * 3, history=STEADY))
    assert not column(propose(plan, [120, 900, 900], 1, history=STEADY, fill_rate=0.95))
    assert "out of turn" in column(propose(plan, [40] * 3, 1, history=STEADY, fill_rate=0.999), "reason")["tea"]


def test_a_dear_item_that_sells_is_not_starved():
    history = sales([lambda _: 1000, lambda _: 1000, lambda _: 5])
    plan = weekly_plan(k=1, demand=[1000, 1000, 5], holding_cost=[0.001, 0.001, 5])
    assert 0.8 * 70 < column(propose(plan, [0] * 3, history=history, fill_rate=0.95))["oat"] < 70


def test_levels_follow_demand():
    history = sales([lambda ago: 50 * (ago <= 42), lambda ago: 10 * (ago > 150), lambda ago: 40 - ago / 10])
    forecast = column(propose(weekly_plan(k=1), [0, 1, 0], history=history), "forecast")
    assert forecast == pytest.approx({"tea": 14 * 50, "oat": 14 * 40.7}, rel=0.1)


def test_a_stopped_item_is_taken_up_when_it_sells_again(tmp_path):
    history = sales([lambda _: 10, lambda ago: 10 * (ago > 250 or ago <= 21), lambda _: 10])
    days = np.array(history["date"]) < START - timedelta(28)
    earlier = {name: np.array(cells)[days] for name, cells in history.items()}
    instance = jrd.read_instance(history=earlier, major_cost=20, minor_cost=5, holding_cost=4, lead_time="7 days")
    plan = jrd.solve(instance, cycle_times="weeks", n_points=2).pick(fill_rate=0.99)
    jrd.save_plan(plan, tmp_path / "plan.json")
    assert instance.stopped.names == ("jam",) and jrd.load_plan(tmp_path / "plan.json") == plan
    stock = {"item": NAMES, "on_hand": [0] * 3}
    assert "jam" not in column(jrd.propose_orders(plan, stock, history=earlier, date=START - timedelta(28)))
    assert column(jrd.propose_orders(plan, stock, history=history, date=START))["jam"] > 100
    without = sales([lambda _: 10, lambda _: 0, lambda _: 10], days=70)
    assert set(column(jrd.propose_orders(plan, stock, history=without, date=START))) == {"tea", "oat"}
    assert "jam" in jrd.backtest(plan, history).table()["item"]


def test_a_forecast_that_starts_late_is_told():
    forecast = {
        "item": ["tea", "jam", "oat", "oat"],
        "date": [START, START, *[START + timedelta(7)] * 2],
        "forecast": [7] * 4,
    }
    with pytest.warns(jrd.InputNotice, match="no forecast of 'oat' for 2027-01-04"):
        assert column(propose(weekly_plan(k=1), [0] * 3, forecast=forecast), "forecast")["oat"] == 70 + 14


def test_last_years_season_is_foreseen():
    history = sales([lambda ago: 40 if ago % 364 > 336 or ago % 364 == 0 else 10] * 3, days=728 + 70)
    assert all(
        units > 14 * 30 for units in column(propose(weekly_plan(1), [0] * 3, history=history), "forecast").values()
    )


@pytest.mark.parametrize("history", [None, STEADY])
def test_own_forecasts(history):
    weeks = [START + timedelta(weeks=week) for week in range(9)]
    forecast = {"unique_id": ["tea"] * 9, "ds": weeks, "quantity": [1] * 9, "forecast": [700] * 9}
    found = column(propose(weekly_plan(k=1), [0] * 3, history=history, forecast=forecast), "forecast")
    assert found["tea"] == 1400 and found["jam"] == pytest.approx(140, rel=0.1)


def test_nothing_is_taken_as_zero_without_a_word():
    plan = weekly_plan(k=1)
    with pytest.warns(jrd.InputNotice, match="ends on 2027-01-03, 141 days before"):
        late = propose(plan, [0] * 3, 140, history=STEADY)
    assert column(late, "forecast") == pytest.approx(dict.fromkeys(NAMES, 140), rel=0.15)
    with pytest.warns(jrd.InputNotice, match="taken as zero: 'jam', 'oat'"):
        jrd.propose_orders(plan, {"item": ["tea"], "on_hand": [5]})
    with pytest.warns(jrd.InputNotice, match="too few sales of 'oat'"):
        orders = propose(plan, [0] * 3, history=sales([lambda _: 10, lambda _: 10, lambda _: 0]))
    assert column(orders, "forecast")["oat"] == 140


@pytest.mark.parametrize(
    ("stock", "message"),
    [
        ({"item": NAMES, "on_hand": [1, "", 3]}, "row 2.*is empty"),
        ({"item": NAMES, "on_hand": [1] * 3, "reserved": [0, -4, 0]}, "reserved.*give zero or more"),
        ({"item": ["tea", "tea"], "on_hand": [1, 2]}, "duplicate"),
        ({"item": ["x"], "on_hand": [1]}, "none of its items"),
        ({"item": NAMES, "Available": [1] * 3}, '--column on_hand="Available"'),
    ],
)
def test_bad_stock(stock, message):
    with pytest.raises(jrd.InputError, match=message):
        jrd.propose_orders(weekly_plan(), stock)


def test_the_command(run):
    header = (
        "item,supplier,demand,demand_std,minor_cost,holding_cost,lead_time_days,on_hand,on_order,moq,pack_size,cost"
    )
    rows = ["tea,Ash,1200,60,5,5,7,800,100,1,12,3", "=jam<b>,<i>Elm/[x],600,40,5,5,7,3,0,240,24,2.5"]
    Path("items.csv").write_text("\n".join([header, *rows]))
    assert run("solve items.csv --major-cost 100 --cycle weeks --start 2027-01-02 --closed sat,sun --out plan")[0] == 0
    saved = json.loads(Path("plan/plan.json").read_text())
    assert saved["format_version"] == 2 and list(jrd.load_plan("plan/plan.json").instance.pack_size) == [12, 24]
    status, out, _ = run("orders plan --stock items.csv --date 2027-01-04 --out today --json")
    jam = saved["plan"]["items"][1]
    assert jam["order_quantity"] >= 240 and 264 < jam["order_up_to"] - 3 <= 288
    assert status == 0 and json.loads(out)["lines"]["quantity"] == [288]
    (line,) = csv.DictReader(Path("today/orders.csv").read_text().splitlines())
    assert (line["item"], line["value"], line["reason"]) == ("'=jam<b>", "720.0", "running out, due, whole packs")
    assert openpyxl.load_workbook("today/orders.xlsx").worksheets[-1]["B2"].data_type == "s"
    page = Path("today/orders.html").read_text()
    assert "<b>" not in page and "Purchase order to &lt;i&gt;Elm" in page
    assert "nothing to order" in run("orders plan --stock items.csv --date 2027-01-05 --out today")[1]
    assert len(Path("today/orders.csv").read_text().splitlines()) == 1
    status, _, error = run("orders plan --stock today/orders.csv --out today")
    assert status == 2 and "would be overwritten" in error
