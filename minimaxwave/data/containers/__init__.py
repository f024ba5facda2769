"""Taking arrays out of other libraries' containers, and putting results back."""

from dataclasses import replace
from typing import Any

import numpy as np

from .arrays import standard_deviations, unpack_data_array, unpack_masked, unpack_nd_data
from .base import Unpacked, is_instance, numbers, result_dtype
from .tables import is_column, is_table, unpack_column, unpack_frame, unpack_series, unpack_table
from .units import quantity, with_unit


def unpack(data: Any, x: str | None = None) -> Unpacked:
    """The numbers in any container. `x` names a column or coordinate that holds positions."""
    if type(data) is np.ndarray:
        return Unpacked(numbers(data))
    if isinstance(data, list | tuple) and _holds_containers(data):
        return _stacked(data)
    if is_instance(data, "pandas", "DataFrame"):
        return unpack_frame(data, x)
    if is_instance(data, "pandas", "Series"):
        return unpack_series(data)
    if is_instance(data, "xarray", "DataArray"):
        return unpack_data_array(data, unpack(data.data), x)
    if is_instance(data, "xarray", "Dataset"):
        raise TypeError(
            "A Dataset holds several variables. Pass one, as in dataset['name'], "
            "or use dataset.map(minimaxwave.denoise, axis='time')."
        )
    if is_instance(data, "polars", "LazyFrame"):
        raise TypeError("A LazyFrame has no values yet. Call collect() first.")
    if is_table(data):
        return unpack_table(data, x)
    if is_column(data):
        return unpack_column(data)
    if is_instance(data, "pint", "Quantity"):
        return with_unit(unpack(data.magnitude), data.units)
    if is_instance(data, "astropy.units", "Quantity"):
        return with_unit(unpack(data.value), data.unit)
    if is_instance(data, "astropy.table", "Column", "MaskedColumn"):
        return unpack(data.data) if data.unit is None else with_unit(unpack(data.data), data.unit)
    if is_instance(data, "astropy.utils.masked", "Masked"):
        from astropy.utils.masked import Masked

        return unpack(np.ma.MaskedArray(data.unmasked, data.mask)).inside(lambda a, _: Masked(a))
    if is_instance(data, "astropy.nddata", "NDData"):
        return unpack_nd_data(data)
    if is_instance(data, "astropy.nddata", "NDUncertainty"):
        return unpack(standard_deviations(data))
    if is_instance(data, "numpy.ma", "MaskedArray"):
        return unpack_masked(data)
    return Unpacked(numbers(data))


def computed(lazy: Unpacked) -> Unpacked:
    """A Dask array's values in memory. Only then is it certain whether it has a mask."""
    inner = unpack(lazy.values.compute()).inside(lazy.repack)
    return replace(lazy, values=inner.values, mask=inner.mask, repack=inner.repack)


def _holds_containers(items: Any) -> bool:
    """Whether NumPy would drop a mask or a unit from any item."""
    kinds = set(map(type, items))
    if any(hasattr(kind, name) for kind in kinds for name in ("mask", "unit", "units")):
        return True
    return bool(kinds & {list, tuple}) and any(
        _holds_containers(item) for item in items if isinstance(item, list | tuple)
    )


def _stacked(items: Any) -> Unpacked:
    parts = [
        unpack(item.data if is_instance(item, "xarray", "DataArray") else item) for item in items
    ]
    unit = parts[0].unit
    rows = [part.values for part in parts]
    if any((part.unit is None) != (unit is None) for part in parts):
        raise ValueError("Some items of the list have a unit and some have none. Give each one.")
    for index, part in enumerate(parts):
        if part.unit != unit:
            rows[index] = unpack(quantity(part.values, part.unit).to(unit)).values
    values = numbers(rows)
    if any(part.mask is not None for part in parts):
        masks = [
            np.broadcast_to(False if p.mask is None else p.mask, p.values.shape) for p in parts
        ]
        values = np.ma.MaskedArray(values, masks)
    return unpack(values) if unit is None else with_unit(unpack(values), unit)


__all__ = ["Unpacked", "computed", "is_instance", "is_table", "result_dtype", "unpack"]
