"""The rule for a fill rate, on a forecast that changes. It is fitted on each turn and once a week."""

import numpy as np

from ...basics.arrays import Floats
from ...demand.outlook import Outlook
from ..decision import Decision, by_rule
from ..terms import Terms
from .choice import Rule
from .exposure import Exposure
from .fitting import Situation
from .levels import Levels

# Finer costs than at so many positions add nothing to a forecast, whose own error is far larger.
_POSITIONS = 12


def rule_for(situation: Situation, fill_rate: float, margins: Floats) -> Rule:
    """A row for each margin, which is a price on shortage as a multiple of the usual one for the fill rate."""
    rule = situation.rule(situation.penalty(fill_rate, margins), _POSITIONS)
    point, level, cost = rule.levels
    # An item that a customer waits for is always low.
    return rule._replace(levels=Levels(np.maximum(point, 0), np.maximum(level, 0), cost))


def _moved(rule: Rule, then: Exposure, now: Exposure) -> Rule:
    """Between two fits, levels move with the forecast, and the safety stock in them with its deviation."""
    (point, level, cost), variances = rule.levels, [each.variance(each.until_next) for each in (then, now)]
    growth = np.sqrt((variances[1] + 1) / (variances[0] + 1))
    shift = np.round(now.until_next - then.until_next + (growth - 1) * np.maximum(point - then.until_next, 0))
    return rule._replace(levels=Levels(np.maximum(point + shift, 0), np.maximum(level + shift, 0), cost * growth))


class DailyRule:
    def __init__(self, terms: Terms, fill_rate: float, any_day: bool, lasts_days: int = 0) -> None:
        """A replay, which sees every day in turn, saves time with a fit that `lasts_days`."""
        self._terms, self._fill_rate, self._any_day, self._lasts_days = terms, fill_rate, any_day, lasts_days
        self._fit: tuple[Situation, Floats, Rule] | None = None

    def weekly_look(self, day: int) -> int:
        return int(self._terms.workdays.on_or_after(day - (day - self._terms.start) % 7))

    def _fitted(self, day: int, outlook: Outlook, margins: Floats) -> tuple[Situation, Rule]:
        fit = self._fit
        if fit and day < fit[0].day + self._lasts_days and len(margins) == len(fit[1]):
            return fit[0], fit[2]
        if self._any_day or not self._terms.turns(day)[0].any():
            day = min(max(self.weekly_look(day), int(outlook.path.edges[0])), day)
        if not (fit and fit[0].day == day and fit[0].outlook is outlook and np.array_equal(fit[1], margins)):
            situation = Situation(day, self._terms, outlook, self._any_day)
            fit = self._fit = situation, margins, rule_for(situation, self._fill_rate, margins)
        return fit[0], fit[2]

    def levels(self, day: int, outlook: Outlook, margins: Floats) -> Levels:
        return self._fitted(day, outlook, margins)[1].levels

    def decide(self, day: int, outlook: Outlook, margins: Floats, position: Floats, is_final: bool = True) -> Decision:
        fitted, rule = self._fitted(day, outlook, margins)
        situation = fitted.on(day, outlook)
        if situation is not fitted:
            rule = _moved(rule, fitted.cycle, situation.cycle)
        return by_rule(situation, rule, position, is_final)
