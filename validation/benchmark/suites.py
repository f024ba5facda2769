"""The signals on which accuracy is measured."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import pywt
import skimage.data
from numpy.random import Generator
from numpy.typing import NDArray

Floats = NDArray[np.float64]

SIX_CURVES = ("Blocks", "Bumps", "HeaviSine", "Doppler", "Piece-Polynomial", "Piece-Regular")
PHOTOGRAPHS = ("camera", "ascent", "aero")
PHOTOGRAPH_SIGMA = 25.0
BROAD_LENGTHS = (150, 333, 700, 1500, 3001)
BROAD_SNRS = (0.5, 1.5, 3.0, 7.0, 20.0)


@dataclass(frozen=True)
class Case:
    """A signal and rows of it in unit noise, so that the raw data have risk 1."""

    kind: str
    name: str
    truth: Floats
    noisy: Floats

    def risk(self, estimates: Floats) -> float:
        return float(np.mean((estimates - self.truth) ** 2))


def mse(estimate: Floats, truth: Floats) -> float:
    return float(np.mean((estimate - truth) ** 2))


def standard_suite() -> Iterator[Case]:
    """Six curves at three lengths and SNR 3, twenty rows each."""
    for index, name in enumerate(SIX_CURVES):
        for n in (256, 1024, 4096):
            truth = pywt.data.demo_signal(name, n)
            truth *= 3 / truth.std()
            noise = np.random.default_rng([2005, index, n]).standard_normal((20, n))
            yield Case(name, f"{name} {n}", truth, truth + noise)


def photographs() -> Iterator[tuple[Floats, Floats]]:
    """PyWavelets' three photographs, clean and noisy."""
    for name in PHOTOGRAPHS:
        clean = getattr(pywt.data, name)().astype(float)
        yield clean, clean + PHOTOGRAPH_SIGMA * np.random.default_rng(0).normal(size=clean.shape)


def colour_photograph() -> tuple[Floats, Floats]:
    """scikit-image's astronaut, clean and noisy."""
    clean = skimage.data.astronaut().astype(float)
    return clean, clean + PHOTOGRAPH_SIGMA * np.random.default_rng(0).normal(size=clean.shape)


def _waves(t: Floats, rng: Generator) -> Floats:
    return sum(rng.normal() * np.sin(rng.uniform(1, 25) * t + rng.uniform(0, 7)) for _ in range(4))


def _growth(t: Floats, rng: Generator) -> Floats:
    return np.tanh(rng.uniform(5, 40) * (t - rng.uniform(0.2, 0.8))) + np.exp(
        -rng.uniform(1, 8) * t
    )


def _steps(t: Floats, rng: Generator) -> Floats:
    jumps = np.sort(rng.uniform(0.02, 0.98, rng.integers(2, 16)))
    return rng.normal(size=len(jumps) + 1)[np.searchsorted(jumps, t)]


def _broken_curve(t: Floats, rng: Generator) -> Floats:
    piece = np.searchsorted(np.sort(rng.uniform(size=rng.integers(2, 8))), t)
    return np.choose(piece, [_waves(t, rng) + rng.normal() for _ in range(8)])


def _broken_line(t: Floats, rng: Generator) -> Floats:
    knots = np.sort(rng.uniform(size=rng.integers(4, 14)))
    ramps = np.interp(t, knots, rng.normal(size=len(knots)))
    return ramps + rng.uniform() * _steps(t, rng)


def _peaks(t: Floats, rng: Generator) -> Floats:
    count = rng.integers(3, 20)
    distance = (t[:, None] - rng.uniform(size=count)) / 10 ** rng.uniform(-2.7, -1.5, count)
    shapes = (1 / (1 + distance**2), np.exp(-(distance**2) / 2), np.exp(-np.abs(distance)))
    return shapes[rng.integers(3)] @ rng.exponential(size=count) + 0.1 * _growth(t, rng)


def _pulses(t: Floats, rng: Generator) -> Floats:
    count = rng.integers(3, 12)
    since = (t[:, None] - rng.uniform(0, 0.95, count)) * len(t) / 10 ** rng.uniform(-0.3, 1.5)
    return np.where(since > 0, np.exp(-np.abs(since)), 0) @ rng.uniform(0.3, 1, count)


def _tones(t: Floats, rng: Generator) -> Floats:
    rates = np.pi * len(t) * 10 ** rng.uniform(-1.7, -0.02, rng.integers(1, 4))
    return np.sin(t[:, None] * rates + rng.uniform(0, 7, len(rates))).sum(axis=1)


def _chirp(t: Floats, rng: Generator) -> Floats:
    power = rng.uniform(2, 5)
    return np.sin(np.pi * len(t) * 10 ** rng.uniform(-1.2, 0) * t**power / power)


def _ringing(t: Floats, rng: Generator) -> Floats:
    since = t[:, None] - rng.uniform(0, 0.8, 3)
    rates = np.pi * len(t) * 10 ** rng.uniform(-1.7, -0.3, 3)
    return ((since > 0) * np.exp(-rng.uniform(8, 40) * np.abs(since)) * np.sin(rates * since)).sum(
        1
    )


def _rough(t: Floats, rng: Generator) -> Floats:
    frequency = np.arange(1, len(t) + 2)
    amplitude = frequency ** -rng.uniform(1.0, 1.8) * (rng.normal(size=(len(t) + 1, 2)) @ [1, 1j])
    return np.fft.irfft(amplitude)[: len(t)]


def _band(t: Floats, rng: Generator) -> Floats:
    spectrum = np.fft.rfft(rng.normal(size=2 * len(t)))
    low = rng.uniform(0, 0.5)
    frequency = np.linspace(0, 1, len(spectrum))
    inside = (low < frequency) & (frequency < low + rng.uniform(0.1, 0.4))
    return np.fft.irfft(spectrum * inside)[: len(t)]


def _ecg(t: Floats, rng: Generator) -> Floats:
    beats = pywt.data.ecg().astype(float)
    span = min(len(beats), len(t)) - 1
    return np.interp(rng.uniform(0, len(beats) - 1 - span) + span * t, range(len(beats)), beats)


def _scan_lines(t: Floats, rng: Generator) -> Floats:
    image = getattr(pywt.data, PHOTOGRAPHS[rng.integers(3)])().astype(float)
    lines = image.reshape(64, 8, 512).mean(axis=1)[rng.integers(12, 56) :]
    lines[1::2] = lines[1::2, ::-1].copy()
    return lines.ravel()[: len(t)]


FAMILIES: dict[str, tuple[Callable[[Floats, Generator], Floats], ...]] = {
    "smooth": (_waves, _growth),
    "jumps": (_steps, _broken_curve, _broken_line),
    "spiky": (_peaks, _pulses),
    "oscillating": (_tones, _chirp, _ringing),
    "dense": (_rough, _band),
    "real": (_ecg, _scan_lines),
}


def broad_suite(seed: int, rows: int = 4) -> Iterator[Case]:
    """Every family at every length and SNR. Tuning draws with seeds 0 and 2."""
    makers = [(kind, maker) for kind, group in FAMILIES.items() for maker in group]
    for index, (kind, maker) in enumerate(makers):
        for n in BROAD_LENGTHS:
            for snr in BROAD_SNRS:
                rng = np.random.default_rng([seed, index, n, int(10 * snr)])
                truth = maker(np.linspace(0, 1, n), rng)
                truth = snr * (truth - truth.mean()) / truth.std()
                name = f"{maker.__name__[1:]} n={n} SNR={snr:g}"
                yield Case(kind, name, truth, truth + rng.standard_normal((rows, n)))
