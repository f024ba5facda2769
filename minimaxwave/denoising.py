"""The method: make the noise standard, transform orthogonally, shrink, and come back."""

from itertools import chain
from typing import NamedTuple

import numpy as np

from ._types import Floats
from .bases import Basis, Grid
from .methods import Coefficients, Method, Shrunk
from .noise import Noise, Observed


class Denoised(NamedTuple):
    estimate: Floats
    noise: Noise
    grid: Grid
    z: Floats  # the data, with a noise level of 1
    change: Floats  # the estimate less the data, in those units
    parts: list[Shrunk]  # each basis's part in that


def denoise(observed: Observed, noise: Noise, method: Method) -> Denoised:
    z = noise.standardise(observed.values)
    grid = Grid(z.shape[1:], observed.positions, noise.weights)
    change, parts = shrink(z, grid, noise, method)
    return Denoised(noise.restore(observed.values, z, change), noise, grid, z, change, parts)


def shrink(z: Floats, grid: Grid, noise: Noise, method: Method) -> tuple[Floats, list[Shrunk]]:
    scales: dict[Basis, list[Floats]] = {}  # of each band, if the noise is not white

    def transform(basis: Basis) -> Coefficients:
        details, _ = basis.forward(z)
        scales[basis] = noise.band_levels(basis, details) or []
        log_scale = 0.0
        for band, scale in zip(chain(*details), scales[basis], strict=False):
            band /= scale
            log_scale += band[0, 0].size * float(np.log(scale).mean())
        return Coefficients(details, log_scale)

    parts = method.shrink(grid, transform)
    for part in parts:
        for band, scale in zip(chain(*part.change or ()), scales[part.basis], strict=False):
            band *= scale
    first, *others = (part.basis.adjoint(part.change) for part in parts if part.change)
    return sum(others, first), [part._replace(change=None) for part in parts]
