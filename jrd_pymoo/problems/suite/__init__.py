"""The named problems. Their files never change; `python -m studies.make_suite` adds new ones and checks all."""

from typing import cast

import numpy as np

from ...basics import checks
from ...models.fuzzy import FuzzyInstance
from ...models.fuzzy_number import FuzzyNumber
from ...models.goals import Limits
from ...models.instance import build
from ...models.stochastic import StochasticInstance
from ..fuzzy import FuzzyJRD
from ..references import stored_problem
from ..stochastic import StochasticJRD

NAMES = (
    *("zeng", "zeng-2a", "zeng-2b", "zeng-2c", "wang"),
    *("routed-30", "routed-100", "routed-1000", "delivered-100"),
    *("dents-4", "dents-6", "weeks-6", "weeks-50", "limits-6", "limits-50"),
    *("breaks-6", "breaks-50", "terms-6", "vehicles-5", "uncertain-6", "uncertain-50"),
)


def problem_names() -> list[str]:
    """The names that `get_problem` takes. docs/suite.md says what makes each one hard."""
    return list(NAMES)


def get_problem(name: str) -> FuzzyJRD | StochasticJRD:
    """A problem of the standard suite, whose data, bounds and front are the same in every release.

    Its `pareto_front()` and `pareto_set()` are stored with it, and `reference_front().gap` is what is proved of them.

    Examples
    --------
    >>> problem = get_problem("wang")
    >>> problem.n_var, problem.pareto_front().shape, problem.reference_front().gap < 0.001
    (9, (100, 2), True)
    """
    return named_problem(checks.one_of("the problem's name", str(name).lower(), NAMES))


def named_problem(name: str) -> FuzzyJRD | StochasticJRD:
    stored = stored_problem(name)
    fields, arguments = stored["instance"], stored["arguments"] | {"name": name}
    low, high = np.array(stored["bounds"], dtype=float)
    if stored["model"] == "fuzzy":
        major_cost = FuzzyNumber(**cast(dict[str, list[float]], fields["major_cost"]))
        fuzzy = build(FuzzyInstance, fields | {"major_cost": major_cost})
        return FuzzyJRD._with_bounds(arguments | {"instance": fuzzy}, low, high, {})
    known: dict[str, object] = {"limits": Limits(*stored["limits"]), "max_cost": stored["max_cost"]}
    return StochasticJRD._with_bounds(arguments | {"instance": build(StochasticInstance, fields)}, low, high, known)
