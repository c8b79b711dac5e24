"""Shares of the trip cost for each stop, such that no set's shares exceed its best trip.

Any such shares give a valid bound. A linear program chooses those that raise it most at one price and cycle time.
"""

import numpy as np

from ....basics.arrays import Floats
from ....models.routing import MilkRun
from ...clock import Clock
from .scan import Scan
from .stops import rhythm_bounds
from .subtours import SubtourProgram

# The program sees rhythms about this ratio apart, up to this many times the slowest that the bound now takes.
_RHYTHM_STEP, _RHYTHM_ROOM = 1.1, 3
# With this many sets of stops or fewer, all are listed at once; beyond, the most overpaid join in rounds.
_FEW_SETS, _SETS_A_ROUND, _MAX_ROUNDS = 256, 60, 30
# The reward for shares themselves, which hands out what the bound at this one point has no use for.
_SPARE_REWARD = 1e-4


class TourShares:
    """It keeps the sets of stops that earlier fits needed, which makes later ones quick."""

    def __init__(self, router: MilkRun, clock: Clock) -> None:
        self._router = router
        self._program = _AllTours(router) if router.exact else SubtourProgram(router, clock)

    def fit(self, scan: Scan) -> Floats:
        """Shares for the price of a scan, at the cycle time where its bound is lowest."""
        time, multipliers = scan.best_time, scan.items.space.multipliers
        useful = multipliers[: np.searchsorted(multipliers, _RHYTHM_ROOM * scan.rhythms[time].max()) + 1]
        options = useful[np.unique(np.log(useful) // np.log(_RHYTHM_STEP), return_index=True)[1]]
        rhythms, stops = (axis.ravel() for axis in np.meshgrid(options, np.arange(len(scan.shares)), indexing="ij"))
        bounds = rhythm_bounds(scan.items, scan.shares, stops, np.full(len(stops), time), rhythms)
        own_costs = (time * bounds - scan.shares[stops] / rhythms).reshape(len(options), -1)
        shares = self._program.fit(1 / options, own_costs - own_costs.min(axis=0))
        return scan.shares if shares is None else shares


class _AllTours:
    """The program over every set of stops, for when all tours are known."""

    def __init__(self, router: MilkRun) -> None:
        self._members = (np.arange(1, 1 << router.n_stops)[:, None] >> np.arange(router.n_stops) & 1).astype(float)
        # The trip through all stops limits all shares, so a dearer trip, as over a missing road, says no more.
        self._trips = np.minimum(router.set_costs[1:], router.set_costs[-1])
        sizes = self._members.sum(axis=1)
        self._sets = np.flatnonzero((len(sizes) < _FEW_SETS) | np.isin(sizes, (1, router.n_stops)))

    def fit(self, visit_rates: Floats, own_costs: Floats) -> Floats | None:
        """The shares that most raise the sum over stops of min over m of own_costs[m] + share * visit_rates[m]."""
        from scipy.optimize import linprog

        n_stops, scale = own_costs.shape[1], self._trips.max() or 1.0
        option, stop = np.nonzero(own_costs <= scale)
        # The variables are each stop's share and then its value, which is at most that of any one option.
        unit = np.eye(n_stops)[stop]
        values = np.hstack([-visit_rates[option, None] * unit, unit])
        reward = np.repeat([_SPARE_REWARD * visit_rates[0], 1], n_stops)
        for _ in range(_MAX_ROUNDS):
            rows = np.vstack([values, np.pad(self._members[self._sets], ((0, 0), (0, n_stops)))])
            result = linprog(-reward, A_ub=rows, b_ub=np.r_[own_costs[option, stop], self._trips[self._sets]] / scale)
            if not result.success:
                return None
            shares = result.x[:n_stops] * scale
            excess = self._members @ shares - self._trips
            if excess.max() <= 1e-7 * scale:
                break
            self._sets = np.union1d(
                self._sets, np.argpartition(-excess, min(_SETS_A_ROUND, len(excess) - 1))[:_SETS_A_ROUND]
            )
        return np.maximum(shares - max(excess.max(), 0), 0)
