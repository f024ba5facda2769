"""Tables and columns of polars and Arrow, through narwhals."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from .base import Repack, Unpacked, is_instance, no_such_name, result_dtype


def is_table(data: Any) -> bool:
    kinds = ("polars", "DataFrame"), ("pyarrow", "Table"), ("pyarrow", "RecordBatch")
    return any(is_instance(data, *kind) for kind in kinds)


def is_column(data: Any) -> bool:
    kinds = ("polars", "Series"), ("pyarrow", "ChunkedArray"), ("pyarrow", "Array")
    return any(is_instance(data, *kind) for kind in kinds)


def unpack_column(data: Any) -> Unpacked:
    import narwhals as nw

    if is_instance(data, "pyarrow", "Array"):
        import pyarrow

        inner = unpack_column(pyarrow.chunked_array([data]))
        return replace(inner, repack=lambda values: inner.repack(values).combine_chunks())
    column = nw.from_native(data, series_only=True)
    if not (column.dtype.is_numeric() or column.dtype == nw.Boolean):
        raise TypeError(f"The data must be numbers, but this column holds {column.dtype}.")
    return Unpacked(_values(column), lambda values: _like(column, values).to_native())


def unpack_table(data: Any, x: str | None) -> Unpacked:
    """Numeric columns are the signals, but for the one named `x`. The others pass through."""
    import narwhals as nw
    import pandas as pd

    is_batch = is_instance(data, "pyarrow", "RecordBatch")
    if is_batch:
        import pyarrow

        data = pyarrow.Table.from_batches([data])
    table = nw.from_native(data, eager_only=True)
    if x not in (None, "index", *table.columns):
        raise no_such_name(str(x), "column", table.columns)
    names = [name for name, kind in table.schema.items() if kind.is_numeric() and name != x]
    if not names:
        raise TypeError("The table has no numeric column. Cast one to a type of number.")
    columns = [_values(table[name]) for name in names]

    def repack(new: Any) -> Any:
        result = table.with_columns(
            _like(table[name], values.astype(result_dtype(old.dtype)))
            for name, old, values in zip(names, columns, new.T, strict=True)
        ).to_native()
        return result.combine_chunks().to_batches()[0] if is_batch else result

    def repack_without(axis: int) -> Repack:
        column = partial(nw.new_series, "mean", backend=table.implementation)
        return lambda values: column(values).to_native()

    return Unpacked(
        np.column_stack(columns),
        repack,
        repack_without,
        dims=("index", "columns"),
        labels=(None, pd.Index(names)),
        columns=names,
        positions=pd.Series(table[x].to_numpy(), name=x) if x in table.columns else None,
    )


def _values(column: Any) -> Any:
    """With NaN for null."""
    import narwhals as nw

    return (column if column.dtype == nw.Float32 else column.cast(nw.Float64)).to_numpy()


def _like(column: Any, values: Any) -> Any:
    import narwhals as nw

    new = nw.new_series(column.name, np.ascontiguousarray(values), backend=column.implementation)
    if not column.null_count():
        return new
    nulls = nw.new_series("", [None] * len(new), new.dtype, backend=column.implementation)
    return new.zip_with(~column.is_null(), nulls)
