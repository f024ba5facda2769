"""`pool=True` where an instrument has filtered the noise."""

import pickle
from functools import partial

import numpy as np
import pytest
from scipy.signal import savgol_filter

import minimaxwave as mw
from tests.helpers import filtered_noise, mse, words

fit = partial(mw.fit, axis=-1, pool=True, wavelet="db2", shifts=2)
ROWS, N = 96, 256
SHAPES = np.exp(-(((np.arange(N) - np.array([[60], [130], [190]])) / 14) ** 2))
TRUTH = np.random.default_rng(0).uniform(0, 30, (ROWS, 3)) @ SHAPES


def best_pca(y):
    left, sizes, right = np.linalg.svd(y - y.mean(axis=0), full_matrices=False)
    ranks = range(1, 8)
    return min(mse(y.mean(axis=0) + left[:, :k] * sizes[:k] @ right[:k], TRUTH) for k in ranks)


def noisy(rng):
    return TRUTH + np.array([filtered_noise("butterworth", rng, N) for _ in TRUTH])


@pytest.mark.parametrize("told", ["nothing", "correlated", "blank"])
def test_it_is_level_with_the_best_pca(told, rng):
    blank = filtered_noise("butterworth", rng, 2000)
    options = {"correlated": {"sigma": "correlated"}, "blank": {"blank": blank}}.get(told, {})
    y = noisy(rng)
    result = fit(y, **options)
    assert (result.noise_model, bool(result.guarantee)) == ("coloured", False)
    assert ("keep it with sigma='constant'" in words(result)) == (told == "nothing")
    assert np.mean(result.sigma) == pytest.approx(1, abs=0.15)
    assert mse(result.estimate, TRUTH) < 1.1 * best_pca(y) < 0.3


def test_the_band_and_the_slope_allow_for_it(rng):
    y, slope = noisy(rng), np.gradient(TRUTH, axis=1)
    result = fit(y)
    low, high = result.band()
    assert np.mean((low < TRUTH) & (high > TRUTH)) > 0.9
    peer = min(mse(savgol_filter(y, w, 3, deriv=1), slope) for w in (11, 21, 31, 41))
    assert mse(result.derivative(), slope) < 0.5 * peer


def test_gaps_and_spikes(rng):
    y = noisy(rng)
    limit = 1.5 * best_pca(y)
    y[:, 1:-1][rng.random((ROWS, N - 2)) < 0.01] = np.nan
    y[5, 100] = y[40, 30] = 80
    result = fit(y, nan_policy="fill", despike=True)
    assert result.spikes[[5, 40], [100, 30]].all()
    assert mse(result.estimate, TRUTH) < limit


def test_the_transformer_stores_the_filter(rng):
    pytest.importorskip("sklearn")
    from minimaxwave.sklearn import Denoiser

    stored, y = pickle.dumps(Denoiser().fit(noisy(rng))), noisy(rng)
    assert mse(pickle.loads(stored).transform(y), TRUTH) < 1.1 * best_pca(y)


@pytest.mark.parametrize("own", ["nothing", "a walk", "a smooth process"])
def test_what_each_curve_has_of_its_own_is_kept(own, rng):
    white, smooth = rng.standard_normal(TRUTH.shape), noisy(rng) - TRUTH
    truths = {"a walk": TRUTH + 2 * white.cumsum(axis=1), "a smooth process": 20 * smooth}
    truth = truths.get(own, TRUTH)
    y = truth + rng.standard_normal(truth.shape)
    result = fit(y)
    assert result.noise_model != "coloured"
    assert mse(result.estimate, truth) < 1.2 * mse(y, truth)


def test_white_noise_with_many_gaps_is_not_taken_for_filtered(rng):
    y = TRUTH + rng.standard_normal(TRUTH.shape)
    y[:, 1:-1][rng.random((ROWS, N - 2)) < 0.1] = np.nan
    assert fit(y, nan_policy="fill").noise_model == "constant"


def test_tall_peaks_that_move_do_not_raise_the_level_under_a_blank(rng):
    centres = [60, 130, 190] + 3 * rng.standard_normal((40, 1, 3))
    peaks = np.exp(-(((np.arange(N)[:, None] - centres) / [5, 12, 4]) ** 2))
    truth = np.sum(peaks * rng.uniform(1e3, 3e3, centres.shape), axis=2)
    y = truth + [filtered_noise("butterworth", rng, N) for _ in truth]
    estimate = fit(y, blank=filtered_noise("butterworth", rng, 2000)).estimate
    assert mse(estimate, truth) < mse(y, truth)


def test_each_curve_may_have_a_level_of_its_own(rng):
    levels = rng.permutation(np.geomspace(0.5, 2, ROWS))
    result = fit(TRUTH + levels[:, None] * (noisy(rng) - TRUTH))
    assert np.quantile(np.abs(np.log(result.sigma / levels)), 0.9) < 0.25
