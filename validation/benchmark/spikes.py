"""What `despike=True` removes, what it keeps and how long it takes; and when the notice appears."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pywt
from numpy.random import Generator, default_rng
from scipy.ndimage import gaussian_filter1d, median_filter
from scipy.signal import bessel, butter, lfilter, savgol_filter

import minimaxwave as mw

from . import laboratory, suites
from .speed import BY_CPU, time_ratio
from .suites import Floats
from .tables import say, score, show

SAMPLES = 1024
_RAY = (0.4, 1, 0.6)
despike = partial(mw.denoise, despike=True)


def _hits(rng: Generator, n: int, rate: float, low: float, high: float) -> Floats:
    return (rng.random(n) < rate) * rng.uniform(low, high, n)


# Each takes standard noise to noise whose core still has a level of about 1.
KINDS: dict[str, Callable[[Generator, Floats], Floats]] = {
    "normal": lambda rng, e: e,
    "student": lambda rng, e: rng.standard_t(3, len(e)),
    "outliers": lambda rng, e: e * np.where(rng.random(len(e)) < 0.05, 10, 1),
    "spikes": lambda rng, e: e + _hits(rng, len(e), 0.01, 8, 60),
    "wide": lambda rng, e: e + np.convolve(_hits(rng, len(e), 0.005, 15, 100), _RAY, "same"),
    "cauchy": lambda rng, e: rng.standard_cauchy(len(e)),
}


def with_noise(truth: Floats, kind: str, key: list[int]) -> Floats:
    rng = default_rng(key)
    return truth + KINDS[kind](rng, rng.standard_normal(len(truth)))


def spiked(kind: str, draws: int = 3) -> Iterator[tuple[Floats, list[Floats]]]:
    """The six curves at an SNR of 3."""
    for index, name in enumerate(suites.SIX_CURVES):
        truth = pywt.data.demo_signal(name, SAMPLES)
        truth *= 3 / truth.std()
        yield truth, [with_noise(truth, kind, [2027, index, draw]) for draw in range(draws)]


def spiked_broadly(kind: str, seed: int) -> Iterator[tuple[Floats, list[Floats]]]:
    """Every third curve of the broad suite."""
    for index, case in list(enumerate(suites.broad_suite(seed, rows=1)))[::3]:
        yield case.truth, [with_noise(case.truth, kind, [2027, seed, index])]


def after_hampel(y: Floats, limit: float = 3.5) -> Floats:
    """A sample `limit` noise levels from the running median of seven gives way to that median."""
    medians = median_filter(y, 7, mode="mirror")
    level = np.median(np.abs(np.diff(y))) * 1.4826 / np.sqrt(2)
    return mw.denoise(np.where(np.abs(y - medians) > limit * level, medians, y))


def spikes(seed: int) -> None:
    say("""Errors are geometric means of mean squared errors, over the variance of the noise's core.
        The kinds of noise are:

        - Student and Cauchy: Student's t with 3 degrees of freedom, and with 1.
        - Outliers: 5% of the samples have ten times the noise.
        - Spikes: 1% of the samples are raised by 8 to 60 noise levels.
        - Wide: 0.5% are the top of a ray three samples wide, and 15 to 100 high.

        `despike=True` predicts each sample from its neighbours, and examines a window around each
        that is far off. A mixture of Gaussian processes stands for the signal there: smooth, rough,
        steps, kinks, lines, pulses, and the signal's own texture. The hypotheses that none, one or
        more samples are spikes are weighed by how common such spikes and features are in the other
        windows. A sample whose posterior exceeds one half is a spike, and in doubt it is moved only
        part of the way. Colours, and the slices of a volume, are judged one by one.""")
    errors(seed)
    told_apart(seed)
    notices(seed)
    transits(seed)
    long_jumps(seed)
    after_a_filter(seed)
    hot_pixels()
    times()


def errors(seed: int) -> None:
    hampel = {f"After Hampel, at {k}": partial(after_hampel, limit=k) for k in (2.5, 3.5)}
    methods = {"Default": mw.denoise, **hampel, "`despike=True`": despike}
    on_six = f"""They have {SAMPLES} samples and an SNR of 3. Hampel's filter replaces what lies so
        many noise levels from a running median of seven, and the default follows it."""
    on_broad = """Every third curve of [that suite](broad.md). It has pulses and peaks under two
        samples wide, so the option costs something even with no spikes."""
    for title, cases, text in (
        ("The six test curves", spiked, on_six),
        ("The broad suite", partial(spiked_broadly, seed=seed), on_broad),
    ):
        rows = (
            [name, *(score([_error(method, *case) for case in cases(kind)]) for kind in KINDS)]
            for name, method in methods.items()
        )
        show(title, ["", *map(str.capitalize, KINDS)], rows, text)


def _error(method: Callable[[Floats], Floats], truth: Floats, noisy: list[Floats]) -> float:
    return float(np.mean([(method(y) - truth) ** 2 for y in noisy]))


def told_apart(seed: int, draws: int = 24) -> None:
    """One feature at a time, at a random place on a smooth curve."""
    t, heights = np.arange(SAMPLES), (8, 16, 50)

    def line(width: float, rng: Generator, at: int) -> Floats:
        return 0.5 ** ((2 * (t - at - rng.random()) / width) ** 2)

    def run(length: int, rng: Generator, at: int) -> Floats:
        shape = rng.choice([-1, 1]) * rng.uniform(0.5, 1, SAMPLES)
        return shape * (at <= t) * (t < at + length)

    def share_marked(feature: Callable[[Generator, int], Floats], height: float) -> str:
        marked = 0
        for draw, (_, y) in enumerate(laboratory.sloped("bands", SAMPLES, 5, draws, seed)):
            rng = default_rng([seed, draw])
            added = height * feature(rng, rng.integers(20, SAMPLES - 20))
            marked += mw.fit(y + added, despike=True).spikes[np.abs(added).argmax()]
        return f"{marked / draws:.0%}"

    features = {f"A jagged run of {length}": partial(run, length) for length in (1, 3, 5)}
    features |= {f"A line {width} wide": partial(line, width) for width in (1.5, 2, 2.5, 3, 4)}
    rows = ([name, *(share_marked(f, h) for h in heights)] for name, f in features.items())
    method = """How often one feature, alone on a smooth curve, is taken for a spike. The lines are
        Gaussian, with their widths at half height. A run's samples lie between half the height and
        all of it."""
    show("Spike or line?", ["Height, in noise levels", *map(str, heights)], rows, method)


def notices(seed: int) -> None:
    def share(curves: list[Floats]) -> str:
        return f"{np.mean([_is_noticed(y) for y in curves]):.0%} of {len(curves)}"

    rows = [["The broad suite, clean", share([c.noisy[0] for c in suites.broad_suite(seed, 1)])]]
    for kind in KINDS:
        rows.append([f"Six curves, {kind}", share([y for _, ys in spiked(kind, 6) for y in ys])])
    show("The notice", ["", "Runs that suggest `despike`"], rows)


def _is_noticed(y: Floats) -> bool:
    return "seem to be spikes" in " ".join(mw.fit(y).summary().split())


def transits(seed: int, draws: int = 8) -> None:
    t, depths = np.arange(2000), (5, 8, 12, 50)
    star, dips = 10 * np.sin(t / 90), t % 170 // 4 == 20

    def kept(depth: float, kind: str, despike: bool | str) -> str:
        curves = [with_noise(star - depth * dips, kind, [seed, draw]) for draw in range(draws)]
        left = star - mw.denoise(curves, axis=1, despike=despike)
        return f"{left[:, dips].mean() / depth:.0%}"

    runs = {"No rays": ("normal", False), "`despike=True`": ("spikes", True)}
    runs['`despike="up"`'] = "spikes", "up"
    rows = ([name, *(kept(depth, *run) for depth in depths)] for name, run in runs.items())
    method = "The share of its depth that a dip of four samples keeps, among cosmic rays."
    show("Transits", ["Depth, in noise levels", *map(str, depths)], rows, method)


def long_jumps(seed: int, draws: int = 6) -> None:
    heights, n = (10, 20, 50, 200), 1500

    def removed(turn: float, speed: float, height: float, width: int) -> str:
        gone = []
        for draw in range(draws):
            rng = default_rng([seed, draw])
            velocity = gaussian_filter1d(rng.standard_normal(n), turn)
            track, offsets = np.cumsum(speed * velocity / velocity.std()), np.zeros(n)
            starts = np.arange(0, n, 150) + rng.integers(10, 120, n // 150)
            jumps = [slice(start, start + rng.integers(6, 11)) for start in starts]
            for jump in jumps:
                offsets[jump] = rng.choice([-height, height])
            y = track + offsets + rng.standard_normal(n)
            error = np.abs(despike(y, spike_width=width) - track)
            gone += [error[jump].max() < height / 2 for jump in jumps]
        return f"{np.mean(gone):.0%}"

    animals = {"Slow": (30, 1), "Quick": (10, 3), "Darting": (4, 3)}
    rows = (
        [name, width, *(removed(*motion, height, width) for height in heights)]
        for name, motion in animals.items()
        for width in (5, 10)
    )
    header = ["Animal", "`spike_width`", *map(str, heights)]
    method = """A tracker jumps to the wrong place for six to ten frames, once in every 150. This is
        the share of jumps that are removed, by their height in noise levels."""
    show("Long jumps", header, rows, method)


FILTERS: dict[str, Callable[[Floats], Floats]] = {
    "Bessel": partial(lfilter, *bessel(4, 0.2, norm="mag")),
    "Butterworth": partial(lfilter, *butter(6, 0.35)),
    "One pole": partial(lfilter, [0.25], [1, -0.75]),
    "Moving mean": partial(lfilter, np.ones(4), 4),
    "Gaussian": partial(gaussian_filter1d, sigma=2),
    "Savitzky-Golay": partial(savgol_filter, window_length=11, polyorder=2),
}


def after_a_filter(seed: int) -> None:
    def row(name: str) -> list[str]:
        rng, counts = default_rng(seed), []
        gain = np.linalg.norm(FILTERS[name](np.eye(201)[100]))
        for family in laboratory.FAMILIES:
            for snr in (5, 50):
                for truth, y in laboratory.sloped(family, SAMPLES + 64, snr, 2, seed):
                    y = FILTERS[name](truth[0] + (y - truth[0]) / gain)[64:]
                    y += rng.normal(0, 0.02, SAMPLES)
                    hits = _hits(rng, SAMPLES, 0.005, 8, 30)
                    clean, hit = (mw.fit(each, despike=True).spikes for each in (y, y + hits))
                    spiked = hits > 0
                    found, false = hit[spiked].sum(), hit[~spiked].sum()
                    counts.append([found, spiked.sum(), false, clean.sum(), _is_noticed(y)])
        found, spikes, *others = np.sum(counts, axis=0)
        return [name, f"{found} of {spikes}", *(f"{each} in {len(counts)}" for each in others)]

    header = ["", "Spikes found", "Other samples marked", "Marked, if clean", "Notices, if clean"]
    method = """The curve and its noise pass a filter, and spikes of 8 to 30 noise levels come after
        it. The last three columns are totals, in so many curves."""
    show("In filtered noise", header, map(row, FILTERS), method)


def hot_pixels() -> None:
    def row(sigma: int, rate: float) -> list[object]:
        rng, risks = default_rng(2027), []
        for clean, _ in suites.photographs():
            noise = rng.standard_normal(clean.size) + _hits(rng, clean.size, rate, 8, 60)
            y = clean + sigma * noise.reshape(clean.shape)
            risks.append([np.mean((f(y, axis=(0, 1)) - clean) ** 2) for f in (mw.denoise, despike)])
        return [sigma, f"{rate:.1%}", *score(risks) / sigma**2]

    rows = (row(sigma, rate) for sigma in (25, 3) for rate in (0, 0.005))
    header = ["Noise level", "Hot pixels", "Default", "`despike=True`"]
    show("Three photographs", header, rows)
    say("""**Where we lose.** In a photograph with little noise, specks and fine grain are taken for
        spikes.""")


def times() -> None:
    def row(name: str, y: Floats, **options: object) -> list[object]:
        return [name, *time_ratio(*(partial(f, y, **options) for f in (despike, mw.denoise)))]

    rng, rows = default_rng(2027), []
    for n in SAMPLES, 2**16:
        for kind in "normal", "spikes", "cauchy":
            y = with_noise(mw.simulation.curve("Doppler", n), kind, [2027])
            rows.append(row(f"{n} samples, {kind}", y))
    truth = mw.simulation.curve("Doppler", SAMPLES)
    scans = np.array([with_noise(truth, "spikes", [2027, scan]) for scan in range(20)])
    rows.append(row(f"20 scans of {SAMPLES}, spikes", scans, repeats=0))
    _, image = next(suites.photographs())
    image += 25 * _hits(rng, image.size, 0.005, 8, 60).reshape(image.shape)
    rows.append(row("A photograph, 0.5% hot pixels", image, axis=(0, 1)))
    method = f"""{BY_CPU} The default is itself slower on data with spikes, since it tries other
        noise models."""
    show("Time", ["", "`despike=True`, ms", "Default, ms", "Over the default's"], rows, method)
