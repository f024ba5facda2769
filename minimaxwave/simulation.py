"""The six test curves, and Monte Carlo estimates of risk.

Attributes
----------
CURVES : tuple of str
    The names of the test curves: "Blocks", "Bumps", "HeaviSine", "Doppler", "Piece-Polynomial" and
    "Piece-Regular".
PAPER_METHODS : tuple of str
    The five methods of Zhou and Hwang's (2005) study: "visushrink", "block-js", "sureshrink",
    "zhou-hwang" and "zhou-hwang-sure".

Examples
--------
>>> from minimaxwave.simulation import simulate_risk
>>> table = simulate_risk(curves="Bumps", sizes=256, runs=20, progress=False)
>>> print(table.method[table.risk.idxmax()])
visushrink
"""

from __future__ import annotations

import zlib
from collections.abc import Callable, Iterable, Mapping
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np
import pywt

from ._checks import one_of, real_number, whole_number
from ._types import Floats
from .api import denoise
from .batches.progress import progress_bar
from .batches.workers import mapped
from .data import SHORTEST, check_size
from .data.limits import check_memory
from .rules import Rule

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["CURVES", "PAPER_METHODS", "curve", "simulate_risk"]

CURVES = ("Blocks", "Bumps", "HeaviSine", "Doppler", "Piece-Polynomial", "Piece-Regular")
PAPER_METHODS = ("visushrink", "block-js", "sureshrink", "zhou-hwang", "zhou-hwang-sure")
_SAMPLES_PER_TASK = 2**18

Method = str | Rule | Mapping[str, Any] | Callable[[Floats], Floats]


def curve(name: str, n: int, snr: float = 3.0) -> Floats:
    """Give a test curve of Donoho and Johnstone or of WaveLab, without noise.

    Parameters
    ----------
    name : str
        One of `CURVES`.
    n : int
        The number of samples, at least 8.
    snr : float, default 3.0
        The curve's standard deviation, which is its signal-to-noise ratio in noise of level 1.

    Returns
    -------
    numpy.ndarray, shape (n,)
        The curve at evenly spaced points.

    Raises
    ------
    ValueError
        If `name` is unknown, `n` is too small or too large, or `snr` is negative.

    Examples
    --------
    >>> from minimaxwave.simulation import curve
    >>> print(curve("Doppler", 1000, snr=7).std().round(6))
    7.0
    """
    one_of("curve", name, CURVES)
    n = whole_number("n", n, least=SHORTEST)
    check_size((n,), 10, 0)
    # PyWavelets fails on Piece-Regular at some lengths, and gives a point too many at others.
    for length in range(n, n + 30):
        try:
            with np.errstate(invalid="ignore"):
                values = pywt.data.demo_signal(name, length)[:n]
            return _scaled(np.nan_to_num(values), snr)  # Doppler's last point can round past 1
        except ValueError as error:
            if "broadcast" not in str(error):
                raise
    raise ValueError(f"{name} is not defined for {n} points. Use a power of two.")


def _scaled(values: Floats, snr: float) -> Floats:
    if real_number("snr", snr) < 0:
        raise ValueError(f"snr cannot be negative, and is {snr}.")
    spread = values.std()
    return values * (snr / spread) if spread else values


def simulate_risk(
    methods: str | Rule | Iterable[str | Rule] | Mapping[str, Method] = PAPER_METHODS,
    curves: str | Iterable[str] | Mapping[str, Callable[[int], Floats]] = CURVES,
    sizes: int | Iterable[int] = 1024,
    snrs: float | Iterable[float] = 3.0,
    *,
    runs: int = 100,
    seed: int = 0,
    n_jobs: int | None = None,
    progress: bool = True,
    **options: Any,
) -> pd.DataFrame:
    """Estimate each method's mean squared error by Monte Carlo, in white noise of level 1.

    Every method sees the same noise, which depends only on the seed, the curve's name and the size.
    So a seed gives the same numbers for any number of workers.

    Parameters
    ----------
    methods : str, Rule, iterable or mapping, default PAPER_METHODS
        Names or rules. Or a mapping from a label to one of those, to a dict of arguments for
        `denoise`, or to a function that denoises one signal.
    curves : str, iterable or mapping, default CURVES
        Names from `CURVES`, or a mapping from a label to a function of the number of samples.
    sizes : int or iterable of int, default 1024
        The numbers of samples.
    snrs : float or iterable of float, default 3.0
        The standard deviations to which the curves are scaled.
    runs : int, default 100
        How many noisy copies of each curve are denoised; at least 2.
    seed : int, default 0
        The seed of the noise.
    n_jobs : int, optional
        How many workers share the runs, as in joblib. Inside
        ``joblib.parallel_config(backend="dask")`` they run on a Dask cluster.
    progress : bool, default True
        Whether to show a progress bar on standard error.
    **options
        Further arguments for `denoise`. The true `sigma` is given, unless you pass None or a name
        such as "mad" to have it estimated.

    Returns
    -------
    pandas.DataFrame
        A row for each curve, size, SNR and method, with the columns curve, n, snr, method, risk,
        standard_error and runs. The risk is for one sample, so the raw data score 1.

    Raises
    ------
    ValueError
        If a list is empty, a name is unknown, a number is out of range, or a curve of your own has
        the wrong length.

    Examples
    --------
    >>> from minimaxwave.simulation import simulate_risk
    >>> spun = {"method": "zhou-hwang", "shifts": 8}
    >>> methods = {"rule": "zhou-hwang", "spun": spun, "raw": lambda y: y}
    >>> table = simulate_risk(methods, "Bumps", sizes=[256, 500], runs=20, progress=False)
    >>> table.groupby("method").risk.mean().idxmin()
    'spun'
    """
    import pandas as pd

    runs, seed = whole_number("runs", runs, least=2), whole_number("seed", seed, least=0)
    if not isinstance(methods, Mapping):
        methods = {str(method): method for method in _listed(methods)}
    cells = list(product(_listed(curves), _listed(sizes), _listed(snrs)))
    if not cells or not methods:
        raise ValueError("Give at least one method, curve, size and SNR.")
    check_memory(32 * runs * len(cells) * len(methods), "Use fewer runs.")

    tasks = []
    for name, n, snr in cells:
        truth = _truth(curves, name, whole_number("size", n, least=1), snr)
        step = max(1, _SAMPLES_PER_TASK // truth.size)
        for start in range(0, runs, step):
            key = [seed, zlib.crc32(str(name).encode()), truth.size, start]
            tasks.append((list(methods.values()), options, truth, key, min(step, runs - start)))

    pieces = []
    with progress_bar("task", progress, len(tasks)) as advance:
        for piece in mapped(_losses, tasks, n_jobs, on_one_thread=False):
            pieces.append(piece)
            advance(1, 0)
    rows = [
        (name, int(n), float(snr), label, loss.mean(), loss.std(ddof=1) / np.sqrt(runs), runs)
        for (name, n, snr), losses in zip(
            cells, np.hsplit(np.hstack(pieces), len(cells)), strict=True
        )
        for label, loss in zip(methods, losses, strict=True)
    ]
    columns = ["curve", "n", "snr", "method", "risk", "standard_error", "runs"]
    return pd.DataFrame(rows, columns=columns)


def _listed(items: Any) -> list[Any]:
    return list(items) if isinstance(items, Iterable) and not isinstance(items, str) else [items]


def _truth(curves: Any, name: str, n: int, snr: float) -> Floats:
    if not isinstance(curves, Mapping):
        return curve(name, n, snr)
    values = np.asarray(curves[name](n), dtype=float)
    if values.shape != (n,):
        raise ValueError(f"Curve {name!r} must return {n} values, not shape {values.shape}.")
    return _scaled(values, snr)


def _losses(
    methods: list[Method], options: dict[str, Any], truth: Floats, key: list[int], runs: int
) -> Floats:
    """Each method's loss on each run, shaped (methods, runs)."""
    from threadpoolctl import threadpool_limits

    noisy = truth + np.random.default_rng(key).standard_normal((runs, truth.size))
    losses = []
    with threadpool_limits(1):  # threads would change the order of sums, and so the last digits
        for method in methods:
            if callable(method):
                estimates = np.array([method(row) for row in noisy.copy()])
            else:
                own = method if isinstance(method, Mapping) else {"method": method}
                estimates = denoise(noisy, **{"sigma": 1.0, **options, **own, "axis": 1})
            losses.append(np.mean((estimates - truth) ** 2, axis=1))
    return np.array(losses)
