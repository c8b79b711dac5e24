"""What limits and uncertain costs do to the time of solving, to the gap, and to the fuzzy front."""

from collections.abc import Callable
from functools import partial

import numpy as np

import jrd_pymoo as jrd
from jrd_pymoo.models.fields import SIDES

from .measuring import Rows, measure, timed
from .pages import Page

Plan = jrd.FuzzyPlan | jrd.StochasticPlan
Instance = jrd.FuzzyInstance | jrd.StochasticInstance
solve = partial(jrd.solve, progress=False)
COSTS = ("minor_cost", "holding_cost", "delivery_cost", "retailer_holding_cost")
SUPPLIERS = 8


def quantities(plan: Plan, rng: np.random.Generator) -> Instance:
    size = plan.instance.n_items
    least = plan.order_quantity * np.exp(rng.uniform(np.log(0.4), np.log(1.8), size))
    return plan.instance.replace(min_order_quantity=least, max_order_quantity=least * rng.uniform(1.5, 3, size))


def fill_rates(plan: Plan, rng: np.random.Generator) -> Instance:
    return plan.instance.replace(min_fill_rate=rng.uniform(0.9, 0.995, plan.instance.n_items))


def order_value(plan: Plan, rng: np.random.Generator) -> Instance:
    prices = plan.instance.holding_cost * rng.uniform(2, 8, plan.instance.n_items)
    return plan.instance.replace(unit_price=prices, max_order_value=0.7 * float(prices @ plan.order_quantity))


def _drawn(model: str, size: int) -> Instance:
    if model == "stochastic":
        return jrd.random_stochastic(size, min(SUPPLIERS, size // 10 or 1))
    return jrd.random_fuzzy(size)


def _with_budget(instance: Instance) -> Instance:
    if not isinstance(instance, jrd.FuzzyInstance):
        return instance
    return instance.replace(budget=solve(instance.replace(budget=None)).budget_for(0.9))


def limited(model: str, size: int, limit: Callable[[Plan, np.random.Generator], Instance], scale: float) -> Rows:
    size = max(8, int(size * scale))
    options = {} if scale == 1 else {"time_limit": 0.1, "n_points": 3}
    plain, free = timed(partial(solve, _with_budget(_drawn(model, size)), **options), 1 + (scale == 1))
    instance = _with_budget(limit(free.cheapest(), np.random.default_rng(1)))
    seconds, front = timed(partial(solve, instance, **options), 1 + (scale == 1))
    rise = front.cheapest().cost / free.cheapest().cost - 1
    yield (
        f"{model}, {size:,} items, {limit.__name__.replace('_', ' ')}",
        f"{seconds:.2f} s, gap {100 * front.gap:.2g}%; the least cost rises by {rise:.1%}",
        f"{seconds / plain:.1f} x the time without; gap {100 * free.gap:.2g}%",
    )


def uncertain(instance: jrd.FuzzyInstance, spreads: dict[str, tuple[float, float]]) -> jrd.FuzzyInstance:
    """Each spread is how far a cost may fall and rise, as shares of it."""
    return instance.replace(
        **{
            cost + side: getattr(instance, cost) * factor
            for cost, (fall, rise) in spreads.items()
            for side, factor in zip(SIDES, (1 - fall, 1 + rise), strict=True)
        }
    )


SPREADS = {
    "only the major cost": {},
    "all by 20% either way": dict.fromkeys(COSTS, (0.2, 0.2)),
    "holding up by 60%, the others by 10% either way": {
        cost: (0, 0.6) if "holding" in cost else (0.1, 0.1) for cost in COSTS
    },
    "holding up by 200%": {cost: (0, 2) for cost in COSTS if "holding" in cost},
}


def width_row(name: str, plain: jrd.FuzzyInstance, kind: str) -> list[str]:
    instance = _with_budget(uncertain(plain, SPREADS[kind]))
    seconds, front = timed(partial(solve, instance))
    cost, credibility = front.F[:, 0], -front.F[:, 1]
    return [
        name,
        kind,
        f"{cost[-1] / cost[0] - 1:.4%}",
        f"{credibility[0]:.2%} to {credibility[-1]:.2%}",
        f"{front.budget_for(0.95) / front.budget_for(0.5) - 1:.1%}",
        f"{100 * front.gap:.2g}%",
        f"{seconds:.2f}",
    ]


def main() -> None:
    page = Page("limits", "Limits and uncertain costs")
    page.text(
        "## Time and gap under limits",
        f"Instances come from `random_fuzzy`, with the budget for a credibility of 90%, and from `random_stochastic` "
        f"with {SUPPLIERS} suppliers. Limits are drawn around the cheapest plan without them. *Quantities*: every item "
        "has a least quantity of 0.4 to 1.8 times that plan's, and a greatest of 1.5 to 3 times the least. *Fill "
        "rates*: every item has a least fill rate from 90 to 99.5%. *Order value*: 70% of that plan's. Each time is "
        "the better of two runs.",
    )
    cases = [("fuzzy", 10_000, quantities), ("stochastic", 10_000, quantities), ("stochastic", 10_000, fill_rates)]
    cases += [(model, size, order_value) for model in ("fuzzy", "stochastic") for size in (100, 10_000)]
    benchmarks = [partial(limited, *case) for case in cases]
    page.table(["work", "result", "peer"], measure(benchmarks[:4] if page.quick else benchmarks, page.quick))
    page.text(
        "## Do uncertain costs widen the fuzzy front?",
        "The *width* is how much dearer the most credible plan is than the cheapest. The budget is the least that "
        "reaches a credibility of 90%. *Assurance* is how much more budget a credibility of 95% takes than one of 50%.",
    )
    instances = {"the paper's 6": jrd.load_example("fuzzy")}
    instances |= {f"{size:,}": jrd.random_fuzzy(size) for size in (() if page.quick else (100, 10_000))}
    rows = [width_row(name, instance, kind) for name, instance in instances.items() for kind in SPREADS]
    page.table(["items", "uncertain costs", "width", "credibility", "assurance", "gap", "seconds"], rows)
    page.text(
        "Costs that are all uncertain in the same proportion do not widen the front, since they scale every plan's "
        "cost alike. The front widens only where holding is much less certain than ordering: the safest plan then "
        "holds less stock than the cheapest. Even so, the choice of a budget matters far more than that of a plan."
    )
    page.write()


if __name__ == "__main__":
    main()
