"""Taking arrays out of other libraries' containers, and putting results back."""

from typing import Any

import numpy as np

from .base import Unpacked, is_instance, numbers, result_dtype
from .masked import unpack_masked
from .pandas import unpack_frame, unpack_series
from .xarray import unpack_data_array


def unpack(data: Any, x: str | None = None) -> Unpacked:
    """`x` is the name of a column or coordinate that holds positions."""
    if type(data) is np.ndarray:
        return Unpacked(numbers(data))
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
    if is_instance(data, "numpy.ma", "MaskedArray"):
        return unpack_masked(data)
    return Unpacked(numbers(data))


__all__ = ["Unpacked", "is_instance", "result_dtype", "unpack"]
