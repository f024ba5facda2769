"""Accuracy, time and memory beside scikit-image and wavethresh, in one run on one thread."""

import argparse
import math
import os
import platform
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np
import skimage
from skimage.restoration import cycle_spin, denoise_nl_means, denoise_wavelet
from threadpoolctl import threadpool_limits

import minimaxwave as mw
from minimaxwave.simulation import curve

from . import r_session, suites
from .suites import Floats

Denoiser = Callable[[Floats], Floats]


def spun(y: Floats, most_shift: int, **options: Any) -> Floats:
    return cycle_spin(y, denoise_wavelet, most_shift, func_kw=options, workers=1)


def padded(denoiser: Denoiser) -> Denoiser:
    """wavethresh needs a power of two, so other lengths are reflected out to one."""

    def denoise(y: Floats) -> Floats:
        extra = 2 ** math.ceil(math.log2(len(y))) - len(y)
        whole = np.pad(y, (extra // 2, extra - extra // 2), mode="symmetric")
        return denoiser(whole)[extra // 2 :][: len(y)]

    return denoise


def wavethresh_all_shifts(y: Floats) -> Floats:
    """At its best: wavethresh's own universal policy overrates the noise on these signals."""
    sym8 = (8, "DaubLeAsymm")
    sigma = r_session.call("noise_level", y, *sym8, math.log2(len(y)) - 1, centred=True)
    value = sigma * math.sqrt(2 * math.log(len(y)))
    return r_session.call("all_shifts", y, *sym8, 3, policy="manual", value=value, type="hard")


DENOISERS: dict[str, Denoiser] = {
    "mixture": mw.denoise,
    "mixture, sigma known": partial(mw.denoise, sigma=1.0),
    "zhou-hwang": partial(mw.denoise, method="zhou-hwang"),
    "wavethresh wst": padded(wavethresh_all_shifts),
    "wavethresh wd": padded(partial(r_session.call, "with_defaults")),
    "skimage cycle_spin": partial(spun, most_shift=15, wavelet="sym8"),
    "skimage denoise_wavelet": denoise_wavelet,
}


def show(title: str, header: Iterable[str], rows: Iterable[Iterable[Any]]) -> None:
    header = list(header)
    print(f"\n## {title}\n\n| {' | '.join(header)} |\n|{' --- |' * len(header)}")
    for row in rows:
        cells = (f"{cell:#.3g}" if isinstance(cell, float) else str(cell) for cell in row)
        print(f"| {' | '.join(cells)} |", flush=True)


def risks(cases: list[suites.Case]) -> Floats:
    """Shaped (cases, denoisers)."""
    return np.array(
        [[c.risk(np.array([f(y) for y in c.noisy])) for f in DENOISERS.values()] for c in cases]
    )


def score(table: Floats) -> Floats:
    return np.exp(np.log(table).mean(axis=0))


def accuracy() -> None:
    cases = list(suites.standard_suite())
    table = risks(cases)
    rows = [[case.name, *row] for case, row in zip(cases, table, strict=True)]
    show("Risk on the standard suite", ["", *DENOISERS], [*rows, ["Score", *score(table)]])


def broad(seed: int) -> None:
    cases = list(suites.broad_suite(seed))
    table = risks(cases)
    kinds = np.array([case.kind for case in cases])
    rows = [[kind, *score(table[kinds == kind])] for kind in suites.FAMILIES]
    rows += [
        ["Score", *score(table)],
        ["Worst case", *table.max(axis=0)],
        [f"Cases of {len(cases)} worse than the raw data", *(table > 1).sum(axis=0)],
        ["Cases where it beats the default", *(table < table[:, :1]).sum(axis=0)],
    ]
    show("Risk on the broad suite", ["", *DENOISERS], rows)
    print(f"\nThe default's worst case is {cases[table[:, 0].argmax()].name}.")


def time_ratio(ours: Callable[[], Any], theirs: Callable[[], Any]) -> list[Any]:
    """Median milliseconds of each and their ratio, from alternating turns after a warm-up."""
    repeats = []
    for function in (ours, theirs):
        function()
        repeats.append(max(1, int(0.03 / seconds(function, 1))))
    turns: list[list[float]] = []
    start = time.perf_counter()
    while len(turns) < 3 or time.perf_counter() - start < 3:
        turns.append([seconds(ours, repeats[0]), seconds(theirs, repeats[1])])
    first, second = 1000 * np.median(turns, axis=0)
    return [f"{first:.4g}", f"{second:.4g}", f"{first / second:.2f}"]


def seconds(function: Callable[[], Any], repeats: int) -> float:
    start = time.perf_counter()
    for _ in range(repeats):
        function()
    return (time.perf_counter() - start) / repeats


def images() -> None:
    sigma = suites.PHOTOGRAPH_SIGMA
    denoisers: dict[str, Denoiser] = {
        "mixture": partial(mw.denoise, sigma=sigma),
        "skimage cycle_spin, 4 x 4": partial(spun, most_shift=3, sigma=sigma),
        "skimage cycle_spin, 4 x 4, sym4": partial(spun, most_shift=3, sigma=sigma, wavelet="sym4"),
        "skimage denoise_wavelet": partial(denoise_wavelet, sigma=sigma),
        "skimage denoise_nl_means": partial(
            denoise_nl_means, sigma=sigma, h=0.6 * sigma, patch_size=5, patch_distance=6
        ),
    }
    pairs = list(suites.photographs())
    rows = []
    for name, denoise in denoisers.items():
        psnr = [10 * np.log10(255**2 / np.mean((denoise(y) - clean) ** 2)) for clean, y in pairs]
        rows.append([name, *(f"{value:.2f}" for value in [*psnr, np.mean(psnr)])])
    show("PSNR in dB", ["", *suites.PHOTOGRAPHS, "Mean"], rows)
    ours, theirs = list(denoisers.values())[:2]
    times = [time_ratio(partial(ours, y), partial(theirs, y)) for _, y in pairs]
    rows = [[name, *row, 10] for name, row in zip(suites.PHOTOGRAPHS, times, strict=True)]
    show("Time on images", ["", "mixture, ms", "cycle_spin, ms", "Ratio", "Target"], rows)


def noisy(n: int) -> Floats:
    return curve("Doppler", n) + np.random.default_rng(0).standard_normal(n)


class PlainRule(mw.rules.ZhouHwang):
    """A subclass never takes the fast path."""


def speed_cases() -> Iterable[tuple[str, Callable[[], Any], Callable[[], Any], float]]:
    peer = {"sigma": 1.0, "wavelet": "sym8"}
    for power, most in ((10, 15), (20, 8)):
        y = noisy(2**power)
        ours, spin = partial(mw.denoise, y, sigma=1.0), partial(spun, y, 15, **peer)
        rule, size = partial(ours, "zhou-hwang"), f"n = 2^{power}"
        yield f"zhou-hwang / denoise_wavelet, {size}", rule, partial(denoise_wavelet, y, **peer), 1
        yield (
            f"zhou-hwang / cycle_spin, 16 shifts each, {size}",
            partial(rule, shifts=16),
            spin,
            0.4,
        )
        plain = partial(ours, PlainRule(4 / 3, "five-thirds"))
        yield f"zhou-hwang / the same without its fast path, {size}", rule, plain, 0.8
        yield f"mixture / cycle_spin, {size}", ours, spin, most
        yield f"mixture, sigma estimated / given, {size}", partial(ours, sigma=None), ours, 1.2
    y = noisy(2**16)
    r_session.call("keep", y)
    options = {"sigma": 1.0, "shifts": "all", "boundary": "periodic", "levels": 11}
    hard = partial(mw.denoise, y, mw.rules.Threshold("hard", 4.0), **options)
    theirs = partial(r_session.call, "all_shifts_of_kept", 5, 4.0)
    yield "hard threshold, all shifts / wst and AvBasis, n = 2^16", hard, theirs, 0.15
    for power in (3, 4, 5):
        long, short = (partial(mw.denoise, noisy(10**p), sigma=1.0) for p in (power + 1, power))
        yield f"mixture, n = 10^{power + 1} / 10^{power}", long, short, 13


def speed() -> None:
    y = noisy(2**20)
    tracemalloc.start()  # before any other call at this size, so that the caches count too
    mw.denoise(y, sigma=1.0)
    peak = tracemalloc.get_traced_memory()[1] / y.nbytes
    tracemalloc.stop()
    rows = ([name, *time_ratio(a, b), f"{target:g}"] for name, a, b, target in speed_cases())
    show("Time", ["First / second", "First, ms", "Second, ms", "Ratio", "Target"], rows)
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "minimaxwave", "demo"]
        fresh = {**os.environ, "MPLCONFIGDIR": folder}  # so matplotlib must list the fonts again
        demo = partial(
            subprocess.run, command, cwd=folder, env=fresh, capture_output=True, check=True
        )
        first, second = seconds(demo, 1), seconds(demo, 1)
    rows = [
        ["Peak memory of the mixture / its input, n = 2^20", peak, 60],
        ["Seconds for `minimaxwave demo`, with no font cache", first, 3],
        ["Seconds for `minimaxwave demo`, again", second, 3],
    ]
    show("Memory and the first call", ["", "Measured", "Target"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help="accuracy, broad, images or speed; default all")
    parser.add_argument("--seed", type=int, default=1, help="draws the broad suite")
    options = parser.parse_args()
    parts = {
        "accuracy": accuracy,
        "broad": partial(broad, options.seed),
        "images": images,
        "speed": speed,
    }
    if unknown := set(options.parts) - set(parts):
        parser.error(f"unknown part {unknown.pop()!r}")
    if reason := r_session.why_r_is_unusable():
        sys.exit(reason)
    print(
        f"Python {platform.python_version()}, NumPy {np.__version__}, "
        f"scikit-image {skimage.__version__}, {r_session.versions()}, {platform.machine()}"
    )
    with threadpool_limits(1):
        for name in options.parts or parts:
            parts[name]()


if __name__ == "__main__":
    main()
