"""Rule (10) on a vector of normal means, with no wavelets."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .data import Signals, known_sigmas
from .rules import ZhouHwang


def shrink(
    z: ArrayLike,
    beta: float | str = 4 / 3,
    a: float | str = "minimax",
    sigma: ArrayLike = 1.0,
    *,
    truncate: bool = True,
) -> Any:
    """Estimate theta from z ~ N(theta, sigma^2 I) by rule (10), along the last axis.

    `beta`, `a` and `truncate` are those of `rules.ZhouHwang`; the defaults are minimax.
    `sigma` is a number, or one number for each vector. The result has the container of `z`.
    """
    rule = ZhouHwang(beta, a, truncate=truncate)
    vectors = Signals(z, axis=-1, nan_policy=None, shortest=1)
    if vectors.is_complex:
        raise TypeError("shrink takes real values. Pass the real and imaginary parts separately.")
    values = vectors.read(slice(None))
    scale = known_sigmas(sigma, vectors)[:, None]
    with np.errstate(all="ignore"):
        standardised = values / scale
        # Where the noise is zero, or too small to represent beside z, there is none to remove.
        noisy = np.isfinite(standardised).all(axis=-1)
        estimate = values.copy()
        estimate[noisy] = rule.shrink(standardised[noisy]) * scale[noisy]
    return vectors.repack(vectors.write(None, slice(None), estimate))
