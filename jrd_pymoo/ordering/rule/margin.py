"""The margin: the one price on shortage, as a multiple of the usual one, at which the orders serve the fill rate.

Real demand is not quite what a forecast's distribution says. So the past is replayed at each rung of a ladder of
margins, and the one that would have served the aim is taken. Where the past has few orders, a trial on the forecast's
own distribution stands in for it. One more replay follows the margins so taken, and what it serves moves the aim.
All of it runs from the history's beginning, so it does not depend on when a plan starts.
"""

import numpy as np

from ...basics.arrays import Bools, Floats
from ...demand.outlook import Outlook
from ...demand.timeline import Timeline
from ..shelves import Shelves
from ..terms import Terms
from .daily import DailyRule, Pricing, rule_for
from .fitting import Situation
from .tally import MEMORY_DAYS, Tally
from .trials import try_out

# Shortage goes about as 1 / margin, so few rungs will do. Past the last, stock grows for next to no service.
_LADDER = 4.0 ** np.arange(-2, 4)
# A trial is not worth its time if it would count for less than this. It takes so many looks at an item, and in a cycle.
_NEGLIGIBLE_SHARE, _TRIAL_WORK, _TRIAL_LOOKS = 0.05, 150_000, 7
# No margin is raised for a shortage that is within this ratio of the least that any margin gives.
_WORTHWHILE = 1.15
# A surprise that swamps every rung tells none apart, and is no reason for a margin under this.
_SWAMPED_MARGIN = 0.5
# Stock that is left from higher levels serves well, but says nothing of a margin. So it halves in so many days,
# or in a lead time and a cycle.
_LEFTOVER_DAYS = 30
# The margin moves half of the way in so many days, as stock that a passing high buys is there to stay.
_MOVING_DAYS = 15
# Fitting is most of a replay's work, and a forecast seldom changes its shape within so many days, or a shelf life.
_FIT_DAYS = 28
_TINY = 1e-12


class Margin:
    """
    Attributes
    ----------
    pricing
        For today's orders.
    within_reach
        If no margin that is worth its stock would have served the fill rate, the most that one would have.
    """

    def __init__(self, terms: Terms, fill_rate: float, any_day: bool, period_days: int) -> None:
        self._terms, self._fill_rate, self._any_day = terms, fill_rate, any_day
        self._rule = DailyRule(terms, fill_rate, any_day, int(min(_FIT_DAYS, terms.shelf_days.min())))
        self._tally = Tally(terms, fill_rate, len(_LADDER), period_days)
        # A row for each rung, and a last one that follows the margins taken.
        self._shelves: Shelves | None = None
        self._known_since = np.full(len(terms.rate), np.inf)
        self._trial: tuple[int, Floats] | None = None
        self._fitted_on: int | None = None
        self.pricing = Pricing(np.ones(1))
        self.within_reach: float | None = None

    def _order(self, day: int, outlook: Outlook, pricing: Pricing, shelves: Shelves) -> None:
        """On fixed days, the replay counts on a look at the stock only once a week."""
        terms, is_weekly_look = self._terms, day == self._rule.weekly_look(day)
        if not (self._any_day or is_weekly_look or terms.turns(day)[0].any()):
            return
        decision = self._rule.decide(day, outlook, pricing, shelves.supply(day), is_final=False)
        shelves.order(day, decision.quantity)
        if is_weekly_look:
            # Stock that expires is gone soon enough.
            highest = np.where(np.isinf(terms.shelf_days), np.ceil(decision.levels.level), np.inf)
            half_life = max(_LEFTOVER_DAYS, self._tally.cycle_days)
            shelves.shed(highest + terms.quantities.least - 1, 1 - 0.5 ** (7 / half_life))

    def replay(self, days: range, outlook: Outlook, demand: Timeline, counts: Bools) -> None:
        """One more period, with the outlook that held in it. `counts` marks the cells of `demand` that are tallied."""
        terms, pricing = self._terms, self.pricing._replace(margins=np.r_[_LADDER, self.pricing.margins])
        if not self._shelves:
            self._shelves = Shelves(terms, days.start, np.ceil(self._rule.levels(days.start, outlook, pricing).level))
        self._known_since = np.where(outlook.is_known, np.minimum(self._known_since, days.start), np.inf)
        # An item counts once an order from its own forecast can have arrived.
        counted_from = self._known_since + terms.lead_days + terms.review_days
        short, demanded, counted_days = np.zeros((len(pricing.margins), len(terms.rate))), np.zeros(len(terms.rate)), 0
        for day, row in zip(days, np.searchsorted(demand.edges, days, side="right") - 1, strict=True):
            self._order(day, outlook, pricing, self._shelves)
            units, is_counted = demand.on(day), counts[row] & (day >= counted_from)
            short += self._shelves.serve(day, units) * is_counted
            demanded += np.maximum(units, 0) * is_counted
            counted_days += bool(is_counted.any())
        self._tally.add(short, demanded, len(days), counted_days)

    def _tried_shares(self, day: int, outlook: Outlook) -> Floats:
        """The share of demand that goes short at each rung, if the forecast's distribution is right."""
        if not self._trial or not self._tally.replayed_days or day >= self._trial[0] + MEMORY_DAYS:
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

    def refit(self, day: int, outlook: Outlook) -> None:
        """Set the margin for the period that starts on this day."""
        if day == self._fitted_on:
            return
        tally, shares = self._tally, self._tally.shares
        if (trial_share := 1 / (1 + tally.evidence(self._known_since < day))) > _NEGLIGIBLE_SHARE:
            shares += trial_share * (self._tried_shares(day, outlook) - shares)
        # Shortage falls as the margin rises, though chance may say otherwise between two rungs.
        shares = np.maximum(np.minimum.accumulate(shares), _TINY)
        least_short = float(shares[-1]) * _WORTHWHILE
        aim = max(tally.aim, least_short)
        rung = int(np.argmax(shares <= aim))
        pair = [rung, max(rung - 1, 0)]
        found = np.exp(np.interp(np.log(aim), np.log(shares[pair]), np.log(_LADDER[pair])))
        self.within_reach = max(1 - least_short, 0) if least_short > tally.allowed else None
        found = found if self.within_reach is None else max(found, _SWAMPED_MARGIN)
        if self._fitted_on is not None and tally.replayed_days:
            found *= (self.pricing.margins[0] / found) ** (0.5 ** ((day - self._fitted_on) / _MOVING_DAYS))
        self._fitted_on, self.pricing = day, Pricing(np.array([found]), tally.raises)
