"""What the instances of both models share."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Self, TypeVar

import numpy as np

from ..basics import checks
from ..basics.arrays import ALL, Bools, Floats, Ints, Numbers, Selection
from ..basics.frozen import Frozen, fields_of
from ..basics.text import shorten
from ..pickles import Fields
from .catalogue import Catalogue, checked_catalogue
from .fields import OPTIONAL, SHARE_CURE
from .price_breaks import PriceBreaks, Tiers, breaks_of, checked_breaks, tiers_from

_BY_SUPPLIER = (
    "stopover_cost",
    "distances",
    "coordinates",
    *(name for name in OPTIONAL if OPTIONAL[name].by == "supplier"),
)


class Instance(Frozen):
    names: tuple[str, ...]
    time_unit: str
    demand: Floats
    minor_cost: Floats
    holding_cost: Floats
    supplier_names: tuple[str, ...]
    pack_size: Floats
    min_order_quantity: Floats
    max_order_quantity: Floats
    shelf_life: Floats
    unit_price: Floats
    price_breaks: PriceBreaks | None
    min_order_value: Floats
    max_order_value: float | None
    stopped: Self | None = None
    catalogue: Catalogue

    def _set_optional(self, arguments: Mapping[str, object]) -> None:
        """Take the model's optional fields from among some arguments. Those that are missing are unset."""
        for name in (name for name in self._fields if name in OPTIONAL and name != "price_breaks"):
            names = self.supplier_names if OPTIONAL[name].by == "supplier" else self.names
            self._freeze(**{name: _checked(name, arguments.get(name), names)})
        self._freeze(price_breaks=checked_breaks(arguments.get("price_breaks"), self.names, self.unit_price))

    @cached_property
    def _tiers(self) -> Tiers:
        return tiers_from(self.price_breaks, self.names, self.unit_price)

    def _check_prices(self, supplier: Ints | int, has_free_freight: Bools | bool = False) -> None:
        needs = {
            "whose supplier has a min_order_value": self.min_order_value[supplier] > 0,
            "whose supplier has a free_freight_value": has_free_freight,
            "and max_order_value needs it": self.max_order_value is not None and not self.unit_price.any(),
        }
        for reason, is_needed in needs.items():
            for index in np.flatnonzero(is_needed & (self.unit_price == 0))[:1].tolist():
                name = shorten(self.names[index])
                raise ValueError(f"unit_price is missing for '{name}', {reason}: give what one unit costs")

    @cached_property
    def _stated(self) -> frozenset[str]:
        optional = (name for name in self._fields if name in OPTIONAL)
        return frozenset(name for name in optional if _differs(getattr(self, name), OPTIONAL[name].unset))

    def _set_stopped(self, stopped: Self | None) -> None:
        if stopped is not None and (type(stopped) is not type(self) or set(stopped.names) & set(self.names)):
            raise ValueError(f"stopped is {shorten(repr(stopped))}: give an instance of this model with other items")
        self._freeze(stopped=stopped)

    def _restore(self, fields: Fields) -> None:
        super()._restore(fields | {"catalogue": checked_catalogue(fields.get("catalogue"))})
        # Pickles from before a field lack it.
        if OPTIONAL.keys() & set(self._fields) - fields.keys():
            self._set_optional(fields)

    @property
    def n_items(self) -> int:
        return len(self.names)

    def replace(self, **changes: object) -> Self:
        """A checked copy with some fields changed."""
        # What is not stated fits any number of items and suppliers.
        unset = {name: None for name in self._fields if name in OPTIONAL and not states(self, name)}
        return build(type(self), fields_of(self) | unset | changes)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {self.n_items:,} items>"


def _checked(name: str, value: object, names: Sequence[str]) -> Floats | float | None:
    """A field as an instance holds it. `names` are those of the items or the suppliers, and None is unset."""
    field = OPTIONAL[name]
    if field.by == "all":
        is_unset = value is None or (field.unset is None and isinstance(value, float) and value == np.inf)
        return field.unset if is_unset else checks.number(name, value, positive=field.is_positive)
    if value is None:
        return None if field.unset is None else np.full(len(names), float(field.unset))
    if field.kind == "threshold":
        return checks.thresholds(name, value, names)
    values = checks.column(name, value, names, positive=field.is_positive, unlimited=field.unset == np.inf)
    for index in np.flatnonzero((values >= 1) & (field.kind == "share"))[:1]:
        raise ValueError(f"{checks.place(name, index, names)} is {values[index]:g}: {SHARE_CURE}")
    return values


def _differs(value: Floats | float | None, unset: float | None) -> bool:
    return value is not None if unset is None else bool(np.any(value != unset))


def states(instance: Instance, field: str) -> bool:
    """Whether an optional field has a value that changes anything."""
    return field in instance._stated


def tiers_of(instance: Instance) -> Tiers:
    return instance._tiers


def missed_discounts(instance: Instance, interval: Numbers, items: Selection = ALL) -> Floats:
    """D (the price paid - the lowest price): what each item pays per time unit for not reaching its last break."""
    demand = instance.demand[items]
    return demand * instance._tiers.premium(demand * interval, items)


def stated_fields(instance: Instance) -> Fields:
    """Its fields without what only orders need, and what it does not state: what earlier releases can read."""
    return {
        name: value
        for name, value in fields_of(instance).items()
        if name not in ("stopped", "catalogue") and (name not in OPTIONAL or states(instance, name))
    }


Model = TypeVar("Model", bound=Instance)


def item_fields(instance: Instance) -> dict[str, Floats]:
    fields = fields_of(instance).items()
    return {name: value for name, value in fields if isinstance(value, np.ndarray) and name not in _BY_SUPPLIER}


def with_items(instance: Model, items: Ints) -> Model:
    """The same suppliers and costs, with only some of the items."""
    fields = {name: values[items] for name, values in item_fields(instance).items()}
    names = [instance.names[item] for item in items.tolist()]
    return instance.replace(**fields, names=names, price_breaks=breaks_of([instance.price_breaks], names), stopped=None)


def without_field(instance: Model, field: str) -> Model:
    return instance.replace(**{field: None}, stopped=None)


def with_stopped_items(instance: Model) -> Model:
    """Its own items, and after them those that had stopped selling."""
    if (stopped := instance.stopped) is None:
        return instance
    if (stopped.supplier_names, stopped.time_unit) != (instance.supplier_names, instance.time_unit):
        raise ValueError("stopped has other suppliers or another time unit than its instance: replace it too")

    def column(each: Instance, name: str) -> Floats:
        # A cost that is uncertain for only one of the two is its own lowest and highest for the other.
        values = getattr(each, name)
        return getattr(each, name.rpartition("_")[0]) if values is None else values

    names = item_fields(instance) | item_fields(stopped)
    fields = {name: np.r_[column(instance, name), column(stopped, name)] for name in names}
    every_name = instance.names + stopped.names
    breaks = breaks_of([instance.price_breaks, stopped.price_breaks], every_name)
    return instance.replace(**fields, names=every_name, price_breaks=breaks, stopped=None)


def build(model: type[Model], fields: Mapping[str, object]) -> Model:
    """An instance from fields of any kind, which its own checks then vet."""
    return model(**fields)
