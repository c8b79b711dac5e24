"""The front of the stochastic model over its useful range, with its proof."""

import warnings
from collections.abc import Sequence
from functools import cached_property
from typing import cast

import numpy as np

from ...basics import checks
from ...basics.arrays import Floats
from ...basics.notices import InputNotice, level_of_user
from ...basics.text import amount, percent_up
from ...models import stochastic
from ...models.goals import Limits
from ...models.instance import Instance, without_field
from ...models.plan import with_instance
from ...models.rules import Rule
from ...models.stochastic import StochasticInstance, router_of
from ...models.stochastic_plan import StochasticPlan, router_for
from ...pickles import Fields
from ..choices import CycleTimes
from ..clock import CUT_SHORT, Clock, later_clock
from ..conflicts import ConflictError
from ..front import MAX_CELLS, N_POINTS, Criterion, Front, kept_rules, pick_by
from ..numerics import gap_between
from .assembly import space_of
from .bound.enumeration import can_enumerate
from .bound.proof import Proof, hull_prices
from .points import Point
from .search.sweep import Ends, RangeSearch, Sweep, best_at_price, distinct
from .search.targets import DENT, TargetSearch
from .search.tracing import Tracer, corners_of_jumps, fitted_near, objectives_of
from .search.tuning import FULL_PRECISION, at_prices
from .space import Space
from .vehicles.refitting import Leveller, outdone, refitted
from .vehicles.search import Guide, search_for
from .vehicles.trips import needs_own_search

# More plans are listed, up to this many, while the gap is above its aim and much of it lies between them.
_MAX_POINTS = 8 * N_POINTS
_AIM_OF_FEW_ITEMS, _USUAL_AIM = 8e-5, 1e-2
# Much of it does if half the plans would leave a gap this many times as wide.
_SPARSE_RATIO = 1.4
# A list of multipliers that ends below this is taken as meant, so that reaching its end needs no note.
_LONG_LIST = 60
_NEIGHBOURS = 2
# With a capacity, a pick by price searches anew only for up to this many items.
_SEARCHED_ITEMS = 200
_COST_LIMIT_ROUNDS = 4
_POINTS_FOR_ONE_PICK = 12
# The share of a time limit for the simpler model, whose front the search starts from.
_SIMPLER_TIME = 0.45


def range_limits(ends: Ends) -> Limits:
    cheapest, at_cap = ends
    return Limits(cheapest.cost, max(cheapest.cost, at_cap.cost), at_cap.shortage, cheapest.shortage)


def _last_price(objectives: Floats, sweep: Sweep) -> float:
    """The greatest price at which the best plan is still within the useful range."""
    # Near the last turn the optimum leaves the range, so the claim ends one turn earlier.
    last = min(hull_prices(objectives)[-2:].min(initial=np.inf), sweep.proof.prices[-1])
    cost, shortage = objectives.T
    for beyond in sweep.points:
        if beyond.cost > cost[-1] and beyond.shortage < shortage[-1]:
            last = min(last, ((beyond.cost - cost) / (shortage - beyond.shortage)).max())
    return float(last)


def _like(space: Space, instance: StochasticInstance, rules: list[Rule], staggers: bool = False) -> Space:
    """The same choices for another instance."""
    router = router_of(instance, space.router.routing)
    return space_of(instance, router, space.multipliers, space.cycles, space.costs.z_max, rules, staggers)


def _simpler_front(space: Space, staggers: bool, n_points: int | None, clock: Clock) -> "StochasticFront | None":
    """The front without staggering, or else without the capacity. None if there is neither, or it has no plan."""
    if not staggers and space.instance.vehicle_capacity is None:
        return None
    instance = space.instance if staggers else without_field(space.instance, "vehicle_capacity")
    simpler = _like(space, instance, space.leeway.rules)
    try:
        with clock.part(_SIMPLER_TIME if needs_own_search(space.trips) else 1.0):
            return StochasticFront(simpler, n_points, clock)
    except ConflictError:
        # Phases may keep a limit on value that a common start cannot. If not, their own search says so.
        if not staggers or not (space.instance.max_order_value or space.trips.terms):
            raise
    return None


class StochasticFront(Front[StochasticPlan]):
    """The front of cost against shortage, from the cheapest plan to the cheapest with every z at its cap.

    Attributes
    ----------
    price_range
        The prices of shortage that `gap` covers.
    multipliers
        The k that the plans and the bound range over.
    limits
        The membership limits: the objectives at the two ends of the useful range.
    """

    instance: StochasticInstance
    limits: Limits
    price_range: tuple[float, float]
    _proof: Proof
    _criteria = ("max_shortage", "fill_rate", "shortage_price")

    def __init__(self, space: Space, n_points: int | None, clock: Clock, staggers: bool = False) -> None:
        self._space, self._clock, self._staggers = space, clock, staggers
        self._simpler = _simpler_front(space, staggers, n_points, clock)
        together = self._simpler if staggers else None
        # Where staggering cannot lower a cost, the plans are those without it, with their loads levelled.
        is_listed = together and space.trips.by_pattern and can_enumerate(together._space)
        if together and not needs_own_search(space.trips) and not is_listed:
            self._proof, self.limits, last_price = together._proof, together.limits, together.price_range[1]
            plans = list(together.plans)
        else:
            ranging = RangeSearch(search_for(space, clock, self._guide()))
            sweep = ranging.sweep()
            self._proof, self.limits = sweep.proof, range_limits(sweep.ends)
            plans = outdone(together.plans, space, sweep) if together else self._traced(ranging, sweep, n_points)
            last_price = _last_price(np.array([plan.objectives for plan in plans]), sweep)
        super().__init__(list(map(Leveller(space, staggers).listed, plans)))
        self.multipliers: tuple[int, ...] = tuple(space.multipliers.tolist())
        self.price_range, self.gap = (0.0, last_price), self._proof.gap(self.F, last_price)
        self._cut_short = clock.cut_short
        self.notes = self._notes()

    def _traced(self, ranging: RangeSearch, sweep: Sweep, n_points: int | None) -> list[StochasticPlan]:
        space = self._space
        tracer, count = Tracer(space, sweep, ranging.search), n_points or N_POINTS
        most = n_points or min(_MAX_POINTS, MAX_CELLS // space.instance.n_items)
        while True:
            objectives = objectives_of(points := tracer.trace(count))
            if (
                2 * count > most
                or self._clock.cut_short
                or not self._too_sparse(objectives, _last_price(objectives, sweep))
            ):
                return [space.plan(point) for point in points]
            count *= 2

    def _guide(self) -> Guide | None:
        if (simpler := self._simpler) is None:
            return None
        simplest = simpler._simpler or simpler
        stopovers = self._space.router.stopover_cost
        # Suppliers whose visits are free are one stop without a capacity.
        shares = simplest._proof.shares_near if self._space.router.shared else lambda _: stopovers
        return Guide(simpler._points, shares)

    def _too_sparse(self, objectives: Floats, last_price: float) -> bool:
        """Whether the gap misses its aim, with much of it lying between the plans."""
        proof = self._proof
        is_close = (proof.found / proof.bounds)[proof.prices <= last_price].max() - 1 < _AIM_OF_FEW_ITEMS
        gap, with_half = (proof.gap(rows, last_price) for rows in (objectives, objectives[::2]))
        return gap > (_AIM_OF_FEW_ITEMS if is_close else _USUAL_AIM) and with_half > _SPARSE_RATIO * gap

    def _notes(self) -> tuple[str, ...]:
        notes = [CUT_SHORT] if self._cut_short else []
        if not self._space.trips.exact:
            notes.append("With this many suppliers the tours come from a heuristic; the gap allows for that.")
        if (most := self.multipliers[-1]) > _LONG_LIST and self.cheapest().k.max() == most:
            notes.append(f"Some items are at the greatest multiplier, {most}; larger multipliers may be cheaper.")
        return tuple(notes)

    def __getstate__(self) -> Fields:
        own = {"multipliers": self.multipliers, "price_range": self.price_range, "limits": self.limits}
        options: Fields = {
            "cycle_times": vars(self._space.cycles),
            "z_max": self._space.costs.z_max,
            "cut_short": self._cut_short,
        }
        options |= {"stagger": self._staggers, "simpler": self._simpler}
        options["limits_kept"] = [rule.field for rule in self._space.leeway.rules]
        return super().__getstate__() | own | options | {"proof": self._proof._asdict()}

    def _restore(self, fields: Fields) -> None:
        super()._restore(
            {name: fields[name] for name in (*self._shared_fields, "multipliers", "price_range", "limits")}
        )
        router, cycles = router_for(self.plans[0]), CycleTimes.from_fields(fields["cycle_times"])
        z_max = cast(float, fields["z_max"])
        self._staggers, rules = bool(fields.get("stagger")), kept_rules(fields)
        self._space = space_of(self.instance, router, np.array(self.multipliers), cycles, z_max, rules, self._staggers)
        self._simpler = cast(StochasticFront | None, fields.get("simpler"))
        self._clock = later_clock(bool(fields["cut_short"]))
        proof = cast(dict[str, Floats], fields["proof"])
        # Earlier releases kept no shares, or had one stop for all suppliers whose visits are free.
        if "shares" not in proof or proof["shares"].shape[1] != router.n_stops:
            proof["shares"] = np.tile(router.stopover_cost, (len(proof["prices"]), 1))
        self._proof = Proof(**proof)
        self._cut_short = bool(fields["cut_short"])

    @cached_property
    def _points(self) -> list[Point]:
        return [self._space.point(plan) for plan in self.plans]

    def _plan(self, point: Point) -> StochasticPlan:
        listed = (plan for plan, known in zip(self.plans, self._points, strict=True) if known is point)
        return next(listed, None) or self._space.plan(point)

    def _targets(self) -> TargetSearch:
        """A new search for each question, so that no answer depends on what was asked before."""
        return TargetSearch(search_for(self._space, later_clock(self._cut_short), self._guide()), self._proof)

    def _is_settled(self, point: Point) -> bool:
        """Whether a search for this point's shortage could not add to what the table of prices shows."""
        return not can_enumerate(self._space) and self._proof.excess(point.cost, point.shortage) < DENT

    def lower_bound(self, shortage_price: float) -> float:
        """A proven bound: no plan has a lower cost + shortage_price * shortage."""
        return float(self._proof.lower_bound(checks.number("shortage_price", shortage_price)))

    def _least_cost_like(self, plan: StochasticPlan) -> float:
        start = fitted_near(self._space, self._points, plan.shortage, by_cost=False) if plan.shortage else None
        if start is None and not plan.shortage:
            start = self._points[0] if not self.plans[0].shortage else None
        if start is None or self._is_settled(start):
            return self._proof.least_cost(plan.shortage)
        return self._targets().cheapest(plan.shortage, min(start.cost, plan.cost), start).bound

    def _worst_gap(self, plans: Sequence[StochasticPlan]) -> float:
        """With many items, a search for each plan in a dent would take too long for what it adds."""
        objectives = np.array([plan.objectives for plan in plans])
        last_price = self.price_range[1]
        if len(plans) < len(self.plans):
            last_price = hull_prices(objectives)[-2:].min(initial=last_price if len(plans) > 1 else 0)
        gaps = [gap_between(cost, self._proof.least_cost(shortage)) for cost, shortage in objectives.tolist()]
        worst = self._proof.gap(objectives, last_price)
        for row in np.argsort(gaps)[::-1].tolist():
            if gaps[row] > worst:
                worst = max(worst, self.gap_of(plans[row]) if can_enumerate(self._space) else gaps[row])
        return worst

    @property
    def _rules(self) -> list[Rule]:
        return self._space.leeway.rules

    def _cheapest_like(self, plan: StochasticPlan, instance: Instance, rules: list[Rule]) -> StochasticPlan | None:
        assert isinstance(instance, StochasticInstance)
        space = _like(self._space, instance, rules, self._staggers)
        # The front without the capacity is at hand, unless phases would make it cheaper.
        front = self._simpler and (self._simpler._simpler or self._simpler)
        if not front or front.instance != instance or space.trips.by_pattern:
            front = StochasticFront(space, _POINTS_FOR_ONE_PICK, self._clock.another(), self._staggers)
        # Longer intervals serve better at the same z, so a limit can take a plan past the other front's end.
        if plan.shortage >= front.plans[-1].shortage:
            return front._pick(Criterion("max_shortage", plan.shortage, warn=False))
        found = fitted_near(space, front._points, plan.shortage, by_cost=False)
        return found and space.plan(found)

    def _pick(self, criterion: Criterion) -> StochasticPlan:
        return Leveller(self._space, self._staggers).picked(self._best_answer(criterion))

    def _best_answer(self, criterion: Criterion) -> StochasticPlan:
        """With a capacity or staggering, the best of this search's answer and of those from the simpler model's."""
        if self._simpler is None or criterion.method is not None:
            return self._own_pick(criterion)
        if criterion.name == "weights":
            criterion = Criterion("shortage_price", self.limits.shortage_price(criterion.weights))
        if criterion.name in (None, "knee"):
            criterion = Criterion("max_shortage", self._knee().shortage, warn=False)
        found, errors = list[StochasticPlan](), list[ValueError]()
        space = self._space
        if searches := needs_own_search(space.trips) or (space.trips.by_pattern and space.trips.listable):
            try:
                found.append(self._own_pick(criterion))
            except ValueError as error:
                errors.append(error)
        try:
            found += self._from_simpler(criterion._replace(warn=criterion.warn and not searches))
        except ValueError as error:
            errors.append(error)
        if criterion.name == "max_cost":
            return min((p for p in found if p.cost <= criterion.value), key=lambda plan: plan.shortage)
        if not found:
            raise errors[0]
        price = criterion.value if criterion.name == "shortage_price" else 0.0
        return min(found, key=lambda plan: plan.cost + price * plan.shortage)

    def _from_simpler(self, criterion: Criterion) -> list[StochasticPlan]:
        """Its pick as a plan of this model, and a plan with the same k whose T and phases know of the vehicles."""
        assert self._simpler
        space, picked = self._space, pick_by(self._simpler, criterion)
        if not needs_own_search(space.trips):
            return [picked]
        by_cost = criterion.name == "max_cost"
        limit = criterion.value if by_cost else picked.shortage
        return [
            with_instance(picked, self.instance),
            *refitted(space, self._simpler._space.point(picked), limit, by_cost),
        ]

    def _own_pick(self, criterion: Criterion) -> StochasticPlan:
        if criterion.method is not None:
            raise ValueError(f"method is '{criterion.method}', which is for the fuzzy model: leave it out")
        if criterion.name in (None, "knee"):
            knee = self._knee()
            return self._plan(self._improved(self._points[self.plans.index(knee)], knee.shortage))
        if criterion.name == "max_cost":
            return self._within_cost(criterion.value)
        if criterion.name in ("max_shortage", "fill_rate"):
            return self._serving(criterion)
        return self._at_price(
            self.limits.shortage_price(criterion.weights) if criterion.name == "weights" else criterion.value
        )

    def _improved(self, start: Point, shortage: float) -> Point:
        if self._is_settled(start):
            return start
        return self._targets().cheapest(shortage, start.cost * (1 - 1e-9), start).point or start

    def _at_price(self, price: float) -> StochasticPlan:
        space, clock = self._space, later_clock(self._cut_short)
        listed = int((self.F @ [1, price]).argmin())
        seeds = distinct(self._points[max(listed - _NEIGHBOURS, 0) : listed + _NEIGHBOURS + 1])
        best = min(at_prices(space, seeds, price, FULL_PRECISION), key=lambda point: point.value(price))
        known = self._proof.bounds if can_enumerate(space) else self._proof.found
        margin = _AIM_OF_FEW_ITEMS if can_enumerate(space) else DENT
        can_search = not self.instance.vehicle_capacity or (
            space.trips.exact and space.instance.n_items <= _SEARCHED_ITEMS
        )
        if can_search and best.value(price) > np.interp(price, self._proof.prices, known) * (1 + margin):
            search = search_for(space, clock, self._guide()).seeded(seeds, self._proof.shares_near(price))
            found = best_at_price(search, price)
            tuned = at_prices(space, space.trips.routed(space, [found], clock), price, FULL_PRECISION)
            best = min(best, *tuned, key=lambda point: point.value(price))
        return self._plan(min(self._points[listed], best, key=lambda point: point.value(price)))

    def _within_cost(self, max_cost: float) -> StochasticPlan:
        if max_cost >= self.limits.worst_cost:
            return self.plans[-1]
        space, targets = self._space, self._targets()
        best = fitted_near(space, self._points, max_cost, by_cost=True) or self._points[0]
        for _ in range(_COST_LIMIT_ROUNDS):
            if self._is_settled(best._replace(cost=max_cost)):
                break
            # Any plan that serves a little better within the limit leads on to more service still.
            if (better := targets.cheapest(best.shortage * (1 - 1e-6), max_cost, best).point) is None:
                break
            best = fitted_near(space, [better], max_cost, by_cost=True) or better
        return self._plan(best)

    def _serving(self, criterion: Criterion) -> StochasticPlan:
        by_fill_rate, target = criterion.name == "fill_rate", criterion.value
        demand = stochastic.weighted(self.instance, self.instance.demand).sum()
        limit = (1 - target) * demand * (1 - 1e-11) if by_fill_rate else target
        meeting = [
            plan for plan in self.plans if (plan.fill_rate >= target if by_fill_rate else plan.shortage <= target)
        ]
        if meeting and meeting[0] is self.plans[0]:
            self._warn_if_over_served(criterion, limit)
            return meeting[0]
        best = fitted_near(self._space, self._points, limit, by_cost=False) if limit > 0 else None
        if best and (meeting or best.cost <= self.limits.worst_cost):
            meeting.append(self._plan(self._improved(best, limit)))
        if not meeting:
            last = self.plans[-1]
            raise ValueError(
                f"{criterion.name} is {target}, but the useful range ends at a shortage of {last.shortage:.6g} "
                f"(fill rate {np.floor(last.fill_rate * 1e7) / 1e7:.7g}) and a cost of {amount(last.cost)}: "
                "ask for less, or raise z_max"
            )
        return min(meeting, key=lambda plan: plan.cost)

    def _warn_if_over_served(self, criterion: Criterion, limit: float) -> None:
        cheapest = self.plans[0]
        if criterion.warn and cheapest.shortage < limit * (1 - 1e-6):
            asked = (
                f"a fill rate of {criterion.value:.2%}"
                if criterion.name == "fill_rate"
                else f"a shortage of {amount(limit)}"
            )
            least = (
                "only the safety stock that min_fill_rate needs"
                if self.instance.min_fill_rate.any()
                else "no safety stock at all"
            )
            warnings.warn(
                f"The plan serves more than was asked: with {least} its fill rate is already "
                f"{cheapest.fill_rate:.2%}, and you allowed {asked}. Stocking less than the expected demand may be "
                "cheaper still, but no plan here does that.",
                InputNotice,
                stacklevel=level_of_user(),
            )

    def _proof_in_words(self) -> str:
        return (
            f"Proven gap: {percent_up(self.gap)} (on cost + price x shortage, "
            f"for prices from 0 to {amount(self.price_range[1])} a unit)"
        )


def is_proved(front: StochasticFront, tolerance: float) -> bool:
    """Whether each listed plan is within `tolerance` of the least cost for its shortage, and no stretch is missed."""
    targets, points = front._targets(), front._points
    claims = [(point, point.cost, point.shortage) for point in points]
    claims += [(points[row + 1], cost, shortage) for row, cost, shortage in corners_of_jumps(front.F)]
    for start, cost, shortage in claims:
        # The search stops a little short of its ceiling, so that is set well within the tolerance.
        if targets.cheapest(shortage, cost / (1 + 0.8 * tolerance), start).bound * (1 + tolerance) < cost:
            return False
    return True
