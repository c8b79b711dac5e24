"""What the bound charges for vehicles with a capacity: a share for each visit, and a rate for each load.

No trip costs less than its stops' shares and their rates on what it carries. Every unit is carried once whatever the
plan, so the rates add up to a constant, the *haul*, and the rest of the bound is as without a capacity.
"""

from typing import NamedTuple

import numpy as np

from ....basics.arrays import Floats
from ....models import stochastic
from ....models.routing import MilkRun
from ..bound.scan import Scan
from ..space import Space

# The parts of a cost that are tried as a share, with the rest as a rate.
_PARTS = np.linspace(0, 1, 21)
# The choice looks at cycle times within this ratio of a good one, and at so many rhythms for each stop.
_REACH, _TIMES, _RHYTHMS = 2.2, 31, 6


class Charges(NamedTuple):
    shares: Floats
    haul: float = 0.0


def _driving_rates(space: Space, shares: Floats, part: float) -> Floats:
    """The most that a full load from each stop can be charged for driving, beside this part of the tour's shares."""
    router = space.router
    if not isinstance(router, MilkRun):
        return np.zeros(router.n_stops)
    if router.exact:
        members = np.arange(1, 1 << router.n_stops)[:, None] >> np.arange(router.n_stops) & 1 > 0
        spare = router.set_costs[1:] - members @ (router.stopover_cost + part * shares)
        return np.maximum(np.where(members, spare[:, None], np.inf).min(axis=0), 0)
    return (1 - part) * router.shortest_round_trips


def best_charges(scan: Scan, tour_shares: Floats, near: float) -> Charges:
    """The mix of shares and rates with the highest bound, by what a scan knows of each stop's own intervals."""
    space = scan.items.space
    instance, router = space.instance, space.router
    volume = np.bincount(router.stop, stochastic.in_vehicles(instance, instance.demand))
    # A tour's shares hold for each of several trips too. Their stopovers can be split one by one.
    stopover = np.minimum(router.stopover_cost, tour_shares) if not router.shared else router.stopover_cost
    driving = tour_shares - stopover
    times = np.unique(space.cycles.around(near * np.geomspace(1 / _REACH, _REACH, _TIMES)))
    assert scan.own_intervals is not None
    centre = np.searchsorted(space.multipliers, scan.own_intervals[:, None] / times)
    places = np.clip(centre[..., None] + np.arange(_RHYTHMS) - _RHYTHMS // 2, 0, len(space.multipliers) - 1)
    # Axes: stop, cycle time, rhythm.
    intervals = space.multipliers[places] * times[:, None]
    own = scan.without_visits(intervals) + (instance.major_cost / router.n_stops / times)[:, None]

    def by_stop(shares: Floats) -> Floats:
        return (own + shares[:, None, None] / intervals).min(axis=-1)

    def stopover_parts(others: Floats) -> Floats:
        bounds = [by_stop(others + part * stopover).min(axis=-1) + (1 - part) * stopover * volume for part in _PARTS]
        return _PARTS[np.argmax(bounds, axis=0)]

    def charges(driving_part: float, parts: Floats) -> Charges:
        rates = _driving_rates(space, driving, driving_part) + (1 - parts) * stopover
        shares = driving_part * driving + parts * stopover
        # A tour's share can be less than the stopover, and what is then missing is taken from every rate.
        return Charges(np.maximum(shares, 0), float((rates + np.minimum(shares, 0).sum()) @ volume))

    def bound(one: Charges) -> float:
        return float(by_stop(one.shares).sum(axis=0).min() + one.haul)

    if not router.shared:
        return charges(0, stopover_parts(driving))
    found = [charges(part, stopover_parts(part * driving)) for part in _PARTS[::2]]
    found += [charges(part, np.ones(router.n_stops)) for part in _PARTS[::2]]
    return max(found, key=bound)
