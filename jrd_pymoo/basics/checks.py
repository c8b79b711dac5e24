"""Checks of what users pass in. Each error names the field, the item and the value."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence, Sized
from itertools import pairwise
from numbers import Real

import numpy as np

from .arrays import Floats, Ints
from .text import listed, shorten

# Inside these magnitudes no formula overflows.
LARGEST = 1e15
SMALLEST = 1e-12
# A name for each item or supplier; None numbers them.
Names = Iterable[object] | None


def complaint(value: float, positive: bool = False, signed: bool = False) -> str | None:
    """What is wrong with a quantity, or None."""
    value = abs(value) if signed else value
    if not np.isfinite(value):
        return "give a finite number"
    if value < 0 or (positive and value == 0):
        return "give a number above zero" if positive else "give zero or more"
    if value > LARGEST or 0 < value < SMALLEST:
        return f"use units that bring it between {SMALLEST:g} and {LARGEST:g}"
    return None


def suspect(values: Floats, positive: bool = False, signed: bool = False) -> Ints:
    """The flat positions of the values that `complaint` objects to."""
    values = np.abs(values) if signed else values
    fine = ((values >= SMALLEST) & (values <= LARGEST)) | ((values == 0) & (not positive))
    return np.flatnonzero(~fine)


def number(field: str, value: object, *, positive: bool = False, signed: bool = False) -> float:
    if isinstance(value, bool | np.timedelta64) or not isinstance(value, Real):
        raise ValueError(f"{field} is {shorten(repr(value))}: give one number")
    if cure := complaint(float(value), positive, signed):
        raise ValueError(f"{field} is {value}: {cure}")
    return float(value)


def whole(field: str, value: object, least: int = 1, most: float = LARGEST) -> int:
    if isinstance(value, bool) or not isinstance(value, Real) or not least <= float(value) <= most or float(value) % 1:
        span = f"of {least} or more" if most >= LARGEST else f"from {least} to {most:,}"
        raise ValueError(f"{field} is {shorten(repr(value))}: give a whole number {span}")
    return int(float(value))


def fraction(field: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) <= 1:
        raise ValueError(f"{field} is {shorten(value)}: give a fraction from 0 to 1, such as 0.95")
    return float(value)


def inner_fraction(field: str, value: object) -> float:
    if not 0 < (share := fraction(field, value)) < 1:
        raise ValueError(f"{field} is {value}: give a share above 0 and below 1, such as 0.95")
    return share


def one_of(field: str, value: object, options: Collection[str]) -> str:
    if not isinstance(value, str) or value not in options:
        raise ValueError(f"{field} is {shorten(repr(value))}: choose from {listed(options, 20)}")
    return value


def weight_pair(weights: object) -> tuple[float, float]:
    """Two positive weights, scaled to add up to 1."""
    if not isinstance(weights, Collection) or np.array(weights, dtype=object).shape != (2,):
        raise ValueError(f"weights is {shorten(repr(weights))}: give two numbers, such as (0.44, 0.56)")
    first, second = (number(f"weights[{i}]", w, positive=True) for i, w in enumerate(weights))
    return first / (first + second), second / (first + second)


def common_length(fields: Mapping[str, object], kind: str, most: int) -> int:
    """The length that the fields share; a single number fits any length."""
    lengths = {
        field: len(value)
        for field, value in fields.items()
        if isinstance(value, Sized) and not isinstance(value, str) and getattr(value, "ndim", None) != 0
    }
    first, size = next(iter(lengths.items()), ("", 1))
    for field, length in lengths.items():
        if length != size:
            raise ValueError(f"{field} has {length} values but {first} has {size}: give one for each {kind}")
    if not 1 <= size <= most:
        raise ValueError(f"{first} has {size:,} values: give from 1 to {most:,} {kind}s")
    return size


def in_one_order(fields: Mapping[str, object]) -> None:
    """Values are matched by position, which is wrong for pandas columns with the same labels in another order."""
    indexes = [
        (field, value.index) for field, value in fields.items() if hasattr(value, "iloc") and hasattr(value, "index")
    ]
    for (first, labels), (field, others) in pairwise(indexes):
        if not labels.equals(others) and set(labels) == set(others):
            raise ValueError(f"{field} has the index of {first} in another order: take both from one data frame")


def labels(field: str, names: Names, size: int, kind: str) -> tuple[str, ...]:
    if names is None:
        return tuple(f"{kind} {i + 1}" for i in range(size))
    found = (names,) if isinstance(names, str) else tuple(map(str, names))
    if len(found) != size:
        raise ValueError(f"{field} has {len(found)} values for {size} {kind}s: give one for each")
    if len(set(found)) < size:
        repeated = [name for name, count in Counter(found).items() if count > 1]
        raise ValueError(f"{field} repeats {listed(repeated)}: give each {kind} its own name")
    return found


def place(field: str, index: int, names: Sequence[str]) -> str:
    return f"{field}[{index}] ('{shorten(names[index])}')"


def column(
    field: str,
    value: object,
    names: Sequence[str],
    *,
    positive: bool = False,
    signed: bool = False,
    unlimited: bool = False,
) -> Floats:
    """One checked number for each name, from a sequence or one for all. With `unlimited`, zero is infinity."""
    try:
        values = np.array(value, dtype=float)
        if np.asarray(value).dtype.kind in "mM":
            raise TypeError("as numbers, times would be in nanoseconds or the like")
    except (TypeError, ValueError, OverflowError):
        if isinstance(value, Collection) and not isinstance(value, str) and len(value) == len(names):
            for index, cell in enumerate(value):
                number(place(field, index, names), cell, signed=signed)
        raise ValueError(f"{field} is {shorten(repr(value))}: give a number or a list of numbers") from None
    if unlimited:
        values = column(field, np.where(values == np.inf, 0, values), names)
        return np.where(values > 0, values, np.inf)
    if values.ndim == 0:
        single = None if value is None else float(values)
        return np.full(len(names), number(field, single, positive=positive, signed=signed))
    if values.shape != (len(names),):
        raise ValueError(f"{field} has shape {values.shape}: give a flat list of {len(names)} numbers")
    for index in suspect(values, positive, signed)[:1]:
        number(place(field, index, names), float(values[index]), positive=positive, signed=signed)
    return values


def thresholds(field: str, value: object, names: Sequence[str]) -> Floats:
    """As `column`, where None or infinity is a threshold that is never reached."""
    cells = np.array(value, dtype=object)
    is_never = np.isin(cells, np.array([None, np.inf]))
    values = column(field, np.where(is_never, 0, cells).tolist(), names)
    return np.where(is_never, np.inf, values)


def counts(field: str, value: object, names: Sequence[str], most: float = LARGEST) -> Ints:
    """As `column`, for whole numbers of 1 or more."""
    values = column(field, value, names, positive=True)
    for index in np.flatnonzero((values != np.floor(values)) | (values > most))[:1]:
        whole(place(field, index, names), float(values[index]), most=most)
    return values.astype(np.int64)
