"""Cells that are not what their value says: blanks, failed formulas, and numbers that are shown as codes."""

import re

# What stands for a formula that was never calculated.
UNCALCULATED = "=(not calculated)"
# Errors as spreadsheets show and export them: #N/A in some languages, the likes of #REF! and #NAME?, and Err:502.
_ERROR = re.compile(r"#(N/[ABD]|NV|[¡¿]?[A-ZÀ-Ý][A-ZÀ-Ý/0_]{2,}[!?]|GETTING_DATA|#{2,})|Err:\d{3}")


class Coded(str):
    """A number with the text that it is shown as, such as 123 as SKU0123. It is text to all but `read_number`."""

    number: float


def coded(text: str, number: float) -> Coded:
    cell = Coded(text)
    cell.number = number
    return cell


def is_blank(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def failure_of(cell: object) -> str | None:
    """If a formula has left no value in the cell, what to say of it. It is a fault wherever it is read."""
    if cell == UNCALCULATED:
        return "has no result: a formula must be calculated and saved first, so open the file and save it"
    if isinstance(cell, str) and _ERROR.fullmatch(cell.strip()):
        return f"holds the error {cell.strip()}: mend its formula, or type the value"
    return None
