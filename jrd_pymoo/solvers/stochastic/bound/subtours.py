"""Shares for more stops than tours can be listed for, from the dual of the subtour relaxation.

A tour enters and leaves each of its stops once, and enters each *cluster* of stops that it calls within. So if every
road is charged a fee for leaving its start, one for entering its end and one for each cluster that it enters, and these
never exceed its cost, then no tour costs less than the fees of its stops. A cluster's fee is laid on one of its stops.
"""

from typing import TYPE_CHECKING

import numpy as np

from ....basics.arrays import Bools, Floats
from ....models.routing import MilkRun
from ...clock import Clock

if TYPE_CHECKING:
    from scipy.optimize import OptimizeResult

# The program starts with the roads to this many neighbours of each stop, and takes in others as they are overcharged.
_NEIGHBOURS = 6
_MAX_ROUNDS = 25
# It ends when a round gains less than this share of the cost of a trip through all stops.
_LEAST_GAIN = 3e-4
# How far short of its stop's visits the flow into a cluster may be.
_FLOW_TOLERANCE = 0.01
_FLOW_UNITS = 10**6


class SubtourProgram:
    """Place 0 is the warehouse, and stop s is place s + 1."""

    def __init__(self, router: MilkRun, clock: Clock) -> None:
        self._router, self._clock = router, clock
        everywhere = np.ones((1, router.n_stops), dtype=bool)
        self._scale = float(router.estimated_costs(everywhere)[0]) or 1.0
        # Cheaper roads keep the shares valid, and keep "no road" figures from swamping the solver.
        self._costs = np.minimum(router.road_costs() / self._scale, 1)
        places = np.arange(len(self._costs))
        both_ways = self._costs + self._costs.T
        self._roads = np.zeros(self._costs.shape, dtype=bool)
        self._roads[places[:, None], np.argsort(both_ways, axis=1)[:, : _NEIGHBOURS + 1]] = True
        self._roads[0] = True
        self._roads = (self._roads | self._roads.T) & (places[:, None] != places)
        # Each cluster in the program, with the stop that pays for it.
        self._clusters: dict[tuple[bytes, int], Bools] = {}

    def fit(self, visit_rates: Floats, own_costs: Floats) -> Floats | None:
        """The shares that most raise the sum over stops of min over m of own_costs[m] + share * visit_rates[m]."""
        own_costs = own_costs / self._scale
        if not self._clusters:
            self._add_near_neighbours(visit_rates[(own_costs + visit_rates[:, None] / own_costs.shape[1]).argmin(0)])
        best, best_bound = None, -np.inf
        for _ in range(_MAX_ROUNDS):
            if self._clock.expired() or not (result := self._solve(visit_rates, own_costs)).success:
                break
            flows, rates = np.zeros(self._costs.shape), result.x[: own_costs.shape[1]]
            flows[self._roads] = result.x[len(rates) : len(rates) + self._roads.sum()]
            shares, overcharged = self._shares(result)
            bound = (own_costs + visit_rates[:, None] * shares).min(axis=0).sum()
            stalled = abs(bound - best_bound) < _LEAST_GAIN * visit_rates[0]
            if bound > best_bound:
                best, best_bound = shares * self._scale, bound
            n_clusters = len(self._clusters)
            self._add_cut_off(flows, rates)
            self._roads |= overcharged
            if stalled or (len(self._clusters) == n_clusters and not overcharged.any()):
                break
        return best

    def _add(self, inside: Bools, rates: Floats) -> None:
        self._clusters[inside.tobytes(), int((rates * inside[1:]).argmax())] = inside

    def _add_near_neighbours(self, rates: Floats) -> None:
        from scipy.cluster.hierarchy import linkage

        between = (self._costs + self._costs.T)[1:, 1:]
        clusters = list(np.eye(len(self._costs), dtype=bool)[1:])
        for first, second in linkage(between[np.triu_indices(len(between), 1)])[:, :2].astype(int):
            clusters.append(clusters[first] | clusters[second])
            self._add(clusters[-1], rates)

    def _add_cut_off(self, flows: Floats, rates: Floats) -> None:
        """Add the clusters into which less flows from the warehouse than one of their stops is visited."""
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import breadth_first_order, maximum_flow

        unit = _FLOW_UNITS / max(rates.max(), 1e-12)
        # Reversed, so that the search from a stop finds the smallest cluster around it.
        capacity = csr_array(np.rint(flows.T * unit).astype(np.int32))
        covered = np.zeros(len(flows), dtype=bool)
        for stop in np.argsort(-rates, kind="stable"):
            if covered[stop + 1]:
                continue
            result = maximum_flow(capacity, stop + 1, 0)
            if result.flow_value < rates[stop] * unit * (1 - _FLOW_TOLERANCE):
                inside = np.zeros(len(flows), dtype=bool)
                inside[breadth_first_order(capacity - result.flow > 0, stop + 1, return_predecessors=False)] = True
                self._add(inside, rates)
                covered |= inside

    def _solve(self, visit_rates: Floats, own_costs: Floats) -> "OptimizeResult":
        """The variables are each stop's visit rate, each road's flow, and the weight of each stop's options."""
        from scipy.optimize import linprog
        from scipy.sparse import block_array, csr_array, eye_array

        n_stops = own_costs.shape[1]
        (start, end), (option, stop) = np.nonzero(self._roads), np.nonzero(own_costs <= 1)
        inside, payers = np.array(list(self._clusters.values())), [payer for _, payer in self._clusters]
        by_place, by_stop = eye_array(n_stops + 1, format="csc")[1:], eye_array(n_stops, format="csc")
        entering = csr_array(inside[:, end] & ~inside[:, start], dtype=float)
        rows = block_array(
            [
                [-by_stop, by_place[:, start], None],
                [-by_stop, by_place[:, end], None],
                [None, None, by_stop[:, stop]],
                [-by_stop, None, by_stop[:, stop] * visit_rates[option]],
                [by_stop[:, payers].T, -entering, None],
            ],
            format="csr",
        )
        costs = np.r_[self._router.stopover_cost / self._scale, self._costs[start, end], own_costs[option, stop]]
        equal, at_most = rows[: 3 * n_stops], rows[3 * n_stops :]
        return linprog(costs, at_most, np.zeros(at_most.shape[0]), equal, np.repeat([0, 0, 1], n_stops))

    def _shares(self, result: "OptimizeResult") -> tuple[Floats, Bools]:
        """Shares that are valid whatever the solver's tolerances, and the roads that its fees overcharged."""
        n_stops = self._router.n_stops
        leaving, arriving = (np.r_[0, fees] for fees in result.eqlin.marginals.reshape(3, n_stops)[:2])
        fees = np.maximum(-result.ineqlin.marginals[n_stops:], 0)
        inside, payers = np.array(list(self._clusters.values())), [payer for _, payer in self._clusters]
        slack = self._costs - leaving[:, None] - arriving - (~inside).T @ (fees[:, None] * inside)
        np.fill_diagonal(slack, 0)
        shares = (
            self._router.stopover_cost / self._scale + (leaving + arriving)[1:] + np.bincount(payers, fees, n_stops)
        )
        shares += slack[1:].min(axis=1) + np.minimum(slack[0, 1:], 0)
        # A negative share cannot be used, so all others give up as much as raising it to zero adds.
        shares = np.maximum(shares + np.minimum(shares, 0).sum(), 0)
        return shares, (slack < -1e-7) & ~self._roads
