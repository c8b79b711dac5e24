"""Workbooks are read as they are shown, or refused with the place."""

import json
import re
import subprocess
import sys
import zipfile
from datetime import timedelta

import openpyxl
import pytest
import xlsxwriter
import xlwt
from hypothesis import given
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

import jrd_pymoo as jrd
from jrd_pymoo.tables.output.workbook import to_workbook

pytestmark = pytest.mark.filterwarnings("ignore::jrd_pymoo.InputNotice")
HEADER = ["item", "demand", "demand_std", "minor_cost", "holding_cost"]
COSTS = [1000, 50, 5, 1]
SALES = {"major_cost": 9, "minor_cost": 1, "holding_cost": 1}


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def xlsx(rows, merged=(), formats=None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for span in merged:
        book.active.merge_cells(span)
    for place, code in (formats or {}).items():
        book.active[place].number_format = code
    book.save("book.xlsx")
    return "book.xlsx"


def xls(rows, merged=()):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Sheet")
    for number, row in enumerate(rows):
        for column, cell in enumerate(row):
            sheet.write(number, column, cell)
    for left, top, right, bottom in map(openpyxl.utils.range_boundaries, merged):
        sheet.merged_ranges.append((top - 1, bottom - 1, left - 1, right - 1))
    book.save("book.xls")
    return "book.xls"


def ods(rows, merged=()):
    """A cell is a text, or its attributes with the text that is shown."""
    spans = {
        (top - 1, left - 1): bottom - top + 1 for left, top, _, bottom in map(openpyxl.utils.range_boundaries, merged)
    }

    def cell(place, value):
        attributes, shown = value if isinstance(value, tuple) else ('office:value-type="string"', value)
        text = f"<text:p>{shown}</text:p>" if shown else ""
        attributes += f' table:number-rows-spanned="{spans.get(place, 1)}"'
        return f"<table:table-cell {attributes}>{text}</table:table-cell>"

    lines = ("".join(cell((r, c), value) for c, value in enumerate(row)) for r, row in enumerate(rows))
    body = "".join(f"<table:table-row>{line}</table:table-row>" for line in lines)
    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    with zipfile.ZipFile("book.ods", "w") as archive:
        archive.writestr(
            "content.xml", f'<office:body {spaces}><table:table table:name="s">{body}</table:table></office:body>'
        )
    return "book.ods"


def read(path, **options):
    return jrd.read_instance(path, major_cost=9, **options)


def ordered(stock):
    items = {"item": ["a", "b"], **{name: [value] * 2 for name, value in zip(HEADER[1:], COSTS, strict=True)}}
    plan = jrd.StochasticPlan(read(items), 0.1, 1, 0)
    return jrd.propose_orders(plan, stock, date="2027-01-04", start="2027-01-04").table()["quantity"]


@pytest.mark.parametrize(
    ("value", "code", "shown"),
    [
        *((123, code, "00123") for code in ("00000", "00000;@", "00000_)", "[Red]00000", "[$-409]00000")),
        (123, "000\\-000", "000-123"),
        (123, '"SKU"0000', "SKU0123"),
        (123, '"A-"General', "A-123"),
        (1234567, "00-000", "1234-567"),
        (12.5, "000.00", "012.50"),
        (2134, "[<=99999]00000;00000\\-0000", "02134"),
        (21340001, "[<=99999]00000;00000\\-0000", "02134-0001"),
        *((123, code, "123") for code in ("0", "0.00", "#,##0", "@", "0_)")),
    ],
)
def test_a_code_is_read_as_shown_and_a_number_as_stored(value, code, shown):
    instance = read(xlsx([HEADER, [value, value, *COSTS[1:]]], formats={"A2": code, "B2": code}))
    assert (instance.names, instance.demand[0]) == ((shown,), value)


def test_codes_in_ods():
    number = 'office:value-type="float" office:value="123"'
    instance = read(ods([HEADER, [(number, "SKU0123"), (number, "123 pcs"), *COSTS[1:]]]))
    assert (instance.names, instance.demand[0]) == (("SKU0123",), 123)


@pytest.mark.parametrize("code", [12345678901234567, "4.00638E+12"])
def test_a_code_that_has_lost_digits_is_refused(code):
    with pytest.raises(jrd.InputError, match="row 2, column 'item'.*lost digits"):
        read(xlsx([HEADER, [code, *COSTS]]))


@given(st.lists(st.sampled_from(["_x0050_", "_x005F_", "_", "x", "00", "50", "A", "=", "&"]), min_size=1).map("".join))
def test_text_is_written_unchanged(tmp_path_factory, text):
    path = tmp_path_factory.mktemp("book") / "book.xlsx"
    path.write_bytes(to_workbook({"lines": {"item": [text]}}))
    assert CalamineWorkbook.from_path(str(path)).get_sheet_by_name("lines").to_python()[1] == [text]


@pytest.mark.parametrize("cell", ["#N/A", "#REF!", "=B2/2"])
@pytest.mark.parametrize(
    "column", ["supplier", "min_order_quantity", "pack_size", "unit_price", "discontinued", "life_cycle"]
)
def test_a_column_of_failed_formulas_is_one_fault(column, cell):
    with pytest.raises(jrd.InputError, match=f"row 2, column '{column}'.*2 such faults.*formula") as caught:
        read(xlsx([[*HEADER, column], ["a", *COSTS, cell], ["b", *COSTS, cell]]))
    assert len(caught.value.faults) == 1


def test_errors_are_no_names_in_any_format(tmp_path):
    (tmp_path / "items.csv").write_text(",".join(HEADER) + "\n#N/A,1,1,1,1\n")
    for path in ("items.csv", *(write([HEADER, ["#N/A", *COSTS]]) for write in (xlsx, xls, ods))):
        with pytest.raises(jrd.InputError, match="row 2, column 'item': holds the error #N/A"):
            read(path)
    assert read(xlsx([[*HEADER, "remark"], ["#1", *COSTS, "#N/A"]])).names == ("#1",)


def test_one_failed_price_is_told_where_nothing_needs_it():
    with pytest.warns(jrd.InputNotice, match="'unit_price' is not used, because of row 3.*#N/A"):
        assert not read(xlsx([[*HEADER, "unit_price"], ["a", *COSTS, 4], ["b", *COSTS, "#N/A"]])).unit_price.any()


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        (["item", "date", "quantity", "status"], ["a", None, 5, "#N/A"]),
        (["date", "a", "b"], [None, 5, "#REF!"]),
        (["date", "a", "#REF!"], [None, 5, 6]),
    ],
)
def test_errors_in_sales(header, cells):
    rows = [[cell or f"2025-01-{day}" for cell in cells] for day in (13, 20, 27)]
    with pytest.raises(jrd.InputError, match="holds the error"):
        jrd.read_instance(history=xlsx([header, *rows]), **SALES)


@pytest.mark.parametrize("shown", ["#N/A", "Err:502", ""])
def test_a_failed_formula_in_ods_is_not_zero(shown):
    cell = 'table:formula="of:=NA()" office:value-type="float" office:value="0"', shown
    with pytest.raises(jrd.InputError, match="row 2, column 'lead_time_days'.*formula"):
        read(ods([[*HEADER, "lead_time_days"], ["a", *COSTS, cell]]))


def test_formulas_that_a_writer_stored_as_zero():
    def stock(*results):
        with xlsxwriter.Workbook("stock.xlsx") as book:
            sheet = book.add_worksheet()
            sheet.write_row(0, 0, ["item", "on_hand"])
            for row, (name, result) in enumerate(zip("ab", results, strict=True), 1):
                sheet.write(row, 0, name)
                sheet.write_formula(row, 1, "=2*20", value=result)
        return "stock.xlsx"

    with pytest.raises(jrd.InputError, match="row 2, column 'on_hand'.*must be calculated and saved first"):
        ordered(stock(0, 0))
    assert ordered(stock(40, 0)) == [60, 100]


@pytest.mark.parametrize("write", [xlsx, xls, ods])
def test_a_merged_value_holds_for_each_row_but_an_amount_for_none(write):
    rows = [
        ["Dairy goods"],
        [*HEADER, "supplier", "pack_size"],
        ["a", *COSTS, "Ash", 12],
        ["b", *COSTS],
        ["c", *COSTS, "Elm"],
    ]
    instance = read(write(rows, ["A1:G1", "F3:F4", "G3:G4"]))
    assert instance.supplier.tolist() == [0, 0, 1] and instance.pack_size.tolist() == [12, 12, 0]
    stock = [["item", "location", "on_hand"], ["a", "north", 30], ["", "south", 10], ["b", "north", 5]]
    assert ordered(write(stock, ["A2:A3"])) == [60, 95]
    with pytest.raises(jrd.InputError, match="row 3, column 'on_hand'.*merged cells C2:C3"):
        ordered(write(stock, ["A2:A3", "C2:C3"]))


def test_records_that_span_two_rows_count_once():
    assert ordered(xlsx([["item", "on_hand"], ["a", 30], [], ["b", 5]], ["A2:A3", "B2:B3"])) == [70, 95]


def test_a_duration_is_in_days():
    assert read(xlsx([[*HEADER, "lead_time"], ["a", *COSTS, timedelta(days=73)]])).lead_time == pytest.approx([0.2])


def test_odd_cells_in_a_column_that_is_not_read():
    book = openpyxl.Workbook()
    for row in ([*HEADER, "remark", "note"], ["a", *COSTS, 3_000_000, "#SPILL!"]):
        book.active.append(row)
    book.active["F2"].number_format, book.active["G2"].data_type = "yyyy-mm-dd", "e"
    book.save("book.xlsx")
    assert read("book.xlsx").names == ("a",)


@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak memory from /proc")
@pytest.mark.parametrize("place", ["Z1048576", "XFD1048576", "XFD1"])
def test_a_stray_cell_takes_no_memory(place):
    book = openpyxl.Workbook()
    for row in (HEADER, *([number, *COSTS] for number in range(1, 2001))):
        book.active.append(row)
    book.active["A2"].number_format, book.active[place] = "000", "x"
    book.save("book.xlsx")
    code = "import jrd_pymoo as j, json; print(json.dumps(j.read_instance('book.xlsx', major_cost=9).names))"
    code += "; print(open('/proc/self/status').read())"
    names, status = subprocess.check_output([sys.executable, "-W", "ignore", "-c", code], text=True).split("\n", 1)
    assert json.loads(names) == ["001", *map(str, range(2, 2001))]
    assert int(re.search(r"VmHWM:\s*(\d+)", status)[1]) < 300_000
