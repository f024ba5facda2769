"""A pointwise band from the mixture's posterior.

The error is the noise that the estimate lets through, plus what the posterior leaves uncertain,
plus the disagreement among models. A peak or a jump that the estimate has blunted leaves more:
faint coefficients that may be signal, and a residual that leans one way. Where both are seen, the
band reaches further on the side of the residual.
"""

import math
from itertools import chain
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from .._types import Floats
from ..bases import across_channels
from ..denoising import Channel, Denoised, denoise
from ..methods import Method
from ..noise import Observed, Pilot
from ..noise.level.windows import running_mean
from ..noise.spectrum.filters import Spectrum
from .collector import Collector


class Calibration(NamedTuple):
    """Averaging over shifts and models changes the error, but not each one's variance."""

    scale: float
    bias: float  # this and the next two are shares of the variance's terms
    kept_variance: float
    models: float
    half_unsure: float  # the faint variance at which a lean counts for half
    leans: tuple[float, ...]  # the weight of the residual's squared mean over each of RUNS
    power: float
    tail: float  # how much faster than a normal's the width grows with the level


# From `python -m validation.tuning band`.
CALIBRATION = Calibration(0.851, 1.6, 3.17, 1.69, 0.15, (1.19, 2.92, 23.5), 1.47, 0.0211)
FOR_IMAGES = 0.673  # a factor on their leans
RUNS = (1, 3, 12)  # samples
_NEIGHBOURS = 41  # whose faint variance counts as much as a sample's own
_WILDEST = 4.0  # residual
_WORTH_DRAWING = 0.01  # weight
_SAMPLES_DRAWN = 2**20
_SAMPLES_AT_ONCE = 2**17
_FEWEST_DRAWS, _MOST_DRAWS = 32, 512


class Band(Collector):
    outputs = 2

    def __init__(self, level: float) -> None:
        super().__init__()
        self._quantile = quantile(level, CALIBRATION.tail)
        self.offsets = (-self._quantile, self._quantile)

    def collect(
        self, observed: Observed, denoised: Denoised, method: Method, pilot: Pilot
    ) -> list[Floats]:
        low, high = self._edges(denoised)
        if (rival := denoised.noise.rival) is not None:
            other_low, other_high = self._edges(denoise(observed, rival, method))
            return [np.minimum(low, other_low), np.maximum(high, other_high)]
        return [low, high]

    def _edges(self, denoised: Denoised) -> list[Floats]:
        widths = self._quantile * np.sqrt(variances(denoised))
        return [denoised.noise.edges(denoised.estimate, widths[side])[side] for side in (0, 1)]

    def merge(self, other: Collector) -> None:
        """Keeps nothing, since `fit` has already given the warnings."""


class Draws:
    """Carries the variances of the mixture's coefficients back to the samples.

    Seeded random draws of their errors, transformed back, give the variance in any basis.
    """

    def __init__(
        self, channel: Channel, shape: tuple[int, ...], spectrum: Spectrum | None = None
    ) -> None:
        self._spectrum = spectrum
        self._transform, self._shape = channel.transform, shape
        parts = [part for part in channel.parts if part.weight > _WORTH_DRAWING and part.inference]
        self._total = sum(part.weight for part in parts)
        self._parts = [(part, part.inference.posterior()) for part in parts if part.inference]
        self._rng = np.random.default_rng(1996)

    def variance(self, shares: dict[str, float], with_noise: bool, effort: float = 1) -> Floats:
        """The variance from these shares of the posterior's terms, and from noise let through."""
        shape, samples = self._shape, math.prod(self._shape)
        draws = int(effort * min(max(_SAMPLES_DRAWN // samples, _FEWEST_DRAWS), _MOST_DRAWS))
        size = min(draws, max(1, _SAMPLES_AT_ONCE // samples))
        factors = np.array(list(shares.values())) / self._total
        roots = [
            [
                np.sqrt(np.tensordot(factors, bands, 1))
                for bands in zip(*(chain(*getattr(terms, name)) for name in shares), strict=True)
            ]
            for _, terms in self._parts
        ]
        variance = sum(self._mean_square(size, roots, with_noise) for _ in range(draws // size))
        variance = np.divide(variance, draws // size)
        if draws > 4 * _FEWEST_DRAWS:
            return variance
        return running_mean(variance[None], 3 ** len(shape))[0]  # neighbours steady one another

    def _mean_square(self, size: int, roots: list[list[Floats]], with_noise: bool) -> Floats:
        errors = np.zeros((size, *self._shape))
        noise = self._signs(errors.shape) * with_noise
        for (part, terms), own in zip(self._parts, roots, strict=True):
            details, coarse = part.basis.forward(noise)
            for band, kept, root in zip(chain(*details), chain(*terms.kept), own, strict=True):
                band *= kept / self._total
                band += root * self._signs(band.shape)
            coarse = coarse * (part.weight / self._total / part.basis.grouping.shifts)
            errors += self._transform.back(part.basis, details, coarse)
        if self._spectrum:
            errors = self._spectrum.coloured(errors)
        return np.mean(errors**2, axis=0)

    def _signs(self, shape: tuple[int, ...]) -> Floats:
        return 2.0 * self._rng.integers(0, 2, shape, np.int8) - 1


def quantile(level: float, tail: float) -> float:
    normal = -NormalDist().inv_cdf((1 - level) / 2)
    return normal * (1 + tail * normal**2) / (1 + tail * 1.96**2)


def variances(denoised: Denoised) -> Floats:
    """The standardised variances below and above the estimate, shaped (2, rows, *shape)."""
    shape, spectrum, numbers = denoised.grid.shape, denoised.noise.spectrum, CALIBRATION
    found = []
    for channel in denoised.channels:
        draws = Draws(channel, shape, spectrum)
        variance = draws.variance(
            {"bias": numbers.bias, "kept_variance": numbers.kept_variance}, True
        )
        found.append(
            [variance + numbers.models * disagreement(channel, spectrum), faint_variance(draws)]
        )
    variance, faint = np.tensordot(across_channels(len(found)).T ** 2, found, 1).swapaxes(0, 1)
    is_white = denoised.noise.is_white
    if not is_white:  # the noise has no level of 1 to go by
        faint = faint / (np.mean(denoised.change**2) + 1e-300)
    weights = np.multiply(numbers.leans, FOR_IMAGES if len(shape) > 1 else 1)
    lean = sum(w * leans(denoised.change, n, is_white) for w, n in zip(weights, RUNS, strict=True))
    return widened(variance, faint, np.asarray(lean), numbers)


def widened(variance: Floats, faint: Floats, lean: Floats, numbers: Calibration) -> Floats:
    unsure = faint / (faint + numbers.half_unsure)
    return numbers.scale * variance * (1 + unsure * lean**numbers.power)


def disagreement(channel: Channel, spectrum: Spectrum | None = None) -> Floats:
    changes = np.concatenate(channel.changes)
    changes = spectrum.coloured(changes) if spectrum else changes
    weights = np.array([part.weight for part in channel.parts if part.weight])
    apart = changes - np.multiply.outer(weights, changes.sum(axis=0))
    return np.tensordot(1 / weights, apart**2, 1)


def faint_variance(draws: Draws) -> Floats:
    faint = draws.variance({"faint_variance": 1.0}, False, effort=0.25)
    return faint + running_mean(faint[None], _NEIGHBOURS)[0]


def leans(change: Floats, run: int, is_white: bool = True) -> Floats:
    """The squares of the lowest and the highest mean residual in a run that ends at each sample.

    A run stops at the sample because, beside a jump, the residual changes sign.
    """
    residual, extremes = -change.clip(-_WILDEST, _WILDEST), np.zeros((2, *change.shape))
    for axis in range(1, change.ndim):
        along = residual.swapaxes(axis, 0)
        sums = np.cumsum(np.pad(along, [(run, run - 1)] + [(0, 0)] * (change.ndim - 1)), axis=0)
        means = (sums[run:] - sums[:-run]) / run
        if not is_white:
            means = (means / np.sqrt(run * np.mean(means**2) + 1e-300)).clip(-_WILDEST, _WILDEST)
        for each in (means[: len(along)].swapaxes(axis, 0), means[run - 1 :].swapaxes(axis, 0)):
            np.minimum(extremes[0], each, out=extremes[0])
            np.maximum(extremes[1], each, out=extremes[1])
    return extremes**2
