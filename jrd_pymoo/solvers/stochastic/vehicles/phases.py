"""Phases that level the load over the periods, as a rule without adding a visit to any stop."""

import math

import numpy as np

from ....basics.arrays import Floats, Ints, expand
from ....models.routing import Router
from ..space import HORIZON, Space

# Loads are levelled over the plan's whole horizon, or over so many periods of a longer one.
_WINDOW = 720
# How much a stop's own level load counts against the total's, on a milk run.
BY_STOP = 0.7
# The heaviest items, up to so many, are placed one by one. The others take turns.
_PLACED_ITEMS = 300


def _horizon(k: Ints) -> int:
    return min(math.lcm(*np.unique(k).tolist()), _WINDOW)


def _lightest(load: Floats, k: int, first: int, step: int) -> int:
    """Of the phases from `first` on in such steps, the one whose periods have the least load on average."""
    if len(load) % k:
        load = np.concatenate([load, np.full(k - len(load) % k, load.mean())])
    return first + step * int(load.reshape(-1, k).sum(axis=0)[first::step].argmin())


def stop_shifts(router: Router, k: Ints, loads: Floats) -> Ints:
    """For each stop, the period of its first visit, such that stops with long rhythms take turns."""
    rhythms = router.least_multipliers(k)
    total, shifts = np.zeros(_horizon(rhythms)), np.zeros(router.n_stops, dtype=np.int64)
    a_visit = np.bincount(router.stop, loads / k) * rhythms
    for stop in np.argsort(-a_visit, kind="stable")[: None if rhythms.max() > 1 else 0].tolist():
        shifts[stop] = _lightest(total, int(rhythms[stop]), 0, 1)
        total[shifts[stop] :: rhythms[stop]] += a_visit[stop]
    return shifts


def levelled(router: Router, k: Ints, loads: Floats, shifts: Ints, by_stop: float, more_visits: bool = False) -> Ints:
    """Each item's phase. `by_stop`, from 0 to 1, is how much a stop's own level load counts against the total's."""
    stop = router.stop
    rhythm = np.ones_like(k) if more_visits else router.least_multipliers(k)[stop]
    # Where a stop's visits are uneven, any item that moves may add one.
    is_even = np.bincount(stop, k % rhythm != 0)[stop] == 0
    phase, horizon = shifts[stop] % k, _horizon(k)
    movable = np.flatnonzero(is_even & (k > rhythm))
    movable = movable[np.argsort(-loads[movable], kind="stable")]
    placed, others = np.split(movable, [_PLACED_ITEMS])
    others = others[np.lexsort((stop[others], k[others]))]
    phase[others] += np.arange(len(others)) * rhythm[others] % k[others]
    fixed = np.setdiff1d(np.arange(len(k)), placed)
    pairs, same = np.unique(np.c_[stop[fixed] * (by_stop > 0), k[fixed], phase[fixed]], axis=0, return_inverse=True)
    entry, number = expand(np.maximum(-((pairs[:, 2] - horizon) // pairs[:, 1]), 0))
    own = np.zeros((router.n_stops if by_stop else 1, horizon))
    amounts = np.bincount(same.ravel(), loads[fixed])[entry]
    np.add.at(own, (pairs[entry, 0], pairs[entry, 2] + number * pairs[entry, 1]), amounts)
    total = own.sum(axis=0)
    columns = (part[placed].tolist() for part in (stop * (by_stop > 0), k, rhythm, phase, loads))
    for item, row, own_k, step, first, load in zip(placed.tolist(), *columns, strict=True):
        phase[item] = chosen = _lightest(by_stop * own[row] + (1 - by_stop) * total, own_k, first, step)
        own[row, chosen::own_k] += load
        total[chosen::own_k] += load
    return phase


def short_phases(space: Space, k: Ints, horizon: int) -> Ints:
    """Phases only for the items whose k divides a short horizon, which adds few kinds of period to route."""
    instance, router = space.instance, space.router
    is_short = horizon % k == 0
    loads = instance.unit_size * instance.demand * k * is_short
    # The other items stand aside, with the longest k and no load.
    return levelled(router, np.where(is_short, k, horizon), loads, 0 * router.suppliers, BY_STOP) * is_short


def level_phases(space: Space, k: Ints) -> Ints:
    """Where vehicles have no capacity: phases that level the load, or the value if that is limited, at no cost."""
    instance, router = space.instance, space.router
    limits_peak = instance.max_order_value is not None
    loads = (space.leeway.value_rate if limits_peak else instance.unit_size * instance.demand) * k
    # Stops that share a vehicle would share less of it if they took turns.
    shifts = 0 * router.suppliers if router.shared else stop_shifts(router, k, loads)
    phase = levelled(router, k, loads, shifts, 0.0)
    if not limits_peak:
        return phase
    # The greatest order must be found among few kinds of period.
    is_free = np.bincount(router.stop, (HORIZON % k != 0) & (shifts[router.stop] > 0))[router.stop] == 0
    return phase * (is_free & (HORIZON % k == 0))
