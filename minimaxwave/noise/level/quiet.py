"""Where a signal is quiet. It can only add to noise, so a quiet place bounds the level."""

import math
from functools import cache

import numpy as np

from ..._types import Floats, Mask
from ...bases.wavelets import filter_bank
from .details import FEWEST_SAMPLES
from .scales import NEGLIGIBLE
from .windows import filtered

_WAVELETS = ("haar", "db2", "sym4")
_QUANTILE, _OF_NORMAL = 0.4, 0.5244  # of the details' sizes, low to pass under signal; a normal's
_NARROWEST = 4  # values
_BY_CHANCE = 0.001  # for each width
_STRETCHES = (6, 9, 14, 22)  # samples; each is half as long again, and few curves bend within them
_MOST_STRETCHES = 1024  # of each width that are read, to bound the time


def quiet_level(signal: Floats, octave: int, where: Mask | bool = True) -> float:
    """In the wavelet that suits the signal best. Octave 1 is the finest."""
    level = math.inf
    for wavelet in _WAVELETS:
        taps = _taps(wavelet, octave)
        details = filtered(signal[None], taps)[0]
        sizes = np.abs(details[np.isfinite(details) & where])
        if len(sizes) >= max(FEWEST_SAMPLES, len(taps)):
            rank = int(_QUANTILE * len(sizes))
            level = min(level, float(np.partition(sizes, rank)[rank]) / _OF_NORMAL)
    return level


@cache
def _taps(wavelet: str, octave: int) -> Floats:
    bank = filter_bank(wavelet)
    taps = bank.high
    for _ in range(octave - 1):
        taps = np.convolve(np.kron(taps, [1, 0])[:-1], bank.taps)
    return taps


def has_quiet_run(white: Floats, narrowest: int = 0) -> bool:
    """Whether some run of these values, of any width, is too quiet for noise of level 1."""
    from scipy.special import chdtr

    # A tall value would take the precision of the sums that follow it.
    sums = np.cumsum(np.append(0, np.minimum(white[::-1] ** 2, len(white))))
    width = max(_NARROWEST, narrowest)
    false_alarm = _BY_CHANCE * (_NARROWEST / width) ** 2  # a true hole is surer the wider it is
    while width < len(sums):
        runs = sums[width:] - sums[:-width]
        # Every filter is quietest at the very top, so the last run shares its chance with no other.
        chances = chdtr(width, [runs[0], runs.min()]) * [1, 4 * len(runs) / width]
        if chances.min() < false_alarm:
            return True
        width *= 2
    return False


def within_quietest_stretch(curve: Floats, level: float) -> float:
    """`level`, unless some stretch is too nearly straight for it; then that stretch's own."""
    from scipy.special import chdtri

    for width in (width for width in _STRETCHES if width < len(curve)):
        step = max(width // 4, len(curve) // _MOST_STRETCHES)
        stretches = np.lib.stride_tricks.sliding_window_view(curve, width)[::step]
        # Equal neighbours come of rounding or clipping, and hide the noise.
        stretches = stretches[np.diff(stretches).all(axis=1)]
        if len(stretches):
            least = float(np.sum((stretches @ _beyond_lines(width)) ** 2, axis=1).min())
            chances = np.array([2 * _BY_CHANCE, 0.5]) / len(stretches)
            rare, usual = chdtri(width - 2, 1 - chances).tolist()
            if (NEGLIGIBLE * level) ** 2 < least < rare * level**2:
                # Chance alone seldom goes far past the bound, so the level gives way by degrees.
                level = max(math.sqrt(least / usual), least / rare / level)
    return level


@cache
def _beyond_lines(width: int) -> Floats:
    return np.linalg.qr(np.vander(np.arange(float(width)), 2), "complete")[0][:, 2:]
