"""Denoising a Dask array block by block, when it is computed."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._types import Floats
from ..data.signals import Signals


def map_signals(
    work: Callable[[Signals, Floats | None], Any],
    signals: Signals,
    nan_policy: str,
    sigmas: Floats | None,
) -> Any:
    """A Dask array of `work` applied to blocks of whole signals and their noise levels."""
    import dask.array

    values = signals.values
    if any(len(values.chunks[axis]) > 1 for axis in signals.axes):
        # Joining a signal's pieces must not make the blocks huge, so the batch is cut anew.
        values = values.rechunk(
            {a: -1 if a in signals.axes else "auto" for a in range(values.ndim)}
        )
    arrays = [values]
    if sigmas is not None:
        chunks = tuple((1,) if a in signals.axes else c for a, c in enumerate(values.chunks))
        shaped = np.expand_dims(sigmas.reshape(signals.batch_shape), signals.axes)
        if sigmas.strides == (0,):  # one level for all, which must not be spelled out
            arrays.append(dask.array.full(shaped.shape, sigmas[0], chunks=chunks))
        else:
            arrays.append(dask.array.from_array(shaped, chunks=chunks))
    return dask.array.map_blocks(
        _one_block,
        *arrays,
        work=work,
        axes=signals.axes,
        nan_policy=nan_policy,
        chunks=values.chunks,
        meta=np.empty((0,) * values.ndim, signals.dtype),
    )


def _one_block(
    block: Any,
    sigmas: Floats | None = None,
    *,
    work: Callable[[Signals, Floats | None], Any],
    axes: tuple[int, ...],
    nan_policy: str,
    block_info: Any = None,
) -> Any:
    if block.size == 0:
        return block.astype(block_info[None]["dtype"])
    signals = Signals(block, axes, nan_policy)
    signals.is_block = True
    signals.origin = tuple(start for start, _ in block_info[0]["array-location"])
    return work(signals, None if sigmas is None else sigmas.ravel())
