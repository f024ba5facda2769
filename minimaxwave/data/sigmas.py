"""Noise levels that the user gives."""

from typing import Any

import numpy as np

from .._types import Floats
from .containers import is_instance
from .signals import Signals


def known_sigmas(sigma: Any, signals: Signals) -> Floats:
    """One noise level for each signal. A single one is not copied, as batches can be huge."""
    if isinstance(sigma, float) and 0 <= sigma < np.inf and signals.count == 1:
        return np.array([sigma])
    if is_instance(sigma, "xarray", "DataArray") and signals.dims:
        batch = [signals.dims[axis] for axis in signals.batch_axes]
        if set(sigma.dims) <= set(batch):
            sigma = sigma.expand_dims([dim for dim in batch if dim not in sigma.dims])
            sigma = sigma.transpose(*batch)
    labelled = is_instance(sigma, "pandas", "Series") and signals.columns is not None
    if labelled and signals.axes == (0,) and set(signals.columns or ()) <= set(sigma.index):
        sigma = sigma[signals.columns]
    values = np.asarray(sigma)
    if values.dtype.kind not in "iuf":
        raise TypeError(f"sigma must be a number, or one number for each signal, not {sigma!r}.")
    bad = ~np.isfinite(values) | (values < 0)
    if bad.any():
        position = tuple(np.argwhere(bad)[0].tolist())
        where = f" at index {position[0] if len(position) == 1 else position}" if position else ""
        fault = "negative" if values[position] < 0 else "not finite"
        raise ValueError(
            f"sigma is {fault}{where} ({values[position]}). It is the standard deviation of "
            "the noise, so give a finite number that is zero or more."
        )
    if values.ndim == signals.values.ndim and all(values.shape[a] == 1 for a in signals.axes):
        values = values.squeeze(signals.axes)  # as left by keepdims=True
    if values.size == 1:
        return np.broadcast_to(float(values.item()), signals.count)
    try:
        return np.broadcast_to(values, signals.batch_shape or 1).astype(float).ravel()
    except ValueError:
        raise ValueError(
            f"sigma has shape {values.shape}, but the batch of signals has shape "
            f"{signals.batch_shape}. Give one number, or one for each signal (not each sample)."
        ) from None
