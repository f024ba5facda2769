"""One noise level for each band, for noise that is correlated but stationary."""

from itertools import chain

import numpy as np

from .._types import Floats
from ..bases import Basis, Details
from ..guarantee import unproven
from .base import LARGEST_STANDARDISED, Noise, NoiseModel, Observed, Pilot, for_each
from .constant import Constant
from .estimators.bands import level_sigmas
from .scaled import Scaled, centre_and_reach

NOT_INDEPENDENT = unproven(
    "a noise level was estimated for each wavelet level",
    "the proofs need independent noise and its sigma as a number",
)


class ByLevel(NoiseModel):
    def takes_batches(self, observed: Observed) -> bool:
        return True

    def measure(self, observed: Observed, pilot: Pilot) -> Noise:
        unit = centre_and_reach(observed.values)[1]  # each band is rescaled in any case
        words = "estimated level by level"
        return _Banded(observed.values, unit, "level", words, NOT_INDEPENDENT)

    def filled(self, observed: Observed) -> tuple[Observed, NoiseModel]:
        return Constant().filled(observed)[0], self


class _Banded(Scaled):
    is_white = False

    def band_levels(self, basis: Basis, details: Details) -> list[Floats]:
        return list(map(_representable, chain(*level_sigmas(details)), chain(*details)))


def _representable(sigma: Floats, band: Floats) -> Floats:
    largest = np.abs(band).reshape(len(band), -1).max(axis=1)
    return for_each(np.maximum(sigma, (largest + 1e-100) / LARGEST_STANDARDISED), band)
