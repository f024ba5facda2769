"""Curves as a laboratory meets them, and the smoothers that it uses. These are scored."""

from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

import numpy as np
from numpy.random import Generator, default_rng
from scipy.signal import savgol_filter

from .suites import Floats

Family = Callable[[Generator, Floats], Floats]
_STEP = 1e-4  # of the central differences that give the true derivatives


def gauss(u: Floats) -> Floats:
    return np.exp(-u * u / 2)


def lorentz(u: Floats) -> Floats:
    return 1 / (1 + u * u)


def _peaks(rng: Generator, t: Floats, count: int, width: float, shape: Any) -> Floats:
    centres = rng.uniform(0.05, 0.95, count)
    heights = np.exp(rng.uniform(-2, 0, count))
    widths = width * np.exp(rng.uniform(-0.4, 0.4, count))
    return shape((t[:, None] - centres) / widths) @ heights


def _bands(rng: Generator, t: Floats) -> Floats:
    return _peaks(rng, t, 4, 0.06, gauss)


def _lines(rng: Generator, t: Floats) -> Floats:
    peaks = _peaks(rng, t, 10, 0.006, lorentz)
    return peaks + 0.4 * np.sin(2 * t + rng.uniform(0, 6))


def _elution(rng: Generator, t: Floats) -> Floats:
    return _peaks(rng, t, 8, 0.008, gauss) + t / 10


def _growth(rng: Generator, t: Floats) -> Floats:
    middle, rate = rng.uniform(0.3, 0.6), rng.uniform(8, 20)
    return 1 / (1 + np.exp(rate * (middle - t)))


def _decay(rng: Generator, t: Floats) -> Floats:
    slow, quick = rng.uniform(3, 8), rng.uniform(15, 40)
    return np.exp(-slow * t) + np.exp(-quick * t) / 2


def _wander(rng: Generator, t: Floats) -> Floats:
    curve = np.zeros_like(t)
    for k in range(1, 60):
        size = rng.normal() / (1 + (k / 6) ** 2)
        curve += size * np.cos(np.pi * k * t + rng.uniform(0, 6))
    return curve


FAMILIES: dict[str, Family] = {
    each.__name__[1:]: each for each in (_bands, _lines, _elution, _growth, _decay, _wander)
}


def sloped(
    name: str,
    n: int,
    snr: float,
    draws: int = 4,
    seed: int = 0,
    families: dict[str, Family] = FAMILIES,
) -> Iterator[tuple[Floats, Floats]]:
    """A curve with its two derivatives by sample, shaped (3, n), and the curve in unit noise."""
    t = np.arange(n) / n
    for draw in range(draws):
        key = [seed, list(families).index(name), n, draw]
        near = np.array([families[name](default_rng(key), t + k * _STEP) for k in (-1, 0, 1)])
        near *= snr / near[1].std()
        slope = (near[2] - near[0]) / (2 * _STEP * n)
        bend = np.diff(near, 2, axis=0)[0] / (_STEP * n) ** 2
        yield np.array([near[1], slope, bend]), near[1] + default_rng([*key, 1]).standard_normal(n)


def whittaker(y: Floats, order: int = 3, penalty: float | None = None) -> Floats:
    """Whittaker's smoother. By default generalised cross-validation chooses the penalty."""
    roughness, modes = _modes(len(y), order)
    z = modes @ y
    penalties = np.logspace(-2, 4.5 * order + 2, 120) if penalty is None else [penalty]
    removed = 1 - 1 / (1 + np.outer(penalties, roughness))
    scores = removed**2 @ z**2 / removed.sum(axis=1) ** 2
    return y - (removed[scores.argmin()] * z) @ modes


@cache
def _modes(n: int, order: int) -> tuple[Floats, Floats]:
    _, singular, modes = np.linalg.svd(np.diff(np.eye(n), order, axis=0))
    return np.pad(singular**2, (0, order)), modes


def best_savgol(y: Floats, truth: Floats, degree: int = 3, **options: Any) -> Floats:
    """Savitzky and Golay's filter, with the window nearest to the truth, which no user knows."""
    halves = np.unique(np.geomspace(degree // 2 + 1, len(y) / 2 - 1, 22).astype(int))
    estimates = np.array([savgol_filter(y, 2 * half + 1, degree, **options) for half in halves])
    return estimates[np.sum((estimates - truth) ** 2, axis=1).argmin()]
