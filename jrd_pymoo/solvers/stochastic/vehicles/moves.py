"""Local search that knows what vehicles hold, and may stagger orders.

A *pattern* is a k and a phase for each item. Its route is a step function of T, so a pattern gives a point for each of
several steps, with the span of T over which that step's trips will do.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import replace
from functools import cached_property
from itertools import islice

import numpy as np

from ....basics.arrays import Floats, Ints
from ....models import stochastic
from ....models.routing import periods
from ....models.routing.periods import TooManyClassesError
from ....models.routing.sharing import OVERLOAD
from ...leeway import BARRED
from ..bound.stops import nested_values
from ..items import PricedItems
from ..points import Pattern, Point
from ..search.moves import SEARCH_PRECISION, LocalSearch
from ..search.tuning import at_prices
from ..space import Space
from ..trips import Trips
from .filling import filled
from .phases import BY_STOP, levelled, stop_shifts
from .trips import phased

# T is tried on one grid of this ratio, so many steps to either side: for a new pattern, and for a neighbour.
_GRID_RATIO, _WIDE_STEPS, _NEAR_STEPS = 1.045, 7, 4
# The horizons to which k is kept, so that there are few kinds of period, and what a short one may cost, as a share.
_STAGGERED_HORIZONS, _HORIZONS, _HORIZON_LOSS = (12, 16, 24, 36, 60, 64, 72, 120, 360), (360, 512, 720, 5040), 1e-3
_MOST_CLASSES = 64
# The moves that are tried in one sweep are as many as this work allows: in steps of routing, and in items.
_SWEEP_WORK, _SWEEP_ITEMS, _FEWEST_MOVES, _MOST_MOVES = 3e6, 60_000, 12, 160
_MOST_PHASES = 6
# With so many items at each supplier, any T has full vehicles near it, so T is chosen before they are filled.
_FINE_LOADS = 200
# A supplier that delivers tries the first few rhythms, and those that fill about so many containers.
_FIRST_RHYTHMS, _CONTAINERS = 4, np.array([0.7, 0.9, 1.9])


class VehicleMoves(LocalSearch):
    def __init__(self, space: Space) -> None:
        super().__init__(space)
        self._trips = phased(space)
        self._plain_moves: dict[int, LocalSearch] = {}

    def _on_horizon(self, horizon: int) -> LocalSearch:
        """Moves for one vehicle and one start, with the multipliers that divide a horizon. All divide zero."""
        if horizon not in self._plain_moves:
            space = self.space
            plain = Trips(space.instance, space.router, space.leeway, space.trips.terms)
            dividing = space.multipliers[horizon % space.multipliers == 0]
            self._plain_moves[horizon] = LocalSearch(replace(space, multipliers=dividing, trips=plain))
        return self._plain_moves[horizon]

    @cached_property
    def _horizons(self) -> list[int]:
        space, allowed = self.space, self.space.multipliers.tolist()
        if self._trips.is_tiny or (
            not self._trips.staggers and periods.count_classes(space.multipliers) <= _MOST_CLASSES
        ):
            return [0]
        usual = _STAGGERED_HORIZONS if self._trips.staggers else _HORIZONS
        own = allowed[0]
        for k in allowed:
            own = math.lcm(own, k) if math.lcm(own, k) <= usual[-1] else own
        return sorted({own, *(horizon for horizon in usual if any(horizon % k == 0 for k in allowed))})

    def _plain_for(self, items: PricedItems, time: float) -> tuple[LocalSearch, PricedItems]:
        """The moves and the items on the shortest horizon that costs little."""
        moves = [self._on_horizon(horizon) for horizon in self._horizons]
        if len(moves) > 1:
            everything = np.arange(len(items.low))
            times = np.full(len(everything), time)
            values = np.array([items.best(everything, times, one.space.multiples).value.sum() for one in moves])
            moves = [moves[int(np.argmax(values <= values.min() * (1 + _HORIZON_LOSS)))]]
        restricted = copy(items)
        restricted.space = moves[0].space
        return moves[0], restricted

    def patterns(self, k: Ints) -> list[Pattern]:
        """These multipliers with good phases, if there may be any."""
        space, instance, router = self.space, self.space.instance, self.space.router
        if not self._trips.can_stagger(k):
            return [Pattern(k)]
        kinds = [(stochastic.in_vehicles(instance, instance.demand), BY_STOP if router.shared else 1.0)]
        kinds = kinds * (self._trips.fleet is not None) + [(space.leeway.value_rate, 0.0)] * bool(self._trips.max_peak)
        found: dict[tuple[float, bytes], Pattern] = {}
        if self._trips.terms:
            # Even orders may all reach a threshold, or uneven ones may let some of them.
            kinds, found = [*kinds, (space.leeway.value_rate, 1.0)], {(0.0, b""): Pattern(k)}
        for rate, by_stop in kinds:
            for shifts in (0 * router.suppliers, stop_shifts(router, k, rate * k)):
                key = by_stop, shifts.tobytes()
                found[key] = found.get(key) or Pattern(k, levelled(router, k, rate * k, shifts, by_stop))
        return list(found.values())

    def _grid(self, time: float, steps: int) -> Floats:
        nearest = round(math.log(time, _GRID_RATIO))
        return np.unique(self.space.cycles.around(_GRID_RATIO ** np.arange(nearest - steps, nearest + steps + 1.0)))

    def spread(self, patterns: Sequence[Pattern], time: float, price: float, steps: int = _WIDE_STEPS) -> list[Point]:
        """Untuned points for the steps of each pattern's route around a T."""
        points = self._trips.points(
            patterns, np.r_[time, self._grid(time, steps)] if steps else np.array([time]), price
        )
        return list(
            {(id(point.k), id(point.phase), round(point.route, 9), point.span[1]): point for point in points}.values()
        )

    def best_of(self, points: Sequence[Point], price: float, count: int = 1) -> list[Point]:
        """The best of some points at this price, tuned; none if there are none."""
        if len(points) > _FEWEST_MOVES:
            # Tuning gains little, so only the most promising get it.
            rough = at_prices(self.space, points, price, np.inf)
            points = sorted(rough, key=lambda point: point.value(price))[: _FEWEST_MOVES // 2]
        return sorted(at_prices(self.space, points, price, SEARCH_PRECISION), key=lambda point: point.value(price))[
            :count
        ]

    def from_seed(self, seed: Point, price: float) -> list[Point]:
        return self.best_of(self.spread(self.patterns(seed.k), seed.cycle_time, price), price)

    def taking_turns(self, items: PricedItems, time: float) -> list[Point]:
        """Each item on its own best k, in whichever period has least value, even if that takes more visits."""
        space, router = self.space, self.space.router
        moves, restricted = self._plain_for(items, time)
        everything = np.arange(len(items.low))
        k = restricted.best(everything, np.full(len(everything), time), moves.space.multiples).k.astype(np.int64)
        if not self._trips.max_peak or not self._trips.can_stagger(k):
            return []
        phase = levelled(router, k, space.leeway.value_rate * k, 0 * router.suppliers, 0.0, more_visits=True)
        return self.best_of(self.spread([Pattern(k, phase)], time, items.price), items.price)

    def step(self, items: PricedItems, starts: Sequence[tuple[float, Ints]]) -> list[Point]:
        points = []
        for time, rhythms in starts:
            moves, restricted = self._plain_for(items, time)
            choices = moves.choices_at(restricted, time, moves.nearest_rhythms(rhythms + 0.0))
            if self._trips.fleet and not self.space.router.shared:
                choices.append((self._by_the_container(restricted, choices[0][1]), choices[0][1]))
            for k, own_time in choices:
                k, own_time = self.space.without_common_factor(k, own_time)
                points += self.spread(self.patterns(k), own_time, items.price)
        best = self.best_of(points, items.price)
        if not self.space.router.shared and self.space.stop_sizes.min() < _FINE_LOADS:
            best += [point for start in best for point in self.fuller(items, start, [1.0])]
        return best

    def _by_the_container(self, items: PricedItems, time: float) -> Ints:
        """Multipliers for suppliers that deliver, each on the rhythm that is best if all its visits carry as much."""
        space, router = items.space, self.space.router
        volume = np.bincount(router.stop, stochastic.in_vehicles(space.instance, space.instance.demand))
        options = space.multiples.nearest(1, _CONTAINERS[:, None] / (volume * time))
        options = np.vstack(
            [
                options,
                np.broadcast_to(
                    space.multipliers[:_FIRST_RHYTHMS, None], (min(_FIRST_RHYTHMS, len(space.multipliers)), len(volume))
                ),
            ]
        )
        stops = np.broadcast_to(np.arange(router.n_stops), options.shape)
        values = nested_values(items, stops.ravel(), time, options.ravel()).reshape(options.shape)
        values += router.stopover_cost * np.ceil(volume * options * time - OVERLOAD) / (options * time)
        rhythm = np.take_along_axis(options, values.argmin(axis=0)[None], 0)[0][router.stop]
        return items.best(np.arange(len(rhythm)), np.full(len(rhythm), time), space.multiples, rhythm).k.astype(
            np.int64
        )

    def _moves_around(self, items: PricedItems, point: Point) -> tuple[LocalSearch, PricedItems, Point]:
        """The horizon on which to change a point, and the point with phases if it may have any."""
        moves, restricted = self._plain_for(items, point.cycle_time)
        if self._trips.can_stagger(point.k):
            point = point._replace(phase=0 * point.k if point.phase is None else point.phase)
            moves = moves if self._trips.is_tiny else self._on_horizon(math.lcm(*np.unique(point.k).tolist()))
        return moves, restricted, point

    def fuller(self, items: PricedItems, point: Point, ratios: Sequence[float]) -> list[Point]:
        """The best point that filling the vehicles gives, at these multiples of a point's T."""
        space, points = self.space, list[Point]()
        if not self._trips.fleet or self._trips.is_tiny:
            return []
        moves, _, point = self._moves_around(items, point)
        for time in np.unique(space.cycles.around(point.cycle_time * np.array(ratios))[0]).tolist():
            with suppress(TooManyClassesError):
                pattern = filled(space, point.pattern, moves.space.multipliers, time, point.price)
                points += self.spread([pattern], time, point.price, 1)
        return self.best_of(points, point.price)

    def _with_item(self, point: Point, item: int, k: int, phase: int) -> Pattern:
        new_k, new_phase = point.k.copy(), None if point.phase is None else point.phase.copy()
        new_k[item] = k
        if new_phase is not None:
            new_phase[item] = phase
        return Pattern(new_k, new_phase)

    def _item_moves(self, point: Point, moves: LocalSearch, most: int) -> Iterator[Pattern]:
        """Another k or phase for one item, first for those that shift most load for what they lose."""
        space, allowed = self.space, moves.space.multipliers
        reach = np.arange(-2, 3) if self._trips.is_tiny else np.arange(-1, 2)
        options = allowed[np.clip(np.searchsorted(allowed, point.k) + reach[:, None], 0, len(allowed) - 1)]
        values = space.costs.values(np.vstack([options, point.k]) * point.cycle_time, point.price)
        losses = np.maximum(values[:-1] - values[-1], 0) + SEARCH_PRECISION * values[-1].mean()
        rate = (
            stochastic.in_vehicles(space.instance, space.instance.demand)
            if self._trips.fleet
            else space.leeway.value_rate
        )
        promise = np.where((options == point.k) & (point.phase is None or point.k == 1), -1, rate * point.k / losses)
        rhythm = space.router.least_multipliers(point.k)[space.router.stop]
        for place in np.argsort(-promise.ravel(), kind="stable")[: min(most, (promise >= 0).sum())].tolist():
            item, k = place % len(rate), int(options.flat[place])
            now = 0 if point.phase is None else int(point.phase[item])
            step = 1 if self._trips.is_tiny or k % rhythm[item] else int(rhythm[item])
            phases = [0] if point.phase is None else range(now % step, k, step)
            for phase in phases[:: -(-len(phases) // _MOST_PHASES)]:
                if (k, phase) != (point.k[item], now):
                    yield self._with_item(point, item, k, phase)

    def _stop_moves(self, point: Point, moves: LocalSearch, items: PricedItems) -> Iterator[Pattern]:
        """A later start for one stop, or the next rhythm up or down with its items' best multiples."""
        space, router = self.space, self.space.router
        rhythms, allowed = router.least_multipliers(point.k), moves.space.multipliers
        for stop in np.flatnonzero((rhythms > 1) & (point.phase is not None)).tolist():
            for shift in range(1, min(rhythms[stop], _MOST_PHASES)):
                yield Pattern(point.k, (point.phase + shift * (router.stop == stop)) % point.k)
        everything, times = np.arange(len(point.k)), np.full(len(point.k), point.cycle_time)
        for step in (-1, 1):
            others = allowed[np.clip(np.searchsorted(allowed, rhythms) + step, 0, len(allowed) - 1)]
            best = items.best(everything, times, moves.space.multiples, others[router.stop])
            losses = np.bincount(router.stop, best.value - space.costs.values(point.k * times, point.price))
            # No change of rhythm saves more than the stop's own trips cost.
            may_gain = (others != rhythms) & (losses < router.lone_trip_costs() / (rhythms * point.cycle_time))
            for stop in np.flatnonzero(may_gain & (losses < BARRED))[np.argsort(losses[may_gain], kind="stable")]:
                k = np.where(router.stop == stop, best.k, point.k).astype(np.int64)
                if point.phase is None:
                    yield Pattern(k)
                    continue
                turns = np.arange(len(k)) * others[stop] * (router.stop == stop)
                for shift in range(min(others[stop], _MOST_PHASES // 2)):
                    yield Pattern(k, np.where(router.stop == stop, turns + shift, point.phase) % k)

    def neighbours(self, items: PricedItems, point: Point) -> list[Point]:
        """Untuned points that are one move away."""
        space, size = self.space, len(point.k)
        moves, restricted, point = self._moves_around(items, point)
        most = int(
            np.clip(
                min(_SWEEP_WORK / self._trips.routing_work(point.pattern), _SWEEP_ITEMS / size),
                _FEWEST_MOVES,
                _MOST_MOVES,
            )
        )
        patterns = [*islice(self._stop_moves(point, moves, restricted), most // 2)] if space.router.routed else []
        patterns += islice(self._item_moves(point, moves, most), None if self._trips.is_tiny else most - len(patterns))
        return self.spread(patterns, point.cycle_time, point.price, _NEAR_STEPS * self._trips.is_tiny)
