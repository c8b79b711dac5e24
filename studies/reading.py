"""How long large tables take to read, beside merely listing their cells."""

import csv
import multiprocessing
import tempfile
import warnings
from functools import partial
from pathlib import Path

import numpy as np

import jrd_pymoo as jrd
from jrd_pymoo.tables.output.text import to_csv
from jrd_pymoo.tables.output.workbook import to_workbook

from .measuring import QUICK_SCALE, Rows, measure, peak_gigabytes, timed
from .pages import Page

N_ITEMS, N_DAYS = 3000, 730


def write_sales(path: Path, n_rows: int) -> None:
    rng = np.random.default_rng(0)
    names = [f"{number:06}" for number in range(N_ITEMS)]
    days = (np.datetime64("2024-01-01") + np.arange(N_DAYS)).tolist()
    sales = {
        "StockCode": [names[number] for number in rng.integers(N_ITEMS, size=n_rows).tolist()],
        "InvoiceDate": [days[number] for number in np.sort(rng.integers(N_DAYS, size=n_rows)).tolist()],
        "Quantity": rng.integers(1, 50, n_rows).tolist(),
    }
    rows = zip(*sales.values(), strict=True)
    path.write_bytes(to_csv(list(sales), rows).encode() if path.suffix == ".csv" else to_workbook({"sales": sales}))


def count_cells(path: Path) -> int:
    if path.suffix == ".csv":
        with path.open(newline="") as file:
            return sum(map(len, csv.reader(file)))
    import openpyxl

    return sum(map(len, openpyxl.load_workbook(path, read_only=True).worksheets[0].values))


def reading(path: Path, n_rows: int, scale: float) -> Rows:
    with warnings.catch_warnings(action="ignore", category=jrd.InputNotice):
        seconds, _ = timed(partial(jrd.read_instance, history=path, major_cost=100, minor_cost=5, holding_cost=2))
    result = f"{seconds:.1f} s, {peak_gigabytes():.2f} GB"
    peer = "csv" if path.suffix == ".csv" else "openpyxl"
    ratio = seconds / timed(partial(count_cells, path))[0]
    yield f"{int(n_rows * scale):,} rows, {path.suffix}", result, f"{ratio:.2f} x listing the cells with {peer}"


def main() -> None:
    page = Page("reading", "Reading large files")
    page.text(
        f"Random sales of {N_ITEMS:,} items over {N_DAYS} days, in three columns, from the file to an instance with "
        "every cleaning step. Memory is the whole process's peak."
    )
    cases = {"large.csv": 10_000_000, "sales.csv": 1_000_000, "sales.xlsx": 1_000_000}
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
