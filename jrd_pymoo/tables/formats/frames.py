"""What is in columns already: data frames, Arrow tables, Parquet files and dictionaries."""

from collections.abc import Callable, Collection, Mapping, Sequence, Set
from typing import TYPE_CHECKING, cast

import numpy as np

from ...basics.text import shorten
from ..cells import is_blank
from ..columns import Column, column_of, concatenated, recoded
from ..faults import UnreadableError
from ..sheets import ArrowFrame, Body, Request, Row, Sheet

if TYPE_CHECKING:
    import pandas as pd
    import pyarrow as pa

# What a column of labels is called, as pandas does.
_INDEX = "index"


def _plain(cell: object) -> object:
    """None for every kind of missing value, and text for a list or the like."""
    if isinstance(cell, list | tuple | dict | set | np.ndarray):
        return str(cell)
    return None if type(cell).__name__ == "NAType" or cell != cell else cell


def _arrow_column(values: "pa.ChunkedArray") -> Column:
    import pyarrow as pa
    import pyarrow.compute as pc

    if pa.types.is_dictionary(values.type) and len(values):
        parts = [
            (part.indices.cast(pa.int32()).fill_null(len(part.dictionary)), part.dictionary.to_pylist())
            for part in values.chunks
        ]
        return concatenated([Column(codes.to_numpy(), [*distinct, None]) for codes, distinct in parts])
    try:
        if pa.types.is_timestamp(values.type):
            values = pc.local_timestamp(values).cast(pa.date32())
        encoded = values.combine_chunks().dictionary_encode("encode")
    except pa.ArrowException:  # for nested values, and for a time zone that Arrow does not know
        return column_of(map(_plain, values.to_pylist()))
    return Column(encoded.indices.to_numpy(), encoded.dictionary.to_pylist())


def _column(values: Collection[object], rows: slice) -> Column:
    if hasattr(values, "iloc"):
        series = values.iloc[rows]
        # Times of day would make nearly every cell distinct.
        series = series.dt.tz_localize(None).dt.floor("D") if series.dtype.name.startswith("datetime64") else series
        if series.dtype == object:
            return _column(series.tolist(), slice(None))
        codes, distinct = series.factorize(use_na_sentinel=False)
        return Column(codes.astype(np.int32), distinct.astype(object).tolist())
    if isinstance(values, ArrowFrame) or hasattr(values, "__arrow_c_array__"):
        import pyarrow as pa

        return _arrow_column(pa.chunked_array(values if isinstance(values, ArrowFrame) else [values])[rows])
    if isinstance(values, np.ndarray) and values.dtype != object and values.ndim == 1:
        distinct, codes = np.unique(values[rows], return_inverse=True)
        return Column(codes.astype(np.int32), list(distinct) if distinct.dtype.kind in "mM" else distinct.tolist())
    cells = values[rows] if isinstance(values, list | tuple) else list(values)[rows]
    try:
        return column_of(cells)
    except TypeError:
        return column_of(map(_plain, cells))


class FrameSheet(Sheet):
    """Its header is row 0. `values` gives the column at a position."""

    first_row = 0

    def __init__(self, name: str, header: Row, n_rows: int, values: Callable[[int], Collection[object]]) -> None:
        super().__init__(name)
        self._header, self._n_rows, self._values = header, n_rows, values

    def _cells(self, position: int, rows: slice) -> Column:
        column = _column(self._values(position), rows)
        return recoded(column, map(_plain, column.values))

    def _first_rows(self, count: int) -> Sequence[Row]:
        columns = (self._cells(at, slice(count - 1)).each(lambda cell: cell) for at in range(len(self._header)))
        return [self._header, *zip(*columns, strict=True)]

    def body(self, request: Request) -> Body:
        numbers = range(self._n_rows + 1)[request.rows]
        request.check(len(numbers))
        rows = slice(numbers.start - 1, numbers.stop - 1)
        columns = {position: self._cells(position, rows) for position in request.wanted}
        is_empty = np.ones(len(numbers), dtype=bool)
        for position in (*columns, *(at for at in range(request.width) if at not in columns)):
            if is_empty.any():
                is_empty &= (columns.get(position) or self._cells(position, rows)).where(is_blank)
        kept = np.flatnonzero(~is_empty)
        return Body(kept + numbers.start, {position: column.take(kept) for position, column in columns.items()})


def pandas_sheet(name: str, frame: "pd.DataFrame") -> Sheet:
    is_numbered = frame.index.name is None and frame.index.dtype.kind == "i" and not frame.index.equals(frame.columns)
    if not (is_numbered or frame.index.name in frame.columns):
        frame = frame.reset_index(allow_duplicates=True)
    return FrameSheet(name, list(frame.columns), len(frame), lambda position: frame.iloc[:, position])


def arrow_sheet(name: str, table: "pa.Table") -> Sheet:
    """pandas stores an index without a name as a column, which says something only if it is no row number."""
    index = "__index_level_0__"
    if index in table.column_names and str(table[index].type).startswith("int"):
        table = table.drop_columns(index)
    return FrameSheet(name, [_INDEX if own == index else own for own in table.column_names], len(table), table.column)


def mapping_sheet(name: str, given: Mapping[str, Collection[object]]) -> Sheet:
    """Columns with labels of their own, as Series and those of `frame.to_dict()` have, are joined by them."""
    columns = dict(given)
    lengths = {len(column) if hasattr(column, "__len__") else None for column in columns.values()}
    if len(lengths) != 1 or None in lengths or any(isinstance(column, str | Set) for column in columns.values()):
        raise UnreadableError("has columns of unequal length: give a list with one value a row for each")
    labelled = {
        header: cast(Mapping[object, object], column) for header, column in columns.items() if hasattr(column, "keys")
    }
    labels = list(next(iter(labelled.values())).keys()) if labelled else []
    for header, column in labelled.items():
        if (own := list(column.keys())) != labels:
            if len(labelled) < len(columns) or set(own) != set(labels) or len(set(own)) < len(own):
                raise UnreadableError(
                    f"the indexes of '{shorten(next(iter(labelled)))}' and '{shorten(header)}' differ: "
                    "give one data frame, or lists in the same order"
                )
        elif not isinstance(column, Mapping):
            continue
        by_label = dict(column.items())
        columns[header] = [by_label[label] for label in labels]
    if labels and not isinstance(labels[0], int):
        columns = {_INDEX: labels, **columns}
    return FrameSheet(name, list(columns), len(next(iter(columns.values()))), list(columns.values()).__getitem__)
