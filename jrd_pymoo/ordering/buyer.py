"""The buyer, who learns from sales as they come in and decides each day's orders. Orders and backtests share it."""

import numpy as np

from ..basics.arrays import Floats
from ..demand.forecast import Forecaster
from ..demand.history import History
from ..demand.outlook import Given
from ..demand.timeline import timeline_of
from .decision import Decision, by_forecast
from .margin import Margin
from .terms import Terms

# Forecasts follow season and trend for this many days past the next arrival.
_REACH_DAYS = 120
# The replay of the past begins once forecasts have so many days to go by, and at most so many before the plan.
_LEARNING_DAYS, _REPLAYED_DAYS = 28, 730
_MAX_ITEM_DAYS = 2e8


class Buyer:
    """Days must be asked for in order. What is decided on a day depends on no period that has not ended by then."""

    def __init__(self, terms: Terms, history: History, fill_rate: float, given: Given | None = None) -> None:
        self._terms, self.sales = terms, timeline_of(history)
        horizon, first = terms.lead_days + terms.review_days, int(self.sales.edges[0])
        if len(horizon) * (days := self.sales.edges[-1] - first) > _MAX_ITEM_DAYS:
            raise ValueError(f"history has {days:,} days of {len(horizon):,} items, too many to replay: shorten it")
        prior = terms.outlook(first, given)
        self._forecaster = Forecaster(history, self.sales, horizon, horizon.max() + _REACH_DAYS, prior)
        self._margin = Margin(terms, fill_rate)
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
            forecaster.learn()
        self._margin.refit(period[0], forecaster.outlook)

    @property
    def is_stretched(self) -> bool:
        """Whether the margin is as high as it goes."""
        return self._margin.price >= self._margin.ceiling

    def decide(self, day: int, position: Floats) -> Decision:
        self._learn_until(day)
        return by_forecast(day, self._terms, self._forecaster.outlook, np.array([self._margin.price]), position)
