"""`read_policy`, which reads what a planner does today as a plan."""

from ..basics import checks
from ..models.fuzzy import FuzzyInstance
from ..models.fuzzy_plan import FuzzyPlan
from ..models.stochastic import StochasticInstance
from ..models.stochastic_plan import StochasticPlan
from ..readers.options import finder_for
from ..readers.policy import policy_in
from ..tables.options import ColumnNames
from ..tables.sheets import Source


def read_policy(
    policy: Source,
    instance: FuzzyInstance | StochasticInstance,
    *,
    cycle_time: float | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    columns: ColumnNames = None,
) -> FuzzyPlan | StochasticPlan:
    """A plan from a table with a row for each item. A plan.csv that `write_report` wrote is one.

    It needs `order_interval_days` (or weeks), or `k` with `cycle_time` in the instance's time unit. The
    stochastic model also needs `z`, `safety_stock` or `order_up_to`, and takes `phase`; the fuzzy one takes `f`.
    """
    if cycle_time is not None:
        checks.number("cycle_time", cycle_time, positive=True)
    return policy_in(
        finder_for({"encoding": encoding, "decimal": decimal, "columns": columns}), policy, instance, cycle_time
    )
