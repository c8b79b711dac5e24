"""What the pages share. Each is one file that needs no network, and in each a user's text stays text."""

import json
from collections.abc import Collection, Iterable, Sequence
from html import escape
from importlib.resources import files

from ..basics.arrays import Columns
from ..basics.notices import InputNotice, by_level
from ..basics.text import amount, column_title, counted, first_rows, printable

_POLICY = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:"


def asset(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


def shown(cell: object) -> str:
    return amount(cell) if isinstance(cell, float) else "" if cell is None else printable(cell)


def element(tag: str, text: object) -> str:
    return f"<{tag}>{escape(shown(text))}</{tag}>"


def bullets(lines: Collection[object]) -> str:
    return f"<ul>{''.join(element('li', line) for line in lines)}</ul>"


def folded(summary: str, body: str, is_open: bool = False) -> str:
    return f"<details{' open' * is_open}><summary>{summary}</summary>{body}</details>"


def decisions(notices: Iterable[InputNotice]) -> str:
    """One line until it is opened, so that it warns without hiding the answer."""
    texts = by_level(notices)["decision"]
    title = element("strong", f"To decide: {counted(len(texts), 'note')} that may change the result")
    return f'<section class="decide unprinted">{folded(title, bullets(texts))}</section>' * bool(texts)


def other_notes(notices: Iterable[InputNotice]) -> str:
    texts = by_level(notices)
    notes = [*texts["assumed"], *texts["routine"]]
    return folded(f"What was assumed or left out ({counted(len(notes), 'note')})", bullets(notes)) * bool(notes)


def _are_words(table: Columns) -> list[bool]:
    """For each column, whether it stands to the left."""
    firsts = (next((cell for cell in column if cell not in (None, "-")), "") for column in table.values())
    return [isinstance(cell, str) and not cell.endswith("%") for cell in firsts]


def plain_table(table: Columns) -> str:
    """tables.js lets it be sorted."""
    starts = [' class="words"' * is_words for is_words in _are_words(table)]

    def row(tag: str, cells: Collection[object]) -> str:
        pairs = zip(starts, cells, strict=True)
        return f"<tr>{''.join(f'<{tag}{start}>{escape(shown(cell))}</{tag}>' for start, cell in pairs)}</tr>\n"

    head, body = (
        row("th", list(map(column_title, table))),
        "".join(row("td", cells) for cells in first_rows(table, None)),
    )
    return f'<div class="scroll"><table class="sortable"><thead>{head}</thead><tbody>{body}</tbody></table></div>'


def bars(labels: Sequence[str], sizes: Sequence[float], texts: Sequence[object]) -> str:
    rows, largest = [], max(sizes) or 1
    for label, text, size in zip(labels, texts, sizes, strict=True):
        bar = f'<div class="bar" style="width: {size / largest:.1%}"></div>'
        rows.append(f"<tr>{element('td', label)}{element('td', text)}<td>{bar}</td></tr>")
    return f'<table class="bars">{"".join(rows)}</table>'


def table_view(table: Columns, most: int | None = None) -> dict[str, object]:
    """For `searchable` in tables.js."""
    rows = [list(map(shown, row)) for row in first_rows(table, most)]
    return {"header": list(map(column_title, table)), "areWords": _are_words(table), "rows": rows}


def page(title: str, body: str, data: object = None, script: str = "") -> str:
    """A script finds `data` under that name, and has tables.js."""
    # With no "<" in it, no name can end the element that holds the data.
    embedded = json.dumps(data, allow_nan=False).replace("<", "\\u003c")
    scripts = (
        f'<script id="data" type="application/json">{embedded}</script>\n<script>{asset("tables.js")}{script}</script>'
    )
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{_POLICY}">
{element("title", title)}
<style>{asset("page.css")}</style>
</head>
<body>
{body}
{scripts}
</body>
</html>
"""
