"""Learning demand from sales, one period at a time, with all that a user has told beside them.

Sales are not demand. On a day without stock they are less, and in an event they are no guide to other days. So the
forecaster is shown *ordinary* demand, in which its own forecast makes up for such days.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...basics.arrays import Bools, Floats, Ints
from ..distribution import excess_once_reached
from ..history import History
from ..outlook import Outlook
from ..timeline import timeline_of
from ..told import Told
from .ceiling import PEAK_DAYS, PEAKS, YEAR, Ceiling
from .forecast import Forecaster
from .lifts import Lifts
from .weekdays import Weekdays

# Over a lead time and a cycle of so many days or more, the days of the week even out, unless the lead time is shorter
# than a week.
_EVEN_DAYS = 14
# A user's forecast of so many times ours stands for an event.
_FORESEEN_RATIO = 2
# An event that lasts for more days than this is the new ordinary.
_LONGEST_EVENT = 70
# Selling out hides the top of demand, whose variance is taken as at most so many times that of the sales.
_HIDDEN_SPREAD = 2
_MAX_ITEM_DAYS = 2e8
_TINY = 1e-12


class Period(NamedTuple):
    """By the history's own periods and by item, with what days without stock would have sold.

    Attributes
    ----------
    demand, ordinary
        With events, and without them.
    is_event
        Whether the forecast stands in for an event.
    seen
        The share of the days on which `ordinary` rests on sales.
    """

    edges: Ints
    demand: Floats
    ordinary: Floats
    is_event: Bools
    seen: Floats


class Learner:
    """`horizon` is each item's lead time and the days to its next order. `prior` holds until an item has sold.

    Attributes
    ----------
    outlook, ordinary_outlook
        With events, and without them. Both have the user's forecasts.
    """

    def __init__(self, history: History, told: Told, lead_days: Ints, horizon: Floats, prior: Outlook) -> None:
        sales, size = timeline_of(history), len(horizon)
        self._edges, self._units, self._given = sales.edges, sales.units, told.given
        first, end = self._edges[[0, -1]].tolist()
        if size * (end - first) > _MAX_ITEM_DAYS:
            raise ValueError(f"history has {end - first:,} days of {size:,} items, too many to replay: shorten it")
        self._is_out = told.stockouts.mask(first, end, size) if told.stockouts else None
        self._in_event = told.events.spells.mask(first, end, size) if told.events else None
        self._lead_days, self._horizon, self._event_days = lead_days, horizon, np.zeros(size)
        # Sums over the periods with stock: of 1, of the sales, and of their squares.
        self._moments = np.zeros((3, size))
        self.forecaster = Forecaster(history, horizon, prior, self._overruled)
        self.lifts, self._ceiling = told.events and Lifts(told.events, size), Ceiling(self._edges, lead_days)
        is_short = (horizon < _EVEN_DAYS) | (lead_days < 7)
        self._weekdays = Weekdays(horizon) if history.grain == "day" and is_short.any() else None
        self._look_ahead()

    def see(self, day: int, unsold: Floats, is_out: Bools) -> None:
        """For a replay in which customers leave: what they did not buy is not in the sales that are learnt."""
        if self._is_out is None:
            self._is_out = np.zeros((self._edges[-1] - self._edges[0], len(unsold)), dtype=bool)
        self._is_out[day - self._edges[0]] |= is_out
        units = self._units[np.searchsorted(self._edges, day, side="right") - 1]
        units -= np.minimum(unsold, np.maximum(units, 0))

    def _share_of(self, days: Bools | None, edges: Ints) -> Floats:
        """Of each period. Before its first sale, an item has no demand to miss."""
        if days is None:
            return np.zeros((len(edges) - 1, 1))
        own = days[edges[0] - self._edges[0] : edges[-1] - self._edges[0]]
        return np.add.reduceat(own, edges[:-1] - edges[0], dtype=float) / np.diff(edges)[:, None]

    def _rows(self) -> slice:
        return slice(*np.searchsorted(self._edges, self.forecaster.period))

    def _event_share(self, edges: Ints) -> Floats:
        """Of each period: the days of an event, or all if the user's own forecast is far over ours."""
        share = self._share_of(self._in_event, edges)
        if not self._given:
            return share
        own = self._own.path.during(edges)
        return np.maximum(share, self._given.timeline.during(edges) > _FORESEEN_RATIO * own)

    def mended(self) -> Period:
        """The period that is to be learnt next, as far as the history has it."""
        rows, is_known = self._rows(), self.outlook.is_known
        demand = self._units[rows]
        edges = self._edges[rows.start : rows.start + len(demand) + 1]
        out, in_event = self._share_of(self._is_out, edges) * is_known, self._event_share(edges) > 0
        seen = 1 - np.where(out < 1, out, demand <= 0)
        if out.any():
            expected = self.outlook.path.during(edges)
            missed = out * expected
            cells = np.nonzero((out == 1) & (demand > 0))
            variance = expected[cells] * np.minimum(self.outlook.dispersion, self._greatest_dispersion())[cells[1]]
            missed[cells] = excess_once_reached(expected[cells], variance, demand[cells])
            demand = demand + missed
        is_event, ordinary = in_event & self._sets_events_aside(self.outlook), demand
        if in_event.any():
            usual, lifted = (each.path.during(edges) for each in (self.ordinary_outlook, self.outlook))
            unlifted = demand * (usual + _TINY) / (lifted + _TINY)
            ordinary = np.where(is_event | (lifted < _TINY) & in_event, usual, unlifted)
        return Period(edges, demand, ordinary, is_event, seen * ~is_event)

    def _greatest_dispersion(self) -> Floats:
        """By the sales alone. Otherwise what is made up for sold-out days would widen the spread that makes it up."""
        count, total, squares = np.maximum(self._moments, _TINY)
        return np.maximum(_HIDDEN_SPREAD * (squares / total - total / count), 1)

    def _sets_events_aside(self, outlook: Outlook) -> Bools:
        """An item that shows no ordinary days has only its events to go by."""
        return outlook.is_known & (self._event_days < _LONGEST_EVENT)

    def _overruled(self, outlook: Outlook) -> Outlook:
        """By the user's forecasts, but for those that stand for events."""
        if not self._given:
            return outlook
        return self._given.over(outlook, np.where(self._sets_events_aside(outlook), _FORESEEN_RATIO, np.inf))

    def learn(self) -> Period:
        period, (first, end) = self.mended(), self.forecaster.period
        if self.lifts:
            share = self._share_of(self._in_event, period.edges)
            usual, counts = self.ordinary_outlook.path.during(period.edges), period.is_event & (share > 0)
            sold = np.maximum(period.demand - (1 - share) * usual, 0)
            self.lifts.learn(first, end, (sold * counts).sum(axis=0), (share * usual * counts).sum(axis=0))
        if self._weekdays:
            self._weekdays.learn(first, period.ordinary)
        self._ceiling.learn(sold := self._units[self._rows()])
        units, is_seen = np.maximum(sold, 0), (period.seen > 0) & self.outlook.is_known
        self._moments += [(units**power * is_seen).sum(axis=0) for power in range(3)]
        self._event_days = (self._event_days + end - first) * (self._event_share(period.edges) > 0).all(axis=0)
        self.forecaster.learn(period.ordinary.sum(axis=0), period.seen.mean(axis=0))
        self._look_ahead()
        return period

    def _with_ceiling(self, outlook: Outlook, ceiling: Floats) -> Outlook:
        """It leaves room for peaks in what the user's forecasts and events add."""
        if outlook is not self._own:
            first, end = self.forecaster.period
            days = np.where(outlook.is_known, np.maximum(self._horizon, self._lead_days + PEAK_DAYS), YEAR)
            added = outlook.mean(first, end + days) - self._own.mean(first, end + days)
            ceiling = ceiling + PEAKS * np.maximum(added, 0)
        return replace(outlook, ceiling=np.floor(ceiling))

    def _look_ahead(self) -> None:
        own, (first, end) = self.forecaster.outlook, self.forecaster.period
        sold = np.minimum(self._ceiling.until(end) + 1, self.forecaster.lumps.most_units)
        ceiling = np.where(own.is_known, sold, own.mean(first, first + YEAR + self._lead_days) + 1)
        own = replace(own, floor=self.forecaster.lumps.least_stock(own.mean(first, first + self._lead_days)))
        own = self._own = self._weekdays.over(own) if self._weekdays else own
        lifted = self.lifts.over(own, self._horizon + end - first) if self.lifts else own
        self.ordinary_outlook = self._with_ceiling(self._overruled(own), ceiling)
        self.outlook = self._with_ceiling(self._given.over(lifted) if self._given else lifted, ceiling)


def mended_history(history: History, told: Told, prior: Outlook) -> Period:
    """The whole of it. No period is mended on the word of a later one."""
    size = len(history.names)
    learner = Learner(history, told._replace(given=None), np.zeros(size, dtype=np.int64), np.full(size, 7.0), prior)
    end, periods = timeline_of(history).edges[-1], []
    while learner.forecaster.period[1] <= end:
        periods.append(learner.learn())
    periods += [learner.mended()] if learner.forecaster.period[0] < end else []
    edges, *parts = map(np.concatenate, zip(*periods, strict=True))
    return Period(np.unique(edges), *parts)
