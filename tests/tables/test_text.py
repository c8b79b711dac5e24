"""Text files, plain and packed. The `csv` module is the truth for how a file splits."""

import csv
import gzip
import io
import tracemalloc
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import jrd_pymoo as jrd
from jrd_pymoo.tables.faults import UnreadableError
from jrd_pymoo.tables.formats import sources, text
from jrd_pymoo.tables.sheets import Request

pytestmark = pytest.mark.filterwarnings("ignore::jrd_pymoo.InputNotice")
CLEAN = "item,demand,minor_cost,holding_cost\na,1200,45,1\n"
CELLS = [
    "",
    " ",
    "a",
    "é b",
    " 1",
    '12" pipe',
    '"x,y"',
    '"two\nlines"',
    ' "late, quote"',
    '"say ""hi"""',
    '""',
    '"open',
    '"a"b',
]


@settings(max_examples=300)
@given(
    st.lists(st.lists(st.sampled_from(CELLS[:-2] * 8 + CELLS[-2:]), max_size=4), max_size=40),
    st.booleans(),
    st.integers(0, 1),
)
def test_rows_are_split_and_numbered_as_by_the_csv_module(lines, ends_in_newline, title_rows):
    content = "A title\n" * title_rows + "\n".join(["p,q,r", *map(",".join, lines)]) + "\n" * ends_in_newline
    sheet, request = text.TextSheet("t", content.encode(), ","), Request(title_rows, 3, [0, 2], [], 1000, False)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(text, "_BLOCK_BYTES", 150)
        patch.setattr(text, "_COLUMN_BYTES", 0)
        try:
            rows = list(enumerate(csv.reader(io.StringIO(content), skipinitialspace=True, strict=True), 1))
        except csv.Error:
            with pytest.raises(UnreadableError, match="quotation mark"):
                sheet.body(request)
            return
        body = sheet.body(request)
    rows = [(number, [*row, "", "", ""]) for number, row in rows[title_rows + 1 :]]
    filled = [(number, row) for number, row in rows if "".join(row).strip()]
    overfull = [number for number, row in filled if "".join(row[3:]).strip()]
    assert sorted(body.overfull) == overfull
    read = zip(body.rows.tolist(), body.columns[0].each(str), body.columns[2].each(str), strict=True)
    assert [row for row in read if row[0] not in overfull] == [
        (n, row[0], row[2]) for n, row in filled if n not in overfull
    ]


def test_a_fault_far_into_a_file_is_placed(tmp_path):
    rows = [f'"sku {n % 50}",2025-01-{n % 28 + 1:02} 10:{n % 60:02},{n % 9}' for n in range(150_000)]
    rows[7], rows[90_000], rows[140_000] = "", '"two\nlines",2025-01-01,1', "a,2025-01-01,many"
    (tmp_path / "sales.csv").write_text("\n".join(["Sales", "item,date,quantity", *rows]))
    with pytest.raises(jrd.InputError, match="row 140003, column 'quantity': 'many'"):
        jrd.read_instance(history=tmp_path / "sales.csv", major_cost=9, minor_cost=1, holding_cost=1)


def faults_of(items=None, **options):
    with pytest.raises(jrd.InputError) as caught:
        jrd.read_instance(items, major_cost=9, minor_cost=1, holding_cost=1, **options)
    return caught.value.faults


def test_one_cause_is_one_fault(tmp_path):
    names = [f"n{number}" for number in range(5000)]
    (fault,) = faults_of({"item": names, "demand": names})
    assert "row 1, column 'demand': 'n0' is not a number (5,000 such faults; also row 2: 'n1'" in fault
    empty, negative = faults_of({"item": names, "demand": [None, -1] * 2500})
    assert "row 1" in empty and "2,500 such" in empty and "row 2" in negative and "2,500 such" in negative
    wide = {"item": ["a", "b"], **{f"2025-{month:02}": [1, "none"] for month in range(1, 13)}}
    assert ["12 such" in fault for fault in faults_of(history=wide)] == [True]
    (tmp_path / "items.csv").write_text("item,demand\n" + "".join(f"{name},1,5\n" for name in names))
    assert ["5,000 such" in fault for fault in faults_of(tmp_path / "items.csv")] == [True]


@pytest.mark.parametrize(
    "members",
    [
        {"./items.csv": CLEAN},
        {"export\\ITEMS.CSV": CLEAN, "__MACOSX/._items.csv": b"\0\0\xff", "~$items.xlsx": b"\1\0\0\xff"},
        {"items.csv": CLEAN, "notes.txt": "", "old.csv": "\n"},
        {"goods.csv": CLEAN, "readme.txt": b"\0\0\xff"},
    ],
)
def test_ordinary_zips(tmp_path, members):
    with zipfile.ZipFile(tmp_path / "items.zip", "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    assert jrd.read_instance(tmp_path / "items.zip", major_cost=9).names == ("a",)


def test_a_table_in_a_zip_is_never_passed_over(tmp_path):
    with zipfile.ZipFile(tmp_path / "sales.zip", "w") as archive:
        archive.writestr("january.csv", "item,date,quantity\na,2025-01-06,1\na,2025-01-13,2\n")
        archive.writestr("february.xlsx", b"PK\x03\x04junk")
    assert "february.xlsx cannot be read" in faults_of(history=tmp_path / "sales.zip")[0]


def test_gzip_takes_what_it_needs_up_to_the_limit(tmp_path, monkeypatch):
    (path := tmp_path / "items.csv.gz").write_bytes(gzip.compress(CLEAN.encode()))
    jrd.read_instance(path, major_cost=9)
    tracemalloc.start()
    jrd.read_instance(path, major_cost=9)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 50_000_000
    path.write_bytes(gzip.compress(b"a" * 10_000))
    monkeypatch.setattr(sources, "MAX_BYTES", 1000)
    assert "unpacks to" in faults_of(path)[0]
