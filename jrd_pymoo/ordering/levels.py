"""Reorder points and levels from a forecast, for a price on each unit short."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..basics.arrays import Floats, Ints
from ..demand import gamma
from ..demand.outlook import Outlook
from .terms import Terms

# No order is sized for longer than this, unless the supplier's turns or minimum make it so.
_LONGEST_COVER_DAYS = 180
# How fast the shortage that no order can prevent falls behind the whole, per deviation that sells between two turns.
_TAIL_DECAY = 1.5
# However dear an item is, it is reordered for what sells with this chance by midway between the two arrivals.
_SURE = 0.75
_TINY = 1e-12


class Exposure(NamedTuple):
    """Demand until today's order arrives, and until the order of the next turn does."""

    outlook: Outlook
    until_arrival: Floats
    until_next: Floats
    wait_days: Ints

    def rate(self, terms: Terms) -> Floats:
        """Demand a day, until the next turn's order arrives."""
        return np.maximum(self.until_next / (terms.lead_days + self.wait_days), _TINY)

    def preventable(self, position: Floats, items: Ints) -> Floats:
        """The units short between the two arrivals, if these items are left at these stock positions."""
        late, early = (
            gamma.excess(mean[items], self.outlook.deviation(mean)[items], position)
            for mean in (self.until_next, self.until_arrival)
        )
        return np.maximum(late - early, 0)


class Levels(NamedTuple):
    """An item whose stock position is under its reorder point is ordered up to its level."""

    reorder_point: Floats
    level: Floats


def exposure_on(day: int, next_orders: Ints, terms: Terms, outlook: Outlook) -> Exposure:
    early, late = (outlook.mean(day, terms.arrival(days)) for days in (day, next_orders))
    exposure = Exposure(outlook, early, late, next_orders - day)
    if not terms.lead_deviation.any():
        return exposure
    return exposure._replace(outlook=replace(outlook, lateness=(exposure.rate(terms) * terms.lead_deviation) ** 2))


def plan_levels(day: int, terms: Terms, outlook: Outlook) -> Floats:
    """The plan's own levels, raised by the demand of any days that closing adds to the wait for the next arrival."""
    days = terms.interval + terms.exact_lead_days
    if terms.workdays.closed:
        waited = terms.arrival(terms.items_due(day)[1]) - day
        days = np.where(waited > np.ceil(terms.interval) + terms.lead_days, waited, days)
    return outlook.mean(day, day + days) + terms.safety_stock


def forecast_levels(day: int, terms: Terms, exposure: Exposure, prices: Floats) -> Levels:
    """A row for each price.

    An item is ordered once the shortage from waiting another turn would cost more than ordering and holding it do over
    that time. The level adds an economic order, and is at least the best one for an item that is ordered at every turn.
    """
    outlook, early, late, wait = exposure
    deviation, first = outlook.deviation(late), day + terms.lead_days
    usual_cover = np.minimum(np.maximum(terms.interval, wait), _LONGEST_COVER_DAYS)
    rate = np.maximum(outlook.mean(first, first + usual_cover), _TINY) / usual_cover
    cover = np.minimum(np.sqrt(2 * terms.minor_cost / (terms.holding_cost * rate)), _LONGEST_COVER_DAYS)
    cover, between = np.minimum(cover, terms.shelf_days), late - early
    batch = np.maximum(outlook.mean(first, first + cover), terms.quantities.least)
    batch = np.minimum(batch, terms.quantities.most)
    risk = terms.holding_cost * wait / (prices[:, None] * terms.weight)
    unavoidable = early / np.maximum(late, _TINY) * np.exp(-_TAIL_DECAY * between / np.maximum(deviation, _TINY))
    size = np.maximum(batch, between)
    # Per turn, ordering costs half an order in stock, and the minor cost's share, which is put in units held too.
    in_units_held = size / 2 + terms.minor_cost * np.maximum(between, _TINY) / (size * terms.holding_cost * wait)
    allowed = np.where(terms.min_fill_rate > 0, (1 - terms.min_fill_rate) * size, np.inf)
    tolerated = np.minimum(risk * in_units_held, allowed) / np.maximum(1 - unavoidable, _TINY)
    midway = early + between / 2
    sure_to_sell = np.floor(gamma.level_for_chance(midway, outlook.deviation(midway), np.array(_SURE)))
    reorder_point = np.maximum(gamma.level_for_excess(late, deviation, tolerated), sure_to_sell)
    level = np.maximum(reorder_point + batch - between / 2, gamma.level_for_chance(late, deviation, risk))
    level = np.maximum(level, sure_to_sell + size / 2 * (sure_to_sell > 0))
    # What sells too seldom to be worth stocking is ordered only for customers who wait.
    return Levels(reorder_point, np.maximum(level, reorder_point) * (reorder_point > 0))
