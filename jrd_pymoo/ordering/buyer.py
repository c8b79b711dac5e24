"""The buyer, who learns from sales as they come in and decides each day's orders. Orders and backtests share it."""

from typing import Literal, get_args

import numpy as np

from ..basics import checks
from ..basics.arrays import Floats
from ..demand.forecast import Forecaster
from ..demand.history import History
from ..demand.outlook import Given
from ..demand.timeline import timeline_of
from .decision import Decision
from .rule.daily import DailyRule
from .rule.margin import Margin
from .terms import Terms

OrderDays = Literal["fixed", "any"]
# Forecasts follow season and trend for this many days past the next arrival.
_REACH_DAYS = 120
# The replay of the past begins once forecasts have so many days to go by, and at most so many before the plan.
_LEARNING_DAYS, _REPLAYED_DAYS = 28, 730
_MAX_ITEM_DAYS = 2e8


def is_any_day(order_days: object) -> bool:
    return checks.one_of("order_days", order_days, get_args(OrderDays)) == "any"


class Buyer:
    """Days must be asked for in order. What is decided on a day depends on no period that has not ended by then."""

    def __init__(
        self, terms: Terms, history: History, fill_rate: float, given: Given | None = None, any_day: bool = False
    ) -> None:
        self._terms, self.sales = terms, timeline_of(history)
        horizon, first = terms.lead_days + terms.review_days, int(self.sales.edges[0])
        if len(horizon) * (days := self.sales.edges[-1] - first) > _MAX_ITEM_DAYS:
            raise ValueError(f"history has {days:,} days of {len(horizon):,} items, too many to replay: shorten it")
        prior = terms.outlook(first, given)
        self._forecaster = Forecaster(history, self.sales, horizon, horizon.max() + _REACH_DAYS, prior)
        self._margin = Margin(terms, fill_rate, any_day)
        self._rule, self._other_rule = (DailyRule(terms, fill_rate, choice) for choice in (any_day, not any_day))
        self._first_replayed = max(first + _LEARNING_DAYS, terms.start - _REPLAYED_DAYS)
        self._ends = self.sales.edges[1:][self.sales.units.any(axis=1)]

    def known_until(self, day: int) -> int:
        """The end of the last period with sales that has ended by a day. Later days are unknown, and not empty."""
        return int(self._ends[self._ends <= day].max(initial=self.sales.edges[0]))

    def _learn_until(self, day: int) -> None:
        forecaster, known = self._forecaster, self.known_until(day)
        while (period := forecaster.period)[1] <= known:
            # No replay follows the price before the plan starts.
            if period[1] > self._terms.start:
                self._margin.refit(period[0], forecaster.outlook)
            for past in range(max(period[0], self._first_replayed), period[1]):
                self._margin.replay(past, forecaster.outlook, self.sales.on(past))
            self._margin.end_period()
            forecaster.learn()
        self._margin.refit(period[0], forecaster.outlook)

    @property
    def is_stretched(self) -> bool:
        """Whether the margin is as high as it goes."""
        return self._margin.is_stretched

    def decide(self, day: int, position: Floats, otherwise: bool = False) -> Decision:
        """With `otherwise`, as if the other choice of order days had been made, at the same margin."""
        self._learn_until(day)
        rule = self._other_rule if otherwise else self._rule
        return rule.decide(day, self._forecaster.outlook, np.array([self._margin.value]), position)
