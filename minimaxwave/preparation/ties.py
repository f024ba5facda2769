"""Samples at one position get one estimate, unless they plainly disagree.

If the truth is the same at all of them, their mean, weighted as the loss is, can only be nearer.
"""

import numpy as np

from .._types import Floats, Mask
from ..messages import message
from .base import Onward, Results, Work

DISAGREE = message(
    "Samples at the same position differ by more than their noise, as the two ways of a sweep "
    "may, so each kept its own estimate. If they are separate sweeps, denoise each on its own."
)
_FALSE_ALARM = 1e-6


class Ties:
    """The ties among sorted positions. Arrays have a row for each curve; a NaN level is a gap."""

    def __init__(self, positions: Floats) -> None:
        is_new = np.append(True, positions[1:] > positions[:-1])
        self.exist = not is_new.all()
        self._starts, self._groups = np.flatnonzero(is_new), np.cumsum(is_new) - 1

    def means(self, values: Floats, level: Floats) -> Floats:
        """The mean at each sample's position, with weights of 1 / level^2."""
        least = np.fmin.reduceat(level, self._starts, axis=1)[:, self._groups]
        weights = np.divide(least, level, out=1.0 * (level == least), where=level > least) ** 2
        weights /= np.maximum(self._sums(weights), 1)
        return self._sums(np.where(weights > 0, weights * values, 0))

    def agree(self, estimate: Floats, level: Floats) -> Mask:
        """For each curve, whether its values differ by no more than the raw noise could."""
        from scipy.special import chdtri

        is_noisy = np.isfinite(level) & (level > 0)
        apart = (estimate - self.means(estimate, level)) / np.where(is_noisy, level, 1)
        sizes = np.maximum(self._sums(is_noisy.astype(float)), 1)
        degrees = np.sum(is_noisy * (1 - 1 / sizes), axis=1)
        spread = np.sum(np.where(is_noisy, apart, 0) ** 2, axis=1)
        return np.asarray(spread <= chdtri(np.maximum(degrees, 1), _FALSE_ALARM))

    def _sums(self, values: Floats) -> Floats:
        return np.add.reduceat(values, self._starts, axis=1)[:, self._groups]


def applies(work: Work) -> bool:
    positions = work.observed.positions
    return positions is not None and not work.job.method.is_published and Ties(positions).exist


def sharing_estimates(work: Work, onward: Onward) -> Results:
    observed = work.observed
    assert observed.positions is not None
    ties = Ties(observed.positions)
    *outputs, estimate, level = onward(work._replace(wants_fitted=True))
    agree = ties.agree(estimate, level)
    if work.job.model.is_independent:  # the data themselves then show a smaller disagreement
        agree &= ties.agree(observed.values, level)
    if not agree.all():
        work.collector.add_notices([DISAGREE])
    agree &= (np.isfinite(level) & (level > 0)).any(axis=1)  # with no noise, nothing changes
    if observed.errors is None:  # a level that follows the estimate would favour low values
        scans = 1 if observed.scans is None else np.maximum(np.isfinite(observed.scans).sum(1), 1)
        level = np.where(np.isfinite(level), scans**-0.5, level)
    is_free = agree[:, None] & (level > 0)  # an exact sample stays as it is, and so does a gap
    for index in range(len(work.collector.offsets)):
        outputs[index] = np.where(is_free, ties.means(outputs[index], level), outputs[index])
    return outputs
