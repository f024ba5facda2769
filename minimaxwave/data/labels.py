"""Matching a labelled `sigma` or `x` to the data, by label and never by position."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..messages import message
from .containers import Unpacked, is_instance, is_table, unpack


def aligned(name: str, other: Any, data: Unpacked, axes: tuple[int, ...]) -> Any:
    """`other` with the data's axes and order. A one-dimensional one may run along any of `axes`.

    If either has no labels, `other` comes back as it is.
    """
    if not data.dims:
        return other
    if isinstance(other, Mapping):
        import pandas as pd

        other = pd.Series(other)
    if is_instance(other, "xarray", "DataArray"):
        if set(other.dims) <= set(data.dims):
            indexes = {data.dims.index(dim): other.indexes.get(dim) for dim in other.dims}
            return _arranged(name, other.data, indexes, data)
        if not other.indexes and all(str(dim).startswith("dim_") for dim in other.dims):
            return other.data
        if other.ndim > 1 or not other.indexes or data.dims[0] != "index":
            raise ValueError(
                message(
                    "{name} has the dimensions {own}, and the data have {wanted}. "
                    "Rename them to match, or pass a plain array.",
                    name=name,
                    own=other.dims,
                    wanted=tuple(data.dims),
                )
            )
        other = other.to_series()
    if is_instance(other, "pandas", "DataFrame") and len(data.dims) == 2:
        indexes = dict(enumerate((other.index, other.columns)))
        return _arranged(name, other.infer_objects().to_numpy(na_value=np.nan), indexes, data)
    if is_table(other) and len(data.dims) == 2:
        table = unpack(other)
        return _arranged(name, table.values, dict(enumerate(table.labels)), data)
    if is_instance(other, "pandas", "Series"):
        return _along_one_axis(name, other, data, axes)
    return other


def _along_one_axis(name: str, series: Any, data: Unpacked, axes: tuple[int, ...]) -> Any:
    values = series.to_numpy(float, na_value=np.nan) if series.dtype.kind in "iuf" else series.array
    labelled = [axis for axis in axes if data.labels[axis] is not None]
    named = [axis for axis in labelled if data.dims[axis] == series.index.name]
    for axis in named or labelled:
        if data.labels[axis].isin(series.index).all():
            return _arranged(name, np.asarray(values), {axis: series.index}, data)
    is_unlabelled = type(series.index).__name__ == "RangeIndex" and series.index.start == 0
    if not labelled or (is_unlabelled and len(axes) > 1):
        return values
    axis = max(named or labelled, key=lambda each: data.labels[each].isin(series.index).mean())
    raise _mismatch(name, data, axis, series.index)


def _arranged(name: str, values: Any, indexes: dict[int, Any], data: Unpacked) -> Any:
    """`indexes` has the data's axis and the labels, or None, for each axis of `values` in turn."""
    for place, (axis, index) in enumerate(indexes.items()):
        wanted = data.labels[axis]
        if index is None or wanted is None or index.equals(wanted):
            continue
        if not index.is_unique:
            raise ValueError(
                message(
                    "{name} has the label {label!r} twice, so it cannot be "
                    "matched to the data. Give it the data's labels, or pass a plain array.",
                    name=name,
                    label=index[index.duplicated()][0],
                )
            )
        order = index.get_indexer(wanted)
        if (order < 0).any():
            raise _mismatch(name, data, axis, index)
        values = values[(slice(None),) * place + (order,)]
    values = values.transpose(*np.argsort(list(indexes)).tolist()) if indexes else values
    return values[tuple(slice(None) if a in indexes else None for a in range(len(data.dims)))]


def _mismatch(name: str, data: Unpacked, axis: int, index: Any) -> ValueError:
    absent = data.labels[axis][~data.labels[axis].isin(index)].tolist()[0]
    return ValueError(
        message(
            "The labels of {name} do not match the data's: it has no {absent!r} along "
            "{dim!r}. Give it the data's labels, or pass a plain array in their order.",
            name=name,
            absent=absent,
            dim=data.dims[axis],
        )
    )
