"""How quick the desk is, beside the commands that do the same work. It also takes the desk's picture."""

import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable
from datetime import date, timedelta
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from playwright.sync_api import Browser
from playwright.sync_api import Page as Tab

from jrd_pymoo.tables.output.text import csv_file

from . import browsing
from .measuring import timed
from .pages import Page


class Case(NamedTuple):
    n_items: int
    n_rows: int
    is_workbook: bool = False


CASES, QUICK_CASE = (Case(4_000, 500_000), Case(4_000, 500_000, True), Case(40_000, 2_000_000)), Case(20, 2_000, True)
DAYS, ITEMS_A_SUPPLIER, REPEATS = 365, 200, 9
WORDS = ("red", "blue", "large", "small", "tin", "glass", "paper", "wooden", "lamp", "mug", "bag", "clock", "card")
PATIENCE_MS, LINES_AN_INVOICE = 400_000, 20


def write_exports(folder: Path, n_items: int, n_rows: int) -> list[Path]:
    """A year of lumpy sales, in which some items sell far more often than others."""
    random = np.random.default_rng(0)
    names, popularity = np.array([f"SKU-{item:05}" for item in range(n_items)]), random.lognormal(0, 1, n_items)
    item = random.choice(n_items, n_rows, p=popularity / popularity.sum())
    units = random.geometric(0.2, n_rows)
    days = np.datetime64(date.today() - timedelta(DAYS)) + np.sort(random.integers(0, DAYS, n_rows))
    tables = {
        "sales": {"SKU": names[item].tolist(), "Date": days.astype(str).tolist(), "Quantity": units.tolist()},
        "items": {
            "SKU": names.tolist(),
            "Description": [" ".join(words) for words in random.choice(WORDS, (n_items, 3))],
            "Supplier": [f"Supplier {1 + item // ITEMS_A_SUPPLIER}" for item in range(n_items)],
            "Unit cost": random.lognormal(1.5, 0.8, n_items).round(2).tolist(),
        },
        "stock": {
            "SKU": names.tolist(),
            "On hand": (np.bincount(item, units, n_items) * random.uniform(0, 0.2, n_items)).astype(int).tolist(),
        },
    }
    for name, table in tables.items():
        (folder / f"{name}.csv").write_text(csv_file(table), encoding="utf-8")
    return [folder / f"{name}.csv" for name in tables]


def as_invoice_lines(sales: Path, items: Path) -> Path:
    """The sales as a shop's system exports them: a workbook with eight columns."""
    lines = pd.read_csv(sales, parse_dates=["Date"]).merge(pd.read_csv(items), how="left")
    invoice = lines.index // LINES_AN_INVOICE
    lines = lines.assign(Invoice=500_000 + invoice, Customer=invoice % 4_000, Country="United Kingdom")
    columns = ["Invoice", "SKU", "Description", "Quantity", "Date", "Unit cost", "Customer", "Country"]
    lines[columns].rename(columns={"Unit cost": "Price"}).to_excel(sales.with_suffix(".xlsx"), index=False)
    return sales.with_suffix(".xlsx")


def until_changed(tab: Tab, selector: str, action: Callable[[], object]) -> float:
    """The seconds from an action until an element shows something else, and the browser has drawn it."""
    before = tab.locator(selector).first.text_content()
    is_changed = "([selector, before]) => (document.querySelector(selector)?.textContent ?? before) !== before"

    def act_and_wait() -> None:
        action()
        tab.wait_for_function(is_changed, arg=[selector, before])
        tab.evaluate("() => new Promise(requestAnimationFrame)")

    return timed(act_and_wait)[0]


def edit(tab: Tab, turn: int) -> float:
    browsing.cell(tab, "quantity", turn).click()
    tab.keyboard.type(str(1001 + turn))
    return until_changed(tab, '.suppliers [row-index="0"] [col-id="units"]', lambda: tab.keyboard.press("Enter"))


def search(tab: Tab, turn: int) -> float:
    tab.locator(".search input").fill("no such item")
    tab.get_by_text("0 items", exact=True).wait_for()
    return until_changed(tab, ".count", lambda: tab.locator(".search input").fill(WORDS[turn]))


def picture(tab: Tab, turn: int) -> float:
    if not turn:
        browsing.cell(tab, "item").click()
        tab.locator(".item h2", has_text=browsing.cell(tab, "item").text_content()).wait_for()
    return until_changed(tab, ".item h2", lambda: tab.keyboard.press("ArrowDown"))


def on_desk(browser: Browser, folder: Path, exports: list[Path], repeats: int) -> dict[str, float]:
    with browsing.desk_on(folder) as desk:
        tab = browser.new_page(viewport=browsing.SMALL_LAPTOP)
        tab.set_default_timeout(PATIENCE_MS)
        tab.goto(desk.address)
        browsing.connected(tab)

        def to_orders() -> None:
            browsing.drop(tab, *exports)
            browsing.go_to(tab, "Orders")
            tab.locator(".item .reason", has_text="because").wait_for()

        def approve() -> None:
            tab.get_by_role("dialog").get_by_role("button", name="Approve").click()
            tab.get_by_role("button", name="Download").wait_for()

        seconds = {"from upload to orders": timed(to_orders)[0]}
        for name, action in (("an item's picture", picture), ("an edit", edit), ("a search", search)):
            seconds[name] = statistics.median(action(tab, turn) for turn in range(repeats))
        tab.get_by_role("button", name="Approve").click()
        seconds["approving all orders"] = timed(approve)[0]
        tab.close()
    return seconds


def by_command(folder: Path, command: str) -> float:
    words = [sys.executable, "-m", "jrd_pymoo", command]
    return timed(lambda: subprocess.run(words, cwd=folder, capture_output=True, check=True))[0]


def rows(browser: Browser, case: Case, quick: bool) -> list[list[str]]:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, "project")
        sales, items, stock = write_exports(Path(scratch), case.n_items, case.n_rows)
        sales = as_invoice_lines(sales, items) if case.is_workbook else sales
        seconds = on_desk(browser, folder, [sales, items, stock], 1 if quick else REPEATS)
        (folder / "journal.sqlite").unlink()
        solving, ordering = by_command(folder, "solve"), by_command(folder, "orders")
    peers = dict.fromkeys(seconds, ("jrd orders", ordering))
    peers["from upload to orders"] = "jrd solve and jrd orders", solving + ordering
    size = f"{case.n_items:,} items, {case.n_rows:,} rows{' in a workbook' * case.is_workbook}"
    return [
        [size, work, f"{own:.2f}", f"{peers[work][0]}: {peers[work][1]:.1f}", f"{own / peers[work][1]:.2g}"]
        for work, own in seconds.items()
    ]


def screenshot(browser: Browser) -> bytes:
    with tempfile.TemporaryDirectory() as scratch, browsing.desk_on(Path(scratch, "tea shop")) as desk:
        tab = browser.new_page(viewport={"width": 1366, "height": 740})
        tab.goto(desk.address)
        browsing.connected(tab)
        with browsing.working(tab):
            tab.get_by_role("button", name="Try sample data").click()
        browsing.go_to(tab, "Orders")
        tab.locator(".item .reason", has_text="because").wait_for()
        tab.wait_for_timeout(500)
        return tab.screenshot()


def main() -> None:
    page = Page("desk", "The desk's speed")
    with browsing.browser() as browser:
        found = [row for case in ([QUICK_CASE] if page.quick else CASES) for row in rows(browser, case, page.quick)]
        shot = screenshot(browser)
    page.text(
        f"Chromium works in the desk on the same machine, with a made-up year of lumpy sales, {ITEMS_A_SUPPLIER} items "
        "to a supplier, and the usual costs. Each time runs from the action until its result is drawn, and those of a "
        f"picture, an edit and a search are medians of {REPEATS}. The peer is what a buyer would run in its place, on "
        "the same files. The commands also write their reports and workbooks, which the desk leaves until it is asked. "
        "The sales are a CSV file of three columns, or an Excel workbook of invoice lines with eight."
    )
    page.table(["size", "work", "seconds", "the peer's seconds", "ratio"], found)
    page.picture("orders", shot, "The screen Orders, with the sample data")
    page.write()


if __name__ == "__main__":
    main()
