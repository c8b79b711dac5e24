"""`simulate`: a replay summed up with confidence intervals, beside the model's values."""

from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
from scipy.special import stdtrit

from ..basics import checks
from ..basics.arrays import Floats
from ..basics.progress import progress_bar
from ..basics.text import aligned, amount, listed
from ..demand.history import History
from ..io.finder import Finder
from ..io.history import find_history, read_history
from ..io.table import Spelling
from ..models.plans import FuzzyPlan, StochasticPlan
from . import replay
from .demand import random_demand, recorded_demand

MAX_WORK = 2e9
_STEP_OVERHEAD = 1000
_BATCHES = 8


@dataclass(frozen=True)
class Estimate:
    """A simulated mean with its 95% confidence interval, and what the model says."""

    mean: float
    low: float
    high: float
    model: float


@dataclass(frozen=True)
class Simulation:
    """Cost and shortage are per time unit. `method` says what was replayed."""

    cost: Estimate
    shortage: Estimate
    fill_rate: Estimate
    method: str

    def __str__(self) -> str:
        rows: list[Any] = [("", "model", "simulated", "95% interval", "difference")]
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
        return f"{self.method}\n\n{aligned(rows)}"


def _ratio(amounts: Floats, bases: Floats, model: float) -> Estimate:
    """The ratio of two totals over independent paths or batches."""
    mean = float(amounts.sum() / bases.sum())
    error = (amounts - mean * bases).std(ddof=1) / np.sqrt(len(bases)) / bases.mean()
    margin = float(stdtrit(len(bases) - 1, 0.975) * error)
    return Estimate(max(0.0, mean), max(0.0, mean - margin), max(0.0, mean + margin), model)


def _sales(source: Any, names: tuple[str, ...], spelling: Spelling) -> History:
    finder = Finder(spelling)
    table = find_history(finder, source)
    history = read_history(table, names) if table else None
    if table and history:
        if history.quantity.sum() <= 0:
            table.fault("its sales add up to nothing: give a history with demand")
        if len(unsold := np.setdiff1d(np.arange(len(names)), history.item)):
            table.notice(f"no sales of {listed(names[i] for i in unsold)}")
    finder.findings.raise_faults()
    finder.findings.warn()
    assert history
    return history


def simulate(
    plan: FuzzyPlan | StochasticPlan,
    *,
    history: Any = None,
    distribution: str = "normal",
    periods: int | None = None,
    replications: int = 20,
    seed: int = 0,
    progress: bool = True,
    encoding: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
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
    instance, unit = plan.instance, plan.instance.time_unit
    checks.one_of("distribution", distribution, ("normal", "gamma"))
    paths, rng = (
        checks.whole("replications", replications, 2, 10_000),
        np.random.default_rng(checks.whole("seed", seed, 0)),
    )
    run: Any = replay.replay_fuzzy
    if isinstance(plan, StochasticPlan):
        run, steps, deviation = replay.replay_stochastic, replay.STOCHASTIC_STEPS, plan.instance.demand_std
        # Stock starts full, and is as in the long run once every item has been ordered and has arrived.
        warm_up = int(replay.lead_periods(plan)[0].max() + (plan.k.max() if history is None else 1))
    else:
        steps, deviation, warm_up = replay.delivery_steps(plan), np.zeros(instance.n_items), 0
    if history is None:
        count = (
            int(np.clip(2e7 / (paths * instance.n_items * steps), 30, 1000))
            if periods is None
            else checks.whole("periods", periods)
        )
        # Random starting periods keep the means unbiased however long the plan takes to repeat.
        demand, firsts = (
            random_demand(instance.demand, deviation, distribution, paths, rng),
            rng.integers(2**60, size=paths),
        )
        method = f"{paths} runs of {count:,} basic periods on {distribution if deviation.any() else 'steady'} demand"
    else:
        if periods is not None or distribution != "normal":
            raise ValueError("periods and distribution are for random demand: leave them out with a history")
        demand, duration = recorded_demand(
            _sales(history, instance.names, Spelling(encoding, decimal, date_order)), unit
        )
        count, firsts = int(duration / plan.cycle_time + 1e-9) - warm_up, np.zeros(1, dtype=np.int64)
        if count < 2:
            raise ValueError(
                f"the history is too short: this plan needs {amount((warm_up + 2) * plan.cycle_days)} days of sales"
            )
        method = f"The sales history, {count:,} basic periods in {min(_BATCHES, count)} batches"
    if (warm_up + count) * steps * (len(firsts) * instance.n_items + _STEP_OVERHEAD) > MAX_WORK or warm_up * len(
        firsts
    ) * instance.n_items > 1e8:
        raise ValueError(
            f"{warm_up + count:,} periods of {instance.n_items:,} items, {len(firsts)} times, is too many to replay: "
            "ask for fewer periods or replications, or plan on whole days"
        )

    totals = np.zeros((4, len(firsts) if history is None else min(_BATCHES, count)))
    with progress_bar("Simulating", count, progress) as bar:
        for period, tally in enumerate(islice(run(plan, demand, firsts), warm_up, warm_up + count)):
            batch = period * totals.shape[1] // count
            totals[:, slice(None) if history is None else slice(batch, batch + 1)] += (
                *tally,
                np.full(len(firsts), plan.cycle_time),
            )
            bar.update()
    spent, short, demanded, time = totals
    unfilled = _ratio(short, demanded, 0) if demanded.sum() > 0 else Estimate(0, 0, 0, 0)
    filled = (max(0.0, 1 - share) for share in (unfilled.mean, unfilled.high, unfilled.low))
    return Simulation(
        cost=_ratio(spent, time, plan.cost),
        shortage=_ratio(short, time, getattr(plan, "shortage", 0.0)),
        fill_rate=Estimate(*filled, model=getattr(plan, "fill_rate", 1.0)),  # type: ignore[misc]
        method=f"{method}; cost and shortage are per {unit}.",
    )
