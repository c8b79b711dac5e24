"""Tables as CSV and Markdown, in which a name stays text."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from ...basics.arrays import Columns
from ...basics.text import printable

FORMULA_STARTS = ("=", "+", "-", "@")


@dataclass(frozen=True)
class Bold:
    """A cell to be set in bold, where the format has that."""

    text: str

    def __str__(self) -> str:
        return self.text


def _csv_cell(cell: object) -> object:
    if not isinstance(cell, str):
        return cell
    # Spreadsheets run a cell that starts like a formula, unless an apostrophe comes first.
    return "'" + printable(cell) if cell.lstrip().startswith(FORMULA_STARTS) else printable(cell)


def to_csv(header: Sequence[str], rows: Iterable[Iterable[object]]) -> str:
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows(map(_csv_cell, row) for row in (header, *rows))
    return buffer.getvalue()


def csv_file(columns: Columns) -> str:
    """The byte-order mark is how Excel knows UTF-8; files in plain ASCII do without."""
    text = to_csv(list(columns), zip(*columns.values(), strict=True))
    return text if text.isascii() else "\ufeff" + text


def cell_text(cell: object) -> str:
    if cell is None:
        return "-"
    return f"{cell:.6g}" if isinstance(cell, float) else printable(cell)


def to_markdown(header: Sequence[str], rows: Iterable[Iterable[object]]) -> str:
    def escaped(cell: object) -> str:
        text = re.sub(r"[\\`*_\[\]<>|$&~]", r"\\\g<0>", cell_text(cell))
        return f"**{text}**" if isinstance(cell, Bold) else text

    def line(row: Iterable[object]) -> str:
        return "| " + " | ".join(map(escaped, row)) + " |\n"

    return line(header) + line(["---"] * len(header)) + "".join(map(line, rows))


def from_records(records: Sequence[Mapping[str, object]]) -> tuple[list[str], list[list[object]]]:
    """A header with every key, and rows with None where a record lacks one."""
    header = list(dict.fromkeys(key for record in records for key in record))
    return header, [[record.get(key) for key in header] for record in records]
