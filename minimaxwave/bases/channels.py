"""A fixed rotation across colours, which gathers what they share and keeps the noise white."""

import numpy as np

from .._types import Floats


def across_channels(count: int) -> Floats:
    """The orthonormal DCT-II. Its first row is the brightness."""
    cosines = np.cos(np.pi * np.outer(np.arange(count), np.arange(count) + 0.5) / count)
    return cosines / np.linalg.norm(cosines, axis=1, keepdims=True)
