"""The limits that a plan must keep. Each is one rule here, from which solvers, problems and messages follow.

With t = k T, a limit on one item is a range of t, and the value of a joint order is a resource that items share.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np

from ..basics import checks
from ..basics.arrays import Floats
from . import stochastic
from .fields import OPTIONAL
from .instance import Instance, states, tiers_of
from .stochastic import StochasticInstance

if TYPE_CHECKING:
    from .populations import Plans

# A plan this close to a limit, as a share of it, keeps it but for rounding.
TOLERANCE = 1e-9
# A limit that is this many times or parts of what a plan has is out of its way.
_FAR = 3
# A longer interval may reach a break, whose lower price calls for a longer one still: up to so many times.
_MOST_BREAKS_PASSED = 100


class Scale(NamedTuple):
    """How a limited figure goes with an item's interval, both ways. The last argument is the cap on z."""

    at_interval: Callable[[Instance, Floats, float], Floats]
    interval_at: Callable[[Instance, Floats, float], Floats]


def _fill_rate_at(instance: Instance, interval: Floats, z: float) -> Floats:
    assert isinstance(instance, StochasticInstance)
    return 1 - stochastic.item_shortages(instance, interval, z) / instance.demand


def _interval_for_floor(instance: Instance, _: Floats, z: float) -> Floats:
    assert isinstance(instance, StochasticInstance)
    return stochastic.interval_for_floor(instance, z)


def _supplier_value_at(instance: Instance, interval: Floats, _: float) -> Floats:
    """For each item, what all its supplier's items are worth over the shortest of their intervals."""
    assert isinstance(instance, StochasticInstance)
    shortest = np.full(len(instance.supplier_names), np.inf)
    np.minimum.at(shortest, instance.supplier, interval)
    values = tiers_of(instance).value(instance.demand * shortest[instance.supplier])
    return np.bincount(instance.supplier, values).astype(float)[instance.supplier]


def _interval_for_value(instance: Instance, least: Floats, z: float) -> Floats:
    """A supplier that gets orders more often than this gets less than its least value on average."""
    interval = np.full(instance.n_items, checks.SMALLEST**2)
    for _ in range(_MOST_BREAKS_PASSED):
        missing = least / np.maximum(_supplier_value_at(instance, interval, z), 1e-200)
        if (missing < 1 + TOLERANCE).all():
            break
        interval = interval * np.maximum(missing, 1)
    return interval * (least > 0)


_UNITS = Scale(lambda instance, t, _: t * instance.demand, lambda instance, units, _: units / instance.demand)
_TIME = Scale(lambda _, t, __: t, lambda _, t, __: t)
_SERVICE = Scale(_fill_rate_at, _interval_for_floor)
_SUPPLIER_VALUE = Scale(_supplier_value_at, _interval_for_value)


class Rule(NamedTuple):
    """
    Attributes
    ----------
    field, figure
        The instance's field that states the limit, and the plan's figure that it limits.
    form
        What it comes to: the shortest or the longest interval between an item's orders, the longest between its
        deliveries, or a limit on what all items of an order share.
    words
        The kind of limit, for a planner.
    """

    field: str
    figure: str
    form: Literal["shortest", "longest", "longest_delivery", "shared"]
    words: str
    scale: Scale = _UNITS

    def limit(self, instance: Instance) -> Floats:
        return np.atleast_1d(getattr(instance, self.field))

    @property
    def is_by_supplier(self) -> bool:
        """Such a limit asks more of a plan than its `intervals` say."""
        return OPTIONAL[self.field].by == "supplier"

    def limit_by_item(self, instance: Instance) -> Floats:
        if self.is_by_supplier and isinstance(instance, StochasticInstance):
            return self.limit(instance)[instance.supplier]
        return self.limit(instance)

    def planned(self, plans: "Plans") -> Floats:
        figure = getattr(plans, self.figure)
        return figure[..., None] if self.form == "shared" else figure

    def intervals(self, instance: Instance, z_max: float) -> Floats:
        """The interval at which each item just meets its limit."""
        return self.scale.interval_at(instance, self.limit_by_item(instance), z_max)

    def excess(self, plans: "Plans") -> Floats:
        """By what share of the limit each item passes it: above zero where it is broken, and never under -1."""
        limit, planned = self.limit(plans.instance), self.planned(plans)
        if self.form != "shortest":
            return planned / limit - 1 - TOLERANCE
        room = np.where(limit > 0, planned / np.where(limit > 0, limit, 1) - 1, 1)
        return -np.minimum(room + TOLERANCE, 1)

    def may_bind(self, plans: "Plans") -> bool:
        """Whether some item is near enough to its limit to be held back by it."""
        limit, planned = self.limit(plans.instance), self.planned(plans)
        if self.scale is _SERVICE:
            return bool(((limit > 0) & ((1 - planned) * _FAR > 1 - limit)).any())
        return bool((planned < limit * _FAR if self.form == "shortest" else planned * _FAR > limit).any())


RULES = (
    Rule("min_order_quantity", "order_quantity", "shortest", "least order quantities"),
    Rule("pack_size", "order_quantity", "shortest", "pack sizes"),
    Rule("max_order_quantity", "order_quantity", "longest", "greatest order quantities"),
    Rule("shelf_life", "order_interval", "longest", "shelf lives", _TIME),
    Rule("max_delivery_quantity", "delivery_quantity", "longest_delivery", "greatest deliveries"),
    # A least fill rate is also a least z for each interval, which is `stochastic.least_safety_factor`.
    Rule("min_fill_rate", "item_fill_rates", "shortest", "least fill rates", _SERVICE),
    Rule("max_order_value", "order_value", "shared", "the greatest order value"),
    Rule("min_order_value", "least_order_value", "shortest", "suppliers' least order values", _SUPPLIER_VALUE),
)


def rules_of(instance: Instance) -> list[Rule]:
    """The fuzzy model has no suppliers, so it leaves their terms to the daily orders."""
    has_suppliers = isinstance(instance, StochasticInstance)
    return [rule for rule in RULES if states(instance, rule.field) and (has_suppliers or not rule.is_by_supplier)]


def violations(plans: "Plans", rules: list[Rule]) -> list[Floats]:
    """A constraint for each rule: the sum of the shares by which it is broken, or else minus the least room."""
    excesses = (rule.excess(plans) for rule in rules)
    return [np.maximum(excess, 0).sum(axis=-1) + np.minimum(excess.max(axis=-1), 0) for excess in excesses]
