"""Error bars that were computed from the data, such as square roots of counts."""

import math

import numpy as np

from ..._types import Floats
from .windows import running_mean

_WINDOW = 9  # samples


def follow_the_data(values: Floats, errors: Floats) -> bool:
    """Whether the error bars move with the noise, and not only with the signal."""
    seen = np.isfinite(values) & np.isfinite(errors)
    y, s = np.abs(values[seen]), errors[seen]
    rise, growth = np.diff(y), np.diff(s)
    moved = (rise != 0) & (growth != 0)
    # A step no larger than the noise is mostly noise, which true error bars know nothing of.
    # Unlike bars are left out, since a far larger one makes for a larger value in any case.
    larger, smaller = np.maximum(s[1:], s[:-1]), np.minimum(s[1:], s[:-1])
    small = moved & (np.abs(rise) < 2 * larger) & ((larger <= 2 * smaller) | (smaller == 0))
    count = np.count_nonzero(small)
    agreeing = np.count_nonzero((rise > 0)[small] == (growth > 0)[small])
    if agreeing > max(0.75 * count, (count + 5 * math.sqrt(count)) / 2):
        return True
    positive = y > 0
    if np.count_nonzero(moved) < 3 or not s[positive].all() or not positive.any():
        return False
    gains = s[positive] / np.sqrt(y[positive])
    return bool(np.ptp(gains) < 0.01 * gains.min())


def levels_at(estimate: Floats | None, values: Floats, errors: Floats) -> Floats:
    """The error bars that the estimate would have been given; with None, their running mean.

    Channels share the result, apart from their scale.
    """
    unit = errors.max()
    variances, sizes = (errors / unit) ** 2, np.abs(values)
    # An empty channel has an error bar of zero, but it is no more certain than its neighbours.
    least = 0.3 * variances[variances > 0].min()
    if estimate is None:
        result = running_mean(variances, _WINDOW)
    else:
        power = _power(sizes, variances)
        raised = (sizes / sizes.max()) ** power
        wanted = (np.abs(estimate) / sizes.max()) ** power
        wide = 8 * _WINDOW
        local, typical = running_mean(raised, wide), variances.sum() / raised.sum()
        gain = np.full(local.shape, typical)
        np.divide(running_mean(variances, wide), local, out=gain, where=local > 1e-12)
        result = gain * wanted
    shape = np.sqrt(result.mean(axis=0, keepdims=True) + least)
    return unit * shape.repeat(len(values), axis=0)


def _power(sizes: Floats, variances: Floats) -> float:
    """1 where the variance follows the data, as for counts; 2 where the error bar does."""
    both = (sizes > 0) & (variances > 0)
    rise, growth = np.diff(np.log(sizes[both])), np.diff(np.log(variances[both]))
    return 2.0 if rise @ growth > 1.5 * (rise @ rise) else 1.0
