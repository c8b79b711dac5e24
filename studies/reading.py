"""How long large tables take to read, beside merely listing their cells."""

import csv
import multiprocessing
import tempfile
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pyarrow as pa
from pyarrow.csv import WriteOptions, write_csv

import jrd_pymoo as jrd
from jrd_pymoo.tables.output.workbook import to_workbook

from .measuring import QUICK_SCALE, Rows, measure, peak_gigabytes, timed
from .pages import Page

N_ITEMS, N_DAYS = 3000, 730
LINES_AN_ORDER, RETURNED_SHARE, REPEATS = 20, 0.02, 3


def write_sales(path: Path, n_rows: int) -> None:
    """An export has times of day, returns, quoted descriptions and columns that are not needed."""
    rng = np.random.default_rng(0)
    items, seconds = rng.integers(N_ITEMS, size=n_rows), np.sort(rng.integers(N_DAYS * 86_400, size=n_rows))
    times, orders = np.datetime64("2024-01-01") + seconds.astype("timedelta64[s]"), np.arange(n_rows) // LINES_AN_ORDER
    sales = {
        "StockCode": pa.array([f"{number:06}" for number in range(N_ITEMS)]).take(items),
        "InvoiceDate": times.astype("datetime64[D]"),
        "Quantity": rng.integers(1, 50, n_rows),
    }
    if path.stem == "export":
        sales |= {
            "InvoiceDate": times[orders * LINES_AN_ORDER],
            "Quantity": sales["Quantity"] * np.where(rng.random(n_rows) < RETURNED_SHARE, -1, 1),
            "InvoiceNo": orders,
            "Description": pa.array([f'LANTERN, WHITE, {number}" HIGH' for number in range(N_ITEMS)]).take(items),
            "UnitPrice": items % 50 + 0.95,
            "CustomerID": rng.integers(10_000, size=n_rows),
        }
    table = pa.table(sales)
    if path.suffix == ".xlsx":
        path.write_bytes(to_workbook({"sales": table.to_pydict()}))
    else:
        write_csv(table, path, WriteOptions(quoting_style="needed" if path.stem == "export" else "none"))


def count_cells(path: Path) -> int:
    if path.suffix == ".csv":
        with path.open(newline="") as file:
            return sum(map(len, csv.reader(file)))
    import openpyxl

    return sum(map(len, openpyxl.load_workbook(path, read_only=True).worksheets[0].values))


def reading(path: Path, n_rows: int, scale: float) -> Rows:
    repeats = REPEATS if path.suffix == ".csv" else 1
    with warnings.catch_warnings(action="ignore", category=jrd.InputNotice):
        read = partial(jrd.read_instance, history=path, major_cost=100, minor_cost=5, holding_cost=2)
        first, peak = timed(read)[0], peak_gigabytes()
        seconds = min([first, *(timed(read)[0] for _ in range(repeats - 1))])
    peer = "csv" if path.suffix == ".csv" else "openpyxl"
    ratio = seconds / timed(partial(count_cells, path), repeats)[0]
    work = f"{int(n_rows * scale):,} rows, {'an export, ' * (path.stem == 'export')}{path.suffix}"
    yield work, f"{seconds:.1f} s, {peak:.2f} GB", f"{ratio:.2f} x listing the cells with {peer}"


def main() -> None:
    page = Page("reading", "Reading large files")
    page.text(
        f"Random sales of {N_ITEMS:,} items over {N_DAYS} days, in three columns, from the file to an instance with "
        "every cleaning step. The export has seven columns, times of day, quoted text and returns. A time for CSV is "
        f"the least of {REPEATS}, and so is its peer's. Memory is the whole process's peak."
    )
    cases = {"large.csv": 10_000_000, "export.csv": 3_000_000, "sales.csv": 1_000_000, "sales.xlsx": 1_000_000}
    with tempfile.TemporaryDirectory() as folder:
        files = [(Path(folder, name), n_rows) for name, n_rows in cases.items()]
        if page.quick:
            for path, n_rows in files:
                write_sales(path, int(n_rows * QUICK_SCALE))
        else:
            # A child starts with its parent's peak memory, so the parent must not write the files.
            with multiprocessing.get_context("spawn").Pool(1) as pool:
                pool.starmap(write_sales, files)
        page.table(["work", "result", "peer"], measure([partial(reading, *file) for file in files], page.quick))
    page.write()


if __name__ == "__main__":
    main()
