"""The user's array, seen as a batch of real signals of one shape."""

import math
from typing import Any

import numpy as np

from .._types import Floats
from .containers import is_instance, result_dtype, unpack

SHORTEST = 8
_VALUES_PER_SCAN = 2**20


class Signals:
    """Signals are read and written a few at a time, so that a batch is never copied whole.

    A complex signal is read as two rows, its real and its imaginary part. Gaps are NaN.
    `nan_policy` is None for a caller that has no such option to suggest.
    """

    def __init__(
        self, data: Any, axis: Any, nan_policy: str | None, shortest: int = SHORTEST
    ) -> None:
        self.values, self.axes, self._mask, self.repack, self.columns, self.dims = unpack(
            data, axis
        )
        self._policy = nan_policy
        self.origin = (0,) * self.values.ndim  # of this block within a larger array
        full = self.values.shape
        self.batch_axes = tuple(axis for axis in range(len(full)) if axis not in self.axes)
        self.batch_shape = tuple(full[axis] for axis in self.batch_axes)
        self.shape = tuple(full[axis] for axis in self.axes if full[axis] != 1) or (1,)
        if math.isnan(sum(full)):
            raise ValueError("The Dask array's shape is unknown. Call compute_chunk_sizes() first.")
        self.count = math.prod(self.batch_shape)
        self.is_complex = self.values.dtype.kind == "c"
        self.is_lazy = is_instance(self.values, "dask.array", "Array")
        self.dtype = result_dtype(self.values.dtype)
        self.is_block = False
        self.has_gaps = False
        self._checked = False
        if math.prod(self.shape) < shortest:
            advice = " Check that axis is the one along which a signal runs."
            raise ValueError(
                f"Too few samples: a signal needs at least {shortest}, and has "
                f"{math.prod(self.shape)}.{advice if self.batch_axes else ''}"
            )
        if self.count == 0:
            raise ValueError(
                f"The data are empty: their shape is {full}. Pass at least one signal."
            )

    def read(self, part: slice) -> Floats:
        """Those signals as float64 rows, which the caller must not write to."""
        if not self._checked:
            self._check_values()
        rows = self._take(self.values, part)
        if self._mask is not None:
            gap = complex(np.nan, np.nan) if self.is_complex else np.nan
            rows = np.where(self._take(self._mask, part), gap, rows)
        if self.is_complex:
            rows = np.where(np.isnan(rows), complex(np.nan, np.nan), rows)
            rows = np.stack((rows.real, rows.imag), axis=1).reshape(-1, *self.shape)
        return np.ascontiguousarray(rows, dtype=np.float64)

    def write(self, output: Any, part: slice, rows: Floats) -> Any:
        """Puts rows into `output`, an array laid out like the data, which is made if None."""
        values = rows[0::2] + 1j * rows[1::2] if self.is_complex else rows
        if not self.batch_axes:
            return values.reshape(self.values.shape).astype(self.dtype, copy=False)
        output = np.empty(self.values.shape, self.dtype) if output is None else output
        moved = output.transpose(self.batch_axes + self.axes)
        moved[self._index(part)] = values.reshape(-1, *moved.shape[len(self.batch_axes) :])
        return output

    def describe(self, position: tuple[int, ...]) -> str:
        index = [int(at + start) for at, start in zip(position, self.origin, strict=True)]
        if self.columns is not None:
            return f"row {index[0]} of column {self.columns[index[1]]!r}"
        return f"index {index[0] if len(index) == 1 else tuple(index)}"

    def _index(self, part: slice) -> Any:
        return np.unravel_index(np.arange(*part.indices(self.count)), self.batch_shape)

    def _take(self, array: Any, part: slice) -> Any:
        if not self.batch_axes:
            return array.reshape(1, *self.shape)
        moved = array.transpose(self.batch_axes + self.axes)
        return moved[self._index(part)].reshape(-1, *self.shape)

    def _check_values(self) -> None:
        self._checked = True
        if self.is_lazy:
            self.values = self.values.compute()
        self.has_gaps = self._mask is not None and bool(self._mask.any())
        if self.values.dtype.kind not in "fc":
            return
        # A slab at a time, so that the check needs little memory.
        step = max(1, _VALUES_PER_SCAN * len(self.values) // self.values.size)
        for start in range(0, len(self.values), step):
            slab = self.values[start : start + step]
            if np.isfinite(slab).all():
                continue
            bad = np.isinf(slab) if self._policy == "omit" else ~np.isfinite(slab)
            if self._mask is not None:
                bad &= ~self._mask[start : start + step]
            if bad.any():
                first = np.argwhere(bad)[0]
                self._refuse(np.isinf(slab[tuple(first)]), (first[0] + start, *first[1:]))
            self.has_gaps = True

    def _refuse(self, infinite: bool, position: tuple[int, ...]) -> None:
        what = "an infinite value" if infinite else "NaN"
        cure = "Remove or replace it."
        if self._policy:
            cure = "Pass nan_policy='omit' to leave gaps as gaps, or fill them in."
        if self._policy and infinite:
            cure = "Correct it, or set it to NaN and pass nan_policy='omit'."
        raise ValueError(f"The data contain {what} at {self.describe(position)}. {cure}")
