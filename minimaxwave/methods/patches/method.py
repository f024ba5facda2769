"""The mixture, refined by like patches, and held within a ball that bounds its risk.

In unit noise the mixture d has risk at most n - k E|d - z|^2, where k = 2 / c - 1. Let g be
anything that is made from the data, and move from d towards g by at most r, where
r^2 = e k |d - z|^2. Since (a + r)^2 <= (1 + e) a^2 + (1 + 1 / e) r^2, the risk is then at most
(1 + e) n. With a true noise variance t, the mixture's bound is t n - (2 t / c - 1) E|d - z|^2, so
the same holds for every t that is at least (1 + k) c / 2.
"""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from ..._threads import one_blas_thread
from ..._types import Floats
from ...bases import Basis, Grid
from ...guarantee import Proof
from ..mixture.combination import Mixture, overshoot
from .refinement import Denoiser, refinement

EXCESS = 0.1  # e: the share by which the risk may exceed the raw data's
_COPIES = 24  # of a signal, that the two runs and their comparison hold at once


@dataclass(frozen=True)
class Patches(Mixture):
    """Its `shrink` is the mixture's, which is all that a noise model's trials see."""

    workers: int = 1  # threads that share the tiles; no digit depends on how many
    name = "patches"

    def refine(self, z: Floats, change: Floats, grid: Grid, mixture: Denoiser) -> Floats:
        """The change to `z`, shaped (channels, *shape), that replaces the mixture's `change`."""
        # BLAS's own threads only spin on matrices this small.
        with one_blas_thread(), ThreadPoolExecutor(self.workers) as pool:
            move = refinement(
                z, change, grid.weights, mixture, pool.map if self.workers > 1 else map
            )
        return change + within_ball(move, change, z[0].size)

    def working_copies(self, shape: tuple[int, ...], is_uneven: bool) -> float:
        return super().working_copies(shape, is_uneven) + _COPIES

    def proof(self, basis: Basis) -> Proof:
        source = f"{super().proof(basis).source}, and a limit on how far the patches move it"
        return Proof(source, 1.0, 1 + EXCESS)


def within_ball(move: Floats, change: Floats, samples: int) -> Floats:
    """`move`, shortened if it is longer than r. `samples` counts those of one channel."""
    radius = math.sqrt(EXCESS * (2 / overshoot(samples) - 1)) * np.linalg.norm(change)
    length = np.linalg.norm(move)
    return move if length <= radius else move * (radius / length)
