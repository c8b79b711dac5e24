"""Shares of the trip cost for each stop, such that no set's shares exceed its best trip."""

from functools import cached_property
from typing import Any

import numpy as np

from ...basics.arrays import Bools, Floats
from ...models.routing.router import Router

_PAYERS_PER_MOAT = 12


def _grow_moats(slack: Floats) -> list[tuple[Bools, float]]:
    """Sets of stops, each with a toll for entering it, such that no road's tolls exceed its length.

    A tour that calls within a set must enter it. `slack` is left with what remains of each road.
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    moats: list[tuple[Bools, float]] = []
    while True:
        used_up = slack <= 0
        count, label = connected_components(csr_array(used_up), connection="strong")
        entered = label[(used_up & (label[:, None] != label)).any(axis=0)]
        sources = np.setdiff1d(np.arange(count), np.r_[entered, label[0]])
        if not len(sources):
            return moats
        for source in sources:
            inside = label == source
            roads = np.ix_(~inside, inside)
            toll = slack[roads].min()
            slack[roads] -= toll
            moats.append((inside[1:], float(toll)))


class TourShares:
    def __init__(self, router: Router) -> None:
        self._router = router

    @cached_property
    def _moats(self) -> list[tuple[Bools, float]]:
        slack = self._router.distances * self._router.cost_per_distance
        return _grow_moats(slack) + _grow_moats(slack.T)

    def fit(self, visit_rates: Floats, own_costs: Floats) -> Floats:
        """The shares that most raise the sum over stops of min over m of own_costs[m] + share * visit_rates[m]."""
        router = self._router
        if not router.cost_per_distance:
            return router.stopover_cost
        costs = own_costs + visit_rates[:, None] * router.stopover_cost
        if router.exact:
            return router.stopover_cost + self._within_all_tours(visit_rates, costs)
        return router.stopover_cost + self._from_moats(visit_rates, costs)

    def _within_all_tours(self, visit_rates: Floats, costs: Floats) -> Floats:
        from scipy.sparse import csr_array, eye_array

        router = self._router
        members = (np.arange(1, 1 << router.n_stops)[:, None] >> np.arange(router.n_stops) & 1).astype(float)
        driving = np.maximum(router.set_costs[1:] - members @ router.stopover_cost, 0)
        sets = np.flatnonzero((len(members) < 256) | np.isin(members.sum(axis=1), (1, router.n_stops)))
        for _ in range(30):
            shares = _solve(visit_rates, costs, eye_array(router.n_stops), csr_array(members[sets]), driving[sets])
            excess = members @ shares - driving
            if excess.max() <= 1e-7 * driving.max():
                break
            sets = np.union1d(sets, np.argsort(-excess)[:60])
        # Whatever the solver's tolerances left over comes off, so that the shares are valid as they stand.
        return np.maximum(shares - max(excess.max(), 0), 0)

    def _from_moats(self, visit_rates: Floats, costs: Floats) -> Floats:
        from scipy.sparse import csr_array

        if not self._moats:
            return np.zeros(costs.shape[1])
        # A toll is best laid on the stops that lose most by being visited less often.
        keenness = np.argsort(-np.ptp(costs[:4], axis=0) * (costs.argmin(axis=0) == 0), kind="stable")
        payers = [keenness[inside[keenness]][:_PAYERS_PER_MOAT] for inside, _ in self._moats]
        stop, moat = np.concatenate(payers), np.repeat(np.arange(len(payers)), [len(p) for p in payers])
        parts, ones = np.arange(len(stop)), np.ones(len(stop))
        to_stop = csr_array((ones, (stop, parts)), shape=(costs.shape[1], len(stop)))
        of_moat, tolls = csr_array((ones, (moat, parts))), np.array([toll for _, toll in self._moats])
        paid = _solve(visit_rates, costs, to_stop, of_moat, tolls) + 1e-12 * tolls[moat]
        return to_stop @ (paid * (tolls / (of_moat @ paid))[moat])


def _solve(visit_rates: Floats, costs: Floats, to_stop: Any, usage: Any, capacity: Floats) -> Floats:
    """Amounts x >= 0 with usage @ x <= capacity that maximise the bound when the shares are to_stop @ x."""
    from scipy.optimize import linprog
    from scipy.sparse import block_array, diags_array, eye_array

    n_stops, n_amounts = to_stop.shape
    scale = capacity.max() or 1.0
    above_least = (costs - costs.min(axis=0)) / (scale * visit_rates[0])
    option, stop = np.nonzero(above_least <= capacity.sum() / scale)
    # Each stop's value is at most that of any one option, so a few dozen options pin it down.
    near = option <= costs.argmin(axis=0)[stop] + 24
    option, stop = option[near], stop[near]
    rate = diags_array(visit_rates[option] / visit_rates[0])
    rows = block_array([[-rate @ to_stop.tocsr()[stop], eye_array(n_stops, format="csr")[stop]], [usage, None]])
    # The small reward for the amounts themselves hands out what the bound at this one point has no use for.
    reward = np.r_[np.full(n_amounts, 1e-4), np.ones(n_stops)]
    result = linprog(-reward, A_ub=rows, b_ub=np.r_[above_least[option, stop], capacity / scale])
    return np.maximum(result.x[:n_amounts], 0) * scale if result.success else np.zeros(n_amounts)
