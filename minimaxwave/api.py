"""The public functions."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
import pywt
from numpy.typing import ArrayLike

from . import batches
from ._checks import one_of, true_or_false
from .batches.plan import Choices, Plan, make_plan
from .batches.recipe import recipe_of
from .data import Signals, check_size
from .data.blanks import given_blank
from .data.sigmas import is_for_each_sample
from .noise import default_level
from .result import Fit
from .result.assembly import assemble, for_batch
from .rules import Rule, ZhouHwang

Wavelets: TypeAlias = str | pywt.Wavelet | Sequence[str | pywt.Wavelet] | None
Axes = int | str | Sequence[int | str] | None
_NAN_POLICIES = "raise", "omit", "fill"


def denoise(
    data: Any,
    method: str | Rule = "mixture",
    *,
    sigma: ArrayLike | str | None = None,
    blank: Any = None,
    wavelet: Wavelets = None,
    levels: int | None = None,
    boundary: str = "interval",
    shifts: int | str | None = None,
    axis: Axes = None,
    nan_policy: str = "raise",
    x: Any = None,
    repeats: int | str | None = None,
    channels: int | str | None = None,
    despike: bool | str = False,
    spike_width: int = 5,
    pool: bool = False,
    n_jobs: int | None = None,
    progress: bool = False,
) -> Any:
    """Remove noise from a signal, an image, or a batch of them.

    Parameters
    ----------
    data : array_like
        Real or complex samples: an array, a list or a masked array; a pandas, polars, Arrow,
        xarray, astropy or pint object; or a Dask array. A signal has 1 to 4 dimensions and at least
        8 samples. It is never changed.
    method : str or Rule, default "mixture"
        The numbers in brackets are equations of Zhou and Hwang (2005).

        - "mixture": a weighted mean of Bayes estimators over bases, priors and shifts. It is
          minimax, and the only method that has a band.
        - "patches": the mixture, refined in groups of like patches, for images and signals that
          repeat. It is slower, and has no band and no estimate of its risk. It is not minimax, but
          with `sigma` given its risk is at most 1.1 times the raw data's.
        - "zhou-hwang" (12), "zhou-hwang-sure" (20), "zhou-hwang-asymptotic" (22), and
          "zhou-hwang-minimax", which is (10) at the bound of Theorem 3.
        - "james-stein", which is minimax too, "visushrink", "sureshrink", "block-js", "fdr" and
          "cross-validation".
        - A rule from `minimaxwave.rules`, or your own, which is applied to each level.
    sigma : float, array_like or str, optional
        The noise's standard deviation, in the data's units: one number, one for each signal, or
        error bars, which have as many axes as the data. The guarantee needs it, or `repeats`, or a
        `blank`. Or else it names the model by which the noise is estimated:

        - "constant": white noise of one level.
        - "varying": white noise whose level changes along the signal.
        - "shot": white noise whose variance grows with the signal, as in a camera.
        - "counts": Poisson counts.
        - "correlated", or "coloured": stationary noise that was filtered, or drifts.
        - "mad" and "level": the published median rule, on the finest level or on each level.

        By default the mixture and "patches" choose among the first five, and keep whatever the data
        cannot tell from signal. The other methods take "constant".
    blank : array_like or slice, optional
        Noise alone, recorded with the same settings: one curve or several, of any length; an array
        laid out like the data, with a blank for each signal; or a slice of the data's samples. It
        gives the noise's level, its spectrum and any hum. If `sigma` is numbers, "constant",
        "varying" or "shot", it gives only the spectrum and the hum. A white blank that is no part
        of the data earns the guarantee.
    wavelet : str, pywt.Wavelet or a sequence of them, optional
        An orthogonal wavelet; the mixture takes several. By default the mixture has its own set of
        bases, and a rule has sym8.
    levels : int, optional
        How many wavelet levels are shrunk. By default the mixture shrinks all, and a rule as many
        as in the paper.
    boundary : {"interval", "periodic"}, default "interval"
        "interval" takes any length, and does not join the ends. "periodic" reproduces WaveLab and
        wavethresh, and needs even positions and a length that is divisible by ``2**levels``.
    shifts : int or "all", optional
        How many shifts of the transform are averaged. By default the mixture has 16, and a rule 1.
    axis : int, str or a sequence of them, optional
        The axis or axes along which a signal runs. The others index separate signals. By default an
        array is one signal, and each numeric column of a table is one.
    nan_policy : {"raise", "omit", "fill"}, default "raise"
        "raise" refuses NaN. "omit" denoises what was observed, and leaves gaps as gaps. "fill"
        gives the gaps an estimate too, but for those beyond the ends of a curve.
    x : array_like or str, optional
        A curve's positions, as numbers or dates in any order; or the name of the column or
        coordinate that holds them; or "index". By default they are evenly spaced.
    repeats : int or str, optional
        The axis that holds repeated scans. Their mean is denoised, their differences give the
        noise, and the result lacks that axis.
    channels : int or str, optional
        The axis that holds colours, which are denoised together.
    despike : bool, "up" or "down", default False
        Whether to find samples that are no part of the signal, such as cosmic rays, and leave them
        out. "up" and "down" take only spikes of that sign. There is then no guarantee.
    spike_width : int, default 5
        The longest run of samples that may be a spike, from 1 to 50; in an image, the most pixels
        that touch. It removes nothing without `despike`.
    pool : bool, default False
        Whether the curves of a batch, 8 or more at the same positions, share what they have in
        common. It needs the mixture, and takes filtered noise too. The guarantee then needs
        `sigma` as numbers, and is about the whole batch, not each curve. A Dask array is read twice
        at once, to learn from it.
    n_jobs : int, optional
        How many workers share a batch, or one signal's patches, as in scikit-learn; -1 uses every
        core. It changes no digit of the result.
    progress : bool, default False
        Whether to show a progress bar on standard error.

    Returns
    -------
    array_like
        The estimate, with the container, shape, labels and units of `data`. Floating-point types
        are kept, and integers become float64. A Dask array stays lazy.

    Raises
    ------
    ValueError
        If the data have too few samples, an infinite value or a NaN that is not allowed; or if an
        option is unknown, or does not suit the data or the other options. The message has the cure.
    TypeError
        If the data are not numbers, or an option has the wrong type.
    MemoryError
        Before any work is done, if the job is past a limit or needs more memory than is free. It is
        a `ValueError` too.

    See Also
    --------
    fit : The same estimate, with its noise level, risk, guarantee and band.

    Examples
    --------
    >>> import numpy as np
    >>> import minimaxwave as mw
    >>> rng = np.random.default_rng(0)
    >>> truth = mw.simulation.curve("Bumps", 1000)
    >>> estimate = mw.denoise(truth + rng.standard_normal(1000))
    >>> print(np.mean((estimate - truth) ** 2) < 0.3)
    True

    Each row of a batch, by the paper's own rule:

    >>> mw.denoise(truth + rng.standard_normal((20, 1000)), "zhou-hwang", axis=1).shape
    (20, 1000)

    Filtered noise, of which there is a blank:

    >>> noise = np.convolve(rng.standard_normal(3000), [0.5, 0.5, 0.5, 0.5], "same")
    >>> estimate = mw.denoise(truth + noise[:1000], blank=noise[1000:])
    >>> print(np.mean((estimate - truth) ** 2) < 0.5)
    True
    """
    signals, _, plan = _planned(**locals())
    plan.check_size(signals, arrays=0 if signals.is_lazy else 1)
    return signals.repack(batches.estimate(plan, signals, n_jobs, progress))


def fit(
    data: Any,
    method: str | Rule = "mixture",
    *,
    sigma: ArrayLike | str | None = None,
    blank: Any = None,
    wavelet: Wavelets = None,
    levels: int | None = None,
    boundary: str = "interval",
    shifts: int | str | None = None,
    axis: Axes = None,
    nan_policy: str = "raise",
    x: Any = None,
    repeats: int | str | None = None,
    channels: int | str | None = None,
    despike: bool | str = False,
    spike_width: int = 5,
    pool: bool = False,
    n_jobs: int | None = None,
    progress: bool = False,
) -> Fit:
    """Remove noise, and report the noise level, the risk and the guarantee.

    It takes the arguments of `denoise`, whose help has the details, and gives the same estimate. It
    takes a little longer, and computes a Dask array at once.

    Parameters
    ----------
    data : array_like
        A signal, an image or a batch of them, in any container. It is never changed.
    method : str or Rule, default "mixture"
        "mixture", "patches", "zhou-hwang", "zhou-hwang-sure", "zhou-hwang-minimax",
        "zhou-hwang-asymptotic", "james-stein", "visushrink", "sureshrink", "block-js", "fdr",
        "cross-validation", or a rule from `minimaxwave.rules`.
    sigma : float, array_like or str, optional
        The noise's standard deviation: one number, one for each signal, or error bars. Or the model
        by which it is estimated: "constant", "varying", "shot", "counts", "correlated" (also
        "coloured"), "mad" or "level". By default the mixture chooses.
    blank : array_like or slice, optional
        Noise alone, recorded with the same settings, or a slice of the data that has no signal. It
        gives the noise's spectrum and hum, and its level unless `sigma` does.
    wavelet : str, pywt.Wavelet or a sequence of them, optional
        An orthogonal wavelet; the mixture takes several.
    levels : int, optional
        How many wavelet levels are shrunk.
    boundary : {"interval", "periodic"}, default "interval"
        Whether the transform leaves the ends apart, or joins them.
    shifts : int or "all", optional
        How many shifts of the transform are averaged.
    axis : int, str or a sequence of them, optional
        The axis or axes along which a signal runs. The others index separate signals.
    nan_policy : {"raise", "omit", "fill"}, default "raise"
        Whether NaN is refused, stays a gap, or gets an estimate.
    x : array_like or str, optional
        A curve's positions; or the column or coordinate that holds them; or "index".
    repeats : int or str, optional
        The axis that holds repeated scans, whose mean is denoised.
    channels : int or str, optional
        The axis that holds colours, which are denoised together.
    despike : bool, "up" or "down", default False
        Whether to leave out spikes such as cosmic rays, of either sign or of one.
    spike_width : int, default 5
        The longest run of samples that may be a spike, from 1 to 50.
    pool : bool, default False
        Whether the curves of a batch, 8 or more, share what they have in common.
    n_jobs : int, optional
        How many workers share a batch; -1 uses every core.
    progress : bool, default False
        Whether to show a progress bar on standard error.

    Returns
    -------
    Fit
        The estimate and what is known about it. Print it for a summary.

    Raises
    ------
    ValueError, TypeError, MemoryError
        As for `denoise`.

    Examples
    --------
    >>> import numpy as np
    >>> import minimaxwave as mw
    >>> y = mw.simulation.curve("Blocks", 1000) + np.random.default_rng(0).normal(0, 0.5, 1000)
    >>> result = mw.fit(y)
    >>> result.noise_model, round(result.sigma, 1), result.guarantee.minimax
    ('constant', 0.5, False)
    >>> mw.fit(y, sigma=0.5).guarantee.minimax
    True
    """
    signals, choices, plan = _planned(**locals())
    plan.check_size(signals, arrays=4 + signals.is_lazy)
    outputs, report = batches.report(plan, signals, n_jobs, progress)
    recipe = None if plan.method.is_published else recipe_of(signals, choices, n_jobs)
    return assemble(signals, report, outputs, plan.method.name, recipe, plan.despikes)


def estimate_sigma(data: Any, *, axis: Axes = None, nan_policy: str = "raise") -> Any:
    """Estimate the level of constant white noise, as `denoise` does with ``sigma="constant"``.

    Parameters
    ----------
    data : array_like
        A signal, an image or a batch of them, as for `denoise`. A Dask array is computed at once.
    axis : int, str or a sequence of them, optional
        The axis or axes along which a signal runs. The others index separate signals.
    nan_policy : {"raise", "omit", "fill"}, default "raise"
        Whether NaN is refused. The other two both leave the gaps out.

    Returns
    -------
    float or numpy.ndarray
        The noise's standard deviation; for a batch, an array with one for each signal.

    Raises
    ------
    ValueError, TypeError, MemoryError
        As for `denoise`.

    Examples
    --------
    >>> import numpy as np
    >>> import minimaxwave as mw
    >>> noise = np.random.default_rng(0).standard_normal((2, 4000)) * [[0.1], [0.5]]
    >>> mw.estimate_sigma(mw.simulation.curve("Doppler", 4000) + noise, axis=1).round(1)
    array([0.1, 0.5])
    """
    signals = Signals(data, axis, one_of("nan_policy", nan_policy, _NAN_POLICIES))
    computed = signals.values.nbytes if signals.is_lazy else 0
    check_size(signals.shape, 12, computed + 8 * signals.count)
    sigmas = np.empty(signals.count)
    for index in range(signals.count):
        parts = [default_level(row) for row in signals.read(slice(index, index + 1)).values[:, 0]]
        sigmas[index] = math.hypot(*parts) / math.sqrt(len(parts))
    return for_batch(sigmas, signals)


def shrink(
    z: ArrayLike,
    beta: float | str = 4 / 3,
    a: float | str = "minimax",
    sigma: ArrayLike = 1.0,
    *,
    truncate: bool = True,
) -> Any:
    """Estimate normal means by rule (10) of Zhou and Hwang (2005), with no wavelets.

    With the defaults it is minimax for the total squared error, and sets small values to zero.

    Parameters
    ----------
    z : array_like
        Real values with independent normal noise. Each vector along the last axis is one problem.
    beta : float or "sure", default 4/3
        The rule's exponent, from 0 to 2, as for `rules.ZhouHwang`.
    a : float or str, default "minimax"
        How hard it shrinks: a positive number, or one of the names of `rules.ZhouHwang`.
    sigma : float or array_like, default 1.0
        The noise's standard deviation: one number, or one for each vector.
    truncate : bool, default True
        False gives rule (3), which has no positive part.

    Returns
    -------
    array_like
        The estimate, in the container of `z`.

    Raises
    ------
    ValueError
        If `z` is not finite, `sigma` is negative or has the wrong shape, or `a` does not suit
        `beta`.
    TypeError
        If `z` is not real numbers.

    Examples
    --------
    >>> import minimaxwave as mw
    >>> mw.shrink([8.0, 0.01, -1.0, 0.5, 2.0, -0.3, 1.5, 0.2, -0.7, 0.9])[:3].round(2)
    array([ 7.66,  0.  , -0.83])
    """
    rule = ZhouHwang(beta, a, truncate=truncate)
    vectors = Signals(z, axis=-1, nan_policy=None, sigma=sigma, shortest=1)
    if vectors.is_complex:
        raise TypeError("shrink takes real values. Pass the real and imaginary parts separately.")
    if vectors.errors is None or is_for_each_sample(vectors.errors, vectors.axes):
        raise ValueError("shrink takes one sigma, or one for each vector (not each sample).")
    values, scale = (np.asarray(each)[:, 0] for each in vectors.read(slice(None))[:2])
    with np.errstate(all="ignore"):
        standardised = values / scale
        # Where the noise is zero, or too small to represent beside z, there is none to remove.
        noisy = np.isfinite(standardised).all(axis=-1)
        estimate = values.copy()
        estimate[noisy] = rule.shrink(standardised[noisy]) * scale[noisy]
    return vectors.repack(vectors.write(None, slice(None), estimate))


def _planned(
    data: Any,
    sigma: Any,
    blank: Any,
    axis: Axes,
    nan_policy: str,
    x: Any,
    repeats: Any,
    channels: Any,
    pool: bool,
    n_jobs: int | None,
    progress: bool,
    **others: Any,
) -> tuple[Signals, Choices, Plan]:
    """The arguments of `denoise` or `fit`, checked. `others` go into the choices as they are."""
    model, errors = (sigma, None) if isinstance(sigma, str) else (None, sigma)
    policy = one_of("nan_policy", nan_policy, _NAN_POLICIES)
    signals = Signals(data, axis, policy, errors, x, repeats, channels)
    pool, blank = true_or_false("pool", pool), given_blank(blank, signals)
    choices = Choices(model=model, pool=pool, blank=blank, **others)
    return signals, choices, make_plan(signals, choices)
