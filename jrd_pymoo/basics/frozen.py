"""The base of the immutable objects that hold arrays."""

from typing import ClassVar, Self

import numpy as np

from ..pickles import Fields, Portable


class Frozen(Portable):
    """Immutable, compared by value, and pickled without its caches."""

    _fields: ClassVar[tuple[str, ...]] = ()

    def _freeze(self, **values: object) -> None:
        for value in values.values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False
        self.__dict__.update(values)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"{type(self).__name__} is immutable: build a new one to change {name}")

    def __delattr__(self, name: str) -> None:
        self.__setattr__(name, None)

    def __getstate__(self) -> Fields:
        return fields_of(self)

    def _restore(self, fields: Fields) -> None:
        self._freeze(**fields)

    def __deepcopy__(self, memo: dict[int, object]) -> Self:
        return self

    def __eq__(self, other: object) -> bool:
        if type(other) is not type(self):
            return NotImplemented
        pairs = ((getattr(self, name), getattr(other, name)) for name in self._fields)
        return all(
            np.array_equal(a, b) if isinstance(a, np.ndarray) or isinstance(b, np.ndarray) else a == b for a, b in pairs
        )

    def __hash__(self) -> int:
        values = (value for value in fields_of(self).values() if not isinstance(value, dict))
        return hash(tuple((v + 0).tobytes() if isinstance(v, np.ndarray) else v for v in values))


def fields_of(frozen: Frozen) -> Fields:
    """The fields that make the object what it is, by name."""
    return {name: getattr(frozen, name) for name in frozen._fields}
