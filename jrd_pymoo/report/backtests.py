"""A backtest as files."""

from base64 import b64encode
from collections.abc import Sequence
from os import PathLike
from pathlib import Path

from ..basics.files import write_files
from ..basics.notices import InputNotice
from ..plotting.backtests import backtest_figure
from ..plotting.canvas import png
from ..simulation.scorecard import Backtest, as_percentages, comparison_shown
from ..tables.output.text import csv_file
from .html import bullets, decisions, element, other_notes, page, plain_table, table_view

BACKTEST_FILES = ("backtest.csv", "backtest-weeks.csv", "backtest.png", "backtest.html")


def _page(result: Backtest, picture: bytes, notices: Sequence[InputNotice]) -> str:
    first, *others = result.headline()
    body = [
        element("h1", "Backtest"),
        f"<p>{element('strong', first)}</p>",
        decisions(notices),
        f'<img alt="Service and stock by week" src="data:image/png;base64,{b64encode(picture).decode()}">',
        plain_table(comparison_shown(result)),
        bullets(others),
        other_notes(notices),
        '<section><h2>Items, with the most units short first</h2><div id="items"></div></section>',
    ]
    return page("Backtest", "\n".join(body), table_view(as_percentages(result.table())), 'searchable("items")(data);')


def backtest_files(result: Backtest, folder: Path, notices: Sequence[InputNotice] = ()) -> dict[Path, str | bytes]:
    picture = png(backtest_figure(result))
    contents: list[str | bytes] = [
        *map(csv_file, (result.table(), result.weeks)),
        picture,
        _page(result, picture, notices),
    ]
    return {folder / name: content for name, content in zip(BACKTEST_FILES, contents, strict=True)}


def write_backtest(result: Backtest, folder: str | PathLike[str]) -> list[Path]:
    """Write what `jrd backtest --out` writes: tables by item and by week, a picture and a page."""
    return write_files(backtest_files(result, Path(folder)))
