import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.shop import column, day, plan_of, propose, steady, usual

pytestmark = pytest.mark.filterwarnings("ignore::jrd_pymoo.InputNotice")


def open_orders(*lines):
    return {"item": ["i0"] * len(lines), "quantity": [q for q, _ in lines], "due": [day(due) for _, due in lines]}


@given(on_hand=st.integers(0, 150), lines=st.lists(st.tuples(st.integers(1, 200), st.integers(0, 30)), max_size=4))
def test_against_the_stock_day_by_day(on_hand, lines):
    """Ten units sell a day. Today's order comes on day 7, and the next on day 14."""
    orders = propose(None, plan_of(1, demand_std=0), on_hand, open_orders=open_orders(*lines))
    closing = np.array([on_hand + sum(q for q, due in lines if due <= t) - 10 * (t + 1) for t in range(14)])
    short_days = np.flatnonzero(closing[:7] < 0)
    assert orders.running_out["runs_out"] == [day(t) for t in short_days[:1]]
    assert column(orders).get("i0", 0) == max(-closing[7:].min(), 0)


@pytest.mark.parametrize("in_stock_table", [True, False])
def test_a_late_order_hides_no_shortage(in_stock_table):
    stock = {"on_order": [500] + [0] * 7} | ({"due_date": [day(90)] + [None] * 7} if in_stock_table else {})
    options = {} if in_stock_table else {"open_orders": open_orders((500, 90))}
    orders = propose(steady(), on_hand=20, stock=stock, **options)
    assert column(orders)["i0"] == usual()["i0"] - 20 and column(orders, "stock_position")["i0"] == 520
    assert dict(zip(orders.running_out["item"], orders.running_out["runs_out"], strict=True))["i0"] in (day(1), day(2))
    assert orders.open_orders["advice"] == ["chase"] and "until an open order" in column(orders, "reason")["i0"]


def test_only_what_is_needed_meanwhile_is_ordered():
    plan = plan_of(holding_cost=1e-4, minor_cost=5)
    assert column(propose(steady(), plan))["i0"] > 900
    assert 200 < column(propose(steady(), plan, open_orders=open_orders((2000, 21))))["i0"] < 300


def test_orders_to_put_off_and_overdue_ones():
    orders = propose(None, plan_of(1), 900, open_orders=open_orders((100, -3), (100, 10), (100, 100)))
    assert orders.open_orders["advice"] == ["put off", "put off, overdue"]
    assert orders.open_orders["needed_by"] == [day(98), day(88)]
    overdue = propose(None, plan_of(1), 20, open_orders=open_orders((500, -3)))
    assert overdue.running_out["item"] == ["i0"] and not column(overdue)
    assert overdue.open_orders["advice"] == ["chase, overdue"]
