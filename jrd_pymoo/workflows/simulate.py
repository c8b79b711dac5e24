"""`simulate`, which reads a sales history where there is one and hands it to the replay."""

from typing import Unpack

from ..basics import checks
from ..basics.keywords import written_out
from ..basics.text import shorten
from ..models.fuzzy_plan import FuzzyPlan
from ..models.plan import NO_EXTRAS, with_extras
from ..models.stochastic_plan import StochasticPlan
from ..ordering.rule.steady import ReorderRule
from ..readers.options import SalesOptions, finder_for
from ..readers.sales.history import Sources, read_sales
from ..readers.scope import read_scope
from ..simulation.estimates import Simulation, on_history, on_random_demand
from ..simulation.rules import rule_on_history, rule_on_random_demand


@written_out()
def simulate(
    plan: FuzzyPlan | StochasticPlan | ReorderRule,
    *,
    history: Sources | None = None,
    distribution: str = "normal",
    periods: int | None = None,
    replications: int = 20,
    seed: int = 0,
    progress: bool = True,
    **options: Unpack[SalesOptions],
) -> Simulation:
    """Replay a plan or a reorder rule period by period, counting orders, trips, stock on hand and units short.

    Parameters
    ----------
    history
        Dated sales rows, as for `read_instance`, to replay once in place of random demand.
    distribution
        Of random demand: "normal" as in the model, or "gamma" with the same mean and deviation.
        The fuzzy model's demand is steady, and a rule's has the distribution that the rule was made for.
    periods
        Basic periods in each replication: by default 1,000, or fewer for many items. For a rule, its reviews.
    """
    if not isinstance(plan, FuzzyPlan | StochasticPlan | ReorderRule):
        raise TypeError(f"simulate takes a plan or a reorder rule, not {type(plan).__name__}")
    if history is not None and (periods is not None or distribution != "normal"):
        raise ValueError("periods and distribution are for random demand: leave them out with a history")
    finder, instance = finder_for(options), plan.instance
    scope = read_scope(finder, instance.catalogue, options.get("conversions"), options.get("locations"), ())
    sales = None if history is None else read_sales(finder, history, instance.names, scope)
    if isinstance(plan, ReorderRule):
        if distribution != "normal":
            raise ValueError(f"distribution is '{shorten(distribution)}', but a rule has its own: leave it out")
        seed = checks.whole("seed", seed, 0)
        if sales:
            return rule_on_history(plan, sales, seed, progress)
        return rule_on_random_demand(plan, periods, replications, seed, progress)
    # A replay cannot count a variant's extra costs, so it stands beside the plain model's.
    plan = with_extras(plan, NO_EXTRAS)
    if sales:
        return on_history(plan, sales, progress, seed)
    return on_random_demand(plan, distribution, periods, replications, seed, progress)
