from contextvars import copy_context
from datetime import date, timedelta
from pathlib import Path, PureWindowsPath

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import jrd_pymoo as jrd
from jrd_pymoo.ordering.review.sentences import plan_in_words
from jrd_pymoo.project import exports, standing_plan, start
from jrd_pymoo.project.planning import finder_of
from jrd_pymoo.project.previews import with_column
from jrd_pymoo.project.refresh import Wish, refresh
from jrd_pymoo.tables.formats import memory, sources
from tests.shop import day, plan_of
from tests.week import Shop


@pytest.mark.parametrize(
    ("name", "text", "kinds"),
    [
        ("export", "InvoiceNo,StockCode,Description,Quantity,InvoiceDate,UnitPrice\n1,A,Tea,2,2026-01-05,4", "history"),
        ("export", "item,date,quantity,on hand\nA,2026-01-05,2,7", "history"),
        ("stock moves", "item,date,quantity\nA,2026-01-05,2", "history"),
        ("export", "item;2026-01;2026-02;2026-03\nA;1;2;3", "history"),
        ("export", "Artikelnummer;Bestand\nA;3", "stock"),
        ("export", "item,qty\nA,3", "stock"),
        ("export", "item,date,on hand\nA,2026-01-05,3", "stock"),
        ("export", "item,lot,quantity,expiry\nA,1,3,2027-05-01", "stock"),
        ("export", "item,on_hand,on_order,due\nA,3,1,2027-05-01", "stock"),
        ("export", "sku,supplier,unit cost,on hand\nA,North,4,3", "stock items"),
        ("export", "sku,supplier,unit cost\nA,North,4", "items"),
        ("export", "item,supplier\nA,North", "items"),
        ("export", "supplier,order_cost\nNorth,4", "suppliers"),
        ("export", "name,min order value\nNorth,400", "suppliers"),
        ("export", "item,quantity,due\nA,3,2027-05-01", "open_orders"),
        ("purchase orders", "item,quantity,order date,due\nA,3,2027-04-01,2027-05-01", "open_orders"),
        ("export", "item,from,to,factor\nA,2027-04-01,2027-05-01,2", "events"),
        ("price-breaks", "item,min_quantity,unit_price\nA,30,2", "price_breaks"),
        ("export", "left,right\n1,2", ""),
    ],
)
def test_a_files_kind_is_told(tmp_path, name, text, kinds):
    (path := tmp_path / f"{name}.csv").write_text(text + "\n")
    assert exports.kinds_in(finder_of({}), path, has_items=False) == kinds.split()


SALES = {"item": ["A"], "description": ["Tea"], "location": ["Shop"], "date": ["2026-01-05"], "quantity": [2]}
STOCK, SUMMARY = {"item": ["A"], "on hand": [7]}, {"item": ["A"], "quantity": [900]}


def write_book(path, sheets):
    with pd.ExcelWriter(path) as book:
        for title, table in sheets.items():
            pd.DataFrame(table).to_excel(book, sheet_name=title, index=False)
    return path


@pytest.mark.parametrize(
    ("sheets", "kinds"),
    [
        ({"Sheet1": SALES, "Totals": SUMMARY}, "history"),
        ({"Totals": SUMMARY, "Sheet1": SALES}, "history"),
        ({"Sheet1": SALES, "Sheet2": STOCK}, "history stock"),
        ({"Sales": SALES, "Sheet2": STOCK}, "history stock"),
        ({"Sheet1": SUMMARY, "About": {"Exported on a Monday": []}}, "stock"),
    ],
)
def test_each_sheet_is_told_by_itself(tmp_path, sheets, kinds):
    assert exports.kinds_in(finder_of({}), write_book(tmp_path / "export.xlsx", sheets), False) == kinds.split()


@pytest.mark.filterwarnings("ignore::jrd_pymoo.InputNotice")
def test_a_sheet_of_sales_is_not_read_as_the_stock(tmp_path):
    book = write_book(
        tmp_path / "export.xlsx", {"Sheet1": SALES | {"item": ["i0"]}, "Sheet2": STOCK | {"item": ["i0"]}}
    )
    orders = jrd.propose_orders(plan_of(1), book, date=day(0), start=day(0))
    assert orders.table()["stock_position"] == [7]


def test_a_stock_table_without_a_code_is_refused():
    with pytest.raises(jrd.InputError, match="has no row of an item's own stock"):
        jrd.propose_orders(plan_of(2), {"item": ["", ""], "on_hand": [5, 6]}, date=day(0), start=day(0))


@pytest.mark.parametrize("excel", [False, True])
def test_a_templates_files_are_told(tmp_path, excel):
    found = {
        path.stem: exports.kinds_in(finder_of({}), path, True)
        for path in jrd.write_template(tmp_path, excel=excel)
        if path.suffix in (".csv", ".xlsx")
    }
    tables = ["items", "suppliers", "distances", "history", "stock"]
    assert found == ({"tables": tables} if excel else {name: [name] for name in [*tables, "policy"]})


@given(st.text() | st.sampled_from(["../../jrd.toml", "..", "C:\\x\\..\\y.csv", "NUL.csv", ".x", "a" * 300, "．．／x"]))
def test_no_name_leads_out_of_the_folder(given):
    name = exports.safe_name(given)
    assert name == Path(name).name == PureWindowsPath(name).name and not PureWindowsPath(name).is_reserved()
    assert not name.startswith(".") and 0 < len(name.encode()) < 255


def test_an_export_never_replaces_another(tmp_path):
    (tmp_path / "exports").mkdir()
    (tmp_path / "exports" / "stock-2.csv").symlink_to(tmp_path / "elsewhere")
    names = []
    for text in ("first", "second", "first"):
        (tmp_path / "part").write_text(text)
        names.append(exports.keep(tmp_path, tmp_path / "part", "stock.csv"))
    assert names == ["exports/stock.csv", "exports/stock-3.csv", "exports/stock.csv"]
    assert [path.name for path in tmp_path.iterdir()] == ["exports"]


@pytest.mark.parametrize(
    ("spans", "kept"),
    [
        pytest.param([(-84, 0), (-84, 7)], [1], id="all again"),
        pytest.param([(-84, 0), (0, 7), (7, 14)], [0, 1, 2], id="the week alone"),
        pytest.param([(-84, 0), (-77, 7), (-70, 14)], [0, 2], id="the last twelve weeks"),
        pytest.param([(-84, 0), (-168, -84)], [0, 1], id="older ones"),
    ],
)
def test_new_sales_replace_or_extend_the_old(tmp_path, spans, kept):
    shop, settings = Shop(tmp_path), {}
    for number, (first, end) in enumerate(spans):
        name = shop.export(end, [0, 0, 0], first=first)[0].rename(tmp_path / f"{number}.csv").name
        settings = exports.without_repeated_sales(exports.used_as(settings, name, ["history"]), tmp_path, [name])
    assert settings["history"] == [f"{number}.csv" for number in kept]
    with pytest.warns(jrd.InputNotice):
        instance = jrd.read_instance(
            history=[tmp_path / name for name in settings["history"]], major_cost=1, minor_cost=1, holding_cost=1
        )
    assert instance.demand == pytest.approx(3650, rel=0.002)


@pytest.mark.filterwarnings("ignore::jrd_pymoo.InputNotice")
def test_a_day_that_an_export_cut_short_counts_once():
    def sales(first, end, last_units):
        return {
            "item": ["A"] * (end - first),
            "date": list(map(day, range(first, end))),
            "quantity": [10] * (end - first - 1) + [last_units],
        }

    instance = jrd.read_instance(
        history=[sales(0, 20, 4), sales(5, 28, 10)], major_cost=1, minor_cost=1, holding_cost=1
    )
    assert instance.demand == pytest.approx([3650])


@pytest.mark.usefixtures("short_trials")
def test_a_table_with_unknown_headers_is_settled_from_its_preview(tmp_path):
    shop = Shop(tmp_path)
    shop.export(0, [0, 0, 0])
    shop.write("list.csv", {"Thing": shop.names, "Left": [5, 6, 7], "Reserved": [1, 1, 1]})
    result = refresh(tmp_path, Wish(start.USUAL | {"points": 4}, ("sales.csv", "list.csv")))
    assert result.unknown == ["list.csv"] and not result.faults and not result.sheet
    settings = exports.used_as(result.settings, "list.csv", ["stock"])
    result = refresh(tmp_path, Wish(settings))
    preview = result.previews["list.csv", "stock"]
    assert result.faults and preview.fields == ["", "", "reserved"] and preview.rows[0] == ["tea", "5", "1"]
    for header, field in (("Thing", "on_hand"), ("Thing", "item"), ("Left", "on_hand"), ("Reserved", "")):
        settings = with_column(settings, "stock", header, field, preview.header)
    result = refresh(tmp_path, Wish(settings))
    assert result.previews["list.csv", "stock"].fields == ["item", "on_hand", ""]
    assert result.sheet.proposal.position.tolist() == [5, 6, 7]


@pytest.mark.usefixtures("short_trials")
@pytest.mark.parametrize(
    ("last", "stray", "expected"), [(-1, None, 0), (-20, None, 0), (-1, 40, 0), (-300, None, -299), (6, None, 7)]
)
def test_the_day_is_today_unless_the_sales_are_far_from_it(tmp_path, last, stray, expected):
    shop, today = Shop(tmp_path), (date.today() - day(0)).days
    shop.write_project()
    sales, _ = shop.export(today + last + 1, [5, 6, 7], first=today + last - 60)
    if stray:
        sales.write_text(f"{sales.read_text()}tea,{day(today + stray)},5\n")
    result = refresh(tmp_path, Wish(shop.project.settings()))
    assert result.sheet.count.day == day(today + expected)
    assert any("do not end near today" in str(note) for note in result.notices) == bool(expected)


def test_the_plan_stays_until_something_but_sales_and_stock_changes(shop):
    shop.refresh(cycle="weeks")
    first = shop.result.standing
    shop.order(tea=200)
    shop.later(7, [50, 0, 40])
    assert not shop.result.is_new_plan
    Path("items.csv").write_text(Path("items.csv").read_text().replace("Green tea,4", "Green tea,400"))
    Path("plan/report.html").write_text("of the old plan")
    shop.refresh()
    dearer = shop.result.standing
    assert (dearer.start, dearer.plan.cycle_days) == (day(0), pytest.approx(first.plan.cycle_days))
    assert dearer.plan.instance.unit_price[0] == 400 and not Path("plan/report.html").exists()
    shop.refresh(major_cost=21)
    assert shop.result.standing.plan.cycle_days < first.plan.cycle_days and shop.result.standing.start == day(0)


@pytest.mark.filterwarnings("ignore::jrd_pymoo.InputNotice")
@pytest.mark.parametrize(
    ("prices", "weights"),
    [([1, 2, 3, 9, 5], [1, 2, 3, 9, 5]), ([1, 2, 4, 9, None], [1, 2, 4, 9, 3]), ([7, *[None] * 4], [1] * 5)],
)
def test_service_is_in_money_where_prices_are_known(prices, weights):
    items = {"item": list("ABCDE"), "demand": [100] * 5, "demand_std": [10] * 5, "unit_price": prices}
    instance = jrd.read_instance(items, major_cost=1, minor_cost=1, holding_cost=1, shortage_weight="auto")
    assert instance.shortage_weight.tolist() == weights


@pytest.mark.usefixtures("short_trials")
def test_dates_that_could_be_read_two_ways_replace_no_sales_until_that_is_settled(tmp_path):
    def write(name, first, last):
        days = [date(2026, *first) + timedelta(at) for at in range((date(2026, *last) - date(2026, *first)).days + 1)]
        Shop(tmp_path).write(
            name, {"item": ["A"] * len(days), "date": [f"{own:%m/%d/%Y}" for own in days], "quantity": [3] * len(days)}
        )

    # With the day first, the new file would run from January to October, and cover the summer.
    write("summer.csv", (6, 1), (9, 30))
    write("begun.csv", (10, 1), (10, 3))
    write("new.csv", (10, 1), (10, 10))
    asked = refresh(tmp_path, Wish(start.USUAL | {"history": ["summer.csv", "begun.csv"]}, ("new.csv",)))
    assert asked.settings["history"] == ["summer.csv", "begun.csv", "new.csv"]
    assert asked.faults and all("which is the day and which the month" in fault for fault in asked.faults)
    settled = refresh(tmp_path, Wish(asked.settings | {"date_order": "mdy"}, new_sales=asked.new_sales))
    assert not settled.faults and settled.settings["history"] == ["summer.csv", "new.csv"]


@pytest.mark.usefixtures("short_trials")
def test_sales_alone_give_a_plan_which_begins_when_the_stock_comes(tmp_path):
    shop = Shop(tmp_path)
    shop.export(0, [5, 6, 7])
    result = refresh(tmp_path, Wish(start.USUAL | {"points": 4, "cycle": 14}, ("sales.csv",)))
    plan = result.standing.plan
    assert not (result.faults or result.sheet) and result.is_new_plan
    assert plan_in_words(plan) == f"This plan orders every 14 days, and costs {plan.cost:,.2f} a year."
    shop.project.save(result.settings)
    standing_plan.save(shop.project, result.standing)
    shop.today = 3
    assert shop.refresh(stock="stock.csv").quantity.all()
    saved = standing_plan.load(shop.project)
    assert (saved.start, saved.plan.cost) == (day(3), pytest.approx(plan.cost))


@pytest.mark.usefixtures("short_trials")
def test_a_workbook_is_opened_once_until_it_changes(tmp_path, monkeypatch):
    opened, open_workbook = [], sources.xlsx_sheets
    monkeypatch.setattr(sources, "xlsx_sheets", lambda *given: opened.append(given[0]) or open_workbook(*given))
    sales, _ = Shop(tmp_path).export(0, [5, 6, 7])
    wish = Wish(start.USUAL | {"points": 4}, ("sales.xlsx", "stock.csv"))

    def proposed(context=None):
        return (context or copy_context()).run(refresh, tmp_path, wish).sheet.quantity.tolist()

    pd.read_csv(sales).to_excel(tmp_path / "sales.xlsx", index=False)
    expected, worker, workbooks = proposed(), copy_context(), memory.Workbooks()
    worker.run(memory.kept.set, workbooks)
    opened.clear()
    assert proposed(worker) == proposed(worker) == expected and len(opened) == 1
    pd.read_csv(sales).eval("quantity = 2 * quantity").to_excel(tmp_path / "sales.xlsx", index=False)
    assert sum(proposed(worker)) > sum(expected) and len(opened) == 2
    for _ in range(2):
        workbooks.forget_unused()
    assert proposed(worker) and len(opened) == 3
