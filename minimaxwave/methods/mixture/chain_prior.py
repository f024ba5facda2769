"""The chain prior: a cosine's variance follows that of the next lower frequency in its block.

It suits tones, chirps and bands of sound.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ... import _kernels
from ..._types import Floats
from ...bases import Blocks
from . import ladder
from .cells import tiling


@dataclass(frozen=True)
class Succession:
    """How a rung follows from the one before. After a zero comes a zero, barring a birth."""

    stay: float  # the chance of the same rung
    decay: float  # otherwise, rungs lost on average
    spread: float  # and their standard deviation
    births: float  # coefficients in each block expected to draw their rung afresh
    tail: float  # the odds of each fresh rung against the one below it
    start: float  # the chance that the lowest frequency is not zero


@lru_cache(maxsize=64)
def probabilities(rule: Succession, block: int) -> tuple[Floats, Floats, Floats]:
    """Of a block's first state; and of each step, shaped (state, next state), and transposed."""
    same = np.eye(len(ladder.VARIANCES))
    moved = np.concatenate((same[:1], ladder.near_each_rung(rule.decay, rule.spread)))
    afresh = np.concatenate(([0.0], rule.tail ** np.arange(len(ladder.RUNGS))))
    afresh /= afresh.sum()
    birth = min(0.4, rule.births / block)
    steps = (1 - birth) * (rule.stay * same + (1 - rule.stay) * moved) + birth * afresh
    steps[:, 0] += 1e-30  # so that no state is ever impossible
    return rule.start * afresh + (1 - rule.start) * same[0], steps, steps.T.copy()


class ChainPrior:
    """The prior's view of a basis of cosines, whose coefficients are `z`."""

    def __init__(self, z: Floats, blocks: Blocks, rule: Succession) -> None:
        self.tiling = tiling(((blocks.shifts, *blocks.band_sizes),), 1)
        self._shifts = blocks.run_shifts
        self._first, self._to_next, self._to_previous = probabilities(rule, blocks.block)
        self._runs = len(self._shifts), blocks.run_starts, z, self._first, self._to_next
        self._scratch = min(2 * blocks.block, *blocks.shape), len(ladder.VARIANCES)
        self._size = len(z)

    def log_density(self, noise: Floats) -> Floats:
        logs = np.empty((len(noise), len(self._shifts)))
        for variance, out in zip(noise, logs, strict=True):
            _kernels.call("chain_densities", *self._runs, ladder.log2_terms(variance), out)
        return np.array([np.bincount(self._shifts, each) for each in logs], dtype=float).T

    def precisions(self, noise: Floats, weights: Floats, power: int) -> Floats:
        scratch, means = np.empty((2, *self._scratch)), np.zeros(self._size)
        for variance, weight in zip(noise, weights.T, strict=True):
            _kernels.call(
                "chain_means", *self._runs, self._to_previous, ladder.log2_terms(variance),
                weight[self._shifts], ladder.precisions(variance) ** power, *scratch, means,
            )  # fmt: skip
        return means
