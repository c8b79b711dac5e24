"""Local search over the multipliers at one price of shortage."""

from typing import NamedTuple

import numpy as np

from ...basics.arrays import Floats, Ints
from ...models import fuzzy
from ...models.routing import periods
from .bound import Scan
from .space import Space

_MAX_CLASSES = 48


class Candidate(NamedTuple):
    value: float  # cost + price * shortage
    cost: float
    shortage: float
    cycle_time: float
    k: Ints


class LocalSearch:
    """Each stop gets a rhythm m, and each of its items the best multiple of m.

    Item moves are then exact, and a supplier move tries every rhythm for one stop against the trips of the rest.
    """

    def __init__(self, space: Space) -> None:
        self._space = space
        rhythms: list[int] = []
        for m in space.multipliers.tolist():
            if periods.count_classes(np.array([*rhythms, m])) <= _MAX_CLASSES:
                rhythms.append(m)
        self._rhythms = np.array(rhythms)
        self._shares, self._due = periods.period_classes(self._rhythms)
        self._fits = space.multipliers[:, None] % self._rhythms == 0
        # Unless some item keeps to the rhythm itself, its multiples could make too many kinds of period to route.
        self._anchored = space.router.count_classes(space.multipliers) > (400 if space.router.exact else _MAX_CLASSES)

    def _move_suppliers(self, own_costs: Floats, cycle_time: float, start: Ints) -> Ints:
        router = self._space.router
        choice = np.maximum(np.searchsorted(self._rhythms, start, side="right") - 1, 0)
        visited = self._due[:, choice]
        trips = router.estimated_costs(visited)
        unmoved = 0
        for step in range(10 * router.n_stops):
            stop = step % router.n_stops
            called = visited[:, stop].copy()
            visited[:, stop] = ~called
            toggled = router.estimated_costs(visited)
            detours = np.where(called, trips - toggled, toggled - trips)
            costs = own_costs[:, stop] + (self._shares * detours) @ self._due / cycle_time
            unmoved += 1
            if costs.min() < costs[choice[stop]] - 1e-12 * abs(costs[choice[stop]]):
                choice[stop], unmoved = costs.argmin(), 1
            visited[:, stop] = self._due[:, choice[stop]]
            trips = np.where(visited[:, stop] == called, trips, toggled)
            if unmoved >= router.n_stops:
                break
        return choice

    def assign(self, cycle_time: float, price: float, rhythms: Ints) -> Ints:
        """Good multipliers at this cycle time, searched from the given rhythms."""
        space = self._space
        table = space.table(cycle_time, price)
        if not space.router.routed:
            return space.multipliers[table.argmin(axis=0)]
        item_costs = np.array([table[fits].min(axis=0) for fits in self._fits.T])
        choice = self._move_suppliers(space.sum_by_stop(item_costs), cycle_time, rhythms)[space.router.stop]
        k = space.multipliers[np.where(self._fits[:, choice], table, np.inf).argmin(axis=0)]
        if self._anchored:
            items, rhythm = np.arange(len(k)), self._rhythms[choice]
            loss = table[np.searchsorted(space.multipliers, rhythm), items] - item_costs[choice, items]
            by_loss = np.argsort(loss, kind="stable")
            anchors = by_loss[np.unique(space.router.stop[by_loss], return_index=True)[1]]
            k[anchors] = rhythm[anchors]
        # Off-rhythm multipliers add visits, which can still pay where few multiples are allowed.
        free = space.multipliers[
            np.where(space.multipliers[:, None] >= self._rhythms[choice], table, np.inf).argmin(axis=0)
        ]
        if np.array_equal(free, k) or periods.count_classes(np.unique(free)) > _MAX_CLASSES:
            return k
        options = np.array([k, free])
        own = table[np.searchsorted(space.multipliers, options), np.arange(len(k))].sum(axis=1)
        return options[(own + space.router.mean_costs(options, estimate=True) / cycle_time).argmin()]

    def settle(self, k: Ints, price: float, cycle_time: float) -> Candidate:
        """These multipliers at their best T and z."""
        k, cycle_time = self._space.without_common_factor(k, cycle_time)
        route = self._space.router.mean_costs(k[None], estimate=True)
        tuned = self._space.tune(k[None], route, np.array([price]), np.array([cycle_time]))
        time, cost, shortage = (float(field[0]) for field in tuned)
        return Candidate(cost + max(price, 0) * shortage, cost, shortage, time, k)

    def everything_together(self, price: float) -> Candidate:
        instance = self._space.instance
        k = np.full(instance.n_items, self._space.multipliers[0])
        fixed = instance.major_cost + instance.minor_cost.sum() + self._space.router.mean_costs(k[None], True)[0]
        return self.settle(k, price, fuzzy.cheapest_cycle(fixed, instance.holding_cost @ instance.demand))

    def descend(self, price: float, cycle_time: float, rhythms: Ints, rounds: int = 6) -> Candidate:
        """Alternate between the multipliers and the cycle time while that helps."""
        best = self.settle(self.assign(cycle_time, price, rhythms), price, cycle_time)
        for _ in range(rounds - 1):
            k = self.assign(best.cycle_time, price, self._space.router.least_multipliers(best.k))
            if np.array_equal(k, best.k) or (found := self.settle(k, price, best.cycle_time)).value >= best.value:
                break
            best = found
        return best

    def starts(self, scan: Scan, upper: float, most: int) -> list[tuple[float, Ints]]:
        """Cycle times and rhythms to descend from: the most promising knots, some way apart."""
        starts: list[tuple[float, Ints]] = []
        taken: list[float] = []
        for knot in np.argsort(scan.values):
            time = float(scan.times[knot])
            if len(taken) == most or scan.values[knot] >= upper:
                break
            if all(abs(np.log(time / other)) > 0.15 for other in taken):
                taken.append(time)
                suggested = self._space.multipliers[scan.least_multiplier[knot]]
                # Rhythms that divide each other share their trips, which single moves find hard to reach.
                nested = suggested.min() * 2 ** np.floor(np.log2(suggested / suggested.min()) + 0.4).astype(int)
                options = {tuple(rhythms): rhythms for rhythms in (suggested, nested, np.ones_like(nested))}
                starts += [(time, rhythms) for rhythms in options.values()]
        return starts
