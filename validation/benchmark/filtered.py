"""Noise after an instrument's filter, and signals that look like it. These are scored."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from numpy.random import Generator, default_rng
from scipy.ndimage import gaussian_filter1d
from scipy.signal import bessel, butter, lfilter, savgol_filter, sosfilt

import minimaxwave as mw

from . import laboratory
from .pooling import batch, pooled
from .speed import BY_CPU, time_ratio
from .suites import Floats, mse
from .tables import say, score, show, where_we_lose
from .transformer import best_pca

N, SNR = 2048, 5
_RELATED = ("mixtures", "kinetics", "strain", "rare")
_SETTLING = 512  # samples at each end, which are cut off


def _zero_filled(factor: int, y: Floats) -> Floats:
    """As a Fourier spectrometer does it, under Hamming's window."""
    reach = 2 * factor * np.fft.rfftfreq(y.shape[-1])
    return np.fft.irfft(
        np.fft.rfft(y) * (reach < 1) * (0.54 + 0.46 * np.cos(np.pi * reach)), y.shape[-1]
    )


FILTERS: dict[str, Callable[[Floats], Floats]] = {
    "Amplifier (Bessel)": partial(sosfilt, bessel(4, 0.2, norm="mag", output="sos")),
    "Anti-alias (Butterworth)": partial(sosfilt, butter(8, 0.4, output="sos")),
    "Lock-in (one pole)": partial(lfilter, [0.2], [1, -0.8]),
    "Moving mean of 5": partial(lfilter, np.ones(5), 5),
    "Detector (Gaussian)": partial(gaussian_filter1d, sigma=2),
    "Zero-filled, by 2": partial(_zero_filled, 2),
    "Zero-filled, by 4": partial(_zero_filled, 4),
    "Savitzky-Golay of 9": partial(savgol_filter, window_length=9, polyorder=2),
}


def _hum(rng: Generator, shape: tuple[int, ...]) -> Floats:
    phases = 0.314 * np.arange(shape[-1]) + rng.uniform(0, 7, (*shape[:-1], 1))
    return rng.standard_normal(shape) + 3 * np.sin(phases)


def _flicker(rng: Generator, shape: tuple[int, ...]) -> Floats:
    frequencies = np.fft.rfftfreq(shape[-1]).clip(1 / shape[-1])
    return np.fft.irfft(
        np.fft.rfft(rng.standard_normal(shape)) * np.sqrt(1 + 0.03 / frequencies), shape[-1]
    )


# Noise whose signal has passed no filter.
ADDED = {"Hum on white noise": _hum, "Flicker on white noise": _flicker}


def noise(kind: str, rng: Generator, shape: tuple[int, ...]) -> Floats:
    """Of variance about 1, with a converter's white noise of 0.02 on top."""

    def drawn(source: Generator, rows: tuple[int, ...]) -> Floats:
        long = (*rows, shape[-1] + 2 * _SETTLING)
        whole = (
            FILTERS[kind](source.standard_normal(long))
            if kind in FILTERS
            else ADDED[kind](source, long)
        )
        return whole[..., _SETTLING:-_SETTLING]

    return drawn(rng, shape[:-1]) / drawn(default_rng(0), (64,)).std() + 0.02 * rng.standard_normal(
        shape
    )


def _pulses(rng: Generator, t: Floats) -> Floats:
    since = t[:, None] - rng.uniform(0.05, 0.9, 6)
    return np.where(since > 0, np.exp(-np.abs(since) / 0.012), 0) @ rng.uniform(0.3, 1, 6)


def _steps(rng: Generator, t: Floats) -> Floats:
    return (t[:, None] > rng.uniform(0.05, 0.95, 7)) @ rng.standard_normal(7)


CURVES = [*(laboratory.FAMILIES[name] for name in ("lines", "elution", "growth")), _pulses, _steps]


def truths(kind: str, seed: int, draws: int = 2) -> Iterator[tuple[Floats, Generator]]:
    """Each curve after the filter, and a generator for its noise."""
    t = np.arange(-_SETTLING, N + _SETTLING) / N
    for index, curve in enumerate(CURVES):
        for draw in range(draws):
            rng = default_rng([seed, index, draw])
            truth = FILTERS.get(kind, np.asarray)(curve(rng, t))[_SETTLING:-_SETTLING]
            yield SNR * truth / truth.std(), rng


def _scored(kind: str, truth: Floats, rng: Generator) -> list[float]:
    y, blank = truth + noise(kind, rng, (N,)), noise(kind, rng, (N,))
    scans = 3 / SNR * truth + noise(kind, rng, (3, N))
    fit, slope = mw.fit(y), np.gradient(truth)
    estimates = [
        fit.estimate,
        mw.denoise(y, sigma="correlated"),
        mw.denoise(y, blank=blank),
        mw.denoise(y, sigma=blank.std()),
        laboratory.best_savgol(y, truth),
    ]
    errors = [mse(each, truth) / mse(y, truth) for each in estimates]
    repeated, raw = (
        mse(each, 3 / SNR * truth) for each in (mw.denoise(scans, repeats=0), scans.mean(0))
    )
    low, high = fit.band()
    told = " ".join([fit._notes.alert, *fit._notes.notices])
    return [
        *errors[:3],
        repeated / raw,
        *errors[3:],
        mse(fit.derivative(), slope) / mse(laboratory.best_savgol(y, slope, deriv=1), slope),
        np.mean((low <= truth) & (truth <= high)),
        errors[0] > 0.6,
        errors[0] > 0.6 and "blank" not in told,
    ]


def removal(seed: int) -> None:
    found = {
        k: np.array([_scored(k, *pair) for pair in truths(k, seed)]) for k in [*FILTERS, *ADDED]
    }
    every = np.concatenate([found[kind] for kind in FILTERS])
    found = {k: found[k] for k in FILTERS} | {"**All eight**": every} | {k: found[k] for k in ADDED}
    header = [
        "No options",
        '`"correlated"`',
        "A blank",
        "Three repeats",
        "Misused: the blank's deviation as `sigma`",
        "Best Savitzky-Golay",
    ]
    show(
        "Error",
        ["", *header],
        ([kind, *score(a[:, :6])] for kind, a in found.items()),
        """Each figure is a geometric mean of mean squared errors over the raw data's. The blank is
        as long as the curve. The repeats have an SNR of 3, and are scored against their plain mean.
        Passing the blank's standard deviation as `sigma` is a mistake, which treats the noise as
        white. The Savitzky-Golay filter is cubic, and its window is chosen for each run by looking
        at the truth, which no user can do.""",
    )
    every = {kind: score(a[:, :6]) for kind, a in found.items() if kind in (*FILTERS, *ADDED)}
    ours, *_, theirs = np.transpose(list(every.values()))
    where_we_lose(every, ours, {"Savitzky-Golay": theirs})
    say("That is with no options, which keep what might be signal: hum is a tone like any other.")
    rows = (
        [
            kind,
            score(a[:, 6]),
            f"{a[:, 7].mean():.0%}",
            f"{a[:, 8].sum():.0f} of {len(a)}",
            f"{a[:, 9].sum():.0f}",
        ]
        for kind, a in found.items()
    )
    header = [
        "Slope's error over the best Savitzky-Golay's",
        "The 95% band covers",
        "Runs that keep over 60% of the error",
        "Of those, with no notice",
    ]
    show("Slopes, bands and notices, with no options", ["", *header], rows)


def batches(seed: int) -> None:
    rows = []
    for index, (kind, smoothing) in enumerate(FILTERS.items()):
        ratios = []
        for name in _RELATED:
            truth = smoothing(batch(name, 1, 200, 512, seed)[0])
            truth *= 3 / truth.std()
            y = truth + noise(kind, default_rng([seed, index]), truth.shape)
            ratios.append(mse(pooled(y), truth) / mse(best_pca(y, y, truth), truth))
        rows.append([kind, *ratios])
    rows.append(["**All eight**", *score([row[1:] for row in rows])])
    method = """The related batches of [Pooling](pooling.md), as 200 curves of 512 at an SNR of 3.
        The rank of the PCA is chosen by looking at the truth."""
    show("Pooled error over the best PCA's", ["", *map(str.capitalize, _RELATED)], rows, method)


def _forest(share: float, rng: Generator) -> Floats:
    count, t = int(share * N), np.linspace(-1, 1, N)
    depths = np.bincount(rng.integers(0, N, count), rng.exponential(1, count) ** 2, N)
    return (1 - t**2 / 2) * np.exp(-gaussian_filter1d(depths, 2) / 4)


def _band(low: float, high: float, rng: Generator) -> Floats:
    sections = butter(4, (low, high), "band", output="sos")
    return sosfilt(sections, rng.standard_normal(_SETTLING + N))[_SETTLING:]


def _power_law(power: float, rng: Generator) -> Floats:
    return np.fft.irfft(np.fft.rfft(rng.standard_normal(2 * N)) * np.arange(1, N + 2.0) ** -power)[
        :N
    ]


_INDEX = np.arange(N)
MIMICS: dict[str, Callable[[Generator], Floats]] = {
    "A sparse forest of lines": partial(_forest, 1 / 30),
    "A dense forest of lines": partial(_forest, 1 / 5),
    "Steady muscle activity": partial(_band, 0.04, 0.4),
    "A slow random signal": partial(_band, 0.002, 0.15),
    "A rhythm on a rough background": lambda r: 3 * _band(0.08, 0.12, r) + 20 * _power_law(0.8, r),
    "A rough surface": partial(_power_law, 1.0),
    "A 1/f signal": partial(_power_law, 0.5),
    "Fringes on bands": lambda r: (
        np.sin(r.uniform(0.2, 0.6) * _INDEX) + 20 * laboratory.FAMILIES["bands"](r, _INDEX / N)
    ),
    "Rotational lines": lambda r: (
        (np.sin(np.pi * _INDEX / N) * np.sin(0.2 * _INDEX * (1 + _INDEX / N / 4)) ** 4) ** 2
    ),
}


def mimics(seed: int, draws: int = 20) -> None:
    rows = []
    for index, (name, make) in enumerate(MIMICS.items()):
        ratios = []
        for draw in range(draws):
            rng = default_rng([seed, index, draw])
            truth = make(rng)
            truth *= 20 / truth.std()
            y = truth + rng.standard_normal(N)
            ours, white, raw = (
                mse(e, truth) for e in (mw.denoise(y), mw.denoise(y, sigma="constant"), y)
            )
            ratios.append(ours / max(white, raw))
        rows.append([name, int(np.sum(np.array(ratios) > 1.2)), max(ratios)])
    method = """These are true signals, in white noise at an SNR of 20, which the default could take
        for filtered noise and remove. Its error is divided by the larger of the raw data's and that
        of `sigma="constant"`."""
    header = ["", f"Draws of {draws} above 1.2", "Worst"]
    show("Signals that look like filtered noise", header, rows, method)


def times() -> None:
    kind = next(iter(FILTERS))
    truth, rng = next(truths(kind, 0))
    y, blank, white = (
        truth + noise(kind, rng, (N,)),
        noise(kind, rng, (N,)),
        truth + rng.standard_normal(N),
    )
    options = {
        "No options": {},
        '`"correlated"`': {"sigma": "correlated"},
        "A blank": {"blank": blank},
    }
    rows = (
        [name, *time_ratio(partial(mw.denoise, y, **each), partial(mw.denoise, white))]
        for name, each in options.items()
    )
    show("Time", ["", "Filtered, ms", "White, ms", "Filtered over white"], rows, BY_CPU)


def filtered(seed: int) -> None:
    say(f"""Five families of curves (lines, a chromatogram, growth, pulses and steps) have {N}
        samples and an SNR of {SNR}, with two draws of each. The curve and its noise pass one of
        eight instruments' filters, and a little white noise follows. Hum and flicker are added to a
        curve that has passed no filter.""")
    removal(seed)
    batches(seed)
    mimics(seed)
    times()
