"""Stein's unbiased estimate of the risk."""

import numpy as np

from .._types import Floats
from ..bases import Basis, Details
from ..denoising import Denoised, shrink
from ..methods import Method

_PROBE_STEP = 0.02


def unit_risk(denoised: Denoised, method: Method, basis: Basis, details: Details) -> Floats:
    """For one sample of each signal, over its mean noise variance; zero if that is negative.

    Raises NotImplementedError, with the reason, where there is no such estimate.
    """
    noise, z = denoised.noise, denoised.z
    if not noise.is_white:
        raise NotImplementedError("SURE assumes independent noise.")
    change = denoised.change.reshape(len(z), -1)
    level = noise.level(denoised.estimate).reshape(len(z), -1)
    weights: Floats | float = 1.0
    divergence = method.divergence(basis, details)
    if level.shape[1] > 1:
        weights, divergence = (level / root_mean_square(level)[:, None]) ** 2, None
    if divergence is None:
        probe = np.random.default_rng(1981).choice([-1.0, 1.0], z.shape[1:])
        moved, _ = shrink(z + _PROBE_STEP * probe, denoised.grid, noise, method)
        divergence = weights * (moved.reshape(change.shape) - change) @ probe.ravel() / _PROBE_STEP
    excess = np.vecdot(weights * change, change) + 2 * divergence
    return np.maximum(1 + excess / change.shape[1], 0)


def root_mean_square(values: Floats) -> Floats:
    """Of each row, in any units."""
    flat = values.reshape(len(values), -1)
    largest = flat.max(axis=1)
    return largest * np.sqrt(np.mean((flat / np.where(largest, largest, 1)[:, None]) ** 2, axis=1))
