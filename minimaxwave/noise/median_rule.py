"""Donoho and Johnstone's median rule."""

import numpy as np

from ..bases import Grid
from .base import Noise, NoiseModel, Observed, Pilot, for_each
from .constant import ESTIMATED, Constant
from .scaled import Scaled, centre_and_reach

_MEDIAN_ABSOLUTE_NORMAL = 0.6745  # as rounded in the literature and in WaveLab


class MedianRule(NoiseModel):
    """From the finest details of the method's own wavelet, unshifted."""

    finds_held_samples = False

    def takes_batches(self, observed: Observed) -> bool:
        return True

    def measure(self, observed: Observed, pilot: Pilot) -> Noise:
        values = observed.values
        basis = pilot.family.on(Grid(values.shape[1:]), 1, 1)
        details, _ = basis.forward(values - centre_and_reach(values)[0])
        finest = details[0][-1][:, 0].reshape(len(values), -1)
        sigma = for_each(np.median(np.abs(finest), axis=1) / _MEDIAN_ABSOLUTE_NORMAL, values)
        return Scaled(values, sigma, "mad", "estimated by the median rule", ESTIMATED)

    def filled(self, observed: Observed) -> tuple[Observed, NoiseModel]:
        return Constant().filled(observed)[0], self
