"""The safety margin, which is one price on a unit short, fitted by replaying the past.

The past is replayed at each rung of a ladder of prices, and the price that would have served the aim is taken. One more
replay follows the prices so taken. What it has served too little or too much since the plan began, its *debt*, moves
the aim.
"""

import numpy as np

from ..basics.arrays import Floats
from ..demand.outlook import Outlook
from .decision import by_forecast
from .levels import exposure_on, forecast_levels
from .stockroom import Stockroom
from .terms import Terms

# In multiples of what it costs to hold a unit of the usual item from one order to the next.
_LADDER = np.array([0.3, 1, 1.6, 2.6, 5, 12, 35, 120, 600, 4000, 30_000])
# Half-lives in days: of what the ladder's replays tell, and of the debt.
_LADDER_DAYS, _DEBT_DAYS = 180, 365
# The past shows too few of the rare shortages, and the more so the higher the fill rate. So the aim is the allowed
# share to this power: 2.7% short for 5%, and 0.4% for 1%.
_CAUTION = 1.2
# A debt is made up over this many days, by moving the aim to no less and no more than these multiples of it.
_REPAYMENT_DAYS, _LEAST_AIM, _GREATEST_AIM = 60, 0.25, 2.5
# A surprise that no stock would have met is remembered as at most this many times the allowed shortage. Nor does the
# price, as a multiple on the ladder, pass 1 / allowed^2, or the least ceiling if that is more.
_GREATEST_SURPRISE, _LEAST_CEILING = 3, 100
# What the forecast's own distribution says counts for this many replayed orders of an item.
_MODEL_ORDERS, _NEGLIGIBLE_SHARE = 30, 0.02
# Where an item may stand between its reorder point and its level.
_STANDINGS = np.array([0.125, 0.375, 0.625, 0.875])
_TINY = 1e-12


class Margin:
    def __init__(self, terms: Terms, fill_rate: float) -> None:
        self._terms, self._allowed = terms, max(1 - fill_rate, _TINY)
        usual = float(
            np.exp(
                np.average(
                    np.log(terms.holding_cost * terms.interval.clip(min=1) / terms.weight),
                    weights=terms.rate * terms.weight,
                )
            )
        )
        self._ladder = usual * _LADDER
        self.ceiling = usual * float(np.clip(self._allowed**-2, _LEAST_CEILING, _LADDER[-1]))
        self._rungs: Stockroom | None = None
        self._followed: Stockroom | None = None
        # Fading sums of the units short at each price, the units demanded, the days and the item orders.
        self._short, self._demanded, self._days, self._orders = np.zeros(len(_LADDER)), 0.0, 0.0, 0.0
        self._debt, self._known_since = 0.0, np.full(len(terms.rate), np.inf)
        self._fitted_on: int | None = None
        self.price = 0.0

    def _opening_stock(self, day: int, outlook: Outlook, prices: Floats) -> Stockroom:
        terms = self._terms
        exposure = exposure_on(day, terms.turns(day)[1][terms.supplier], terms, outlook)
        return Stockroom(np.ceil(forecast_levels(day, terms, exposure, prices).level))

    def replay(self, day: int, outlook: Outlook, sold: Floats) -> None:
        """One more day, with the outlook that held on it.

        Stock is looked at on days with a turn and once a week, so the margin does not count on a look every day.
        """
        terms, memory = self._terms, 0.5 ** (1 / _LADDER_DAYS)
        weekly_look = terms.workdays.on_or_after(day - (day - terms.start) % 7)
        is_looked_at = terms.turns(day)[0].any() or day == weekly_look
        self._known_since = np.where(outlook.is_known, np.minimum(self._known_since, day), np.inf)
        # An item counts once an order from its own forecast can have arrived.
        counts = (day >= self._known_since + terms.lead_days + terms.review_days) * terms.weight

        def units_short(room: Stockroom, prices: Floats) -> Floats:
            if is_looked_at:
                room.order(
                    by_forecast(day, terms, outlook, prices, room.position, is_final=False).quantity,
                    terms.actual_arrival(day),
                )
            return room.serve(day, sold) @ counts

        demanded = float(np.maximum(sold, 0) @ counts)
        self._demanded, self._days = memory * self._demanded + demanded, memory * self._days + 1
        self._orders = memory * self._orders + float((counts > 0) @ (1 / terms.interval.clip(min=1)))
        self._rungs = self._rungs or self._opening_stock(day, outlook, self._ladder)
        self._short = memory * self._short + units_short(self._rungs, self._ladder)
        self._short = np.minimum(self._short, _GREATEST_SURPRISE * self._allowed * self._demanded)
        if day >= terms.start:
            price = np.array([self.price])
            self._followed = self._followed or self._opening_stock(day, outlook, price)
            short = float(units_short(self._followed, price)[0])
            self._debt = 0.5 ** (1 / _DEBT_DAYS) * self._debt + short - self._allowed * demanded

    def _expected_shares(self, day: int, outlook: Outlook) -> Floats:
        """The share of demand that goes short at each price, if the forecast's distribution is right."""
        terms, items = self._terms, np.arange(len(self._terms.rate))
        exposure = exposure_on(day, day + np.ceil(terms.review_days).astype(np.int64), terms, outlook)
        low, high = forecast_levels(day, terms, exposure, self._ladder)
        between = exposure.until_next - exposure.until_arrival
        # An item that sells more in a turn than lies between the two is at its level after every turn.
        lowest = np.where(high - low < between, high, low)
        short = exposure.preventable(lowest + _STANDINGS[:, None, None] * (high - lowest), items).mean(axis=0)
        per_day = terms.weight / exposure.wait_days
        return short @ per_day / max(between @ per_day, _TINY)

    def _aim(self) -> float:
        repayable = self._allowed * self._demanded / max(self._days, 1) * _REPAYMENT_DAYS
        steering = np.clip(1 - self._debt / max(repayable, _TINY), _LEAST_AIM, _GREATEST_AIM)
        return float(self._allowed**_CAUTION * steering)

    def refit(self, day: int, outlook: Outlook) -> None:
        """Set the price for the period that starts on this day."""
        if day != self._fitted_on:
            self._fitted_on, self.price = day, min(self._fitted_price(day, outlook), self.ceiling)

    def _fitted_price(self, day: int, outlook: Outlook) -> float:
        shares = self._short / max(self._demanded, _TINY)
        model_share = _MODEL_ORDERS / (_MODEL_ORDERS + self._orders * (self._demanded > 0))
        if model_share > _NEGLIGIBLE_SHARE:
            shares += model_share * (self._expected_shares(day, outlook) - shares)
        # Shortage falls as the price rises, though chance may say otherwise between two rungs.
        log_shares = np.log(np.maximum(np.minimum.accumulate(shares), _TINY))
        log_aim = np.log(max(self._aim(), _TINY))
        if log_shares[-1] > log_aim:
            return np.inf
        rung = int(np.argmax(log_shares <= log_aim))
        pair = [rung, max(rung - 1, 0)]
        return float(np.exp(np.interp(log_aim, log_shares[pair], np.log(self._ladder[pair]))))
