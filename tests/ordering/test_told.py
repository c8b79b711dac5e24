"""Days without stock, events, and gaps in a user's forecasts."""

import json
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import jrd_pymoo as jrd
from jrd_pymoo.tables.output.text import csv_file
from tests.shop import TODAY, column, day, names_of, plan_of, propose, rows, steady, usual

pytestmark = pytest.mark.filterwarnings("ignore::jrd_pymoo.InputNotice")
COSTS = {"major_cost": 50, "minor_cost": 1, "holding_cost": 0.03, "lead_time": "7d", "time_unit": "day"}


def spell(first, last, item="i0", **more):
    return {"item": [item], "from": [day(first)], "to": [day(last)]} | {name: [value] for name, value in more.items()}


def together(*tables):
    return {name: [cell for table in tables for cell in table[name]] for name in tables[0]}


def demand_of(instance):
    return instance.demand[instance.names.index("i0")], instance.demand_std[instance.names.index("i0")]


@pytest.mark.parametrize("weeks", [1, 4, 10])
def test_a_regular_seller_without_stock_is_sold_out(weeks):
    units = steady()
    units[-7 * weeks :, 0] = 0
    with pytest.warns(jrd.InputNotice, match="taken as sold out.*'i0'"):
        orders = propose(units)
    assert column(orders)["i0"] == pytest.approx(usual()["i0"], rel=0.1) and "sold out" in column(orders, "check")["i0"]


def test_silence_with_stock_is_an_end_unless_the_item_is_regular():
    units = steady()
    units[-70:, 0] = 0
    assert "i0" not in column(propose(units, on_hand=1)) and "i0" not in column(
        propose(units, life_cycle={"i0": "stopped"})
    )
    instance = jrd.read_instance(history=rows(units), life_cycle={"i0": "regular"}, **COSTS)
    for options in ({"life_cycle": {"i0": "regular"}}, {"plan": jrd.StochasticPlan(instance, 7, 1, 1)}):
        assert column(propose(units, on_hand=1, **options))["i0"] == pytest.approx(usual()["i0"], rel=0.1)


def test_an_item_out_of_season_is_not_sold_out():
    units = steady(700, 3)
    units[:, 0] *= (np.arange(700)[::-1] % 364 > 70) & (np.arange(700)[::-1] % 364 < 180)
    assert "sold out" not in column(propose(units), "check").get("i0", "")


def with_stock(units, header, out, in_stock):
    """The last sale before each outage shows that none is left."""
    table = rows(units)
    is_last = [name == "i0" and when == day(-57) for name, when in zip(table["item"], table["date"], strict=True)]
    return table | {header: [out if last else in_stock for last in is_last]}


@pytest.mark.parametrize("way", ["days", "spells", "open-ended", "On hand", "Available", "Out of stock"])
def test_days_without_stock_are_not_days_without_demand(way):
    units = steady()
    units[-56:-14, 0] = 0
    told = {
        "days": {"stockouts": {"item": ["i0"] * 42, "date": [day(ago) for ago in range(-56, -14)]}},
        "spells": {"stockouts": spell(-56, -15)},
        "open-ended": {"stockouts": spell(-56, 0) | {"to": [None]}},
        "On hand": {"history": with_stock(units, way, 0, 25)},
        "Available": {"history": with_stock(units, way, "no", "yes")},
        "Out of stock": {"history": with_stock(units, way, True, False)},
    }[way]
    assert column(propose(units, **told))["i0"] == pytest.approx(usual()["i0"], rel=0.08)
    whole = demand_of(jrd.read_instance(history=rows(steady()), **COSTS))
    mean, deviation = demand_of(jrd.read_instance(**{"history": rows(units)} | told, **COSTS))
    assert mean == pytest.approx(whole[0], rel=0.05) and deviation == pytest.approx(whole[1], rel=0.25)


def test_sales_on_a_day_that_sold_out_are_a_lower_bound():
    demand = np.random.default_rng(1).negative_binomial(4, 4 / 14, (364, 6))
    days, items = np.nonzero(demand >= 12)
    stockouts = {"item": [f"i{item}" for item in items], "date": [day(row - 364) for row in days]}
    instance = jrd.read_instance(history=rows(demand.clip(max=12)), stockouts=stockouts, **COSTS)
    assert demand.clip(max=12).mean() < 8.7 and instance.demand.mean() == pytest.approx(demand.mean(), rel=0.08)


def test_todays_stock_on_every_row_says_nothing_of_the_past():
    history = rows(steady())
    history["stock"] = [0 if name == "i0" else 9 for name in history["item"]]
    assert column(propose(steady(), history=history)) == usual()


def test_lost_customers_are_not_ordered_for():
    with pytest.warns(jrd.InputNotice, match="does not tell the days without stock"):
        assert 60 < column(propose(steady(), unserved="lost"))["i0"] < 90
    assert column(propose(None, plan_of(), unserved="lost"))["i0"] == column(propose(None, plan_of()))["i0"] - 70


def test_events():
    units = steady()
    units[-84:-70, :2] *= 4
    units[-21:-7, 0] *= 4
    past = together(spell(-84, -71), spell(-84, -71, "i1"), spell(-21, -8))
    assert column(propose(units, events=past)) == pytest.approx(usual(), rel=0.06)
    mean, deviation = demand_of(jrd.read_instance(history=rows(units), events=past, **COSTS))
    assert mean == pytest.approx(10, rel=0.05) and deviation < 4.5
    # A week at four times the sales, for an item that has had such events and for one that has not.
    ahead = together(past, spell(7, 13), spell(7, 13, "i2"))
    forecast = column(propose(units, events=ahead), "forecast")
    assert [forecast[name] for name in ("i0", "i1", "i2")] == pytest.approx([350, 140, 350], rel=0.1)
    for history in (steady(), None):
        forecast = column(propose(history, plan_of(), events=spell(7, 13, "", factor=3)), "forecast")
        assert list(forecast.values()) == pytest.approx([280] * 8, rel=0.1)
    with pytest.warns(jrd.InputNotice, match="no earlier event shows.*'i0'"):
        assert "without a factor" in column(propose(steady(), events=spell(7, 13)), "check")["i0"]


def test_events_are_like_those_of_their_name_and_may_pass_the_ceiling():
    units = steady()
    units[-84:-77] *= 3
    units[-42:-35] = 0
    past = [spell(-84, -78, "", event="Sale"), spell(-42, -36, "", event="Closed")]
    for name, expected in (("sale", 280), ("closed", 70)):
        events = together(*past, spell(7, 13, "", event=name))
        assert column(propose(units, events=events), "forecast")["i3"] == pytest.approx(expected, rel=0.1)
    assert column(propose(steady(), events=spell(7, 13, factor=200)))["i0"] > 12_000


def test_a_gap_in_a_forecast_is_not_zero_but_a_zero_is():
    gapped = {"item": ["i0"] * 4, "date": [day(ago) for ago in (-70, -63, 70, 77)], "forecast": [300] * 4}
    with pytest.warns(jrd.InputNotice, match="'i0' have gaps"):
        assert column(propose(steady(), forecast=gapped))["i0"] == pytest.approx(usual()["i0"], rel=0.04)
    wide = {"item": ["i0", "i1", "i2"], str(day(0)): [70, 70, 70], str(day(7)): [0, 0, None], str(day(14)): [1, 1, 1]}
    forecast = column(propose(None, plan_of(), forecast=wide), "forecast")
    assert [forecast[name] for name in ("i0", "i1", "i2")] == [70, 70, 140]


def test_a_promotion_in_a_past_forecast_is_an_event():
    units = steady()
    units[-21:-7, 0] *= 6
    forecast = {"item": ["i0"] * 2, "date": [day(-21), day(-14)], "forecast": [420] * 2}
    assert column(propose(units, forecast=forecast)) == pytest.approx(usual(), rel=0.05)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"events": spell(5, 2)}, "row 1.*before 2027-01-09"),
        ({"events": spell(1, 2, factor=-1)}, "factor"),
        ({"events": spell(1, 2, uplift=0.5)}, "name it factor"),
        ({"events": spell(1, 2, "x")}, "none of its items"),
        ({"events": {"Our article": ["i0"], "from": [TODAY]}}, "--column item="),
        ({"events": {"from": [TODAY], "Valid till": [day(9)]}}, "may hold the last day"),
        ({"stockouts": {"item": ["i0"], "date": ["soon"]}}, "'soon' is no date"),
        ({"stockouts": spell(-9, -2), "history": None}, "give a history"),
        ({"unserved": "gone"}, "choose from 'waits', 'lost'"),
        ({"life_cycle": {"i0": "rare"}}, "on-demand"),
        ({"open_orders": {"item": ["i0"], "quantity": [-5], "due": [TODAY]}}, "give zero or more"),
        ({"open_orders": {"item": ["i0"], "quantity": [5]}}, "no column 'due'"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(ValueError, match=message):
        propose(steady(35), **options)


def test_tables_without_rows_say_nothing():
    empty = {"events": {"item": [], "from": [], "to": []}, "stockouts": {"item": [], "date": []}}
    assert column(propose(steady(), open_orders={"item": [], "quantity": [], "due": []}, **empty)) == usual()


def test_each_is_a_flag_and_a_sheet(run):
    units = steady(112)
    units[-28:, 0] = 0
    tables = {
        "stock": {"item": names_of(8), "on_hand": [5] * 8},
        "stockouts": spell(-28, -1),
        "events": spell(7, 13, "i1", factor=3),
        "open orders": {"PO": ["=<b>7"], "item": ["i2"], "quantity": [500], "due": [day(60)]},
    }
    book = openpyxl.Workbook()
    for title, table in (tables | {"sales": rows(units)}).items():
        Path(f"{title.replace(' ', '-')}.csv").write_text(csv_file(table))
        sheet = book.create_sheet(title)
        for row in (table, *zip(*table.values(), strict=True)):
            sheet.append([f"'{cell}" if str(cell).startswith("=") else cell for cell in row])
    book.save("all.xlsx")
    jrd.save_plan(plan_of(), "plan.json")
    command, told = (
        f"orders plan.json --date {TODAY} --unserved lost --json --out day",
        "--stockouts stockouts.csv --events events.csv",
    )
    by_flags = json.loads(
        run(f"{command} --stock stock.csv --history sales.csv {told} --open-orders open-orders.csv")[1]
    )
    by_sheets = json.loads(run(f"{command} --stock all.xlsx --history all.xlsx")[1])
    assert by_flags["lines"] == by_sheets["lines"] and by_sheets["open_orders"]["advice"] == ["chase"]
    forecast = dict(zip(by_flags["lines"]["item"], by_flags["lines"]["forecast"], strict=True))
    assert (forecast["i0"], forecast["i1"]) == pytest.approx((140, 280), rel=0.15)
    assert "<b>" not in Path("day/orders.html").read_text()
    assert openpyxl.load_workbook("day/orders.xlsx")["open orders"]["A2"].data_type == "s"
    assert run(f"backtest plan.json --history sales.csv --unserved lost {told} --max-cover-days 90")[0] == 0
    assert run(f"solve sales.csv --major-cost 50 --minor-cost 1 --holding-cost 9 --points 2 {told}")[0] == 0
