"""The buyer, who learns from sales as they come in and decides each day's orders. Orders and backtests share it."""

import numpy as np

from ..basics.arrays import Bools
from ..demand.history import History
from ..demand.learning.learner import Learner
from ..demand.timeline import Timeline, edges_of
from ..demand.told import Told
from .brief import Brief
from .decision import Decision
from .rule.calls import with_usual_calls
from .rule.daily import DailyRule
from .rule.margin import Margin
from .supply import Supply
from .terms import Terms

# The replay of the past begins once forecasts have so many days to go by.
_LEARNING_DAYS = 28


def out_of_reach(within_reach: float) -> str:
    return (
        f"Lately no reasonable stock under the ceiling would have served the fill rate; about {within_reach:.1%} is "
        "in reach. Ask for less, tell of events ahead, or raise the ceiling with --max-cover-days."
    )


class Buyer:
    """Days must be asked for in order. What is decided on a day depends on no period that has not ended by then.

    `terms` are the plan's, with the calls between its days that the levels count on.
    """

    def __init__(self, terms: Terms, history: History, told: Told, brief: Brief) -> None:
        terms = self.terms = terms if brief.any_day else with_usual_calls(terms)
        self._brief, edges = brief, edges_of(history, np.arange(history.n_periods + 1))
        self._first = int(edges[0])
        self.learner = Learner(
            history, told, terms.lead_days, terms.lead_days + terms.review_days, terms.outlook(self._first)
        )
        self.margin = Margin(
            terms.starting(self._first), brief.fill_rate, brief.any_day, len(range(*self.learner.forecaster.period))
        )
        self._rule, self._other_rule = (
            DailyRule(terms, brief.fill_rate, choice) for choice in (brief.any_day, not brief.any_day)
        )
        self._is_stocked: Bools = ~brief.on_demand(history.names)
        self._ends = edges[1:][np.bincount(history.period, history.quantity != 0, history.n_periods) > 0]
        self._look_ahead()

    def _look_ahead(self) -> None:
        self._outlook, self._ordinary_outlook = (
            self._brief.limited(outlook, self.terms, self._is_stocked)
            for outlook in (self.learner.outlook, self.learner.ordinary_outlook)
        )

    def known_until(self, day: int) -> int:
        """The end of the last period with sales that has ended by a day. Later days are unknown, and not empty."""
        return int(self._ends[self._ends <= day].max(initial=self._first))

    def _learn_until(self, day: int) -> None:
        """The past is replayed without its events, so that they set no margin for ordinary days."""
        learner, known = self.learner, self.known_until(day)
        while (days := range(*learner.forecaster.period)).stop <= known:
            outlook, period = self._ordinary_outlook, learner.learn()
            if replayed := range(max(days.start, self._first + _LEARNING_DAYS), days.stop):
                self.margin.refit(days.start, outlook)
                demand = Timeline(period.edges, period.ordinary)
                self.margin.replay(replayed, outlook, demand, ~period.is_event & self._is_stocked)
            self._look_ahead()
        self.margin.refit(days.start, self._ordinary_outlook)

    def decide(self, day: int, supply: Supply, otherwise: bool = False) -> Decision:
        """With `otherwise`, as if the other choice of order days had been made, at the same margin."""
        self._learn_until(day)
        rule = self._other_rule if otherwise else self._rule
        return rule.decide(day, self._outlook, self.margin.pricing, supply)
