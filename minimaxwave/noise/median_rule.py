"""Donoho and Johnstone's median rule."""

import numpy as np

from .._types import Floats
from ..bases.wavelets import Pyramid

_MEDIAN_ABSOLUTE_NORMAL = 0.6745  # as rounded in the literature and in WaveLab


def median_rule(signals: Floats, transform: Pyramid) -> Floats:
    """For each signal, from the finest details of the unshifted transform."""
    details, _ = transform.forward(signals)
    finest = details[0][-1][:, 0].reshape(len(signals), -1)
    return np.median(np.abs(finest), axis=1) / _MEDIAN_ABSOLUTE_NORMAL
