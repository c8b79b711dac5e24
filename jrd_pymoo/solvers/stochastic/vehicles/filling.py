"""Moving single items to other periods, so that each period's load comes close to whole vehicles.

Where suppliers deliver, each has its own vehicles, and the count is exact. On a milk run it is of all loads together,
which is a guess that true trips must confirm.
"""

import math

import numpy as np

from ....basics.arrays import Floats, Ints, expand, group_argmin
from ....models import stochastic
from ....models.routing.sharing import OVERLOAD
from ....models.routing.timetable import timetable
from ..points import Pattern
from ..space import Space

# A last vehicle is charged as its load to each of these powers in turn. The first reward emptying it bit by bit.
_POWERS = (0.6, 0.3, 0.0)
_MOVES_A_POWER = 14
# The options of all movable items times the kinds of period are at most so many.
_MOST_CELLS = 40_000
_MOST_PHASES = 12
# Rests cannot be split, so vehicles on a milk run are counted on being this full.
_PACKING = 0.98


def _vehicles(loads: Floats, power: float) -> Floats:
    whole = np.floor(loads + OVERLOAD)
    rest = loads - whole
    # The powers only guide, and take far less time in single precision.
    return whole + (np.maximum(rest, 0).astype(np.float32) ** power if power else 1) * (rest > OVERLOAD)


def _options(space: Space, pattern: Pattern, allowed: Ints) -> tuple[Ints, Ints, Ints]:
    """The item, k and phase of each option, by item. On a milk run, none changes when a stop is visited."""
    router, (k, phase) = space.router, pattern
    places = np.clip(np.searchsorted(allowed, k)[:, None] + np.arange(-2, 3), 0, len(allowed) - 1)
    item, place = np.divmod(np.unique(np.arange(len(k))[:, None] * len(allowed) + places), len(allowed))
    new_k, step, first = allowed[place], np.ones(len(item), dtype=np.int64), np.zeros(len(item), dtype=np.int64)
    if router.shared:
        lead = router.leads(k)[router.stop[item]]
        kept = (item != lead) & (new_k % k[lead] == 0)
        item, new_k, step = item[kept], new_k[kept], k[lead[kept]]
        first = 0 * item if phase is None else phase[lead[kept]]
    if phase is None:
        return item, new_k, 0 * item
    counts = np.minimum(new_k // step, _MOST_PHASES)
    row, number = expand(counts)
    return item[row], new_k[row], first[row] + step[row] * (number * (new_k // step)[row] // counts[row])


def filled(space: Space, pattern: Pattern, allowed: Ints, time: float, price: float) -> Pattern:
    """A pattern near this one, with k among `allowed`, whose vehicles are fuller at this T."""
    instance, router, k = space.instance, space.router, pattern.k.copy()
    phase = 0 * k if pattern.phase is None else pattern.phase.copy()
    rate = stochastic.in_vehicles(instance, instance.demand) * time / (_PACKING if router.shared else 1)
    group = 0 * k if router.shared else router.stop
    # One more trip on a milk run calls nowhere new, and drives about a usual way out and back.
    trip_costs = router.lone_trip_costs() - router.stopover_cost * router.shared
    trip_costs = (trip_costs.mean(keepdims=True) if router.shared else trip_costs) / time
    item, new_k, new_phase = _options(space, pattern, allowed)
    least, most, _ = space.leeway.window(time, time, item)
    losses = space.costs.values(new_k * time, price, item) - space.costs.values(k * time, price)[item]
    # An option is of use only if it can save more in trips than it loses.
    is_useful = (least <= new_k) & (new_k <= most) & (losses < trip_costs[group[item]] / k[item])
    count = _MOST_CELLS // min(math.lcm(*np.unique(k).tolist()), 1000 if pattern.phase is not None else len(allowed))
    heaviest = np.argsort(-(rate * k)[item] * is_useful, kind="stable")[: min(count, is_useful.sum())]
    if not len(rows := heaviest[np.argsort(group[item[heaviest]], kind="stable")]):
        return pattern
    item, new_k, new_phase, losses = item[rows], new_k[rows], new_phase[rows], losses[rows]
    shares, due, column = table = timetable(np.r_[k, new_k], np.r_[phase, new_phase])
    loads = table.totals(np.r_[rate * k, 0 * losses], np.r_[group, group[item]], len(trip_costs)).T.copy()
    # Axes: option, kind of period.
    wanted = due.T[column[len(k) :]] * (rate[item] * new_k)[:, None]
    change = wanted - due.T[column[item]] * (rate * k)[item, None]
    own_group, sizes = group[item], np.unique(group[item], return_counts=True)[1]
    for power in _POWERS:
        for _ in range(_MOVES_A_POWER):
            saved = (_vehicles(loads, power) @ shares)[own_group] - _vehicles(loads[own_group] + change, power) @ shares
            net = losses - trip_costs[own_group] * saved
            best = group_argmin(net, sizes)
            if not len(best := best[net[best] < -OVERLOAD * trip_costs[own_group[best]]]):
                break
            loads[own_group[best]] += change[best]
            k[item[best]], phase[item[best]] = new_k[best], new_phase[best]
            taken = np.full(len(k), -1)
            taken[item[best]] = best
            moved = np.flatnonzero(taken[item] >= 0)
            change[moved] -= change[taken[item[moved]]]
            losses[moved] -= losses[taken[item[moved]]]
    return Pattern(k, None if pattern.phase is None else phase)
