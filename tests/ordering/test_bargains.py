"""Rounding up to price breaks and topping up to free freight, in orders and in their replay."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import jrd_pymoo as jrd
from tests import shop
from tests.shop import TODAY, column

pytestmark = pytest.mark.filterwarnings("ignore::jrd_pymoo.InputNotice")


def one_break(quantity, price, item="i0"):
    return {"item": [item], "min_quantity": [quantity], "unit_price": [price]}


def by_plan(on_hand=80, count=3, max_cover_days=None, **fields):
    """Each item sells 10 a day, and its level is 152."""
    plan = shop.plan_of(count, **{"unit_price": 10} | fields)
    stock = {"item": plan.instance.names, "on_hand": np.broadcast_to(on_hand, count)}
    return jrd.propose_orders(plan, stock, date=TODAY, start=TODAY, max_cover_days=max_cover_days)


def test_a_line_is_rounded_up_and_says_what_it_saves():
    orders = by_plan(price_breaks=one_break(100, 9.5))
    assert column(orders) == {"i0": 100, "i1": 72, "i2": 72} and orders.suppliers["value"] == [950 + 1440]
    assert column(orders, "unit_price")["i0"] == 9.5 and column(orders, "value")["i0"] == 950
    # The discount is 50. The 28 added units wait for 8.6 days, where they would have waited for 3.6, at 0.03 a day.
    assert column(orders, "saving") == {"i0": 45.8, "i1": 0, "i2": 0}
    assert column(orders, "reason")["i0"] == "due, rounded up to a price break (saves 45.80)"


@pytest.mark.parametrize(
    "fields",
    [
        {"price_breaks": one_break(900, 9.5)},
        {"price_breaks": one_break(100, 9.99)},
        {"price_breaks": one_break(200, 8), "shelf_life": 15},
        {"price_breaks": one_break(200, 8), "max_order_quantity": 150},
        {"price_breaks": one_break(200, 8), "max_order_value": 2500},
        {"price_breaks": one_break(200, 8), "max_cover_days": 14},
    ],
)
def test_no_rounding_where_it_does_not_pay_or_is_not_allowed(fields):
    assert column(by_plan(**fields))["i0"] == 72
    assert column(by_plan(price_breaks=one_break(200, 8)))["i0"] == 200


def test_packs_and_the_best_of_several_breaks():
    breaks = {"item": ["i0"] * 3, "min_quantity": [80, 130, 2000], "unit_price": [9.9, 9, 8.9]}
    assert column(by_plan(price_breaks=breaks, pack_size=12))["i0"] == 132


def test_the_cash_goes_to_the_better_bargain():
    breaks = {"item": ["i0", "i1"], "min_quantity": [120, 120], "unit_price": [9.5, 9]}
    assert column(by_plan(price_breaks=breaks, max_order_value=2700)) == {"i0": 72, "i1": 120, "i2": 72}


def test_a_discount_does_not_take_an_order_under_its_minimum():
    orders = by_plan(on_hand=[80, 0, 0], price_breaks=one_break(75, 5), min_order_value=3700)
    assert 3700 <= orders.suppliers["value"][0] <= 3710


def test_a_top_up_to_free_freight():
    terms = {"freight_cost": 40, "free_freight_value": 2400}
    orders = by_plan(on_hand=[80, 80, 90], **terms)
    assert (orders.suppliers["value"], orders.suppliers["freight"]) == ([2400], [0])
    assert (
        30 < sum(orders.table()["saving"]) < 40 and "top-up for free freight (saves" in column(orders, "reason")["i2"]
    )
    far = {"free_freight_value": 3000}
    assert by_plan(**terms | far).suppliers["freight"] == [0]
    for change in ({"freight_cost": 2}, {"max_order_value": 2300}, {"max_cover_days": 8}, far | {"shelf_life": 9.5}):
        orders = by_plan(**terms | change)
        assert orders.suppliers["freight"] == [(terms | change)["freight_cost"]], change
        assert not any(orders.table()["saving"])


@given(st.integers(0, 10_000))
def test_orders_keep_every_limit_at_the_prices_paid(seed):
    rng = np.random.default_rng(seed)
    quantities, prices = rng.integers(20, 200, 4), rng.uniform(5, 9.9, 4)
    least, most, free = rng.uniform(0, 1500), rng.uniform(1600, 5000), rng.uniform(500, 3000)
    orders = by_plan(
        on_hand=rng.integers(0, 160, 4),
        count=4,
        supplier=[0, 0, 1, 1],
        pack_size=rng.integers(1, 13, 4),
        price_breaks={"item": range(4), "min_quantity": quantities, "unit_price": prices},
        min_order_value=least,
        max_order_value=most,
        freight_cost=30,
        free_freight_value=free,
    )
    ordered = np.array([column(orders).get(name, 0) for name in shop.names_of(4)])
    values = (ordered * np.where(ordered >= quantities, prices, 10)).reshape(2, 2).sum(axis=1)
    assert values.sum() <= most + 1e-6 and (values[values > 0] >= least - 1e-6).all()
    assert orders.suppliers["value"] == pytest.approx(values[values > 0], abs=0.01)
    assert orders.suppliers["freight"] == [30 * (value < free) for value in values if value]


def test_the_backtest_counts_what_was_paid(short_trials):
    breaks = {"item": ["i0", "i1"], "min_quantity": [160, 3000], "unit_price": [9.5, 9.9]}
    plan = shop.plan_of(3, unit_price=10, price_breaks=breaks, freight_cost=3, free_freight_value=3000)
    result = jrd.backtest(plan, shop.rows(shop.steady(210, 3)), fill_rate=0.95)
    day, item, quantity, price = (np.array(result.orders[name]) for name in ("date", "item", "quantity", "unit_price"))
    assert (price == np.where((item == "i0") & (quantity >= 160), 9.5, 10)).all() and (price == 9.5).sum() > 2
    counted, days = day >= result.counted_from, (result.end - result.counted_from).days + 1
    lowest = np.select([item == "i0", item == "i1"], [9.5, 9.9], 10)
    missed = ((price - lowest) * quantity)[counted].sum() / days
    freight = sum(3 * ((price * quantity)[day == each].sum() < 3000) for each in set(day[counted])) / days
    figures = {name: values[0] for name, values in result.comparison.items()}
    assert (figures["missed_discounts"], figures["freight"]) == pytest.approx((missed, freight)) and freight
    ordering = (50 * len(set(day[counted])) + counted.sum()) / days
    assert result.cost == pytest.approx(missed + freight + ordering + 0.03 * figures["stock"])
