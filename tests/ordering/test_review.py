import pickle
from pathlib import Path

import numpy as np
import pytest

import jrd_pymoo as jrd
from jrd_pymoo.ordering.review.items import by_urgency, item_rows
from jrd_pymoo.ordering.review.projection import projection
from jrd_pymoo.ordering.review.sentences import explanation
from jrd_pymoo.ordering.review.totals import totals
from jrd_pymoo.readers.options import finder_for
from jrd_pymoo.workflows.orders import propose
from jrd_pymoo.workflows.position import Request, read_position
from tests.shop import TODAY, day, plan_of, rows

pytestmark = pytest.mark.filterwarnings("ignore::jrd_pymoo.InputNotice")


def proposal_of(plan, on_hand, **request):
    """As the desk gets it from its worker. Each item sells 10 a day, and comes in 7 days."""
    finder, stock = finder_for({}), {"item": plan.instance.names, "on_hand": on_hand}
    position = read_position(finder, plan, stock, Request(date=TODAY, start=TODAY, **request))
    return pickle.loads(pickle.dumps(propose(position, finder.findings)))


def test_what_runs_out_comes_first_by_the_money_at_stake():
    proposal = proposal_of(plan_of(5, unit_price=[100, 1, 9, 2, 500]), [100, 20, 60, 10, 900])
    order = by_urgency(proposal, proposal.proposed)
    table = item_rows(proposal, proposal.proposed, order)
    assert table["item"] == ["i3", "i2", "i1", "i0", "i4"] and table["stake"] == [120, 90, 50, 0, 0]
    assert table["runs_out"] == [day(1), day(6), day(2), None, None]


def test_totals_and_broken_limits_follow_an_edit():
    terms = {
        "supplier": ["A", "A", "B"],
        "supplier_names": ["A", "B"],
        "min_order_value": [500, 0],
        "freight_cost": [0, 30],
        "free_freight_value": [np.inf, 900],
    }
    limits = {
        "pack_size": [12, 0, 0],
        "min_order_quantity": [0, 20, 0],
        "max_order_value": 2000,
        "vehicle_capacity": 400,
    }
    breaks = {"item": ["i2"], "min_quantity": [600], "unit_price": [4]}
    proposal = proposal_of(plan_of(3, unit_price=[2, 3, 5], price_breaks=breaks, **terms, **limits), [0, 0, 0])
    whole, (first, second) = totals(proposal, proposal.proposed)
    assert not whole.broken + first.broken + second.broken
    whole, (first, second) = totals(proposal, quantity := np.array([13.0, 10, 100]))
    assert (whole.value, first.value, second.value) == (556, 56, 500)
    assert first.broken == ["444.00 under its minimum of 500.00", "2 lines outside its packs or quantities"]
    assert second.remarks == ["pays 30.00 freight", "400.00 more makes it free", "goes on 1 vehicle, 25% full"]
    table = proposal.orders(quantity).table()
    assert (
        table["check"] == ["not in whole packs", "under the least quantity", ""] and "set by you" in table["reason"][0]
    )
    whole, (_, second) = totals(proposal, np.array([0.0, 0, 600]))
    assert whole.broken == ["400.00 over the limit of 2,000.00 on a day's orders"]
    assert second.remarks == ["reaches the 900.00 for free freight", "goes on 2 vehicles, 100%, 50% full"]


@pytest.mark.parametrize("unserved", ["waits", "lost"])
def test_the_projected_stock_is_that_of_a_count_day_by_day(unserved):
    coming = {"item": ["i0"], "quantity": [45], "due": [day(5)]}
    item = projection(proposal_of(plan_of(1), [25], open_orders=coming, unserved=unserved), np.array([200.0]), 0)
    stock, expected = 25, []
    for today in range(len(item.stock)):
        stock += {5: 45, 7: 200}.get(today, 0)
        expected.append((day(today), pytest.approx(stock)))
        stock = stock - 10 if unserved == "waits" else max(stock - 10, 0)
    assert item.stock == expected and {units for _, units in item.forecast} == {70}


@pytest.mark.usefixtures("short_trials")
def test_each_item_has_its_reason_and_its_sales():
    units = np.random.default_rng(0).poisson(10, (73, 3))
    proposal = proposal_of(plan_of(3, pack_size=25), [30, 900, 0], history=rows(units), life_cycle={"i2": "on-demand"})
    low, ample, unstocked = (" ".join(explanation(proposal, proposal.proposed, item)) for item in range(3))
    assert f"Proposed: {proposal.proposed[0]:g}, because the 30 in stock and on order are under its reorder" in low
    assert "whole packs of 25" in low and "before a new order arrives on 11 Jan" in low
    assert "900 in stock and on order are not under" in ample and "not kept in stock" in unstocked
    weeks = projection(proposal, proposal.proposed, 1).sales
    assert weeks == list(zip(map(day, range(-70, 0, 7)), units[3:, 1].reshape(10, 7).sum(axis=1), strict=True))


def test_an_item_without_a_price_leaves_the_others_theirs(tmp_path):
    proposal = proposal_of(plan_of(2, unit_price=[2, 0]), [0, 0])
    orders = proposal.orders(np.array([10.0, 10]))
    assert orders.table()["value"] == [20, None] and "The totals leave out what has no price: 'i1'." in orders.notes
    texts = [
        str(orders),
        *(Path(path).read_text() for path in jrd.write_orders(orders, tmp_path) if path.suffix != ".xlsx"),
    ]
    assert not any(word in text for text in texts for word in (",nan", ">nan", "None")) and "Total: 20.00" in texts[2]
