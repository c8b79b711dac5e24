"""Tables as CSV, Markdown and LaTeX, in which a name stays text."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence

from .text import printable

# A table as columns by name, which `pandas.DataFrame` takes as it is.
Columns = dict[str, Sequence[object]]
FORMULA_STARTS = ("=", "+", "-", "@")
_LATEX = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    **{char: "\\" + char for char in "&%$#_{}"},
    **{char: "{" + char + "}" for char in "[]*"},
}


def _csv_cell(cell: object) -> object:
    if not isinstance(cell, str):
        return cell
    # Spreadsheets run a cell that starts like a formula, unless an apostrophe comes first.
    return "'" + printable(cell) if cell.lstrip().startswith(FORMULA_STARTS) else printable(cell)


def to_csv(header: Sequence[str], rows: Iterable[Iterable[object]]) -> str:
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows(map(_csv_cell, row) for row in (header, *rows))
    return buffer.getvalue()


def cell_text(cell: object) -> str:
    if cell is None:
        return "-"
    return f"{cell:.6g}" if isinstance(cell, float) else printable(cell)


def to_markdown(header: Sequence[str], rows: Iterable[Iterable[object]]) -> str:
    def line(row: Iterable[object]) -> str:
        return "| " + " | ".join(re.sub(r"[\\`*_\[\]<>|$&~]", r"\\\g<0>", cell_text(cell)) for cell in row) + " |\n"

    return line(header) + line(["---"] * len(header)) + "".join(map(line, rows))


def to_latex(header: Sequence[str], rows: Iterable[Iterable[object]]) -> str:
    def line(row: Iterable[object]) -> str:
        return " & ".join("".join(_LATEX.get(char, char) for char in cell_text(cell)) for cell in row) + " \\\\\n"

    body = line(header) + "\\hline\n" + "".join(map(line, rows))
    return f"\\begin{{tabular}}{{{'l' * len(header)}}}\n\\hline\n{body}\\hline\n\\end{{tabular}}\n"


WRITERS = {"csv": to_csv, "markdown": to_markdown, "latex": to_latex}


def from_records(records: Sequence[Mapping[str, object]]) -> tuple[list[str], list[list[object]]]:
    """A header with every key, and rows with None where a record lacks one."""
    header = list(dict.fromkeys(key for record in records for key in record))
    return header, [[record.get(key) for key in header] for record in records]
