"""The four steps: transform orthogonally, shrink, transform back, and say what is promised."""

from collections.abc import Callable
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np

from ._types import Floats
from .bases.wavelets import Details, Pyramid
from .guarantee import Guarantee
from .methods import Estimator, Shrunk
from .noise import level_sigmas

# Beyond this many noise levels, the noise is lost in the rounding of the data.
LARGEST_STANDARDISED = 1e15


class Denoised(NamedTuple):
    change: Floats  # the estimate less the data
    guarantee: Callable[[], Guarantee]  # worked out only if `fit` asks
    transforms: list[Pyramid]
    weights: list[float]  # of each transform in the estimate


def four_steps(z: Floats, estimator: Estimator, by_level: bool = False) -> Denoised:
    """Denoises finite signals, shaped (signals, *shape), whose noise level is 1.

    Only the change is transformed back, so large values come through without rounding.
    """
    transforms = estimator.transforms(z.shape[1:])
    details = [transform.forward(z)[0] for transform in transforms]
    if by_level:
        shrunk = _shrink_by_level(estimator, transforms, details)
    else:
        shrunk = estimator.shrink(transforms, details, [0.0] * len(transforms))
    first, *others = (
        transform.adjoint(part.change)
        for transform, part in zip(transforms, shrunk, strict=True)
        if part.change is not None
    )
    guarantee = partial(estimator.guarantee, transforms)
    return Denoised(sum(others, first), guarantee, transforms, [part.weight for part in shrunk])


def standardise_levels(details: Details) -> list[list[Floats]]:
    """Divides each band, in place, by its own noise level, and returns those levels."""
    sigmas = level_sigmas(details)
    for level, level_sigma in zip(details, sigmas, strict=True):
        for index, band in enumerate(level):
            largest = np.abs(band).reshape(len(band), -1).max(axis=1)
            sigma = np.maximum(level_sigma[index], (largest + 1e-100) / LARGEST_STANDARDISED)
            level_sigma[index] = sigma.reshape(-1, *[1] * (band.ndim - 1))
            band /= level_sigma[index]
    return sigmas


def _shrink_by_level(
    estimator: Estimator, transforms: list[Pyramid], details: list[Details]
) -> list[Shrunk]:
    sigmas = [list(chain(*standardise_levels(each))) for each in details]
    log_scales = [
        sum(size * float(np.log(s).mean()) for size, s in zip(t.band_sizes, sigma, strict=True))
        for t, sigma in zip(transforms, sigmas, strict=True)
    ]
    shrunk = estimator.shrink(transforms, details, log_scales)
    for part, sigma in zip(shrunk, sigmas, strict=True):
        for band, band_sigma in zip(chain(*part.change or ()), sigma, strict=False):
            band *= band_sigma
    return shrunk
