"""How much a fit removed, and what to make of it if that is almost nothing or almost everything."""

import math
from typing import Any

import numpy as np

from ..messages import message

# Shares of the data's variance:
_LITTLE = 0.02
_MOST, _MOST_IF_KNOWN = 0.5, 0.8  # if the noise was estimated from the data, and if it was not
_MUCH_IF_SHORT, _SHORT = 0.15, 100  # and the samples that are too few to vouch for so much
_KNOWN = ("given", "repeats", "blank")
_NOTHING = "Almost nothing was removed: {share:.2g}% of the data's variance. "
_FILTERED = (
    "That is right for a clean or a rough signal. But noise that an instrument has filtered or "
    "interpolated passes for signal: give a {blank} or {repeats}, or use {sigma:'correlated'}."
)
_TOO_LOW = (
    "That is right for a detailed signal with little noise. If noise is left, its level was too "
    "low, or it is filtered: give a {blank} with the data's own settings."
)
_EVERYTHING = "{extent} was removed: {share:.0f}% of the data's variance. "
_TOO_QUICK = (
    "That is right for a weak signal. But a signal that changes from one sample to the next passes "
    "for noise, above all in a short record: give {sigma} from error bars, a {blank} or {repeats}."
)
_TOO_HIGH = (
    "That is right for a weak signal. If it is not weak, check the noise level and its units."
)


def how_much(
    data: Any,
    residual: Any,
    noise: Any,
    axes: tuple[int, ...],
    model: str,
    is_random: bool,
    spikes: Any,
) -> tuple[str, str]:
    """The share that was removed, in words, and a notice if it is extreme.

    A batch is judged by its median signal. `is_random` says that the estimate kept what
    looks like a random process.
    """
    seen = np.isfinite(residual) & ~spikes
    counts = np.maximum(seen.sum(axis=axes, keepdims=True), 1)
    with np.errstate(all="ignore"):
        centred = data - np.sum(
            data / counts, axis=axes, where=seen, keepdims=True, dtype=np.result_type(data, float)
        )
        unit = np.max(np.abs(centred), axis=axes, where=seen, keepdims=True, initial=0)
        whole, gone, of_noise = (
            np.sum(np.abs(a / unit) ** 2, axis=axes, where=seen) for a in (centred, residual, noise)
        )
        varies = whole > 0
        if not varies.any():
            return "", ""
        share = min(float(np.median((gone / whole)[varies])), 1)
        noise_share = np.median(np.nan_to_num(gone / of_noise)[varies])
    whose = " (the median signal's)" * (whole.size > 1)
    words = message("{share:.3g}% of the data's variance" + whose, share=100 * share)
    is_known = model in _KNOWN
    # Advice that was followed already is not given again.
    too_little = _TOO_LOW if is_known or model == "correlated" else _FILTERED
    if share < _LITTLE and (is_random or noise_share < 0.5):
        return words, message(_NOTHING + too_little, share=100 * share)
    is_short = math.prod(data.shape[axis] for axis in axes) < _SHORT
    if share > (_MOST_IF_KNOWN if is_known else _MUCH_IF_SHORT if is_short else _MOST):
        extent = "Almost everything" if share > _MOST_IF_KNOWN else "Much"
        cause = _TOO_HIGH if is_known else _TOO_QUICK
        return words, message(_EVERYTHING + cause, extent=extent, share=100 * share)
    return words, ""
