"""Reference fronts, and the files that hold those of the suite."""

import gzip
import json
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import TypedDict, cast

from ..basics.arrays import Floats
from ..pickles import Portable

FORMAT_VERSION = 1
SUITE_FOLDER = files(__package__) / "suite"


@dataclass(frozen=True, eq=False)
class ReferenceFront(Portable):
    """Feasible points of a problem to measure other fronts against, by rising cost.

    Attributes
    ----------
    F, X
        Their objectives and their genes.
    gap
        A proven bound on the fraction by which any of them costs more than the cheapest plan that serves as well. In
        the stochastic model it also bounds how far the best of them is from the least cost + price * shortage.
    """

    F: Floats
    X: Floats
    gap: float


class StoredProblem(TypedDict):
    """A stochastic point is kept as its k, its T and the price of shortage from which its safety factors follow."""

    format_version: int
    model: str
    instance: dict[str, object]
    arguments: dict[str, object]
    bounds: list[list[float]]
    limits: list[float]
    max_cost: float | None
    points: list[list[float]]
    F: list[list[float]]
    gap: float


@cache
def stored_problem(name: str) -> StoredProblem:
    return cast(StoredProblem, json.loads(gzip.decompress((SUITE_FOLDER / f"{name}.json.gz").read_bytes())))
