"""The filter of a batch's noise, from a blank or from what the batch's components leave."""

import math
from typing import NamedTuple

import numpy as np

from .._types import Floats, Mask
from .level.singular import smaller_gram
from .models.correlated import level_under, unsteady_level
from .probe import SEED, signs_like
from .samples import Measured
from .spectrum.filters import WHITE, Spectrum, autoregressive, normalised
from .spectrum.hum import Tone, hum_in
from .spectrum.plateau import Plateau

_MOST_CURVES, _MOST_COMPONENTS = 256, 16  # that are read, and that are taken off them
_GAP = 1.5  # a component's variance over the next one's, which noise does not reach
_INTACT = 0.8  # the share of an octave that the components must leave, for it to be read
_LEEWAY = 1.5  # of the autoregressive spectrum above the plateau's; any more is signal
_SHORTEST = 64  # samples in a curve, for four octaves


class BatchFilter(NamedTuple):
    """Curves are shaped (rows, samples), in the unit of those that it was fitted to."""

    spectrum: Spectrum
    tones: list[Tone]
    profile: Floats  # the level at each sample
    basis: Floats | None  # the mean and the components, if each curve has a level of its own
    is_from_blank: bool = False

    def levels(self, curves: Floats) -> Floats:
        """Each sample's noise level."""
        factors = np.ones((len(curves), 1))
        if self.basis is not None:
            rest = _without(curves, self.basis) / self.profile
            factors = _row_levels(rest, self.spectrum, self.is_from_blank)
        return factors * (self.profile if np.ptp(self.profile) else self.profile[:1])

    def whitened(self, curves: Floats, levels: Floats) -> Floats:
        """The curves with white noise of the same levels, and no hum.

        Singular values and SURE need noise at every frequency, so the stopband gets seeded noise.
        Colouring takes it down again, to a few percent of what the estimate has kept of it.
        """
        powers, least = self.spectrum
        missing = Spectrum(np.maximum(1 - powers / least, np.finfo(float).eps))
        filling = missing.noise_from(np.random.default_rng(SEED).standard_normal(curves.shape))
        return self.spectrum.whitened(curves - hum_in(curves, self.tones)) + levels * filling


def batch_filter(
    curves: Floats, seen: Mask, blank: Measured | None, is_told: bool
) -> BatchFilter | None:
    """None if the noise is white, or if that is in doubt and the user has not said otherwise.

    Where a sample was not `seen`, the curves are interpolated.
    """
    step = -(-len(curves) // _MOST_CURVES)
    curves, seen = curves[::step], seen[::step]
    if (blank and not (blank.spectrum or blank.tones)) or (
        not blank and curves.shape[1] < _SHORTEST
    ):
        return None
    tones = blank.tones if blank else []
    curves = curves - hum_in(curves, tones)
    basis = _components(curves)
    rest = _without(curves, basis)
    spectrum = (blank.spectrum or WHITE) if blank else _spectrum(curves, rest, seen, basis, is_told)
    if spectrum is None:
        return None
    factors, profile = _scales(rest, spectrum, bool(blank))
    # The components have taken some noise with them.
    taken = len(basis) / len(curves) + len(basis) / (curves.shape[1] * spectrum.independence)
    level = level_under(rest / factors / profile, spectrum, bool(blank))
    profile *= level * math.exp(min(taken, 1) / 2)
    return BatchFilter(spectrum, tones, profile, basis if np.ptp(factors) else None, bool(blank))


def _spectrum(
    curves: Floats, rest: Floats, seen: Mask, basis: Floats, is_told: bool
) -> Spectrum | None:
    """That of the residuals, end to end, judged as one curve's would be."""
    factors, profile = _scales(rest, WHITE)
    scales = factors * profile
    # Taking the components off a rough signal would leave a plateau too, below their frequencies.
    powers = np.sum(np.abs(np.fft.rfft(basis[1:])[:, :0:-1]) ** 2, axis=0) / curves.shape[1]
    edges = len(powers) - (len(powers) >> np.arange(1, int(math.log2(len(powers))) - 1))
    is_intact = [1 - band.mean() > _INTACT for band in np.split(powers, edges)[:-1]]
    # Without random signs, the mean that was taken off would leave holes in the spectrum.
    # Gaps are closed up, since white noise that is interpolated looks filtered.
    plateau = Plateau(
        (signs_like(factors) * rest / scales)[seen], depth=int(np.argmin([*is_intact, False]))
    )
    whole = float(curves.std() / np.sqrt(np.mean(scales**2)))
    if not (plateau.is_usable and (is_told or plateau.is_plain_beneath(whole))):
        return None
    fitted = autoregressive(rest / scales)
    if fitted is None:
        return None
    most = _LEEWAY * plateau.sigma**2 * plateau.spectrum.powers
    return normalised(np.minimum(fitted.powers * np.var(rest / scales), most))


def _components(curves: Floats) -> Floats:
    """The mean curve, and then the principal axes down to the last gap in their variances."""
    centred = curves - curves.mean(axis=0)
    variances, vectors = np.linalg.eigh(smaller_gram(centred))
    most = min(_MOST_COMPONENTS, min(curves.shape) // 3)
    variances, vectors = variances[: -2 - most : -1], vectors[:, : -1 - most : -1].T
    count = np.max(np.flatnonzero(variances[:-1] > _GAP * variances[1:]), initial=-1) + 1
    axes = vectors[:count] @ centred if len(curves) < curves.shape[1] else vectors[:count]
    return np.vstack((curves.mean(axis=0), axes / np.linalg.norm(axes, axis=1, keepdims=True)))


def _without(curves: Floats, basis: Floats) -> Floats:
    centred = curves - basis[0]
    return centred - centred @ basis[1:].T @ basis[1:]


def _scales(rest: Floats, spectrum: Spectrum, is_from_blank: bool = False) -> tuple[Floats, Floats]:
    """The shape of the level across the curves, and along them. Each is 1 unless it varies."""
    factors = _row_levels(rest, spectrum, is_from_blank)
    # The 90th percentile of their levels must exceed the 10th by three times what chance gives.
    chance = math.exp(8 / math.sqrt(rest.shape[1] * spectrum.independence))
    low, high = np.quantile(factors, [0.1, 0.9])
    factors = factors / high if high > chance * low else np.ones(factors.shape)
    profile = unsteady_level(rest / factors, spectrum, is_from_blank)
    return factors, np.ones(rest.shape[1]) if profile is None else profile[0] / profile.max()


def _row_levels(rest: Floats, spectrum: Spectrum, is_from_blank: bool) -> Floats:
    levels = np.array([[level_under(row[None], spectrum, is_from_blank)] for row in rest])
    return np.maximum(levels, np.finfo(float).eps)
