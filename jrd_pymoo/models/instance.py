"""What the instances of both models share."""

from typing import Any, Self

from ..basics.arrays import Floats, Frozen


class Instance(Frozen):
    names: tuple[str, ...]
    time_unit: str
    demand: Floats
    minor_cost: Floats
    holding_cost: Floats

    @property
    def n_items(self) -> int:
        return len(self.names)

    def replace(self, **changes: Any) -> Self:
        """A checked copy with some fields changed."""
        return type(self)(**{**self.__getstate__(), **changes})

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {self.n_items:,} items>"
