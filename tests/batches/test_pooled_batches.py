"""`pool=True`, as its users meet it. One small wavelet keeps the tests quick."""

import pickle
from functools import partial

import dask.array
import joblib
import numpy as np
import pandas as pd
import pytest

import minimaxwave as mw
from minimaxwave.pooling import layout
from tests.helpers import mse, words
from validation.benchmark.laboratory import FAMILIES
from validation.benchmark.pooling import RARE, batch, shrunk_svd

QUICK = {"axis": -1, "wavelet": "db2", "shifts": 2}
denoise, fit = (partial(each, pool=True, **QUICK) for each in (mw.denoise, mw.fit))
TRUTH, NOISY = batch("kinetics", 3, 64, 64)


@pytest.fixture
def small_tiles(monkeypatch):
    monkeypatch.setattr(layout, "_TILE_ROWS", (16, 16))
    monkeypatch.setattr(layout, "_SAMPLE_ROWS", (40, 40))


def test_a_rare_peak_survives_where_the_svd_erases_it():
    truth, y = batch("rare", 2, 200, 256)
    estimate, svd = denoise(y), shrunk_svd(y)
    assert mse(estimate, truth) < 0.8 * mse(svd, truth)
    assert mse(estimate[RARE], truth[RARE]) < 0.6 * mse(svd[RARE], truth[RARE])


def test_the_fit_keeps_its_meaning():
    result = pickle.loads(pickle.dumps(fit(NOISY, sigma=1.0)))
    error = mse(result.estimate, TRUTH)
    assert error < mse(shrunk_svd(NOISY), TRUTH)
    assert error / 2 < result.risk.mean() < 2.5 * error
    low, high = result.band()
    assert np.mean((low <= TRUTH) & (high >= TRUTH)) > 0.9
    assert np.mean(high - low) < 8 * error**0.5
    assert "2 components" in words(result)
    assert "neighbouring curves predict each other" in words(result)
    assert result.guarantee.minimax
    assert "whole batch" in result.guarantee.reason
    assert "weighted" not in result.guarantee.reason
    assert "cross-fitting" in result.citation()


def test_order_counts_only_where_the_data_bear_it_out(rng):
    result = fit(rng.permutation(NOISY))
    assert "neighbouring" not in words(result)
    assert "estimated" in result.guarantee.reason
    assert result.sigma == pytest.approx(1, abs=0.05)


def test_unrelated_curves_are_denoised_alone():
    y = batch("unrelated", 5, 16, 256)[1]
    result = fit(y)
    np.testing.assert_array_equal(result.estimate, mw.denoise(y, **QUICK))
    assert "denoised alone" in words(result)


def test_only_a_related_batch_is_told_of_the_option():
    related, unrelated = (batch(name, 3, 16, 128)[1] for name in ("kinetics", "unrelated"))
    assert "pool=True" in words(mw.fit(related, **QUICK))
    assert "pool" not in words(mw.fit(unrelated, **QUICK))


def test_dask_and_workers_give_the_same_numbers(small_tiles, rng):
    cube, bars = np.moveaxis(NOISY.reshape(8, 8, 64), -1, 1), rng.uniform(0.9, 1.1, (8, 64, 1))
    expected = denoise(cube, axis=1, sigma=bars)
    assert mse(np.moveaxis(expected, 1, -1).reshape(64, 64), TRUTH) < 0.15
    reads = []
    lazy = dask.array.from_array(cube, (3, 20, 5))
    lazy = lazy.map_blocks(lambda block: reads.append(block.size) or block, meta=lazy._meta)
    np.testing.assert_array_equal(denoise(lazy, axis=1, sigma=bars).compute(), expected)
    assert sum(reads) == 3 * cube.size
    with joblib.parallel_config("threading"):
        np.testing.assert_array_equal(denoise(cube, axis=1, sigma=bars, n_jobs=2), expected)


def test_each_curve_keeps_its_own_facts_across_tiles(small_tiles):
    levels = np.linspace(0.5, 2, 64)
    levels[5] = 0
    y = TRUTH + levels[:, None] * (NOISY - TRUTH)
    y[20, 30] += 100
    result = fit(y.reshape(8, 8, 64), sigma=levels.reshape(8, 8), despike=True)
    np.testing.assert_allclose(result.sigma.ravel(), levels)
    np.testing.assert_array_equal(result.estimate[0, 5], y[5])
    assert np.argwhere(result.spikes).tolist() == [[2, 4, 30]]
    assert abs(result.estimate[2, 4, 30] - TRUTH[20, 30]) < 2
    assert not result.guarantee


def test_positions_gaps_and_labels(rng):
    order, x = rng.permutation(64), np.arange(64.0)
    x[11] = x[10]
    y = np.where(rng.random(NOISY.shape) < 0.1, np.nan, NOISY)
    y[:, 0], y[:, 40], y[0, 1] = np.nan, np.nan, NOISY[0, 1]
    table = pd.DataFrame(y[:, order].T, index=x[order])
    result = fit(table, axis=0, x="index", nan_policy="fill", sigma=1.0)
    assert result.guarantee
    assert result.estimate.index.equals(table.index)
    estimate = result.estimate.to_numpy().T[:, np.argsort(order)]
    assert np.isnan(estimate[:, 0]).all()
    np.testing.assert_array_equal(estimate[:, 10], estimate[:, 11])
    gaps = np.isnan(y) & ~np.isnan(estimate)
    assert gaps[:, 40].all()
    assert mse(estimate[gaps], TRUTH[gaps]) < 0.3


def test_ties_that_disagree_keep_their_own_estimates(rng):
    truth = TRUTH[::4] + 1.5 * np.outer(rng.choice([-1, 1], 16), (-1) ** np.arange(64))
    result = fit(truth + (NOISY - TRUTH)[::4], x=np.arange(64) // 2, sigma=1.0)
    assert "each kept its own estimate" in words(result)
    assert mse(result.estimate, truth) < 1


def test_complex_repeats_in_single_precision(rng):
    truth = TRUTH[::4] * np.exp(0.5j)
    scans = truth + rng.standard_normal((2, *truth.shape, 2)) @ [1, 1j]
    estimate = denoise(scans.astype(np.complex64), repeats=0)
    assert estimate.dtype == np.complex64
    assert mse(estimate, truth) < 0.25


def test_a_masked_array_keeps_its_mask(rng):
    masked = np.ma.masked_array(NOISY[::4], rng.random((16, 64)) < 0.05)
    estimate = denoise(masked)
    np.testing.assert_array_equal(estimate.mask, masked.mask)
    assert np.ma.mean((estimate - TRUTH[::4]) ** 2) < 0.3


def test_the_derivative_is_pooled_too(rng):
    t, sizes = np.linspace(0, 9, 100), rng.normal(0, 3, (48, 1))
    y = sizes * np.sin(t) + rng.standard_normal((48, 100))
    result, slopes = fit(y, x=t), sizes * np.cos(t)
    alone = mw.fit(y[:6], axis=1, x=t).derivative()
    assert mse(result.derivative(), slopes) < 0.3 * mse(alone, slopes[:6])
    low, high = result.band(derivative=1)
    assert np.mean((low <= slopes) & (slopes <= high)) > 0.85


def test_a_spike_is_kept_and_named():
    y = NOISY.copy()
    y[20, 30] += 50
    result = fit(y)
    assert "spikes, at index (20, 30)." in words(result)
    assert result.estimate[20, 30] > y[20, 30] - 5


def test_spikes_of_one_sign_and_wide_ones():
    y = NOISY.copy()
    y[20, 20:34] += 40
    y[41, 30:32] -= 40
    result = fit(y, sigma=1.0, despike="up", spike_width=14)
    assert np.argwhere(result.spikes).tolist() == [[20, sample] for sample in range(20, 34)]
    assert np.abs(result.estimate[20] - TRUTH[20]).max() < 3
    assert (result.estimate[41, 30:32] < TRUTH[41, 30:32] - 35).all()


def test_sparse_counts_are_pooled(rng):
    rates = np.outer(np.ones(200), np.linspace(0.01, 0.03, 128))
    result = fit(rng.poisson(rates))
    assert result.noise_model == "counts"
    assert mse(result.estimate, rates) < 0.25 * rates.mean() / 128  # a row's own mean has 1


def test_sparse_counts_that_share_nothing_are_not(rng):
    rates = np.array([FAMILIES["elution"](rng, np.arange(256) / 256) for _ in range(16)])
    counts = rng.poisson(0.3 * rates / rates.mean())
    assert "changed nothing" in words(fit(counts, sigma="counts"))


def test_a_gap_in_every_curve_is_bridged_with_a_curve(rng):
    truth = np.outer(rng.uniform(50, 99, 16), np.sin(np.arange(64) / 6))
    y = truth + rng.standard_normal(truth.shape)
    y[:, 26:31] = np.nan  # around a trough, which a straight line would miss by 9
    assert np.abs(denoise(y, sigma=1.0, nan_policy="fill") - truth)[:, 28].mean() < 2


def test_data_without_noise_are_left_alone():
    np.testing.assert_array_equal(denoise(np.ones((8, 16))), 1)


@pytest.mark.parametrize(
    ("shape", "options", "message"),
    [
        ((64,), {}, "at least 8 curves"),
        ((7, 64), {}, "at least 8 curves"),
        ((16, 64), {"axis": None}, "axis=-1"),
        ((16, 3, 64), {"channels": 1}, "no channels"),
        ((16, 64), {"method": "visushrink"}, "Only the mixture"),
        ((16, 64), {"sigma": "counts"}, "whole numbers"),
    ],
)
def test_refusals(rng, shape, options, message):
    with pytest.raises(ValueError, match=message):
        denoise(rng.standard_normal(shape), **options)


def test_decays_of_photons_with_a_dark_tail_are_pooled(rng):
    rates = 1000 * np.exp(-np.arange(256) / rng.uniform(5, 10, (100, 1)))
    result = fit(rng.poisson(rates))
    assert result.noise_model == "counts"
    assert mse(result.estimate, rates) < 0.1 * rates.mean()


def test_bars_that_are_roots_of_the_counts_do_not_pull_the_estimate_down():
    rates = 4 + 10 * (TRUTH - TRUTH.min()) / np.ptp(TRUTH)
    counts = np.random.default_rng(0).poisson(rates).clip(1)
    result = fit(counts, sigma=np.sqrt(counts))
    assert not result.guarantee.minimax
    # Weights of 1 / count would lower the mean by about one count.
    assert abs(np.mean(result.estimate - rates)) < 0.2
    assert mse(result.estimate, rates) < 0.15 * mse(counts, rates)
