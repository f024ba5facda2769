"""Tables and their columns: those of pandas, and through narwhals those of polars and Arrow."""

import json
from decimal import Decimal
from typing import Any

import numpy as np

from .base import Unpacked, is_instance, no_such_name, numbers, result_dtype


def unpack_series(series: Any) -> Unpacked:
    return Unpacked(
        _column_values(series),
        lambda new, without=None: _series(series, series.index, series.name, series.dtype, new),
        dims=("index",),
        labels=(series.index,),
    )


def unpack_frame(frame: Any, x: str | None) -> Unpacked:
    """Numeric columns are the signals, but for the one named `x`. The others pass through."""
    has_x = x in frame.columns
    if x not in (None, "index", frame.index.name) and not has_x:
        raise no_such_name(str(x), "column", frame.columns)
    numeric = [
        index
        for index, (name, column) in enumerate(frame.items())
        if _is_numeric(column) and not (has_x and name == x)
    ]
    if not numeric:
        raise TypeError("The DataFrame has no numeric column. Convert one with pandas.to_numeric.")
    columns = [_column_values(frame.iloc[:, index]) for index in numeric]
    labels = frame.index, frame.columns[numeric]
    dtypes = list(frame.dtypes)

    def repack(new: Any, without: int | None = None) -> Any:
        if without is not None:
            return _series(frame, labels[1 - without], None, dtypes[numeric[0]], new)
        result = frame.copy()
        for index, old, column in zip(numeric, columns, new.T, strict=True):
            result.isetitem(index, _nullable_like(dtypes[index], _column_like(old, column)))
        return result

    return Unpacked(
        np.column_stack(columns),
        repack,
        dims=("index", "columns"),
        labels=labels,
        columns=list(labels[1]),
        positions=frame[x] if has_x else None,
    )


def _is_numeric(column: Any) -> bool:
    if column.dtype.kind != "O":
        return column.dtype.kind in "iufc"
    present = column.dropna()
    return len(present) > 0 and all(isinstance(item, Decimal) for item in present)


def _column_values(column: Any) -> Any:
    if column.dtype.kind == "O" and _is_numeric(column):
        return column.astype(object).where(column.notna(), np.nan).to_numpy(float)
    if isinstance(column.dtype, np.dtype) or column.dtype.kind not in "biuf":
        return numbers(column.to_numpy())
    dtype = result_dtype(getattr(column.dtype, "numpy_dtype", np.dtype(float)))
    return column.to_numpy(dtype=dtype, na_value=np.nan)  # nullable, with pandas.NA


def _nullable_like(dtype: Any, values: Any) -> Any:
    """The values with pandas.NA for NaN, if the data's type has it."""
    import pandas as pd

    if values.dtype.kind != "f" or getattr(dtype, "na_value", None) is not pd.NA:
        return values
    if isinstance(dtype, pd.ArrowDtype):
        import pyarrow

        return pd.arrays.ArrowExtensionArray(pyarrow.array(values, from_pandas=True))
    return pd.arrays.FloatingArray(np.ascontiguousarray(values), np.isnan(values))


def _series(source: Any, index: Any, name: Any, dtype: Any, values: Any) -> Any:
    import pandas as pd

    kind = type(source) if source.ndim == 1 else pd.Series
    result = kind(_nullable_like(dtype, values), index=index, name=name)
    result.attrs = dict(source.attrs)
    return result


def is_table(data: Any) -> bool:
    return is_instance(data, "polars", "DataFrame") or is_instance(
        data, "pyarrow", "Table", "RecordBatch"
    )


def is_column(data: Any) -> bool:
    return is_instance(data, "polars", "Series") or is_instance(
        data, "pyarrow", "Array", "ChunkedArray"
    )


def unpack_column(data: Any) -> Unpacked:
    import narwhals as nw

    if is_instance(data, "pyarrow", "Array"):
        import pyarrow

        return unpack_column(pyarrow.chunked_array([data])).inside(lambda a, _: a.combine_chunks())
    column = nw.from_native(data, series_only=True)
    if not (column.dtype.is_numeric() or column.dtype == nw.Boolean):
        raise TypeError(f"The data must be numbers, but this column holds {column.dtype}.")
    return Unpacked(_values(column), lambda a, without=None: _like(column, a).to_native())


def unpack_table(data: Any, x: str | None) -> Unpacked:
    """Numeric columns are the signals, but for `x` and pandas' index. The others pass through."""
    import narwhals as nw
    import pandas as pd

    is_batch = is_instance(data, "pyarrow", "RecordBatch")
    if is_batch:
        import pyarrow

        data = pyarrow.Table.from_batches([data])
    table = nw.from_native(data, eager_only=True)
    if x not in (None, "index", *table.columns):
        raise no_such_name(str(x), "column", table.columns)
    is_arrow = is_instance(data, "pyarrow", "Table")
    index = _index_columns(data.schema) if is_arrow else []
    if x == "index" and x not in table.columns and len(index) == 1:
        x = index[0]
    names = [n for n, kind in table.schema.items() if kind.is_numeric() and n not in (x, *index)]
    if not names:
        raise TypeError("The table has no numeric column. Cast one to a type of number.")
    columns = [_values(table[name]) for name in names]

    def repack(new: Any, without: int | None = None) -> Any:
        if without is not None:
            return nw.new_series("mean", new, backend=table.implementation).to_native()
        result = table.with_columns(
            _like(table[name], _column_like(old, values))
            for name, old, values in zip(names, columns, new.T, strict=True)
        ).to_native()
        if is_arrow:
            result = _with_metadata(result, data.schema, names)
        return result.combine_chunks().to_batches()[0] if is_batch else result

    return Unpacked(
        np.column_stack(columns),
        repack,
        dims=("index", "columns"),
        labels=(None, pd.Index(names)),
        columns=names,
        positions=pd.Series(table[x].to_numpy(), name=x) if x in table.columns else None,
    )


def _index_columns(schema: Any) -> list[str]:
    """Those in which an Arrow table keeps the index of the DataFrame that it was made from."""
    described = (schema.pandas_metadata or {}).get("index_columns", [])
    return [name for name in described if isinstance(name, str)]


def _with_metadata(table: Any, schema: Any, changed: list[str]) -> Any:
    """The table with the metadata of `schema`, and the changed columns' new types for pandas."""
    import pyarrow

    fields = [old.with_type(new.type) for old, new in zip(schema, table.schema, strict=True)]
    metadata = dict(schema.metadata or {})
    if described := schema.pandas_metadata:
        for column in described["columns"]:
            if (name := column.get("field_name")) in changed:
                column.update(_pandas_types(column["numpy_type"], table[name].type), metadata=None)
        metadata[b"pandas"] = json.dumps(described)
    return pyarrow.table(table.columns, schema=pyarrow.schema(fields, metadata or None))


def _pandas_types(old: str, kind: Any) -> dict[str, str]:
    plain = new = np.dtype(kind.to_pandas_dtype()).name
    if old.endswith("[pyarrow]"):
        new = f"{kind}[pyarrow]"
    elif old[0].isupper() and plain != "bool":  # nullable
        new = plain.title()
    return {"pandas_type": plain, "numpy_type": new}


def _values(column: Any) -> Any:
    """A column's values, with NaN for null."""
    import narwhals as nw

    return (column if column.dtype == nw.Float32 else column.cast(nw.Float64)).to_numpy()


def _like(column: Any, values: Any) -> Any:
    import narwhals as nw

    new = nw.new_series(column.name, np.ascontiguousarray(values), backend=column.implementation)
    if not column.null_count():
        return new
    is_filled = nw.new_series("", ~np.isnan(values), backend=column.implementation)
    nulls = nw.new_series("", [None] * len(new), new.dtype, backend=column.implementation)
    return new.zip_with(is_filled | ~column.is_null(), nulls)


def _column_like(old: Any, new: Any) -> Any:
    """A table's columns were stacked into one type, and each goes back to its own."""
    if new.dtype.kind == "b":
        return new
    return (new if old.dtype.kind == "c" else new.real).astype(result_dtype(old.dtype))
