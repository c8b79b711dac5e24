"""OpenDocument workbooks. Like cells and rows are written as one with a count, and empty ones are not spelt out."""

import re
from functools import partial
from xml.etree import ElementTree
from zipfile import ZipFile

from ..cells import UNCALCULATED, coded, failure_of
from ..sheets import Row, Sheet
from .grids import Grid, Merge, Worksheet, check_cells

_TABLE, _OFFICE, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{part}:1.0}}" for part in ("table", "office", "style")
)


def _value(cell: ElementTree.Element) -> object:
    kind, number = cell.get(f"{_OFFICE}value-type"), float(cell.get(f"{_OFFICE}value", 0))
    shown = "\n".join("".join(line.itertext()) for line in cell.iterfind("{*}p"))
    # A formula that failed, or was never calculated, may be stored as the number 0.
    if failure_of(shown) and not number:
        return shown
    if cell.get(f"{_TABLE}formula") and not len(cell) and kind in (None, "float") and not number:
        return UNCALCULATED
    if kind == "percentage":
        return f"{number:%}"
    if kind in ("float", "currency"):
        is_code = kind == "float" and re.fullmatch(r"[^.,]*|0\d+\.\d+", shown) and re.search(r"\d", shown)
        return coded(shown, number) if is_code and shown != f"{number:.0f}" else number
    return cell.get(f"{_OFFICE}{kind}-value") if kind in ("date", "boolean") else shown


def _count(element: ElementTree.Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))


def ods_sheets(name: str, archive: ZipFile) -> list[Sheet]:
    sheets, hidden, rows, merges = list[Sheet](), set(), list[Row](), list[Merge]()
    size = top = 0
    for _, element in ElementTree.iterparse(archive.open("content.xml")):
        if element.tag == f"{_STYLE}style" and any(part.get(f"{_TABLE}display") == "false" for part in element):
            hidden.add(element.get(f"{_STYLE}name"))
        elif element.tag == f"{_TABLE}table-row":
            row, left, repeats = list[object](), 0, _count(element, "rows-repeated")
            for cell in element:
                count, down, across = (
                    _count(cell, what) for what in ("columns-repeated", "rows-spanned", "columns-spanned")
                )
                if down * across > 1:
                    merges.append(Merge(range(top, top + down), range(left, left + across)))
                if (value := _value(cell)) != "":
                    check_cells(size + top + repeats * (left + count))
                    row += [""] * (left - len(row)) + [value] * count
                left += count
            rows += [()] * (top - len(rows)) + [row] * repeats if row else []
            size, top = size + repeats * len(row), top + repeats
            element.clear()
        elif element.tag == f"{_TABLE}table":
            if element.get(f"{_TABLE}style-name") not in hidden:
                sheets.append(Worksheet(name, element.get(f"{_TABLE}name", ""), partial(Grid, rows, merges)))
            rows, merges, top = [], [], 0
    return sheets
