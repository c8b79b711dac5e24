"""What price breaks and suppliers' terms do to the time of solving and to the gap, and what weighing them saves."""

import warnings
from collections.abc import Callable
from functools import partial

import numpy as np

import jrd_pymoo as jrd
from jrd_pymoo.models.instance import tiers_of

from . import cases, histories
from .measuring import Rows, each, measure, timed
from .pages import Page

Instance = jrd.FuzzyInstance | jrd.StochasticInstance
Plan = jrd.FuzzyPlan | jrd.StochasticPlan
solve = partial(jrd.solve, progress=False)
HOLDING_RATE, FILL_RATE = 0.25, 0.95
REPLAYED = ("retail", "m5", "juice", "manufacturer")


def _priced(plan: Plan) -> Instance:
    instance = plan.instance
    return instance if instance.unit_price.all() else instance.replace(unit_price=instance.holding_cost / HOLDING_RATE)


def price_breaks(plan: Plan, rng: np.random.Generator) -> Instance:
    instance, size = _priced(plan), plan.instance.n_items
    quantities = plan.order_quantity * np.cumprod([rng.uniform(0.6, 2.5, size), rng.uniform(1.5, 4, size)], axis=0)
    prices = instance.unit_price * (1 - rng.uniform(0.005, 0.03, (2, size)).cumsum(axis=0))
    breaks = {"item": instance.names * 2, "min_quantity": quantities.ravel(), "unit_price": prices.ravel()}
    return instance.replace(price_breaks=breaks)


def minimums_and_freight(plan: jrd.StochasticPlan, rng: np.random.Generator) -> Instance:
    instance, size = _priced(plan), len(plan.instance.supplier_names)
    years = np.array(plan.supplier_table()["order_interval_days"]) / 365
    least = np.bincount(instance.supplier, instance.unit_price * instance.demand) * years * rng.uniform(0.4, 1.6, size)
    return instance.replace(
        min_order_value=least,
        free_freight_value=least * rng.uniform(1.2, 2.5, size),
        freight_cost=instance.stopover_cost * rng.uniform(0.3, 1.5, size),
    )


def _least_quantities(plan: Plan, rng: np.random.Generator, low: float, high: float) -> Instance:
    ratios = np.exp(rng.uniform(np.log(low), np.log(high), plan.instance.n_items))
    return plan.instance.replace(min_order_quantity=plan.order_quantity * ratios)


TERMS: dict[str, Callable[..., Instance]] = {
    "price breaks": price_breaks,
    "minimums and free freight": minimums_and_freight,
    "mild least quantities": partial(_least_quantities, low=0.4, high=1.8),
    "harsh least quantities": partial(_least_quantities, low=0.5, high=4),
}
KINDS: dict[str, Callable[[int], Instance]] = {
    "fuzzy": jrd.random_fuzzy,
    "a milk run to 8 suppliers": lambda size: jrd.random_stochastic(size, min(8, size // 5)),
    "a delivering supplier for every 10": lambda size: cases.mixed(size, size // 10, 100, False, False),
    "the same with no major cost": lambda size: cases.mixed(size, size // 10, 0, False, False),
}


def with_terms(kind: str, size: int, terms: str, scale: float) -> Rows:
    size, options = (size, {}) if scale == 1 else (10, {"time_limit": 0.1, "n_points": 3})
    plain, free = timed(partial(solve, KINDS[kind](size), **options), 1 + (scale == 1))
    instance = TERMS[terms](free.cheapest(), np.random.default_rng(1))
    seconds, front = timed(partial(solve, instance, **options))
    old = free.cheapest()
    unaware = type(old)(instance, old.cycle_time, old.k, getattr(old, "z" if kind != "fuzzy" else "f"))
    saving = f"; saves {1 - front.cheapest().cost / unaware.cost:.0%}" * (not unaware.broken_limits()["item"])
    yield (
        f"{size:,} items, {kind}, {terms}",
        f"{seconds:.2f} s, gap {100 * front.gap:.2g}%{saving}",
        f"{seconds / plain:.1f} x the time without; gap {100 * free.gap:.2g}%",
    )


def replayed(case: histories.Case) -> list[str]:
    warnings.simplefilter("ignore", jrd.InputNotice)
    plan = solve(case.instance, cycle_times="weeks", n_points=2).cheapest()
    plain = _priced(plan).replace(stopped=None)
    offered = price_breaks(plan, np.random.default_rng(1)).replace(stopped=None)
    aware, unaware = (
        jrd.backtest(instance, case.history, fill_rate=FILL_RATE, start=case.start, progress=False)
        for instance in (offered, plain)
    )
    # Orders that know of no breaks still get those that they happen to reach.
    positions = {name: position for position, name in enumerate(offered.names)}
    item, quantity = (
        np.array([positions[name] for name in unaware.orders["item"]]),
        np.array(unaware.orders["quantity"]),
    )
    is_counted = np.array(unaware.orders["date"]) >= unaware.counted_from
    years = ((unaware.end - unaware.counted_from).days + 1) / 365
    missed = tiers_of(offered).missed_discounts(quantity, item)[is_counted].sum() / years
    ours, theirs = aware.comparison, unaware.comparison
    smoothing = ours["cost"][ours["policy"].index("smoothing")]
    return [
        case.name,
        f"{aware.served:.1%} and {unaware.served:.1%}",
        f"{aware.cost / (unaware.cost + missed):.2f}",
        f"{aware.cost / smoothing:.2f}",
        f"{ours['stock_value'][0] / theirs['stock_value'][0]:.2f}",
        " and ".join(f"{one['excess_value'][0] / one['stock_value'][0]:.1%}" for one in (ours, theirs)),
    ]


def main() -> None:
    page = Page("terms", "Price breaks and suppliers' terms", histories.DATA_HELP)
    page.text(
        "## Time and gap",
        "Terms are drawn around the cheapest plan without them, and a price is four years' holding cost. *Price "
        "breaks*: every item has two, at 0.6 to 2.5 times that plan's quantity and at 1.5 to 4 times the first, and "
        "each takes 0.5 to 3% off. *Minimums and free freight*: the least value is 0.4 to 1.6 times the supplier's "
        "mean order, and freight of 0.3 to 1.5 times its order cost is paid under 1.2 to 2.5 times that. *Least "
        "quantities* are 0.4 to 1.8 times that plan's if mild, and 0.5 to 4 times if harsh. A saving is that of the "
        "cheapest plan on the one that ignores the terms, where that is allowed.",
    )
    fuzzy, routed, delivering, unbound = KINDS
    rows = [(kind, size, "price breaks") for kind in (fuzzy, routed) for size in (100, 10_000)]
    rows += [(routed, 100, "minimums and free freight"), (delivering, 1000, "minimums and free freight")]
    rows += [(unbound, 1000, terms) for terms in list(TERMS)[1:]]
    benchmarks = [partial(with_terms, *row) for row in (rows[::5] if page.quick else rows)]
    page.table(["work", "result", "peer"], measure(benchmarks, page.quick))
    page.text(
        "## Orders that weigh price breaks",
        f"Each history is replayed with such breaks, for a fill rate of {FILL_RATE:.0%}. *Unaware* orders come from "
        "the same code without the breaks, and are then charged the prices that they happen to reach. Smoothing has "
        "the same service, and orders the economic quantity under the breaks. Costs include the missed discounts. "
        "*Excess* is the stock at the end that lasts for over a year, as a share of the mean stock's value. "
        "[The study of service](service.md) credits the histories. The breaks are made up.",
    )
    public = [case for case in histories.public(page.data) if case.name in REPLAYED]
    header = ["history", "served, aware and unaware", "cost over unaware's", "cost over smoothing's"]
    page.table([*header, "stock over unaware's", "excess, aware and unaware"], each(replayed, public, page.quick))
    page.write()


if __name__ == "__main__":
    main()
