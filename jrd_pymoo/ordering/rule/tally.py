"""What the replay of the past has served: fading sums for each rung of margins, and the debts of the orders taken.

A *debt* is the shortage beyond what a fill rate allows, and *credit* is the opposite.
"""

import numpy as np

from ...basics.arrays import Bools, Floats
from ..terms import Terms

# What the replay tells fades by half in so many days, or in the time for _TELLING_ORDERS if that is longer.
MEMORY_DAYS = 180
# About one order of an item in five runs short, each by its own amount, and all at the end of a cycle. So it takes this
# many orders and cycles to tell the shortage to within a third, about as far as a forecast's distribution is trusted.
_TELLING_ORDERS, _TELLING_CYCLES = 100, 3
# A debt is made up within so many days, so that a quarter's figures hold, but no faster than orders can tell of it,
# and within no fewer of the delays before a new margin shows. It fades by half over so many times as long.
_REPAYMENT_DAYS, _REPAYMENT_DELAYS, _DEBT_REPAYMENTS = 60, 2, 6
# Debt and credit are kept within these multiples of the shortage that is allowed in that time: an old failure is not
# worth years of extra stock, and credit is spent slowly, as the next burst will need it.
_GREATEST_DEBT, _GREATEST_CREDIT, _GREATEST_AIM = 0.5, 1, 1.5
# A surprise that no stock would have met is remembered as at most this many times the allowed shortage.
_GREATEST_SURPRISE = 3
# Until so many days are replayed, a season may be still to come. No credit is then earned, and the surprises that no
# stock would have met are expected so many times over, for up to this share of the allowed shortage.
_SEASON_DAYS, _MORE_SURPRISES, _SURPRISE_SHARE = 330, 2, 0.5
# That holds in full where a lead time and a cycle take so many days. Quicker orders catch up by themselves.
_SLOW_DAYS = 21
# An item aims at this share of the shortage that its least fill rate allows, as chance would fail half of the items.
# Its least cost of shortage is raised up to so many times, at a debt of this share of what it aims at.
_ITEM_AIM, _GREATEST_RAISE, _FULL_ITEM_DEBT = 0.7, 16, 0.5
_TINY = 1e-12


class Tally:
    """`allowed` is the share of demand that may go short. `cycle_days` is the usual lead time and cycle."""

    def __init__(self, terms: Terms, fill_rate: float, n_rungs: int, period_days: int) -> None:
        self._weight, self.allowed = terms.weight, max(1 - fill_rate, _TINY)
        self._item_allowed = _ITEM_AIM * (1 - terms.least_fill_rate(fill_rate))
        self._orders_a_day = 1 / terms.interval.clip(min=1)
        telling_days = _TELLING_ORDERS / self._orders_a_day.sum()
        self.cycle_days = float(np.average(terms.review_days + terms.lead_days, weights=terms.rate * terms.weight))
        self._memory_days = max(MEMORY_DAYS, telling_days, 2 * self.cycle_days)
        delays = _REPAYMENT_DELAYS * (self.cycle_days + period_days)
        self._repayment_days = max(_REPAYMENT_DAYS, telling_days * _REPAYMENT_DAYS / MEMORY_DAYS, delays)
        # Fading sums: the units short at each rung, and the squares by which periods differed from the whole;
        self._short, self._squares = np.zeros((2, n_rungs))
        # the units demanded, the days with any that count, and the debt;
        self._demanded = self._days = self._debt = 0.0
        # and by item, the units demanded, those that the last rung missed, and its own debt.
        self._item_demand, self._unservable, self._item_debt = np.zeros((3, len(terms.rate)))
        self.replayed_days = 0

    def _say(self) -> Floats:
        """What each item's units count for. Surprises that come to one item alone say nothing of the others."""
        say, unservable = self._weight.copy(), self._unservable * self._weight
        worst = unservable.argmax()
        in_a_cycle = (
            say[worst] * (self._item_demand - self._unservable)[worst] * min(self.cycle_days / max(self._days, 1), 1)
        )
        usual = np.delete(unservable, worst).max(initial=0) + self.allowed * in_a_cycle
        if len(say) > 1 and unservable[worst] > usual:
            say[worst] *= usual / unservable[worst]
        return say

    def add(self, short: Floats, demand: Floats, days: int, counted_days: int) -> None:
        """One period, by item. `short` has a row for each rung, and a last one for the margins that were taken.

        Periods are what differs by chance: within one, the days of a history may be spread evenly.
        """
        memory = 0.5 ** (days / self._memory_days)
        self._days, self.replayed_days = memory * self._days + counted_days, self.replayed_days + days
        self._item_demand = memory * self._item_demand + demand
        self._unservable = memory * self._unservable + short[-2]
        self._item_debt = np.maximum(memory * self._item_debt + short[-1] - self._item_allowed * demand, 0)

        say = self._say()
        demanded, before = float(demand @ say), memory * self._short
        self._demanded = memory * self._demanded + demanded
        # One order that serves nothing is no surprise yet.
        most = _GREATEST_SURPRISE * self.allowed * self._demanded + self._daily_demand / self._orders_a_day.sum()
        self._short = np.minimum(before + short[:-1] @ say, most)
        surprise = self._short - before - self._short * demanded / max(self._demanded, _TINY)
        self._squares = memory**2 * self._squares + surprise**2

        debt = self._debt * 0.5 ** (days / (_DEBT_REPAYMENTS * self._repayment_days))
        debt += float(short[-1] @ say) - self.allowed * demanded
        most_credit = _GREATEST_CREDIT * self._repayable * (self.replayed_days > _SEASON_DAYS + days)
        self._debt = min(max(debt, -most_credit), _GREATEST_DEBT * self._repayable)

    @property
    def _daily_demand(self) -> float:
        return self._demanded / max(self._days, 1)

    @property
    def _repayable(self) -> float:
        return self.allowed * self._daily_demand * self._repayment_days

    @property
    def shares(self) -> Floats:
        """One standard error over what went short: shortage comes in bursts, and most pasts hold too few."""
        return (self._short + np.sqrt(self._squares)) / max(self._demanded, _TINY)

    def evidence(self, is_known: Bools) -> float:
        """How many times as much the replay tells as the forecast's own distribution does."""
        orders = self._days * float(is_known @ self._orders_a_day)
        # Shortage comes at the end of a cycle, so a replay of n cycles can be off by one in n, however many the items.
        cycles = self._days / self.cycle_days
        return min(orders / _TELLING_ORDERS, (cycles / _TELLING_CYCLES) ** 2) * (self._demanded > 0)

    @property
    def aim(self) -> float:
        """The share of demand that is to go short from now on."""
        most = _GREATEST_AIM
        if self.replayed_days < _SEASON_DAYS:
            surprises = _MORE_SURPRISES * self._short[-1] / max(self.allowed * self._demanded, _TINY)
            most = 1 - min(self.cycle_days / _SLOW_DAYS, 1) * min(surprises, _SURPRISE_SHARE)
        return self.allowed * min(1 - self._debt / max(self._repayable, _TINY), most)

    @property
    def raises(self) -> Floats:
        debts = self._item_debt / np.maximum(self._item_allowed * self._item_demand, _TINY)
        return _GREATEST_RAISE ** np.minimum(debts / _FULL_ITEM_DEBT, 1)
