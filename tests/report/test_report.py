import csv
import itertools
import shutil

import openpyxl
import pytest

import jrd_pymoo as jrd
from tests.shop import plan_of

NAMES = ["=1+1", "</script><b>x", "$x$ [red] é", "\x1b[31m007"]


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    instance = jrd.random_stochastic(4, 3, seed=1).replace(names=NAMES, supplier_names=["<img src=x>", "@a", "#N/A"])
    front, folder = jrd.solve(instance), tmp_path_factory.mktemp("report")
    jrd.write_report(front, folder, start="2027-01-04")
    return front, folder


def test_names_stay_text(written):
    front, folder = written
    rows = list(csv.DictReader((folder / "plan.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert [row["item"] for row in rows] == ["'=1+1", *NAMES[1:3], r"\x1b[31m007"]
    book = openpyxl.load_workbook(folder / "plan.xlsx")
    assert book.sheetnames == ["plan", "front", "calendar", "trips", "summary", "costs"]
    assert book["plan"]["A2"].value == "=1+1"
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n", "d"}
    assert jrd.load_plan(folder / "plan.json") == front.pick()


@pytest.fixture
def open_report(browser):
    page, trouble = browser.new_context(offline=True).new_page(), []
    page.on("pageerror", lambda error: trouble.append(error))
    page.on("console", lambda message: trouble.append(message.text))
    page.on("request", lambda request: request.url.startswith(("file:", "data:")) or trouble.append(request.url))
    yield lambda folder, name="report.html": page.goto((folder / name).as_uri()) and page
    assert not trouble


def test_choosing_another_point_shows_its_plan(written, open_report):
    front, folder = written
    page = open_report(folder)
    assert f"{front.pick().cost:,.2f}" in page.inner_text("#headline")
    page.locator("#front .dot").first.click(force=True)
    assert f"{front.cheapest().cost:,.2f}" in page.inner_text("#headline")
    assert f"{front.cheapest().order_up_to[0]:,.2f}" in page.inner_text("#items")
    page.click("#back")
    assert page.inner_text("#showing") == "The chosen plan"
    assert "</script><b>x" in page.inner_text("#items") and "<img src=x>" in page.text_content("#map")
    assert page.locator("b, img").count() == 0
    second = jrd.order_calendar(front.pick(), "2027-01-04").trips["date"][1]
    page.locator("#calendar tr").nth(2).click()
    assert str(second) in page.inner_text("#map-title")


@pytest.mark.parametrize("budget", [5000, 100, None])
def test_fuzzy_page(fuzzy, tmp_path, open_report, budget):
    jrd.write_report(jrd.solve(fuzzy.replace(budget=budget)), tmp_path)
    page = open_report(tmp_path)
    assert page.is_visible("#budget polyline") and not page.is_visible("#map")
    assert page.is_visible("#front") == (budget is not None)
    assert "retailer holding" in page.inner_text("#costs")


def test_another_plans_trips_do_not_linger(fuzzy, written, tmp_path):
    shutil.copy(written[1] / "trips.csv", tmp_path)
    jrd.write_report(jrd.solve(fuzzy, n_points=2), tmp_path)
    assert (tmp_path / "trips.csv").read_text() == "date\n"


def test_all_items_can_be_searched_and_sorted(tmp_path, open_report):
    front = jrd.solve(jrd.random_fuzzy(1500), n_points=2)
    jrd.write_report(front, tmp_path, days=1)
    page, plan = open_report(tmp_path), front.pick()
    for _ in range(2):
        page.click("#items th >> text=order quantity")
    assert page.inner_text("#items td") == plan.instance.names[plan.order_quantity.argmax()]
    page.fill("#items input", "ITEM 1499")
    assert page.locator("#items td:first-child").all_inner_texts() == ["item 1499"]


def test_the_answer_and_its_picture_come_first_and_no_title_meets_a_figure(tmp_path, open_report, stochastic):
    large = stochastic.replace(demand=stochastic.demand * 1e5, demand_std=stochastic.demand_std * 1e5)
    jrd.write_report(jrd.solve(large, n_points=5), tmp_path, days=1)
    page = open_report(tmp_path)
    assert page.inner_text("#answer").startswith("This plan costs") and page.locator("#front").bounding_box()["y"] < 300
    boxes = [text.bounding_box() for text in page.locator("#front text").all()]
    for one, other in itertools.combinations(boxes, 2):
        spans = [("x", "width"), ("y", "height")]
        assert any(one[at] + one[size] <= other[at] or other[at] + other[size] <= one[at] for at, size in spans)


@pytest.mark.filterwarnings("ignore::jrd_pymoo.InputNotice")
def test_orders_can_be_sorted_and_searched_by_description(tmp_path, open_report):
    plan = plan_of(3, unit_price=[1, 50, 3], catalogue={"description": {"i0": "Tea", "i1": "<b>Jam", "i2": "Rice"}})
    jrd.write_orders(jrd.propose_orders(plan, {"item": plan.instance.names, "on_hand": [90, 80, 100]}), tmp_path)
    page = open_report(tmp_path, "orders.html")
    assert page.locator(".bars td").first.inner_text() == "i1 <b>Jam" and not page.locator("b").count()
    for table in ("#lines", ".order"):
        page.click(f"{table} th >> text=value")
        assert page.locator(f"{table} td:nth-child(2)").all_inner_texts() == ["Tea", "Rice", "<b>Jam"]
    page.fill("#lines input", "rice")
    assert page.locator("#lines td:first-child").all_inner_texts() == ["i2"]
