"""The rule for a fill rate, on a forecast that changes. It is fitted on each turn and once a week."""

from typing import NamedTuple

import numpy as np

from ...basics.arrays import Floats
from ...demand.outlook import Outlook
from ..decision import Decision, by_rule
from ..supply import Supply
from ..terms import Terms
from .choice import Rule
from .exposure import Exposure
from .fitting import Situation
from .levels import Levels

# Finer costs than at so many positions add nothing to a forecast, whose own error is far larger.
_POSITIONS = 12
# Under a ceiling, up to this share of it is left for the size of an order, so that not every sale calls for one.
_LOT_SHARE = 0.25
# A reorder point that only an empty shelf is under.
_EMPTY = 0.01


class Pricing(NamedTuple):
    """Each of the `margins` is a price on shortage, as a multiple of the usual one for the fill rate.

    `raises` are for the items that the past shows to need more, to serve their own least fill rate.
    """

    margins: Floats
    raises: Floats | float = 1.0


def _bounded(levels: Levels, exposure: Exposure, terms: Terms) -> Levels:
    """Between the floor and the ceiling. An item that a customer waits for is always low, as no floor is under zero."""
    outlook, (point, level, cost) = exposure.outlook, levels
    # A large lot can afford a shortage at its end. Cut down, it can afford that much less.
    kept = np.clip((outlook.ceiling - point) / np.maximum(level - point, 1), 0, 1)
    point = point + (1 - kept) * np.maximum(exposure.until_next - point, 0) * (level > outlook.ceiling)
    # An empty shelf is filled if it is to hold stock at all, and will be missed.
    floor = np.maximum(outlook.floor, _EMPTY * ((level >= 1) & (terms.is_lost | (exposure.until_next >= 1))))
    lifted = np.maximum(outlook.floor - np.maximum(point, 0), 0)
    point, level = np.maximum(point, floor), np.maximum(level + lifted, 0)
    capped = np.minimum(level, outlook.ceiling)
    return Levels(np.minimum(point, capped - np.clip(level - point, 0, _LOT_SHARE * capped)), capped, cost)


def rule_for(situation: Situation, fill_rate: float, pricing: Pricing) -> Rule:
    """A row for each margin."""
    rule = situation.rule(situation.penalty(fill_rate, *pricing, situation.terms.perishes), _POSITIONS)
    levels, cycle = _bounded(rule.levels, situation.cycle, situation.terms), situation.cycle
    if (is_capped := levels.level < rule.levels.level).any():
        # What the ceiling costs is no reason to order sooner.
        at_best = cycle.cost(levels.level, rule.penalty) / cycle.days
        levels = levels._replace(cost=np.where(is_capped, np.maximum(at_best, levels.cost), levels.cost))
    return rule._replace(levels=levels)


def _moved(rule: Rule, then: Exposure, now: Exposure, terms: Terms) -> Rule:
    """Between two fits, levels move with the forecast, and the safety stock in them with its deviation."""
    (point, level, cost), variances = rule.levels, [each.variance(each.until_next) for each in (then, now)]
    growth = np.sqrt((variances[1] + 1) / (variances[0] + 1))
    shift = np.round(now.until_next - then.until_next + (growth - 1) * np.maximum(point - then.until_next, 0))
    return rule._replace(levels=_bounded(Levels(point + shift, level + shift, cost * growth), now, terms))


class DailyRule:
    def __init__(self, terms: Terms, fill_rate: float, any_day: bool, lasts_days: int = 0) -> None:
        """A replay, which sees every day in turn, saves time with a fit that `lasts_days`."""
        self._terms, self._fill_rate, self._any_day, self._lasts_days = terms, fill_rate, any_day, lasts_days
        self._fit: tuple[Situation, Pricing, Rule] | None = None

    def weekly_look(self, day: int) -> int:
        return int(self._terms.workdays.on_or_after(day - (day - self._terms.start) % 7))

    def _fitted(self, day: int, outlook: Outlook, pricing: Pricing) -> tuple[Situation, Rule]:
        fit = self._fit
        if fit and day < fit[0].day + self._lasts_days:
            return fit[0], fit[2]
        if self._any_day or not self._terms.turns(day)[0].any():
            day = min(max(self.weekly_look(day), int(outlook.path.edges[0])), day)
        if not (fit and fit[0].day == day and fit[0].outlook is outlook and fit[1] is pricing):
            situation = Situation(day, self._terms, outlook, self._any_day)
            fit = self._fit = situation, pricing, rule_for(situation, self._fill_rate, pricing)
        return fit[0], fit[2]

    def levels(self, day: int, outlook: Outlook, pricing: Pricing) -> Levels:
        return self._fitted(day, outlook, pricing)[1].levels

    def decide(self, day: int, outlook: Outlook, pricing: Pricing, supply: Supply, is_final: bool = True) -> Decision:
        fitted, rule = self._fitted(day, outlook, pricing)
        situation = fitted.on(day, outlook)
        if situation is not fitted:
            rule = _moved(rule, fitted.cycle, situation.cycle, self._terms)
        return by_rule(situation, rule, supply, is_final)
