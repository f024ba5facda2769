"""The scikit-learn transformer, beside PCA, and before partial least squares (PLS)."""

import time
from functools import partial

import numpy as np
from numpy.random import default_rng
from scipy.signal import savgol_filter
from sklearn.cross_decomposition import PLSRegression
from sklearn.model_selection import GridSearchCV

import minimaxwave as mw
from minimaxwave.sklearn import Denoiser

from .laboratory import FAMILIES
from .pooling import BATCHES, batch
from .suites import Floats, mse
from .tables import say, show

_WINDOWS = (5, 9, 15, 25)  # of the quadratic Savitzky-Golay filter, in samples


def best_pca(training: Floats, new: Floats, truth: Floats) -> Floats:
    """The new curves on the training curves' components, with the rank that the truth favours."""
    mean = training.mean(axis=0)
    components = np.linalg.svd(training - mean, full_matrices=False)[2]
    scores, true_scores = (new - mean) @ components.T, (truth - mean) @ components.T
    gains = np.sum(true_scores**2 - (scores - true_scores) ** 2, axis=0)
    rank = np.argmax(np.cumsum(np.append(0, gains)))
    return mean + scores[:, :rank] @ components[:rank]


def new_curves(seed: int) -> None:
    """To save time, only 20 curves are denoised alone, and only 20 are unlike."""
    rows, (strange, unlike) = [], batch("unrelated", 3, 20, seed=seed + 1)
    for name in BATCHES:
        truth, y = batch(name, 3, seed=seed)
        first, second = default_rng(seed).permutation(len(y)).reshape(2, -1)
        second = second[:20] if name == "unrelated" else second
        start = time.process_time()
        denoiser = Denoiser().fit(y[first])
        middle = time.process_time()
        ours = mse(denoiser.transform(y[second]), truth[second])
        times = middle - start, 1000 * (time.process_time() - middle) / len(second)
        pca = mse(best_pca(y[first], y[second], truth[second]), truth[second])
        alone = mse(mw.denoise(y[second[:20]], axis=1), truth[second[:20]])
        odd = mse(denoiser.transform(unlike), strange)
        rows.append([name.capitalize(), ours, pca, ours / pca, alone, odd, *times])
    header = ["", "Denoiser", "Best PCA", "Over PCA's", "Each alone", "Unlike curves"]
    method = """`Denoiser` is trained on 200 curves of [Pooling's batches](pooling.md) at an SNR of
        3, and denoises the other 200. Errors are mean squares, in units of the noise's variance.
        The rank of the PCA is chosen by looking at the truth. "Each alone" is `denoise` on 20 of
        the new curves, and "Unlike curves" are 20 that share nothing with the training set."""
    show("New curves", [*header, "Fit, s", "Each curve, ms"], rows, method)
    alone = mse(mw.denoise(unlike, axis=1), strange)
    say(f"**Where we lose.** On the unlike curves, plain `denoise` has an error of {alone:.3f}.")


def _prediction_error(training: Floats, new: Floats, amounts: Floats) -> tuple[float, float]:
    """The mean squared error in cross-validation, which chooses the rank, and on new curves."""
    ranks = {"n_components": range(1, 9)}
    search = GridSearchCV(PLSRegression(scale=False), ranks, scoring="neg_mean_squared_error")
    search.fit(training, amounts[: len(training)])
    return -search.best_score_, mse(search.predict(new), amounts[len(training) :])


def _assay(count: int, snr: float, key: list[int]) -> list[float]:
    rng, t = default_rng(key), np.arange(256) / 256
    amounts = rng.dirichlet(np.ones(4), count + 200)
    truth = amounts @ np.array([FAMILIES["lines"](rng, t) for _ in range(4)])
    y = truth * snr / truth.std() + rng.standard_normal(truth.shape)
    training, new, denoiser = y[:count], y[count:], Denoiser()
    error = partial(_prediction_error, amounts=amounts[:, 0])
    ours = error(denoiser.fit_transform(training), denoiser.transform(new))
    smoothed = min(error(*(savgol_filter(a, w, 2) for a in (training, new))) for w in _WINDOWS)
    return [ours[1], smoothed[1], error(training, new)[1]]


def before_regression(seed: int, draws: int = 4) -> None:
    rows = []
    for count in (30, 200):
        for snr in (1, 3, 10):
            errors = [_assay(count, snr, [seed, count, snr, draw]) for draw in range(draws)]
            rows.append([count, snr, *np.sqrt(np.mean(errors, axis=0)).tolist()])
    header = ["Training spectra", "SNR", "Denoiser", "Savitzky-Golay", "No denoising"]
    method = f"""The root mean squared error of one share in mixtures of four spectra, as partial
        least squares (PLS) predicts it in 200 new ones, over {draws} draws. Cross-validation
        chooses the rank, and the window of the quadratic Savitzky-Golay filter. With few, noisy
        training spectra denoising helps. With many, PLS averages the noise away itself."""
    show("Before PLSRegression", header, rows, method)


def transformer(seed: int = 1) -> None:
    new_curves(seed)
    before_regression(seed)
