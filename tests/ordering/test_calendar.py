from datetime import date

import pandas as pd
import pytest

import jrd_pymoo as jrd


def test_orders_and_trips(stochastic):
    plan = jrd.StochasticPlan(stochastic, 7 / 365, [4, 2, 1, 97], 1)
    calendar = jrd.order_calendar(plan, "2027-01-04", 28)
    orders = pd.DataFrame(calendar.orders)
    assert orders.groupby("item").size().tolist() == [1, 2, 4, 1]
    assert orders[orders.item == "item 2"].date.tolist() == [date(2027, 1, 4), date(2027, 1, 18)]
    assert orders.arrival[0] == date(2027, 1, 11)
    assert calendar.trips["route"][1] == "warehouse > South > warehouse"
    assert calendar.trips["distance"] == [29, 14, 26, 14]


def test_deliveries_add_up_to_orders(fuzzy):
    calendar = jrd.order_calendar(jrd.FuzzyPlan(fuzzy, 30 / 365, [1, 1, 1, 2, 2, 4], [4, 3, 2, 3, 2, 2]), days=120)
    ordered, sent = (pd.DataFrame(t).groupby("item").quantity.sum() for t in (calendar.orders, calendar.deliveries))
    assert sent.tolist() == pytest.approx(ordered.tolist()) == fuzzy.demand * 120 / 365
    assert calendar.deliveries["date"] == sorted(calendar.deliveries["date"])


def test_huge_calendars_are_shortened_or_refused():
    plan = jrd.FuzzyPlan(jrd.random_fuzzy(5000), 1 / 365, 1)
    assert jrd.order_calendar(plan).days == 20
    with pytest.raises(ValueError, match="past the limit"):
        jrd.order_calendar(plan, days=365)
    with pytest.raises(ValueError, match="start is '03/04/2027'"):
        jrd.order_calendar(plan, "03/04/2027")
