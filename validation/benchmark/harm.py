"""Where the default, with no options, could be worse than the raw data. These are scored."""

from collections import defaultdict
from collections.abc import Callable, Iterator

import numpy as np
import pywt
from numpy.random import Generator, default_rng
from scipy.signal import butter, lfilter, sosfilt

import minimaxwave as mw

from . import laboratory, suites
from .laboratory import gauss
from .suites import Floats, mse
from .tables import say, score, show

BURSTS = ("sweep", "quake", "muscle")
LONG, SHORT, WHITE = "100 samples or more", "30 or 50 samples", "A burst that is itself white"
_LABELS = {"counts": "Poisson", "real": "an ECG or a scan line"}
_SEARCHED = 1500
_LENGTHS = (10, 16, 30, 50, 100, 200, 500, 1000, 3000)


def _band(rng: Generator, n: int, low: float, high: float) -> Floats:
    return sosfilt(butter(2, [low, high], "bandpass", output="sos"), rng.standard_normal(n))


def _autoregressive(white: Floats, rho: float) -> Floats:
    """Of variance 1, less the first 100 samples."""
    return lfilter([np.sqrt(1 - rho**2)], [1, -rho], white)[..., 100:]


def bursts(kind: str, snr: float, draws: int, seed: int = 2028) -> Iterator[tuple[Floats, Floats]]:
    """A signal that is quick in one stretch, but not white; and it in unit noise."""
    n = 1024
    for draw in range(draws):
        rng = default_rng([seed, draw])
        u = (np.arange(n) / n - rng.uniform(0.2, 0.8)) / rng.uniform(0.02, 0.08)
        if kind == "sweep":
            truth = gauss(u) * np.sin(0.9 * np.pi * np.cumsum(laboratory.lorentz(u)))
        elif kind == "quake":
            truth = np.maximum(u, 0) * np.exp(-np.abs(u)) * _band(rng, n, 0.05, 0.4)
        else:
            truth = gauss(u) * _band(rng, n, 0.1, 0.65)
        truth *= snr / truth.std()
        yield truth, truth + rng.standard_normal(n)


def coloured(rho: float, draws: int = 3, seed: int = 2029) -> Iterator[suites.Case]:
    """The six curves in unit noise whose neighbours have correlation `rho`."""
    for index, name in enumerate(suites.SIX_CURVES):
        truth = pywt.data.demo_signal(name, 1024)
        truth *= 3 / truth.std()
        white = default_rng([seed, index]).standard_normal((draws, 1124))
        yield suites.Case(name, name, truth, truth + _autoregressive(white, rho))


def _tells_of_colour(fit: mw.Fit) -> bool:
    """The alert that almost nothing was removed counts too, since it names the same cure."""
    summary = " ".join(fit.summary().split())
    return "not white" in summary or "Almost nothing was removed" in summary


def of_bursts() -> None:
    rows = []
    for kind in BURSTS:
        for snr in (2, 7):
            pairs = list(bursts(kind, snr, 8))
            ours, given = ([mse(mw.denoise(y, sigma=s), f) for f, y in pairs] for s in (None, 1))
            rows.append([kind.capitalize(), snr, np.mean(ours), max(ours), max(given)])
    header = ["", "SNR", "Mean", "Worst of 8", "Worst with `sigma` given"]
    show("Bursts", header, rows, "A sweep, or band-limited noise, in one stretch of 1024 samples.")


def of_colour() -> None:
    rhos, columns = (0.0, 0.15, 0.3, 0.5, 0.7, 0.9), []
    for rho in rhos:
        cases = list(coloured(rho))
        fits = [[mw.fit(y) for y in case.noisy] for case in cases]
        ours = [c.risk(np.array([f.estimate for f in a])) for c, a in zip(cases, fits, strict=True)]
        given = [c.risk(mw.denoise(c.noisy, sigma="correlated", axis=1)) for c in cases]
        every = [fit for each in fits for fit in each]
        removed = sum(fit.noise_model == "coloured" for fit in every)
        columns.append([score(ours), score(given), removed, sum(map(_tells_of_colour, every))])
    names = (
        "No options",
        '`"correlated"`',
        "Runs of 18 taken as coloured",
        "With a notice or alert",
    )
    rows = [[name, *row] for name, row in zip(names, zip(*columns, strict=True), strict=True)]
    method = """The six test curves at an SNR of 3, in autoregressive noise with this correlation
        between neighbours. Strongly correlated noise looks like a random signal, and is mostly
        kept."""
    show("Coloured noise", ["Correlation", *map(str, rhos)], rows, method)


def of_short_curves() -> None:
    rows = []
    for name in ("bands", "growth", "decay"):
        for n in (16, 30):
            errors = [
                [
                    mse(e, f)
                    for e in (mw.denoise(y), mw.denoise(y, sigma=1), laboratory.whittaker(y))
                ]
                for (f, *_), y in laboratory.sloped(name, n, 20, draws=16)
            ]
            ours, given, peer = np.mean(errors, axis=0)
            rows.append([name.capitalize(), n, ours, given, peer, ours / peer])
    method = """Means of 16 draws at an SNR of 20. Whittaker's smoother has order 3 and generalised
        cross-validation; [Smooth curves](smooth.md) has it at its best order. So few draws of so
        few samples can pass 1 by chance, even with `sigma` given."""
    header = ["", "Samples", "No options", "`sigma` given", "Whittaker", "Over Whittaker's"]
    show("Short curves", header, rows, method)


def of_broad_suite(seed: int) -> None:
    """What the broad suite's own table leaves out."""
    notices, by_snr = [], defaultdict(list)
    for case in suites.broad_suite(seed):
        notices.append(_tells_of_colour(mw.fit(case.noisy[0])))
        if case.name.startswith("scan_lines"):
            risks = [case.risk(mw.denoise(case.noisy, sigma=s, axis=1)) for s in (None, 1)]
            by_snr[case.name.split("=")[-1]].append(risks)
    ours, given = np.transpose([score(each) for each in by_snr.values()])
    rows = [["No options", *ours], ["`sigma` given", *given]]
    method = """They are from [the broad suite](broad.md). Other draws can be worse, where a line's
        texture passes for shot noise."""
    show("Scan lines of photographs", ["SNR", *by_snr], rows, method)
    say(f"""Of that suite's {len(notices)} signals, all in white noise, {sum(notices)} get a notice
        or an alert that the noise may be filtered.""")


def _burst(t: Floats, rng: Generator) -> Floats:
    low = rng.uniform(0.02, 0.4)
    envelope = gauss((t - rng.uniform(0.1, 0.9)) / 10 ** rng.uniform(-1.8, -0.7))
    return envelope * _band(rng, len(t), low, rng.uniform(low + 0.1, 0.8))


def _rough_stretch(t: Floats, rng: Generator) -> Floats:
    start = rng.uniform(0, 0.7)
    inside = (t > start) & (t < start + rng.uniform(0.15, 0.6))
    return np.cumsum(inside * rng.standard_normal(len(t))) + np.sin(5 * t)


def _white_burst(t: Floats, rng: Generator) -> Floats:
    return gauss((t - rng.uniform(0.1, 0.9)) / rng.uniform(0.03, 0.2)) * rng.standard_normal(len(t))


def _from(*makers: Callable[[Floats, Generator], Floats]) -> Callable[[Floats, Generator], Floats]:
    return lambda t, rng: makers[rng.integers(len(makers))](t, rng)


SIGNALS = {
    **{kind: _from(*makers) for kind, makers in suites.FAMILIES.items()},
    "burst": _burst,
    "rough stretch": _rough_stretch,
    "white burst": _white_burst,
}
NOISES = ("white", "varying", "shot", "counts", "coloured", "rounded", "heavy-tailed")


def _in_noise(kind: str, truth: Floats, rng: Generator) -> tuple[Floats, Floats]:
    """The truth, which counts need to be positive, and the data. The noise is about 1."""
    n, above = len(truth), truth - truth.min() + 0.05 * np.ptp(truth)
    noise = rng.standard_normal(n)
    if kind == "counts":
        rate = above * above.mean()
        return rate, rng.poisson(rate).astype(float)
    if kind == "rounded":
        return truth, 2 * np.round((truth + 0.8 * noise) / 2)
    if kind == "varying":
        noise *= rng.uniform(2, 8) ** np.linspace(-0.7, 0.3, n)[:: rng.choice([-1, 1])]
    elif kind == "shot":
        noise *= np.sqrt(above / above.mean())
    elif kind == "coloured":
        noise = _autoregressive(rng.standard_normal(n + 100), rng.uniform(0.1, 0.9))
    elif kind == "heavy-tailed":
        noise = rng.standard_t(4, n) / np.sqrt(2)
    return truth, truth + noise


def drawn(seed: int, draw: int) -> tuple[tuple[str, str, int, float], Floats, Floats]:
    """One input of the search: its signal, noise, length and SNR; the truth; and the data."""
    rng = default_rng([2030, seed, draw])
    signal, noise = (str(rng.choice(names)) for names in (list(SIGNALS), NOISES))
    n, snr = int(rng.choice(_LENGTHS)), 10 ** rng.uniform(-0.3, 2)
    while not np.ptp(truth := SIGNALS[signal](np.linspace(0, 1, n), rng)):
        pass
    return (signal, noise, n, snr), *_in_noise(noise, snr * truth / truth.std(), rng)


def search(seed: int) -> None:
    """Random signals, noises, lengths and SNRs. Each error is over that draw's own noise."""
    results = []
    for draw in range(_SEARCHED):
        case, truth, y = drawn(seed, draw)
        results.append((*case, mse(mw.denoise(y), truth) / mse(y, truth)))
    signals, noises, lengths, snrs, errors = map(np.array, zip(*results, strict=True))
    can_tell = signals != "white burst"
    long = can_tell & (lengths >= 100)
    groups = {
        LONG: long,
        **{f"… {_LABELS.get(k, k)}": long & (signals == k) for k in SIGNALS},
        **{f"… in {_LABELS.get(k, k)} noise": long & (noises == k) for k in NOISES},
        SHORT: can_tell & (lengths >= 30) & ~long,
        "10 or 16 samples, SNR below 5": can_tell & (lengths < 30) & (snrs < 5),
        "10 or 16 samples, SNR above 5": can_tell & (lengths < 30) & (snrs >= 5),
        WHITE: ~can_tell,
    }
    rows = [
        [name, len(some), np.median(some), *(int(np.sum(some > a)) for a in (1.2, 2)), some.max()]
        for name, chosen in groups.items()
        if len(some := errors[chosen])
    ]
    method = f"""It draws {_SEARCHED} inputs at random: {len(SIGNALS)} kinds of signal,
        {len(NOISES)} of noise, {_LENGTHS[0]} to {_LENGTHS[-1]} samples, and SNRs from 0.5 to 100.
        The dotted rows divide the first one by signal, and again by noise. White bursts count in
        the last row alone."""
    show("The search", ["", "Draws", "Median", "Above 1.2", "Above 2", "Worst"], rows, method)
    say("""**Where we lose.** In long curves, the harm is mostly to rough or textured signals with
        little noise. Many short curves are too quick for their sampling, so that they look white,
        and so does a white burst. There the harm has no limit: it grows with the square of the SNR.
        Give `sigma` whenever you can.""")


def harm(seed: int) -> None:
    say("""With no `sigma` there is no guarantee, since signal can be taken for noise. Each figure
        is a mean squared error over the raw data's, so above 1 is harm.""")
    search(seed)
    of_bursts()
    of_colour()
    of_short_curves()
    of_broad_suite(seed)
