import dask.array as da
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy.stats import chi2

import minimaxwave as mw
from minimaxwave.simulation import curve
from tests.helpers import mse, words

N = 512
TRUTH = curve("Doppler", N)


@pytest.fixture
def scans(rng):
    return TRUTH + 2 * rng.standard_normal((4, N))


def test_it_denoises_the_mean_with_the_pooled_variance(scans):
    result = mw.fit(scans, repeats=0)
    sigma = np.sqrt(scans.var(axis=0, ddof=1).mean() / 4)
    assert (result.sigma, result.noise_model) == (pytest.approx(sigma), "repeats")
    assert_allclose(result.estimate, mw.denoise(scans.mean(axis=0), sigma=sigma), atol=1e-9)
    assert_allclose(result.estimate + result.residual, scans.mean(axis=0))
    assert result.guarantee.minimax
    assert "Notice" not in words(result)


@pytest.mark.parametrize("n", [12, 40, 80, 130, 300])
def test_the_claim_follows_the_chance_of_failing(n, rng):
    chance = chi2.sf(2 * n / (1 + np.sqrt(2 / n)), n)
    guarantee = mw.fit(rng.standard_normal((2, n)), repeats=0).guarantee
    assert guarantee.minimax is bool(chance < 1e-6)
    assert f"{chance:.1g}" in guarantee.reason or chance < 1e-15


def test_a_rule_with_no_margin_claims_nothing(scans):
    assert "not too high" in mw.fit(scans, "zhou-hwang-minimax", repeats=0).guarantee.reason
    assert not mw.fit(scans, "zhou-hwang-minimax", repeats=0).guarantee
    assert mw.fit(scans, "james-stein", repeats=0).guarantee


@pytest.mark.parametrize("shape", [(2, 300), (3, 64), (30, 40), (3, 20, 30)])
def test_plain_noise_seldom_raises_an_alarm(shape, rng):
    axes = tuple(range(2, len(shape) + 1))
    result = mw.fit(rng.standard_normal((100, *shape)), "james-stein", repeats=1, axis=axes)
    assert "scans" not in words(result)
    assert "varies" not in words(result)


def test_noise_that_varies(rng):
    sigma = np.linspace(0.3, 4, N)
    scans = TRUTH + sigma * rng.standard_normal((3, N))
    result = mw.fit(scans, repeats=0)
    assert "noise varies" in result.guarantee.reason
    assert np.median(np.abs(np.log(result.noise * 3**0.5 / sigma))) < 0.1
    assert mse(result.estimate, TRUTH) < 0.8 * mse(mw.denoise(scans, repeats=0, sigma=2.4), TRUTH)


@pytest.mark.parametrize("drift", [1.0, np.linspace(-3, 3, N), TRUTH / 3])
def test_drift(drift, scans):
    result = mw.fit(scans + np.outer([-1.5, -0.5, 0.5, 1.5], drift), repeats=0)
    assert "drift" in result.guarantee.reason
    assert result.sigma == pytest.approx(1, abs=0.08)


def test_a_gap_in_one_scan_only_widens_the_error_bar(scans):
    scans[:3, 10:20] = scans[:, 50] = np.nan
    result = mw.fit(scans, repeats=0, nan_policy="omit")
    assert np.flatnonzero(np.isnan(result.estimate)).tolist() == [50]
    assert result.noise[15] == pytest.approx(2 * result.noise[25])
    assert "weighted" in result.guarantee.reason


def test_error_bars_weight_the_mean(scans, rng):
    bars = rng.uniform(1, 3, scans.shape)
    mean, weight = np.average(scans, 0, bars**-2, returned=True)
    expected = mw.denoise(mean, sigma=weight**-0.5)
    assert_allclose(mw.denoise(scans, repeats=0, sigma=bars), expected, atol=1e-8)


def test_containers_lose_that_axis(scans):
    expected = mw.denoise(scans, repeats=0)
    series = mw.denoise(pd.DataFrame(scans.T, index=np.arange(N) + 9), repeats="columns")
    pd.testing.assert_series_equal(series, pd.Series(expected, np.arange(N) + 9))
    array = xr.DataArray(scans, {"scan": range(4), "t": range(N)})
    xr.testing.assert_allclose(
        mw.denoise(array, repeats="scan"), xr.DataArray(expected, {"t": range(N)})
    )
    lazy = mw.denoise(da.from_array(np.stack([scans, scans], -1), (2, 99, 1)), repeats=0, axis=1)
    assert_allclose(lazy.compute()[:, 1], expected)
    assert mw.fit(np.ma.array(scans), repeats=0).plot().axes


@pytest.mark.parametrize(
    ("shape", "options", "message"),
    [((1, 20), {}, "two or more"), ((20,), {}, "axis of their own"), ((9, 20), {"axis": 0}, "own")],
)
def test_bad_repeats(shape, options, message):
    with pytest.raises(ValueError, match=message):
        mw.denoise(np.ones(shape), repeats=0, **options)
