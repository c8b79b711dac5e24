"""Trying a rule on demand drawn from its own distribution, and refining it by what that shows.

Only stock positions are followed. Each look is charged the expected cost from its position, which has far less noise
than the stock that then happens to be left.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...basics.arrays import Floats
from ...demand.distribution import draws, is_count
from ..decision import by_rule
from ..supply import undated
from .choice import Rule
from .fitting import Situation
from .levels import Levels

# A trial settles for so many of the usual intervals and is counted for so many more, within a limit on its looks.
_SETTLING, _COUNTED, _MOST_LOOKS = 2, 5, 2500
# Levels are tried this share of a deviation higher and lower, and move by at most so many such steps in a round.
_STEP, _MOST_STEPS = 0.05, 10
# Levels that were tried in this many cycles move half as far as these suggest, as fewer are mostly noise.
_TELLING_CYCLES = 30
_TINY = 1e-12


class Trial(NamedTuple):
    """Means a day, for each row of the rule. `shifted` has the items' costs at levels a step lower and higher."""

    holding: Floats
    penalties: Floats
    short: Floats
    lines: Floats
    visits: Floats
    orders: Floats
    ordering: Floats
    shifted: Floats
    cycles: Floats

    @property
    def total(self) -> Floats:
        return (self.holding + self.penalties).sum(axis=1) + self.ordering


def _steps(situation: Situation) -> Floats:
    later = situation.later
    variance = later.variance(later.until_next)
    steps = _STEP * np.sqrt(variance + (later.rate * later.days) ** 2 / 12) + _TINY
    return np.where(is_count(later.until_next, variance) | (steps > 1), np.maximum(np.round(steps), 1), steps)


def try_out(
    on: Callable[[int], Situation], rule: Rule, interval: float, work: int, seed: int, shifts: bool = False
) -> Trial:
    """`on` gives the situation at each look, and `interval` is the usual looks between orders.

    Every row meets the same demand, on as many paths as make about `work` looks at an item.
    """
    first, rng = on(0), np.random.default_rng(seed)
    terms, soon, (n_rows, size) = first.terms, first.soon, rule.levels.level.shape
    start, end = (
        int(np.ceil(min(interval, _MOST_LOOKS / (_SETTLING + _COUNTED)) * n)) for n in (_SETTLING, _SETTLING + _COUNTED)
    )
    paths = max(work // (end * size * n_rows), 1)
    each, mean, step = (
        rule.rows(np.repeat(np.arange(n_rows), paths)),
        soon.until_next - soon.until_arrival,
        _steps(first),
    )
    point, level, _ = each.levels
    # An item that skips many orders starts anywhere in its own cycle.
    position = level - np.floor(np.tile(rng.random((paths, size)), (n_rows, 1)) * (level - point))
    by_item, visits = np.zeros((6, *position.shape)), np.zeros((len(position), terms.n_suppliers))
    (looks, orders, ordering), counts = np.zeros((3, len(position))), np.zeros(len(position), dtype=bool)
    for look in range(2 * end):
        quantity = by_rule(on(look), each, undated(position), is_final=False).quantity
        position, goes = position + quantity, quantity.any(axis=1)
        # Counting runs from one order to another, so that no cycle is cut short.
        counts = (counts | ((look >= start) & (goes | (look == end - 1)) & (looks == 0))) & ~(goes & (look >= end))
        if look >= end and not counts.any():
            break
        if look >= start:
            owed, short, weight = soon.owed(position), soon.short(position), counts[:, None]
            penalties = each.penalty.owed * owed + (0 if each.penalty.short is None else each.penalty.short * short)
            figures = [soon.holding(position, owed), penalties, short, quantity > 0]
            figures += [soon.cost(position + side * step, each.penalty) for side in (-1, 1) if shifts]
            for total, figure in zip(by_item, figures, strict=False):
                total += weight * figure
            looks += counts
            if len(rows := np.flatnonzero(goes & counts)):
                visited = terms.by_supplier(quantity[rows]) > 0
                visits[rows] += visited * terms.visit_costs(visited)
                orders[rows] += 1
                ordering[rows] += terms.order_costs(quantity[rows], estimate=True)
        position = position - np.tile(draws(mean, soon.outlook.dispersion * mean, paths, rng), (n_rows, 1))

    def by_row(values: Floats) -> Floats:
        return values.reshape(n_rows, paths, *values.shape[1:]).sum(axis=1)

    days = by_row(looks) * first.look_days
    holding, penalties, short, lines, *shifted = (by_row(values) / days[:, None] for values in by_item)
    others = by_row(visits) / days[:, None], by_row(orders) / days, by_row(ordering) / days
    return Trial(holding, penalties, short, lines, *others, np.array(shifted), by_row(orders))


def refined(situation: Situation, rule: Rule, trial: Trial, stride: Floats | float = 1.0) -> Rule:
    """With the usual day's costs as tried, and each item's levels moved `stride` times as far as its own cost falls."""
    terms, step, (lower, higher) = situation.terms, _steps(situation), trial.shifted
    own = trial.holding + trial.penalties
    move = (lower - higher) / np.maximum(2 * (lower + higher - 2 * own), _TINY)
    move = np.clip(stride * np.clip(move, -_MOST_STEPS, _MOST_STEPS), -_MOST_STEPS, _MOST_STEPS)
    trust = trial.cycles[:, None] / (trial.cycles[:, None] + _TELLING_CYCLES)
    shift = np.where(step >= 1, np.round(move * step * trust), move * step * trust)
    point, level, usual = rule.levels
    lines = terms.minor_cost * trial.lines
    levels = Levels(point + shift, level + shift, usual + trust * (own + lines - usual))
    visits = trial.visits * (rule.visits > 0)
    major = np.maximum(trial.ordering - lines.sum(axis=1) - visits.sum(axis=1), 0) * (rule.major > 0)
    return Rule(
        rule.penalty,
        levels,
        rule.visits + trust * (visits - rule.visits),
        rule.major + trust[:, 0] * (major - rule.major),
    )


def rivals(situation: Situation, rule: Rule, ratio: float) -> Rule:
    """The rule, and rules that order sooner or later, let items join sooner or later, or order more or less."""
    many, step = rule.rows(np.zeros(7, dtype=np.int64)), _steps(situation)
    (point, level, _), factors = many.levels, np.array([1 / ratio, ratio])
    many.major[1:3] *= factors
    many.visits[1:3] *= factors[:, None]
    point[3:5] = level[3:5] - (level - point)[3:5] * factors[:, None]
    more = np.maximum(np.round((ratio - 1) / _STEP / 2), 1) * step * np.array([[-1], [1]])
    level[5:] += more
    np.minimum(point, level, out=point)
    return many
