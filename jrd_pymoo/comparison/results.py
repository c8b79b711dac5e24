"""A finished study, with its tables and pictures."""

import re
from collections.abc import Iterable, Mapping
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, cast

import numpy as np
from pymoo.core.problem import Problem

from ..basics import checks
from ..basics.arrays import Floats
from ..basics.files import write_files
from ..basics.text import aligned, shorten
from ..problems.base import variation_of, warn_if_pressed
from ..tables.output.latex import to_latex
from ..tables.output.text import cell_text, from_records, to_csv, to_markdown
from .measures import Reference, measure, variant_columns
from .medians import medians_table
from .ranks import mean_ranks
from .runs import ERROR, LOST, OK, Budget, Key, Run, spent
from .statistics import ALPHA, LEAST, TESTED, Row, grouped, measured, rank_tests, summarise

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TABLES = ("runs", "summary", "tests", "ranks", "medians")
# How many of a table's first columns tell its rows apart.
_KEY_COLUMNS = {"runs": 3, "summary": 3, "tests": 4, "ranks": 2}
_SUFFIXES = {"csv": "csv", "markdown": "md", "latex": "tex"}
_PROBLEMS_FOR_A_DIAGRAM = 3
TABLE_FILES = tuple(f"{table}.{suffix}" for table in _TABLES for suffix in _SUFFIXES.values())


class Comparison:
    """What `compare` returns.

    Attributes
    ----------
    runs, summary, tests, ranks
        Tables as lists of dictionaries, which `pandas.DataFrame` takes. docs/compare.md explains the columns.
    references
        For each problem, its reference front `.F` and that front's `.source`.
    """

    def __init__(self, problems: Mapping[str, Problem], runs: dict[Key, Run], budget: Budget, tolerance: float) -> None:
        self._problems, self._runs, self._budget = problems, runs, budget
        self.references = {
            name: Reference.of(problem, [run for key, run in runs.items() if key.problem == name])
            for name, problem in problems.items()
        }
        self.runs: list[Row] = [
            {
                **key._asdict(),
                "status": run.status,
                **measure(run, self.references[key.problem], tolerance),
                **variant_columns(problems[key.problem], run),
                "reference": self.references[key.problem].source,
                "error": run.error,
            }
            for key, run in runs.items()
        ]
        self.summary: list[Row] = list(summarise(self.runs))
        self.tests: list[Row] = list(rank_tests(self.runs))
        for name, problem in problems.items():
            if genes := [x for key, run in runs.items() if key.problem == name for x in run.X]:
                warn_if_pressed(problem, np.array(genes))

    @cached_property
    def ranks(self) -> list[Row]:
        return list(mean_ranks(self.runs))

    def front(self, problem: str, algorithm: str, seed: int) -> Floats:
        """The feasible, non-dominated objectives with which one run ended."""
        if (key := Key(problem, algorithm, seed)) not in self._runs:
            raise ValueError(f"the study has no run {tuple(key)}: take the names and the seed from .runs")
        return self._runs[key].F

    def table(self, name: str = "summary", format: str = "markdown", measure: str | None = None) -> str:
        """The table "runs", "summary", "tests", "ranks" or "medians", as "csv", "markdown" or "latex".

        "medians" is the table that papers print, for one `measure`: by default the hypervolume, or the best value.
        """
        checks.one_of("format", format, _SUFFIXES)
        if checks.one_of("name", name, _TABLES) == "medians":
            return medians_table(self.summary, self.tests, measure, format)
        if measure is not None:
            raise ValueError(f"measure is '{measure}', which is for the table 'medians': leave it out")
        header, rows = from_records(getattr(self, name))
        if format == "latex":
            return to_latex(header or ["problem"], rows, _KEY_COLUMNS[name])
        return (to_csv if format == "csv" else to_markdown)(header or ["problem"], rows)

    def _rows(self, problem: str | None) -> tuple[str, dict[str, list[Row]]]:
        name = next(iter(self._problems)) if problem is None else checks.one_of("problem", problem, self._problems)
        return name, grouped(grouped(self.runs, "problem")[name], "algorithm")

    def plot_fronts(self, problem: str | None = None, *, ax: "Axes | None" = None) -> "Axes":
        """Each algorithm's run of median hypervolume, over the reference front."""
        from ..plotting.studies import overlay_fronts

        name, groups = self._rows(problem)
        fronts = {}
        for algorithm, rows in groups.items():
            ranked = sorted(
                (row for row in rows if row["status"] == OK), key=lambda row: cast(float, row.get("hypervolume", 0))
            )
            fronts[algorithm] = (
                self.front(name, algorithm, cast(int, ranked[len(ranked) // 2]["seed"])) if ranked else None
            )
        reference = self.references[name]
        return overlay_fronts(fronts, reference.F, reference.source, self._problems[name], name, ax)

    def plot_boxes(self, problem: str | None = None, measure: str | None = None, *, ax: "Axes | None" = None) -> "Axes":
        """Box plots of one measure: by default the hypervolume, or the best value."""
        from ..plotting.studies import boxes

        name, groups = self._rows(problem)
        offered = [
            key
            for key in next(iter(groups.values()))[0]
            if key in (*TESTED, "front_size", "seconds") or key.startswith(LEAST)
        ]
        shown = offered[0] if measure is None else checks.one_of("measure", measure, offered)
        return boxes({algorithm: measured(rows, shown) for algorithm, rows in groups.items()}, shown, name, ax)

    def plot_convergence(self, problem: str | None = None, *, ax: "Axes | None" = None) -> "Axes":
        """The median, and the band between the quartiles, of the hypervolume or of the best value."""
        from ..plotting.studies import bands

        name, groups = self._rows(problem)
        unit, reference = self._budget.unit, self.references[name]
        grid = np.linspace(0, self._budget.amount, 501)
        curves = {}
        for algorithm, rows in groups.items():
            traces = [self._runs[Key(name, algorithm, cast(int, row["seed"]))].trace for row in rows]
            values = []
            for trace in filter(None, traces):
                reached = np.searchsorted([min(spent(step, unit) or 0, grid[-1]) for step in trace], grid, side="right")
                levels = [reference.progress([]), *(reference.progress(step["F"]) for step in trace)]
                values.append(np.array(levels)[reached])
            curves[algorithm] = np.array(values)
        return bands(grid, curves, unit, "best value" if reference.F.shape[1] == 1 else "hypervolume", name, ax)

    def plot_ranks(self, measure: str | None = None, *, ax: "Axes | None" = None) -> "Axes":
        """The critical-difference plot of one measure: by default the hypervolume, or the best value."""
        from ..plotting.studies import rank_diagram

        if not (by_measure := grouped(self.ranks, "measure")):
            raise ValueError("ranks are over problems: compare at least two algorithms on at least two problems")
        shown = next(iter(by_measure)) if measure is None else checks.one_of("measure", measure, by_measure)
        rows = by_measure[shown]
        ranks = {str(row["algorithm"]): cast(float, row["mean_rank"]) for row in rows}
        differ = cast(float, rows[0]["p_friedman"]) < ALPHA
        return rank_diagram(ranks, cast(float, rows[0]["critical_difference"]), differ, shown, ax)

    def _pictures(self) -> Iterable[tuple[str, bytes]]:
        from ..plotting.canvas import figure, png

        if self.ranks and len(self._problems) >= _PROBLEMS_FOR_A_DIAGRAM:
            made, (ax,) = figure(size=(6.4, 3.2))
            self.plot_ranks(ax=ax)
            yield "ranks.png", png(made)
        for number, (name, problem) in enumerate(self._problems.items(), 1):
            stem = f"{number}-{re.sub(r'[^A-Za-z0-9]+', '-', name).strip('-')[:40]}"
            plots = {"convergence": self.plot_convergence}
            for kind, plot in (plots | ({"fronts": self.plot_fronts} if problem.n_obj > 1 else {})).items():
                made, (ax,) = figure(in_space=kind == "fronts" and problem.n_obj == 3)
                plot(name, ax=ax)
                yield f"{stem}-{kind}.png", png(made)
            measures = (
                ("hypervolume", "igd_plus", "spacing_normalised") if problem.n_obj > 1 else ("best", "first_success")
            )
            made, panels = figure(len(measures), size=(4.6, 4.2))
            for shown, ax in zip(measures, panels, strict=True):
                self.plot_boxes(name, shown, ax=ax)
            yield f"{stem}-boxes.png", png(made)

    def save(self, folder: str | PathLike[str]) -> list[Path]:
        """Write every table in the three formats, and every problem's pictures."""
        contents: dict[str, str | bytes] = dict(self._pictures())
        for table in _TABLES:
            contents |= {f"{table}.{suffix}": self.table(table, format) for format, suffix in _SUFFIXES.items()}
        return write_files({Path(folder, name): content for name, content in contents.items()})

    def __str__(self) -> str:
        blocks = []
        for problem, rows in grouped(self.summary, "problem").items():
            lines: list[list[object]] = []
            for algorithm, measures in grouped(rows, "algorithm").items():
                # A success rate is a mean; of the others the median says more.
                shown = {
                    str(row["measure"]): row["mean" if row["measure"] == "success" else "median"] for row in measures
                }
                counts = {name: measures[0][name] for name in ("runs", "infeasible", "failed")}
                lines = lines or [["medians", *counts, *shown]]
                lines.append([algorithm, *counts.values(), *map(cell_text, shown.values())])
            variant = f"{variation}; " if (variation := variation_of(self._problems[problem])) else ""
            blocks.append(
                f"{shorten(problem)} ({variant}reference: {self.references[problem].source})\n{aligned(lines)}"
            )
        if len(self._problems) >= _PROBLEMS_FOR_A_DIAGRAM and (by_measure := grouped(self.ranks, "measure")):
            lines = [["mean ranks", *by_measure]]
            lines += [
                [name, *(row["mean_rank"] for row in rows)] for name, rows in grouped(self.ranks, "algorithm").items()
            ]
            blocks.append(aligned(lines))
        failures = [(key, run) for key, run in self._runs.items() if run.status in (ERROR, LOST)]
        notes = [
            f"{shorten(key.algorithm)} on {shorten(key.problem)}, seed {key.seed}: {shorten(run.error, 200)}"
            for key, run in failures[:5]
        ]
        if notes:
            blocks.append("\n".join([f"Failed runs: {len(failures)}", *notes]))
        return "\n\n".join(blocks)
