"""What the pages share. Each is one file that needs no network, and in each a user's text stays text."""

import json
from collections.abc import Collection, Iterable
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
    texts = by_level(notices)["decision"]
    return f'<section class="decide unprinted">{element("h2", "To decide")}{bullets(texts)}</section>' * bool(texts)


def other_notes(own: Iterable[str], notices: Iterable[InputNotice]) -> str:
    """The routine ones are folded away."""
    texts = by_level(notices)
    routine = folded(counted(len(texts["routine"]), "routine note"), bullets(texts["routine"])) * bool(texts["routine"])
    return bullets([*own, *texts["assumed"]]) + routine


def plain_table(table: Columns) -> str:
    def row(tag: str, cells: Collection[object]) -> str:
        return f"<tr>{''.join(element(tag, cell) for cell in cells)}</tr>\n"

    body = "".join(row("td", cells) for cells in first_rows(table, None))
    return f'<div class="scroll"><table><thead>{row("th", list(map(column_title, table)))}</thead>{body}</table></div>'


def table_view(table: Columns, most: int | None = None) -> dict[str, object]:
    """For `searchable` in tables.js."""
    rows = first_rows(table, most)
    return {"header": list(map(column_title, table)), "rows": [list(map(shown, row)) for row in rows]}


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
{scripts if script else ""}
</body>
</html>
"""
