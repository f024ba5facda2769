"""Stein's unbiased estimate of the risk."""

import numpy as np

from .._types import Floats
from ..bases import Basis, Details, across_channels
from ..denoising import Denoised, shrink
from ..methods import Method, Transform
from ..methods.mixture.models import tempering

_PROBE_STEP = 0.02
_FEWEST_FOR_FORMULA = 200  # samples; the formula treats the posterior of v as narrow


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
    if level.shape[1] > 1:
        weights = (level / root_mean_square(level)[:, None]) ** 2
    divergence = method.divergence(basis, details)
    if divergence is None or level.shape[1] > 1 or denoised.grid.has_channels:
        shape = z.shape if denoised.grid.has_channels else z.shape[1:]
        probe = 2.0 * np.random.default_rng(1981).integers(0, 2, shape) - 1
        moved, feedback = _nearby(z + _PROBE_STEP * probe, denoised, method)
        slopes = weights * (moved.reshape(change.shape) - change) / _PROBE_STEP
        divergence = np.vecdot(slopes, probe.reshape(-1, change.shape[1])) + feedback
    excess = np.vecdot(weights * change, change) + 2 * divergence
    return np.maximum(1 + excess / change.shape[1], 0)


def _nearby(z: Floats, denoised: Denoised, method: Method) -> tuple[Floats, float]:
    """The change for these data, and the part of the divergence that it leaves out.

    The mixture need not weigh its models again, since the slope of those weights has a formula.
    """
    noise, channels = denoised.noise, denoised.channels
    if method.is_published or z[0].size < _FEWEST_FOR_FORMULA:
        return shrink(z, denoised.grid, noise, method)[0], 0.0
    turn, moved, feedback = across_channels(len(z)), np.zeros_like(z), 0.0
    power = tempering(denoised.grid.shape)
    for channel, signal, out in zip(channels, np.tensordot(turn, z, 1), moved, strict=True):
        transform = Transform(signal[None], noise.band_levels)
        parts = [part for part in channel.parts if part.inference]
        for part, change in zip(parts, channel.changes, strict=True):
            assert part.inference
            out += transform.back(part.basis, part.inference.change_nearby(transform))[0]
            size = float(np.vdot(change, change)) / part.weight
            feedback += (power + part.inference.log_variance_spread) * size
    feedback -= power * float(np.vdot(denoised.change, denoised.change))
    return np.tensordot(turn.T, moved, 1), feedback / len(z)


def root_mean_square(values: Floats) -> Floats:
    """Of each row, in any units."""
    flat = values.reshape(len(values), -1)
    largest = flat.max(axis=1)
    return largest * np.sqrt(np.mean((flat / np.where(largest, largest, 1)[:, None]) ** 2, axis=1))
