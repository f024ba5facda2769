"""The public functions."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any, TypeAlias

import numpy as np
import pywt
from numpy.typing import ArrayLike

from ._checks import one_of
from ._types import Floats
from .batches.chunks import Progress, run
from .batches.lazy import map_signals
from .batches.plan import Plan
from .data import Signals, check_size, known_sigmas
from .methods import choose_method
from .noise import choose_model, noise_level
from .result import Fit
from .result.record import Notes
from .result.report import Report
from .rules import Rule, ZhouHwang

Wavelets: TypeAlias = str | pywt.Wavelet | Sequence[str | pywt.Wavelet] | None
Axes = int | str | Sequence[int | str] | None


def denoise(
    data: Any,
    method: str | Rule = "mixture",
    *,
    sigma: ArrayLike | str | None = None,
    wavelet: Wavelets = None,
    levels: int | None = None,
    boundary: str = "interval",
    shifts: int | str | None = None,
    axis: Axes = None,
    nan_policy: str = "raise",
) -> Any:
    """Remove noise from a signal, an image, or a batch of them.

    Args:
        data: An array, list, masked array, pandas or xarray object, or Dask array.
        method: "mixture", "zhou-hwang", "zhou-hwang-sure", "zhou-hwang-minimax",
            "zhou-hwang-asymptotic", "james-stein", "visushrink", "sureshrink", "block-js",
            or a rule from `minimaxwave.rules`.
        sigma: The noise's standard deviation in the data's units: a number, or one for each
            signal. None estimates it, "mad" uses the published median rule, and "level"
            estimates one for each level, for correlated noise. Only a given one has a guarantee.
        wavelet: An orthogonal PyWavelets name or `Wavelet`; for the mixture also several.
            None takes sym8, or the mixture's own set.
        levels: How many levels are shrunk. None takes the paper's choice, or all for the mixture.
        boundary: "interval" takes any length. "periodic" reproduces WaveLab and wavethresh.
        shifts: How many shifts are averaged, or "all". None takes 1, or the mixture's own.
        axis: The axis or axes along which a signal runs; the others index separate signals.
            None takes all the axes of an array, or each column of a DataFrame.
        nan_policy: "raise", or "omit" to denoise what was observed and leave gaps as gaps.

    Returns:
        The estimate, with the shape, units and labels of `data`, which is never changed.
        Floating-point types are kept; integers become float64. A Dask array stays lazy.
    """
    signals = _signals(data, axis, nan_policy)
    plan, sigmas = _prepare(signals, method, sigma, wavelet, levels, boundary, shifts)
    plan.check_size(signals, arrays=0 if signals.is_lazy else 1)
    if signals.is_lazy:
        return signals.repack(map_signals(partial(run, plan), signals, nan_policy, sigmas))
    return signals.repack(run(plan, signals, sigmas))


def fit(
    data: Any,
    method: str | Rule = "mixture",
    *,
    sigma: ArrayLike | str | None = None,
    wavelet: Wavelets = None,
    levels: int | None = None,
    boundary: str = "interval",
    shifts: int | str | None = None,
    axis: Axes = None,
    nan_policy: str = "raise",
) -> Fit:
    """As `denoise`, but return a `Fit`, with the guarantee, the noise level and the risk.

    It takes about twice as long, and computes a Dask array at once.
    """
    signals = _signals(data, axis, nan_policy)
    return fit_signals(signals, method, sigma, wavelet, levels, boundary, shifts)


def estimate_sigma(data: Any, *, axis: Axes = None, nan_policy: str = "raise") -> Any:
    """The noise level that `denoise` uses by default: a float, or an array for a batch."""
    signals = _signals(data, axis, nan_policy)
    computed = signals.values.nbytes if signals.is_lazy else 0
    check_size(signals.shape, 12, computed + 8 * signals.count)
    sigmas = np.empty(signals.count)
    for index in range(signals.count):
        parts = [noise_level(row) for row in signals.read(slice(index, index + 1))]
        sigmas[index] = math.hypot(*parts) / math.sqrt(len(parts))
    return _for_each(sigmas, signals)


def shrink(
    z: ArrayLike,
    beta: float | str = 4 / 3,
    a: float | str = "minimax",
    sigma: ArrayLike = 1.0,
    *,
    truncate: bool = True,
) -> Any:
    """Estimate theta from z ~ N(theta, sigma^2 I) by rule (10), along the last axis.

    `beta`, `a` and `truncate` are those of `rules.ZhouHwang`; the defaults are minimax.
    `sigma` is a number, or one number for each vector. The result has the container of `z`.
    """
    rule = ZhouHwang(beta, a, truncate=truncate)
    vectors = Signals(z, axis=-1, nan_policy=None, shortest=1)
    if vectors.is_complex:
        raise TypeError("shrink takes real values. Pass the real and imaginary parts separately.")
    values = vectors.read(slice(None))
    scale = known_sigmas(sigma, vectors)[:, None]
    with np.errstate(all="ignore"):
        standardised = values / scale
        # Where the noise is zero, or too small to represent beside z, there is none to remove.
        noisy = np.isfinite(standardised).all(axis=-1)
        estimate = values.copy()
        estimate[noisy] = rule.shrink(standardised[noisy]) * scale[noisy]
    return vectors.repack(vectors.write(None, slice(None), estimate))


def fit_signals(
    signals: Signals,
    method: Any,
    sigma: Any,
    wavelet: Any,
    levels: Any,
    boundary: str,
    shifts: Any,
    progress: Progress | None = None,
) -> Fit:
    """`fit`, for the command, which also shows progress."""
    plan, sigmas = _prepare(signals, method, sigma, wavelet, levels, boundary, shifts)
    plan.check_size(signals, arrays=2 + signals.is_lazy)
    report = Report()
    estimate = run(plan, signals, sigmas, report, progress)
    residual = signals.values - estimate
    parts = np.reshape(report.sigmas, (signals.count, -1))
    if sigmas is None:
        sigmas = np.hypot(*parts.T) / np.sqrt(2) if signals.is_complex else parts[:, 0]
    return Fit(
        estimate=signals.repack(estimate),
        residual=signals.repack(residual),
        sigma=_for_each(sigmas.copy(), signals),
        risk=_for_each(np.reshape(report.risks, parts.shape).sum(axis=1), signals),
        guarantee=report.guarantee(),
        levels=report.levels.rows(),
        wavelets=report.wavelets(),
        method=plan.method.name,
        _notes=Notes(
            signals.axes,
            signals.columns,
            report.noise_in_words,
            report.is_white,
            report.why_no_risk,
            report.residuals.notices(),
        ),
    )


def _signals(data: Any, axis: Axes, nan_policy: str) -> Signals:
    return Signals(data, axis, one_of("nan_policy", nan_policy, ("raise", "omit")))


def _prepare(
    signals: Signals, method: Any, sigma: Any, wavelet: Any, levels: Any, boundary: str, shifts: Any
) -> tuple[Plan, Floats | None]:
    plan = Plan(choose_method(method, wavelet, levels, boundary, shifts), choose_model(sigma))
    return plan, None if isinstance(sigma, str | None) else known_sigmas(sigma, signals)


def _for_each(values: Floats, signals: Signals) -> Any:
    return values.reshape(signals.batch_shape) if signals.batch_shape else float(values[0])
