"""What two counts show of the days without stock between them, and of the service."""

import numpy as np

from ...basics.arrays import Bools, Floats, Ints
from ...demand.outlook import FAR
from ...demand.timeline import as_date
from ...demand.told import Spells
from ...ordering.quantities import DUST
from .counts import Service
from .interval import Interval, sales_between

# An item's usual sales are those of its last days with stock. They are few, since items run out when demand rises.
_USUAL_DAYS = 28
# How far back those days are looked for.
_RECENT_DAYS = 182


def _is_stocked(interval: Interval) -> Bools:
    position = interval.position
    return ~position.brief.on_demand(position.terms.plan.instance.names)


def _before_deliveries(interval: Interval, arrival: Ints) -> Spells:
    """An item whose sales came to just its earlier stock, and then paused until a delivery, had sold out."""
    sales, size = interval.sales, interval.size
    until = np.where(arrival < FAR, np.minimum(arrival, sales.covered.stop), interval.earlier.day)
    rows = (sales.units > 0) & (sales.first < until[sales.item])
    after_last_sale = np.full(size, sales.covered.start)
    np.maximum.at(after_last_sale, sales.item[rows], sales.end[rows])
    has_sold_out = np.abs(sales.between(interval.earlier.day, until, size) - interval.earlier.stock) <= DUST
    return Spells(np.arange(size), after_last_sale, until).take(has_sold_out & (interval.earlier.stock > 0))


def stockouts(interval: Interval, arrival: Ints) -> Spells:
    """An item that a count shows without stock had none from its last sale before that to its first one after."""
    sales, days = interval.sales, interval.sales.covered
    sells = sales.units > 0
    first_sale, after_last_sale = np.full(interval.size, days.stop), np.full(interval.size, days.start)
    np.minimum.at(first_sale, sales.item[sells], sales.first[sells])
    np.maximum.at(after_last_sale, sales.item[sells], sales.end[sells])
    is_stocked = _is_stocked(interval)
    was_out, is_out = is_stocked & (interval.earlier.stock <= 0), is_stocked & (interval.stock <= 0)
    # Without any sale, the first spell has the whole interval.
    is_out &= ~(was_out & (first_sale == days.stop))
    items, start, stop = np.arange(interval.size), np.full(interval.size, days.start), np.full(interval.size, days.stop)
    spells = Spells(items, start, first_sale).take(was_out).joined(Spells(items, after_last_sale, stop).take(is_out))
    between = _before_deliveries(interval, arrival)
    spells = spells.joined(between.take((is_stocked & ~is_out)[between.item]))
    return spells.take(spells.end > spells.first)


def _usual_sales(interval: Interval, known: Spells) -> Floats:
    """Of a day with stock, lately. Where there were too few such days, the plan's demand."""
    sales = sales_between(interval.position.sales, interval.day - _RECENT_DAYS, interval.day)
    # By its length, as the range runs backwards where the sales lie outside these days.
    is_out = known.mask(sales.covered.start, sales.covered.start + len(sales.covered), interval.size)
    stocked_days = (~is_out)[::-1].cumsum(axis=0, dtype=np.int16)
    first = sales.covered.stop - (stocked_days <= _USUAL_DAYS).sum(axis=0)
    lately = np.maximum(sales.between(first, sales.covered.stop, interval.size), 0) / _USUAL_DAYS
    return np.where((stocked_days >= _USUAL_DAYS).any(axis=0), lately, interval.position.terms.rate)


def _missed(interval: Interval, stockouts: Spells, known: Spells) -> Floats:
    """The usual sales of the days without stock, and what was still wanted on the day that an item sold out."""
    terms = interval.position.terms
    # Of a day's demand that passes a given stock, so much lies beyond it on average.
    beyond = np.maximum((terms.deviation**2 / terms.rate + terms.rate - 1) / 2, 0)
    days = np.bincount(stockouts.item, stockouts.end - stockouts.first, interval.size)
    has_sold_out = (interval.stock <= 0) | ((days > 0) & (interval.earlier.stock > 0))
    return _usual_sales(interval, known) * days + np.minimum(beyond, interval.sold) * has_sold_out


def _owed(interval: Interval, arrival: Ints) -> Floats:
    """What sold beyond the earlier stock before a delivery came."""
    earlier = interval.earlier
    nothing_came = interval.stock - earlier.stock + interval.sold <= DUST
    until = np.where(
        nothing_came, interval.day, np.where(arrival < FAR, np.minimum(arrival, interval.day), earlier.day)
    )
    owed = interval.sales.between(earlier.day, until, interval.size) - np.maximum(earlier.stock, 0)
    return np.maximum(np.maximum(owed, np.minimum(earlier.stock, 0) - interval.stock), 0)


def service(interval: Interval, stockouts: Spells, known: Spells, arrival: Ints) -> Service | None:
    """`known` has the earlier `stockouts` too. Where the stock shows what is owed, no demand is hidden."""
    earlier, terms = interval.earlier, interval.position.terms
    shows_debts = not terms.is_lost and bool((interval.stock < 0).any() or (earlier.stock < 0).any())
    missed, owed = _missed(interval, stockouts, known) * (not shows_debts), _owed(interval, arrival) * shows_debts
    weight = terms.weight * _is_stocked(interval)
    demand, short = (np.maximum(interval.sold, owed) + missed) @ weight, (owed + missed) @ weight
    if not (interval.sales.covered and demand > 0):
        return None
    return Service(as_date(earlier.day), as_date(interval.day), earlier.fill_rate, float(demand), float(short))
