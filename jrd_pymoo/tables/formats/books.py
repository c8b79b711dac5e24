"""Workbooks as sheets of cells. A code keeps the zeros that it is shown with, and a rate its percent sign."""

import io
import posixpath
import re
from collections.abc import Callable, Iterator, Mapping
from functools import cache, partial
from typing import TYPE_CHECKING
from xml.etree import ElementTree
from zipfile import ZipFile

from ..faults import UnreadableError
from ..sheets import UNCALCULATED, Row, Sheet

if TYPE_CHECKING:
    from python_calamine import CalamineWorkbook
    from xlrd import Book

# A sheet is held as a full rectangle, so one stray cell far out could take all memory.
MAX_CELLS = 150_000_000
_BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%"}
_CELL = rb"<(?:\w+:)?c\b"
_FORMULA = re.compile(
    _CELL
    + rb"([^>]*)><(?:\w+:)?f\b(?:[^>]*/>|[^>]*>[^<]*</(?:\w+:)?f>)"
    + rb"\s*(?:<(?:\w+:)?v\s*/>|<(?:\w+:)?v></(?:\w+:)?v>)?\s*</"
)
_ERROR = re.compile(_CELL + rb"([^>]*\bt=\"e\"[^>]*)>")
_PLACE = re.compile(rb"\br=\"([A-Z]+)(\d+)\"")
_FAR_COLUMN = re.compile(rb" r=\"([A-Z]{2,3})\d+\"[^>]*(?<!/)>")


def _damaged(error: BaseException) -> UnreadableError:
    return UnreadableError(
        f"cannot be read as an Excel workbook ({type(error).__name__}): "
        "open it and save it again as .xlsx or CSV, without a password"
    )


def _is_telling(number_format: str) -> bool:
    return bool(re.fullmatch("00+", number_format)) or "%" in re.sub(r'"[^"]*"', "", number_format)


def _as_shown(value: object, number_format: str) -> object:
    """A code shown as 00123 is stored as 123, and a rate shown as 20% as 0.2."""
    if not isinstance(value, int | float) or isinstance(value, bool) or not _is_telling(number_format):
        return value
    if "%" in number_format:
        return f"{value:%}"
    return str(int(value)).zfill(len(number_format)) if value == int(value) else value


def is_workbook(archive: ZipFile) -> bool:
    return bool({"[Content_Types].xml", "content.xml"} & set(archive.namelist()))


def zipped_sheets(name: str, data: bytes, archive: ZipFile) -> list[Sheet]:
    try:
        return _ods_sheets(name, archive) if "content.xml" in archive.namelist() else _xlsx_sheets(name, data, archive)
    except UnreadableError:
        raise
    except Exception as error:  # the parsers have many kinds of error for a damaged file
        raise _damaged(error) from None


def _sheet(name: str, title: str, rows: Callable[[], Iterator[Row]]) -> Sheet:
    return Sheet(f"{name}, sheet '{title}'", rows, title=title)


def _parts(archive: ZipFile, part: str) -> dict[str, tuple[str, str]]:
    """The kind and the path of each part that one part of a workbook refers to, by its id."""
    folder, file = posixpath.split(part)
    links = ElementTree.fromstring(archive.read(posixpath.join(folder, "_rels", f"{file}.rels")))
    paths = (posixpath.normpath(posixpath.join("/", folder, link.attrib["Target"]))[1:] for link in links)
    return {
        link.attrib["Id"]: (link.attrib["Type"].rsplit("/", 1)[1], path)
        for link, path in zip(links, paths, strict=True)
    }


def _xlsx_sheets(name: str, data: bytes, archive: ZipFile) -> list[Sheet]:
    from python_calamine import CalamineWorkbook

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    main = dict(_parts(archive, "").values())["officeDocument"]
    parts, telling = _parts(archive, main), {}
    if styles_path := dict(parts.values()).get("styles"):
        styles = ElementTree.fromstring(archive.read(styles_path))
        own = {one.attrib["numFmtId"]: one.attrib["formatCode"] for one in styles.iterfind("{*}numFmts/*")}
        formats = (
            (_BUILT_IN_FORMATS | own).get(style.get("numFmtId", ""), "") for style in styles.iterfind("{*}cellXfs/*")
        )
        telling = {number: code for number, code in enumerate(formats) if _is_telling(code)}
    sheets = []
    for entry in ElementTree.fromstring(archive.read(main)).iterfind("{*}sheets/*"):
        kind, path = parts[next(value for key, value in entry.items() if key.endswith("}id"))]
        if kind == "worksheet" and entry.get("state", "visible") == "visible":
            cells = cache(partial(_xlsx_cells, book, entry.attrib["name"], partial(archive.read, path), telling))
            sheets.append(_sheet(name, entry.attrib["name"], partial(_rows_of, cells)))
    return sheets


def _rows_of(cells: Callable[[], list[list[object]]]) -> Iterator[Row]:
    try:
        return iter(cells())
    except UnreadableError:
        raise
    except Exception as error:
        raise _damaged(error) from None


@cache
def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def _xlsx_cells(
    book: "CalamineWorkbook", title: str, read: Callable[[], bytes], formats: Mapping[int, str]
) -> list[list[object]]:
    """calamine gives the values alone, so the few cells that are more than a value are looked up in the XML."""
    text = read()
    width = max(map(_column_number, set(_FAR_COLUMN.findall(text))), default=25) + 1
    last = _PLACE.search(text, max(text.rfind(b"<c "), text.rfind(b":c "), 0))
    if last and width > 26 and width * int(last[2]) > MAX_CELLS:
        raise UnreadableError(
            f"spans {width:,} columns and {int(last[2]):,} rows: delete stray cells, or save it as CSV"
        )
    rows: list[list[object]] = book.get_sheet_by_name(title).to_python(skip_empty_area=False)  # type: ignore[assignment]

    def change(attributes: bytes, new: Callable[[object], object]) -> None:
        if not (place := _PLACE.search(attributes)):
            raise UnreadableError("has cells without addresses: open it and save it again as .xlsx or CSV")
        row, column = int(place[2]) - 1, _column_number(place[1])
        rows.extend([] for _ in range(row + 1 - len(rows)))
        rows[row].extend([""] * (column + 1 - len(rows[row])))
        rows[row][column] = new(rows[row][column])

    if formats:
        styled = re.compile(
            _CELL + rb"([^>]*\bs=\"(%b)\"[^>]*)(?<!/)>" % b"|".join(b"%d" % number for number in formats)
        )
        shown = {b"%d" % number: cache(partial(_as_shown, number_format=code)) for number, code in formats.items()}
        for attributes, style in styled.findall(text):
            change(attributes, shown[style])
    for attributes in _FORMULA.findall(text) if re.search(rb"[<:]f[ >]", text) else ():
        # A calculated formula may give empty text, which is marked as text.
        if b't="str"' not in attributes:
            change(attributes, lambda _: UNCALCULATED)
    for attributes in _ERROR.findall(text) if b't="e"' in text else ():
        change(attributes, lambda _: "#ERROR")
    for row in rows if b't="b"' in text else ():
        row[:] = (str(cell) if isinstance(cell, bool) else cell for cell in row)
    return rows


def xls_sheets(name: str, data: bytes) -> list[Sheet]:
    import xlrd

    try:
        book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO())
    except Exception as error:
        raise _damaged(error) from None
    return [
        _sheet(name, sheet.name, partial(_xls_rows, book, sheet.name))
        for sheet in book.sheets()
        if not sheet.visibility
    ]


def _xls_rows(book: "Book", title: str) -> Iterator[Row]:
    import xlrd

    def value(cell: xlrd.sheet.Cell) -> object:
        if cell.ctype == xlrd.XL_CELL_DATE and 1 <= cell.value < _LAST_SERIAL_DAY:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype in (xlrd.XL_CELL_BOOLEAN, xlrd.XL_CELL_ERROR):
            return str(bool(cell.value)) if cell.ctype == xlrd.XL_CELL_BOOLEAN else "#ERROR"
        style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return _as_shown(cell.value, (style and style.format_str) or "")

    return ([value(cell) for cell in row] for row in book.sheet_by_name(title).get_rows())


_LAST_SERIAL_DAY = 2_958_465
_TABLE, _OFFICE, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{part}:1.0}}" for part in ("table", "office", "style")
)


def _ods_value(cell: ElementTree.Element) -> object:
    kind, shown = (
        cell.get(f"{_OFFICE}value-type"),
        "\n".join("".join(line.itertext()) for line in cell.iterfind("{*}p")),
    )
    if kind in ("float", "currency", "percentage"):
        number = float(cell.attrib[f"{_OFFICE}value"])
        return f"{number:%}" if kind == "percentage" else shown if re.fullmatch(r"0\d+", shown) else number
    if kind in ("date", "boolean"):
        return cell.get(f"{_OFFICE}{kind}-value")
    return UNCALCULATED if cell.get(f"{_TABLE}formula") and not kind and not len(cell) else shown


def _ods_sheets(name: str, archive: ZipFile) -> list[Sheet]:
    """Empty cells and rows are written as one with a count, often to the sheet's edge, and are not spelt out."""
    sheets, hidden, size, skipped = [], set(), 0, 0
    rows: list[Row] = []
    for _, element in ElementTree.iterparse(archive.open("content.xml")):
        if element.tag == f"{_STYLE}style" and any(part.get(f"{_TABLE}display") == "false" for part in element):
            hidden.add(element.get(f"{_STYLE}name"))
        elif element.tag == f"{_TABLE}table-row":
            runs = [(_ods_value(cell), int(cell.get(f"{_TABLE}number-columns-repeated", 1))) for cell in element]
            while runs and runs[-1][0] == "":
                runs.pop()
            repeats = int(element.get(f"{_TABLE}number-rows-repeated", 1))
            if runs and (size := size + skipped + repeats * sum(count for _, count in runs)) > MAX_CELLS:
                raise UnreadableError(f"has more than {MAX_CELLS:,} cells: delete stray cells, or save it as CSV")
            rows += [()] * skipped + [[value for value, count in runs for _ in range(count)]] * repeats if runs else []
            skipped = 0 if runs else skipped + repeats
            element.clear()
        elif element.tag == f"{_TABLE}table":
            if element.get(f"{_TABLE}style-name") not in hidden:
                sheets.append(_sheet(name, element.get(f"{_TABLE}name", ""), rows.__iter__))
            rows, skipped = [], 0
    return sheets
