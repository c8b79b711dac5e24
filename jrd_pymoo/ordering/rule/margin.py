"""The margin: the one price on shortage, as a multiple of the usual one, at which the orders serve the fill rate.

Real demand is not quite what a forecast's distribution says. So the past is replayed at each rung of a ladder of
margins, and the one that would have served the aim is taken. Where the past has few orders, a trial on the forecast's
own distribution stands in for it. One more replay follows the margins so taken. What it has served too little or too
much since the plan began, its *debt*, moves the aim.
"""

import numpy as np

from ...basics.arrays import Floats
from ...demand.outlook import Outlook
from ..stockroom import Stockroom
from ..terms import Terms
from .daily import DailyRule, rule_for
from .fitting import Situation
from .trials import try_out

# Shortage goes about as 1 / margin, so few rungs will do. Past the last, stock grows for next to no service.
_LADDER = 4.0 ** np.arange(-2, 4)
# What the replay tells fades by half in so many days, or in the time for _TELLING_ORDERS if that is longer.
_LADDER_DAYS = 180
# About one order of an item in five runs short, each by its own amount, and all at the end of a cycle. So it takes this
# many orders and cycles to tell the shortage to within a third, about as far as a forecast's distribution is trusted.
_TELLING_ORDERS, _TELLING_CYCLES = 100, 3
# A trial is not worth its time if it would count for less than this. It takes so many looks at an item, and in a cycle.
_NEGLIGIBLE_SHARE, _TRIAL_WORK, _TRIAL_LOOKS = 0.05, 150_000, 7
# A debt is made up within so many days, so that a quarter's figures hold, but no faster than orders can tell of it.
# It fades by half over so many times as long, as service is judged by the year.
_REPAYMENT_DAYS, _DEBT_REPAYMENTS = 60, 6
# The aim stays between these multiples of the allowed shortage. Credit is spent slowly, as the next burst will need it.
_LEAST_AIM, _GREATEST_AIM = 0.25, 1.5
# No margin is raised for a shortage that is within this ratio of the least that any margin gives.
_WORTHWHILE = 1.1
# A surprise that no stock would have met is remembered as at most this many times the allowed shortage.
_GREATEST_SURPRISE = 3
# Fitting is most of a replay's work, and a forecast seldom changes its shape within so many days.
_FIT_DAYS = 28
_TINY = 1e-12


class Margin:
    def __init__(self, terms: Terms, fill_rate: float, any_day: bool) -> None:
        self._terms, self._fill_rate, self._any_day = terms, fill_rate, any_day
        self._allowed, self._rule = max(1 - fill_rate, _TINY), DailyRule(terms, fill_rate, any_day, _FIT_DAYS)
        shares = terms.rate * terms.weight / (terms.rate @ terms.weight)
        self._orders_a_day = float((1 / terms.interval.clip(min=1)).sum())
        telling_days = _TELLING_ORDERS / self._orders_a_day
        # A new margin shows only after a lead time and a cycle. Steering any faster would swing.
        self._cycle_days = float(shares @ (terms.review_days + terms.lead_days))
        self._ladder_days = max(_LADDER_DAYS, telling_days, 2 * self._cycle_days)
        self._repayment_days = max(_REPAYMENT_DAYS, telling_days * _REPAYMENT_DAYS / _LADDER_DAYS, self._cycle_days)
        self._rungs: Stockroom | None = None
        self._followed: Stockroom | None = None
        # Fading sums of the units short at each rung, of the units demanded and of the days with any.
        self._short, self._demanded, self._days = np.zeros(len(_LADDER)), 0.0, 0.0
        # The same two since the last fit, and the fading sum of squares by which such periods differed from the whole.
        self._fresh_short, self._fresh_demanded, self._squares = np.zeros(len(_LADDER)), 0.0, np.zeros(len(_LADDER))
        self._debt, self._known_since = 0.0, np.full(len(terms.rate), np.inf)
        self._trial: tuple[int, Floats] | None = None
        self._fitted_on: int | None = None
        self.value, self.is_stretched = 1.0, False

    def _order(self, day: int, outlook: Outlook) -> None:
        margins = np.r_[_LADDER, self.value] if day >= self._terms.start else _LADDER
        if not self._rungs or (day >= self._terms.start and not self._followed):
            opening = np.ceil(self._rule.levels(day, outlook, margins).level)
            self._rungs = self._rungs or Stockroom(opening[: len(_LADDER)])
            self._followed = Stockroom(opening[-1:]) if day >= self._terms.start else None
        rooms = [room for room in (self._rungs, self._followed) if room]
        position = np.vstack([room.position for room in rooms])
        quantity = self._rule.decide(day, outlook, margins, position, is_final=False).quantity
        arrival = self._terms.actual_arrival(day)
        for room, own in zip(rooms, np.split(quantity, [len(_LADDER)]), strict=False):
            room.order(own, arrival)

    def replay(self, day: int, outlook: Outlook, sold: Floats) -> None:
        """One more day, with the outlook that held on it. On fixed days, it counts on a look only once a week."""
        terms, memory = self._terms, 0.5 ** (1 / self._ladder_days)
        if self._any_day or not self._rungs or day == self._rule.weekly_look(day) or terms.turns(day)[0].any():
            self._order(day, outlook)
        assert self._rungs
        self._known_since = np.where(outlook.is_known, np.minimum(self._known_since, day), np.inf)
        # An item counts once an order from its own forecast can have arrived.
        counts = (day >= self._known_since + terms.lead_days + terms.review_days) * terms.weight
        demanded = float(np.maximum(sold, 0) @ counts)
        self._demanded, self._days = memory * self._demanded + demanded, memory * self._days + counts.any()
        short = self._rungs.serve(day, sold) @ counts
        self._short, self._squares = memory * self._short + short, memory**2 * self._squares
        self._fresh_short, self._fresh_demanded = self._fresh_short + short, self._fresh_demanded + demanded
        if self._followed:
            self._debt *= 0.5 ** (1 / (_DEBT_REPAYMENTS * self._repayment_days))
            # The opening stock serves everything until an order could have come, which earns no credit.
            counts = counts * (day >= terms.start + terms.lead_days)
            self._debt += float((self._followed.serve(day, sold)[0] - self._allowed * np.maximum(sold, 0)) @ counts)

    def _chance(self) -> float:
        """The shortage of one order that serves nothing, which is no surprise yet."""
        return self._demanded / max(self._days, 1) / self._orders_a_day

    def _tried_shares(self, day: int, outlook: Outlook) -> Floats:
        """The share of demand that goes short at each rung, if the forecast's distribution is right."""
        if not self._trial or day >= self._trial[0] + _LADDER_DAYS:
            interval = float(np.median(self._terms.review_days))
            if self._any_day:
                interval = Situation(day, self._terms, outlook, True).intervals[0]
            looks = np.clip(_TRIAL_WORK // (len(_LADDER) * len(self._terms.rate) * _TRIAL_LOOKS), 1, _TRIAL_LOOKS)
            step = max(int(interval // looks), 1)
            terms, steady = self._terms.in_steps(day, step), outlook.evened(day, self._terms.interval)
            first = Situation(day, terms, steady, self._any_day, step)
            rule = rule_for(first, self._fill_rate, _LADDER)
            trial = try_out(
                lambda look: first.on(day + look * step, steady), rule, interval / step, _TRIAL_WORK, seed=0
            )
            self._trial = day, trial.short @ terms.weight / max(float(first.soon.rate @ terms.weight), _TINY)
        return self._trial[1]

    def end_period(self) -> None:
        """Periods are what differs by chance: within one, the days of a history may be spread evenly."""
        most = _GREATEST_SURPRISE * self._allowed * self._demanded + self._chance()
        fresh = self._fresh_short - np.maximum(self._short - most, 0)
        self._short = np.minimum(self._short, most)
        self._squares += (fresh - self._short * self._fresh_demanded / max(self._demanded, _TINY)) ** 2
        self._fresh_short, self._fresh_demanded = np.zeros(len(_LADDER)), 0.0

    def _replayed_shares(self) -> Floats:
        """One standard error over what the replay shows: shortage comes in bursts, and most pasts hold too few."""
        return (self._short + np.sqrt(self._squares)) / max(self._demanded, _TINY)

    def _aim(self) -> float:
        repayable = self._allowed * self._demanded / max(self._days, 1) * self._repayment_days
        steering = 1 - self._debt / max(repayable, _TINY)
        return float(self._allowed * np.clip(steering, _LEAST_AIM, _GREATEST_AIM))

    def refit(self, day: int, outlook: Outlook) -> None:
        """Set the margin for the period that starts on this day."""
        if day == self._fitted_on:
            return
        shares = self._replayed_shares()
        orders = self._days * float(((self._known_since < day) / self._terms.interval.clip(min=1)).sum())
        # Shortage comes at the end of a cycle, so a replay of n cycles can be off by one in n, however many the items.
        evidence = min(orders / _TELLING_ORDERS, (self._days / self._cycle_days / _TELLING_CYCLES) ** 2)
        if (trial_share := 1 / (1 + evidence * (self._demanded > 0))) > _NEGLIGIBLE_SHARE:
            shares += trial_share * (self._tried_shares(day, outlook) - shares)
        # Shortage falls as the margin rises, though chance may say otherwise between two rungs.
        log_shares = np.log(np.maximum(np.minimum.accumulate(shares), _TINY))
        log_aim = max(np.log(self._aim()), log_shares[-1] + np.log(_WORTHWHILE))
        rung = int(np.argmax(log_shares <= log_aim))
        pair = [rung, max(rung - 1, 0)]
        found = np.exp(np.interp(log_aim, log_shares[pair], np.log(_LADDER[pair])))
        self._fitted_on, self.value = day, float(found)
        self.is_stretched = bool(log_shares[-1] > np.log(self._allowed))
