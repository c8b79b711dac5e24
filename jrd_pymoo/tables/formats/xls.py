"""Excel's workbooks from before 2007."""

import io
from functools import partial

import xlrd

from ..sheets import Sheet
from .grids import Grid, Merge, Worksheet
from .number_formats import as_shown

_LAST_SERIAL_DAY = 2_958_465


def xls_sheets(name: str, data: bytes) -> list[Sheet]:
    book = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO())

    def value(cell: xlrd.sheet.Cell) -> object:
        if cell.ctype == xlrd.XL_CELL_DATE and 1 <= cell.value < _LAST_SERIAL_DAY:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype in (xlrd.XL_CELL_BOOLEAN, xlrd.XL_CELL_ERROR):
            return (
                str(bool(cell.value)) if cell.ctype == xlrd.XL_CELL_BOOLEAN else xlrd.error_text_from_code[cell.value]
            )
        style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return as_shown(cell.value, (style and style.format_str) or "")

    def grid(sheet: xlrd.sheet.Sheet) -> Grid:
        merges = [Merge(range(*span[:2]), range(*span[2:])) for span in sheet.merged_cells]
        return Grid([list(map(value, row)) for row in sheet.get_rows()], merges)

    return [Worksheet(name, sheet.name, partial(grid, sheet)) for sheet in book.sheets() if not sheet.visibility]
