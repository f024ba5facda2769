"""White noise whose level changes along the signal."""

import numpy as np

from .._types import Floats
from ..guarantee import unproven
from .base import Noise, NoiseModel, Observed, Pilot
from .constant import Constant
from .estimators.flat_runs import in_flat_runs
from .estimators.profile import noise_profile
from .estimators.survey import Survey
from .scaled import Scaled

_ESTIMATED = unproven(
    "the noise varies, and its level was estimated from the same data",
    "give sigma for each sample from an independent measurement",
)
_WINDOW = 57  # samples behind the first guess at each level
# Noise that the first estimate keeps is missing from its residual, and would be kept again.
_FIRST_GUESS_MARGIN = 1.3


class Varying(NoiseModel):
    """A first guess from the finest details, then the profile of what that guess removes."""

    def measure(self, observed: Observed, pilot: Pilot) -> Noise:
        values, survey = observed.values, Survey(observed.values)
        if not survey.is_usable:
            return Constant().measure(observed, pilot)
        guess = _FIRST_GUESS_MARGIN * survey.unit * survey.running_level(_WINDOW)
        residual = (values - pilot.estimate(_varying(values, guess))) / survey.unit
        live = 1.0 - np.array([in_flat_runs(row) for row in values])
        if not (live * residual).any():
            return Constant().measure(observed, pilot)
        return _varying(values, survey.unit * noise_profile(live * residual**2, live, pilot.smooth))


def _varying(values: Floats, level: Floats) -> Noise:
    words = f"varying along the signal from {level.min():.3g} to {level.max():.3g}, estimated"
    return Scaled(values, level.repeat(len(values), axis=0), "varying", words, _ESTIMATED)
