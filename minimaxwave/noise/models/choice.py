"""The default: constant white noise, unless the data show another kind.

Noise is the floor of the local spectrum, since signal can only add to it. Each model describes a
floor, and its evidence is the density of the local spectra over that floor, with any signal summed
out (see `floor`). A burst that leaves part of the spectrum quiet is thus no evidence of noise.

Noise that is taken for signal costs at most the raw data's error, and the reverse has no limit. So
another model is taken only if its evidence is the greater, and the noise that it leaves once
standardised is white. One that takes a loud stretch for noise must also win by a
margin, and win again under the mixture, which knows more kinds of signal. Noise that is white only
up to a cut-off is a floor too; see `plateau`.
"""

import math

import numpy as np

from ..._types import Floats
from ..base import Noise, NoiseModel, Observed, Pilot
from ..filtered import REMOVED, Filtered
from ..level.details import noise_level
from ..level.dispersion import are_counts
from ..level.quiet import has_quiet_run, quiet_level
from ..level.scales import NEARBY
from ..level.windows import running_mean
from .constant import Constant
from .counts import Counts
from .shot import best_of, first_guesses, refined
from .varying import Varying, where_loud
from .white_level import LevelEstimator

_MARGIN = 6.0  # nats, or odds of 400 to 1
# Nats for each coefficient of the local spectra:
_HARMLESS = 0.002  # what a misfit of about 5% in the level costs
_TEXTURE = 0.006  # what a photograph may gain as varying noise, since its finest textures are white
_NEARLY = 0.78  # a ratio of levels that does little harm


class BestSupported(NoiseModel):
    def measure(self, observed: Observed, pilot: Pilot) -> Noise:
        if are_counts(observed.values):
            return Counts().measure(observed, pilot)
        estimator = LevelEstimator(observed.values, observed.positions)
        constant = Constant().seen_in(estimator, observed)
        if not np.all(constant.noisy):
            return constant
        plateau, filtered = estimator.plateau, None
        if plateau and plateau.is_plausible:
            sigma = np.full((1, 1), plateau.sigma)
            filtered = Filtered(
                observed, sigma, plateau.spectrum, "coloured", "filtered, estimated"
            )
            if plateau.is_plain:
                filtered.notices = (REMOVED,)
                return filtered
        noise = _uneven(estimator, constant, observed, pilot) or constant
        noise.rival, noise.is_random = filtered, bool(plateau and plateau.is_random)
        return noise

    def filled(self, observed: Observed) -> tuple[Observed, NoiseModel]:
        whole, _ = super().filled(observed)
        # Reflection repeats samples, which looks like a change in the noise if gaps are many.
        is_mostly_seen = np.isnan(observed.values).mean() < 0.2
        if (is_mostly_seen and suggests_varying(whole.values)) or are_counts(whole.values):
            return whole, self
        return Constant().filled(observed)


def suggests_varying(values: Floats) -> bool:
    return bool(_rivals(LevelEstimator(values)))


def _rivals(estimator: LevelEstimator) -> list[str]:
    """The models of an uneven level that the local spectra prefer to a constant, best first."""
    floors = estimator.floors
    if floors is None or estimator.step:
        return []
    size, is_image = floors.tiles.powers.size, len(floors.tiles.shape) > 1
    evidence = {"shot": floors.shot, "varying": floors.varying - is_image * _TEXTURE * size}
    needed = floors.constant + max(_MARGIN, _HARMLESS * size)
    ranked = sorted(evidence, key=evidence.__getitem__, reverse=True)
    return [name for name in ranked if evidence[name] > needed]


def _uneven(
    estimator: LevelEstimator, constant: Noise, observed: Observed, pilot: Pilot
) -> Noise | None:
    """The rival that the mixture's evidence confirms, if any."""
    if not (rivals := _rivals(estimator)):
        return None
    guesses = [
        a for a in first_guesses(observed.values) if _is_white_where_loud(a, observed.values)
    ]
    base, gain, shot = pilot.evidence(constant), _MARGIN, None
    # The tiles are too long to follow noise in proportion to the signal, so it is always tried.
    if guesses and ("shot" in rivals or guesses[-1].function.curvature):
        best = best_of(guesses, pilot)
        if pilot.evidence(best) > base + gain:
            gain, shot = pilot.evidence(best) - base, best
    if "varying" in rivals and not (shot and rivals[0] == "shot"):
        noise = Varying().under_floor(estimator, observed, pilot)
        is_white = noise.weights is not None and _is_white_where_loud(noise, observed.values)
        # A free profile follows the noise a little, which flatters it, so it must gain double.
        if is_white and pilot.evidence(noise) > base + 2 * gain:
            noise.assumption = where_loud(noise, constant, observed)
            return noise
    return shot and refined(shot, pilot)


def _is_white_where_loud(noise: Noise, values: Floats) -> bool:
    """A broad burst leaves a hole, close tones leave gaps, and others stand above the level."""
    from scipy.fft import dct

    logs = np.log(noise.level(running_mean(values, NEARBY))[0])
    loud, z = logs >= min(logs.mean(), logs.max()), noise.standardise(values)[0]
    loudest = logs >= np.quantile(logs, 1 - loud.mean() / 2)
    if z.ndim == 1 and (
        has_quiet_run(dct(z[loud], norm="ortho") / _NEARLY) or noise_level(z[loudest]) < _NEARLY
    ):
        return False
    chance = math.exp(3 / math.sqrt(np.count_nonzero(loudest)))
    return all(_NEARLY * quiet_level(z, octave, loudest) < chance for octave in (1, 2))
