"""What the instances of both models share."""

from collections.abc import Mapping
from typing import Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ..basics import checks
from ..basics.arrays import Floats, Ints
from ..basics.frozen import Frozen, fields_of
from ..basics.text import shorten
from ..pickles import Fields

# What orders keep to, and plans do not: by item, and last by supplier. Zero stands for none.
ITEM_TERMS = ("pack_size", "min_order_quantity", "unit_price")
ORDER_TERMS = (*ITEM_TERMS, "min_order_value")
_BY_SUPPLIER = ("stopover_cost", "distances", "coordinates", "min_order_value")


class Instance(Frozen):
    names: tuple[str, ...]
    time_unit: str
    demand: Floats
    minor_cost: Floats
    holding_cost: Floats
    supplier_names: tuple[str, ...]
    pack_size: Floats
    min_order_quantity: Floats
    unit_price: Floats
    min_order_value: Floats
    stopped: Self | None = None

    def _set_order_terms(self, supplier: Ints | int, *terms: ArrayLike) -> None:
        """In the order of `ORDER_TERMS`."""
        for field, value in zip(ORDER_TERMS, terms, strict=True):
            names = self.names if field in ITEM_TERMS else self.supplier_names
            self._freeze(**{field: checks.column(field, value, names)})
        for index in np.flatnonzero((self.min_order_value[supplier] > 0) & (self.unit_price == 0))[:1].tolist():
            raise ValueError(
                f"unit_price is missing for '{shorten(self.names[index])}', whose supplier has a min_order_value: "
                "give what one unit costs"
            )

    def _set_stopped(self, stopped: Self | None) -> None:
        if stopped is not None and (type(stopped) is not type(self) or set(stopped.names) & set(self.names)):
            raise ValueError(f"stopped is {shorten(repr(stopped))}: give an instance of this model with other items")
        self._freeze(stopped=stopped)

    def _restore(self, fields: Fields) -> None:
        super()._restore(fields)
        # Pickles from before these fields lack them.
        if ORDER_TERMS[0] not in fields:
            self._set_order_terms(0, *[0] * len(ORDER_TERMS))

    @property
    def n_items(self) -> int:
        return len(self.names)

    def replace(self, **changes: object) -> Self:
        """A checked copy with some fields changed."""
        return build(type(self), fields_of(self) | changes)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {self.n_items:,} items>"


def stated_fields(instance: Instance) -> Fields:
    """Its fields without the stopped items and the terms that it does not use: what earlier releases can read."""
    return {
        name: value
        for name, value in fields_of(instance).items()
        if name != "stopped" and (name not in ORDER_TERMS or getattr(instance, name).any())
    }


Model = TypeVar("Model", bound=Instance)


def item_fields(instance: Instance) -> dict[str, Floats]:
    fields = fields_of(instance).items()
    return {name: value for name, value in fields if isinstance(value, np.ndarray) and name not in _BY_SUPPLIER}


def with_items(instance: Model, items: Ints) -> Model:
    """The same suppliers and costs, with only some of the items."""
    fields = {name: values[items] for name, values in item_fields(instance).items()}
    return instance.replace(**fields, names=[instance.names[item] for item in items.tolist()], stopped=None)


def with_stopped_items(instance: Model) -> Model:
    """Its own items, and after them those that had stopped selling."""
    if (stopped := instance.stopped) is None:
        return instance
    if (stopped.supplier_names, stopped.time_unit) != (instance.supplier_names, instance.time_unit):
        raise ValueError("stopped has other suppliers or another time unit than its instance: replace it too")
    fields = {name: np.r_[values, getattr(stopped, name)] for name, values in item_fields(instance).items()}
    return instance.replace(**fields, names=instance.names + stopped.names, stopped=None)


def build(model: type[Model], fields: Mapping[str, object]) -> Model:
    """An instance from fields of any kind, which its own checks then vet."""
    return model(**fields)
