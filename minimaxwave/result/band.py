"""A pointwise band from the mixture's posterior.

A sample's variance is the sum of the coefficients' variances, each times the square of its basis
function there. Transforming their roots back, with seeded random signs, finds that for any basis.
"""

import math
from collections.abc import Iterator
from statistics import NormalDist

import numpy as np

from .._types import Floats
from ..bases import Details, across_channels
from ..denoising import Channel, Denoised
from ..methods import Method, Shrunk
from ..noise import Observed, Pilot
from ..noise.estimators.windows import running_mean
from .collector import Collector

# Averaging over shifts and models lowers the error, but not each one's variance. These shares of
# the variance's terms come from `python -m validation.tuning band`.
SHARES = {"kept": 0.8, "doubt": 0.4, "models": 0.0}
TAIL = 0.0  # how much faster than a normal's the width grows with the level
_SAMPLES_DRAWN = 2**20
_SAMPLES_AT_ONCE = 2**17
_FEWEST_DRAWS, _MOST_DRAWS = 32, 512


class Band(Collector):
    outputs = 2

    def __init__(self, level: float) -> None:
        super().__init__()
        normal = -NormalDist().inv_cdf((1 - level) / 2)
        self._quantile = normal * (1 + TAIL * normal**2) / (1 + TAIL * 1.96**2)

    def collect(
        self, observed: Observed, denoised: Denoised, method: Method, pilot: Pilot
    ) -> list[Floats]:
        variances = np.array([_variance(each, denoised.grid.shape) for each in denoised.channels])
        variances = np.tensordot(across_channels(len(variances)).T ** 2, variances, 1)
        return list(denoised.noise.edges(denoised.estimate, self._quantile * np.sqrt(variances)))

    def merge(self, other: Collector) -> None:
        """`fit` has already given the warnings."""


def _variance(channel: Channel, shape: tuple[int, ...]) -> Floats:
    samples = math.prod(shape)
    draws = min(max(_SAMPLES_DRAWN // samples, _FEWEST_DRAWS), _MOST_DRAWS)
    at_once = min(draws, max(1, _SAMPLES_AT_ONCE // samples))
    parts = [part for part in channel.parts if part.weight]
    variance, mean = np.zeros(shape), np.sum(channel.changes, axis=0)
    for part, change in zip(parts, channel.changes, strict=True):
        rounds = math.ceil(draws * part.weight / at_once)
        size = min(at_once, math.ceil(draws * part.weight))
        for details, coarse in _draws(part, size, rounds):
            variance += (
                np.mean(channel.transform.back(part.basis, details, coarse) ** 2, 0) / rounds
            )
        variance += SHARES["models"] * (change[0] - part.weight * mean[0]) ** 2 / part.weight
    # With few draws, neighbours steady one another.
    return (
        variance if draws > 4 * _FEWEST_DRAWS else running_mean(variance[None], 3 ** len(shape))[0]
    )


def _draws(part: Shrunk, size: int, rounds: int) -> Iterator[tuple[Details, Floats]]:
    assert part.inference
    grouping, rng = part.basis.grouping, np.random.default_rng(1996)
    roots = [
        [
            np.sqrt(SHARES["kept"] * kept + SHARES["doubt"] * doubt)
            for kept, doubt in zip(*level, strict=True)
        ]
        for level in zip(*part.inference.posterior(), strict=True)
    ]
    _, coarse = part.basis.forward(np.zeros((1, *grouping.shape)))
    coarse = coarse + math.sqrt(part.weight / grouping.shifts)

    def signed(root: Floats) -> Floats:
        return root * (2 * rng.integers(0, 2, (size, *root.shape[1:]), np.int8) - 1)

    for _ in range(rounds):
        yield [[signed(root) for root in level] for level in roots], signed(coarse)
