"""What the package needs to know of a container."""

import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._types import Mask
from ...messages import message


@dataclass(frozen=True)
class Unpacked:
    """The numbers in a container, and the way back into it.

    `repack(result, without=None)` puts a result in the container; `without` is an axis that the
    result lacks. A gap stays masked or null only where the result is NaN, and booleans get no unit.
    """

    values: Any  # a NumPy or Dask array of numbers
    repack: Callable[..., Any] = lambda result, without=None: result
    mask: Mask | None = None
    dims: Sequence[Any] = ()  # names of the axes
    labels: Sequence[Any] = ()  # for each axis, a pandas index or None
    columns: Sequence[Any] | None = None  # the signals' names, if it is a table
    positions: Any = None  # the column or coordinate that `x` named
    unit: Any = None  # astropy's, pint's, or the text of a DataArray's attribute

    def inside(self, outer: Callable[[Any, int | None], Any], **facts: Any) -> "Unpacked":
        """The same numbers in a further container, whose `repack` is `outer`."""
        return replace(
            self, repack=lambda a, without=None: outer(self.repack(a, without), without), **facts
        )


def is_instance(data: object, module: str, *names: str) -> bool:
    """Like isinstance, without importing a library that the user has not."""
    library = sys.modules.get(module)
    return library is not None and any(isinstance(data, getattr(library, n, ())) for n in names)


def result_dtype(dtype: np.dtype[Any]) -> np.dtype[Any]:
    return dtype if dtype.kind in "fc" else np.dtype(np.float64)


def numbers(data: Any) -> Any:
    try:
        values = data if is_instance(data, "dask.array", "Array") else np.asarray(data)
    except ValueError as error:
        raise ValueError(
            message(
                "The rows of the data differ in length. Denoise each on its own, or pad them with "
                "NaN and use {nan_policy:'omit'}."
            )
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


def no_such_name(name: str, kind: str, names: Any) -> ValueError:
    listed = ", ".join(map(repr, list(names)[:20])) or "none"
    return ValueError(
        message(
            "{x} is {name!r}, but the data have no such {kind}. They have: {listed}.",
            name=name,
            kind=kind,
            listed=listed,
        )
    )
