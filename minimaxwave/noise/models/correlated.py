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
        if (guess := unsteady_level(observed.values, _shared(plateaus))) is not None:
            shape = guess[0] / guess.max()
            plateaus = [Plateau(row, shape / np.sqrt(np.mean(shape**2))) for row in observed.values]
            if (guess := unsteady_level(observed.values, _shared(plateaus))) is not None:
                return under_spectrum(observed, pilot, _shared(plateaus), guess, "correlated")
        sigma = for_each(np.array([each.sigma for each in plateaus]), observed.values)
        return Filtered(observed, sigma, _shared(plateaus), "correlated", "estimated")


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


def level_under(values: Floats, spectrum: Spectrum | None) -> float:
    """The level that signals show of noise with this spectrum. Signal can only raise it."""
    if spectrum is None:
        return min(map(noise_level, values))
    band, unit = _passband(values, spectrum)
    return unit * math.sqrt(huber_variance(band.ravel() ** 2))


def unsteady_level(
    values: Floats, spectrum: Spectrum, most: Floats | float = math.inf
) -> Floats | None:
    """The running level of the passband, up to `most`; or None if it is steady."""
    band, unit = _passband(values, spectrum)
    level = np.minimum(running_level(band, round(WINDOW / spectrum.independence)), most / unit)
    low, high = np.quantile(level, [0.15, 0.85])
    return unit * level if high > _UNSTEADY * low else None


def level_of_details(values: Floats, spectrum: Spectrum) -> Floats:
    """The running level that the finest details imply, if the spectrum is known at the very top.

    A tall peak may fill the passband, and leave these alone.
    """
    high, (centre, _) = filter_bank("sym8").high, centre_and_reach(values)
    gains = spectrum.powers @ (SHARES * np.abs(np.polyval(high, np.exp(1j * FREQUENCIES))) ** 2)
    return running_level(filtered(values - centre, high), WINDOW) / math.sqrt(gains.prod())


def _passband(values: Floats, spectrum: Spectrum) -> tuple[Floats, float]:
    """In a unit whose square cannot overflow; and that unit."""
    centre, reach = centre_and_reach(values)
    unit = float(reach.max()) or 1.0
    return spectrum.passband((values - centre) / unit), unit


def _shared(plateaus: list[Plateau]) -> Spectrum:
    return normalised(np.mean([each.spectrum.powers for each in plateaus], axis=0))
