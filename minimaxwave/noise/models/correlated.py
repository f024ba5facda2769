"""Noise that the user says is not white, with its spectrum or its level found in the data."""

import math
from collections.abc import Sequence

import numpy as np

from ..._types import Floats
from ...bases import filter_bank
from ..base import Noise, NoiseModel, Observed, Pilot
from ..filtered import Filtered
from ..level.details import noise_level
from ..level.profile import noise_profile, running_level
from ..level.scales import centre_and_reach, for_each, huber_variance
from ..level.windows import filtered
from ..spectrum.filters import FREQUENCIES, SHARES, Spectrum, normalised
from ..spectrum.hum import Tone
from ..spectrum.plateau import Plateau
from .constant import Constant
from .published import GuardedByLevel
from .varying import FIRST_GUESS_MARGIN, WINDOW

_UNSTEADY = 1.7  # the running level's 85th percentile over its 15th; it is 1.3 in steady noise
_LEEWAY = 1.2  # of the passband's level over the finest details'; any more is signal
_KEPT = 1.1  # makes up for the share of the level that a first estimate keeps


class Correlated(NoiseModel):
    """The curve's own plateau, whatever the evidence for it."""

    may_vary = True

    def measure(self, observed: Observed, pilot: Pilot) -> Noise:
        if observed.values.ndim > 2:
            return GuardedByLevel().measure(observed, pilot)
        plateaus = [Plateau(row) for row in observed.values]
        if not all(each.is_usable for each in plateaus):
            return Constant().measure(observed, pilot)
        spectrum = _shared(plateaus)
        if (guess := unsteady_level(observed.values, spectrum)) is not None:
            shape = guess[0] / guess.max()
            plateaus = [Plateau(row, shape / np.sqrt(np.mean(shape**2))) for row in observed.values]
            spectrum = _shared(plateaus)
            if (guess := unsteady_level(observed.values, spectrum)) is not None:
                return under_spectrum(observed, pilot, spectrum, guess, "correlated")
        sigma = for_each(np.array([each.sigma for each in plateaus]), observed.values)
        return Filtered(observed, sigma, spectrum, "correlated", "estimated")


def under_spectrum(
    observed: Observed,
    pilot: Pilot,
    spectrum: Spectrum,
    guess: Floats,
    name: str,
    tones: Sequence[Tone] = (),
) -> Noise:
    """Noise of this spectrum, whose level varies. It is found from what a first `guess` removes."""
    values, rows, worth = observed.values, len(observed.values), spectrum.independence
    first = Filtered(
        observed, FIRST_GUESS_MARGIN * guess.repeat(rows, 0), spectrum, name, "", tones
    )
    squares = ((values - first.hum(values) - pilot.estimate(first)) / guess.max()) ** 2
    level = (
        _KEPT
        * guess.max()
        * noise_profile(worth * squares, np.full(values.shape, worth), pilot.smooth)
    )
    words = f"varying along the signal from {level.min():.3g} to {level.max():.3g}, estimated"
    return Filtered(observed, level.repeat(rows, 0), spectrum, name, words, tones)


def level_under(values: Floats, spectrum: Spectrum | None, is_from_blank: bool = False) -> float:
    """The level that signals show of noise with this spectrum. Signal can only raise it."""
    if spectrum is None:
        return min(map(noise_level, values))
    band, unit = _passband(values, spectrum)
    most = float(np.median(_most_level(values, spectrum))) if is_from_blank else math.inf
    return min(unit * math.sqrt(huber_variance(band.ravel() ** 2)), most)


def unsteady_level(
    values: Floats, spectrum: Spectrum, is_from_blank: bool = False
) -> Floats | None:
    """The running level of the passband, or None if it is steady."""
    band, unit = _passband(values, spectrum)
    most = _most_level(values, spectrum) / unit if is_from_blank else math.inf
    level = np.minimum(running_level(band, round(WINDOW / spectrum.independence)), most)
    low, high = np.quantile(level, [0.15, 0.85])
    return unit * level if high > _UNSTEADY * low else None


def _most_level(values: Floats, spectrum: Spectrum) -> Floats:
    """A running bound on the level, from the finest details, which a tall peak leaves alone.

    It needs the very top of the spectrum, which only a blank gives.
    """
    high = filter_bank("sym8" if min(values.shape[1:]) > WINDOW else "db2").high
    gains = spectrum.powers @ (SHARES * np.abs(np.polyval(high, np.exp(1j * FREQUENCIES))) ** 2)
    level = running_level(filtered(values - centre_and_reach(values)[0], high), WINDOW)
    return _LEEWAY * level / math.sqrt(gains.prod())


def _passband(values: Floats, spectrum: Spectrum) -> tuple[Floats, float]:
    """In a unit whose square cannot overflow; and that unit."""
    centre, reach = centre_and_reach(values)
    unit = float(reach.max()) or 1.0
    return spectrum.passband((values - centre) / unit), unit


def _shared(plateaus: list[Plateau]) -> Spectrum:
    return normalised(np.mean([each.spectrum.powers for each in plateaus], axis=0))
