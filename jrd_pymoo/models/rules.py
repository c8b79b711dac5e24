"""The limits that a plan must keep. Each is one rule here, from which solvers, problems and messages follow.

With t = k T, a limit on one item is a range of t, and the value of a joint order is a resource that items share.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np

from ..basics.arrays import Floats
from . import stochastic
from .instance import Instance, states
from .stochastic import StochasticInstance

if TYPE_CHECKING:
    from .populations import Plans

# A plan this close to a limit, as a share of it, keeps it but for rounding.
TOLERANCE = 1e-9
# A limit that is this many times or parts of what a plan has is out of its way.
_FAR = 3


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


_UNITS = Scale(lambda instance, t, _: t * instance.demand, lambda instance, units, _: units / instance.demand)
_TIME = Scale(lambda _, t, __: t, lambda _, t, __: t)
_SERVICE = Scale(_fill_rate_at, _interval_for_floor)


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

    def planned(self, plans: "Plans") -> Floats:
        figure = getattr(plans, self.figure)
        return figure[..., None] if self.form == "shared" else figure

    def intervals(self, instance: Instance, z_max: float) -> Floats:
        """The interval at which each item just meets its limit."""
        return self.scale.interval_at(instance, self.limit(instance), z_max)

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
)


def rules_of(instance: Instance) -> list[Rule]:
    return [rule for rule in RULES if states(instance, rule.field)]


def violations(plans: "Plans", rules: list[Rule]) -> list[Floats]:
    """A constraint for each rule: the sum of the shares by which it is broken, or else minus the least room."""
    excesses = (rule.excess(plans) for rule in rules)
    return [np.maximum(excess, 0).sum(axis=-1) + np.minimum(excess.max(axis=-1), 0) for excess in excesses]
