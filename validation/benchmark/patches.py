"""Like patches, beside the mixture and BM3D."""

import time
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np
import pywt
import skimage.data
from scipy.ndimage import gaussian_filter

import minimaxwave as mw
from minimaxwave.methods.patches import method as patches

from . import suites
from .suites import Floats
from .tables import left_out, say, score, show

METHODS = ("mixture", "patches")
ECG_RATE = 360  # samples a second
RATIO = "Patches / mixture"


def errors(noisy: Floats, truth: Floats, **options: Any) -> list[float]:
    """The mean squared error of each method, and their ratio."""
    found = [float(np.mean((mw.denoise(noisy, m, **options) - truth) ** 2)) for m in METHODS]
    return [*found, found[1] / found[0]]


def against_bm3d() -> None:
    sigma = suites.PHOTOGRAPH_SIGMA
    denoisers = {name: partial(mw.denoise, method=name, sigma=sigma) for name in METHODS}
    try:
        import bm3d

        profile = bm3d.BM3DProfile()
        profile.num_threads = 1  # so that no waiting thread counts against it
        denoisers["BM3D"] = partial(bm3d.bm3d, sigma_psd=sigma, profile=profile)
    except ImportError:
        left_out("BM3D, since the bm3d package is not installed.")
    found: dict[str, list[tuple[float, float]]] = {name: [] for name in denoisers}
    for clean, y in suites.photographs():
        for name, denoise in denoisers.items():
            estimate, seconds = _timed(partial(denoise, y))
            found[name].append((10 * np.log10(255**2 / np.mean((estimate - clean) ** 2)), seconds))
    rows = [
        [name, *(f"{x:.2f}" for x in [*np.array(each)[:, 0], *np.mean(each, axis=0)])]
        for name, each in found.items()
    ]
    method = f"""The peak SNR in decibels, so higher is better, with noise of {sigma:g} added and
        its sigma given. BM3D is the `bm3d` package with its authors' settings, on one thread. It is
        free only for non-commercial use, so install it yourself."""
    show("Photographs", ["", *suites.PHOTOGRAPHS, "Mean", "CPU seconds"], rows, method)


def noises() -> None:
    rng, rows = np.random.default_rng(5), {}
    for name in suites.PHOTOGRAPHS:
        clean = getattr(pywt.data, name)()[128:384, 128:384].astype(float)
        cases = {
            f"Noise of {sigma}": (rng.normal(clean, sigma), clean, sigma)
            for sigma in (5, 10, 25, 50, 75)
        }
        cases["Noise of 25, not given"] = rng.normal(clean, 25), clean, None
        for peak in (1, 5, 30, 200):
            rate = clean * peak / 255
            cases[f"Counts, {peak} at most"] = rng.poisson(rate), rate, "counts"
        for case, (y, truth, sigma) in cases.items():
            rows.setdefault(case, [case]).append(errors(y, truth, sigma=sigma)[2])
    method = "The patches' error over the mixture's, in the middle quarter of each photograph."
    show("Other noise", ["", *suites.PHOTOGRAPHS], rows.values(), method)


def ecg(path: Path | None) -> None:
    if path is None:
        left_out("the ECG, since no file was given with `--ecg`.")
        return
    # Format 212 packs a 12-bit sample of each of the two leads into three bytes.
    packed = np.fromfile(path, np.uint8, 3 * 180 * ECG_RATE).reshape(3, -1, 3).astype(int)
    minutes = (packed[..., 0] + 256 * (packed[..., 1] % 16) + 2048) % 4096
    rng, rows = np.random.default_rng(100), []
    for snr in (1, 3, 10):
        for number, minute in enumerate(minutes, 1):
            truth = snr * (minute - minute.mean()) / minute.std()
            rows.append([snr, number, *errors(rng.normal(truth), truth, sigma=1.0)])
    method = """Lead MLII of record 100 of the MIT-BIH Arrhythmia Database (Moody and Mark 2001),
        with noise added and its sigma given. The recording's own noise counts as signal. The file,
        `100.dat`, is on PhysioNet and in wfdb-python's sample data, and not in this repository."""
    show("A recorded ECG", ["SNR", "Minute", *METHODS, RATIO], rows, method)


def broad(seed: int) -> None:
    cases = list(suites.broad_suite(seed, rows=1))
    table = np.array([errors(case.noisy[0], case.truth) for case in cases])
    kinds = np.array([case.kind for case in cases])
    rows = [
        [kind.capitalize(), *score(table[kinds == kind]), table[kinds == kind, 2].max()]
        for kind in suites.FAMILIES
    ]
    show("The broad suite", ["", *METHODS, RATIO, "Its worst case"], rows)


def bell(distance: Floats, width: float) -> Floats:
    return np.exp(-((distance / width) ** 2) / 2)


def beat(since: Floats) -> Floats:
    return 7 * bell(since, 2.5) - 2 * bell(since - 6, 2) + 2 * bell(since - 28, 6)


def heartbeats(count: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Beats about 100 samples apart, and each sample's time since the middle one."""
    since = np.arange(100 * count)[:, None] - np.cumsum(rng.uniform(88, 108, count))
    return beat(since).sum(axis=1), since[:, count // 2]


def _with_one_feature(rng: np.random.Generator) -> Iterator[tuple[str, Floats, Floats]]:
    """Each case's name, its background, and the feature that is added once."""
    beats, since = heartbeats(100, rng)
    yield "A wide, inverted beat among 100", beats, -4 * bell(since, 7) - beat(since)
    yield "A missing beat", beats, -beat(since)
    yield "A beat with a doubled last wave", beats, 2 * bell(since - 28, 6)
    yield "A faint wave between beats", beats, 2 * bell(since - 62, 4)
    y, x = np.mgrid[:96, :96]
    distance = np.hypot(*(each - rng.uniform(40, 56) for each in (x, y)))
    backgrounds = {
        "nothing": 0.0 * x,
        "a lattice": 2 * np.cos(0.8 * x) * np.cos(0.6 * y),
        "a photograph": pywt.data.camera()[150:246, 230:326] / 25,
    }
    for name, background in backgrounds.items():
        for kind, height, width in (("small", 4, 2), ("broad", 2, 4)):
            yield f"A {kind} particle on {name}", background, height * bell(distance, width)


def once_only(runs: int = 16) -> None:
    rng, found = np.random.default_rng(11), {}
    for _ in range(runs):
        for name, background, feature in _with_one_feature(rng):
            truth, near = background + feature, np.abs(feature) > 0.1 * np.abs(feature).max()
            y = rng.normal(truth)
            misses = [mw.denoise(y, method, sigma=1.0) - truth for method in METHODS]
            kept = [1 + np.vdot(miss, feature) / np.vdot(feature, feature) for miss in misses]
            found.setdefault(name, []).append([*kept, *(np.mean(m[near] ** 2) for m in misses)])
    header = [
        "",
        *(f"{what}, {method}" for what in ("Share kept", "Risk there") for method in METHODS),
    ]
    method = f"""The share of the feature that is kept, and the risk where it lies, as means of
        {runs} runs."""
    rows = [[name, *np.mean(each, axis=0)] for name, each in found.items()]
    show("A feature that occurs once", header, rows, method)


def other_data() -> None:
    rng = np.random.default_rng(12)
    colour = skimage.data.astronaut()[:256, 128:384] / 25
    grains = 2.0 * (gaussian_filter(rng.normal(size=(48, 48, 48)), 3) > 0)
    beats, _ = heartbeats(60, rng)
    growing, rough = np.linspace(0.5, 2, len(beats)), np.exp(rng.uniform(-0.7, 0.7, len(beats)))
    gaps = np.where(rng.random(len(beats)) < 0.01, np.nan, 0)
    rate = 3 + beats
    cases = {
        "Colour": (rng.normal(colour), colour, {"sigma": 1.0, "channels": -1}),
        "A volume of grains": (rng.normal(grains), grains, {"sigma": 1.0}),
        "Beats": (rng.normal(beats), beats, {}),
        "Beats, as counts": (rng.poisson(rate), rate, {"sigma": "counts"}),
        "Beats, in growing noise": (rng.normal(beats, growing), beats, {"sigma": "varying"}),
        "Beats, with rough error bars": (rng.normal(beats, rough), beats, {"sigma": rough}),
        "Beats, with 1% missing": (rng.normal(beats) + gaps, beats, {"nan_policy": "fill"}),
    }
    rows = [[name, *errors(y, truth, **options)] for name, (y, truth, options) in cases.items()]
    show("Other data", ["", *METHODS, RATIO], rows)


def growth() -> None:
    rng, rows = np.random.default_rng(13), []
    curves = [np.tile(heartbeats(160, rng)[0], copies) for copies in (1, 4, 16)]
    images = [np.tile(pywt.data.camera()[::2, ::2] / 25, (copies, copies)) for copies in (1, 2, 4)]
    for truth in [*curves, *images]:
        denoise = partial(mw.denoise, rng.normal(truth), "patches", sigma=1.0)
        seconds = _timed(denoise)[1]
        tracemalloc.start()
        denoise()
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        shape = " x ".join(map(str, truth.shape))
        rows.append([shape, 1e6 * seconds / truth.size, round(peak / truth.size)])
    show("The cost of a sample", ["", "CPU microseconds", "Peak bytes"], rows)


def adversary(truth: Floats) -> Any:
    """A context in which the patches propose ten times the mixture's error, for unit noise.

    Standardising takes an unknown constant off the data, so the error is taken about its mean.
    """

    def away(z: Floats, change: Floats, *_: Any) -> Floats:
        error = z + change - truth
        return 9 * (error - error.mean())

    return mock.patch.object(patches, "refinement", away)


def without_the_ball() -> Any:
    return mock.patch.object(patches, "within_ball", lambda move, *_: move)


def _timed(function: Callable[[], Floats]) -> tuple[Floats, float]:
    start = time.process_time()
    return function(), time.process_time() - start


def like_patches(seed: int, record: Path | None) -> None:
    say("""`method="patches"` beside the mixture, which is the default. Unless a table says
        otherwise, a figure is a mean squared error, in noise of variance about 1. Where the
        patches' error over the mixture's is above 1, they lose.""")
    against_bm3d()
    noises()
    ecg(record)
    broad(seed)
    once_only()
    other_data()
    growth()
