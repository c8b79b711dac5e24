"""`reorder_rule`: the rule for the steady demand that an instance states."""

import warnings
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ...basics import checks
from ...basics.arrays import Columns, Floats
from ...basics.frozen import Frozen
from ...basics.notices import InputNotice, level_of_user
from ...basics.text import abridged, aligned, amount, counted
from ...basics.units import DAYS
from ...basics.workdays import Workdays
from ...models.stochastic import StochasticInstance
from ...models.stochastic_plan import StochasticPlan, worst_served
from ...pickles import Fields
from ..decision import by_rule
from ..supply import undated
from ..terms import Terms
from .choice import Rule
from .exposure import Penalty, SteadyExposure
from .fitting import Situation
from .levels import Levels
from .trials import Trial, refined, rivals, try_out

MAX_ITEMS, MOST_REVIEW_DAYS = 20_000, 3650
# The positions at which each item's cost is worked out, and the looks at an item in a trial: about a tenth of a second.
# A trial whose figures are relied on takes so many times as many.
_POSITIONS, _WORK, _FULL_EFFORT = 96, 600_000, 3
# A limit on a whole order makes a look so many times slower. A cycle counts as at least so many looks, as the stock
# takes longer than that to settle.
_COST_OF_LIMITS, _FEWEST_LOOKS = 4, 10
# Refining settles within these rounds. Rivals then differ by each of these ratios in turn.
_ROUNDS, _LONGEST_STRIDE, _RIVAL_RATIOS = 12, 8, (1.5, 1.5, 1.25, 1.1)
# A fill rate is sought in at most so many more trials, until the shortage is this share or less under what it allows.
_FILL_ROUNDS, _FILL_TOLERANCE = 8, 0.04
# A shortage of so many times the allowed one is no chance of the trial.
_NOTABLE_MISS = 1.2
# A rule that tries dearer by more than this share is no chance, and is undone. For a fill rate, the penalty is set anew
# so many times on the way. A trial is sized for at least this share of looks with an order.
_NOISE, _REPRICINGS, _RAREST = 0.003, 2, 1e-4
# One trial changes the penalty by at most this ratio.
_GREATEST_CHANGE = 4


def situation_of(instance: StochasticInstance, review_days: int) -> Situation:
    # Terms want a plan. This one's only part is to say that an order can go out at any review.
    # A rule knows no dates, and so no supplier's own days.
    instance = instance.replace(catalogue=None) if instance.catalogue else instance
    terms = Terms(StochasticPlan(instance, review_days / DAYS[instance.time_unit], 1, 0), 0, Workdays())
    return Situation(0, terms, terms.outlook(0), True, review_days, SteadyExposure)


class ReorderRule(Frozen):
    """When to order and how much, by the stock positions alone. `reorder_rule` makes one.

    Attributes
    ----------
    reorder_point, level
        When an order goes out to an item's supplier, the item joins it if its position is under the first, and is
        ordered up to the second. Whether one goes out depends on all items: `quantities` says.
    costs, cost
        The expected costs per time unit, by kind and in all. They have any cost of shortage that was given.
    item_fill_rates, fill_rate
        The expected share of demand that is served from stock.
    backorder_cost, shortage_price
        Each item's, as given or as found for the fill rates.
    order_interval_days
        The mean time between two orders.
    """

    _fields = (
        *("instance", "review_days", "reorder_point", "level", "costs", "item_fill_rates", "order_interval_days"),
        *("backorder_cost", "shortage_price", "_charged_share", "_usual_costs", "_visit_costs", "_major_cost"),
    )
    instance: StochasticInstance
    review_days: int
    reorder_point: Floats
    level: Floats
    costs: dict[str, float]
    item_fill_rates: Floats
    order_interval_days: float
    backorder_cost: Floats
    shortage_price: Floats
    # The share of those two that the user gave, as the rest stands for a fill rate; and what the usual day costs.
    _charged_share: Floats
    _usual_costs: Floats
    _visit_costs: Floats
    _major_cost: float

    def __hash__(self) -> int:
        return hash((self.instance, self.cost))

    @cached_property
    def _situation(self) -> Situation:
        return situation_of(self.instance, self.review_days)

    @cached_property
    def _rule(self) -> Rule:
        owed = self.backorder_cost[None] / DAYS[self.instance.time_unit]
        penalty = Penalty(owed, self.shortage_price[None] if self.shortage_price.any() else None)
        levels = Levels(self.reorder_point[None], self.level[None], self._usual_costs[None])
        return Rule(penalty, levels, self._visit_costs[None], np.array([self._major_cost]))

    @property
    def cost(self) -> float:
        return sum(self.costs.values())

    @property
    def shortage(self) -> float:
        """The units short per time unit, each times its `shortage_weight`."""
        return float((1 - self.item_fill_rates) @ (self.instance.demand * self.instance.shortage_weight))

    @property
    def fill_rate(self) -> float:
        return float(np.average(self.item_fill_rates, weights=self.instance.demand * self.instance.shortage_weight))

    def quantities(self, position: ArrayLike) -> Floats:
        """What to order at this review. A position is the stock on hand and on order, less what is owed.

        Give one for each item, or a row of them for each warehouse.
        """
        size = self.instance.n_items
        try:
            positions = np.asarray(position, dtype=float)
        except (TypeError, ValueError):
            positions = np.empty(0)
        if positions.ndim not in (1, 2) or positions.shape[-1] != size:
            raise ValueError(f"position has the wrong shape or holds text: give {size} numbers, or rows of as many")
        for row, item in np.argwhere(~(np.abs(np.atleast_2d(positions)) <= checks.LARGEST))[:1].tolist():
            name = checks.place("position", item, self.instance.names)
            checks.number(name, float(np.atleast_2d(positions)[row, item]), signed=True)
        return by_rule(self._situation, self._rule, undated(np.atleast_2d(positions))).quantity.reshape(positions.shape)

    def table(self) -> Columns:
        """The rule by item, as columns."""
        return {
            "item": list(self.instance.names),
            "reorder_point": self.reorder_point.tolist(),
            "level": self.level.tolist(),
            "fill_rate": self.item_fill_rates.tolist(),
        }

    def summary(self, max_items: int = 20) -> str:
        unit, names = self.instance.time_unit, self.instance.names
        headline = [
            f"Stock is looked at every {counted(self.review_days, 'day')}, "
            f"and an order goes out every {amount(self.order_interval_days)} days on average",
            f"Expected cost: {amount(self.cost)} a {unit} (from a trial on random demand; not proved to be the least)",
            f"Fill rate: {self.fill_rate:.2%}",
            *worst_served(names, self.item_fill_rates),
        ]
        costs = aligned([("cost component", f"a {unit}"), *self.costs.items()])
        return "\n\n".join(["\n".join(headline), abridged(self.table(), "items", max_items), costs])

    def __str__(self) -> str:
        return self.summary()

    def __repr__(self) -> str:
        return f"<ReorderRule: cost {amount(self.cost)}, fill rate {self.fill_rate:.2%}>"


def rule_from(fields: Fields) -> ReorderRule:
    rule = object.__new__(ReorderRule)
    rule._restore(fields)
    return rule


def terms_and_charges(rule: ReorderRule) -> tuple[Terms, Sequence[Floats]]:
    """For a replay: what a unit owed costs a day, and what one short costs, as far as the user gave that."""
    charges = rule.backorder_cost / DAYS[rule.instance.time_unit], rule.shortage_price
    return rule._situation.terms, [charge * rule._charged_share for charge in charges]


class _Fit:
    """`allowed` is the share of demand that may go short, if the penalty is to follow from that."""

    def __init__(self, situation: Situation, seed: int, allowed: float | None) -> None:
        self._situation, self._seed, self._allowed = situation, seed, allowed
        self._interval = float(np.average(situation.intervals[1][situation.terms.supplier])) / situation.look_days

    def tried(self, rule: Rule, turn: int, shifts: bool = False, effort: int = 1) -> Trial:
        """More effort makes the paths longer."""
        terms, interval = self._situation.terms, max(self._interval, _FEWEST_LOOKS)
        has_limits = terms.min_order_value.any() or terms.quantities.max_value < np.inf
        work = effort * _WORK // (_COST_OF_LIMITS if has_limits else 1)
        return try_out(lambda _: self._situation, rule, effort * interval, work, self._seed * 100 + turn, shifts)

    def misses(self, trial: Trial) -> Floats:
        """For each item, the most that the shortage is of what the fill rate or its own least one allows."""
        terms = self._situation.terms
        own = trial.short[0] / terms.rate / (1 - terms.min_fill_rate) * (terms.min_fill_rate > 0)
        share = trial.short[0] @ terms.weight / (terms.rate @ terms.weight)
        return np.maximum(own, share / self._allowed if self._allowed else 1)

    def _repriced(self, rule: Rule, trial: Trial, power: float = 1.0) -> Rule:
        """An item is out of stock for about h / b of the time, so the penalty goes with the shortage."""
        change = np.clip(self.misses(trial), 1 / _GREATEST_CHANGE, _GREATEST_CHANGE) ** power
        short = rule.penalty.short
        return rule._replace(penalty=Penalty(rule.penalty.owed * change, None if short is None else short * change))

    def _served(self, rule: Rule) -> Rule:
        """Whole units make service jump, so this keeps the cheapest of the rules tried that serve enough."""
        found = []
        for _ in range(_FILL_ROUNDS):
            trial = self.tried(rule, _ROUNDS, effort=_FULL_EFFORT)
            miss = float(self.misses(trial).max())
            found.append((max(miss, 1), float(trial.holding.sum() + trial.ordering[0]), rule))
            if 1 - _FILL_TOLERANCE <= miss <= 1:
                break
            aimed = trial._replace(short=trial.short / (1 - _FILL_TOLERANCE / 2))
            rule = self._repriced(rule, aimed, power=0.7)
            rule = refined(self._situation, rule, self.tried(rule, _ROUNDS, shifts=True))
        return min(found, key=lambda entry: entry[:2])[2]

    def _descended(self, rule: Rule, rounds: int) -> tuple[Rule, Trial]:
        """The cheapest of the rules that refining leads to, all tried on the same demand.

        Orders adapt to new levels, so the cost falls further than one trial shows, and strides grow while it does.
        """
        best: tuple[Rule, Trial] | None = None
        stride, heading = np.ones(rule.levels.level.shape), np.zeros(rule.levels.level.shape)
        for turn in range(rounds):
            trial = self.tried(rule, 0, shifts=True)
            if not turn:
                self._interval = max(self._interval, 1 / max(trial.orders[0] * self._situation.look_days, _RAREST))
            if best and trial.total[0] > best[1].total[0] * (1 + _NOISE):
                (rule, trial), stride = best, np.minimum(stride, 2) / 4
            else:
                best = (rule, trial) if not best or trial.total[0] <= best[1].total[0] else best
                before, heading = heading, np.sign(trial.shifted[0] - trial.shifted[1])
                stride = np.minimum(
                    stride * np.where(heading == before, 2, np.where(stride > 1, 1 / 2, 1)), _LONGEST_STRIDE
                )
            rule = refined(self._situation, rule, trial, stride)
        assert best
        return refined(self._situation, *best, stride=0), best[1]

    def best(self, penalty: Penalty) -> Rule:
        situation, terms = self._situation, self._situation.terms
        rule, is_held = situation.rule(penalty, _POSITIONS), bool(self._allowed or terms.min_fill_rate.any())
        for _ in range(_REPRICINGS * is_held):
            rule = self._repriced(*self._descended(rule, _ROUNDS // 4))
        rule, _ = self._descended(rule, _ROUNDS // 2 if is_held else _ROUNDS)
        for turn, ratio in enumerate(_RIVAL_RATIOS, _ROUNDS + 1):
            many = rivals(situation, rule, ratio)
            rule = many.rows(np.array([self.tried(many, turn, effort=2).total.argmin()]))
        return self._served(rule) if is_held else rule


def _check_reach(situation: Situation) -> None:
    """A backlog that grows for ever has no mean cost."""
    terms, names = situation.terms, situation.terms.plan.instance.names
    demand, cure = terms.rate * situation.look_days, "raise it, or give fewer review_days"
    for item in np.flatnonzero(terms.quantities.most <= demand)[:1].tolist():
        place, most = checks.place("max_order_quantity", item, names), amount(terms.quantities.most[item])
        raise ValueError(f"{place} is {most}, and {amount(demand[item])} sell between two reviews: {cure}")
    for item in np.flatnonzero(terms.shelf_days < situation.look_days)[:1].tolist():
        place, life = checks.place("shelf_life", item, names), amount(terms.shelf_days[item])
        raise ValueError(f"{place} is {life} days, less than the time between two reviews: {cure}")
    if (most_value := terms.quantities.max_value) <= (value := float(demand @ terms.tiers.price[-1])):
        raise ValueError(
            f"max_order_value is {amount(most_value)}, and {amount(value)} sells between two reviews: {cure}"
        )


def _size(penalty: Penalty) -> Floats:
    return penalty.owed if penalty.short is None else penalty.short


def reorder_rule(
    instance: StochasticInstance,
    review_days: int = 1,
    *,
    fill_rate: float | None = None,
    shortage_price: ArrayLike | None = None,
    backorder_cost: ArrayLike | None = None,
    seed: int = 0,
) -> ReorderRule:
    """The rule that orders whenever the stock calls for it, for steady demand. docs/rule.md explains it.

    Give one of `fill_rate`, `shortage_price` and `backorder_cost`. Demand that cannot be served waits.

    Parameters
    ----------
    review_days
        The days from one look at the stock to the next.
    shortage_price
        What a unit short costs, once: one number, or one for each item. Each is multiplied by `shortage_weight`.
    backorder_cost
        What a unit costs for each time unit that it is owed: one number, or one for each item.
    seed
        Of the random demand on which the rule is refined and its cost is found.
    """
    if not isinstance(instance, StochasticInstance):
        raise TypeError(f"reorder_rule takes a StochasticInstance, not {type(instance).__name__}")
    aims = {"fill_rate": fill_rate, "shortage_price": shortage_price, "backorder_cost": backorder_cost}
    if len(given := [name for name, aim in aims.items() if aim is not None]) != 1:
        told = " and ".join(given) + " were given together" if given else "nothing says what shortage costs"
        raise ValueError(f"{told}: give one of fill_rate, shortage_price and backorder_cost")
    if instance.n_items > MAX_ITEMS:
        raise ValueError(f"instance has {instance.n_items:,} items: give at most {MAX_ITEMS:,}, or use propose_orders")
    situation = situation_of(instance, checks.whole("review_days", review_days, 1, MOST_REVIEW_DAYS))
    terms, days, zeros = situation.terms, DAYS[instance.time_unit], np.zeros((1, instance.n_items))
    _check_reach(situation)
    if fill_rate is not None:
        penalty = situation.penalty(checks.inner_fraction("fill_rate", fill_rate), np.ones(1))
    else:
        charge = checks.column(given[0], aims[given[0]], instance.names, positive=True)[None]
        penalty = (
            Penalty(charge / days) if shortage_price is None else Penalty(zeros, charge * instance.shortage_weight)
        )
    fit = _Fit(situation, checks.whole("seed", seed, 0, 2**32), None if fill_rate is None else 1 - fill_rate)
    rule = fit.best(penalty)
    # Demand that took no part in the fit, so that the figures do not flatter it, at the penalty that was given.
    trial = fit.tried(rule, 99, effort=_FULL_EFFORT)
    costs = {"ordering": trial.ordering[0], "holding": trial.holding.sum()}
    if fit.misses(trial).max() > _NOTABLE_MISS:
        text = (
            "the rule serves less than was asked, as limits hold orders back: see its fill rates, and ease the limits"
        )
        warnings.warn(text, InputNotice, stacklevel=level_of_user())
    charged = zeros
    if fill_rate is None:
        # A least fill rate can have raised an item's penalty.
        charged = _size(penalty) / _size(rule.penalty)
        costs["shortage"] = (trial.penalties * charged).sum()
    return rule_from(
        {
            "instance": instance,
            "review_days": situation.look_days,
            "reorder_point": rule.levels.reorder_point[0],
            "level": rule.levels.level[0],
            "costs": {name: float(cost * days) for name, cost in costs.items()},
            "item_fill_rates": np.clip(1 - trial.short[0] / terms.rate, 0, 1),
            "order_interval_days": float(1 / max(trial.orders[0], 1 / checks.LARGEST)),
            "backorder_cost": rule.penalty.owed[0] * days,
            "shortage_price": (zeros if rule.penalty.short is None else rule.penalty.short)[0],
            "_charged_share": charged[0],
            "_usual_costs": rule.levels.cost[0],
            "_visit_costs": rule.visits[0],
            "_major_cost": float(rule.major[0]),
        }
    )
