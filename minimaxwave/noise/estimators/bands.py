"""The noise level of each band of a transform."""

import math

import numpy as np

from ..._types import Floats
from ...bases import Details
from . import trimmed

_FEWEST_COEFFICIENTS = 64


def level_sigmas(details: Details) -> list[list[Floats]]:
    """For each level and band, one noise level for each signal.

    A small band may be all signal, and a noise level that is too high erases it, so small
    bands take the level of the last large one.
    """
    sigmas: list[list[Floats]] = []
    for level in details:
        finer = sigmas[-1] if sigmas else []
        row = []
        for index, band in enumerate(level):
            if finer and band[0, 0].size < _FEWEST_COEFFICIENTS:
                row.append(finer[min(index, len(finer) - 1)])
            else:
                row.append(np.array([_sigma(coefficients) for coefficients in band]))
        sigmas.append(row)
    return sigmas


def _sigma(coefficients: Floats) -> float:
    squares = coefficients.ravel() ** 2
    live = squares[squares > 1e-20 * squares.max()]  # padding leaves only rounding errors
    return math.sqrt(trimmed.of_squares(live)) if live.size else 0.0
