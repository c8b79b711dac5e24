"""The desk in Chromium, against `jrd app` on the loopback address."""

import csv
import tomllib
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import pytest
from playwright.sync_api import expect

from jrd_pymoo.project.journal import approvals
from studies.browsing import cell, connected, desk_on, drop, go_to, working
from tests.shop import day
from tests.week import Shop

expect.set_options(timeout=30_000)
HOSTILE = ["<img src=x onerror=alert(1)>", "${alert(2)}`{{7*7}}</script>", "=1+1"]


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def edit(page, search, typed):
    """By the keyboard alone."""
    page.keyboard.press("/")
    page.keyboard.press("Control+A")
    page.keyboard.type(search)
    expect(page.locator(".count")).to_have_text("1 item")
    page.keyboard.press("Enter")
    page.keyboard.type(typed, delay=30)
    page.keyboard.press("Enter")


def set_date(page, date):
    """Whether the desk has it already depends on how near it is to the day of the test."""
    if page.get_by_label("Date").input_value() != str(date):
        with working(page):
            page.get_by_label("Date").fill(str(date))
            page.keyboard.press("Enter")


def tab_to(page, words):
    for _ in range(40):
        page.keyboard.press("Tab")
        if page.evaluate("document.activeElement.textContent").startswith(words) and page.evaluate(
            "document.activeElement.matches('a, button')"
        ):
            return
    pytest.fail(f"Tab never reaches {words}")


def downloaded(page, title):
    button(page, "Download").click()
    with page.expect_download() as download:
        page.get_by_text(title).click()
    return list(csv.DictReader(Path(download.value.path()).read_text(encoding="utf-8-sig").splitlines()))


@contextmanager
def work_held(desk):
    """The desk's worker stands still, so that its work cannot end before the test has cancelled it."""
    children = psutil.Process(desk.process.pid).children()
    (worker,) = [child for child in children if "--multiprocessing-fork" in child.cmdline()]
    worker.suspend()
    try:
        yield worker
    finally:
        with suppress(psutil.NoSuchProcess):
            worker.resume()


@contextmanager
def grids_late(page):
    """A grid tells that it is ready only afterwards, as on a slow computer, where a buyer may type before it does."""
    page.add_init_script("""addEventListener("DOMContentLoaded", () => {
        if (!sessionStorage.late) return;
        const attach = desk.attach;
        desk.attach = (...given) => (window.attachNow = () => (desk.attach = attach)(...given));
    })""")
    page.evaluate("sessionStorage.late = 'yes'")
    yield
    page.wait_for_function("'attachNow' in window")
    page.evaluate("sessionStorage.clear(), attachNow()")


def fits(page):
    return page.evaluate(
        "[...document.querySelectorAll('html, .screen')].every((own) => own.scrollWidth <= own.clientWidth)"
    )


def test_from_an_empty_folder_to_an_order_and_again_a_week_later(tmp_path, open_tab):
    exports, project = Shop(tmp_path), Shop(tmp_path / "project")
    with desk_on(project.folder) as desk:
        page = open_tab(desk.address)
        assert "token" not in page.url
        drop(page, *exports.write_tables())
        expect(page.locator(".ready")).to_contain_text("3 items read")
        expect(page.locator(".file", has_text="stock.csv").locator("th.used")).to_have_count(2)
        with working(page):
            page.locator(".message").get_by_role("radio", name="Customers wait").click()
        page.get_by_label("Cost of an order").fill("plenty")
        page.keyboard.press("Tab")
        expect(page.locator(".costs")).to_contain_text("'plenty' cannot be read")
        with working(page):
            page.get_by_label("Cost of an order").fill("20")
            page.keyboard.press("Enter")
        assert fits(page)

        go_to(page, "Plan")
        with working(page):
            page.locator(".front").click(position={"x": 400, "y": 150})
        assert float(project.project.settings()["fill_rate"].removesuffix("%")) != 95
        with working(page):
            page.get_by_label("Served from stock").fill("97")
            page.keyboard.press("Enter")
        expect(page.get_by_text("Promised 97%")).to_be_visible()
        expect(page.locator("table").first).to_contain_text("min/max")
        assert fits(page)

        go_to(page, "Orders")
        set_date(page, day(0))
        expect(page.locator(".item h2")).to_have_text("jam: Plum jam")
        expect(cell(page, "look")).to_have_text("runs out 10 Jan")
        edit(page, "plum", "0")
        edit(page, "green", "25")
        expect(cell(page, "terms", 1, "suppliers")).to_contain_text(
            "200.00 under its minimum of 300.00; 1 line outside"
        )
        expect(page.locator(".item")).to_contain_text("You have set 25.")
        expect(page.locator(".item .flagged")).to_contain_text("pack")
        edit(page, "green", "-5")
        expect(page.get_by_text("'-5' is no quantity")).to_be_visible()
        edit(page, "green", "200")
        expect(cell(page, "value", 1, "suppliers")).to_have_text("800.00")
        page.reload()
        connected(page)
        expect(cell(page, "value", 1, "suppliers")).to_have_text("800.00")
        assert fits(page)
        desk.process.kill()

    with desk_on(project.folder) as desk:
        page, other = open_tab(desk.address), open_tab(desk.address)
        expect(cell(other, "value", 1, "suppliers")).to_have_text("800.00")
        button(other, "Approve 2 orders").click()
        tab_to(page, "Approve 2 orders")
        page.keyboard.press("Enter")
        button(page, "Approve").dblclick()
        expect(cell(other, "state", 1, "suppliers")).to_have_text("Approved as PO-20270104-1")
        button(other, "Approve").click()
        expect(other.get_by_text("That was approved already.")).to_be_visible()
        other.close()
        assert len(project.read(approvals.orders)) == 2
        cell(page, "name", 2, "suppliers").click()
        expect(page.locator(".count")).to_have_text("1 item")
        button(page, "Undo approval").click()
        button(page, "Undo").click()
        expect(button(page, "Approve 1 order")).to_be_visible()
        cell(page, "name", 0, "suppliers").click()
        expect(button(page, "Download")).to_be_visible()
        (line,) = downloaded(page, "For Odoo")
        assert (line["name"], line["order_line/product_id"], line["order_line/product_qty"]) == (
            "PO-20270104-1",
            "tea",
            "200",
        )
        with page.context.expect_page() as printed:
            page.get_by_role("link", name="Print").click()
        expect(printed.value.locator(".order")).to_contain_text("Total: 800.00")

        go_to(page, "Data")
        drop(page, *exports.export(7, [50, -10, 40], on_order=[200, 0, 0]))
        go_to(page, "Orders")
        set_date(page, day(7))
        page.locator(".search input").fill("green")
        expect(page.locator(".item")).to_contain_text("50 on hand, 200 on order (due 14 Jan)")
        shown = page.locator(".lines .ag-row").locator('[col-id="stock"], [col-id="on_order"]')
        expect(shown).to_have_text(["50", "200"])
        go_to(page, "History")
        expect(page.get_by_text("Promised 97.0%, and served about")).to_be_visible()
        expect(page.get_by_label("Past orders")).to_contain_text("1 line open")
        assert fits(page)
        page.get_by_label("Open lines", exact=True).get_by_text("tea", exact=True).click()
        button(page, "Close this line").click()
        button(page, "Close").click()
        expect(page.get_by_label("Past orders")).to_contain_text("Nothing open")


def test_bad_uploads_change_nothing_and_names_stay_text(tmp_path, open_tab):
    project = Shop(tmp_path / "<b>shop", HOSTILE)
    project.folder.mkdir()
    project.write_project()
    saved, elsewhere = project.project.settings_path.read_text(), Shop(tmp_path, HOSTILE)
    with desk_on(project.folder) as desk:
        page = open_tab(desk.at("/data"))
        expect(page.locator(".ready")).to_be_visible()
        (tmp_path / "photo.xlsx").write_bytes(b"PK\x03\x04 no workbook")
        drop(
            page,
            tmp_path / "photo.xlsx",
            elsewhere.write("stock.csv", {"item": HOSTILE, "on_hand": [7, "<i>many", None]}),
        )
        expect(page.locator(".banner")).to_contain_text("2 faults must be mended. The last good data is still in use.")
        expect(page.locator(".screen")).to_contain_text("photo.xlsx was not taken in")
        expect(page.locator(".fault", has_text="'<i>many' is not a number")).to_be_visible()
        expect(page.locator(".fault").get_by_label("An empty cell of stock")).to_be_visible()
        assert (
            project.project.settings_path.read_text() == saved
            and not page.locator("img, .screen i:not(.q-icon), b").count()
        )
        with grids_late(page):
            go_to(page, "Orders")
            page.locator(".search input").fill("alert(2)")
            page.keyboard.press("Enter")
        expect(page.locator(".count")).to_have_text("1 item")
        expect(page.locator(".item")).to_contain_text(f"{HOSTILE[1]}: Plum jam60 on hand")
        with working(page):
            button(page, "Discard the change").click()
        expect(page.locator(".banner")).to_have_count(0)

        go_to(page, "Data")
        upload = {"name": "../../jrd.toml", "mimeType": "text/csv", "buffer": b"item,on hand,<b>Shelf\n=1+1,5,3\n"}
        with working(page):
            page.locator("input[type=file]").set_input_files(upload)
        page.get_by_label("<b>Shelf").click()
        with work_held(desk) as worker:
            page.get_by_role("option", name="on hand").click()
            page.locator(".top").get_by_role("button", name="Cancel").click()
            expect(page.locator(".banner")).to_contain_text("The work was cancelled.")
            assert not worker.is_running()
        assert "columns" not in project.project.settings()
        with working(page):
            button(page, "Go on").click()
        settings = tomllib.loads(project.project.settings_path.read_text())
        assert (settings["stock"], settings["columns"]) == ("exports/jrd.toml", {"stock": {"on_hand": "<b>Shelf"}})
        go_to(page, "Orders")
        page.get_by_role("button", name="Approve").click()
        page.get_by_role("dialog").get_by_role("button", name="Approve").click()
        assert {row["item"] for row in downloaded(page, "CSV file")} == {*HOSTILE[:2], "'=1+1"}
        go_to(page, "History")
        expect(page.get_by_label("Open lines", exact=True)).to_contain_text(HOSTILE[0])
        assert not page.locator("img, b").count()


def test_the_sample_leaves_nothing_behind(tmp_path, open_tab):
    with desk_on(tmp_path) as desk:
        page = open_tab(desk.address)
        with working(page):
            button(page, "Try sample data").click()
        expect(page.locator(".ready")).to_contain_text("36 items read")
        button(page, "Leave the sample data").click()
        button(page, "Remove the sample").click()
        expect(button(page, "Try sample data")).to_be_visible()
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]
