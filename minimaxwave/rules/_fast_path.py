"""Rule (10) on all the levels of a transform at once, as the change that it makes.

It gives what `ZhouHwang.shrink` gives, for the moderate values that the package produces.
On short signals the calls cost more than the arithmetic, and on long ones the temporary
arrays do, so this makes few of either.
"""

from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from .._types import Floats
from .base import Rule
from .zhou_hwang import ZhouHwang

_PIECE = 2**15  # values that fit in the processor's cache
_TINY = 1e-250  # stands in for D = 0


def fast_changes(rule: Rule, bands: list[Floats]) -> list[Floats] | None:
    """The change to each (signals, paths, size) band, which may be overwritten, or None."""
    if type(rule) is not ZhouHwang or isinstance(rule.beta, str):
        return None
    if rule.beta < 1 or not rule.truncate:
        return None
    a_values = [rule._a(band.shape[-1], rule.beta) for band in bands]
    if bands[0].size <= _PIECE and bands[0].shape[1] == bands[-1].shape[1]:
        return _together(bands, rule.beta, a_values)
    scratch = np.empty(max(band.size for band in bands))
    for band, a in zip(bands, a_values, strict=True):
        _in_pieces(band, rule.beta, a, scratch[: band.size].reshape(band.shape))
    return bands


def _together(bands: list[Floats], beta: float, a_values: list[float]) -> list[Floats]:
    counts = [band.shape[-1] for band in bands]
    edges = [0, *accumulate(counts)]
    z = np.concatenate(bands, axis=-1)
    size = np.abs(z)
    pull = _power_less_one(size, beta)
    totals = np.add.reduceat(pull * size, edges[:-1], axis=-1)
    pull *= (a_values / (totals + _TINY)).repeat(counts, axis=-1)
    change = np.copysign(np.minimum(pull, size, out=pull), -z, out=pull)
    return [change[..., start:stop] for start, stop in pairwise(edges)]


def _in_pieces(band: Floats, beta: float, a: float, powers: Floats) -> None:
    d = band.shape[-1]
    width = max(256, _PIECE * d // band.size)
    pieces = [np.s_[..., start : start + width] for start in range(0, d, width)]
    total = np.full(band.shape[:-1], _TINY)
    for piece in pieces:
        size = np.abs(band[piece])
        total += np.vecdot(_power_less_one(size, beta, powers[piece]), size)
    scale = (a / total)[..., None]
    for piece in pieces:
        z, pull = band[piece], powers[piece]
        pull *= scale
        np.minimum(z, pull, out=z)
        np.minimum(np.negative(z, out=z), pull, out=z)


def _power_less_one(size: Floats, beta: float, out: Floats | None = None) -> Floats:
    if beta != 4 / 3:
        return np.power(size, beta - 1, out=out)
    if size.size < _PIECE / 8:
        return np.cbrt(size, out=out)
    # A third of a float's bits, re-biased, is within 4% of its cube root. Three Newton steps
    # from there reach 1e-12 in a third of the time that numpy.cbrt takes. Only values far too
    # small to matter beside the noise fall outside single precision.
    single = size.astype(np.float32)
    bits = single.view(np.int32) // 3
    bits += 709_921_077
    guess = _newton(_newton(bits.view(np.float32), single), single)
    return _newton(guess.astype(np.float64), size, out)


def _newton(guess: Any, cube: Any, out: Any = None) -> Any:
    root = np.square(guess, out=out)
    np.divide(cube, root, out=root)
    root += guess
    root += guess
    root *= 1 / 3
    return root
