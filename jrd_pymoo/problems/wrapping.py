"""What pymoo's wrappers of problems need. Each makes a new class whose bases are all of the problem's classes."""

from functools import cache
from typing import TYPE_CHECKING

import numpy as np
from pymoo.core.problem import Problem
from pymoo.problems.zero_to_one import ZeroToOne

from ..basics.arrays import Floats

if TYPE_CHECKING:
    from typing import Generic as Generic
else:

    class Generic:
        """Stands in for typing's, which Python refuses as a plain base."""

        def __class_getitem__(cls, parameters: object) -> type:
            return cls


class _Identity(Problem):
    def _evaluate(self, x: Floats, out: dict[str, Floats], *args: object, **kwargs: object) -> None:
        out["F"] = x


@cache
def _scales_the_wrong_way() -> bool:
    """In pymoo 0.6.2, `ZeroToOne` normalises the points of the unit cube once more, where it should undo that."""
    return bool(ZeroToOne(_Identity(n_var=1, n_obj=1, xl=0, xu=2)).evaluate(np.ones(1))[0] != 2)


def wrapped_by(problem: Problem) -> Problem | None:
    """The problem within one of pymoo's wrappers."""
    return vars(problem).get("__object__")


def genes_meant(problem: Problem, x: Floats) -> Floats:
    """From what `ZeroToOne` hands on, the genes that the point of the unit cube stands for."""
    if isinstance(problem, ZeroToOne) and _scales_the_wrong_way():
        return problem.denormalize(problem.denormalize(x))
    return x
