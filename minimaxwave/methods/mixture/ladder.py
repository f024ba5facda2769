"""The variances that a coefficient may have, shared by all the priors."""

import math
from functools import lru_cache

import numpy as np

from ..._types import Floats

# Rungs, as log4 of the variance in units of the noise's. They widen where shrinkage no longer
# matters, so that one fixed ladder covers any signal-to-noise ratio: the guarantee forbids
# fitting it to the data.
RUNGS = np.array([-1, 0, 1, 2, 3, 4, 5.5, 8, 12, 19, 30])
VARIANCES = np.concatenate(([0.0], 4.0**RUNGS))  # state 0 is an exact zero

_CUTS = np.concatenate(([-np.inf, RUNGS[0] - 0.5], (RUNGS[1:] + RUNGS[:-1]) / 2, [np.inf]))
_WIDTHS = np.gradient(RUNGS)


def near_each_rung(decay: float, spread: float) -> Floats:
    """For each rung, a distribution over states about `decay` below it, `spread` wide."""
    scores = (_CUTS - (RUNGS - decay)[:, None]) / (spread * _WIDTHS)[:, None]
    return np.diff(np.vectorize(math.erfc)(-scores / math.sqrt(2)), axis=1) / 2


@lru_cache(maxsize=256)
def log2_terms(noise: float) -> Floats:
    """What log2 of a cell's density gains for each unit of energy, and of size: (2, states).

    Factors of 2 pi are left out, here and in every density made from these.
    """
    total = VARIANCES + noise
    return np.array([1 / total, np.log(total)]) / (-2 * np.log(2))


def precisions(noise: float) -> Floats:
    """1 / (signal variance + noise variance), for each state."""
    return 1 / (VARIANCES + noise)
