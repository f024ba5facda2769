"""Stein's unbiased estimate of the risk."""

import numpy as np

from .._types import Floats
from ..bases import Basis, Details
from ..denoising import Denoised, shrink
from ..methods import Method

_PROBE_STEP = 0.02


def unit_risk(denoised: Denoised, method: Method, basis: Basis, details: Details) -> Floats:
    """For one sample of each standardised signal, or zero if the estimate is negative.

    Raises NotImplementedError, with the reason, where there is no such estimate.
    """
    if not denoised.noise.is_white:
        raise NotImplementedError("SURE assumes independent noise.")
    z = denoised.z
    change = denoised.change.reshape(len(z), -1)
    divergence = method.divergence(basis, details)
    if divergence is None:
        probe = np.random.default_rng(1981).choice([-1.0, 1.0], z.shape[1:])
        moved, _ = shrink(z + _PROBE_STEP * probe, denoised.grid, denoised.noise, method)
        divergence = (moved.reshape(change.shape) - change) @ probe.ravel() / _PROBE_STEP
    return np.maximum(1 + (np.vecdot(change, change) + 2 * divergence) / change.shape[1], 0)
