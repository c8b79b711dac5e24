"""A reorder rule run day by day on real stock, which checks the figures that it gives for itself."""

from collections.abc import Callable

import numpy as np

from ..basics import checks
from ..basics.arrays import Floats
from ..basics.progress import progress_bar
from ..basics.units import DAYS
from ..demand.distribution import draws
from ..demand.history import History
from ..demand.timeline import timeline_of
from ..ordering.rule.steady import ReorderRule, terms_and_charges
from ..ordering.stockroom import Stockroom
from .estimates import BATCHES, MAX_WORK, STEP_OVERHEAD, USUAL_WORK, Simulation, summed_up

# By default a run lasts for so many orders and days, within the usual work. It first settles for so many more.
_USUAL_ORDERS, _USUAL_DAYS, _SETTLING_ORDERS = 50, 1000, 3


def _replayed(
    rule: ReorderRule, sales: Callable[[int], Floats], paths: int, days: range, seed: int, progress: bool
) -> tuple[Floats, Floats]:
    """On the counted `days`, by batch and path: the money spent, the weighted units short and demanded, and the time.

    Also each item's units short and demanded.
    """
    instance, (terms, (owed_cost, short_cost)) = rule.instance, terms_and_charges(rule)
    if days.stop * (paths * instance.n_items + STEP_OVERHEAD) > MAX_WORK:
        raise ValueError(
            f"{days.stop:,} days of {instance.n_items:,} items, {paths} times, is too many to replay: "
            "ask for fewer periods or replications"
        )
    room, rng = Stockroom(np.tile(np.ceil(rule.level), (paths, 1))), np.random.default_rng([seed, 1])
    totals, by_item = np.zeros((4, min(BATCHES, len(days)), paths)), np.zeros((2, instance.n_items))
    with progress_bar("Simulating", days.stop, progress) as bar:
        for day in range(days.stop):
            spent = np.zeros(paths)
            if day % rule.review_days == 0 and (quantity := rule.quantities(room.position)).any():
                room.order(quantity, terms.actual_arrival(day, rng.standard_normal(quantity.shape)))
                spent += terms.order_costs(quantity)
            short = room.serve(day, sold := sales(day))
            if day in days:
                spent += (
                    room.net.clip(min=0) @ terms.holding_cost - room.net.clip(max=0) @ owed_cost + short @ short_cost
                )
                demanded, time = sold.clip(min=0), np.full(paths, 1 / DAYS[instance.time_unit])
                batch = (day - days.start) * totals.shape[1] // len(days)
                totals[:, batch] += spent, short @ instance.shortage_weight, demanded @ instance.shortage_weight, time
                by_item += short.sum(axis=0), demanded.sum(axis=0)
            bar.update()
    return totals, by_item


def rule_on_random_demand(
    rule: ReorderRule, periods: int | None, replications: int, seed: int, progress: bool
) -> Simulation:
    terms, paths = terms_and_charges(rule)[0], checks.whole("replications", replications, 2, 10_000)
    rng, most = np.random.default_rng(seed), USUAL_WORK / (paths * len(terms.rate) + STEP_OVERHEAD)
    usual = int(np.ceil(min(max(_USUAL_ORDERS * rule.order_interval_days, _USUAL_DAYS), most) / rule.review_days))
    count = usual if periods is None else checks.whole("periods", periods)
    first = int(terms.lead_days.max() + min(_SETTLING_ORDERS * rule.order_interval_days, most))
    days = range(first, first + count * rule.review_days)
    totals, by_item = _replayed(
        rule, lambda _: draws(terms.rate, terms.deviation**2, paths, rng), paths, days, seed, progress
    )
    return summed_up(rule, totals.sum(axis=1), by_item, f"{paths} runs of {count:,} reviews on the rule's own demand")


def rule_on_history(rule: ReorderRule, history: History, seed: int, progress: bool) -> Simulation:
    sales, lead = timeline_of(history), int(terms_and_charges(rule)[0].lead_days.max())
    days = range(lead, int(sales.edges[-1] - sales.edges[0]))
    if len(days) < 2 * rule.review_days:
        raise ValueError(f"the history is too short: this rule needs {lead + 2 * rule.review_days:,} days of sales")
    totals, by_item = _replayed(rule, lambda day: sales.on(sales.edges[0] + day)[None], 1, days, seed, progress)
    return summed_up(
        rule, totals[:, :, 0], by_item, f"The sales history, {len(days):,} days in {totals.shape[1]} batches"
    )
