"""The one call that solves either model."""

from typing import overload

from ..basics import checks
from ..basics.progress import progress_bar
from ..models.fuzzy import FuzzyInstance
from ..models.routing import Routing
from ..models.stochastic import Z_MAX, StochasticInstance, router_of
from .choices import Allowed, allowed_cycle_times, allowed_multipliers
from .clock import Clock
from .front import MAX_CELLS, N_POINTS
from .fuzzy.front import FuzzyFront
from .leeway import Leeway
from .stochastic.assembly import default_multipliers, space_of
from .stochastic.front import StochasticFront

MAX_POINTS = 2000


@overload
def solve(
    instance: FuzzyInstance,
    *,
    multipliers: Allowed = None,
    cycle_times: Allowed = None,
    time_limit: float | None = None,
    n_points: int | None = None,
    z_max: float | None = None,
    seed: int = 0,
    progress: bool = True,
    stagger: bool = False,
) -> FuzzyFront: ...
@overload
def solve(
    instance: StochasticInstance,
    *,
    multipliers: Allowed = None,
    cycle_times: Allowed = None,
    time_limit: float | None = None,
    n_points: int | None = None,
    z_max: float | None = None,
    seed: int = 0,
    progress: bool = True,
    stagger: bool = False,
) -> StochasticFront: ...
def solve(
    instance: FuzzyInstance | StochasticInstance,
    *,
    multipliers: Allowed = None,
    cycle_times: Allowed = None,
    time_limit: float | None = None,
    n_points: int | None = None,
    z_max: float | None = None,
    seed: int = 0,
    progress: bool = True,
    stagger: bool = False,
) -> FuzzyFront | StochasticFront:
    """The Pareto front of an instance within its limits, with a proven gap.

    Limits that no plan can keep raise a `ValueError` that names them, and the nearest values that would do.

    Parameters
    ----------
    multipliers
        The allowed k: a list, "powers-of-two", or `divisors_of(horizon)`. By default any k in the fuzzy
        model, and 1 to 100 in the stochastic one: with distances and over 16 suppliers those that divide 360,
        and with neither distances nor a major cost 1 to 10,000. With a capacity they
        divide 360, and limits can call for more.
    cycle_times
        The allowed T: "days" or "weeks" for whole ones, or a list in the instance's time unit.
    time_limit
        Seconds after which to return the best so far, with its gap.
    n_points
        How many plans to report at most. By default 100, or up to 800 where the gap lies between them.
    z_max
        Stochastic model: the cap on safety factors, 3 by default.
    seed
        For the routing heuristic, which runs past 16 suppliers, or past 10 with a capacity. Nothing else is random.
    progress
        Show a bar on standard error once the run has taken three seconds.
    stagger
        Stochastic model: also choose each item's phase, to fill vehicles, level the load and keep the order value.

    Examples
    --------
    >>> from jrd_pymoo import load_example
    >>> round(solve(load_example("fuzzy")).cheapest().cost, 2)
    4828.89
    """
    if not isinstance(instance, FuzzyInstance | StochasticInstance):
        raise TypeError(f"solve takes a FuzzyInstance or a StochasticInstance, not {type(instance).__name__}")
    allowed, cycles = allowed_multipliers(multipliers), allowed_cycle_times(cycle_times, instance.time_unit)
    seed = checks.whole("seed", seed, 0, 2**32 - 1)
    if time_limit is not None:
        checks.number("time_limit", time_limit, positive=True)
    if n_points is not None:
        n_points = checks.whole("n_points", n_points, 2, min(MAX_POINTS, MAX_CELLS // instance.n_items))
    with progress_bar("Solving", 100, progress) as bar:
        clock = Clock(time_limit, bar)
        front: FuzzyFront | StochasticFront
        if isinstance(instance, FuzzyInstance):
            if z_max is not None:
                raise ValueError(f"z_max is {z_max}, but the fuzzy model has no safety stock: leave it out")
            if stagger:
                raise ValueError("stagger is for the stochastic model, which this is not: leave it out")
            front = FuzzyFront(Leeway(instance, allowed, cycles), n_points or N_POINTS, clock)
        else:
            router = router_of(instance, Routing(seed))
            allowed = default_multipliers(instance, router) if allowed is None else allowed
            space = space_of(
                instance, router, allowed, cycles, Z_MAX if z_max is None else z_max, staggers=bool(stagger)
            )
            front = StochasticFront(space, n_points, clock, bool(stagger))
        clock.stop()
    return front
