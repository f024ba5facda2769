"""The six test curves in noise that is not white and constant. These are scored, never tuned on."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pywt
from numpy.random import default_rng
from scipy.signal import lfilter

from .suites import SIX_CURVES, Floats

N = 1024
SHAPES = ("flat", "ramp", "steps", "shot", "rough")
COUNTS = ("counts 3", "counts 20", "counts 200")
CORRELATED = ("drift", "filtered", "peaks")
KINDS = {
    "flat": "Constant",
    "ramp": "Growing tenfold",
    "steps": "Five times as loud in one stretch",
    "shot": "Shot noise",
    "rough": "Another level at each sample",
    "uneven": "Constant, at uneven positions",
    "counts 3": "Counts, up to 3",
    "counts 20": "Counts, up to 20",
    "counts 200": "Counts, up to 200",
    "twice": "Each sample held for two",
    "drift": "Autoregressive",
    "filtered": "A moving mean of 4",
    "peaks": "Constant, under 400 peaks",
}


@dataclass(frozen=True)
class NoisyCase:
    truth: Floats
    noisy: Floats  # (rows, samples)
    sigma: Floats  # of each sample
    x: Floats | None = None

    def risk(self, estimates: Floats) -> float:
        """The mean squared error, over the expectation of the raw data's."""
        return float(np.mean((estimates - self.truth) ** 2) / np.mean(self.sigma**2))


def cases(kind: str) -> Iterator[NoisyCase]:
    if kind == "peaks":
        yield _peaks()
        return
    for index, name in enumerate(SIX_CURVES):
        rng, truth = default_rng([2026, index]), _curve(name, N)
        if kind in SHAPES:
            sigma = _shape(kind, truth)
            yield NoisyCase(truth, truth + sigma * rng.standard_normal((5, N)), sigma)
        elif kind in COUNTS:
            peak = int(kind.split()[1])
            rate = peak * (0.02 + 0.98 * (truth - truth.min()) / np.ptp(truth))
            counts = default_rng([2026, index, peak]).poisson(rate, (5, N))
            yield NoisyCase(rate, counts.astype(float), np.sqrt(rate))
        elif kind == "uneven":
            yield _uneven(name, default_rng([2026, index, 0]))
        elif kind == "twice":
            noisy = truth[::2] + rng.standard_normal((3, N // 2))
            yield NoisyCase(truth[::2].repeat(2), noisy.repeat(2, axis=1), np.ones(N))
        else:
            filters = {"drift": ([0.51**0.5], [1, -0.7]), "filtered": ([0.5] * 4, [1])}
            noise = lfilter(*filters[kind], rng.standard_normal((5, N + 100)))[:3, 100:]
            yield NoisyCase(truth, truth + noise, np.ones(N))


def _curve(name: str, n: int) -> Floats:
    values = pywt.data.demo_signal(name, n)
    return 3 * values / values.std()


def _shape(kind: str, truth: Floats) -> Floats:
    t = np.arange(N) / N
    sigma = {
        "flat": np.ones(N),
        "ramp": 10**t,
        "steps": np.where((t > 0.3) & (t < 0.6), 5.0, 1.0),
        "shot": np.sqrt(truth - truth.min() + 0.05 * np.ptp(truth)),
        "rough": np.exp(0.7 * default_rng(1).standard_normal(N)),
    }[kind]
    return sigma / np.sqrt(np.mean(sigma**2))


def _uneven(name: str, rng: np.random.Generator) -> NoisyCase:
    grid = np.arange(2**16)
    x = np.sort(rng.choice(grid[~np.isin(grid >> 12, (5, 13))], N, replace=False))
    truth = _curve(name, len(grid))[x]
    return NoisyCase(truth, truth + rng.standard_normal((5, N)), np.ones(N), x.astype(float))


def _peaks(n: int = 16384, count: int = 400) -> NoisyCase:
    rng = default_rng(2026)
    centres, heights = rng.uniform(0, n, count), np.exp(rng.uniform(2, 6, count))
    truth = 1 / (1 + ((np.arange(n)[:, None] - centres) / 4) ** 2) @ heights
    return NoisyCase(truth, truth + rng.standard_normal((3, n)), np.ones(n))
