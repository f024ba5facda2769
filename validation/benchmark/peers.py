"""The rival denoisers, each at the best fixed setting that was found for a suite.

`rivals(suite)` gives them, and `setting(suite, name)` says how one is called. The suites are
"standard", "broad", "sounds", "photographs", "colour" and each kind of noise in `real_noise`.
settings.py searches the grids, and writes what it finds to settings.json.
"""

import json
import math
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from skimage.restoration import cycle_spin, denoise_nl_means, denoise_wavelet, estimate_sigma

import minimaxwave as mw

from .. import r_session
from .suites import PHOTOGRAPH_SIGMA, Floats

Denoiser = Callable[[Floats], Floats]
SETTINGS = Path(__file__).with_name("settings.json")
R_FILTERS = {
    "haar": (1, "DaubExPhase"),
    "db2": (2, "DaubExPhase"),
    "sym4": (4, "DaubLeAsymm"),
    "sym8": (8, "DaubLeAsymm"),
    "db10": (10, "DaubExPhase"),
}

_STORED = Path(__file__).parents[2] / "paper" / "support" / "apart.csv"
APART = """Debian has neither smashr nor EbayesThresh, so their errors on these same noisy copies
    are read from `paper/support/apart.csv`. `apart.py`, beside it, has the calls and writes it."""


def measured_apart() -> pd.DataFrame:
    """The stored risks of smashr and EbayesThresh, by the group and the name of each case."""
    losses = pd.read_csv(_STORED, comment="#", index_col=[0, 1, 2])
    return losses.drop(columns="raw").groupby(level=[0, 1]).mean()


def spun(y: Floats, most_shift: int, **options: Any) -> Floats:
    colour = options.get("channel_axis")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Level value of")  # PyWavelets, on deep transforms
        return cycle_spin(
            y, denoise_wavelet, most_shift, func_kw=options, workers=1, channel_axis=colour
        )


def padded(denoiser: Callable[..., Floats]) -> Callable[..., Floats]:
    """wavethresh needs a power of two, so other lengths are reflected out to one."""

    def denoise(y: Floats, **options: Any) -> Floats:
        extra = 2 ** math.ceil(math.log2(len(y))) - len(y)
        whole = np.pad(y, (extra // 2, extra - extra // 2), mode="symmetric")
        return denoiser(whole, **options)[extra // 2 :][: len(y)]

    return denoise


def stabilised(denoiser: Denoiser) -> Denoiser:
    """For counts: Anscombe's transform, and Mäkitalo and Foi's (2011) closed-form inverse."""

    def denoise(y: Floats) -> Floats:
        root = 1.5**0.5
        d = np.maximum(denoiser(2 * np.sqrt(y + 3 / 8)), root)
        return d**2 / 4 + root / 4 / d - 11 / 8 / d**2 + 5 / 8 * root / d**3 - 1 / 8

    return denoise


def _levels(y: Floats, coarsest: int) -> int:
    """So many levels leave about 2^coarsest coefficients along an axis as they are."""
    return max(1, round(math.log2(len(y))) - coarsest)


def wavethresh_all_shifts(
    y: Floats,
    wavelet: str = "sym8",
    coarsest: int = 3,
    threshold: tuple[str, float] = ("hard", 1.0),
    by_level: bool = False,
) -> Floats:
    """`wst` and `AvBasis`, at a multiple of the universal threshold.

    Sigma is the finest level's, or each level's own. wavethresh's own universal policy pools the
    levels, and so overrates the noise on these signals.
    """
    kind, factor = threshold
    depth = round(math.log2(len(y)))
    coarsest = depth - _levels(y, coarsest)
    sigmas = r_session.call("noise_of_levels", y, *R_FILTERS["sym8"], coarsest)
    values = factor * math.sqrt(2 * math.log(len(y))) * np.where(by_level, sigmas, sigmas[-1])
    values = np.broadcast_to(values, sigmas.shape)
    options = {"policy": "manual", "value": values, "type": kind, "by.level": True}
    return r_session.call("all_shifts", y, *R_FILTERS[wavelet], coarsest, **options)


def skimage_spun(
    y: Floats, wavelet: str, coarsest: int, threshold: tuple[str, str, float], shifts: int
) -> Floats:
    """`cycle_spin` of `denoise_wavelet`. A photograph's sigma is given, and a curve's estimated."""
    method, mode, factor = threshold
    options = {"wavelet": wavelet, "wavelet_levels": _levels(y, coarsest), "mode": mode}
    if y.ndim == 1:
        return spun(y, shifts - 1, sigma=factor * estimate_sigma(y), method=method, **options)
    options |= {"channel_axis": -1, "convert2ycbcr": True} if y.ndim == 3 else {}
    sigma = factor * PHOTOGRAPH_SIGMA / 255
    return 255 * spun(y / 255, math.isqrt(shifts) - 1, sigma=sigma, method=method, **options)


def non_local_means(y: Floats, h: float, patch_size: int, patch_distance: int) -> Floats:
    """`h` is in units of sigma."""
    options = {"sigma": PHOTOGRAPH_SIGMA, "channel_axis": -1 if y.ndim == 3 else None}
    return denoise_nl_means(y, patch_size, patch_distance, h * PHOTOGRAPH_SIGMA, **options)


class BlockwiseStein(mw.rules.Rule):
    """The positive-part James-Stein rule on each block of a level, which is minimax."""

    def __init__(self, length: int) -> None:
        self.length = length

    def shrink(self, z: Floats) -> Floats:
        d = z.shape[-1]
        count = max(1, d // self.length)
        starts = np.arange(count) * d // count
        sizes = np.diff(starts, append=d)
        energies = np.add.reduceat(z**2, starts, axis=-1).clip(np.finfo(float).tiny)
        constants = np.maximum(sizes - 2, 0)
        return z * np.repeat(1 - np.minimum(constants, energies) / energies, sizes, axis=-1)


def _rule(y: Floats, wavelet: str, coarsest: int, method: Any, sigma: float | None) -> Floats:
    levels = _levels(y, coarsest)
    return mw.denoise(y, method, sigma=sigma, wavelet=wavelet, levels=levels, shifts="all")


def james_stein(y: Floats, wavelet: str, coarsest: int, block: int | str) -> Floats:
    """It is given the sigma of 1 that makes it minimax. A `block` of "level" is a whole level."""
    method = "james-stein" if block == "level" else BlockwiseStein(int(block))
    return _rule(y, wavelet, coarsest, method, sigma=1.0)


CALLS: dict[str, Callable[..., Floats]] = {
    "Rule (12)": partial(_rule, method="zhou-hwang", sigma=None),
    "Minimax rule (10)": partial(_rule, method="zhou-hwang-minimax", sigma=1.0),
    "James-Stein": james_stein,
    "wavethresh": padded(wavethresh_all_shifts),
    "scikit-image": skimage_spun,
    "Non-local means": non_local_means,
}


def called(suite: str, name: str, options: dict[str, Any]) -> Denoiser:
    denoiser = partial(CALLS[name], **options)
    return stabilised(denoiser) if suite.startswith("counts") else denoiser


def setting(suite: str, name: str) -> dict[str, Any]:
    return json.loads(SETTINGS.read_text(encoding="utf-8"))[suite][name]


def rivals(suite: str) -> dict[str, Denoiser]:
    found = json.loads(SETTINGS.read_text(encoding="utf-8"))[suite]
    return {name: called(suite, name, options) for name, options in found.items()}


# The two packages at their best on the standard suite, and at their defaults. For another suite
# use `rivals`.
PEERS: dict[str, Denoiser] = {
    "wavethresh wst": rivals("standard")["wavethresh"],
    "wavethresh wd": padded(partial(r_session.call, "with_defaults")),
    "skimage cycle_spin": rivals("standard")["scikit-image"],
    "skimage denoise_wavelet": denoise_wavelet,
}
