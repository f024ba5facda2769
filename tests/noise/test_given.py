import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import minimaxwave as mw
from minimaxwave.methods import METHODS
from minimaxwave.rules import ZhouHwang
from minimaxwave.simulation import curve
from tests.helpers import mse, words

N = 300
TRUTH = curve("HeaviSine", N)


@pytest.fixture
def bars(rng):
    return np.exp(0.7 * rng.standard_normal(N))


@pytest.fixture
def y(bars, rng):
    return TRUTH + bars * rng.standard_normal(N)


@pytest.mark.parametrize("method", METHODS)
class TestEveryMethod:
    def test_error_bars_help(self, method, y, bars):
        result = mw.fit(y, method, sigma=bars)
        assert mse(result.estimate, TRUTH) < 0.25 * mse(y, TRUTH)
        assert_array_equal(result.noise, bars)
        assert result.sigma == pytest.approx(np.sqrt(np.mean(bars**2)))
        assert result.guarantee.minimax is mw.fit(y, method, sigma=1).guarantee.minimax
        assert "weighted" in result.guarantee.reason or not result.guarantee

    def test_equal_error_bars_are_one_sigma(self, method, y):
        assert_array_equal(
            mw.denoise(y, method, sigma=np.full(N, 2)), mw.denoise(y, method, sigma=2)
        )

    @pytest.mark.parametrize(("scale", "offset"), [(1e-150, 0), (3, 1e6)])
    def test_it_follows_the_units(self, method, scale, offset, y, bars):
        moved = mw.denoise(scale * y + offset, method, sigma=scale * bars)
        assert_allclose((moved - offset) / scale, mw.denoise(y, method, sigma=bars), atol=1e-6)


def test_twelve_orders_of_magnitude(rng):
    bars = 10 ** rng.uniform(-6, 6, N)
    y = TRUTH + bars * rng.standard_normal(N)
    assert mse(mw.denoise(y, sigma=bars) / bars, TRUTH / bars) < 0.7


def test_the_risk_is_that_of_the_plain_squared_error(bars, rng):
    truth = curve("Bumps", N, 9)
    result = mw.fit(truth + bars * rng.standard_normal((40, N)), sigma=bars[None], axis=1)
    assert result.risk.mean() == pytest.approx(mse(result.estimate, truth), rel=0.3)


def test_a_map_for_an_image(rng):
    truth = np.add.outer(TRUTH[::6], TRUTH[::5]) + 100
    bars = np.linspace(0.3, 3, 60)[None]
    noisy = truth + bars * rng.standard_normal(truth.shape)
    result = mw.fit(noisy, sigma=bars)
    assert result.guarantee.minimax
    assert mse(result.estimate, truth) < 0.7 * mse(mw.denoise(noisy, sigma=result.sigma), truth)


@pytest.mark.parametrize("unknown", [np.nan, np.inf])
def test_an_unknown_error_bar_is_a_gap(unknown, y, bars):
    holed = np.where(np.arange(N) == 7, np.nan, y)
    expected = mw.denoise(holed, sigma=bars, nan_policy="omit")
    bars[7] = unknown
    assert_array_equal(mw.denoise(y, sigma=bars), expected)


def test_an_error_bar_of_zero_leaves_its_sample(y, bars):
    bars[[3, 99]] = 0
    result = mw.fit(y, sigma=bars)
    assert_array_equal(result.estimate[[3, 99]], y[[3, 99]])
    assert_array_equal(result.noise, bars)
    assert result.guarantee.minimax
    assert "2 samples have an error bar of zero" in words(result)


def test_a_negative_error_bar_is_named(y, bars):
    bars[41] = -1
    with pytest.raises(ValueError, match="negative at index 41"):
        mw.denoise(y, sigma=bars)


@pytest.mark.parametrize("rate", [1, 5, 30])
@pytest.mark.parametrize(
    "bars_of",
    [np.sqrt, lambda y: 0.5 * np.sqrt(4 * y).round(2), lambda y: np.sqrt(np.maximum(y, 1))],
)
def test_square_roots_of_the_data_do_not_bias_it(rate, bars_of, rng):
    counts = rng.poisson(rate * (1 + 0.5 * np.sin(np.arange(2000) / 150)))
    result = mw.fit(counts, sigma=bars_of(counts))
    assert result.estimate.mean() == pytest.approx(counts.mean(), abs=0.05)
    assert np.std(np.diff(result.estimate)) < 0.1 * np.std(np.diff(counts))
    assert "rise and fall" in result.guarantee.reason


def test_error_bars_that_follow_the_true_signal_keep_the_guarantee(rng):
    for name in ("Doppler", "Bumps", "Blocks"):
        rate = 50 * (curve(name, 1000) + 9)
        assert mw.fit(rng.normal(rate, rate**0.5), sigma=rate**0.5).guarantee.minimax


def test_labelled_error_bars_are_aligned(y, bars, rng):
    expected, shuffled = mw.denoise(y, sigma=bars), rng.permutation(N)
    index = pd.Index(np.arange(N) * 2, name="t")
    series, errors = pd.Series(y, index), pd.Series(bars, index).iloc[shuffled]
    assert_allclose(mw.denoise(series, sigma=errors), expected)
    assert_allclose(mw.denoise(series.to_frame("a"), sigma=errors.to_frame("a")).a, expected)
    assert_allclose(mw.denoise(xr.DataArray(series), sigma=xr.DataArray(errors)), expected)
    with pytest.raises(ValueError, match="no 0 along 'index'"):
        mw.denoise(series, sigma=errors.drop(0))


@pytest.mark.parametrize(
    ("method", "margin"),
    [
        ("mixture", "too high by up to 35%"),  # sqrt(2 / (1 + sqrt(2 / 300))) = 1.3598
        ("james-stein", "too high by up to 41%"),
        ("zhou-hwang-minimax", "but not too high"),
        (ZhouHwang(2, 1.0), "by up to 246%"),  # its smallest level has 8: sqrt(12 / 1)
    ],
)
def test_the_reason_gives_the_margin(method, margin, y):
    options = {} if isinstance(method, str) else {"levels": 5, "boundary": "periodic"}
    data = y if isinstance(method, str) else y[:256]
    reason = mw.fit(data, method, sigma=1, **options).guarantee.reason
    assert margin in reason


@pytest.mark.parametrize(("factor", "notice"), [(1, ""), (0.9, ""), (3, "voids"), (0.2, "leaves")])
def test_a_sigma_that_the_data_contradict(factor, notice, y, bars):
    summary = words(mw.fit(y, sigma=factor * bars))
    assert ("contradict" in summary) is bool(notice)
    assert notice in summary
