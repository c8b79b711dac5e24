"""What `solve` returns."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Generic, NamedTuple, Self, cast

import numpy as np

from ..basics import checks
from ..basics.arrays import Floats
from ..basics.text import amount, amount_up
from ..models.goals import EQUAL_WEIGHTS, Weights
from ..models.instance import Instance, states, without_field
from ..models.plan import P, Plan, figures_of, refuse_variant
from ..models.rules import RULES, Rule
from ..pickles import Fields, Portable
from .conflicts import ConflictError
from .numerics import gap_between, non_dominated, unit_square

N_POINTS = 100
# The most items times plans that a front lists.
MAX_CELLS = 20_000_000
# A plan this close to a bound has reached it, but for rounding.
ROUNDING = 1e-12
# A limit that costs less than this share of the plan is not said to bind.
_NO_COST = 1e-5


class Criterion(NamedTuple):
    """What to pick by: the name of one of `pick`'s arguments, or None for the default, and what was given for it."""

    name: str | None
    value: float = 0.0
    weights: Weights = EQUAL_WEIGHTS
    method: str | None = None
    warn: bool = True


class Front(Portable, ABC, Generic[P]):
    """Plans that trade cost against service, none beaten by another.

    Attributes
    ----------
    plans
        By rising cost.
    F
        Their objectives, as the pymoo problem gives them.
    gap
        A proven bound on the relative distance to the optimum; docs/solve.md says of what. For one plan, see `gap_of`.
    notes
        What to know about the result, in sentences.
    """

    _criteria: tuple[str, ...]
    _shared_fields = ("instance", "plans", "F", "gap", "notes")

    def __init__(self, plans: Sequence[P]) -> None:
        objectives = np.array([plan.objectives for plan in plans])
        kept = non_dominated(objectives[:, [0, -1]])
        self.plans: tuple[P, ...] = tuple(plans[i] for i in kept)
        self.F: Floats = objectives[kept]
        self.F.flags.writeable = False
        self.instance: Instance = plans[0].instance
        self.gap = np.inf
        self.notes: tuple[str, ...] = ()

    def __getstate__(self) -> Fields:
        return {name: getattr(self, name) for name in self._shared_fields}

    def cheapest(self) -> P:
        return self.plans[0]

    def gap_of(self, plan: P) -> float:
        """A proven bound on the fraction by which `plan.cost` exceeds the cheapest allowed plan that serves as well.

        The plan may be any for this instance. The allowed ones are those that `solve` was free to choose from.

        Examples
        --------
        >>> from jrd_pymoo import load_example, solve
        >>> front = solve(load_example("stochastic"))
        >>> front.gap_of(front.pick(fill_rate=0.99)) < 1e-4
        True
        """
        self._check_plan(plan, "gap_of")
        gap = gap_between(plan.cost, self._least_cost_like(plan))
        return gap if gap > 2 * ROUNDING else 0.0

    def limit_costs(self, plan: P) -> dict[str, float]:
        """For each kind of limit that binds, by field: how much less a plan that serves as well costs without it.

        Freight counts as a limit, with all that the plan does to avoid it. Each figure takes a solve of its own, with
        this front's options, and is as close as the two gaps.
        """
        self._check_plan(plan, "limit_costs")
        fields = [rule.field for rule in self._rules if rule.may_bind(figures_of(plan))]
        fields += [field for field in ("freight_cost", "vehicle_capacity") if states(self.instance, field)]
        rivals = {field: plan_without(self, plan, field) for field in fields}
        costs = {field: plan.cost - rival.cost for field, rival in rivals.items() if rival}
        return {field: cost for field, cost in costs.items() if cost > _NO_COST * plan.cost}

    @property
    @abstractmethod
    def _rules(self) -> list[Rule]:
        """The limits that its plans keep."""

    def _check_plan(self, plan: P, asker: str) -> None:
        if not isinstance(plan, Plan):
            raise TypeError(f"{asker} takes a plan, not {type(plan).__name__}")
        refuse_variant(plan, "the front")
        if plan.instance != self.instance:
            raise ValueError("plan is for another instance than the front: solve plan.instance")

    def pick(
        self,
        *,
        weights: Sequence[float] | None = None,
        method: str | None = None,
        max_cost: float | None = None,
        credibility: float | None = None,
        max_shortage: float | None = None,
        fill_rate: float | None = None,
        shortage_price: float | None = None,
        knee: bool = False,
    ) -> P:
        """The best plan by one criterion. It may lie between two of `plans`.

        With no criterion: equal weights in the fuzzy model, the knee in the stochastic one.
        A target out of reach raises a `ValueError` that says what can be reached. One that even the
        cheapest plan exceeds gives that plan, with an `InputNotice` in the stochastic model.

        Parameters
        ----------
        weights
            For cost and for service.
        method
            With `weights` in the fuzzy model: "inverse-weight" (the default) or "additive".
        max_cost
            The best service on the front at this cost or less.
        credibility
            Fuzzy model: the cheapest plan with at least this credibility.
        max_shortage, fill_rate
            Stochastic model: the cheapest plan that serves at least this well.
        shortage_price
            Stochastic model: the least cost + price * shortage. A high price leads past the front's end.
        knee
            The plan farthest below the line between the front's ends.
        """
        amounts = {"max_cost": max_cost, "max_shortage": max_shortage, "shortage_price": shortage_price}
        shares = {"credibility": credibility, "fill_rate": fill_rate}
        given = [
            *([] if weights is None else [Criterion("weights", weights=checks.weight_pair(weights))]),
            *(Criterion(name, checks.number(name, value)) for name, value in amounts.items() if value is not None),
            *(Criterion(name, checks.fraction(name, value)) for name, value in shares.items() if value is not None),
            *([Criterion("knee")] if knee else []),
        ]
        if len(given) > 1:
            raise ValueError(
                f"{' and '.join(str(one.name) for one in given)} were given together: choose by one of them"
            )
        return pick_by(self, (given[0] if given else Criterion(None))._replace(method=method))

    @abstractmethod
    def _pick(self, criterion: Criterion) -> P: ...

    @abstractmethod
    def _least_cost_like(self, plan: P) -> float:
        """A bound on the cost of every allowed plan that serves as well."""

    @abstractmethod
    def _cheapest_like(self, plan: P, instance: Instance, rules: list[Rule]) -> P | None:
        """The cheapest plan found that serves as well, for an instance with fewer limits or terms."""

    @abstractmethod
    def _proof_in_words(self) -> str: ...

    def _worst_gap(self, plans: Sequence[P]) -> float:
        return self.gap

    def _knee(self) -> P:
        return self.plans[int(unit_square(self.F).sum(axis=1).argmin())]

    def summary(self) -> str:
        low, high = (amount(cost) for cost in self.F[[0, -1], 0])
        extent = f"{len(self)} plans costing {low} to {high}" if len(self) > 1 else f"1 plan costing {low}"
        return "\n".join([f"Front: {extent}", self._proof_in_words(), *self.notes])

    def __len__(self) -> int:
        return len(self.plans)

    def __iter__(self) -> Iterator[P]:
        return iter(self.plans)

    def __str__(self) -> str:
        return self.summary()

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {len(self)} plans, gap {self.gap:.2g}>"

    def __deepcopy__(self, memo: dict[int, object]) -> Self:
        return self


def kept_rules(fields: Fields) -> list[Rule]:
    """The limits that a pickled front kept. Those from before plans had limits kept none."""
    return [rule for rule in RULES if rule.field in cast(list[str], fields.get("limits_kept", []))]


def worst_gap(front: Front[P], plans: Sequence[P]) -> float:
    """What is proved of some of a front's plans: of each, as by `gap_of`, and of them together, as by `gap`."""
    return front._worst_gap(plans)


def plan_without(front: Front[P], plan: P, field: str) -> P | None:
    """The cheapest plan found that serves as well, for the instance without one of its optional fields."""
    rules = [rule for rule in front._rules if rule.field != field]
    with suppress(ConflictError):
        return front._cheapest_like(plan, without_field(front.instance, field), rules)
    return None


def pick_by(front: Front[P], criterion: Criterion) -> P:
    """`front.pick`, for a criterion whose value is already checked."""
    name = criterion.name
    if name not in (*front._criteria, "weights", "max_cost", "knee", None):
        raise ValueError(
            f"{name} does not apply to this model: choose by weights, max_cost, knee or {', '.join(front._criteria)}"
        )
    if name in ("weights", "credibility") and front.F.shape[1] == 1:
        raise ValueError(f"budget is missing, and choosing by {name} needs one: give the cost to stay within")
    if criterion.method is not None:
        checks.one_of("method", criterion.method, ("inverse-weight", "additive"))
        if name not in ("weights", None):
            raise ValueError(f"method is '{criterion.method}', which goes with weights, not with {name}")
    if name == "max_cost" and criterion.value < front.F[0, 0]:
        raise ValueError(
            f"max_cost is {criterion.value:,.10g}, but the cheapest plan costs {amount_up(front.F[0, 0])}: allow more"
        )
    return front._pick(criterion)
