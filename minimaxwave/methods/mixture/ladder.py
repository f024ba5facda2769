"""The variances that a coefficient may have, shared by both priors."""

import numpy as np
from scipy.special import ndtr

from ..._types import Floats

# Rungs, as log4 of the variance in units of the noise's. They widen where shrinkage no longer
# matters, so that one fixed ladder covers any signal-to-noise ratio: the guarantee forbids
# fitting it to the data.
RUNGS = np.array([-1, 0, 1, 2, 3, 4, 5.5, 8, 12, 19, 30])
VARIANCES = np.concatenate(([0.0], 4.0**RUNGS))  # state 0 is an exact zero

_CUTS = np.concatenate(([-np.inf, RUNGS[0] - 0.5], (RUNGS[1:] + RUNGS[:-1]) / 2, [np.inf]))
_WIDTHS = np.gradient(RUNGS)
_LOG_FLOOR = -150.0  # far below any prior odds, and clear of underflow


def near_each_rung(decay: float, spread: float) -> Floats:
    """For each rung, a distribution over states about `decay` below it, `spread` wide."""
    scores = (_CUTS - (RUNGS - decay)[:, None]) / (spread * _WIDTHS)[:, None]
    return np.diff(ndtr(scores), axis=1)


def density_terms(noise: Floats) -> Floats:
    """What a log density loses for each unit of energy and of size: (variances, states, 2)."""
    total = VARIANCES + noise[:, None]
    return -0.5 * np.stack((1 / total, np.log(total)), axis=-1)


def likelihoods(cells: Floats, terms: Floats) -> tuple[Floats, Floats]:
    """The density of cells in each state, for each noise variance, less factors of 2 pi.

    `cells` has two rows: each cell's sum of squares, and how many coefficients it holds.
    Returns the density relative to the best state's, (variances, states, cells), and the
    logarithm of the best, (variances, cells).
    """
    logs = terms @ cells
    best = logs.max(axis=1)
    logs -= best[:, None]
    return np.exp(np.maximum(logs, _LOG_FLOOR, out=logs), out=logs), best


def precisions(noise: Floats) -> Floats:
    """1 / (signal variance + noise variance), shaped (noise variances, states)."""
    return 1 / (VARIANCES + noise[:, None])
