"""Excel's workbooks. calamine gives the values alone, so the few cells that are more are looked up in the XML."""

import io
import posixpath
import re
import warnings
from collections.abc import Mapping
from functools import cache, partial
from xml.etree import ElementTree
from zipfile import ZipFile

from ..cells import UNCALCULATED, failure_of
from ..faults import UnreadableError
from ..sheets import Sheet
from .grids import Grid, Merge, Worksheet, check_cells
from .number_formats import as_shown

_BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%"}
_CELL, _VALUE = rb"<(?:\w+:)?c\b", rb"(?:\s*<(?:\w+:)?v>([^<]*))?"
_FORMULA = rb"\s*<(?:\w+:)?f\b(?:[^>]*/>|[^>]*>[^<]*</(?:\w+:)?f>)"
_FORMULA_TAGS = (b"<f>", b"<f ", b":f>", b":f ")
_WITH_FORMULA = re.compile(_CELL + rb"([^>]*)>" + _FORMULA + _VALUE)
_WITH_ERROR = re.compile(_CELL + rb'([^>]*\bt="e"[^>]*)>(?:' + _FORMULA + rb")?" + _VALUE)
_PLACE = re.compile(rb'\br="([A-Z]+)(\d+)"')
_FAR_COLUMN = re.compile(rb' r="([A-Z]{2,3})\d+"[^>]*(?<!/)>')
_MERGE = re.compile(rb'mergeCell ref="([A-Z]+)(\d+):([A-Z]+)(\d+)"')
# A sheet is sparse if the rectangle around its cells has so many more of them, and is so many times as large.
_SPARE_CELLS, _SPARSE_RATIO = 500_000, 3


def _parts(archive: ZipFile, part: str) -> dict[str, tuple[str, str]]:
    """The kind and the path of each part that one part of a workbook refers to, by its id."""
    folder, file = posixpath.split(part)
    links = ElementTree.fromstring(archive.read(posixpath.join(folder, "_rels", f"{file}.rels")))
    paths = (posixpath.normpath(posixpath.join("/", folder, link.attrib["Target"]))[1:] for link in links)
    return {
        link.attrib["Id"]: (link.attrib["Type"].rsplit("/", 1)[1], path)
        for link, path in zip(links, paths, strict=True)
    }


def xlsx_sheets(name: str, data: bytes, archive: ZipFile) -> list[Sheet]:
    main = dict(_parts(archive, "").values())["officeDocument"]
    parts, book, formats = _parts(archive, main), ElementTree.fromstring(archive.read(main)), {}
    if styles_path := dict(parts.values()).get("styles"):
        styles = ElementTree.fromstring(archive.read(styles_path))
        own = {one.attrib["numFmtId"]: one.attrib["formatCode"] for one in styles.iterfind("{*}numFmts/*")}
        codes = (
            (_BUILT_IN_FORMATS | own).get(style.get("numFmtId", ""), "") for style in styles.iterfind("{*}cellXfs/*")
        )
        formats = {b"%d" % number: code for number, code in enumerate(codes) if as_shown(1, code) != 1}
    is_stale = any(part.get("fullCalcOnLoad") in ("1", "true") for part in book.iterfind("{*}calcPr"))

    def grid(title: str, path: str) -> Grid:
        text = archive.read(path)
        rows = _sparse_rows(data, title) if _is_sparse(text) else _rows(data, title)
        _restore(rows, text, formats, is_stale)
        spans = _MERGE.findall(text, text.rfind(b"sheetData>"))
        return Grid(rows, [Merge(range(int(a) - 1, int(b)), range(_column(x), _column(y) + 1)) for x, a, y, b in spans])

    sheets = list[Sheet]()
    for entry in book.iterfind("{*}sheets/*"):
        kind, path = parts[next(value for key, value in entry.items() if key.endswith("}id"))]
        if kind == "worksheet" and entry.get("state", "visible") == "visible":
            sheets.append(Worksheet(name, entry.attrib["name"], partial(grid, entry.attrib["name"], path)))
    return sheets


@cache
def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def _is_sparse(text: bytes) -> bool:
    last = _PLACE.search(text, max(text.rfind(b"<c "), text.rfind(b":c "), 0))
    height, width = int(last[2]) if last else 0, max(map(_column, set(_FAR_COLUMN.findall(text))), default=0)
    # Within the first 26 columns, only empty rows can waste much.
    whole, used = (height * width, text.count(b"c>")) if width else (26 * height, 26 * text.count(b"row>"))
    return whole > _SPARSE_RATIO * used + _SPARE_CELLS


def _rows(data: bytes, title: str) -> list[list[object]]:
    from python_calamine import CalamineWorkbook

    sheet = CalamineWorkbook.from_filelike(io.BytesIO(data)).get_sheet_by_name(title)
    return sheet.to_python(skip_empty_area=False)  # type: ignore[return-value]


def _sparse_rows(data: bytes, title: str) -> list[list[object]]:
    """calamine would hold the whole rectangle. openpyxl is slower, but goes row by row."""
    from openpyxl import load_workbook

    rows, size = [], 0
    with warnings.catch_warnings(action="ignore"):
        sheet = load_workbook(io.BytesIO(data), read_only=True, data_only=True)[title]
        sheet.reset_dimensions()
        for row in sheet.iter_rows(values_only=True):
            check_cells(size := size + len(row))
            rows.append(list(row))
    return rows


def _restore(rows: list[list[object]], text: bytes, formats: Mapping[bytes, str], is_stale: bool) -> None:
    """Put back codes, percentages and failed formulas. A stale workbook asks to be calculated when it is opened."""

    def place(attributes: bytes) -> tuple[int, int]:
        if not (found := _PLACE.search(attributes)):
            raise UnreadableError("has cells without addresses: open it and save it again as .xlsx or CSV")
        return int(found[2]) - 1, _column(found[1])

    def cell(attributes: bytes) -> tuple[list[object], int]:
        row, column = place(attributes)
        rows.extend([] for _ in range(row + 1 - len(rows)))
        rows[row].extend([""] * (column + 1 - len(rows[row])))
        return rows[row], column

    styled = _CELL + rb'([^>]*\bs="(%b)"[^>]*)(?<!/)>' % b"|".join(formats)
    for attributes, style in re.findall(styled, text) if formats else ():
        row, column = cell(attributes)
        row[column] = as_shown(row[column], formats[style])
    formulas = _WITH_FORMULA.findall(text) if any(tag in text for tag in _FORMULA_TAGS) else []
    # Some writers store 0 for every result. Other results in its column show that a 0 is meant.
    calculated = {place(attributes)[1] for attributes, value in formulas if is_stale and value not in (b"", b"0")}
    for attributes, value in formulas:
        # A formula may give empty text, which is marked as text.
        has_result = value or b't="str"' in attributes
        if not has_result or (is_stale and value in (b"", b"0") and place(attributes)[1] not in calculated):
            row, column = cell(attributes)
            row[column] = UNCALCULATED
    for attributes, value in _WITH_ERROR.findall(text) if b't="e"' in text else ():
        row, column = cell(attributes)
        row[column] = value.decode() if failure_of(value.decode()) else "#ERROR!"
    for row in rows if b't="b"' in text else ():
        row[:] = (str(cell) if isinstance(cell, bool) else cell for cell in row)
