"""Array types, and helpers for arrays whose rows come in groups."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Dates = NDArray[np.datetime64]
# A table as columns by name, which `pandas.DataFrame` takes as it is.
Columns = dict[str, Sequence[object]]
# What a formula takes: one number, or an array that broadcasts.
Numbers = float | Floats | Ints
# Some of the items, by position.
Selection = slice | Ints
ALL = slice(None)
_KEPT_BYTES = 30_000_000


def starts_of(sizes: Ints) -> Ints:
    """Where each group begins, when groups of these sizes stand one after another."""
    return np.cumsum(sizes) - sizes


def expand(sizes: Ints) -> tuple[Ints, Ints]:
    """For each member of groups of these sizes, its group and its place in that group.

    >>> expand(np.array([2, 0, 3]))
    (array([0, 0, 2, 2, 2]), array([0, 1, 0, 1, 2]))
    """
    group = np.repeat(np.arange(len(sizes)), sizes)
    return group, np.arange(len(group)) - np.repeat(starts_of(sizes), sizes)


def group_argmin(values: Floats, sizes: Ints) -> Ints:
    """The position in `values` of each group's first least value. No group may be empty."""
    starts = starts_of(sizes)
    least = np.repeat(np.minimum.reduceat(values, starts), sizes)
    return np.minimum.reduceat(np.where(values == least, np.arange(len(values)), len(values)), starts)


def group_sums(rows: Floats | Bools, group: Ints, n_groups: int) -> Floats:
    """For each row, the sum of its values in each group. `group` has a number for each column."""
    cells = np.arange(len(rows))[:, None] * n_groups + group
    return np.bincount(cells.ravel(), rows.ravel(), len(rows) * n_groups).reshape(-1, n_groups).astype(float)


def distinct_rows(rows: NDArray[np.generic]) -> tuple[Ints, Ints]:
    """Where each distinct row first stands, and which of those each row is. Rows are compared as bytes, for speed."""
    whole_rows = np.ascontiguousarray(rows).view(f"V{rows.itemsize * rows.shape[1]}")[:, 0]
    _, first, same = np.unique(whole_rows, return_index=True, return_inverse=True)
    return first, same


def blocks(sizes: Ints, most: int) -> Iterator[slice]:
    """Runs of consecutive groups with about `most` members together, to keep working arrays small."""
    cuts = np.flatnonzero(np.diff(starts_of(sizes) // most)) + 1
    edges = [0, *cuts.tolist(), len(sizes)] if len(sizes) else []
    return map(slice, edges[:-1], edges[1:])


def reuse_memory() -> None:
    """Stop glibc from handing each temporary array back to the system, which can take a third of a long solve.

    It keeps freed memory up to twice the size of the largest block freed so far. Elsewhere this does nothing.
    """
    np.empty(_KEPT_BYTES, dtype=np.uint8)
