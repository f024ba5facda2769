"""Taking arrays out of lists, masked arrays, pandas and xarray, and putting results back."""

import sys
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .._checks import whole_number
from .._types import Mask


class Unpacked(NamedTuple):
    values: Any  # a NumPy or Dask array of numbers
    axes: tuple[int, ...]  # along which a signal runs
    mask: Mask | None
    repack: Callable[[Any], Any]
    columns: Sequence[Any] | None = None  # labels of axis 1, for a DataFrame
    dims: Sequence[Any] = ()  # names of the axes, for a DataArray


def is_instance(data: object, module: str, name: str) -> bool:
    """Like isinstance, without importing a library that the user has not."""
    return isinstance(data, getattr(sys.modules.get(module), name, ()))


def unpack(data: Any, axis: Any) -> Unpacked:
    if type(data) is not np.ndarray:
        if is_instance(data, "pandas", "DataFrame"):
            return _data_frame(data, axis)
        if is_instance(data, "pandas", "Series"):
            values = _column_values(data)
            axes = _axes(values.shape, axis, ("index",))
            return Unpacked(values, axes, None, lambda new: _series_like(data, new))
        if is_instance(data, "xarray", "DataArray"):
            values = _numbers(data.data)
            axes = _axes(values.shape, axis, data.dims)
            return Unpacked(values, axes, None, partial(_data_array_like, data), dims=data.dims)
        if is_instance(data, "xarray", "Dataset"):
            raise TypeError(
                "A Dataset holds several variables. Pass one, as in dataset['name'], "
                "or use dataset.map(minimaxwave.denoise, axis='time')."
            )
        if is_instance(data, "numpy.ma", "MaskedArray"):
            values, mask = _numbers(data.data), np.ma.getmaskarray(data)
            axes = _axes(values.shape, axis)
            return Unpacked(values, axes, mask, lambda new: _masked_like(data, new))
    values = _numbers(data)
    return Unpacked(values, _axes(values.shape, axis), None, lambda new: new)


def result_dtype(dtype: np.dtype[Any]) -> np.dtype[Any]:
    return dtype if dtype.kind in "fc" else np.dtype(np.float64)


def _numbers(data: Any) -> Any:
    try:
        values = data if is_instance(data, "dask.array", "Array") else np.asarray(data)
    except ValueError as error:
        raise ValueError(
            "The rows of the data differ in length. Denoise each on its own, or pad them with "
            "NaN and use nan_policy='omit'."
        ) from error
    if values.dtype.kind == "O" and not any(isinstance(item, str | bytes) for item in values.flat):
        try:
            return values.astype(float)  # None becomes NaN
        except (TypeError, ValueError):
            pass
    if values.dtype.kind not in "biufc":
        raise TypeError(
            f"The data must be an array of numbers, but this {type(data).__name__} holds "
            f"{values.dtype}. Convert it to numbers first."
        )
    return values


def _axes(shape: tuple[int, ...], axis: Any, names: Sequence[Any] = ()) -> tuple[int, ...]:
    if not shape:
        raise ValueError("The data are a single number. Pass an array of samples.")
    if axis is None:
        long = [index for index, length in enumerate(shape) if length != 1]
        if len(long) > 1 and shape[long[-1]] in (3, 4):
            space = long[0] if len(long) == 2 else tuple(long[:-1])
            raise ValueError(
                f"The data have shape {shape}, and a last axis of {shape[long[-1]]} is usually "
                f"colour or channels. Pass axis={space} to denoise each channel separately, or "
                f"axis={tuple(long)} if that axis really is space."
            )
        return tuple(range(len(shape)))
    listed = list(axis) if np.ndim(axis) else [axis]
    axes = [_one_axis(item, len(shape), names) for item in listed]
    if not axes or len(set(axes)) < len(axes):
        raise ValueError(f"axis must name at least one axis and none twice, not {axis!r}.")
    return tuple(sorted(axes))


def _one_axis(axis: Any, count: int, names: Sequence[Any]) -> int:
    if isinstance(axis, str) and names:
        if axis not in names:
            raise ValueError(f"axis {axis!r} is not among the data's axes {tuple(names)}.")
        return list(names).index(axis)
    index = whole_number("axis", axis)
    if not -count <= index < count:
        raise ValueError(
            f"axis {index} does not exist: the data's axes are numbered from 0 to {count - 1}."
        )
    return index % count


def _column_values(column: Any) -> Any:
    if isinstance(column.dtype, np.dtype) or column.dtype.kind not in "biuf":
        return _numbers(column.to_numpy())
    dtype = result_dtype(getattr(column.dtype, "numpy_dtype", np.dtype(float)))
    return column.to_numpy(dtype=dtype, na_value=np.nan)  # nullable, with pandas.NA


def _series_like(series: Any, values: Any) -> Any:
    result = type(series)(values, index=series.index, name=series.name)
    result.attrs = dict(series.attrs)
    return result


def _data_frame(frame: Any, axis: Any) -> Unpacked:
    numeric = [index for index, dtype in enumerate(frame.dtypes) if dtype.kind in "iufc"]
    if not numeric:
        raise TypeError("The DataFrame has no numeric column. Convert one with pandas.to_numeric.")
    columns = [_column_values(frame.iloc[:, index]) for index in numeric]
    values = np.column_stack(columns)

    def repack(new: Any) -> Any:
        result = frame.copy()
        for index, old, column in zip(numeric, columns, new.T, strict=True):
            column = column if old.dtype.kind == "c" else column.real
            result.isetitem(index, column.astype(result_dtype(old.dtype)))
        return result

    axes = _axes(values.shape, 0 if axis is None else axis, ("index", "columns"))
    return Unpacked(values, axes, None, repack, list(frame.columns[numeric]))


def _data_array_like(array: Any, values: Any) -> Any:
    result = array.copy(data=values)
    result.encoding = {}  # an integer storage type would round the estimate on saving
    return result


def _masked_like(array: Any, values: Any) -> Any:
    mask = np.ma.getmaskarray(array).copy()
    np.copyto(values, array.data, where=mask, casting="unsafe")
    return np.ma.MaskedArray(values, mask=mask, fill_value=array.fill_value)
