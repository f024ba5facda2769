"""Stein's unbiased estimate of the risk."""

import numpy as np

from .._types import Floats
from ..bases import Basis, Details, across_channels
from ..denoising import Channel, Denoised, shrink
from ..methods import Method, Transform
from ..methods.base import Inference
from ..methods.mixture.models import tempering
from ..noise.probe import STEP, covariances, signs_like

_WORTH_PROBING = 0.03  # weight
_LONG_CURVE = 2**18  # samples; bases that share the weight then shrink almost alike
_FEWEST_FOR_FORMULA = 200  # samples; the formula treats the posterior of v as narrow


def unit_risk(denoised: Denoised, method: Method, basis: Basis, details: Details) -> Floats:
    """SURE for one sample of each signal, over its mean noise variance; zero if it is negative.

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
        probe = signs_like(z if denoised.grid.has_channels else z[0])
        divergence = _probed(denoised, method, probe, weights)
    excess = np.vecdot(weights * change, change) + 2 * divergence
    return np.maximum(1 + excess / change.shape[1], 0)


def _probed(denoised: Denoised, method: Method, probe: Floats, weights: Floats | float) -> Floats:
    """The weighted divergence of the change. The mixture's weights need not be found again."""
    z, noise, channels = denoised.z, denoised.noise, denoised.channels
    if method.is_published or z[0].size < _FEWEST_FOR_FORMULA:
        slopes = covariances(
            lambda moved: shrink(moved, denoised.grid, noise, method)[0], z, denoised.change, probe
        )
        return np.sum(weights * slopes.reshape(len(z), -1), axis=1)
    if len(z) == 1 and isinstance(weights, float):  # the sum needs no inverse transform
        transform = Transform(z + STEP * probe, noise.band_levels)
        slope = sum(
            factor * (inference.change_along(transform) / STEP - np.vdot(change, probe))
            for _, inference, change, factor in _worth_probing(channels[0])
        )
        return np.array([slope / STEP + _feedback(denoised)])

    def moves(moved: Floats) -> Floats:
        turn, found = across_channels(len(z)), np.zeros_like(z)
        for channel, signal, out in zip(channels, np.tensordot(turn, moved, 1), found, strict=True):
            transform = Transform(signal[None], noise.band_levels)
            for basis, inference, change, factor in _worth_probing(channel):
                out += (
                    factor * (transform.back(basis, inference.change_nearby(transform)) - change)[0]
                )
        return np.tensordot(turn.T, found, 1)

    slopes = covariances(moves, z, np.zeros_like(z), probe)
    return np.sum(weights * slopes.reshape(len(z), -1), axis=1) + _feedback(denoised)


def _worth_probing(channel: Channel) -> list[tuple[Basis, Inference, Floats, float]]:
    """The weighty bases, each with its change and a factor by which they stand for the rest."""
    pairs = zip((part for part in channel.parts if part.inference), channel.changes, strict=True)
    z, least = channel.transform.z, _WORTH_PROBING
    if z.ndim == 2 and z.size >= _LONG_CURVE:
        least = 0.5 * max(part.weight for part in channel.parts)
    large = [(part, change) for part, change in pairs if part.weight > least]
    factor = 1 / sum(part.weight for part, _ in large)
    return [
        (part.basis, part.inference, change, factor) for part, change in large if part.inference
    ]


def _feedback(denoised: Denoised) -> float:
    """The divergence that comes of the mixture's weights, so that they need not be found again."""
    power = tempering(denoised.grid.shape)
    total = -power * float(np.vdot(denoised.change, denoised.change))
    for channel in denoised.channels:
        weighty = ((part.weight, part.inference) for part in channel.parts if part.inference)
        for (weight, inference), change in zip(weighty, channel.changes, strict=True):
            total += (
                (power + inference.log_variance_spread) * float(np.vdot(change, change)) / weight
            )
    return total / len(denoised.z)


def root_mean_square(values: Floats) -> Floats:
    """Each row's root mean square, without overflow in any units."""
    flat = values.reshape(len(values), -1)
    largest = flat.max(axis=1)
    return largest * np.sqrt(np.mean((flat / np.where(largest, largest, 1)[:, None]) ** 2, axis=1))
