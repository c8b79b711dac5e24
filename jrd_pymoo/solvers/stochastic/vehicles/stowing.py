"""Branch and bound over the items of one supplier, whose every order takes whole vehicles. Many such run at once."""

from typing import NamedTuple

import numpy as np

from ....basics.arrays import Bools, Floats, Ints, expand
from ....models.routing.sharing import OVERLOAD

# One key sorts by task and total, which leaves the totals in order to this share.
_SORTED_TO = 1 - 1e-9


class Choices(NamedTuple):
    """Each *task* is one supplier at one time between its visits. Its items are decided in turn, the heaviest first.

    Attributes
    ----------
    values, loads, extra_visits
        By task, turn and option: the item's value, its load when it is due, and the visits that it adds to each one.
    due, shares
        By option, in which kinds of visit the item is due; and the share of each kind.
    start_values, start_loads
        Of the items that have no turn: by task, and by task and kind of visit.
    trip_costs, least_trips
        By task: what one vehicle at every visit costs, and no more than the vehicles of a visit on average.
    """

    values: Floats
    loads: Floats
    extra_visits: Floats
    due: Bools
    shares: Floats
    start_values: Floats
    start_loads: Floats
    trip_costs: Floats
    least_trips: Floats


class Stowed(NamedTuple):
    """By task: a bound on all choices, and the value and each turn's option of the best found under the ceiling."""

    bound: Floats
    value: Floats
    options: Ints


def _is_of_use(choices: Choices, values: Floats, extra: Floats) -> Bools | bool:
    """An option is of no use if one without a load is as cheap and adds no more visits. Those are by falling visits."""
    if not (is_loose := ~choices.due.any(axis=1)).any():
        return True
    loose, visits = values[:, is_loose], choices.extra_visits[is_loose]
    is_free = visits <= extra[:, None]
    best_free = np.where(is_free, loose, np.inf).argmin(axis=1)
    is_of_use = values < loose[np.arange(len(loose)), best_free, None]
    is_of_use[:, np.flatnonzero(is_loose)[:-1]] &= loose[:, :-1] < loose[:, 1:]
    is_of_use[np.arange(len(loose)), np.flatnonzero(is_loose)[best_free]] = True
    return is_of_use


def stowed(choices: Choices, ceilings: Floats, width: int) -> Stowed:
    """No task keeps more than `width` partial choices from one turn to the next."""
    n_tasks, n_turns, _ = choices.values.shape
    least = choices.values.min(axis=2)
    to_come = np.cumsum(least[:, ::-1], axis=1)[:, ::-1] - least
    task: Ints = np.arange(n_tasks)
    extra: Floats = np.zeros(n_tasks)
    value, loads = choices.start_values, choices.start_loads
    trips, bound, path = choices.least_trips, ceilings.copy(), list[tuple[Ints, Ints]]()
    for turn in range(n_turns):
        values = value[:, None] + choices.values[task, turn]
        spare = ceilings[task] - to_come[task, turn] - choices.trip_costs[task] * trips
        parent, option = np.nonzero((values < spare[:, None]) & _is_of_use(choices, values, extra))
        task, value = task[parent], values[parent, option]
        loads = loads[parent] + choices.loads[task, turn, option, None] * choices.due[option]
        extra = np.maximum(extra[parent], choices.extra_visits[option])
        whole = np.maximum(np.ceil(loads - OVERLOAD), 1) @ choices.shares
        trips = np.maximum(whole + extra, choices.least_trips[task])
        totals = value + to_come[task, turn] + choices.trip_costs[task] * trips
        order = np.flatnonzero(totals < ceilings[task])
        order = order[np.argsort(task[order] + totals[order] / ceilings[task[order]] / 2, kind="stable")]
        place = expand(np.bincount(task[order]))[1]
        first_dropped, kept = order[place == width], order[place < width]
        bound[task[first_dropped]] = np.minimum(bound[task[first_dropped]], totals[first_dropped] * _SORTED_TO)
        task, value, loads, extra, trips = task[kept], value[kept], loads[kept], extra[kept], trips[kept]
        path.append((parent[kept], option[kept]))
    solved, node = np.unique(task, return_index=True)
    best, options = np.full(n_tasks, np.inf), np.zeros((n_tasks, n_turns), dtype=np.int64)
    best[solved] = value[node] + choices.trip_costs[solved] * trips[node]
    for turn, (parents, chosen) in reversed(list(enumerate(path))):
        options[solved, turn], node = chosen[node], parents[node]
    return Stowed(np.minimum(bound, best * _SORTED_TO), best, options)
