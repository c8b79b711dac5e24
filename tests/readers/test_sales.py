"""Sales exports as shops and ERP systems write them. Every table holds the same sales, whose demand is known."""

import csv
import gzip
import warnings
import zipfile
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import jrd_pymoo as jrd

WEEKS = [date(2025, 1, 6) + timedelta(weeks=week) for week in range(52)]
UNITS = {"007": [20 + week % 5 for week in range(52)], "B-2": [7 + week % 3 for week in range(52)]}
ROWS = [(item, day, units[week]) for week, day in enumerate(WEEKS) for item, units in UNITS.items()]
COSTS = {"major_cost": 100, "minor_cost": 5, "holding_cost": 2, "time_unit": "week"}
HEADER = ["item", "date", "quantity"]


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def save(header, rows, name="sales.csv"):
    with open(name, "w", newline="") as file:
        csv.writer(file).writerows([header, *rows])
    return name


def read(history, items=None, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        instance = jrd.read_instance(items, history=history, **COSTS | options)
    return instance, "\n".join(str(notice.message) for notice in caught)


def check(instance, units=UNITS):
    order = [list(instance.names).index(name) for name in units]
    assert instance.n_items == len(units)
    assert instance.demand[order] == pytest.approx([np.mean(sold) for sold in units.values()])
    assert instance.demand_std[order] == pytest.approx([np.std(sold, ddof=1) for sold in units.values()])


@pytest.mark.parametrize(
    "header",
    [
        ["StockCode", "InvoiceDate", "Quantity"],
        ["unique_id", "ds", "y"],
        ["Lineitem sku", "Created at", "Lineitem quantity"],
        ["Product Code", "Order Date", "Units Sold"],
        ["SKU", "Day", "Sales"],
    ],
)
def test_usual_names(header):
    instance, notes = read(save(header, ROWS))
    check(instance)
    assert f"quantity from '{header[2]}'" in notes


@pytest.mark.parametrize("money", ["Sales", "Sales Amount", "Total", "Net Sales", "Sold"])
@pytest.mark.parametrize("units", ["Order Quantity", "Qty", "Units"])
def test_money_beside_units_is_not_taken(money, units):
    check(read(save(["item", "date", money, units], [(i, d, q * 69, q) for i, d, q in ROWS]))[0])


@pytest.mark.parametrize(
    ("header", "cells", "why"),
    [
        (["Sales"], lambda q: [round(q * 3.99, 2)], "decimals"),
        (["Sales"], lambda q: [f"${q * 4}"], "currency"),
        (["Sales", "Unit Price"], lambda q: [q * 69, 69], "multiples"),
        (["Sales", "Qty Shipped"], lambda q: [q * 69, q], '--column quantity="Qty Shipped"'),
    ],
)
def test_money_alone_is_refused(header, cells, why):
    with pytest.raises(jrd.InputError, match=why):
        read(save(["item", "date", *header], [(i, d, *cells(q)) for i, d, q in ROWS]))


def test_named_column_settles_it(run):
    save(["item", "date", "Batch", "Qty Shipped"], [(i, d, 4, q) for i, d, q in ROWS])
    command = "solve sales.csv --major-cost 100 --minor-cost 5 --holding-cost 2"
    status, _, error = run(command)
    assert status == 2 and '--column quantity="Qty Shipped"' in error
    assert run(command, "--column", "quantity=Qty Shipped")[0] == 0
    status, _, error = run(command, "--column", "quantity=Qty Sent")
    assert status == 2 and "Qty Sent" in error
    check(read("sales.csv", columns={"quantity": "Qty Shipped"})[0])


def test_shopify_gives_an_orders_status_on_its_first_line():
    header = ["Name", "Financial Status", "Created at", "Lineitem quantity", "Lineitem name", "Lineitem price"]
    header += ["Lineitem sku", "Cancelled at", "Total"]
    rows = []
    for week, day in enumerate(WEEKS):
        at = f"{day} 23:15:00 -0500"
        rows += [
            [f"#{week}", "paid", at, UNITS["007"][week], "Tea", "4.00", "007", "", "99.50"],
            [f"#{week}", "", at, UNITS["B-2"][week], "B-2", "8.00", "", "", ""],
            [f"#c{week}", "paid", at, 50, "Tea", "4.00", "007", at, "9.50"],
            [f"#c{week}", "", at, 60, "B-2", "8.00", "", "", ""],
        ]
    instance, notes = read(save(header, rows), holding_cost=None, holding_rate=0.25)
    check(instance)
    assert "left out 104 rows" in notes
    assert instance.holding_cost == pytest.approx(np.array([4, 8]) * 0.25 * 7 / 365)


def test_odoo_leaves_an_orders_columns_blank_on_later_lines():
    header = ["Order Reference", "Order Date", "Status", "Order Lines/Product", "Order Lines/Quantity"]
    rows = []
    for week, day in enumerate(WEEKS):
        rows += [[f"S{week}", f"{day} 10:00:00", "Sales Order", "[007] Tea", UNITS["007"][week]]]
        rows += [["", "", "", "[B-2] Jam", UNITS["B-2"][week]]]
        rows += [[f"Q{week}", f"{day} 11:00:00", "Quotation", "[007] Tea", 9], ["", "", "", "[B-2] Jam", 9]]
    check(read(save(header, rows), {"item": list(UNITS)})[0])


def test_erpnext_has_codes_for_drafts_and_a_row_of_totals():
    header = ["ID", "Docstatus", "Posting Date", "Item Code (Items)", "Quantity (Items)"]
    rows = [
        [f"SINV-{n}-{status}", status, day, item, q] for n, (item, day, q) in enumerate(ROWS) for status in (0, 1, 2)
    ]
    check(read(save(header, [*rows, ["Total", "", "", "", 9999]]))[0])


@pytest.mark.parametrize("status", ["Cancelled", "VOID", "draft", "canceled by customer"])
def test_status(status):
    save([*HEADER, "Order Status"], [*((*row, "Shipped") for row in ROWS), ("007", WEEKS[3], 520, status)])
    instance, notes = read("sales.csv")
    check(instance)
    assert "left out 1 row" in notes
    assert read("sales.csv", skip_cleaning="status")[0].demand[0] == pytest.approx(instance.demand[0] + 10)


@given(size=st.integers(500, 90_000), week=st.integers(0, 40), delay=st.integers(0, 11))
def test_a_reversed_entry_leaves_no_trace(size, week, delay):
    rows = [*ROWS, ("007", WEEKS[week], size), ("007", WEEKS[week + delay], -size)]
    instance, notes = read(dict(zip(HEADER, zip(*rows, strict=True), strict=True)))
    check(instance)
    assert "1 reversal" in notes


def test_write_offs_returns_and_dominant_rows():
    instance, notes = read(save(HEADER, [*ROWS, ("007", WEEKS[30], -5000)]))
    check(instance)
    assert "row 106 (-5,000 of '007'" in notes
    assert read("sales.csv", skip_cleaning="all")[0].names == ("B-2",)
    returned = [units - 3 * (week == 30) for week, units in enumerate(UNITS["007"])]
    check(read(save(HEADER, [*ROWS, ("007", WEEKS[30], -3)]))[0], UNITS | {"007": returned})
    assert "safety stock; check row 106 (900" in read(save(HEADER, [*ROWS, ("007", WEEKS[30], 900)]))[1]


def test_new_stopped_and_seldom_items():
    new, stopped = [("new", day, 50 + n % 2) for n, day in enumerate(WEEKS[-6:])], [("old", d, 9) for d in WEEKS[:20]]
    save(HEADER, [*ROWS, *new, *stopped, *(("seldom", day, 13) for day in WEEKS[9:45:9])])

    def demand(items=None, **options):
        instance = read("sales.csv", items, **options)[0]
        return {name: units for name, units in zip(instance.names, instance.demand, strict=True) if name not in UNITS}

    assert demand() == pytest.approx({"new": 50.5, "seldom": 1})
    averaged = {"new": 303 / 52, "old": 180 / 52, "seldom": 1}
    assert demand(life_cycle={"new": "regular", "old": "regular"}) == pytest.approx(averaged)
    assert demand(skip_cleaning="life-cycle") == pytest.approx(averaged)
    items = {"item": ["new", "old", "seldom"], "discontinued": ["", "no", "yes"]}
    assert demand(items) == pytest.approx({"new": 50.5, "old": 180 / 52})


def test_wide_tables():
    by_period = [[item, "Tea and jam", 3.5, *units, sum(units)] for item, units in UNITS.items()]
    check(read(save(["SKU", "Description", "Price", *WEEKS, "Total"], by_period))[0])
    by_item = [[day, "north", *(units[week] for units in UNITS.values())] for week, day in enumerate(WEEKS)]
    check(read(save(["Date", "Region", *UNITS], by_item))[0])
    with_weather = [[*row, 21.5] for row in by_item]
    check(read(save(["Date", "Region", *UNITS, "Temperature"], with_weather), {"item": list(UNITS)})[0])


def test_packed_and_several_files(run):
    text = Path(save(HEADER, ROWS)).read_bytes()
    Path("sales.csv.gz").write_bytes(gzip.compress(text))
    with zipfile.ZipFile("sales.zip", "w") as archive:
        archive.writestr("export/sales.csv", text)
    parts = [save(HEADER, ROWS[:60], "a.csv"), save(["SKU", "Day", "Qty"], ROWS[40:], "b.csv")]
    for history in ("sales.csv.gz", "sales.zip", parts):
        check(read(history)[0])
    save(["item", "minor_cost", "holding_cost"], [(item, 5, 2) for item in UNITS], "items.csv")
    status, out, notes = run("solve --major-cost 100 --history a.csv b.csv items.csv")
    assert status == 0 and "left out 20 rows" in notes
    assert out == run("solve items.csv --major-cost 100 --history sales.zip")[1]


def test_older_workbooks():
    import xlwt
    from odf import opendocument, table, text

    book = xlwt.Workbook()
    sheet, document, page = book.add_sheet("sales"), opendocument.OpenDocumentSpreadsheet(), table.Table(name="sales")
    for row, cells in enumerate([HEADER, *ROWS]):
        page.addElement(line := table.TableRow())
        for column, cell in enumerate(cells):
            is_date = isinstance(cell, date)
            sheet.write(row, column, cell, xlwt.easyxf(num_format_str="yyyy-mm-dd" if is_date else "General"))
            typed = {"valuetype": "float", "value": cell} if isinstance(cell, int) else {"valuetype": "string"}
            line.addElement(box := table.TableCell(**{"valuetype": "date", "datevalue": cell} if is_date else typed))
            box.addElement(text.P(text=str(cell)))
    document.spreadsheet.addElement(page)
    book.save("sales.xls")
    document.save("sales.ods")
    check(read("sales.xls")[0])
    check(read("sales.ods")[0])


def test_number_formats_and_uncalculated_rows():
    book = openpyxl.Workbook()
    book.active.append(HEADER)
    for item, day, units in ROWS:
        book.active.append([7 if item == "007" else item, day, units])
        book.active.cell(book.active.max_row, 1).number_format = "000"
    book.save("sales.xlsx")
    check(read("sales.xlsx")[0])
    book.active.append(["=A2", "=B2", "=C2*2"])
    book.save("sales.xlsx")
    with pytest.raises(jrd.InputError, match=r"row 106.*formula"):
        read("sales.xlsx")


def test_one_supplier_is_chosen():
    header = ["ProductID", "Vendor", "AverageLeadTime", "StandardPrice", "Preferred"]
    rows = [["007", "Ash", 21, 3, "no"], ["007", "Elm", 14, 4, "yes"], ["B-2", "Ash", 7, 8, ""]]
    history = save(HEADER, ROWS)
    assert read(history, save(header, rows, "items.csv"))[0].lead_time == pytest.approx([2, 1])
    items = save(header[:-1], [row[:-1] for row in rows], "items.csv")
    with pytest.raises(jrd.InputError, match="--prefer-supplier"):
        read(history, items)
    assert read(history, items, prefer_supplier="cheapest")[0].lead_time == pytest.approx([3, 1])


def test_an_export_alone_gives_a_plan_and_a_short_account(run):
    rows = [
        (f"sku{n}", day, 5 + n % 7 + week % 2, 4, "paid") for n in range(3000) for week, day in enumerate(WEEKS[:9])
    ]
    rows += [(f"sku{n}", WEEKS[4], units, 4, s) for n in range(3000) for units, s in ((77, "void"), (-900, "paid"))]
    save([*HEADER, "Unit Price", "Status"], rows)
    flags = "--major-cost 100 --minor-cost 5 --holding-rate 25% --lead-time 14d --points 5 --horizon 1 --out plan"
    status, _, notes = run(f"solve sales.csv {flags}")
    assert status == 0 and len(notes) < 1500
    instance = jrd.load_plan("plan/plan.json").instance
    assert instance.holding_cost == pytest.approx(1) and instance.lead_time == pytest.approx(14 / 365)
    log = list(csv.DictReader(Path("plan/cleaning.csv").read_text("utf-8-sig").splitlines()))
    assert sorted(int(entry["row"]) for entry in log) == list(range(27_002, 33_002))
    assert {entry["step"] for entry in log} == {"status", "write-offs"}


def test_a_column_of_items_that_is_empty():
    with pytest.raises(jrd.InputError, match="row 2, column 'item': is empty .104 such"):
        read(save(HEADER, [("", day, units) for _, day, units in ROWS]))
