"""The margin: the one price on shortage, as a multiple of the usual one, at which the orders serve the fill rate.

Real demand is not quite what a forecast's distribution says. So the past is replayed at each rung of a ladder of
margins, and the one that would have served the aim is taken. Where the past has few orders, a trial on the forecast's
own distribution stands in for it. One more replay follows the margins so taken. What it has served too little or too
much, its *debt*, moves the aim. Each item has a debt of its own too, against its least fill rate.
"""

import numpy as np

from ...basics.arrays import Bools, Floats
from ...demand.outlook import Outlook
from ..shelves import Shelves
from ..terms import Terms
from .daily import DailyRule, Pricing, rule_for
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
# A debt is made up within so many days, so that a quarter's figures hold, but no faster than orders can tell of it,
# and within no fewer of the delays before a new margin shows. It fades by half over so many times as long.
_REPAYMENT_DAYS, _REPAYMENT_DELAYS, _DEBT_REPAYMENTS = 60, 2, 6
# Debt and credit are kept within these multiples of the shortage that is allowed in that time: an old failure is not
# worth years of extra stock.
_GREATEST_DEBT, _GREATEST_CREDIT = 0.5, 1
# The aim stays between these multiples of the allowed shortage. Credit is spent slowly, as the next burst will need it.
_LEAST_AIM, _GREATEST_AIM = 0.25, 1.5
# No margin is raised for a shortage that is within this ratio of the least that any margin gives.
_WORTHWHILE = 1.1
# A surprise that no stock would have met is remembered as at most this many times the allowed shortage.
_GREATEST_SURPRISE = 3
# Until so many days are replayed, a season may be still to come. Credit is then not spent, and the surprises that no
# stock would have met are expected so many times over, for up to this share of the allowed shortage.
_SEASON_DAYS, _MORE_SURPRISES, _SURPRISE_SHARE = 330, 2, 0.5
# Stock that is left from higher levels serves well, but says nothing of a margin. So it halves in so many days.
_LEFTOVER_DAYS = 30
# The margin moves half of the way in so many days, as stock that a passing high buys is there to stay.
_MOVING_DAYS = 10
# An item aims at this share of the shortage that its least fill rate allows, as chance would fail half of the items.
# Its least cost of shortage is raised up to so many times, at a debt of this share of what it aims at.
_ITEM_AIM, _GREATEST_RAISE, _FULL_ITEM_DEBT = 0.7, 8, 0.5
# Fitting is most of a replay's work, and a forecast seldom changes its shape within so many days.
_FIT_DAYS = 28
# A surprise that swamps every rung tells none apart, and is no reason for a margin under this.
_SWAMPED_MARGIN = 0.5
_TINY = 1e-12


class Margin:
    """
    Attributes
    ----------
    pricing
        For today's orders.
    within_reach
        If no margin would have served the fill rate, the most that any would have.
    """

    def __init__(self, terms: Terms, fill_rate: float, any_day: bool, period_days: int) -> None:
        self._terms, self._fill_rate, self._any_day = terms, fill_rate, any_day
        self._allowed, self._rule = max(1 - fill_rate, _TINY), DailyRule(terms, fill_rate, any_day, _FIT_DAYS)
        shares, size = terms.rate * terms.weight / (terms.rate @ terms.weight), len(terms.rate)
        self._orders_a_day = float((1 / terms.interval.clip(min=1)).sum())
        telling_days = _TELLING_ORDERS / self._orders_a_day
        # A new margin shows only after a lead time and a cycle. Steering any faster would swing.
        self._cycle_days = float(shares @ (terms.review_days + terms.lead_days))
        self._ladder_days = max(_LADDER_DAYS, telling_days, 2 * self._cycle_days)
        self._repayment_days = max(
            _REPAYMENT_DAYS,
            telling_days * _REPAYMENT_DAYS / _LADDER_DAYS,
            _REPAYMENT_DELAYS * (self._cycle_days + period_days),
        )
        # A row for each rung, and a last one that follows the margins taken.
        self._shelves: Shelves | None = None
        # In this period: the units short by row and item, the units demanded, and the days with any that count.
        self._fresh_short, self._fresh_demanded = np.zeros((len(_LADDER) + 1, size)), np.zeros(size)
        self._fresh_days = self._replayed_days = 0
        # Fading sums of those, and of the squares by which periods differed from the whole.
        self._short, self._squares, self._demanded, self._days = *np.zeros((2, len(_LADDER))), 0.0, 0.0
        # By item, fading sums of the units demanded, of those that the last rung missed, and of the item's own debt.
        self._item_demand, self._unservable, self._item_debt = np.zeros((3, size))
        self._debt, self._known_since = 0.0, np.full(size, np.inf)
        self._trial: tuple[int, Floats] | None = None
        self._fitted_on: int | None = None
        self.pricing = Pricing(np.ones(1))
        self.within_reach: float | None = None

    def replay(self, day: int, outlook: Outlook, demand: Floats, counts: Bools) -> None:
        """One more day, with the outlook that held on it. On fixed days, it counts on a look only once a week."""
        terms, pricing = self._terms, self.pricing._replace(margins=np.r_[_LADDER, self.pricing.margins])
        if not self._shelves:
            self._shelves = Shelves(terms, day, np.ceil(self._rule.levels(day, outlook, pricing).level))
        if self._any_day or day == self._rule.weekly_look(day) or terms.turns(day)[0].any():
            decision = self._rule.decide(day, outlook, pricing, self._shelves.supply(day), is_final=False)
            self._shelves.order(day, decision.quantity)
            if day == self._rule.weekly_look(day):
                self._shelves.shed(
                    np.ceil(decision.levels.level) + terms.quantities.least - 1, 1 - 0.5 ** (7 / _LEFTOVER_DAYS)
                )
        self._known_since = np.where(outlook.is_known, np.minimum(self._known_since, day), np.inf)
        # An item counts once an order from its own forecast can have arrived.
        counts = counts & (day >= self._known_since + terms.lead_days + terms.review_days)
        self._fresh_short += self._shelves.serve(day, demand) * counts
        self._fresh_demanded += np.maximum(demand, 0) * counts
        self._fresh_days += bool(counts.any())

    def _chance(self) -> float:
        """The shortage of one order that serves nothing, which is no surprise yet."""
        return self._demanded / max(self._days, 1) / self._orders_a_day

    def _tried_shares(self, day: int, outlook: Outlook) -> Floats:
        """The share of demand that goes short at each rung, if the forecast's distribution is right."""
        if not self._trial or not self._replayed_days or day >= self._trial[0] + _LADDER_DAYS:
            interval = float(np.median(self._terms.review_days))
            if self._any_day:
                interval = Situation(day, self._terms, outlook, True).intervals[0]
            looks = np.clip(_TRIAL_WORK // (len(_LADDER) * len(self._terms.rate) * _TRIAL_LOOKS), 1, _TRIAL_LOOKS)
            step = max(int(interval // looks), 1)
            terms, steady = self._terms.in_steps(day, step), outlook.evened(day, self._terms.interval)
            first = Situation(day, terms, steady, self._any_day, step)
            rule = rule_for(first, self._fill_rate, Pricing(_LADDER))
            trial = try_out(
                lambda look: first.on(day + look * step, steady), rule, interval / step, _TRIAL_WORK, seed=0
            )
            self._trial = day, trial.short @ terms.weight / max(float(first.soon.rate @ terms.weight), _TINY)
        return self._trial[1]

    def _say(self) -> Floats:
        """What each item's units count for. Surprises that come to one item alone say nothing of the others."""
        weight = self._terms.weight.copy()
        unservable = self._unservable * weight
        worst = unservable.argmax()
        usual = np.delete(unservable, worst).max(initial=0) + self._allowed * weight[worst] * self._item_demand[
            worst
        ] * self._cycle_days / max(self._days, self._cycle_days)
        if len(weight) > 1 and unservable[worst] > usual:
            weight[worst] *= usual / unservable[worst]
        return weight

    def end_period(self, days: int) -> None:
        """Periods are what differs by chance: within one, the days of a history may be spread evenly."""
        memory, debt_memory = 0.5 ** (days / np.array([self._ladder_days, _DEBT_REPAYMENTS * self._repayment_days]))
        self._days, self._replayed_days = memory * self._days + self._fresh_days, self._replayed_days + days
        self._item_demand = memory * self._item_demand + self._fresh_demanded
        self._unservable = memory * self._unservable + self._fresh_short[-2]
        say = self._say()
        (*fresh, followed), demanded = self._fresh_short @ say, float(self._fresh_demanded @ say)
        self._demanded, before = memory * self._demanded + demanded, memory * self._short
        self._short = np.minimum(before + fresh, _GREATEST_SURPRISE * self._allowed * self._demanded + self._chance())
        surprise = self._short - before - self._short * demanded / max(self._demanded, _TINY)
        self._squares = memory**2 * self._squares + surprise**2
        least, most = np.array([-_GREATEST_CREDIT, _GREATEST_DEBT]) * self._repayable()
        self._debt = float(np.clip(debt_memory * self._debt + followed - self._allowed * demanded, least, most))
        owed = self._fresh_short[-1] - self._item_allowed * self._fresh_demanded
        self._item_debt = np.maximum(memory * self._item_debt + owed, 0)
        self._fresh_short, self._fresh_demanded, self._fresh_days = 0 * self._fresh_short, 0 * self._fresh_demanded, 0

    def _repayable(self) -> float:
        return self._allowed * self._demanded / max(self._days, 1) * self._repayment_days

    @property
    def _item_allowed(self) -> Floats:
        return _ITEM_AIM * (1 - self._terms.least_fill_rate(self._fill_rate))

    def _raises(self) -> Floats:
        debts = self._item_debt / np.maximum(self._item_allowed * self._item_demand, _TINY)
        return _GREATEST_RAISE ** np.minimum(debts / _FULL_ITEM_DEBT, 1)

    def _replayed_shares(self) -> Floats:
        """One standard error over what the replay shows: shortage comes in bursts, and most pasts hold too few."""
        return (self._short + np.sqrt(self._squares)) / max(self._demanded, _TINY)

    def _aim(self) -> float:
        steering = 1 - self._debt / max(self._repayable(), _TINY)
        most = _GREATEST_AIM
        if self._replayed_days < _SEASON_DAYS:
            most = 1 - min(
                _MORE_SURPRISES * self._short[-1] / max(self._allowed * self._demanded, _TINY), _SURPRISE_SHARE
            )
        return float(self._allowed * np.clip(steering, _LEAST_AIM, most))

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
        least_short = float(np.exp(log_shares[-1]))
        self.within_reach = max(1 - least_short, 0) if least_short > self._allowed else None
        found = found if self.within_reach is None else max(found, _SWAMPED_MARGIN)
        if self._fitted_on is not None and self._replayed_days:
            found *= (self.pricing.margins[0] / found) ** (0.5 ** ((day - self._fitted_on) / _MOVING_DAYS))
        self._fitted_on, self.pricing = day, Pricing(np.array([found]), self._raises())
