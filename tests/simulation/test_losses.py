"""Replays in which customers leave and goods expire, and what a backtest may not see."""

from collections import deque

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import jrd_pymoo as jrd
from jrd_pymoo.basics.workdays import Workdays
from jrd_pymoo.ordering.shelves import Shelves
from jrd_pymoo.ordering.terms import Terms
from tests.shop import column, day, names_of, plan_of, rows, steady

pytestmark = pytest.mark.filterwarnings("ignore::jrd_pymoo.InputNotice")


@given(
    days=st.lists(st.tuples(st.integers(0, 9), st.integers(0, 9)), min_size=5, max_size=20),
    life=st.integers(1, 4),
    lead=st.integers(0, 3),
    is_lost=st.booleans(),
)
def test_shelves_against_single_units(days, life, lead, is_lost):
    terms = Terms(plan_of(1, cycle=1, lead_time=lead, shelf_life=life), 0, Workdays(), is_lost)
    shelves, last_days, owed = Shelves(terms, 0, np.array([[3.0]])), deque([life - 1] * 3), 0
    for today, (ordered, demanded) in enumerate(days):
        last_days += [today + life - 1] * (days[today - lead][0] if today >= lead else 0)
        short = max(demanded - max(len(last_days) - owed, 0), 0)
        owed += demanded
        while owed and last_days:
            owed, _ = owed - 1, last_days.popleft()
        owed, expired = owed * (not is_lost), last_days.count(today)
        last_days = deque(last for last in last_days if last > today)
        shelves.order(today, np.array([[float(ordered)]]))
        assert shelves.serve(today, np.array([float(demanded)])) == short
        assert (shelves.expired, shelves.on_hand) == (expired, len(last_days))


def test_goods_that_keep_for_two_days():
    units = np.random.default_rng(0).negative_binomial(3, 3 / 23, (168, 10))
    plan = plan_of(
        10, cycle=2, lead_time=1, shelf_life=2, minor_cost=0.05, major_cost=1, holding_cost=0.002, unit_price=3
    )
    result = jrd.backtest(plan, rows(units), fill_rate=0.95, unserved="lost", progress=False)
    waste = dict(zip(result.comparison["policy"], result.comparison["waste"], strict=True))
    assert 0.93 < result.served < 0.975 and result.policies["stock"][0] < 2 * 200
    assert 0 < waste["proposed orders"] < waste["min/max"] and result.cost > 3 * waste["proposed orders"]


@pytest.mark.usefixtures("short_trials")
def test_lost_sales_are_propose_orders_run_by_hand_on_what_was_sold():
    rng, names = np.random.default_rng(0), names_of(6)
    demand = rng.poisson(np.geomspace(0.5, 8, 6) * rng.gamma(3, 1 / 3, (22, 6)).repeat(7, 0))
    result = jrd.backtest(plan_of(6), rows(demand), start=day(-70), fill_rate=0.85, unserved="lost", progress=False)
    sold, on_hand, arriving, lines, out = demand.copy(), np.zeros(6), {}, set(), {"item": [], "date": []}
    for row in range(84, 154):
        past = rows(np.r_[sold[:row], np.zeros((154 - row, 6), int)])
        stock = {"item": names, "on_hand": on_hand, "on_order": sum(arriving.values(), np.zeros(6))}
        options = {"date": day(row - 154), "start": day(-70), "fill_rate": 0.85, "unserved": "lost", "stockouts": out}
        if row % 7 == 0 or day(row - 154) in result.orders["date"]:
            for name, quantity in column(jrd.propose_orders(result.plan, stock, history=past, **options)).items():
                arriving.setdefault(row + 7 * (row > 84), np.zeros(6))[names.index(name)] += quantity
                lines.add((day(row - 154), name, quantity))
        on_hand = on_hand + arriving.pop(row, 0)
        sold[row] = np.minimum(demand[row], on_hand)
        on_hand = on_hand - sold[row]
        for item in np.flatnonzero(on_hand == 0):
            out["item"].append(names[item]), out["date"].append(day(row - 154))
    assert lines == set(zip(*result.orders.values(), strict=True)) and out["item"]
    assert result.served == pytest.approx(sold[119:].sum() / demand[119:].sum())


def test_lost_sales_do_not_spiral_down():
    rng = np.random.default_rng(0)
    demand = rng.poisson(np.geomspace(0.1, 5, 40) * rng.gamma(3, 1 / 3, (78, 40)).repeat(7, 0))
    result = jrd.backtest(plan_of(40), rows(demand), start=day(-364), fill_rate=0.95, unserved="lost", progress=False)
    assert 0.94 < result.served < 0.975


def test_later_prices_change_no_order_and_a_later_cycle_is_told():
    found = []
    for later_price in (4, 40):
        history = rows(steady(168))
        history["unit_price"] = [4 if when < day(-30) else later_price for when in history["date"]]
        instance = jrd.read_instance(history=history, major_cost=20, minor_cost=1, holding_rate=0.25, lead_time="7d")
        found.append(jrd.backtest(instance, history, progress=False))
    assert found[0].orders == found[1].orders and "prices" in found[1].notes[0] and not found[0].notes
    assert "may have been chosen from later sales" in jrd.backtest(plan_of(), history, progress=False).summary()
    assert not jrd.backtest(found[0].plan, history, progress=False).notes


def test_the_usual_rules_serve_as_much_and_their_stock_is_valued():
    units = steady(364)
    units[-150:, 0] = 0
    result = jrd.backtest(plan_of(unit_price=2), rows(units), start=day(-250), fill_rate=0.95, progress=False)
    compared = result.comparison
    assert compared["policy"] == ["proposed orders", "fixed plan", "min/max", "smoothing"]
    assert compared["served"][2:] == pytest.approx([result.served] * 2) and "a min/max rule costs" in result.summary()
    assert compared["stock_value"] == pytest.approx(2 * np.array(compared["stock"]))
    # This policy is left with its whole level of the item that stopped.
    big = {"item": names_of(8), "order_interval_days": [7] * 8, "order_up_to": [3000] + [200] * 7}
    own = jrd.backtest(plan_of(unit_price=2), rows(units), start=day(-250), policy=big, progress=False).comparison
    assert own["excess_value"][2] == pytest.approx(2 * (3000 - units[:, 0].sum() * 365 / 364), abs=2)
