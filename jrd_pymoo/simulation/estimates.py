"""A replay summed up with confidence intervals, beside the model's values."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice

import numpy as np
from scipy.special import stdtrit

from ..basics import checks
from ..basics.arrays import Columns, Floats, Ints
from ..basics.progress import progress_bar
from ..basics.text import aligned, amount
from ..demand.history import History
from ..models.fuzzy_plan import FuzzyPlan
from ..models.stochastic import fleet_of
from ..models.stochastic_plan import StochasticPlan, router_for, worst_served
from ..ordering.rule.steady import ReorderRule
from ..pickles import Fields, Portable
from . import replay
from .demand import Demand, random_demand, recorded_demand

# Work counts items times paths times steps; each step also costs as much as this many items.
MAX_WORK, STEP_OVERHEAD = 2e9, 1000
_MAX_WARM_UP_CELLS = 1e8
# By default a replay does about this much work, in no fewer and no more periods than these.
USUAL_WORK, _FEWEST_PERIODS, _MOST_PERIODS = 2e7, 30, 1000
BATCHES = 8


@dataclass(frozen=True)
class Estimate(Portable):
    """A simulated mean with its 95% confidence interval, and what the model says."""

    mean: float
    low: float
    high: float
    model: float


@dataclass(frozen=True)
class Simulation(Portable):
    """Cost and shortage are per time unit. `method` says what was replayed.

    `items` has each item's own fill rate, in the model and as simulated.
    """

    cost: Estimate
    shortage: Estimate
    fill_rate: Estimate
    method: str
    items: Columns = field(default_factory=dict)

    def _restore(self, fields: Fields) -> None:
        super()._restore({"items": {}} | fields)

    def __str__(self) -> str:
        rows = [("", "model", "simulated", "95% interval", "difference")]
        for name, show in (("cost", amount), ("shortage", amount), ("fill_rate", "{:.3%}".format)):
            value = getattr(self, name)
            difference = f"{round(value.mean / value.model - 1, 4) + 0:+.2%}" if value.model else "-"
            interval = f"{show(value.low)} to {show(value.high)}"
            rows.append(
                (
                    name.replace("_", " "),
                    show(value.model),
                    show(value.mean),
                    interval,
                    difference,
                )
            )
        worst = (
            worst_served(list(map(str, self.items["item"])), np.array(self.items["fill_rate"])) if self.items else []
        )
        return "\n\n".join([self.method, aligned(rows), *worst])


def _ratio(amounts: Floats, bases: Floats, model: float) -> Estimate:
    """The ratio of two totals over independent paths or batches."""
    mean = float(amounts.sum() / bases.sum())
    error = (amounts - mean * bases).std(ddof=1) / np.sqrt(len(bases)) / bases.mean()
    margin = float(stdtrit(len(bases) - 1, 0.975) * error)
    return Estimate(max(0.0, mean), max(0.0, mean - margin), max(0.0, mean + margin), model)


def _steps(plan: FuzzyPlan | StochasticPlan) -> int:
    return replay.STOCHASTIC_STEPS if isinstance(plan, StochasticPlan) else replay.delivery_steps(plan)


def _tallies(
    plan: FuzzyPlan | StochasticPlan, demand: Demand, firsts: Ints, warm_up: int, count: int, seed: int, progress: bool
) -> Iterator[tuple[Floats, Floats]]:
    """For each period after the warm-up: the totals on each path, and each item's units short and demanded.

    The totals are the money spent, the weighted units short and demanded, and the time passed.
    """
    cells = len(firsts) * plan.instance.n_items
    if (warm_up + count) * _steps(plan) * (cells + STEP_OVERHEAD) > MAX_WORK or warm_up * cells > _MAX_WARM_UP_CELLS:
        raise ValueError(
            f"{warm_up + count:,} periods of {plan.instance.n_items:,} items, {len(firsts)} times, is too many to "
            "replay: ask for fewer periods or replications, or plan on whole weeks"
        )
    if isinstance(plan, StochasticPlan):
        run = replay.replay_stochastic(plan, demand, firsts, np.random.default_rng([seed, 1]))
    else:
        run = replay.replay_fuzzy(plan, demand, firsts)
    weight = getattr(plan.instance, "shortage_weight", np.ones(plan.instance.n_items))
    with progress_bar("Simulating", count, progress) as bar:
        for spent, short, demanded in islice(run, warm_up, warm_up + count):
            totals = [spent, short @ weight, demanded @ weight, np.full(len(firsts), plan.cycle_time)]
            yield np.array(totals), np.array([short.sum(axis=0), demanded.sum(axis=0)])
            bar.update()


def _on_limits(plan: FuzzyPlan | StochasticPlan) -> str:
    broken = " and ".join(map(str, dict.fromkeys(plan.broken_limits()["limit"])))
    is_kept = isinstance(plan, StochasticPlan) and replay.limits_orders(plan)
    kept = " Every order keeps to the packs, quantities and value; the model holds only their means to that."
    fleet = fleet_of(plan.instance, router_for(plan)) if isinstance(plan, StochasticPlan) else None
    kept = kept * is_kept + " Trips are those that the real quantities need" * bool(fleet)
    kept += ("." if fleet.exact else ", by a quick rule that drives a little further.") if fleet else ""
    return kept + f" The plan breaks {broken}." * bool(broken)


def summed_up(
    plan: FuzzyPlan | StochasticPlan | ReorderRule, totals: Floats, by_item: Floats, method: str
) -> Simulation:
    spent, short, demanded, time = totals
    unfilled = _ratio(short, demanded, 0) if demanded.sum() > 0 else Estimate(0, 0, 0, 0)
    limits = "" if isinstance(plan, ReorderRule) else _on_limits(plan)
    mean, low, high = (max(0.0, 1 - share) for share in (unfilled.mean, unfilled.high, unfilled.low))
    return Simulation(
        cost=_ratio(spent, time, plan.cost),
        shortage=_ratio(short, time, getattr(plan, "shortage", 0.0)),
        fill_rate=Estimate(mean, low, high, model=getattr(plan, "fill_rate", 1.0)),
        method=f"{method}; cost and shortage are per {plan.instance.time_unit}.{limits}",
        items={
            "item": list(plan.instance.names),
            "model": getattr(plan, "item_fill_rates", np.ones(plan.instance.n_items)).tolist(),
            "fill_rate": np.clip(1 - by_item[0] / np.where(by_item[1] > 0, by_item[1], np.inf), 0, 1).tolist(),
        },
    )


def on_random_demand(
    plan: FuzzyPlan | StochasticPlan,
    distribution: str,
    periods: int | None,
    replications: int,
    seed: int,
    progress: bool,
) -> Simulation:
    instance = plan.instance
    checks.one_of("distribution", distribution, ("normal", "gamma"))
    paths = checks.whole("replications", replications, 2, 10_000)
    rng = np.random.default_rng(checks.whole("seed", seed, 0))
    deviation: Floats = np.zeros(instance.n_items)
    warm_up = 0
    if isinstance(plan, StochasticPlan):
        # Stock starts full, and is as in the long run once every item has been ordered and has arrived.
        deviation, warm_up = plan.instance.demand_std, replay.longest_lead(plan) + int(plan.k.max())
    usual = int(np.clip(USUAL_WORK / (paths * instance.n_items * _steps(plan)), _FEWEST_PERIODS, _MOST_PERIODS))
    count = usual if periods is None else checks.whole("periods", periods)
    demand = random_demand(instance.demand, deviation, distribution, paths, rng)
    # Random starting periods keep the means unbiased however long the plan takes to repeat.
    totals, by_item = np.zeros((4, paths)), np.zeros((2, instance.n_items))
    for tally, own in _tallies(plan, demand, rng.integers(2**60, size=paths), warm_up, count, seed, progress):
        totals += tally
        by_item += own
    kind = distribution if deviation.any() else "steady"
    return summed_up(plan, totals, by_item, f"{paths} runs of {count:,} basic periods on {kind} demand")


def on_history(plan: FuzzyPlan | StochasticPlan, history: History, progress: bool, seed: int = 0) -> Simulation:
    demand, duration = recorded_demand(history, plan.instance.time_unit)
    warm_up = replay.longest_lead(plan) + 1 if isinstance(plan, StochasticPlan) else 0
    count = int(duration / plan.cycle_time + 1e-9) - warm_up
    if count < 2:
        needed = amount((warm_up + 2) * plan.cycle_days)
        raise ValueError(f"the history is too short: this plan needs {needed} days of sales")
    totals, by_item = np.zeros((4, min(BATCHES, count))), np.zeros((2, plan.instance.n_items))
    tallies = _tallies(
        plan, demand, np.zeros(1, dtype=np.int64), warm_up, count, checks.whole("seed", seed, 0), progress
    )
    for period, (tally, own) in enumerate(tallies):
        by_item += own
        totals[:, period * totals.shape[1] // count] += tally[:, 0]
    return summed_up(plan, totals, by_item, f"The sales history, {count:,} basic periods in {totals.shape[1]} batches")
