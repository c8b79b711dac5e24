"""The table that papers print: problems by algorithms, with the median and the spread of one measure."""

from typing import cast

from ..basics import checks
from ..tables.output.latex import to_latex
from ..tables.output.text import Bold, to_csv, to_markdown
from .statistics import TESTED, Row, grouped

_WORSE = "†"
_KEY = "Median (interquartile range). Bold is the best median, and {} marks what is worse than that at the 5% level."


def _cells(rows: list[Row], tests: list[Row], measure: str) -> dict[str, str | Bold]:
    """One problem's cells by algorithm. Medians that agree to ten digits tie, as in the rank tests."""
    losses = {row["algorithm"]: TESTED[measure] * float(f"{row['median']:.10g}") for row in rows if row["n"]}
    best = [algorithm for algorithm, loss in losses.items() if loss == min(losses.values())]
    beaten = {test[side] for test in tests if test["better"] in best for side in ("first", "second")} - set(best)
    cells: dict[str, str | Bold] = {}
    for row in rows:
        text = f"{row['median']:.5g} ({row['iqr']:.2g})" if row["n"] else "none"
        text += f" [{row['n']} of {row['runs']}]" * (0 != row["n"] != row["runs"]) + _WORSE * (
            row["algorithm"] in beaten
        )
        cells[cast(str, row["algorithm"])] = Bold(text) if row["algorithm"] in best else text
    return cells


def medians_table(summary: list[Row], tests: list[Row], measure: str | None, format: str) -> str:
    offered = [name for name in TESTED if name in grouped(summary, "measure")]
    wanted = ("hypervolume", "best") if measure is None else (checks.one_of("measure", measure, offered),)
    algorithms, lines = list(grouped(summary, "algorithm")), []
    for problem, on_problem in grouped(summary, "problem").items():
        for name, rows in grouped(on_problem, "measure").items():
            if name in wanted:
                own = [test for test in tests if (test["problem"], test["measure"]) == (problem, name)]
                variant = f" ({rows[0]['variant']})" if "variant" in rows[0] else ""
                lines.append([problem + variant, name, *map(_cells(rows, own, name).get, algorithms)])
    header = ["problem", "measure", *algorithms]
    if format == "csv":
        return to_csv(header, ([str(cell) for cell in line] for line in lines))
    if format == "markdown":
        return f"{to_markdown(header, lines)}\n{_KEY.format(_WORSE)}\n"
    key = _KEY.format(r"$^\dagger$").replace("%", r"\%")
    return f"{to_latex(header, lines, 2)}\\noindent{{\\footnotesize {key}}}\\par\n"
