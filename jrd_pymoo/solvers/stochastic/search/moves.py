"""Local search over the multipliers at one price of shortage.

Each stop gets a rhythm, and each of its items the best multiple of that rhythm. The items' choices are then exact, and
the search is over the stops' rhythms and T.
"""

from collections.abc import Sequence

import numpy as np

from ....basics.arrays import Bools, Floats, Ints, group_argmin
from ....models import fuzzy
from ....models.routing import MilkRun, periods
from ...choices import neighbours
from ...conflicts import first_cycle
from ...leeway import BARRED
from ..bound.stops import nested_values
from ..items import PricedItems
from ..points import Pattern, Point
from ..space import K_MAX, Space
from ..terms.nests import nests_under_terms
from .more_rhythms import with_more_rhythms
from .order_value import within_value
from .tuning import at_prices

SEARCH_PRECISION = 1e-4
# The most kinds of period that the search will route.
_MAX_CLASSES = 48
# Up to this many items times rhythms, a stop tries every rhythm; beyond, those within this ratio of its own.
_ALL_RHYTHMS_WORK, _RHYTHM_RATIO = 10_000, 2.01
# A stop that shares no trip tries its neighbouring rhythms, and these multiples of its own.
_OWN_RATIOS = np.array([0.5, 0.8, 0.93, 1.07, 1.25, 2])
# Under terms it also tries those at which a base order with these shares of its value just reaches a threshold.
_BASE_SHARES = (1, 0.8)
# Where evenly spaced visits cost the items more than this share, uneven ones are worth a slower routing.
# With up to this many stops, that routing is quick enough in any case.
_COSTLY_ANCHORS, _QUICK_STOPS = 2e-4, 10
_MAX_SWEEPS = 200
_BLEND_SHARES = np.linspace(0, 1, 9)[1:-1]


def _few_classes(multipliers: Ints) -> bool:
    return len(multipliers) <= _MAX_CLASSES and periods.count_classes(multipliers) <= _MAX_CLASSES


class LocalSearch:
    def __init__(self, space: Space) -> None:
        self.space = space
        self._rhythms = space.multipliers
        if space.router.shared:
            rhythms: list[int] = []
            for rhythm in space.multipliers.tolist():
                rhythms += [rhythm] * _few_classes(np.array([*rhythms, rhythm]))
            self._rhythms = np.array(rhythms)
            self._period_shares, self._due = periods.period_classes(self._rhythms)

    def _own_values(self, items: PricedItems, cycle_time: float, rhythms: Ints, wanted: Bools) -> Floats:
        """The value of each stop's items under the wanted rhythms, and infinity under others; axes: option, stop."""
        values = np.full(wanted.shape, np.inf)
        rhythms = np.broadcast_to(rhythms, wanted.shape)
        values[wanted] = nested_values(items, np.nonzero(wanted)[1], cycle_time, rhythms[wanted])
        return values

    def _rhythms_for_terms(self, cycle_time: float) -> Floats:
        """Rows of rhythms at which all or most of each stop's order would just reach a threshold of its terms."""
        space, terms = self.space, self.space.trips.terms
        if terms is None:
            return np.empty((0, space.router.n_stops))
        thresholds = np.array([terms.least_value, np.where(terms.has_threshold, terms.free_value, 0)])
        rhythms = thresholds / np.maximum(space.over_stops(np.add, space.leeway.value_rate) * cycle_time, 1e-100)
        return space.leeway.rounded_up(np.vstack([rhythms / share for share in _BASE_SHARES])).clip(
            max=self._rhythms[-1]
        )

    def _separate_rhythms(self, items: PricedItems, cycle_time: float, start: Ints) -> Ints:
        space = self.space
        position = np.searchsorted(self._rhythms, start) + np.arange(-1, 2)[:, None]
        nearby = self._rhythms[np.clip(position, 0, len(self._rhythms) - 1)]
        wanted = np.vstack([start * _OWN_RATIOS[:, None], self._rhythms_for_terms(cycle_time)])
        options = np.sort(np.vstack([nearby, space.multiples.nearest(1, wanted)]), axis=0)
        values = self._own_values(items, cycle_time, options, np.diff(options, axis=0, prepend=0) > 0)
        values += space.router.stopover_cost / (options * cycle_time)
        return options[values.argmin(axis=0), np.arange(len(start))]

    def _shared_rhythms(self, router: MilkRun, items: PricedItems, cycle_time: float, start: Ints) -> Ints:
        """Move stops to the rhythm that is best against the trips of the rest, until none gains."""
        stops = np.arange(router.n_stops)
        choice = np.maximum(np.searchsorted(self._rhythms, start, side="right") - 1, 0)
        apart = np.abs(np.log(self._rhythms[:, None] / self._rhythms[choice]))
        wanted = (apart < np.log(_RHYTHM_RATIO)) | (len(router.stop) * len(self._rhythms) <= _ALL_RHYTHMS_WORK)
        wanted[np.minimum(choice + 1, len(wanted) - 1), stops] = wanted[np.maximum(choice - 1, 0), stops] = True
        for rhythms in self._rhythms_for_terms(cycle_time):
            wanted[np.minimum(np.searchsorted(self._rhythms, rhythms), len(wanted) - 1), stops] = True
        own = self._own_values(items, cycle_time, self._rhythms[:, None], wanted) * cycle_time
        if self.space.trips.terms:
            choice = np.where(own[choice, stops] < BARRED * cycle_time, choice, own.argmin(axis=0))

        def total(choice: Ints) -> float:
            return own[choice, stops].sum() + self._period_shares @ router.estimated_costs(self._due[:, choice])

        value = total(choice)
        for _ in range(_MAX_SWEEPS):
            detours = self._period_shares[:, None] * router.estimated_detours(self._due[:, choice])
            costs = own + self._due.T @ detours
            best = costs.argmin(axis=0)
            gains = costs[choice, stops] - costs[best, stops]
            movers = np.argsort(-gains, kind="stable")[: (gains > 1e-10 * value).sum()]
            # Moves that gain alone can clash, so fewer are made at once until the whole gains.
            while len(movers):
                moved = choice.copy()
                moved[movers] = best[movers]
                if (new_value := total(moved)) < value:
                    break
                movers = movers[: len(movers) // 2]
            if not len(movers):
                break
            choice, value = moved, new_value
        return self._rhythms[choice]

    def _anchored(self, k: Ints, rhythm: Ints, losses: Floats) -> Ints:
        """With the item that loses least by it keeping to the rhythm itself, so that visits are evenly spaced."""
        space = self.space
        anchors = space.by_stop[group_argmin(losses[space.by_stop], space.stop_sizes)]
        anchored, anchors = k.copy(), anchors[losses[anchors] < BARRED]
        anchored[anchors] = rhythm[anchors]
        return anchored

    def _barred(self, k: Ints, cycle_time: float) -> Floats:
        """`BARRED` for each item whose own limits do not allow its k at this T, and otherwise 0."""
        if not self.space.leeway.limits_items:
            return np.zeros(len(k))
        window = self.space.leeway.window(cycle_time, cycle_time)
        return 2 * BARRED * ((k < window.least) | (k > window.most))

    def _can_route(self, k: Ints, at_some_length: bool) -> bool:
        router = self.space.router
        least = router.least_multipliers(k)[router.stop]
        telling = np.unique(np.where(k % least, k, least))
        return _few_classes(telling) or (at_some_length and router.exact and telling[-1] <= K_MAX)

    def assign(self, items: PricedItems, cycle_time: float, rhythms: Ints) -> Ints:
        """Good multipliers at this cycle time, searched from the given rhythms."""
        space, router = self.space, self.space.router
        everything = np.arange(space.instance.n_items)
        times = np.full(len(everything), cycle_time)
        if not router.routed:
            return items.best(everything, times, space.multiples).k.astype(np.int64)
        if isinstance(router, MilkRun):
            rhythms = self._shared_rhythms(router, items, cycle_time, rhythms)
        else:
            rhythms = self._separate_rhythms(items, cycle_time, rhythms)
        if (terms := space.trips.terms) is None:
            return self._from_rhythms(items, cycle_time, rhythms[router.stop])
        has_terms = (terms.least_value > 0) | (terms.freight_cost > 0)
        k = np.ones_like(everything) if has_terms.all() else self._from_rhythms(items, cycle_time, rhythms[router.stop])
        stops = np.flatnonzero(has_terms)
        nests = nests_under_terms(items, terms, stops, np.full(len(stops), cycle_time), rhythms[stops])
        k[nests.members] = nests.k
        return k

    def _from_rhythms(self, items: PricedItems, cycle_time: float, rhythm: Ints) -> Ints:
        """Each item's k, from its stop's rhythm."""
        space, router = self.space, self.space.router
        everything, times = np.arange(len(rhythm)), np.full(len(rhythm), cycle_time)
        nested = items.best(everything, times, space.multiples, step=rhythm)
        k = nested.k.astype(np.int64)
        losses = items.values(rhythm * times, everything) - nested.value
        anchored = self._anchored(k, rhythm, losses + self._barred(rhythm, cycle_time))
        # Uneven visits can still pay, above all where few multiples are allowed.
        free = items.best(everything, times, space.multiples, least=rhythm).k.astype(np.int64)
        costly = items.values(anchored * cycle_time, everything).sum() > nested.value.sum() * (1 + _COSTLY_ANCHORS)
        uneven = (
            [k]
            if not np.array_equal(k, anchored)
            and self._can_route(k, router.shared and (costly or router.n_stops <= _QUICK_STOPS))
            else []
        )
        uneven += [free] if not np.array_equal(free, k) and self._can_route(free, False) else []
        if self._barred(k, cycle_time).any():
            return items.best(everything, times, space.multiples).k.astype(np.int64)
        if not uneven:
            return anchored
        options = np.array([anchored, *uneven])
        own = items.values(options * cycle_time, everything).sum(axis=1)
        return options[(own + router.mean_costs(options, estimate=True) / cycle_time).argmin()]

    def untuned(self, k: Ints, cycle_time: float, price: float) -> Point:
        """A point for `tuning` to start from, with an estimated route."""
        return self.untuned_steps(k, cycle_time, price, onward=False)[0]

    def untuned_steps(self, k: Ints, cycle_time: float, price: float, onward: bool = True) -> list[Point]:
        """With `onward`, also one at the next T that reaches a price break or free freight."""
        trips = self.space.trips
        k, cycle_time = self.space.without_common_factor(k, cycle_time)
        if trips.steps is not None:
            barred = Point(k, 0.0, cycle_time, price, np.inf, np.inf, (np.inf, 0.0))
            return trips.points([Pattern(k)], np.array([cycle_time]), price, onward) or [barred]
        route = self.space.router.mean_costs(k[None], estimate=True)[0]
        return [Point(k, float(route), cycle_time, price, np.inf, np.inf, trips.span(Pattern(k)))]

    def usual_cycle(self) -> float:
        """About the best T if every item had the least k."""
        space, rhythm = self.space, self.space.multipliers[0]
        per_order = space.costs.per_order.sum() + space.instance.freight_cost.sum()
        route = space.router.mean_costs(np.full((1, space.instance.n_items), rhythm), estimate=True)[0]
        fixed = space.instance.major_cost + per_order / rhythm + route
        return float(fuzzy.cheapest_cycle(fixed, rhythm * space.costs.holding.sum()))

    def everything_together(self, price: float) -> Point:
        """A first point, with every k as small as the items' limits allow. It may break a supplier's."""
        k, time = np.full(self.space.instance.n_items, self.space.multipliers[0]), self.usual_cycle()
        if self.space.leeway.rules:
            time = first_cycle(self.space.leeway, time)
            k = self.space.leeway.least_choices(time)[0].astype(np.int64)
        elif self.space.trips.steps:
            time = float(self.space.cycles.around(time)[0])
        return at_prices(self.space, [self.untuned(k, time, price)], price, SEARCH_PRECISION)[0]

    def proposal(self, items: PricedItems, time: float, k: Ints, usual_time: float) -> tuple[Ints, float]:
        """Multipliers for about this T, from the rhythms of given ones, and the T from which to tune them."""
        rhythms = self.space.router.least_multipliers(k)
        if not self.space.leeway.rules and not self.space.trips.steps:
            return self.assign(items, time, rhythms), usual_time
        return self.choices_at(items, time, rhythms)[-1]

    def choices_at(self, items: PricedItems, time: float, rhythms: Ints) -> list[tuple[Ints, float]]:
        """Good multipliers, with the T near this one that the limits leave for them."""
        space = self.space
        if space.leeway.rules:
            time = space.leeway.cycle_near(time) or time
        k = self.assign(items, time, rhythms)
        fitted = within_value(space, k, time, items.price) if space.leeway.limits_value else None
        options = [k] if fitted is None or (fitted == k).all() or not self._can_route(fitted, True) else [k, fitted]
        return [(k, time) for k in options]

    def step(self, items: PricedItems, starts: Sequence[tuple[float, Ints]]) -> list[Point]:
        """From each cycle time and rhythms, good multipliers at their own best T."""
        choices = (choice for start in starts for choice in self.choices_at(items, *start))
        points = [point for choice in choices for point in self.untuned_steps(*choice, items.price)]
        return at_prices(self.space, points, items.price, SEARCH_PRECISION)

    def with_uneven_visits(self, items: PricedItems, starts: Sequence[tuple[float, Ints]]) -> list[Point]:
        """As `step`, with several rhythms for each stop, where items' costs jump and a supplier's do not."""
        space, router, points = self.space, self.space.router, list[Point]()
        if not router.routed or not space.leeway.has_jumps or space.trips.terms or space.trips.by_pattern:
            return []
        for time, rhythms in starts:
            k = with_more_rhythms(items, time, rhythms)
            if k is not None and (not router.shared or self._can_route(k, router.n_stops <= _QUICK_STOPS)):
                points += self.untuned_steps(k, time, items.price)
        return at_prices(space, points, items.price, SEARCH_PRECISION)

    def start_at(self, point: Point) -> tuple[float, Ints]:
        return point.cycle_time, self.space.router.least_multipliers(point.k)

    def rescaled(self, point: Point, cycle_time: float) -> tuple[float, Ints]:
        """A start at another T, in which each stop keeps about its interval."""
        intervals = self.space.router.least_multipliers(point.k) * point.cycle_time
        return cycle_time, self.nearest_rhythms(intervals / cycle_time)

    def nearest_rhythms(self, targets: Floats) -> Ints:
        below, above = neighbours(self._rhythms, targets)
        return np.where(below * above < targets**2, above, below)

    def blends(self, first: Point, second: Point) -> list[Point]:
        """Untuned points whose intervals lie between those of two. No price leads to them, but a limit may."""
        space, router, points = self.space, self.space.router, []
        for share in _BLEND_SHARES:
            time = float(space.cycles.around(first.cycle_time ** (1 - share) * second.cycle_time**share)[0])
            wanted = (first.k * first.cycle_time) ** (1 - share) * (second.k * second.cycle_time) ** share / time
            if not router.routed:
                points.append(self.untuned(space.multiples.nearest(1, wanted), time, second.price))
                continue
            visits = [router.least_multipliers(point.k) * point.cycle_time for point in (first, second)]
            rhythm = self.nearest_rhythms(visits[0] ** (1 - share) * visits[1] ** share / time)[router.stop]
            k = self._anchored(space.multiples.nearest(rhythm, wanted), rhythm, wanted + self._barred(rhythm, time))
            points.append(self.untuned(k, time, second.price))
        return points
