"""What the instances of both models share."""

from collections.abc import Mapping
from typing import Self, TypeVar

from ..basics.arrays import Floats
from ..basics.frozen import Frozen, fields_of


class Instance(Frozen):
    names: tuple[str, ...]
    time_unit: str
    demand: Floats
    minor_cost: Floats
    holding_cost: Floats

    @property
    def n_items(self) -> int:
        return len(self.names)

    def replace(self, **changes: object) -> Self:
        """A checked copy with some fields changed."""
        return build(type(self), fields_of(self) | changes)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {self.n_items:,} items>"


Model = TypeVar("Model", bound=Instance)


def build(model: type[Model], fields: Mapping[str, object]) -> Model:
    """An instance from fields of any kind, which its own checks then vet."""
    return model(**fields)
