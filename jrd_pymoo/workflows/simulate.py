"""`simulate`, which reads a sales history where there is one and hands it to the replay."""

from typing import Unpack

from ..basics.keywords import written_out
from ..models.fuzzy_plan import FuzzyPlan
from ..models.plan import NO_EXTRAS, with_extras
from ..models.stochastic_plan import StochasticPlan
from ..readers.options import TableOptions, finder_for
from ..readers.sales.history import Sources, read_sales
from ..simulation.estimates import Simulation, on_history, on_random_demand


@written_out()
def simulate(
    plan: FuzzyPlan | StochasticPlan,
    *,
    history: Sources | None = None,
    distribution: str = "normal",
    periods: int | None = None,
    replications: int = 20,
    seed: int = 0,
    progress: bool = True,
    **options: Unpack[TableOptions],
) -> Simulation:
    """Replay a plan period by period, counting orders, trips, stock on hand and units short.

    Parameters
    ----------
    history
        Dated sales rows, as for `read_instance`, to replay once in place of random demand.
    distribution
        Of random demand: "normal" as in the model, or "gamma" with the same mean and deviation.
        The fuzzy model's demand is steady.
    periods
        Basic periods in each replication: by default 1,000, or fewer for many items.
    """
    if not isinstance(plan, FuzzyPlan | StochasticPlan):
        raise TypeError(f"simulate takes a plan, not {type(plan).__name__}")
    # A replay cannot count a variant's extra costs, so it stands beside the plain model's.
    plan = with_extras(plan, NO_EXTRAS)
    if history is None:
        return on_random_demand(plan, distribution, periods, replications, seed, progress)
    if periods is not None or distribution != "normal":
        raise ValueError("periods and distribution are for random demand: leave them out with a history")
    return on_history(plan, read_sales(finder_for(options), history, plan.instance.names), progress, seed)
