import json
import pickle
import shutil
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

import jrd_pymoo as jrd
from jrd_pymoo.project.journal import approvals, counts
from jrd_pymoo.project.sheet import OutdatedError, typed_quantity
from studies import journal
from tests.shop import day
from tests.week import Shop

STORED = Path(__file__).parents[1] / "stored" / "project-1"


def numbers(shop):
    return sorted(order.number for order in shop.read(approvals.orders) if not order.undone_at)


@pytest.mark.filterwarnings("ignore::jrd_pymoo.InputNotice")
def test_the_first_orders_are_those_of_the_function(shop):
    plan = jrd.load_plan("plan/plan.json")
    alone = jrd.propose_orders(plan, "stock.csv", history="sales.csv", date=day(0), start=day(0), fill_rate=0.95)
    assert shop.sheet.orders() == alone and len(alone.table()["item"]) == 3


# 200 of tea are due on day 10. Its stock is 120 on day 0, and it sells 10 a day.
@pytest.mark.parametrize(
    ("today", "on_hand", "on_order", "expected"),
    [
        pytest.param(6, 60, None, 200, id="on its way"),
        pytest.param(6, 60, 200, 200, id="in the stock table too"),
        pytest.param(6, 60, 0, 200, id="not entered yet"),
        pytest.param(6, 60, 260, 260, id="beside an order made elsewhere"),
        pytest.param(6, 120, None, 200, id="a count that is too high is no delivery"),
        pytest.param(6, 260, None, 0, id="early"),
        pytest.param(6, 260, 0, 0, id="early, and off the table"),
        pytest.param(14, 180, None, 0, id="arrived"),
        pytest.param(14, 165, None, 0, id="arrived, and some are missing"),
        pytest.param(14, 80, None, 100, id="half has come"),
        pytest.param(14, 80, 100, 100, id="half has come, as the table says"),
        pytest.param(14, -20, None, 200, id="late"),
        pytest.param(14, -20, 200, 200, id="late, as the table says"),
        pytest.param(40, -280, None, 0, id="given up"),
        pytest.param(40, -280, 200, 200, id="very late, as the table says"),
    ],
)
def test_an_open_order_counts_once(shop, today, on_hand, on_order, expected):
    shop.order(tea=200)
    more = {} if on_order is None else {"on_order": [on_order, 0, 0]}
    assert shop.later(today, [on_hand, 500, 500], **more) == [expected, 0, 0]
    assert sum(line.units for line in shop.read(approvals.open_lines)) == min(expected, 200)
    assert shop.sheet.proposal.dated.units.sum() == min(expected, 200)
    assert any("no longer counts" in str(note) for note in shop.result.notices) == (today == 40 and not on_order)


def test_a_delivery_goes_to_the_line_that_it_fits(shop):
    shop.order(tea=200)
    shop.later(2, [100, 40, 90])
    shop.order(tea=150)
    assert shop.later(12, [150, 0, 0]) == [200, 0, 0]


def test_what_the_buyers_system_had_and_has_dropped_is_closed(shop):
    shop.order(tea=200)
    assert shop.later(2, [100, 40, 90], on_order=[200, 0, 0]) == [200, 0, 0]
    assert shop.later(4, [80, 20, 70], on_order=[0, 0, 0]) == [0, 0, 0]


def test_a_late_order_that_the_buyers_system_never_had_stays_open(shop):
    shop.order(tea=200)
    assert shop.later(2, [100, 40, 90], on_order=[0, 0, 70]) == [200, 0, 70]
    assert shop.later(12, [0, 0, 0], on_order=[0, 0, 70]) == [200, 0, 70]


def test_our_own_file_among_the_open_orders_counts_once(shop, run):
    assert run(f"orders --date {day(0)} --approve")[0] == 0
    shop.sheet.load()
    approved = shop.sheet.quantity.tolist()
    # The stock is not exported again at first.
    for today in (0, 2):
        shop.export(today, [120 - today, 60, 110])
        shop.today = 2
        assert shop.refresh(open_orders=f"approved/{day(0)}/odoo.csv").stock.on_order.tolist() == approved


def test_old_stock_does_not_swallow_an_order_that_fell_due_since(shop, run):
    shop.order(tea=200)
    content = json.loads(run(f"orders --date {day(14)} --json")[1])
    assert any("has not changed since" in note for note in content["notes"])
    assert "tea" not in content["lines"]["item"] and "jam" in content["lines"]["item"]
    assert [line.units for line in shop.read(approvals.open_lines)] == [200]
    assert shop.read(counts.latest).order_day == day(0)


def test_a_second_order_of_one_day_has_its_own_number_and_no_old_edit(shop):
    shop.order(tea=200)
    assert shop.later(0, [121, 60, 110]) == [200, 0, 0] and shop.sheet.quantity[0] != 200
    shop.order(jam=300)
    assert numbers(shop) == ["PO-20270104-1", "PO-20270104-1-2"]
    assert shop.read(approvals.as_approved, day(0)).table()["quantity"] == [200, 300]
    assert shop.read(approvals.as_approved, day(0), shop.sheet.count.id).table()["quantity"] == [300]


def test_edits_outlast_a_new_proposal_a_new_date_and_an_undo(shop):
    shop.sheet.edit("tea", 330)
    shop.sheet.edit("jam", 0)
    shop.today = 1
    assert shop.refresh(fill_rate="99%").quantity[:2].tolist() == [330, 0]
    (order,) = shop.sheet.approve(["North"])
    with pytest.raises(ValueError, match="undo that"):
        shop.sheet.edit("jam", 5)
    with shop.project.journal.writing() as connection:
        approvals.undo(connection, order.id)
    assert shop.refresh().pending()[:2].tolist() == [330, 0] and not shop.read(approvals.open_lines)
    shop.sheet.edit("jam", None)
    assert shop.sheet.quantity[1] == shop.sheet.proposal.proposed[1] > 0


def test_approving_at_once_from_several_places_makes_each_order_once(shop):
    sheets = [pickle.loads(pickle.dumps(shop.sheet)) for _ in range(4)]
    with ThreadPoolExecutor(4) as pool:
        made = list(pool.map(lambda sheet: sheet.approve(seen=sheet.pending()), sheets))
    assert sorted(map(len, made)) == [0, 0, 0, 2] and numbers(shop) == ["PO-20270104-1", "PO-20270104-2"]


def test_nothing_is_approved_that_was_not_seen(shop):
    other, seen = pickle.loads(pickle.dumps(shop.sheet)), shop.sheet.pending()
    shop.sheet.edit("tea", 990)
    with pytest.raises(ValueError, match="changed since you asked"):
        other.approve(seen=seen)
    shop.later(1, [110, 50, 100])
    shop.order(tea=200)
    with pytest.raises(OutdatedError):
        other.approve()
    assert numbers(shop) == ["PO-20270105-1"]


def test_a_kill_between_two_orders_leaves_neither(shop):
    shop.sheet.edit("tea", 330)
    code = """if True:
        import os, pickle, sys
        from jrd_pymoo.project.journal import approvals
        approve = approvals.approve
        def approve_and_die(connection, *more):
            connection.execute("PRAGMA cache_size = 1")  # so that half an approval reaches the disk
            approve(connection, *more)
            os._exit(9)
        approvals.approve = approve_and_die
        pickle.load(sys.stdin.buffer).approve()
    """
    assert subprocess.run([sys.executable, "-c", code], input=pickle.dumps(shop.sheet)).returncode == 9
    assert Path("journal.sqlite-journal").exists() and not numbers(shop)
    assert len(shop.refresh().approve()) == 2 and shop.sheet.quantity[0] == 330


def test_the_command_approves_once_and_proposes_nothing_twice(shop, run):
    shop.sheet.edit("rice", 77)
    first, second = (run(f"orders --date {day(0)} --approve --json")[1] for _ in range(2))
    assert first == second and "set by you" in first and len(numbers(shop)) == 2
    assert "nothing to order" in run(f"orders --date {day(0)}")[1]
    assert ",rice,77," in Path(f"approved/{day(0)}/odoo.csv").read_text()


def test_days_without_stock_keep_the_forecast_up(shop):
    shop.refresh(unserved="lost")
    silent = [("jam", at) for at in range(6, 21)]
    for today in (7, 14, 21):
        shop.later(today, [900 - today, 0, 900], silent=silent)
    assert shop.read(counts.days_without_stock) == [("jam", 15, str(day(20)))]
    assert shop.sheet.proposal.decision.exposure.rate[1] == pytest.approx(10, rel=0.1)
    service = counts.so_far(shop.read(counts.services))
    assert service.promised == pytest.approx(0.95) and service.served == pytest.approx(1 - 150 / 630, abs=0.01)


def test_a_day_without_stock_misses_what_sold_just_before_and_not_long_ago(shop):
    slow_start = [("jam", at) for at in range(-112, -28) if at % 4]
    shop.export(0, [900, 0, 900], silent=slow_start)
    shop.refresh(unserved="lost")
    shop.later(7, [830, 0, 830], silent=slow_start + [("jam", at) for at in range(7)])
    assert counts.so_far(shop.read(counts.services)).served == pytest.approx(2 / 3, abs=0.01)


def test_a_shortage_that_a_delivery_ended_between_two_counts_is_seen(shop):
    shop.order(jam=300)
    shop.later(14, [0.5, 260, 0.5], silent=[("jam", at) for at in range(6, 10)])
    assert shop.read(counts.days_without_stock) == [("jam", 4, str(day(9)))]


@pytest.mark.usefixtures("short_trials")
@pytest.mark.parametrize("conditions", ["customers wait", "customers leave, rough"])
def test_against_a_warehouse_that_knows_the_truth(conditions):
    weeks = journal.work_for_weeks(*journal.made_up_case(), journal.CONDITIONS[conditions], 8)
    assert weeks.true.any() and journal.misjudged(weeks, weeks.journal) == (0, 0)
    assert (sum(journal.misjudged(weeks, weeks.by_date)) > 0) == ("rough" in conditions)
    assert weeks.estimate == pytest.approx(weeks.served, abs=0.02)


@pytest.mark.parametrize(("typed", "value"), [(" 12 ", 12), ("1,5", 1.5), ("1 200", 1200), ("0", 0), ("", None)])
def test_typed_quantities(typed, value):
    assert typed_quantity(typed) == value


@pytest.mark.parametrize("typed", ["-1", "ten", "nan", "inf", "1e99", "1,200", "$5", "=1+1"])
def test_what_is_no_quantity(typed):
    with pytest.raises(ValueError, match=r"give a number|leave the separator out"):
        typed_quantity(typed)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("PRAGMA user_version = 2", "upgrade jrd-pymoo"),
        ("PRAGMA application_id = 1", "another program"),
        ("", "damaged"),
    ],
)
def test_a_journal_that_is_not_ours_is_left_alone(shop, run, change, message):
    with closing(sqlite3.connect("journal.sqlite")) as connection:
        connection.execute(change)
    if not change:
        Path("journal.sqlite").write_bytes(b"orders, by hand\n" * 100)
    before = Path("journal.sqlite").read_bytes()
    status, _, err = run("orders")
    assert status == 2 and message in err and Path("journal.sqlite").read_bytes() == before


@pytest.mark.usefixtures("short_trials")
def test_a_stored_project_opens_whole(tmp_path):
    shop = Shop(Path(shutil.copytree(STORED, tmp_path / "project")))
    shop.today = 7
    sheet = shop.refresh()
    assert not shop.result.is_new_plan and sheet.stock.on_order.tolist() == [200, 150, 0] and sheet.quantity[2] == 444
    assert [(order.number, bool(order.undone_at)) for order in shop.read(approvals.orders)] == [
        ("PO-20270104-2", True),
        ("PO-20270104-1", False),
    ]
    assert shop.read(approvals.as_approved, day(0)).suppliers["value"] == [1100]
    assert shop.read(counts.days_without_stock) == [("jam", 1, str(day(6)))] and shop.read(approvals.accepted) == {
        "a note"
    }
    assert np.isclose(shop.read(counts.services)[0].promised, 0.95)
