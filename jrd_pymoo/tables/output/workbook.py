"""Writing an Excel workbook in which text stays text."""

import io
import re
from collections.abc import Mapping

from ...basics.text import printable
from .text import Columns

# In a workbook _x0050_ stands for a character, so the underscore of such a text must be written in that way too.
_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")


def to_workbook(sheets: Mapping[str, Columns]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book = Workbook(write_only=True)
    for title, columns in sheets.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"

        def as_text(value: str, sheet: object = sheet) -> WriteOnlyCell:
            cell = WriteOnlyCell(sheet, _ESCAPE.sub("_x005F_", printable(value)))
            # openpyxl takes "=1+1" for a formula and "#N/A" for an error.
            cell.data_type = "s"
            return cell

        header = [as_text(name) for name in columns]
        for position, (cell, values) in enumerate(zip(header, columns.values(), strict=True), 1):
            cell.font = Font(bold=True)
            longest = max(len(value) if isinstance(value, str) else 10 for value in (cell.value, *values[:200]))
            sheet.column_dimensions[get_column_letter(position)].width = min(longest + 3, 100)
        sheet.append(header)
        for row in zip(*columns.values(), strict=True):
            sheet.append([as_text(value) if isinstance(value, str) else value for value in row])
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()
