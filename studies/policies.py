"""The ordering rule against published policies, against value iteration, and against the fixed plan on steady sales."""

import itertools
import json
import warnings
from functools import partial

import numpy as np

import jrd_pymoo as jrd

from .lattice import small_case
from .measuring import each, timed
from .pages import Page

WEEKS_A_YEAR, INTEREST = 52, 0.05
LEARNT_WEEKS, PROMISE, MOST_ITEMS = 156, 0.95, 200
# As in the benchmark. What is discounted past this week is under a ten-thousandth of the cost.
BENCHMARK_WEEKS = 10_001
# Paths times items, in each replay of a benchmark instance.
REPLAYED_CELLS = 3000
# Each number of items with the histories drawn for it: few items leave more to chance.
SHOPS = {2: 10, 9: 3, 10: 3, 40: 2, 200: 2}
CYCLE_DAYS, LEAD_DAYS = (7, 56, 364), (0, 100)


def drawn(instance: jrd.StochasticInstance, paths: int, rng: np.random.Generator) -> np.ndarray:
    """One day's demand of an instance whose time unit is a day."""
    mean, variance = instance.demand, instance.demand_std**2
    if np.allclose(mean, variance):
        return rng.poisson(mean, (paths, len(mean)))
    return rng.negative_binomial(mean**2 / (variance - mean), mean / variance, (paths, len(mean)))


def benchmark_rule(case: dict) -> jrd.ReorderRule:
    """A day stands for a week. Interest on purchases moves from what is owed to what is held."""
    demand, interest = np.array(case["demand"]), INTEREST * np.array(case["unit_cost"])
    variance = demand if case["cv"] is None else (case["cv"] * demand) ** 2
    instance = jrd.StochasticInstance(
        demand=demand / WEEKS_A_YEAR,
        demand_std=np.sqrt(variance / WEEKS_A_YEAR),
        minor_cost=0,
        holding_cost=(case["holding"] + interest) / WEEKS_A_YEAR,
        major_cost=case["major"],
        time_unit="day",
    )
    return jrd.reorder_rule(instance, review_days=1, backorder_cost=(case["backorder"] - interest) / WEEKS_A_YEAR)


def discounted_costs(case: dict, rule: jrd.ReorderRule, paths: int, weeks: int = BENCHMARK_WEEKS) -> np.ndarray:
    """On each path, by the benchmark's own accounting."""
    stock, total, rng = np.zeros((paths, rule.instance.n_items)), np.zeros(paths), np.random.default_rng(2026)
    for week in range(weeks):
        orders = rule.quantities(stock)
        stock += orders - drawn(rule.instance, paths, rng)
        closing = (stock.clip(min=0) @ case["holding"] - stock.clip(max=0) @ case["backorder"]) / WEEKS_A_YEAR
        spent = case["major"] * orders.any(axis=1) + orders @ case["unit_cost"] + closing
        total += np.exp(-INTEREST * week / WEEKS_A_YEAR) * spent
    return total


def steady_backtest(
    n_items: int, cycle_days: int, lead_days: int, seed: int, years: int = 4, **options: str
) -> jrd.Backtest:
    """Weekly Poisson sales, learnt for three years and replayed for `years`. The major cost suits the cycle."""
    rng, weeks = np.random.default_rng(seed), LEARNT_WEEKS + years * WEEKS_A_YEAR
    # A smaller shop is the first items of a larger one, with the same sales.
    weekly, holding = 10 ** rng.uniform(-0.3, 1.5, MOST_ITEMS), rng.uniform(1, 4, MOST_ITEMS)[:n_items]
    weekly, sold = weekly[:n_items], rng.poisson(weekly, (weeks, MOST_ITEMS))[:, :n_items]
    names, demand = [f"item {item}" for item in range(n_items)], weekly * 365 / 7
    instance = jrd.StochasticInstance(
        demand=demand,
        demand_std=np.sqrt(demand),
        minor_cost=0,
        holding_cost=holding,
        lead_time=lead_days / 365,
        major_cost=(cycle_days / 365) ** 2 * (demand @ holding) / 2,
        names=names,
    )
    dates = np.datetime64("2015-01-05") + 7 * np.arange(weeks)
    history = {
        "item": names * weeks,
        "date": np.repeat(dates, n_items).astype(str).tolist(),
        "quantity": sold.ravel().tolist(),
    }
    start = str(dates[LEARNT_WEEKS])
    return jrd.backtest(instance, history, start=start, fill_rate=PROMISE, progress=False, **options)


def mean_and_error(values: np.ndarray) -> tuple[float, float]:
    return float(np.mean(values)), float(np.std(values, ddof=1) / np.sqrt(len(values)))


def _benchmark_figures(case: dict, cells: int) -> tuple[float, float, float]:
    seconds, rule = timed(partial(benchmark_rule, case))
    return seconds, *mean_and_error(discounted_costs(case, rule, max(cells // len(case["demand"]), 2)))


def _excess_cost(case: tuple[int, int]) -> float:
    instance, aim, lattice = small_case(*case)
    return lattice.cost_of(jrd.reorder_rule(instance, **aim)) / lattice.least_cost() - 1


def against_published(page: Page) -> None:
    page.text(
        "## Against published policies",
        "Ata, van Eekelen and Zhong (2026) published 43 instances with the costs of several policies, among them a "
        "neural network and, for two items, the optimum by dynamic programming (`mdp`). They are in the repository "
        "wvaneeke/DeepSJRP. The rule is fitted once, and replayed on fresh draws with their accounting: a weekly "
        f"review, no lead time, and costs discounted over {BENCHMARK_WEEKS:,} weeks. Each ± is one standard error, "
        "and a verdict needs a difference of more than two.",
    )
    if not page.data:
        return
    rows, differences, errors, times = [], [], [], []
    cases = json.loads((page.data / "instances.json").read_text())[: 1 if page.quick else None]
    figures = each(partial(_benchmark_figures, cells=0 if page.quick else REPLAYED_CELLS), cases, page.quick)
    for case, (seconds, cost, error) in zip(cases, figures, strict=True):
        policy, (best, best_error) = min(case["published"].items(), key=lambda entry: entry[1][0])
        difference, both = cost / best - 1, np.hypot(error, best_error) / best
        verdict = "level" if abs(difference) <= 2 * both else "win" if difference < 0 else "loss"
        costs = f"{cost:,.0f} ± {error:,.0f}", f"{best:,.0f} ± {best_error:,.0f}", policy
        rows.append([case["name"], *costs, f"{difference:+.2%} ± {both:.2%}", verdict])
        differences.append(difference), errors.append(both), times.append(seconds)
    wins, level, losses = (sum(row[-1] == verdict for row in rows) for verdict in ("win", "level", "loss"))
    page.text(
        f"The mean difference is {np.mean(differences):+.2%} ± {np.linalg.norm(errors) / len(errors):.2%}, and the "
        f"worst is {max(differences):+.2%}. The rule wins on {wins}, is level on {level} and loses on {losses}. A fit "
        f"took {min(times):.1f} to {max(times):.1f} s."
    )
    page.table(["instance", "the rule", "best published", "its policy", "difference", "verdict"], rows)


def against_value_iteration(page: Page) -> None:
    page.text(
        "## Against value iteration",
        "Random instances with minor costs, lead times of up to a week, and Poisson or lumpier demand. Two in three "
        "have a cost of owing, and the others a price per unit short. Value iteration gives the least cost of any "
        "policy, which for one item is that of the best (s, S) rule, and also the rule's own cost. Nothing is sampled.",
    )
    rows = []
    for n_items, count in ((1, 1),) if page.quick else ((1, 24), (2, 18)):
        excess = each(_excess_cost, [(n_items, seed) for seed in range(count)], page.quick)
        rows.append([n_items, count, f"{np.mean(excess):.2%}", f"{max(excess):.2%}"])
    page.table(["items", "instances", "mean excess over the least cost", "greatest"], rows)


def _steady_figures(shop: tuple[int, ...]) -> tuple[float, ...]:
    warnings.simplefilter("ignore", jrd.InputNotice)
    result = steady_backtest(*shop)
    (served, fixed_served), (cost, fixed_cost) = result.policies["served"], result.policies["cost"]
    return served, fixed_served, cost / fixed_cost, result.order_days["served"][1], result.order_days["cost"][1] / cost


def on_steady_sales(page: Page) -> None:
    page.text(
        "## On steady sales",
        f"Each row is the mean of some [backtests](../orders.md#the-backtest) at {PROMISE:.0%} on made-up weekly "
        "Poisson sales. Demand is learnt from three years, and four more are replayed. The major cost makes the "
        "stated cycle about the cheapest. The last two columns are for ordering on any day, beside the orders on "
        "fixed days.",
        "The policies do not serve just as much, so read each cost with its fill rate. With a cycle of a year, the "
        "replay holds only three or four orders, and one more is an eighth of the cost. Chance then moves all figures.",
    )
    kinds = [(2, 56, 0)] if page.quick else list(itertools.product(SHOPS, CYCLE_DAYS, LEAD_DAYS))
    shops = [
        (*kind, seed, 1 if page.quick else 4) for kind in kinds for seed in range(2 if page.quick else SHOPS[kind[0]])
    ]
    figures = each(_steady_figures, shops, page.quick)
    rows, forms = [], (".1%", ".1%", ".3f", ".1%", ".3f")
    for kind in kinds:
        own = np.array([found for shop, found in zip(shops, figures, strict=True) if shop[:3] == kind])
        cells = (
            f"{mean:{form}} ± {error:{form}}"
            for (mean, error), form in zip(map(mean_and_error, own.T), forms, strict=True)
        )
        rows.append([*kind, len(own), *cells])
    header = ["items", "cycle, days", "lead time, days", "histories", "served", "fixed plan served"]
    page.table([*header, "cost over the fixed plan's", "any day: served", "any day: cost over fixed days'"], rows)


def main() -> None:
    page = Page("policies", "How good is the ordering rule?", "the benchmark's folder, with instances.json")
    page.text("These are measurements of [the rule](../rule.md). Nothing here proves it optimal.")
    against_published(page)
    against_value_iteration(page)
    on_steady_sales(page)
    page.write()


if __name__ == "__main__":
    main()
