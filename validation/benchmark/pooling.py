"""Pooling a batch, beside each curve alone and the singular value decomposition."""

import time
import tracemalloc
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from functools import partial
from typing import Any
from unittest import mock

import numpy as np
from numpy.random import Generator, default_rng

import minimaxwave as mw
from minimaxwave.noise.level.singular import noise_edge
from minimaxwave.pooling.cross_validation import Design

from .laboratory import FAMILIES, lorentz
from .suites import Floats
from .tables import say, score, show

RARE = slice(None, None, 50)  # the rows of "rare" that have a peak of their own
_BANDS_ALONE = 40
pooled = partial(mw.denoise, axis=-1, pool=True)


def _pure(rng: Generator, t: Floats, count: int) -> Floats:
    return np.array([FAMILIES["lines"](rng, t) for _ in range(count)])


def _mixtures(rng: Generator, t: Floats, m: int) -> Floats:
    return rng.dirichlet([0.5] * 4, m) @ _pure(rng, t, 4)


def _kinetics(rng: Generator, t: Floats, m: int) -> Floats:
    first = np.exp(-np.linspace(0, 5, m))
    second = 2 * (np.sqrt(first) - first)
    return np.column_stack((first, second, 1 - first - second)) @ _pure(rng, t, 3)


def _strain(rng: Generator, t: Floats, m: int) -> Floats:
    centres, heights = rng.uniform(0.1, 0.9, 6), rng.uniform(0.3, 1, 6)
    moved = np.outer(1 + rng.normal(0, 0.01, m), centres)
    return lorentz((t[:, None] - moved[:, None]) / 0.006) @ heights


def _rare(rng: Generator, t: Floats, m: int) -> Floats:
    curves = rng.dirichlet([1, 1], m) @ _pure(rng, t, 2)
    centres = rng.uniform(0.1, 0.9, (len(curves[RARE]), 1))
    curves[RARE] += 0.8 * lorentz((t - centres) / 0.004)
    return curves


BATCHES = {
    "mixtures": _mixtures,
    "kinetics": _kinetics,
    "strain": _strain,
    "rare": _rare,
    "unrelated": _pure,
}


def batch(
    name: str, snr: float, m: int = 400, n: int = 512, seed: int = 0
) -> tuple[Floats, Floats]:
    """The truth, shaped (m, n), and the same in unit noise."""
    key = [seed, list(BATCHES).index(name)]
    truth = BATCHES[name](default_rng(key), np.arange(n) / n, m)
    truth *= snr / truth.std()
    return truth, truth + default_rng([*key, 1]).standard_normal((m, n))


def shrunk_svd(y: Floats) -> Floats:
    """Gavish and Donoho's (2017) shrinkage of singular values, which is told that sigma is 1."""
    mean, (short, long) = y.mean(axis=0), sorted(y.shape)
    left, values, right = np.linalg.svd(y - mean, full_matrices=False)
    energies, ratio = values**2 / long, short / long
    above = energies > (1 + ratio**0.5) ** 2
    factors = np.sqrt((energies[above] - ratio - 1) ** 2 - 4 * ratio) / energies[above]
    return mean + (left[:, above] * values[above] * factors) @ right[above]


def learning_from_all_rows() -> AbstractContextManager[Any]:
    """A deliberate fault: as in PCA, every component of the whole batch serves every curve."""
    return mock.patch.multiple(
        "minimaxwave.pooling.learning",
        outside=lambda folds, fold: folds >= 0,
        cross_validate=lambda curves, folds, found, alone: Design(1.0, len(found.loadings), False),
    )


def nearly_tied(m: int, n: int, seed: int = 1) -> Floats:
    """A mean, one strong component, and two whose singular values straddle the noise's edge."""
    rng = default_rng(seed)
    left = np.linalg.qr(np.column_stack((np.ones(m), rng.standard_normal((m, 3)))))[0][:, 1:]
    right = np.linalg.qr(rng.standard_normal((n, 3)))[0]
    values = noise_edge(m - 1, n) ** 0.5 * np.array([8, 1.001, 0.999])
    return 20 * rng.standard_normal(n) + (left * values) @ right.T


def stein_ratio(estimator: Callable[[Floats], Floats], y: Floats, step: float = 1e-6) -> float:
    """SURE over the raw data's risk, in unit noise, with a finite difference for every entry."""
    estimate, divergence = estimator(y), 0.0
    for entry in np.ndindex(y.shape):
        moved = y.copy()
        moved[entry] += step
        divergence += (estimator(moved)[entry] - estimate[entry]) / step - 1
    return float(1 + (np.sum((estimate - y) ** 2) + 2 * divergence) / y.size)


def _error(estimate: Floats, truth: Floats) -> float:
    return float(np.nanmean((estimate - truth) ** 2))


def _rows_of(name: str, snr: float) -> Iterator[list[Any]]:
    """To save time, only every fifth curve is denoised alone. Unrelated ones are scored there."""
    truth, y = batch(name, snr)
    alone = np.full(y.shape, np.nan)
    alone[::5] = mw.denoise(y[::5], axis=1)
    fit = mw.fit(y, axis=1, pool=True)
    # A curve that is denoised alone has a band of its own, which is slow.
    banded = _BANDS_ALONE if name == "unrelated" else len(y)
    low, high = (edge[:banded] for edge in fit._notes.band(0.95, banded))
    inside = (low <= truth[:banded]) & (truth[:banded] <= high)
    parts = {name: slice(None, None, 5 if name == "unrelated" else 1)}
    parts |= {"its rare rows": RARE} if name == "rare" else {}
    for label, rows in parts.items():
        errors = (_error(each[rows], truth[rows]) for each in (fit.estimate, alone, shrunk_svd(y)))
        yield [
            label.capitalize(),
            snr,
            *errors,
            float(fit.risk[rows].mean()),
            f"{inside[rows].mean():.1%}",
        ]


def accuracy() -> None:
    rows = [row for name in BATCHES for snr in (1, 5) for row in _rows_of(name, snr)]
    header = ["", "SNR", "Pooled", "Each alone", "Shrunk SVD", "`Fit.risk`", "The 95% band covers"]
    method = """The batches have 400 curves of 512 samples, and our sigma is estimated. They are
        mixtures of four spectra; a reaction's three species in time; six lines that strain moves;
        two spectra, with a line of its own in every 50th row; and spectra that share nothing. "Each
        alone" and "Unrelated" are scored on every fifth curve. The peer is Gavish and Donoho's
        (2017) optimal shrinkage of singular values, which is given sigma."""
    show("Five batches", header, rows, method)
    related = [row for row in rows if row[0].lower() in set(BATCHES) - {"unrelated"}]
    say(f"""On the four related families, pooling has {score([r[2] / r[4] for r in related]):.2f} of
        the shrunk SVD's error, as a geometric mean. `Fit.risk` is the posterior's variance, and
        tends to be too high.""")


def _conditions() -> Iterator[tuple[str, Floats, Floats, Any, dict[str, Any]]]:
    """Each with its truth, its data, its noise levels and its options."""
    truth, y = batch("mixtures", 3, 200, 256)
    rng, noise = default_rng(1), y - truth
    yield "constant", truth, y, 1, {}
    for rows in (8, 32):
        yield f"{rows} curves", truth[:rows], y[:rows], 1, {}
    levels = rng.lognormal(0, 0.5, (200, 1)) * np.exp(np.sin(np.arange(256) / 40))
    yield "a level for each curve and place", truth, truth + levels * noise, levels, {}
    bars = rng.lognormal(0, 0.5, truth.shape)
    yield "error bars", truth, truth + bars * noise, bars, {"sigma": bars}
    rates = truth - truth.min() + 0.2
    yield "counts", rates, rng.poisson(rates), rates**0.5, {}
    shot = 2 * rng.poisson(10 * rates) + 3 * noise
    yield "shot noise", 20 * rates, shot, np.sqrt(40 * rates + 9), {}
    holed = np.where(rng.random(y.shape) < 0.1, np.nan, y)
    yield "10% missing, filled", truth, holed, 1, {"nan_policy": "fill"}
    hits = (rng.random(y.size) < 0.002) * rng.uniform(10, 100, y.size)
    rays = np.convolve(hits, [0.5, 0.9, 1, 0.8, 0.5], "same").reshape(y.shape)
    yield "spikes five samples wide", truth, y + rays, 1, {"despike": True}


def conditions() -> None:
    rows = []
    for name, truth, y, levels, options in _conditions():
        alone = np.full(y.shape, np.nan)
        few = {key: each[:32] if key == "sigma" else each for key, each in options.items()}
        alone[:32] = mw.denoise(y[:32], axis=1, **few)
        estimates = pooled(y, **options), alone
        rows.append([name.capitalize(), *(_error(e / levels, truth / levels) for e in estimates)])
    method = """200 mixtures of 256 samples at an SNR of 3. "Each alone" is scored on the first 32.
        Only the error bars are given."""
    show("Other noise, and fewer curves", ["", "Pooled", "Each alone"], rows, method)


def _seconds(work: Callable[[], Any]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def _peak_bytes(work: Callable[[], Any]) -> int:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def cost() -> None:
    import dask.array

    from .speed import SPIN

    say("""CPU time, for [the batches of Pooling](pooling.md). The peer is scikit-image's
        `cycle_spin` with 16 shifts, on each curve. A batch of more than 2²⁰ values gets lighter
        models for its loadings and remainders.""")

    def spun(y: Floats) -> float:
        return _seconds(lambda: [SPIN(row) for row in y[:100]]) / 100

    pooled(batch("mixtures", 3, 16, 1024)[1])
    rows = []
    for name, m in (("mixtures", 4000), ("strain", 4000), ("mixtures", 40000)):
        y = batch(name, 3, m, 1024)[1]
        before, ours, after = spun(y), _seconds(partial(pooled, y)), spun(y)
        rows.append([name.capitalize(), m, ours, ours / (m * (before + after) / 2)])
    show("Time for curves of 1024", ["", "Curves", "Seconds", "Over the peer's"], rows)

    rows = []
    for name, m, n in (("mixtures", 400, 512), ("strain", 400, 512), ("strain", 4000, 1024)):
        start = time.process_time()
        fit = mw.fit(batch(name, 3, m, n)[1], axis=1, pool=True)
        rows.append(
            [name.capitalize(), m, time.process_time() - start, min(map(_seconds, [fit.plot] * 2))]
        )
    show("Seconds for a pooled fit and its plot", ["", "Curves", "Fit", "Plot"], rows)

    rows = []
    for m in (4000, 16000):
        y = batch("mixtures", 3, m, 1024)[1]
        # Each chunk is a copy, as if it had been read from a file.
        lazy = dask.array.from_array(y, (1000, -1), name=False).map_blocks(np.copy)
        with dask.config.set(scheduler="synchronous"):
            works = partial(pooled, y), lambda lazy=lazy: pooled(lazy).sum().compute()
            rows.append([m, *(f"{n / 1e6:.0f}" for n in (y.nbytes, *map(_peak_bytes, works)))])
    show(
        "Megabytes, for curves of 1024",
        ["Curves", "Input", "Peak, with the result", "Peak, for Dask"],
        rows,
    )


def pooling() -> None:
    say("""Each error is a mean square, in units of the noise's variance. There are also figures
        [in filtered noise](filtered.md), [on a real streak image](recordings.md), and for
        [time and memory](pooling-cost.md).""")
    accuracy()
    conditions()
