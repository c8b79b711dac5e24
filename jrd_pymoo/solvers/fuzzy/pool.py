"""Whole choices of k and f that have been good, each with its best T for any question in closed form."""

from typing import NamedTuple

import numpy as np

from ...basics.arrays import Floats, Ints
from ...models import fuzzy
from ...models.fuzzy import FuzzyInstance
from ...models.fuzzy_number import SIGNED_DISTANCE, corner_weights, credibility_of_sum
from ...models.fuzzy_plan import FuzzyPlan
from ..leeway import Leeway
from .objectives import MARGIN


class Level(NamedTuple):
    """One crisp value for every cost: the major cost, and the weights of the other costs' three corners."""

    major_cost: float
    weights: Floats


def usual_level(instance: FuzzyInstance) -> Level:
    return Level(instance.major_cost.signed_distance, SIGNED_DISTANCE)


def level_at(instance: FuzzyInstance, credibility: float) -> Level:
    """A plan has this credibility exactly when its cost at this level is within the budget."""
    return Level(float(instance.major_cost.quantile(credibility)), corner_weights(credibility))


class Question(NamedTuple):
    """The least cost at one level, perhaps among the plans whose cost at another is within a budget."""

    objective: Level
    constraint: Level | None = None
    budget: float = 0.0


class Sums(NamedTuple):
    """For rows of choices: A and H, with the corners on a last axis, and the least and the greatest allowed T.

    `premium` is the discounts that they miss, and `value` what their order is worth at T = 1.
    """

    ordering: Floats
    holding: Floats
    low: Floats
    high: Floats
    premium: Floats
    value: Floats

    def line(self, level: Level) -> tuple[Floats, Floats]:
        return level.major_cost + self.ordering @ level.weights, self.holding @ level.weights


def sums_of(instance: FuzzyInstance, leeway: Leeway, k: Floats | Ints, f: Floats | Ints, tier: Ints) -> Sums:
    """Each item is kept to its `tier` of prices."""
    corners = fuzzy.corners_of(instance)
    distinct = corners if fuzzy.has_triangles(instance) else corners[:1]
    rates = np.array([fuzzy.rates(costs, k, f) for costs in distinct] * (len(corners) // len(distinct)))
    ordering, holding = np.moveaxis(rates, 0, -1)
    prices = leeway.tiers.price[tier, np.arange(instance.n_items)] if leeway.tiers.has_breaks else instance.unit_price
    premium = np.broadcast_to((prices - leeway.tiers.price[-1]) @ instance.demand, k.shape[:-1])
    return Sums(ordering, holding, *leeway.span(k, f, tier), premium, (k * prices) @ instance.demand)


def answers(question: Question, sums: Sums, leeway: Leeway) -> tuple[Floats, Floats]:
    """Each row's least cost, which is infinite if no T will do, and that T."""
    low, high, line = sums.low, sums.high, sums.line(question.objective)
    if question.constraint:
        first, last = fuzzy.cycles_within(
            question.budget * (1 - MARGIN) - sums.premium, *sums.line(question.constraint)
        )
        low, high = leeway.cycles.within(np.maximum(low, first), np.minimum(high, last))
    is_allowed = low <= high
    low, high = np.where(is_allowed, low, 1), np.where(is_allowed, high, 1)
    sides = np.clip(leeway.cycles.around(fuzzy.cheapest_cycle(*line)), np.maximum(low, 1e-100), high)
    costs = fuzzy.cost(*line, sides) + sums.premium
    return np.where(is_allowed, costs.min(axis=0), np.inf), np.where(costs[0] <= costs[1], *sides)


class Best(NamedTuple):
    cost: float
    cycle_time: float
    row: int


class Pool:
    def __init__(self, instance: FuzzyInstance, leeway: Leeway) -> None:
        self.instance, self.leeway = instance, leeway
        self._choices: list[tuple[Floats | Ints, Floats | Ints]] = []
        self._sums = Sums(np.empty((0, 3)), np.empty((0, 3)), *np.empty((4, 0)))

    def add(self, k: Floats | Ints, f: Floats | Ints, tier: Ints) -> None:
        sums = sums_of(self.instance, self.leeway, k[None], f[None], tier[None])
        is_same = ((self._sums.ordering == sums.ordering) & (self._sums.holding == sums.holding)).all(axis=1)
        if not (is_same & (self._sums.premium == sums.premium)).any():
            self._choices.append((k.copy(), f.copy()))
            self._sums = Sums(*map(np.concatenate, zip(self._sums, sums, strict=True)))

    def add_at(self, time: float, k: Floats | Ints, f: Floats | Ints) -> None:
        """With the prices that these choices pay at this T."""
        self.add(k, f, self.leeway.tier_at(k * time))

    def best(self, question: Question) -> Best:
        costs, times = answers(question, self._sums, self.leeway)
        row = int(costs.argmin())
        return Best(float(costs[row]), float(times[row]), row)

    def plan(self, best: Best) -> FuzzyPlan:
        return FuzzyPlan(self.instance, best.cycle_time, *self._choices[best.row])

    def credibility(self, best: Best) -> float:
        ordering, holding, time = self._sums.ordering[best.row], self._sums.holding[best.row], best.cycle_time
        limit = np.asarray(((self.instance.budget or 0.0) - self._sums.premium[best.row]) * time)
        return float(credibility_of_sum(self.instance.major_cost, fuzzy.cost(ordering, holding, time) * time, limit))
