"""Real recordings, where other scans, or the other half of each count, stand for the truth."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from numpy.random import default_rng
from scipy.signal import savgol_filter

import minimaxwave as mw
from minimaxwave import io

from .laboratory import whittaker
from .pooling import pooled, shrunk_svd
from .suites import Floats
from .tables import left_out, say, show, where_we_lose

SAMPLES = Path(__file__).parents[3] / "shared" / "samples"
_RAMAN, _WITH_A_RAY = "Raman scans", 13  # and that scan's row
_KNOWN = {"Patch-clamp sweeps": "patch_clamp_sweeps.npy", _RAMAN: "raman_scans.npy"}
_GAMMA, _STREAK = SAMPLES / "gamma.Spe", SAMPLES / "streak_counts.npy"
_MOST_SCORED = 30  # scans of each recording, to bound the time
_LONGEST = 4096  # samples; Whittaker's smoother is found by a dense decomposition
_RIVALS = ["Best Savitzky-Golay", "Best Whittaker", "Whittaker, cross-validated"]


def against_the_others(scans: Floats, denoise: Callable[[Floats], Floats]) -> Floats:
    """The error on each scan, over the raw scans' mean error.

    The truth is this scan's least-squares fit by the other scans' mean, their trend from first to
    last, an offset and a tilt. The noise that is left in that fit is taken off both errors.
    """
    errors, line = [], np.vander(np.linspace(-1, 1, scans.shape[1]), 2)
    for index, y in enumerate(scans[:_MOST_SCORED]):
        others = np.delete(scans, index, axis=0)
        shares = np.vander(np.linspace(-1, 1, len(others)), 2)  # of each, in the trend and the mean
        design = np.column_stack((others.T @ shares, line))
        amounts = np.linalg.lstsq(design, y)[0]
        ours, raw = (np.mean((each - design @ amounts) ** 2) for each in (denoise(y), y))
        left = np.sum((shares @ amounts[:2]) ** 2)  # in units of one scan's noise variance
        errors.append(np.array([ours, raw]) - raw * left / (1 + left))
    ours, raw = np.transpose(errors)
    return ours / raw.mean()


def _scans(path: Path) -> Floats:
    scans = np.load(path)
    is_real = scans.dtype.kind in "fiu" and np.isfinite(scans).all()
    if not is_real or scans.ndim != 2 or len(scans) < 4 or scans.shape[1] < 32:
        raise SystemExit(f"{path} must hold 4 or more rows of 32 or more finite numbers.")
    return scans[:, :_LONGEST].astype(float)


def _errors(scans: Floats) -> list[Floats]:
    def best(denoisers: list[Callable[[Floats], Floats]]) -> Floats:
        return min((against_the_others(scans, each) for each in denoisers), key=np.mean)

    windows = 2 * np.unique(np.geomspace(1, scans.shape[1] / 4, 25).astype(int)) + 1
    filters = [(w, order) for w in windows for order in (0, 2, 4) if order < w]
    penalties = [(order, p) for order in (1, 2, 3) for p in np.logspace(-2, 12, 43)]
    return [
        best([mw.denoise]),
        best([partial(mw.denoise, sigma="correlated")]),
        best([partial(savgol_filter, window_length=w, polyorder=k) for w, k in filters]),
        best([partial(whittaker, order=order, penalty=p) for order, p in penalties]),
        best([partial(whittaker, order=order) for order in (1, 2, 3)]),
    ]


def _show(title: str, recorded: dict[str, Floats], method: str) -> None:
    rows, means = [], []
    for name, scans in recorded.items():
        errors = np.array(_errors(scans))
        means.append(errors.mean(axis=1))
        spreads = errors.std(axis=1, ddof=1) / errors.shape[1] ** 0.5
        cells = (
            f"{mean:.3f} ± {spread:.3f}" for mean, spread in zip(means[-1], spreads, strict=True)
        )
        rows.append([f"{name}, {len(scans)} of {scans.shape[1]}", *cells])
    show(title, ["", "No options", '`"correlated"`', *_RIVALS], rows, method)
    ours, _, *theirs = np.transpose(means)
    where_we_lose(recorded, ours, dict(zip(_RIVALS, theirs, strict=True)))


def repeated(paths: dict[str, Path]) -> None:
    recorded = {name: _scans(path) for name, path in paths.items()}
    if (spiked := recorded.get(_RAMAN)) is not None:
        recorded[_RAMAN] = np.delete(spiked, _WITH_A_RAY, axis=0)
    method = f"""Each scan is denoised alone, up to {_MOST_SCORED} of them. The other scans stand
        for the truth: their mean and their trend from first to last are fitted to this scan, with
        an offset and a tilt, and the noise that is left in that fit is taken off. Without the
        trend, the bleaching of the Raman tissue would count as noise, and outweigh it. A figure is
        the mean squared error over the raw scans', with its standard error between scans. Whatever
        else differs between scans counts as noise, and noise that they all share counts as signal.

        The best Savitzky-Golay filter has the window and degree, and the best Whittaker smoother
        the penalty and order, that score best on these very scans, which a user with one scan could
        not know. The last column is what that user would get: generalised cross-validation on each
        scan, at the best order. The sweeps have two tall, sharp transients, which any fixed
        smoother blurs, so its best setting does almost nothing. One Raman scan has a cosmic ray,
        and is left for the next table."""
    _show("Repeated scans", recorded, method)
    if spiked is not None:
        method = "The default keeps the ray, as it would a narrow line, and a smoother blurs it."
        _show("With the cosmic ray", {_RAMAN: spiked}, method)
        despiked = against_the_others(spiked, partial(mw.denoise, despike=True)).mean()
        say(f"With `despike=True` our figure is {despiked:.3f}.")


def gamma(splits: int = 10) -> None:
    counts = io.read(_GAMMA.read_bytes(), io.Options()).parts[0].values[:, 0].astype(int)
    risks = []
    for seed in range(splits):
        half = default_rng(seed).binomial(counts, 0.5)
        other, weights = counts - half, 1 / (1 + np.convolve(half, np.ones(31) / 31, "same"))
        risks.append(weights @ ((mw.denoise(half) - other) ** 2 - other) / (weights @ other))
    method = f"""Each count is split at random. The two halves are independent, so one is denoised
        and the other scores it. The error is over the raw half's, with each channel weighted by its
        inverse variance, in {splits} splits of {len(counts):,} channels."""
    row = [np.mean(risks), min(risks), max(risks)]
    show("A germanium detector's counts", ["Mean", "Least", "Greatest"], [row], method)


def streak(splits: int = 2) -> None:
    counts = np.load(_STREAK).astype(int)

    def scaled_svd(y: Floats) -> Floats:
        levels = np.sqrt(np.outer(y.mean(axis=1), y.mean(axis=0)) / y.mean())
        return levels * shrunk_svd(y / levels)

    methods = {
        "Pooled": pooled,
        "Each row alone": partial(mw.denoise, axis=1),
        "As an image": mw.denoise,
        "Shrunk SVD": scaled_svd,
    }
    errors = np.zeros(len(methods))
    for seed in range(splits):
        half = default_rng(seed).binomial(counts, 0.5)
        other = counts - half
        errors += [np.mean((f(half) - other) ** 2) / other.mean() - 1 for f in methods.values()]
    method = """It has about one count a pixel, and is scored by splitting too, with no weights.
        That adds the same unknown offset to each figure. The SVD is shrunk as in
        [Pooling](pooling.md), after scaling the rows and columns to one noise level."""
    show("A streak image of counts", methods, [(errors / splits).tolist()], method)


def recordings(folder: Path | None) -> None:
    """`folder` holds further recordings as .npy files, with one scan in each row."""
    say("""These are other people's files, and are not in the repository; the benchmark looks for
        them in `../shared/samples`. The sweeps are from pyABF, the Raman scans from ORPL, the
        detector's counts from becquerel, and the streak image from LumiSpy's demos. To score
        your own, add `--recordings FOLDER`, with one scan in each row of each `.npy` file.""")
    paths = {name: SAMPLES / file for name, file in _KNOWN.items()}
    if folder and not (theirs := sorted(folder.glob("*.npy"))):
        raise SystemExit(f"There is no .npy file in {folder}.")
    paths |= {path.stem: path for path in theirs} if folder else {}
    if present := {name: path for name, path in paths.items() if path.exists()}:
        repeated(present)
    for path, table in (_GAMMA, gamma), (_STREAK, streak):
        if path.exists():
            table()
    for path in *paths.values(), _GAMMA, _STREAK:
        if not path.exists():
            left_out(f"{path.name} is absent.")
