"""What the studies share: their options, and the writing of a page."""

import argparse
import os
import platform
from collections.abc import Iterable, Sequence
from importlib.metadata import version
from pathlib import Path

from matplotlib.figure import Figure

from jrd_pymoo import Comparison
from jrd_pymoo.basics.files import write_files
from jrd_pymoo.comparison.statistics import Row
from jrd_pymoo.plotting.canvas import png
from jrd_pymoo.tables.output.text import to_markdown


class Page:
    """A Markdown page with its pictures, written at the end."""

    def __init__(self, name: str, title: str, data: str | None = None) -> None:
        """`data` describes a folder of input that the study can take."""
        parser = argparse.ArgumentParser(prog=f"python -m studies.{name}", description=title)
        parser.add_argument("--quick", action="store_true", help="a few tiny runs, to see that it works")
        parser.add_argument("--out", type=Path, help="where to write (default: docs/studies)")
        if data:
            parser.add_argument("--data", type=Path, help=data)
        options = parser.parse_args()
        self.data: Path | None = getattr(options, "data", None)
        if options.quick and options.out is None:
            parser.error("--quick needs --out, so that it does not replace the published figures")
        self.quick, self._name = options.quick, name
        self._folder = options.out or Path(__file__).parents[1] / "docs" / "studies"
        self._pictures: dict[Path, bytes] = {}
        machine = f"{os.cpu_count()} cores ({platform.machine()}), Python {platform.python_version()}"
        self._parts = [
            f"# {title}",
            f"Written by `python -m studies.{name}` on {machine}, pymoo {version('pymoo')}, numpy {version('numpy')}.",
        ]

    def text(self, *paragraphs: str) -> None:
        self._parts += paragraphs

    def table(self, header: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
        self._parts.append(to_markdown(header, rows).rstrip())

    def picture(self, name: str, figure: Figure | bytes, caption: str) -> None:
        file = f"{self._name}-{name}.png"
        self._pictures[self._folder / file] = figure if isinstance(figure, bytes) else png(figure)
        self._parts.append(f"![{caption}]({file})")

    def write(self) -> None:
        page = self._folder / f"{self._name}.md"
        write_files({page: "\n\n".join(self._parts) + "\n", **self._pictures})
        print(f"Wrote {page}")


def statistic(study: Comparison, problem: str, algorithm: str, measure: str) -> Row:
    wanted = (problem, algorithm, measure)
    return next(row for row in study.summary if (row["problem"], row["algorithm"], row["measure"]) == wanted)


def winner(study: Comparison, problem: str, measure: str, first: str, second: str) -> str | None:
    """The better of two algorithms, if the corrected rank test tells them apart."""
    tests = (row for row in study.tests if (row["problem"], row["measure"]) == (problem, measure))
    return next(row["better"] for row in tests if {row["first"], row["second"]} == {first, second})


def verdict(*held: bool) -> str:
    return "held" if all(held) else "held in part" if any(held) else "did not hold"


def digits(value: float | None, places: int) -> str:
    return "-" if value is None else f"{value:.{places}f}"
