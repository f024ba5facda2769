"""Derivatives against Savitzky and Golay's filter, and smooth curves against Whittaker's."""

import time
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.random import Generator, default_rng
from scipy.signal import savgol_filter
from scipy.special import erfc, expit, j0

import minimaxwave as mw

from .laboratory import FAMILIES, Family, best_savgol, gauss, lorentz, sloped, whittaker
from .suites import Floats
from .tables import say, score, show

LENGTHS, SNRS = (100, 1000), (3, 20)
_DEGREES, _ORDERS = (3, 4, 5), (2, 3, 4)  # of Savitzky and Golay's filter, and of Whittaker's
_TOO_FINE_FOR_100 = ("lines", "elution", "echoes", "packet")


def _titration(rng: Generator, t: Floats) -> Floats:
    middles, widths = rng.uniform([0.2, 0.6], [0.4, 0.8]), rng.uniform(0.015, 0.05, 2)
    return np.arcsinh((t[:, None] - middles) / widths).sum(axis=1)


def _glow(rng: Generator, t: Floats) -> Floats:
    u = (t + 0.05) * rng.uniform(8, 20)
    return u**3 / np.expm1(u)


def _fringes(rng: Generator, t: Floats) -> Floats:
    return j0(rng.uniform(15, 40) * (t - rng.uniform(0.2, 0.8)))


def _resonance(rng: Generator, t: Floats) -> Floats:
    u = (t - rng.uniform(0.3, 0.7)) / rng.uniform(0.04, 0.1)
    return (u + rng.uniform(0.5, 2)) ** 2 * lorentz(u)


def _breakthrough(rng: Generator, t: Floats) -> Floats:
    return erfc((rng.uniform(0.3, 0.6) - t) / np.sqrt(rng.uniform(0.01, 0.08) * (t + 0.02)))


def _echoes(rng: Generator, t: Floats) -> Floats:
    u = (t[:, None] - rng.uniform(0.05, 0.95, 6)) / rng.uniform(0.005, 0.015, 6)
    return (u * gauss(u)) @ rng.uniform(0.3, 1, 6)


def _packet(rng: Generator, t: Floats) -> Floats:
    u = (t - rng.uniform(0.35, 0.65)) / rng.uniform(0.08, 0.2)
    return gauss(u) * np.cos(rng.uniform(100, 400) * t + rng.uniform(0, 6) * u * u)


FURTHER: dict[str, Family] = {
    each.__name__[1:]: each
    for each in (_titration, _glow, _fringes, _resonance, _breakthrough, _echoes, _packet)
}


class Cell(NamedTuple):
    name: str
    n: int
    ratios: Floats  # of the errors of the values and of the two derivatives, to the peer's
    coverages: Floats  # of the two derivatives


def cells(families: dict[str, Family], draws: int = 4, seed: int = 0) -> Iterator[Cell]:
    for n in LENGTHS:
        names = [name for name in families if n > 100 or name not in _TOO_FINE_FOR_100]
        keys = list(product(names, SNRS))
        found = np.array(
            [
                np.mean([_scored(*c) for c in sloped(name, n, snr, draws, seed, families)], axis=0)
                for name, snr in keys
            ]
        )
        best = 2 + score(found[:, 2:]).argmin(axis=0)
        for (name, _), each in zip(keys, found, strict=True):
            yield Cell(name, n, each[0] / each[best, range(3)], each[1, 1:])


def _scored(truth: Floats, y: Floats) -> list[Floats]:
    """For the values and both derivatives: our errors, our coverages, and each setting's errors."""
    fit = mw.fit(y)
    ours = [fit.estimate, fit.derivative(1), fit.derivative(2)]
    theirs = [
        [whittaker(y, order), *(best_savgol(y, truth[k], degree, deriv=k) for k in (1, 2))]
        for order, degree in zip(_ORDERS, _DEGREES, strict=True)
    ]
    low, high = np.swapaxes([(truth[0],) * 2, *(fit.band(derivative=k) for k in (1, 2))], 0, 1)
    terms = (ours - truth) ** 2, (low <= truth) & (truth <= high), *(theirs - truth) ** 2
    return [each.mean(axis=1) for each in terms]


def _row(name: str, some: list[Cell]) -> list[str]:
    by_length = [[cell.ratios for cell in some if cell.n == n] for n in LENGTHS]
    ratios = [f"{score(each)[k]:.2f}" if each else "" for k in (1, 2, 0) for each in by_length]
    worst = max(cell.ratios[1:].max() for cell in some)
    covered = np.mean([cell.coverages for cell in some], axis=0)
    return [name, *ratios[:4], f"{worst:.2f}", *(f"{c:.0%}" for c in covered), *ratios[4:]]


def derivatives() -> None:
    say(f"""Each figure is our mean squared error with no options over a peer's, so above 1 we lose.
        It is a geometric mean over SNRs of {SNRS[0]} and {SNRS[1]}, with four draws of each.
        {LENGTHS[0]} and {LENGTHS[1]} are numbers of samples.

        For the first and second derivatives the peer is Savitzky and Golay's filter. Its window is
        chosen for each draw by looking at the truth, which no user can do, and its degree is the
        best of {_DEGREES[0]} to {_DEGREES[-1]} for each column. "Worst" is the highest figure at
        any one length and SNR. "Covered" is the share of the true derivative inside the 95% band.
        For the values the peer is [Whittaker's smoother](smooth.md), at its best order.

        Our derivative is an average of smoothing splines of several orders and stiffnesses. Each
        learns a length over which the curve changes, has a free level after each jump, and is
        weighted by its evidence nearby. `python -m validation.tuning derivatives` scores their
        settings on other families, where the worst cases are curves that are nearly one
        parabola.""")
    first, second, values = ([f"{k}, {n}" for n in LENGTHS] for k in ("First", "Second", "Values"))
    header = ["", *first, *second, "Worst", "First covered", "Second covered", *values]
    for title, families in (("A laboratory's curves", FAMILIES), ("Further curves", FURTHER)):
        found = list(cells(families))
        rows = [_row(k.capitalize(), [cell for cell in found if cell.name == k]) for k in families]
        show(title, header, [*rows, _row("**All**", found)])
    rounded()
    _times()


def _battery(rng: Generator, charge: Floats) -> tuple[Floats, Floats]:
    """The voltage of a cell with three plateaus, and its dQ/dV."""
    volts = np.linspace(3, 4.2, 100_001)
    middles, widths, sizes = rng.uniform([3.3, 0.01, 0.1], [4, 0.05, 0.4], (3, 3)).T
    stored = 0.3 * (volts - 3) + expit((volts[:, None] - middles) / widths) @ sizes
    stored = (stored - stored[0]) / np.ptp(stored)
    return np.interp(charge, stored, volts), np.interp(charge, stored, np.gradient(stored, volts))


def rounded(draws: int = 6) -> None:
    def row(samples: int, step: float, noise: float, spacing: str) -> list[object]:
        ratios, covered, grid = [], [], np.linspace(0, 1, samples)
        for rng in map(default_rng, range(draws)):
            charge = grid if spacing == "even" else np.sort(rng.random(samples))
            volts, truth = _battery(rng, charge)
            logged = step / 1000 * np.rint((1000 * volts + rng.normal(0, noise, samples)) / step)
            low, high = mw.fit(logged, x=charge).band(derivative=1)
            even = np.interp(grid, charge, logged)
            window = savgol_filter(even, samples // 30 | 1, 3, deriv=1, delta=grid[1])
            slopes = np.array([(low + high) / 2, np.interp(charge, grid, window)])
            ratios.append(np.divide(*np.linalg.norm(1 / slopes - truth, axis=1)))
            covered.append(np.mean((low <= 1 / truth) & (1 / truth <= high)))
        figures = score(ratios), max(ratios), f"{np.mean(covered):.0%}"
        return [samples, f"{step:g}", f"{noise:g}", spacing, *figures]

    cases = [(3000, 1, noise, "even") for noise in (0, 0.1, 0.3)]
    cases += [(3000, 1, 0, "random"), (3000, 0.1, 0, "even"), (3000, 2, 0.1, "even")]
    cases += [(500, 1, 0, "even"), (20_000, 1, 0.1, "even")]
    header = ["Samples", "Step, mV", "Noise, mV", "Spacing", "Error", "Worst", "Covered"]
    method = f"""A simulated battery's dQ/dV, from voltages that were rounded to a step. The root
        mean square error is over that of a cubic Savitzky-Golay window of a thirtieth of the
        samples, after interpolation to an even grid. That window is a usual one, and was not tuned.
        There are {draws} draws."""
    show("Rounded readings", header, (row(*case) for case in cases), method)


def _times() -> None:
    rows = []
    for n, turns in ((1000, 15), (100_000, 1)):
        at = np.arange(n)
        for name, truth in (("growth", np.tanh(9 * at / n - 4)), ("tone", np.sin(at / 2))):
            y, seconds = 10 * truth + default_rng(0).standard_normal(n), []
            for _ in range(turns):
                start = time.process_time()
                mw.denoise(y)
                default, fit = time.process_time() - start, mw.fit(y)
                start = time.process_time()
                fit.derivative()
                seconds.append([time.process_time() - start, default])
            ours, default = np.median(seconds, axis=0)
            rows.append(
                [
                    f"{name.capitalize()}, {n:,} samples",
                    f"{1000 * ours:.0f}",
                    f"{ours / default:.1f}",
                ]
            )
    show("Time of a first derivative", ["", "CPU milliseconds", "Over `denoise`'s"], rows)
