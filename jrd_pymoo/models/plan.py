"""What the plans of both models share: the decisions for an instance, and what follows from them."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple, TypeVar, cast

import numpy as np

from ..basics.arrays import Columns, Floats, Ints
from ..basics.frozen import Frozen
from ..basics.text import abridged, aligned, amount, counted, shorten
from ..pickles import Fields
from .catalogue import described
from .fields import OPTIONAL
from .instance import Instance, tiers_of
from .populations import Plans
from .rules import rules_of


class Extras(NamedTuple):
    """What a variant of the model adds to one plan, by name."""

    costs: Mapping[str, float]
    constraints: Mapping[str, float]
    objectives: Mapping[str, float]


NO_EXTRAS = Extras({}, {}, {})


class Plan(Frozen, ABC):
    """Item i joins every k[i]-th order; orders are `cycle_time` apart."""

    instance: Instance
    cycle_time: float
    k: Ints

    _extras = NO_EXTRAS

    def __getstate__(self) -> Fields:
        return super().__getstate__() | {"extras": self._extras._asdict()}

    def _restore(self, fields: Fields) -> None:
        extras = cast(dict[str, Mapping[str, float]], fields.pop("extras", NO_EXTRAS._asdict()))
        self._freeze(**fields, _extras=Extras(**extras))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Plan) and super().__eq__(other) is True and self._extras == other._extras

    __hash__ = Frozen.__hash__

    @abstractmethod
    def _alone(self) -> Plans:
        """This plan as a population, without the population's axis."""

    @cached_property
    def _figures(self) -> Plans:
        figures = self._alone()
        figures.extra_costs = {name: np.asarray(cost) for name, cost in self._extras.costs.items()}
        return figures

    @abstractmethod
    def _own_columns(self) -> Columns: ...

    @abstractmethod
    def _service(self) -> list[str]: ...

    @property
    def cost(self) -> float:
        """The cost per time unit; in the fuzzy model, its signed distance."""
        return self.objectives[0]

    @property
    def costs(self) -> dict[str, float]:
        """The cost by component."""
        return {name: float(cost) for name, cost in self._figures.costs.items()}

    @cached_property
    def objectives(self) -> tuple[float, ...]:
        """The plan's row of F."""
        return (*self._figures.objectives.tolist(), *self._extras.objectives.values())

    @property
    def constraints(self) -> dict[str, float]:
        """The values of a variant's constraints, which are at most 0 where they are kept."""
        return dict(self._extras.constraints)

    @property
    def extra_objectives(self) -> dict[str, float]:
        """The values of a variant's own objectives."""
        return dict(self._extras.objectives)

    @property
    def cycle_days(self) -> float:
        return float(self._figures.cycle_days)

    @property
    def order_quantity(self) -> Floats:
        """Each item's mean order."""
        return self._figures.order_quantity

    @property
    def price_paid(self) -> Floats:
        """Each item's price at its mean order: that of the last break which it reaches, or else its `unit_price`."""
        return self._figures.price_paid

    @property
    def order_value(self) -> float:
        """What the greatest joint order is worth, at the prices paid."""
        return float(self._figures.order_value)

    def broken_limits(self) -> Columns:
        """A row for each broken limit: the item or supplier, the limit's field, its value and the plan's."""
        rows = []
        for rule in rules_of(self.instance):
            names = ("(a joint order)",) if rule.form == "shared" else self.instance.names
            names = self.instance.supplier_names if rule.is_by_supplier else names
            limit, planned = rule.limit(self.instance).tolist(), rule.planned(self._figures).tolist()
            broken = np.flatnonzero(rule.excess(self._figures) > 0).tolist()
            rows += [(names[item], rule.field, limit[item], planned[item]) for item in broken]
        return {name: [row[at] for row in rows] for at, name in enumerate(("item", "limit", "allowed", "planned"))}

    def _limits_in_words(self) -> list[str]:
        lines, most = [], self.instance.max_order_value
        if most is not None:
            lines.append(f"Greatest order: worth {amount(self.order_value)}, against a limit of {amount(most)}")
        broken = Counter(self.broken_limits()["limit"])
        counts = []
        for field, count in broken.items():
            kind = OPTIONAL[str(field)].by
            counts.append(str(field) if kind == "all" else f"{field} ({counted(count, kind)})")
        return lines + [f"Breaks limits: {', '.join(counts)}"] * bool(broken)

    def _discounts_in_words(self) -> list[str]:
        instance, tiers = self.instance, tiers_of(self.instance)
        if not tiers.has_breaks:
            return []
        discount, offered = instance.unit_price - self.price_paid, np.count_nonzero(tiers.price[-1] < tiers.price[0])
        return [
            f"Price breaks: reached for {np.count_nonzero(discount):,} of {counted(int(offered), 'item')}, "
            f"with discounts worth {amount(float(discount @ instance.demand))} a {instance.time_unit}"
        ]

    def table(self) -> Columns:
        """The plan by item, as columns. `pandas.DataFrame` takes it as it is."""
        columns: Columns = {
            "item": list(self.instance.names),
            "k": self.k.tolist(),
            "order_interval_days": (self.k * self.cycle_days).tolist(),
            "order_quantity": self.order_quantity.tolist(),
            **({"price_paid": self.price_paid.tolist()} if self.instance.price_breaks else {}),
            **self._own_columns(),
        }
        return described(columns, self.instance.catalogue)

    def _rhythm(self) -> str:
        return f"Basic cycle: {amount(self.cycle_days)} days (T = {self.cycle_time:.6g} {self.instance.time_unit}s)"

    def headline(self) -> list[str]:
        """The cycle, the cost and the service, a line each."""
        return [
            self._rhythm(),
            f"Cost: {amount(self.cost)} a {self.instance.time_unit}",
            *self._service(),
            *self._discounts_in_words(),
            *self._limits_in_words(),
            *(f"Objective {shorten(name)}: {amount(value)}" for name, value in self.extra_objectives.items()),
            *(
                f"Constraint {shorten(name)}: "
                + (f"broken by {amount(value)}" if value > 0 else f"kept, with {amount(0 - value)} to spare")
                for name, value in self.constraints.items()
            ),
        ]

    def _listings(self) -> dict[str, Columns]:
        """The tables of a summary, by what their rows are."""
        broken = self.broken_limits()
        return {"items": self.table()} | ({"broken limits": broken} if broken["item"] else {})

    def summary(self, max_items: int = 20) -> str:
        listings = (abridged(table, rows, max_items) for rows, table in self._listings().items())
        costs = aligned([("cost component", f"a {self.instance.time_unit}"), *self.costs.items()])
        return "\n\n".join(["\n".join(self.headline()), *listings, costs])

    def __str__(self) -> str:
        return self.summary()

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: cycle_time {self.cycle_time:.6g}, cost {amount(self.cost)}>"


P = TypeVar("P", bound=Plan)


def with_extras(plan: P, extras: Extras) -> P:
    """The same decisions as a plan of a variant, or with `NO_EXTRAS` of the plain model."""
    twin = object.__new__(type(plan))
    twin._restore(plan.__getstate__() | {"extras": extras._asdict()})
    return twin


def with_instance(plan: P, instance: Instance) -> P:
    """The same decisions for the same items, under other limits."""
    twin = object.__new__(type(plan))
    twin._restore(plan.__getstate__() | {"instance": instance})
    return twin


def figures_of(plan: Plan) -> Plans:
    return plan._figures


def extras_of(plan: Plan) -> Extras:
    return plan._extras


def refuse_variant(plan: Plan, what: str) -> None:
    if plan._extras != NO_EXTRAS:
        raise ValueError(f"plan is of a variant of the model, and {what} knows the published models alone")
